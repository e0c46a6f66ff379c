//! Findings about the model itself, whatever the paper claims.

use super::judge::{Evidence, Judge};
use super::kinds::invariant::stays_non_negative;
use super::verdict::Counterexample;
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

pub fn remarks(judge: &dyn Judge) -> Vec<Remark> {
    let context = judge.context();
    let (model, mut remarks) = (context.model, Vec::new());
    let name = |state: usize| model.state_names()[state].clone();
    if let Some(deaths) = &model.deaths {
        let leaks = context.derive(|d| {
            Ok(d.leaks(deaths)?.iter().map(|(state, flow)| (*state, d.writer().formula(flow))).collect::<Vec<_>>())
        });
        remarks.extend(leaks.into_iter().flatten().map(|(state, flow)| Remark::Leak { state: name(state), flow }));
    }
    let doubtful = context.derive(|derivation| Ok(derivation.unguarded_states()));
    for state in doubtful.unwrap_or_else(|_| (0..model.states.len()).collect()) {
        let found = judge
            .judge(&stays_non_negative(model, state), Evidence::Shown)
            .counterexample
            .filter(|found| found.mismatches.iter().all(|m| m.printed != "undefined"));
        remarks.extend(found.map(|found| Remark::Negative { state: name(state), counterexample: Box::new(found) }));
    }
    let start = model.values.iter().map(|(_, formula)| formula);
    let controlled = model.control.iter().flat_map(|problem| {
        problem.odes.iter().chain([&problem.objective]).chain(&problem.bounds).chain(&problem.discount)
    });
    let used: Vec<usize> = model
        .odes
        .iter()
        .chain(&model.conserved)
        .chain(&model.orders)
        .chain(controlled)
        .chain(start)
        .flat_map(|formula| model.uses(formula))
        .collect();
    let unused = model.parameters.clone().filter(|var| !used.contains(var) && !model.delays.contains(var));
    remarks.extend(unused.map(|var| Remark::Unused { parameter: model.variables[var].clone() }));
    remarks
}
