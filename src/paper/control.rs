//! An optimal-control problem on the model, and the formulas that it gives without any algebra.

use super::{Meaning, Model};
use crate::syntax::{Expr, Func, Head, Item, Op, names};

/// The problem of making `∫ objective dt` least or greatest, subject to `odes`.
#[derive(Clone)]
pub struct Control {
    /// Positions among the parameters.
    pub controls: Vec<usize>,
    pub adjoints: Vec<Adjoint>,
    /// The integrand, without its discount factor.
    pub objective: Expr,
    /// The controlled right-hand side of every state.
    pub odes: Vec<Expr>,
    /// The control set, as far as the file states it.
    pub bounds: Vec<Expr>,
    pub discount: Option<Expr>,
}

/// The multiplier of one state's equation.
#[derive(Clone)]
pub struct Adjoint {
    pub state: usize,
    pub name: String,
}

impl Model {
    pub fn adjoint(&self, name: &str) -> Option<&Adjoint> {
        self.control.as_ref()?.adjoints.iter().find(|adjoint| adjoint.name == name)
    }

    /// For an undeclared `u_star` or `lambda_star`: the control or adjoint whose optimal course it is.
    pub fn marked_control<'n>(&self, name: &'n str) -> Option<&'n str> {
        let controls = &self.control.as_ref()?.controls;
        names::undecorated(name).filter(|_| !self.declares(name) && self.adjoint(name).is_none()).filter(|stem| {
            self.adjoint(stem).is_some() || self.variable(stem).is_some_and(|var| controls.contains(&var))
        })
    }

    pub(super) fn without_control_marks(&self, expr: &Expr) -> Expr {
        match self.control {
            Some(_) => expr.renamed(&|name| self.marked_control(name).map(str::to_owned)),
            None => expr.clone(),
        }
    }
}

/// The sign that the objective has in the Hamiltonian. The two differ by the sign of every adjoint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    PlusObjective,
    MinusObjective,
}

/// `max(bound, ·)` or `min(bound, ·)`.
#[derive(Clone)]
pub struct Layer {
    pub func: Func,
    pub bound: Expr,
}

/// A control's formula, taken apart. Layers are listed from the inside.
pub struct Clamp {
    pub inner: Expr,
    pub printed: Vec<Layer>,
    /// What should stand for each printed layer.
    pub right: Vec<Layer>,
}

impl Clamp {
    /// The right layers around a formula.
    pub fn around(&self, inner: Expr) -> Expr {
        self.right.iter().fold(inner, |inner, layer| Expr::call(layer.func, [layer.bound.clone(), inner]))
    }
}

fn number(formula: &Expr) -> Option<f64> {
    formula.bare().ascii().parse().ok()
}

impl Control {
    pub fn hamiltonian(&self, convention: Convention) -> Expr {
        let objective = match convention {
            Convention::PlusObjective => self.objective.terms(),
            Convention::MinusObjective => self.objective.negated().terms(),
        };
        let term = |adjoint: &Adjoint| Item::new(Op::With, Expr::name(&adjoint.name).times(&self.odes[adjoint.state]));
        Expr::chain(Head::Sum, objective.into_iter().chain(self.adjoints.iter().map(term)).collect())
    }

    /// `rλx − H`, whose derivative by the state `x` is the rate of its adjoint `λ`.
    pub fn adjoint_potential(&self, model: &Model, state: usize, hamiltonian: &Expr) -> Expr {
        match self.discount.as_ref().zip(self.adjoints.iter().find(|adjoint| adjoint.state == state)) {
            Some((rate, adjoint)) => rate
                .times(&Expr::name(&adjoint.name))
                .times(&Expr::name(&model.state_names()[state]))
                .minus(hamiltonian),
            None => hamiltonian.negated(),
        }
    }

    /// Whether the variable is a parameter that only the objective holds.
    pub fn is_weight_of_control(&self, model: &Model, var: usize) -> bool {
        model.uses(&self.objective).contains(&var) && self.odes.iter().all(|ode| !model.uses(ode).contains(&var))
    }

    /// The bounds that the file states for this control alone.
    fn stated_layers(&self, model: &Model, control: usize) -> Vec<Layer> {
        let is_control = |side: &Expr| side.bare().as_name() == Some(&model.variables[control]);
        let is_fixed = |side: &Expr| model.uses(side).iter().all(|var| !self.controls.contains(var));
        let layer = |(left, op, right): (Expr, Op, Expr)| {
            let (op, bound) =
                if is_control(&left) { (op, right) } else { is_control(&right).then_some((op.reversed(), left))? };
            (op.is_inequality() && is_fixed(&bound))
                .then(|| Layer { func: if op.is_less() { Func::Min } else { Func::Max }, bound })
        };
        self.bounds.iter().filter_map(Expr::comparisons).flatten().filter_map(layer).collect()
    }

    /// The clamp to the stated bounds, around the control itself.
    pub fn stated_clamp(&self, model: &Model, control: usize) -> Clamp {
        let right = self.stated_layers(model, control);
        Clamp { inner: Expr::name(&model.variables[control]), printed: right.clone(), right }
    }

    /// The outermost `min` or `max` with a bound that is constant in time, and what it encloses.
    fn peeled(&self, model: &Model, formula: &Expr) -> Option<(Layer, Expr)> {
        let formula = match formula.bare().as_name().and_then(|name| model.meaning(name)) {
            Some(Meaning::Define(index)) => model.defines[index].1.bare(),
            _ => formula.bare(),
        };
        let (Head::Call(func @ (Func::Min | Func::Max)), [first, second]) = (&formula.head, &formula.items[..]) else {
            return None;
        };
        let is_bound = |item: &Item| {
            model.uses(&item.expr).iter().all(|var| model.parameters.contains(var) && !self.controls.contains(var))
        };
        let (bound, inner) =
            if is_bound(first) { (first, second) } else { is_bound(second).then_some((second, first))? };
        Some((Layer { func: *func, bound: bound.expr.clone() }, inner.expr.clone()))
    }

    /// The right bounds are the stated ones. Where none is stated they are the printed ones, with the smaller number
    /// below.
    pub fn clamp(&self, model: &Model, control: usize, formula: &Expr) -> Clamp {
        let (mut inner, mut printed) = (formula.clone(), Vec::new());
        while let Some((layer, enclosed)) = self.peeled(model, &inner).filter(|_| printed.len() < 2) {
            printed.insert(0, layer);
            inner = enclosed;
        }
        let mut right = printed.clone();
        if let [first, second] = &mut right[..]
            && let Some((a, b)) = number(&first.bound).zip(number(&second.bound)).filter(|(a, b)| a != b)
        {
            (first.func, second.func) = if a < b { (Func::Max, Func::Min) } else { (Func::Min, Func::Max) };
        }
        let stated = self.stated_layers(model, control);
        for layer in &mut right {
            let alike: Vec<&Layer> = stated.iter().filter(|own| own.func == layer.func).collect();
            if let [only] = alike[..] {
                layer.bound = only.bound.clone();
            }
        }
        Clamp { inner, printed, right }
    }
}
