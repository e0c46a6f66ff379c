//! Results as a compiler would print them.

use super::coverage::{Coverage, system_name};
use super::outline::{self, Erratum, arranged, with_marks};
use super::text::{plain, plural};
use super::{Entry, Review};
use crate::check::Verdict;
use crate::diagnose::Diagnosis;
use crate::formats::layout::Linear;
use crate::import::Survey;
use crate::syntax::{Expr, Head, Span};
use annotate_snippets::renderer::{AnsiColor, Style};
use std::fmt::Write;
use std::ops::Range;

/// Characters of a formula shown on one line.
const WIDTH: usize = 110;
/// A longer correction is shown only round what changed.
const LONGEST_CORRECTION: usize = 900;
/// Systems, and reasons for leaving formulas unchecked, that the summary names.
const MOST_LISTED: usize = 8;

#[derive(Clone, Copy)]
pub struct Terminal {
    pub colour: bool,
    pub verbose: bool,
}

/// The part of a long line that shows the characters in `focus`, and where they are in it.
fn window(line: &str, focus: Range<usize>) -> (String, Range<usize>) {
    let length = line.chars().count();
    let start = focus.start.saturating_sub(WIDTH / 3).min(length.saturating_sub(WIDTH));
    let end = (start + WIDTH).min(length);
    let (before, after) = (if start > 0 { "…" } else { "" }, if end < length { "…" } else { "" });
    let shown: String = line.chars().skip(start).take(end - start).collect();
    let shift = |place: usize| place.min(end) - start + usize::from(start > 0);
    (format!("{before}{shown}{after}"), shift(focus.start)..shift(focus.end))
}

/// A formula as lines: a matrix has one for each row, with its columns aligned.
pub fn lines(formula: &Expr) -> Vec<String> {
    if formula.head != Head::List || !formula.children().all(|row| row.head == Head::List) {
        return vec![formula.unicode()];
    }
    let rows: Vec<Vec<String>> = formula.rows().iter().map(|row| row.iter().map(Expr::unicode).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        row.iter()
            .enumerate()
            .map(|(column, entry)| format!("{entry:0$}", width(column)))
            .collect::<Vec<_>>()
            .join("   ")
    };
    rows.iter().map(|row| format!("[ {} ]", line(row))).collect()
}

impl Terminal {
    fn paint(&self, colour: Option<AnsiColor>, text: &str) -> String {
        let style = if self.colour { Style::new().bold().fg_color(colour.map(Into::into)) } else { Style::new() };
        format!("{style}{text}{style:#}")
    }

    fn margin(&self, mark: &str) -> String {
        self.paint(Some(AnsiColor::BrightBlue), mark)
    }

    fn place(review: &Review, entry: &Entry) -> String {
        let claim = entry.claim;
        let file = match (entry.place, &review.origin) {
            (Some(place), _) => review.address(place),
            (None, Some(origin)) => format!("{origin}:{}", claim.line),
            (None, None) => review.about().id.clone(),
        };
        let source = claim.source_line.filter(|line| entry.place.is_none() && *line != claim.line);
        let label = entry.label().or(source.map(|line| format!("source line {line}")));
        let label = label.map_or_else(String::new, |label| format!(", {label}"));
        let system = (review.systems.len() > 1).then(|| format!(", against system {}", entry.index.system + 1));
        plain(&format!("{file}{label}{} [{}]", system.unwrap_or_default(), claim.id))
    }

    fn note(&self, out: &mut String, label: &str, text: &str) {
        let _ = writeln!(out, "   {} {}: {}", self.margin("="), self.paint(None, label), plain(text));
    }

    /// What stands before the formula in this slot.
    fn prefix(Entry { model, claim, .. }: &Entry, slot: usize) -> String {
        match outline::left_side(model, claim, slot) {
            Some(left) => format!("{} = ", left.unicode()),
            None => claim
                .label(slot)
                .filter(|_| claim.printed.len() > 1)
                .map_or_else(String::new, |label| format!("{label}: ")),
        }
    }

