//! A model with what a paper may have left unsaid: totals that are constant, and states that they eliminate.

use crate::paper::{At, Meaning, Model};
use crate::syntax::{Expr, Head, Item, Op};

/// Nodes that an equation may have once its definitions are written out.
const LONGEST_EQUATION: usize = 2_000;

/// Additions to a model.
#[derive(Clone, Default, PartialEq)]
pub struct Restatement {
    /// New parameters. One that has the name of a definition takes its place.
    pub parameters: Vec<String>,
    /// What each new parameter is at the file's `[values]`.
    pub values: Vec<Expr>,
    pub assumed: Vec<Expr>,
    pub conserved: Vec<Expr>,
    /// Coordinates of the disease-free state, or of `instead_at`.
    pub pinned: Vec<(usize, Expr)>,
    /// States that the equations no longer mention, each with what stands in its place.
    pub eliminated: Vec<(usize, Expr)>,
    /// The point at which a claim about the disease-free state is taken instead.
    pub instead_at: Option<At>,
    pub note: String,
}

pub fn sum_of(model: &Model, members: &[usize]) -> Expr {
    let term = |state: &usize| Item::new(Op::With, Expr::name(&model.state_names()[*state]));
    Expr::chain(Head::Sum, members.iter().map(term).collect())
}

/// The formula with the definitions that depend on the states written out, unless it grows too long.
fn written_out(model: &Model, formula: &Expr) -> Option<Expr> {
    let mut formula = formula.clone();
    while formula.names().into_iter().any(|name| model.is_aggregate(name)) {
        formula = formula.replaced(&mut |node| match model
            .meaning(node.as_name().filter(|name| model.is_aggregate(name))?)?
        {
            Meaning::Define(index) => Some(model.defines[index].1.clone()),
            Meaning::Variable(_) => None,
        });
        if formula.size() > LONGEST_EQUATION {
            return None;
        }
    }
    Some(formula)
}

impl Restatement {
    pub fn conserving(model: &Model, members: &[usize], size: Expr) -> Self {
        let total = sum_of(model, members).compared(Op::Equal, &size);
        Self { note: format!("with {}", total.unicode()), conserved: vec![total], ..Self::default() }
    }

    pub fn with_new_parameter(mut self, name: &str, value: Expr) -> Self {
        self.parameters.push(name.to_owned());
        self.values.push(value);
        self
    }

    pub fn and(&self, other: &Self) -> Self {
        let notes = [&self.note, &other.note].into_iter().filter(|note| !note.is_empty());
        Self {
            parameters: [&self.parameters[..], &other.parameters].concat(),
            values: [&self.values[..], &other.values].concat(),
            assumed: [&self.assumed[..], &other.assumed].concat(),
            conserved: [&self.conserved[..], &other.conserved].concat(),
            pinned: [&self.pinned[..], &other.pinned].concat(),
            eliminated: [&self.eliminated[..], &other.eliminated].concat(),
            instead_at: self.instead_at.clone().or_else(|| other.instead_at.clone()),
            note: notes.cloned().collect::<Vec<_>>().join(", and "),
        }
    }

    /// The names that stand for sizes.
    pub fn sizes(&self) -> impl Iterator<Item = &str> {
        let totals = self.conserved.iter().map(|total| total.child(1));
        totals.chain(self.pinned.iter().map(|(_, size)| size)).filter_map(Expr::as_name)
    }

    pub fn applied(&self, model: &Model) -> Model {
        let mut model = self.parameters.iter().fold(model.clone(), |model, name| model.with_parameter(name));
        for (name, value) in
            self.parameters.iter().zip(&self.values).filter(|_| !model.values.is_empty()).collect::<Vec<_>>()
        {
            model.values.extend(model.variable(name).map(|var| (var, value.clone())));
        }
        model.assume.extend(self.assumed.iter().cloned());
        model.conserved.extend(self.conserved.iter().cloned());
        if !self.pinned.is_empty() {
            let name = self.instead_at.as_ref().unwrap_or(&At::DiseaseFree).name();
            model.points.push((name.to_owned(), self.pinned.clone()));
        }
        for (state, replacement) in &self.eliminated {
            let name = model.state_names()[*state].clone();
            let reduced = |ode: &Expr| {
                let whole = written_out(&model, ode).unwrap_or_else(|| ode.clone());
                whole.replaced(&mut |node| (node.as_name() == Some(&name)).then(|| replacement.clone()))
            };
            model.odes = model.odes.iter().map(reduced).collect();
        }
        model
    }
}
