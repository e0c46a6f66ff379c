//! Characters that are drawn as filled paths, as some publishers draw the Greek letters and signs of a formula.

use super::references::{self, Match};
use super::shape::Shape;
use kurbo::{Affine, BezPath};

/// Beyond this distance a path is a drawing, and no character.
const NEAR: f32 = 0.16;

/// The shape of a path on a page, where y runs downwards, at about the height of a tall bracket.
fn shape(path: &BezPath) -> Shape {
    let scale = 1.5 / path.control_box().size().max_side();
    Shape::of(&(Affine::scale_non_uniform(scale, -scale) * path))
}

/// The characters that a path may be, the likeliest first. Its size is unknown, so o and O are both among them.
pub fn characters(path: &BezPath) -> Vec<Match> {
    let mut ranking = references::ranking_at_any_size(&shape(path));
    ranking.retain(|candidate| candidate.distance < NEAR);
    ranking.truncate(6);
    ranking
}

/// The tall bracket that a path is, if it plainly is one.
pub fn bracket(path: &BezPath) -> Option<char> {
    let shape = shape(path);
    let fits =
        "()[]{}".chars().filter_map(|bracket| references::fit(&shape, bracket)).filter(|fit| fit.distance < NEAR);
    fits.min_by(|a, b| a.distance.total_cmp(&b.distance)).map(|fit| fit.reference.character)
}
