//! Functions `V = Σ wᵢ ∫ (xᵢ − xᵢ*)/Dᵢ dxᵢ`, whose rate is a quadratic form in the distances from the equilibrium.
//!
//! `Dᵢ` is 1 for a linear equation, which gives a square, and `xᵢ` otherwise, which gives Volterra's term. With
//! `Fᵢ = xᵢ'/Dᵢ` and the divided differences `Fᵢ(x) − Fᵢ(x*) = Σ Aᵢⱼ (xⱼ − xⱼ*)`, the rate is `Δᵀ(WA)Δ`. The weights
//! cancel the cross terms along a spanning tree, and what is left has to be negative semi-definite.

use super::centred::{Centred, Coordinate};
use super::terms::{Term, has_states};
use crate::algebra::{Frac, Outcome};
use crate::derive::matrix::{self, Matrix};

/// `V' = −Σ coefficient·form²`, less a multiple of each state that is zero at the equilibrium.
pub struct Certificate {
    pub weights: Vec<Frac>,
    pub squares: Vec<Square>,
    pub decays: Vec<Term>,
}

/// All of the function but its weights. Each list has an entry for each coordinate.
#[derive(Default)]
pub struct Quadratic {
    /// `(x − x*)/D`.
    pub slopes: Vec<Frac>,
    /// In a form that vanishes at the centre whatever the `x*` are.
    pub rates: Vec<Frac>,
    differences: Matrix,
    /// `F(x*)`.
    growths: Vec<Frac>,
}

pub struct Square {
    pub coefficient: Frac,
    pub form: Frac,
}

impl Centred<'_, '_, '_, '_> {
    fn distance(&self, own: &Coordinate) -> Outcome<Frac> {
        self.symbolic().variable(own.var).sub(&own.centre)
    }

    /// `D`. It takes up a saturation in the state itself, as in `I/(1 + aI)`.
    fn divisor(&self, own: &Coordinate) -> Outcome<Frac> {
        let (system, terms) = (self.rest.system, &own.equation.terms);
        let is_contact = |term: &&Term| term.power(own.var) > 0 && term.as_power() != Some((own.var, 1));
        let variable = self.symbolic().variable(own.var);
        match terms.iter().find(is_contact).map(|term| term.carrier.denominator()) {
            Some(below)
                if system.states_in(&below) == [own.state] && !own.centre.is_zero() && !below.same(&variable) =>
            {
                variable.div(&below)
            }
            Some(_) => Ok(variable),
            None if own.centre.is_zero() && terms.iter().all(|term| term.power(own.var) > 0) => Ok(variable),
            None => Ok(variable.like(1)),
        }
    }

    fn divided_differences(&self, function: &Frac) -> Outcome<Vec<Frac>> {
        let (mut before, mut row) = (function.clone(), Vec::new());
        for own in &self.coordinates {
            let after = before.substitute(own.var, &own.centre)?;
            row.push(before.sub(&after)?.div(&self.distance(own)?)?);
            before = after;
        }
        Ok(row)
    }

    /// Weights with `wᵢAᵢⱼ + wⱼAⱼᵢ = 0` along a spanning tree.
    fn cancelling_weights(&self, differences: &Matrix) -> Outcome<Option<Vec<Frac>>> {
        let size = differences.len();
        let (mut weights, mut waiting): (Vec<Option<Frac>>, _) =
            (vec![None; size], vec![(0, self.symbolic().constant(1))]);
        while let Some((from, weight)) = waiting.pop() {
            if weights[from].is_some() {
                continue;
            }
            for to in (0..size).filter(|to| *to != from && weights[*to].is_none() && !differences[*to][from].is_zero())
            {
                let ratio = differences[from][to].div(&differences[to][from])?.neg();
                if !has_states(self.symbolic(), &ratio) && self.is_positive(&ratio) {
                    waiting.insert(0, (to, weight.mul(&ratio)?));
                }
            }
            weights[from] = Some(weight);
        }
        Ok(weights.into_iter().collect())
    }

