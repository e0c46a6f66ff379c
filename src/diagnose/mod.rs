//! A false claim to its smallest repair.

mod brackets;
mod carried;
mod edits;
mod findings;
mod search;
mod valued;

pub use findings::{Checked, Finding};

use crate::check::{Checker, Counterexample, Verdict};
use crate::paper::{Claim, Meaning};
use crate::syntax::{self, Expr, Span};
use carried::Variants;
use search::Mender;
use std::cell::OnceCell;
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
    let abbreviated = claim.printed.iter().any(|formula| !model.needed_defines(formula, |_| false).is_empty());
    Some(claim.with_printed(abbreviated.then(|| claim.printed.iter().map(expand).collect::<Option<_>>())??))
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

/// What one edit in each wrong formula can do. It needs nothing from other claims.
pub fn first_look(checker: &Checker, claim: &Claim, found: &Counterexample) -> Repair {
    let suspects: Vec<usize> = found.mismatches.iter().map(|mismatch| mismatch.slot).collect();
    Mender::new(checker, claim, &checker.screens(claim)).repair(&suspects, false)
}

/// Goes on from the first look: to earlier errata, abbreviations, pairs of edits, and at last the derived formula.
fn finish(
    checker: &Checker,
    variants: &Variants,
    claim: &Claim,
    mut repair: Repair,
    earlier: &[(&Claim, &Repair)],
) -> Repair {
    if let Some(inherited) = carried::by_formula(checker, claim, earlier) {
        return inherited;
    }
    if !complete(&repair) {
        let (screens, expanded) = (checker.screens(claim), written_out(checker, claim));
        let suspects: Vec<usize> = repair.slips.iter().map(|slip| slip.slot).collect();
        let mend = |(claim, pairs): (Option<&Claim>, bool)| {
            Some(Mender::new(checker, claim?, &screens).repair(&suspects, pairs))
        };
        let located = |repair: &Repair| repair.slips.iter().filter(|slip| !slip.at.is_empty()).count();
        let attempts = [(expanded.as_ref(), false), (Some(claim), true), (expanded.as_ref(), true)];
        repair =
            attempts.into_iter().filter_map(mend).find(|other| located(other) > located(&repair)).unwrap_or(repair);
        if !complete(&repair) {
            repair = Mender::new(checker, &claim.with_printed(repair.shown.clone()), &screens).completed(repair);
        }
    }
    carried::attribute(checker, variants, claim, repair, earlier)
}

/// Finishes the first look at each erratum, in the paper's order.
pub fn finish_all(checker: &Checker, claims: &[Claim], first: Vec<Option<Repair>>) -> Vec<Option<Repair>> {
    let room = std::array::from_fn(|_| OnceCell::new());
    let wrong = claims.iter().zip(&first).filter(|(_, repair)| repair.is_some()).map(|(claim, _)| claim);
    let (variants, mut repairs) = (Variants::new(claims, wrong, &room), Vec::<Option<Repair>>::new());
    for (claim, repair) in claims.iter().zip(first) {
        let earlier = || claims.iter().zip(&repairs).filter_map(|(claim, repair)| Some((claim, repair.as_ref()?)));
        repairs.push(repair.map(|repair| finish(checker, &variants, claim, repair, &earlier().collect::<Vec<_>>())));
    }
    repairs
}
