//! The direction of the bifurcation at R0 = 1. The claim is read on the set where R0 = 1.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use crate::algebra::{Logic, Num, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Candidate, Sample, SampleSpace};
use crate::numeric::{Truth, linear};
use crate::paper::Claim;

struct Direction<'a, 'm> {
    context: &'a Context<'m>,
    anchor: usize,
    /// The sign of `a` that is claimed.
    sign: i64,
}

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let anchor = space.context.derive(|derivation| Ok(derivation.bifurcation()?.anchor))?;
    let direction = Direction { context: space.context, anchor, sign: if claim.backward { 1 } else { -1 } };
    Ok(Box::new(Conditional::new(space, claim, claim.sense, direction)))
}

impl Direction<'_, '_> {
    /// `None` unless the Jacobian is singular and the infected block is Metzler, as the theorem needs.
    fn coefficient(&self, sample: &Sample) -> Option<Num> {
        let (dynamics, values, infected) = (&self.context.dynamics, sample.point(), &self.context.model.infected);
        let jacobian = dynamics.jacobian(values);
        let block = linear::submatrix(&jacobian, infected, infected);
        let critical =
            crate::numeric::is_metzler(&block) && (!sample.exact || linear::determinant(block).agrees(&Num::from(0)));
        dynamics.centre_coefficient(&jacobian, values, self.anchor).filter(|_| critical)
    }
}

impl Property for Direction<'_, '_> {
    fn at(&self, sample: &Sample, _: &[Candidate]) -> Standing {
        let a = self.coefficient(sample).filter(|a| !a.is_zero());
        a.map_or(Truth::UNKNOWN, |a| Truth::positive(&(a * Num::from(self.sign)))).into()
    }

    fn describe(&self, sample: &Sample) -> String {
        let a = self.coefficient(sample).unwrap_or(Num::Undefined);
        format!(
            "R₀ = 1 and the centre-manifold coefficient a is {}: the bifurcation is {}",
            a.show(),
            if a.is_positive() { "backward" } else { "forward" }
        )
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let a = hypotheses.settle(&hypotheses.derivation.bifurcation()?.a)?;
        Ok(Bounds::exactly(Logic::positive(&a.scaled(self.sign)), "the centre-manifold coefficient a at R₀ = 1"))
    }
}
