//! What is printed in a formula but found no place in it. The formula has to say so, or it would be read without it.

use super::lines::Line;
use super::number::Numbered;
use super::pool::{Id, Pool};
use crate::formats::Area;
use crate::formats::pdf::geometry::Extent;
use crate::formats::pdf::piece::Piece;

/// Keeps the place of drawings or pictures that stand among the symbols of a formula.
pub fn add_unread(pool: &mut Pool, areas: &[Area], what: &str) {
    let em = pool.body_size;
    for &area in areas.iter().filter(|area| area.height() < 4.0 * em && area.width() > 0.15 * em) {
        let is_beside = |id: Id| {
            let piece = &pool[id];
            let is_symbol = piece.is_one_of("=+<>≤≥") || piece.look().mathematical;
            let is_letter_sized = area.width() < 1.5 * em;
            piece.ink.gap_across(area)
                < em * if is_symbol {
                    1.0
                } else if is_letter_sized {
                    0.6
                } else {
                    0.0
                }
        };
        let is_in_a_formula = pool.between(area.top - 0.3 * em, area.bottom + 0.3 * em).any(is_beside);
        // A frame or a highlight around glyphs is no part of them.
        let is_a_frame = || {
            pool.within(area)
                .iter()
                .map(|id| pool[*id].ink)
                .reduce(Area::union)
                .is_some_and(|held| area.grown(0.1 * em).union(held) == area.grown(0.1 * em))
        };
        if is_in_a_formula && !is_a_frame() {
            pool.add(pool.settled(Piece::unread(what, area, em), area.middle()));
        }
    }
}

/// Moves each line of a few symbols that clings to a longer line into that one, as unread.
pub fn absorb(pool: &mut Pool, lines: &mut Vec<Line>) {
    for at in (0..lines.len()).rev() {
        if !is_fragment(pool, &lines[at]) {
            continue;
        }
        let near = (at.saturating_sub(2)..lines.len().min(at + 3))
            .filter(|other| lines[*other].members.len() > lines[at].members.len() / 2 && *other != at);
        let distance = |other: &usize| (lines[*other].axis() - lines[at].axis()).abs();
        let hosts = near.filter(|other| !is_fragment(pool, &lines[*other]) && clings(pool, &lines[at], &lines[*other]));
        let Some(host) = hosts.min_by(|a, b| distance(a).total_cmp(&distance(b))) else { continue };
        let stray = lines.remove(at);
        let host = &mut lines[host - usize::from(host > at)];
        let groups: Vec<Area> = stray
            .members
            .chunk_by(|a, b| pool[*a].space_before(&pool[*b]) < 0.5)
            .map(|group| pool[group[0]].ink)
            .collect();
        for ink in groups {
            let piece = Piece::unread("a symbol that is off its line", ink, host.size);
            host.members.push(pool.add(Piece { baseline: host.baseline, ..piece }));
        }
        host.members.sort_by(|a, b| pool[*a].ink.centre().total_cmp(&pool[*b].ink.centre()));
    }
}

/// A line with no word, no relation and no number of an equation.
fn is_fragment(pool: &Pool, line: &Line) -> bool {
    let is_word = |four: &[Id]| {
        four.iter().all(|id| pool[*id].character().is_ascii_lowercase())
            && pool[four[0]].space_before(&pool[four[3]]) < 1.7
    };
    line.members.len() <= 24
        && !line.members.iter().any(|id| pool[*id].is_one_of("=<>≤≥∈") || pool[*id].ink.height() > 2.6 * line.size)
        && !line.members.windows(4).any(is_word)
        && Numbered::of(&pool.copies(&line.members)).number.is_none()
}

/// Whether the stray is too close to the host to be the next line.
fn clings(pool: &Pool, stray: &Line, host: &Line) -> bool {
    let is_close = |id: &Id| {
        let piece = &pool[*id];
        let reach = piece.ink.grown(0.6 * host.size);
        stray.members.iter().any(|other| reach.overlaps(pool[*other].ink))
    };
    let is_small = stray.size < 0.8 * host.size;
    (stray.baseline - host.baseline).abs() < host.size * if is_small { 1.0 } else { 0.8 }
        && host.members.iter().any(is_close)
}
