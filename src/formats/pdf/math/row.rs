//! Reads one line of pieces as a formula: bases, their scripts, words and wide spaces.

use super::lines::SMALLER;
use crate::formats::layout::{Accent, Glyph, Node, Row, Style};
use crate::formats::pdf::fonts::{Face, Look};
use crate::formats::pdf::geometry::commonest;
use crate::formats::pdf::piece::{AXIS, Kind, Piece};
use crate::formats::pdf::{limits, words};
use unicode_normalization::UnicodeNormalization;

/// The least space that is a gap, in ems.
const GAP: f32 = 0.8;
const RELATIONS: &str = "=<>≤≥≠≈≡≃≅≜∈→";

/// A piece on the baseline, and the scripts that follow it. Scripts at the start of a line have no base.
#[derive(Clone, Copy)]
pub struct Atom<'p> {
    pub base: Option<&'p Piece>,
    pub scripts: &'p [Piece],
    /// The white space before it, in ems.
    pub space: f32,
    baseline: f32,
}

impl Atom<'_> {
    pub fn character(&self) -> char {
        self.base.map_or('\0', Piece::character)
    }

    pub fn len(&self) -> usize {
        usize::from(self.base.is_some()) + self.scripts.len()
    }
}

/// The baseline of a line, and the size of its largest type.
fn main_type(pieces: &[Piece]) -> (f32, f32) {
    // Punctuation is often in the larger type of the text around a formula.
    let telling = || pieces.iter().filter(|piece| !piece.is_one_of(",.;:•*′"));
    let Some(size) = telling().map(|piece| piece.size).reduce(f32::max) else {
        return pieces.first().map_or((0.0, 1.0), |only| (only.baseline, only.size));
    };
    let baselines: Vec<f32> =
        telling().filter(|piece| piece.size >= SMALLER * size).map(|piece| piece.baseline).collect();
    let first = baselines[0];
    let like_the_first = baselines.iter().filter(|other| (**other - first).abs() < 0.05 * size).count();
    let most = (3 * like_the_first < baselines.len()).then(|| commonest(baselines, 0.05 * size)).flatten();
    (most.map_or(first, |(baseline, _)| baseline), size)
}

/// Cuts a line, which is in order from left to right, into atoms.
pub fn atoms(pieces: &[Piece]) -> Vec<Atom<'_>> {
    let (baseline, size) = main_type(pieces);
    let mut atoms: Vec<Atom> = Vec::with_capacity(pieces.len());
    let mut reached = pieces.first().map_or(0.0, |piece| piece.left);
    for (index, piece) in pieces.iter().enumerate() {
        let base = atoms.last().and_then(|atom| atom.base);
        // Formulas that were pasted into a line each have a baseline of their own.
        let near = base.filter(|base| (base.baseline - baseline).abs() < 0.3 * size && !base.is_one_of(",.;:"));
        let (level, em) = near.map_or((baseline, size), |base| (base.baseline, base.size));
        let (shift, space) = ((piece.baseline - level).abs() / em, (piece.left - reached) / em);
        let is_shifted = if piece.size < SMALLER * em {
            // A raised script of a lowered one comes back to about the baseline.
            let before = atoms.last().and_then(|atom| atom.scripts.last());
            shift > 0.045
                || before.is_some_and(|before| piece.size < SMALLER * before.size || piece.baseline == before.baseline)
                    && space < 0.2
        } else {
            // The smallest type has scripts of its own size.
            let is_index = space < 0.1
                && piece.character().is_alphanumeric()
                && base.is_some_and(|base| base.character().is_alphabetic());
            shift.min((piece.baseline - baseline).abs() / em) > if is_index { 0.12 } else { 0.24 }
        };
        let is_script = is_shifted && space < 1.0 && !piece.is_centred_on(level - AXIS * em, em);
        match atoms.last_mut() {
            Some(atom) if is_script => atom.scripts = &pieces[index - atom.scripts.len()..=index],
            _ if is_script => atoms.push(Atom { base: None, scripts: &pieces[index..=index], space, baseline }),
            _ => atoms.push(Atom { base: Some(piece), scripts: &[], space, baseline: piece.baseline }),
        }
        reached = reached.max(piece.right);
    }
    atoms
}

