//! Seeded values for free variables.

use crate::algebra::{Num, Q, Range, rounded};

/// Numbers that a reader can work with by hand, simplest first.
pub const SMALL: [(i64, i64); 14] = [
    (1, 1),
    (2, 1),
    (1, 2),
    (3, 1),
    (4, 1),
    (1, 3),
    (5, 1),
    (1, 4),
    (10, 1),
    (1, 10),
    (3, 4),
    (9, 10),
    (100, 1),
    (1, 100),
];

/// Where random values are taken from.
#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    Ones,
    /// From the first so many small numbers.
    Small(usize),
    /// Exact, positive, and unlikely to satisfy any equation by chance.
    Generic,
    /// The same on a much finer grid, so that not one of thousands of edits fits by chance.
    Fine,
    /// Floats over so many powers of ten on each side of 1, with zeros and negatives where allowed.
    Wide(f64),
    /// Floats of all sizes near 1 that are never zero, and negative at times where allowed.
    Scattered,
}

/// SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn new() -> Self {
        Self(0x7b_7665_7269_6679)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound.max(1) as u64) as usize
    }

    /// Between −1 and 1.
    pub fn signed(&mut self) -> f64 {
        self.below(2_000_001) as f64 / 1e6 - 1.0
    }

    pub fn value(&mut self, spread: Spread, range: Range) -> Num {
        match spread {
            Spread::Ones => Num::from(1),
            Spread::Small(count) => Num::Exact(Q::from(SMALL[self.below(count.min(SMALL.len()))])),
            Spread::Generic => Num::Exact(Q::new(23 + self.below(180) as i64, 64)),
            Spread::Fine => Num::Exact(Q::new(750 + self.below(5_750) as i64, 2_048)),
            Spread::Scattered => {
                let sign = if range == Range::Real && self.below(2) == 0 { -1.0 } else { 1.0 };
                Num::Float(sign * (2.5 * self.signed() + 1e-6 * self.signed()).exp())
            }
            Spread::Wide(decades) => {
                let size = 10_f64.powf(decades * self.signed());
                Num::Float(match (range, self.below(12)) {
                    (Range::NonNegative | Range::Real, 0) => 0.0,
                    (Range::Real, 1..=4) => -size,
                    _ => size,
                })
            }
        }
    }
}

pub fn floats(values: &[Num]) -> Vec<Num> {
    values.iter().map(|value| if value.is_undefined() { Num::Undefined } else { Num::Float(value.float()) }).collect()
}

/// The first continued-fraction convergent within this relative distance.
pub fn simplest_near(value: f64, tolerance: f64) -> Num {
    let (mut rest, mut top, mut bottom) = (value.abs(), (1_i64, 0_i64), (0_i64, 1_i64));
    while (1e-6..1e6).contains(&value.abs()) && rest < 1e9 && top.0.max(bottom.0) < 1 << 31 {
        let whole = rest.floor() as i64;
        (top, bottom) = ((whole * top.0 + top.1, top.0), (whole * bottom.0 + bottom.1, bottom.0));
        if (top.0 as f64 / bottom.0 as f64 - value.abs()).abs() <= tolerance * value.abs() {
            return Num::Exact(Q::new(top.0 * value.signum() as i64, bottom.0));
        }
        rest = 1.0 / rest.fract();
    }
    rounded(value, (1.0 - tolerance.log10()) as usize).map_or(Num::Undefined, Num::Exact)
}
