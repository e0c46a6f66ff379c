//! Cells to a table, or to the displays and paragraphs that a table was only used to lay out.

use super::paragraph::{self, cell_inlines, formula_line, inlines, starts_with_sign};
use super::{Piece, Pieces, first_place, plain_text};
use crate::formats::display::{bracketed_number, display};
use crate::formats::layout::Line;
use crate::formats::{Block, Display, Table, TableRow};

#[derive(Default)]
pub struct Span {
    pub columns: usize,
    pub rows: usize,
}

#[derive(Default)]
pub struct Cells {
    pub caption: Pieces,
    /// How much the next cell fills. The other places that it covers are empty cells.
    pub span: Span,
    /// For each of the first columns, the first row that no cell above reaches into.
    free_from: [usize; 32],
    rows: Vec<Vec<Pieces>>,
    row: Vec<Pieces>,
}

fn is_filled(cell: &Pieces) -> bool {
    first_place(cell).is_some()
}

fn number_of(cell: &Pieces) -> Option<String> {
    bracketed_number(&plain_text(cell))
}

/// The cells of a row side by side, as one line of text.
fn joined<'c>(cells: impl Iterator<Item = &'c Pieces>) -> Pieces {
    let mut line = Pieces::new();
    for (cell, place) in cells.filter_map(|cell| Some((cell, first_place(cell)?.clone()))) {
        line.extend(cell.iter().cloned());
        line.pop_if(|piece| matches!(piece, Piece::Break));
        line.push(Piece::Text { text: "\t".into(), face: Default::default(), place });
    }
    line
}

/// The displays of a row that holds nothing but formulas and their number.
fn displays(row: &[Pieces], is_first: bool) -> Option<Vec<Block>> {
    let number = row.iter().find_map(number_of);
    let content = joined(row.iter().filter(|cell| number_of(cell).is_none()));
    let mut blocks = Vec::new();
    match formula_line(&content, number.is_some() || !is_first && starts_with_sign(&content)) {
        Some(line) => blocks.push(Block::Display(display(vec![line], None, first_place(&content)?.clone()))),
        None => paragraph::add(content, &mut blocks),
    }
    let is_display = |block: &Block| matches!(block, Block::Display(_));
    let is_punctuation = |block: &Block| matches!(block, Block::Paragraph(text) if paragraph::is_punctuation(text));
    blocks.retain(|block| !is_punctuation(block));
    if let Some(Block::Display(last)) = blocks.last_mut() {
        last.number = number.or(last.number.take());
    }
    (!blocks.is_empty() && blocks.iter().all(is_display)).then_some(blocks)
}

/// Rows of one line each are the lines of one display.
fn merged(blocks: Vec<Block>) -> Vec<Block> {
    let line = |block: &Block| match block {
        Block::Display(Display { lines, number, place }) if lines.len() == 1 => {
            Some(Line { cells: lines[0].cells.clone(), number: number.clone(), place: Some(place.clone()) })
        }
        _ => None,
    };
    match (blocks.iter().map(line).collect(), blocks.first()) {
        (Some(lines), Some(Block::Display(first))) => vec![Block::Display(display(lines, None, first.place.clone()))],
        _ => blocks,
    }
}

impl Cells {
    pub fn add_cell(&mut self, cell: Pieces) {
        while self.free_from.get(self.row.len()).is_some_and(|free| *free > self.rows.len()) {
            self.row.push(Pieces::new());
        }
        let (span, column) = (std::mem::take(&mut self.span), self.row.len());
        self.row.push(cell);
        self.row.extend((1..span.columns).map(|_| Pieces::new()));
        let below = self.rows.len().saturating_add(span.rows);
        self.free_from.iter_mut().take(self.row.len()).skip(column).for_each(|free| *free = below);
    }

    pub fn end_row(&mut self) {
        let row = std::mem::take(&mut self.row);
        self.rows.extend(row.iter().any(is_filled).then_some(row));
    }

    /// Takes out the rows that are an equation and its number.
    fn take_equations(&mut self) -> Vec<Block> {
        let mut equations = Vec::new();
        self.rows.retain(|row| {
            let is_numbered = row.iter().rfind(|cell| is_filled(cell)).and_then(number_of).is_some();
            let is_equation = |cell: &Pieces| {
                plain_text(cell).contains('=') || cell.iter().any(|piece| matches!(piece, Piece::Display(_)))
            };
            let found = (is_numbered && row.iter().any(is_equation)).then(|| displays(row, true)).flatten();
            found.map(|found| equations.extend(found)).is_none()
        });
        equations
    }

    pub fn add_to(mut self, blocks: &mut Vec<Block>) {
        let has_one_column = self.rows.iter().all(|row| row.iter().filter(|cell| is_filled(cell)).count() == 1);
        if let Some(displays) =
            self.rows.iter().enumerate().map(|(index, row)| displays(row, index == 0)).collect::<Option<Vec<_>>>()
        {
            paragraph::add(self.caption, blocks);
            blocks.extend(merged(displays.into_iter().flatten().collect()));
        } else if has_one_column {
            let cells = self.rows.into_iter().flatten();
            [self.caption].into_iter().chain(cells).for_each(|text| paragraph::add(text, blocks));
        } else {
            let equations = self.take_equations();
            let row = |cells: Vec<Pieces>| {
                let place = cells.iter().find_map(|cell| first_place(cell))?.clone();
                Some(TableRow { cells: cells.into_iter().map(cell_inlines).collect(), place })
            };
            let rows = self.rows.into_iter().filter_map(row).collect();
            blocks.push(Block::Table(Table { caption: inlines(self.caption), rows }));
            blocks.extend(merged(equations));
        }
    }
}
