//! Formulas as rational functions of the model's variables and of atoms, which stand for everything else.

use super::atom::{Atom, Kind};
use super::matrix::determinant;
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Ring, Var, decimal, evident_sign};
use crate::paper::{Meaning, Model};
use crate::syntax::{Expr, Func, Head, Item, Op};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

/// Forces of infection that equilibria may be written in.
pub(super) const MOST_FORCES: usize = 3;
/// Variables after the model's own: the eigenvalue, the coordinate of a chart, and the forces.
const SPARES: usize = 2 + MOST_FORCES;
const MOST_ATOMS: usize = 400;
const LONGEST_NAMED_SUM: usize = 16;
/// One definition gets one part in so many of a budget.
const DEFINITION_SHARE: u64 = 4;

/// With `named`, each positive sum of rates in the equations, such as `mu + gamma`, becomes one positive atom.
/// That keeps long chains of stages small, and forgets how the sums are related: what is proved so is true,
/// but less can be proved.
pub struct Symbolic<'m> {
    pub model: &'m Model,
    pub ring: Rc<Ring>,
    pub rates: Vec<Frac>,
    /// Parameters that the file's equalities express by the others. They occur in no function.
    pub bound: Vec<(Var, Frac)>,
    pub(super) named: bool,
    pub(super) atoms: RefCell<Vec<Atom>>,
    pub(super) ranges: RefCell<Vec<Range>>,
    defines: RefCell<HashMap<usize, Outcome<Frac>>>,
}

impl<'m> Symbolic<'m> {
    pub fn new(model: &'m Model, functions: usize, named: bool) -> Outcome<Self> {
        if model.time.is_some() {
            return Err(Obstacle::because("the model depends on time, so it can only be simulated"));
        }
        let flows: Vec<_> = model.odes.iter().filter(|_| named).map(|ode| model.flows(ode)).collect();
        let sums = flows.iter().flatten().filter(|flow| flow.coefficient.terms().len() > 1).count();
        let ring = Ring::new(model.variables.len() + SPARES + sums + (8 + 6 * functions).min(MOST_ATOMS));
        let mut ranges = vec![Range::Real; ring.variables()];
        ranges[model.parameters.clone()].fill(Range::Positive);
        ranges[model.states.clone()].fill(Range::NonNegative);
        ranges[model.variables.len() + SPARES - MOST_FORCES..][..MOST_FORCES].fill(Range::NonNegative);
        let (rates, bound, atoms, defines) = Default::default();
        let mut this = Self { model, ring, rates, bound, named, atoms, ranges: RefCell::new(ranges), defines };

        for (left, _, right) in model.equalities().iter().filter(|(a, _, b)| !model.uses_states(&a.minus(b))) {
            if let Some((var, value)) = this.solved(&this.lower(&left.minus(right))?, &[])? {
                this.bound = this
                    .bound
                    .iter()
                    .map(|(v, old)| Ok((*v, this.substitute(old, var, &value)?)))
                    .collect::<Outcome<_>>()?;
                this.bound.push((var, value));
                this.defines.get_mut().clear();
            }
        }
        let named_rate = |flows: &Vec<crate::paper::Flow>| {
            let mut terms = Vec::new();
            for (flow, op) in flows.iter().flat_map(|flow| [(flow, Op::With), (flow, Op::Minus)]) {
                let own: Vec<Item> = flow.coefficient.terms().into_iter().filter(|term| term.op == op).collect();
                let coefficient = this.with_names(&this.lower(&Expr::chain(Head::Sum, own))?, true)?;
                terms.push(coefficient.mul(&this.lower(&flow.carrier)?)?);
            }
            this.sum(&terms)
        };
        this.rates = match named {
            true => flows.iter().map(named_rate).collect::<Outcome<_>>()?,
            false => model.odes.iter().map(|ode| this.lower(ode)).collect::<Outcome<_>>()?,
        };
        Ok(this)
    }

