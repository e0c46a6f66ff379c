//! Sorts what is drawn on a page into straight rules, which formulas and tables have, and all the rest.

use super::fonts::outlines;
use super::geometry::Extent;
use super::limits::PAGE_STROKES;
use crate::formats::Area;
use kurbo::{BezPath, PathEl, Point, Rect, Shape};

/// A rule is at most this many points thick.
const THIN: f64 = 1.7;
/// A letter that is drawn as an outline is at most this many points wide.
const LETTER: f32 = 13.0;

#[derive(Clone, Default)]
pub struct Strokes {
    pub horizontal: Vec<Area>,
    pub vertical: Vec<Area>,
    /// Slanting lines and curves.
    pub drawings: Vec<Drawing>,
    /// Brackets and slashes that are drawn.
    pub brackets: Vec<(char, Area)>,
    /// Small filled paths, which may be characters.
    pub outlines: Vec<BezPath>,
    pub pictures: Vec<Area>,
    /// The lines and curves in the drawings that are too large to be letters.
    pub segments: usize,
    /// How many more rules and drawings than usual may be kept.
    pub allowance: usize,
    shapes_tried: usize,
}

#[derive(Clone, Copy)]
pub struct Drawing {
    pub area: Area,
    /// How many lines and curves it is made of.
    pub segments: usize,
}

pub fn area(rect: Rect) -> Area {
    Area { left: rect.x0 as f32, top: rect.y0 as f32, right: rect.x1 as f32, bottom: rect.y1 as f32 }
}

