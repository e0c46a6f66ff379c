//! The equations in coordinates that suit a Lyapunov function, with the states that only follow left out.

use super::terms::{Sum, Term};
use super::{Rest, is_at_least_zero, is_positive};
use crate::algebra::{Frac, Obstacle, Outcome, Var};
use crate::derive::Symbolic;

/// A coordinate takes the variable of the state that it replaces.
#[derive(Clone)]
pub struct Coordinate {
    pub state: usize,
    pub var: Var,
    /// Its value at the equilibrium: positive, or zero.
    pub centre: Frac,
    pub equation: Sum,
}

/// A population whose total is constant, or tends to its value at the equilibrium exponentially, whatever the rest do.
#[derive(Clone)]
pub struct Settled {
    pub members: Vec<usize>,
    pub is_constant: bool,
}

#[derive(Clone)]
pub struct Centred<'r, 's, 'a, 'm> {
    pub rest: &'r Rest<'s, 'a, 'm>,
    pub coordinates: Vec<Coordinate>,
    /// What each variable that was taken over stands for.
    pub meanings: Vec<(Var, Frac)>,
    /// The totals that were replaced by their value at the equilibrium.
    pub frozen: Vec<Settled>,
    /// States whose equation lost terms that can only lower a Lyapunov function. They do unless the state is at rest.
    pub damped: Vec<usize>,
}

impl<'s, 'a, 'm> Rest<'s, 'a, 'm> {
    fn settled(&self, members: &[usize]) -> Outcome<Option<Settled>> {
        let system = self.system;
        let Some(rate) =
            system.autonomous_rate(members)?.filter(|_| !self.star_of(members).is_ok_and(|total| total.is_zero()))
        else {
            return Ok(None);
        };
        let total = system.total(members)?;
        let fixes = |conserved: &Frac| {
            [1, -1]
                .iter()
                .any(|sign| conserved.sub(&total.scaled(*sign)).is_ok_and(|rest| system.states_in(&rest).is_empty()))
        };
        let is_constant = system.conserved()?.iter().any(fixes);
        let slope = system.symbolic().linear(&rate, system.var(members[0]))?.map(|(slope, _)| slope);
        let converges = slope.is_some_and(|slope| is_positive(&system.domain, &slope.neg()))
            || system.carrying_capacity(&rate, members[0])?.is_some();
        Ok((is_constant || converges).then(|| Settled { members: members.to_vec(), is_constant }))
    }

    /// The states themselves.
    pub(super) fn plain(&self) -> Centred<'_, 's, 'a, 'm> {
        let system = self.system;
        let coordinate = |&state: &usize| Coordinate {
            state,
            var: system.var(state),
            centre: self.centre[state].clone(),
            equation: system.equations[state].clone(),
        };
        let (meanings, frozen, damped) = Default::default();
        Centred { rest: self, coordinates: system.live.iter().map(coordinate).collect(), meanings, frozen, damped }
    }

    /// The states, with each settled total at its final value wherever the equations hold it whole.
    pub(super) fn frozen(&self) -> Outcome<Centred<'_, 's, 'a, 'm>> {
        let mut centred = self.plain();
        for members in self.system.populations()?.iter().filter(|members| members.len() > 1) {
            if let Some(settled) = self.settled(members)? {
                let in_factors = centred.freeze_factors(members)?;
                if centred.freeze_inflows(members)? || in_factors {
                    centred.frozen.push(settled);
                }
            }
        }
        Ok(centred)
    }

    /// With each infected population's total in place of its susceptibles. A settled total is no coordinate.
    pub(super) fn by_totals(&self) -> Outcome<Centred<'_, 's, 'a, 'm>> {
        let (system, mut centred) = (self.system, self.plain());
        centred.require_free_states()?;
        let infected = &system.model().infected;
        for members in
            system.populations()?.iter().filter(|members| members.iter().any(|state| infected.contains(state)))
        {
            let is_infectable = |state: &&usize| {
                let is_contact = |term: &Term| term.power(system.var(**state)) > 0 && term.as_power().is_none();
                !infected.contains(state)
                    && !self.centre[**state].is_zero()
                    && system.equations[**state].terms.iter().any(is_contact)
            };
            let Some(&state) = members.iter().find(is_infectable) else { continue };
            let (var, star) = (system.var(state), self.star_of(members)?);
            let others = system.total(members)?.sub(&system.derivation.state(state))?;
            if let Some(settled) = self.settled(members)? {
                centred.coordinates.retain(|coordinate| coordinate.state != state);
                centred.substitute(var, &star.sub(&others)?)?;
                centred.frozen.push(settled);
                continue;
            }
            let own = centred.coordinates.iter().filter(|coordinate| members.contains(&coordinate.state));
            let equation =
                own.into_iter().try_fold(Sum::default(), |sum, coordinate| sum.plus(&coordinate.equation))?;
            for coordinate in centred.coordinates.iter_mut().filter(|coordinate| coordinate.state == state) {
                (coordinate.centre, coordinate.equation) = (star.clone(), equation.clone());
            }
            centred.substitute(var, &system.derivation.state(state).sub(&others)?)?;
            centred.meanings.push((var, system.total(members)?));
        }
        Ok(centred)
    }
}

