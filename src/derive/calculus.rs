//! Derivatives, substitution and evaluation that see through atoms.

use super::Symbolic;
use super::atom::{Atom, Kind};
use crate::algebra::{Frac, Num, Outcome, Poly, Range, Var};
use crate::syntax::Func;

impl Symbolic<'_> {
    pub fn derivative(&self, value: &Frac, var: Var) -> Outcome<Frac> {
        let mut terms = vec![value.derivative(var)?];
        for (inner, atom) in
            self.atoms_with(value, var).into_iter().filter_map(|inner| Some((inner, self.atom_at(inner)?)))
        {
            let slope = match atom.kind {
                Kind::Named => self.constant(1),
                Kind::Root(degree) => self.variable(inner).div(&atom.operand.scaled(degree))?,
                Kind::Ramp => self.apply(Kind::Step, &atom.operand)?,
                Kind::Step => self.constant(0),
                Kind::Call(Func::Exp) => self.variable(inner),
                Kind::Call(Func::Sin) => self.apply(Kind::Call(Func::Cos), &atom.operand)?,
                Kind::Call(Func::Cos) => self.apply(Kind::Call(Func::Sin), &atom.operand)?.neg(),
                Kind::Call(_) => atom.operand.pow(-1)?,
            };
            terms.push(value.derivative(inner)?.mul(&slope)?.mul(&self.derivative(&atom.operand, var)?)?);
        }
        self.sum(&terms)
    }

    /// The derivative when each of these variables moves at its rate.
    pub(super) fn along<'a>(&self, value: &Frac, motion: impl IntoIterator<Item = (Var, &'a Frac)>) -> Outcome<Frac> {
        let used = self.uses(value);
        let terms = motion
            .into_iter()
            .filter(|(var, _)| used.contains(var))
            .map(|(var, rate)| self.derivative(value, var)?.mul(rate));
        self.sum(&terms.collect::<Outcome<Vec<_>>>()?)
    }

    /// The time derivative along the model.
    pub fn rate(&self, value: &Frac) -> Outcome<Frac> {
        let one = self.constant(1);
        self.along(value, self.model.states.clone().zip(&self.rates).chain(self.model.clock().map(|time| (time, &one))))
    }

    /// The normalised sensitivity `(∂Q/∂p)·p/Q`.
    pub fn elasticity(&self, value: &Frac, var: Var) -> Outcome<Frac> {
        self.derivative(value, var)?.mul(&self.variable(var))?.div(value)
    }

    /// `replacement` may hold `var` itself only if no atom of `value` depends on `var`.
    pub fn substitute(&self, value: &Frac, var: Var, replacement: &Frac) -> Outcome<Frac> {
        let mut result = value.substitute(var, replacement)?;
        for (inner, atom) in
            self.atoms_with(value, var).into_iter().filter_map(|inner| Some((inner, self.atom_at(inner)?)))
        {
            let value = match replacement.is_zero() && self.is_positive_power(&atom, var) {
                true => replacement.clone(),
                false => self.apply(atom.kind, &self.substitute(&atom.operand, var, replacement)?)?,
            };
            result = result.substitute(inner, &value)?;
        }
        Ok(result)
    }

    /// Whether the atom is `exp(p·log var)` with `p` positive, and so is zero where `var` is.
    fn is_positive_power(&self, atom: &Atom, var: Var) -> bool {
        let exponent =
            self.find_atom(Kind::Call(Func::Log), &self.variable(var)).and_then(|log| atom.operand.div(&log).ok());
        atom.kind == Kind::Call(Func::Exp)
            && exponent.is_some_and(|p| self.evident(&p) == (Range::Positive, 1) && !self.uses(&p).contains(&var))
    }

    /// Substitutes in the order given.
    pub fn substitute_all(&self, value: &Frac, bindings: &[(Var, Frac)]) -> Outcome<Frac> {
        let (mut result, mut used) = (value.clone(), self.uses(value));
        for (var, replacement) in bindings {
            if used.contains(var) {
                result = self.substitute(&result, *var, replacement)?;
                used = self.uses(&result);
            }
        }
        Ok(result)
    }

    /// The coefficients in `var`, constant first, if the function is a polynomial in it.
    pub fn coefficients(&self, value: &Frac, var: Var) -> Outcome<Option<Vec<Frac>>> {
        if self.atoms_with(value, var).is_empty() { value.coefficients(var) } else { Ok(None) }
    }

    /// `(slope, rest)` if the function is `slope·var + rest`.
    pub fn linear(&self, value: &Frac, var: Var) -> Outcome<Option<(Frac, Frac)>> {
        let coefficients = if value.degree(var) == 1 { self.coefficients(value, var)? } else { None };
        Ok(coefficients.map(|both| (both[1].clone(), both[0].clone())))
    }

    /// The same function with the powers of each root in its numerator brought below the root's degree.
    pub fn reduced(&self, value: &Frac) -> Outcome<Frac> {
        let mut result = value.clone();
        let count = self.atoms.borrow().len();
        for index in (0..count).rev() {
            let (var, Kind::Root(degree)) = (self.first_atom() + index, self.atoms.borrow()[index].kind) else {
                continue;
            };
            if let Some(atom) = self.atom_at(var).filter(|_| result.degree(var) >= degree as usize) {
                let coefficients = result.numerator().coefficients(var)?.unwrap_or_default();
                let term = |(power, coefficient): (i64, &Frac)| {
                    coefficient.mul(&atom.operand.pow(power / degree)?)?.mul(&self.variable(var).pow(power % degree)?)
                };
                result = self
                    .sum(&(0..).zip(&coefficients).map(term).collect::<Outcome<Vec<_>>>()?)?
                    .div(&result.denominator())?;
            }
        }
        Ok(result)
    }
}

