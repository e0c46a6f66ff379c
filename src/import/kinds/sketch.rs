//! A claim before it is written into a draft, and how well it fits the model.

use crate::import::probe::Slip;
use crate::paper::{At, Model};
use crate::syntax::Expr;

/// The value of a claim's key. Its formulas are resolved.
#[derive(Clone, PartialEq)]
pub enum Value {
    Text(String),
    Flag(bool),
    Formula(Expr),
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
}

#[derive(Clone, PartialEq)]
pub struct Sketch {
    pub kind: &'static str,
    pub at: Option<At>,
    pub keys: Vec<(&'static str, Value)>,
    pub printed: Value,
}

#[derive(Clone, PartialEq)]
pub enum Fit {
    /// It only says again what the model says.
    Restates,
    Holds,
    /// Floating point cannot tell, so the checker has to.
    Open,
    /// It is false, and true after these small changes.
    Slips(Vec<Slip>),
    /// So many of its formulas are false, and not through one small change each.
    Wrong(usize),
}

/// How sure its label and shape make it that a formula is meant as this claim.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// It is drafted only if it is true.
    IfTrue,
    /// Also if a small slip explains why it is not.
    Likely,
    /// Also if nothing explains it.
    Labelled,
}

#[derive(Clone)]
pub struct Attempt {
    pub sketches: Vec<Sketch>,
    pub fit: Fit,
    pub trust: Trust,
}

impl Value {
    pub fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }

    pub fn formulas(formulas: impl IntoIterator<Item = Expr>) -> Self {
        Self::List(formulas.into_iter().map(Self::Formula).collect())
    }

    fn gather<'v>(&'v self, into: &mut Vec<&'v Expr>) {
        match self {
            Self::Formula(formula) => into.push(formula),
            Self::List(values) => values.iter().for_each(|value| value.gather(into)),
            Self::Table(entries) => entries.iter().for_each(|(_, value)| value.gather(into)),
            Self::Text(_) | Self::Flag(_) => {}
        }
    }
}

impl Sketch {
    pub fn new(kind: &'static str, at: Option<At>, printed: Value) -> Self {
        Self { kind, at, keys: Vec::new(), printed }
    }

    pub fn of_formula(kind: &'static str, at: Option<At>, printed: Expr) -> Self {
        Self::new(kind, at, Value::Formula(printed))
    }

    /// That the formula is this state's rate.
    pub fn ode(model: &Model, state: usize, printed: Expr) -> Self {
        Self::of_formula("ode", None, printed).with("state", Value::text(&model.state_names()[state]))
    }

    pub fn with(mut self, key: &'static str, value: Value) -> Self {
        self.keys.push((key, value));
        self
    }

    pub fn with_if(self, applies: bool, key: &'static str, value: Value) -> Self {
        if applies { self.with(key, value) } else { self }
    }

    /// Lists the states, unless they are all of them in their own order.
    pub fn with_states(self, model: &Model, states: &[usize]) -> Self {
        let names = states.iter().map(|state| Value::text(&model.state_names()[*state]));
        self.with_if(!states.iter().copied().eq(0..model.states.len()), "states", Value::List(names.collect()))
    }

    pub fn is_numeric(&self) -> bool {
        self.keys.contains(&("numeric", Value::Flag(true)))
    }

    pub fn formulas(&self) -> Vec<&Expr> {
        let mut all = Vec::new();
        [&self.printed]
            .into_iter()
            .chain(self.keys.iter().map(|(_, value)| value))
            .for_each(|value| value.gather(&mut all));
        all
    }

    pub fn attempt(self, fit: Fit, trust: Trust) -> Attempt {
        Attempt { sketches: vec![self], fit, trust }
    }
}

impl Fit {
    pub fn is_true(&self) -> bool {
        matches!(self, Self::Restates | Self::Holds)
    }

    /// Whether slips explain it that leave the formula's form as it is.
    pub fn is_misprint(&self) -> bool {
        matches!(self, Self::Slips(slips) if slips.iter().all(|slip| !slip.changes_form))
    }
}

impl Attempt {
    /// Orders attempts, the nearest to a true claim first.
    pub fn distance(&self) -> (u8, usize) {
        match &self.fit {
            Fit::Restates | Fit::Holds => (0, 0),
            Fit::Open => (1, 0),
            _ if self.trust == Trust::IfTrue => (4, 0),
            Fit::Slips(slips) => (2, slips.iter().map(|slip| 2 + usize::from(slip.changes_form)).sum()),
            Fit::Wrong(faults) => (if self.trust == Trust::Labelled { 3 } else { 4 }, *faults),
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        self.sketches.iter().flat_map(Sketch::formulas)
    }

    pub fn kind(&self) -> &'static str {
        self.sketches.first().map_or("", |sketch| sketch.kind)
    }
}
