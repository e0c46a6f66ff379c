//! SBML Levels 2 and 3.

mod math;
mod read;

pub use read::read;

pub const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
