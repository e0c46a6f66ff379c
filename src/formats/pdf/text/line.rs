//! A printed line, cut into words and the smallest parts of formulas.

use crate::formats::layout::Node;
use crate::formats::pdf::geometry::around;
use crate::formats::pdf::math::{self, Atom, Numbered};
use crate::formats::pdf::page::Margins;
use crate::formats::pdf::piece::{Kind, Piece};
use crate::formats::pdf::words::{self, Letters};
use crate::formats::{Area, Place};
use std::ops::Range;

pub const RELATIONS: &str = "=<>≤≥≠≈≡≃≅≜∈∉⊂⊆→⇒⇔∝≪≫";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Letters(Letters),
    Number,
    Relation,
    Operator,
    Opening,
    Closing,
    /// A comma, a full stop or the like.
    Stop,
    /// A prime, a star or a per cent sign.
    Postfix,
    /// A quotation mark, a bullet or the like, which no formula has.
    Mark,
}

pub const WORD: Class = Class::Letters(Letters::Word);
pub const SYMBOLS: Class = Class::Letters(Letters::Symbols);

pub struct Token {
    pub class: Class,
    pub text: String,
    /// Indices into the line's pieces, scripts included.
    pub pieces: Range<usize>,
    /// The white space before it, in ems.
    pub space: f32,
}

pub struct TextLine {
    pub page: usize,
    /// Lines of one column have the same number.
    pub column: usize,
    pub margins: Margins,
    pub pieces: Vec<Piece>,
    pub tokens: Vec<Token>,
    pub numbered: Numbered,
    /// Without the equation's number.
    pub ink: Area,
    pub baseline: f32,
    pub size: f32,
}

impl TextLine {
    pub fn new(pieces: Vec<Piece>, page: usize, column: usize, margins: Margins) -> Self {
        let line = Self::of_all(pieces, page, column, margins);
        // An item of a list that is only an equation is as good as displayed.
        if line.pieces[0].is_one_of("•∘■") && line.has(Class::Relation) && !line.has(WORD) {
            return Self::of_all(line.pieces[1..].to_vec(), page, column, margins);
        }
        line
    }

    fn of_all(pieces: Vec<Piece>, page: usize, column: usize, margins: Margins) -> Self {
        let numbered = Numbered::within(&pieces, margins.right);
        let formula = if numbered.formula.is_empty() { &pieces[..] } else { &pieces[numbered.formula.clone()] };
        let ink = around(formula.iter().map(|piece| piece.ink));
        let atoms = math::atoms(&pieces);
        let typical = atoms.get(atoms.len() / 2).and_then(|atom| atom.base).or(pieces.first());
        let (baseline, size) = typical.map_or((0.0, 1.0), |piece| (piece.baseline, piece.size));
        let tokens = tokens(&atoms);
        Self { page, column, margins, pieces, tokens, numbered, ink, baseline, size }
    }

    pub fn place(&self, pieces: Range<usize>) -> Place {
        Place::Page { page: self.page, area: around(self.pieces[pieces].iter().map(|piece| piece.ink)) }
    }

    pub fn whole_place(&self) -> Place {
        self.place(0..self.pieces.len())
    }

    pub fn whole_area(&self) -> Area {
        around(self.pieces.iter().map(|piece| piece.ink))
    }

    /// The place of the line from margin to margin, with room above and below.
    pub fn across_place(&self) -> Place {
        let Area { top, right, bottom, .. } = self.whole_area();
        Place::Page {
            page: self.page,
            area: Area { left: self.margins.left, top: top - self.size, right, bottom: bottom + self.size },
        }
    }

    /// The tokens, without those of the equation's number.
    pub fn body(&self) -> &[Token] {
        let before = |end: usize| self.tokens.partition_point(|token| token.pieces.start < end);
        &self.tokens[before(self.numbered.formula.start)..before(self.numbered.formula.end)]
    }

    pub fn text(&self) -> String {
        let spaced = |token: &Token| format!("{}{}", if token.space > words::SPACE { " " } else { "" }, token.text);
        self.tokens.iter().map(spaced).collect()
    }

    /// In ems from the left margin.
    pub fn indent(&self) -> f32 {
        (self.ink.left - self.margins.left) / self.size
    }

