//! An equilibrium as symbols. Its coordinates `x*` are variables of their own, tied only by `f(x*) = 0`, as they are in
//! a proof by hand. So no closed form is needed, and most signs are evident.

use super::{System, is_at_least_zero, is_positive};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};
use crate::derive::{Domain, Point};
use std::cell::OnceCell;

pub struct Rest<'s, 'a, 'm> {
    pub(super) system: &'s System<'a, 'm>,
    /// For each state, its variable `x*`, or zero.
    pub(super) centre: Vec<Frac>,
    /// The `x*` are positive, and so is each state that has one.
    pub(super) inside: Domain<'m>,
    /// The `x*` in the parameters, where there is a closed form.
    closed_form: Option<Vec<(Var, Frac)>>,
    /// `inside`, with the signs of the closed form or else the equations of the equilibrium.
    resting: OnceCell<Outcome<Domain<'m>>>,
}

impl<'a, 'm> System<'a, 'm> {
    /// The point, wherever it is feasible and, if it has a closed form, no coordinate has just reached zero. Without a
    /// point, any equilibrium with positive states.
    pub fn rest(&self, point: Option<&Point>) -> Outcome<Rest<'_, 'a, 'm>> {
        let (model, symbolic) = (self.model(), self.symbolic());
        if model.stars.is_empty() || !self.is_rational() {
            return Err(Obstacle::because(
                "no Lyapunov function is sought for so large a model, or one that is not rational",
            ));
        } else if !self.keeps_orthant() {
            return Err(Obstacle::because("solutions were not shown to stay non-negative"));
        }
        let mut occupied = self.live.clone();
        occupied.retain(|state| point.is_none_or(|point| !point.coordinates[*state].is_zero()));
        let closed = point.filter(|point| point.root.is_none());
        let value =
            |state: &usize| closed.map(|point| Ok((model.stars[*state], self.settled(&point.coordinates[*state])?)));
        let closed_form = occupied.iter().map(value).collect::<Option<Outcome<Vec<(Var, Frac)>>>>().transpose()?;
        if let Some(point) = point.filter(|point| point.root.is_some()) {
            let fed = self.fed_by(&point.strict);
            if !occupied.iter().all(|state| fed.contains(state)) {
                return Err(Obstacle::because("a coordinate of the point may be zero"));
            }
        }
        let centre =
            (0..model.states.len())
                .map(|state| {
                    if occupied.contains(&state) { symbolic.variable(model.stars[state]) } else { symbolic.constant(0) }
                })
                .collect();
        let positive = occupied.iter().flat_map(|state| [self.var(*state), model.stars[*state]]);
        let inside = self.domain.with_ranges(positive.map(|var| (var, Range::Positive)))?;
        Ok(Rest { system: self, centre, inside, closed_form, resting: OnceCell::new() })
    }
}

impl<'m> Rest<'_, '_, 'm> {
    pub(super) fn star_of(&self, members: &[usize]) -> Outcome<Frac> {
        self.system.symbolic().sum(&Vec::from_iter(members.iter().map(|state| self.centre[*state].clone())))
    }

    fn resting(&self) -> Outcome<&Domain<'m>> {
        let build = || {
            let system = self.system;
            if let Some(values) = &self.closed_form {
                return self.inside.with(&Logic::All(values.iter().map(|(_, value)| Logic::positive(value)).collect()));
            }
            let stars: Vec<(Var, Frac)> = system.model().states.clone().zip(self.centre.iter().cloned()).collect();
            let rates = system.live.iter().map(|state| system.rates[*state].clone()).chain(system.conserved()?);
            let zeros = rates.map(|rate| Ok(Logic::zero(&system.symbolic().substitute_all(&rate, &stars)?)));
            self.inside.with(&Logic::All(zeros.collect::<Outcome<_>>()?))
        };
        self.resting.get_or_init(build).as_ref().map_err(Clone::clone)
    }

    /// Applies a test with all that is known of the equilibrium.
    fn at_rest(&self, value: &Frac, test: fn(&Domain, &Frac) -> bool) -> bool {
        let closed = self.system.symbolic().substitute_all(value, self.closed_form.as_deref().unwrap_or_default());
        closed.is_ok_and(|value| self.resting().is_ok_and(|domain| test(domain, &value)))
    }

    pub(super) fn is_positive(&self, value: &Frac) -> bool {
        self.inside.sign(value).map_or_else(|| !value.is_zero() && self.at_rest(value, is_positive), |sign| sign > 0)
    }

    pub(super) fn is_at_least_zero(&self, value: &Frac) -> bool {
        value.is_zero()
            || self.inside.sign(value).map_or_else(|| self.at_rest(value, is_at_least_zero), |sign| sign > 0)
    }
}
