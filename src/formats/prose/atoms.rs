//! Splits text into words, numbers and signs, and judges which of them could be part of a formula.

use super::Piece;
use crate::formats::Place;
use crate::formats::characters::{Level, is_relation, level_of, plain, width_of};
use crate::formats::display::bracketed_number;
use crate::syntax::names::greek_word;
use std::ops::Range;
use unicode_normalization::char::is_combining_mark;

/// Words that are short enough to be taken for a product of symbols.
#[rustfmt::skip]
const SHORT_WORDS: [&str; 58] = [
    "al", "all", "an", "and", "any", "are", "as", "at", "be", "but", "by", "can", "day", "do", "due", "eq", "eqs", "et",
    "fig", "for", "get", "has", "how", "if", "iff", "in", "is", "it", "its", "let", "low", "may", "new", "no", "nor",
    "not", "now", "of", "on", "one", "or", "our", "out", "per", "see", "set", "so", "the", "to", "two", "up", "use",
    "via", "vs", "was", "we", "who", "yet",
];
pub const FUNCTIONS: [&str; 13] =
    ["exp", "ln", "log", "sqrt", "sin", "cos", "tan", "tanh", "max", "min", "det", "lim", "diag"];
const PUNCTUATION: &str = ":!?\"“”„‘«»`#@&$£\\_|†‡§¶©®™¿¡⇒⇔⇐";
/// Stands for a piece that is no text.
const OBJECT: char = '\u{fffc}';
/// The most characters in a typed script such as `^(…)`.
const LONGEST_SCRIPT: usize = 200;

#[derive(Clone, Copy)]
pub struct Unit {
    pub character: char,
    pub level: Level,
    /// Italic that stands out as a symbol does. A whole sentence in italics is not.
    is_marked: bool,
    pub piece: usize,
}

