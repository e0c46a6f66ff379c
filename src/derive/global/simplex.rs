//! The dual simplex method in exact rationals, for the small programs that choose weights.

use crate::algebra::Num;

/// Bland's rule cannot cycle; this only bounds the work.
const MOST_PIVOTS: usize = 200;

/// The basic variable of this row is `value − Σ slope·(non-basic variable)`.
#[derive(Clone)]
struct Row {
    basic: usize,
    value: Num,
    slopes: Vec<Num>,
}

impl Row {
    /// Puts in the row that now gives the variable of this column.
    fn substitute(&mut self, column: usize, solved: &Self) {
        let factor = std::mem::replace(&mut self.slopes[column], Num::from(0));
        if !factor.is_zero() {
            self.value = &self.value - &factor * &solved.value;
            for (own, other) in self.slopes.iter_mut().zip(&solved.slopes).filter(|(_, other)| !other.is_zero()) {
                *own = &*own - &factor * other;
            }
        }
    }
}

/// The `w ≥ 0` with the least sum, subject to `rows·w ≤ 0` and `w[anchor] ≥ 1`.
pub fn least_weights(rows: &[Vec<Num>], size: usize, anchor: usize) -> Option<Vec<Num>> {
    let at_least_one = (0..size).map(|column| Num::from(-i64::from(column == anchor))).collect();
    let given = rows.iter().map(|row| (Num::from(0), row.clone())).chain([(Num::from(-1), at_least_one)]);
    let mut table: Vec<Row> =
        (size..).zip(given).map(|(basic, (value, slopes))| Row { basic, value, slopes }).collect();
    let mut cost = Row { basic: usize::MAX, value: Num::from(0), slopes: vec![Num::from(-1); size] };
    let mut free: Vec<usize> = (0..size).collect();
    for _ in 0..MOST_PIVOTS {
        let Some(leaving) =
            (0..table.len()).filter(|row| table[*row].value.is_negative()).min_by_key(|row| table[*row].basic)
        else {
            let weight = |var| table.iter().find(|row| row.basic == var).map_or(Num::from(0), |row| row.value.clone());
            return Some((0..size).map(weight).collect());
        };
        let row = table[leaving].clone();
        let ratio = |column: usize| &cost.slopes[column] / &row.slopes[column];
        let entering = (0..size).filter(|column| row.slopes[*column].is_negative()).min_by(|a, b| {
            (ratio(*a) - ratio(*b)).sign().unwrap_or(std::cmp::Ordering::Equal).then(free[*a].cmp(&free[*b]))
        })?;
        let pivot = &row.slopes[entering];
        let mut solved = Row {
            basic: free[entering],
            value: &row.value / pivot,
            slopes: row.slopes.iter().map(|slope| slope / pivot).collect(),
        };
        (solved.slopes[entering], free[entering]) = (Num::from(1) / pivot, row.basic);
        table.iter_mut().chain([&mut cost]).for_each(|other| other.substitute(entering, &solved));
        table[leaving] = solved;
    }
    None
}

/// The positions of a largest set of independent rows, earlier ones first.
pub fn independent(rows: &[&Vec<Num>]) -> Vec<usize> {
    let (mut reduced, mut chosen): (Vec<(usize, Vec<Num>)>, Vec<usize>) = (Vec::new(), Vec::new());
    for (position, row) in rows.iter().enumerate() {
        let mut row = (*row).clone();
        for (column, earlier) in &reduced {
            let factor = &row[*column] / &earlier[*column];
            row = row.iter().zip(earlier).map(|(own, other)| own - &factor * other).collect();
        }
        if let Some(column) = row.iter().position(|entry| !entry.is_zero()) {
            reduced.push((column, row));
            chosen.push(position);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(rows: &[&[i64]]) -> Vec<Vec<Num>> {
        rows.iter().map(|row| row.iter().map(|entry| Num::from(*entry)).collect()).collect()
    }

    #[test]
    fn finds_the_least_weights_or_that_there_are_none() {
        let chain = rows(&[&[2, -1, 0], &[0, 3, -2], &[-5, 0, 1]]);
        let weights = least_weights(&chain, 3, 0).unwrap();
        assert_eq!(Vec::from_iter(weights.iter().map(Num::float)), [1.0, 2.0, 3.0]);
        assert!(least_weights(&rows(&[&[2, -1, 0], &[0, 3, -2], &[-2, 0, 1]]), 3, 0).is_none());
    }

    #[test]
    fn skips_rows_that_earlier_ones_span() {
        let all = rows(&[&[1, -1, 0], &[-2, 2, 0], &[0, 1, -1], &[1, 0, -1]]);
        assert_eq!(independent(&Vec::from_iter(&all)), [0, 2]);
    }
}
