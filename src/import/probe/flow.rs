//! A model's rates in floating point, and the steady states that they lead to.

use super::arbitrary;
use super::tape::{Complex, Inputs, Meaning, Tape};
use crate::paper::{self, Model};
use crate::syntax::{Expr, names};
use nalgebra::{DMatrix, DVector};

const MOST_ITERATIONS: usize = 120;
const LONGEST_STEP: f64 = 1e7;
/// A coordinate below this has died out.
const VANISHED: f64 = 1e-9;

/// The inputs of a tape are the parameters, the states, the states at the claim's point and at the disease-free one,
/// and last the variable of a polynomial.
#[derive(Clone, Copy)]
pub struct Slots {
    parameters: usize,
    pub states: usize,
}

impl Slots {
    pub fn state(self, state: usize) -> usize {
        self.parameters + state
    }

    pub fn at_point(self, state: usize) -> usize {
        self.state(self.states + state)
    }

    pub fn disease_free(self, state: usize) -> usize {
        self.state(2 * self.states + state)
    }

    pub fn variable(self) -> usize {
        self.state(3 * self.states)
    }
}

pub struct Flow {
    pub slots: Slots,
    rates: Tape,
    /// States that no rate depends on. They need not come to rest.
    pub counters: Vec<bool>,
}

/// What a name means in the model alone. A delay makes no difference at rest.
pub fn meaning_in(model: &Model, name: &str) -> Meaning {
    if let Some((stem, _)) = names::undelayed(name) {
        return Meaning::Formula { formula: Expr::name(stem), origin: None };
    }
    match model.meaning(name).filter(|_| model.declares(name)) {
        Some(paper::Meaning::Variable(index)) if index < model.states.end => Meaning::Input(index),
        Some(paper::Meaning::Define(index)) => {
            Meaning::Formula { formula: model.defines[index].1.clone(), origin: None }
        }
        _ => Meaning::Unknown,
    }
}

impl Flow {
    pub fn new(model: &Model) -> Option<Self> {
        let slots = Slots { parameters: model.parameters.len(), states: model.states.len() };
        let rates = Tape::new(&model.odes, &|name| meaning_in(model, name))?;
        let mut flow = Self { slots, rates, counters: Vec::new() };
        let anywhere = |names: &[String]| names.iter().map(|name| 0.1 + 0.3 * arbitrary(name, 0)).collect::<Vec<_>>();
        let jacobian = flow.jacobian(&anywhere(model.parameter_names()), &anywhere(model.state_names()));
        flow.counters = jacobian.column_iter().map(|column| column.iter().all(|entry| *entry == 0.0)).collect();
        jacobian.iter().all(|entry| entry.is_finite()).then_some(flow)
    }

    /// The inputs where all three sets of states are these.
    pub fn inputs(&self, parameters: &[f64], states: &[f64]) -> Inputs {
        let values = [parameters, states, states, states, &[0.0]].concat();
        Inputs { values: values.into_iter().map(Complex::from).collect(), velocities: Vec::new() }
    }

    pub fn rates(&self, parameters: &[f64], states: &[f64]) -> Vec<f64> {
        self.rates.evaluate(&self.inputs(parameters, states), &[]).into_iter().map(|rate| rate.re).collect()
    }

    pub fn jacobian(&self, parameters: &[f64], states: &[f64]) -> DMatrix<f64> {
        let (inputs, size) = (self.inputs(parameters, states), self.slots.states);
        DMatrix::from_iterator(
            size,
            size,
            (0..size).flat_map(|state| self.rates.slopes(&inputs, self.slots.state(state))),
        )
    }

    /// The states that come to be present when these are.
    pub fn spread(&self, parameters: &[f64], mut present: Vec<bool>) -> Vec<bool> {
        loop {
            let level = |(state, present): (usize, &bool)| if *present { 0.05 + 0.01 * state as f64 } else { 0.0 };
            let rates = self.rates(parameters, &present.iter().enumerate().map(level).collect::<Vec<_>>());
            let next: Vec<bool> = present.iter().zip(rates).map(|(present, rate)| *present || rate > 1e-12).collect();
            if next == present {
                return present;
            }
            present = next;
        }
    }

    /// The steady state that implicit Euler steps of growing length reach from `start`. Only the `free` states move.
    /// Such steps keep every conserved total, and become Newton's method in the end.
    pub fn steady_state(&self, parameters: &[f64], start: &[f64], free: &[usize]) -> Option<Vec<f64>> {
        let (mut states, mut step) = (start.to_vec(), 0.3);
        // The Jacobian is kept for as long as it foretells the rates, as it always does where they are linear.
        let (mut jacobian, mut foretold) = (DMatrix::zeros(0, 0), None::<DVector<f64>>);
        for _ in 0..MOST_ITERATIONS {
            let rates = self.rates(parameters, &states);
            let rates = DVector::from_iterator(free.len(), free.iter().map(|state| rates[*state]));
            let largest = states.iter().fold(1e-3, |most: f64, value| most.max(value.abs()));
            if !rates.iter().all(|rate| rate.is_finite()) || largest > 1e9 {
                return None;
            } else if rates.iter().all(|rate| rate.abs() < 1e-14 * largest) {
                return Some(
                    states.into_iter().map(|value| if value.abs() < VANISHED { 0.0 } else { value }).collect(),
                );
            }
            if foretold.take().is_none_or(|foretold| (foretold - &rates).norm() > 0.05 * rates.norm() + 1e-14) {
                let inputs = self.inputs(parameters, &states);
                let columns = free.iter().flat_map(|state| self.rates.slopes(&inputs, self.slots.state(*state)));
                jacobian = DMatrix::from_iterator(states.len(), free.len(), columns).select_rows(free);
            }
            loop {
                let change = (DMatrix::identity(free.len(), free.len()) / step - &jacobian).lu().solve(&rates)?;
                let stays_positive =
                    |(state, change): (&usize, &f64)| states[*state] + change > 0.1 * states[*state] - VANISHED;
                if free.iter().zip(&change).all(stays_positive) || step < 1e-4 {
                    free.iter().zip(&change).for_each(|(state, change)| states[*state] += change);
                    foretold = Some(&rates + &jacobian * change);
                    break;
                }
                step /= 4.0;
            }
            step = (2.5 * step).min(LONGEST_STEP);
        }
        None
    }
}