    /// The variable of characteristic polynomials.
    pub fn eigenvalue(&self) -> Var {
        self.model.variables.len()
    }

    pub(super) fn chart_variable(&self) -> Var {
        self.eigenvalue() + 1
    }

    pub(super) fn first_force(&self) -> Var {
        self.eigenvalue() + 2
    }

    pub(super) fn first_atom(&self) -> Var {
        self.model.variables.len() + SPARES
    }

    pub fn variable(&self, var: Var) -> Frac {
        Frac::variable(&self.ring, var)
    }

    pub fn constant(&self, value: i64) -> Frac {
        Frac::constant(&self.ring, value)
    }

    pub fn sum(&self, terms: &[Frac]) -> Outcome<Frac> {
        Frac::sum(&self.ring, terms)
    }

    /// What the coefficients alone show of a function's sign.
    pub(super) fn evident(&self, value: &Frac) -> (Range, i64) {
        evident_sign(value, &self.ranges.borrow())
    }

    /// Solves `equation = 0` for a variable in which it is linear: the first of `preferred` that serves, and
    /// otherwise one whose value is evidently positive. `None` if it holds already.
    pub fn solved(&self, equation: &Frac, preferred: &[Var]) -> Outcome<Option<(Var, Frac)>> {
        if equation.is_zero() {
            return Ok(None);
        }
        let parts = equation.factored()?.parts();
        let live: Vec<_> =
            parts.iter().filter(|(part, power)| *power > 0 && self.evident(part).0 != Range::Positive).collect();
        let mut choices = Vec::new();
        if let [(core, _)] = live[..] {
            for var in core.vars().into_iter().filter(|var| *var < self.eigenvalue()) {
                if let Some((slope, rest)) = self.linear(core, var)? {
                    let value = rest.neg().div(&slope)?;
                    let (range, sign) = self.evident(&value);
                    let place = preferred.iter().position(|v| *v == var).unwrap_or(usize::MAX);
                    let doubts = (self.evident(&slope).0, range == Range::Real || sign < 0, value.size());
                    choices.push(((place, doubts), var, value));
                }
            }
        }
        let best = choices.into_iter().rev().min_by_key(|(cost, ..)| *cost).map(|(_, var, value)| Some((var, value)));
        best.ok_or_else(|| Obstacle::because("an equality among the conditions cannot be solved for one variable"))
    }

    /// Replaces the factors that are named sums by their atoms; with `create`, names the new ones.
    fn with_names(&self, value: &Frac, create: bool) -> Outcome<Frac> {
        if !self.named
            || value.size() > LONGEST_NAMED_SUM
            || value.vars().iter().any(|var| *var >= self.model.parameters.end)
        {
            return Ok(value.clone());
        }
        value.factored()?.parts().into_iter().try_fold(
            value.like(value.coefficient().clone()),
            |product, (part, power)| {
                let nameable = create && part.size() > 1 && self.evident(&part).0 == Range::Positive;
                let name =
                    if nameable { self.atom(Kind::Named, &part).ok() } else { self.find_atom(Kind::Named, &part) };
                product.mul(&name.unwrap_or(part).pow(power.into())?)
            },
        )
    }

    pub fn lower(&self, expr: &Expr) -> Outcome<Frac> {
        let needed = self.model.needed_defines(expr, |index| self.defines.borrow().contains_key(&index));
        for index in needed {
            let value = self
                .ring
                .budgeted(|| self.ring.attempt(DEFINITION_SHARE, || self.lowered(&self.model.defines[index].1)));
            self.defines.borrow_mut().insert(index, value);
        }
        self.lowered(expr)
    }

