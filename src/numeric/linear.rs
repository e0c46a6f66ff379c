//! Linear algebra over any kind of number.

use crate::algebra::{Num, blocks};

pub type Matrix = Vec<Vec<Num>>;

pub fn submatrix(matrix: &Matrix, rows: &[usize], columns: &[usize]) -> Matrix {
    rows.iter().map(|row| columns.iter().map(|column| matrix[*row][*column].clone()).collect()).collect()
}

pub fn transpose(matrix: &Matrix) -> Matrix {
    (0..matrix.first().map_or(0, Vec::len))
        .map(|column| matrix.iter().map(|row| row[column].clone()).collect())
        .collect()
}

pub fn dot(a: &[Num], b: &[Num]) -> Num {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let columns = transpose(b);
    a.iter().map(|row| columns.iter().map(|column| dot(row, column)).collect()).collect()
}

pub fn identity(size: usize) -> Matrix {
    (0..size).map(|row| (0..size).map(|column| Num::from(i64::from(row == column))).collect()).collect()
}

/// Subtracts from row `target` the multiple of row `pivot` that clears `column`.
pub(super) fn clear(matrix: &mut Matrix, pivot: usize, column: usize, target: usize) {
    if matrix[target][column].is_zero() {
        return;
    }
    let ratio = &matrix[target][column] / &matrix[pivot][column];
    for index in 0..matrix[pivot].len() {
        if !matrix[pivot][index].is_zero() {
            matrix[target][index] = &matrix[target][index] - &ratio * &matrix[pivot][index];
        }
    }
    matrix[target][column] = Num::from(0);
}

/// Makes the square part upper triangular and returns its determinant.
fn triangulate(matrix: &mut Matrix) -> Num {
    let mut determinant = Num::from(1);
    for column in 0..matrix.len() {
        let weight = |row: &usize| match &matrix[*row][column] {
            Num::Float(value) => value.abs(),
            entry if matches!(entry, Num::Ball(_)) && entry.sign().is_none() => 0.0,
            _ => 1.0,
        };
        let candidates = (column..matrix.len()).rev().filter(|row| !matrix[*row][column].is_zero());
        let Some(pivot) = candidates.max_by(|a, b| weight(a).total_cmp(&weight(b))) else { return Num::from(0) };
        matrix.swap(pivot, column);
        determinant = determinant * &matrix[column][column] * Num::from(if pivot == column { 1 } else { -1 });
        (column + 1..matrix.len()).for_each(|row| clear(matrix, column, column, row));
    }
    determinant
}

pub fn determinant(mut matrix: Matrix) -> Num {
    if matrix.iter().flatten().any(Num::is_undefined) { Num::Undefined } else { triangulate(&mut matrix) }
}

/// `X` with `matrix·X = right`; `None` if the matrix is singular.
pub fn solve(matrix: &Matrix, right: &Matrix) -> Option<Matrix> {
    let size = matrix.len();
    let mut joined: Matrix = matrix.iter().zip(right).map(|(a, b)| [&a[..], b].concat()).collect();
    triangulate(&mut joined);
    if (0..size).any(|index| joined[index][index].is_zero()) {
        return None;
    }
    for column in (0..size).rev() {
        (0..column).for_each(|row| clear(&mut joined, column, column, row));
    }
    Some(
        joined
            .iter()
            .enumerate()
            .map(|(index, row)| row[size..].iter().map(|entry| entry / &row[index]).collect())
            .collect(),
    )
}

/// The vector that a singular matrix sends to zero, scaled so that entry `free` is 1.
pub fn null_vector(matrix: &Matrix, free: usize) -> Option<Vec<Num>> {
    let rest: Vec<usize> = (0..matrix.len()).filter(|index| *index != free).collect();
    let solution = solve(&submatrix(matrix, &rest, &rest), &submatrix(matrix, &rest, &[free]))?;
    let mut vector: Vec<Num> = solution.iter().map(|row| -&row[0]).collect();
    vector.insert(free, Num::from(1));
    Some(vector)
}

/// The product of two polynomials, given by their coefficients.
pub fn convolve(a: &[Num], b: &[Num]) -> Vec<Num> {
    let coefficient = |k: usize| (0..a.len()).filter(|i| *i <= k && k - i < b.len()).map(|i| &a[i] * &b[k - i]).sum();
    (0..a.len() + b.len() - 1).map(coefficient).collect()
}

/// The characteristic polynomial by Berkowitz's method, which never divides.
fn berkowitz(matrix: &Matrix) -> Vec<Num> {
    let mut descending = vec![Num::from(1)];
    for (last, row) in matrix.iter().enumerate() {
        let mut column: Vec<Num> = matrix[..last].iter().map(|above| above[last].clone()).collect();
        let mut toeplitz = vec![Num::from(1), -&row[last]];
        for _ in 0..last {
            toeplitz.push(-dot(row, &column));
            column = matrix[..last].iter().map(|above| dot(above, &column)).collect();
        }
        descending = convolve(&toeplitz, &descending);
        descending.truncate(last + 2);
    }
    descending.reverse();
    descending
}

pub fn diagonal_blocks(matrix: &Matrix) -> impl Iterator<Item = Matrix> {
    blocks(matrix.len(), |row, column| matrix[row][column].is_zero())
        .into_iter()
        .map(|block| submatrix(matrix, &block, &block))
}

/// The coefficients of `det(xI − matrix)`, constant first.
pub fn charpoly(matrix: &Matrix) -> Vec<Num> {
    diagonal_blocks(matrix).fold(vec![Num::from(1)], |product, block| convolve(&product, &berkowitz(&block)))
}

/// Divides by `x − root`: the quotient's coefficients, and the polynomial's value at `root`.
pub fn deflate(coefficients: &[Num], root: &Num) -> (Vec<Num>, Num) {
    let mut carried: Vec<Num> = Vec::with_capacity(coefficients.len());
    for coefficient in coefficients.iter().rev() {
        carried.push(carried.last().map_or_else(|| coefficient.clone(), |last| last * root + coefficient));
    }
    let value = carried.pop().unwrap_or_else(|| Num::from(0));
    carried.reverse();
    (carried, value)
}

/// Whether the division leaves a remainder.
pub fn leaves_remainder(dividend: &[Num], divisor: &[Num]) -> Option<bool> {
    let (mut rest, (leading, lower)) = (dividend.to_vec(), divisor.split_last()?);
    while rest.len() > lower.len() {
        let ratio = rest.pop()? / leading;
        let start = rest.len() - lower.len();
        rest[start..].iter_mut().zip(lower).for_each(|(entry, part)| *entry = &*entry - &ratio * part);
    }
    Some(rest.iter().map(|entry| entry.differs(&Num::from(0))).collect::<Option<Vec<_>>>()?.contains(&true))
}
