//! Gathers text into paragraphs, theorems and tables, as a reader meets it.

use super::paragraph::{self, inlines};
use super::table::{Cells, Span};
use super::{Face, Piece, Pieces};
use crate::formats::{Block, Inline, Place};
use crate::limits;

/// The most columns that one cell is taken to span.
const WIDEST_SPAN: usize = 20;

/// Something that has begun and not yet ended.
enum Frame {
    /// Its blocks are those from `start` on.
    Theorem { name: String, start: usize },
    /// A table or figure with its caption, which may come before or after it.
    Float { caption: Vec<Inline>, start: usize },
}

#[derive(Default)]
pub struct Flow {
    blocks: Vec<Block>,
    /// The paragraph or cell that is being read.
    pieces: Pieces,
    frames: Vec<Frame>,
    table: Option<Cells>,
    /// How many tables are open within a cell. They are read as lines of that cell.
    inner_tables: usize,
    /// Everything stays in `pieces`, as for a heading.
    is_apart: bool,
}

impl Flow {
    /// A flow that makes no blocks: see [`Self::into_pieces`].
    pub fn apart() -> Self {
        Self { is_apart: true, ..Self::default() }
    }

    pub fn into_pieces(self) -> Pieces {
        self.pieces
    }

    pub fn finish(mut self) -> Vec<Block> {
        self.inner_tables = 0;
        self.end_table();
        while !self.frames.is_empty() {
            self.end_frame();
        }
        self.end_paragraph();
        self.blocks
    }

    fn makes_blocks(&self) -> bool {
        !self.is_apart && self.table.is_none()
    }

    pub fn text(&mut self, text: &str, face: Face, place: &Place) {
        match self.pieces.last_mut() {
            Some(Piece::Text { text: earlier, face: same, place: here }) if *same == face && here == place => {
                earlier.push_str(text);
            }
            _ => self.pieces.push(Piece::Text { text: text.into(), face, place: place.clone() }),
        }
    }

    pub fn push(&mut self, piece: Piece) {
        match &piece {
            Piece::Math { row, .. } if row.is_empty() => {}
            Piece::Display(display) if display.lines.is_empty() => {}
            _ => self.pieces.push(piece),
        }
    }

    pub fn end_paragraph(&mut self) {
        if self.makes_blocks() {
            paragraph::add(std::mem::take(&mut self.pieces), &mut self.blocks);
        } else if !self.pieces.is_empty() {
            self.pieces.push(Piece::Break);
        }
    }

    /// Adds a paragraph that was read apart.
    pub fn paragraph(&mut self, pieces: Pieces) {
        self.end_paragraph();
        self.pieces.extend(pieces);
        self.end_paragraph();
    }

    pub fn heading(&mut self, level: u8, text: Pieces) {
        if !self.makes_blocks() {
            return self.paragraph(text);
        }
        self.end_paragraph();
        let text = inlines(text);
        self.blocks.extend((!text.is_empty()).then_some(Block::Heading { level: level.max(1), text }));
    }

    pub fn caption(&mut self, text: Pieces) {
        match (&mut self.table, self.frames.last_mut()) {
            (Some(table), _) => table.caption.extend(text),
            (None, Some(Frame::Float { caption, .. })) => caption.extend(inlines(text)),
            _ => self.paragraph(text),
        }
    }

    pub fn begin_theorem(&mut self, name: String) {
        self.end_paragraph();
        self.frames.push(Frame::Theorem { name, start: self.blocks.len() });
    }

    pub fn begin_float(&mut self) {
        self.end_paragraph();
        self.frames.push(Frame::Float { caption: Vec::new(), start: self.blocks.len() });
    }

    /// Ends the innermost theorem or float.
    pub fn end_frame(&mut self) {
        self.end_paragraph();
        match self.frames.pop() {
            Some(Frame::Theorem { name, start }) if self.makes_blocks() && self.frames.len() < limits::NESTING => {
                let blocks = self.blocks.split_off(start);
                self.blocks.push(Block::Theorem { name, blocks });
            }
            Some(Frame::Float { caption, start }) if !caption.is_empty() => {
                match self.blocks[start..].iter_mut().find(|block| matches!(block, Block::Table(_))) {
                    Some(Block::Table(table)) if table.caption.is_empty() => table.caption = caption,
                    _ => self.blocks.insert(start, Block::Paragraph(caption)),
                }
            }
            _ => {}
        }
    }

    pub fn begin_table(&mut self) {
        if self.makes_blocks() {
            self.end_paragraph();
            self.table = Some(Cells::default());
        } else {
            self.inner_tables += 1;
        }
    }

    fn outer_table(&mut self) -> Option<&mut Cells> {
        self.table.as_mut().filter(|_| self.inner_tables == 0)
    }

    /// Makes the cell that is being read this many columns wide, and this many rows high.
    pub fn span_cell(&mut self, columns: usize, rows: usize) {
        if let Some(table) = self.outer_table() {
            table.span = Span { columns: columns.min(WIDEST_SPAN), rows };
        }
    }

    pub fn end_cell(&mut self) {
        match (&mut self.table, self.pieces.last_mut()) {
            (Some(table), _) if self.inner_tables == 0 => table.add_cell(std::mem::take(&mut self.pieces)),
            (_, Some(Piece::Text { text, .. })) => text.push(' '),
            _ => {}
        }
    }

    /// Ends a row whose last cell has ended, or else a line.
    pub fn end_row(&mut self) {
        match self.outer_table() {
            Some(table) => table.end_row(),
            None => self.pieces.push(Piece::Break),
        }
    }

    pub fn end_table(&mut self) {
        if self.inner_tables > 0 {
            self.inner_tables -= 1;
        } else if let Some(mut table) = self.table.take() {
            if !self.pieces.is_empty() {
                table.add_cell(std::mem::take(&mut self.pieces));
            }
            table.end_row();
            table.add_to(&mut self.blocks);
        }
    }
}
