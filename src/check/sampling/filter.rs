//! Cheap necessary tests, which let a diagnosis try thousands of edits before it proves one.

use crate::algebra::Num;

/// A test of the values of the formula in a given slot. An equation's value is the difference of its sides.
type Test = dyn Fn(usize, &[Num]) -> bool;

/// What the values of a formula at the probes have to be.
pub enum Target {
    Test(Box<Test>),
    /// The probes lie on the true threshold, where a right formula has this value, up to rounding.
    Threshold(i64),
}

pub struct RepairFilter {
    /// Values for all variables.
    pub probes: Vec<Vec<Num>>,
    pub target: Target,
    /// Only the right-hand side of the printed relation is a formula to be tested.
    pub right_side: bool,
}

impl RepairFilter {
    /// `test` gets the `expected` numbers in the probes' own arithmetic. That is modulo a prime, unless a value is irrational.
    pub(in crate::check) fn new(
        probes: Vec<Vec<Num>>,
        expected: Vec<Num>,
        test: impl Fn(&[Num], usize, &[Num]) -> bool + 'static,
    ) -> Self {
        let rational = probes.iter().flatten().chain(&expected).all(|value| !matches!(value, Num::Ball(_)));
        let convert = |value: &Num| if rational { Num::modular(0) + value } else { Num::Float(value.float()) };
        let floats: Vec<Num> = expected.iter().map(|value| Num::Float(value.float())).collect();
        let residues: Vec<Num> = expected.iter().map(convert).collect();
        let target = move |slot: usize, values: &[Num]| {
            test(
                if values.iter().any(|value| matches!(value, Num::Float(_))) { &floats } else { &residues },
                slot,
                values,
            )
        };
        let probes = probes
            .iter()
            .map(|probe| probe.iter().map(|value| if rational { value.clone() } else { convert(value) }).collect());
        Self { probes: probes.collect(), target: Target::Test(Box::new(target)), right_side: false }
    }

    /// Each slot has to have its expected value.
    pub(in crate::check) fn equal(values: &[Num], expected: Vec<Num>) -> Self {
        Self::new(vec![values.to_vec()], expected, |expected, slot, values| values[0].agrees(&expected[slot]))
    }
}
