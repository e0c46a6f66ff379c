//! Sensitivity indices.

use super::formulas::Reference;
use crate::algebra::{Frac, Num, Obstacle, Outcome, Var};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::numeric::{Recorder, Tape};
use crate::paper::Claim;
use crate::syntax::{Expr, Head};

/// The normalised index `(∂Q/∂p)·p/Q`.
pub struct Sensitivity {
    quantity: Expr,
    parameter: Var,
    /// `Q` and `∂Q/∂p`.
    tape: Tape,
}

impl Sensitivity {
    pub fn new(context: &Context, claim: &Claim) -> Outcome<Self> {
        let (quantity, parameter) =
            claim.subject.clone().zip(claim.parameter).ok_or_else(|| Obstacle::because("no quantity is named"))?;
        let mut recorder = Recorder::new(context.model);
        let node = recorder.formula(&quantity);
        let slope = recorder.partials(&[node], parameter)[0];
        Ok(Self { quantity, parameter, tape: recorder.finish(vec![node, slope]) })
    }
}

impl Reference for Sensitivity {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let both = self.tape.evaluate(&candidate.values);
        Some(vec![&both[1] * &candidate.values[self.parameter] / &both[0]])
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        let symbolic = &hypotheses.derivation.symbolic;
        Ok(vec![hypotheses.settle(&symbolic.elasticity(&symbolic.lower(&self.quantity)?, self.parameter)?)?])
    }

    /// The index of a product is the sum of its factors' indices, which is often shorter.
    fn formulas(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Expr>> {
        let (symbolic, writer, mut terms) = (&hypotheses.derivation.symbolic, hypotheses.writer(), Vec::new());
        for (part, power) in symbolic.lower(&self.quantity)?.factored()?.parts() {
            let index = hypotheses.settle(&symbolic.elasticity(&part, self.parameter)?.scaled(power))?;
            terms.extend(
                Some(index).filter(|index| !index.is_zero()).iter().flat_map(|index| writer.formula(index).terms()),
            );
        }
        let (whole, apart) = (writer.formula(&self.symbolic(hypotheses)?[0]), Expr::chain(Head::Sum, terms));
        Ok(vec![if apart.size() < whole.size() { apart } else { whole }])
    }
}
