//! What each line is: text, a line of a display, a heading or program code.

use super::line::{Class, SYMBOLS, TextLine, WORD};
use super::{tables, theorems};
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
        } else if is_heading(line, text_before, habits)
            || before.is_some_and(|(before, role)| role == Role::Heading && carries_on_heading(before, line, habits))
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
    roles
}

fn carries_on_heading(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let is_bold = |line: &TextLine| line.is_set_in(|piece| piece.look().face.is_bold());
    (before.size - line.size).abs() < 0.1
        && before.column == line.column
        && line.ink.top - before.ink.bottom < line.size
        && line.has(WORD)
        && !line.has(Class::Relation)
        && theorems::name(line).is_none()
        && (line.size > 1.25 * habits.size || is_bold(before) && is_bold(line))
}

/// Whether a line is where it is only because the text before it filled its own.
fn carries_on_text(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let ends_in_a_sign = before
        .tokens
        .last()
        .is_some_and(|last| matches!(last.class, Class::Relation | Class::Operator) && before.tokens.len() > 1);
    let is_flush = line.indent() < 0.6
        || before.column == line.column && (line.ink.left - before.ink.left).abs() < 0.3 * line.size;
    let ends_a_clause = before.tokens.last().is_some_and(|last| [":", "."].contains(&last.text.as_str()));
    if line.body().is_empty() {
        return before.has(Class::Relation) && line.ink.top - before.ink.bottom < line.size;
    }
    line.numbered.number.is_none()
        && (ends_in_a_sign && (is_flush || line.indent() < 3.0) && before.room_left() < 12.0
            || is_flush
                && before.room_left() < 1.5
                && !habits.are_apart(before, line)
                && !ends_a_clause
                && !line.has_grid())
}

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

/// How many parts the number at the start of a heading has: 2 for `3.1 Stability`.
pub fn heading_depth(line: &TextLine) -> Option<usize> {
    let text = line.text();
    let (number, _) = text.trim_start().split_once(' ')?;
    let parts: Vec<&str> = number.trim_end_matches('.').split('.').collect();
    let is_part = |part: &&str| {
        part.parse::<u8>().is_ok()
            || number.contains('.') && (part.len() == 1 || part.chars().all(|c| "IVX".contains(c)))
    };
    parts.iter().all(is_part).then_some(parts.len())
}

fn is_heading(line: &TextLine, text_before: Option<&TextLine>, habits: &Habits) -> bool {
    let Some(first) = line.tokens.iter().find(|token| matches!(token.class, Class::Letters(_))) else { return false };
    let words = line.weight(|class| class == WORD);
    if words < 4 || words > 110 || line.has(Class::Relation) || 2 * words < line.weight(|_| true) {
        return false;
    }
    let is_in_a_paragraph = text_before.is_some_and(|before| {
        !habits.are_apart(before, line) && before.room_left() < 1.5 && before.column == line.column
    });
    let is_tabular = line.tokens.iter().skip(3).any(|token| token.space > 1.5)
        || line.tokens.iter().skip(1).any(|token| token.space > 3.0);
    if is_in_a_paragraph
        || is_tabular
        || !first.text.starts_with(char::is_uppercase)
        || theorems::name(line).is_some()
        || tables::is_caption(line)
    {
        return false;
    }
    let is_numbered = heading_depth(line).is_some();
    let is_short =
        line.room_left() > 2.0 && !line.tokens.last().is_some_and(|last| [",", ".", ":"].contains(&last.text.as_str()));
    let is_set_off = text_before.is_none_or(|before| habits.are_apart(before, line));
    line.size > 1.12 * habits.size && (is_short || is_numbered || line.size > 1.3 * habits.size)
        || line.is_set_in(|piece| piece.look().face.is_bold())
            && (line.room_left() > 2.0 || is_numbered)
            && line.size > 0.88 * habits.size
        || is_short && is_set_off && line.is_set_in(|piece| piece.character().is_uppercase())
        || is_short
            && is_set_off
            && heading_depth(line)
                .is_some_and(|depth| depth > 1 || line.is_set_in(|piece| piece.look().face.is_italic()))
}
