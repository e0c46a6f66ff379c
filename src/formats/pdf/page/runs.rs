//! Glyphs that were drawn one after another along a line. They are enough to see a page's plan by.

use crate::formats::Area;
use crate::formats::pdf::geometry::around;
use crate::formats::pdf::piece::Piece;
use std::ops::Range;

pub struct Run {
    /// Indices into the page's pieces.
    pub pieces: Range<usize>,
    pub ink: Area,
    pub baseline: f32,
    pub size: f32,
    /// Without spaces.
    pub text: String,
    small_letters: usize,
}

impl Run {
    /// Whether it is a good part of a line of text.
    pub fn is_prose(&self) -> bool {
        self.small_letters >= 20 && 10 * self.small_letters >= 6 * self.pieces.len()
    }
}

pub fn find(pieces: &[Piece]) -> Vec<Run> {
    let goes_on = |last: &Piece, next: &Piece| {
        let space = last.space_before(next);
        // A line's number is in smaller type than its text.
        let widest = if (last.size / next.size - 1.0).abs() > 0.05 { 0.6 } else { 0.85 };
        (-1.0..widest).contains(&space) && (next.baseline - last.baseline).abs() < 0.6 * last.size.max(next.size)
    };
    let mut end = 0;
    let run = |run: &[Piece]| {
        end += run.len();
        let typical = run
            .iter()
            .skip(run.len() / 2)
            .take(3)
            .fold(&run[run.len() / 2], |a, b| if b.size > a.size { b } else { a });
        let is_small_letter = |piece: &&Piece| {
            piece.character().is_alphabetic() && !piece.character().is_uppercase() && !piece.look().mathematical
        };
        Run {
            pieces: end - run.len()..end,
            ink: around(run.iter().map(|piece| piece.ink)),
            baseline: typical.baseline,
            size: typical.size,
            text: run.iter().map(Piece::character).collect(),
            small_letters: run.iter().filter(is_small_letter).count(),
        }
    };
    pieces.chunk_by(goes_on).map(run).collect()
}
