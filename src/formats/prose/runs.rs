//! Finds the stretches of a text that hang together as a formula.
//!
//! A formula that is cut short may look complete, and would then be accused. So where words go on with it, it keeps
//! them, or ends in a [`Node::Unread`].

use super::atoms::{Kind, Space, Text, is_short_word};
use super::typeset::typeset;
use crate::formats::characters::is_relation;
use crate::formats::layout::{Node, Row};
use std::ops::Range;

/// How many atoms ahead are searched for a sign that a formula goes on.
const LOOK_AHEAD: usize = 12;

pub struct Run {
    pub atoms: Range<usize>,
}

/// What has been seen of the run that is growing.
#[derive(Default)]
struct Seen {
    depth: usize,
    has_sign: bool,
}

impl Text<'_> {
    fn can_be_in_formula(&self, atom: usize) -> bool {
        let kind = self.kind(atom);
        kind.starts_operand() || kind.ends_operand() || kind.is_sign()
    }

    fn ahead(&self, from: usize) -> impl Iterator<Item = usize> {
        (from..from + LOOK_AHEAD).take_while(|atom| {
            self.can_be_in_formula(*atom) || self.kind(*atom) == Kind::Comma && self.touches(atom + 1)
        })
    }

    /// The first or last character of a marked formula.
    fn edge(&self, atom: usize, node: fn(&[Node]) -> Option<&Node>) -> Option<char> {
        self.math(atom).and_then(|row| node(row)?.character())
    }

    fn joins(&self, next: usize, seen: &Seen) -> bool {
        let (left, right) = (self.kind_before(next), self.kind(next));
        let is_sign = |sign: char| is_relation(sign) || "+-×·/".contains(sign);
        let is_open_ended = self.edge(next - 1, <[Node]>::last).is_some_and(is_sign)
            || self
                .edge(next, <[Node]>::first)
                .is_some_and(|sign| is_sign(sign) && (sign != '-' || self.touches(next)));
        match () {
            () if right == Kind::Comma => seen.depth > 0,
            () if !self.can_be_in_formula(next) => false,
            () if !left.ends_operand() || !right.starts_operand() || is_open_ended => true,
            () if self.touches(next) => left != Kind::Math || !self.is_loose(next),
            () if self.atoms[next].space == Space::Wide || left == Kind::Math || right == Kind::Math => false,
            () if self.atoms[next].space == Space::Line
                && self.ahead(next).any(|atom| self.kind(atom) == Kind::Relation) =>
            {
                false
            }
            () => !(seen.has_sign && self.starts_equation(next)) && self.multiplies(next, seen),
        }
    }

    /// Whether another equation starts here with only a space before it: a derivative's, or any after a value.
    fn starts_equation(&self, start: usize) -> bool {
        let Some(sign) = self.ahead(start).find(|atom| self.kind(*atom) == Kind::Relation) else { return false };
        let head = self.printed(self.atoms[start].units.start..self.atoms[sign].units.start);
        let is_one_name = (start + 1..sign)
            .all(|atom| self.touches(atom) && (self.kind(atom) != Kind::Operator || self.sign(atom) == '/'));
        let is_derivative =
            head.starts_with('d') && head.trim_end().ends_with("/dt") || head.contains(['\'', '′', '’']);
        let follows_value =
            self.kind_before(start) == Kind::Number && self.kind(start.wrapping_sub(2)) == Kind::Relation;
        is_one_name && (is_derivative || follows_value)
    }

    /// Whether two operands with a space between them are a product.
    fn multiplies(&self, next: usize, seen: &Seen) -> bool {
        let (left, right, after) = (self.kind_before(next), self.kind(next), self.kind(next + 1));
        let goes_on = || {
            self.ahead(next)
                .take_while(|atom| self.kind(*atom) != Kind::Relation)
                .any(|atom| "+-".contains(self.sign(atom)) && !self.touches(atom))
        };
        let is_value = left == Kind::Number && self.kind(next.wrapping_sub(2)) != Kind::Open && seen.depth == 0;
        match right {
            Kind::Number => {
                left == Kind::Number && self.atoms[next].units.len() == 3 && self.atoms[next - 1].units.len() <= 3
            }
            _ if !seen.has_sign && seen.depth == 0 => left == Kind::Symbol && right == Kind::Symbol,
            // What follows a value is its unit or its interval.
            Kind::Letters | Kind::Open if is_value => goes_on(),
            Kind::Open => !self.is_remark(next),
            // In doubt, letters belong to the formula: one with too much in it is unread, but one cut short is wrong.
            Kind::Letters if self.is_loose(next) && self.sign(next).is_lowercase() => {
                let leads_to_another = !self.touches(next + 1)
                    && after.starts_operand()
                    && self.ahead(next).any(|atom| self.kind(atom) == Kind::Relation);
                after != Kind::Word && !leads_to_another || goes_on()
            }
            _ => true,
        }
    }

    /// Whether the bracket holds only a number, as a citation or an equation's number does.
    fn is_remark(&self, open: usize) -> bool {
        let inside =
            || (open + 1..open + LOOK_AHEAD).map(|atom| self.kind(atom)).take_while(|kind| *kind != Kind::Close);
        inside().all(|kind| matches!(kind, Kind::Number | Kind::Comma | Kind::Range))
            || self.kind(open + 1) == Kind::Number && self.kind(open + 2) == Kind::Letters && inside().count() == 2
    }

    /// A sign at the end takes the word after it along, unless it is only a dash, `= the rate`, or the slash of a unit.
    fn mended_end(&self, atoms: &Range<usize>) -> usize {
        let (last, next) = (atoms.end - 1, atoms.end);
        let is_dash = self.sign(last) == '-' && self.spelled(last) != "−";
        let has_relation = atoms.clone().any(|atom| self.kind(atom) == Kind::Relation);
        let is_unit = self.sign(last) == '/' && self.kind_before(last) == Kind::Number && self.spelled(last - 1) != "1";
        match self.kind(last) {
            _ if next == self.atoms.len() => next,
            Kind::Relation | Kind::Range => last,
            Kind::Operator
                if is_dash
                    && (!has_relation || is_short_word(&self.spelled(next)) && self.kind(next + 1) == Kind::Word) =>
            {
                last
            }
            Kind::Operator if self.kind(next) == Kind::Word && is_unit => last,
            Kind::Operator if self.kind(next) == Kind::Word => next + 1,
            _ => next,
        }
    }

    fn mended_start(&self, start: usize, earliest: usize) -> usize {
        let is_binary = !self.touches(start + 1) || self.touches(start);
        let follows_word = start > earliest && self.kind_before(start) == Kind::Word;
        match self.kind(start) {
            _ if start == 0 => start,
            Kind::Relation | Kind::Range => start + 1,
            Kind::Operator if is_binary && self.sign(start) == '-' && self.spelled(start) != "−" => start + 1,
            Kind::Operator if is_binary && follows_word && !is_short_word(&self.spelled(start - 1)) => start - 1,
            _ => start,
        }
    }
}

