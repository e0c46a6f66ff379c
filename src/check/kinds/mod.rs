//! The kinds of claim, a file each, and which one a claim goes to.
//!
//! A kind implements `ClaimCheck`. Most do so through `Formulas`, which needs the true values of a list of formulas, or
//! through `Conditional`, which needs the property that a printed condition is said to describe.

mod bifurcation;
mod bound;
mod charpoly;
mod coefficients;
mod conditional;
mod contract;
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
mod lyapunov;
mod next_generation;
mod ode;
mod r0;
mod rounded;
mod routh_hurwitz;
mod sensitivity;
mod stability;

pub use contract::ClaimCheck;

use super::context::Context;
use super::judge::{Evidence, Judge};
use super::sampling::SampleSpace;
use super::verdict::Decision;
use crate::algebra::{Obstacle, Outcome};
use crate::paper::{At, Claim, Kind};
use formulas::{Formulas, Reference};
use rounded::Rounded;

/// The decision on a claim that is not sampled itself: one that is out of reach, or that comes down to other claims.
pub fn decided_apart(judge: &dyn Judge, claim: &Claim, evidence: Evidence) -> Option<Decision> {
    if judge.context().model.time.is_some() {
        return Some(Decision::undecided("the model depends on time, so it can only be simulated"));
    }
    matches!(claim.kind, Kind::Positivity | Kind::Invariant).then(|| invariant::decide(judge, claim, evidence))
}

/// The fair readings of a claim whose kind may presume more than the claim says.
pub fn own_readings(judge: &dyn Judge, claim: &Claim) -> Option<Outcome<Vec<Claim>>> {
    (claim.kind == Kind::Lyapunov && claim.at == Some(At::DiseaseFree)).then(|| {
        let presumed = judge.context().derive(|derivation| lyapunov::presumptions(claim, derivation))?;
        Ok(vec![Claim { given: [claim.given.clone(), presumed].concat(), ..claim.clone() }])
    })
}

pub fn check_for<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let context = space.context;
    Ok(match claim.kind {
        Kind::Identity => Box::new(identity::Identity::new(context, claim)),
        Kind::Charpoly => Box::new(charpoly::Charpoly::new(context, claim)),
        Kind::Eigenvalues => Box::new(eigenvalues::Eigenvalues::new(context, claim)),
        Kind::R0 => Box::new(r0::R0::new(context, claim)),
        Kind::Stability if claim.global && !claim.unstable => global_stability::check(space, claim)?,
        Kind::Stability => stability::check(space, claim)?,
        Kind::Existence => existence::check(space, claim),
        Kind::Bifurcation => bifurcation::check(space, claim)?,
        Kind::Inequality | Kind::Implication | Kind::Equivalence => implication::check(space, claim),
        Kind::RouthHurwitz => routh_hurwitz::check(space, claim)?,
        Kind::Extinction => extinction::check(space, claim)?,
        Kind::Bound | Kind::Limit | Kind::Solution => Box::new(bound::LinearBound::new(space, claim)?),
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