impl Strokes {
    /// Adds a path that is stroked with a pen of some width, or else filled.
    pub fn add_path(&mut self, path: &BezPath, pen: Option<f64>) {
        if pen.is_none() && is_like_a_letter(path) && self.outlines.len() < PAGE_STROKES {
            return self.outlines.push(path.clone());
        }
        for part in path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_))) {
            let points: Vec<Point> = part.iter().filter_map(PathEl::end_point).collect();
            let [first, _, ..] = points[..] else { continue };
            let bounds = points.iter().fold(Rect::from_points(first, first), |bounds, point| bounds.union_pt(*point));
            let straight = !part.iter().any(|element| matches!(element, PathEl::CurveTo(..)));
            let square = straight && points.windows(2).all(|ends| is_level(ends) || is_plumb(ends));
            match pen {
                None if bounds.width().min(bounds.height()) <= THIN && bounds.size().max_side() > 2.0 => {
                    self.add_rule(bounds);
                }
                // A shaded background.
                None if square && points.len() <= 5 => {}
                Some(pen) if square => {
                    let closing = part.last().filter(|last| matches!(last, PathEl::ClosePath)).map(|_| first);
                    let corners: Vec<Point> = points.into_iter().chain(closing).collect();
                    self.add_lines(&corners, bounds, pen);
                }
                None if self.add_bracket(part) => {}
                Some(_) if straight && self.brackets.len() < PAGE_STROKES && is_a_solidus(&points) => {
                    self.brackets.push(('/', area(bounds)))
                }
                _ => self.add_figure(&points, bounds),
            }
        }
    }

    /// Adds a filled path if it has the shape of a bracket, and says whether it has.
    fn add_bracket(&mut self, part: &[PathEl]) -> bool {
        let bounds = part.bounding_box();
        let is_slender = bounds.height() > 5.0 && bounds.width() < 12.0f64.min(0.45 * bounds.height());
        if !is_slender || !(6..80).contains(&part.len()) || self.shapes_tried > PAGE_STROKES / 10 {
            return false;
        }
        self.shapes_tried += 1;
        let bracket = outlines::bracket(&BezPath::from_vec(part.to_vec()));
        self.brackets.extend(bracket.map(|bracket| (bracket, area(bounds))));
        bracket.is_some()
    }

    fn add_lines(&mut self, corners: &[Point], bounds: Rect, pen: f64) {
        let half = pen.clamp(0.2, THIN) / 2.0;
        let thicken = |line: Rect| {
            if line.width() > line.height() { line.inflate(0.0, half) } else { line.inflate(half, 0.0) }
        };
        if bounds.width().min(bounds.height()) < 1.0 {
            return self.add_rule(thicken(bounds));
        }
        corners.windows(2).for_each(|ends| self.add_rule(thicken(Rect::from_points(ends[0], ends[1]))));
    }

    /// Equation editors draw a radical and its bar as one figure. The bar is taken out of it as a rule.
    fn add_figure(&mut self, points: &[Point], mut bounds: Rect) {
        let bar = points.windows(2).map(|ends| Rect::from_points(ends[0], ends[1])).find(|edge| {
            edge.height() < 0.1 && edge.y0 < bounds.y0 + 1.0 && edge.x1 > bounds.x1 - 0.5 && edge.width() > 3.0
        });
        let is_radical = |bar: &Rect| {
            (2.0..20.0).contains(&(bar.x0 - bounds.x0))
                && points.iter().all(|point| point.x < bar.x0 + 1.5 || point.y < bar.y0 + 1.5)
        };
        if let Some(bar) = bar.filter(is_radical) {
            self.add_rule(bar.inflate(0.0, 0.25));
            bounds.x1 = bar.x0;
        }
        self.add_drawing(Drawing { area: area(bounds), segments: points.len() - 1 });
    }

    /// The strokes that are in some part of the page.
    pub fn select(&self, is_there: impl Fn(Area) -> bool) -> Self {
        let there = |areas: &[Area]| areas.iter().copied().filter(|area| is_there(*area)).collect();
        Self {
            horizontal: there(&self.horizontal),
            vertical: there(&self.vertical),
            pictures: there(&self.pictures),
            drawings: self.drawings.iter().copied().filter(|drawing| is_there(drawing.area)).collect(),
            brackets: self.brackets.iter().copied().filter(|(_, area)| is_there(*area)).collect(),
            outlines: self.outlines.iter().filter(|path| is_there(area(path.control_box()))).cloned().collect(),
            ..Self::default()
        }
    }

    /// Marks the whole extent of a figure.
    pub fn add_frame(&mut self, frame: Rect) {
        self.add_drawing(Drawing { area: area(frame), segments: 1 });
    }

    fn add_drawing(&mut self, drawing: Drawing) {
        if drawing.area.width() > LETTER {
            self.segments += drawing.segments;
        }
        let is_full = self.drawings.len() >= PAGE_STROKES + self.allowance;
        match self.drawings.last_mut() {
            // The parts of a plot follow one another, and mostly touch.
            Some(last) if is_full || last.area.grown(1.0).overlaps(drawing.area) => {
                *last = Drawing { area: last.area.union(drawing.area), segments: last.segments + drawing.segments };
            }
            _ => self.drawings.push(drawing),
        }
    }

    fn add_rule(&mut self, rule: Rect) {
        let rules = if rule.width() > rule.height() { &mut self.horizontal } else { &mut self.vertical };
        if rules.len() < PAGE_STROKES + self.allowance {
            rules.push(area(rule));
        } else {
            self.add_drawing(Drawing { area: area(rule), segments: 1 });
        }
    }

    /// Adds the ink of a small stencil, which is how some printer drivers set a glyph of a font that they cannot embed.
    pub fn add_stencil(&mut self, ink: BezPath) {
        if ink.control_box().size().max_side() <= f64::from(LETTER) && self.outlines.len() < PAGE_STROKES {
            self.outlines.push(ink);
        } else {
            self.add_picture(ink.control_box(), 1);
        }
    }

    /// Adds a picture that is so many pixels high. Some drivers draw every rule as a picture of one pixel.
    pub fn add_picture(&mut self, rect: Rect, rows: u32) {
        if !rect.is_finite() || rect.is_zero_area() {
            return;
        }
        if rect.size().min_side() <= THIN && (rows <= 16 || rect.width() < THIN) {
            self.add_rule(rect);
        } else if self.pictures.len() < PAGE_STROKES {
            self.pictures.push(area(rect));
        }
    }
}

fn is_like_a_letter(path: &BezPath) -> bool {
    let (size, elements) = (path.control_box().size(), path.elements());
    let is_curved = elements.iter().any(|element| matches!(element, PathEl::CurveTo(..)));
    let greatest = if is_curved { f64::from(LETTER) } else { 9.0 };
    (if is_curved { 5 } else { 8 }..150).contains(&elements.len())
        && size.max_side() <= greatest
        && size.min_side() > 0.4
}

/// Equation editors draw the stroke of a slanted fraction.
fn is_a_solidus(points: &[Point]) -> bool {
    let [from, to] = points else { return false };
    let rise = (from.y - to.y) / (to.x - from.x);
    (7.0..30.0).contains(&(from.y - to.y).abs()) && (2.6..3.8).contains(&rise)
}

fn is_level(ends: &[Point]) -> bool {
    (ends[0].y - ends[1].y).abs() < 0.15
}

fn is_plumb(ends: &[Point]) -> bool {
    (ends[0].x - ends[1].x).abs() < 0.15
}
