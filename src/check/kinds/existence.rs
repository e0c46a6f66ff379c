//! Existence and uniqueness of an equilibrium.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Candidate, Sample, SampleSpace};
use crate::numeric::Truth;
use crate::paper::Claim;

struct Existence<'a, 'm> {
    context: &'a Context<'m>,
    unique: bool,
    /// Other branches have the same infected states, and this space does not count them.
    has_rivals: bool,
}

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Box<dyn ClaimCheck + 'a> {
    let all = space
        .hypotheses
        .as_ref()
        .zip(claim.at.as_ref())
        .and_then(|(hypotheses, at)| hypotheses.derivation.points(at).ok())
        .unwrap_or_default();
    let alike = all.iter().filter(|point| space.points.first().is_some_and(|own| own.strict == point.strict)).count();
    let has_rivals = alike > space.points.len() || space.is_family();
    Box::new(Conditional::new(
        space,
        claim,
        claim.sense,
        Existence { context: space.context, unique: claim.unique, has_rivals },
    ))
}

/// Descartes: a polynomial has one positive root if its coefficients change sign once, and an odd number if the
/// first and last differ in sign.
fn positive_roots(coefficients: &[Frac], unique: bool) -> Outcome<Logic> {
    let (constant, leading) = (&coefficients[0], &coefficients[coefficients.len() - 1]);
    let mut ways = Vec::new();
    for sign in [1, -1] {
        let signed: Vec<Frac> = coefficients.iter().map(|coefficient| coefficient.scaled(sign)).collect();
        let ends = Logic::positive(&leading.scaled(sign)).and(&Logic::negative(&constant.scaled(sign)));
        let one_change = |cut: usize| {
            Logic::All(
                signed
                    .iter()
                    .enumerate()
                    .map(|(i, c)| Logic::non_negative(&c.scaled(if i < cut { -1 } else { 1 })))
                    .collect(),
            )
        };
        ways.push(if unique && signed.len() > 3 {
            ends.and(&Logic::Any((1..signed.len()).map(one_change).collect()))
        } else {
            ends
        });
        if let ([c, b, a], false) = (&signed[..], unique) {
            ways.push(Logic::All(vec![
                Logic::positive(a),
                Logic::negative(b),
                Logic::non_negative(&b.pow(2)?.sub(&a.mul(c)?.scaled(4))?),
            ]));
        }
    }
    Ok(Logic::Any(ways))
}

/// When the hypotheses' point is feasible; with `unique`, when exactly one of its roots is.
pub fn exists(hypotheses: &Hypotheses, unique: bool) -> Outcome<Bounds> {
    let (point, facts, symbolic) = (hypotheses.point()?, hypotheses.point_facts()?, &hypotheses.derivation.symbolic);
    let Some((var, equation)) = hypotheses.root() else {
        return Ok(Bounds::exactly(facts, "the signs of the closed-form coordinates"));
    };
    let equation = hypotheses.settle(equation)?;
    let coefficients = symbolic
        .coefficients(&equation, *var)?
        .filter(|all| all.len() > 1)
        .ok_or_else(|| Obstacle::because("the equilibrium is a root with no closed form"))?;
    let positive_root = Logic::zero(&equation).and(&Logic::positive(&symbolic.variable(*var)));
    let domain = hypotheses.domain()?;
    let all_feasible = point.coordinates.iter().all(|value| {
        hypotheses.settle(value).is_ok_and(|value| {
            value.is_zero() || domain.shows(&positive_root.and(&Logic::non_negative(&value.neg())).negated())
        })
    });
    let method = format!("Descartes' rule of signs for the equation of degree {}", coefficients.len() - 1);
    let Some(sufficient) = all_feasible.then(|| positive_roots(&coefficients, unique)).transpose()? else {
        return Ok(Bounds { sufficient: Logic::truth(false), necessary: facts, method });
    };
    // A quadratic with one positive root has no other, so its ends differ in sign, or it is on a borderline.
    let necessary = match &coefficients[..] {
        [c, b, a] if unique => facts.and(&Logic::Any(vec![
            Logic::non_negative(&a.mul(c)?.neg()),
            Logic::zero(&b.pow(2)?.sub(&a.mul(c)?.scaled(4))?),
        ])),
        _ => facts,
    };
    Ok(Bounds { sufficient, necessary, method })
}

impl Existence<'_, '_> {
    /// A named point need not be an equilibrium.
    fn counts(&self, sample: &Sample, candidate: &Candidate) -> Truth {
        let rests = |rate: &Num| Truth::of(rate.differs(&Num::from(0))).negated();
        let rates = if sample.exact { self.context.dynamics.imbalance(&candidate.values) } else { Vec::new() };
        candidate.feasible.and(Truth::all(rates.iter().map(rests)))
    }
}

impl Property for Existence<'_, '_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        let each: Vec<Truth> = candidates.iter().map(|candidate| self.counts(sample, candidate)).collect();
        let some =
            Truth::any(each.iter().copied()).or(if sample.complete { Truth::certain(false) } else { Truth::UNKNOWN });
        let pairs = (0..each.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let distinct = |i: usize, j: usize| {
            candidates[i].coordinates.iter().zip(&candidates[j].coordinates).any(|(a, b)| a.differs(b) == Some(true))
        };
        let several = Truth::any(pairs.filter(|(i, j)| distinct(*i, *j)).map(|(i, j)| each[i].and(each[j])));
        match self.unique {
            true => Standing { presumed: !sample.complete || self.has_rivals, ..some.and(several.negated()).into() },
            false => some.into(),
        }
    }

    fn describe(&self, sample: &Sample) -> String {
        let counted: Vec<&Candidate> =
            sample.candidates.iter().filter(|candidate| self.counts(sample, candidate).holds == Some(true)).collect();
        match (&counted[..], sample.candidates.first()) {
            ([], None) => "there is no such equilibrium".into(),
            ([], Some(only)) if only.feasible.holds == Some(true) => "the point is not an equilibrium".into(),
            ([], Some(first)) => {
                format!("there is no such equilibrium; the equations give {}", first.shown(self.context.model))
            }
            ([only], _) => format!("there is one, at {}", only.shown(self.context.model)),
            ([first, second, ..], _) => format!(
                "there is one at {}, and another at {}",
                first.shown(self.context.model),
                second.shown(self.context.model)
            ),
        }
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        if self.unique && self.has_rivals {
            return Err(Obstacle::because("the equilibria lie on several branches"));
        } else if hypotheses.point()?.is_equilibrium {
            return exists(hypotheses, self.unique);
        }
        let rests = hypotheses.derivation.symbolic.rates.iter().map(|rate| Ok(Logic::zero(&hypotheses.settle(rate)?)));
        Ok(Bounds::exactly(
            Logic::All(rests.collect::<Outcome<_>>()?).and(&hypotheses.point_facts()?),
            "the right-hand sides at the point",
        ))
    }
}
