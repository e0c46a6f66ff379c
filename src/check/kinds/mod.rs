//! The kinds of claim, a file each, and which one a claim goes to.
//!
//! A kind implements `ClaimCheck`. Most do so through `Formulas`, which needs the true values of a list of formulas, or
//! through `Conditional`, which needs the property that a printed condition is said to describe.

mod attraction;
mod bifurcation;
mod bound;
mod charpoly;
mod coefficients;
mod conditional;
mod contract;
mod control;
mod derivative;
mod eigenvalues;
mod equilibrium;
mod existence;
mod extinction;
mod formulas;
mod global_stability;
mod identity;
mod implication;
pub mod invariant;
mod jacobian;
mod limit;
mod lyapunov;
mod memory;
mod memory_stability;
mod next_generation;
mod ode;
mod optimal_control;
mod r0;
mod rounded;
mod routh_hurwitz;
mod sensitivity;
mod slopes;
mod solutions;
mod stability;

pub use contract::ClaimCheck;

use super::context::Context;
use super::judge::{Evidence, Judge};
use super::sampling::SampleSpace;
use super::verdict::Decision;
use crate::algebra::{Obstacle, Outcome};
use crate::paper::{At, Claim, Kind};
use crate::syntax::Op;
use formulas::{Formulas, Reference};
use rounded::Rounded;

/// The decision on a claim that is not sampled itself: one that is out of reach, or that comes down to other claims.
pub fn decided_apart(judge: &dyn Judge, claim: &Claim, evidence: Evidence) -> Option<Decision> {
    if judge.context().model.time.is_some() {
        return Some(Decision::undecided("the model depends on time, so it can only be simulated"));
    }
    if let Some(obstacle) = memory::obstacle(judge.context(), claim) {
        return Some(Decision::undecided(obstacle));
    }
    matches!(claim.kind, Kind::Positivity | Kind::Invariant).then(|| invariant::decide(judge, claim, evidence))
}

/// The fair readings of a claim whose kind may presume more than the claim says.
pub fn own_readings(judge: &dyn Judge, claim: &Claim) -> Option<Outcome<Vec<Claim>>> {
    let context = judge.context();
    if let Some(obstacle) = memory::obstacle(context, claim) {
        return Some(Err(obstacle));
    }
    let presuming = |more: Vec<_>| {
        let in_region = claim.at == Some(At::DiseaseFree);
        let region =
            in_region.then(|| context.derive(|derivation| lyapunov::presumptions(claim, derivation))).transpose()?;
        Ok(vec![Claim { given: [claim.given.clone(), region.unwrap_or_default(), more].concat(), ..claim.clone() }])
    };
    match claim.kind {
        Kind::Lyapunov => Some(presuming(Vec::new())),
        Kind::Derivative if claim.relation != Op::Equal => Some(presuming(derivative::open_weights(claim))),
        Kind::Jacobian if context.model.has_delays() => Some(memory::jacobians(context.model, claim)),
        kind => kind.is_of_control().then(|| control::readings(context, claim)),
    }
}

pub fn check_for<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let context = space.context;
    Ok(match claim.kind {
        Kind::Identity => Box::new(identity::Identity::new(context, claim)),
        Kind::Charpoly => Box::new(charpoly::Charpoly::new(context, claim)),
        Kind::Eigenvalues => Box::new(eigenvalues::Eigenvalues::new(context, claim)),
        Kind::R0 => Box::new(r0::R0::new(context, claim)),
        Kind::Stability if context.model.memory().is_some() => memory_stability::check(space, claim)?,
        Kind::Stability if claim.global && !claim.unstable => global_stability::check(space, claim)?,
        Kind::Stability if claim.at == Some(At::Endemic) && !claim.unstable => {
            global_stability::local_check(space, claim)?
        }
        Kind::Stability => stability::check(space, claim)?,
        Kind::Existence => existence::check(space, claim),
        Kind::Bifurcation => bifurcation::check(space, claim)?,
        Kind::Inequality | Kind::Implication | Kind::Equivalence => implication::check(space, claim),
        Kind::RouthHurwitz => routh_hurwitz::check(space, claim)?,
        Kind::Extinction => extinction::check(space, claim)?,
        Kind::Limit => Box::new(limit::Limit::new(space, claim)?),
        Kind::Derivative => Box::new(derivative::Derivative::new(space, claim)?),
        kind if kind.is_of_control() => control::check(context, claim)?,
        Kind::Bound | Kind::Solution => Box::new(bound::LinearBound::new(space, claim)?),
        Kind::Lyapunov => Box::new(lyapunov::Lyapunov::new(space, claim)?),
        Kind::Equilibrium if claim.at.is_none() => Box::new(equilibrium::Residuals::new(context, claim)),
        _ => Box::new(Formulas::new(context, claim, reference(context, claim)?)),
    })
}

/// The true values of a claim's formulas, for the kinds that are plain lists of formulas.
fn reference<'a>(context: &'a Context, claim: &Claim) -> Outcome<Box<dyn Reference + 'a>> {
    Ok(match claim.kind {
        Kind::Ode => Box::new(ode::Stated::new(context, context.model.odes[claim.states[0]].clone())),
        Kind::Equilibrium => Box::new(equilibrium::Coordinates(claim.states.clone())),
        Kind::Jacobian if let Some(equations) = &claim.subject => {
            let variables = claim.states.iter().map(|state| context.model.states.start + state).collect();
            Box::new(slopes::Slopes::new(context.model, equations.children().cloned().collect(), variables))
        }
        Kind::Jacobian => Box::new(jacobian::Jacobian { context, states: claim.states.clone() }),
        Kind::NextGeneration => Box::new(next_generation::NextGeneration::new(context, claim)),
        Kind::Coefficients => Box::new(coefficients::Coefficients::new(context, claim)),
        Kind::Sensitivity => Box::new(sensitivity::Sensitivity::new(context, claim)?),
        _ => return Err(Obstacle::because("this kind of claim has no list of values")),
    })
}

/// The check of a claim that prints numbers.
pub fn rounded<'s, 'a, 'm>(space: &'s SampleSpace<'a, 'm>, claim: &'s Claim) -> Rounded<'s, 'a, 'm> {
    Rounded { space, claim, reference: reference(space.context, claim).ok() }
}
