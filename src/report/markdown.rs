//! The report that a reviewer sends on. Mathematics is in the two forms that GitHub renders without touching.

use super::figures::{Figure, Figures};
use super::outline::{self, Conclusion, Erratum, Group, arranged, with_marks};
use super::text::{capitalised, markdown as escaped, plural};
use super::{Entry, Review};
use crate::analysis::{Analysis, Section};
use crate::check::Verdict;
use crate::diagnose::Diagnosis;
use crate::paper::Kind;
use crate::syntax::{Expr, Func, Head, Op};
use std::fmt::Write;

/// Symbols in the longest formula that a report prints.
const LONGEST: usize = 400;

pub struct Document {
    pub text: String,
    /// Each figure's file name and content.
    pub figures: Vec<(String, String)>,
}

struct Writer<'a> {
    checked: &'a Review,
    out: String,
    figures: Option<Figures>,
    shown: Vec<(String, String)>,
}

fn place(entry: &Entry) -> String {
    escaped(&entry.title())
}

fn erratum_name(diagnosis: Diagnosis) -> String {
    if diagnosis == Diagnosis::Other { "false as printed".into() } else { diagnosis.name().replace('-', " ") }
}

fn sentence(text: &str) -> String {
    let text = escaped(&capitalised(text));
    if text.ends_with(['.', '?']) { text } else { text + "." }
}

