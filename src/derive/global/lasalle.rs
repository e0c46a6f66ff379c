//! LaSalle's principle: a bounded solution tends to the largest invariant set on which `V' = 0`.

use super::centred::Centred;
use super::terms::has_states;
use crate::algebra::{Frac, Logic, Outcome, Var};
use crate::derive::Domain;

impl Centred<'_, '_, '_, '_> {
    /// The one factor that has to vanish if the function does.
    fn vanishing_factor(&self, zero: &Frac, within: &Domain) -> Outcome<Option<Frac>> {
        let parts = within.essential(&zero.numerator())?.parts();
        let (moving, fixed): (Vec<Frac>, Vec<Frac>) =
            parts.into_iter().map(|(part, _)| part).partition(|part| has_states(self.symbolic(), part));
        let is_non_zero = |part: &Frac| self.is_positive(part) || self.is_positive(&part.neg());
        Ok(moving.first().filter(|_| moving.len() == 1 && fixed.iter().all(is_non_zero)).cloned())
    }

    /// A coordinate in terms of the others, where the function is zero.
    fn solved(&self, zero: &Frac, within: &Domain) -> Outcome<Option<(Var, Frac)>> {
        let Some(factor) = self.vanishing_factor(zero, within)? else { return Ok(None) };
        for own in self.coordinates.iter().rev() {
            if let Some((slope, rest)) = self.symbolic().linear(&factor, own.var)?
                && within.sign(&slope).is_some()
            {
                return Ok(Some((own.var, rest.neg().div(&slope)?)));
            }
        }
        Ok(None)
    }

    /// Whether the equilibrium is the only invariant set on which all these functions vanish. On such a set their
    /// rates vanish too, and each equation that is linear in a coordinate removes it.
    pub fn is_alone_where(&self, mut zeros: Vec<Frac>, rates: &[Frac], slopes: &[Frac]) -> Outcome<bool> {
        let (symbolic, mut bindings) = (self.symbolic(), Vec::<(Var, Frac)>::new());
        while bindings.len() < self.coordinates.len() {
            zeros.retain(|zero| !zero.is_zero());
            zeros.sort_by_key(|zero| (self.rest.system.states_in(zero).len(), zero.size()));
            // A coordinate that was removed is still positive, if `V` is unbounded towards its zero.
            let kept_positive =
                self.coordinates.iter().zip(slopes).filter(|(own, slope)| slope.denominator().has(own.var));
            let removed =
                kept_positive.map(|(own, _)| own).filter(|own| bindings.iter().any(|(var, _)| *var == own.var));
            let positive = removed
                .map(|own| Ok(Logic::positive(&symbolic.substitute_all(&symbolic.variable(own.var), &bindings)?)));
            let within = self.rest.inside.with(&Logic::All(positive.collect::<Outcome<_>>()?))?;
            let mut solutions = zeros.iter().map(|zero| self.solved(zero, &within)).filter_map(Result::transpose);
            let Some((var, value)) = solutions.next().transpose()? else { return Ok(false) };
            let motion = self.coordinates.iter().map(|own| own.var).zip(rates);
            let rate = symbolic.along(&symbolic.variable(var).sub(&value)?, motion)?;
            zeros.push(symbolic.substitute_all(&rate, &bindings)?);
            zeros = zeros.iter().map(|zero| zero.substitute(var, &value)).collect::<Outcome<_>>()?;
            bindings.push((var, value));
        }
        // The equilibrium lies in the set, so it is the one point that is left.
        Ok(true)
    }
}