    fn underlined(&self, out: &mut String, erratum: &Erratum, colour: AnsiColor) {
        for slot in erratum.slots() {
            let slips: Vec<_> = erratum.repair.slips.iter().filter(|slip| slip.slot == slot).collect();
            let (text, ranges) =
                erratum.repair.shown[slot].unicode_marking(&slips.iter().map(|slip| slip.at).collect::<Vec<Span>>());
            let prefix = Self::prefix(&erratum.entry, slot);
            let column = |offset: usize| prefix.chars().count() + text[..offset].chars().count();
            let mut shown = String::new();
            for (slip, range) in slips.iter().zip(ranges) {
                let (line, mark) = window(&format!("{prefix}{text}"), column(range.start)..column(range.end));
                if line != shown {
                    let _ = writeln!(out, "   {} {line}", self.margin("|"));
                    shown = line;
                }
                let pointer = format!("{} {}", "^".repeat(mark.len().max(1)), plain(&slip.description));
                let _ = writeln!(
                    out,
                    "   {} {}{}",
                    self.margin("|"),
                    " ".repeat(mark.start),
                    self.paint(Some(colour), pointer.trim_end())
                );
            }
        }
    }

    fn erratum(&self, out: &mut String, review: &Review, erratum: &Erratum) {
        let Erratum { entry, claim, found, repair } = erratum;
        let (label, colour) =
            if claim.doubtful { ("doubtful erratum", AnsiColor::Yellow) } else { ("erratum", AnsiColor::BrightRed) };
        let heading = self.paint(Some(colour), &format!("{label}[{}]", repair.diagnosis.name()));
        let _ = writeln!(out, "{heading}{}", self.paint(None, &format!(": {}", plain(&entry.topic()))));
        let _ = writeln!(out, "  {} {}\n   {}", self.margin("-->"), Self::place(review, entry), self.margin("|"));
        self.underlined(out, erratum, colour);
        let _ = writeln!(out, "   {}", self.margin("|"));
        for ((formulas, verdict), slot) in
            repair.correction.iter().flat_map(|both| erratum.slots().into_iter().map(move |slot| (both, slot)))
        {
            let (wrong, mut right) = (repair.shown[slot].unicode(), formulas[slot].unicode());
            if right.chars().count() > LONGEST_CORRECTION {
                let first = wrong.chars().zip(right.chars()).take_while(|(a, b)| a == b).count();
                right = window(&right, first..first).0 + " (whole in --format json)";
            }
            let label = if *verdict == Verdict::Verified { "correction" } else { "suggestion (not proved)" };
            self.note(out, label, &(Self::prefix(entry, slot) + &right));
        }
        self.note(out, if claim.numeric { "values" } else { "counterexample" }, &outline::witness(found));
        let [printed_side, true_side] = erratum.sides();
        for (label, printed, actual) in erratum.values() {
            let label = label.map_or_else(String::new, |label| format!("{label}, "));
            let _ = writeln!(
                out,
                "       {}\n       {}",
                plain(&format!("{label}{printed_side}: {printed}")),
                plain(&format!("{label}{true_side}: {actual}"))
            );
        }
        let same = repair
            .cause
            .iter()
            .filter(|_| repair.diagnosis != Diagnosis::CarriedOver)
            .map(|cause| format!("the same slip as in [{cause}]"));
        same.chain(claim.note.clone()).for_each(|note| self.note(out, "note", &note));
        if claim.doubtful {
            self.note(out, "help", "this rests on a guess or a garbled source; check it against the original");
        } else if repair.diagnosis == Diagnosis::StraySymbol {
            self.note(out, "help", "nothing declares this name; check the transcription too");
        }
        out.push('\n');
    }

    fn other(&self, out: &mut String, review: &Review, entry: &Entry) {
        let (Entry { model, claim, finding, .. }, verdict) = (entry, entry.verdict());
        let colour = if verdict == Verdict::Verified { AnsiColor::Green } else { AnsiColor::Cyan };
        let _ = writeln!(out, "{}: {}", self.paint(Some(colour), &verdict.to_string()), plain(&claim.topic(model)));
        let _ = writeln!(out, "  {} {}", self.margin("-->"), Self::place(review, entry));
        self.note(out, if verdict == Verdict::Verified { "how" } else { "why" }, &finding.decision.detail);
        let derived: Vec<Expr> =
            finding.derived.iter().flatten().map(|formula| with_marks(model, claim, formula)).collect();
        for line in arranged(model, claim, &derived, &[]).iter().filter(|_| !derived.is_empty()).flat_map(lines) {
            let _ = writeln!(out, "   {} {}: {line}", self.margin("="), self.paint(None, "derived"));
        }
        out.push('\n');
    }

