//! How a part of the checker asks for the verdict on another claim.

use super::context::Context;
use super::verdict::{Decision, Verdict};
use crate::algebra::Outcome;
use crate::paper::Claim;
use crate::syntax::Expr;

/// What a verdict comes with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Only a few trials: a claim that passes them is `supported`, and no proof is tried.
    Glance,
    /// Nothing: the counterexample is confirmed exactly, and then dropped.
    Omitted,
    /// A counterexample in numbers that can be checked by hand.
    Shown,
}

impl Evidence {
    /// The decision that is best for the claim. No more are made once one cannot be bettered.
    pub fn best_of(self, decisions: impl IntoIterator<Item = Decision>) -> Option<Decision> {
        let enough = if self == Self::Glance { Verdict::Supported } else { Verdict::Verified };
        let mut best: Option<Decision> = None;
        for decision in decisions {
            if decision.verdict <= enough {
                return Some(decision);
            }
            best = best.filter(|best| best.rank() <= decision.rank()).or(Some(decision));
        }
        best
    }
}

pub trait Judge<'m> {
    fn context(&self) -> &Context<'m>;

    /// A claim is verified if any way to take it is, and an erratum only if every way is.
    fn judge(&self, claim: &Claim, evidence: Evidence) -> Decision;

    /// What the claim should print, for each way to take it. Formulas not listed in `wrong` are kept.
    fn derived_forms(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>>;
}
