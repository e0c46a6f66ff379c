//! One reading of a claim at one candidate for its point, and the order in which it is decided.

use super::scene::{Sample, Scene};
use super::search::{Found, Search};
use super::setting::{Mark, Setting};
use super::{Check, Checker, Counterexample, Decision, Mismatch, Screen, Target, Verdict, Weight};
use super::{
    bifurcation, charpoly, consequence, course, eigenvalues, equilibrium, existence, formulas, identity, lyapunov,
    matrices, r0, stability,
};
use crate::algebra::{Num, Obstacle, Outcome, Var, ratio};
use crate::paper::{Claim, Kind};
use crate::syntax::Expr;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A kind of claim, the addresses of its points, and whether they have to be feasible.
pub type Property = (Kind, Vec<usize>, bool);

pub struct Case<'a, 'm> {
    pub claim: Claim,
    pub scene: Scene<'a, 'm>,
    check: Box<dyn Check + 'a>,
}

fn check_for<'a>(scene: &Scene<'a, '_>, claim: &Claim) -> Outcome<Box<dyn Check + 'a>> {
    let checker = scene.checker;
    Ok(match claim.kind {
        Kind::Identity => Box::new(identity::Identity::new(checker, claim)),
        Kind::Charpoly => Box::new(charpoly::Charpoly::new(checker, claim)),
        Kind::Eigenvalues => Box::new(eigenvalues::Eigenvalues::new(checker, claim)),
        Kind::R0 => Box::new(r0::R0::new(checker, claim)),
        Kind::Stability => stability::check(scene, claim)?,
        Kind::Existence => existence::check(scene, claim),
        Kind::Bifurcation => bifurcation::check(scene, claim)?,
        Kind::Inequality | Kind::Implication | Kind::Equivalence | Kind::RouthHurwitz | Kind::Extinction => {
            consequence::check(scene, claim)?
        }
        Kind::Bound | Kind::Limit | Kind::Solution => Box::new(course::Course::new(scene, claim)?),
        Kind::Lyapunov => Box::new(lyapunov::Lyapunov::new(scene, claim)?),
        Kind::Equilibrium if claim.at.is_none() => Box::new(equilibrium::Residuals::new(checker, claim)),
        _ => Box::new(formulas::Formulas::new(checker, claim, reference(checker, claim)?)),
    })
}

/// The true values of a claim's formulas, for the kinds that are plain lists of formulas.
pub fn reference<'a>(checker: &'a Checker, claim: &Claim) -> Outcome<Box<dyn formulas::Reference + 'a>> {
    Ok(match claim.kind {
        Kind::Ode => Box::new(formulas::Stated::new(checker, checker.model.odes[claim.states[0]].clone())),
        Kind::Equilibrium => Box::new(equilibrium::Coordinates(claim.states.clone())),
        Kind::Jacobian => Box::new(matrices::Jacobian { checker, states: claim.states.clone() }),
        Kind::NextGeneration => Box::new(matrices::NextGeneration::new(checker, claim)),
        Kind::Coefficients => Box::new(charpoly::Coefficients::new(checker, claim)),
        Kind::Sensitivity => Box::new(r0::Sensitivity::new(checker, claim)?),
        _ => return Err(Obstacle::because("this kind of claim has no list of values")),
    })
}

/// Exact, or to 17 digits.
fn written(value: &Num) -> String {
    value.exact().map_or_else(|| format!("{:e}", value.float()), ratio)
}

impl<'a, 'm> Case<'a, 'm> {
    pub fn all(checker: &'a Checker<'m>, claim: Claim) -> Outcome<Vec<Self>> {
        let case = |scene: Scene<'a, 'm>| Ok(Self { check: check_for(&scene, &claim)?, claim: claim.clone(), scene });
        Scene::all(checker, &claim)?.into_iter().map(case).collect()
    }

