//! Steps that turn one system of sign conditions into simpler cases. Every solution of a system
//! maps to a solution of one of its cases, so refuting all the cases refutes the system.

use super::logic::evident_sign;
use super::{Frac, Logic, Num, Outcome, Range, Relation, Root, Var, roots};

/// A change of one variable, with the facts that come with it.
pub struct Case {
    /// The old variable in terms of a new one that takes its place, and the new one's range.
    pub change: Option<(Var, Frac, Range)>,
    pub facts: Vec<Logic>,
}

/// A fact `slope·var + rest ⋈ 0`.
pub struct Linear {
    pub var: Var,
    pub slope: Frac,
    pub rest: Frac,
    pub relation: Relation,
}

impl Linear {
    pub fn of(value: &Frac, relation: Relation, var: Var) -> Outcome<Option<Self>> {
        Ok(match value.coefficients(var)?.as_deref() {
            Some([rest, slope]) => Some(Self { var, slope: slope.clone(), rest: rest.clone(), relation }),
            _ => None,
        })
    }

    /// How many cases beyond one this elimination is likely to open.
    pub fn branching(&self, ranges: &[Range]) -> usize {
        let (slope, sign) = evident_sign(&self.slope, ranges);
        let rest = evident_sign(&self.rest, ranges).0;
        let bounded = ranges[self.var] == Range::NonNegative && sign < 0 && self.relation != Relation::Zero;
        2 * slope as usize + usize::from(rest == Range::Real && ranges[self.var] != Range::Real) + usize::from(bounded)
    }

    /// Maps the solutions of this fact onto the whole range of a new variable.
    pub fn cases(&self, ranges: &[Range]) -> Outcome<Vec<Case>> {
        let (known, sign) = evident_sign(&self.slope, ranges);
        let mut cases = Vec::new();
        for direction in [1, -1].into_iter().filter(|direction| known == Range::Real || *direction == sign) {
            let mut own = self.with_slope(direction > 0, ranges[self.var])?;
            own.iter_mut().for_each(|case| case.facts.push(Logic::positive(&self.slope.scaled(direction))));
            cases.extend(own);
        }
        if known != Range::Positive {
            cases.push(Case {
                change: None,
                facts: vec![Logic::zero(&self.slope), Logic::Fact(self.rest.clone(), self.relation)],
            });
        }
        Ok(cases)
    }

    fn with_slope(&self, rising: bool, range: Range) -> Outcome<Vec<Case>> {
        let fresh = Frac::variable(self.slope.ring(), self.var);
        let slack = if self.relation == Relation::Positive { Range::Positive } else { Range::NonNegative };
        let root = self.rest.neg().div(&self.slope)?;
        let case = |value: Frac, facts: Vec<Logic>| Case { change: Some((self.var, value, slack)), facts };
        if self.relation == Relation::Zero {
            return Ok(vec![case(root.clone(), vec![Logic::within(&root, range)])]);
        }
        let shifted = root.add(&fresh.div(&self.slope)?)?;
        if range == Range::Real {
            return Ok(vec![case(shifted, Vec::new())]);
        }
        let bound = Logic::positive(&self.rest);
        if rising {
            let idle = if range == Range::Positive { Logic::non_negative(&self.rest) } else { bound };
            return Ok(vec![case(shifted, vec![idle.negated()]), Case { change: None, facts: vec![idle] }]);
        }
        let mut cases = vec![case(root.div(&fresh.add(&fresh.like(1))?)?, vec![bound])];
        if range == Range::NonNegative {
            cases.push(case(fresh.like(0), vec![Logic::Fact(self.rest.clone(), self.relation)]));
        }
        Ok(cases)
    }
}

/// What has to be true of `[c, b, a]` for `a·v² + b·v + c` to be positive, or non-negative, at some `v` in the range.
pub fn quadratic_reaches([c, b, a]: [&Frac; 3], relation: Relation, range: Range) -> Outcome<Logic> {
    let discriminant = b.pow(2)?.sub(&a.mul(c)?.scaled(4))?;
    let mut vertex = vec![Logic::Fact(discriminant, relation)];
    if range != Range::Real {
        vertex.push(Logic::Fact(b.clone(), relation));
    }
    let at_zero = Logic::Fact(c.clone(), if range == Range::Positive { Relation::Positive } else { relation });
    Ok(Logic::Any(vec![Logic::positive(a), at_zero, Logic::All(vertex)]))
}

/// A polynomial in one variable that has no real root in the variable's range has one sign there.
/// Says whether that shows the fact to be false.
pub fn roots_refute(value: &Frac, relation: Relation, ranges: &[Range]) -> Outcome<bool> {
    let [var] = Vec::from_iter(value.vars())[..] else { return Ok(false) };
    let constant = |coefficient: &Frac| Num::Exact(coefficient.coefficient().clone());
    let coefficients: Vec<Num> = value.coefficients(var)?.iter().flatten().map(constant).collect();
    let outside = |root: &Root| !root.im.is_zero() || ranges[var] != Range::Real && root.re.is_negative();
    let rootless = roots(&coefficients).is_some_and(|all| all.iter().all(outside));
    Ok(rootless && (relation == Relation::Zero || coefficients[0].is_negative()))
}

/// Pólya: a form that is positive on the orthant has positive coefficients once multiplied by a high enough
/// power of the sum of its variables. Says whether such a multiplier shows the fact to be false.
pub fn polya_refutes(value: &Frac, relation: Relation, ranges: &[Range]) -> Outcome<bool> {
    const HIGHEST_POWER: usize = 6;
    const MOST_TERMS: usize = 4_000;
    let vars = value.vars();
    if vars.iter().any(|var| ranges[*var] == Range::Real) {
        return Ok(false);
    }
    let terms: Vec<Frac> = vars.iter().map(|var| Frac::variable(value.ring(), *var)).chain([value.like(1)]).collect();
    let multiplier = Frac::sum(value.ring(), &terms)?.expanded()?;
    let mut product = value.expanded()?;
    for _ in 0..HIGHEST_POWER {
        if product.len() > MOST_TERMS {
            break;
        }
        product = product.mul(&multiplier)?;
        match (evident_sign(&Frac::from_poly(&product), ranges), relation) {
            ((Range::Positive, -1), _)
            | ((Range::Positive, _), Relation::Zero)
            | ((Range::NonNegative, -1), Relation::Positive) => {
                return Ok(true);
            }
            _ => {}
        }
    }
    Ok(false)
}
