//! Findings about the model itself, whatever the paper claims.

use super::{Checker, Counterexample};
use crate::syntax::Expr;

#[derive(Clone, Debug)]
pub enum Remark {
    /// A flow that leaves a state, enters none, and is no declared death.
    Leak {
        state: String,
        flow: Expr,
    },
    /// A state whose rate is negative somewhere that the state is zero.
    Negative {
        state: String,
        counterexample: Box<Counterexample>,
    },
    Unused {
        parameter: String,
    },
}

impl Checker<'_> {
    pub fn remarks(&self) -> Vec<Remark> {
        let (model, mut remarks) = (self.model, Vec::new());
        let name = |state: usize| model.state_names()[state].clone();
        if let Some(deaths) = &model.deaths {
            let leaks = self.derive(|d| {
                Ok(d.leaks(deaths)?.iter().map(|(state, flow)| (*state, d.writer().formula(flow))).collect::<Vec<_>>())
            });
            remarks.extend(leaks.into_iter().flatten().map(|(state, flow)| Remark::Leak { state: name(state), flow }));
        }
        let doubtful = self.derive(|derivation| Ok(derivation.unguarded_states()));
        for state in doubtful.unwrap_or_else(|_| (0..model.states.len()).collect()) {
            let found = self
                .decide(&self.stays_non_negative(state))
                .counterexample
                .filter(|found| found.mismatches.iter().all(|m| m.printed != "undefined"));
            remarks.extend(found.map(|found| Remark::Negative { state: name(state), counterexample: Box::new(found) }));
        }
        let start = model.values.iter().map(|(_, formula)| formula);
        let used: Vec<usize> =
            model.odes.iter().chain(&model.conserved).chain(start).flat_map(|formula| model.uses(formula)).collect();
        let unused = model.parameters.clone().filter(|var| !used.contains(var));
        remarks.extend(unused.map(|var| Remark::Unused { parameter: model.variables[var].clone() }));
        remarks
    }
}
