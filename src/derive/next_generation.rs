//! The next-generation matrices and the basic reproduction number.

use super::atom::Kind;
use super::matrix::{self, Matrix};
use super::stability::{is_metzler, metzler_conditions};
use super::{Derivation, Point};
use crate::algebra::{Frac, Logic, Obstacle, Outcome};
use crate::paper::At;

impl Derivation<'_> {
    /// The Jacobian of the infected states, `F − V`.
    pub fn infected_block(&self, point: &Point) -> Outcome<Matrix> {
        Ok(matrix::submatrix(self.jacobian_at(point)?, &self.model.infected, &self.model.infected))
    }

    /// `F` and `V`.
    pub fn next_generation(&self, point: &Point) -> Outcome<(Matrix, Matrix)> {
        let infections =
            self.model.new_infections.iter().map(|term| self.symbolic.lower(term)).collect::<Outcome<Vec<_>>>()?;
        let f = matrix::map(&self.gradients(&infections, &self.model.infected)?, |entry| self.at(point, entry))?;
        let v = matrix::difference(&f, &self.infected_block(point)?)?;
        Ok((f, v))
    }

    /// Whether `F` and `V` are proved to meet the hypotheses of the next-generation theorem: `F` has no
    /// negative entry, and `V` is a non-singular M-matrix.
    pub fn is_regular_splitting(&self, f: &Matrix, v: &Matrix) -> Outcome<bool> {
        let decay = matrix::map(v, |entry| Ok(entry.neg()))?;
        Ok(f.iter().flatten().all(|entry| self.domain.shows(&Logic::non_negative(entry)))
            && is_metzler(&decay, &self.domain)
            && metzler_conditions(&decay, &self.domain)?.is_empty())
    }

    /// Whether the model's own `F` and `V` do at this point.
    pub fn has_regular_splitting_at(&self, point: &Point) -> Outcome<bool> {
        let is_regular = || self.next_generation(point).and_then(|(f, v)| self.is_regular_splitting(&f, &v));
        self.cached(&point.is_regular, is_regular).copied()
    }

    /// The same at the disease-free state.
    pub fn has_regular_splitting(&self) -> Outcome<bool> {
        self.has_regular_splitting_at(&self.points(&At::DiseaseFree)?[0])
    }

    /// Functions that are all positive exactly when R0 < 1, and of which one is negative exactly when R0 > 1.
    /// By the next-generation theorem, R0 < 1 exactly when `F − V` is stable.
    pub fn threshold<'a>(&self, point: &'a Point) -> Outcome<&'a Vec<Frac>> {
        self.cached(&point.threshold, || {
            let blocks = matrix::diagonal_blocks(&self.infected_block(point)?);

            Ok(blocks
                .iter()
                .map(|block| metzler_conditions(block, &self.domain))
                .collect::<Outcome<Vec<_>>>()?
                .concat())
        })
    }

    /// How many groups of infected states can each keep up an infection without the others.
    pub fn strains(&self, point: &Point) -> Outcome<usize> {
        let decays = |block: &&Matrix| block.len() == 1 && self.domain.sign(&block[0][0]) == Some(-1);
        Ok(matrix::diagonal_blocks(&self.infected_block(point)?).iter().filter(|block| !decays(block)).count())
    }

    /// The largest real root of a monic polynomial whose roots include the spectral radius.
    fn largest_root(&self, monic: &[Frac]) -> Outcome<Frac> {
        let degree = monic.len() - 1;
        match monic {
            [constant, _] => Ok(constant.neg()),
            [constant, middle @ .., _] if middle.iter().all(Frac::is_zero) => {
                self.symbolic.apply(Kind::Root(degree as i64), &constant.neg())
            }
            [constant, linear, _] => {
                let root = self.symbolic.apply(Kind::Root(2), &linear.pow(2)?.sub(&constant.scaled(4))?)?;
                root.sub(linear)?.div(&root.like(2))
            }
            _ => Err(Obstacle::because(format!("R0 is the largest root of a polynomial of degree {degree}"))),
        }
    }

    /// `FV⁻¹` on the states that new infections enter, which has the same non-zero eigenvalues.
    pub fn small_next_generation(&self, point: &Point) -> Outcome<Matrix> {
        let (f, v) = self.next_generation(point)?;
        let entered: Vec<usize> = (0..f.len()).filter(|row| f[*row].iter().any(|entry| !entry.is_zero())).collect();
        let lifetimes = matrix::solve(&v, &matrix::unit_columns(&v, &entered))?;
        matrix::product(&entered.iter().map(|row| f[*row].clone()).collect(), &lifetimes)
    }

    /// R0 is the largest of these. The spectral radius of a non-negative matrix is an eigenvalue (Perron–Frobenius).
    pub fn reproduction_numbers<'a>(&self, point: &'a Point) -> Outcome<&'a Vec<Frac>> {
        self.cached(&point.reproduction, || {
            let (var, mut numbers) = (self.symbolic.eigenvalue(), Vec::new());
            for block in matrix::diagonal_blocks(&self.small_next_generation(point)?) {
                if let [only] = &block[..] {
                    numbers.push(only[0].clone());
                    continue;
                }
                for (monic, _) in matrix::monic_factors(&matrix::charpoly(&block, var)?, var)? {
                    numbers.push(self.largest_root(&monic)?);
                }
            }
            numbers.retain(|number| !number.is_zero() && self.domain.sign(number) != Some(-1));
            Ok(if numbers.is_empty() { vec![self.symbolic.constant(0)] } else { numbers })
        })
    }

    pub fn r0(&self, point: &Point) -> Outcome<Frac> {
        let numbers = self.reproduction_numbers(point)?;
        numbers[1..].iter().try_fold(numbers[0].clone(), |largest, next| self.symbolic.max(&largest, next))
    }
}