impl Unit {
    pub fn on_the_line(self, character: char) -> Self {
        Self { character, level: Level::Base, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A formula that the format marks as one.
    Math,
    /// Letters that are surely mathematics: Greek, or italic.
    Symbol,
    /// Letters that may be: `S`, `dI`, `beta`, `exp`.
    Letters,
    /// A word of the language.
    Word,
    /// A word that stands in a formula.
    Name,
    Number,
    Operator,
    Relation,
    Open,
    Close,
    Comma,
    Stop,
    Script(Level),
    /// The star of an equilibrium.
    Star,
    /// A prime, a percent sign or the like, which belongs to what stands before it.
    Suffix,
    /// The dash of a range such as `2–3`.
    Range,
    Other,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Space {
    None,
    Narrow,
    /// The end of a line.
    Line,
    Wide,
}

#[derive(Clone)]
pub struct Atom {
    pub kind: Kind,
    pub units: Range<usize>,
    /// What stands before it.
    pub space: Space,
}

impl Atom {
    pub fn is_punctuation(&self) -> bool {
        matches!(self.kind, Kind::Comma | Kind::Stop)
    }
}

impl Kind {
    pub fn is_sign(self) -> bool {
        matches!(self, Self::Operator | Self::Relation | Self::Range)
    }

    pub fn starts_operand(self) -> bool {
        matches!(self, Self::Math | Self::Symbol | Self::Letters | Self::Name | Self::Number | Self::Open)
    }

    pub fn ends_operand(self) -> bool {
        self.starts_operand() && self != Self::Open
            || matches!(self, Self::Close | Self::Script(_) | Self::Star | Self::Suffix)
    }
}

pub struct Text<'p> {
    pub pieces: &'p [Piece],
    pub units: Vec<Unit>,
    pub atoms: Vec<Atom>,
}

fn is_symbolic(letter: char) -> bool {
    matches!(letter, 'Α'..='Ω' | 'α'..='ω' | 'ϑ'..='ϵ' | 'µ' | 'ɛ' | '\u{2100}'..='\u{214f}' | '\u{1d400}'..='\u{1d7ff}')
}

/// Chinese, Japanese and Korean put no space between a word and a symbol.
fn is_ideograph(character: char) -> bool {
    matches!(character, '\u{3040}'..='\u{d7ff}')
}

pub fn is_short_word(word: &str) -> bool {
    word.len() <= 3
        && !word.chars().skip(1).any(char::is_uppercase)
        && SHORT_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a run of letters is a word of the language, and no product of symbols.
pub fn is_word(word: &str) -> bool {
    let (length, is_lower) = (word.chars().count(), !word.chars().skip(1).any(char::is_uppercase));
    let is_foreign = word.chars().any(|letter| is_ideograph(letter) || matches!(letter, '\u{400}'..='\u{1cff}'));
    match () {
        () if word.chars().any(is_symbolic) => word.chars().filter(char::is_ascii_lowercase).count() > 4,
        () if greek_word(word).is_some() || FUNCTIONS.contains(&word) => false,
        () if is_lower => length > 3 || is_short_word(word) || is_foreign,
        () => length > 6 && word.chars().all(char::is_uppercase) || length > 12,
    }
}

fn units_of(pieces: &[Piece]) -> Vec<Unit> {
    let mut units = Vec::new();
    for (piece, content) in pieces.iter().enumerate() {
        let unit = |character| Unit { character, level: Level::Base, is_marked: false, piece };
        let Piece::Text { text, face, .. } = content else {
            units.push(unit(if matches!(content, Piece::Break) { '\n' } else { OBJECT }));
            continue;
        };
        let is_marked = face.is_italic && !text.split(|c: char| !c.is_alphabetic()).any(is_word);
        let level = |c| if face.level == Level::Base { level_of(c) } else { face.level };
        let shown = text.chars().filter(|character| width_of(*character) != Some(0.0));
        units.extend(shown.map(|character| Unit { level: level(character), is_marked, ..unit(character) }));
    }
    units
}

impl<'p> Text<'p> {
    pub fn new(pieces: &'p [Piece]) -> Self {
        Self::of_units(pieces, units_of(pieces))
    }

    pub fn of_units(pieces: &'p [Piece], units: Vec<Unit>) -> Self {
        let mut text = Self { pieces, units, atoms: Vec::new() };
        let mut at = 0;
        loop {
            let start = text.end_of(at, |unit| unit.character.is_whitespace());
            if start == text.len() {
                break;
            }
            let width: f32 = text.units[at..start].iter().filter_map(|unit| width_of(unit.character)).sum();
            let space = match () {
                () if text.units[at..start].iter().any(|unit| unit.character == '\n') => Space::Line,
                () if width > 0.85 => Space::Wide,
                () if start > at => Space::Narrow,
                () => Space::None,
            };
            let (kind, end) = text.atom_at(start);
            text.atoms.push(Atom { kind, units: start..end, space });
            at = end;
        }
        text.judge_in_context();
        text
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    pub fn place(&self, atom: usize) -> Option<&'p Place> {
        self.pieces[self.units[self.atoms[atom].units.start].piece].place()
    }

    pub fn printed(&self, units: Range<usize>) -> String {
        let mut printed = String::with_capacity(units.len());
        for unit in &self.units[units] {
            match &self.pieces[unit.piece] {
                Piece::Citation(citation) => printed.push_str(citation),
                _ => printed.push(unit.character),
            }
        }
        printed
    }

    pub fn spelled(&self, atom: usize) -> String {
        self.atoms.get(atom).map(|atom| self.printed(atom.units.clone())).unwrap_or_default()
    }

    /// The first character of an atom, with look-alikes made one.
    pub fn sign(&self, atom: usize) -> char {
        self.atoms.get(atom).map_or(' ', |atom| plain(self.units[atom.units.start].character))
    }

    /// `Other` beyond either end.
    pub fn kind(&self, atom: usize) -> Kind {
        self.atoms.get(atom).map_or(Kind::Other, |atom| atom.kind)
    }

    pub fn kind_before(&self, atom: usize) -> Kind {
        self.kind(atom.wrapping_sub(1))
    }

    /// Whether the atom touches the one before it.
    pub fn touches(&self, atom: usize) -> bool {
        atom > 0 && self.atoms.get(atom).is_some_and(|atom| atom.space == Space::None)
    }

    fn character(&self, at: usize) -> char {
        self.units.get(at).filter(|unit| unit.level == Level::Base).map_or(' ', |unit| unit.character)
    }

    fn end_of(&self, start: usize, goes_on: impl Fn(&Unit) -> bool) -> usize {
        start + self.units[start..].iter().take_while(|unit| goes_on(unit)).count()
    }

    fn atom_at(&self, start: usize) -> (Kind, usize) {
        let (Unit { character, level, piece, .. }, next) = (self.units[start], self.character(start + 1));
        let kind = match plain(character) {
            OBJECT if matches!(self.pieces[piece], Piece::Math { .. }) => Kind::Math,
            _ if level != Level::Base => return (Kind::Script(level), self.end_of(start, |unit| unit.level == level)),
            '0'..='9' => return (Kind::Number, self.number_end(start)),
            '.' if next.is_ascii_digit() && !self.character(start.wrapping_sub(1)).is_alphanumeric() => {
                return (Kind::Number, self.number_end(start + 1));
            }
            '_' | '^' if let Some(end) = self.typed_script_end(start) => {
                return (Kind::Script(if character == '_' { Level::Below } else { Level::Above }), end);
            }
            '*' if next == '*' && self.character(start + 2).is_ascii_digit() => {
                return (Kind::Script(Level::Above), self.number_end(start + 2));
            }
            '<' | '>' | ':' | '=' | '!' if next == '=' => return (Kind::Relation, start + 2),
            '-' if next == '>' => return (Kind::Operator, start + 2),
            '=' if next == '>' => return (Kind::Other, start + 2),
            '\\' if next.is_ascii_alphabetic() => return self.letters_at(start + 1),
            '′' if next.is_lowercase() => return (Kind::Other, self.letters_at(start + 1).1),
            '′' | '″' | '%' | '˙' => Kind::Suffix,
            _ if "°º".contains(character) || is_combining_mark(character) => Kind::Suffix,
            sign if is_relation(sign) || sign == '≔' => Kind::Relation,
            _ if character == '—' => Kind::Other,
            '+' | '-' | '*' | '/' | '×' | '·' | '±' | '→' | '^' => Kind::Operator,
            '(' | '[' | '{' => Kind::Open,
            ')' | ']' | '}' => Kind::Close,
            ',' | ';' => Kind::Comma,
            '.' | '…' => Kind::Stop,
            '∂' | '∞' | '√' | '∑' | '∫' | '∏' | 'Δ' | '¼'..='¾' | '\u{e000}'..='\u{f8ff}' => {
                Kind::Symbol
            }
            '|' if !(next == ' ' && self.character(start.wrapping_sub(1)) == ' ') => Kind::Letters,
            '~' if next == ' ' || next.is_ascii_digit() => Kind::Relation,
            _ if is_ideograph(character) => {
                return (Kind::Other, self.end_of(start, |unit| is_ideograph(unit.character)));
            }
            _ if character.is_alphabetic() => return self.letters_at(start),
            _ if PUNCTUATION.contains(character) || character >= '\u{2500}' && character != '\u{fffd}' => Kind::Other,
            // A sign that is not known stays in its formula, which would otherwise be cut short.
            _ => Kind::Letters,
        };
        (kind, start + 1)
    }

    fn letters_at(&self, start: usize) -> (Kind, usize) {
        let is_marked = self.units[start].is_marked;
        let is_letter = |c: char| c.is_alphabetic() && !"ºʹʼ".contains(c) && !is_ideograph(c) || is_combining_mark(c);
        let goes_on =
            |unit: &Unit| unit.level == Level::Base && unit.is_marked == is_marked && is_letter(unit.character);
        let end = self.end_of(start + 1, goes_on);
        let word = self.printed(start..end);
        let is_abbreviation = |at: usize| matches!(&*self.printed(at..self.len().min(at + 3)), "i.e" | "e.g");
        let kind = match () {
            () if word.len() == 1 && is_abbreviation(start) => return (Kind::Word, start + 3),
            () if is_word(&word) => Kind::Word,
            () if is_marked || word.chars().any(is_symbolic) => Kind::Symbol,
            () => Kind::Letters,
        };
        (kind, end)
    }

    /// Takes in points and commas between digits, and an exponent as in `1e-3`.
    fn number_end(&self, start: usize) -> usize {
        let is_digit = |at: usize| plain(self.character(at)).is_ascii_digit();
        let mut end = start;
        while is_digit(end) || ".,".contains(self.character(end)) && is_digit(end + 1) {
            end += 1;
        }
        let exponent = end + 1 + usize::from("+-".contains(plain(self.character(end + 1))));
        let is_signed_capital = self.character(end) == 'E' && self.character(exponent) == '0';
        if (self.character(end) == 'e' || is_signed_capital) && is_digit(exponent) {
            return (exponent..).find(|at| !is_digit(*at)).unwrap_or(exponent);
        }
        end
    }

    /// The end of `_h`, `^-1`, `^*` or `^(…)`.
    fn typed_script_end(&self, sign: usize) -> Option<usize> {
        let (start, is_raised) = (sign + 1, self.character(sign) == '^');
        let signed = start + usize::from(is_raised && plain(self.character(start)) == '-');
        let is_part = |unit: &Unit| unit.level == Level::Base && unit.character.is_alphanumeric();
        match self.character(signed) {
            '(' | '{' => {
                let mut depth = 0;
                let closes = |at: &usize| {
                    depth +=
                        i32::from("({".contains(self.character(*at))) - i32::from(")}".contains(self.character(*at)));
                    depth == 0
                };
                (signed..signed + LONGEST_SCRIPT).find(closes).map(|close| close + 1)
            }
            '*' | '∗' | '∞' => Some(self.end_of(signed, |unit| "*∗∞".contains(unit.character))),
            '0'..='9' if is_raised => Some(self.number_end(signed)),
            first if first.is_alphanumeric() => Some(self.end_of(signed, is_part)),
            _ => None,
        }
    }

    /// Takes an equation's number from either end of a line.
    pub fn take_number(&mut self) -> Option<String> {
        let number = |atoms: Range<usize>| {
            bracketed_number(&self.printed(self.atoms[atoms.start].units.start..self.atoms[atoms.end - 1].units.end))
        };
        let count = self.atoms.len();
        let open = (count.saturating_sub(8).max(1)..count).rfind(|atom| self.sign(*atom) == '(');
        let is_apart = |open: &usize| match self.kind_before(*open) {
            Kind::Math | Kind::Comma | Kind::Stop => true,
            before => !self.touches(*open) && !before.is_sign(),
        };
        if let Some((open, number)) = open.filter(is_apart).and_then(|open| Some((open, number(open..count)?))) {
            self.atoms.truncate(open);
            return Some(number);
        }
        let close = (0..count.min(7)).find(|atom| self.sign(*atom) == ')').filter(|close| !self.touches(close + 1))?;
        let number = number(0..close + 1)?;
        self.atoms.drain(..=close);
        Some(number)
    }
}
