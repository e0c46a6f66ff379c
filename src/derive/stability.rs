//! Conditions for all eigenvalues to have negative real parts.

use super::matrix::{self, Matrix};
use super::point::Criterion;
use super::{Derivation, Domain, Point};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};

/// Terms in the longest closed form that is put into a Jacobian. The minors at a longer one never fit the budget.
const LONGEST_POINT: usize = 2_000;

type Substitution = Vec<(Var, Frac)>;

/// Coordinates in which the point is feasible throughout.
struct Chart<'m> {
    domain: Domain<'m>,
    jacobian: Matrix,
    /// The chart's own variable in terms of the parameters.
    inverse: Substitution,
}

/// The Hurwitz minor of this order, for coefficients given constant first.
fn hurwitz_minor(coefficients: &[Frac], order: usize) -> Outcome<Frac> {
    let descending = |index: Option<usize>| index.and_then(|index| coefficients.iter().rev().nth(index)).cloned();
    let entry = |row: usize, column: usize| {
        descending((2 * column + 1).checked_sub(row)).unwrap_or_else(|| coefficients[0].like(0))
    };
    matrix::determinant(&(0..order).map(|row| (0..order).map(|column| entry(row, column)).collect()).collect())
}

/// Liénard–Chipart: a monic polynomial of degree n has all its roots in the open left half-plane exactly when
/// its coefficients and its Hurwitz minors of order n − 1, n − 3, … are positive.
pub fn hurwitz_conditions(polynomial: &Frac, var: Var) -> Outcome<Vec<Frac>> {
    let mut conditions = Vec::new();
    for (monic, _) in matrix::monic_factors(polynomial, var)? {
        let degree = monic.len() - 1;
        conditions.extend(monic[..degree].iter().rev().cloned());
        for order in (2..degree).rev().step_by(2) {
            conditions.push(hurwitz_minor(&monic, order)?);
        }
    }
    Ok(conditions)
}

/// A matrix with no negative entry off its diagonal is stable exactly when the leading principal minors of its
/// negative are positive, in any order of the states. Minors whose sign is known are left out.
pub(super) fn metzler_conditions(block: &Matrix, domain: &Domain) -> Outcome<Vec<Frac>> {
    let mut negated = matrix::map(block, |entry| Ok(entry.neg()))?;
    let (mut left, mut minors): (Vec<usize>, Vec<Frac>) = ((0..block.len()).rev().collect(), Vec::new());
    while !left.is_empty() {
        let sure = left.iter().position(|index| domain.sign(&negated[*index][*index]) == Some(1));
        let pivot = left.remove(sure.unwrap_or(0));
        let value = negated[pivot][pivot].clone();
        if sure.is_none() {
            minors.push(domain.essential(&minors.last().map_or_else(|| Ok(value.clone()), |last| last.mul(&value))?)?);
        }
        if value.is_zero() {
            break;
        }
        left.iter().try_for_each(|row| matrix::clear(&mut negated, pivot, pivot, *row).map(drop))?;
    }
    let Some(last) = minors.pop() else { return Ok(minors) };
    minors.retain(|minor| !domain.shows(&Logic::Any(vec![Logic::positive(minor), Logic::negative(&last)])));
    minors.push(last);
    Ok(minors)
}

pub(super) fn is_metzler(block: &Matrix, domain: &Domain) -> bool {
    let off_diagonal =
        block.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().filter(move |(j, _)| *j != i));
    off_diagonal.into_iter().all(|(_, entry)| entry.is_zero() || domain.weak_sign(entry) == Some(1))
}

impl<'m> Derivation<'m> {
    /// The states that remain, and their equations, once the counters are set aside and each conserved total has
    /// removed one.
    pub(super) fn restricted(&self) -> Outcome<(Vec<usize>, Vec<Frac>)> {
        let start = self.model.states.start;
        let order: Vec<Var> =
            self.model.uninfected().iter().chain(&self.model.infected).map(|state| start + state).collect();
        let mut tied: Substitution = Vec::new();
        for total in self.conserved()? {
            tied.extend(self.symbolic.solved(&self.symbolic.substitute_all(&total, &tied)?, &order)?);
        }
        let kept: Vec<usize> = (0..self.model.states.len())
            .filter(|state| tied.iter().all(|(var, _)| *var != start + state) && !self.counters.contains(state))
            .collect();
        let rates = kept
            .iter()
            .map(|state| self.symbolic.substitute_all(&self.symbolic.rates[*state], &tied))
            .collect::<Outcome<_>>()?;
        Ok((kept, rates))
    }

    pub(super) fn restricted_jacobian(&self, point: &Point) -> Outcome<Matrix> {
        if self.model.conserved.is_empty() {
            let kept = Vec::from_iter((0..self.model.states.len()).filter(|state| !self.counters.contains(state)));
            return Ok(matrix::submatrix(self.jacobian_at(point)?, &kept, &kept));
        }
        let (kept, rates) = self.restricted()?;
        matrix::map(&self.gradients(&rates, &kept)?, |entry| self.at(point, entry))
    }

