//! Local and global stability of a point, and its instability.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::eigenvalues::{shown, spectrum};
use super::existence::exists;
use super::scene::{Candidate, Sample, Scene, candidates};
use super::setting::Setting;
use super::{Check, Checker};
use crate::algebra::{Logic, Num, Obstacle, Outcome};
use crate::derive::{Derivation, Point};
use crate::numeric::{Truth, float_abscissa, linear, stability};
use crate::paper::{At, Claim};
use crate::syntax::names;
use std::rc::Rc;

/// A relative real part beyond this is no rounding error of nalgebra's.
const CLEARLY: f64 = 1e-6;

struct Stability<'a, 'm> {
    checker: &'a Checker<'m>,
    at: At,
    unstable: bool,
    global: Option<Global<'a, 'm>>,
}

struct Global<'a, 'm> {
    derivation: &'a Derivation<'m>,
    /// Other equilibria with infection. A globally stable point leaves room for none.
    rivals: Vec<Rc<Point>>,
    /// Local stability is proved to imply global stability.
    follows_from_local: bool,
}

pub fn check<'a>(scene: &Scene<'a, '_>, claim: &Claim) -> Outcome<Box<dyn Check + 'a>> {
    let (Some(setting), Some(at)) = (&scene.setting, claim.at.clone()) else {
        return Err(Obstacle::because("the claim names no point"));
    };
    let (derivation, point) = (setting.derivation, setting.point()?);
    if !point.is_equilibrium {
        return Err(Obstacle::because(format!("{at} is not an equilibrium, so it is neither stable nor unstable")));
    } else if derivation.closed_populations()?.len() > derivation.model.conserved.len() {
        return Err(Obstacle::because("the equations keep a total constant; declare it under `conserved`"));
    }
    let global = claim.global.then(|| {
        let others = if matches!(at, At::Named(_)) { Ok(Vec::new()) } else { derivation.diseased() };
        let rival = |other: &Rc<Point>| {
            other.free.is_empty()
                && !std::ptr::eq(&**other, point)
                && (at == At::DiseaseFree || other.strict == point.strict)
        };
        let follows_from_local = at == At::DiseaseFree
            && scene
                .checker
                .derive(|d| d.is_local_stability_global()?.then_some(()).ok_or(Obstacle::OverBudget))
                .is_ok();
        Global {
            derivation,
            rivals: others.unwrap_or_default().into_iter().filter(rival).collect(),
            follows_from_local,
        }
    });
    Ok(Box::new(Conditional::new(
        scene,
        claim,
        claim.sense,
        Stability { checker: scene.checker, at, unstable: claim.unstable, global },
    )))
}

pub fn coordinates(checker: &Checker, candidate: &Candidate) -> String {
    let coordinate = |(name, value): (&String, &Num)| format!("{} = {}", names::unicode(name), value.show());
    checker.model.state_names().iter().zip(&candidate.coordinates).map(coordinate).collect::<Vec<_>>().join(", ")
}

impl Stability<'_, '_> {
    fn jacobian(&self, candidate: &Candidate) -> linear::Matrix {
        let (dynamics, jacobian) = (&self.checker.dynamics, self.checker.dynamics.jacobian(&candidate.values));
        if self.checker.model.conserved.is_empty() {
            jacobian
        } else {
            dynamics.restricted(&jacobian, &candidate.values).0
        }
    }

    /// Whether the candidate is feasible and stable, and whether it is infeasible or has an eigenvalue to the right.
    fn local(&self, candidate: &Candidate, exact: bool) -> (Truth, Truth) {
        if candidate.feasible.holds == Some(false) {
            return (candidate.feasible, candidate.feasible.negated());
        }
        let jacobian = self.jacobian(candidate);
        let found = stability(&jacobian);
        let abscissa = if exact && jacobian.len() <= 12 { float_abscissa(&jacobian).unwrap_or(0.0) } else { 0.0 };
        if found.stable.holds == Some(true) && abscissa > CLEARLY
            || found.stable.holds == Some(false) && abscissa < -CLEARLY
        {
            return (Truth::UNKNOWN, Truth::UNKNOWN);
        }
        (candidate.feasible.and(found.stable), candidate.feasible.negated().or(found.unstable))
    }

