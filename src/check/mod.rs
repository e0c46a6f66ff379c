//! A claim to a verdict: refute first, prove second, and cross-check both.

mod bifurcation;
mod case;
mod charpoly;
mod conditional;
mod consequence;
mod course;
mod draw;
mod eigenvalues;
mod equilibrium;
mod existence;
mod formulas;
mod identity;
mod invariant;
mod lyapunov;
mod matrices;
mod r0;
mod readings;
mod remarks;
mod rounded;
mod scene;
mod screen;
mod search;
mod setting;
mod stability;
mod verdict;
mod witness;

pub use remarks::Remark;
pub use screen::{Screen, Target};
pub use verdict::{Counterexample, Decision, Mismatch, Verdict};

use crate::algebra::{Num, Obstacle, Outcome};
use crate::derive::Derivation;
use crate::numeric::{Dynamics, Truth};
use crate::paper::{Claim, Kind, Model};
use crate::syntax::{Expr, Func, Head};
use case::Case;
use scene::Sample;
use setting::Setting;
use std::cell::{OnceCell, RefCell};

/// Models with more states than this are first derived with their sums of rates named.
const MOST_STATES_EXPANDED: usize = 8;
/// How many of the latest proofs are looked through for a claim that is made again.
const REMEMBERED: usize = 100;

/// How much a failed trial shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Firm,
    /// It rests on a borderline, such as a zero eigenvalue. A firm counterexample is preferred.
    Marginal,
    /// The printed formula has no value. That counts only if it has none anywhere.
    Undefined,
}

/// A claim at one sample.
#[derive(Clone, Copy)]
struct Trial {
    truth: Truth,
    weight: Weight,
    /// How many of the printed formulas fail.
    faults: usize,
    /// Whether the printed condition holds, and whether the true one does. The search closes in on their boundaries.
    sides: [Option<bool>; 2],
}

impl Trial {
    const UNKNOWN: Self = Self { truth: Truth::UNKNOWN, weight: Weight::Firm, faults: 0, sides: [None; 2] };

    fn new(truth: Truth) -> Self {
        Self { truth, ..Self::UNKNOWN }
    }

    fn undefined() -> Self {
        Self { weight: Weight::Undefined, ..Self::new(Truth::certain(false)) }
    }

    fn fails(&self) -> bool {
        self.truth.holds == Some(false)
    }
}

/// What each kind of claim provides.
trait Check {
    /// By the numeric route alone.
    fn trial(&self, sample: &Sample) -> Trial;

    /// Both values, at a sample where the trial fails.
    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch>;

    /// The method, if the claim is proved. It passed its trial at `sample`, which is exact.
    fn prove(&self, setting: &Setting, sample: &Sample) -> Outcome<Option<String>>;

    /// What the paper should have printed. `wrong` lists the formulas to replace.
    fn derived(&self, _setting: &Setting, _wrong: &[usize]) -> Outcome<Vec<Expr>> {
        Err(Obstacle::because("there is no one formula to give"))
    }

    /// Cheap tests that a right formula passes, from an exact sample in general position.
    fn screens(&self, _sample: &Sample) -> Vec<Screen> {
        Vec::new()
    }

    /// The value that a right formula has on the true threshold, for claims that have one.
    fn on_threshold(&self) -> Option<i64> {
        None
    }

    /// Whether the sample, though it passes, hints that the claim is false, so that searching should come before proving.
    fn is_suspect(&self, _sample: &Sample) -> bool {
        false
    }

    /// Whether failing to find a counterexample is evidence.
    fn is_searchable(&self) -> bool {
        true
    }
}

/// Decides the claims of one model.
pub struct Checker<'m> {
    pub model: &'m Model,
    /// All the paper's claims: some say how others are to be read.
    claims: &'m [Claim],
    pub dynamics: Dynamics<'m>,
    derivations: [OnceCell<Outcome<Derivation<'m>>>; 2],
    reproduction_formulas: OnceCell<Vec<Expr>>,
    splittings: OnceCell<Vec<Expr>>,
    /// Papers repeat themselves, and corrections repeat the paper.
    proved: RefCell<Vec<(Claim, Decision)>>,
    thresholds: RefCell<Vec<(case::Property, Vec<Vec<Num>>)>>,
}

impl<'m> Checker<'m> {
    pub fn new(model: &'m Model, claims: &'m [Claim]) -> Self {
        let (derivations, reproduction_formulas, splittings, proved, thresholds) = Default::default();
        Self {
            model,
            claims,
            dynamics: Dynamics::new(model),
            derivations,
            reproduction_formulas,
            splittings,
            proved,
            thresholds,
        }
    }

    fn functions(&self) -> usize {
        let printed =
            self.claims.iter().flat_map(|claim| claim.printed.iter().chain(&claim.given).chain(&claim.subject));
        let mut count = 0;
        for formula in printed.chain(&self.model.odes).chain(self.model.defines.iter().map(|(_, formula)| formula)) {
            formula.walk(&mut |node| {
                count += usize::from(match node.head {
                    Head::Call(func) => !matches!(func, Func::Det | Func::Trace | Func::Rate),
                    Head::Power => !matches!(node.child(1).head, Head::Number(ref digits) if !digits.contains('.')),
                    _ => false,
                });
            });
        }
        count
    }

