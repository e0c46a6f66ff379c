//! The disease-free states, and the choice among several.

use super::matrix;
use super::point::{Point, PointId};
use super::stability::hurwitz_conditions;
use super::{Derivation, Points};
use crate::algebra::{Frac, Logic, Obstacle, Outcome};
use crate::paper::At;
use std::rc::Rc;

impl Derivation<'_> {
    /// The states that only infection fills, such as the recovered and the dead, in the order in which to empty them.
    /// A susceptible state is one of them only if its population has another that infection does not fill.
    fn filled_by_infection(&self) -> Outcome<Vec<usize>> {
        let (model, susceptible) = (self.model, self.model.susceptible());
        let filled = model.downstream_of_infection();
        let populations = self.populations()?;
        let has_naive_class = |state: &usize| {
            let own = populations.iter().filter(|members| members.contains(state)).flatten();
            own.into_iter().any(|other| susceptible.contains(other) && !filled.contains(other))
        };
        let (again, immune): (Vec<usize>, Vec<usize>) = filled.iter().partition(|state| susceptible.contains(state));
        Ok(immune.into_iter().chain(again.into_iter().filter(has_naive_class)).collect())
    }

    /// Of a family of disease-free states, the member in which nobody has been infected. It may still be a family,
    /// as it is where the size of the population is open.
    fn all_susceptible(&self, mut point: Point, mut zeros: Vec<Frac>) -> Outcome<Point> {
        let emptied = self.filled_by_infection()?;
        let mut kept = self.model.susceptible();
        kept.retain(|state| !emptied.contains(state) && !point.coordinates[*state].is_zero());
        for state in emptied {
            if point.free.is_empty() || point.coordinates[state].is_zero() {
                continue;
            }
            zeros.push(self.state(state));
            let mut narrower = self.equilibria_where(&zeros)?;
            narrower.retain(|other| kept.iter().all(|state| !other.coordinates[*state].is_zero()));
            match narrower.pop().filter(|_| narrower.is_empty()) {
                Some(only) => point = only,
                None => drop(zeros.pop()),
            }
        }
        Ok(Point { on_family: true, is_all_susceptible: true, ..point })
    }

    pub(super) fn disease_free_states(&self) -> Outcome<Vec<Point>> {
        let at = At::DiseaseFree;
        let healthy: Vec<Frac> = self.model.infected.iter().map(|state| self.state(*state)).collect();
        let all = self.symbolic.ring.attempt(2, || self.equilibria_where(&healthy));
        if self.model.point(at.name()).is_some() {
            let on_family = all.is_ok_and(|all| all.iter().any(|point| !point.free.is_empty()));
            let zeros = [self.stated(&at)?, healthy].concat();
            let mut stated = self.points_where(&zeros, &at)?;
            if let [only] = &stated[..]
                && !only.free.is_empty()
            {
                stated = vec![self.all_susceptible(stated.remove(0), zeros)?];
            }
            return Ok(stated.into_iter().map(|point| Point { on_family, ..point }).collect());
        }
        let chosen =
            |point: Point| if point.free.is_empty() { Ok(point) } else { self.all_susceptible(point, healthy.clone()) };
        all?.into_iter().map(chosen).collect()
    }

    /// Whether the point is proved unstable among the states without infection, as an Allee threshold is.
    fn repels_without_infection(&self, point: &Point) -> Outcome<bool> {
        let (kept, var) = (self.restricted()?.0, self.symbolic.eigenvalue());
        let uninfected = Vec::from_iter((0..kept.len()).filter(|index| !self.model.infected.contains(&kept[*index])));
        if uninfected.is_empty() {
            return Ok(false);
        }
        let block = matrix::submatrix(&self.restricted_jacobian(point)?, &uninfected, &uninfected);
        let conditions = hurwitz_conditions(&matrix::charpoly(&block, var)?, var)?;
        let feasible = self.domain.with(&point.facts())?;
        Ok(conditions.iter().any(|condition| feasible.shows(&Logic::negative(condition))))
    }

    /// Those of these disease-free states that are unstable without infection, unless all are.
    pub(super) fn repelling_among(&self, points: &[Rc<Point>]) -> Vec<PointId> {
        let repelling = points.iter().filter(|point| self.repels_without_infection(point) == Ok(true));
        let ids: Vec<PointId> = repelling.map(|point| point.id).collect();
        if ids.len() == points.len() { Vec::new() } else { ids }
    }

    /// The disease-free states that `points` leaves out, such as extinction.
    pub fn lesser_disease_free(&self) -> Points {
        let (mut all, chosen) = (self.candidates(&At::DiseaseFree)?, self.points(&At::DiseaseFree)?);
        all.retain(|point| chosen.iter().all(|other| other.id != point.id));
        Ok(all)
    }

    /// The state at which R0 is taken, and that `S_circ` speaks of, if that is one point in closed form.
    pub fn reference_state(&self) -> Outcome<Rc<Point>> {
        match &self.points(&At::DiseaseFree)?[..] {
            [only] if only.root.is_none() && only.free.is_empty() => Ok(only.clone()),
            _ => Err(Obstacle::because(
                "the disease-free state is not a single point; pick one with [point.disease-free]",
            )),
        }
    }

    /// The same state, where it is an equilibrium on its own and not one picked from a continuum.
    pub fn disease_free(&self) -> Outcome<Rc<Point>> {
        match self.reference_state()? {
            point if point.is_all_susceptible => Err(Obstacle::because("the disease-free states form a family")),
            point => Ok(point),
        }
    }
}
