//! Conditions under which a point is proved globally asymptotically stable.

use super::conditional::Bounds;
use super::existence::{exists, exists_by_threshold};
use super::solutions::{Threshold, strictly_feasible, system};
use super::stability::LocalStability;
use crate::algebra::{Logic, Obstacle, Outcome};
use crate::check::proving::{Hypotheses, Sampled};
use crate::paper::At;

/// A proof, and the condition on the parameters that it needs.
pub struct Proof {
    pub condition: Logic,
    pub method: String,
    /// The point is globally stable wherever it is locally stable.
    pub is_sharp: bool,
}

pub struct Attraction<'h, 'a, 'm, 'n> {
    pub local: &'h LocalStability<'a, 'm>,
    pub hypotheses: &'h Hypotheses<'h, 'n>,
}

impl Attraction<'_, '_, '_, '_> {
    fn implies(&self, premise: &Logic, conclusion: &Logic) -> bool {
        self.hypotheses.domain().is_ok_and(|domain| domain.shows(&premise.and(&conclusion.negated()).negated()))
    }

    fn is_disease_free(&self) -> bool {
        self.hypotheses.point.as_ref().is_some_and(|point| point.strict.is_empty())
    }

    /// Whether some state is zero at the point, so that its stability depends on whether that state can invade.
    pub fn is_on_boundary(&self) -> bool {
        let counters = self.local.context.dynamics.counters();
        let mut coordinates = self.hypotheses.point.iter().flat_map(|point| point.coordinates.iter().enumerate());
        coordinates.any(|(state, value)| value.is_zero() && !counters.contains(&state))
    }

    fn locally_stable(&self) -> Outcome<Bounds> {
        Ok(self.local.criteria(self.hypotheses)?.stable)
    }

    /// That there is such a point.
    fn existence(&self) -> Outcome<Logic> {
        match &self.hypotheses.point {
            Some(point) if point.root.is_none() => strictly_feasible(self.hypotheses),
            _ => exists_by_threshold(self.hypotheses, &self.local.at)
                .map_or_else(|| Ok(exists(self.hypotheses, false)?.sufficient), Ok),
        }
    }

    /// Every solution tends to the point, which is also locally stable.
    fn by_comparison(&self, condition: &Logic) -> Outcome<Option<String>> {
        let (system, point) = (system(self.hypotheses, condition)?, self.hypotheses.point()?);
        let (limit_set, stable) = (system.limit_set()?, self.locally_stable()?);
        let proved = limit_set.is_only(point)? && self.implies(condition, &stable.sufficient);
        Ok(proved.then(|| format!("{}; globally by {}", stable.method, limit_set.methods.join(", and "))))
    }

    fn by_lyapunov(&self, condition: &Logic) -> Outcome<Option<String>> {
        let (system, point) = (system(self.hypotheses, condition)?, self.hypotheses.point.as_deref());
        if point.is_none() && !system.is_infection_irreducible()? {
            return Ok(None);
        }
        Ok(system.rest(point)?.lyapunov().map(|found| found.method))
    }

    /// A proof for the parameters that meet the condition, and at which the point exists.
    fn under(&self, condition: &Logic, is_sharp: bool) -> Outcome<Proof> {
        let mut obstacle = Obstacle::because("no Lyapunov function or comparison was found");
        if self.is_disease_free() {
            let condition = condition.and(&self.hypotheses.point_facts()?);
            match self.by_comparison(&condition) {
                Ok(Some(method)) => return Ok(Proof { condition, method, is_sharp }),
                Ok(None) => {}
                Err(met) => obstacle = met,
            }
        }
        let method = self.by_lyapunov(condition)?.ok_or(obstacle)?;
        Ok(Proof { condition: condition.and(&self.existence()?), method, is_sharp })
    }

    /// The proof that needs only the point's existence.
    pub fn wherever_it_exists(&self) -> Outcome<Proof> {
        self.under(&Logic::truth(true), true)
    }

    /// In the plane, for the only endemic state, where it is locally stable and the disease-free state is a saddle.
    fn by_dulac(&self) -> Outcome<Proof> {
        let (hypotheses, missing) = (self.hypotheses, || Obstacle::because("Dulac's criterion does not apply"));
        let (point, system) = (hypotheses.point()?, system(hypotheses, &Logic::truth(true))?);
        let is_only = matches!(&hypotheses.derivation.diseased()?[..], [only] if only.id == point.id);
        if self.local.at != At::Endemic || !is_only || system.rest(Some(point))?.dulac().is_none() {
            return Err(missing());
        }
        let (above, stable) = (Threshold::new(hypotheses)?.above, self.locally_stable()?);
        let needed = [self.existence()?, exists(hypotheses, true)?.sufficient, stable.sufficient];
        let open = needed.into_iter().filter(|condition| !self.implies(&above, condition));
        let condition = Logic::All(open.chain([above.clone()]).collect());
        Ok(Proof {
            condition,
            method: format!("{}; globally by Dulac's criterion and the Poincaré–Bendixson theorem", stable.method),
            is_sharp: false,
        })
    }

    /// The proofs that need no condition from the paper, the widest first. Each is made only when it is asked for.
    fn proofs(&self) -> impl Iterator<Item = Outcome<Proof>> {
        let only_if = |applies: bool| applies.then_some(()).into_iter();
        let always = only_if(!self.is_disease_free()).map(|()| self.wherever_it_exists());
        let if_stable = only_if(self.is_on_boundary() && self.hypotheses.root().is_none())
            .map(|()| self.under(&self.locally_stable()?.sufficient, true));
        let thresholds = |()| system(self.hypotheses, &Logic::truth(true))?.strict_thresholds();
        let corners = only_if(self.is_disease_free()).flat_map(thresholds).flatten();
        let planar = only_if(!self.is_disease_free()).map(|()| self.by_dulac());
        always.chain(if_stable).chain(corners.map(|condition| self.under(&condition, false))).chain(planar)
    }

    /// A proof that covers the wanted condition; failing that, the widest that there is.
    pub fn proof(&self, wanted: Option<&Logic>) -> Outcome<Proof> {
        let mut widest: Option<Outcome<Proof>> = None;
        let serves =
            |proof: &Proof| proof.is_sharp || wanted.is_none_or(|wanted| self.implies(wanted, &proof.condition));
        for proof in self.proofs() {
            if proof.as_ref().is_ok_and(serves) {
                return proof;
            } else if widest.as_ref().is_none_or(|widest| widest.is_err() && proof.is_ok()) {
                widest = Some(proof);
            }
        }
        let widest = widest.unwrap_or_else(|| Err(Obstacle::because("no proof applies")));
        // A condition that says no more than local stability has been tried.
        let usual = if self.is_disease_free() {
            self.locally_stable().map(|stable| stable.sufficient)
        } else {
            self.existence()
        };
        let usual = usual.and_then(|usual| self.hypotheses.interior(&usual, Sampled::Unequal));
        let narrower = wanted.filter(|wanted| usual.is_ok_and(|usual| !self.implies(&usual, wanted)));
        narrower.and_then(|wanted| self.under(wanted, false).ok()).map_or(widest, Ok)
    }
}