    /// Trades one parameter for an infected coordinate, which turns "R0 > 1" into "a variable is positive".
    fn chart(&self, point: &Point) -> Outcome<Chart<'m>> {
        let symbolic = &self.symbolic;
        let jacobian = if point.on_family { self.infected_block(point)? } else { self.restricted_jacobian(point)? };
        let fresh = symbolic.chart_variable();
        let mut options: Vec<(Frac, Substitution)> =
            point.root.iter().map(|(_, equation)| (equation.clone(), Vec::new())).collect();
        if let Some(level) = point.level().map(|state| &point.coordinates[state]).filter(|_| options.is_empty()) {
            for level in [level.clone(), self.domain.essential(level)?] {
                options.push((level.sub(&symbolic.variable(fresh))?, vec![(fresh, level)]));
            }
        }
        let mut best: Option<(usize, Substitution, Matrix, &Substitution)> = None;
        for (equation, inverse) in &options {
            for var in equation.vars().into_iter().filter(|var| self.model.parameters.contains(var)) {
                let Some((slope, rest)) =
                    symbolic.linear(equation, var)?.filter(|(slope, _)| self.domain.sign(slope).is_some())
                else {
                    continue;
                };
                let change = vec![(var, rest.neg().div(&slope)?)];
                let Ok(changed) = symbolic
                    .ring
                    .attempt(16, || matrix::map(&jacobian, |entry| symbolic.substitute_all(entry, &change)))
                else {
                    continue;
                };
                let size = changed.iter().flatten().map(Frac::size).sum();
                if best.as_ref().is_none_or(|(least, ..)| size < *least) {
                    best = Some((size, change, changed, inverse));
                }
            }
        }
        let Some((_, change, jacobian, inverse)) = best else {
            return Ok(Chart { domain: self.domain.with(&point.facts())?, jacobian, inverse: Vec::new() });
        };
        let feasible = point
            .feasible()
            .map(&mut |value, relation| Ok(Logic::Fact(symbolic.substitute_all(value, &change)?, relation)))?;
        let root = point
            .root
            .iter()
            .map(|(var, _)| *var)
            .filter(|var| self.force(*var).is_some() || point.strict.contains(&(var - self.model.states.start)));
        let domain =
            self.domain.substituted(&change)?.with_ranges(root.chain([fresh]).map(|var| (var, Range::Positive)))?;
        Ok(Chart {
            domain: domain.with(&feasible.and(&Logic::positive(&change[0].1)))?,
            jacobian,
            inverse: inverse.clone(),
        })
    }

    /// The Jacobian at an endemic point, in terms of one infected state's value there if that is shorter.
    pub fn compact_jacobian(&self, point: &Point) -> Outcome<Matrix> {
        let (plain, size) =
            (self.jacobian_at(point)?, |matrix: &Matrix| matrix.iter().flatten().map(Frac::size).sum::<usize>());
        if let (Some(state), true) = (point.level(), self.model.conserved.is_empty() && self.counters.is_empty()) {
            let Chart { jacobian, inverse, .. } = self.chart(point)?;
            if let [(fresh, level)] = &inverse[..]
                && level.same(&point.coordinates[state])
                && size(&jacobian) < size(plain)
            {
                return matrix::map(&jacobian, |entry| entry.substitute(*fresh, &self.state(state)));
            }
        }
        Ok(plain.clone())
    }

    pub fn stability<'a>(&self, point: &'a Point) -> Outcome<&'a Criterion> {
        self.cached(&point.criterion, || {
            if point.size() > LONGEST_POINT {
                return Err(Obstacle::OverBudget);
            }
            let Chart { domain, jacobian, inverse } = self.chart(point)?;
            let (mut conditions, mut methods): (Vec<Frac>, Vec<String>) = (Vec::new(), Vec::new());
            for block in matrix::diagonal_blocks(&jacobian) {
                let own = if is_metzler(&block, &domain) {
                    methods.extend(
                        (block.len() > 1)
                            .then(|| format!("the principal minors of a Metzler block of size {}", block.len())),
                    );
                    metzler_conditions(&block, &domain)?
                } else {
                    let var = self.symbolic.eigenvalue();
                    let all = hurwitz_conditions(&matrix::charpoly(&block, var)?, var)?;
                    let (count, longest) = (all.len(), all.iter().map(Frac::size).max().unwrap_or(1) - 1);
                    let open: Vec<Frac> =
                        all.into_iter().filter(|condition| !domain.shows(&Logic::positive(condition))).collect();
                    let shown = format!(
                        "{} of its {count} conditions positive throughout (the longest has {} terms)",
                        count - open.len(),
                        longest.max(1)
                    );
                    methods.push(format!("Routh–Hurwitz on a block of size {}, with {shown}", block.len()));
                    open
                };
                for condition in own {
                    let condition = self.symbolic.substitute_all(&domain.essential(&condition)?, &inverse)?;
                    if !conditions.iter().any(|known| known.same(&condition)) {
                        conditions.push(condition);
                    }
                }
            }
            methods.extend(methods.is_empty().then(|| "the diagonal of a triangular Jacobian".into()));
            let level = if self.model.infected.is_empty() { "one coordinate" } else { "the level of infection" };
            methods.extend((!inverse.is_empty()).then(|| format!("{level} taken as a positive variable")));
            Ok(Criterion { conditions, method: methods.join("; ") })
        })
    }
}
