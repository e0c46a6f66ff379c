//! A right-hand side as a sum of terms, each a coefficient times a function of the states.

use crate::algebra::{self, Frac, Obstacle, Outcome, Poly, Range, Var};
use crate::derive::Symbolic;

/// The variables of a monomial, with their exponents.
type Powers = Vec<(Var, u32)>;

#[derive(Clone)]
pub struct Term {
    /// Free of states.
    pub coefficient: Frac,
    /// Positive where the states are.
    pub carrier: Frac,
}

/// No two terms have the same carrier, and no coefficient is zero.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<Term>,
}

pub fn has_states(symbolic: &Symbolic, value: &Frac) -> bool {
    symbolic.uses(value).range(symbolic.model.states.clone()).next().is_some()
}

impl Term {
    /// A product, with its factors sorted by whether they depend on the states.
    pub fn of(symbolic: &Symbolic, value: &Frac) -> Outcome<Self> {
        let mut term = Self { coefficient: value.like(value.coefficient().clone()), carrier: value.like(1) };
        for (part, power) in value.parts() {
            let side = if has_states(symbolic, &part) { &mut term.carrier } else { &mut term.coefficient };
            *side = side.mul(&part.pow(power.into())?)?;
        }
        Ok(term)
    }

    pub fn value(&self) -> Outcome<Frac> {
        self.coefficient.mul(&self.carrier)
    }

    pub fn is_constant(&self) -> bool {
        self.carrier.as_constant().is_some()
    }

    /// The exponent of `var` as a factor of the carrier.
    pub fn power(&self, var: Var) -> i32 {
        self.carrier.powers().iter().find(|(own, _)| *own == var).map_or(0, |(_, power)| *power)
    }

    /// The variable and the exponent, if the carrier is a positive power of one variable.
    pub fn as_power(&self) -> Option<(Var, i32)> {
        match (self.carrier.powers(), self.carrier.factors()) {
            ([(var, power)], []) if *power > 0 => Some((*var, *power)),
            _ => None,
        }
    }

    /// Whether the carrier has a value on the whole closed orthant.
    pub fn is_regular(&self, symbolic: &Symbolic) -> bool {
        symbolic.evident(&self.carrier.denominator()).0 == Range::Positive
    }
}

impl Sum {
    /// Multiplies the numerator out.
    pub fn of(symbolic: &Symbolic, value: &Frac) -> Outcome<Self> {
        let ring = &symbolic.ring;
        let below = Term::of(symbolic, &value.denominator().scaled(value.coefficient().denominator()).pow(-1)?)?;
        let mut groups: Vec<(Powers, Vec<algebra::Term>)> = Vec::new();
        for term in value.expanded()?.terms() {
            let (moving, powers): (Vec<_>, Vec<_>) =
                term.powers.iter().partition(|(var, _)| has_states(symbolic, &symbolic.variable(*var)));
            let fixed = algebra::Term { coefficient: term.coefficient.clone(), powers };
            ring.charge(groups.len())?;
            match groups.iter_mut().find(|(known, _)| *known == moving) {
                Some((_, own)) => own.push(fixed),
                None => groups.push((moving, vec![fixed])),
            }
        }
        let mut sum = Self::default();
        for (powers, fixed) in groups {
            let carrier =
                Frac::from_term(ring, &algebra::Term { coefficient: 1.into(), powers }).mul(&below.carrier)?;
            if !matches!(symbolic.evident(&carrier), (Range::Positive | Range::NonNegative, 1)) {
                return Err(Obstacle::because("a term of the equations has no evident sign"));
            }
            let coefficient = Frac::from_poly(&Poly::from_terms(ring, &fixed)).mul(&below.coefficient)?;
            sum.add(Term { coefficient, carrier })?;
        }
        Ok(sum)
    }

    pub fn add(&mut self, term: Term) -> Outcome<()> {
        match self.terms.iter_mut().find(|own| own.carrier.same(&term.carrier)) {
            Some(own) => own.coefficient = own.coefficient.add(&term.coefficient)?,
            None => self.terms.push(term),
        }
        self.terms.retain(|own| !own.coefficient.is_zero());
        Ok(())
    }

    pub fn plus(mut self, other: &Self) -> Outcome<Self> {
        other.terms.iter().try_for_each(|term| self.add(term.clone()))?;
        Ok(self)
    }

    /// `by` is free of states, and not zero.
    pub fn scaled(&self, by: &Frac) -> Outcome<Self> {
        let scaled = |term: &Term| Ok(Term { coefficient: term.coefficient.mul(by)?, carrier: term.carrier.clone() });
        Ok(Self { terms: self.terms.iter().map(scaled).collect::<Outcome<_>>()? })
    }

    /// Changes each term on its own, so that the terms keep their own denominators.
    pub fn mapped(&self, symbolic: &Symbolic, change: impl Fn(&Frac) -> Outcome<Frac>) -> Outcome<Self> {
        self.terms
            .iter()
            .try_fold(Self::default(), |sum, term| sum.plus(&Self::of(symbolic, &change(&term.value()?)?)?))
    }

    pub fn coefficient(&self, carrier: &Frac) -> Option<&Frac> {
        self.terms.iter().find(|term| term.carrier.same(carrier)).map(|term| &term.coefficient)
    }

    pub fn constant(&self) -> Option<&Frac> {
        self.terms.iter().find(|term| term.is_constant()).map(|term| &term.coefficient)
    }

    pub fn has(&self, symbolic: &Symbolic, var: Var) -> bool {
        self.terms.iter().any(|term| symbolic.uses(&term.carrier).contains(&var))
    }

    pub fn value(&self, symbolic: &Symbolic) -> Outcome<Frac> {
        symbolic.sum(&self.terms.iter().map(Term::value).collect::<Outcome<Vec<_>>>()?)
    }
}
