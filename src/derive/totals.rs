//! Sums of states that the equations keep constant, or bring to a constant.

use super::{Derivation, Evaluator};
use crate::algebra::{Frac, Num, Outcome};

/// Entries of the eliminated matrix that are smaller than this, beside 1, are rounding errors.
const ROUNDING: f64 = 1e-7;
/// No constant totals are looked for among more states.
const MOST_STATES: usize = 80;

/// A population whose size obeys `N′ = m·(level − N)`.
pub struct Settling {
    pub members: Vec<usize>,
    pub level: Frac,
}

/// A basis of the combinations of columns that vanish. Each has weight 1 in a column that depends on earlier ones.
fn null_space(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let (width, mut pivots, mut basis) = (rows[0].len(), Vec::<usize>::new(), Vec::new());
    for column in 0..width {
        let rank = pivots.len();
        let largest = (rank..rows.len()).max_by(|a, b| rows[*a][column].abs().total_cmp(&rows[*b][column].abs()));
        let Some(largest) = largest.filter(|row| rows[*row][column].abs() > ROUNDING) else {
            let mut weights = vec![0.0; width];
            weights[column] = 1.0;
            pivots.iter().zip(&rows).for_each(|(pivot, row)| weights[*pivot] = -row[column]);
            basis.push(weights);
            continue;
        };
        rows.swap(rank, largest);
        let pivot: Vec<f64> = rows[rank].iter().map(|entry| entry / rows[rank][column]).collect();
        for row in &mut rows {
            let multiple = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, part)| *entry -= multiple * part);
        }
        rows[rank] = pivot;
        pivots.push(column);
    }
    basis
}

impl Derivation<'_> {
    fn rate_of_total(&self, members: &[usize]) -> Outcome<Frac> {
        self.symbolic
            .unnamed(&Frac::sum(&self.symbolic.ring, members.iter().map(|state| &self.symbolic.rates[*state]))?)
    }

    /// Sets of states whose rates cancel at a few arbitrary points. Counters come last, so that a count of cases is not
    /// taken for a part of the population.
    fn cancelling_sets(&self) -> Vec<Vec<usize>> {
        let mut order = Vec::from_iter(0..self.model.states.len());
        order.sort_by_key(|state| self.counters.contains(state));
        let rates_at = |sample: usize| {
            let arbitrary = |var: usize| 0.3 + (((sample * 7_919 + var * 104_729 + 2) as f64).sqrt() * 1e3).fract();
            let values: Vec<Num> = (0..self.model.variables.len()).map(|var| Num::Float(arbitrary(var))).collect();
            let mut evaluator = Evaluator::new(&self.symbolic, &values);
            Vec::from_iter(order.iter().map(|state| evaluator.value(&self.symbolic.rates[*state]).float()))
        };
        let rows: Vec<Vec<f64>> =
            (0..order.len() + 3).map(rates_at).filter(|row| row.iter().all(|rate| rate.is_finite())).collect();
        let as_set = |weights: Vec<f64>| {
            let is_near = |weight: f64, whole: f64| (weight - whole).abs() < 1e3 * ROUNDING;
            let members = order.iter().zip(&weights).filter(|(_, weight)| is_near(**weight, 1.0));
            let mut members: Vec<usize> = members.map(|(state, _)| *state).collect();
            members.sort_unstable();
            weights.iter().all(|weight| is_near(*weight, 0.0) || is_near(*weight, 1.0)).then_some(members)
        };
        if rows.is_empty() { Vec::new() } else { null_space(rows).into_iter().filter_map(as_set).collect() }
    }

    /// The populations whose size the equations keep constant. In an epidemic each has an infected state, and no two
    /// share one; elsewhere they may overlap, as the totals of a reaction do.
    pub fn closed_populations(&self) -> Outcome<&Vec<Vec<usize>>> {
        self.cached(&self.closed, || {
            let (infected, mut closed) = (&self.model.infected, Vec::<Vec<usize>>::new());
            let mut sets =
                if self.model.states.len() <= MOST_STATES { self.cancelling_sets() } else { self.populations()? };
            sets.sort_by_key(|members| std::cmp::Reverse(members.len()));
            for members in sets {
                let is_new = !closed.iter().flatten().any(|state| members.contains(state));
                let counts = infected.is_empty() || is_new && members.iter().any(|state| infected.contains(state));
                if counts && self.rate_of_total(&members)?.is_zero() {
                    closed.push(members);
                }
            }
            closed.sort();
            Ok(closed)
        })
    }

    pub fn settling_populations(&self) -> Outcome<Vec<Settling>> {
        let mut settling = Vec::new();
        for members in self.populations()?.into_iter().filter(|members| members.len() > 1) {
            let rate = self.rate_of_total(&members)?;
            let decay = self.symbolic.derivative(&rate, self.model.states.start + members[0])?.neg();
            let total = self.symbolic.sum(&Vec::from_iter(members.iter().map(|state| self.state(*state))))?;
            if !self.depends_on_states(&decay) && self.domain.sign(&decay) == Some(1) {
                let level = rate.div(&decay)?.add(&total)?;
                let is_constant = !self.depends_on_states(&level) && self.domain.sign(&level) == Some(1);
                settling.extend(is_constant.then_some(Settling { members, level }));
            }
        }
        Ok(settling)
    }
}
