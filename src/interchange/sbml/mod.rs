//! SBML Levels 2 and 3.

mod math;
mod read;
mod write;

pub use read::read;
pub use write::write;

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
