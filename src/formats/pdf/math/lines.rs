//! Sorts pieces into lines. A smaller piece goes with the one that it is a script of.

use super::pool::{Id, Pool};
use crate::formats::Area;
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::{AXIS, Piece};

/// A script is at most this much of its base's size.
pub const SMALLER: f32 = 0.87;

pub struct Line {
    /// From left to right, once the line is complete.
    pub members: Vec<Id>,
    pub baseline: f32,
    pub size: f32,
    pub ink: Area,
}

impl Line {
    pub fn axis(&self) -> f32 {
        self.baseline - AXIS * self.size
    }

    /// From the first member's left to the last one's right, with their own white space.
    pub fn span(&self, pool: &Pool) -> Area {
        around(self.members.iter().map(|id| Area { left: pool[*id].left, right: pool[*id].right, ..pool[*id].ink }))
    }

    /// The part of the line that is in `zone`, if any is.
    pub fn within(mut self, pool: &Pool, zone: Area) -> Option<Self> {
        self.members.retain(|id| zone.holds(pool[*id].ink));
        let largest = self.members.iter().map(|id| &pool[*id]).max_by(|a, b| a.size.total_cmp(&b.size))?;
        if largest.size < SMALLER * self.size {
            (self.baseline, self.size) = (largest.baseline, largest.size);
        }
        self.ink = around(self.members.iter().map(|id| pool[*id].ink));
        Some(self)
    }

    /// How badly the piece fits on this line, in ems, or `None` if it cannot be on it.
    fn misfit(&self, pool: &Pool, piece: &Piece) -> Option<f32> {
        let shift = (piece.baseline - self.baseline).abs() / self.size;
        if piece.size >= SMALLER * self.size {
            // A line of small type does not draw in the scripts that happen to be level with it.
            let distance = (self.ink.gap_across(piece.ink) / self.size - 0.3).clamp(0.0, 1.2);
            return (shift < 0.3).then_some(shift + distance).or_else(|| self.misfit_at_full_size(pool, piece));
        }
        if shift < 0.03 || piece.is_centred_on(self.axis(), self.size) {
            return Some(0.25);
        }
        // Running text is no script of a title.
        if piece.size > 0.9 * pool.body_size && self.size > 1.7 * pool.body_size {
            return (shift < 0.3).then_some(0.3 + shift);
        }
        let reach = Area {
            left: self.ink.left - 1.5 * self.size,
            right: self.ink.right + 4.0 * self.size,
            ..self.ink.grown(1.2 * self.size)
        };
        if !reach.holds(piece.ink) && shift > 0.12 || !pool.charge(self.members.len()) {
            return None;
        }
        let as_script = self.members.iter().filter_map(|id| script_misfit(&pool[*id], piece)).min_by(f32::total_cmp);
        as_script.or((shift < 0.12).then_some(1.0))
    }

    /// People raise a star or lower an index without making it smaller. It then touches its base.
    fn misfit_at_full_size(&self, pool: &Pool, piece: &Piece) -> Option<f32> {
        let shift = (piece.baseline - self.baseline).abs() / self.size;
        let touches = |id: &Id| (-0.1..0.18).contains(&pool[*id].space_before(piece));
        (shift < 0.52 && pool.charge(self.members.len()) && self.members.iter().any(touches)).then_some(shift)
    }
}

