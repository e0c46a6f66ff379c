//! Claims that print one formula, or a table of them, each with a true value.

use super::contract::ClaimCheck;
use crate::algebra::{Frac, Num, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Agreement, Candidate, RepairFilter, Sample, Trial, most_favourable};
use crate::check::verdict::Mismatch;
use crate::numeric::Tape;
use crate::paper::Claim;
use crate::syntax::Expr;

/// The true values, by both routes.
pub trait Reference {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>>;

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>>;

    fn formulas(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Expr>> {
        let (writer, values) = (hypotheses.writer(), self.symbolic(hypotheses)?);
        hypotheses.readable(&values)?;
        Ok(values.iter().map(|value| writer.formula(value)).collect())
    }

    /// Whether these differences between printed and true all vanish.
    fn vanish(&self, hypotheses: &Hypotheses, gaps: &[Frac]) -> Outcome<bool> {
        hypotheses.all_zero(gaps)
    }
}

/// `printed` with the wrong formulas replaced; all of `derived` if nothing is printed.
pub fn patched(printed: &[Expr], derived: Vec<Expr>, wrong: &[usize]) -> Vec<Expr> {
    derived
        .into_iter()
        .enumerate()
        .map(|(slot, own)| printed.get(slot).filter(|_| !wrong.contains(&slot)).cloned().unwrap_or(own))
        .collect()
}

pub struct Formulas<'a> {
    printed: Vec<Expr>,
    tape: Tape,
    reference: Box<dyn Reference + 'a>,
}

impl<'a> Formulas<'a> {
    pub fn new(context: &Context, claim: &Claim, reference: Box<dyn Reference + 'a>) -> Self {
        Self { printed: claim.printed.clone(), tape: Tape::new(context.model, &claim.printed), reference }
    }

    fn pairs(&self, candidate: &Candidate) -> Option<Vec<(Num, Num)>> {
        let actual = self.reference.numeric(candidate).filter(|actual| !actual.iter().any(Num::is_undefined))?;
        Some(self.tape.evaluate(&candidate.values).into_iter().zip(actual).collect())
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        let compare = |pairs: Vec<(Num, Num)>| {
            Trial::of_values(pairs.iter().map(|(printed, actual)| Agreement::between(printed, actual)))
        };
        most_favourable(sample, |candidate| self.pairs(candidate).map_or(Trial::UNKNOWN, compare))
    }
}

impl ClaimCheck for Formulas<'_> {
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

    fn prove(&self, hypotheses: &Hypotheses, _: &Sample) -> Outcome<Option<String>> {
        let gaps = self
            .printed
            .iter()
            .zip(self.reference.symbolic(hypotheses)?)
            .map(|(printed, actual)| hypotheses.lower(printed)?.sub(&actual));
        let proved = self.reference.vanish(hypotheses, &gaps.collect::<Outcome<Vec<_>>>()?)?;
        Ok(proved.then(|| "its difference from the derived form is exactly zero".into()))
    }

    fn derived(&self, hypotheses: &Hypotheses, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        Ok(patched(&self.printed, self.reference.formulas(hypotheses)?, wrong))
    }

    fn filters(&self, sample: &Sample) -> Vec<RepairFilter> {
        let filter =
            |candidate: &Candidate| Some(RepairFilter::equal(&candidate.values, self.reference.numeric(candidate)?));
        sample.candidates.iter().filter_map(filter).collect()
    }
}
