//! A false claim to its smallest repair.

mod brackets;
mod carried;
mod edits;
mod search;
mod valued;

use crate::check::{Checker, Counterexample, Verdict};
use crate::paper::{Claim, Meaning};
use crate::syntax::{self, Expr, Span};
use search::Mender;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diagnosis {
    ReversedInequality,
    StraySymbol,
    SignSlip,
    WrongSymbol,
    MissingFactor,
    MisplacedBracket,
    ExtraFactor,
    MissingTerm,
    Other,
    CarriedOver,
}

impl Diagnosis {
    pub fn name(self) -> &'static str {
        match self {
            Self::ReversedInequality => "reversed-inequality",
            Self::StraySymbol => "stray-symbol",
            Self::SignSlip => "sign-slip",
            Self::WrongSymbol => "wrong-symbol",
            Self::MissingFactor => "missing-factor",
            Self::MisplacedBracket => "misplaced-bracket",
            Self::ExtraFactor => "extra-factor",
            Self::MissingTerm => "missing-term",
            Self::Other => "other",
            Self::CarriedOver => "carried-over",
        }
    }
}

/// One fault in one printed formula.
#[derive(Clone, Debug)]
pub struct Slip {
    pub slot: usize,
    pub diagnosis: Diagnosis,
    /// The faulty part; empty for the whole formula.
    pub at: Span,
    pub description: String,
    /// The names that the repair touches.
    pub names: BTreeSet<String>,
}

#[derive(Clone, Debug)]
pub struct Repair {
    pub diagnosis: Diagnosis,
    /// The formulas that the slips point into: the printed ones, with abbreviations written out if the fault is there.
    pub shown: Vec<Expr>,
    pub slips: Vec<Slip>,
    /// With the verdict that it got in its turn: verified or supported.
    pub correction: Option<(Vec<Expr>, Verdict)>,
    /// The earlier erratum that explains this one, or that has the same slip.
    pub cause: Option<String>,
}

/// The claim with the definitions that it names written out.
fn written_out(checker: &Checker, claim: &Claim) -> Option<Claim> {
    let model = checker.model;
    let expand = |formula: &Expr| {
        let inlined = formula.replaced(&mut |node| match model.meaning(node.as_name()?)? {
            Meaning::Define(index) => Some(model.defines[index].1.clone()),
            Meaning::Variable(_) => None,
        });
        syntax::parse(&inlined.ascii()).ok()
    };
    let printed: Vec<Expr> = claim.printed.iter().map(expand).collect::<Option<_>>()?;
    (claim.printed.iter().any(|formula| !model.needed_defines(formula, |_| false).is_empty())).then(|| claim.with_printed(printed))
}

fn complete(repair: &Repair) -> bool {
    repair.correction.as_ref().is_some_and(|(_, verdict)| *verdict != Verdict::Erratum)
}

/// The repair of a false claim by one edit in each wrong formula, if there is one.
pub fn small_repair(checker: &Checker, claim: &Claim, with_terms: bool) -> Option<Repair> {
    let screens = checker.screens(claim);
    let mend = |claim: &Claim| {
        let mut mender = Mender::new(checker, claim, &screens);
        mender.terms = with_terms;
        Some(mender.repair(&[0], false)).filter(complete)
    };
    mend(claim).or_else(|| mend(&written_out(checker, claim)?))
}

/// `earlier` holds the errata before this one.
pub fn diagnose(checker: &Checker, claim: &Claim, found: &Counterexample, earlier: &[(&Claim, &Repair)]) -> Repair {
    if let Some(repair) = carried::by_formula(checker, claim, earlier) {
        return repair;
    }
    let screens = checker.screens(claim);
    let suspects: Vec<usize> = found.mismatches.iter().map(|mismatch| mismatch.slot).collect();
    let mend = |claim: &Claim, pairs: bool| Mender::new(checker, claim, &screens).repair(&suspects, pairs);
    let mut repair = mend(claim, false);
    if !complete(&repair) {
        let expanded = written_out(checker, claim);
        let attempts = [(expanded.as_ref(), false), (Some(claim), true), (expanded.as_ref(), true)];
        let located = |repair: &Repair| repair.slips.iter().filter(|slip| !slip.at.is_empty()).count();
        let better = attempts.into_iter().filter_map(|(claim, pairs)| Some(mend(claim?, pairs))).find(|other| located(other) > located(&repair));
        repair = better.unwrap_or(repair);
    }
    if !complete(&repair) {
        repair = Mender::new(checker, &claim.with_printed(repair.shown.clone()), &screens).completed(repair);
    }
    carried::attribute(checker, claim, repair, earlier)
}
