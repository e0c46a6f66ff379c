//! One point of a model, in closed form.

use super::Cached;
use super::matrix::Matrix;
use crate::algebra::{Frac, Logic, Range, Var};

/// Where the point is feasible, it is stable exactly when every condition is positive, and unstable if one is negative.
pub struct Criterion {
    pub conditions: Vec<Frac>,
    pub method: String,
}

/// Tells apart the points of a model's derivations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PointId {
    pub(super) named: bool,
    pub(super) number: usize,
}

pub struct Point {
    pub id: PointId,
    pub coordinates: Vec<Frac>,
    /// A state, or a force of infection, that is any zero of this function; the other coordinates are in terms of it.
    pub root: Option<(Var, Frac)>,
    /// Its coefficients, constant first, if it is a polynomial.
    pub polynomial: Option<Vec<Frac>>,
    /// States that may take any value: the point is a whole family.
    pub free: Vec<Var>,
    /// The coordinates hold where these functions of the parameters are not zero.
    pub generic: Vec<Frac>,
    /// The coordinates that feasibility needs strictly positive: infected ones that are not zero, or in a model
    /// without infection all that are not.
    pub strict: Vec<usize>,
    /// False for a point that the file names and the model does not rest at.
    pub is_equilibrium: bool,
    /// It is one of a continuum of disease-free states, as in an epidemic without births.
    pub on_family: bool,
    /// It was picked from that continuum as the state in which nobody has yet been infected.
    pub is_all_susceptible: bool,
    /// Each state that does not stand for itself, zeros first.
    pub bindings: Vec<(Var, Frac)>,
    pub(super) jacobian: Cached<Matrix>,
    pub(super) criterion: Cached<Criterion>,
    pub(super) reproduction: Cached<Vec<Frac>>,
    pub(super) is_regular: Cached<bool>,
    pub(super) threshold: Cached<Vec<Frac>>,
}

impl Point {
    /// That the point lies in the domain, if it is real.
    pub fn feasible(&self) -> Logic {
        let range = |state: usize| if self.strict.contains(&state) { Range::Positive } else { Range::NonNegative };
        Logic::All(
            self.coordinates.iter().enumerate().map(|(state, value)| Logic::within(value, range(state))).collect(),
        )
    }

    /// `feasible`, and the equation of the root.
    pub fn facts(&self) -> Logic {
        Logic::All(self.root.iter().map(|(_, equation)| Logic::zero(equation)).chain([self.feasible()]).collect())
    }

    /// The size of the formulas that give the point at a sample.
    pub fn size(&self) -> usize {
        self.coordinates
            .iter()
            .chain(self.root.iter().map(|(_, equation)| equation))
            .chain(&self.generic)
            .map(Frac::size)
            .sum()
    }

    /// The infected state whose value is simplest.
    pub(super) fn level(&self) -> Option<usize> {
        self.strict.iter().rev().copied().min_by_key(|state| self.coordinates[*state].size())
    }

    pub(super) fn support(&self) -> Vec<usize> {
        (0..self.coordinates.len()).filter(|state| !self.coordinates[*state].is_zero()).collect()
    }

    /// Whether the states that are not zero here are some, and not all, of those that are not zero at `other`.
    pub(super) fn lies_on_boundary_of(&self, other: &Self) -> bool {
        self.support() != other.support() && self.support().iter().all(|state| !other.coordinates[*state].is_zero())
    }
}
