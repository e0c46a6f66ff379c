//! Dulac's criterion, for a system that comes down to one infected and one other coordinate.

use super::centred::Centred;
use super::{is_at_least_zero, is_positive};
use crate::algebra::{Frac, Outcome};

/// `div(B·f)` is negative wherever the states are positive.
pub struct Dulac {
    pub multiplier: Frac,
    pub divergence: Frac,
}

impl Centred<'_, '_, '_, '_> {
    /// The state that a frozen total has removed, as a function of the coordinates; and the substitution for its `x*`
    /// that brings the state itself back.
    fn removed_state(&self) -> Outcome<Option<(Frac, usize, Frac)>> {
        let (system, rest) = (self.rest.system, self.rest);
        let [total] = &self.frozen[..] else { return Ok(None) };
        let is_kept = |state: &usize| self.coordinates.iter().any(|own| own.state == *state);
        let (kept, removed): (Vec<usize>, Vec<usize>) = total.members.iter().partition(|state| is_kept(state));
        let [state] = removed[..] else { return Ok(None) };
        let value = rest.star_of(&total.members)?.sub(&system.total(&kept)?)?;
        Ok(Some((value, system.model().stars[state], system.total(&total.members)?.sub(&rest.star_of(&kept)?)?)))
    }

    /// A multiplier that rules out periodic orbits, if the axis without infection is invariant and drawn to one point.
    ///
    /// A bounded solution with infection then tends to the endemic state, if that is the only one and is locally
    /// stable, and the disease-free state is a saddle (Poincaré–Bendixson). The saddle is in no limit set, since its
    /// stable manifold is the axis, along which no other complete orbit is bounded (Butler–McGehee).
    pub fn dulac(&self) -> Outcome<Option<Dulac>> {
        let (system, symbolic) = (self.rest.system, self.symbolic());
        let (infected, other): (Vec<_>, Vec<_>) =
            self.coordinates.iter().partition(|own| system.model().infected.contains(&own.state));
        let ([infected], [other]) = (&infected[..], &other[..]) else { return Ok(None) };
        let (infection, rate) = (infected.equation.value(symbolic)?, other.equation.value(symbolic)?);
        let on_axis = symbolic.linear(&rate.substitute(infected.var, &rate.like(0))?, other.var)?;
        if !infected.equation.terms.iter().all(|term| term.power(infected.var) > 0)
            || !on_axis.is_some_and(|(slope, _)| self.is_positive(&slope.neg()))
            || other.centre.is_zero()
        {
            return Ok(None);
        }
        let (removed, level) = (self.removed_state()?, symbolic.variable(infected.var));
        let mut divisors = vec![level.clone(), level.mul(&symbolic.variable(other.var))?, level.like(1)];
        divisors.extend(removed.iter().map(|(state, ..)| state.mul(&level)).collect::<Outcome<Vec<_>>>()?);
        let mut scales = vec![level.like(1)];
        scales.extend(
            infected
                .equation
                .terms
                .iter()
                .map(|term| term.carrier.denominator())
                .filter(|below| below.as_constant().is_none())
                .take(1),
        );
        for (scale, divisor) in scales.iter().flat_map(|scale| divisors.iter().map(move |divisor| (scale, divisor))) {
            let multiplier = scale.div(divisor)?;
            let divergence = multiplier
                .mul(&infection)?
                .derivative(infected.var)?
                .add(&multiplier.mul(&rate)?.derivative(other.var)?)?;
            let in_states = |value: &Frac| {
                removed.as_ref().map_or(Ok(value.clone()), |(_, star, back)| value.substitute(*star, back))
            };
            let (multiplier, divergence) = (in_states(&multiplier)?, in_states(&divergence)?);
            if is_positive(&self.rest.inside, &divergence.neg()) && is_at_least_zero(&self.rest.inside, &multiplier) {
                return Ok(Some(Dulac { multiplier, divergence }));
            }
        }
        Ok(None)
    }
}
