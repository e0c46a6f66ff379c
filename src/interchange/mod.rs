//! LaTeX, Markdown and SBML in; SBML and SymPy out.

pub mod document;
mod draft;
mod infected;
pub mod sbml;
pub mod sympy;

pub use draft::{Draft, starter};
