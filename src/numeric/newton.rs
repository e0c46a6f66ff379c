//! Equilibria with every state positive, for models that have no closed form for them.
//!
//! Floating point finds one. Krawczyk's test then proves that a small box around it holds exactly one.

use super::dynamics::Dynamics;
use super::linear::{self, Matrix};
use crate::algebra::Num;
use crate::paper::Model;
use nalgebra::{DMatrix, DVector};

const ITERATIONS: usize = 60;
/// The largest change of a logarithm in one step.
const LONGEST_STEP: f64 = 2.0;
/// A state below `exp(-LARGEST_LOGARITHM)` is on its way to zero.
const LARGEST_LOGARITHM: f64 = 36.0;
const CONVERGED: f64 = 1e-10;
/// Steps in ball arithmetic, each of which gains as many digits as floats gave.
const REFINEMENTS: usize = 6;
/// The relative width of the box is two to the minus this.
const BOX_BITS: i64 = 100;

/// Where a search starts: the size of the infected states beside the others, and the first time step. A short step
/// follows the flow to a stable equilibrium; a long one is Newton's, and reaches unstable ones too.
struct Start {
    infected: f64,
    time_step: f64,
}

const STARTS: [Start; 2] = [Start { infected: 1.0, time_step: 1.0 }, Start { infected: 1e-2, time_step: 1e8 }];

/// As many equations as unknown states: a conserved total stands in for the rate of the state that it determines.
struct Equations<'a, 'm> {
    model: &'a Model,
    dynamics: &'a Dynamics<'m>,
    values: &'a [Num],
    /// All states but the counters.
    unknowns: Vec<usize>,
    tied: Vec<usize>,
}

impl Equations<'_, '_> {
    /// Values for all variables, with 0 for the counters.
    fn at(&self, point: &[Num]) -> Vec<Num> {
        let mut values = self.values.to_vec();
        if matches!(point[0], Num::Float(_)) {
            values.iter_mut().for_each(|value| *value = Num::Float(value.float()));
        }
        values[self.model.states.clone()].fill(Num::from(0));
        self.unknowns
            .iter()
            .zip(point)
            .for_each(|(state, value)| values[self.model.states.start + state] = value.clone());
        values
    }

    fn rows<T>(&self, of_rates: Vec<T>, of_totals: impl FnOnce() -> Vec<T>) -> Vec<T> {
        let mut rows = of_rates;
        if !self.tied.is_empty() {
            self.tied.iter().zip(of_totals()).for_each(|(state, row)| rows[*state] = row);
        }
        rows.into_iter().enumerate().filter(|(state, _)| self.unknowns.contains(state)).map(|(_, row)| row).collect()
    }

    fn residuals(&self, values: &[Num]) -> Vec<Num> {
        self.rows(self.dynamics.rates.evaluate(values), || self.dynamics.total_gaps(values))
    }

    fn jacobian(&self, values: &[Num]) -> Matrix {
        let rows = self.rows(self.dynamics.jacobian(values), || self.dynamics.total_gradients(values));
        if self.unknowns.len() == self.model.states.len() {
            return rows;
        }
        linear::submatrix(&rows, &Vec::from_iter(0..rows.len()), &self.unknowns)
    }

    /// Implicit Euler steps of growing length on the logarithms of the states, which keep them positive.
    fn search(&self, start: &Start) -> Option<Vec<f64>> {
        let size = self.unknowns.len();
        let level = |state: &usize| if self.model.infected.contains(state) { start.infected } else { 1.0 };
        let (mut point, mut time_step): (Vec<f64>, f64) = (self.unknowns.iter().map(level).collect(), start.time_step);
        for _ in 0..ITERATIONS {
            let values = self.at(&Vec::from_iter(point.iter().map(|value| Num::Float(*value))));
            let (residuals, jacobian) = (self.residuals(&values), self.jacobian(&values));
            let growth = DVector::from_fn(size, |row, _| residuals[row].float() / point[row]);
            let system = DMatrix::from_fn(size, size, |row, column| {
                let moves = row == column && !self.tied.contains(&self.unknowns[row]);
                let own = if moves { 1.0 / time_step + growth[row] } else { 0.0 };
                own - jacobian[row][column].float() * point[column] / point[row]
            });
            let step = system.lu().solve(&growth).filter(|step| step.iter().all(|entry| entry.is_finite()))?;
            let length = step.amax();
            let damping = (LONGEST_STEP / length).min(1.0);
            point.iter_mut().zip(&step).for_each(|(value, step)| *value *= (damping * step).exp());
            if point.iter().any(|value| value.ln().abs() > LARGEST_LOGARITHM) {
                return None;
            } else if length < CONVERGED && time_step > 1e4 {
                return Some(point);
            }
            time_step *= if length < 0.2 {
                30.0
            } else if length < LONGEST_STEP {
                3.0
            } else {
                1.0
            };
        }
        None
    }

