//! The next-generation matrices.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::derive::matrix;
use crate::numeric::{Tape, linear};
use crate::paper::{Claim, Matrix};
use crate::syntax::Expr;

/// `F`, `V`, `V⁻¹` or `FV⁻¹`, for the model's own new infections or for another `F`.
pub struct NextGeneration<'a, 'm> {
    context: &'a Context<'m>,
    which: Matrix,
    other: Option<(Vec<Vec<Expr>>, Tape)>,
}

impl<'a, 'm> NextGeneration<'a, 'm> {
    pub fn new(context: &'a Context<'m>, claim: &Claim) -> Self {
        let other = claim.subject.as_ref().map(|f| (f.rows(), Tape::new(context.model, &f.rows().concat())));
        Self { context, which: claim.matrix, other }
    }
}

impl Reference for NextGeneration<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let dynamics = &self.context.dynamics;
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

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        let (derivation, point) = (hypotheses.derivation, hypotheses.point()?);
        let (mut f, mut v) = derivation.next_generation(point)?;
        if let Some((rows, _)) = &self.other {
            f = rows
                .iter()
                .map(|row| row.iter().map(|entry| hypotheses.lower(entry)).collect())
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
        chosen.iter().flatten().map(|entry| hypotheses.settle(entry)).collect()
    }
}
