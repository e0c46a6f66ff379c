//! Limits that are set below and above a sum, a product or a word such as `lim`.

use super::lines::{self, SMALLER};
use super::pool::{Id, Pool};
use super::row;
use crate::formats::Area;
use crate::formats::layout::Node;
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::{Kind, Piece};

const WORDS: [&str; 9] = ["argmax", "argmin", "limsup", "liminf", "lim", "max", "min", "sup", "inf"];

pub fn attach_limits(pool: &mut Pool, rules: &[Area]) {
    let ids: Vec<Id> = pool.ids().collect();
    let is_joined = |at: usize| {
        let pair = ids.get(at.wrapping_sub(1)).zip(ids.get(at)).map(|(a, b)| (&pool[*a], &pool[*b]));
        pair.is_some_and(|(a, b)| {
            a.character().is_lowercase() && b.character().is_lowercase() && a.space_before(b).abs() < 0.1
        })
    };
    let word_at = |at: usize| {
        let spells = |word: &&&str| ids[at..].iter().take(word.len()).map(|id| pool[*id].character()).eq(word.chars());
        let end = at + WORDS.iter().find(spells)?.len();
        (!is_joined(end)).then(|| ids[at..end].to_vec())
    };
    let mut operators: Vec<Vec<Id>> = (0..ids.len())
        .filter(|at| matches!(pool[ids[*at]].character(), 'a' | 'l' | 'm' | 's' | 'i') && !is_joined(*at))
        .filter_map(word_at)
        .collect();
    operators.extend(pool.select(|piece| piece.is_one_of("∑∏∫∪∩Σ")).into_iter().map(|id| vec![id]));
    for operator in operators {
        if operator.iter().all(|id| pool.has(*id)) {
            attach(pool, &operator, rules);
        }
    }
}

fn attach(pool: &mut Pool, operator: &[Id], rules: &[Area]) {
    let (ink, em) = (around(operator.iter().map(|id| pool[*id].ink)), pool[operator[0]].size);
    let below = limit(pool, rules, ink, Area { top: ink.bottom, bottom: ink.bottom + 0.9 * em, ..ink }, em);
    let above = limit(pool, rules, ink, Area { top: ink.top - 0.9 * em, bottom: ink.top, ..ink }, em);
    if below.is_empty() {
        return;
    }
    let (base, below) = (pool.take_all(operator), pool.take_all(&below));
    let above = if operator.len() == 1 { pool.take_all(&above) } else { Vec::new() };
    let mut nodes = row(&base);
    nodes.push(Node::Scripts { below: row(&below), above: row(&above) });
    let whole = around(below.iter().chain(&above).map(|piece| piece.ink)).union(ink);
    pool.add(Piece {
        kind: Kind::Built(nodes.into()),
        ink: whole,
        left: whole.left,
        right: whole.right,
        ..base[0].clone()
    });
}

/// The unbroken line of small glyphs in `zone` that is centred on the operator.
fn limit(pool: &Pool, rules: &[Area], operator: Area, zone: Area, em: f32) -> Vec<Id> {
    let wide = Area { left: zone.left - 2.5 * em, right: zone.right + 2.5 * em, ..zone };
    let small: Vec<Id> = pool.within(wide).into_iter().filter(|id| pool[*id].size < SMALLER * em).collect();
    for line in lines::find(pool, &small) {
        for run in line.members.chunk_by(|a, b| pool[*a].space_before(&pool[*b]) < 0.33) {
            let ink = around(run.iter().map(|id| pool[*id].ink));
            // Half of a small fraction on the next line may be there by chance.
            let is_its_bar =
                |rule: &Area| rule.overlaps(ink.grown(0.3 * em)) && (rule.centre() - ink.centre()).abs() < 0.12 * em;
            if pool.charge(rules.len())
                && !rules.iter().any(is_its_bar)
                && (ink.centre() - operator.centre()).abs() < 0.3 * em
                && ink.overlaps(operator.grown(0.5 * em))
            {
                return run.to_vec();
            }
        }
    }
    Vec::new()
}
