//! Rows to statements: chains of sides joined by relations.

use super::macros::{braced, command};
use super::rows::{Row, ends_open, relation, rows, starts_with_operator, trimmed};
use super::segments::{Segment, is_word};
use super::source::Source;
use crate::syntax::{Notation, Op, Reader, Reading};

const ARROWS: [&str; 11] = [
    "Rightarrow",
    "implies",
    "rightarrow",
    "to",
    "Longrightarrow",
    "longrightarrow",
    "Leftrightarrow",
    "Longleftrightarrow",
    "iff",
    "therefore",
    "forall",
];
const OPERATORS: [&str; 6] = ["det", "trace", "tr", "exp", "max", "min"];

#[derive(Clone)]
pub struct Side {
    /// The relation that stands before it.
    pub op: Op,
    /// That relation is `≈`.
    pub rough: bool,
    pub text: String,
    pub offset: usize,
    pub line: usize,
}

#[derive(Clone)]
pub struct Statement {
    pub sides: Vec<Side>,
    /// The equation's number, or the included file that it is in.
    pub place: Option<String>,
    pub plain: bool,
    pub segment: usize,
}

impl Statement {
    pub fn offset(&self) -> usize {
        self.sides[0].offset
    }

    pub fn line(&self) -> usize {
        self.sides[0].line
    }

    pub fn is_equation(&self) -> bool {
        self.sides.len() > 1 && self.sides[1..].iter().all(|side| side.op == Op::Equal)
    }

    /// The first side, and those that equal it.
    pub fn equal_sides(&self) -> &[Side] {
        &self.sides[..1 + self.sides[1..].iter().take_while(|side| side.op == Op::Equal).count()]
    }

    pub fn text(&self) -> String {
        let sign = |op: Op| ["", "", "", " < ", " <= ", " > ", " >= ", " = ", " != "][op as usize];
        let text: String = self.sides.iter().flat_map(|side| [sign(side.op), &side.text]).collect();
        if text.chars().count() > 160 { text.chars().take(157).chain("...".chars()).collect() } else { text }
    }

    /// In plain text, explicit `*` signs mean that a run of letters is one name.
    pub fn read(&self, text: &str, known: &dyn Fn(&str) -> bool) -> Result<Reading, String> {
        let starred = |side: &Side| {
            side.text
                .split('*')
                .skip(1)
                .any(|after| after.trim_start().starts_with(|c: char| c.is_alphanumeric() || c == '('))
        };
        let notation = match Notation::of(text) {
            _ if !self.plain => Notation::Latex,
            Notation::Plain if !self.sides.iter().any(starred) => Notation::Letters,
            other => other,
        };
        Reader { known, guessing: true }
            .read(text, notation)
            .map_err(|error| error.hint.map_or(error.message.clone(), |hint| format!("{}; {hint}", error.message)))
    }
}

fn op_of(sign: &str) -> Op {
    match sign.trim_start_matches('\\') {
        "<" | "lt" => Op::Less,
        ">" | "gt" => Op::Greater,
        "<=" | "≤" | "⩽" | "le" | "leq" | "leqslant" => Op::AtMost,
        ">=" | "≥" | "⩾" | "ge" | "geq" | "geqslant" => Op::AtLeast,
        "!=" | "≠" | "ne" | "neq" => Op::Unequal,
        _ => Op::Equal,
    }
}

/// What follows the words in `\text{…}`, if the text starts with words and not with a name in upright type.
fn after_words<'t>(text: &'t str, before: &str) -> Option<&'t str> {
    let (_, rest) = command(text)
        .filter(|(name, _)| ["text", "textrm", "mbox", "textit", "textbf", "mathrm", "hbox"].contains(name))?;
    let (words, after) = braced(rest.trim_start())?;
    let operator = OPERATORS.contains(&words.trim().to_lowercase().as_str());
    (!operator && !before.ends_with(['_', '^']) && words.split([' ', '~', '\\']).any(is_word)).then_some(after)
}

struct Splitter<'a> {
    source: &'a Source,
    chains: Vec<Vec<Side>>,
    open: Vec<Side>,
    depth: usize,
}

