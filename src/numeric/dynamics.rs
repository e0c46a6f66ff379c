//! The model's vector field and its derivatives at a point.

use super::linear::{self, Matrix, submatrix};
use super::spectrum::spectral_radius;
use super::{Recorder, Tape, is_metzler, stability};
use crate::algebra::Num;
use crate::paper::Model;
use crate::syntax::Expr;
use std::cell::OnceCell;

pub struct Dynamics<'m> {
    model: &'m Model,
    pub rates: Tape,
    counters: OnceCell<Vec<usize>>,
    jacobian: OnceCell<Tape>,
    infections: OnceCell<Tape>,
    totals: OnceCell<Tape>,
    gaps: OnceCell<Tape>,
    curvature: OnceCell<Tape>,
}

/// The value of every variable that `[values]` gives, with `overrides` in place of the file's own.
pub fn paper_values(model: &Model, overrides: &[(usize, Num)]) -> Vec<Num> {
    let mut values = vec![Num::Undefined; model.variables.len()];
    overrides.iter().for_each(|(variable, value)| values[*variable] = value.clone());
    model.time.into_iter().for_each(|time| values[time] = Num::from(0));
    for (variable, formula) in
        model.values.iter().filter(|(variable, _)| overrides.iter().all(|(set, _)| set != variable))
    {
        values[*variable] = Tape::new(model, [formula]).evaluate(&values).remove(0);
    }
    values
}

