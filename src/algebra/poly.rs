//! Immutable multivariate polynomials over the integers.
//!
//! Safety, for every `unsafe` block here: a `Poly` owns an initialised FLINT polynomial and keeps its
//! ring alive, operands share one ring, and indices are below the length that FLINT reports.

use super::integer::{Fmpz, read};
use super::{Num, Obstacle, Outcome, Q, Ring, Var, Z};
use flint3_sys as flint;
use std::cell::OnceCell;
use std::mem::MaybeUninit;
use std::rc::Rc;

/// Polynomials past these sizes are left unfactored.
const MOST_TERMS_FACTORED: usize = 2_500;
const HIGHEST_DEGREE_FACTORED: usize = 40;
const HIGHEST_DEGREE_SPLIT: usize = 20_000;
/// What each term costs: in a greatest common divisor for each variable, and in a factorisation for each squared degree.
const GCD: u64 = 150;
const FACTORING: u64 = 1_000;
const MOST_FACTORING: u64 = 40_000_000;

#[derive(Clone, Debug)]
pub struct Term {
    pub coefficient: Z,
    pub powers: Vec<(Var, u32)>,
}

struct Inner {
    raw: flint::fmpz_mpoly_struct,
    ring: Rc<Ring>,
    terms: OnceCell<Vec<Term>>,
    degrees: OnceCell<Vec<(Var, usize)>>,
    /// `None` inside means that the polynomial is its own only factor.
    factors: OnceCell<Option<Vec<(Poly, i32)>>>,
}

impl Drop for Inner {
    fn drop(&mut self) {
        unsafe { flint::fmpz_mpoly_clear(&mut self.raw, &self.ring.context) }
    }
}

#[derive(Clone)]
pub struct Poly(Rc<Inner>);

impl PartialEq for Poly {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.len() == other.len()
                && unsafe { flint::fmpz_mpoly_equal(self.raw(), other.raw(), self.context()) != 0 }
    }
}

type Raw = *mut flint::fmpz_mpoly_struct;
type Context = *const flint::fmpz_mpoly_ctx_struct;

impl Poly {
    fn build(ring: &Rc<Ring>, fill: impl FnOnce(Raw, Context)) -> Self {
        let mut raw = MaybeUninit::uninit();
        let raw = unsafe {
            flint::fmpz_mpoly_init(raw.as_mut_ptr(), &ring.context);
            fill(raw.as_mut_ptr(), &ring.context);
            raw.assume_init()
        };
        let (terms, degrees, factors) = Default::default();
        Self(Rc::new(Inner { raw, ring: ring.clone(), terms, degrees, factors }))
    }

    fn raw(&self) -> *const flint::fmpz_mpoly_struct {
        &self.0.raw
    }

    fn context(&self) -> Context {
        &self.0.ring.context
    }

    pub fn ring(&self) -> &Rc<Ring> {
        &self.0.ring
    }

