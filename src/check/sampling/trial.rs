//! The outcome of testing a claim at one sample.

use super::sample::{Candidate, Sample};
use crate::algebra::Num;
use crate::numeric::Truth;

/// How much a failed trial shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    Firm,
    /// It rests on a borderline, such as a zero eigenvalue. A firm counterexample is preferred.
    Marginal,
    /// The printed formula has no value. That counts only if it has none anywhere.
    Undefined,
}

/// The boundary of the printed condition, or that of the property that it is said to describe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boundary {
    Printed,
    Actual,
}

/// Whether the printed condition holds at a sample, and whether the true one does; `None` where it cannot be told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sides {
    pub printed: Option<bool>,
    pub actual: Option<bool>,
}

impl Sides {
    pub const UNKNOWN: Self = Self { printed: None, actual: None };

    pub fn of(self, boundary: Boundary) -> Option<bool> {
        match boundary {
            Boundary::Printed => self.printed,
            Boundary::Actual => self.actual,
        }
    }
}

/// Whether the printed condition, and the true one, have held at any sample so far.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub printed: bool,
    pub actual: bool,
    /// The true one has held where the printed one has no truth value.
    pub unjudged: bool,
}

impl Seen {
    pub fn note(&mut self, sides: Sides) {
        self.printed |= sides.printed == Some(true);
        self.unjudged |= sides == Sides { printed: None, actual: Some(true) };
        self.actual |= sides.actual == Some(true);
    }

    pub fn has(self, boundary: Boundary) -> bool {
        match boundary {
            Boundary::Printed => self.printed,
            Boundary::Actual => self.actual,
        }
    }
}

/// How one printed value stands to the true one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    Same,
    Different,
    /// The printed formula has no value.
    Undefined,
    Unknown,
}

impl Agreement {
    pub fn between(printed: &Num, actual: &Num) -> Self {
        if printed.is_undefined() { Self::Undefined } else { Self::unless(printed.differs(actual)) }
    }

    /// From the result of a test for inequality.
    pub fn unless(differs: Option<bool>) -> Self {
        differs.map_or(Self::Unknown, |differs| if differs { Self::Different } else { Self::Same })
    }
}

/// A claim at one sample.
#[derive(Clone, Copy)]
pub struct Trial {
    pub truth: Truth,
    pub weight: Weight,
    /// How many of the printed formulas fail.
    pub faults: usize,
    pub sides: Sides,
}

impl Trial {
    pub const UNKNOWN: Self = Self { truth: Truth::UNKNOWN, weight: Weight::Firm, faults: 0, sides: Sides::UNKNOWN };

    pub fn new(truth: Truth) -> Self {
        Self { truth, ..Self::UNKNOWN }
    }

    pub fn undefined() -> Self {
        Self { weight: Weight::Undefined, ..Self::new(Truth::certain(false)) }
    }

    /// For a list of printed values, all of which have to be right.
    pub fn of_values(each: impl IntoIterator<Item = Agreement>) -> Self {
        let each: Vec<Agreement> = each.into_iter().collect();
        match each.iter().filter(|agreement| **agreement == Agreement::Different).count() {
            0 if each.contains(&Agreement::Undefined) => Self::undefined(),
            0 if each.contains(&Agreement::Unknown) => Self::UNKNOWN,
            0 => Self::new(Truth::certain(true)),
            faults => Self { faults, ..Self::new(Truth::certain(false)) },
        }
    }

    pub fn fails(&self) -> bool {
        self.truth.holds == Some(false)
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