impl<'m> Dynamics<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (counters, jacobian, infections, totals, gaps, curvature) = Default::default();
        Self { model, rates: Tape::new(model, &model.odes), counters, jacobian, infections, totals, gaps, curvature }
    }

    /// The states that only accumulate.
    pub fn counters(&self) -> &[usize] {
        self.counters.get_or_init(|| self.model.counters())
    }

    /// What is zero at an equilibrium: each state's rate, with 0 for that of a counter.
    pub fn imbalance(&self, values: &[Num]) -> Vec<Num> {
        let mut rates = self.rates.evaluate(values);
        self.counters().iter().for_each(|state| rates[*state] = Num::from(0));
        rates
    }

    /// One row for each formula and one column for each state.
    fn gradients(&self, tape: &OnceCell<Tape>, formulas: impl FnOnce() -> Vec<Expr>, values: &[Num]) -> Matrix {
        let tape = tape.get_or_init(|| {
            let mut recorder = Recorder::new(self.model);
            let nodes: Vec<_> = formulas().iter().map(|formula| recorder.formula(formula)).collect();
            let columns: Vec<_> = self.model.states.clone().map(|state| recorder.partials(&nodes, state)).collect();
            recorder.finish((0..nodes.len()).flat_map(|row| columns.iter().map(move |column| column[row])).collect())
        });
        let mut entries = tape.evaluate(values).into_iter().peekable();
        std::iter::from_fn(|| {
            entries.peek().is_some().then(|| entries.by_ref().take(self.model.states.len()).collect())
        })
        .collect()
    }

    pub fn jacobian(&self, values: &[Num]) -> Matrix {
        self.gradients(&self.jacobian, || self.model.odes.clone(), values)
    }

    fn total_formulas(&self) -> Vec<Expr> {
        self.model.conserved.iter().map(|total| total.child(0).minus(total.child(1))).collect()
    }

    /// By how much each conserved total is off.
    pub(super) fn total_gaps(&self, values: &[Num]) -> Vec<Num> {
        self.gaps.get_or_init(|| Tape::new(self.model, &self.total_formulas())).evaluate(values)
    }

    pub(super) fn total_gradients(&self, values: &[Num]) -> Matrix {
        self.gradients(&self.totals, || self.total_formulas(), values)
    }

    /// The states that the conserved totals determine, and how each moves with every state.
    pub(super) fn tied_states(&self, values: &[Num]) -> Vec<(usize, Vec<Num>)> {
        let mut totals = self.total_gradients(values);
        let order = [self.model.uninfected(), self.model.infected.clone()].concat();
        let mut pivots = Vec::new();
        for row in 0..totals.len() {
            if let Some(&state) = order.iter().find(|state| !totals[row][**state].is_zero()) {
                (0..totals.len())
                    .filter(|other| *other != row)
                    .for_each(|other| linear::clear(&mut totals, row, state, other));
                pivots.push((row, state));
            }
        }
        pivots
            .into_iter()
            .map(|(row, state)| (state, totals[row].iter().map(|entry| -(entry / &totals[row][state])).collect()))
            .collect()
    }

    /// The Jacobian within the conserved set and without the counters, and the states that remain as its coordinates.
    pub fn restricted(&self, jacobian: &Matrix, values: &[Num]) -> (Matrix, Vec<usize>) {
        let tied = self.tied_states(values);
        let kept: Vec<usize> = (0..jacobian.len())
            .filter(|state| tied.iter().all(|(tied, _)| tied != state) && !self.counters().contains(state))
            .collect();
        let entry = |row: &[Num], column: usize| {
            tied.iter().fold(row[column].clone(), |sum, (state, slope)| sum + &row[*state] * &slope[column])
        };
        (kept.iter().map(|row| kept.iter().map(|column| entry(&jacobian[*row], *column)).collect()).collect(), kept)
    }

    /// `F` and `V` at a point with this Jacobian.
    pub fn next_generation(&self, jacobian: &Matrix, values: &[Num]) -> (Matrix, Matrix) {
        let infected = &self.model.infected;
        let gradients = self.gradients(&self.infections, || self.model.new_infections.clone(), values);
        let f = submatrix(&gradients, &(0..infected.len()).collect::<Vec<_>>(), infected);
        let transitions = |(gains, row): (&Vec<Num>, &usize)| {
            gains.iter().zip(infected).map(|(gain, j)| gain - &jacobian[*row][*j]).collect()
        };
        let v = f.iter().zip(infected).map(transitions).collect();
        (f, v)
    }

    /// Whether the infected states die out when `F` is taken away.
    pub fn is_cleared_without_infections(&self, values: &[Num]) -> bool {
        let (_, v) = self.next_generation(&self.jacobian(values), values);
        let decay: Matrix = v.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        stability(&decay).stable.holds == Some(true)
    }

    /// The spectral radius of `FV⁻¹`, if `F` has no negative entry and `V` is a non-singular M-matrix.
    pub fn reproduction_number(&self, values: &[Num]) -> Option<Num> {
        let (f, v) = self.next_generation(&self.jacobian(values), values);
        let decay: Matrix = v.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        if f.iter().flatten().any(Num::is_negative)
            || !is_metzler(&decay)
            || stability(&decay).stable.holds != Some(true)
        {
            return None;
        }
        let (all, entered) =
            (Vec::from_iter(0..f.len()), Vec::from_iter((0..f.len()).filter(|row| !f[*row].iter().all(Num::is_zero))));
        let lifetimes = linear::solve(&v, &submatrix(&linear::identity(f.len()), &all, &entered))?;
        Some(spectral_radius(&linear::product(&submatrix(&f, &entered, &all), &lifetimes)))
            .filter(|radius| !radius.is_undefined())
    }

    /// The coefficient `a = v·D²f(w, w)` of the centre manifold, for null vectors that are 1 at state `free`.
    pub fn centre_coefficient(&self, jacobian: &Matrix, values: &[Num], free: usize) -> Option<Num> {
        let (restricted, kept) = self.restricted(jacobian, values);
        let free = kept.iter().position(|state| *state == free)?;
        let right = linear::null_vector(&restricted, free)?;
        let left = linear::null_vector(&linear::transpose(&restricted), free)?;
        let mut direction = vec![Num::from(0); jacobian.len()];
        kept.iter().zip(&right).for_each(|(state, part)| direction[*state] = part.clone());
        for (state, slope) in self.tied_states(values) {
            direction[state] = kept.iter().zip(&right).map(|(other, part)| &slope[*other] * part).sum();
        }
        let tape = self.curvature.get_or_init(|| {
            let mut recorder = Recorder::new(self.model);
            let rates: Vec<_> = self.model.odes.iter().map(|ode| recorder.formula(ode)).collect();
            let seeds: Vec<_> = self
                .model
                .states
                .clone()
                .enumerate()
                .map(|(i, var)| (var, recorder.variable(values.len() + i)))
                .collect();
            let first = recorder.tangents(&rates, &seeds);
            let second = recorder.tangents(&first, &seeds);
            recorder.finish(second)
        });
        let second = tape.evaluate(&[values, &direction].concat());
        Some(kept.iter().zip(&left).map(|(state, weight)| weight * &second[*state]).sum())
    }
}
