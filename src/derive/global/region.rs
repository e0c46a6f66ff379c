//! The attracting region: how totals stand, in the long run, to their disease-free values.

use super::{System, is_at_least_zero, is_positive, shows};
use crate::algebra::{Frac, Logic, Outcome};
use crate::derive::stability::{is_metzler, metzler_conditions};
use crate::derive::{Derivation, Domain, matrix};
use std::rc::Rc;

/// Inequalities that hold on the limit set of every solution.
#[derive(Default)]
pub struct Region {
    pub facts: Vec<Logic>,
    pub ceilings: Vec<Ceiling>,
}

/// A total, and the value that it ends up at or below.
#[derive(Clone)]
pub struct Ceiling {
    pub total: Frac,
    pub level: Frac,
}

impl Region {
    fn add_ceiling(&mut self, total: Frac, level: Frac) -> Outcome<()> {
        if !self.ceilings.iter().any(|known| known.total.same(&total)) {
            self.facts.push(Logic::non_negative(&level.sub(&total)?));
            self.ceilings.push(Ceiling { total, level });
        }
        Ok(())
    }
}

impl<'m> System<'_, 'm> {
    /// On a compact invariant set a function is stationary where it is greatest. So if it falls wherever it is
    /// positive, it is nowhere positive there.
    pub(super) fn falls_where_positive(&self, excess: &Frac, rate: &Frac, within: &Domain<'m>) -> bool {
        let stays = Logic::positive(excess).and(&Logic::non_negative(rate)).negated();
        shows(&self.domain, &stays) || shows(within, &stays)
    }

    /// Whether the matrix has no negative entry off its diagonal, and is stable.
    pub(super) fn is_stable_metzler(&self, block: &matrix::Matrix) -> Outcome<bool> {
        Ok(is_metzler(block, &self.domain)
            && metzler_conditions(block, &self.domain)?.iter().all(|minor| is_positive(&self.domain, minor)))
    }

    /// The states that, as susceptibles and vaccinated do, grow no faster than in their stable cooperative system
    /// without infection. By comparison they end up at or below their disease-free values.
    fn held_down(&self, occupied: &[usize]) -> Outcome<Vec<usize>> {
        let mut members = occupied.to_vec();
        loop {
            let others = Vec::from_iter((0..self.rates.len()).filter(|state| !members.contains(state)));
            let quiet = |state: &usize| self.with_zeros(&self.rates[*state], &others);
            let linear = members.iter().map(quiet).collect::<Outcome<Vec<Frac>>>()?;
            let mut kept = Vec::new();
            for (&state, bound) in members.iter().zip(&linear) {
                // A flow from another occupied state would move the level.
                let is_fed =
                    occupied.iter().any(|other| others.contains(other) && self.rates[state].has(self.var(*other)));
                let slack = bound.sub(&self.rates[state])?;
                if !is_fed && self.derivation.is_affine(bound)? && is_at_least_zero(&self.domain, &slack) {
                    kept.push(state);
                }
            }
            if kept.len() == members.len() {
                let is_stable =
                    kept.is_empty() || self.is_stable_metzler(&self.derivation.gradients(&linear, &kept)?)?;
                return Ok(if is_stable { kept } else { Vec::new() });
            }
            members = kept;
        }
    }

    fn find_region(&self) -> Outcome<Region> {
        self.require_bounded()?;
        let mut region = Region { facts: self.conserved()?.iter().map(Logic::zero).collect(), ceilings: Vec::new() };
        let Ok(levels) = self.disease_free_levels() else { return Ok(region) };
        let occupied = Vec::from_iter(self.live.iter().copied().filter(|state| !levels[*state].is_zero()));
        for state in if occupied.len() > 1 { self.held_down(&occupied).unwrap_or_default() } else { Vec::new() } {
            region.add_ceiling(self.derivation.state(state), levels[state].clone())?;
        }
        let mut groups = self.populations()?;
        groups.retain(|members| members.len() > 1 && members.iter().any(|state| occupied.contains(state)));
        groups.extend(occupied.iter().map(|state| vec![*state]));
        for members in &groups {
            let total = self.total(members)?;
            let level = self.symbolic().sum(&Vec::from_iter(members.iter().map(|state| levels[*state].clone())))?;
            let (excess, rate) = (total.sub(&level)?, self.equation_of(members)?.value(self.symbolic())?);
            let within = self.domain.with(&Logic::All(region.facts.clone()))?;
            let is_known = region.ceilings.iter().any(|known| known.total.same(&total));
            if !is_known && self.falls_where_positive(&excess, &rate, &within) {
                region.add_ceiling(total, level)?;
            }
            let is_autonomous = self.autonomous_rate(members)?.is_some();
            if is_autonomous && self.falls_where_positive(&excess.neg(), &rate.neg(), &self.domain) {
                region.facts.push(Logic::non_negative(&excess));
            }
        }
        Ok(region)
    }

    /// The rate of a sum of states, with the sum written as its first member, if it depends on no other state.
    pub(super) fn autonomous_rate(&self, members: &[usize]) -> Outcome<Option<Frac>> {
        let (first, others) = (self.derivation.state(members[0]), self.total(&members[1..])?);
        let rate = self.equation_of(members)?.value(self.symbolic())?;
        let rate = self.symbolic().substitute(&rate, self.var(members[0]), &first.sub(&others)?)?;
        Ok(self.states_in(&rate).iter().all(|state| *state == members[0]).then_some(rate))
    }

    /// That of the model's whole domain serves, unless equalities change the equations.
    pub(super) fn region(&self) -> Outcome<Rc<Region>> {
        let general = self.equalities.is_empty().then(|| self.derivation.region().ok()).flatten();
        general.map_or_else(|| self.find_region().map(Rc::new), Ok)
    }
}

impl Derivation<'_> {
    /// The attracting region on the model's whole domain.
    pub fn region(&self) -> Outcome<Rc<Region>> {
        self.cached(&self.global.region, || System::plain(self)?.find_region().map(Rc::new)).cloned()
    }
}