pub fn row(pieces: &[Piece]) -> Row {
    nested(pieces, 0)
}

/// A whole line of a display. There, space before a sign outside all brackets only lines up the terms.
pub fn display_row(pieces: &[Piece]) -> Row {
    let mut nodes = row(pieces).into_iter().peekable();
    let (mut kept, mut depth) = (Row::new(), 0i32);
    while let Some(node) = nodes.next() {
        depth += match node.character() {
            Some('(' | '[') => 1,
            Some(')' | ']') => -1,
            _ => 0,
        };
        let follows_a_stop = kept.last().and_then(Node::character).is_some_and(|last| ",;.".contains(last));
        let leads_to_minus = nodes.peek().and_then(Node::character) == Some('-');
        if !(node == Node::Gap && depth <= 0 && leads_to_minus && !follows_a_stop) {
            kept.push(node);
        }
    }
    kept
}

fn nested(pieces: &[Piece], depth: usize) -> Row {
    if depth > limits::NESTING {
        return vec![Node::Unread("scripts that are nested too deeply".to_string())];
    }
    let atoms = atoms(pieces);
    let (mut nodes, mut at) = (Row::new(), 0);
    while let Some(first) = atoms.get(at) {
        if at > 0
            && (is_gap(&atoms[at - 1], first) || parts_two_statements(&atoms, at) || parts_two_entries(&atoms, at))
        {
            nodes.push(Node::Gap);
        }
        let run = &atoms[at..at + words::run_length(&atoms[at..]).max(1)];
        if words::is_set_as_text(&atoms, at..at + run.len()) {
            push_word(&mut nodes, &words::spelling(run));
        } else {
            run.iter().filter_map(|atom| atom.base).for_each(|base| push_piece(&mut nodes, base));
        }
        join_dots(&mut nodes);
        push_scripts(&mut nodes, &run[run.len() - 1], depth);
        at += run.len();
    }
    nodes
}

/// Space around a relation, or after any operator, is alignment and parts nothing.
fn is_gap(before: &Atom, after: &Atom) -> bool {
    let (last, next) = (before.character(), after.character());
    let parts_two_numbers =
        last.is_ascii_digit() && before.scripts.is_empty() && next.is_ascii_digit() && after.space > 0.24;
    let is_operator = |sign: char| RELATIONS.contains(sign) || "+×·".contains(sign);
    parts_two_numbers
        || after.space >= GAP
            && !is_operator(last)
            && !is_operator(next)
            && !"-([".contains(last)
            && !")],.".contains(next)
}

/// A smaller space is a gap too, if it stands between two operands and has an equation on each side.
fn parts_two_statements(atoms: &[Atom], at: usize) -> bool {
    let is_operand =
        |atom: &Atom, bracket: char| atom.character().is_alphanumeric() || ['\0', bracket].contains(&atom.character());
    let is_relation = |atom: &Atom| RELATIONS.contains(atom.character());
    atoms[at].space > 0.4
        && is_operand(&atoms[at - 1], ')')
        && is_operand(&atoms[at], '\0')
        && atoms[..at].iter().any(is_relation)
        && atoms[at + 1..].iter().take(5).any(is_relation)
}

/// The entries of a row vector may be closer than a gap.
fn parts_two_entries(atoms: &[Atom], at: usize) -> bool {
    let is_operand = |atom: &Atom| atom.character().is_alphanumeric();
    let opening = || atoms[..at].iter().rev().map(Atom::character).find(|sign| "()[]=".contains(*sign));
    atoms[at].space > 0.38 && is_operand(&atoms[at - 1]) && is_operand(&atoms[at]) && opening() == Some('[')
}

fn join_dots(nodes: &mut Row) {
    for (dot, dots) in [('·', '⋯'), ('.', '…')] {
        if nodes.len() >= 3 && nodes[nodes.len() - 3..].iter().all(|node| node.character() == Some(dot)) {
            nodes.truncate(nodes.len() - 3);
            nodes.push(Node::glyph(dots));
        }
    }
}

