//! The direction of the bifurcation at R0 = 1.

use super::Derivation;
use super::matrix::{self, Matrix};
use crate::algebra::{Frac, Obstacle, Outcome, Var};

/// Castillo-Chavez and Song: where zero is a simple eigenvalue at the disease-free state, with right and left null
/// vectors w and v that are non-negative on the infected states, endemic states branch off towards R0 < 1
/// (backward) if a = v·D²f(w, w) is positive, and towards R0 > 1 (forward) if it is negative.
pub struct Bifurcation {
    /// A parameter, and its value where R0 = 1.
    pub critical: (Var, Frac),
    /// The infected state at which both null vectors are 1.
    pub anchor: usize,
    /// At the critical value.
    pub a: Frac,
    /// v·∂(Jw)/∂parameter at the critical value; not zero where the crossing is transversal.
    pub b: Frac,
}

fn null_vector(matrix: &Matrix, anchor: usize) -> Outcome<Vec<Frac>> {
    let rest: Vec<usize> = (0..matrix.len()).filter(|index| *index != anchor).collect();
    let solution =
        matrix::solve(&matrix::submatrix(matrix, &rest, &rest), &matrix::submatrix(matrix, &rest, &[anchor]))?;
    let mut vector: Vec<Frac> = solution.iter().map(|row| row[0].neg()).collect();
    vector.insert(anchor, matrix[0][0].like(1));
    Ok(vector)
}

impl Derivation<'_> {
    pub fn bifurcation(&self) -> Outcome<&Bifurcation> {
        self.cached(&self.bifurcation, || {
            let (symbolic, point) = (&self.symbolic, self.disease_free()?);
            let [threshold] = &self.threshold(&point)?[..] else {
                return Err(Obstacle::because("R0 = 1 is not a single equation"));
            };
            let (kept, rates) = self.restricted()?;
            let elsewhere = |var: &Var| point.coordinates.iter().any(|value| symbolic.uses(value).contains(var));
            let infecting = self.model.new_infections.iter().flat_map(|term| self.model.uses(term));
            let mut preferred: Vec<Var> =
                infecting.filter(|var| self.model.parameters.contains(var) && !elsewhere(var)).collect();
            let sure = |var: &Var| {
                symbolic.linear(threshold, *var).ok().flatten().is_some_and(|(slope, rest)| {
                    self.domain.sign(&slope).zip(self.domain.sign(&rest)).is_some_and(|(slope, rest)| slope != rest)
                })
            };
            preferred.sort_by_cached_key(|var| !sure(var));
            let critical =
                symbolic.solved(threshold, &preferred)?.ok_or_else(|| Obstacle::because("R0 is always 1"))?;
            let at_threshold = |value: &Frac| symbolic.substitute(value, critical.0, &critical.1);

            let general = self.restricted_jacobian(&point)?;
            let jacobian = matrix::map(&general, at_threshold)?;
            let infected = (0..kept.len()).filter(|index| self.model.infected.contains(&kept[*index]));
            let vectors = |anchor: usize| {
                Some((
                    anchor,
                    null_vector(&jacobian, anchor).ok()?,
                    null_vector(&matrix::transpose(&jacobian), anchor).ok()?,
                ))
            };
            let (anchor, w, v) = infected
                .rev()
                .find_map(vectors)
                .ok_or_else(|| Obstacle::because("zero is not a simple eigenvalue at R0 = 1"))?;

            let motion = || kept.iter().map(|state| self.model.states.start + state).zip(&w);
            let curvature = |(rate, weight): (&Frac, &Frac)| match weight.is_zero() {
                true => Ok(weight.clone()),
                false => at_threshold(&self.at(&point, &symbolic.along(&symbolic.along(rate, motion())?, motion())?)?),
            };
            let a = matrix::dot(&v, &rates.iter().zip(&v).map(curvature).collect::<Outcome<Vec<_>>>()?)?;
            let drift = matrix::map(&general, |entry| at_threshold(&symbolic.derivative(entry, critical.0)?))?;
            let b = matrix::dot(&v, &drift.iter().map(|row| matrix::dot(row, &w)).collect::<Outcome<Vec<_>>>()?)?;
            Ok(Bifurcation { anchor: kept[anchor], a, b, critical })
        })
    }
}