/// Values of functions at one point. Atoms and shared factors are worked out once.
pub struct Evaluator<'a> {
    symbolic: &'a Symbolic<'a>,
    values: &'a [Num],
    /// A variable that has this value instead.
    root: Option<(Var, Num)>,
    atoms: Vec<Option<Num>>,
    factors: Vec<(Poly, Num)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(symbolic: &'a Symbolic<'a>, values: &'a [Num]) -> Self {
        Self { symbolic, values, root: None, atoms: vec![None; symbolic.atoms.borrow().len()], factors: Vec::new() }
    }

    /// With a value for the unknown of a point's equation, which need not be one of the model's variables.
    pub fn with(self, var: Var, value: Num) -> Self {
        Self { root: Some((var, value)), ..Self::new(self.symbolic, self.values) }
    }

    pub fn value(&mut self, function: &Frac) -> Num {
        let mut result = Num::Exact(function.coefficient().clone());
        for (var, power) in function.powers() {
            result = result * self.variable(*var).powi((*power).into());
        }
        for (poly, power) in function.factors() {
            let known = self.factors.iter().find(|(known, _)| known == poly).map(|(_, value)| value.clone());
            let value = known.unwrap_or_else(|| {
                let value = poly.evaluate(&mut |var| self.variable(var));
                self.factors.push((poly.clone(), value.clone()));
                value
            });
            result = result * value.powi((*power).into());
        }
        result
    }

    fn variable(&mut self, var: Var) -> Num {
        let Some(index) = var.checked_sub(self.symbolic.first_atom()) else {
            let root = self.root.iter().find(|(root, _)| *root == var).map(|(_, value)| value);
            return root.or(self.values.get(var)).cloned().unwrap_or(Num::Undefined);
        };
        if self.atoms[index].is_none() {
            let atoms = self.symbolic.atoms.borrow();
            let operand = self.value(&atoms[index].operand);
            self.atoms[index] = Some(match atoms[index].kind {
                Kind::Named => operand,
                Kind::Root(degree) => operand.pow(&(Num::from(1) / Num::from(degree))),
                Kind::Ramp => operand.max(&Num::from(0)),
                Kind::Step => operand.max(&Num::from(0)) / operand,
                Kind::Call(Func::Exp) => operand.exp(),
                Kind::Call(Func::Sin) => operand.sin(),
                Kind::Call(Func::Cos) => operand.cos(),
                Kind::Call(_) => operand.log(),
            });
        }
        self.atoms[index].clone().unwrap_or(Num::Undefined)
    }
}
