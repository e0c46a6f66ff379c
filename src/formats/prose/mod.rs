//! Running text, for every format that has it: a reader hands its text and formulas to a [`Flow`], which makes blocks
//! of them and finds the mathematics that was typed as ordinary or styled text.

mod atoms;
mod context;
mod flow;
mod paragraph;
mod runs;
mod table;
mod typeset;

pub use atoms::is_word;
pub use flow::Flow;
pub use paragraph::typed_lines;

use super::characters::Level;
use super::layout::{Linear, Row};
use super::{Display, Place};

/// The longest title, in characters.
const LONGEST_TITLE: usize = 300;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Face {
    pub is_italic: bool,
    pub level: Level,
}

#[derive(Clone, Debug)]
pub enum Piece {
    Text {
        text: String,
        face: Face,
        place: Place,
    },
    Math {
        row: Row,
        place: Place,
    },
    Display(Display),
    /// A reference to the literature or to a note, which is never part of a formula.
    Citation(String),
    /// The end of a line within a paragraph.
    Break,
}

pub type Pieces = Vec<Piece>;

impl Piece {
    fn place(&self) -> Option<&Place> {
        match self {
            Self::Text { text, .. } if text.trim().is_empty() => None,
            Self::Text { place, .. } | Self::Math { place, .. } | Self::Display(Display { place, .. }) => Some(place),
            Self::Citation(_) | Self::Break => None,
        }
    }
}

fn first_place(pieces: &[Piece]) -> Option<&Place> {
    pieces.iter().find_map(Piece::place)
}

/// The start of these pieces as one line of text, as a title or a label needs them.
pub fn plain_text(pieces: &[Piece]) -> String {
    let text = |piece: &Piece| match piece {
        Piece::Text { text, .. } => text.clone(),
        Piece::Math { row, .. } => Linear(row).to_string(),
        Piece::Display(_) | Piece::Citation(_) | Piece::Break => " ".into(),
    };
    let all: String = pieces.iter().map(text).collect();
    all.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(LONGEST_TITLE).collect()
}
