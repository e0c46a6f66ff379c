//! Puts the glyphs and rules of a column together into fractions, roots, matrices and lines.
//!
//! Each step takes pieces out of a [`Pool`] and puts back one that stands for them, the innermost first.

mod accents;
mod bars;
mod brackets;
mod grids;
mod labels;
mod lines;
mod number;
mod operators;
mod outlines;
mod pool;
mod row;
mod strays;

pub use number::Numbered;
pub use row::{Atom, atoms, display_row, row};

use super::geometry::Extent;
use super::paths::Strokes;
use super::piece::Piece;
use pool::Pool;

/// The lines of a column from top to bottom, each from left to right. `None` if they are too many to compare.
pub fn compose(pieces: Vec<Piece>, strokes: Strokes, page: usize, body_size: f32) -> Option<Vec<Vec<Piece>>> {
    let mut pool = Pool::new(pieces, page, body_size);
    pool.drop_overprinting();
    let mut drawings = outlines::add(&mut pool, &strokes.outlines);
    let mut rules = bars::rules(&mut pool, strokes.horizontal);
    labels::remove(&mut pool, &mut rules);
    drawings.extend(strokes.drawings.iter().map(|drawing| drawing.area));
    brackets::from_drawings(&mut pool, &mut rules, &strokes.vertical, &mut drawings);
    for (bracket, area) in strokes.brackets {
        pool.add(pool.settled(Piece::sign(bracket, area, body_size), area.middle()));
    }
    brackets::join_parts(&mut pool);
    bars::radicals_from_drawings(&mut pool, &rules, &mut drawings);
    accents::attach(&mut pool);
    strays::add_unread(&mut pool, &drawings, "a drawing");
    strays::add_unread(&mut pool, &strokes.pictures, "a picture");
    brackets::settle(&mut pool);
    operators::attach_limits(&mut pool, &rules);
    bars::build(&mut pool, rules, &strokes.vertical);
    grids::build(&mut pool);
    let all: Vec<_> = pool.ids().collect();
    let mut lines = lines::find(&pool, &all);
    lines.iter().for_each(|line| lines::level(&mut pool, line));
    strays::absorb(&mut pool, &mut lines);
    let lines = lines.into_iter().map(|line| pool.take_all(&line.members)).collect();
    pool.is_within_budget().then_some(lines)
}
