//! What a report gives for reference: the model, every claim or formula, and the derived results.

use super::Composer;
use crate::analysis::{Analysis, Section};
use crate::check::Verdict;
use crate::import::{Fate, Formula, System};
use crate::paper::Model;
use crate::report::Entry;
use crate::report::coverage::system_name;
use crate::report::issues::Erratum;
use crate::report::page::{Block, Inline, Line, ListedFormula, Tone, prose, strong, text};
use crate::report::text::{capitalised, plural, sentence};
use crate::report::typeset::{Atoms, of_expr, of_layout};
use crate::syntax::{Expr, Func, Op, names};
use std::collections::BTreeSet;

const LEGEND: &str = "“Verified” means proved exactly, with an independent numeric check. “Supported” means only that a search found no counterexample.";
/// A derived formula with more symbols is of no use on a page.
const LONGEST_DERIVED: usize = 300;

fn verdict(entry: &Entry) -> Inline {
    match entry.verdict() {
        Verdict::Erratum if entry.claim.doubtful => Inline::Verdict("doubtful erratum", Tone::Doubtful),
        Verdict::Erratum => Inline::Verdict("erratum", Tone::Wrong),
        Verdict::Verified if entry.is_restatement() => Inline::Verdict("restatement", Tone::Neutral),
        Verdict::Verified => Inline::Verdict("verified", Tone::Right),
        Verdict::Supported => Inline::Verdict("supported", Tone::Neutral),
        Verdict::Undecided => Inline::Verdict("undecided", Tone::Neutral),
        Verdict::Unreadable => Inline::Verdict("unreadable", Tone::Neutral),
    }
}

/// What is taken for granted about the model's symbols.
fn domain(model: &Model) -> Line {
    let mut line = text("States are taken as non-negative and parameters as positive");
    if !model.assume.is_empty() || !model.conserved.is_empty() {
        line = line.text(", with ").formulas(&[&model.assume[..], &model.conserved].concat());
    }
    if !model.infected.is_empty() {
        let infected: Vec<Expr> = model.infected.iter().map(|state| Expr::name(&model.state_names()[*state])).collect();
        line = line.text(". Infected: ").formulas(&infected);
    }
    line.text(".")
}

fn equations(model: &Model, rates: &[Expr]) -> Vec<Atoms> {
    let equation = |(state, rate): (usize, &Expr)| {
        let name = Expr::name(&model.state_names()[state]);
        let Some(order) = model.orders.get(state) else {
            return of_expr(&Expr::call(Func::Rate, [name]).compared(Op::Equal, rate));
        };
        [of_expr(&Expr::name("D").power(order)), of_expr(&name.compared(Op::Equal, rate))].concat()
    };
    rates.iter().enumerate().map(equation).collect()
}

/// Those that the paper spells out.
fn abbreviations(model: &Model, which: impl Iterator<Item = usize>) -> Option<Block> {
    let is_printed =
        |(name, _): &&(String, Expr)| names::undelayed(name).is_none() && model.decorated_aggregate(name).is_none();
    let definition = |(name, formula): &(String, Expr)| of_expr(&Expr::name(name).compared(Op::Equal, formula));
    let formulas: Vec<Atoms> = which.map(|index| &model.defines[index]).filter(is_printed).map(definition).collect();
    (!formulas.is_empty()).then_some(Block::Run { label: "Abbreviations", formulas })
}

fn derived_section(section: &Section) -> Vec<Block> {
    let mut blocks = vec![Block::heading(3, section.title.as_str())];
    blocks.extend((!section.text.is_empty()).then(|| Block::Paragraph(prose(sentence(&section.text)))));
    let telling = section.entries.iter().filter(|entry| entry.name.as_ref() != Some(&entry.formula));
    let (short, long): (Vec<Expr>, Vec<Expr>) =
        telling.map(|entry| entry.equation()).partition(|formula| formula.size() <= LONGEST_DERIVED);
    blocks.extend((!short.is_empty()).then(|| Block::display("", Tone::Neutral, short.iter().map(of_expr).collect())));
    let omitted = format!(
        "Too long to print here: {}. The command “tbverify derive” gives each in full.",
        plural(long.len(), "formula")
    );
    blocks.extend((!long.is_empty()).then(|| Block::Aside(text(omitted))));
    blocks
}

