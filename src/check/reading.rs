//! One reading of a claim at one candidate for its point, and the order in which it is decided.

use super::context::Context;
use super::judge::Evidence;
use super::kinds::{self, ClaimCheck};
use super::proving::{Hypotheses, first_answer};
use super::sampling::{
    Found, RepairFilter, Sample, SampleSpace, Search, Sides, Target, Until, Values, Weight, counterexample,
    relevant_variables, shrink,
};
use super::verdict::{Decision, Verdict};
use crate::algebra::{Num, Obstacle, Outcome, Var};
use crate::derive::PointId;
use crate::paper::{Claim, Kind};
use crate::syntax::Expr;
use std::cell::RefCell;

/// What a condition is about, where that does not depend on the condition itself.
#[derive(PartialEq)]
struct Topic {
    kind: Kind,
    points: Vec<PointId>,
    needs_feasible: bool,
}

/// Samples on the true threshold of each topic so far.
#[derive(Default)]
pub struct Thresholds(RefCell<Vec<(Topic, Vec<Values>)>>);

pub struct Reading<'a, 'm> {
    claim: Claim,
    space: SampleSpace<'a, 'm>,
    check: Box<dyn ClaimCheck + 'a>,
}

impl<'a, 'm> Reading<'a, 'm> {
    pub fn all(context: &'a Context<'m>, claim: Claim) -> Outcome<Vec<Self>> {
        let reading = |space: SampleSpace<'a, 'm>| {
            Ok(Self { check: kinds::check_for(&space, &claim)?, claim: claim.clone(), space })
        };
        SampleSpace::all(context, &claim)?.into_iter().map(reading).collect()
    }

