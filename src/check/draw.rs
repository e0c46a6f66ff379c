//! Seeded values for a scene's free variables.

use super::scene::Scene;
use crate::algebra::{Num, Q, Range, Var};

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

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Ones,
    /// From the first so many small numbers.
    Small(usize),
    /// Exact, positive, and unlikely to satisfy any equation by chance.
    Generic,
    /// The same on a much finer grid, so that not one of thousands of edits fits by chance.
    Fine,
    /// Floats over so many powers of ten on each side of 1, with zeros and negatives where allowed.
    Wide(f64),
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

    fn value(&mut self, style: Style, range: Range) -> Num {
        match style {
            Style::Ones => Num::from(1),
            Style::Small(count) => Num::Exact(Q::from(SMALL[self.below(count.min(SMALL.len()))])),
            Style::Generic => Num::Exact(Q::new(23 + self.below(180) as i64, 64)),
            Style::Fine => Num::Exact(Q::new(750 + self.below(5_750) as i64, 2_048)),
            Style::Wide(decades) => {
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

impl Scene<'_, '_> {
    /// Each condition that fails has its own variables drawn again, so that many bounds cost no more than one.
    pub fn draw(&self, style: Style, random: &mut Random) -> Vec<Num> {
        let mut values = vec![Num::Undefined; self.checker.model.variables.len()];
        for &(var, range) in &self.free {
            values[var] = random.value(style, range);
        }
        for round in 0..24 {
            let mut mended = true;
            for limit in self.limits.iter().filter(|limit| limit.at(&values).holds == Some(false)).collect::<Vec<_>>() {
                let own = |var: &Var| limit.tape.variables().any(|used| used == *var);
                for &(var, range) in self.free.iter().filter(|(var, _)| own(var)) {
                    values[var] = match style {
                        Style::Ones => random.value(Style::Small(3 + round / 3), range),
                        Style::Small(count) => random.value(Style::Small(count + round), range),
                        Style::Generic | Style::Fine => {
                            random.value(style, range) * Num::Exact(Q::from(SMALL[random.below(1 + round.min(13))]))
                        }
                        Style::Wide(_) => random.value(style, range),
                    };
                    mended = false;
                }
            }
            if mended {
                break;
            }
        }
        values
    }
}
