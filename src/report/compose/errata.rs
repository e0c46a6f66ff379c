//! Each fault in full: the formula with the fault marked, its correction, and a counterexample.

use super::Composer;
use super::summary::places;
use crate::check::Verdict;
use crate::diagnose::{Diagnosis, Replacement};
use crate::paper::{Claim, Kind};
use crate::report::issues::{Erratum, Fault, Issue, ModelFault};
use crate::report::page::{Block, Line, Tone, prose, text};
use crate::report::text::{capitalised, listed, plural, sentence};
use crate::report::typeset::{Atom, Atoms, looks, marking, of_expr, of_layout};
use crate::report::wording::unconditional;
use crate::syntax::{Expr, Span};

/// A heading names a fault only if it takes no more characters than this.
const LONGEST_IN_HEADING: usize = 60;
const CONSEQUENCES: &str = "What follows is false as a result. With the correction it is proved as printed, and nothing that holds becomes false.";
const DOUBT: &str =
    "These are false as they were read, but the reading is in doubt: the fault may not be the authors'.";

/// The errata of an issue that are not folded away: the slip itself, or the conclusions that a root cause spoils.
pub fn shown_in_full<'i, 'a>(issue: &'i Issue<'a>) -> Vec<&'i Erratum<'a>> {
    match &issue.fault {
        Fault::InClaim(erratum) => vec![erratum],
        Fault::InModel(_) => issue.consequences.iter().filter(|erratum| erratum.claim.conclusion).collect(),
    }
}

/// The wrong ones among these formulas of the erratum, or all of them if they form a matrix.
fn set(erratum: &Erratum, formulas: &[Expr], marked: bool) -> Vec<Atoms> {
    let marks = |slot: usize| {
        let own = erratum.repair.slips.iter().filter(|slip| marked && slip.slot == slot);
        own.map(|slip| if slip.at.is_empty() && formulas.len() > 1 { formulas[slot].span } else { slip.at })
            .collect::<Vec<Span>>()
    };
    let Some(matrix) = erratum.entry.as_matrix(formulas) else {
        let line = |slot: usize| marking(&erratum.entry.equation(slot, &formulas[slot]), &marks(slot));
        return erratum.slots().into_iter().map(line).collect();
    };
    // Each entry was read from a text of its own, so each is marked by itself.
    let entries: Vec<Atoms> = formulas.iter().enumerate().map(|(slot, entry)| marking(entry, &marks(slot))).collect();
    let rows = entries.chunks(matrix.rows().first().map_or(1, Vec::len)).map(<[Atoms]>::to_vec).collect();
    vec![vec![Atom::Fenced { open: '(', body: vec![Atom::Table { rows, is_matrix: true }], close: Some(')') }]]
}

/// What the claim starts from, if that is a formula of its own.
fn premise(claim: &Claim) -> Option<Block> {
    let label = match claim.kind {
        Kind::Implication => "It is drawn from",
        Kind::Equivalence => "It restates",
        Kind::RouthHurwitz => "The polynomial",
        Kind::Derivative => "The function",
        _ => return None,
    };
    Some(Block::display(label, Tone::Neutral, vec![of_expr(claim.subject.as_ref()?)]))
}