impl<'a, 'm> Centred<'_, '_, 'a, 'm> {
    pub fn symbolic(&self) -> &'a Symbolic<'m> {
        self.rest.system.symbolic()
    }

    /// Whether the true equations differ from these by terms that fade exponentially.
    pub fn drifts(&self) -> bool {
        self.frozen.iter().any(|total| !total.is_constant)
    }

    pub fn at_centre(&self, value: &Frac) -> Outcome<Frac> {
        let centre: Vec<(Var, Frac)> = self.coordinates.iter().map(|own| (own.var, own.centre.clone())).collect();
        self.symbolic().substitute_all(value, &centre)
    }

    /// A function of the coordinates, in the model's own states.
    pub fn in_states(&self, value: &Frac) -> Outcome<Frac> {
        self.symbolic().substitute_all(value, &self.meanings)
    }

    /// The same for the `x*` alone.
    fn in_stars(&self, value: &Frac) -> Outcome<Frac> {
        let mut stars = self.meanings.clone();
        stars.retain(|(var, _)| self.symbolic().model.stars.contains(var));
        self.symbolic().substitute_all(value, &stars)
    }

    pub fn is_positive(&self, value: &Frac) -> bool {
        let sign = self.rest.inside.sign(value);
        sign.map_or_else(|| self.in_stars(value).is_ok_and(|value| self.rest.is_positive(&value)), |sign| sign > 0)
    }

    pub fn is_at_least_zero(&self, value: &Frac) -> bool {
        let sign = self.rest.inside.sign(value);
        sign.map_or_else(|| self.in_stars(value).is_ok_and(|value| self.rest.is_at_least_zero(&value)), |sign| sign > 0)
    }

    /// What the model assumes of a state would be taken to hold of the coordinate that replaces it.
    fn require_free_states(&self) -> Outcome<()> {
        let model = self.symbolic().model;
        match model.assume.iter().any(|condition| model.uses_states(condition)) {
            true => Err(Obstacle::because("the model assumes something of its states")),
            false => Ok(()),
        }
    }

    fn substitute(&mut self, var: Var, value: &Frac) -> Outcome<()> {
        let symbolic = self.symbolic();
        for coordinate in &mut self.coordinates {
            coordinate.equation = coordinate.equation.mapped(symbolic, |term| term.substitute(var, value))?;
        }
        Ok(())
    }

    /// Puts the total's final value into each denominator that depends on the population only through its total.
    fn freeze_factors(&mut self, members: &[usize]) -> Outcome<bool> {
        let (system, mut changed) = (self.rest.system, false);
        let (first, rest) = (system.var(members[0]), self.rest.star_of(members)?.sub(&system.total(&members[1..])?)?);
        for coordinate in &mut self.coordinates {
            let mut equation = Sum::default();
            for term in &coordinate.equation.terms {
                let mut value = term.value()?;
                for (part, power) in term.carrier.parts().into_iter().filter(|(part, _)| part.has(first)) {
                    let fixed = part.substitute(first, &rest)?;
                    if members.iter().all(|state| !fixed.has(system.var(*state))) {
                        (value, changed) = (value.mul(&fixed.div(&part)?.pow(power.into())?)?, true);
                    }
                }
                equation.add(Term::of(system.symbolic(), &value)?)?;
            }
            coordinate.equation = equation;
        }
        Ok(changed)
    }

    /// Where an uninfected state gains from all the rest of its population, as by births or recovery, writes that gain
    /// `c·(N − S)` with the total at its final value.
    fn freeze_inflows(&mut self, members: &[usize]) -> Outcome<bool> {
        let (system, mut changed) = (self.rest.system, false);
        let shortfall = Sum::of(system.symbolic(), &self.rest.star_of(members)?.sub(&system.total(members)?)?)?;
        let is_uninfected = |state: &usize| members.contains(state) && !system.model().infected.contains(state);
        for coordinate in self.coordinates.iter_mut().filter(|coordinate| is_uninfected(&coordinate.state)) {
            let gain = |state: &usize| coordinate.equation.coefficient(&system.derivation.state(*state)).cloned();
            let gains: Option<Vec<Frac>> =
                members.iter().filter(|state| **state != coordinate.state).map(gain).collect();
            let gains = gains.unwrap_or_default();
            let is_least = |least: &&Frac| {
                is_positive(&system.domain, least)
                    && gains
                        .iter()
                        .all(|gain| gain.sub(least).is_ok_and(|more| is_at_least_zero(&system.domain, &more)))
            };
            if let Some(least) = gains.iter().find(is_least) {
                (coordinate.equation, changed) = (shortfall.scaled(least)?.plus(&coordinate.equation)?, true);
            }
        }
        Ok(changed)
    }

