//! The pieces of a column that are not yet part of anything, indexed by their height on the page.

use crate::formats::pdf::geometry::Extent;
use crate::formats::pdf::limits;
use crate::formats::pdf::piece::{AXIS, Piece};
use crate::formats::{Area, Place};
use std::cell::Cell;

/// Points of height in one band of the index.
const BAND: f32 = 4.0;
const BANDS: usize = 1_024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Id(usize);

pub struct Pool {
    pieces: Vec<Piece>,
    taken: Vec<bool>,
    bands: Vec<Vec<Id>>,
    work: Cell<usize>,
    page: usize,
    /// The size of the document's running text.
    pub body_size: f32,
}

fn band(y: f32) -> usize {
    ((y / BAND) as usize).min(BANDS - 1)
}

impl std::ops::Index<Id> for Pool {
    type Output = Piece;

    fn index(&self, id: Id) -> &Piece {
        &self.pieces[id.0]
    }
}

impl std::ops::IndexMut<Id> for Pool {
    fn index_mut(&mut self, id: Id) -> &mut Piece {
        &mut self.pieces[id.0]
    }
}

impl Pool {
    pub fn new(pieces: Vec<Piece>, page: usize, body_size: f32) -> Self {
        let mut bands = vec![Vec::new(); BANDS];
        pieces.iter().enumerate().for_each(|(index, piece)| bands[band(piece.ink.middle())].push(Id(index)));
        Self { taken: vec![false; pieces.len()], pieces, bands, work: Cell::new(0), page, body_size }
    }

    pub fn place(&self, area: Area) -> Place {
        Place::Page { page: self.page, area }
    }

    /// Counts comparisons, and says whether there is budget for more.
    pub fn charge(&self, work: usize) -> bool {
        self.work.set(self.work.get().saturating_add(work));
        self.is_within_budget()
    }

    pub fn is_within_budget(&self) -> bool {
        self.work.get() < limits::LAYOUT_WORK
    }

    pub fn has(&self, id: Id) -> bool {
        !self.taken[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        (0..self.pieces.len()).map(Id).filter(|id| self.has(*id))
    }

    pub fn select(&self, test: impl Fn(&Piece) -> bool) -> Vec<Id> {
        self.ids().filter(|id| test(&self[*id])).collect()
    }

    /// The pieces whose ink has its middle between two heights.
    pub fn between(&self, top: f32, bottom: f32) -> impl Iterator<Item = Id> {
        let bands = self.bands.get(band(top)..=band(bottom)).unwrap_or_default();
        let ids = bands.iter().take_while(|band| self.charge(band.len() + 1)).flatten().copied();
        ids.filter(move |id| self.has(*id) && (top..=bottom).contains(&self[*id].ink.middle()))
    }

    /// The pieces whose ink has its very middle in `area`.
    pub fn within(&self, area: Area) -> Vec<Id> {
        self.between(area.top, area.bottom).filter(|id| area.holds(self[*id].ink)).collect()
    }

    pub fn add(&mut self, piece: Piece) -> Id {
        let id = Id(self.pieces.len());
        self.bands[band(piece.ink.middle())].push(id);
        self.pieces.push(piece);
        self.taken.push(false);
        id
    }

    pub fn remove(&mut self, id: Id) {
        self.taken[id.0] = true;
    }

    pub fn take(&mut self, id: Id) -> Piece {
        self.remove(id);
        self[id].clone()
    }

    pub fn take_all(&mut self, ids: &[Id]) -> Vec<Piece> {
        ids.iter().map(|id| self.take(*id)).collect()
    }

    pub fn copies(&self, ids: &[Id]) -> Vec<Piece> {
        ids.iter().map(|id| self[*id].clone()).collect()
    }

    /// The ordinary glyph beside `ink` that has its axis at the height `axis`: the largest, and then the nearest.
    pub fn neighbour(&self, ink: Area, axis: f32) -> Option<&Piece> {
        let beside = self.between(axis - self.body_size, axis + self.body_size).map(|id| &self[id]).filter(|piece| {
            (piece.axis() - axis).abs() < 0.16 * piece.size
                && (-0.2 * piece.size..3.0 * piece.size).contains(&piece.ink.gap_across(ink))
                && (piece.character().is_alphanumeric() || piece.is_one_of("=+-<>≤≥×·,.≈"))
        });
        let merit = |piece: &Piece| 20.0 * piece.size - piece.ink.gap_across(ink);
        beside.max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// Puts something that is centred on the axis onto the line of its neighbour.
    pub fn settled(&self, piece: Piece, axis: f32) -> Piece {
        let (baseline, size) = match self.neighbour(piece.ink, axis) {
            Some(neighbour) => (neighbour.baseline, neighbour.size),
            None => (axis + AXIS * piece.size, piece.size),
        };
        Piece { baseline, size, ..piece }
    }

    /// Bold type is sometimes made by printing a glyph twice.
    pub fn drop_overprinting(&mut self) {
        for index in 0..BANDS {
            let mut ids = std::mem::take(&mut self.bands[index]);
            ids.sort_by(|a, b| self[*a].ink.left.total_cmp(&self[*b].ink.left));
            for pair in ids.windows(2) {
                let (first, second) = (&self[pair[0]], &self[pair[1]]);
                let shift = second.ink.left - first.ink.left + (second.baseline - first.baseline).abs();
                if first.character() == second.character() && shift < 0.07 * first.size {
                    self.remove(pair[1]);
                }
            }
            self.bands[index] = ids;
        }
    }
}
