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

    fn index(&self, cell: &Cell) -> usize {
        self.0.partition_point(|(_, right)| *right < cell.left)
    }
}

/// The table that starts at the first of these lines, and how many of them it takes.
pub fn read(lines: &[TextLine]) -> Option<(Vec<TableRow>, usize)> {
    let is_equation = |cell: &Cell| cell.tokens.iter().any(|token| token.class == Class::Relation);
    let head = cells(&lines[0]);
    let is_list_item = |cell: &Cell| {
        cell.tokens[0].class == Class::Mark
            || cell.tokens.len() <= 3
                && cell.tokens.last().is_some_and(|last| [".", ")"].contains(&last.text.as_str()))
                && cell.tokens.iter().all(|token| token.pieces.len() < 4)
    };
    if head.len() < 2
        || head.len() == 2 && is_list_item(&head[0])
        || is_equation(&head[0])
        || head[1].tokens[0].class == Class::Relation
        || !lines[0].has(WORD)
        || lines[0].numbered.number.is_some()
        || is_caption(&lines[0])
    {
        return None;
    }
    let mut columns = Columns(Vec::new()).with(&head);
    let (mut length, mut full_rows) = (1, 1);
    for (index, pair) in lines.windows(2).enumerate() {
        let (before, line) = (&pair[0], &pair[1]);
        let own = cells(line);
        let wider = columns.with(&own);
        let is_far = line.column != before.column || line.ink.top - before.ink.bottom > 2.6 * line.size;
        let closes_a_channel = wider.0.len() < columns.0.len() && own.len() == 1 || wider.0.len() < 2;
        let is_larger = line.size > 1.08 * lines[0].size.max(before.size) && line.has(WORD);
        if is_far
            || is_larger
            || closes_a_channel
            || line.numbered.formula.end < line.pieces.len() && line.has(Class::Relation)
            || line.has_grid()
            || index + 1 > length + 5
        {
            break;
        }
        if own.len() > 1 || wider.index(&own[0]) > 0 && !is_equation(&own[0]) {
            length = index + 2;
        }
        full_rows += usize::from(own.len() > 1);
        columns = wider;
    }
    (full_rows >= 3).then(|| (rows(&lines[..length], &columns), length))
}

/// A line whose first cell is empty carries on the row before it.
fn rows(lines: &[TextLine], columns: &Columns) -> Vec<TableRow> {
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
