//! Sign conditions on rational functions, and the signs that can be read off their coefficients.

use super::{Frac, Outcome, Poly, Term, Var};
use std::collections::BTreeSet;

/// The values that a variable may take, or that a function is known to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Range {
    Positive,
    NonNegative,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Positive,
    NonNegative,
    Zero,
}

/// A statement about signs. A fact speaks only of points where its function is defined.
#[derive(Clone)]
pub enum Logic {
    Fact(Frac, Relation),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

impl Logic {
    pub fn truth(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    pub fn positive(value: &Frac) -> Self {
        Self::Fact(value.clone(), Relation::Positive)
    }

    pub fn negative(value: &Frac) -> Self {
        Self::Fact(value.neg(), Relation::Positive)
    }

    pub fn non_negative(value: &Frac) -> Self {
        Self::Fact(value.clone(), Relation::NonNegative)
    }

    pub fn zero(value: &Frac) -> Self {
        Self::Fact(value.clone(), Relation::Zero)
    }

    pub fn within(value: &Frac, range: Range) -> Self {
        match range {
            Range::Positive => Self::positive(value),
            Range::NonNegative => Self::non_negative(value),
            Range::Real => Self::truth(true),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::All(vec![self.clone(), other.clone()])
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Fact(value, Relation::Positive) => Self::non_negative(&value.neg()),
            Self::Fact(value, Relation::NonNegative) => Self::negative(value),
            Self::Fact(value, Relation::Zero) => Self::Any(vec![Self::positive(value), Self::negative(value)]),
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// Rebuilds the statement fact by fact.
    pub fn map(&self, change: &mut impl FnMut(&Frac, Relation) -> Outcome<Self>) -> Outcome<Self> {
        match self {
            Self::Fact(value, relation) => change(value, *relation),
            Self::All(parts) => parts.iter().map(|part| part.map(change)).collect::<Outcome<_>>().map(Self::All),
            Self::Any(parts) => parts.iter().map(|part| part.map(change)).collect::<Outcome<_>>().map(Self::Any),
        }
    }

    /// The statements that have to hold together.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts.into_iter().flat_map(Self::conjuncts).collect(),
            other => vec![other],
        }
    }

    pub fn functions(&self) -> Vec<&Frac> {
        match self {
            Self::Fact(value, _) => vec![value],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::functions).collect(),
        }
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.functions().into_iter().flat_map(Frac::vars).collect()
    }
}

fn power_range(range: Range, power: i64) -> Range {
    match range {
        Range::Real if power % 2 != 0 => Range::Real,
        _ if range == Range::Positive || power < 0 => Range::Positive,
        _ => Range::NonNegative,
    }
}

/// A polynomial with positive coefficients in non-negative variables is non-negative.
fn poly_range(poly: &Poly, ranges: &[Range]) -> Range {
    if !poly.has_positive_coefficients() {
        return Range::Real;
    } else if poly.degrees().iter().all(|(var, _)| ranges[*var] == Range::Positive) {
        return Range::Positive;
    }
    let of = |term: &Term| {
        term.powers.iter().map(|(var, p)| power_range(ranges[*var], (*p).into())).max().unwrap_or(Range::Positive)
    };
    let (best, worst) =
        poly.terms().iter().map(of).fold((Range::Real, Range::Positive), |(b, w), r| (b.min(r), w.max(r)));
    if worst == Range::Real { worst } else { best }
}

/// What the coefficients alone show of `value` divided by the sign of its constant factor, and that sign.
pub fn evident_sign(value: &Frac, ranges: &[Range]) -> (Range, i64) {
    let variables = value.powers().iter().map(|(var, power)| power_range(ranges[*var], (*power).into()));
    let factors = value.factors().iter().map(|(poly, power)| power_range(poly_range(poly, ranges), (*power).into()));
    let least = if value.is_zero() { Range::NonNegative } else { Range::Positive };
    (variables.chain(factors).fold(least, Range::max), if value.coefficient().is_negative() { -1 } else { 1 })
}

/// The irreducible factors, with their exponents, of the parts that are not evidently positive.
pub(super) fn open_factors(value: &Frac, ranges: &[Range]) -> Outcome<Vec<(Frac, i32)>> {
    let open = value.parts().into_iter().filter(|(part, _)| evident_sign(part, ranges).0 != Range::Positive);
    let open = open.map(|(part, power)| part.pow(power.into())).collect::<Outcome<Vec<_>>>()?;
    Ok(Frac::product(value.ring(), &open)?.factored()?.parts())
}

/// The same fact in terms of the irreducible factors whose signs are not evident, each on its own.
pub(super) fn simplified(value: &Frac, relation: Relation, ranges: &[Range]) -> Outcome<Logic> {
    match (evident_sign(value, ranges), relation) {
        _ if value.is_zero() => return Ok(Logic::truth(relation != Relation::Positive)),
        ((Range::Positive, sign), _) => return Ok(Logic::truth(sign > 0 && relation != Relation::Zero)),
        ((Range::NonNegative, 1), Relation::NonNegative) => return Ok(Logic::truth(true)),
        ((Range::NonNegative, -1), Relation::Positive) => return Ok(Logic::truth(false)),
        _ => {}
    }
    let (mut zeros, mut signed, mut non_zero) = (Vec::new(), Vec::new(), Vec::new());
    for (part, power) in open_factors(value, ranges)? {
        let range = evident_sign(&part, ranges).0;
        if range != Range::Positive && power > 0 {
            zeros.push(Logic::zero(&part));
        }
        match range {
            Range::Real if power % 2 != 0 => signed.push(part),
            Range::NonNegative => non_zero.push(Logic::positive(&part)),
            _ => {}
        }
    }
    let positive = !value.coefficient().is_negative();
    if let ([only], Relation::NonNegative, 1) = (&signed[..], relation, zeros.len())
        && zeros[0].functions()[0].same(only)
    {
        return Ok(Logic::non_negative(&only.scaled(if positive { 1 } else { -1 })));
    }
    if relation != Relation::Zero {
        non_zero.push(product_sign(&signed, positive)?);
    }
    Ok(match relation {
        Relation::Zero => Logic::Any(zeros),
        Relation::Positive => Logic::All(non_zero),
        Relation::NonNegative => Logic::Any(zeros.into_iter().chain([Logic::All(non_zero)]).collect()),
    })
}

/// The ways in which a product can be strictly positive, or strictly negative.
fn product_sign(parts: &[Frac], positive: bool) -> Outcome<Logic> {
    Ok(match parts {
        [] => Logic::truth(positive),
        [only] => Logic::positive(&only.scaled(if positive { 1 } else { -1 })),
        [first, rest @ ..] => {
            let rest = Frac::product(first.ring(), rest)?.scaled(if positive { 1 } else { -1 });
            Logic::Any(vec![
                Logic::positive(first).and(&Logic::positive(&rest)),
                Logic::negative(first).and(&Logic::negative(&rest)),
            ])
        }
    })
}
