//! Cuts the lines into stretches that are each one paragraph, display, table or heading.

use super::line::{Class, SYMBOLS, TextLine, WORD};
use super::roles::{self, Habits, Role};
use super::{displays, headings, tables, theorems};

const BIBLIOGRAPHIES: [&str; 9] = [
    "references",
    "reference",
    "bibliography",
    "literaturecited",
    "referencias",
    "referências",
    "références",
    "daftarpustaka",
    "literatur",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Heading,
    Paragraph,
    Display,
    Table,
    /// Symbols that state nothing, as those in a figure do.
    Labels,
    /// The bibliography, or program code.
    Omitted,
}

pub struct Part<'l> {
    pub kind: Kind,
    /// At least one.
    pub lines: &'l [TextLine],
}

impl Part<'_> {
    pub fn last_line(&self) -> &TextLine {
        &self.lines[self.lines.len() - 1]
    }

    /// Whether it is a footnote, a caption, a table or a figure's label, which a typesetter may put anywhere.
    fn is_aside(&self, habits: &Habits) -> bool {
        match self.kind {
            Kind::Table | Kind::Labels => true,
            Kind::Paragraph => self.lines[0].size < 0.93 * habits.size || tables::is_caption(&self.lines[0]),
            Kind::Heading | Kind::Display | Kind::Omitted => false,
        }
    }

    fn is_finished(&self) -> bool {
        self.kind != Kind::Display && (self.kind != Kind::Paragraph || self.last_line().ends_with(".?!□■"))
    }
}

pub fn find<'l>(lines: &'l [TextLine], habits: &Habits) -> Vec<Part<'l>> {
    let roles = roles::roles(lines, habits);
    let (mut parts, mut at) = (Vec::new(), 0);
    while at < lines.len() {
        let (kind, length) = first_part(&lines[at..], &roles[at..], habits);
        parts.push(Part { kind, lines: &lines[at..at + length] });
        at += length;
    }
    parts
}

fn first_part(lines: &[TextLine], roles: &[Role], habits: &Habits) -> (Kind, usize) {
    let run = |goes_on: &dyn Fn(usize) -> bool| {
        1 + (1..lines.len()).take_while(|at| roles[*at] == roles[0] && goes_on(*at)).count()
    };
    if opens_the_bibliography(&lines[0]) {
        return (Kind::Omitted, bibliography_length(lines, roles));
    }
    if let Some(length) = tables::length(lines) {
        return (Kind::Table, length);
    }
    match roles[0] {
        Role::Code => (Kind::Omitted, 1),
        Role::Heading => (Kind::Heading, run(&|at| is_same_heading(&lines[at - 1], &lines[at], habits))),
        Role::Formula => {
            let length = run(&|at| displays::goes_on(&lines[at - 1], &lines[at], habits.pitch));
            let is_display =
                displays::state_something(&lines[..length]) && !displays::are_a_legend(&lines[..length], habits.size);
            (if is_display { Kind::Display } else { Kind::Labels }, length)
        }
        Role::Text => (
            Kind::Paragraph,
            run(&|at| is_same_paragraph(&lines[at - 1], &lines[at], habits) && tables::length(&lines[at..]).is_none()),
        ),
    }
}

/// Moves what interrupts a sentence or a display at the end of a column to after the end of that sentence.
pub fn defer_asides(lines: Vec<TextLine>, habits: &Habits) -> Vec<TextLine> {
    let parts = find(&lines, habits);
    // For each line, the part after which it is to stand, and whether it was moved there.
    let mut places: Vec<(usize, bool)> = Vec::with_capacity(lines.len());
    let mut at = 0;
    for run in parts.chunk_by(|a, b| a.is_aside(habits) == b.is_aside(habits)) {
        let (before, after) = (parts[..at].last(), &parts[at + run.len()..]);
        let interrupts = run[0].is_aside(habits)
            && before.zip(after.first()).is_some_and(|(before, next)| {
                !before.is_finished() && next.kind != Kind::Heading && before.last_line().column != next.lines[0].column
            });
        let goes_on = after.windows(2).take_while(|pair| {
            interrupts && !pair[0].is_finished() && pair[1].kind != Kind::Heading && !pair[1].is_aside(habits)
        });
        let end = at + run.len() + goes_on.count();
        for part in run {
            places.extend(part.lines.iter().map(|_| if interrupts { (end, true) } else { (at, false) }));
            at += 1;
        }
    }
    let mut placed: Vec<_> = places.into_iter().zip(lines).collect();
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, line)| line).collect()
}

fn is_same_heading(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    !habits.are_apart(before, line) && headings::depth(line).is_none() && !opens_the_bibliography(line)
}

fn opens_the_bibliography(line: &TextLine) -> bool {
    let letters =
        || line.pieces.iter().map(|piece| piece.character()).filter(|c| c.is_alphabetic()).collect::<String>();
    line.pieces.len() < 20
        && !line.text().ends_with('.')
        && line.text().contains(char::is_uppercase)
        && BIBLIOGRAPHIES.contains(&letters().to_lowercase().as_str())
}

/// The bibliography goes on to the next heading or numbered formula, where an appendix starts.
fn bibliography_length(lines: &[TextLine], roles: &[Role]) -> usize {
    let is_beyond = |at: &usize| {
        let line = &lines[*at];
        roles[*at] == Role::Heading
            || roles[*at] == Role::Formula && line.has(Class::Relation) && line.has(SYMBOLS)
            || line.text().trim().to_lowercase().starts_with("appendix")
    };
    (1..lines.len()).find(is_beyond).unwrap_or(lines.len())
}

fn is_same_paragraph(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let last = before.tokens.last();
    if last.is_some_and(|last| matches!(last.class, Class::Relation | Class::Operator))
        && (before.size / line.size - 1.0).abs() < 0.1
    {
        return true;
    }
    let starts_small =
        line.tokens.first().is_some_and(|first| first.class == WORD && first.text.starts_with(char::is_lowercase));
    let ends_a_sentence = before.ends_with(".:?□■");
    let is_indented =
        line.indent() > 0.7 && (line.column != before.column || line.ink.left > before.ink.left + 0.7 * line.size);
    let starts_anew = theorems::name(line).is_some()
        || opens_the_bibliography(line)
        || tables::is_caption(line) && before.room_left() > 2.0
        || line.pieces[0].character() == '•';
    !(starts_anew
        || habits.are_apart(before, line) && !(starts_small && before.room_left() < 4.0)
        || (before.size / line.size - 1.0).abs() > 0.08 && before.has(WORD) && line.has(WORD)
        || ends_a_sentence && (is_indented || before.room_left() > 4.0)
        || before.room_left() > 15.0)
}
