//! Headings, known by their type, their number and the space around them.

use super::line::{Class, TextLine, WORD};
use super::roles::Habits;
use super::{tables, theorems};

/// How many parts the number at the start of a heading has: 2 for `3.1 Stability`.
pub fn depth(line: &TextLine) -> Option<usize> {
    let text = line.text();
    let (number, _) = text.trim_start().split_once(' ')?;
    let parts: Vec<&str> = number.trim_end_matches('.').split('.').collect();
    let is_part = |part: &&str| {
        part.parse::<u8>().is_ok()
            || number.contains('.') && (part.len() == 1 || part.chars().all(|c| "IVX".contains(c)))
    };
    parts.iter().all(is_part).then_some(parts.len())
}

/// `text_before` is the line above, if that is running text.
pub fn starts(line: &TextLine, text_before: Option<&TextLine>, habits: &Habits) -> bool {
    let is_set_off = text_before.is_none_or(|before| habits.are_apart(before, line));
    let is_in_a_paragraph =
        !is_set_off && text_before.is_some_and(|before| before.room_left() < 1.5 && before.column == line.column);
    has_the_words_of_one(line)
        && !is_in_a_paragraph
        && (is_large(line, habits) || is_bold(line, habits) || is_set_off && is_plain_heading(line))
}

pub fn goes_on(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let is_bold = |line: &TextLine| line.is_set_in(|piece| piece.look().face.is_bold());
    (before.size - line.size).abs() < 0.1
        && before.column == line.column
        && line.ink.top - before.ink.bottom < line.size
        && line.has(WORD)
        && !line.has(Class::Relation)
        && theorems::name(line).is_none()
        && (line.size > 1.25 * habits.size || is_bold(before) && is_bold(line))
}

fn has_the_words_of_one(line: &TextLine) -> bool {
    let first = line.tokens.iter().find(|token| matches!(token.class, Class::Letters(_)));
    let letters = line.weight(|class| class == WORD);
    let is_words = (4..=110).contains(&letters) && 2 * letters >= line.weight(|_| true) && !line.has(Class::Relation);
    let has_cells =
        line.tokens.iter().enumerate().skip(1).any(|(at, token)| token.space > if at < 3 { 3.0 } else { 1.5 });
    is_words
        && !has_cells
        && first.is_some_and(|first| first.text.starts_with(char::is_uppercase))
        && theorems::name(line).is_none()
        && !tables::is_caption(line)
}

fn is_short(line: &TextLine) -> bool {
    line.room_left() > 2.0 && !line.ends_with(",.:")
}

fn is_large(line: &TextLine, habits: &Habits) -> bool {
    line.size > 1.3 * habits.size || line.size > 1.12 * habits.size && (is_short(line) || depth(line).is_some())
}

fn is_bold(line: &TextLine, habits: &Habits) -> bool {
    let stands_alone = line.room_left() > 2.0 || depth(line).is_some();
    stands_alone && line.size > 0.88 * habits.size && line.is_set_in(|piece| piece.look().face.is_bold())
}

/// One in the size and weight of the text is in capitals, or has a number that no item of a list would.
fn is_plain_heading(line: &TextLine) -> bool {
    let is_numbered =
        depth(line).is_some_and(|depth| depth > 1 || line.is_set_in(|piece| piece.look().face.is_italic()));
    is_short(line) && (is_numbered || line.is_set_in(|piece| piece.character().is_uppercase()))
}
