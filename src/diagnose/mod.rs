//! False claims to their smallest repairs, and to the causes that they share.

mod brackets;
mod budget;
mod carried;
mod edits;
mod findings;
mod printable;
mod recurring;
mod roots;
mod search;
mod sieve;
mod suspects;
mod valued;

pub use findings::{Checked, Finding, Progress, Remarks};
pub use roots::RootCause;
pub use suspects::{Amendment, Part, Replacement};

use crate::check::{Checker, Counterexample, Verdict};
use crate::paper::{Claim, Meaning};
use crate::syntax::{self, Expr, Span};
use budget::Budget;
use carried::Variants;
use search::{Depth, Mender};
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
    /// There is no correction because the derived formula is too long to print.
    pub too_long: bool,
}

impl Slip {
    /// In a formula that no edit mends.
    fn whole(slot: usize) -> Self {
        let (description, names) = Default::default();
        Self { slot, diagnosis: Diagnosis::Other, at: Span::default(), description, names }
    }
}

impl Repair {
    /// An undeclared name outranks whatever else is wrong.
    fn new(shown: Vec<Expr>, slips: Vec<Slip>, correction: Option<(Vec<Expr>, Verdict)>) -> Self {
        let kinds = slips.iter().map(|slip| slip.diagnosis);
        let leading = kinds.min_by_key(|kind| (*kind != Diagnosis::StraySymbol, *kind == Diagnosis::Other));
        Self { diagnosis: leading.unwrap_or(Diagnosis::Other), shown, slips, correction, cause: None, too_long: false }
    }

    /// Whether the correction holds.
    pub fn is_complete(&self) -> bool {
        self.correction.as_ref().is_some_and(|(_, verdict)| *verdict != Verdict::Erratum)
    }

    /// The slips that point at some part of a formula.
    fn located(&self) -> usize {
        self.slips.iter().filter(|slip| !slip.at.is_empty()).count()
    }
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

/// The repair of a false claim by one edit in each wrong formula, if a short search finds one.
pub fn small_repair(checker: &Checker, claim: &Claim, with_terms: bool) -> Option<Repair> {
    let (filters, budget) = (checker.repair_filters(claim), Budget::glance());
    let depth = if with_terms { Depth::OneEdit } else { Depth::OneEditButNoTerm };
    let mend = |claim: &Claim| {
        Some(Mender::new(checker, claim, &filters, &budget).repair(&[0], depth)).filter(Repair::is_complete)
    };
    mend(claim).or_else(|| mend(&written_out(checker, claim)?))
}

/// What one edit in each wrong formula can do. It needs nothing from other claims.
fn first_look(checker: &Checker, claim: &Claim, found: &Counterexample, budget: &Budget) -> Repair {
    let suspects: Vec<usize> = found.mismatches.iter().map(|mismatch| mismatch.slot).collect();
    Mender::new(checker, claim, &checker.repair_filters(claim), budget).repair(&suspects, Depth::OneEdit)
}

/// Goes on where one edit did not serve: to earlier errata's edits, abbreviations, pairs of edits, and at last the
/// derived formula.
fn deepened(
    checker: &Checker,
    claim: &Claim,
    first: Repair,
    earlier: &[(&Claim, &Repair)],
    deepest: Depth,
    budget: &Budget,
) -> Repair {
    let (filters, expanded) = (checker.repair_filters(claim), written_out(checker, claim));
    let mender = Mender::new(checker, claim, &filters, budget);
    if let Some(repair) = recurring::repair(&mender, earlier) {
        return repair;
    }
    let suspects: Vec<usize> = first.slips.iter().map(|slip| slip.slot).collect();
    let mend = |(claim, depth): (Option<&Claim>, Depth)| Some(mender.for_claim(claim?).repair(&suspects, depth));
    let attempts = [(expanded.as_ref(), Depth::OneEdit), (Some(claim).filter(|_| deepest == Depth::TwoEdits), deepest)];
    let repair = attempts.into_iter().filter_map(mend).find(|other| other.located() > first.located()).unwrap_or(first);
    if repair.is_complete() {
        repair
    } else {
        mender.for_claim(&claim.with_printed(repair.shown.clone())).completed(repair)
    }
}

/// Finishes the first look at each erratum, in the paper's order. Where a root cause explains one, a pair of edits
/// could only be a coincidence.
fn finish_all(
    checker: &Checker,
    claims: &[Claim],
    first: Vec<Option<Repair>>,
    causes: &[RootCause],
    progress: Progress,
) -> Vec<Option<Repair>> {
    let room = std::array::from_fn(|_| OnceCell::new());
    let wrong = claims.iter().zip(&first).filter(|(_, repair)| repair.is_some()).map(|(claim, _)| claim);
    let (errata, variants) = (wrong.clone().count(), Variants::new(claims, wrong, &room));
    let mut repairs = Vec::<Option<Repair>>::new();
    for (index, (claim, first)) in claims.iter().zip(first).enumerate() {
        let is_explained = causes.iter().any(|cause| cause.mended.contains(&index));
        let deepest = if is_explained { Depth::OneEdit } else { Depth::TwoEdits };
        let finish = |first: Repair| {
            progress(&format!("diagnosing [{}]", claim.id));
            let earlier = claims.iter().zip(&repairs).filter_map(|(claim, repair)| Some((claim, repair.as_ref()?)));
            let (earlier, budget): (Vec<_>, _) = (earlier.collect(), Budget::share(errata));
            let earlier = &earlier[earlier.len().saturating_sub(carried::MOST_CAUSES)..];
            if let Some(inherited) = carried::by_formula(checker, claim, &first, earlier, &budget) {
                return inherited;
            }
            let repair =
                if first.is_complete() { first } else { deepened(checker, claim, first, earlier, deepest, &budget) };
            carried::attribute(checker, &variants, claim, repair, earlier, &Budget::share(errata))
        };
        repairs.push(first.map(finish));
    }
    repairs
}
