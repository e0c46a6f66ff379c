//! Theorems and proofs. A page marks where one starts; where it ends is judged by its type and its punctuation.

use super::line::{Class, TextLine, Token, WORD};
use super::parts::{Kind, Part};
use crate::formats::pdf::fonts::Face;
use crate::formats::pdf::words::SPACE;

const STATEMENTS: [&str; 13] = [
    "theorem",
    "lemma",
    "proposition",
    "corollary",
    "remark",
    "definition",
    "example",
    "teorema",
    "lema",
    "théorème",
    "lemme",
    "satz",
    "definisi",
];
const PROOFS: [&str; 6] = ["proof", "beweis", "preuve", "demostración", "demonstração", "bukti"];

fn first_word(line: &TextLine) -> String {
    line.tokens.first().map(|first| first.text.to_lowercase()).unwrap_or_default()
}

/// `Theorem 3.1` or `Proof`, if the line starts one. A sentence that only mentions a theorem goes on in small letters.
pub fn name(line: &TextLine) -> Option<String> {
    let (first, rest) = line.tokens.split_first().filter(|(first, _)| first.text.starts_with(char::is_uppercase))?;
    let word = first_word(line);
    if !STATEMENTS.contains(&word.as_str()) && !PROOFS.contains(&word.as_str()) {
        return None;
    }
    let is_label = |token: &&Token| {
        token.class == Class::Number
            || token.text == "."
            || token.text.len() == 1 && token.text.contains(char::is_uppercase)
    };
    let label =
        rest.iter().enumerate().take_while(|(at, token)| is_label(token) && (*at == 0 || token.space < SPACE)).count();
    let number: String = rest[..label].iter().map(|token| token.text.as_str()).collect();
    let is_in_a_sentence = rest
        .get(label)
        .is_some_and(|next| next.text == "," || next.class == WORD && next.text.starts_with(char::is_lowercase));
    let is_set_off =
        line.pieces[0].look().face.is_bold() || line.pieces[0].look().face != Face::Upright && number.is_empty();
    (is_set_off || !is_in_a_sentence)
        .then(|| format!("{} {number}", first.text).trim_end_matches(['.', ' ']).to_string())
}

fn is_proof(part: &Part) -> bool {
    name(&part.lines[0]).is_some() && PROOFS.contains(&first_word(&part.lines[0]).as_str())
}

fn is_italic(part: &Part) -> bool {
    let words = || {
        part.lines.iter().flat_map(|line| {
            line.tokens
                .iter()
                .filter(|token| token.class == WORD)
                .map(|word| line.pieces[word.pieces.start].look().face)
        })
    };
    2 * words().filter(|face| face.is_italic()).count() >= words().count()
}

/// How many of these parts the theorem or proof that starts at the first takes, which is 0 if none starts there.
pub fn length(parts: &[Part]) -> usize {
    /// A statement in upright type is taken to last until its proof, if that comes within so many parts.
    const NEAR: usize = 8;
    let first = &parts[0];
    if first.kind != Kind::Paragraph || name(&first.lines[0]).is_none() {
        return 0;
    }
    let is_within = |part: &&Part| part.kind != Kind::Heading && name(&part.lines[0]).is_none();
    let most = 1 + parts[1..].iter().take_while(is_within).count();
    let through_the_first =
        |ending: &str| parts[..most].iter().position(|part| part.last_line().ends_with(ending)).map(|last| last + 1);
    if is_proof(first) {
        through_the_first("□■").unwrap_or(most)
    } else if is_italic(first) {
        1 + parts[1..most].iter().take_while(|part| part.kind != Kind::Paragraph || is_italic(part)).count()
    } else if most <= NEAR && parts.get(most).is_some_and(is_proof) {
        most
    } else {
        let is_only_its_name = usize::from(first.lines.len() == 1 && first.lines[0].tokens.len() <= 4);
        through_the_first(".").unwrap_or(most).max(1 + is_only_its_name).min(most)
    }
}
