//! Partial derivatives of formulas that a reading supplies, as the true values of a claim.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Outcome, Var};
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::numeric::{Recorder, Tape};
use crate::paper::Model;
use crate::syntax::Expr;

/// One row for each function, and one column for each variable.
pub struct Slopes {
    functions: Vec<Expr>,
    variables: Vec<Var>,
    tape: Tape,
}

impl Slopes {
    pub fn new(model: &Model, functions: Vec<Expr>, variables: Vec<Var>) -> Self {
        let mut recorder = Recorder::new(model);
        let nodes: Vec<_> = functions.iter().map(|function| recorder.formula(function)).collect();
        let columns: Vec<_> = variables.iter().map(|var| recorder.partials(&nodes, *var)).collect();
        let tape =
            recorder.finish((0..nodes.len()).flat_map(|row| columns.iter().map(move |column| column[row])).collect());
        Self { functions, variables, tape }
    }

    pub fn at(&self, values: &[Num]) -> Vec<Num> {
        self.tape.evaluate(values)
    }

    /// With each `x*`, which stood for a state that is held fixed, as that state again.
    pub fn unsettled(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        let (derivation, mut slopes) = (hypotheses.derivation, Vec::new());
        let held = Vec::from_iter(
            derivation.model.stars.iter().enumerate().map(|(state, star)| (*star, derivation.state(state))),
        );
        for function in &self.functions {
            let function = derivation.symbolic.lower(function)?;
            for var in &self.variables {
                slopes.push(
                    derivation.symbolic.substitute_all(&derivation.symbolic.derivative(&function, *var)?, &held)?,
                );
            }
        }
        Ok(slopes)
    }
}

impl Reference for Slopes {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        Some(self.at(&candidate.values))
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        self.unsettled(hypotheses)?.iter().map(|slope| hypotheses.settle(slope)).collect()
    }
}
