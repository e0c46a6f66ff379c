//! What each kind of claim provides.

use crate::algebra::{Obstacle, Outcome};
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Boundary, RepairFilter, Sample, Seen, Trial};
use crate::check::verdict::Mismatch;
use crate::syntax::Expr;

pub trait ClaimCheck {
    /// By the numeric route alone.
    fn trial(&self, sample: &Sample) -> Trial;

    /// Both values, at a sample where the trial fails.
    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch>;

    /// The method, if the claim is proved. It passed its trial at `sample`, which is exact.
    fn prove(&self, hypotheses: &Hypotheses, sample: &Sample) -> Outcome<Option<String>>;

    /// What the paper should have printed. `wrong` lists the formulas to replace.
    fn derived(&self, _setting: &Hypotheses, _wrong: &[usize]) -> Outcome<Vec<Expr>> {
        Err(Obstacle::because("there is no one formula to give"))
    }

    /// Cheap tests that a right formula passes, from an exact sample in general position.
    fn filters(&self, _sample: &Sample) -> Vec<RepairFilter> {
        Vec::new()
    }

    /// The value that a right formula has on the true threshold, for claims that have one.
    fn on_threshold(&self) -> Option<i64> {
        None
    }

    /// Whether the sample, though it passes, hints that the claim is false, so that searching should come before proving.
    fn is_suspect(&self, _sample: &Sample) -> bool {
        false
    }

    /// The side of a conditional claim that has yet to be seen to hold. Until it is, the claim may be true only
    /// because it never applies.
    fn unmet(&self, _seen: Seen) -> Option<Boundary> {
        None
    }

    /// Whether failing to find a counterexample is evidence.
    fn is_searchable(&self) -> bool {
        true
    }
}