fn push_word(nodes: &mut Row, word: &str) {
    match nodes.last_mut() {
        Some(Node::Text(text)) if !words::is_function(word) && !words::is_function(text) => {
            *text = format!("{text} {word}")
        }
        _ => nodes.push(Node::Text(word.to_string())),
    }
}

fn push_piece(nodes: &mut Row, piece: &Piece) {
    match piece.kind {
        Kind::Built(ref built) => nodes.extend_from_slice(built),
        Kind::Glyph { character: '\u{fffd}', .. } => {
            nodes.push(Node::Unread("a sign that could not be named".to_string()))
        }
        Kind::Glyph { character: '⎛'..='⎭' | '⎷' | '⏟' | '\u{338}', .. } => {
            nodes.push(Node::Unread("a part of a tall or wide bracket".to_string()));
        }
        Kind::Glyph { character, look, accent } => {
            let (character, own_accent) = without_accent(character);
            let accented = |base: Node, accent: Accent| Node::Accent { accent, base: vec![base] };
            nodes.push(own_accent.into_iter().chain(accent).fold(glyph(character, look), accented));
        }
    }
}

fn glyph(character: char, look: Look) -> Node {
    let style = match look.face {
        _ if !character.is_alphabetic() => Style::Usual,
        Face::Script => Style::Script,
        Face::Blackboard => Style::Blackboard,
        Face::Bold | Face::BoldItalic => Style::Bold,
        Face::Upright if character.is_ascii() => Style::Upright,
        Face::Upright | Face::Italic => Style::Usual,
    };
    let character = match character {
        '’' | '\'' | '´' | 'ʼ' => '′',
        'ı' => 'i',
        'ˆ' => '^',
        '—' => '-',
        other => other,
    };
    Node::Glyph(Glyph { character, style, guessed: look.guessed })
}

/// Takes a letter such as Ṡ apart.
fn without_accent(character: char) -> (char, Option<Accent>) {
    use Accent::{Bar, Check, Dot, DoubleDot, Hat, Tilde};
    if character.is_ascii() {
        return (character, None);
    }
    let parts: Vec<char> = character.nfd().collect();
    let accent = [Dot, DoubleDot, Bar, Hat, Tilde, Check].into_iter().find(|accent| parts[1..] == [accent.mark()]);
    (if accent.is_some() { parts[0] } else { character }, accent)
}

/// Parts the scripts into the lowered and the raised. A script's own scripts go with the nearest before them.
fn push_scripts(nodes: &mut Row, atom: &Atom, depth: usize) {
    if atom.scripts.is_empty() {
        return;
    }
    let largest = atom.scripts.iter().map(|piece| piece.size).fold(0.0, f32::max);
    let (mut below, mut above): (Vec<Piece>, Vec<Piece>) = (Vec::new(), Vec::new());
    for piece in atom.scripts {
        let distance = |side: &[Piece]| {
            let parent = side.iter().rev().find(|parent| parent.size >= SMALLER * largest)?;
            Some((parent.baseline - piece.baseline).abs())
                .filter(|far| *far < 0.6 * largest && piece.left > parent.ink.left)
        };
        let is_raised = match (distance(&below), distance(&above)) {
            (None, None) => piece.baseline < atom.baseline,
            _ if piece.size >= SMALLER * largest => piece.baseline < atom.baseline,
            (to_below, to_above) => to_above.unwrap_or(f32::MAX) < to_below.unwrap_or(f32::MAX),
        };
        if is_raised { &mut above } else { &mut below }.push(piece.clone());
    }
    let primes = above.iter().take_while(|piece| piece.is_one_of("′’'´")).count();
    let (below, raised) = (nested(&below, depth + 1), nested(&above[primes..], depth + 1));
    if !below.is_empty() || !raised.is_empty() {
        nodes.push(Node::Scripts { below, above: raised });
    }
    above[..primes].iter().for_each(|prime| push_piece(nodes, prime));
}