    fn remark(&self, out: &mut String, kind: &str, message: &str, address: Option<String>) {
        let _ = writeln!(out, "{}: {}", self.paint(Some(AnsiColor::Yellow), &format!("model[{kind}]")), plain(message));
        if let Some(address) = address {
            let _ = writeln!(out, "  {} {}", self.margin("-->"), plain(&address));
        }
        out.push('\n');
    }

    fn model_findings(&self, out: &mut String, review: &Review) {
        for (index, checked) in review.systems.iter().enumerate() {
            let system = review.survey.as_ref().map(|survey| &survey.systems[index]);
            for remark in &checked.remarks {
                self.remark(out, remark.kind(), &remark.sentence(), system.map(|system| review.address(&system.place)));
            }
            for oddity in system.iter().flat_map(|system| &system.oddities) {
                self.remark(out, oddity.kind, &oddity.message, Some(review.address(&oddity.place)));
            }
        }
    }

    fn unchecked(&self, out: &mut String, review: &Review, coverage: &Coverage) {
        for group in &coverage.unchecked {
            let _ = writeln!(out, "{}: {}", self.paint(Some(AnsiColor::Cyan), "unchecked"), plain(group.reason));
            for formula in &group.formulas {
                let number = formula.number.as_ref().map_or_else(String::new, |number| format!(", ({number})"));
                let text = window(&plain(&Linear(&formula.layout).to_string()), 0..0).0;
                let address = plain(&(review.address(&formula.place) + &number));
                let _ = writeln!(out, "  {} {address}: {text}", self.margin("-->"));
            }
            out.push('\n');
        }
    }

    /// Which systems were read, and what became of the displayed formulas.
    fn coverage(&self, out: &mut String, id: &str, survey: &Survey, coverage: &Coverage) {
        let _ = writeln!(out, "{id}: read {}:", plural(survey.systems.len(), "system"));
        let shown = if self.verbose { usize::MAX } else { MOST_LISTED };
        for (index, system) in survey.systems.iter().enumerate().take(shown) {
            let state = system.incomplete.as_ref().map_or_else(
                || plural(system.paper.claims.len(), "claim"),
                |why| format!("incomplete, so nothing is held against it: {why}"),
            );
            let _ = writeln!(out, "  {:>3}. {}", index + 1, plain(&format!("{}; {state}", system_name(system))));
        }
        if survey.systems.len() > shown {
            let _ = writeln!(out, "       and {} more", survey.systems.len() - shown);
        }
        let listed = if self.verbose || coverage.left() == 0 { "" } else { " (`--verbose` lists them)" };
        let _ = writeln!(out, "{id}: {}{listed}{}", coverage.sentence(), if coverage.left() > 0 { ":" } else { "." });
        for group in coverage.unchecked.iter().take(MOST_LISTED) {
            let _ = writeln!(out, "  {:>4} {}", group.formulas.len(), plain(group.reason));
        }
        let rest: usize = coverage.unchecked.iter().skip(MOST_LISTED).map(|group| group.formulas.len()).sum();
        if rest > 0 {
            let _ = writeln!(out, "  {rest:>4} for other reasons");
        }
    }

    pub fn render(&self, review: &Review) -> String {
        let mut out = String::new();
        for group in [false, true].into_iter().flat_map(|doubtful| review.groups(doubtful)) {
            group.all().for_each(|erratum| self.erratum(&mut out, review, erratum));
        }
        for entry in review.entries() {
            match entry.verdict() {
                Verdict::Erratum => {}
                Verdict::Verified | Verdict::Unreadable if !self.verbose => {}
                _ => self.other(&mut out, review, &entry),
            }
        }
        self.model_findings(&mut out, review);
        let id = self.paint(None, &review.about().id);
        if let Some((survey, coverage)) = review.survey.as_ref().zip(review.coverage()) {
            if self.verbose {
                self.unchecked(&mut out, review, &coverage);
            }
            for warning in &survey.warnings {
                let _ = writeln!(out, "{}: {}\n", self.paint(Some(AnsiColor::Yellow), "warning"), plain(warning));
            }
            self.coverage(&mut out, &id, survey, &coverage);
        }
        let conclusion = Some(review.conclusion()).filter(|conclusion| *conclusion != outline::Conclusion::Unmarked);
        let conclusion = conclusion.filter(|_| review.has_substance());
        let conclusion = conclusion.map_or_else(String::new, |conclusion| format!(" {}", conclusion.sentence()));
        let _ = writeln!(out, "{id}: {}.{conclusion}", review.tally());
        out
    }
}
