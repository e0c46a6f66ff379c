//! How a part of the checker asks for the verdict on another claim.

use super::context::Context;
use super::verdict::Decision;
use crate::algebra::Outcome;
use crate::paper::Claim;
use crate::syntax::Expr;

/// What an erratum comes with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Nothing: the counterexample is confirmed exactly, and then dropped.
    Omitted,
    /// A counterexample in numbers that can be checked by hand.
    Shown,
}

pub trait Judge<'m> {
    fn context(&self) -> &Context<'m>;

    /// A claim is verified if any way to take it is, and an erratum only if every way is.
    fn judge(&self, claim: &Claim, evidence: Evidence) -> Decision;

    /// What the claim should print, for each way to take it. Formulas not listed in `wrong` are kept.
    fn derived_forms(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>>;
}
