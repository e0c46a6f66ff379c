//! Closed forms: equilibria, Jacobians, stability conditions, R0 and what follows from them.

mod atom;
mod bifurcation;
mod calculus;
mod comparisons;
mod disease_free;
mod display;
mod domain;
mod equilibria;
mod forces;
pub mod global;
mod lyapunov;
pub mod matrix;
mod next_generation;
mod point;
mod region;
mod solve;
mod stability;
mod symbolic;
mod totals;
mod transfers;

pub use bifurcation::Bifurcation;
pub use calculus::Evaluator;
pub use display::Writer;
pub use domain::Domain;
pub use point::{Point, PointId};
pub use region::Envelope;
pub use stability::hurwitz_conditions;
pub use symbolic::Symbolic;
pub use transfers::Transfer;

use crate::algebra::{Frac, Outcome};
use crate::paper::{At, Model};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

type Cached<T> = OnceCell<Outcome<T>>;
pub type Points = Outcome<Vec<Rc<Point>>>;

/// One model's derivations, each made once and on a budget of its own.
pub struct Derivation<'m> {
    pub model: &'m Model,
    pub symbolic: Rc<Symbolic<'m>>,
    /// The parameter ranges and the file's assumptions.
    pub domain: Rc<Domain<'m>>,
    jacobian: Cached<matrix::Matrix>,
    /// The states that only accumulate.
    counters: Vec<usize>,
    candidates: RefCell<Vec<(At, Points)>>,
    /// The disease-free states that are unstable without infection.
    repelling: OnceCell<Vec<PointId>>,
    relations: Cached<equilibria::RestingRelations>,
    forces: Cached<forces::Forces>,
    closed: Cached<Vec<Vec<usize>>>,
    points_made: Cell<usize>,
    diseased: OnceCell<Points>,
    /// All that the solver has taken to be non-zero.
    generic: RefCell<Vec<Frac>>,
    transfers: Cached<Vec<Transfer>>,
    bifurcation: Cached<Bifurcation>,
    global: global::Cache,
    abbreviations: OnceCell<Vec<display::Abbreviation>>,
}

impl<'m> Derivation<'m> {
    /// `functions` is how many function values the claims may need. With `named`, see `Symbolic`.
    pub fn new(model: &'m Model, functions: usize, named: bool) -> Outcome<Self> {
        let symbolic = Rc::new(Symbolic::new(model, functions, named)?);
        let domain = Rc::new(Domain::of_model(&symbolic)?);
        Ok(Self {
            model,
            symbolic,
            domain,
            counters: model.counters(),
            jacobian: OnceCell::new(),
            candidates: RefCell::default(),
            repelling: OnceCell::new(),
            relations: OnceCell::new(),
            forces: OnceCell::new(),
            closed: OnceCell::new(),
            points_made: Cell::new(0),
            diseased: OnceCell::new(),
            generic: RefCell::default(),
            transfers: OnceCell::new(),
            bifurcation: OnceCell::new(),
            global: global::Cache::default(),
            abbreviations: OnceCell::new(),
        })
    }

    fn cached<'a, T>(&self, cell: &'a Cached<T>, derive: impl FnOnce() -> Outcome<T>) -> Outcome<&'a T> {
        cell.get_or_init(|| self.symbolic.ring.budgeted(derive)).as_ref().map_err(Clone::clone)
    }

    /// Whether sums of rates have names of their own; see `Symbolic`.
    pub fn is_named(&self) -> bool {
        self.symbolic.named
    }

    /// The variable of the state at this position.
    pub fn state(&self, position: usize) -> Frac {
        self.symbolic.variable(self.model.states.start + position)
    }

    /// One row for each function and one column for each of these states.
    fn gradients(&self, functions: &[Frac], states: &[usize]) -> Outcome<matrix::Matrix> {
        let row = |function: &Frac| {
            let used = self.symbolic.uses(function);
            let entry = |var: usize| match used.contains(&var) {
                true => self.symbolic.derivative(function, var),
                false => Ok(function.like(0)),
            };
            states.iter().map(|state| entry(self.model.states.start + state)).collect()
        };
        functions.iter().map(row).collect()
    }

    pub fn jacobian(&self) -> Outcome<&matrix::Matrix> {
        let states: Vec<usize> = (0..self.model.states.len()).collect();
        self.cached(&self.jacobian, || self.gradients(&self.symbolic.rates, &states))
    }
}
