//! What the kinds that speak of every solution share: the system for their proofs, and the solutions that refute them.

use super::stability::LocalStability;
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Candidate, Sample, locate};
use crate::check::scope::{Mark, Scope};
use crate::derive::global::System;
use crate::derive::{Derivation, Point};
use crate::paper::At;
use crate::syntax::Expr;
use std::rc::Rc;

/// The equations, where the hypotheses and a further condition on the parameters hold.
pub fn system<'a, 'm>(hypotheses: &Hypotheses<'a, 'm>, condition: &Logic) -> Outcome<System<'a, 'm>> {
    let (derivation, model) = (hypotheses.derivation, hypotheses.derivation.model);
    let of_states = |value: &Frac| derivation.symbolic.uses(value).iter().any(|var| model.states.contains(var));
    if hypotheses.dependents.iter().any(|(var, value)| model.states.contains(var) || of_states(value)) {
        return Err(Obstacle::because("an equality among the conditions speaks of the states"));
    }
    let mut domain = hypotheses.domain()?.with(condition)?;
    // Without a closed form, the states in these conditions are the point's coordinates.
    if hypotheses.root().is_some() || hypotheses.is_unsolved() {
        let stars = Vec::from_iter(
            model.states.clone().zip(model.stars.iter().map(|star| derivation.symbolic.variable(*star))),
        );
        domain = if model.stars.is_empty() {
            derivation.domain.with(&Logic::truth(true))?
        } else {
            domain.substituted(&stars)?
        };
    }
    System::new(derivation, domain, &hypotheses.dependents)
}

/// That each coordinate of a point in closed form is positive, unless it is zero throughout.
pub fn strictly_feasible(hypotheses: &Hypotheses) -> Outcome<Logic> {
    let occupied = hypotheses.point()?.coordinates.iter().filter(|value| !value.is_zero());
    hypotheses.settle_logic(&Logic::All(occupied.map(Logic::positive).collect()))
}

/// A formula in the states and the `x*` of the claim's point, with the parameters that equalities determine put in.
pub fn with_stars(hypotheses: &Hypotheses, scope: &Scope, formula: &Expr) -> Outcome<Frac> {
    let (derivation, symbolic) = (hypotheses.derivation, &hypotheses.derivation.symbolic);
    let mut bindings = Vec::new();
    for marked in &scope.marks {
        let star = derivation.model.stars.get(marked.state).ok_or(Obstacle::OverBudget)?;
        match marked.mark {
            Mark::Here if hypotheses.point.as_ref().is_some_and(|point| point.coordinates[marked.state].is_zero()) => {
                bindings.push((marked.var, symbolic.constant(0)))
            }
            Mark::Here => bindings.extend((marked.var != *star).then(|| (marked.var, symbolic.variable(*star)))),
            _ => bindings
                .push((marked.var, hypotheses.with_marks(&Expr::name(&derivation.model.variables[marked.var]))?)),
        }
    }
    symbolic.substitute_all(&symbolic.lower(formula)?, &bindings)
}

/// The conditions on the parameters for the infection to die out, or to invade, near the disease-free state.
pub struct Threshold {
    pub below: Logic,
    pub above: Logic,
}

impl Threshold {
    pub fn new(hypotheses: &Hypotheses) -> Outcome<Self> {
        let (derivation, point) = (hypotheses.derivation, hypotheses.derivation.disease_free()?);
        let minors =
            derivation.threshold(&point)?.iter().map(|minor| hypotheses.settle(minor)).collect::<Outcome<Vec<_>>>()?;
        Ok(Self {
            below: Logic::All(minors.iter().map(Logic::positive).collect()),
            above: Logic::Any(minors.iter().map(Logic::negative).collect()),
        })
    }
}

/// Every equilibrium that can be derived.
pub struct Equilibria<'a, 'm> {
    context: &'a Context<'m>,
    derivation: &'a Derivation<'m>,
    pub points: Vec<Rc<Point>>,
}

impl<'a, 'm> Equilibria<'a, 'm> {
    pub fn new(context: &'a Context<'m>, derivation: &'a Derivation<'m>) -> Self {
        let both = [derivation.points(&At::DiseaseFree), derivation.diseased()];
        let mut points: Vec<Rc<Point>> = both.into_iter().flatten().flatten().collect();
        points.retain(|point| point.free.is_empty() && point.is_equilibrium && !point.on_family);
        Self { context, derivation, points }
    }

    /// The feasible equilibria that a point stands for at the sample.
    pub fn at(&self, point: &Point, sample: &Sample) -> Vec<Candidate> {
        let rests = |found: &Candidate| {
            !sample.exact
                || self.context.dynamics.imbalance(&found.values).iter().all(|rate| rate.agrees(&Num::from(0)))
        };
        let mut found = locate(self.derivation, point, &sample.values).map_or_else(Vec::new, |found| found.candidates);
        found.retain(|found| found.feasible.holds == Some(true) && rests(found));
        found
    }

    /// Whether some solution that starts with positive states tends to this equilibrium: it is such a solution itself,
    /// or it is locally stable.
    pub fn is_reached(&self, found: &Candidate, sample: &Sample) -> bool {
        let local = LocalStability::isolated(self.context, At::Endemic);
        let is_inside =
            |(state, value): (usize, &Num)| value.is_positive() || self.context.dynamics.counters().contains(&state);
        found.coordinates.iter().enumerate().all(is_inside)
            || local.among(sample, std::slice::from_ref(found)).stable.holds == Some(true)
    }
}