    /// In ems to the right margin.
    pub fn room_left(&self) -> f32 {
        (self.margins.right - self.ink.right) / self.size
    }

    /// How many glyphs are in tokens of this class. A fraction or a matrix counts as several.
    pub fn weight(&self, test: impl Fn(Class) -> bool) -> usize {
        let weigh = |piece: &Piece| match piece.nodes() {
            [] | [Node::Unread(_)] => 1,
            nodes if nodes.iter().any(|node| matches!(node, Node::Grid(_))) => 20,
            _ => 5,
        };
        self.body()
            .iter()
            .filter(|token| test(token.class))
            .flat_map(|token| &self.pieces[token.pieces.clone()])
            .map(weigh)
            .sum()
    }

    pub fn has(&self, class: Class) -> bool {
        self.body().iter().any(|token| token.class == class)
    }

    /// Whether its last glyph, apart from an equation's number, is one of these.
    pub fn ends_with(&self, characters: &str) -> bool {
        self.pieces[self.numbered.formula.clone()]
            .last()
            .or(self.pieces.last())
            .is_some_and(|last| last.is_one_of(characters))
    }

    pub fn has_grid(&self) -> bool {
        self.pieces.iter().flat_map(Piece::nodes).any(|node| matches!(node, Node::Grid(_)))
    }

    /// Whether nearly all of its letters pass the test.
    pub fn is_set_in(&self, test: impl Fn(&Piece) -> bool) -> bool {
        let letters =
            || self.pieces.iter().filter(|piece| piece.character().is_ascii_alphabetic() && !piece.look().mathematical);
        10 * letters().filter(|piece| test(piece)).count() > 9 * letters().count()
    }
}

fn tokens(atoms: &[Atom]) -> Vec<Token> {
    let (mut tokens, mut at, mut piece) = (Vec::new(), 0, 0);
    while at < atoms.len() {
        let (length, class) = match (words::run_length(&atoms[at..]), number_length(&atoms[at..])) {
            (0, 0) => (1, class_of(&atoms[at])),
            (0, digits) => (digits, Class::Number),
            (letters, _) => (letters, Class::Letters(words::classify(&atoms[at..at + letters]))),
        };
        let run = &atoms[at..at + length];
        let end = piece + run.iter().map(Atom::len).sum::<usize>();
        tokens.push(Token {
            class,
            text: words::spelling(run).replace('\0', ""),
            pieces: piece..end,
            space: run[0].space,
        });
        (at, piece) = (at + length, end);
    }
    tokens
}

fn number_length(atoms: &[Atom]) -> usize {
    let is_digit = |at: usize| atoms.get(at).is_some_and(|atom| atom.character().is_ascii_digit());
    let goes_on = |at: &usize| {
        let is_point = atoms[*at].character() == '.' && is_digit(at + 1) && atoms[at + 1].space < words::SPACE;
        (is_digit(*at) || is_point) && atoms[*at].space < words::SPACE && atoms[at - 1].scripts.is_empty()
    };
    if is_digit(0) { 1 + (1..atoms.len()).take_while(goes_on).count() } else { 0 }
}

fn class_of(atom: &Atom) -> Class {
    match (atom.character(), atom.base.map(|base| &base.kind)) {
        (_, None) => Class::Mark,
        (_, Some(Kind::Built(_))) => SYMBOLS,
        (sign, _) if words::is_greek(sign) || "∞∑∏∫√∇\u{fffd}".contains(sign) => SYMBOLS,
        (sign, _) if RELATIONS.contains(sign) => Class::Relation,
        ('+' | '-' | '×' | '·' | '/' | '±' | '∓' | '÷' | '∪' | '∩' | '∖' | '∘' | 'ˆ' | '_' | '∼' | '∀' | '∃', _) => {
            Class::Operator
        }
        ('(' | '[' | '{' | '⟨', _) => Class::Opening,
        (')' | ']' | '}' | '⟩', _) => Class::Closing,
        (',' | '.' | ';' | ':', _) => Class::Stop,
        ('′' | '’' | '\'' | '*' | '⋆' | '%' | '!' | '|' | '‖' | '…' | '⋯', _) => Class::Postfix,
        _ => Class::Mark,
    }
}
