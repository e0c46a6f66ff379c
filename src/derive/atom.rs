//! Atoms: variables that stand for a root, an exponential or another value that is not rational.

use super::Symbolic;
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Q, Range, Var, Z};
use crate::syntax::Func;
use std::collections::BTreeSet;

const HIGHEST_ROOT: i64 = 12;
/// Larger multiples stay inside an exponential.
const HIGHEST_MULTIPLE: i64 = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The operand itself.
    Named,
    Root(i64),
    /// The larger of the operand and zero.
    Ramp,
    /// 1 where the operand is positive and 0 where it is negative.
    Step,
    /// `exp`, `log`, `sin` or `cos`.
    Call(Func),
}

#[derive(Clone)]
pub struct Atom {
    pub kind: Kind,
    pub operand: Frac,
    /// The variables and earlier atoms that it depends on, directly or not.
    pub uses: BTreeSet<Var>,
}

/// A function where `operand` is above zero, and where it is below.
pub struct Branches {
    pub operand: Frac,
    pub above: Frac,
    pub below: Frac,
}

fn small(value: &Q) -> Option<(i64, i64)> {
    value.numerator_ref().to_i64().zip(value.denominator_ref().to_i64())
}

impl Symbolic<'_> {
    pub(super) fn atom_at(&self, var: Var) -> Option<Atom> {
        self.atoms.borrow().get(var.checked_sub(self.first_atom())?).cloned()
    }

    pub(super) fn find_atom(&self, kind: Kind, operand: &Frac) -> Option<Frac> {
        let index = self.atoms.borrow().iter().position(|atom| atom.kind == kind && atom.operand.same(operand))?;
        Some(self.variable(self.first_atom() + index))
    }

    pub(super) fn atom(&self, kind: Kind, operand: &Frac) -> Outcome<Frac> {
        let operand = operand.factored()?;
        if let Some(known) = self.find_atom(kind, &operand) {
            return Ok(known);
        }
        let var = self.first_atom() + self.atoms.borrow().len();
        let range = match kind {
            // A power of a state is the exponential of a logarithm, and is zero where the state is.
            Kind::Call(Func::Exp)
                if operand.vars().into_iter().filter_map(|var| self.atom_at(var)).any(|log| {
                    log.kind == Kind::Call(Func::Log) && self.evident(&log.operand).0 != Range::Positive
                }) =>
            {
                Range::NonNegative
            }
            Kind::Named | Kind::Call(Func::Exp) => Range::Positive,
            Kind::Root(_) if self.evident(&operand) == (Range::Positive, 1) => Range::Positive,
            Kind::Root(_) | Kind::Ramp | Kind::Step => Range::NonNegative,
            Kind::Call(_) => Range::Real,
        };
        *self.ranges.borrow_mut().get_mut(var).ok_or(Obstacle::OverBudget)? = range;
        let uses = self.uses(&operand);
        self.atoms.borrow_mut().push(Atom { kind, operand, uses });
        Ok(self.variable(var))
    }

    /// The variables and atoms of a function, and those that its atoms depend on.
    pub fn uses(&self, value: &Frac) -> BTreeSet<Var> {
        let (mut used, atoms) = (value.vars(), self.atoms.borrow());
        let inner: Vec<Var> =
            used.range(self.first_atom()..).flat_map(|var| &atoms[var - self.first_atom()].uses).copied().collect();
        used.extend(inner);
        used
    }

    /// The function with each named sum of rates written out, so that related sums can cancel.
    pub(super) fn unnamed(&self, value: &Frac) -> Outcome<Frac> {
        let mut named = value
            .vars()
            .into_iter()
            .filter_map(|var| Some((var, self.atom_at(var).filter(|atom| atom.kind == Kind::Named)?)));
        named.try_fold(value.clone(), |value, (var, atom)| value.substitute(var, &atom.operand))
    }

    /// Whether a function holds a root or another value that is not rational.
    pub fn has_functions(&self, value: &Frac) -> bool {
        self.uses(value).into_iter().filter_map(|var| self.atom_at(var)).any(|atom| atom.kind != Kind::Named)
    }

    /// The function where a `max`, `min` or `abs` in it takes each of its two forms: `None` if it has none.
    pub fn branches(&self, value: &Frac) -> Outcome<Option<Branches>> {
        let switches = |var: &Var| self.atom_at(*var).filter(|atom| matches!(atom.kind, Kind::Ramp | Kind::Step));
        let Some(Atom { operand, .. }) = value.vars().iter().rev().find_map(switches) else { return Ok(None) };
        let (mut above, mut below) = (value.clone(), value.clone());
        for (var, atom) in value.vars().iter().filter_map(|var| Some((*var, switches(var)?))) {
            if atom.operand.same(&operand) {
                above = above.substitute(var, &if atom.kind == Kind::Ramp { atom.operand } else { value.like(1) })?;
                below = below.substitute(var, &value.like(0))?;
            }
        }
        Ok(Some(Branches { operand, above, below }))
    }

    /// Whether the function is zero, or becomes so for some choice of branches.
    pub fn vanishes_on_a_branch(&self, value: &Frac) -> Outcome<bool> {
        match self.branches(value) {
            Ok(Some(Branches { above, below, .. })) => {
                Ok(self.vanishes_on_a_branch(&above)? || self.vanishes_on_a_branch(&below)?)
            }
            Ok(None) => Ok(self.reduced(value)?.is_zero()),
            Err(Obstacle::DivisionByZero) => Ok(true),
            Err(obstacle) => Err(obstacle),
        }
    }

    /// The atoms that occur in a function and depend on `var`.
    pub(super) fn atoms_with(&self, value: &Frac, var: Var) -> Vec<Var> {
        let atoms = self.atoms.borrow();
        if !atoms.iter().any(|atom| atom.uses.contains(&var)) {
            return Vec::new();
        }
        value
            .vars()
            .range(self.first_atom()..)
            .copied()
            .filter(|atom| atoms[atom - self.first_atom()].uses.contains(&var))
            .collect()
    }

    pub(super) fn max(&self, a: &Frac, b: &Frac) -> Outcome<Frac> {
        b.add(&self.apply(Kind::Ramp, &a.sub(b)?)?)
    }

    pub(super) fn power(&self, base: &Frac, exponent: &Frac) -> Outcome<Frac> {
        match exponent.as_constant().and_then(small) {
            Some((whole, 1)) => base.pow(whole),
            Some((top, degree @ 2..=HIGHEST_ROOT)) => self.apply(Kind::Root(degree), base)?.pow(top),
            _ if base.is_zero() && self.evident(exponent) == (Range::Positive, 1) => Ok(base.clone()),
            _ => self.exp(&exponent.mul(&self.log(base)?)?),
        }
    }

    /// A function's value, in a form that makes equal values look alike where that is cheap.
    pub(super) fn apply(&self, kind: Kind, operand: &Frac) -> Outcome<Frac> {
        match (kind, self.evident(operand)) {
            (Kind::Named, _) | (Kind::Ramp, (Range::Positive | Range::NonNegative, 1)) => Ok(operand.clone()),
            (Kind::Ramp, (Range::Positive | Range::NonNegative, _)) => Ok(operand.like(0)),
            (Kind::Ramp, (_, -1)) => self.atom(kind, &operand.neg())?.add(operand),
            (Kind::Step, _) if operand.is_zero() => {
                Err(Obstacle::because("`min`, `max` or `abs` has no derivative at this point"))
            }
            (Kind::Step, (Range::Positive, sign)) => Ok(operand.like(i64::from(sign > 0))),
            (Kind::Call(Func::Exp), _) => self.exp(operand),
            (Kind::Call(Func::Log), _) => self.log(operand),
            _ if operand.is_zero() => Ok(operand.like(i64::from(kind == Kind::Call(Func::Cos)))),
            (Kind::Root(degree), _) => self.root(operand, degree),
            _ => self.atom(kind, operand),
        }
    }

    fn root(&self, operand: &Frac, degree: i64) -> Outcome<Frac> {
        let mut scale = Q::new(Z::one(), operand.coefficient().denominator());
        for factor in (2..40).map(Q::from) {
            while (operand.coefficient() / &(&scale * &factor).pow(degree as u64)).is_integer() {
                scale *= &factor;
            }
        }
        let mut outside = operand.like(scale);
        for (part, power) in operand.factored()?.parts().iter().filter(|(part, _)| self.evident(part).0 != Range::Real)
        {
            outside = outside.mul(&part.pow(i64::from(*power).div_euclid(degree))?)?;
        }
        let inside = operand.div(&outside.pow(degree)?)?;
        if inside.same(&inside.like(1)) { Ok(outside) } else { outside.mul(&self.atom(Kind::Root(degree), &inside)?) }
    }

    /// A product of one exponential for each term.
    fn exp(&self, operand: &Frac) -> Outcome<Frac> {
        let scale = operand.denominator().scaled(operand.coefficient().denominator());
        let mut product = operand.like(1);
        for term in operand.expanded()?.terms() {
            let term = Frac::from_term(&self.ring, term).div(&scale)?;
            let sign = if term.coefficient().is_negative() { -1 } else { 1 };
            let multiple = small(term.coefficient())
                .map(|(top, _)| top)
                .filter(|top| top.unsigned_abs() <= HIGHEST_MULTIPLE as u64);
            let multiple = multiple.unwrap_or(sign);
            let unit = term.div(&term.like(multiple))?;
            let alone = unit.powers().first().filter(|(var, _)| unit.same(&self.variable(*var)));
            let factor = match alone.and_then(|(var, _)| self.atom_at(*var)) {
                Some(Atom { kind: Kind::Call(Func::Log), operand, .. }) => operand,
                _ => self.atom(Kind::Call(Func::Exp), &unit)?,
            };
            product = product.mul(&factor.pow(multiple)?)?;
        }
        Ok(product)
    }

    /// A sum of one logarithm for each factor that is not negative, and one for the rest.
    fn log(&self, operand: &Frac) -> Outcome<Frac> {
        if operand.is_zero() {
            return Err(Obstacle::because("a logarithm of zero is taken"));
        }
        let (mut rest, mut terms) = (operand.factored()?, Vec::new());
        for (part, power) in rest.parts().iter().filter(|(part, _)| self.evident(part).0 != Range::Real) {
            rest = rest.div(&part.pow((*power).into())?)?;
            terms.push(match part.powers().first().and_then(|(var, _)| self.atom_at(*var)) {
                Some(Atom { kind: Kind::Call(Func::Exp), operand, .. }) => operand.scaled(*power),
                _ => self.atom(Kind::Call(Func::Log), part)?.scaled(*power),
            });
        }
        for prime in [2, 3, 5, 7, 11, 13] {
            for (power, part) in [(1, rest.coefficient().numerator()), (-1, rest.coefficient().denominator())] {
                let times = (1..64)
                    .take_while(|times| (Q::from(&part) / Q::from(prime).pow(*times)).is_integer())
                    .count() as i64
                    * power;
                if times != 0 {
                    rest = rest.div(&rest.like(prime).pow(times)?)?;
                    terms.push(self.atom(Kind::Call(Func::Log), &rest.like(prime))?.scaled(times));
                }
            }
        }
        if !rest.same(&rest.like(1)) {
            terms.push(self.atom(Kind::Call(Func::Log), &rest)?);
        }
        self.sum(&terms)
    }

    /// Whether the variable stands for a power such as `beta^alpha`: an exponential of a logarithm.
    fn is_power(&self, var: Var) -> bool {
        let is_log = |inner: Var| self.atom_at(inner).is_some_and(|atom| atom.kind == Kind::Call(Func::Log));
        self.atom_at(var)
            .is_some_and(|atom| atom.kind == Kind::Call(Func::Exp) && atom.operand.vars().into_iter().any(is_log))
    }

    /// What is known of the atoms that a statement depends on, wherever it is defined. Of a power only the sign is
    /// used: the bounds on its exponential and logarithm prove next to nothing, and tie every variable to every other.
    pub(super) fn atom_facts(&self, statement: &Logic) -> Outcome<Vec<Logic>> {
        let telling = statement.vars().into_iter().filter(|var| !self.is_power(*var));
        let used: BTreeSet<Var> = telling.flat_map(|var| self.uses(&self.variable(var))).collect();
        let mut facts = Vec::new();
        for (value, Atom { kind, operand, .. }) in
            used.into_iter().filter_map(|var| Some((self.variable(var), self.atom_at(var)?)))
        {
            let one = self.constant(1);
            let at_most = |a: &Frac, b: &Frac| b.sub(a).map(|gap| Logic::non_negative(&gap));
            match kind {
                Kind::Named => {}
                Kind::Root(degree) => facts.push(Logic::zero(&value.pow(degree)?.sub(&operand)?)),
                Kind::Ramp => facts.push(Logic::Any(vec![
                    Logic::zero(&value.sub(&operand)?),
                    Logic::zero(&value).and(&Logic::negative(&operand)),
                ])),
                Kind::Step => facts.push(Logic::Any(vec![
                    Logic::zero(&value.sub(&one)?).and(&Logic::positive(&operand)),
                    Logic::zero(&value).and(&Logic::negative(&operand)),
                ])),
                Kind::Call(Func::Exp) => facts.push(at_most(&one.add(&operand)?, &value)?),
                Kind::Call(Func::Log) => facts
                    .extend([at_most(&value, &operand.sub(&one)?)?, at_most(&one.sub(&operand.pow(-1)?)?, &value)?]),
                Kind::Call(_) => facts.extend([at_most(&value, &one)?, at_most(&one.neg(), &value)?]),
            }
        }
        Ok(facts)
    }
}
