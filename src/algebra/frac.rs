//! Rational functions, kept as products so that nothing is expanded until it has to be added.

use super::rational::bits;
use super::{Obstacle, Outcome, Poly, Q, Ring, Term, Var, Z};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

const HIGHEST_POWER: i64 = 1_000_000;
const MOST_BITS: u64 = 1 << 17;

/// `coefficient · Π variableᵉ · Π factorᵉ`. Factors are primitive and distinct. Those of the denominator are
/// irreducible, size allowing, and divide none of the numerator. Zero has one form, so the zero test is exact.
#[derive(Clone)]
pub struct Frac {
    ring: Rc<Ring>,
    coefficient: Q,
    powers: Vec<(Var, i32)>,
    factors: Vec<(Poly, i32)>,
}

fn power_within_reach(power: i64) -> Outcome<i32> {
    if power.abs() <= HIGHEST_POWER { Ok(power as i32) } else { Err(Obstacle::OverBudget) }
}

impl Frac {
    pub fn constant(ring: &Rc<Ring>, value: impl Into<Q>) -> Self {
        Self { ring: ring.clone(), coefficient: value.into(), powers: Vec::new(), factors: Vec::new() }
    }

    pub fn variable(ring: &Rc<Ring>, var: Var) -> Self {
        Self { powers: vec![(var, 1)], ..Self::constant(ring, 1) }
    }

    pub fn from_term(ring: &Rc<Ring>, term: &Term) -> Self {
        let powers = term.powers.iter().map(|(var, power)| (*var, *power as i32)).collect();
        Self { powers, ..Self::constant(ring, &term.coefficient) }
    }

    pub fn from_poly(poly: &Poly) -> Self {
        if poly.len() <= 1 {
            let zero = || Self::constant(poly.ring(), 0);
            return poly.terms().first().map_or_else(zero, |term| Self::from_term(poly.ring(), term));
        }
        let (content, rest) = poly.primitive();
        Self { factors: vec![(rest, 1)], ..Self::from_term(poly.ring(), &content) }
    }

    /// A constant of the same ring.
    pub fn like(&self, value: impl Into<Q>) -> Self {
        Self::constant(&self.ring, value)
    }

    pub fn ring(&self) -> &Rc<Ring> {
        &self.ring
    }

    pub fn coefficient(&self) -> &Q {
        &self.coefficient
    }

    pub fn powers(&self) -> &[(Var, i32)] {
        &self.powers
    }

    pub fn factors(&self) -> &[(Poly, i32)] {
        &self.factors
    }

    /// The variables and factors, each as a function of its own, with their exponents.
    pub fn parts(&self) -> Vec<(Self, i32)> {
        let variables = self.powers.iter().map(|(var, power)| (Self::variable(&self.ring, *var), *power));
        let whole = |poly: &Poly| Self { factors: vec![(poly.clone(), 1)], ..self.like(1) };
        variables.chain(self.factors.iter().map(|(poly, power)| (whole(poly), *power))).collect()
    }

    pub fn is_zero(&self) -> bool {
        self.coefficient.is_zero()
    }

    pub fn as_constant(&self) -> Option<&Q> {
        (self.powers.is_empty() && self.factors.is_empty()).then_some(&self.coefficient)
    }

    /// Whether both are stored alike. Equal functions may be stored differently; see `equals`.
    pub fn same(&self, other: &Self) -> bool {
        self.coefficient == other.coefficient
            && self.powers == other.powers
            && self.factors.len() == other.factors.len()
            && self.factors.iter().all(|factor| other.factors.contains(factor))
    }

    pub fn equals(&self, other: &Self) -> Outcome<bool> {
        Ok(self.same(other) || self.sub(other)?.is_zero())
    }

    /// A measure of length, in terms.
    pub fn size(&self) -> usize {
        1 + self.factors.iter().map(|(poly, _)| poly.len()).sum::<usize>()
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let inside = self.factors.iter().flat_map(|(poly, _)| poly.degrees().iter().map(|(var, _)| *var));
        self.powers.iter().map(|(var, _)| *var).chain(inside).collect()
    }

