//! Claims that print one formula, or a table of them, each with a true value.

use super::scene::{Candidate, Sample};
use super::setting::Setting;
use super::{Check, Checker, Mismatch, Screen, Trial};
use crate::algebra::{Frac, Num, Outcome};
use crate::numeric::{Tape, Truth};
use crate::paper::Claim;
use crate::syntax::Expr;

/// The true values, by both routes.
pub trait Reference {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>>;

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>>;

    fn formulas(&self, setting: &Setting) -> Outcome<Vec<Expr>> {
        let writer = setting.writer();
        Ok(self.symbolic(setting)?.iter().map(|value| writer.formula(value)).collect())
    }

    /// Whether these differences between printed and true all vanish.
    fn vanish(&self, setting: &Setting, gaps: &[Frac]) -> Outcome<bool> {
        all_zero(setting, gaps)
    }
}

pub fn all_zero(setting: &Setting, values: &[Frac]) -> Outcome<bool> {
    values.iter().try_fold(true, |so_far, value| Ok(so_far && setting.is_zero(value)?))
}

/// `printed` with the wrong formulas replaced; all of `derived` if nothing is printed.
pub fn patched(printed: &[Expr], derived: Vec<Expr>, wrong: &[usize]) -> Vec<Expr> {
    derived
        .into_iter()
        .enumerate()
        .map(|(slot, own)| printed.get(slot).filter(|_| !wrong.contains(&slot)).cloned().unwrap_or(own))
        .collect()
}

/// How one list of printed values stands to the true ones: `Some(true)` where they differ, `None` where it cannot be told.
pub fn compared(differences: impl IntoIterator<Item = (Option<bool>, bool)>) -> Trial {
    let (mut faults, mut undefined, mut unknown) = (0, false, false);
    for (differs, printed_is_undefined) in differences {
        faults += usize::from(differs == Some(true));
        undefined |= printed_is_undefined;
        unknown |= differs.is_none();
    }
    match () {
        () if faults > 0 => Trial { faults, ..Trial::new(Truth::certain(false)) },
        () if undefined => Trial::undefined(),
        () if unknown => Trial::UNKNOWN,
        () => Trial::new(Truth::certain(true)),
    }
}

/// The trial of the candidate that suits the claim best. The claim fails only if it fails at all of them.
pub fn most_favourable(sample: &Sample, trial: impl Fn(&Candidate) -> Trial) -> Option<(Trial, &Candidate)> {
    let rank = |(trial, candidate): &(Trial, &Candidate)| {
        (
            trial.truth.holds != Some(true),
            trial.fails(),
            std::cmp::Reverse(trial.weight),
            trial.faults,
            candidate.feasible.holds != Some(true),
        )
    };
    sample.candidates.iter().map(|candidate| (trial(candidate), candidate)).min_by_key(rank)
}

pub struct Formulas<'a> {
    printed: Vec<Expr>,
    tape: Tape,
    reference: Box<dyn Reference + 'a>,
}

impl<'a> Formulas<'a> {
    pub fn new(checker: &Checker, claim: &Claim, reference: Box<dyn Reference + 'a>) -> Self {
        Self { printed: claim.printed.clone(), tape: Tape::new(checker.model, &claim.printed), reference }
    }

    fn pairs(&self, candidate: &Candidate) -> Option<Vec<(Num, Num)>> {
        let actual = self.reference.numeric(candidate).filter(|actual| !actual.iter().any(Num::is_undefined))?;
        Some(self.tape.evaluate(&candidate.values).into_iter().zip(actual).collect())
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        let compare = |pairs: Vec<(Num, Num)>| {
            compared(pairs.iter().map(|(printed, actual)| (printed.differs(actual), printed.is_undefined())))
        };
        most_favourable(sample, |candidate| self.pairs(candidate).map_or(Trial::UNKNOWN, compare))
    }
}

impl Check for Formulas<'_> {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let pairs = self.best(sample).and_then(|(_, candidate)| self.pairs(candidate)).unwrap_or_default();
        let differing = pairs.iter().any(|(printed, actual)| printed.differs(actual) == Some(true));
        let wrong = pairs.iter().enumerate().filter(|(_, (printed, actual))| {
            if differing { printed.differs(actual) == Some(true) } else { printed.is_undefined() }
        });
        wrong.map(|(slot, (printed, actual))| Mismatch::of(slot, printed, actual)).collect()
    }

    fn prove(&self, setting: &Setting, _: &Sample) -> Outcome<Option<String>> {
        let gaps = self
            .printed
            .iter()
            .zip(self.reference.symbolic(setting)?)
            .map(|(printed, actual)| setting.lower(printed)?.sub(&actual));
        let proved = self.reference.vanish(setting, &gaps.collect::<Outcome<Vec<_>>>()?)?;
        Ok(proved.then(|| "its difference from the derived form is exactly zero".into()))
    }

    fn derived(&self, setting: &Setting, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        Ok(patched(&self.printed, self.reference.formulas(setting)?, wrong))
    }

    fn screens(&self, sample: &Sample) -> Vec<Screen> {
        let screen = |candidate: &Candidate| Some(Screen::equal(&candidate.values, self.reference.numeric(candidate)?));
        sample.candidates.iter().filter_map(screen).collect()
    }
}

/// A formula of the model's own.
pub struct Stated {
    formula: Expr,
    tape: Tape,
}

impl Stated {
    pub fn new(checker: &Checker, formula: Expr) -> Self {
        Self { tape: Tape::new(checker.model, [&formula]), formula }
    }
}

impl Reference for Stated {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        Some(self.tape.evaluate(&candidate.values))
    }

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>> {
        Ok(vec![setting.lower(&self.formula)?])
    }

    fn formulas(&self, _: &Setting) -> Outcome<Vec<Expr>> {
        Ok(vec![self.formula.clone()])
    }
}
