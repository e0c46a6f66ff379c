//! Small documents of each format, and the trees that they have to give.

mod bad;
mod latex;
mod markdown;
mod markup;
mod outline;
mod typed;
mod word;

use super::layout::{Node, Row};
use super::{Block, Document, Inline};
use crate::limits;
use crate::paper::InputError;
use std::path::Path;

/// Reads on a thread with the stack that the product has.
fn attempt(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<Document, InputError> {
    let (path, bytes) = (path.as_ref(), bytes.as_ref());
    let thread = std::thread::Builder::new().stack_size(limits::STACK);
    std::thread::scope(|scope| thread.spawn_scoped(scope, || super::read(path, bytes)).unwrap().join().unwrap())
}

fn document(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Document {
    attempt(path, bytes).unwrap_or_else(|error| panic!("{}", error.message))
}

fn read(path: &str, bytes: impl AsRef<[u8]>) -> Vec<String> {
    outline::outline(&document(path, bytes).blocks)
}

/// The first formula of a document.
fn first_row(path: &str, bytes: impl AsRef<[u8]>) -> Row {
    let row = |block: Block| match block {
        Block::Display(display) => Some(display.lines[0].cells.concat()),
        Block::Paragraph(text) => {
            text.into_iter().find_map(|inline| if let Inline::Math { row, .. } = inline { Some(row) } else { None })
        }
        _ => None,
    };
    document(path, bytes).blocks.into_iter().find_map(row).unwrap()
}

fn tex_row(formula: &str) -> Row {
    first_row("a.tex", format!("\\[{formula}\\]"))
}

/// Where each line of each display starts, also within grids.
fn line_places(document: &Document) -> Vec<String> {
    let mut places = Vec::new();
    for block in &document.blocks {
        let Block::Display(display) = block else { continue };
        for line in &display.lines {
            let inner = line
                .cells
                .iter()
                .flatten()
                .find_map(|node| if let Node::Grid(lines) = node { Some(lines) } else { None });
            let lines = inner.map_or(std::slice::from_ref(line), Vec::as_slice);
            places.extend(lines.iter().map(|line| line.place.as_ref().unwrap_or(&display.place).to_string()));
        }
    }
    places
}
