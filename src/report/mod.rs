//! Results, and their forms: terminal text, Markdown, JSON and figures.

pub mod charts;
mod coverage;
pub mod derived;
mod diagram;
pub mod errors;
mod figures;
pub mod json;
pub mod markdown;
pub mod outline;
mod review;
pub mod terminal;
pub mod text;

pub use coverage::system_name;
pub use review::{Entry, Review};
pub use text::{plain, plural};
