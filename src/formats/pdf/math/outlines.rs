//! Sets characters that were drawn as paths on the lines of the glyphs around them.

use super::pool::Pool;
use crate::formats::Area;
use crate::formats::pdf::fonts::{Look, Match, outlines};
use crate::formats::pdf::geometry::Extent;
use crate::formats::pdf::paths;
use crate::formats::pdf::piece::{Kind, Piece};
use kurbo::{BezPath, Shape};

/// Adds the paths that are characters, and returns the areas of the others.
pub fn add(pool: &mut Pool, paths: &[BezPath]) -> Vec<Area> {
    let mut others = Vec::new();
    for path in paths {
        let ink = paths::area(path.bounding_box());
        // The markers of a plot have no text beside them.
        let reach = Area {
            left: ink.left - 2.0 * pool.body_size,
            right: ink.right + 2.0 * pool.body_size,
            ..ink.grown(0.5 * pool.body_size)
        };
        let candidates = if pool.within(reach).is_empty() { Vec::new() } else { outlines::characters(path) };
        let mut readings: Vec<(f32, Piece)> =
            candidates.iter().map(|candidate| reading(pool, candidate, ink)).collect();
        readings.retain(|(_, piece)| (0.35..1.6).contains(&(piece.size / pool.body_size)));
        readings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((misfit, mut piece)) = readings.first().cloned() else {
            others.push(ink);
            continue;
        };
        if let Kind::Glyph { look, .. } = &mut piece.kind {
            look.guessed = readings.get(1).is_some_and(|(next, _)| next - misfit < 0.025);
        }
        pool.add(piece);
    }
    others
}

/// The piece that the ink is if it is this character, and how unlikely that is.
fn reading(pool: &Pool, candidate: &Match, ink: Area) -> (f32, Piece) {
    let known = candidate.reference;
    let size = (ink.width() + ink.height()) / (known.shape.width + known.shape.height());
    let baseline = ink.middle() + size * (known.shape.top + known.shape.bottom) / 2.0;
    let is_alike = |other: &&Piece| {
        (other.baseline - baseline).abs() < 0.09 * size
            && (other.size / size).ln().abs() < 0.2
            && other.ink.gap_across(ink) < 6.0 * size
    };
    let level = pool.between(baseline - size, baseline).map(|id| &pool[id]).filter(is_alike);
    let nearest = level.min_by(|a, b| a.ink.gap_across(ink).total_cmp(&b.ink.gap_across(ink)));
    let (doubt, baseline, size) = match nearest {
        Some(other) => (0.0, other.baseline, other.size),
        None if (size / pool.body_size).ln().abs() < 0.14 => (0.03, baseline, pool.body_size),
        None => (0.06, baseline, size),
    };
    let look = Look { face: known.face, mathematical: known.face.is_italic(), ..Look::default() };
    let kind = Kind::Glyph { character: known.character, look, accent: None };
    let (left, right) = (ink.left - 0.04 * size, ink.right + 0.04 * size);
    (candidate.distance + doubt, Piece { kind, ink, left, right, baseline, size })
}
