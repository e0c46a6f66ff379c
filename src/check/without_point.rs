//! Claims about a point that the model lacks, or that cannot be derived.

use super::judge::{Evidence, Judge};
use super::verdict::{Decision, Mismatch, Verdict};
use crate::algebra::Obstacle;
use crate::derive::Derivation;
use crate::paper::{At, Claim, Kind, Sense};
use crate::syntax::{Expr, Op};

/// A condition for an equilibrium that the model never has is right only if it never holds.
fn where_there_is_none(judge: &dyn Judge, claim: &Claim, at: &At, evidence: Evidence) -> Option<Decision> {
    let model = judge.context().model;
    let general = |derivation: &Derivation| {
        let factors = derivation.lacks(at).ok_or(Obstacle::OverBudget)?;
        Ok(factors
            .iter()
            .map(|factor| derivation.writer().formula(factor).compared(Op::Unequal, &Expr::number(0)))
            .collect::<Vec<_>>())
    };
    let given = [claim.given.clone(), judge.context().derive(general).ok()?].concat();
    let premise = Some(claim.printed[0].clone())
        .filter(|premise| model.uses(premise).iter().all(|var| model.parameters.contains(var)))?;
    let subject = Some(if claim.sense == Sense::OnlyIf { Expr::truth(false) } else { premise });
    let mut decision = judge.judge(
        &Claim { given, subject, ..Claim::new(Kind::Implication, None) }.with_printed(vec![Expr::truth(false)]),
        evidence,
    );
    let absent = format!("{at} is no feasible equilibrium of the model");
    for found in decision.counterexample.iter_mut() {
        (found.mismatches, found.reading) = (Mismatch::only("the condition holds", &absent), claim.clone());
    }
    Some(Decision { detail: if decision.verdict == Verdict::Verified { absent } else { decision.detail }, ..decision })
}

/// Where the claim's point cannot be derived: a statement that holds at every point holds there too, and a full
/// list of coordinates can be put into the equations.
pub fn without_point(judge: &dyn Judge, claim: &Claim, evidence: Evidence) -> Option<Decision> {
    let model = judge.context().model;
    let at = claim.at.as_ref().filter(|_| !claim.numeric)?;
    if claim.kind == Kind::Existence {
        return where_there_is_none(judge, claim, at, evidence);
    }
    let plain = |name: &str| {
        model.decorated_state(name).filter(|(_, healthy)| !healthy).map(|(state, _)| model.state_names()[state].clone())
    };
    let anywhere =
        Claim { at: None, ..claim.with_printed(claim.printed.iter().map(|formula| formula.renamed(&plain)).collect()) };
    let closed = anywhere.printed.len() == model.states.len()
        && !anywhere.printed.iter().any(|formula| model.uses_states(formula));
    match claim.kind {
        Kind::Equilibrium if closed && claim.at == Some(At::Endemic) => Some(judge.judge(&anywhere, evidence)),
        Kind::Jacobian | Kind::Charpoly | Kind::Identity | Kind::Inequality => {
            Some(judge.judge(&anywhere, Evidence::Omitted)).filter(|d| d.verdict == Verdict::Verified)
        }
        _ => None,
    }
}