    pub fn has(&self, var: Var) -> bool {
        self.powers.iter().any(|(v, _)| *v == var) || self.factors.iter().any(|(poly, _)| poly.degree(var) > 0)
    }

    /// The degree of the numerator in `var`.
    pub fn degree(&self, var: Var) -> usize {
        let own = self.powers.iter().find(|(v, _)| *v == var).map_or(0, |(_, power)| (*power).max(0) as usize);
        own + self.factors.iter().map(|(poly, power)| poly.degree(var) * (*power).max(0) as usize).sum::<usize>()
    }

    pub fn numerator(&self) -> Self {
        let mut top = self.clone();
        top.powers.retain(|(_, power)| *power > 0);
        top.factors.retain(|(_, power)| *power > 0);
        top
    }

    pub fn denominator(&self) -> Self {
        let mut bottom = Self { coefficient: Q::one(), ..self.clone() };
        bottom.powers.iter_mut().for_each(|(_, power)| *power = -*power);
        bottom.factors.iter_mut().for_each(|(_, power)| *power = -*power);
        bottom.numerator()
    }

    pub fn scaled(&self, by: impl Into<Q>) -> Self {
        let coefficient = &self.coefficient * &by.into();
        if coefficient.is_zero() { self.like(0) } else { Self { coefficient, ..self.clone() } }
    }

    pub fn neg(&self) -> Self {
        self.scaled(-1)
    }

    /// Multiplies by `poly^power`, cancelling what divides. With a negative power, `poly` is irreducible.
    fn absorb(&mut self, poly: &Poly, power: i32) -> Outcome<()> {
        if poly.len() == 1 || power == 0 {
            return Ok(());
        }
        for index in 0..self.factors.len() {
            let (other, other_power) = self.factors[index].clone();
            let (top, bottom) = if power > 0 { (poly, &other) } else { (&other, poly) };
            if (power > 0) == (other_power > 0) || top.is_known_irreducible() || top == bottom {
                continue;
            }
            if let Some(quotient) = top.divide(bottom)? {
                if power > 0 {
                    self.merge(&other, power)?;
                    return self.absorb(&quotient, power);
                }
                self.factors.remove(index);
                self.absorb(&quotient, other_power)?;
                return self.absorb(poly, power + other_power);
            }
        }
        self.merge(poly, power)
    }

    fn merge(&mut self, poly: &Poly, power: i32) -> Outcome<()> {
        match self.factors.iter_mut().find(|(other, _)| other == poly) {
            Some((_, held)) => *held = power_within_reach(i64::from(*held) + i64::from(power))?,
            None => self.factors.push((poly.clone(), power)),
        }
        self.factors.retain(|(_, power)| *power != 0);
        Ok(())
    }

    fn mul_assign(&mut self, other: &Self) -> Outcome<()> {
        if self.is_zero() || other.is_zero() {
            *self = self.like(0);
            return Ok(());
        }
        if !other.coefficient.is_one() {
            self.coefficient *= &other.coefficient;
            if bits(&self.coefficient) > MOST_BITS {
                return Err(Obstacle::OverBudget);
            }
        }
        for &(var, power) in &other.powers {
            match self.powers.binary_search_by_key(&var, |(v, _)| *v) {
                Ok(index) if self.powers[index].1 == -power => drop(self.powers.remove(index)),
                Ok(index) => self.powers[index].1 = power_within_reach(i64::from(self.powers[index].1 + power))?,
                Err(index) => self.powers.insert(index, (var, power)),
            }
        }
        other.factors.iter().try_for_each(|(poly, power)| self.absorb(poly, *power))
    }

    pub fn mul(&self, other: &Self) -> Outcome<Self> {
        let mut product = self.clone();
        product.mul_assign(other)?;
        Ok(product)
    }

