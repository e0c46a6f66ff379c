//! A Lyapunov function: it is least at the point, and does not grow along solutions.

use super::formulas::most_favourable;
use super::scene::{Candidate, Sample, Scene};
use super::setting::Setting;
use super::{Check, Checker, Mismatch, Trial};
use crate::algebra::{Logic, Num, Obstacle, Outcome};
use crate::numeric::{Tape, Truth};
use crate::paper::{At, Claim};
use crate::syntax::{Expr, Func, Head, Item, Op};

pub struct Lyapunov<'a, 'm> {
    checker: &'a Checker<'m>,
    function: Option<Expr>,
    disease_free: bool,
    /// The function and its rate.
    tape: Tape,
}

impl<'a, 'm> Lyapunov<'a, 'm> {
    pub fn new(scene: &Scene<'a, 'm>, claim: &Claim) -> Outcome<Self> {
        if scene.is_family() || !scene.points.iter().all(|point| point.is_equilibrium) {
            return Err(Obstacle::because("the point is not a single equilibrium"));
        }
        let both: Vec<Expr> = claim
            .printed
            .iter()
            .flat_map(|function| [function.clone(), Expr::call(Func::Rate, [function.clone()])])
            .collect();
        let (checker, disease_free) = (scene.checker, claim.at == Some(At::DiseaseFree));
        Ok(Self {
            checker,
            function: claim.printed.first().cloned(),
            disease_free,
            tape: Tape::new(checker.model, &both),
        })
    }

    /// The function's rate at the sample, and its height above its value at the point.
    fn rate_and_height(&self, candidate: &Candidate) -> (Num, Num) {
        let mut there = candidate.values.clone();
        there[self.checker.model.states.clone()].clone_from_slice(&candidate.coordinates);
        let here = self.tape.evaluate(&candidate.values);
        (here[1].clone(), &here[0] - &self.tape.evaluate(&there)[0])
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        most_favourable(sample, |candidate| {
            let (rate, height) = self.rate_and_height(candidate);
            let truth = Truth::positive(&rate).or(Truth::positive(&-height)).negated();
            if candidate.feasible.holds == Some(false) {
                Trial { faults: usize::MAX, ..Trial::new(Truth::certain(false)) }
            } else {
                Trial::new(truth)
            }
        })
    }
}

impl Check for Lyapunov<'_, '_> {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        match self.best(sample).map(|(_, candidate)| self.rate_and_height(candidate)) {
            Some((rate, _)) if rate.is_positive() => {
                Mismatch::only("the function does not grow", format!("its rate is {}", rate.show()))
            }
            Some((_, height)) => Mismatch::only(
                "the function is least at the point",
                format!("it is lower here, by {}", (-height).show()),
            ),
            None => Vec::new(),
        }
    }

    fn prove(&self, setting: &Setting, _: &Sample) -> Outcome<Option<String>> {
        let (Some(function), None) = (&self.function, setting.root()) else { return Ok(None) };
        let (derivation, point, domain) = (setting.derivation, setting.point()?, setting.feasible_domain()?);
        let function = setting.with_marks(function)?;
        let rate = derivation.symbolic.rate(&function)?;
        if !setting.dependents.is_empty() {
            let falls = Logic::non_negative(&setting.settle(&rate)?.neg());
            let proved = derivation.is_least_at(&function, point, &derivation.domain.with(&point.facts())?)?
                && domain.proves(&falls)?;
            return Ok(proved
                .then(|| "it is least at the point, and its rate is not positive where the equalities hold".into()));
        } else if !derivation.is_least_at(&function, point, domain)? {
            return Ok(None);
        }
        Ok(derivation
            .falls(&rate, point, domain)?
            .map(|how| format!("it is least at the point, and its rate is not positive by {how}")))
    }

    fn derived(&self, setting: &Setting, _: &[usize]) -> Outcome<Vec<Expr>> {
        if !self.disease_free {
            return Err(Obstacle::because("a Lyapunov function is built only for the disease-free state"));
        }
        let (model, writer) = (self.checker.model, setting.writer());
        let weights = setting.derivation.linear_lyapunov(setting.point()?)?;
        let terms = weights.iter().zip(&model.infected).filter(|(weight, _)| !weight.is_zero());
        let term = |(weight, state): (_, &usize)| {
            Item::new(Op::With, writer.formula(weight).times(&Expr::name(&model.state_names()[*state])))
        };
        Ok(vec![Expr::chain(Head::Sum, terms.map(term).collect())])
    }
}