    pub fn from_terms<'a>(ring: &Rc<Ring>, terms: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut exponents = vec![0; ring.variables];
        Self::build(ring, |out, context| unsafe {
            for term in terms {
                term.powers.iter().for_each(|(var, power)| exponents[*var] = u64::from(*power));
                flint::fmpz_mpoly_push_term_fmpz_ui(out, &Fmpz::new(&term.coefficient).0, exponents.as_ptr(), context);
                term.powers.iter().for_each(|(var, _)| exponents[*var] = 0);
            }
            flint::fmpz_mpoly_sort_terms(out, context);
            flint::fmpz_mpoly_combine_like_terms(out, context);
        })
    }

    pub fn len(&self) -> usize {
        self.0.raw.length as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn terms(&self) -> &[Term] {
        self.0.terms.get_or_init(|| {
            let mut exponents = vec![0; self.ring().variables];
            let term = |index: usize| unsafe {
                flint::fmpz_mpoly_get_term_exp_ui(exponents.as_mut_ptr(), self.raw(), index as i64, self.context());
                let used = exponents.iter().enumerate().filter(|(_, power)| **power > 0);
                let powers = used.map(|(var, power)| (var, *power as u32)).collect();
                Term { coefficient: read(self.0.raw.coeffs.add(index)), powers }
            };
            (0..self.len()).map(term).collect()
        })
    }

    /// The value, given each variable's.
    pub fn evaluate(&self, value: &mut impl FnMut(Var) -> Num) -> Num {
        let given: Vec<Num> = self.degrees().iter().map(|(var, _)| value(*var)).collect();
        let in_floats = given.iter().any(|value| matches!(value, Num::Float(_)));
        if in_floats && given.iter().all(|value| matches!(value, Num::Float(_) | Num::Exact(_))) {
            return Num::Float(self.in_floats(&given));
        }
        self.by_horner(self.terms(), 0, &given)
    }

    fn in_floats(&self, given: &[Num]) -> f64 {
        let mut values = vec![0.0; self.degrees().last().map_or(0, |(var, _)| var + 1)];
        self.degrees().iter().zip(given).for_each(|((var, _), value)| values[*var] = value.float());
        self.float_terms(&values).sum()
    }

    /// The value of each term. `values` has a place for every variable of the ring, up to the last that occurs.
    pub(super) fn float_terms<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.terms().iter().map(|term| {
            let coefficient = match term.coefficient {
                Z::Single(small) => small as f64,
                ref large => Q::from(large).to_f64(),
            };
            let factor = |&(var, power): &(Var, u32)| match power {
                1 => values[var],
                2 => values[var] * values[var],
                _ => values[var].powi(power as i32),
            };
            term.powers.iter().map(factor).product::<f64>() * coefficient
        })
    }

    /// The sum of terms that share their first so many powers, without those. Terms are in lexicographic order, so
    /// those that share the next power are neighbours.
    fn by_horner(&self, terms: &[Term], shared: usize, given: &[Num]) -> Num {
        let group = |terms: &[Term]| {
            let Some(&(var, power)) = terms[0].powers.get(shared) else {
                return Num::Exact(Q::from_unchecked(terms[0].coefficient.clone(), Z::one()));
            };
            let value = given[self.degrees().partition_point(|(other, _)| *other < var)].powi(power.into());
            match terms {
                [only] if only.powers.len() == shared + 1 && only.coefficient.is_one() => value,
                _ => value * self.by_horner(terms, shared + 1, given),
            }
        };
        terms.chunk_by(|a, b| a.powers.get(shared) == b.powers.get(shared)).map(group).sum()
    }

    /// Whether every coefficient is positive.
    pub fn has_positive_coefficients(&self) -> bool {
        (0..self.len()).all(|index| unsafe { flint::fmpz_sgn(self.0.raw.coeffs.add(index)) > 0 })
    }

    /// Each variable that occurs, in order, with its degree.
    pub fn degrees(&self) -> &[(Var, usize)] {
        self.0.degrees.get_or_init(|| {
            let mut degrees = vec![0; self.ring().variables];
            unsafe { flint::fmpz_mpoly_degrees_si(degrees.as_mut_ptr(), self.raw(), self.context()) };
            degrees.iter().enumerate().filter(|(_, d)| **d > 0).map(|(var, d)| (var, *d as usize)).collect()
        })
    }

    pub fn degree(&self, var: Var) -> usize {
        self.degrees().binary_search_by_key(&var, |(v, _)| *v).map_or(0, |index| self.degrees()[index].1)
    }

    /// Words in the largest coefficient.
    fn limbs(&self) -> usize {
        1 + unsafe { flint::fmpz_mpoly_max_bits(self.raw()) }.unsigned_abs() as usize / 64
    }

    pub fn add(&self, other: &Self) -> Outcome<Self> {
        self.ring().charge(self.len() + other.len())?;
        Ok(Self::build(self.ring(), |out, context| unsafe {
            flint::fmpz_mpoly_add(out, self.raw(), other.raw(), context)
        }))
    }

    pub fn negated(&self) -> Self {
        Self::build(self.ring(), |out, context| unsafe { flint::fmpz_mpoly_neg(out, self.raw(), context) })
    }

    pub fn mul(&self, other: &Self) -> Outcome<Self> {
        let weight = self.limbs().saturating_mul(other.limbs());
        self.ring().charge(self.len().saturating_mul(other.len()).saturating_mul(weight))?;
        Ok(Self::build(self.ring(), |out, context| unsafe {
            flint::fmpz_mpoly_mul(out, self.raw(), other.raw(), context)
        }))
    }

    /// The exact quotient, if there is one.
    pub fn divide(&self, divisor: &Self) -> Outcome<Option<Self>> {
        if divisor.degrees().iter().any(|(var, degree)| self.degree(*var) < *degree) {
            return Ok(None);
        }
        // A sparse dividend of high degree can have a dense quotient, as (aⁿ − bⁿ)/(a − b) has.
        let spread = divisor.degrees().iter().fold(1_usize, |n, (var, _)| n.saturating_mul(1 + self.degree(*var) / 64));
        self.ring().charge(self.len().saturating_mul(spread).saturating_add(divisor.len()))?;
        let mut exact = false;
        let quotient = Self::build(self.ring(), |out, context| unsafe {
            exact = flint::fmpz_mpoly_divides(out, self.raw(), divisor.raw(), context) != 0;
        });
        Ok(exact.then_some(quotient))
    }

    pub fn derivative(&self, var: Var) -> Self {
        Self::build(self.ring(), |out, context| unsafe {
            flint::fmpz_mpoly_derivative(out, self.raw(), var as i64, context)
        })
    }

    /// The coefficients in `var`, constant first.
    pub fn coefficients(&self, var: Var) -> Outcome<Vec<Self>> {
        if self.degree(var) > HIGHEST_DEGREE_SPLIT {
            return Err(Obstacle::OverBudget);
        }
        self.ring().charge(self.len() * (1 + self.degree(var)))?;
        let coefficient = |power: u64| {
            Self::build(self.ring(), |out, context| unsafe {
                flint::fmpz_mpoly_get_coeff_vars_ui(out, self.raw(), &(var as i64), &power, 1, context);
            })
        };
        Ok((0..=self.degree(var) as u64).map(coefficient).collect())
    }

    /// Splits a non-zero polynomial into its greatest common term and the rest, whose first coefficient is positive.
    pub fn primitive(&self) -> (Term, Self) {
        let content = Self::build(self.ring(), |out, context| unsafe {
            flint::fmpz_mpoly_term_content(out, self.raw(), context);
            if flint::fmpz_sgn(self.0.raw.coeffs) < 0 {
                flint::fmpz_mpoly_neg(out, out, context);
            }
        });
        let term = content.terms()[0].clone();
        if term.coefficient.is_one() && term.powers.is_empty() {
            return (term, self.clone());
        }
        let rest = Self::build(self.ring(), |out, context| unsafe {
            flint::fmpz_mpoly_divides(out, self.raw(), content.raw(), context);
        });
        (term, rest)
    }

    /// Of the variables of degree 1, the one in the fewest terms, and their number.
    fn rarest_linear_variable(&self) -> Option<(usize, Var)> {
        let mut counts = vec![0; self.ring().variables];
        self.terms().iter().flat_map(|term| &term.powers).for_each(|(var, _)| counts[*var] += 1);
        self.degrees().iter().filter(|(_, degree)| *degree == 1).map(|(var, _)| (counts[*var], *var)).min()
    }

    pub(super) fn is_known_irreducible(&self) -> bool {
        matches!(self.0.factors.get(), Some(None))
    }

    /// The irreducible factors of a primitive polynomial. One that is too large is returned whole.
    pub fn factors(&self) -> Outcome<Vec<(Self, i32)>> {
        let large =
            self.len() > MOST_TERMS_FACTORED || self.degrees().iter().any(|(_, d)| *d > HIGHEST_DEGREE_FACTORED);
        if !large && self.0.factors.get().is_none() {
            let found = self.find_factors()?;
            self.0.factors.get_or_init(|| found);
        }
        Ok(self.0.factors.get().cloned().flatten().unwrap_or_else(|| vec![(self.clone(), 1)]))
    }

    /// `a·v + b` is the greatest common divisor of `a` and `b` times an irreducible polynomial. That is far
    /// cheaper than factoring in general.
    fn find_factors(&self) -> Outcome<Option<Vec<(Self, i32)>>> {
        self.ring().charge(self.len())?;
        let Some((count, var)) = self.rarest_linear_variable() else {
            let work = FACTORING
                * (self.len() * self.degrees().iter().map(|(_, degree)| degree * degree).sum::<usize>()) as u64;
            if work > MOST_FACTORING {
                return Ok(None);
            }
            self.ring().pay(work)?;
            return Ok(self.factor_with_flint());
        };
        if count == 1 || count + 1 == self.len() {
            return Ok(None);
        }
        self.ring().pay(GCD * (self.len() * self.degrees().len()) as u64)?;
        let parts = self.coefficients(var)?;
        let mut found = false;
        let common = Self::build(self.ring(), |out, context| unsafe {
            found = flint::fmpz_mpoly_gcd(out, parts[0].raw(), parts[1].raw(), context) != 0
        });
        let Some(rest) = (found && common.len() > 1).then(|| self.divide(&common)).transpose()?.flatten() else {
            return Ok(None);
        };
        rest.0.factors.get_or_init(|| None);
        Ok(Some([common.factors()?, vec![(rest, 1)]].concat()))
    }

    fn factor_with_flint(&self) -> Option<Vec<(Self, i32)>> {
        let mut factors = Vec::new();
        unsafe {
            let mut found = MaybeUninit::uninit();
            flint::fmpz_mpoly_factor_init(found.as_mut_ptr(), self.context());
            let mut found = found.assume_init();
            if flint::fmpz_mpoly_factor(&mut found, self.raw(), self.context()) != 0 {
                for index in 0..found.num as usize {
                    let copy = Self::build(self.ring(), |out, context| {
                        flint::fmpz_mpoly_set(out, found.poly.add(index), context)
                    });
                    let factor = copy.primitive().1;
                    factor.0.factors.get_or_init(|| None);
                    factors.push((factor, flint::fmpz_get_si(found.exp.add(index)) as i32));
                }
            }
            flint::fmpz_mpoly_factor_clear(&mut found, self.context());
            factors.sort_by(|(a, _), (b, _)| 0.cmp(&flint::fmpz_mpoly_cmp(a.raw(), b.raw(), self.context())));
        }
        (factors.iter().map(|(_, power)| power).sum::<i32>() > 1).then_some(factors)
    }
}
