//! What a glyph looks like, as numbers that change little from one typeface to another.
//!
//! The ink is scaled into a small square, and the length of its edges is summed by direction and by region.

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape as _};

const PIXELS: usize = 32;
const SCANLINES: usize = 4;
const REGIONS: usize = 5;
const DIRECTIONS: usize = 8;
pub const FEATURES: usize = REGIONS * REGIONS * DIRECTIONS;
/// The Euclidean length of every shape's `edges`.
const LENGTH: f32 = 200.0;

type Picture = [[f32; PIXELS]; PIXELS];

#[derive(Clone)]
pub struct Shape {
    pub edges: [u8; FEATURES],
    /// In ems above the baseline.
    pub top: f32,
    pub bottom: f32,
    pub width: f32,
}

impl Shape {
    /// Measures an outline that is drawn in ems, with y upwards.
    pub fn of(outline: &BezPath) -> Self {
        let ink = outline.bounding_box();
        let mut picture = paint(outline, ink);
        for _ in 0..roughness(outline) {
            picture = smooth(&picture);
        }
        let edges = edges(&picture);
        Self { edges, top: ink.y1 as f32, bottom: ink.y0 as f32, width: ink.width() as f32 }
    }

    pub fn height(&self) -> f32 {
        self.top - self.bottom
    }

    pub fn lower(&mut self, ems: f32) {
        (self.top, self.bottom) = (self.top - ems, self.bottom - ems);
    }

    pub fn scale(&mut self, factor: f32) {
        (self.top, self.bottom, self.width) = (self.top * factor, self.bottom * factor, self.width * factor);
    }

    /// The share of its edges that are level or plumb.
    pub fn straightness(&self) -> f32 {
        let straight = self.edges.chunks(DIRECTIONS).flat_map(|region| &region[..4]);
        straight.map(|edge| f32::from(*edge).powi(2)).sum::<f32>() / (LENGTH * LENGTH)
    }

    /// How unlike the strokes are, whatever their size and place: 0 for the same, and at most 2.
    pub fn stroke_distance(&self, other: &Self) -> f32 {
        // Nothing here can overflow, and without the checks it is done in vector registers.
        let square = |(a, b): (&u8, &u8)| u32::from(u16::from(a.abs_diff(*b)).wrapping_pow(2));
        let sum = self.edges.iter().zip(&other.edges).map(square).fold(0, u32::wrapping_add);
        sum as f32 / (LENGTH * LENGTH)
    }

    /// How unlike the proportions are.
    pub fn aspect_distance(&self, other: &Self) -> f32 {
        let aspect = |shape: &Self| (shape.width + 0.02) / (shape.height() + 0.02);
        let ratio = aspect(self) / aspect(other);
        // Near 1 this is the square of the logarithm, which would take longer.
        0.1 * (ratio + 1.0 / ratio - 2.0).min(9.0)
    }

    /// How unlike the places on the line are. This tells o from O, and a comma from an apostrophe.
    pub fn place_distance(&self, other: &Self) -> f32 {
        let beyond_the_usual = |difference: f32| (difference.abs() - 0.05).clamp(0.0, 0.3).powi(2);
        4.0 * (beyond_the_usual(self.top - other.top) + beyond_the_usual(self.bottom - other.bottom))
    }
}

/// Fills the outline by the nonzero rule. A narrow shape is widened, but stays narrower than a round one.
fn paint(outline: &BezPath, ink: Rect) -> Picture {
    let (width, height) = (ink.width().max(1e-6), ink.height().max(1e-6));
    let side = |length: f64| (PIXELS as f64 - 4.0) * (length / width.max(height)).powf(0.3).max(0.4) / length;
    let middle = PIXELS as f64 / 2.0;
    let fit = Affine::translate((middle, middle))
        * Affine::scale_non_uniform(side(width), side(height))
        * Affine::translate(-ink.center().to_vec2());
    let mut picture = [[0.0; PIXELS]; PIXELS];
    let mut winding = 0;
    let crossings = crossings(&(fit * outline));
    for pair in crossings.windows(2) {
        let (from, to) = (&pair[0], &pair[1]);
        winding = if from.scanline == to.scanline { winding + from.winding } else { 0 };
        if winding != 0 {
            let row = &mut picture[from.scanline / SCANLINES];
            for (x, pixel) in row.iter_mut().enumerate().take(to.x as usize + 1).skip(from.x as usize) {
                *pixel += (to.x.min(x as f32 + 1.0) - from.x.max(x as f32)) / SCANLINES as f32;
            }
        }
    }
    picture
}

