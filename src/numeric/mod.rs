//! The model's quantities at one point, by a route that shares nothing with `derive`:
//! unexpanded formulas, forward-mode differentiation and plain linear algebra.

mod condition;
mod dynamics;
pub mod integrate;
pub mod linear;
mod newton;
mod spectrum;
mod tape;

pub use condition::{Condition, Truth, margin};
pub use dynamics::{Dynamics, paper_values};
pub use integrate::integrate;
pub use newton::positive_equilibria;
pub use spectrum::{Stability, eigenvalues, float_abscissa, float_roots, is_metzler, routh, spectrum, stability};
pub use tape::{Recorder, Tape, apply};
