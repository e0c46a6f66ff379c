//! The equilibria that a derived point stands for, at given values of the parameters.

use super::sample::Candidate;
use crate::algebra::{Num, roots, rounded};
use crate::derive::{Derivation, Evaluator, Point, Symbolic};
use crate::numeric::{Dynamics, Truth, float_roots, positive_equilibria};
use crate::paper::Model;

pub struct Located {
    pub candidates: Vec<Candidate>,
    /// Whether they are certainly all there are.
    pub complete: bool,
}

/// The real zeros of a function of `var` that is no polynomial, by a scan for changes of sign. Some may be missed.
fn scanned_roots(function: &impl Fn(&Num) -> Num, exact: bool) -> Vec<Num> {
    let grid: Vec<(f64, f64)> = (-45..=45)
        .map(|step| 1.6_f64.powi(step))
        .map(|x| (x, function(&Num::Float(x)).float()))
        .filter(|(_, y)| y.is_finite())
        .collect();
    let narrowed = |pair: &[(f64, f64)]| {
        let end = |x: f64| if exact { rounded(x, 6).map(Num::Exact) } else { Some(Num::Float(x)) };
        let (mut low, mut high) = (end(pair[0].0)?, end(pair[1].0)?);
        let rising = function(&low).sign()?.is_lt();
        function(&high).sign().filter(|sign| sign.is_lt() != rising)?;
        for _ in 0..if exact { 120 } else { 50 } {
            let middle = (&low + &high) / Num::from(2);
            let Some(sign) = function(&middle).sign() else { break };
            *(if sign.is_lt() == rising { &mut low } else { &mut high }) = middle;
        }
        Some(if exact { low.hull(&high) } else { low })
    };
    grid.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)).filter_map(narrowed).collect()
}

/// The real values of a point's root.
fn root_values(symbolic: &Symbolic, point: &Point, values: &[Num], exact: bool) -> Option<Vec<Num>> {
    let Some((var, equation)) = &point.root else { return Some(vec![Num::Undefined]) };
    let Some(coefficients) = &point.polynomial else {
        let function = |x: &Num| Evaluator::new(symbolic, values).with(*var, x.clone()).value(equation);
        return Some(scanned_roots(&function, exact));
    };
    let mut evaluator = Evaluator::new(symbolic, values);
    let coefficients: Vec<Num> = coefficients.iter().map(|coefficient| evaluator.value(coefficient)).collect();
    let mut real: Vec<Num> = if exact { roots(&coefficients) } else { float_roots(&coefficients) }?
        .into_iter()
        .filter_map(|root| root.im.is_zero().then_some(root.re))
        .collect();
    real.sort_by(|a, b| b.float().total_cmp(&a.float()));
    Some(real)
}

/// The real equilibria that a point stands for at these values.
pub fn locate(derivation: &Derivation, point: &Point, values: &[Num]) -> Option<Located> {
    let exact = !values.iter().any(|value| matches!(value, Num::Float(_)));
    let (symbolic, states) = (&derivation.symbolic, derivation.model.states.clone());
    let mut evaluator = Evaluator::new(symbolic, values);
    if !point.generic.iter().all(|factor| evaluator.value(factor).sign().is_some_and(|sign| sign.is_ne())) {
        return None;
    }
    let roots = root_values(symbolic, point, values, exact)?;
    let candidate = |root: Num| {
        let mut evaluator = Evaluator::new(symbolic, values);
        if let Some((var, _)) = &point.root {
            evaluator = evaluator.with(*var, root);
        }
        let coordinates: Vec<Num> = point.coordinates.iter().map(|coordinate| evaluator.value(coordinate)).collect();
        let inside = |(state, value): (usize, &Num)| match value.is_zero() && !point.strict.contains(&state) {
            true => Truth::certain(true),
            false => Truth::positive(value),
        };
        let mut values = values.to_vec();
        values[states.clone()].clone_from_slice(&coordinates);
        let feasible = Truth::all(coordinates.iter().enumerate().map(inside));
        (!coordinates.iter().any(Num::is_undefined)).then_some(Candidate { values, coordinates, feasible })
    };
    let complete = point.root.is_none() || point.polynomial.is_some();
    Some(Located { candidates: roots.into_iter().map(candidate).collect::<Option<_>>()?, complete })
}

/// The equilibria with every state positive that Newton's method finds. At exact values each is certified.
pub fn locate_by_newton(model: &Model, dynamics: &Dynamics, values: &[Num]) -> Located {
    let candidate = |coordinates: Vec<Num>| {
        let mut values = values.to_vec();
        values[model.states.clone()].clone_from_slice(&coordinates);
        Candidate { values, coordinates, feasible: Truth::certain(true) }
    };
    Located {
        candidates: positive_equilibria(model, dynamics, values).into_iter().map(candidate).collect(),
        complete: false,
    }
}