    /// Without the coordinates that no other depends on, and that obey `x' = a − bx` with `a` and `b` free of `x` and
    /// `b` positive throughout. They tend to their values at the equilibrium if the others do.
    pub fn core(mut self) -> Self {
        let (system, symbolic) = (self.rest.system, self.symbolic());
        let follows = |all: &[Coordinate], own: &Coordinate| {
            let (losses, gains): (Vec<&Term>, Vec<&Term>) =
                own.equation.terms.iter().partition(|term| term.carrier.has(own.var));
            let is_linear = |term: &&Term| {
                term.carrier.degree(own.var) == 1
                    && term.power(own.var) == 1
                    && !term.carrier.denominator().has(own.var)
            };
            let decay = own.equation.coefficient(&symbolic.variable(own.var));
            all.iter().all(|other| other.var == own.var || !other.equation.has(symbolic, own.var))
                && gains.iter().chain(&losses).all(|term| term.is_regular(symbolic))
                && losses.iter().all(|term| is_linear(term) && self.rest.is_at_least_zero(&term.coefficient.neg()))
                && decay.is_some_and(|decay| {
                    is_positive(&system.domain, &decay.neg()) || self.rest.inside.sign(decay) == Some(-1)
                })
        };
        let mut coordinates = self.coordinates.clone();
        while let Some(place) = coordinates.iter().position(|own| follows(&coordinates, own)) {
            coordinates.remove(place);
        }
        self.coordinates = coordinates;
        self
    }

    /// In `x' = (a − bx)·y + …`, as in a model whose susceptibles are written `N − I`, puts `x*` for that `x`.
    pub fn with_damping(mut self) -> Outcome<Option<Self>> {
        let (rest, symbolic) = (self.rest, self.symbolic());
        for own in self.coordinates.iter_mut().filter(|own| !own.centre.is_zero()) {
            let (variable, mut equation) = (symbolic.variable(own.var), Sum::default());
            for term in &own.equation.terms {
                let carrier = term.carrier.div(&variable)?;
                let is_paired = carrier.as_constant().is_none() && own.equation.coefficient(&carrier).is_some();
                // The other factor has to be positive, or LaSalle's principle could not conclude that `x = x*`.
                if is_paired && rest.inside.sign(&carrier) == Some(1) && rest.is_positive(&term.coefficient.neg()) {
                    equation.add(Term { coefficient: term.coefficient.mul(&own.centre)?, carrier })?;
                    self.damped.push(own.state);
                } else {
                    equation.add(term.clone())?;
                }
            }
            own.equation = equation;
        }
        Ok((!self.damped.is_empty()).then_some(self))
    }

    /// Where recovery `γI` returns to a state that loses `βSI`, takes `P = S − γ/β` as the coordinate. If `P` rises at
    /// a positive rate wherever it is not positive, it turns positive and stays so, and is positive at the equilibrium.
    pub fn with_shift(mut self) -> Outcome<Option<Self>> {
        let (system, symbolic) = (self.rest.system, self.symbolic());
        self.require_free_states()?;
        let offset = |own: &Coordinate| {
            let mut gains = own.equation.terms.iter().filter(|term| !term.is_constant() && !term.carrier.has(own.var));
            gains.find_map(|gain| {
                let loss = own.equation.coefficient(&gain.carrier.mul(&symbolic.variable(own.var)).ok()?)?;
                gain.coefficient.div(loss).ok().map(|ratio| ratio.neg())
            })
        };
        let is_free = |own: &Coordinate| !own.centre.is_zero() && !system.model().infected.contains(&own.state);
        let found = self
            .coordinates
            .iter()
            .enumerate()
            .filter(|(_, own)| is_free(own))
            .find_map(|(place, own)| Some((place, offset(own)?)));
        let Some((place, offset)) = found.filter(|_| self.frozen.is_empty()) else { return Ok(None) };
        let (var, star) = (self.coordinates[place].var, system.model().stars[self.coordinates[place].state]);
        self.substitute(var, &symbolic.variable(var).add(&offset)?)?;
        for own in [var, star] {
            self.meanings.push((own, symbolic.variable(own).sub(&offset)?));
        }
        let equation = &self.coordinates[place].equation;
        let lifts = |term: &Term| match term.power(var) {
            _ if term.carrier.denominator().has(var) => false,
            0 => self.rest.is_at_least_zero(&term.coefficient),
            1 => self.rest.is_at_least_zero(&term.coefficient.neg()),
            _ => false,
        };
        let rises =
            equation.constant().is_some_and(|inflow| self.rest.is_positive(inflow)) && equation.terms.iter().all(lifts);
        Ok(rises.then_some(self))
    }
}
