//! From the printed lines of a display to whole formulas: grids that only align are undone, and broken lines joined.

use super::marks::{self, Relation, is_infix, is_one_of, is_punctuation, trimmed};
use crate::formats::layout::{Line, Node, Row};
use crate::formats::{Display, Place};

/// One or more equations that belong on one line, however many they are printed on.
#[derive(Clone, Debug)]
pub struct WholeLine {
    pub row: Row,
    pub number: Option<String>,
    pub place: Place,
    /// For each later printed line, the index in `row` at which it starts, and its place.
    pub continued: Vec<(usize, Place)>,
}

impl WholeLine {
    pub fn new(row: Row, place: Place) -> Self {
        Self { row, number: None, place, continued: Vec::new() }
    }

    /// Where the node at this index is printed.
    pub fn place_of(&self, index: usize) -> Place {
        let later = self.continued.iter().rev().find(|(start, _)| *start <= index);
        match (&self.place, later) {
            (Place::Page { .. }, _) | (_, None) => self.place.clone(),
            (_, Some((_, place))) => place.clone(),
        }
    }

    pub fn append(&mut self, next: Self) {
        if self.row.last() == next.row.first() && next.row.first().is_some_and(|sign| is_one_of(sign, "+-*=")) {
            // Some traditions repeat the sign at which a line is broken.
            self.row.pop();
        }
        self.place = self.place.through(&next.place);
        self.continued.push((self.row.len(), next.place));
        self.row.extend(next.row);
        self.number = self.number.take().or(next.number);
    }

    /// Whether `next` can only be the rest of this line.
    pub fn is_surely_continued_by(&self, next: &Self) -> bool {
        let (Some(last), Some(first)) = (self.row.last(), next.row.first()) else { return false };
        let is_finished = is_punctuation(last) || equals_zero(&self.row);
        if Relation::of(first).is_some() || is_infix(last) && !is_one_of(last, "*") {
            true
        } else if is_one_of(first, "+*/") {
            !equals_zero(&self.row)
        } else if is_one_of(first, "-") && has_relation(&next.row) {
            !has_relation(&self.row) || !is_finished && marks::left_open(&self.row) > 0
        } else {
            is_one_of(first, "-") && !equals_zero(&self.row) || is_one_of(last, "*") && !has_relation(&next.row)
        }
    }

    /// Within one display, a line with no relation of its own goes on from the one before.
    fn is_continued_by(&self, next: &Self) -> bool {
        let is_open =
            !self.row.last().is_some_and(is_punctuation) && has_relation(&self.row) && !equals_zero(&self.row);
        let is_set = self.row.iter().any(|node| is_one_of(node, "∈")) && marks::left_open(&self.row) > 0;
        self.is_surely_continued_by(next)
            || is_set
            || (is_open || marks::left_open(&self.row) > 0)
                && !has_relation(&next.row)
                && !next.row.first().is_some_and(marks::is_prose)
    }
}

pub fn has_relation(nodes: &[Node]) -> bool {
    nodes.iter().any(|node| Relation::of(node).is_some())
}

fn equals_zero(nodes: &[Node]) -> bool {
    let end = nodes.iter().rposition(|node| !is_punctuation(node) && *node != Node::Gap).map_or(0, |last| last + 1);
    matches!(&nodes[..end], [.., sign, zero] if is_one_of(sign, "=") && is_one_of(zero, "0"))
}

/// The cells of a line side by side, with a gap wherever one need not go on from the other.
fn joined_cells(line: &Line) -> Row {
    let mut row = Row::new();
    for cell in line.cells.iter().map(|cell| trimmed(cell)).filter(|cell| !cell.is_empty()) {
        if row.last().is_some_and(|last| !is_infix(last)) && !is_infix(&cell[0]) {
            row.push(Node::Gap);
        }
        row.extend_from_slice(cell);
    }
    row
}

fn holds_relation(lines: &[Line]) -> bool {
    let within = |node: &Node| matches!(node, Node::Grid(inner) if holds_relation(inner));
    lines.iter().flat_map(|line| &line.cells).any(|cell| has_relation(cell) || cell.iter().any(within))
}

