//! Lying braces, which put a remark under or over a term. Neither they nor the remark are part of the formula.

use super::lines::{self, SMALLER};
use super::pool::{Id, Pool};
use crate::formats::Area;
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::Piece;

pub fn remove(pool: &mut Pool, rules: &mut Vec<Area>) {
    let is_tip = |piece: &Piece| {
        let is_flat = piece.ink.height() < 0.36 * piece.size && piece.ink.width() > 1.3 * piece.ink.height();
        piece.is_one_of("⏟⏞︸︷") || piece.character() == '\u{fffd}' && is_flat
    };
    let mut tips = pool.select(is_tip);
    tips.sort_by(|a, b| pool[*a].ink.left.total_cmp(&pool[*b].ink.left));
    for &first in &tips {
        if !pool.has(first) || !pool.charge(tips.len() * rules.len()) {
            continue;
        }
        let (mut parts, mut brace, em) = (vec![first], pool[first].ink, pool[first].size);
        let meets = |brace: Area, other: Area| brace.grown(0.1 * em).overlaps(other) && other.right > brace.right;
        loop {
            if let Some(&tip) = tips.iter().find(|id| pool.has(**id) && meets(brace, pool[**id].ink)) {
                brace = brace.union(pool[tip].ink);
                parts.push(tip);
            } else if let Some(rule) = rules.iter().find(|rule| meets(brace, **rule) && rule.left > brace.left) {
                brace = brace.union(*rule);
            } else {
                break;
            }
        }
        if parts.len() >= 3 || pool[first].is_one_of("⏟⏞") && brace.width() > 0.6 * em || brace.width() > 1.5 * em {
            pool.take_all(&parts);
            rules.retain(|rule| !brace.holds(*rule));
            remove_remark(pool, brace, em);
        }
    }
}

/// The remark is the small type that is centred on the brace, just below it or else just above.
fn remove_remark(pool: &mut Pool, brace: Area, em: f32) {
    let wide = brace.grown(6.0 * em);
    for (top, bottom) in [(brace.bottom, brace.bottom + em), (brace.top - em, brace.top)] {
        let zone = Area { top, bottom, ..wide };
        let near = pool.within(zone);
        if near.iter().any(|id| pool[*id].size >= SMALLER * em && pool[*id].ink.gap_across(brace) < 0.0) {
            continue;
        }
        let small: Vec<_> = near.into_iter().filter(|id| pool[*id].size < SMALLER * em).collect();
        for line in lines::find(pool, &small) {
            let is_centred =
                |run: &&[Id]| (around(run.iter().map(|id| pool[*id].ink)).centre() - brace.centre()).abs() < 0.5 * em;
            if let Some(remark) = line.members.chunk_by(|a, b| pool[*a].space_before(&pool[*b]) < 0.5).find(is_centred)
            {
                pool.take_all(remark);
                return;
            }
        }
    }
}