impl Writer<'_> {
    fn paragraph(&mut self, text: impl AsRef<str>) {
        let _ = writeln!(self.out, "{}\n", text.as_ref().trim_end());
    }

    fn list(&mut self, items: impl IntoIterator<Item = String>) {
        self.paragraph(items.into_iter().map(|item| format!("- {item}\n")).collect::<String>());
    }

    fn math(&mut self, formulas: &[Expr]) {
        let (short, long): (Vec<&Expr>, Vec<&Expr>) = formulas.iter().partition(|formula| formula.size() <= LONGEST);
        let lines: Vec<String> = short.iter().map(|formula| formula.latex()).collect();
        match &lines[..] {
            [] => {}
            [only] => self.paragraph(format!("```math\n{only}\n```")),
            _ => self.paragraph(format!(
                "```math\n\\begin{{aligned}}\n& {}\n\\end{{aligned}}\n```",
                lines.join(" \\\\\n& ")
            )),
        }
        if !long.is_empty() {
            self.paragraph(format!(
                "Too long to print here: {}. The JSON output has each in full.",
                plural(long.len(), "formula")
            ));
        }
    }

    fn figure(&mut self, pick: impl FnOnce(&mut Figures) -> Vec<Figure>) {
        for Figure { name, caption, svg } in self.figures.as_mut().map(pick).unwrap_or_default() {
            let file = format!("{}-{name}.svg", self.checked.about().id);
            let alternative = caption.split(". ").next().unwrap_or_default();
            self.paragraph(format!(
                "![{}]({})\n\n*{}*",
                escaped(alternative),
                file.replace(' ', "%20"),
                escaped(&caption)
            ));
            self.shown.push((file, svg));
        }
    }

    fn heading(&mut self) {
        let about = self.checked.about();
        self.paragraph(format!(
            "# Check of the mathematics in {}",
            escaped(&about.title.as_ref().map_or(about.id.clone(), |title| format!("“{title}”")))
        ));
        let authors = Some(about.authors.join(", ")).filter(|authors| !authors.is_empty());
        let citation: Vec<String> = [authors, about.source.clone(), about.year.clone()].into_iter().flatten().collect();
        if !citation.is_empty() {
            self.paragraph(sentence(&citation.join("; ")));
        }
    }

    fn summary(&mut self, groups: &[Group]) {
        let checked = self.checked;
        self.paragraph("## Summary");
        let conclusion = Some(checked.conclusion()).filter(|conclusion| *conclusion != Conclusion::Unmarked);
        let conclusion = conclusion.map_or_else(String::new, |conclusion| format!("**{}** ", conclusion.sentence()));
        checked.coverage().iter().for_each(|coverage| self.paragraph(sentence(&coverage.sentence())));
        self.paragraph(format!("{conclusion}{}", sentence(&checked.tally())));
        let line = |(index, group): (usize, &Group)| {
            let claim = &group.first.entry;
            let again = if group.followers.is_empty() {
                String::new()
            } else {
                format!(" It recurs in {}.", plural(group.followers.len(), "more place"))
            };
            let kind = escaped(&group.first.fault());
            format!("{}. **{}**, {}: {kind}.{again}\n", index + 1, place(claim), escaped(&claim.topic()))
        };
        if !groups.is_empty() {
            self.paragraph(groups.iter().enumerate().map(line).collect::<String>());
        }
        if !checked.systems[0].remarks.is_empty() {
            self.paragraph("About the model itself:");
            self.list(checked.systems[0].remarks.iter().map(|remark| format!("{}.", escaped(&remark.sentence()))));
        }
        let basis = checked.about().transcription.as_deref().map(sentence).unwrap_or_default();
        self.paragraph(format!("Each claim was held against the model's equations as transcribed below. {basis}"));
    }

    fn erratum(&mut self, erratum: &Erratum) {
        let (model, Erratum { claim, found, repair, .. }, slots) = (erratum.entry.model, erratum, erratum.slots());
        if matches!(&claim.printed[..], [only] if only.head == Head::Truth(true)) {
            self.paragraph("The paper states this without any condition.");
        } else {
            self.paragraph(if repair.shown == claim.printed {
                "Printed:"
            } else {
                "Printed, with its abbreviations written out:"
            });
            self.math(&arranged(model, claim, &repair.shown, &slots));
        }
        let fault = sentence(&erratum.fault());
        match &repair.correction {
            Some((formulas, verdict)) => {
                let status = if *verdict == Verdict::Verified {
                    "This version is proved:"
                } else {
                    "This version has no known counterexample, but is not proved:"
                };
                self.paragraph(format!("{fault} {status}"));
                self.math(&arranged(model, claim, formulas, &slots));
            }
            None => self.paragraph(fault),
        }
        self.paragraph(format!(
            "{} {}.",
            if claim.numeric { "At the paper's values," } else { "Counterexample:" },
            escaped(&outline::witness(found))
        ));
        let [printed, actual] = erratum.sides().map(capitalised);
        let values = erratum.values();
        let labelled = values.iter().any(|(label, ..)| label.is_some());
        let row = |label: &str, a: &str, b: &str| {
            format!("{}| {a} | {b} |\n", if labelled { format!("| {label} ") } else { String::new() })
        };
        let rows =
            values.iter().map(|(label, a, b)| row(&escaped(label.as_deref().unwrap_or("")), &escaped(a), &escaped(b)));
        self.paragraph(row("", &printed, &actual) + &row("---", "---", "---") + &rows.collect::<String>());
        claim.note.iter().for_each(|note| self.paragraph(format!("Transcriber's note: {}", escaped(note))));
        self.figure(|figures| figures.of_claim(&claim.id));
    }

    fn groups(&mut self, groups: &[Group], first: usize) {
        for (index, group) in groups.iter().enumerate() {
            let claim = &group.first.entry;
            self.paragraph(format!("### {}. {}: {}", first + index, place(claim), escaped(&claim.topic())));
            self.erratum(&group.first);
            for follower in &group.followers {
                let link = if follower.repair.diagnosis == Diagnosis::CarriedOver {
                    "Carried over:"
                } else {
                    "The same slip again:"
                };
                self.paragraph(format!("#### {link} {}", place(&follower.entry)));
                self.erratum(follower);
            }
        }
    }

    fn lost(&mut self) {
        let (checked, mut earlier) = (self.checked, Vec::new());
        for (entry, derived) in checked.entries().filter_map(|entry| Some((entry, entry.finding.derived.as_ref()?))) {
            let Entry { model, claim, .. } = entry;
            if earlier.is_empty() {
                self.paragraph("## Formulas that the source lost\n\nThese could not be read. This is what the model gives for each.");
            }
            let formulas = arranged(
                model,
                claim,
                &derived.iter().map(|formula| with_marks(model, claim, formula)).collect::<Vec<_>>(),
                &[],
            );
            let same =
                earlier.iter().find(|(_, known)| *known == formulas).map(|(other, _)| format!(" as for {other}."));
            self.paragraph(format!(
                "**{}**, {}:{}",
                place(&entry),
                escaped(&entry.topic()),
                same.as_deref().unwrap_or("")
            ));
            if same.is_none() {
                self.math(&formulas);
            }
            earlier.push((place(&entry), formulas));
        }
    }

    fn table(&mut self) {
        let checked = self.checked;
        let mut rows = String::from("| Place | Id | Claim | Verdict | How, or why |\n|---|---|---|---|---|\n");
        for Entry { model, claim, finding, .. } in checked.entries() {
            let (verdict, detail) = match &finding.repair {
                Some(repair) => (
                    format!("**erratum**{}", if claim.doubtful { ", doubtful" } else { "" }),
                    erratum_name(repair.diagnosis),
                ),
                None => (finding.decision.verdict.to_string(), finding.decision.detail.clone()),
            };
            let note = claim
                .note
                .as_ref()
                .filter(|_| finding.repair.is_none())
                .map_or_else(String::new, |note| format!(". Note: {note}"));
            let place = claim
                .place
                .as_ref()
                .map_or_else(|| format!("line {}", claim.source_line.unwrap_or(claim.line)), |place| escaped(place));
            let _ = writeln!(
                rows,
                "| {place} | {} | {} | {verdict} | {} |",
                escaped(&claim.id),
                escaped(&claim.topic(model)),
                escaped(&(detail + &note))
            );
        }
        self.paragraph("## All claims\n\n*Verified* means proved exactly, with an independent numeric check. *Supported* means only that a search found no counterexample.");
        self.paragraph(rows);
    }

    fn model(&mut self) {
        let (paper, model) = (&self.checked.systems[0].paper, &self.checked.systems[0].paper.model);
        self.paragraph("## The model");
        let equation =
            |(name, rate): (&String, &Expr)| Expr::call(Func::Rate, [Expr::name(name)]).compared(Op::Equal, rate);
        self.math(&model.state_names().iter().zip(&model.odes).map(equation).collect::<Vec<_>>());
        let inline = |formulas: Vec<Expr>| {
            formulas.iter().map(|formula| format!("$`{}`$", formula.latex())).collect::<Vec<_>>().join(", ")
        };
        let limits = Some([&model.assume[..], &model.conserved].concat()).filter(|limits| !limits.is_empty());
        let infected =
            Some(Vec::from_iter(model.infected.iter().map(|state| Expr::name(&model.state_names()[*state]))))
                .filter(|all| !all.is_empty());
        self.paragraph(format!(
            "States are non-negative and parameters positive{}.{}",
            limits.map_or_else(String::new, |limits| format!(", with {}", inline(limits))),
            infected.map_or_else(String::new, |infected| format!(" Infected: {}.", inline(infected))),
        ));
        if !model.defines.is_empty() {
            self.paragraph("Abbreviations:");
            self.math(
                &model
                    .defines
                    .iter()
                    .map(|(name, formula)| Expr::name(name).compared(Op::Equal, formula))
                    .collect::<Vec<_>>(),
            );
        }
        self.figure(|figures| figures.diagram.take().into_iter().collect());
        if !paper.about.notes.is_empty() {
            self.paragraph("## Notes on the text");
            self.list(paper.about.notes.iter().map(|note| escaped(note)));
        }
    }

    fn results(&mut self, analysis: &Analysis) {
        self.paragraph("## Derived results");
        for section @ Section { key, title, .. } in &analysis.sections {
            self.paragraph(format!("### {}", escaped(title)));
            if !section.text.is_empty() {
                self.paragraph(sentence(&section.text));
            }
            let (matrices, others): (Vec<_>, Vec<_>) = section
                .entries
                .iter()
                .map(|entry| entry.equation())
                .partition(|e| e.any(&|node| node.head == Head::List));
            matrices.chunks(1).chain([&others[..]]).for_each(|formulas| self.math(formulas));
            if *key == "bifurcation" {
                self.figure(|figures| figures.bifurcation.take().into_iter().collect());
            }
        }
    }
}

