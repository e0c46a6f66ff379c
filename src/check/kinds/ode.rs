//! One of the model's equations, printed again.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::numeric::Tape;
use crate::syntax::Expr;

/// A formula of the model's own.
pub struct Stated {
    formula: Expr,
    tape: Tape,
}

impl Stated {
    pub fn new(context: &Context, formula: Expr) -> Self {
        Self { tape: Tape::new(context.model, [&formula]), formula }
    }
}

impl Reference for Stated {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        Some(self.tape.evaluate(&candidate.values))
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        Ok(vec![hypotheses.lower(&self.formula)?])
    }

    fn formulas(&self, _: &Hypotheses) -> Outcome<Vec<Expr>> {
        Ok(vec![self.formula.clone()])
    }
}
