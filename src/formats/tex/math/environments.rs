//! Environments within a formula: matrices, cases and aligned lines.

use super::{MathParser, ends_cell};
use crate::formats::display::{grid, row_of};
use crate::formats::layout::{Line, Node, Row, Style};
use crate::formats::row::RowBuilder;
use crate::formats::tex::token::{Kind, Token, spelled};
use crate::formats::tex::vocabulary::{self, GridShape};

/// Whether this is the `t` of `\begin{aligned}[t]`, or the like.
pub fn is_alignment(tokens: &[Token]) -> bool {
    tokens.iter().all(|token| matches!(token.kind, Kind::Char('t' | 'b' | 'l' | 'c' | 'r' | '|' | '.' | '0'..='9')))
}

/// Drops the labels that the options of `nicematrix` put around a matrix.
fn drop_labels(lines: &mut Vec<Line>, options: &str) {
    lines.retain(|line| line.cells.iter().any(|cell| !cell.is_empty()));
    lines.drain(..usize::from(options.contains("first-row")).min(lines.len()));
    lines.pop_if(|_| options.contains("last-row"));
    for Line { cells, .. } in lines {
        cells.drain(..usize::from(options.contains("first-col")).min(cells.len()));
        cells.pop_if(|_| options.contains("last-col"));
    }
}

/// The matrix of a block of `blkarray`: the columns that are in brackets, as in `c(cc)`. The others are labels.
fn block(mut lines: Vec<Line>, columns: &str) -> Row {
    let inner = |lines: &[Line]| -> Vec<Row> {
        let is_block = |cell: &&Row| matches!(cell[..], [_, Node::Grid(_), _]);
        lines.iter().flat_map(|line| &line.cells).filter(is_block).cloned().collect()
    };
    let count = |part: &str| part.matches(['l', 'c', 'r']).count();
    match columns.split(['(', '[', ')', ']']).collect::<Vec<_>>()[..] {
        [_] if let [only] = &inner(&lines)[..] => only.clone(),
        [before, inside, _] if !columns.contains('*') => {
            for line in &mut lines {
                line.cells = line.cells.drain(..).skip(count(before)).take(count(inside)).collect();
            }
            vec![Node::glyph('('), grid(lines), Node::glyph(')')]
        }
        _ => vec![Node::Unread("it is a matrix of blocks with labels".into())],
    }
}

impl MathParser<'_> {
    pub(super) fn environment(&mut self, name: &str, row: &mut RowBuilder, style: Style) {
        let shape = vocabulary::grid_shape(name);
        let GridShape { open, close, arguments } = shape.unwrap_or(GridShape { open: "", close: "", arguments: 0 });
        let (is_nice, is_display) = (name.contains("Nice"), vocabulary::display_numbering(name).is_some());
        let options = self.bracketed(|option| is_nice || is_alignment(option));
        let columns = if arguments > 0 { spelled(self.raw_argument()) } else { String::new() };
        let options = options.or_else(|| self.bracketed(|_| is_nice)).map(spelled);
        self.has_text_cells = name == "tabular";
        let mut lines = self.inner_lines(style, is_display);
        if let Some(options) = options.filter(|_| is_nice) {
            drop_labels(&mut lines, &options);
        }
        row.characters(open, style);
        match shape {
            Some(_) if name == "blockarray" => row.extend(block(lines, &columns)),
            Some(_) if is_display => row.extend(row_of(lines)),
            Some(_) => row.push(grid(lines)),
            None => row.push(Node::Unread(format!("the environment `{name}` is not known"))),
        }
        row.characters(close, style);
        self.expect(row, &Kind::End(name.into()));
    }

    pub(super) fn text_cell(&mut self) -> Row {
        self.skip_spaces();
        let mut depth = 0;
        let end = self.tokens.iter().position(|token| {
            let ends = depth == 0 && ends_cell(token);
            depth += i32::from(matches!(token.kind, Kind::Open | Kind::Begin(_)));
            depth -= i32::from(matches!(token.kind, Kind::Close | Kind::End(_)));
            ends
        });
        let (cell, rest) = self.tokens.split_at(end.unwrap_or(self.tokens.len()));
        let mut row = RowBuilder::default();
        self.tokens = rest;
        self.within(cell, |parser| parser.text(&mut row, Style::Upright));
        row.finish()
    }
}
