//! SBML Levels 2 and 3.

mod events;
mod math;
mod read;
mod spelling;
mod xml;

pub use read::read;

pub const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
