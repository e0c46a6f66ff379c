//! Decides claims against one model, exactly as that model is written.

use super::context::Context;
use super::fair_readings::FairReadings;
use super::judge::{Evidence, Judge};
use super::kinds;
use super::reading::{Reading, Thresholds};
use super::sampling::RepairFilter;
use super::verdict::{Decision, Verdict};
use super::without_point::without_point;
use crate::algebra::Outcome;
use crate::paper::{Claim, Kind, Model};
use crate::syntax::Expr;
use std::cell::RefCell;

/// How many of the latest decisions are looked through for a claim that is made again.
const REMEMBERED: usize = 100;

pub struct Decider<'m> {
    pub context: Context<'m>,
    fair_readings: FairReadings,
    /// Papers repeat themselves, and corrections repeat the paper.
    decided: RefCell<Vec<(Claim, Decision)>>,
    thresholds: Thresholds,
}

impl<'m> Decider<'m> {
    pub fn new(model: &'m Model, claims: &'m [Claim]) -> Self {
        let (fair_readings, decided, thresholds) = Default::default();
        Self { context: Context::new(model, claims), fair_readings, decided, thresholds }
    }

    /// Every way to take the claim: each fair reading, at each candidate for its point.
    pub fn readings(&self, claim: &Claim) -> Outcome<Vec<Reading<'_, 'm>>> {
        let each = self.fair_readings.of(self, claim)?.into_iter().map(|claim| Reading::all(&self.context, claim));
        Ok(each.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect())
    }

    pub fn repair_filters(&self, claim: &Claim) -> Vec<RepairFilter> {
        self.readings(claim).unwrap_or_default().iter().flat_map(|reading| reading.filters(&self.thresholds)).collect()
    }

    fn remembered(&self, claim: &Claim, evidence: Evidence) -> Option<Decision> {
        let serves = |decision: &Decision| decision.verdict != Verdict::Erratum || evidence != Evidence::Shown;
        let decided = self.decided.borrow();
        let mut latest = decided.iter().rev().take(REMEMBERED);
        latest.find(|(known, decision)| known.restates(claim) && serves(decision)).map(|(_, decision)| decision.clone())
    }

    fn best_reading(&self, claim: &Claim, evidence: Evidence) -> Decision {
        let readings = match self.readings(claim) {
            Ok(readings) => readings,
            Err(obstacle) => {
                return without_point(self, claim, evidence).unwrap_or_else(|| Decision::undecided(obstacle));
            }
        };
        let decide = |reading: &Reading| {
            let presumed = reading.claim().given.get(claim.given.len()..).unwrap_or_default();
            match Vec::from_iter(presumed.iter().map(Expr::unicode)).join(" and ") {
                signs if signs.is_empty() || !matches!(claim.kind, Kind::Stability | Kind::Existence) => {
                    reading.decide(evidence)
                }
                signs => reading.decide(evidence).noting(&format!("presuming {signs}")),
            }
        };
        let best = evidence.best_of(readings.iter().map(decide));
        best.unwrap_or_else(|| Decision::undecided("the model has nothing of this size to compare with"))
    }
}

impl<'m> Judge<'m> for Decider<'m> {
    fn context(&self) -> &Context<'m> {
        &self.context
    }

    fn judge(&self, claim: &Claim, evidence: Evidence) -> Decision {
        if let Some(known) = self.remembered(claim, evidence) {
            return known;
        }
        let decision =
            kinds::decided_apart(self, claim, evidence).unwrap_or_else(|| self.best_reading(claim, evidence));
        if evidence != Evidence::Glance {
            self.decided.borrow_mut().push((claim.clone(), decision.clone()));
        }
        decision
    }

    fn derived_forms(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>> {
        let each: Vec<Outcome<Vec<Expr>>> =
            self.readings(claim)?.iter().map(|reading| reading.derived(wrong)).collect();
        if each.iter().any(Result::is_ok) {
            Ok(each.into_iter().flatten().collect())
        } else {
            each.into_iter().collect()
        }
    }
}