    /// A symmetric matrix as a sum of squares with positive coefficients, by elimination.
    fn squares(&self, mut form: Matrix) -> Outcome<Option<Vec<Square>>> {
        let distances = self.coordinates.iter().map(|own| self.distance(own)).collect::<Outcome<Vec<Frac>>>()?;
        let mut squares = Vec::new();
        for pivot in 0..form.len() {
            let coefficient = form[pivot][pivot].clone();
            if form[pivot].iter().all(Frac::is_zero) {
                continue;
            } else if !self.is_positive(&coefficient) {
                return Ok(None);
            }
            squares.push(Square { form: matrix::dot(&form[pivot], &distances)?.div(&coefficient)?, coefficient });
            (pivot + 1..form.len()).try_for_each(|row| matrix::clear(&mut form, pivot, pivot, row).map(drop))?;
        }
        Ok(Some(squares))
    }

    /// `F`. Where totals drift, it has to be bounded for the perturbation to fade with them.
    fn relative_rate(&self, own: &Coordinate, divisor: &Frac) -> Outcome<Option<Frac>> {
        let is_bounded =
            |term: &Term| term.is_regular(self.symbolic()) && (term.power(own.var) > 0 || !divisor.has(own.var));
        let is_usable = own.equation.terms.iter().all(is_bounded) || !self.drifts() && !own.centre.is_zero();
        is_usable.then(|| own.equation.value(self.symbolic())?.div(divisor)).transpose()
    }

    pub fn quadratic(&self) -> Outcome<Option<Quadratic>> {
        let mut parts = Quadratic::default();
        for own in &self.coordinates {
            let divisor = self.divisor(own)?;
            let Some(relative) = self.relative_rate(own, &divisor)? else { return Ok(None) };
            let at_rest = self.at_centre(&relative)?;
            // `F(x*)` is zero by the equilibrium's equations, unless `D` is.
            let growth = if self.at_centre(&divisor)?.is_zero() { at_rest.clone() } else { at_rest.like(0) };
            parts.differences.push(self.divided_differences(&relative)?);
            parts.slopes.push(self.distance(own)?.div(&divisor)?);
            parts.rates.push(relative.sub(&at_rest)?.add(&growth)?.mul(&divisor)?);
            parts.growths.push(growth);
        }
        // A square does not keep its state from zero, where signs that hold for positive states could fail.
        let is_squared =
            |(own, slope): &(&Coordinate, &Frac)| !own.centre.is_zero() && !slope.denominator().has(own.var);
        let is_felt =
            |(own, _): (&Coordinate, &Frac)| parts.differences.iter().flatten().any(|entry| entry.has(own.var));
        let is_safe = !self.coordinates.iter().zip(&parts.slopes).filter(is_squared).any(is_felt);
        Ok(is_safe.then_some(parts))
    }
}

impl Quadratic {
    /// The exact check: with these weights, the form is negative semi-definite and no absent state can invade.
    pub fn certificate(&self, centred: &Centred, weights: &[Frac]) -> Outcome<Option<Certificate>> {
        let entry = |i: usize, j: usize| {
            let both = weights[i].mul(&self.differences[i][j])?.add(&weights[j].mul(&self.differences[j][i])?)?;
            both.div(&both.like(-2))
        };
        let size = weights.len();
        let form = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect::<Outcome<Matrix>>()?;
        let Some(squares) = centred.squares(form)? else { return Ok(None) };
        let mut decays = Vec::new();
        for ((own, growth), weight) in centred.coordinates.iter().zip(&self.growths).zip(weights) {
            match growth.mul(weight)? {
                coefficient if coefficient.is_zero() => {}
                coefficient if centred.is_positive(&coefficient.neg()) => {
                    decays.push(Term { coefficient, carrier: centred.symbolic().variable(own.var) })
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(Certificate { weights: weights.to_vec(), squares, decays }))
    }

    pub fn search(&self, centred: &Centred) -> Outcome<Option<Certificate>> {
        centred.cancelling_weights(&self.differences)?.map_or(Ok(None), |weights| self.certificate(centred, &weights))
    }
}
