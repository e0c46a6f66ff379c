//! Makes a [`Display`] of lines, and finds the equation numbers that were typed into them.

use super::layout::{Line, Linear, Node, Row};
use super::row::trimmed;
use super::{Display, Place};

/// The longest equation number, in characters, with its brackets.
const LONGEST_NUMBER: usize = 16;

/// The number in a label such as `(2.1a)` or `Eq. (A3)`, without its brackets.
pub fn bracketed_number(label: &str) -> Option<String> {
    let label = without_prefix(label.trim_matches(|c: char| c.is_whitespace() || ".,…".contains(c)));
    let number = without_prefix(label.strip_prefix('(')?.strip_suffix(')')?.trim());
    let digits = number.trim_start_matches(|c: char| c.is_ascii_uppercase()).trim_start_matches(['.', '-', ' ']);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let is_arabic = digits.starts_with(|c: char| matches!(c, '1'..='9'))
        && number.len() - digits.len() <= 4
        && digits.split('.').all(|part| part.len() <= 4)
        && (rest.chars().count() <= 1 && rest.chars().all(|c| c.is_ascii_alphabetic() || "′'*".contains(c)));
    (is_arabic && number.len() < LONGEST_NUMBER).then(|| number.replace(' ', ""))
}

fn without_prefix(label: &str) -> &str {
    let rest = ["Equation", "Eqn", "Eq", "eq"].iter().find_map(|prefix| label.strip_prefix(prefix));
    rest.map_or(label, |rest| rest.trim_start_matches(['.', ' ']))
}

/// The number in something that is known to be a label, with or without brackets.
pub fn label_number(label: &str) -> Option<String> {
    let bare =
        without_prefix(without_prefix(label.trim()).trim_matches(|c: char| c.is_whitespace() || "()[]".contains(c)));
    (!bare.is_empty()).then(|| bare.split_whitespace().collect())
}

pub fn number_in(nodes: &[Node]) -> Option<String> {
    let is_flat = |node: &Node| matches!(node, Node::Glyph(_) | Node::Text(_) | Node::Gap);
    let is_short = nodes.len() <= 4 * LONGEST_NUMBER && nodes.iter().all(is_flat);
    is_short.then(|| bracketed_number(&Linear(nodes).to_string())).flatten()
}

/// Takes a number that is set apart at the end of a cell: by a gap, by punctuation or by a row of dots or dashes.
fn take_number(cell: &mut Row, is_only_cell: bool) -> Option<String> {
    let opens = |node: &Node| node.character() == Some('(') || matches!(node, Node::Text(text) if text.contains('('));
    let start = cell.iter().rposition(opens)?;
    let number = number_in(&cell[start..])?;
    let is_filler = |node: &&Node| **node == Node::Gap || node.character().is_some_and(|c| ".…#".contains(c));
    let mut end = start - cell[..start].iter().rev().take_while(is_filler).count();
    let dashes = cell[..end].iter().rev().take_while(|node| node.character() == Some('-')).count();
    end -= if dashes >= 3 { dashes } else { 0 };
    let last = end.checked_sub(1).map(|last| &cell[last]);
    let is_apart = match last {
        None => !is_only_cell,
        Some(Node::Glyph(glyph)) if "+-=·×*/".contains(glyph.character) => false,
        Some(Node::Glyph(glyph)) if glyph.character == ',' => true,
        // In `0.5.(2)` the point may be a product.
        Some(_) => end + 1 < start || end < start && cell[end].character() != Some('.'),
    };
    is_apart.then(|| {
        cell.truncate(end);
        number
    })
}

fn tidy(lines: &mut Vec<Line>) {
    for line in lines.iter_mut() {
        line.cells = std::mem::take(&mut line.cells).into_iter().map(trimmed).collect();
        let filled = line.cells.iter().filter(|cell| !cell.is_empty()).count();
        let last = line.cells.iter_mut().rev().find(|cell| !cell.is_empty());
        if let Some(number) = last.filter(|_| line.number.is_none()).and_then(|cell| take_number(cell, filled == 1)) {
            line.number = Some(number);
            while line.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        for cell in &mut line.cells {
            // A grid with a bracket after it is a matrix, whose entries are no numbers of equations.
            let is_punctuation = |node: &&mut Node| node.character().is_some_and(|sign| ".,;}".contains(sign));
            if let Some(Node::Grid(inner)) = cell.iter_mut().rev().find(|node| !is_punctuation(node)) {
                tidy(inner);
            }
        }
    }
    lines.retain(|line| line.cells.iter().any(|cell| !cell.is_empty()));
}

/// A grid of the lines that hold something.
pub fn grid(mut lines: Vec<Line>) -> Node {
    for line in &mut lines {
        line.cells = std::mem::take(&mut line.cells).into_iter().map(trimmed).collect();
    }
    lines.retain(|line| line.cells.len() > 1 || line.cells.iter().any(|cell| !cell.is_empty()));
    Node::Grid(lines)
}

pub fn line_of(row: Row) -> Line {
    Line { cells: vec![row], ..Line::default() }
}

/// The only cell of these lines, or else a grid of them.
pub fn row_of(mut lines: Vec<Line>) -> Row {
    while lines.len() > 1 && lines.pop_if(|line| line.cells.iter().all(Vec::is_empty)).is_some() {}
    match &mut lines[..] {
        [] => Row::new(),
        [Line { cells, number: None, .. }] if cells.len() <= 1 => cells.pop().unwrap_or_default(),
        _ => vec![grid(lines)],
    }
}

/// The number of a display of one line is the display's.
pub fn display(mut lines: Vec<Line>, number: Option<String>, place: Place) -> Display {
    tidy(&mut lines);
    let own = if let [line] = &mut lines[..] { line.number.take() } else { None };
    Display { lines, number: number.or(own), place }
}
