//! Eigenvalues and stability of a numeric matrix.

use super::linear::{Matrix, charpoly, clear, diagonal_blocks, product, submatrix};
use super::{Truth, margin};
use crate::algebra::{Num, Root, roots};
use nalgebra::DMatrix;
use std::cmp::Ordering;

/// Where the rightmost eigenvalue lies. Neither holds where it may be on the imaginary axis.
#[derive(Clone, Copy)]
pub struct Stability {
    pub stable: Truth,
    pub unstable: Truth,
}

impl Stability {
    pub const UNKNOWN: Self = Self { stable: Truth::UNKNOWN, unstable: Truth::UNKNOWN };

    /// Not stable, and yet not shown to be unstable, as with a zero eigenvalue.
    pub fn is_borderline(&self) -> bool {
        self.stable.holds == Some(false) && self.unstable.holds != Some(true)
    }

    /// From the first test quantity that is not positive, or from the smallest margin if all are.
    fn from_sign(sign: Option<Ordering>, margin: f64, conclusive: bool) -> Self {
        let unstable = sign.filter(|sign| conclusive || sign.is_ne()).map(Ordering::is_lt);
        Self {
            stable: Truth { holds: sign.map(Ordering::is_gt), margin },
            unstable: Truth { holds: unstable, margin: -margin },
        }
    }
}

/// Whether no entry off the diagonal is negative.
pub fn is_metzler(matrix: &Matrix) -> bool {
    let cooperative = |(i, row): (usize, &Vec<Num>)| {
        row.iter().enumerate().all(|(j, e)| i == j || e.sign().is_some_and(Ordering::is_ge))
    };
    matrix.iter().enumerate().all(cooperative)
}

/// A Metzler matrix is stable exactly when elimination meets only negative pivots. Sparse rows go first.
fn metzler(block: Matrix) -> Stability {
    let mut order: Vec<usize> = (0..block.len()).collect();
    order.sort_by_cached_key(|row| block[*row].iter().filter(|entry| !entry.is_zero()).count());
    let mut block = submatrix(&block, &order, &order);
    let diagonal: Vec<f64> = (0..block.len()).map(|index| -block[index][index].float()).collect();
    let mut least = f64::MAX;
    for (index, whole) in diagonal.into_iter().enumerate() {
        let pivot = -&block[index][index];
        least = least.min(margin(whole, whole - pivot.float()));
        if !pivot.is_positive() {
            return Stability::from_sign(pivot.sign(), least, index + 1 == block.len());
        }
        (index + 1..block.len()).for_each(|row| clear(&mut block, index, index, row));
    }
    Stability::from_sign(Some(Ordering::Greater), least, true)
}

/// Routh's table for a polynomial with a positive leading coefficient, given constant first.
pub fn routh(coefficients: &[Num]) -> Stability {
    if let Some(negative) = coefficients.iter().find(|coefficient| coefficient.is_negative()) {
        return Stability::from_sign(Some(Ordering::Less), margin(negative.float(), 0.0), true);
    }
    let row = |skip: usize| coefficients.iter().rev().skip(skip).step_by(2).cloned().collect::<Vec<_>>();
    let (mut upper, mut lower, mut least) = (row(0), row(1), f64::MAX);
    while let Some(pivot) = lower.first().cloned() {
        if !pivot.is_positive() {
            return Stability::from_sign(pivot.sign(), least.min(0.0), upper.len() == 1 || coefficients.len() <= 3);
        }
        let removed = |index: usize| lower.get(index).map_or_else(|| Num::from(0), |entry| &upper[0] * entry / &pivot);
        least = upper.get(1).map_or(least, |next| least.min(margin(next.float(), removed(1).float())));
        let next = (1..upper.len()).map(|index| &upper[index] - removed(index)).collect();
        upper = std::mem::replace(&mut lower, next);
    }
    Stability::from_sign(Some(Ordering::Greater), least, true)
}

/// Decided exactly for exact entries.
pub fn stability(matrix: &Matrix) -> Stability {
    if matrix.iter().flatten().any(Num::is_undefined) {
        return Stability::UNKNOWN;
    }
    let of_block = |block: Matrix| {
        if is_metzler(&block) { metzler(block) } else { routh(&charpoly(&block)) }
    };
    let each: Vec<Stability> = diagonal_blocks(matrix).map(of_block).collect();
    Stability {
        stable: Truth::all(each.iter().map(|s| s.stable)),
        unstable: Truth::any(each.iter().map(|s| s.unstable)),
    }
}

fn float_eigenvalues(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Vec<Root>> {
    let matrix = DMatrix::from_fn(size, size, entry);
    if !matrix.iter().all(|entry| entry.abs() < 1e150) {
        return None;
    }
    let values = matrix.try_schur(f64::EPSILON, 100 * size)?.complex_eigenvalues();
    Some(values.iter().map(|value| Root { re: Num::Float(value.re), im: Num::Float(value.im) }).collect())
}

/// The roots of a polynomial, constant first, as the eigenvalues of its companion matrix.
pub fn float_roots(coefficients: &[Num]) -> Option<Vec<Root>> {
    let (leading, lower) = coefficients.split_last().filter(|(_, lower)| !lower.is_empty())?;
    let last = lower.len() - 1;
    float_eigenvalues(
        lower.len(),
        |i, j| if j == last { -lower[i].float() / leading.float() } else { f64::from(i == j + 1) },
    )
}

/// Certified for exact entries and balls; by nalgebra for floats.
pub fn eigenvalues(matrix: &Matrix) -> Option<Vec<Root>> {
    let of_block = |block: Matrix| match block.iter().flatten().any(|entry| matches!(entry, Num::Float(_))) {
        true => float_eigenvalues(block.len(), |i, j| block[i][j].float()),
        false => roots(&charpoly(&block)),
    };
    Some(diagonal_blocks(matrix).map(of_block).collect::<Option<Vec<_>>>()?.concat())
}

/// The largest real part of an eigenvalue by nalgebra, relative to the largest entry.
pub fn float_abscissa(matrix: &Matrix) -> Option<f64> {
    let floats: Matrix = matrix.iter().map(|row| row.iter().map(|entry| Num::Float(entry.float())).collect()).collect();
    let scale = floats.iter().flatten().map(|entry| entry.float().abs()).fold(f64::MIN_POSITIVE, f64::max);
    eigenvalues(&floats)?.iter().map(|value| value.re.float() / scale).reduce(f64::max)
}

/// For a matrix with no negative entry, where it is the largest real eigenvalue (Perron–Frobenius).
pub fn spectral_radius(matrix: &Matrix) -> Num {
    let trace: Num = matrix.iter().enumerate().map(|(index, row)| row[index].clone()).sum();
    let square = product(matrix, matrix);
    // K² = trace·K leaves only the eigenvalues 0 and trace.
    if square.iter().flatten().zip(matrix.iter().flatten()).all(|(a, b)| (a - &trace * b).is_zero()) {
        return trace;
    }
    let real_parts = eigenvalues(matrix).into_iter().flatten().map(|value| value.re);
    real_parts.reduce(|a, b| a.max(&b)).unwrap_or(Num::Undefined)
}

/// The eigenvalues, rightmost first.
pub fn spectrum(matrix: &Matrix) -> Vec<Root> {
    let mut all = eigenvalues(matrix).unwrap_or_default();
    all.sort_by(|a, b| b.re.float().total_cmp(&a.re.float()).then(b.im.float().total_cmp(&a.im.float())));
    all
}
