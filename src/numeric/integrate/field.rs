//! A model's vector field in its present modes.

use super::radau::{System, Vector};
use super::switches::{Kind, Switch};
use crate::algebra::Num;
use crate::numeric::{Dynamics, Recorder, Tape};
use crate::paper::Model;
use crate::syntax::{Expr, Func, Head, Item, Op};
use nalgebra::DMatrix;

/// How far the operand of a root may fall below 0, relative to its largest value so far.
const OVERSHOOT: f64 = 1e-8;

/// The rate at which a watched formula changes on each side of its 0.
struct Drift {
    below: f64,
    above: f64,
}

impl Drift {
    fn traps(&self) -> bool {
        self.below > 0.0 && self.above < 0.0
    }
}

fn size_of_terms(sum: &Expr) -> Expr {
    let sizes = sum.terms().into_iter().map(|term| Item::new(Op::With, Expr::call(Func::Abs, [term.expr])));
    Expr::chain(Head::Sum, sizes.collect())
}

pub struct Field<'m> {
    model: &'m Model,
    dynamics: Dynamics<'m>,
    term_sizes: Tape,
    switches: &'m [Switch],
    watched: Tape,
    /// The rates of the watched formulas along solutions.
    drifts: Tape,
    /// The largest size of each watched formula so far.
    peaks: Vec<f64>,
    /// A switch that pushes the solution back from both sides. The solution then slides along it, in Filippov's sense.
    sliding: Option<usize>,
    /// The value of every variable.
    point: Vec<Num>,
}

impl<'m> Field<'m> {
    pub fn new(model: &'m Model, switches: &'m [Switch], values: &[Num]) -> Self {
        let mut point: Vec<Num> = values.iter().map(|value| Num::Float(value.float())).collect();
        point.resize(model.variables.len(), Num::Float(0.0));
        let mut recorder = Recorder::new(model);
        let watched: Vec<_> = switches.iter().map(|switch| recorder.formula(&switch.watched)).collect();
        let one = Expr::number(1);
        let motions = model.states.clone().zip(&model.odes).chain(model.time.map(|time| (time, &one)));
        let seeds: Vec<_> = motions.map(|(var, rate)| (var, recorder.formula(rate))).collect();
        let drifts = recorder.tangents(&watched, &seeds);
        Self {
            model,
            dynamics: Dynamics::new(model),
            term_sizes: Tape::new(model, &Vec::from_iter(model.odes.iter().map(size_of_terms))),
            switches,
            watched: Tape::new(model, switches.iter().map(|switch| &switch.watched)),
            drifts: recorder.finish(drifts),
            peaks: vec![0.0; switches.len()],
            sliding: None,
            point,
        }
    }

    pub fn move_to(&mut self, time: f64, state: &Vector) {
        self.model.states.clone().zip(state.iter()).for_each(|(var, value)| self.point[var] = Num::Float(*value));
        self.model.time.into_iter().for_each(|var| self.point[var] = Num::Float(time));
    }

    pub fn state(&self) -> Vector {
        Vector::from_iterator(self.model.states.len(), self.point[self.model.states.clone()].iter().map(Num::float))
    }

    pub fn evaluate(&self, tape: &Tape) -> Vec<f64> {
        tape.evaluate(&self.point).iter().map(Num::float).collect()
    }

    /// Gives a state or a parameter a new value.
    pub fn set(&mut self, variable: usize, value: f64) {
        self.point[variable] = Num::Float(value);
    }

    /// Evaluates with one switch in the given mode.
    fn on_side(&mut self, switch: usize, mode: f64, tape: impl Fn(&Self) -> &Tape) -> Vec<f64> {
        let variable = self.switches[switch].mode;
        let kept = std::mem::replace(&mut self.point[variable], Num::Float(mode));
        let values = self.evaluate(tape(self));
        self.point[variable] = kept;
        values
    }

