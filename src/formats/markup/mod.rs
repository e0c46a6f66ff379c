//! Formats made of elements. Each is parsed into one `tree`, which `walk` reads with the format's vocabulary.

mod bare;
mod delimiters;
pub mod html;
pub mod jats;
pub mod markdown;
mod masked;
mod mathml;
pub mod notebook;
mod soup;
pub mod tree;
mod walk;
pub mod xml;
