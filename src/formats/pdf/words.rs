//! Tells a word from letters that stand side by side in a formula.

use super::math::Atom;
use super::piece::Kind;
use crate::formats::layout::Glyph;
use std::ops::Range;

/// The least space between two words, in ems.
pub const SPACE: f32 = 0.13;

const FUNCTIONS: [&str; 26] = [
    "exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan", "min", "max", "lim", "sup", "inf",
    "limsup", "liminf", "det", "tr", "Tr", "trace", "diag", "sign", "sgn", "Re", "Det",
];

/// Words that are too short to know by their shape.
const SHORT: &str = "an as at be by do if in is it no of on or so to up we An As At By If In It Of On So To We \
    all and any are but can for get has its let may non not now one our per see set the two use was For Let Now The";

/// Words that people type into a formula without leaving its italics.
const CONNECTIVES: [&str; 12] =
    ["and", "for", "where", "with", "when", "then", "otherwise", "Where", "all", "since", "thus", "hence"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Letters {
    Word,
    Function,
    /// Surely part of a formula.
    Symbols,
    /// An abbreviation, a short word of another language, or symbols in the type of the text.
    Unclear,
}

pub fn is_greek(character: char) -> bool {
    matches!(character, 'Α'..='ϵ' | 'ℓ' | '∂') || Glyph::UNNAMED.contains(&character)
}

pub fn is_function(word: &str) -> bool {
    FUNCTIONS.contains(&word)
}

/// How many atoms at the start are letters of one type with nothing between them.
pub fn run_length(atoms: &[Atom]) -> usize {
    let is_letter = |atom: &Atom| atom.character().is_alphabetic() && !is_greek(atom.character());
    let kind = |atom: &Atom| atom.base.map(|base| (base.look().face.is_italic(), base.look().mathematical));
    let goes_on = |pair: &&[Atom]| {
        is_letter(&pair[1]) && pair[0].scripts.is_empty() && pair[1].space < SPACE && kind(&pair[0]) == kind(&pair[1])
    };
    if atoms.first().is_some_and(is_letter) { 1 + atoms.windows(2).take_while(goes_on).count() } else { 0 }
}

pub fn spelling(run: &[Atom]) -> String {
    let letter = |atom: &Atom| match atom.base.map(|base| &base.kind) {
        Some(&Kind::Glyph { character, accent: Some(accent), .. }) => {
            unicode_normalization::char::compose(character, accent.mark()).unwrap_or(character)
        }
        _ => atom.character(),
    };
    run.iter().map(letter).collect()
}

/// What a run of letters is, by itself.
pub fn classify(run: &[Atom]) -> Letters {
    let (word, last) = (spelling(run), &run[run.len() - 1]);
    let look = last.base.map(|base| base.look()).unwrap_or_default();
    let is_italic = look.face.is_italic();
    let is_speakable = word.chars().skip(1).all(|letter| !letter.is_uppercase())
        && word.contains(|letter: char| "aeiouyAEIOU".contains(letter) || !letter.is_ascii());
    let is_short_word = || run.len() < 4 && SHORT.split_ascii_whitespace().any(|short| short == word);
    if is_function(&word) {
        Letters::Function
    } else if look.mathematical {
        let is_word = CONNECTIVES.contains(&word.as_str()) || is_speakable && run.len() > 6;
        if is_word { Letters::Word } else { Letters::Symbols }
    } else if is_speakable && run.len() >= 3 + usize::from(is_italic)
        || run.len() > 5
        || word.contains(|c| c > '\u{3ff}' && !('Ḁ'..='ỿ').contains(&c))
    {
        Letters::Word
    } else if !last.scripts.is_empty() && (run.len() < 3 || is_italic) {
        Letters::Symbols
    } else if is_short_word() {
        Letters::Word
    } else if is_italic && run.len() == 1 {
        Letters::Symbols
    } else {
        Letters::Unclear
    }
}

/// Whether a run of letters in a formula is a word or a function's name. An italic word has to stand apart.
pub fn is_set_as_text(atoms: &[Atom], run: Range<usize>) -> bool {
    let is_apart =
        |at: usize| at == 0 || atoms.get(at).is_none_or(|atom| atom.space > 0.2 || ",.:".contains(atom.character()));
    let is_italic = atoms[run.start].base.is_some_and(|base| base.look().face.is_italic());
    let follows_a_sign = run.start > 0 && "+-=".contains(atoms[run.start - 1].character());
    run.len() > 1
        && match classify(&atoms[run.clone()]) {
            Letters::Function => true,
            Letters::Word if run.len() < 4 && follows_a_sign => false,
            Letters::Word => {
                !is_italic && run.len() > 2
                    || is_apart(run.start) && is_apart(run.end) && (run.len() > 2 || atoms.len() > 2)
            }
            Letters::Symbols | Letters::Unclear => false,
        }
}
