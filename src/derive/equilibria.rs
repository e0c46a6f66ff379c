//! The endemic and named points, and how the candidates for any point are found.

use super::matrix::{self, Matrix};
use super::point::{Point, PointId};
use super::solve::{Branch, Solutions, solve};
use super::{Derivation, Points};
use crate::algebra::{Frac, Obstacle, Outcome, Range, Var};
use crate::paper::At;
use std::rc::Rc;

/// Eliminating states gets one part in so many of a budget before the forces of infection are tried.
const FIRST_SHARE: u64 = 16;
/// Terms in a closed form that is short enough for no other to be looked for.
const SHORT: usize = 400;

/// What holds at every equilibrium, short of solving for one.
pub struct RestingRelations {
    /// The states that linear equations give in terms of the others.
    pub bindings: Vec<(Var, Frac)>,
    /// The other equations, each as a function that is zero.
    pub balances: Vec<Frac>,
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

    /// The right-hand sides, with each counter's replaced by the counter: it is set aside as zero.
    pub(super) fn resting_rates(&self) -> Vec<Frac> {
        let mut rates = self.symbolic.rates.clone();
        self.counters.iter().for_each(|state| rates[*state] = self.state(*state));
        rates
    }

    pub fn resting_relations(&self) -> Outcome<&RestingRelations> {
        self.cached(&self.relations, || {
            let mut relations = RestingRelations { bindings: Vec::new(), balances: self.conserved()? };
            for (var, rate) in self.model.states.clone().zip(self.resting_rates()) {
                let settled = self.is_affine(&rate)?.then(|| self.symbolic.substitute_all(&rate, &relations.bindings));
                let linear = settled.transpose()?.map(|rate| self.symbolic.linear(&rate, var)).transpose()?.flatten();
                match linear.filter(|(slope, _)| self.domain.sign(slope).is_some()) {
                    Some((slope, rest)) => relations.bindings.push((var, rest.neg().div(&slope)?)),
                    None => relations.balances.push(rate),
                }
            }
            Ok(relations)
        })
    }

