//! Sparse linear algebra over rational functions.

use crate::algebra::{Frac, Obstacle, Outcome, Var, blocks};
use std::collections::BTreeMap;

pub type Matrix = Vec<Vec<Frac>>;

pub fn submatrix(matrix: &Matrix, rows: &[usize], columns: &[usize]) -> Matrix {
    rows.iter().map(|row| columns.iter().map(|column| matrix[*row][*column].clone()).collect()).collect()
}

pub fn transpose(matrix: &Matrix) -> Matrix {
    (0..matrix.first().map_or(0, Vec::len))
        .map(|column| matrix.iter().map(|row| row[column].clone()).collect())
        .collect()
}

pub fn map(matrix: &Matrix, change: impl Fn(&Frac) -> Outcome<Frac>) -> Outcome<Matrix> {
    let entry = |entry: &Frac| if entry.is_zero() { Ok(entry.clone()) } else { change(entry) };
    matrix.iter().map(|row| row.iter().map(entry).collect()).collect()
}

pub fn difference(a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a.sub(b)).collect()).collect()
}

/// `a` is not empty.
pub fn dot(a: &[Frac], b: &[Frac]) -> Outcome<Frac> {
    let terms = a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a.mul(b));
    Frac::sum(a[0].ring(), &terms.collect::<Outcome<Vec<_>>>()?)
}

pub fn product(a: &Matrix, b: &Matrix) -> Outcome<Matrix> {
    let columns = transpose(b);
    a.iter().map(|row| columns.iter().map(|column| dot(row, column)).collect()).collect()
}

/// These columns of the identity matrix of the size of `like`.
pub fn unit_columns(like: &Matrix, columns: &[usize]) -> Matrix {
    (0..like.len())
        .map(|row| columns.iter().map(|column| like[0][0].like(i64::from(row == *column))).collect())
        .collect()
}

pub fn diagonal_blocks(matrix: &Matrix) -> Vec<Matrix> {
    blocks(matrix.len(), |row, column| matrix[row][column].is_zero())
        .iter()
        .map(|block| submatrix(matrix, block, block))
        .collect()
}

/// Subtracts from row `target` the multiple of row `pivot` that clears `column`, and returns the multiple.
pub fn clear(matrix: &mut Matrix, pivot: usize, column: usize, target: usize) -> Outcome<Frac> {
    if matrix[target][column].is_zero() {
        return Ok(matrix[target][column].clone());
    }
    let ratio = matrix[target][column].div(&matrix[pivot][column])?;
    for index in 0..matrix[pivot].len() {
        if index == column {
            matrix[target][index] = ratio.like(0);
        } else if !matrix[pivot][index].is_zero() {
            matrix[target][index] = matrix[target][index].sub(&ratio.mul(&matrix[pivot][index])?)?;
        }
    }
    Ok(ratio)
}

/// `X` with `matrix·X = right`.
pub fn solve(matrix: &Matrix, right: &Matrix) -> Outcome<Matrix> {
    Ok(solve_with_pivots(matrix, right)?.0)
}

/// The same, and the pivots, whose product is the determinant up to sign.
pub fn solve_with_pivots(matrix: &Matrix, right: &Matrix) -> Outcome<(Matrix, Vec<Frac>)> {
    let size = matrix.len();
    let mut joined: Matrix = matrix.iter().zip(right).map(|(a, b)| [&a[..], b].concat()).collect();
    for column in 0..size {
        let filled = |row: &usize| joined[*row][..size].iter().filter(|entry| !entry.is_zero()).count();
        let pivot = (column..size).filter(|row| !joined[*row][column].is_zero()).min_by_key(filled);
        joined.swap(pivot.ok_or(Obstacle::DivisionByZero)?, column);
        (column + 1..size).try_for_each(|row| clear(&mut joined, column, column, row).map(drop))?;
    }
    for column in (0..size).rev() {
        (0..column).try_for_each(|row| clear(&mut joined, column, column, row).map(drop))?;
    }
    let pivots: Vec<Frac> = joined.iter().enumerate().map(|(index, row)| row[index].clone()).collect();
    let solved = |(row, pivot): (&Vec<Frac>, &Frac)| row[size..].iter().map(|entry| entry.div(pivot)).collect();
    Ok((joined.iter().zip(&pivots).map(solved).collect::<Outcome<_>>()?, pivots))
}

/// Expansion by minors, row by row. It never divides, and keeps only the minors that can still be completed.
fn expand(block: &Matrix) -> Outcome<Frac> {
    let (size, ring) = (block.len(), block[0][0].ring());
    if size > u128::BITS as usize {
        return Err(Obstacle::OverBudget);
    }
    let mut minors = BTreeMap::from([(0_u128, Frac::constant(ring, 1))]);
    for (index, row) in block.iter().enumerate() {
        let closed = (0..size).filter(|column| block[index + 1..].iter().all(|below| below[*column].is_zero()));
        let closed = closed.fold(0_u128, |set, column| set | 1 << column);
        let mut terms: BTreeMap<u128, Vec<Frac>> = BTreeMap::new();
        for (used, minor) in minors.iter().filter(|(_, minor)| !minor.is_zero()) {
            ring.charge(size * size)?;
            for column in
                (0..size).filter(|c| used >> c & 1 == 0 && closed & !(used | 1 << c) == 0 && !row[*c].is_zero())
            {
                let sign = if (used >> column).count_ones() % 2 == 0 { 1 } else { -1 };
                terms.entry(used | 1 << column).or_default().push(minor.mul(&row[column])?.scaled(sign));
            }
        }
        minors = terms.into_iter().map(|(used, terms)| Ok((used, Frac::sum(ring, &terms)?))).collect::<Outcome<_>>()?;
    }
    Ok(minors.into_values().next().unwrap_or_else(|| Frac::constant(ring, 0)))
}

/// The matrix is square and not empty.
pub fn determinant(matrix: &Matrix) -> Outcome<Frac> {
    Frac::product(matrix[0][0].ring(), &diagonal_blocks(matrix).iter().map(expand).collect::<Outcome<Vec<_>>>()?)
}

/// `det(var·I − matrix)`.
pub fn charpoly(matrix: &Matrix, var: Var) -> Outcome<Frac> {
    let mut shifted = map(matrix, |entry| Ok(entry.neg()))?;
    for (index, row) in shifted.iter_mut().enumerate() {
        row[index] = row[index].add(&Frac::variable(row[index].ring(), var))?;
    }
    determinant(&shifted)
}

/// The irreducible factors of a function that hold `var`, each as monic coefficients, with its multiplicity.
pub fn monic_factors(polynomial: &Frac, var: Var) -> Outcome<Vec<(Vec<Frac>, i32)>> {
    let monic = |(part, power): (Frac, i32)| {
        let coefficients = part
            .coefficients(var)?
            .filter(|_| power > 0)
            .ok_or_else(|| Obstacle::because("this is not a polynomial"))?;
        let leading = coefficients[coefficients.len() - 1].pow(-1)?;
        Ok((coefficients.iter().map(|coefficient| coefficient.mul(&leading)).collect::<Outcome<_>>()?, power))
    };
    polynomial.factored()?.parts().into_iter().filter(|(part, _)| part.has(var)).map(monic).collect()
}