/// Whether the grid at this index only aligns formulas, and is no matrix or choice of cases.
fn only_aligns(row: &[Node], index: usize) -> bool {
    let Node::Grid(lines) = &row[index] else { return false };
    let before = trimmed(&row[..index]);
    let is_bracketed = before.last().is_some_and(|node| is_one_of(node, "([|"));
    let is_cases = matches!(before, [.., sign, brace] if is_one_of(sign, "=") && is_one_of(brace, "{"))
        && !row[index..].iter().any(|node| is_one_of(node, "}"));
    let is_broken_sum = || {
        let starts_with_sign = |line: &Line| joined_cells(line).first().is_some_and(|first| is_one_of(first, "+*"));
        lines.iter().all(|line| line.cells.len() == 1) && lines.iter().skip(1).any(starts_with_sign)
    };
    let is_single = lines.len() == 1 && (lines[0].cells.len() == 1 || !is_bracketed);
    let is_matrix_alone = lines.len() > 1 && lines.iter().all(|line| line.cells.len() == lines.len());
    is_single || !is_cases && (holds_relation(lines) || !is_bracketed && !is_matrix_alone || is_broken_sum())
}

/// The lines that a row makes once each grid in it that only aligns is undone.
fn unfolded(line: WholeLine, into: &mut Vec<WholeLine>) {
    let mut rest = line;
    while let Some(index) = (0..rest.row.len()).find(|index| only_aligns(&rest.row, *index)) {
        let mut after = trimmed(&rest.row.split_off(index + 1)).to_vec();
        let Some(Node::Grid(lines)) = rest.row.pop() else { return };
        let mut before = trimmed(&rest.row).to_vec();
        if holds_relation(&lines) && !before.iter().any(|node| is_one_of(node, "=")) {
            // The brace of a system says nothing.
            before.pop_if(|node| marks::is_opening(node));
            after.drain(..usize::from(after.first().is_some_and(marks::is_closing)));
            before.extend((!before.is_empty()).then_some(Node::Gap));
        }
        let mut inner = Vec::new();
        for line in &lines {
            let place = line.place.clone().unwrap_or_else(|| rest.place.clone());
            let number = line.number.clone().or_else(|| rest.number.clone());
            let row = [std::mem::take(&mut before), joined_cells(line)].concat();
            unfolded(WholeLine { number, ..WholeLine::new(row, place) }, &mut inner);
        }
        rest = inner.pop().unwrap_or(WholeLine { row: before, ..rest });
        into.append(&mut inner);
        if after.is_empty() {
            break;
        }
        rest.row.extend((!is_infix(&after[0]) && !marks::is_closing(&after[0])).then_some(Node::Gap));
        rest.row.extend(after);
    }
    into.push(rest);
}

/// Takes a number such as `(3)` or `(2.1a)` off the end, where it is typed into the formula.
fn take_number(line: &mut WholeLine) {
    let is_filler = |node: &Node| *node == Node::Gap || is_one_of(node, ".…⋯,#");
    let Some(open) = line.row.iter().rposition(|node| is_one_of(node, "(")) else { return };
    let number: Option<String> = line.row[open + 1..].iter().map(Node::character).collect();
    let Some(number) = number.as_ref().and_then(|text| text.strip_suffix(')')) else { return };
    let is_number = number.starts_with(|c: char| c.is_ascii_digit())
        && number.len() <= 6
        && number.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
    if is_number
        && open > 2
        && (is_filler(&line.row[open - 1]) || number != "0" && number.bytes().all(|digit| digit.is_ascii_digit()))
    {
        line.number = Some(number.to_owned());
        line.row.truncate(line.row[..open].iter().rposition(|node| !is_filler(node)).map_or(0, |last| last + 1));
    }
}

/// The whole lines that these printed ones make.
pub fn whole(printed: impl IntoIterator<Item = WholeLine>) -> Vec<WholeLine> {
    let mut flat = Vec::new();
    printed.into_iter().for_each(|line| unfolded(line, &mut flat));
    let mut lines: Vec<WholeLine> = Vec::new();
    for mut line in flat {
        line.row = trimmed(&line.row).to_vec();
        take_number(&mut line);
        match lines.last_mut() {
            _ if line.row.iter().all(is_punctuation) => {}
            Some(last) if last.is_continued_by(&line) => last.append(line),
            _ => lines.push(line),
        }
    }
    lines
}

pub fn of_display(display: &Display) -> Vec<WholeLine> {
    let Node::Grid(lines) = marks::tidied(&[Node::Grid(display.lines.clone())]).remove(0) else { return Vec::new() };
    whole(lines.iter().map(|line| WholeLine {
        number: line.number.clone().or_else(|| display.number.clone()),
        ..WholeLine::new(joined_cells(line), line.place.clone().unwrap_or_else(|| display.place.clone()))
    }))
}
