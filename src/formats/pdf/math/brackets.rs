//! Tall brackets: built from parts, drawn with lines, or one glyph that hangs from its baseline.

use super::pool::Pool;
use crate::formats::Area;
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::{Kind, Piece};

const PARTS: &str = "⎛⎝⎞⎠⎡⎣⎤⎦⎧⎨⎩⎫⎬⎭⎷|‖⌠⌡⌈⌉⌊⌋";

/// Makes one glyph of each stack of parts.
pub fn join_parts(pool: &mut Pool) {
    // A part may have been taken for the whole bracket that it resembles, or for nothing known.
    let mut parts = pool.select(|piece| piece.is_one_of(PARTS) || piece.is_one_of("\u{fffd}[]{}√"));
    parts.sort_by(|a, b| pool[*a].ink.top.total_cmp(&pool[*b].ink.top));
    for (index, &first) in parts.iter().enumerate() {
        if !pool.has(first) {
            continue;
        }
        let (mut stack, mut ink, em) = (vec![first], pool[first].ink, pool[first].size);
        for &next in parts[index + 1..].iter().filter(|id| pool.has(**id)) {
            let (last, part) = (&pool[stack[stack.len() - 1]], &pool[next]);
            if part.ink.top > ink.bottom + 0.12 * em || !pool.charge(1) || last.is_one_of("⎝⎠⎣⎦⎩⎭⎷") {
                break;
            }
            let is_below = part.ink.gap_across(last.ink) < 0.0 && part.ink.top > last.ink.top;
            if is_below && (last.is_one_of(PARTS) || part.is_one_of(PARTS)) && !part.is_one_of("⎛⎞⎡⎤⎧⎫") {
                stack.push(next);
                ink = ink.union(part.ink);
            }
        }
        if stack.len() > 1 {
            let parts = pool.take_all(&stack);
            let character = whole(&parts.iter().map(Piece::character).collect::<String>());
            let ink = around(parts.iter().map(|part| part.ink));
            let kind = Kind::Glyph { character, look: Default::default(), accent: None };
            pool.add(Piece { kind, ink, ..parts[0].clone() });
        }
    }
}

/// The bracket that these parts make.
fn whole(parts: &str) -> char {
    let has = |some: &str| parts.chars().any(|part| some.contains(part));
    // The ends of a brace are much like those of a parenthesis, so its middle is asked first.
    let wholes = [("⎷√", '√'), ("⎨{", '{'), ("⎬}", '}'), ("⎡⎣⌈⌊[", '['), ("⎤⎦⌉⌋]", ']'), ("⌠⌡", '∫')];
    let rounded = [("⎛⎝⎧⎩", '('), ("⎞⎠⎫⎭", ')'), ("\u{fffd}", '\u{fffd}'), ("‖", '‖')];
    match parts {
        "⎧⎭" => '{',
        "⎫⎩" => '}',
        _ => wholes.into_iter().chain(rounded).find(|(parts, _)| has(parts)).map_or('|', |(_, whole)| whole),
    }
}

/// Reads upright rules and tall narrow drawings as brackets, where they come in pairs or have serifs.
pub fn from_drawings(pool: &mut Pool, rules: &mut Vec<Area>, upright: &[Area], drawings: &mut Vec<Area>) {
    let em = pool.body_size;
    let twin = |of: Area, among: &[Area]| {
        let is_level = |other: &&Area| (other.top - of.top).abs() + (other.bottom - of.bottom).abs() < 1.0;
        among.iter().filter(is_level).filter(|other| other.gap_across(of) > 0.3 * em).copied().collect::<Vec<_>>()
    };
    for &stem in upright.iter().filter(|stem| (0.8 * em..20.0 * em).contains(&stem.height())) {
        if !pool.charge(rules.len() + upright.len()) {
            return;
        }
        let touching: Vec<Area> = rules.iter().filter(|rule| rule.grown(0.6).overlaps(stem)).copied().collect();
        let ink = around(touching.iter().copied().chain([stem]));
        if touching.len() == 2 && ink.width() < 0.7 * em {
            rules.retain(|rule| !touching.contains(rule));
            pool.add(Piece::sign(if ink.centre() > stem.centre() { '[' } else { ']' }, ink, em));
        } else if touching.is_empty()
            && (is_between_symbols(pool, stem)
                || twin(stem, upright).iter().any(|other| is_an_operand(pool, stem.union(*other))))
        {
            pool.add(Piece::sign('|', stem, em));
        }
    }
    let is_slender = |area: &Area| area.height() > 1.5 * em && area.width() < em.min(0.4 * area.height());
    let slender: Vec<Area> = drawings.iter().copied().filter(is_slender).take(200).collect();
    for &drawing in &slender {
        if let [other] = twin(drawing, &slender)[..] {
            pool.add(Piece::sign(if drawing.left < other.left { '(' } else { ')' }, drawing, em));
            drawings.retain(|area| *area != drawing);
        }
    }
}

fn is_between_symbols(pool: &Pool, stem: Area) -> bool {
    let em = pool.body_size;
    let touching =
        || pool.between(stem.top, stem.bottom).map(|id| pool[id].ink).filter(|ink| ink.gap_across(stem) < 0.35 * em);
    stem.height() < 3.0 * em && touching().any(|ink| ink.left < stem.left) && touching().any(|ink| ink.left > stem.left)
}

/// The sides of a table's cell have no sign beside them, as those of a determinant do.
fn is_an_operand(pool: &Pool, ink: Area) -> bool {
    pool.neighbour(ink, ink.middle()).is_some_and(|beside| beside.is_one_of("=+-<>≤≥"))
}

/// A stretched glyph is centred on the axis, and its own baseline and size say nothing of its line.
pub fn settle(pool: &mut Pool) {
    let body = pool.body_size;
    let is_stretched = |piece: &Piece| {
        let is_odd = piece.ink.height() > 1.06 * piece.size.min(1.1 * body)
            || (piece.ink.middle() - piece.axis()).abs() > 0.2 * piece.size;
        piece.is_one_of("()[]{}⟨⟩|‖/⌊⌋⌈⌉√") && is_odd
            || piece.is_one_of("∑∏∫∮")
            || piece.is_one_of("\u{fffd}∪∩") && piece.ink.height() > 1.1 * piece.size
    };
    for id in pool.select(is_stretched) {
        let piece = Piece { size: pool[id].size.min(body), ..pool[id].clone() };
        pool[id] = pool.settled(piece, pool[id].ink.middle());
    }
}