/// Without `illustrated`, the text stands alone.
pub fn render(checked: &Review, illustrated: bool) -> Document {
    let (firm, doubtful) = (checked.groups(false), checked.groups(true));
    let conditions = firm
        .iter()
        .map(|group| &group.first)
        .filter(|erratum| erratum.entry.index.system == 0)
        .filter(|erratum| matches!(erratum.claim.kind, Kind::Stability | Kind::Existence | Kind::R0));
    let figures = illustrated.then(|| Figures::new(&checked.systems[0].paper, conditions));
    let mut writer = Writer { checked, out: String::new(), figures, shown: Vec::new() };
    writer.heading();
    writer.summary(&firm);
    if !firm.is_empty() {
        writer.paragraph("## Errata");
        writer.groups(&firm, 1);
    }
    if !doubtful.is_empty() {
        writer.paragraph("## Check against the original\n\nThese are false as they were read, but the reading is doubtful: the fault may not be the authors'.");
        writer.groups(&doubtful, firm.len() + 1);
    }
    writer.lost();
    writer.table();
    writer.model();
    writer.results(&Analysis::new(&checked.systems[0].paper.model));
    Document { text: writer.out, figures: writer.shown }
}

/// A paper's row of the index.
pub fn index_row(checked: &Review) -> String {
    let about = checked.about();
    let title = escaped(about.title.as_deref().unwrap_or(""));
    format!(
        "| [{}]({}.md) | {title} | {} | {} |\n",
        escaped(&about.id),
        about.id.replace(' ', "%20"),
        checked.tally(),
        checked.conclusion().sentence()
    )
}

pub fn index(rows: &str) -> String {
    format!("# Reports\n\n| Report | Paper | Findings | Conclusion |\n|---|---|---|---|\n{rows}\n")
}
