//! One line in the derivative of a function along solutions: `dV/dt = …`, `≤ …` or `≥ …`.

use super::contract::ClaimCheck;
use super::solutions::with_stars;
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome};
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Agreement, Candidate, RepairFilter, Sample, SampleSpace, Trial, most_favourable};
use crate::check::scope::Scope;
use crate::check::verdict::Mismatch;
use crate::numeric::{Condition, Tape};
use crate::paper::Claim;
use crate::syntax::{Expr, Func, Op};

pub struct Derivative {
    scope: Scope,
    rate: Expr,
    relation: Op,
    printed: Expr,
    /// The printed formula, and the rate.
    tape: Tape,
    holds: Condition,
}

impl Derivative {
    pub fn new(space: &SampleSpace, claim: &Claim) -> Outcome<Self> {
        if space.is_family() || !space.points.iter().all(|point| point.is_equilibrium) {
            return Err(Obstacle::because("the point is not a single equilibrium"));
        }
        let function = claim.subject.clone().ok_or_else(|| Obstacle::because("the function is not given"))?;
        let (model, rate) = (space.context.model, Expr::call(Func::Rate, [function]));
        let printed = claim.printed.first().unwrap_or(&rate).clone();
        let (tape, holds) =
            (Tape::new(model, [&printed, &rate]), Condition::new(model, &rate.compared(claim.relation, &printed)));
        Ok(Self { scope: space.scope.clone(), rate, relation: claim.relation, printed, tape, holds })
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        most_favourable(sample, |candidate| {
            let both = self.tape.evaluate(&candidate.values);
            match Agreement::between(&both[0], &both[1]) {
                _ if both[1].is_undefined() => Trial::UNKNOWN,
                Agreement::Different if self.relation != Op::Equal => Trial::new(self.holds.at(&candidate.values)),
                agreement => Trial::of_values([agreement]),
            }
        })
    }

    /// At a root, the difference has to be a multiple of the root's equation. Its state is called `x*` here, since the
    /// states themselves are free.
    fn vanishes_at_root(&self, hypotheses: &Hypotheses) -> Outcome<bool> {
        let (point, derivation) = (hypotheses.point()?, hypotheses.derivation);
        let (Some((root, equation)), symbolic) = (&point.root, &derivation.symbolic) else { return Ok(false) };
        let star = root.checked_sub(derivation.model.states.start).and_then(|state| derivation.model.stars.get(state));
        let renamed = |value: &Frac| {
            star.map_or(Ok(value.clone()), |star| symbolic.substitute(value, *root, &symbolic.variable(*star)))
        };
        let gap = with_stars(hypotheses, &self.scope, &self.rate.minus(&self.printed))?;
        let coordinates =
            derivation.model.stars.iter().zip(&point.coordinates).map(|(star, value)| Ok((*star, renamed(value)?)));
        let gap = symbolic.substitute_all(&gap, &coordinates.collect::<Outcome<Vec<_>>>()?)?;
        Ok(gap.is_zero() || gap.expanded()?.divide(&renamed(equation)?.numerator().expanded()?)?.is_some())
    }
}

impl ClaimCheck for Derivative {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let both = self.best(sample).map(|(_, candidate)| self.tape.evaluate(&candidate.values));
        both.iter().map(|both| Mismatch::of(0, &both[0], &both[1])).collect()
    }

    fn prove(&self, hypotheses: &Hypotheses, _: &Sample) -> Outcome<Option<String>> {
        let exact = || "its difference from the derivative is exactly zero".to_owned();
        if hypotheses.root().is_some() {
            return Ok(self.vanishes_at_root(hypotheses)?.then(exact));
        }
        let gap = hypotheses.lower(&self.rate.minus(&self.printed))?;
        let excess = gap.scaled(if self.relation == Op::AtLeast { -1 } else { 1 });
        let domain = hypotheses.feasible_domain()?;
        let how = match &hypotheses.point {
            _ if gap.is_zero() || self.relation == Op::Equal => return Ok(hypotheses.is_zero(&gap)?.then(exact)),
            Some(point) if hypotheses.dependents.is_empty() => hypotheses.derivation.falls(&excess, point, domain)?,
            _ => domain.proves(&Logic::non_negative(&excess.neg()))?.then_some("the signs of its factors"),
        };
        Ok(how.map(|how| format!("the difference has the right sign by {how}")))
    }

    fn derived(&self, hypotheses: &Hypotheses, _: &[usize]) -> Outcome<Vec<Expr>> {
        Ok(vec![hypotheses.writer().formula(&hypotheses.derivation.symbolic.lower(&self.rate)?)])
    }

    /// A bound is most often the derivative itself at the edge of the region, which no filter knows; but a repair that
    /// makes it the derivative is right too.
    fn filters(&self, sample: &Sample) -> Vec<RepairFilter> {
        let expected = |candidate: &Candidate| -> Vec<Num> { self.tape.evaluate(&candidate.values).split_off(1) };
        sample.candidates.iter().map(|candidate| RepairFilter::equal(&candidate.values, expected(candidate))).collect()
    }
}

/// A weight that the paper leaves open is positive.
pub fn open_weights(claim: &Claim) -> Vec<Expr> {
    let in_function = |name: &&String| claim.subject.iter().any(|function| function.names().contains(name.as_str()));
    claim
        .symbols
        .iter()
        .filter(in_function)
        .map(|name| Expr::name(name).compared(Op::Greater, &Expr::number(0)))
        .collect()
}
