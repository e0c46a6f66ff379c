//! The Jacobian, and the next-generation matrices.

use super::Checker;
use super::formulas::Reference;
use super::scene::Candidate;
use super::setting::Setting;
use crate::algebra::{Frac, Num, Outcome};
use crate::derive::matrix;
use crate::numeric::{Tape, linear};
use crate::paper::{Claim, Matrix};
use crate::syntax::Expr;

/// The rows and columns of these states, at the claim's point if it has one.
pub fn jacobian(setting: &Setting, states: &[usize]) -> Outcome<matrix::Matrix> {
    let derivation = setting.derivation;
    let whole = setting.point.as_ref().map_or_else(|| derivation.jacobian(), |point| derivation.jacobian_at(point))?;
    matrix::map(&matrix::submatrix(whole, states, states), |entry| setting.settle(entry))
}

/// The same, in the form that reads best.
pub fn compact_jacobian(setting: &Setting, states: &[usize]) -> Outcome<matrix::Matrix> {
    match setting.point.as_ref().filter(|_| setting.dependents.is_empty()) {
        Some(point) => Ok(matrix::submatrix(&setting.derivation.compact_jacobian(point)?, states, states)),
        None => jacobian(setting, states),
    }
}

pub struct Jacobian<'a, 'm> {
    pub checker: &'a Checker<'m>,
    pub states: Vec<usize>,
}

impl Reference for Jacobian<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        Some(linear::submatrix(&self.checker.dynamics.jacobian(&candidate.values), &self.states, &self.states).concat())
    }

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>> {
        Ok(jacobian(setting, &self.states)?.concat())
    }

    /// The terms of an entry often read better apart than over one denominator.
    fn formulas(&self, setting: &Setting) -> Outcome<Vec<Expr>> {
        let (writer, model, symbolic) = (setting.writer(), self.checker.model, &setting.derivation.symbolic);
        let mut formulas = Vec::new();
        for (slot, value) in compact_jacobian(setting, &self.states)?.iter().flatten().enumerate() {
            let (row, column) = (self.states[slot / self.states.len()], self.states[slot % self.states.len()]);
            let mut whole = writer.formula(value);
            if whole.size() > 4 {
                let mut terms = Vec::new();
                for flow in model.flows(&model.odes[row]) {
                    let flow = symbolic.lower(&flow.coefficient.times(&flow.carrier))?;
                    let slope = setting.settle(&symbolic.derivative(&flow, model.states.start + column)?)?;
                    terms.extend(
                        Some(slope)
                            .filter(|slope| !slope.is_zero())
                            .iter()
                            .flat_map(|slope| writer.formula(slope).terms()),
                    );
                }
                let apart = Expr::chain(crate::syntax::Head::Sum, terms);
                whole = if apart.size() < whole.size() { apart } else { whole };
            }
            formulas.push(whole);
        }
        Ok(formulas)
    }
}

/// `F`, `V`, `V⁻¹` or `FV⁻¹`, for the model's own new infections or for another `F`.
pub struct NextGeneration<'a, 'm> {
    checker: &'a Checker<'m>,
    which: Matrix,
    other: Option<(Vec<Vec<Expr>>, Tape)>,
}

impl<'a, 'm> NextGeneration<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &Claim) -> Self {
        let other = claim.subject.as_ref().map(|f| (f.rows(), Tape::new(checker.model, &f.rows().concat())));
        Self { checker, which: claim.matrix, other }
    }
}

impl Reference for NextGeneration<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let dynamics = &self.checker.dynamics;
        let (mut f, mut v) = dynamics.next_generation(&dynamics.jacobian(&candidate.values), &candidate.values);
        if let Some((_, tape)) = &self.other {
            for ((gain, loss), other) in
                f.iter_mut().flatten().zip(v.iter_mut().flatten()).zip(tape.evaluate(&candidate.values))
            {
                (*loss, *gain) = (&*loss - &*gain + &other, other);
            }
        }
        let inverse = || linear::solve(&v, &linear::identity(v.len()));
        Some(match self.which {
            Matrix::F => f.concat(),
            Matrix::V => v.concat(),
            Matrix::VInverse => inverse()?.concat(),
            Matrix::K => linear::product(&f, &inverse()?).concat(),
        })
    }

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>> {
        let (derivation, point) = (setting.derivation, setting.point()?);
        let (mut f, mut v) = derivation.next_generation(point)?;
        if let Some((rows, _)) = &self.other {
            f = rows
                .iter()
                .map(|row| row.iter().map(|entry| setting.lower(entry)).collect())
                .collect::<Outcome<_>>()?;
            v = matrix::difference(&f, &derivation.infected_block(point)?)?;
        }
        let inverse = || matrix::solve(&v, &matrix::unit_columns(&v, &(0..v.len()).collect::<Vec<_>>()));
        let chosen = match self.which {
            Matrix::F => f,
            Matrix::V => v,
            Matrix::VInverse => inverse()?,
            Matrix::K => matrix::product(&f, &inverse()?)?,
        };
        chosen.iter().flatten().map(|entry| setting.settle(entry)).collect()
    }
}
