//! The words of a document, with a mark wherever a formula stands, and what they say near a position.

use super::cues::{self, Cue, PHRASES};
use foldhash::HashMap;
use std::ops::Range;

/// Counts words and formulas from the start of the document.
pub type Position = usize;

#[derive(Clone, Debug, PartialEq)]
enum Token {
    /// In small letters.
    Word(String),
    /// An equation's number, as in `(3)`.
    Reference(String),
    Formula,
}

/// Abbreviations whose full stop ends no sentence.
const ABBREVIATIONS: [&str; 10] = ["i", "e", "g", "eq", "eqs", "fig", "al", "resp", "cf", "ref"];
const LONGEST_REFERENCE: usize = 6;

#[derive(Default)]
pub struct Prose {
    tokens: Vec<Token>,
    /// For each position, how many words stand before it.
    words_before: Vec<usize>,
    words: usize,
    sentence_starts: Vec<Position>,
    /// The words of each heading, with its level.
    headings: Vec<(Range<Position>, u8)>,
    theorems: Vec<Range<Position>>,
    /// Where each cue's phrases stand, in order.
    cues: HashMap<Cue, Vec<Range<Position>>>,
}

/// The stretch between two of the sorted `starts` that holds the position.
fn stretch(starts: &[Position], position: Position, end: Position) -> Range<Position> {
    let next = starts.partition_point(|start| *start <= position);
    next.checked_sub(1).map_or(0, |own| starts[own])..starts.get(next).copied().unwrap_or(end)
}

/// The number in a text that starts with one in brackets.
fn reference(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    let number = &inside[..inside.bytes().take(LONGEST_REFERENCE + 1).position(|byte| byte == b')')?];
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '.';
    (number.contains(|c: char| c.is_ascii_digit()) && number.chars().all(is_part)).then_some(number)
}

impl Prose {
    pub fn end(&self) -> Position {
        self.tokens.len()
    }

    fn push(&mut self, token: Token) -> Position {
        self.words_before.push(self.words);
        self.words += usize::from(matches!(token, Token::Word(_)));
        self.tokens.push(token);
        self.tokens.len() - 1
    }

    pub(super) fn add_formula(&mut self) -> Position {
        self.push(Token::Formula)
    }

