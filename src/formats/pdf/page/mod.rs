//! The plan of the pages: what is furniture or a figure, and where the columns are.

mod columns;
mod figures;
mod furniture;
mod runs;

use super::content::Sheet;
use super::fonts::Sort;
use super::geometry::{Extent, commonest};
use super::paths::Strokes;
use super::piece::{Piece, pieces};
use crate::formats::Area;
use runs::Run;

/// A part of a page that is read from top to bottom.
pub struct Column {
    pub pieces: Vec<Piece>,
    pub strokes: Strokes,
    pub margins: Margins,
}

/// Where full lines of text start and end.
#[derive(Clone, Copy, Debug)]
pub struct Margins {
    pub left: f32,
    pub right: f32,
}

pub struct Plan {
    /// For each page, the runs that are part of the text.
    runs: Vec<Vec<Run>>,
    /// For each page, the gutters that its own text shows.
    gutters: Vec<Vec<f32>>,
    /// The size of the running text.
    pub body_size: f32,
}

impl Plan {
    pub fn of(sheets: &[Sheet], sorts: &[Sort]) -> Self {
        let mut runs: Vec<Vec<Run>> = sheets.iter().map(|sheet| runs::find(&pieces(&sheet.marks, sorts))).collect();
        let sizes = |wanted: fn(&&Run) -> bool| runs.iter().flatten().filter(wanted).map(|run| run.size).collect();
        let commonest_size = commonest(sizes(|run| run.is_prose()), 0.2).or_else(|| commonest(sizes(|_| true), 0.2));
        let body_size = commonest_size.map_or(10.0, |(size, _)| size);
        furniture::remove(&mut runs, sheets);
        runs.iter_mut().zip(sheets).for_each(|(runs, sheet)| figures::remove_labels(runs, &sheet.strokes, body_size));
        let gutters = runs.iter().map(|runs| columns::gutters(runs)).collect();
        Self { runs, gutters, body_size }
    }

    /// The columns of a page, in reading order.
    pub fn columns(&self, index: usize, sheet: &Sheet, sorts: &[Sort]) -> Vec<Column> {
        let (all, runs) = (pieces(&sheet.marks, sorts), &self.runs[index]);
        let figures = figures::find(&sheet.strokes, runs, self.body_size);
        let page = Area { left: 0.0, top: 0.0, right: sheet.width, bottom: sheet.height }.grown(50.0);
        let regions = columns::regions(page, runs, &sheet.strokes.horizontal, &self.gutters_of(index));
        let home = |area: Area| regions.iter().position(|region| region.holds(area));
        let column = |(number, region): (usize, &Area)| {
            let is_here = |area: Area| home(area) == Some(number) && !figures.iter().any(|figure| figure.holds(area));
            let own = runs.iter().filter(|run| home(run.ink) == Some(number));
            Column {
                pieces: own.flat_map(|run| &all[run.pieces.clone()]).cloned().collect(),
                strokes: sheet.strokes.select(is_here),
                margins: self.margins(index, *region),
            }
        };
        regions.iter().enumerate().map(column).collect()
    }

    /// Pages that are laid out like this one, the nearest first. Facing pages may differ.
    fn pages_like(&self, index: usize) -> impl Iterator<Item = usize> {
        [0, -2, 2, -4, 4]
            .into_iter()
            .filter_map(move |step| index.checked_add_signed(step))
            .filter(|page| *page < self.runs.len())
    }

    /// A page of formulas has too little text to show its gutter, and takes that of a page near it.
    fn gutters_of(&self, index: usize) -> Vec<f32> {
        let near = self.pages_like(index).chain([index.saturating_sub(1), (index + 1).min(self.runs.len() - 1)]);
        let fits = |page: &usize| {
            *page == index || self.gutters[*page].iter().all(|x| columns::is_open(&self.runs[index], *x))
        };
        near.filter(fits).map(|page| self.gutters[page].clone()).find(|gutters| !gutters.is_empty()).unwrap_or_default()
    }

    fn margins(&self, index: usize, region: Area) -> Margins {
        let mut lines: Vec<Area> = Vec::new();
        for page in self.pages_like(index) {
            if lines.len() < 12 {
                let prose = self.runs[page].iter().filter(|run| run.is_prose()).map(|run| run.ink);
                lines.extend(prose.filter(|ink| ink.left > region.left - 2.0 && ink.right < region.right + 2.0));
            }
        }
        let mut rights: Vec<f32> = lines.iter().map(|ink| ink.right).collect();
        rights.sort_by(f32::total_cmp);
        let left = commonest(lines.iter().map(|ink| ink.left).collect(), 2.0).map_or(region.left, |(left, _)| left);
        Margins { left, right: rights.get(rights.len() * 4 / 5).copied().unwrap_or(region.right) }
    }
}
