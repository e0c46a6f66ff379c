//! One of the checker's cheap tests, at work on one printed formula.

use super::valued::Probes;
use crate::algebra::Num;
use crate::check::{RepairFilter, Target};
use crate::paper::{Claim, Model};
use crate::syntax::Expr;

/// The filter's probes: as residues where the claim's formulas have them, and as floats otherwise.
pub fn probes<'m>(model: &'m Model, claim: &Claim, filter: &RepairFilter) -> Probes<'m> {
    let convert = |change: fn(&Num) -> Num| {
        let values = filter.probes.iter().map(|probe| probe.iter().map(change).collect()).collect();
        Probes::new(model, values, matches!(filter.target, Target::Threshold(_)))
    };
    let floats = filter.probes.iter().flatten().any(|value| matches!(value, Num::Float(_)));
    let residues = (!floats).then(|| convert(|value| Num::modular(0) + value));
    let defined = |probes: &Probes| {
        claim.printed.iter().all(|formula| matches!(probes.value(formula, 0), Num::Modular(..) | Num::Exact(_)))
    };
    residues.filter(defined).unwrap_or_else(|| convert(|value| Num::Float(value.float())))
}

pub struct Sieve<'a> {
    pub filter: &'a RepairFilter,
    pub slot: usize,
    /// The part of the printed formula that the filter tests.
    pub part: &'a Expr,
    /// Its value at each probe.
    values: Vec<Num>,
}

impl<'a> Sieve<'a> {
    /// One for each of the claim's formulas.
    pub fn all(claim: &'a Claim, filter: &'a RepairFilter, probes: &Probes) -> Vec<Self> {
        let sieve = |(slot, formula): (usize, &'a Expr)| {
            let part = if filter.right_side { formula.child(1) } else { formula };
            Self { filter, slot, part, values: (0..probes.count()).map(|probe| probes.value(part, probe)).collect() }
        };
        claim.printed.iter().enumerate().map(sieve).collect()
    }

    /// Whether a formula with this value at each probe could be right. On a threshold it has to come far nearer than
    /// the printed one does.
    pub fn passes(&self, value: impl Fn(usize) -> Num) -> bool {
        let probes = self.values.len();
        match &self.filter.target {
            Target::Test(test) if probes == 1 => test(self.slot, &[value(0)]),
            Target::Test(test) => test(self.slot, &(0..probes).map(value).collect::<Vec<_>>()),
            Target::Threshold(level) => (0..probes).all(|probe| {
                let distance = |value: &Num| (value.float() - *level as f64).abs();
                distance(&value(probe)) <= 1e-7 * distance(&self.values[probe]).min(1e6) + 1e-10
            }),
        }
    }

    pub fn passes_as_printed(&self) -> bool {
        self.passes(|probe| self.values[probe].clone())
    }
}
