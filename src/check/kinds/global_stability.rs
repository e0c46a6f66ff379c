//! Global stability of a point.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use super::stability::{Criteria, LocalStability};
use crate::algebra::{Num, Obstacle, Outcome};
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Candidate, Sample, SampleSpace, locate};
use crate::derive::{Derivation, Point};
use crate::numeric::Truth;
use crate::paper::{At, Claim};
use std::rc::Rc;

struct GlobalStability<'a, 'm> {
    local: LocalStability<'a, 'm>,
    derivation: &'a Derivation<'m>,
    /// Other equilibria with infection. A globally stable point leaves room for none.
    rivals: Vec<Rc<Point>>,
    /// Local stability is proved to imply global stability.
    follows_from_local: bool,
}

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let local = LocalStability::new(space, claim)?;
    let hypotheses = space.hypotheses.as_ref().ok_or_else(|| Obstacle::because("the claim names no point"))?;
    let (derivation, point, at) = (hypotheses.derivation, hypotheses.point()?, &local.at);
    let others = if matches!(at, At::Named(_)) { Ok(Vec::new()) } else { derivation.diseased() };
    let is_rival = |other: &Rc<Point>| {
        other.free.is_empty() && other.id != point.id && (*at == At::DiseaseFree || other.strict == point.strict)
    };
    let rivals = others.unwrap_or_default().into_iter().filter(is_rival).collect();
    let follows_from_local = *at == At::DiseaseFree
        && space.context.derive(|d| d.is_local_stability_global()?.then_some(()).ok_or(Obstacle::OverBudget)).is_ok();
    let global = GlobalStability { local, derivation, rivals, follows_from_local };
    Ok(Box::new(Conditional::new(space, claim, claim.sense, global)))
}

impl GlobalStability<'_, '_> {
    /// A second feasible equilibrium that attracts or holds infected solutions.
    fn rival(&self, sample: &Sample) -> Option<Candidate> {
        let located = self.rivals.iter().filter_map(|rival| locate(self.derivation, rival, &sample.values));
        let others = located.flat_map(|found| found.candidates);
        let own = sample.candidates.iter().filter(|candidate| candidate.feasible.holds == Some(true));
        let first = own.clone().next()?;
        let distinct = |other: &Candidate| {
            other.coordinates.iter().zip(&first.coordinates).any(|(a, b)| a.differs(b) == Some(true))
        };
        let dynamics = &self.local.context.dynamics;
        let rests = |other: &Candidate| {
            !sample.exact || dynamics.imbalance(&other.values).iter().all(|rate| rate.agrees(&Num::from(0)))
        };
        own.cloned().chain(others).find(|other| other.feasible.holds == Some(true) && distinct(other) && rests(other))
    }
}

impl Property for GlobalStability<'_, '_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        if self.rival(sample).is_some() {
            return Truth::certain(false).into();
        }
        match self.local.among(sample, candidates) {
            found if found.is_borderline() => Truth::UNKNOWN.into(),
            found => Standing { presumed: !self.follows_from_local, ..found.stable.into() },
        }
    }

    fn describe(&self, sample: &Sample) -> String {
        let is_unstable = self.local.among(sample, &sample.candidates).unstable.holds == Some(true);
        match self.rival(sample).filter(|_| !is_unstable) {
            Some(rival) => format!("there is a second equilibrium, at {}", rival.shown(self.local.context.model)),
            None => self.local.describe(sample),
        }
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let Criteria { stable, not_unstable } = self.local.criteria(hypotheses)?;
        if !self.follows_from_local {
            return Err(Obstacle::because(
                "global stability is not proved: only local instability and second equilibria were looked for",
            ));
        }
        let method = stable.method + "; globally by comparison with the linearised infection on the attracting region";
        Ok(Bounds { sufficient: stable.sufficient, necessary: not_unstable, method })
    }
}