    /// Krawczyk: if `x − Y·f(x) + (1 − Y·J(X))·(X − x)` lies inside the box `X` around `x`, for any matrix `Y`, then `f`
    /// has exactly one zero in `X`, and it lies in that image.
    fn certified(&self, estimate: &[f64]) -> Option<Vec<Num>> {
        let (size, floats) = (estimate.len(), Vec::from_iter(estimate.iter().map(|value| Num::Float(*value))));
        let jacobian = self.jacobian(&self.at(&floats));
        let inverse = DMatrix::from_fn(size, size, |row, column| jacobian[row][column].float()).try_inverse()?;
        let inverse: Matrix =
            inverse.row_iter().map(|row| row.iter().map(|entry| Num::Float(*entry).centre()).collect()).collect();
        let stepped = |point: &[Num]| -> Vec<Num> {
            let residuals = self.residuals(&self.at(point));
            point.iter().zip(&inverse).map(|(value, row)| value - linear::dot(row, &residuals)).collect()
        };
        let mut centre: Vec<Num> = floats.iter().map(Num::centre).collect();
        for _ in 0..REFINEMENTS {
            centre = stepped(&centre).iter().map(Num::centre).collect();
        }
        let radii: Vec<Num> = centre.iter().map(|value| (value / Num::from(2).powi(BOX_BITS)).centre()).collect();
        let offsets: Vec<Num> = radii.iter().map(|radius| radius.hull(&-radius)).collect();
        let enclosure: Vec<Num> = centre.iter().zip(&offsets).map(|(value, offset)| value + offset).collect();
        let product = linear::product(&inverse, &self.jacobian(&self.at(&enclosure)));
        let image = |(row, value): (usize, Num)| {
            let entry = |(column, entry): (usize, &Num)| Num::from(i64::from(row == column)) - entry;
            let image = value + linear::dot(&Vec::from_iter(product[row].iter().enumerate().map(entry)), &offsets);
            let gap = &image - &centre[row];
            let is_inside = (&radii[row] - &gap).is_positive() && (&radii[row] + &gap).is_positive();
            (is_inside && image.is_positive()).then_some(image)
        };
        stepped(&centre).into_iter().enumerate().map(image).collect()
    }
}

/// The coordinates of each one found at these values of the parameters: as certified balls if those are exact.
pub fn positive_equilibria(model: &Model, dynamics: &Dynamics, values: &[Num]) -> Vec<Vec<Num>> {
    let unknowns: Vec<usize> = (0..model.states.len()).filter(|state| !dynamics.counters().contains(state)).collect();
    let mut equations = Equations { model, dynamics, values, unknowns, tied: Vec::new() };
    if !model.conserved.is_empty() {
        let ones = equations.at(&vec![Num::Float(1.0); equations.unknowns.len()]);
        equations.tied = dynamics.tied_states(&ones).into_iter().map(|(state, _)| state).collect();
    }
    if equations.tied.len() != model.conserved.len() {
        return Vec::new();
    }
    let mut found: Vec<Vec<f64>> = STARTS.iter().filter_map(|start| equations.search(start)).collect();
    found.dedup_by(|a, b| a.iter().zip(b).all(|(a, b)| (a / *b).ln().abs() < 1e-6));
    let is_exact = !values.iter().any(|value| matches!(value, Num::Float(_)));
    let coordinates = |estimate: Vec<f64>| {
        let point =
            if is_exact { equations.certified(&estimate)? } else { estimate.into_iter().map(Num::Float).collect() };
        Some(equations.at(&point)[model.states.clone()].to_vec())
    };
    found.into_iter().filter_map(coordinates).collect()
}
