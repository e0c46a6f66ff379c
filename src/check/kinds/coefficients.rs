//! The coefficients of the characteristic polynomial, or of one of its factors.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Obstacle, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::derive::matrix;
use crate::numeric::{Tape, linear};
use crate::paper::Claim;
use crate::syntax::Expr;

/// `a₁ … aₙ` in `λⁿ + a₁λⁿ⁻¹ + … + aₙ`: the whole polynomial, or the factor that the reading names.
pub struct Coefficients<'a, 'm> {
    context: &'a Context<'m>,
    factor: Option<(Expr, Tape)>,
}

impl<'a, 'm> Coefficients<'a, 'm> {
    pub fn new(context: &'a Context<'m>, claim: &Claim) -> Self {
        Self {
            context,
            factor: claim.subject.as_ref().map(|list| (list.clone(), Tape::new(context.model, list.children()))),
        }
    }
}

impl Reference for Coefficients<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let whole = linear::charpoly(&self.context.dynamics.jacobian(&candidate.values));
        let Some((_, tape)) = &self.factor else { return Some(whole.into_iter().rev().skip(1).collect()) };
        let falling = tape.evaluate(&candidate.values);
        let rising: Vec<Num> = falling.iter().rev().cloned().chain([Num::from(1)]).collect();
        (!linear::leaves_remainder(&whole, &rising)?).then_some(falling)
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        if let Some((list, _)) = &self.factor {
            return list.children().map(|coefficient| hypotheses.lower(coefficient)).collect();
        }
        let (var, states) =
            (hypotheses.derivation.symbolic.eigenvalue(), Vec::from_iter(0..self.context.model.states.len()));
        let whole = matrix::charpoly(&hypotheses.jacobian(&states)?, var)?
            .coefficients(var)?
            .ok_or(Obstacle::DivisionByZero)?;
        Ok(whole.into_iter().rev().skip(1).collect())
    }
}
