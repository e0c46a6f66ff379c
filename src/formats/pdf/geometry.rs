//! Measures of rectangles.

use crate::formats::Area;

pub trait Extent: Sized {
    fn width(self) -> f32;
    fn height(self) -> f32;
    /// Halfway from left to right.
    fn centre(self) -> f32;
    /// Halfway from top to bottom.
    fn middle(self) -> f32;
    fn grown(self, margin: f32) -> Self;
    fn overlaps(self, other: Self) -> bool;
    /// Whether the very middle of `other` is inside.
    fn holds(self, other: Self) -> bool;
    /// The clear space from side to side between the two, which is negative if one is above the other.
    fn gap_across(self, other: Self) -> f32;
}

impl Extent for Area {
    fn width(self) -> f32 {
        self.right - self.left
    }

    fn height(self) -> f32 {
        self.bottom - self.top
    }

    fn centre(self) -> f32 {
        (self.left + self.right) / 2.0
    }

    fn middle(self) -> f32 {
        (self.top + self.bottom) / 2.0
    }

    fn grown(self, margin: f32) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            right: self.right + margin,
            bottom: self.bottom + margin,
        }
    }

    fn overlaps(self, other: Self) -> bool {
        self.gap_across(other) < 0.0 && self.top < other.bottom && other.top < self.bottom
    }

    fn holds(self, other: Self) -> bool {
        let (x, y) = (other.centre(), other.middle());
        self.left <= x && x <= self.right && self.top <= y && y <= self.bottom
    }

    fn gap_across(self, other: Self) -> f32 {
        self.left.max(other.left) - self.right.min(other.right)
    }
}

/// The smallest rectangle around all of them.
pub fn around(areas: impl IntoIterator<Item = Area>) -> Area {
    areas.into_iter().reduce(Area::union).unwrap_or_default()
}

/// The middle of the densest group of values that lie within `spread` of each other, and how many it has.
pub fn commonest(mut values: Vec<f32>, spread: f32) -> Option<(f32, usize)> {
    values.sort_by(f32::total_cmp);
    let count = |from: usize| values[from..].partition_point(|value| *value <= values[from] + spread);
    let from = (0..values.len()).rev().max_by_key(|from| count(*from))?;
    Some((values[from + count(from) / 2], count(from)))
}
