//! Lyapunov functions: proofs for a printed one, and the linear one of the disease-free state.

use super::matrix;
use super::{Derivation, Domain, Point};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};

impl Derivation<'_> {
    /// The states that are not zero at the point, with their values there.
    fn occupied(&self, point: &Point) -> Vec<(Var, Frac)> {
        self.model.states.clone().zip(point.coordinates.iter().cloned()).filter(|(_, value)| !value.is_zero()).collect()
    }

    /// Whether the function is least at the point: it is convex, and no direction into the orthant leads down.
    pub fn is_least_at(&self, function: &Frac, point: &Point, domain: &Domain) -> Outcome<bool> {
        let states: Vec<usize> = (0..self.model.states.len()).collect();
        let gradient = self.gradients(std::slice::from_ref(function), &states)?.concat();
        for (slope, coordinate) in gradient.iter().zip(&point.coordinates) {
            let slope = self.at(point, slope)?;
            let uphill = slope.is_zero() || coordinate.is_zero() && domain.proves(&Logic::non_negative(&slope))?;
            if !uphill {
                return domain.proves(&Logic::non_negative(&function.sub(&self.at(point, function)?)?));
            }
        }
        let mut hessian = self.gradients(&gradient, &states)?;
        let inside = domain.with_ranges(self.model.states.clone().map(|var| (var, Range::Positive)))?;
        for pivot in states {
            if hessian[pivot].iter().any(|entry| !entry.is_zero()) {
                if !inside.proves(&Logic::positive(&hessian[pivot][pivot]))? {
                    return Ok(false);
                }
                (pivot + 1..hessian.len())
                    .try_for_each(|row| matrix::clear(&mut hessian, pivot, pivot, row).map(drop))?;
            }
        }
        Ok(true)
    }

    /// The coefficients of the monomials in the states, other than the constant; `None` if that is not all there is.
    fn laurent_coefficients(&self, value: &Frac, states: &[Var]) -> Outcome<Option<Vec<(bool, Frac)>>> {
        let Some((&var, rest)) = states.split_first() else { return Ok(Some(vec![(true, value.clone())])) };
        let shift = value.denominator().powers().iter().find(|(v, _)| *v == var).map_or(0, |(_, power)| *power);
        let Some(coefficients) =
            self.symbolic.coefficients(&value.mul(&self.symbolic.variable(var).pow(shift.into())?)?, var)?
        else {
            return Ok(None);
        };
        let mut all = Vec::new();
        for (power, coefficient) in (0..).zip(&coefficients).filter(|(_, coefficient)| !coefficient.is_zero()) {
            let Some(inner) = self.laurent_coefficients(coefficient, rest)? else { return Ok(None) };
            all.extend(inner.into_iter().map(|(constant, value)| (constant && power == shift, value)));
        }
        Ok(Some(all))
    }

    /// A constant minus monomials with non-negative coefficients is concave in the logarithms of the states. So it is
    /// nowhere positive if it vanishes, with its gradient, at the point. This is the AM–GM inequality.
    fn falls_by_means(&self, rate: &Frac, point: &Point, domain: &Domain) -> Outcome<bool> {
        let Some(terms) = self.laurent_coefficients(rate, &self.model.states.clone().collect::<Vec<_>>())? else {
            return Ok(false);
        };
        let falls = |(constant, coefficient): &(bool, Frac)| {
            *constant || domain.shows(&Logic::non_negative(&coefficient.neg()))
        };
        let flat =
            |value: Outcome<Frac>| value.and_then(|value| self.at(point, &value)).is_ok_and(|value| value.is_zero());
        Ok(flat(Ok(rate.clone()))
            && self.occupied(point).iter().all(|(var, _)| flat(rate.derivative(*var)))
            && terms.iter().all(falls))
    }

    /// How the rate of a function was shown to be nowhere positive, if it was.
    pub fn falls(&self, rate: &Frac, point: &Point, domain: &Domain) -> Outcome<Option<&'static str>> {
        let falls = |value: &Frac, domain: &Domain| domain.shows(&Logic::non_negative(&value.neg()));
        if self.falls_by_means(rate, point, domain)? {
            return Ok(Some("the inequality of arithmetic and geometric means"));
        }
        let mut highest = rate.clone();
        for (var, level) in self.occupied(point) {
            let rises = self
                .symbolic
                .linear(&highest, var)?
                .is_some_and(|(slope, _)| self.domain.shows(&Logic::non_negative(&slope)));
            if rises && falls(&self.symbolic.variable(var).sub(&level)?, domain) {
                highest = highest.substitute(var, &level)?;
            }
        }
        if !highest.same(rate) && falls(&highest, domain) {
            return Ok(Some("its value where the uninfected states are largest"));
        } else if self.model.states.clone().all(|var| self.symbolic.atoms_with(rate, var).is_empty()) {
            let shift = |(var, value): (Var, Frac)| Ok((var, value.add(&self.symbolic.variable(var))?));
            let shifts = self.occupied(point).into_iter().map(shift).collect::<Outcome<Vec<_>>>()?;
            let inside = domain.with_ranges(self.model.states.clone().map(|var| (var, Range::Positive)))?;
            let around = domain.substituted(&shifts)?.with_ranges(shifts.iter().map(|(var, _)| (*var, Range::Real)))?;
            let shifted = inside.essential(rate).and_then(|core| self.symbolic.substitute_all(&core, &shifts));
            if shifted.is_ok_and(|shifted| falls(&shifted, &around)) {
                return Ok(Some("a negative semi-definite form in the distances from the point"));
            }
        }
        Ok(falls(rate, domain).then_some("the signs of its factors"))
    }

    /// With `F = u·bᵀ` of rank one, `L = bᵀV⁻¹x` has `dL/dt = (R0 − 1)·bᵀx` along the linearisation (Shuai and
    /// van den Driessche). Otherwise `L = −1ᵀ(F − V)⁻¹x` has `dL/dt = −Σx`. The weights of the infected states.
    pub fn linear_lyapunov(&self, point: &Point) -> Outcome<Vec<Frac>> {
        let (f, v) = self.next_generation(point)?;
        let row = f
            .iter()
            .find(|row| row.iter().any(|entry| !entry.is_zero()))
            .ok_or_else(|| Obstacle::because("nothing is infected"))?;
        let lead = row.iter().position(|entry| !entry.is_zero()).unwrap_or(0);
        let parallel = |other: &Vec<Frac>| {
            other
                .iter()
                .zip(row)
                .all(|(a, b)| a.mul(&row[lead]).and_then(|a| a.equals(&b.mul(&other[lead])?)) == Ok(true))
        };
        let (system, right) = match f.iter().all(parallel) {
            true => (v, row.iter().map(|entry| Ok(vec![entry.div(&row[lead])?])).collect::<Outcome<_>>()?),
            false => (matrix::difference(&v, &f)?, vec![vec![self.symbolic.constant(1)]; f.len()]),
        };
        let weights = matrix::solve(&matrix::transpose(&system), &right)?.concat();
        let common = weights[0].denominator();
        let common = common.scaled(self.domain.weak_sign(&common).unwrap_or(1));
        let common = if self.domain.sign(&common).is_some() { common } else { common.like(1) };
        weights.iter().map(|weight| weight.mul(&common)).collect()
    }
}