/// How many times a picture must be smoothed to lose the steps of a small bitmap, which comes as a rectangle a run.
fn roughness(outline: &BezPath) -> usize {
    let is_curved =
        outline.elements().iter().any(|element| matches!(element, PathEl::QuadTo(..) | PathEl::CurveTo(..)));
    match outline.elements().iter().filter(|element| matches!(element, PathEl::MoveTo(_))).count() {
        _ if is_curved => 0,
        6..18 => 3,
        18..40 => 1,
        _ => 0,
    }
}

fn smooth(picture: &Picture) -> Picture {
    let at = |y: usize, x: usize| picture.get(y).and_then(|row| row.get(x)).copied().unwrap_or(0.0);
    let around = |y: usize, x: usize| at(y.wrapping_sub(1), x) + at(y + 1, x) + at(y, x.wrapping_sub(1)) + at(y, x + 1);
    std::array::from_fn(|y| std::array::from_fn(|x| (at(y, x) + around(y, x)) / 5.0))
}

struct Crossing {
    scanline: usize,
    x: f32,
    winding: i32,
}

/// Where the outline crosses the scanlines, in reading order.
fn crossings(outline: &BezPath) -> Vec<Crossing> {
    let mut found = Vec::new();
    let mut edge = |from: Point, to: Point| {
        let scanline = |y: f64| ((y * SCANLINES as f64 + 0.499_999) as usize).min(PIXELS * SCANLINES);
        for scanline in scanline(from.y.min(to.y))..scanline(from.y.max(to.y)) {
            let y = (scanline as f64 + 0.5) / SCANLINES as f64;
            let x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
            let x = x.clamp(0.0, PIXELS as f64) as f32;
            found.push(Crossing { scanline, x, winding: if to.y > from.y { 1 } else { -1 } });
        }
    };
    let (mut start, mut pen) = (Point::ZERO, Point::ZERO);
    kurbo::flatten(outline, 0.1, |element| {
        let to = if let PathEl::LineTo(point) = element { point } else { start };
        edge(pen, to);
        pen = to;
        if let PathEl::MoveTo(point) = element {
            (start, pen) = (point, point);
        }
    });
    edge(pen, start);
    found.sort_unstable_by_key(|crossing| (crossing.scanline as u64) << 32 | u64::from(crossing.x.to_bits()));
    found
}

/// The first of the two regions that a row or column of pixels counts towards, and the share of the second.
fn region(pixel: usize) -> (usize, f32) {
    let at = ((pixel as f32 - 3.5) / (PIXELS as f32 - 8.0)).clamp(0.0, 0.9999) * (REGIONS - 1) as f32;
    (at as usize, at - (at as usize) as f32)
}

/// Splits each pixel's gradient between the two nearest directions and the four nearest regions.
fn edges(picture: &Picture) -> [u8; FEATURES] {
    const BAND: usize = REGIONS * DIRECTIONS;
    let regions: [(usize, f32); PIXELS] = std::array::from_fn(region);
    let mut sums = [0.0f32; FEATURES];
    for (rows, &(band, upper_share)) in picture.windows(3).zip(&regions[1..]) {
        let (below, row, above) = (&rows[0], &rows[1], &rows[2]);
        let mut own = [0.0f32; BAND];
        for x in 1..PIXELS - 1 {
            let dx = below[x + 1] - below[x - 1] + 2.0 * (row[x + 1] - row[x - 1]) + above[x + 1] - above[x - 1];
            let dy = above[x - 1] - below[x - 1] + 2.0 * (above[x] - below[x]) + above[x + 1] - below[x + 1];
            if dx.abs() + dy.abs() < 0.05 {
                continue;
            }
            let straight = if dx.abs() > dy.abs() { usize::from(dx > 0.0) } else { 2 + usize::from(dy > 0.0) };
            let diagonal = 4 + usize::from(dx > 0.0) + 2 * usize::from(dy > 0.0);
            let (column, right_share) = regions[x];
            for (start, share) in [(column * DIRECTIONS, 1.0 - right_share), ((column + 1) * DIRECTIONS, right_share)] {
                own[start + straight] += share * (dx.abs() - dy.abs()).abs();
                own[start + diagonal] += share * dx.abs().min(dy.abs()) * std::f32::consts::SQRT_2;
            }
        }
        for (start, share) in [(band * BAND, 1.0 - upper_share), ((band + 1) * BAND, upper_share)] {
            sums[start..start + BAND].iter_mut().zip(&own).for_each(|(sum, more)| *sum += share * more);
        }
    }
    let total = sums.iter().sum::<f32>().max(1e-6);
    sums.map(|sum| ((sum / total).sqrt() * LENGTH + 0.5) as u8)
}
