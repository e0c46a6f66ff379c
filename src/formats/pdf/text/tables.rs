//! Tables, known by the channels of white space that run down between their columns.

use super::inline;
use super::line::{Class, TextLine, Token, WORD};
use crate::formats::TableRow;

/// The least space between two cells, in ems.
const APART: f32 = 0.85;

pub fn is_caption(line: &TextLine) -> bool {
    let [first, second, ..] = &line.tokens[..] else { return false };
    let first = first.text.to_lowercase();
    (first.starts_with("tab") || first.starts_with("fig"))
        && (second.class == Class::Number
            || second.text == "."
            || second.text.len() < 4 && second.text.chars().all(char::is_uppercase))
}

/// A stretch of a line with no wide space in it.
struct Cell<'l> {
    tokens: &'l [Token],
    left: f32,
    right: f32,
}

fn cells(line: &TextLine) -> Vec<Cell<'_>> {
    let cell = |tokens| {
        let tokens: &[Token] = tokens;
        let pieces = &line.pieces[tokens[0].pieces.start..tokens[tokens.len() - 1].pieces.end];
        Cell { tokens, left: pieces[0].left, right: pieces.iter().map(|piece| piece.right).fold(f32::MIN, f32::max) }
    };
    line.tokens.chunk_by(|_, next| next.space < APART).map(cell).collect()
}

/// The stretches across the page that the table's columns cover, from left to right.
#[derive(Clone)]
struct Columns(Vec<(f32, f32)>);

impl Columns {
    fn with(&self, cells: &[Cell]) -> Self {
        let mut spans: Vec<(f32, f32)> =
            self.0.iter().copied().chain(cells.iter().map(|cell| (cell.left, cell.right))).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        spans.dedup_by(|next, span| {
            let meets = next.0 < span.1 + 2.0;
            span.1 = if meets { span.1.max(next.1) } else { span.1 };
            meets
        });
        Self(spans)
    }

    /// A head or a cell that spans two columns is left out, or they would be taken for one.
    fn of(lines: &[TextLine]) -> Self {
        let mut rows: Vec<Vec<Cell>> = lines.iter().map(cells).collect();
        rows.reverse();
        rows.sort_by_key(|row| std::cmp::Reverse(row.len()));
        let add = |columns: Self, row: &Vec<Cell>| {
            Some(columns.with(row)).filter(|wider| wider.0.len() >= columns.0.len()).unwrap_or(columns)
        };
        rows.iter().fold(Self(Vec::new()), add)
    }

    fn index(&self, cell: &Cell) -> usize {
        self.0.partition_point(|(_, right)| *right < cell.left)
    }
}

impl Cell<'_> {
    fn has(&self, class: Class) -> bool {
        self.tokens.iter().any(|token| token.class == class)
    }

    /// Whether it is the bullet, number or letter of an item in a list.
    fn is_label(&self) -> bool {
        let is_short = self.tokens.len() <= 3 && self.tokens.iter().all(|token| token.pieces.len() < 4);
        self.tokens[0].class == Class::Mark
            || is_short && [".", ")"].contains(&self.tokens[self.tokens.len() - 1].text.as_str())
    }
}

/// An equation with a remark beside it, or an item of a list, has cells too but starts no table.
fn could_be_first_row(line: &TextLine, cells: &[Cell]) -> bool {
    let [first, second, more @ ..] = cells else { return false };
    let is_equation =
        first.has(Class::Relation) || second.tokens[0].class == Class::Relation || line.numbered.number.is_some();
    let is_an_item = more.is_empty() && first.is_label();
    line.has(WORD) && !is_equation && !is_an_item && !is_caption(line)
}

/// Whether a line is plainly past the table that `before` is in.
fn is_beyond(before: &TextLine, line: &TextLine) -> bool {
    let is_far = line.column != before.column || line.ink.top - before.ink.bottom > 2.6 * line.size;
    let is_heading = line.size > 1.08 * before.size && line.has(WORD) && before.has(WORD);
    let is_display = line.has_grid() || line.numbered.formula.end < line.pieces.len() && line.has(Class::Relation);
    is_far || is_heading || is_display
}

/// How many of these lines a table takes, if one starts at the first.
pub fn length(lines: &[TextLine]) -> Option<usize> {
    /// So many lines with only a first cell end a table.
    const LONE_LINES: usize = 5;
    let head = cells(&lines[0]);
    if !could_be_first_row(&lines[0], &head) {
        return None;
    }
    let mut columns = Columns(Vec::new()).with(&head);
    let (mut length, mut full_rows) = (1, 1);
    for (at, line) in lines.iter().enumerate().skip(1) {
        let own = cells(line);
        let wider = columns.with(&own);
        let closes_a_channel = wider.0.len() < columns.0.len() && own.len() == 1 || wider.0.len() < 2;
        if closes_a_channel || is_beyond(&lines[at - 1], line) || at > length + LONE_LINES {
            break;
        }
        if own.len() > 1 || wider.index(&own[0]) > 0 && !own[0].has(Class::Relation) {
            length = at + 1;
        }
        full_rows += usize::from(own.len() > 1);
        columns = wider;
    }
    (full_rows >= 3).then_some(length)
}

/// A line whose first cell is empty carries on the row before it.
pub fn rows(lines: &[TextLine]) -> Vec<TableRow> {
    let columns = Columns::of(lines);
    let starts_a_row = |line: &TextLine| cells(line).first().is_some_and(|cell| columns.index(cell) == 0);
    let row = |lines: &[TextLine]| {
        let mut items = vec![Vec::new(); columns.0.len()];
        for line in lines {
            for cell in cells(line) {
                items[columns.index(&cell).min(columns.0.len() - 1)].extend(inline::items(line, cell.tokens));
            }
        }
        let place = lines[0].whole_place().through(&lines[lines.len() - 1].whole_place());
        TableRow { cells: items.into_iter().map(inline::read).collect(), place }
    };
    lines.chunk_by(|_, next| !starts_a_row(next)).map(row).collect()
}