/// How badly `piece` fits as a script of `base`, or as the next glyph of the script that `base` is in.
fn script_misfit(base: &Piece, piece: &Piece) -> Option<f32> {
    let em = base.size;
    let gap = (piece.left - base.right) / em;
    // A script goes on after its own scripts, which are placed later.
    if (piece.size / em - 1.0).abs() < 0.02
        && (piece.baseline - base.baseline).abs() < 0.08 * em
        && (0.9..6.0).contains(&gap)
    {
        return Some(0.2 + gap.min(3.0) / 3.0);
    }
    if gap > 0.9 || base.left - piece.right > 0.8 * em {
        return None;
    }
    let drop = (piece.baseline - base.baseline) / em;
    if piece.size >= SMALLER * em {
        return (drop.abs() < 0.1 && gap > -0.3).then_some(gap.abs() / 2.0 + drop.abs());
    }
    let hang = if piece.nodes().is_empty() { 0.0 } else { (piece.ink.bottom - piece.baseline).max(0.0) / em };
    let highest = (-0.68f32).min((base.ink.top - base.baseline) / em + 0.05) - hang;
    let lowest = 0.48f32.max((base.ink.bottom - base.baseline) / em + 0.3);
    // One that stands before its base is rare, and one that is well over it is no script.
    let distance =
        if piece.ink.centre() < base.ink.left { 0.6 + (base.left - piece.right).abs() / em } else { gap.abs() };
    let is_clear = piece.ink.centre() > base.ink.centre() || piece.ink.centre() < base.ink.left;
    (is_clear && gap < 0.6 && (highest..lowest).contains(&drop)).then_some(distance + (drop + 0.1).abs().min(1.0) / 3.0)
}

/// The lines that these pieces make, from top to bottom.
pub fn find(pool: &Pool, ids: &[Id]) -> Vec<Line> {
    let mut ids = ids.to_vec();
    ids.sort_by(|a, b| pool[*b].size.total_cmp(&pool[*a].size));
    let mut lines: Vec<Line> = Vec::new();
    let mut rest = &mut ids[..];
    while let Some(largest) = rest.first().map(|id| pool[*id].size) {
        let (alike, smaller) = rest.split_at_mut(rest.partition_point(|id| pool[*id].size >= 0.93 * largest).max(1));
        alike.sort_by(|a, b| pool[*a].left.total_cmp(&pool[*b].left));
        alike.iter().for_each(|id| place(pool, *id, &mut lines));
        rest = smaller;
    }
    for line in &mut lines {
        line.members.sort_by(|a, b| pool[*a].ink.centre().total_cmp(&pool[*b].ink.centre()));
    }
    lines
}

/// A few glyphs in larger type than the rest of their line would make all the rest look like scripts.
pub fn level(pool: &mut Pool, line: &Line) {
    if line.size < 1.1 * pool.body_size {
        return;
    }
    let is_usual = |id: &&Id| (0.9..1.1).contains(&(pool[**id].size / pool.body_size));
    let usual: Vec<Id> = line.members.iter().filter(is_usual).copied().collect();
    let larger: Vec<Id> = line.members.iter().copied().filter(|id| pool[*id].size >= 1.1 * pool.body_size).collect();
    let is_one_line = usual.iter().filter(|id| (pool[**id].baseline - pool[usual[0]].baseline).abs() < 0.5).count()
        > 2 * larger.len();
    if is_one_line {
        let (baseline, size) = (pool[usual[0]].baseline, pool[usual[0]].size);
        larger.into_iter().for_each(|id| (pool[id].baseline, pool[id].size) = (baseline, size));
    }
}

/// Adds a piece to the line that it fits best, or starts one. The lines stay in order.
fn place(pool: &Pool, id: Id, lines: &mut Vec<Line>) {
    let piece = &pool[id];
    let reach = if piece.size < SMALLER * pool.body_size { 6.0 * pool.body_size } else { 2.0 * piece.size };
    let from = lines.partition_point(|line| line.baseline < piece.baseline - reach);
    let near = lines[from..].iter_mut().take_while(|line| line.baseline < piece.baseline + reach);
    let fits = near.filter_map(|line| Some((line.misfit(pool, piece)?, line)));
    if let Some((_, line)) = fits.min_by(|a, b| a.0.total_cmp(&b.0)) {
        line.members.push(id);
        line.ink = line.ink.union(piece.ink);
    } else {
        let at = lines.partition_point(|line| line.baseline < piece.baseline);
        lines.insert(at, Line { members: vec![id], baseline: piece.baseline, size: piece.size, ink: piece.ink });
    }
}
