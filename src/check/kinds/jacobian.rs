//! The Jacobian, or a block of it.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::numeric::linear;
use crate::syntax::Expr;

pub struct Jacobian<'a, 'm> {
    pub context: &'a Context<'m>,
    pub states: Vec<usize>,
}

impl Reference for Jacobian<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        Some(linear::submatrix(&self.context.dynamics.jacobian(&candidate.values), &self.states, &self.states).concat())
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        Ok(hypotheses.jacobian(&self.states)?.concat())
    }

    /// The terms of an entry often read better apart than over one denominator.
    fn formulas(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Expr>> {
        if hypotheses.is_unsolved() {
            hypotheses.point()?;
        }
        let (writer, model, symbolic) = (hypotheses.writer(), self.context.model, &hypotheses.derivation.symbolic);
        let (mut formulas, entries) = (Vec::new(), hypotheses.compact_jacobian(&self.states)?);
        hypotheses.readable(entries.iter().flatten())?;
        for (slot, value) in entries.iter().flatten().enumerate() {
            let (row, column) = (self.states[slot / self.states.len()], self.states[slot % self.states.len()]);
            let mut whole = writer.formula(value);
            if whole.size() > 4 {
                let mut terms = Vec::new();
                for flow in model.flows(&model.odes[row]) {
                    let flow = symbolic.lower(&flow.coefficient.times(&flow.carrier))?;
                    let slope = hypotheses.settle(&symbolic.derivative(&flow, model.states.start + column)?)?;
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
