//! The exact route: a claim's formulas as rational functions, and what may be assumed of them.

mod attempts;
mod hypotheses;

pub use attempts::first_answer;
pub use hypotheses::{Hypotheses, Sampled};
