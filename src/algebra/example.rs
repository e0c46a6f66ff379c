//! A quick look for a point at which some sign conditions all hold. Where there is one, no proof that they cannot
//! need be tried, and a proof that fails costs far more than one that succeeds. No verdict rests on this.

use super::{Frac, Outcome, Range, Relation, Var};
use std::collections::BTreeSet;

/// Points that are tried.
const TRIES: u64 = 12;
/// A sum that is smaller than this beside its terms has no sure sign.
const ROUNDING: f64 = 1e-9;

/// The value of a variable at one of the points. Later points spread over more powers of ten.
fn coordinate(point: u64, var: Var, range: Range) -> f64 {
    let seed = (point << 32 | var as u64).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (seed ^ seed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let fraction = (mixed >> 40) as f64 / (1 << 24) as f64;
    let size = ((2.0 * fraction - 1.0) * (1.0 + point as f64 / 2.0)).exp();
    if range == Range::Real && mixed >> 39 & 1 == 1 { -size } else { size }
}

fn is_clearly_positive(function: &Frac, values: &[f64]) -> bool {
    let mut is_negative = function.coefficient().is_negative();
    for (var, power) in function.powers() {
        is_negative ^= values[*var] < 0.0 && power % 2 != 0;
    }
    for (poly, power) in function.factors() {
        let (sum, size) =
            poly.float_terms(values).fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        if !(sum.is_finite() && sum.abs() > ROUNDING * size) {
            return false;
        }
        is_negative ^= sum < 0.0 && power % 2 != 0;
    }
    !is_negative && !function.is_zero()
}

/// Whether all the facts were seen to hold at one point. An equation never is.
pub(super) fn have_example(facts: &[(Frac, Relation)], ranges: &[Range]) -> Outcome<bool> {
    let Some((first, _)) = facts.first().filter(|_| facts.iter().all(|(_, relation)| *relation != Relation::Zero))
    else {
        return Ok(false);
    };
    first.ring().pay(facts.iter().map(|(function, _)| function.size() as u64).sum::<u64>() * TRIES)?;
    let used: BTreeSet<Var> = facts.iter().flat_map(|(function, _)| function.vars()).collect();
    let mut values = vec![0.0; ranges.len()];
    Ok((0..TRIES).any(|point| {
        used.iter().for_each(|var| values[*var] = coordinate(point, *var, ranges[*var]));
        facts.iter().all(|(function, _)| is_clearly_positive(function, &values))
    }))
}
