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
        let leaders = line[..start].iter().rev().take_while(|piece| piece.is_one_of(".…⋯·-_"));
        let (count, dots) =
            leaders.fold((0, 0), |(n, dots), piece| (n + 1, dots + if piece.is_one_of("…⋯") { 3 } else { 1 }));
        let end = if dots >= 3 { start - count } else { start };
        let before = &line[..start];
        let has_a_word = before.windows(4).any(|four| {
            four.iter().all(|piece| piece.character().is_ascii_lowercase() && !piece.look().face.is_italic())
        });
        let is_at_the_margin = (line[line.len() - 1].right - margin).abs() < 0.4 * line[start].size && number != "0";
        let is_squeezed = is_at_the_margin
            && !has_a_word
            && before.iter().any(|piece| piece.is_one_of("=+"))
            && before.last().is_some_and(|last| last.is_one_of(")]") || last.space_before(&line[start]) > 0.2);
        // Square brackets more often hold a citation.
        if line[start].character() == '['
            && (has_a_word || !before.is_empty() && !before.iter().any(|piece| piece.is_one_of("=≈<>≤≥")))
        {
            return None;
        }
        let is_apart = dots >= 3
            || is_squeezed && line[start].character() == '('
            || before.iter().all(|piece| piece.space_before(&line[start]) > APART)
            || before.last().is_some_and(|last| last.is_one_of(",.;") && last.space_before(&line[start]) > 0.3);
        is_apart.then_some(Self { formula: 0..end, number: Some(number) })
    }

    fn at_the_left(line: &[Piece]) -> Option<Self> {
        let end = line.iter().position(|piece| piece.character() == ')')?;
        let number = label(&line[..=end])?;
        let is_apart = line.get(end + 1).is_some_and(|next| line[end].space_before(next) > APART);
        is_apart.then_some(Self { formula: end + 1..line.len(), number: Some(number) })
    }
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
