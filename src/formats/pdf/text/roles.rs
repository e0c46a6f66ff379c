//! What each line is: text, a line of a display, a heading or program code.

use super::headings;
use super::line::{Class, SYMBOLS, TextLine, Token, WORD};
use crate::formats::pdf::geometry::commonest;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Text,
    Formula,
    Heading,
    Code,
}

/// What is usual in the document's running text.
pub struct Habits {
    pub size: f32,
    /// From one baseline to the next, in ems.
    pub pitch: f32,
    is_typewritten: bool,
}

impl Habits {
    pub fn of(lines: &[TextLine], size: f32) -> Self {
        let is_full = |line: &TextLine| {
            line.room_left() < 3.0 && line.tokens.iter().filter(|token| token.class == WORD).count() > 4
        };
        let pairs = lines.windows(2).filter(|pair| pair[0].column == pair[1].column && is_full(&pair[0]));
        let pitch = commonest(pairs.map(|pair| (pair[1].baseline - pair[0].baseline) / pair[0].size).collect(), 0.05);
        let typewritten = lines.iter().filter(|line| is_code(line)).count();
        Self { size, pitch: pitch.map_or(1.2, |(pitch, _)| pitch), is_typewritten: 10 * typewritten > 8 * lines.len() }
    }

    /// Whether there is more white between two lines than within a paragraph.
    pub fn are_apart(&self, upper: &TextLine, lower: &TextLine) -> bool {
        upper.column == lower.column
            && lower.baseline - upper.baseline > (self.pitch + 0.25) * upper.size
            && lower.ink.top - upper.ink.bottom > (self.pitch - 0.65) * upper.size
    }
}

fn is_code(line: &TextLine) -> bool {
    line.is_set_in(|piece| piece.look().typewriter) && !line.pieces.iter().any(|piece| piece.look().mathematical)
}

pub fn roles(lines: &[TextLine], habits: &Habits) -> Vec<Role> {
    let mut roles: Vec<Role> = Vec::with_capacity(lines.len());
    for (index, line) in lines.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| (&lines[index], roles[index]));
        let text_before = before.filter(|(_, role)| *role == Role::Text).map(|(line, _)| line);
        let formula_before = before.filter(|(_, role)| *role == Role::Formula).map(|(line, _)| line);
        roles.push(if is_code(line) && !habits.is_typewritten {
            Role::Code
        } else if headings::starts(line, text_before, habits)
            || before.is_some_and(|(before, role)| role == Role::Heading && headings::goes_on(before, line, habits))
        {
            Role::Heading
        } else if text_before.is_some_and(|before| carries_on_text(before, line, habits)) {
            Role::Text
        } else if is_displayed(line) || formula_before.is_some_and(|before| carries_on_formula(before, line)) {
            Role::Formula
        } else {
            Role::Text
        });
    }
    for at in (1..lines.len().saturating_sub(1)).rev() {
        if roles[at..at + 2] == [Role::Text, Role::Formula] && is_first_row(&lines[at - 1], &lines[at], &lines[at + 1])
        {
            roles[at] = Role::Formula;
        }
    }
    roles
}

/// The first row of a system may look like the end of the sentence before it, but is in line with the next row.
fn is_first_row(before: &TextLine, line: &TextLine, next: &TextLine) -> bool {
    let first_sign =
        line.tokens.iter().map(|token| token.class).find(|class| matches!(class, Class::Relation | Class::Stop));
    let is_an_equation = !line.has(WORD) && first_sign == Some(Class::Relation) && line.room_left() > 1.5;
    is_an_equation && !ends_in_a_sign(before) && (line.ink.left - next.ink.left).abs() < line.size
}

fn ends_in_a_sign(line: &TextLine) -> bool {
    matches!(line.tokens[..], [_, .., Token { class: Class::Relation | Class::Operator, .. }])
}

/// Whether a line is where it is only because the text before it filled its own.
fn carries_on_text(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let is_flush = line.indent() < 0.6
        || before.column == line.column && (line.ink.left - before.ink.left).abs() < 0.3 * line.size;
    if line.body().is_empty() {
        // The number of a formula that was taken for text.
        return before.has(Class::Relation) && line.ink.top - before.ink.bottom < line.size;
    }
    let is_broken_formula = ends_in_a_sign(before) && (is_flush || line.indent() < 3.0) && before.room_left() < 12.0;
    let is_full = before.has(WORD) && before.room_left() < 1.5 && !before.ends_with(":.");
    let is_next_line = is_flush && !habits.are_apart(before, line) && !line.has_grid();
    line.numbered.number.is_none() && (is_broken_formula || is_full && is_next_line)
}

/// Whether a line is set off as a formula: by having few words for its symbols, an indent or a number.
fn is_displayed(line: &TextLine) -> bool {
    let words = line.weight(|class| class == WORD);
    let rest = line.weight(|class| !matches!(class, WORD | Class::Stop | Class::Mark));
    let is_mathematics = line.has(SYMBOLS) || line.has(Class::Relation);
    let opens_with_a_word =
        line.body().iter().find(|token| token.class != Class::Mark).is_some_and(|token| token.class == WORD);
    let is_listed = line.body().first().is_some_and(|token| token.class == Class::Mark && !token.text.is_empty());
    match line.numbered.number {
        Some(_) if line.body().is_empty() => true,
        Some(_) if line.numbered.formula.start == 0 => is_mathematics && (words < 2 * rest || line.indent() > 2.5),
        _ if !is_mathematics || is_listed => false,
        _ if words == 0 || line.has_grid() && !opens_with_a_word && words < 16 => true,
        _ if opens_with_a_word => line.indent() > 3.0 && words < rest && line.has(Class::Relation),
        _ => {
            (line.has(Class::Relation) || line.has_grid())
                && (4 * words < rest && line.room_left() > 2.0 || words < rest && line.indent() > 2.5)
        }
    }
}

/// A line under a formula that starts with a sign, or follows one, belongs to it even if it has words or no symbol.
fn carries_on_formula(before: &TextLine, line: &TextLine) -> bool {
    let joins = |class: Class| matches!(class, Class::Relation | Class::Operator);
    let is_joined = line.body().first().is_some_and(|first| joins(first.class))
        || before.body().last().is_some_and(|last| joins(last.class));
    let words = line.weight(|class| class == WORD);
    let is_like_it = (line.ink.left - before.ink.left).abs() < 0.5 * line.size
        && line.body().first().is_some_and(|first| first.class != WORD)
        && line.body().iter().take(6).any(|token| token.text == "=")
        && line.indent() > 0.6;
    words == 0 && (is_joined || line.indent() > 2.0 && line.has(Class::Operator))
        || is_joined && line.indent() > 2.0
        || is_like_it
}