    /// A second feasible equilibrium that attracts or holds infected solutions.
    fn rival(&self, sample: &Sample) -> Option<Candidate> {
        let global = self.global.as_ref()?;
        let others = global
            .rivals
            .iter()
            .filter_map(|rival| candidates(global.derivation, rival, &sample.values, sample.exact))
            .flat_map(|(found, _)| found);
        let own = sample.candidates.iter().filter(|candidate| candidate.feasible.holds == Some(true));
        let first = own.clone().next()?;
        let distinct = |other: &Candidate| {
            other.coordinates.iter().zip(&first.coordinates).any(|(a, b)| a.differs(b) == Some(true))
        };
        let rests = |other: &Candidate| {
            !sample.exact
                || self.checker.dynamics.rates.evaluate(&other.values).iter().all(|rate| rate.agrees(&Num::from(0)))
        };
        own.cloned().chain(others).find(|other| other.feasible.holds == Some(true) && distinct(other) && rests(other))
    }
}

impl Property for Stability<'_, '_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        let each: Vec<(Truth, Truth)> =
            candidates.iter().map(|candidate| self.local(candidate, sample.exact)).collect();
        let unseen = if sample.complete { Truth::certain(false) } else { Truth::UNKNOWN };
        let stable = Truth::any(each.iter().map(|(stable, _)| *stable)).or(unseen);
        let unstable = Truth::all(each.iter().map(|(_, unstable)| *unstable)).and(unseen.negated());
        let borderline = stable.holds == Some(false) && unstable.holds != Some(true);
        match &self.global {
            _ if self.unstable => Truth { holds: unstable.holds.filter(|_| !borderline), ..unstable }.into(),
            None => Standing { marginal: borderline, ..stable.into() },
            Some(_) if self.rival(sample).is_some() => Truth::certain(false).into(),
            Some(_) if borderline => Truth::UNKNOWN.into(),
            Some(global) => Standing { presumed: !global.follows_from_local, ..stable.into() },
        }
    }

    fn describe(&self, sample: &Sample) -> String {
        let feasible = sample.candidates.iter().filter(|candidate| candidate.feasible.holds == Some(true));
        let Some(candidate) = feasible.min_by_key(|candidate| self.local(candidate, true).0.holds != Some(true)) else {
            let place =
                sample.candidates.first().map(|candidate| format!(" ({})", coordinates(self.checker, candidate)));
            return format!("{} is not feasible{}", self.at, place.unwrap_or_default());
        };
        let rightmost = spectrum(&self.jacobian(candidate))
            .first()
            .map_or_else(String::new, |root| format!(" (rightmost eigenvalue {})", shown(root)));
        match (self.local(candidate, true), self.rival(sample)) {
            ((_, Truth { holds: Some(true), .. }), _) => format!("{} is unstable{rightmost}", self.at),
            (_, Some(rival)) => format!("there is a second equilibrium, at {}", coordinates(self.checker, &rival)),
            ((Truth { holds: Some(true), .. }, _), _) => format!("{} is stable{rightmost}", self.at),
            _ => format!("{} is not linearly stable{rightmost}", self.at),
        }
    }

    fn bounds(&self, setting: &Setting) -> Outcome<Bounds> {
        let criterion = setting.derivation.stability(setting.point()?)?;
        let hurwitz = setting.settle_logic(&Logic::All(criterion.conditions.iter().map(Logic::positive).collect()))?;
        let (facts, mut method) = (setting.point_facts()?, criterion.method.clone());
        let necessary = facts.and(&hurwitz);
        let sufficient = match setting.root() {
            None => necessary.clone(),
            Some(_) if criterion.conditions.is_empty() => exists(setting, false)?.sufficient,
            // The conditions speak of the root: they are to hold at a root, or to fail at none.
            Some(_) => exists(setting, false)?.sufficient.and(&facts.and(&hurwitz.negated()).negated()),
        };
        let weakly =
            setting.settle_logic(&Logic::All(criterion.conditions.iter().map(Logic::non_negative).collect()))?;
        Ok(match &self.global {
            _ if self.unstable => {
                Bounds { sufficient: facts.and(&weakly).negated(), necessary: sufficient.negated(), method }
            }
            None => Bounds { sufficient, necessary, method },
            Some(Global { follows_from_local: false, .. }) => {
                return Err(Obstacle::because(
                    "global stability is not proved: only local instability and second equilibria were looked for",
                ));
            }
            Some(_) => {
                method += "; globally by comparison with the linearised infection on the attracting region";
                Bounds { sufficient, necessary: facts.and(&weakly), method }
            }
        })
    }
}
