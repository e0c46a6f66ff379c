//! Decides the claims of one model.

use super::context::Context;
use super::fair_readings::FairReadings;
use super::judge::{Evidence, Judge};
use super::kinds;
use super::reading::{Reading, Thresholds};
use super::remarks::{Remark, remarks};
use super::sampling::{RepairFilter, SampleSpace, Sides, Values};
use super::verdict::{Decision, Verdict};
use super::without_point::without_point;
use crate::algebra::Outcome;
use crate::derive::Derivation;
use crate::numeric::Dynamics;
use crate::paper::{At, Claim, Kind, Model};
use crate::syntax::Expr;
use std::cell::RefCell;
use std::rc::Rc;

/// How many of the latest proofs are looked through for a claim that is made again.
const REMEMBERED: usize = 100;

pub struct Checker<'m> {
    pub model: &'m Model,
    pub dynamics: Rc<Dynamics<'m>>,
    context: Context<'m>,
    fair_readings: FairReadings,
    /// Papers repeat themselves, and corrections repeat the paper.
    proved: RefCell<Vec<(Claim, Decision)>>,
    thresholds: Thresholds,
}

impl<'m> Checker<'m> {
    /// `claims` are all the paper's: some say how others are to be read.
    pub fn new(model: &'m Model, claims: &'m [Claim]) -> Self {
        let context = Context::new(model, claims);
        let (fair_readings, proved, thresholds) = Default::default();
        Self { model, dynamics: context.dynamics.clone(), context, fair_readings, proved, thresholds }
    }

    /// The result of the first derivation that gives one, or the obstacle that the first met.
    pub fn derive<'a, T>(&'a self, work: impl Fn(&'a Derivation<'m>) -> Outcome<T>) -> Outcome<T> {
        self.context.derive(work)
    }

    /// Every way to take the claim: each fair reading, at each candidate for its point.
    fn readings(&self, claim: &Claim) -> Outcome<Vec<Reading<'_, 'm>>> {
        let each = self.fair_readings.of(self, claim)?.into_iter().map(|claim| Reading::all(&self.context, claim));
        Ok(each.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect())
    }

    pub fn decide(&self, claim: &Claim) -> Decision {
        match claim.printed.is_empty() {
            true => Decision::new(Verdict::Unreadable, "the source lost this formula"),
            false => self.judge(claim, Evidence::Shown),
        }
    }

    /// The verdict alone, which spares the search for a small counterexample.
    pub fn verdict(&self, claim: &Claim) -> Verdict {
        self.judge(claim, Evidence::Omitted).verdict
    }

    /// What the claim should print, for each way to take it. Formulas not listed in `wrong` are kept.
    pub fn derived(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>> {
        let each: Vec<Outcome<Vec<Expr>>> =
            self.readings(claim)?.iter().map(|reading| reading.derived(wrong)).collect();
        if each.iter().any(Result::is_ok) {
            Ok(each.into_iter().flatten().collect())
        } else {
            each.into_iter().collect()
        }
    }

    /// Findings about the model itself.
    pub fn remarks(&self) -> Vec<Remark> {
        remarks(self)
    }

    /// Cheap tests for repairs of the claim; a right formula passes at least one.
    pub fn repair_filters(&self, claim: &Claim) -> Vec<RepairFilter> {
        self.readings(claim).unwrap_or_default().iter().flat_map(|reading| reading.filters(&self.thresholds)).collect()
    }

    pub fn screens(&self, claim: &Claim) -> Vec<RepairFilter> {
        self.repair_filters(claim)
    }

    /// At each of these parameter values: whether the printed condition holds, and whether the true one does.
    pub fn sides_at(&self, claim: &Claim, samples: &[Values]) -> Vec<Sides> {
        let reading = self.readings(claim).unwrap_or_default().into_iter().next();
        reading.map_or_else(Vec::new, |reading| samples.iter().map(|values| reading.sides(values)).collect())
    }

    pub fn sides(&self, claim: &Claim, samples: &[Values]) -> Vec<[Option<bool>; 2]> {
        self.sides_at(claim, samples).into_iter().map(|sides| [sides.printed, sides.actual]).collect()
    }

    /// At each of these parameter values, the feasible points of this kind.
    pub fn equilibria(&self, at: &At, samples: &[Values]) -> Vec<Vec<Values>> {
        let spaces =
            SampleSpace::all(&self.context, &Claim::new(Kind::Existence, Some(at.clone()))).unwrap_or_default();
        let feasible = |values: &Values| {
            let found =
                spaces.iter().filter_map(|space| space.complete(values).ok()).flat_map(|sample| sample.candidates);
            found.filter(|candidate| candidate.feasible.holds == Some(true)).map(|candidate| candidate.values).collect()
        };
        samples.iter().map(feasible).collect()
    }

    fn remembered(&self, claim: &Claim) -> Option<Decision> {
        let proved = self.proved.borrow();
        proved
            .iter()
            .rev()
            .take(REMEMBERED)
            .find(|(known, _)| known.restates(claim))
            .map(|(_, decision)| decision.clone())
    }
}

impl<'m> Judge<'m> for Checker<'m> {
    fn context(&self) -> &Context<'m> {
        &self.context
    }

    fn judge(&self, claim: &Claim, evidence: Evidence) -> Decision {
        if let Some(decision) = kinds::decided_apart(self, claim, evidence).or_else(|| self.remembered(claim)) {
            return decision;
        }
        let readings = match self.readings(claim) {
            Ok(readings) => readings,
            Err(obstacle) => {
                return without_point(self, claim, evidence).unwrap_or_else(|| Decision::undecided(obstacle));
            }
        };
        let mut decisions = Vec::new();
        for reading in &readings {
            let decision = reading.decide(evidence);
            if decision.verdict == Verdict::Verified {
                self.proved.borrow_mut().push((claim.clone(), decision.clone()));
                return decision;
            }
            decisions.push(decision);
        }
        let faults = |decision: &Decision| decision.counterexample.as_ref().map_or(0, |found| found.mismatches.len());
        let best = decisions.into_iter().min_by_key(|decision| (decision.verdict, faults(decision)));
        best.unwrap_or_else(|| Decision::undecided("the model has nothing of this size to compare with"))
    }

    fn derived_forms(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>> {
        self.derived(claim, wrong)
    }
}
