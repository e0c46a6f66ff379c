//! The work that diagnosing may take. It counts evaluations and checks, never seconds.

use std::cell::Cell;

/// Evaluations of edited formulas, for one claim and for all the errata of a paper.
const CLAIM_EVALUATIONS: usize = 6_000_000;
const PAPER_EVALUATIONS: usize = 40_000_000;
/// Edited claims that are checked in full.
const CLAIM_CHECKS: usize = 60;
const PAPER_CHECKS: usize = 1_200;
/// However many errata a paper has, each gets enough for a wrong sign or symbol.
const LEAST_EVALUATIONS: usize = 150_000;
const LEAST_CHECKS: usize = 8;

pub struct Budget {
    evaluations: Cell<usize>,
    checks: Cell<usize>,
}

fn spend(left: &Cell<usize>, cost: usize) -> bool {
    let enough = left.get() >= cost;
    left.update(|left| left.saturating_sub(cost));
    enough
}

impl Budget {
    pub fn new(evaluations: usize, checks: usize) -> Self {
        Self { evaluations: Cell::new(evaluations), checks: Cell::new(checks) }
    }

    /// One erratum's share, in a paper that has this many.
    pub fn share(errata: usize) -> Self {
        Self::new(
            (PAPER_EVALUATIONS / errata.max(1)).clamp(LEAST_EVALUATIONS, CLAIM_EVALUATIONS),
            (PAPER_CHECKS / errata.max(1)).clamp(LEAST_CHECKS, CLAIM_CHECKS),
        )
    }

    /// Enough to tell whether a slip is a small one.
    pub fn glance() -> Self {
        Self::new(2 * LEAST_EVALUATIONS, 2 * LEAST_CHECKS)
    }

    /// Charges for some evaluations, and says whether they may be made.
    pub fn evaluate(&self, count: usize) -> bool {
        spend(&self.evaluations, count)
    }

    pub fn may_evaluate(&self) -> bool {
        self.evaluations.get() > 0
    }

    /// Charges for one full check, and says whether it may be made.
    pub fn check(&self) -> bool {
        spend(&self.checks, 1)
    }

    /// A check that ended in neither proof nor refutation took a whole search, and costs more.
    pub fn charge_open_verdict(&self) {
        spend(&self.checks, CLAIM_CHECKS / 3);
    }
}
