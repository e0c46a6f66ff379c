//! Columns of text, and the titles, tables and formulas that run across them.

use super::runs::Run;
use crate::formats::Area;
use crate::formats::pdf::geometry::{Extent, commonest};

/// Where a page has a strip of white with lines of text ending on its left and starting on its right.
pub fn gutters(runs: &[Run]) -> Vec<f32> {
    let prose: Vec<&Run> = runs.iter().filter(|run| run.is_prose()).collect();
    let mut starts: Vec<f32> = prose.iter().map(|run| run.ink.left).collect();
    let mut found: Vec<f32> = Vec::new();
    for _ in 0..6 {
        let Some((start, starting @ 2..)) = commonest(starts.clone(), 2.0) else { break };
        starts.retain(|other| (other - start).abs() > 4.0);
        let x = start - 4.0;
        let beside: Vec<&&Run> = prose.iter().filter(|run| (run.ink.left - start).abs() < 2.0).collect();
        let is_level = |run: &Run| beside.iter().any(|other| (other.baseline - run.baseline).abs() < 8.0 * run.size);
        let ending: Vec<&&Run> = prose.iter().filter(|run| (x - 5.0 * run.size..x).contains(&run.ink.right)).collect();
        let is_plain = starting >= 4 && ending.iter().filter(|run| is_level(run)).count() >= 3;
        let is_uncrossed =
            ending.len() >= 2 && 4 * prose.iter().filter(|run| crosses(run.ink, x)).count() <= ending.len();
        if (is_plain || is_uncrossed) && found.iter().all(|other| (other - x).abs() > 80.0) {
            found.push(x);
        }
    }
    found.sort_by(f32::total_cmp);
    found
}

fn crosses(ink: Area, x: f32) -> bool {
    ink.left < x - 1.0 && ink.right > x + 1.0
}

/// Whether a gutter that another page has could be on this one: there is much on each side, and little across it.
pub fn is_open(runs: &[Run], x: f32) -> bool {
    let glyphs = |test: &dyn Fn(Area) -> bool| {
        runs.iter().filter(|run| test(run.ink)).map(|run| run.pieces.len()).sum::<usize>()
    };
    let (left, across) = (glyphs(&|ink| ink.right <= x + 1.0), glyphs(&|ink| crosses(ink, x)));
    let starts_beside = runs.iter().filter(|run| run.is_prose() && (x..x + 8.0).contains(&run.ink.left)).count();
    across * 8 < left || starts_beside >= 2
}

/// A band of the page that has white paper above and below it.
struct Slab {
    top: f32,
    bottom: f32,
    is_across: bool,
}

/// Cuts `area` at the gutters into regions, in reading order.
pub fn regions(area: Area, runs: &[Run], rules: &[Area], gutters: &[f32]) -> Vec<Area> {
    let Some((&x, further)) = gutters.split_first() else { return vec![area] };
    let inside: Vec<&Run> = runs.iter().filter(|run| area.holds(run.ink)).collect();
    let mut bands = bands(slabs(&inside, rules, area, x));
    // Short lines of a wide formula or table may miss the gutter by chance.
    let is_only_band = bands.len() == 1;
    for band in bands.iter_mut().filter(|band| !band.is_across && !is_only_band) {
        let prose =
            || inside.iter().filter(|run| (band.top..band.bottom).contains(&run.ink.middle()) && run.is_prose());
        let hugs = prose().any(|run| (x..x + 8.0).contains(&run.ink.left) || (x - 40.0..x).contains(&run.ink.right));
        band.is_across = !hugs && band.bottom - band.top < 200.0;
    }
    let bands = self::bands(bands);
    let mut found = Vec::new();
    for (index, band) in bands.iter().enumerate() {
        let top = if index == 0 { area.top } else { (bands[index - 1].bottom + band.top) / 2.0 };
        let bottom = bands.get(index + 1).map_or(area.bottom, |next| (band.bottom + next.top) / 2.0);
        if band.is_across {
            found.extend(regions(Area { top, bottom, ..area }, runs, rules, further));
        } else {
            found.push(Area { top, bottom, right: x, ..area });
            found.extend(regions(Area { top, bottom, left: x, ..area }, runs, rules, further));
        }
    }
    found
}

fn slabs(runs: &[&Run], rules: &[Area], area: Area, x: f32) -> Vec<Slab> {
    // A formula that is too long for its column juts into the gutter, but does not reach far into the next.
    let is_across = |ink: Area| crosses(ink, x) && (ink.right > x + 14.0 || ink.left > x - 60.0);
    let mut inks: Vec<Area> =
        runs.iter().map(|run| run.ink).chain(rules.iter().copied().filter(|rule| area.holds(*rule))).collect();
    inks.sort_by(|a, b| a.top.total_cmp(&b.top));
    let mut slabs: Vec<Slab> = Vec::new();
    for ink in inks {
        match slabs.last_mut() {
            Some(slab) if ink.top < slab.bottom + 0.5 => {
                slab.bottom = slab.bottom.max(ink.bottom);
                slab.is_across |= is_across(ink);
            }
            _ => slabs.push(Slab { top: ink.top, bottom: ink.bottom, is_across: is_across(ink) }),
        }
    }
    slabs
}

/// Joins neighbours of one kind.
fn bands(mut slabs: Vec<Slab>) -> Vec<Slab> {
    slabs.dedup_by(|next, band| {
        let is_alike = next.is_across == band.is_across;
        band.bottom = if is_alike { next.bottom } else { band.bottom };
        is_alike
    });
    slabs
}
