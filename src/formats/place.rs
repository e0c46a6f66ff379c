//! Where something stands in a document.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// `file` names an included file, relative to the document's folder; it is `None` for the document itself.
    Line {
        file: Option<Arc<str>>,
        line: usize,
    },
    /// In a notebook. `line` is the line of the notebook's own file.
    Cell {
        cell: usize,
        line: usize,
    },
    /// In a format that has neither lines nor pages.
    Paragraph(usize),
    Page {
        page: usize,
        area: Area,
    },
}

/// A rectangle in points, measured from the top left of a page.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Area {
    /// The smallest rectangle that covers both.
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

impl Place {
    /// The line, or else the paragraph or page. All count from 1.
    pub fn line(&self) -> usize {
        match *self {
            Self::Line { line, .. } | Self::Cell { line, .. } => line,
            Self::Paragraph(number) | Self::Page { page: number, .. } => number,
        }
    }

    /// The included file, if the place is in one.
    pub fn file(&self) -> Option<&str> {
        if let Self::Line { file, .. } = self { file.as_deref() } else { None }
    }

    /// The place of something that starts here and goes on to `later`.
    pub fn through(&self, later: &Self) -> Self {
        match (self, later) {
            (Self::Page { page, area }, Self::Page { page: same, area: more }) if page == same => {
                Self::Page { page: *page, area: area.union(*more) }
            }
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line { file: Some(file), line } => write!(f, "line {line} of {file}"),
            Self::Line { file: None, line } => write!(f, "line {line}"),
            Self::Cell { cell, .. } => write!(f, "cell {cell}"),
            Self::Paragraph(number) => write!(f, "paragraph {number}"),
            Self::Page { page, .. } => write!(f, "page {page}"),
        }
    }
}