    /// The derivation that suits the model, and then the other one.
    fn derivations(&self) -> impl Iterator<Item = Outcome<&Derivation<'m>>> {
        let large = self.model.states.len() > MOST_STATES_EXPANDED;
        self.derivations.iter().zip([large, !large]).map(|(cell, named)| {
            cell.get_or_init(|| Derivation::new(self.model, self.functions(), named)).as_ref().map_err(Clone::clone)
        })
    }

    /// The result of the first derivation that gives one, or the obstacle that the first met.
    pub fn derive<'a, T>(&'a self, work: impl Fn(&'a Derivation<'m>) -> Outcome<T>) -> Outcome<T> {
        let mut results =
            self.derivations().map(|d| d.and_then(|derivation| derivation.symbolic.ring.budgeted(|| work(derivation))));
        let first = results.next().unwrap_or(Err(Obstacle::OverBudget));
        first.or_else(|obstacle| results.find(Result::is_ok).unwrap_or(Err(obstacle)))
    }

    /// Every way to take the claim: each reading, at each candidate for its point.
    fn cases(&self, claim: &Claim) -> Outcome<Vec<Case<'_, 'm>>> {
        let cases: Outcome<Vec<_>> =
            self.readings(claim)?.into_iter().map(|reading| Case::all(self, reading)).collect();
        Ok(cases?.into_iter().flatten().collect())
    }

    /// A claim is verified if any way to take it is, and an erratum only if every way is.
    fn judge(&self, claim: &Claim, polish: bool) -> Decision {
        if self.model.time.is_some() {
            return Decision::undecided("the model depends on time, so it can only be simulated");
        } else if matches!(claim.kind, Kind::Positivity | Kind::Invariant) {
            return self.invariance(claim, polish);
        }
        if let Some((_, decision)) =
            self.proved.borrow().iter().rev().take(REMEMBERED).find(|(known, _)| known.restates(claim))
        {
            return decision.clone();
        }
        let cases = match self.cases(claim) {
            Ok(cases) => cases,
            Err(obstacle) => return self.without_point(claim, polish).unwrap_or_else(|| Decision::undecided(obstacle)),
        };
        let mut decisions = Vec::new();
        for case in &cases {
            match case.decide(polish) {
                decision if decision.verdict == Verdict::Verified => {
                    self.proved.borrow_mut().push((claim.clone(), decision.clone()));
                    return decision;
                }
                decision => decisions.push(decision),
            }
        }
        let faults = |decision: &Decision| decision.counterexample.as_ref().map_or(0, |found| found.mismatches.len());
        let best = decisions.into_iter().min_by_key(|decision| (decision.verdict, faults(decision)));
        best.unwrap_or_else(|| Decision::undecided("the model has nothing of this size to compare with"))
    }

    pub fn decide(&self, claim: &Claim) -> Decision {
        match claim.printed.is_empty() {
            true => Decision::new(Verdict::Unreadable, "the source lost this formula"),
            false => self.judge(claim, true),
        }
    }

    /// The verdict alone, which spares the search for a small counterexample.
    pub fn verdict(&self, claim: &Claim) -> Verdict {
        self.judge(claim, false).verdict
    }

    /// What the claim should print, for each way to take it. Formulas not listed in `wrong` are kept.
    pub fn derived(&self, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>> {
        let each: Vec<Outcome<Vec<Expr>>> = self.cases(claim)?.iter().map(|case| case.derived(wrong)).collect();
        if each.iter().any(Result::is_ok) {
            Ok(each.into_iter().flatten().collect())
        } else {
            each.into_iter().collect()
        }
    }

    /// Cheap tests for repairs of the claim; a right formula passes at least one.
    pub fn screens(&self, claim: &Claim) -> Vec<Screen> {
        self.cases(claim).unwrap_or_default().iter().flat_map(Case::screens).collect()
    }

    /// At these parameter values: whether the printed condition holds, and whether the true one does.
    pub fn sides(&self, claim: &Claim, samples: &[Vec<Num>]) -> Vec<[Option<bool>; 2]> {
        let case = self.cases(claim).unwrap_or_default().into_iter().next();
        case.map_or_else(Vec::new, |case| samples.iter().map(|values| case.sides(values)).collect())
    }

    /// The feasible points of this kind at these parameter values, as values for all variables.
    pub fn equilibria(&self, at: &crate::paper::At, samples: &[Vec<Num>]) -> Vec<Vec<Vec<Num>>> {
        let scenes = scene::Scene::all(self, &Claim::new(Kind::Existence, Some(at.clone()))).unwrap_or_default();
        let feasible = |values: &Vec<Num>| {
            let found =
                scenes.iter().filter_map(|scene| scene.complete(values).ok()).flat_map(|sample| sample.candidates);
            found.filter(|candidate| candidate.feasible.holds == Some(true)).map(|candidate| candidate.values).collect()
        };
        samples.iter().map(feasible).collect()
    }
}