    pub(super) fn add_text(&mut self, text: &str) {
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let letters = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
            if letters > 0 {
                self.push(Token::Word(rest[..letters].to_lowercase()));
            } else if let Some(number) = reference(rest) {
                self.push(Token::Reference(number.to_owned()));
            } else if first == '.' && !rest[1..].starts_with(char::is_alphanumeric) && !self.ends_in_abbreviation() {
                self.end_sentence();
            }
            rest = &rest[letters.max(first.len_utf8())..];
        }
    }

    fn ends_in_abbreviation(&self) -> bool {
        matches!(self.tokens.last(), Some(Token::Word(word)) if ABBREVIATIONS.contains(&word.as_str()))
    }

    pub(super) fn end_sentence(&mut self) {
        if self.sentence_starts.last() != Some(&self.end()) {
            self.sentence_starts.push(self.end());
        }
    }

    /// What was added since `start` is a heading.
    pub(super) fn mark_heading(&mut self, start: Position, level: u8) {
        self.headings.push((start..self.end(), level));
    }

    /// What was added since `start` is a theorem or the like.
    pub(super) fn mark_theorem(&mut self, start: Position) {
        self.theorems.push(start..self.end());
    }

    /// Finds the cues, once all the text is there.
    pub(super) fn index(&mut self) {
        let mut by_start: HashMap<&[u8], Vec<(Cue, &str)>> = HashMap::default();
        for (cue, phrases) in PHRASES {
            phrases.iter().for_each(|phrase| by_start.entry(&phrase.as_bytes()[..2]).or_default().push((*cue, phrase)));
        }
        let mut found: HashMap<Cue, Vec<Range<Position>>> = HashMap::default();
        for start in 0..self.end() {
            let candidates = self.word(start).and_then(|word| by_start.get(word.as_bytes().get(..2)?));
            for (cue, phrase) in candidates.into_iter().flatten() {
                if cues::starts_with((start..).map(|at| self.word(at)), phrase) {
                    found.entry(*cue).or_default().push(start..start + phrase.split(' ').count());
                }
            }
        }
        let harmless = found.remove(&Cue::NotSimpler).unwrap_or_default();
        let is_harmless =
            |own: &Range<Position>| harmless.binary_search_by_key(&own.start, |other| other.start).is_ok();
        found.entry(Cue::Simpler).or_default().retain(|own| !is_harmless(own));
        self.cues = found;
    }

    fn word(&self, position: Position) -> Option<&str> {
        if let Token::Word(word) = self.tokens.get(position)? { Some(word) } else { None }
    }

    /// The acronyms in phrases such as "the SIS model" within the range.
    pub fn model_names(&self, range: Range<Position>) -> impl Iterator<Item = &str> {
        let is_acronym =
            |word: &&str| word.starts_with('s') && word.len() <= 6 && word.chars().all(|c| "seirvdaq".contains(c));
        let before_model = range.filter(|at| self.word(at + 1) == Some("model"));
        before_model.filter_map(|at| self.word(at)).filter(is_acronym)
    }

    /// How many words stand between two positions, in either order.
    pub fn words_between(&self, one: Position, other: Position) -> usize {
        let before = |position: Position| self.words_before.get(position).copied().unwrap_or(self.words);
        before(one).abs_diff(before(other))
    }

    /// The positions from `count` words back up to this one.
    pub fn words_back(&self, position: Position, count: usize) -> Range<Position> {
        let least = self.words_before[position].saturating_sub(count);
        self.words_before.partition_point(|before| *before < least)..position
    }

    pub fn sentence(&self, position: Position) -> Range<Position> {
        stretch(&self.sentence_starts, position, self.end())
    }

    /// Counts headings, so two positions have the same section if no heading stands between them.
    pub fn section(&self, position: Position) -> usize {
        self.headings.partition_point(|(heading, _)| heading.start <= position)
    }

    /// Whether the cue is in the last heading, or in one that it stands under.
    pub fn is_headed(&self, cue: Cue, position: Position) -> bool {
        let mut inner = u8::MAX;
        self.headings[..self.section(position)].iter().rev().any(|(words, level)| {
            let encloses = *level < inner;
            inner = inner.min(*level);
            encloses && self.has(cue, words.clone())
        })
    }

    pub fn theorem(&self, position: Position) -> Option<Range<Position>> {
        self.theorems.iter().find(|theorem| theorem.contains(&position)).cloned()
    }

    /// The cue's phrases that start within the range.
    pub fn phrases(&self, cue: Cue, within: Range<Position>) -> &[Range<Position>] {
        let all = self.cues.get(&cue).map_or(&[][..], Vec::as_slice);
        let first = all.partition_point(|phrase| phrase.start < within.start);
        &all[first..all.partition_point(|phrase| phrase.start < within.end).max(first)]
    }

    pub fn has(&self, cue: Cue, within: Range<Position>) -> bool {
        !self.phrases(cue, within).is_empty()
    }

    pub fn last(&self, cue: Cue, within: Range<Position>) -> Option<Position> {
        self.phrases(cue, within).last().map(|phrase| phrase.start)
    }

    /// Whether one of the cue's phrases ends just before the position.
    pub fn follows(&self, cue: Cue, position: Position) -> bool {
        self.phrases(cue, position.saturating_sub(4)..position).iter().any(|phrase| phrase.end == position)
    }

    /// Whether the sentence has the cue before the position.
    pub fn leads_with(&self, cue: Cue, position: Position) -> bool {
        self.has(cue, self.sentence(position).start..position)
    }

    /// Whether the cue is among the last `count` words.
    pub fn lately(&self, cue: Cue, position: Position, count: usize) -> bool {
        self.has(cue, self.words_back(position, count))
    }

    /// The equation numbers that are cited within the range, the last first.
    pub fn references(&self, within: Range<Position>) -> impl Iterator<Item = &str> {
        self.tokens[within].iter().rev().filter_map(|token| match token {
            Token::Reference(number) => Some(number.as_str()),
            _ => None,
        })
    }
}