    /// The right-hand sides, combined so that as many as possible lose their non-linear flows, and the conserved totals.
    fn balances(&self) -> Outcome<Vec<Frac>> {
        let mut carriers: Vec<Frac> = Vec::new();
        let mut rows = vec![Vec::new(); self.model.states.len()];
        for (state, ode) in self.model.odes.iter().enumerate().filter(|(state, _)| !self.counters.contains(state)) {
            for flow in self.model.flows(ode).iter().filter(|flow| !flow.carrier.items.is_empty()) {
                let carrier = self.symbolic.lower(&flow.carrier)?;
                let column = carriers.iter().position(|known| known.same(&carrier)).unwrap_or(carriers.len());
                carriers.extend((column == carriers.len()).then_some(carrier));
                rows.iter_mut().for_each(|row| row.resize(carriers.len(), self.symbolic.constant(0)));
                rows[state][column] = rows[state][column].add(&self.symbolic.lower(&flow.coefficient)?)?;
            }
        }
        let (mut combined, mut balances) = (self.resting_rates(), self.resting_rates());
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

    /// With `is_equilibrium` unknown, it is tested.
    fn point(
        &self,
        Branch { coordinates, root }: Branch,
        generic: &[Frac],
        is_equilibrium: Option<bool>,
    ) -> Outcome<Point> {
        let (model, symbolic) = (self.model, &self.symbolic);
        let states = model.states.clone().zip(coordinates.iter().cloned());
        let (own, mut bindings): (Vec<_>, Vec<_>) =
            states.partition(|(var, value)| value.same(&symbolic.variable(*var)));
        bindings.sort_by_key(|(_, value)| !value.is_zero());
        let is_root = |var: &Var| root.as_ref().is_some_and(|(root, _)| root == var);
        let is_strict = |state: &usize| {
            (model.infected.is_empty() || model.infected.contains(state)) && !coordinates[*state].is_zero()
        };
        let rests = |state: usize| {
            let rate = || symbolic.reduced(&symbolic.substitute_all(&symbolic.rates[state], &bindings)?);
            self.counters.contains(&state) || rate().is_ok_and(|rate| rate.is_zero())
        };
        let order = if model.infected.is_empty() { model.uninfected() } else { model.infected.clone() };
        Ok(Point {
            id: PointId { named: self.is_named(), number: self.points_made.replace(self.points_made.get() + 1) },
            polynomial: root
                .as_ref()
                .map(|(var, equation)| symbolic.coefficients(equation, *var))
                .transpose()?
                .flatten(),
            free: own.iter().map(|(var, _)| *var).filter(|var| !is_root(var)).collect(),
            generic: generic.to_vec(),
            strict: order.into_iter().filter(is_strict).collect(),
            is_equilibrium: is_equilibrium.unwrap_or_else(|| (0..model.states.len()).all(rests)),
            on_family: false,
            is_all_susceptible: false,
            jacobian: Default::default(),
            criterion: Default::default(),
            reproduction: Default::default(),
            is_regular: Default::default(),
            threshold: Default::default(),
            coordinates,
            root,
            bindings,
        })
    }

    fn points_of(
        &self,
        Solutions { branches, generic }: Solutions,
        is_equilibrium: Option<bool>,
    ) -> Outcome<Vec<Point>> {
        self.generic.borrow_mut().extend(generic.iter().cloned());
        branches.into_iter().map(|branch| self.point(branch, &generic, is_equilibrium)).collect()
    }

    fn without_infeasible(&self, mut points: Vec<Point>) -> Vec<Point> {
        let several = points.len() > 1;
        points.retain(|point| {
            let negative = point.coordinates.iter().any(|value| self.symbolic.evident(value) == (Range::Positive, -1));
            !(negative || several && self.symbolic.ring.attempt(8, || self.domain.shows(&point.facts().negated())))
        });
        points
    }

    /// The equilibria at which these functions are zero, less those that are nowhere feasible.
    pub(super) fn equilibria_where(&self, zeros: &[Frac]) -> Outcome<Vec<Point>> {
        let stated = |state: &usize| zeros.iter().any(|zero| zero.has(self.model.states.start + state));
        let rates = self.resting_rates().into_iter().enumerate();
        let rates = rates.filter(|(state, _)| !(self.counters.contains(state) && stated(state))).map(|(_, rate)| rate);
        let equations: Vec<Frac> = zeros.iter().cloned().chain(rates).chain(self.conserved()?).collect();
        let solutions = solve(&self.symbolic, &equations, self.model.states.clone())?;
        Ok(self.without_infeasible(self.points_of(solutions, Some(true))?))
    }

    /// All equilibria. Eliminating states suits small models; in a larger one, the states in terms of the forces of
    /// infection are far shorter.
    fn all_equilibria(&self) -> Outcome<Solutions> {
        let (ring, balances) = (&self.symbolic.ring, self.balances()?);
        let by_states = |parts| ring.attempt(parts, || solve(&self.symbolic, &balances, self.model.states.clone()));
        let first = by_states(FIRST_SHARE);
        if first.as_ref().is_ok_and(|solutions| solutions.size() <= SHORT) {
            return first;
        }
        match (first, ring.attempt(4, || self.solve_by_forces())) {
            (Ok(first), Ok(second)) => Ok(if second.size() < first.size() { second } else { first }),
            (Ok(only), _) | (_, Ok(only)) => Ok(only),
            (Err(Obstacle::OverBudget), Err(Obstacle::OutOfReach(_))) => by_states(4),
            (Err(obstacle), _) => Err(obstacle),
        }
    }

    /// Every equilibrium at which some infected state is not zero; in a model without infection, every equilibrium.
    pub fn diseased(&self) -> Points {
        let derive = || {
            let mut points = self.points_of(self.all_equilibria()?, Some(true))?;
            points.retain(|point| !point.strict.is_empty() || self.model.infected.is_empty());
            Ok(self.without_infeasible(points).into_iter().map(Rc::new).collect())
        };
        self.cached(&self.diseased, derive).cloned()
    }

    /// The functions that the file's own coordinates for a point make zero.
    pub(super) fn stated(&self, at: &At) -> Outcome<Vec<Frac>> {
        let stated = self.model.point(at.name()).unwrap_or_default().iter();
        stated.map(|(state, value)| self.state(*state).sub(&self.symbolic.lower(value)?)).collect()
    }

    /// The point at which these functions are zero: by them alone if they fix it, and otherwise among the equilibria.
    /// Only a named point need not be an equilibrium.
    pub(super) fn points_where(&self, zeros: &[Frac], at: &At) -> Outcome<Vec<Point>> {
        let stated = self.points_of(solve(&self.symbolic, zeros, self.model.states.clone())?, None)?;
        let is_fixed = |point: &Point| point.free.is_empty() && (point.is_equilibrium || matches!(at, At::Named(_)));
        if !stated.is_empty() && stated.iter().all(is_fixed) { Ok(stated) } else { self.equilibria_where(zeros) }
    }

    /// Every candidate for a point, which may be none.
    pub(super) fn candidates(&self, at: &At) -> Points {
        if let Some((_, known)) = self.candidates.borrow().iter().find(|(known, _)| known == at) {
            return known.clone();
        }
        let locate = || {
            let stated = self.stated(at)?;
            let mut points = match at {
                At::Endemic if stated.is_empty() => return self.diseased(),
                At::DiseaseFree => self.disease_free_states()?,
                _ => self.points_where(&stated, at)?,
            };
            points.retain(|point| *at != At::Endemic || !point.strict.is_empty());
            Ok(points.into_iter().map(Rc::new).collect())
        };
        let points = self.symbolic.ring.budgeted(locate);
        self.candidates.borrow_mut().push((at.clone(), points.clone()));
        points
    }

    /// The candidates for a point; never none. Where some states are zero at one candidate and not at another, only
    /// the fuller one is kept. So is only a disease-free state that may be stable without infection, if one may.
    pub fn points(&self, at: &At) -> Points {
        let all = self.candidates(at)?;
        let is_fullest = |point: &&Rc<Point>| !all.iter().any(|other| point.lies_on_boundary_of(other));
        let mut fullest: Vec<Rc<Point>> = all.iter().filter(is_fullest).cloned().collect();
        if *at == At::DiseaseFree && fullest.len() > 1 {
            let repelling =
                self.repelling.get_or_init(|| self.symbolic.ring.budgeted(|| self.repelling_among(&fullest)));
            fullest.retain(|point| !repelling.contains(&point.id));
        }
        match fullest.is_empty() {
            true => Err(Obstacle::because(format!("{at} is no feasible equilibrium of the model"))),
            false => Ok(fullest),
        }
    }

    /// If the model has no feasible equilibrium of this kind for parameters in general position: what that position
    /// needs to be non-zero.
    pub fn lacks(&self, at: &At) -> Option<Vec<Frac>> {
        self.candidates(at).is_ok_and(|points| points.is_empty()).then(|| self.generic.borrow().clone())
    }
}