    fn lowered(&self, expr: &Expr) -> Outcome<Frac> {
        match &expr.head {
            Head::Number(digits) => Ok(Frac::constant(&self.ring, decimal(digits).ok_or(Obstacle::OverBudget)?)),
            Head::Name(name) => match self.model.meaning(name) {
                Some(Meaning::Define(index)) => self.defines.borrow()[&index].clone(),
                Some(Meaning::Variable(var)) => Ok(self
                    .bound
                    .iter()
                    .find(|(v, _)| *v == var)
                    .map_or_else(|| self.variable(var), |(_, value)| value.clone())),
                None => Err(Obstacle::because(format!("`{name}` is not declared"))),
            },
            Head::Group => self.lowered(expr.child(0)),
            Head::Neg => Ok(self.lowered(expr.child(0))?.neg()),
            Head::Sum => {
                let term = |item: &Item| {
                    self.lowered(&item.expr).map(|term| if item.op == Op::Minus { term.neg() } else { term })
                };
                self.with_names(&self.sum(&expr.items.iter().map(term).collect::<Outcome<Vec<_>>>()?)?, false)
            }
            Head::Product => {
                let factor = |item: &Item| {
                    self.lowered(&item.expr).and_then(|f| if item.op == Op::Over { f.pow(-1) } else { Ok(f) })
                };
                Frac::product(&self.ring, &expr.items.iter().map(factor).collect::<Outcome<Vec<_>>>()?)
            }
            Head::Power => self.power(&self.lowered(expr.child(0))?, &self.lowered(expr.child(1))?),
            Head::Call(func) => self.call(*func, expr),
            _ => Err(Obstacle::because("a condition stands where a formula should")),
        }
    }

    fn call(&self, func: Func, expr: &Expr) -> Outcome<Frac> {
        let first = || self.lowered(expr.child(0));
        match func {
            Func::Det | Func::Trace => {
                let row = |row: &Vec<Expr>| row.iter().map(|entry| self.lowered(entry)).collect();
                let rows: Vec<Vec<Frac>> = expr.child(0).rows().iter().map(row).collect::<Outcome<_>>()?;
                let diagonal = || rows.iter().enumerate().map(|(index, row)| &row[index]);
                if func == Func::Det { determinant(&rows) } else { Frac::sum(&self.ring, diagonal()) }
            }
            Func::Min | Func::Max => {
                let sign = if func == Func::Max { 1 } else { -1 };
                let larger = |best: Frac, next: &Expr| self.max(&best, &self.lowered(next)?.scaled(sign));
                Ok(expr.children().skip(1).try_fold(first()?.scaled(sign), larger)?.scaled(sign))
            }
            Func::Abs => first().and_then(|value| self.max(&value, &value.neg())),
            Func::Rate => self.rate(&first()?),
            Func::Sqrt => self.apply(Kind::Root(2), &first()?),
            Func::Floor | Func::Piecewise => {
                Err(Obstacle::because(format!("`{}` has no closed-form treatment", func.name())))
            }
            _ => self.apply(Kind::Call(func), &first()?),
        }
    }

    /// A condition, with `lower` for the difference of each comparison's sides.
    pub fn logic(&self, condition: &Expr, lower: &impl Fn(&Expr) -> Outcome<Frac>) -> Outcome<Logic> {
        let parts = || condition.children().map(|part| self.logic(part, lower)).collect::<Outcome<Vec<_>>>();
        let comparison = |pair: &[Item]| {
            let gap = lower(&pair[0].expr)?.sub(&lower(&pair[1].expr)?)?;
            Ok(match pair[1].op {
                Op::Less => Logic::negative(&gap),
                Op::AtMost => Logic::non_negative(&gap.neg()),
                Op::Greater => Logic::positive(&gap),
                Op::AtLeast => Logic::non_negative(&gap),
                Op::Unequal => Logic::zero(&gap).negated(),
                _ => Logic::zero(&gap),
            })
        };
        match condition.head {
            Head::Compare => condition.items.windows(2).map(comparison).collect::<Outcome<_>>().map(Logic::All),
            Head::Or | Head::Truth(false) => parts().map(Logic::Any),
            _ => parts().map(Logic::All),
        }
    }
}
