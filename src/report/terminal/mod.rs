//! Results as a compiler would print them.

mod errata;
mod summary;

use super::text::plain;
use super::{Entry, Review};
use crate::check::Verdict;
use crate::syntax::{Expr, Head};
use annotate_snippets::renderer::{AnsiColor, Style};
use std::fmt::Write;
use std::ops::Range;

/// Characters of a formula shown on one line.
const WIDTH: usize = 110;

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

/// One review's text, as it is being written.
struct Printer<'a> {
    options: Terminal,
    review: &'a Review,
    out: String,
}

impl Printer<'_> {
    fn paint(&self, colour: Option<AnsiColor>, text: &str) -> String {
        let style =
            if self.options.colour { Style::new().bold().fg_color(colour.map(Into::into)) } else { Style::new() };
        format!("{style}{text}{style:#}")
    }

    fn line(&mut self, text: &str) {
        let _ = writeln!(self.out, "{}", text.trim_end());
    }

    fn in_margin(&mut self, mark: &str, text: &str) {
        let mark = self.paint(Some(AnsiColor::BrightBlue), mark);
        self.line(&format!("{mark} {text}"));
    }

    fn heading(&mut self, colour: AnsiColor, label: &str, text: &str) {
        self.line(&format!("{}: {}", self.paint(Some(colour), label), plain(text)));
    }

    fn arrow(&mut self, place: &str) {
        self.in_margin("  -->", &plain(place));
    }

    fn note(&mut self, label: &str, text: &str) {
        self.in_margin("   =", &format!("{}: {}", self.paint(None, label), plain(text)));
    }

    fn place(&self, entry: &Entry) -> String {
        let (review, claim) = (self.review, entry.claim);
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

    /// A claim that is no erratum.
    fn claim(&mut self, entry: &Entry) {
        let is_verified = entry.verdict() == Verdict::Verified;
        let label = if entry.is_restatement() { "restatement".into() } else { entry.verdict().to_string() };
        self.heading(if is_verified { AnsiColor::Green } else { AnsiColor::Cyan }, &label, &entry.topic());
        self.arrow(&self.place(entry));
        self.note(if is_verified { "how" } else { "why" }, &entry.finding.decision.detail);
        for line in entry.derived().iter().flatten().flat_map(lines) {
            self.in_margin("   =", &format!("{}: {line}", self.paint(None, "derived")));
        }
        self.line("");
    }
}

impl Terminal {
    pub fn render(self, review: &Review) -> String {
        let mut printer = Printer { options: self, review, out: String::new() };
        review.issues().iter().for_each(|issue| printer.issue(issue));
        for entry in review.entries() {
            match entry.verdict() {
                Verdict::Erratum => {}
                Verdict::Verified | Verdict::Unreadable if !self.verbose => {}
                _ => printer.claim(&entry),
            }
        }
        for remark in review.model_remarks() {
            printer.heading(AnsiColor::Yellow, &format!("model[{}]", remark.kind), &remark.message);
            remark.place.iter().for_each(|place| printer.arrow(&review.address(place)));
            printer.line("");
        }
        printer.summary();
        printer.out
    }
}
