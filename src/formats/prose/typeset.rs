//! Sets the atoms of a typed formula as it was meant: `beta_h` is β with a lowered h.

use super::Piece;
use super::atoms::{FUNCTIONS, Kind, Space, Text, Unit};
use crate::formats::characters::{Level, plain};
use crate::formats::layout::{Node, Row, Style};
use crate::formats::row::{RowBuilder, too_deep};
use crate::syntax::names::{greek_letter, greek_word};
use std::ops::Range;

/// The most roots and scripts within one another.
const DEEPEST: usize = 20;

impl Text<'_> {
    /// The formula that the format marked here.
    pub fn math(&self, atom: usize) -> Option<&Row> {
        match &self.pieces[self.units[self.atoms.get(atom)?.units.start].piece] {
            Piece::Math { row, .. } => Some(row),
            _ => None,
        }
    }

    /// The bracket that closes the one here.
    fn closing(&self, atoms: Range<usize>) -> Option<usize> {
        let mut depth = 0;
        atoms.into_iter().take(500).find(|atom| {
            depth += i32::from(self.kind(*atom) == Kind::Open) - i32::from(self.kind(*atom) == Kind::Close);
            depth == 0
        })
    }
}

pub fn typeset(text: &Text, atoms: Range<usize>) -> Row {
    Typesetter { text, depth: 0 }.row(atoms)
}

#[derive(Clone, Copy)]
struct Typesetter<'t> {
    text: &'t Text<'t>,
    depth: usize,
}

impl Typesetter<'_> {
    fn row(self, mut atoms: Range<usize>) -> Row {
        if self.depth > DEEPEST {
            return vec![too_deep()];
        }
        let (text, mut row) = (self.text, RowBuilder::default());
        while let Some(atom) = atoms.next() {
            let spelled = text.spelled(atom);
            match text.kind(atom) {
                Kind::Math => row.extend(text.math(atom).cloned().unwrap_or_default()),
                _ if matches!(&*spelled, "√" | "sqrt") && !atoms.is_empty() => row.push(self.root(&mut atoms)),
                Kind::Symbol | Kind::Letters => letters(spelled.trim_start_matches('\\'), &mut row),
                Kind::Name if indexed_greek(&spelled).is_some() => letters(&spelled, &mut row),
                Kind::Word | Kind::Name if self.depth > 0 || spelled.len() <= 3 => {
                    row.characters(&spelled, Style::Usual)
                }
                Kind::Word | Kind::Name => row.push(Node::Text(spelled)),
                Kind::Number if self.is_index(atom) => {
                    row.script(Level::Below, RowBuilder::glyphs(&spelled, Style::Usual))
                }
                Kind::Number => number(&spelled, &mut row),
                Kind::Script(level) => row.script(level, self.script(atom)),
                Kind::Star => row.script(Level::Above, self.stars(&mut atoms)),
                Kind::Range => row.push(Node::Text(" to ".into())),
                _ => row.characters(sign(&spelled, text.kind(atom)), Style::Usual),
            }
        }
        row.finish()
    }

    fn stars(self, atoms: &mut Range<usize>) -> Row {
        let more = atoms.clone().take_while(|atom| self.text.kind(*atom) == Kind::Star).count();
        atoms.start += more;
        vec![Node::glyph('*'); more + 1]
    }

    /// Digits straight after a letter, as in `R0`, are its index.
    fn is_index(self, atom: usize) -> bool {
        let text = self.text;
        self.depth == 0
            && text.atoms[atom].space == Space::None
            && matches!(text.kind_before(atom), Kind::Symbol | Kind::Letters)
            && text.sign(atom - 1).is_alphabetic()
            && !FUNCTIONS.contains(&&*text.spelled(atom - 1))
            && text.spelled(atom).chars().all(|digit| digit.is_ascii_digit())
    }

    /// A root without brackets has no bar to show where it ends, so only one letter or number may follow it.
    fn root(self, atoms: &mut Range<usize>) -> Node {
        let (text, first) = (self.text, atoms.start);
        let inside = match text.closing(atoms.clone()) {
            Some(close) if close > first => first + 1..close,
            _ if atoms.len() == 1 && text.atoms[first].units.len() == 1 => return self.bare_root(atoms),
            _ if text.kind(first) == Kind::Number && (atoms.len() == 1 || "+-)".contains(text.sign(first + 1))) => {
                return self.bare_root(atoms);
            }
            _ => return Node::Unread("it is not clear where a root ends".into()),
        };
        atoms.start = atoms.end.min(inside.end + 1);
        Node::Root { index: Row::new(), radicand: Self { depth: self.depth + 1, ..self }.row(inside) }
    }

    fn bare_root(self, atoms: &mut Range<usize>) -> Node {
        atoms.start += 1;
        Node::Root { index: Row::new(), radicand: self.row(atoms.start - 1..atoms.start) }
    }

    fn script(self, atom: usize) -> Row {
        let mut units = &self.text.units[self.text.atoms[atom].units.clone()];
        if units[0].level == Level::Base {
            units = &units[if units[0].character == '*' { 2 } else { 1 }..];
            if let [open, inside @ .., _] = units
                && "({".contains(open.character)
            {
                units = inside;
            }
        }
        let lowered = |unit: &Unit| unit.on_the_line(plain(unit.character));
        let inner = Text::of_units(self.text.pieces, units.iter().map(lowered).collect());
        Typesetter { text: &inner, depth: self.depth + 1 }.row(0..inner.atoms.len())
    }
}

fn sign(spelled: &str, kind: Kind) -> &str {
    match spelled {
        "<=" => "≤",
        ">=" => "≥",
        "!=" => "≠",
        "==" => "=",
        "->" => "→",

        "x" | "X" if kind == Kind::Operator => "×",
        "." if kind == Kind::Operator => "·",
        _ => spelled,
    }
}

/// A name such as `betah`, as programs spell β with the index h.
fn indexed_greek(word: &str) -> Option<(char, &str)> {
    let (name, index) = word.split_at_checked(word.len().checked_sub(1)?)?;
    greek_word(name).and_then(greek_letter).zip(Some(index))
}

/// A Greek letter may be spelled out, also before capitals as in `betaSI`.
fn letters(word: &str, row: &mut RowBuilder) {
    let end = word.char_indices().skip(1).find(|(_, letter)| letter.is_uppercase()).map_or(word.len(), |(at, _)| at);
    match greek_word(&word[..end]).and_then(greek_letter) {
        Some(letter) => {
            row.character(letter, Style::Usual);
            row.characters(&word[end..], Style::Usual);
        }
        None if let Some((letter, index)) = indexed_greek(word) => {
            row.character(letter, Style::Usual);
            row.script(Level::Below, RowBuilder::glyphs(index, Style::Usual));
        }
        None if FUNCTIONS.contains(&word) => row.push(Node::Text(word.into())),
        None => row.characters(word, Style::Usual),
    }
}

fn number(spelled: &str, row: &mut RowBuilder) {
    let (mantissa, exponent) = spelled.split_once(['e', 'E']).unwrap_or((spelled, ""));
    row.characters(mantissa, Style::Usual);
    if !exponent.is_empty() {
        row.characters("×10", Style::Usual);
        row.script(Level::Above, RowBuilder::glyphs(exponent.trim_start_matches('+'), Style::Usual));
    }
}
