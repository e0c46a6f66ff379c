//! Bytes to a [`Document`], or SBML to a model: one module for each format. Nothing here knows epidemiology.

mod characters;
mod detect;
mod display;
mod document;
pub mod layout;
mod locator;
mod markup;
pub mod pdf;
mod place;
mod prose;
mod row;
pub mod sbml;
#[cfg(test)]
mod tests;
mod tex;
mod text;
mod word;

pub use detect::{EXTENSIONS, is_sbml};
pub use document::{Block, Display, Document, Inline, Table, TableRow};
pub use place::{Area, Place};

use crate::limits;
use crate::paper::InputError;
use detect::Format;
use markup::{html, jats, markdown, notebook, xml};
use std::path::Path;
use text::Decoded;

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    text::read_limited(path, limits::DOCUMENT_BYTES)
}

/// Reads a document of any format. `path` hints at the format, and is where LaTeX's included files are looked for.
pub fn read(path: &Path, bytes: &[u8]) -> Result<Document, InputError> {
    match detect::format(path, bytes)? {
        Format::Pdf => pdf::read(bytes),
        Format::Word => word::read(bytes),
        Format::Latex => read_text(text::decoded(bytes)?, |text| tex::read(text, path)),
        Format::Markdown => read_text(text::decoded(bytes)?, markdown::read),
        Format::Text => read_text(text::decoded(bytes)?, markdown::read_plain),
        Format::Xml => read_text(text::decoded(bytes)?, |text| jats::read(&xml::parse(text, true)?)),
        Format::Html => read_text(text::decoded_with_pictures(bytes)?, html::read),
        Format::Notebook => read_text(text::decoded_with_pictures(bytes)?, notebook::read),
    }
}

fn read_text(
    decoded: Decoded,
    read: impl FnOnce(&str) -> Result<Document, InputError>,
) -> Result<Document, InputError> {
    let mut document = read(&decoded.text)?;
    document.warnings.splice(..0, decoded.warning);
    Ok(document)
}
