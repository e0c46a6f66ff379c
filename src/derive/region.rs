//! The orthant that solutions keep to, and linear bounds on the rate of a total.

use super::{Derivation, Domain};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range};

/// A total `N` whose rate is bounded by, or equal to, `inflow − decay·N`.
pub struct Envelope {
    pub inflow: Frac,
    pub decay: Frac,
    /// Some solution from every initial value attains the bound.
    pub attained: bool,
    /// Every solution does.
    pub exact: bool,
}

impl Derivation<'_> {
    fn has_states(&self, value: &Frac) -> bool {
        self.symbolic.uses(value).range(self.model.states.clone()).next().is_some()
    }

    pub fn is_affine(&self, value: &Frac) -> Outcome<bool> {
        let gradient = self.gradients(std::slice::from_ref(value), &Vec::from_iter(0..self.model.states.len()))?;
        Ok(!gradient.iter().flatten().any(|slope| self.has_states(slope)))
    }

    fn with_zeros(&self, value: &Frac, states: impl IntoIterator<Item = usize>) -> Outcome<Frac> {
        let zeros: Vec<_> = states.into_iter().map(|state| (self.model.states.start + state, value.like(0))).collect();
        self.symbolic.substitute_all(value, &zeros)
    }

    /// The states whose rate is not shown to be non-negative where the state is zero.
    pub fn unguarded_states(&self) -> Vec<usize> {
        let rate_at_zero = |state: usize| self.with_zeros(&self.symbolic.rates[state], [state]);
        let inward =
            |state: &usize| rate_at_zero(*state).is_ok_and(|rate| self.domain.shows(&Logic::non_negative(&rate)));
        (0..self.model.states.len()).filter(|state| !inward(state)).collect()
    }

    fn keeps_orthant(&self) -> bool {
        self.unguarded_states().is_empty()
    }

    /// Whether no solution that starts without infection acquires any.
    pub fn keeps_disease_free(&self) -> bool {
        let infected = || self.model.infected.iter().copied();
        infected()
            .all(|state| self.with_zeros(&self.symbolic.rates[state], infected()).is_ok_and(|rate| rate.is_zero()))
    }

    /// Whether the right-hand sides are smooth on the closed orthant, so that solutions are unique in both directions.
    pub fn is_smooth(&self) -> bool {
        let smooth = |rate: &Frac| {
            self.symbolic.evident(&rate.denominator()).0 == Range::Positive
                && self.model.states.clone().all(|var| self.symbolic.atoms_with(rate, var).is_empty())
        };
        self.symbolic.rates.iter().all(smooth)
    }

    /// The constant and the slopes of a rate at the origin, each as an `inflow` and a `decay` that may bound it.
    fn tangents(&self, total: &Frac, rate: &Frac, members: &[usize]) -> Vec<(Frac, Frac)> {
        let at_origin = |value: &Frac| self.with_zeros(value, 0..self.model.states.len());
        let tangent = |state: &usize| -> Outcome<(Frac, Frac)> {
            let var = self.model.states.start + state;
            let slope = self.symbolic.derivative(rate, var)?.div(&self.symbolic.derivative(total, var)?)?;
            Ok((at_origin(rate)?, at_origin(&slope.neg())?))
        };
        members.iter().filter_map(|state| tangent(state).ok()).collect()
    }

    /// With `side` 1, `rate ≤ inflow − decay·total` throughout the orthant; with −1, `≥`; with 0, equality. `decays`
    /// are tried after those that the rate itself suggests.
    pub fn envelope(
        &self,
        total: &Frac,
        rate: &Frac,
        side: i64,
        decays: &[Frac],
        domain: &Domain,
    ) -> Outcome<Envelope> {
        let missing = || Obstacle::because("the rate is not bounded by a linear function of the quantity itself");
        if !self.is_affine(total)? {
            return Err(missing());
        }
        let members: Vec<usize> =
            (0..self.model.states.len()).filter(|state| total.has(self.model.states.start + state)).collect();
        let infected = || self.model.infected.iter().copied();
        let quiet = self.with_zeros(rate, infected()).ok().filter(|_| self.keeps_disease_free());
        let mut lines: Vec<(Frac, Frac)> = [Some(rate), quiet.as_ref()]
            .into_iter()
            .flatten()
            .flat_map(|base| self.tangents(total, base, &members))
            .collect();
        let inflow = lines.first().map_or_else(|| rate.like(0), |(inflow, _)| inflow.clone());
        lines.extend(decays.iter().map(|decay| (inflow.clone(), decay.clone())));
        for (index, (inflow, decay)) in lines.iter().cloned().enumerate() {
            let is_new = lines[..index].iter().all(|(a, m)| !a.same(&inflow) || !m.same(&decay));
            if !is_new || !inflow.is_zero() && !decay.is_zero() && domain.sign(&decay).is_none() {
                continue;
            }
            let slack = inflow.sub(&decay.mul(total)?)?.sub(rate)?;
            let exact = slack.is_zero();
            if exact || side != 0 && domain.shows(&Logic::non_negative(&slack.scaled(side))) && self.keeps_orthant() {
                let uninfected = members.iter().any(|state| !self.model.infected.contains(state));
                let healthy = uninfected && quiet.is_some() && self.with_zeros(&slack, infected())?.is_zero();
                return Ok(Envelope { inflow, decay, attained: exact || healthy, exact });
            }
        }
        Err(missing())
    }
}
