//! The existence of an endemic state above the threshold, without solving for it.

use super::terms::{Term, has_states};
use super::{System, is_at_least_zero, is_positive};
use crate::algebra::Outcome;

impl System<'_, '_> {
    /// Whether the equations are rational functions of the states.
    pub(super) fn is_rational(&self) -> bool {
        let symbolic = self.symbolic();
        let is_plain = |var: usize| symbolic.atom_at(var).is_none() || !has_states(symbolic, &symbolic.variable(var));
        self.rates.iter().all(|rate| rate.vars().into_iter().all(is_plain))
    }

    /// Whether there is an equilibrium with infection wherever the infected states' linearisation is unstable.
    ///
    /// Solutions keep to a compact convex set on which the equations `f` are smooth, so `f + ε(c − x)` has a zero
    /// inside it (Brouwer). These zeros gather at an equilibrium as ε falls. That is not the disease-free state, near
    /// which the Perron vector of the unstable block gives a sum of rates that is positive; and no other equilibrium is
    /// free of infection, if the equations without infection are linear and have one solution.
    pub fn has_endemic_state_above_threshold(&self) -> Outcome<bool> {
        let infected = &self.model().infected;
        for &state in &self.live {
            let quiet = self.with_zeros(&self.rates[state], infected)?;
            if !self.derivation.is_affine(&quiet)? || infected.contains(&state) && !quiet.is_zero() {
                return Ok(false);
            }
        }
        let conserved = self.conserved_members()?.concat();
        let is_confined = |members: &Vec<usize>| {
            members.iter().all(|state| conserved.contains(state))
                || self.equation_of(members).is_ok_and(|equation| !equation.terms.is_empty())
        };
        Ok(!infected.is_empty()
            && self.is_rational()
            && self.populations()?.iter().all(is_confined)
            && self.disease_free_levels().is_ok()
            && self.region().is_ok())
    }

    /// The states that are positive at any equilibrium where these are: each has an inflow from states before it.
    pub(super) fn fed_by(&self, positive: &[usize]) -> Vec<usize> {
        let mut positive = positive.to_vec();
        loop {
            let is_fed = |state: &usize| {
                let inflows = || self.equations[*state].terms.iter().filter(|term| term.power(self.var(*state)) <= 0);
                let flows = |term: &Term| {
                    self.states_in(&term.carrier.numerator()).iter().all(|source| positive.contains(source))
                        && is_positive(&self.domain, &term.coefficient)
                };
                inflows().any(flows) && inflows().all(|term| is_at_least_zero(&self.domain, &term.coefficient))
            };
            match self.live.iter().copied().find(|state| !positive.contains(state) && is_fed(state)) {
                Some(next) => positive.push(next),
                None => return positive,
            }
        }
    }

    /// Whether every state is positive at each equilibrium with infection. An infected state either feeds all the
    /// others, or only decays where those that do are zero.
    pub fn is_infection_irreducible(&self) -> Outcome<bool> {
        let (mut absent, mut others): (Vec<usize>, Vec<usize>) =
            self.model().infected.iter().partition(|state| self.fed_by(&[**state]).len() == self.live.len());
        let only_decays = |state: usize, absent: &[usize]| {
            let rate =
                self.with_zeros(&self.rates[state], absent).and_then(|rate| rate.div(&self.derivation.state(state)));
            rate.is_ok_and(|rate| self.states_in(&rate).is_empty() && is_positive(&self.domain, &rate.neg()))
        };
        while let Some(place) = others.iter().position(|state| only_decays(*state, &absent)) {
            absent.push(others.remove(place));
        }
        Ok(others.is_empty())
    }
}