pub fn find(text: &Text) -> Vec<Run> {
    let (mut runs, mut start) = (Vec::<Run>::new(), 0);
    while let Some(first) = (start..text.atoms.len()).find(|atom| text.can_be_in_formula(*atom)) {
        let (mut seen, mut end) = (Seen::default(), first);
        while end == first || text.joins(end, &seen) {
            match text.kind(end) {
                Kind::Open => seen.depth += 1,
                Kind::Close => seen.depth = seen.depth.saturating_sub(1),
                kind => seen.has_sign |= kind.is_sign(),
            }
            end += 1;
        }
        let earliest = runs.last().map_or(0, |run| run.atoms.end);
        let atoms = text.mended_start(first, earliest)..text.mended_end(&(first..end));
        start = end.max(atoms.end);
        runs.extend((!atoms.is_empty()).then_some(Run { atoms }));
    }
    runs
}

impl Run {
    fn has(&self, text: &Text, wanted: Kind) -> bool {
        self.atoms.clone().any(|atom| text.kind(atom) == wanted)
    }

    pub fn has_relation(&self, text: &Text) -> bool {
        let holds_one = |row: &Row| row.iter().filter_map(Node::character).any(is_relation);
        self.has(text, Kind::Relation) || self.atoms.clone().filter_map(|atom| text.math(atom)).any(holds_one)
    }

    pub fn is_mathematics(&self, text: &Text) -> bool {
        let is_letter = |atom: usize| text.kind(atom) == Kind::Letters && text.atoms[atom].units.len() == 1;
        let is_decorated = |atom: usize| match text.kind(atom + 1) {
            Kind::Script(_) | Kind::Star => {
                is_letter(atom) || text.sign(atom + 1) == '_' && text.kind(atom) == Kind::Letters
            }
            Kind::Number => {
                is_letter(atom) && text.touches(atom + 1) && self.atoms.len() == 2 && text.spelled(atom + 1).len() == 1
            }
            _ => false,
        };
        let has_letters = self.has(text, Kind::Letters);
        let is_point = text.sign(self.atoms.start) == '('
            && self.has(text, Kind::Comma)
            && self.atoms.clone().any(|atom| text.spelled(atom) == "0");
        self.has(text, Kind::Math)
            || self.has(text, Kind::Symbol)
            || has_letters && self.has(text, Kind::Relation)
            || is_point
            || self.atoms.clone().any(is_decorated)
    }

    /// Whether it is the number at the start of a cell, or the symbol that fills one.
    pub fn is_entry(&self, text: &Text) -> bool {
        let is_numeric = self.has(text, Kind::Number) && !self.has(text, Kind::Letters) && !self.has(text, Kind::Name);
        let is_whole = self.atoms.end == text.atoms.len() && self.has(text, Kind::Letters);
        let is_word = self.atoms.len() == 1 && text.is_loose(0) && text.atoms[0].units.len() > 2;
        self.atoms.start == 0 && (is_numeric || is_whole && !is_word)
    }

    pub fn row(&self, text: &Text) -> Row {
        let (mut row, last, next) = (typeset(text, self.atoms.clone()), self.atoms.end - 1, self.atoms.end);
        let is_symbol = matches!(text.kind(last), Kind::Symbol | Kind::Letters | Kind::Close | Kind::Script(_));
        let goes_on_in_brackets = "([".contains(text.sign(next)) && text.touches(next) && is_symbol;
        if goes_on_in_brackets && self.has(text, Kind::Relation) {
            row.push(Node::Unread("it goes on in words".into()));
        }
        row
    }
}