    pub fn product<'a>(ring: &Rc<Ring>, factors: impl IntoIterator<Item = &'a Self>) -> Outcome<Self> {
        let mut product = Self::constant(ring, 1);
        factors.into_iter().try_for_each(|factor| product.mul_assign(factor))?;
        Ok(product)
    }

    /// The same function with its numerator factored too.
    pub fn factored(&self) -> Outcome<Self> {
        let mut result = Self { factors: Vec::new(), ..self.clone() };
        for (poly, power) in &self.factors {
            for (factor, multiplicity) in poly.factors()? {
                result.merge(&factor, power_within_reach(i64::from(*power) * i64::from(multiplicity))?)?;
            }
        }
        Ok(result)
    }

    pub fn pow(&self, exponent: i64) -> Outcome<Self> {
        match exponent {
            0 => return Ok(self.like(1)),
            _ if self.is_zero() && exponent < 0 => return Err(Obstacle::DivisionByZero),
            _ if exponent.unsigned_abs() > HIGHEST_POWER as u64 => return Err(Obstacle::OverBudget),
            _ if (bits(&self.coefficient).max(2) - 2) * exponent.unsigned_abs() > MOST_BITS => {
                return Err(Obstacle::OverBudget);
            }
            _ => {}
        }
        let mut result = if exponent < 0 { self.factored()? } else { self.clone() };
        let raised = self.coefficient.pow(exponent.unsigned_abs());
        result.coefficient = if exponent < 0 { raised.inv() } else { raised };
        for power in result.powers.iter_mut().map(|(_, p)| p).chain(result.factors.iter_mut().map(|(_, p)| p)) {
            *power = power_within_reach(i64::from(*power) * exponent)?;
        }
        Ok(result)
    }

    pub fn div(&self, other: &Self) -> Outcome<Self> {
        self.mul(&other.pow(-1)?)
    }

    pub fn add(&self, other: &Self) -> Outcome<Self> {
        Self::sum(&self.ring, [self, other])
    }

    pub fn sub(&self, other: &Self) -> Outcome<Self> {
        self.add(&other.neg())
    }

    /// What all the terms share: each variable and factor to its lowest power.
    fn common(terms: &[&Self]) -> Self {
        let mut lowest: BTreeMap<Var, (i32, usize)> = BTreeMap::new();
        let mut factors: Vec<(Poly, i32, usize)> = Vec::new();
        let mut denominator = Z::one();
        for term in terms {
            denominator = denominator.lcm(term.coefficient.denominator_ref());
            for &(var, power) in &term.powers {
                let (least, count) = lowest.entry(var).or_insert((power, 0));
                (*least, *count) = (power.min(*least), *count + 1);
            }
            for (poly, power) in &term.factors {
                match factors.iter_mut().find(|(other, ..)| other == poly) {
                    Some((_, least, count)) => (*least, *count) = (*power.min(least), *count + 1),
                    None => factors.push((poly.clone(), *power, 1)),
                }
            }
        }
        let shared = |least: i32, count: usize| least < 0 || count == terms.len();
        Self {
            powers: lowest.into_iter().filter(|(_, (p, n))| shared(*p, *n)).map(|(var, (p, _))| (var, p)).collect(),
            factors: factors.into_iter().filter(|(_, p, n)| shared(*p, *n)).map(|(poly, p, _)| (poly, p)).collect(),
            ..terms[0].like(Q::new(Z::one(), denominator))
        }
    }

    pub fn sum<'a>(ring: &Rc<Ring>, terms: impl IntoIterator<Item = &'a Self>) -> Outcome<Self> {
        let terms: Vec<&Self> = terms.into_iter().filter(|term| !term.is_zero()).collect();
        if terms.len() <= 1 {
            return Ok(terms.first().map_or_else(|| Self::constant(ring, 0), |only| (*only).clone()));
        }
        let mut common = Self::common(&terms);
        let (mut monomials, mut polys) = (Vec::new(), Vec::new());
        for term in terms {
            let mut rest = term.clone();
            common.factors.iter().try_for_each(|(poly, power)| rest.merge(poly, -power))?;
            let powers = common.powers.iter().map(|(var, power)| (*var, -power)).collect();
            rest.mul_assign(&Self { powers, ..common.like(common.coefficient.inv()) })?;
            let powers = rest.powers.iter().map(|(var, power)| (*var, *power as u32)).collect();
            let monomial = Term { coefficient: rest.coefficient.numerator(), powers };
            if rest.factors.is_empty() { monomials.push(monomial) } else { polys.push(rest.multiplied_out(&monomial)?) }
        }
        ring.charge(monomials.len())?;
        polys.push(Poly::from_terms(ring, &monomials));
        while polys.len() > 1 {
            polys = polys
                .chunks(2)
                .map(|pair| pair[1..].iter().try_fold(pair[0].clone(), |a, b| a.add(b)))
                .collect::<Outcome<_>>()?;
        }
        common.mul_assign(&Self::from_poly(&polys[0]))?;
        Ok(common)
    }

    fn multiplied_out(&self, start: &Term) -> Outcome<Poly> {
        let mut factors = self.factors.iter().flat_map(|(poly, power)| (0..*power).map(move |_| poly));
        factors.try_fold(Poly::from_terms(&self.ring, [start]), |product, factor| product.mul(factor))
    }

    /// The numerator as one polynomial, without the denominator of the coefficient.
    pub fn expanded(&self) -> Outcome<Poly> {
        let powers = self.powers.iter().filter(|(_, p)| *p > 0).map(|(var, p)| (*var, *p as u32)).collect();
        self.multiplied_out(&Term { coefficient: self.coefficient.numerator(), powers })
    }

    /// The coefficients in `var`, constant first; `None` if `var` is in the denominator.
    pub fn coefficients(&self, var: Var) -> Outcome<Option<Vec<Self>>> {
        if self.denominator().has(var) {
            return Ok(None);
        }
        let (mut with, mut without) = (self.like(1), self.like(1));
        without.coefficient = self.coefficient.clone();
        (with.powers, without.powers) = self.powers.iter().partition(|(v, _)| *v == var);
        (with.factors, without.factors) = self.factors.iter().cloned().partition(|(poly, _)| poly.degree(var) > 0);
        let coefficients = with.expanded()?.coefficients(var)?;
        coefficients.iter().map(|poly| without.mul(&Self::from_poly(poly))).collect::<Outcome<_>>().map(Some)
    }

    /// The polynomial with these coefficients, constant first, at `value`.
    pub fn polynomial(coefficients: &[Self], value: &Self) -> Outcome<Self> {
        let term = |(power, coefficient): (usize, &Self)| coefficient.mul(&value.pow(power as i64)?);
        Self::sum(&value.ring, &coefficients.iter().enumerate().map(term).collect::<Outcome<Vec<_>>>()?)
    }

    pub fn substitute(&self, var: Var, value: &Self) -> Outcome<Self> {
        if !self.has(var) {
            return Ok(self.clone());
        }
        let mut result = self.clone();
        result.powers.retain(|(v, _)| *v != var);
        result.factors.retain(|(poly, _)| poly.degree(var) == 0);
        for (_, power) in self.powers.iter().filter(|(v, _)| *v == var) {
            result.mul_assign(&value.pow((*power).into())?)?;
        }
        for (poly, power) in self.factors.iter().filter(|(poly, _)| poly.degree(var) > 0) {
            let coefficients: Vec<Self> = poly.coefficients(var)?.iter().map(Self::from_poly).collect();
            result.mul_assign(&Self::polynomial(&coefficients, value)?.pow((*power).into())?)?;
        }
        Ok(result)
    }

    /// By the product rule, so factors that do not hold `var` stay unexpanded.
    pub fn derivative(&self, var: Var) -> Outcome<Self> {
        let mut terms = Vec::new();
        for (_, power) in self.powers.iter().filter(|(v, _)| *v == var) {
            terms.push(self.scaled(*power).div(&Self::variable(&self.ring, var))?);
        }
        for (poly, power) in self.factors.iter().filter(|(poly, _)| poly.degree(var) > 0) {
            let mut rest = self.scaled(*power);
            rest.merge(poly, -1)?;
            terms.push(rest.mul(&Self::from_poly(&poly.derivative(var)))?);
        }
        Self::sum(&self.ring, &terms)
    }
}
