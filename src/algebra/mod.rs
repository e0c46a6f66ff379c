//! Exact polynomials, rational functions and numbers. The only module that names FLINT or has `unsafe`.

mod ball;
mod blocks;
mod eliminate;
mod example;
mod frac;
mod integer;
mod logic;
mod number;
mod poly;
mod prover;
mod rational;
mod ring;
mod roots;
#[cfg(test)]
mod tests;

pub use blocks::blocks;
pub use frac::Frac;
pub use logic::{Logic, Range, Relation, evident_sign};
pub use number::{Num, effort};
pub use poly::{Poly, Term};
pub use prover::{Certificate, Prover};
pub use rational::{Q, Z, decimal, ratio, rounded};
pub use ring::{Obstacle, Outcome, Ring, Var};
pub use roots::{Root, roots};