impl Composer<'_> {
    /// How the formula looks in a document, unless what was read looks the same.
    fn original(&self, erratum: &Erratum, read: &[Atoms]) -> Option<Block> {
        if let Some(cutting) = erratum.entry.formula_index.and_then(|index| self.cuttings.of(index)) {
            return Some(Block::Cuttings(vec![cutting]));
        }
        let printed = of_layout(&erratum.entry.formula?.layout);
        let differs =
            !printed.is_empty() && looks(&printed) != read.iter().map(|atoms| looks(atoms)).collect::<String>();
        differs.then(|| Block::display("Printed", Tone::Neutral, vec![printed]))
    }

    /// What the paper says. Only what it prints is called printed.
    fn statement(&self, erratum: &Erratum, marked: bool) -> Vec<Block> {
        let Erratum { entry, claim, repair, .. } = erratum;
        let manner = if claim.in_words { "says in words" } else { "says" };
        if unconditional(claim).is_some() {
            let what = entry
                .assertion()
                .map_or_else(|| format!("claims {}", entry.topic()), |what| format!("{manner} that {what}"));
            return vec![Block::Paragraph(prose(format!("The paper {what}, but {}.", erratum.fault())))];
        }
        let is_expanded = marked && repair.shown != claim.printed;
        let read = set(erratum, &claim.printed, marked && !is_expanded);
        let mut blocks = Vec::from_iter(self.original(erratum, &read));
        let label = match entry.assertion() {
            Some(assertion) if blocks.is_empty() => format!("The paper {manner} that {assertion}"),
            Some(assertion) => format!("Read as saying that {assertion}"),
            None if !blocks.is_empty() => "Read as".into(),
            None if claim.in_words => "Stated in words; as a formula".into(),
            None => "Printed".into(),
        };
        blocks.extend(premise(claim));
        blocks.push(Block::display(label, Tone::Wrong, read));
        let expanded =
            || Block::display("With its abbreviations written out", Tone::Wrong, set(erratum, &repair.shown, true));
        blocks.extend(is_expanded.then(expanded));
        blocks
    }

    fn correction(erratum: &Erratum) -> Option<Block> {
        let Some((formulas, verdict)) = &erratum.repair.correction else {
            let why = "No small change mends it, and the formula that the model gives is too long to print.";
            return erratum.repair.too_long.then(|| Block::Paragraph(text(why)));
        };
        let label = match (erratum.corrected_assertion(), *verdict == Verdict::Verified) {
            (Some(assertion), true) => format!("It is proved that {assertion}"),
            (Some(assertion), false) => format!("It seems, but is not proved, that {assertion}"),
            (None, true) => "Corrected, and proved".into(),
            (None, false) => "Suggested; it has no known counterexample, but is not proved".into(),
        };
        Some(Block::display(label, Tone::Right, set(erratum, formulas, false)))
    }

    /// Where the fault is in the model, the claim is right as it stands and gets no correction.
    fn erratum(&self, erratum: &Erratum) -> Vec<Block> {
        let is_own = erratum.entry.root_cause.is_none();
        let mut blocks = self.statement(erratum, is_own);
        blocks.extend(Self::correction(erratum).filter(|_| is_own));
        blocks.push(Block::Paragraph(prose(erratum.evidence())));
        let given = || Block::Aside(text("It is checked under ").formulas(&erratum.claim.given).text("."));
        blocks.extend((!erratum.claim.given.is_empty()).then(given));
        // A document's notes are the importer's, and say what they are.
        let label = if self.review.survey.is_some() { "" } else { "Note: " };
        blocks.extend(erratum.claim.note.iter().map(|note| Block::Aside(prose(sentence(&format!("{label}{note}"))))));
        blocks.extend(self.figures.of_claim(&erratum.claim.id).into_iter().map(Block::Figure));
        blocks
    }

    fn subsection(&self, erratum: &Erratum) -> Vec<Block> {
        let title = text(erratum.entry.title()).prose(erratum.entry.apposition());
        [Block::Heading { level: 4, text: title, anchor: None }].into_iter().chain(self.erratum(erratum)).collect()
    }

    fn folded<'e>(&self, errata: impl Iterator<Item = &'e Erratum<'e>>) -> Option<Block> {
        let errata: Vec<&Erratum> = errata.collect();
        let title = if errata.len() == 1 {
            "The other place in full".into()
        } else {
            format!("The {} in full", plural(errata.len(), "other place"))
        };
        (!errata.is_empty()).then(|| Block::Folded {
            title,
            blocks: errata.iter().flat_map(|erratum| self.subsection(erratum)).collect(),
        })
    }

    /// Whether the place alone would not tell this erratum's item from another.
    fn shares_place(&self, erratum: &Erratum) -> bool {
        let is_there = |issue: &&Issue| matches!(&issue.fault, Fault::InClaim(own) if own.entry.reference() == erratum.entry.reference());
        self.issues.iter().filter(is_there).count() > 1
    }

    fn in_claim(&self, issue: &Issue, erratum: &Erratum) -> (Line, Vec<Block>) {
        let is_telling = |slips: &String| {
            slips.chars().count() <= LONGEST_IN_HEADING && erratum.repair.diagnosis != Diagnosis::CarriedOver
        };
        let (title, mut blocks) = match erratum.slips().filter(is_telling) {
            Some(slips) if self.shares_place(erratum) => {
                (format!("{}: {slips}", erratum.entry.apposition()), Vec::new())
            }
            Some(slips) => (format!(": {slips}"), Vec::new()),
            None if unconditional(erratum.claim).is_some() => (erratum.entry.apposition(), Vec::new()),
            None => (erratum.entry.apposition(), vec![Block::Paragraph(prose(sentence(&erratum.fault())))]),
        };
        for (opening, errata) in
            [("The same slip recurs:", &issue.repeats), ("It carries over to", &issue.consequences)]
        {
            let places = places(errata.iter().map(|erratum| &erratum.entry), usize::MAX - 1);
            blocks.extend((!errata.is_empty()).then(|| Block::Paragraph(text(format!("{opening} {places}.")))));
        }
        blocks.extend(self.erratum(erratum));
        blocks.extend(self.folded(issue.repeats.iter().chain(&issue.consequences)));
        (text(erratum.entry.title()).prose(title), blocks)
    }

    fn in_model(&self, issue: &Issue, fault: &ModelFault) -> (Line, Vec<Block>) {
        let printed = |own: &Replacement| marking(&fault.equation(own.part, own.part.formula(fault.model)), &[own.at]);
        let amended = |own: &Replacement| of_expr(&fault.equation(own.part, &own.formula));
        let label = if self.review.survey.is_some() { "Read as" } else { "Printed" };
        let consequence = |erratum: &Erratum| text(erratum.entry.title()).prose(erratum.entry.apposition());
        let mut blocks = vec![
            Block::Paragraph(prose(sentence(&fault.fault()))),
            Block::display(label, Tone::Wrong, fault.replacements().map(printed).collect()),
            Block::display("Corrected", Tone::Right, fault.replacements().map(amended).collect()),
            Block::Paragraph(text(CONSEQUENCES)),
            Block::bullets(issue.consequences.iter().map(consequence).collect()),
        ];
        blocks.extend(shown_in_full(issue).into_iter().flat_map(|erratum| self.subsection(erratum)));
        blocks.extend(self.folded(issue.consequences.iter().filter(|erratum| !erratum.claim.conclusion)));
        let mut places = fault.labels(self.review);
        places.extend(fault.place(self.review).map(ToString::to_string));
        let places = if places.is_empty() { String::new() } else { format!(", {}", listed(&places)) };
        (prose(capitalised(&fault.topic())).text(places), blocks)
    }

    pub(super) fn errata(&self) -> Vec<Block> {
        let (mut blocks, mut section) = (Vec::new(), None);
        for (index, issue) in self.issues.iter().enumerate() {
            match issue.is_doubtful() {
                doubtful if section.replace(doubtful) == Some(doubtful) => {}
                false => blocks.push(Block::heading(2, "Errata")),
                true => blocks.extend([Block::heading(2, "Check against the original"), Block::Paragraph(text(DOUBT))]),
            }
            let (title, body) = match &issue.fault {
                Fault::InClaim(erratum) => self.in_claim(issue, erratum),
                Fault::InModel(fault) => self.in_model(issue, fault),
            };
            let numbered = text(format!("{}. ", index + 1)).then(title);
            blocks.push(Block::Heading { level: 3, text: numbered, anchor: Some(self.anchor(index)) });
            blocks.extend(body);
        }
        blocks
    }
}
