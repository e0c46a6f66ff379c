//! A model as a network: what each state gains and loses, and which states each of those flows needs.

use crate::algebra::Num;
use crate::numeric::Tape;
use crate::paper::{self, Model};
use crate::syntax::{Expr, Op};
use std::collections::BTreeSet;

/// Positions among the states.
pub type States = BTreeSet<usize>;

/// Sets of parameter values at which the sign of a coefficient is tried.
const SAMPLES: usize = 12;

/// The terms of one equation that share a function of the states.
pub struct Flow {
    /// The flow stops when any one of these is absent.
    pub needs: States,
    pub is_gain: bool,
    /// Some term adds, whatever the others take.
    pub has_gaining_term: bool,
    /// Some term takes, whatever the others add.
    pub has_losing_term: bool,
    /// It is a constant times one state.
    pub is_linear: bool,
    /// No parameter multiplies it, as in a scaled model.
    pub is_bare: bool,
    /// The size of each term at an arbitrary point, by which a term is recognised in another equation.
    sizes: Vec<f64>,
    /// The coefficient's terms, without their signs.
    rates: Vec<Expr>,
}

impl Flow {
    pub fn shares_a_term_with(&self, other: &Self) -> bool {
        self.sizes.iter().any(|size| other.has_term(*size))
    }

    pub fn shares_a_rate_with(&self, other: &Self) -> bool {
        !self.is_bare && self.rates.iter().any(|rate| other.rates.contains(rate))
    }

    pub fn is_part_of(&self, other: &Self) -> bool {
        self.sizes.iter().all(|size| other.has_term(*size))
    }

    fn has_term(&self, size: f64) -> bool {
        self.sizes.iter().any(|own| (own / size - 1.0).abs() < 1e-9)
    }

    pub fn needs_only(&self, state: usize) -> bool {
        self.needs.len() == 1 && self.needs.contains(&state)
    }
}

/// Arbitrary values. They are small, so that `1 - p - q` is positive; time alone grows from sample to sample.
fn sample(model: &Model, index: usize) -> Vec<Num> {
    let value = |var: usize| match Some(var) == model.time {
        true => 0.3 + index.pow(2) as f64,
        false => 0.05 + 0.25 * (((var + 2) as f64).ln() * (97.0 + 31.0 * index as f64)).fract(),
    };
    (0..model.variables.len()).map(|var| Num::Float(value(var))).collect()
}

fn floats(tape: &Tape, values: &[Num]) -> Vec<f64> {
    tape.evaluate(values).iter().map(Num::float).collect()
}

fn needed_states(model: &Model, carrier: &Expr, point: &[Num]) -> States {
    let tape = Tape::new(model, [carrier]);
    let usual = floats(&tape, point)[0].abs();
    let stops_it = |var: &usize| {
        let mut without = point.to_vec();
        without[*var] = Num::Float(1e-250);
        floats(&tape, &without)[0].abs() < 1e-9 * usual
    };
    model
        .uses(carrier)
        .range(model.states.clone())
        .copied()
        .filter(stops_it)
        .map(|var| var - model.states.start)
        .collect()
}

/// `None` if its terms cancel. Where they can have either sign, as in `(β − α)SI`, the first one decides.
fn measured(model: &Model, flow: &paper::Flow, samples: &[Vec<Num>]) -> Option<Flow> {
    let signed = |op: Op, term: Expr| if op == Op::Minus { term.negated() } else { term };
    let terms: Vec<Expr> =
        flow.coefficient.terms().iter().map(|term| signed(term.op, term.expr.times(&flow.carrier))).collect();
    let tape = Tape::new(model, &terms);
    let total = |terms: &[f64]| terms.iter().sum::<f64>();
    let is_active = |terms: &[f64]| total(terms).abs() > 1e-9 * terms.iter().map(|term| term.abs()).sum::<f64>();
    let active: Vec<(&Vec<Num>, Vec<f64>)> =
        samples.iter().map(|point| (point, floats(&tape, point))).filter(|(_, terms)| is_active(terms)).collect();
    let (point, first) = active.first()?;
    let sign_is_fixed = active.iter().all(|(_, terms)| total(terms).signum() == total(first).signum());
    Some(Flow {
        needs: needed_states(model, &flow.carrier, point),
        is_gain: (if sign_is_fixed { total(first) } else { first[0] }) > 0.0,
        has_gaining_term: first.iter().any(|term| *term > 0.0),
        has_losing_term: first.iter().any(|term| *term < 0.0),
        is_linear: flow.carrier.as_name().is_some(),
        is_bare: flow.coefficient.names().is_empty(),
        rates: flow.coefficient.terms().into_iter().map(|term| term.expr).collect(),
        sizes: first.iter().map(|term| term.abs()).collect(),
    })
}

pub struct Network {
    /// For each state.
    flows: Vec<Vec<Flow>>,
    /// For each state, the others that it becomes or produces on its own.
    pub successors: Vec<States>,
}

impl Network {
    pub fn of(model: &Model) -> Self {
        let samples: Vec<Vec<Num>> = (0..SAMPLES).map(|index| sample(model, index)).collect();
        let flows_of = |ode| model.flows(ode).iter().filter_map(|flow| measured(model, flow, &samples)).collect();
        let mut network = Self {
            flows: model.odes.iter().map(flows_of).collect(),
            successors: vec![States::new(); model.odes.len()],
        };
        for state in network.states() {
            for flow in network.flows[state].iter().filter(|flow| flow.is_gain && flow.needs.len() == 1) {
                for source in flow.needs.iter().filter(|source| **source != state) {
                    network.successors[*source].insert(state);
                }
            }
        }
        network
    }

    pub fn states(&self) -> std::ops::Range<usize> {
        0..self.flows.len()
    }

    pub fn flows(&self, state: usize) -> impl Iterator<Item = &Flow> {
        self.flows[state].iter()
    }

    pub fn gains(&self, state: usize) -> impl Iterator<Item = &Flow> {
        self.flows(state).filter(|flow| flow.is_gain)
    }

    pub fn losses(&self, state: usize) -> impl Iterator<Item = &Flow> {
        self.flows(state).filter(|flow| !flow.is_gain)
    }

    /// It gains even when every state is absent.
    pub fn is_recruited(&self, state: usize) -> bool {
        self.gains(state).any(|flow| flow.needs.is_empty())
    }

    /// It gains from itself, and from no outside source.
    pub fn lives_by_breeding(&self, state: usize) -> bool {
        !self.is_recruited(state) && self.gains(state).any(|flow| flow.needs_only(state))
    }
}

/// The states that can be reached from `starts` along `edges`, the starts included.
pub fn reachable(edges: &[States], starts: impl IntoIterator<Item = usize>) -> States {
    let (mut reached, mut pending) = (States::new(), Vec::from_iter(starts));
    while let Some(state) = pending.pop() {
        if reached.insert(state) {
            pending.extend(&edges[state]);
        }
    }
    reached
}
