//! Existence and uniqueness of an equilibrium.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use super::solutions::{Threshold, system};
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome};
use crate::check::context::Context;
use crate::check::proving::{Hypotheses, Sampled};
use crate::check::sampling::{Candidate, Sample, SampleSpace};
use crate::numeric::Truth;
use crate::paper::{At, Claim, Sense};
use crate::syntax::Expr;

struct Existence<'a, 'm> {
    context: &'a Context<'m>,
    at: At,
    printed: Option<Expr>,
    sense: Sense,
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
        Existence {
            context: space.context,
            at: claim.at.clone().unwrap_or(At::Endemic),
            printed: claim.printed.first().cloned(),
            sense: claim.sense,
            unique: claim.unique,
            has_rivals,
        },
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
        [c, _, a] if domain.shows(&facts.and(&Logic::non_negative(&symbolic.variable(*var).neg())).negated()) => {
            Logic::Any(vec![sufficient.clone(), Logic::zero(c), Logic::zero(a)])
        }
        _ => facts,
    };
    Ok(Bounds { sufficient, necessary, method })
}

/// Whether the point stands for every equilibrium with infection.
fn is_any_endemic(hypotheses: &Hypotheses, at: &At) -> bool {
    let derivation = hypotheses.derivation;
    *at == At::Endemic
        && !derivation.model.infected.is_empty()
        && derivation.model.point(at.name()).is_none()
        && (hypotheses.is_unsolved() || derivation.diseased().is_ok_and(|all| all.len() == 1))
}

/// That the disease-free state is unstable, if that is proved to bring an endemic state.
pub fn exists_by_threshold(hypotheses: &Hypotheses, at: &At) -> Option<Logic> {
    let persists = || system(hypotheses, &Logic::truth(true))?.has_endemic_state_above_threshold();
    (is_any_endemic(hypotheses, at) && persists() == Ok(true)).then(|| Some(Threshold::new(hypotheses).ok()?.above))?
}

/// That the disease-free state is not stable, if an endemic state without a closed form is proved to need that.
pub fn ruled_out_below_threshold(hypotheses: &Hypotheses, at: &At) -> Option<Logic> {
    let has_no_form = hypotheses.root().is_some() || hypotheses.is_unsolved();
    let below = (*at == At::Endemic && has_no_form).then(|| Threshold::new(hypotheses).ok())??.below;
    system(hypotheses, &below).ok()?.limit_set().ok()?.has_no_infection().then(|| below.negated())
}

impl Existence<'_, '_> {
    /// Two equilibria cannot both attract every solution.
    fn is_attracting(&self, hypotheses: &Hypotheses) -> Outcome<bool> {
        let (system, point) = (system(hypotheses, &Logic::truth(true))?, hypotheses.point.as_deref());
        Ok((point.is_some() || system.is_infection_irreducible()?) && system.rest(point)?.lyapunov().is_some())
    }

    /// By the threshold where that covers the printed condition, and otherwise by the equation of the root.
    fn without_closed_form(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let by_root = || exists(hypotheses, self.unique);
        let ruled_out = || ruled_out_below_threshold(hypotheses, &self.at);
        let Some(above) = exists_by_threshold(hypotheses, &self.at) else { return by_root() };
        let covers = |printed: &Expr| -> Outcome<bool> {
            let wanted = hypotheses.interior(&hypotheses.logic(printed)?, Sampled::Unequal)?;
            Ok(hypotheses.domain()?.shows(&wanted.and(&above.negated()).negated()))
        };
        let serves = self.sense == Sense::OnlyIf || self.printed.as_ref().map_or(Ok(true), covers)?;
        let necessary =
            if self.sense == Sense::If { Some(Logic::truth(true)) } else { serves.then(ruled_out).flatten() };
        let needs_uniqueness = self.unique && self.sense != Sense::OnlyIf;
        let Some(necessary) =
            necessary.filter(|_| serves && (!needs_uniqueness || self.is_attracting(hypotheses) == Ok(true)))
        else {
            return by_root();
        };
        let parts = [
            (self.sense != Sense::OnlyIf, "above the threshold there is an endemic state, by Brouwer's theorem"),
            (needs_uniqueness, "a Lyapunov function leaves room for no second one"),
            (self.sense != Sense::If, "below the threshold the infection dies out, by comparison"),
        ];
        let method = Vec::from_iter(parts.into_iter().filter(|(used, _)| *used).map(|(_, part)| part)).join("; ");
        Ok(Bounds {
            sufficient: if needs_uniqueness || !self.unique { above } else { Logic::truth(false) },
            necessary,
            method,
        })
    }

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
        } else if hypotheses.is_unsolved() || hypotheses.root().is_some() && hypotheses.point()?.is_equilibrium {
            return self.without_closed_form(hypotheses);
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