impl Splitter<'_> {
    fn begin(&mut self, op: Op, offset: usize) {
        self.open.push(Side { op, rough: false, text: String::new(), offset, line: self.source.line(offset) });
    }

    fn close(&mut self, offset: usize) {
        let mut sides = std::mem::take(&mut self.open);
        sides
            .iter_mut()
            .for_each(|side| side.text = trimmed(trimmed(&side.text).trim_end_matches(['.', ':'])).to_owned());
        while sides.pop_if(|side| side.text.is_empty()).is_some() {}
        self.chains.extend((!sides.is_empty()).then_some(sides));
        self.depth = 0;
        self.begin(Op::With, offset);
    }

    /// Takes the next token, and gives what follows it.
    fn step<'t>(&mut self, text: &'t str, offset: usize) -> &'t str {
        let (name, after) =
            command(text).unwrap_or_else(|| ("", &text[text.chars().next().map_or(0, char::len_utf8)..]));
        let token = &text[..text.len() - after.len()];
        let current = self.open.last().map_or("", |side| side.text.as_str());
        if self.depth == 0 {
            let complete = || self.open.len() > 1 && !trimmed(current).is_empty() && !ends_open(trimmed(current));
            let next = || trimmed(&after[..after.floor_char_boundary(60)]);
            let gap = (["&", "\\quad", "\\qquad"].contains(&token) || text.starts_with("   "))
                && complete()
                && !starts_with_operator(next())
                && relation(next()).is_none();
            let decimal_comma =
                current.ends_with(|c: char| c.is_ascii_digit()) && after.starts_with(|c: char| c.is_ascii_digit());
            let breaks = gap
                || ARROWS.contains(&name)
                || ["⇒", "→", "⇔", ";"].contains(&token)
                || token == "," && !decimal_comma;
            if let Some(rest) = after_words(text, current).or(breaks.then_some(after)) {
                self.close(offset);
                return rest;
            } else if let Some(length) = relation(text) {
                self.begin(op_of(&text[..length]), offset);
                let rough = ["\\approx", "\\simeq", "≈"].contains(&&text[..length]);
                self.open.last_mut().into_iter().for_each(|side| side.rough = rough);
                return &text[length..];
            }
        }
        match token {
            "(" | "[" | "{" | "\\{" | "\\begin" => self.depth += 1,
            ")" | "]" | "}" | "\\}" | "\\end" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.open.last_mut().into_iter().for_each(|side| side.text += token);
        after
    }

    fn chains(source: &Source, row: &Row) -> Vec<Vec<Side>> {
        let mut splitter = Splitter { source, chains: Vec::new(), open: Vec::new(), depth: 0 };
        splitter.begin(Op::With, row.pieces[0].0);
        for (start, piece) in &row.pieces {
            let mut rest = piece.as_str();
            while !rest.is_empty() {
                rest = splitter.step(rest, start + piece.len() - rest.len());
            }
            splitter.step(" ", *start);
        }
        splitter.close(0);
        splitter.chains
    }
}

/// A statement that starts with a relation goes on from the display before it.
pub fn split(source: &Source, segments: &[Segment]) -> Vec<Statement> {
    let mut statements: Vec<Statement> = Vec::new();
    for (index, segment) in segments.iter().enumerate() {
        let gap =
            index.checked_sub(1).map_or("", |before| &source.text[segments[before].range.end..segment.range.start]);
        let adjacent = !gap.contains(char::is_alphanumeric);
        for row in rows(&source.text, segment) {
            for mut sides in Splitter::chains(source, &row) {
                let place = [row.tag.as_ref().map(|tag| format!("({tag})")), source.inclusion(sides[0].offset)]
                    .into_iter()
                    .flatten()
                    .reduce(|a, b| format!("{a} in {b}"));
                match statements.last_mut().filter(|last| {
                    sides[0].text.is_empty() && (last.segment == index || adjacent && last.segment + 1 == index)
                }) {
                    Some(last) => {
                        last.sides.extend(sides.drain(1..));
                        (last.segment, last.place) = (index, place.or(last.place.take()));
                    }
                    None if (sides.len() > 1
                        || sides[0].text.len() > 24
                        || sides[0].text.replace(' ', "").contains(",0"))
                        && !sides[0].text.is_empty() =>
                    {
                        statements.push(Statement { sides, place, plain: segment.plain, segment: index })
                    }
                    None if sides.len() > 1 && sides[1].text.contains(char::is_alphabetic) => {
                        sides.remove(0);
                        sides[0].op = Op::With;
                        statements.push(Statement { sides, place, plain: segment.plain, segment: index });
                    }
                    None => {}
                }
            }
        }
    }
    statements
}
