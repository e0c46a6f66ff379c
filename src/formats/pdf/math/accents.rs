//! Marks that are printed over a glyph: accents, the stroke that negates a relation, and the shaft of an arrow.

use super::pool::{Id, Pool};
use crate::formats::layout::Accent;
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::{Kind, Piece};

pub fn attach(pool: &mut Pool) {
    for id in pool.select(|piece| piece.is_one_of("→⇒")) {
        join_shaft(pool, id);
    }
    for id in pool.select(|piece| piece.is_one_of("\u{338}/")) {
        negate(pool, id);
    }
    for id in pool.select(|piece| piece.is_one_of("˙¨ˆ˜ˇ\u{20d7}´`˘˚˝.·•∼→-∧") && piece.ink.height() < 0.5 * piece.size)
    {
        place_accent(pool, id);
    }
}

/// TeX makes a long arrow from a short one and a sign that overlaps it.
fn join_shaft(pool: &mut Pool, head: Id) {
    let ink = pool[head].ink;
    let is_shaft =
        |id: &Id| pool[*id].is_one_of("=-←⇐") && pool[*id].ink.left < ink.left && pool[*id].ink.gap_across(ink) < 0.0;
    let Some(shaft) = pool.between(ink.top, ink.bottom).find(is_shaft) else { return };
    let shaft = pool.take(shaft);
    pool[head].left = shaft.left;
    if let Kind::Glyph { character, .. } = &mut pool[head].kind
        && shaft.is_one_of("←⇐")
    {
        *character = if *character == '→' { '↔' } else { '⇔' };
    }
}

fn negate(pool: &mut Pool, stroke: Id) {
    let ink = pool[stroke].ink;
    let is_struck = |id: &Id| *id != stroke && (pool[*id].ink.centre() - ink.centre()).abs() < 0.2 * pool[*id].size;
    let Some(struck) = pool.within(ink).into_iter().filter(is_struck).find(|id| pool[*id].is_one_of("=∈≡<>≤≥⊂⊆∃→"))
    else {
        return;
    };
    pool.remove(stroke);
    if let Kind::Glyph { character, .. } = &mut pool[struck].kind {
        *character = unicode_normalization::char::compose(*character, '\u{338}').unwrap_or('\u{fffd}');
    }
}

fn place_accent(pool: &mut Pool, id: Id) {
    let mark = pool[id].clone();
    // A sign that has other uses must sit close on its letter, and off any line of its own.
    let is_only_an_accent = mark.is_one_of("˙¨ˆ˜ˇ\u{20d7}´`˘˚˝");
    let reach = if mark.is_one_of("-.") { 0.3 } else { 0.45 };
    let is_under = |other: &Id| {
        let base = &pool[*other];
        base.character().is_alphanumeric()
            && (-0.12..reach).contains(&((base.ink.top - mark.ink.bottom) / base.size))
            && -base.ink.gap_across(mark.ink) > 0.35 * base.ink.width().min(mark.ink.width()) - 0.03 * base.size
            && (is_only_an_accent || base.size >= 0.95 * mark.size.min(pool.body_size))
    };
    let mut bases: Vec<Id> =
        pool.between(mark.ink.bottom, mark.ink.bottom + mark.size.max(pool.body_size)).filter(is_under).collect();
    let is_in_a_line = |other: Id| {
        other != id && pool[other].ink.gap_across(mark.ink) < 0.35 * mark.size && {
            (pool[other].baseline - mark.baseline).abs() < 0.02 * mark.size
                && pool[other].ink.bottom > mark.baseline - 0.3 * mark.size
        }
    };
    if bases.is_empty()
        || !is_only_an_accent && pool.between(mark.baseline - mark.size, mark.baseline).any(is_in_a_line)
    {
        return;
    }
    pool.remove(id);
    let accent = match mark.character() {
        '˙' | '.' | '·' | '•' => Accent::Dot,
        '¨' => Accent::DoubleDot,
        'ˆ' | '∧' => Accent::Hat,
        '˜' | '∼' => Accent::Tilde,
        'ˇ' | '˘' => Accent::Check,
        '-' => Accent::Bar,
        '\u{20d7}' | '→' => Accent::Arrow,
        // The others belong to words.
        _ => return,
    };
    if mark.ink.width() > 0.9 * mark.size && bases.len() > 1 {
        return cover(pool, accent, &mark, &bases);
    }
    let off_centre = |id: &Id| (pool[*id].ink.centre() + 0.08 * mark.size - mark.ink.centre()).abs();
    bases.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    let base = &mut pool[bases[0]];
    base.ink.top = base.ink.top.min(mark.ink.top);
    if let Kind::Glyph { accent: own, .. } = &mut base.kind {
        *own = Some(if *own == Some(Accent::Dot) && accent == Accent::Dot { Accent::DoubleDot } else { accent });
    }
}

/// Puts a wide accent, or a bar, over several glyphs.
pub fn cover(pool: &mut Pool, accent: Accent, mark: &Piece, bases: &[Id]) {
    let mut bases = pool.take_all(bases);
    bases.sort_by(|a, b| a.left.total_cmp(&b.left));
    let Some(first) = bases.first() else { return };
    let ink = around(bases.iter().map(|base| base.ink)).union(mark.ink);
    let right = bases.iter().map(|base| base.right).fold(first.right, f32::max);
    let kind = match first.kind {
        Kind::Glyph { character, look, accent: None } if bases.len() == 1 => {
            Kind::Glyph { character, look, accent: Some(accent) }
        }
        _ => Kind::Built([crate::formats::layout::Node::Accent { accent, base: super::row(&bases) }].into()),
    };
    pool.add(Piece { kind, ink, right, ..first.clone() });
}