    fn search(&self) -> Search<'_, 'a, 'm> {
        let model = self.space.context.model;
        let used: Vec<Var> = self.claim.printed.iter().flat_map(|formula| model.uses(formula)).collect();
        Search::new(
            &self.space,
            |sample: &Sample| self.check.trial(sample),
            &used,
            self.claim.printed.iter().map(Expr::size).sum(),
        )
    }

    /// Runs `work` on the exact route. Several points that count as one cannot be matched across derivations.
    fn exactly<T>(&self, work: impl Fn(&Hypotheses) -> Outcome<Option<T>>) -> Outcome<Option<T>> {
        let SampleSpace { context, scope, hypotheses, points, .. } = &self.space;
        match hypotheses {
            Some(own) if points.len() > 1 => own.derivation.symbolic.ring.budgeted(|| work(own)),
            own => first_answer(context, scope, own.as_ref(), work),
        }
    }

    fn refuted(&self, search: &mut Search, mut found: Found, evidence: Evidence) -> Decision {
        if self.space.is_family() {
            let name = self.space.scope.at.as_ref().map_or("", |at| at.name());
            return Decision::undecided(format!(
                "the equilibria form a family, and the claim is false for some of them; pick one with [point.{name}]"
            ));
        } else if evidence == Evidence::Omitted {
            return Decision::new(Verdict::Erratum, "");
        }
        let mut vars = relevant_variables(&self.space, &self.claim, &self.check.mismatches(&found.sample));
        vars.retain(|var| self.space.free.iter().any(|(free, _)| free == var));
        found = shrink(search, found, &vars);
        Decision::erratum(counterexample(&self.space, &self.claim, &found.sample, self.check.mismatches(&found.sample)))
    }

    pub fn decide(&self, evidence: Evidence) -> Decision {
        let decision = if self.claim.numeric {
            kinds::rounded(&self.space, &self.claim).decide()
        } else {
            self.refute_or_prove(evidence)
        };
        if self.space.faulty.get() {
            Decision::internal("a derived equilibrium does not satisfy the equations")
        } else {
            decision
        }
    }

    fn refute_or_prove(&self, evidence: Evidence) -> Decision {
        let mut search = self.search();
        let start =
            search.quick().and_then(|()| if search.passed.is_none() { search.deep(Until::FirstPass) } else { Ok(()) });
        if let Err(found) = start {
            return self.refuted(&mut search, *found, evidence);
        }
        let marginal = |search: &Search| {
            search.weak.clone().filter(|weak| weak.trial.weight == Weight::Marginal || search.passes == 0)
        };
        let Some(sample) = search.passed.clone() else {
            return match marginal(&search) {
                Some(found) => self.refuted(&mut search, found, evidence),
                None => {
                    Decision::undecided("no point was found at which the conditions hold and both sides have a value")
                }
            };
        };
        if self.check.is_suspect(&sample)
            && let Err(found) = search.exact_boundary()
        {
            return self.refuted(&mut search, *found, evidence);
        }
        let proof =
            self.exactly(
                |hypotheses| if self.space.points.len() > 1 { Ok(None) } else { self.check.prove(hypotheses, &sample) },
            );
        let obstacle = match proof {
            Ok(Some(_)) if marginal(&search).is_some() => {
                return Decision::internal("a proved claim fails at a sample");
            }
            Ok(Some(method)) => return Decision::new(Verdict::Verified, method),
            Ok(None) => Obstacle::because("no proof was found"),
            Err(obstacle) => obstacle,
        };
        match search.deep(Until::BudgetSpent).err().map(|found| *found).or_else(|| marginal(&search)) {
            Some(found) => self.refuted(&mut search, found, evidence),
            None if !self.check.is_searchable() => Decision::undecided(obstacle),
            None => Decision::new(
                Verdict::Supported,
                format!("{obstacle}; no counterexample among {} seeded samples", search.passes),
            ),
        }
    }

    pub fn derived(&self, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        if self.claim.numeric && !self.claim.printed.is_empty() {
            return kinds::rounded(&self.space, &self.claim).corrected();
        }
        self.exactly(|hypotheses| self.check.derived(hypotheses, wrong).map(Some))?.ok_or(Obstacle::OverBudget)
    }

    /// Two samples on the true threshold. Claims about the same property share them.
    fn threshold(&self, search: &mut Search, Thresholds(known): &Thresholds) -> Option<Vec<Values>> {
        let claim = &self.claim;
        let shared = claim.given.is_empty()
            && claim.subject.is_none()
            && claim.symbols.is_empty()
            && !claim.global
            && !claim.unique;
        let points = self.space.points.iter().map(|point| point.id).collect();
        let key = Topic { kind: claim.kind, points, needs_feasible: self.space.needs_feasible() };
        if let Some((_, samples)) = known.borrow().iter().find(|(other, _)| shared && *other == key) {
            return Some(samples.clone());
        }
        let samples: Vec<Values> = (0..2).map(|_| search.on_threshold()).collect::<Option<_>>()?;
        known.borrow_mut().extend(shared.then(|| (key, samples.clone())));
        Some(samples)
    }

    pub fn filters(&self, thresholds: &Thresholds) -> Vec<RepairFilter> {
        if self.claim.numeric {
            return Vec::new();
        }
        let mut search = self.search();
        let by_value = self.check.on_threshold() != Some(0);
        let mut filters =
            by_value.then(|| search.generic()).flatten().map_or_else(Vec::new, |sample| self.check.filters(&sample));
        if let Some(level) = self.check.on_threshold() {
            let with_extras = |mut free: Vec<Num>| {
                for (var, _) in
                    self.space.scope.extras.iter().filter(|(var, _)| free[*var].is_undefined()).collect::<Vec<_>>()
                {
                    free[*var] = Num::Float(1.0 + (*var as f64).sqrt().fract() / 3.0);
                }
                Some(self.space.complete(&free).ok()?.point().to_vec())
            };
            let probes =
                self.threshold(&mut search, thresholds).and_then(|free| free.into_iter().map(with_extras).collect());
            filters.extend(probes.map(|probes| RepairFilter {
                probes,
                target: Target::Threshold(level),
                right_side: false,
            }));
        }
        filters
    }

    pub fn sides(&self, values: &[Num]) -> Sides {
        self.space.complete(values).map_or(Sides::UNKNOWN, |sample| self.check.trial(&sample).sides)
    }
}
