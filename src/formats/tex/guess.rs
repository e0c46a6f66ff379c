//! Commands that no file at hand defines, but whose names say what they print: `\eps`, `\Shat`, `\calF`.

use super::vocabulary;
use crate::formats::layout::{Glyph, Node, Row, Style};

#[rustfmt::skip]
const ABBREVIATED: [(&str, char); 10] = [
    ("eps", 'ε'), ("veps", 'ε'), ("vphi", 'φ'), ("lam", 'λ'), ("Lam", 'Λ'), ("gam", 'γ'), ("sig", 'σ'), ("kap", 'κ'),
    ("alp", 'α'), ("bet", 'β'),
];

/// Its letter is marked as guessed, so that nothing is accused on it.
pub fn guessed(name: &str) -> Option<Row> {
    let glyph = |character, style| Node::Glyph(Glyph { character, style, guessed: true });
    if let Some((_, letter)) = ABBREVIATED.iter().find(|(short, _)| *short == name) {
        return Some(vec![glyph(*letter, Style::Usual)]);
    }
    let decorated = |letter: &str, decoration: &str| {
        let letter = letter.parse::<char>().ok().filter(char::is_ascii_uppercase)?;
        let plain = vec![glyph(letter, Style::Usual)];
        match decoration {
            "cal" | "scr" => Some(vec![glyph(letter, Style::Script)]),
            "bb" => Some(vec![glyph(letter, Style::Blackboard)]),
            "star" => Some([plain, vec![Node::Scripts { below: Row::new(), above: vec![Node::glyph('*')] }]].concat()),
            _ => vocabulary::accent(decoration).map(|accent| vec![Node::Accent { accent, base: plain }]),
        }
    };
    let (first, rest) = name.split_at_checked(1)?;
    let (start, last) = name.split_at_checked(name.len() - 1)?;
    decorated(first, rest).or_else(|| decorated(last, start))
}
