//! Turns the positions that a reader counts into places.

use super::Place;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Locator {
    #[default]
    Lines,
    /// For markup without useful lines, in which a position is the number of a paragraph.
    Paragraphs,
    /// A position is a line of this cell's source, which fills the notebook's lines from `first` to `last`.
    Cell { cell: usize, first: usize, last: usize },
}

impl Locator {
    pub fn place(self, position: usize) -> Place {
        match self {
            Self::Lines => Place::Line { file: None, line: position },
            Self::Paragraphs => Place::Paragraph(position),
            Self::Cell { cell, first, last } => Place::Cell { cell, line: (first + position - 1).min(last) },
        }
    }

    /// How far the end of a line moves the position.
    pub fn line_step(self) -> usize {
        usize::from(self != Self::Paragraphs)
    }
}

/// Finds the line of an offset in a text.
pub struct LineIndex(Vec<usize>);

impl LineIndex {
    pub fn new(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset).collect())
    }

    pub fn line(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|end| *end < offset)
    }
}