impl Composer<'_> {
    /// For an erratum, the issue that it belongs to; otherwise how the verdict was reached.
    fn grounds(&self, entry: &Entry) -> Line {
        let position =
            self.issues.iter().position(|issue| issue.errata().any(|erratum| erratum.entry.index == entry.index));
        let Some((index, erratum)) = position.zip(Erratum::of(*entry)) else {
            return prose(if entry.is_restatement() { "it repeats the model" } else { &entry.finding.decision.detail });
        };
        let fault = match entry.root_cause.and_then(|cause| self.review.model_faults().nth(cause)) {
            Some(fault) => format!("the fault is in {}", fault.topic()),
            None => erratum.fault(),
        };
        prose(format!("{fault}; see "))
            .with(Inline::Anchor { text: format!("item {}", index + 1), target: self.anchor(index) })
    }

    pub(super) fn notes(&self) -> Vec<Block> {
        let notes: Vec<Line> = self.review.about().notes.iter().map(prose).collect();
        if notes.is_empty() { Vec::new() } else { vec![Block::heading(2, "Notes on the text"), Block::bullets(notes)] }
    }

    pub(super) fn claims(&self) -> Vec<Block> {
        let row = |entry: Entry| {
            let note = entry.claim.note.as_ref().filter(|_| entry.verdict() != Verdict::Erratum);
            let grounds =
                note.into_iter().fold(self.grounds(&entry), |line, note| line.prose(format!(". Note: {note}")));
            vec![text(entry.reference()), prose(entry.topic()), Line(vec![verdict(&entry)]), grounds]
        };
        let rows: Vec<Vec<Line>> = self.review.entries().map(row).collect();
        if rows.is_empty() {
            return Vec::new();
        }
        let table = Block::Table { head: vec!["Place", "Claim", "Verdict", "How, or why"], rows };
        vec![Block::heading(2, "All claims"), Block::Aside(text(LEGEND)), table]
    }

    /// A formula that makes several claims gets the verdict of the worst.
    fn fate(&self, index: usize, formula: &Formula) -> (Inline, Line) {
        let claims = self.review.entries().filter(|entry| entry.formula_index == Some(index));
        let worst = claims.max_by_key(|entry| (entry.verdict(), !entry.claim.doubtful, !entry.is_restatement()));
        let neutral = |word, remark: &str| (Inline::Verdict(word, Tone::Neutral), text(remark));
        match (&formula.fate, worst) {
            (_, Some(entry)) if entry.verdict() == Verdict::Verified => (verdict(&entry), prose(entry.topic())),
            (_, Some(entry)) => (verdict(&entry), prose(format!("{}: ", entry.topic())).then(self.grounds(&entry))),
            (Fate::Model(system), _) if self.review.systems.len() > 1 => {
                neutral("model", &format!("system {}", system + 1))
            }
            (Fate::Model(_), _) => neutral("model", ""),
            (Fate::Definition, _) => neutral("definition", ""),
            (Fate::Unchecked(reason), _) => neutral("unchecked", reason),
            (Fate::Checked(_), None) => neutral("repeated", "it makes a claim that is listed above"),
        }
    }

    pub(super) fn formulas(&self) -> Vec<Block> {
        let listed = |(index, formula): (usize, &Formula)| {
            let (verdict, remark) = self.fate(index, formula);
            let place = formula
                .number
                .as_ref()
                .map_or(capitalised(&formula.place.to_string()), |number| format!("({number}), {}", formula.place));
            ListedFormula {
                place,
                formula: of_layout(&formula.layout),
                cutting: self.cuttings.of(index),
                verdict,
                remark,
            }
        };
        let all = self.review.survey.iter().flat_map(|survey| survey.formulas.iter().enumerate());
        let formulas: Vec<_> =
            all.filter(|(_, own)| own.displayed || matches!(own.fate, Fate::Checked(_))).map(listed).collect();
        if formulas.is_empty() {
            return Vec::new();
        }
        vec![Block::heading(2, "The paper's formulas, in order"), Block::Aside(text(LEGEND)), Block::Formulas(formulas)]
    }

    fn system(&self, index: usize, system: &System) -> Vec<Block> {
        let (model, formulas) = (&system.paper.model, self.review.survey.iter().flat_map(|survey| &survey.formulas));
        let own = formulas.enumerate().filter(|(_, formula)| formula.fate == Fate::Model(index));
        let on_its_page = own.filter(|(_, formula)| formula.place.line().abs_diff(system.place.line()) <= 1);
        let number = if self.review.systems.len() > 1 { format!("System {}", index + 1) } else { "The system".into() };
        let mut blocks = vec![Block::Paragraph(strong(number).prose(format!(" is {}.", system_name(system))))];
        if system.variation.is_some() && index > 0 {
            return blocks;
        }
        let cuttings: Vec<_> =
            on_its_page.filter_map(|(formula, _)| self.cuttings.of(formula)).take(model.states.len()).collect();
        let read = Block::display("Read as", Tone::Neutral, equations(model, &system.printed));
        blocks.push(if cuttings.is_empty() { read } else { Block::Beside(vec![Block::Cuttings(cuttings), read]) });
        let formulas = system.printed.iter().chain(system.paper.claims.iter().flat_map(|claim| &claim.printed));
        let used: BTreeSet<usize> = formulas.flat_map(|formula| model.needed_defines(formula, |_| false)).collect();
        blocks.extend(abbreviations(model, used.into_iter()));
        blocks.push(Block::Paragraph(domain(model)));
        let incomplete =
            system.incomplete.iter().map(|why| format!("it is incomplete, so nothing is held against it: {why}"));
        let guesses = system.draft.guesses.iter().map(|guess| format!("assumed: {guess}"));
        blocks.extend(incomplete.chain(guesses).map(|remark| Block::Aside(prose(sentence(&remark)))));
        blocks
    }

    pub(super) fn systems(&self) -> Vec<Block> {
        let Some(survey) = &self.review.survey else {
            let model = &self.review.systems[0].paper.model;
            let mut blocks =
                vec![Block::heading(2, "The model"), Block::display("", Tone::Neutral, equations(model, &model.odes))];
            blocks.push(Block::Paragraph(domain(model)));
            blocks.extend(abbreviations(model, 0..model.defines.len()));
            blocks.extend(self.figures.diagram.clone().map(Block::Figure));
            return blocks;
        };
        let title =
            if survey.systems.len() > 1 { "The systems, as they were read" } else { "The system, as it was read" };
        let accused: Vec<usize> = self.review.errata().map(|erratum| erratum.entry.index.system).collect();
        // A variation is told only by how it differs, so the system that it varies is shown with it.
        let is_accused = |index: usize| {
            let variations = survey.systems[index + 1..].iter().take_while(|next| next.variation.is_some()).count();
            let last = if survey.systems[index].variation.is_some() { index } else { index + variations };
            accused.iter().any(|system| (index..=last).contains(system))
        };
        let (open, rest): (Vec<_>, Vec<_>) =
            survey.systems.iter().enumerate().partition(|(index, _)| *index == 0 || is_accused(*index));
        let each = |systems: &[(usize, &System)]| {
            systems.iter().flat_map(|(index, system)| self.system(*index, system)).collect::<Vec<_>>()
        };
        let folded = (!rest.is_empty())
            .then(|| Block::Folded { title: plural(rest.len(), "other system"), blocks: each(&rest) });
        [Block::heading(2, title)].into_iter().chain(each(&open)).chain(folded).collect()
    }

    fn lost(&self) -> Option<Block> {
        let (mut blocks, mut earlier) = (Vec::new(), Vec::<(String, Vec<Expr>)>::new());
        for (entry, formulas) in self.review.entries().filter_map(|entry| Some((entry, entry.derived()?))) {
            let label = format!("{}, {}", entry.title(), entry.topic());
            blocks.push(match earlier.iter().find(|(_, known)| *known == formulas) {
                Some((other, _)) => Block::Paragraph(prose(format!("{label}: as for {other}."))),
                None => Block::display(label, Tone::Neutral, formulas.iter().map(of_expr).collect()),
            });
            earlier.push((entry.reference(), formulas));
        }
        (!blocks.is_empty()).then(|| Block::Folded {
            title: "What the model gives for the formulas that the source lost".into(),
            blocks,
        })
    }

    /// The paper never claimed these, so they come last, folded.
    pub(super) fn derived(&self) -> Vec<Block> {
        let main = self.review.survey.as_ref().map(|survey| &survey.systems[0]);
        if main.is_some_and(|system| system.incomplete.is_some()) {
            return Vec::new();
        }
        let mut blocks = Vec::from_iter(self.figures.diagram.clone().filter(|_| main.is_some()).map(Block::Figure));
        for section in &Analysis::new(&self.review.systems[0].paper.model).sections {
            blocks.extend(derived_section(section));
            blocks.extend(self.figures.bifurcation.clone().filter(|_| section.key == "bifurcation").map(Block::Figure));
        }
        let results = Block::Folded {
            title: "Derived results, which follow from the model whatever the paper claims".into(),
            blocks,
        };
        self.lost().into_iter().chain([results]).collect()
    }
}
