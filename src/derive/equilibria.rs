//! The disease-free, endemic and named points.

use super::matrix::{self, Matrix};
use super::solve::{Branch, solve};
use super::stability::Criterion;
use super::{Cached, Derivation, Points};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};
use crate::paper::At;
use std::rc::Rc;

/// Tells apart the points of a model's derivations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PointId {
    named: bool,
    number: usize,
}

pub struct Point {
    pub id: PointId,
    pub coordinates: Vec<Frac>,
    /// A state that is any zero of this function; the other coordinates are in terms of it.
    pub root: Option<(Var, Frac)>,
    /// Its coefficients, constant first, if it is a polynomial.
    pub polynomial: Option<Vec<Frac>>,
    /// States that may take any value: the point is a whole family.
    pub free: Vec<Var>,
    /// The coordinates hold where these functions of the parameters are not zero.
    pub generic: Vec<Frac>,
    /// The coordinates that feasibility needs strictly positive: infected ones that are not zero.
    pub strict: Vec<usize>,
    /// False for a point that the file names and the model does not rest at.
    pub is_equilibrium: bool,
    /// Each state that does not stand for itself, zeros first.
    pub bindings: Vec<(Var, Frac)>,
    jacobian: Cached<Matrix>,
    pub(super) criterion: Cached<Criterion>,
    pub(super) reproduction: Cached<Vec<Frac>>,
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

    fn support(&self) -> Vec<usize> {
        (0..self.coordinates.len()).filter(|state| !self.coordinates[*state].is_zero()).collect()
    }
}

