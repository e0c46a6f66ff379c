//! Bytes to a [`Document`], or SBML to a model: one module for each format. Nothing here knows epidemiology.

mod document;
pub mod layout;
mod place;
pub mod sbml;

pub use document::{Block, Display, Document, Inline, Table, TableRow};
pub use place::{Area, Place};
