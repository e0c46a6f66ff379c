//! The printed number of an equation, at either end of its line.

use crate::formats::pdf::piece::Piece;
use std::ops::Range;

/// A line, split into its formula and its number.
pub struct Numbered {
    pub formula: Range<usize>,
    pub number: Option<String>,
}

/// The least space between a formula and its number, in ems.
const APART: f32 = 0.7;

impl Numbered {
    pub fn of(line: &[Piece]) -> Self {
        Self::within(line, f32::MAX)
    }

    /// A number that ends at the right margin may be set tight against a long formula.
    pub fn within(line: &[Piece], margin: f32) -> Self {
        let whole = Self { formula: 0..line.len(), number: None };
        Self::at_the_right(line, margin).or_else(|| Self::at_the_left(line)).unwrap_or(whole)
    }

    fn at_the_right(line: &[Piece], margin: f32) -> Option<Self> {
        let start = line.iter().rposition(|piece| piece.is_one_of("(["))?;
        let number = label(&line[start..])?;
        let (before, own) = line.split_at(start);
        let is_round = own[0].character() == '(';
        // Square brackets more often hold a citation.
        if !is_round && !before.is_empty() && !is_bare_formula(before, "=≈<>≤≥") {
            return None;
        }
        let leaders = leaders(before);
        let is_numbered =
            leaders > 0 || is_apart(before, &own[0]) || is_round && number != "0" && is_squeezed(before, own, margin);
        is_numbered.then_some(Self { formula: 0..start - leaders, number: Some(number) })
    }

    fn at_the_left(line: &[Piece]) -> Option<Self> {
        let end = line.iter().position(|piece| piece.character() == ')')?;
        let number = label(&line[..=end])?;
        let is_apart = line.get(end + 1).is_some_and(|next| line[end].space_before(next) > APART);
        is_apart.then_some(Self { formula: end + 1..line.len(), number: Some(number) })
    }
}

/// How many pieces at the end are a row of dots that leads to a number.
fn leaders(pieces: &[Piece]) -> usize {
    let row = || pieces.iter().rev().take_while(|piece| piece.is_one_of(".…⋯·-_"));
    if row().count() >= 3 || row().any(|piece| piece.is_one_of("…⋯")) { row().count() } else { 0 }
}

fn is_apart(before: &[Piece], bracket: &Piece) -> bool {
    let follows_a_stop = before.last().is_some_and(|last| last.is_one_of(",.;") && last.space_before(bracket) > 0.3);
    follows_a_stop || before.iter().all(|piece| piece.space_before(bracket) > APART)
}

fn is_squeezed(before: &[Piece], own: &[Piece], margin: f32) -> bool {
    let is_at_the_margin = (own[own.len() - 1].right - margin).abs() < 0.4 * own[0].size;
    let is_no_argument = before.last().is_some_and(|last| last.is_one_of(")]") || last.space_before(&own[0]) > 0.2);
    is_at_the_margin && is_no_argument && is_bare_formula(before, "=+")
}

/// Whether the pieces have one of these signs, and no word.
fn is_bare_formula(pieces: &[Piece], signs: &str) -> bool {
    let is_of_a_word = |piece: &Piece| piece.character().is_ascii_lowercase() && !piece.look().face.is_italic();
    pieces.iter().any(|piece| piece.is_one_of(signs)) && !pieces.windows(4).any(|four| four.iter().all(is_of_a_word))
}

/// What stands between the brackets of `(3)`, `(2.1b)` or `(A.4)`.
fn label(pieces: &[Piece]) -> Option<String> {
    let text: String = pieces.iter().take(12).map(Piece::character).collect();
    let inner = text.strip_prefix(['(', '['])?.strip_suffix([')', ']']).filter(|_| pieces.len() <= 12)?;
    let digits = inner.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let digits = digits.trim_end_matches(|c: char| c.is_ascii_lowercase() || "′’*".contains(c));
    let is_level = pieces.iter().all(|piece| piece.is_one_of("′*") || piece.size > 0.85 * pieces[0].size);
    let is_number = digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || ".-".contains(c))
        && !inner.starts_with(['-', '.'])
        && inner.len() <= digits.len() + 3;
    (is_number && is_level).then(|| inner.to_string())
}