impl Derivation<'_> {
    pub fn at(&self, point: &Point, value: &Frac) -> Outcome<Frac> {
        self.symbolic.substitute_all(value, &point.bindings)
    }

    pub fn jacobian_at<'a>(&self, point: &'a Point) -> Outcome<&'a Matrix> {
        self.cached(&point.jacobian, || matrix::map(self.jacobian()?, |entry| self.at(point, entry)))
    }

    pub(super) fn conserved(&self) -> Outcome<Vec<Frac>> {
        self.model.conserved.iter().map(|total| self.symbolic.lower(&total.child(0).minus(total.child(1)))).collect()
    }

    /// The right-hand sides, combined so that as many as possible lose their non-linear flows, and the conserved totals.
    fn balances(&self) -> Outcome<Vec<Frac>> {
        let mut carriers: Vec<Frac> = Vec::new();
        let mut rows = vec![Vec::new(); self.model.states.len()];
        for (state, ode) in self.model.odes.iter().enumerate() {
            for flow in self.model.flows(ode).iter().filter(|flow| !flow.carrier.items.is_empty()) {
                let carrier = self.symbolic.lower(&flow.carrier)?;
                let column = carriers.iter().position(|known| known.same(&carrier)).unwrap_or(carriers.len());
                carriers.extend((column == carriers.len()).then_some(carrier));
                rows.iter_mut().for_each(|row| row.resize(carriers.len(), self.symbolic.constant(0)));
                rows[state][column] = rows[state][column].add(&self.symbolic.lower(&flow.coefficient)?)?;
            }
        }
        let (mut combined, mut balances) = (self.symbolic.rates.clone(), self.symbolic.rates.clone());
        let order = [self.model.infected.clone(), self.model.uninfected()].concat();
        for (place, &state) in order.iter().enumerate() {
            let Some(column) = rows[state].iter().position(|entry| !entry.is_zero()) else {
                balances[state] = combined[state].clone();
                continue;
            };
            for &other in &order[place + 1..] {
                let ratio = matrix::clear(&mut rows, state, column, other)?;
                combined[other] = combined[other].sub(&ratio.mul(&combined[state])?)?;
            }
        }
        Ok([balances, self.conserved()?].concat())
    }

    fn solutions(&self, equations: &[Frac], are_equilibria: bool) -> Points {
        let solutions = solve(&self.symbolic, equations)?;
        self.generic.borrow_mut().extend(solutions.generic.iter().cloned());
        let mut points = Vec::new();
        for Branch { coordinates, root } in solutions.branches {
            let states = self.model.states.clone().zip(coordinates.iter().cloned());
            let (own, mut bindings): (Vec<_>, Vec<_>) =
                states.partition(|(var, value)| value.same(&self.symbolic.variable(*var)));
            bindings.sort_by_key(|(_, value)| !value.is_zero());
            let free = own
                .iter()
                .map(|(var, _)| *var)
                .filter(|var| root.as_ref().is_none_or(|(root, _)| root != var))
                .collect();
            let strict = self.model.infected.iter().copied().filter(|state| !coordinates[*state].is_zero()).collect();
            let rests = |balance: &Frac| {
                self.symbolic
                    .substitute_all(balance, &bindings)
                    .and_then(|b| self.symbolic.reduced(&b))
                    .is_ok_and(|b| b.is_zero())
            };
            let is_equilibrium = are_equilibria || self.symbolic.rates.iter().all(rests);
            let (generic, (jacobian, criterion, reproduction, threshold)) =
                (solutions.generic.clone(), Default::default());
            let polynomial =
                root.as_ref().map(|(var, equation)| self.symbolic.coefficients(equation, *var)).transpose()?.flatten();
            points.push(Rc::new(Point {
                id: PointId { named: self.is_named(), number: self.points_made.replace(self.points_made.get() + 1) },
                coordinates,
                root,
                polynomial,
                free,
                generic,
                strict,
                is_equilibrium,
                bindings,
                jacobian,
                criterion,
                reproduction,
                threshold,
            }));
        }
        Ok(points)
    }

    fn without_infeasible(&self, mut points: Vec<Rc<Point>>) -> Vec<Rc<Point>> {
        let several = points.len() > 1;
        points.retain(|point| {
            let negative = point.coordinates.iter().any(|value| self.symbolic.evident(value) == (Range::Positive, -1));
            !(negative || several && self.domain.shows(&point.facts().negated()))
        });
        points
    }

    /// Every equilibrium at which some infected state is not zero.
    pub fn diseased(&self) -> Points {
        let derive = || {
            let mut points = self.solutions(&self.balances()?, true)?;
            points.retain(|point| !point.strict.is_empty());
            Ok(self.without_infeasible(points))
        };
        self.cached(&self.diseased, derive).cloned()
    }

    /// The candidates for a point; never none. Where some states are zero at one candidate and not at another,
    /// only the fuller one is kept.
    pub fn points(&self, at: &At) -> Points {
        if let Some((_, known)) = self.points.borrow().iter().find(|(known, _)| known == at) {
            return known.clone();
        }
        let points = self.symbolic.ring.budgeted(|| self.locate(at)).and_then(|points| {
            let within = |a: &Point, b: &Point| {
                a.support() != b.support() && a.support().iter().all(|state| !b.coordinates[*state].is_zero())
            };
            let fullest: Vec<_> =
                points.iter().filter(|point| !points.iter().any(|other| within(point, other))).cloned().collect();
            if fullest.is_empty() {
                Err(Obstacle::because(format!("{at} is no feasible equilibrium of the model")))
            } else {
                Ok(fullest)
            }
        });
        self.points.borrow_mut().push((at.clone(), points.clone()));
        points
    }

    /// If the model has no feasible equilibrium of this kind for parameters in general position: what that position needs to be non-zero.
    pub fn lacks(&self, at: &At) -> Option<Vec<Frac>> {
        let none = self.points(at).is_err()
            && self.symbolic.ring.budgeted(|| self.locate(at)).is_ok_and(|points| points.is_empty());
        none.then(|| self.generic.borrow().clone())
    }

    /// The only candidate for the disease-free state, in closed form.
    pub fn disease_free(&self) -> Outcome<Rc<Point>> {
        match &self.points(&At::DiseaseFree)?[..] {
            [only] if only.root.is_none() && only.free.is_empty() => Ok(only.clone()),
            _ => Err(Obstacle::because(
                "the disease-free state is not a single point; pick one with [point.disease-free]",
            )),
        }
    }

    fn locate(&self, at: &At) -> Points {
        let stated = self.model.point(at.name()).unwrap_or_default().iter();
        let mut equations = stated
            .map(|(state, value)| self.state(*state).sub(&self.symbolic.lower(value)?))
            .collect::<Outcome<Vec<_>>>()?;
        match at {
            At::Endemic if equations.is_empty() => return self.diseased(),
            At::DiseaseFree => equations.extend(self.model.infected.iter().map(|state| self.state(*state))),
            _ => {}
        }
        if !matches!(at, At::DiseaseFree) || self.model.point(at.name()).is_some() {
            let stated = self.solutions(&equations, false)?;
            if stated.iter().all(|point| point.free.is_empty() && (point.is_equilibrium || matches!(at, At::Named(_))))
                && !stated.is_empty()
            {
                return Ok(stated);
            }
        }
        equations.extend(self.symbolic.rates.iter().cloned().chain(self.conserved()?));
        let mut points = self.solutions(&equations, true)?;
        points.retain(|point| *at != At::Endemic || !point.strict.is_empty());
        Ok(self.without_infeasible(points))
    }
}