    fn drift(&mut self, switch: usize) -> Drift {
        let [below, above] = [-1.0, 1.0].map(|mode| self.on_side(switch, mode, |field| &field.drifts)[switch]);
        Drift { below, above }
    }

    /// The switches whose mode is out of date, each with its right one.
    fn outdated(&self) -> Vec<(usize, f64)> {
        let mode = |index: usize, value: f64| match self.switches[index].kind {
            Kind::Sign => value.partial_cmp(&0.0).map_or(f64::NAN, |sign| f64::from(sign as i8)),
            Kind::Floor => value.floor(),
            Kind::Radicand if value < -OVERSHOOT * self.peaks[index] => -1.0,
            Kind::Radicand => 1.0,
        };
        let differs = |(index, mode): &(usize, f64)| {
            let present = self.point[self.switches[*index].mode].float();
            self.sliding != Some(*index) && present != *mode && !(present.is_nan() && mode.is_nan())
        };
        let values = self.evaluate(&self.watched).into_iter().enumerate();
        values.map(|(index, value)| (index, mode(index, value))).filter(differs).collect()
    }

    /// Whether the present modes are the right ones at this point.
    pub fn modes_hold_at(&mut self, time: f64, state: &Vector) -> bool {
        self.move_to(time, state);
        self.outdated().is_empty() && self.sliding.is_none_or(|switch| self.drift(switch).traps())
    }

    /// Whether a switch that watches time alone is out of date at this point.
    pub fn is_scheduled(&mut self, time: f64, state: &Vector) -> bool {
        self.move_to(time, state);
        self.outdated().iter().any(|(index, _)| self.switches[*index].is_scheduled)
    }

    pub fn note_peaks(&mut self) {
        let values = self.evaluate(&self.watched);
        self.peaks.iter_mut().zip(values).for_each(|(peak, value)| *peak = peak.max(value.abs()));
    }

    /// Brings every mode up to date, and gives the switches that changed. Each round settles one level of nesting.
    pub fn settle(&mut self) -> Vec<usize> {
        let mut changed = Vec::from_iter(self.sliding.take());
        for _ in 0..self.switches.len() {
            let outdated = self.outdated();
            if outdated.is_empty() {
                break;
            }
            for (index, mode) in outdated {
                self.set(self.switches[index].mode, mode);
                changed.push(index);
            }
        }
        changed
    }

    /// Starts to slide if one of these switches, which the solution has just reached, lets it leave on neither side.
    pub fn slide_if_trapped(&mut self, reached: &[usize]) {
        let switches = self.switches;
        let mut signs = reached.iter().copied().filter(|index| switches[*index].kind == Kind::Sign);
        self.sliding = signs.find(|index| self.drift(*index).traps());
    }
}

impl System for Field<'_> {
    fn rates(&mut self, time: f64, state: &Vector) -> Vector {
        self.move_to(time, state);
        let Some(switch) = self.sliding else { return Vector::from_vec(self.evaluate(&self.dynamics.rates)) };
        let drift = self.drift(switch);
        let [below, above] =
            [-1.0, 1.0].map(|mode| Vector::from_vec(self.on_side(switch, mode, |field| &field.dynamics.rates)));
        (above * drift.below - below * drift.above) / (drift.below - drift.above)
    }

    /// An infinite slope, as of a square root at 0, would stall Newton's method for good, and counts as none.
    fn jacobian(&mut self, time: f64, state: &Vector) -> DMatrix<f64> {
        self.move_to(time, state);
        let rows = self.dynamics.jacobian(&self.point);
        let slopes = DMatrix::from_fn(state.len(), state.len(), |row, column| rows[row][column].float());
        slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 })
    }

    fn term_sizes(&mut self, time: f64, state: &Vector) -> Vector {
        self.move_to(time, state);
        Vector::from_vec(self.evaluate(&self.term_sizes))
    }

    fn cost(&self) -> usize {
        4 * (self.dynamics.rates.steps() + self.watched.steps())
    }
}