    fn search(&self) -> Search<'_, 'a, 'm> {
        let model = self.scene.checker.model;
        let used: Vec<Var> = self.claim.printed.iter().flat_map(|formula| model.uses(formula)).collect();
        Search::new(&self.scene, &*self.check, &used, self.claim.printed.iter().map(Expr::size).sum())
    }

    /// The first answer that `work` gives, in the scene's own setting and then in that of the other derivation.
    fn in_settings<T>(&self, work: impl Fn(&Setting) -> Outcome<Option<T>>) -> Outcome<Option<T>> {
        let run = |setting: &Setting| setting.derivation.symbolic.ring.budgeted(|| work(setting));
        let mut first = self.scene.setting.as_ref().map(run);
        for derivation in self.scene.checker.derivations().take_while(|_| self.scene.points.len() <= 1) {
            if matches!(first, Some(Ok(Some(_)))) {
                break;
            }
            let result = derivation.and_then(|derivation| {
                if self.scene.setting.as_ref().is_some_and(|own| std::ptr::eq(own.derivation, derivation)) {
                    return Ok(None);
                }
                let point = match (&self.scene.frame.at, &self.scene.setting) {
                    (Some(at), Some(own)) => match (&derivation.points(at)?[..], &own.derivation.points(at)?[..]) {
                        ([other], [only]) if Rc::ptr_eq(only, &self.scene.points[0]) => Some(other.clone()),
                        _ => return Ok(None),
                    },
                    _ => None,
                };
                run(&derivation.symbolic.ring.budgeted(|| Setting::new(derivation, &self.scene.frame, point))?)
            });
            if first.is_none() || matches!(result, Ok(Some(_))) {
                first = Some(result);
            }
        }
        first.unwrap_or(Ok(None))
    }

    /// The variables that a reader needs in order to check these mismatches.
    fn relevant(&self, mismatches: &[Mismatch]) -> Vec<Var> {
        let (model, claim) = (self.scene.checker.model, &self.claim);
        let printed = mismatches.iter().filter_map(|mismatch| claim.printed.get(mismatch.slot));
        let mut formulas: Vec<&Expr> = printed.chain(&claim.given).chain(&claim.subject).collect();
        let with_rates = formulas.iter().any(|formula| model.holds_rate(formula));
        match claim.kind {
            _ if self.scene.frame.at.is_some()
                || self.scene.frame.marks.iter().any(|(.., mark)| *mark != Mark::Plain) =>
            {
                formulas.extend(&model.odes)
            }
            _ if with_rates => {
                let moving: BTreeSet<Var> = formulas.iter().flat_map(|formula| model.uses(formula)).collect();
                formulas.extend(moving.range(model.states.clone()).map(|var| &model.odes[var - model.states.start]));
            }
            Kind::Ode => formulas.push(&model.odes[claim.states[0]]),
            Kind::Jacobian if claim.at.is_none() => {
                formulas.extend(mismatches.iter().map(|m| &model.odes[claim.states[m.slot / claim.states.len()]]))
            }
            Kind::Identity | Kind::Inequality | Kind::Implication | Kind::Equivalence | Kind::RouthHurwitz
                if claim.at.is_none() => {}
            _ => formulas.extend(&model.odes),
        }
        formulas.extend(model.conserved.iter().filter(|_| !self.scene.frame.roaming));
        let mut used: BTreeSet<Var> = formulas.into_iter().flat_map(|formula| model.uses(formula)).collect();
        used.extend(self.scene.frame.extras.iter().map(|(var, _)| *var).filter(|_| claim.variable.is_some()));
        used.extend(self.scene.frame.marks.iter().map(|(_, state, _)| model.states.start + state));
        let roaming = self.scene.frame.roaming
            && !matches!(
                claim.kind,
                Kind::Bound | Kind::Limit | Kind::Solution | Kind::Sensitivity | Kind::Equilibrium
            );
        used.retain(|var| {
            (roaming || !model.states.contains(var)) && self.scene.frame.marks.iter().all(|(mark, ..)| mark != var)
        });
        if used.is_empty() {
            self.scene.free.iter().map(|(var, _)| *var).take(1).collect()
        } else {
            used.into_iter().collect()
        }
    }

    pub fn counterexample(&self, sample: &Sample, mismatches: Vec<Mismatch>) -> Counterexample {
        let names = &self.scene.checker.model.variables;
        let exact = |var: Var| Some((names[var].clone(), sample.values[var].exact()?.clone()));
        Counterexample {
            witness: self.relevant(&mismatches).into_iter().filter_map(exact).collect(),
            values: sample.point().iter().map(|value| (!value.is_undefined()).then(|| written(value))).collect(),
            points: sample
                .candidates
                .iter()
                .map(|candidate| candidate.coordinates.iter().map(written).collect())
                .collect(),
            reading: self.claim.clone(),
            mismatches,
        }
    }

    fn refuted(&self, search: &mut Search, mut found: Found, polish: bool) -> Decision {
        if self.scene.is_family() {
            let name = self.scene.frame.at.as_ref().map_or("", |at| at.name());
            return Decision::undecided(format!(
                "the equilibria form a family, and the claim is false for some of them; pick one with [point.{name}]"
            ));
        } else if !polish {
            return Decision::new(Verdict::Erratum, "");
        }
        let mut vars = self.relevant(&self.check.mismatches(&found.sample));
        vars.retain(|var| self.scene.free.iter().any(|(free, _)| free == var));
        found = search.shrink(found, &vars);
        Decision::erratum(self.counterexample(&found.sample, self.check.mismatches(&found.sample)))
    }

    pub fn decide(&self, polish: bool) -> Decision {
        let decision = if self.claim.numeric { self.decide_rounded() } else { self.refute_or_prove(polish) };
        if self.scene.faulty.get() {
            Decision::internal("a derived equilibrium does not satisfy the equations")
        } else {
            decision
        }
    }

    fn refute_or_prove(&self, polish: bool) -> Decision {
        let mut search = self.search();
        let start = search.quick().and_then(|()| if search.passed.is_none() { search.deep(true) } else { Ok(()) });
        if let Err(found) = start {
            return self.refuted(&mut search, *found, polish);
        }
        let marginal = |search: &Search| {
            search.weak.clone().filter(|weak| weak.trial.weight == Weight::Marginal || search.passes == 0)
        };
        let Some(sample) = search.passed.clone() else {
            return match marginal(&search) {
                Some(found) => self.refuted(&mut search, found, polish),
                None => {
                    Decision::undecided("no point was found at which the conditions hold and both sides have a value")
                }
            };
        };
        if self.check.is_suspect(&sample)
            && let Err(found) = search.exact_boundary()
        {
            return self.refuted(&mut search, *found, polish);
        }
        let proof =
            self.in_settings(
                |setting| if self.scene.points.len() > 1 { Ok(None) } else { self.check.prove(setting, &sample) },
            );
        let obstacle = match proof {
            Ok(Some(_)) if marginal(&search).is_some() => {
                return Decision::internal("a proved claim fails at a sample");
            }
            Ok(Some(method)) => return Decision::new(Verdict::Verified, method),
            Ok(None) => Obstacle::because("no proof was found"),
            Err(obstacle) => obstacle,
        };
        match search.deep(false).err().map(|found| *found).or_else(|| marginal(&search)) {
            Some(found) => self.refuted(&mut search, found, polish),
            None if !self.check.is_searchable() => Decision::undecided(obstacle),
            None => Decision::new(
                Verdict::Supported,
                format!("{obstacle}; no counterexample among {} seeded samples", search.passes),
            ),
        }
    }

    pub fn derived(&self, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        if self.claim.numeric && !self.claim.printed.is_empty() {
            return self.rounded_truth();
        }
        self.in_settings(|setting| self.check.derived(setting, wrong).map(Some))?.ok_or(Obstacle::OverBudget)
    }

    /// Two samples on the true threshold. Claims about the same property share them.
    fn threshold(&self, search: &mut Search) -> Option<Vec<Vec<Num>>> {
        let (claim, known) = (&self.claim, &self.scene.checker.thresholds);
        let shared = claim.given.is_empty()
            && claim.subject.is_none()
            && claim.symbols.is_empty()
            && !claim.global
            && !claim.unique;
        let key = (
            claim.kind,
            self.scene.points.iter().map(|point| Rc::as_ptr(point) as usize).collect::<Vec<_>>(),
            self.scene.needs_feasible(),
        );
        if let Some((_, samples)) = known.borrow().iter().find(|(other, _)| shared && *other == key) {
            return Some(samples.clone());
        }
        let samples: Vec<Vec<Num>> = (0..2).map(|_| search.on_threshold()).collect::<Option<_>>()?;
        known.borrow_mut().extend(shared.then(|| (key, samples.clone())));
        Some(samples)
    }

    pub fn screens(&self) -> Vec<Screen> {
        if self.claim.numeric {
            return Vec::new();
        }
        let mut search = self.search();
        let by_value = self.check.on_threshold() != Some(0);
        let mut screens =
            by_value.then(|| search.generic()).flatten().map_or_else(Vec::new, |sample| self.check.screens(&sample));
        if let Some(level) = self.check.on_threshold() {
            let with_extras = |mut free: Vec<Num>| {
                for (var, _) in
                    self.scene.frame.extras.iter().filter(|(var, _)| free[*var].is_undefined()).collect::<Vec<_>>()
                {
                    free[*var] = Num::Float(1.0 + (*var as f64).sqrt().fract() / 3.0);
                }
                Some(self.scene.complete(&free).ok()?.point().to_vec())
            };
            let probes = self.threshold(&mut search).and_then(|free| free.into_iter().map(with_extras).collect());
            screens.extend(probes.map(|probes| Screen { probes, target: Target::Threshold(level), right_side: false }));
        }
        screens
    }

    pub fn sides(&self, values: &[Num]) -> [Option<bool>; 2] {
        self.scene.complete(values).map_or([None; 2], |sample| self.check.trial(&sample).sides)
    }
}
