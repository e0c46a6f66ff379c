//! Models that remember their past: Caputo derivatives and discrete delays.
//!
//! A delayed value such as `I(t - tau)` is a definition whose formula is `I`. So `Model::odes`, read like any other
//! equations, are the ordinary system with the same equilibria, and whoever needs the delays has to ask for them.

use super::read_model::{by_state, model_expr, parameter};
use super::table::{Expect, Read, Value};
use super::{Meaning, Model};
use crate::syntax::{Expr, Head, Op, names};
use std::collections::BTreeMap;

/// Each delay multiplies the number of names.
const MOST_DELAYS: usize = 8;

/// The most definitions, and the most names and numbers, in a formula that is written out.
const MOST_INLINED: usize = 50;
const LONGEST_INLINED: usize = 5_000;

/// One occurrence of a state in a formula.
pub struct Occurrence<'e> {
    pub live: Expr,
    /// The state's `x*`, which derivatives leave alone.
    pub held: Expr,
    pub delay: Option<&'e str>,
}

impl Model {
    /// The order that the derivatives of these states share, if they share one.
    pub fn order_of(&self, states: impl IntoIterator<Item = usize>) -> Option<Expr> {
        let mut orders = states.into_iter().filter_map(|state| self.orders.get(state));
        let first = orders.next().cloned().unwrap_or_else(|| Expr::number(1));
        orders.all(|order| *order == first).then_some(first)
    }

    /// The formula with every definition that depends on the states written out, down to the states and their delayed
    /// values. `None` if that is too long.
    pub fn in_states(&self, formula: &Expr) -> Option<Expr> {
        let mut written: BTreeMap<usize, Expr> = BTreeMap::new();
        let inline = |formula: &Expr, written: &BTreeMap<usize, Expr>| {
            let whole = formula.replaced(&mut |node| match self.meaning(node.as_name()?)? {
                Meaning::Define(index) => written.get(&index).cloned(),
                Meaning::Variable(_) => None,
            });
            Some(whole).filter(|whole| whole.size() <= LONGEST_INLINED && written.len() <= MOST_INLINED)
        };
        for index in self.needed_defines(formula, |index| !self.is_aggregate(&self.defines[index].0)) {
            let (name, own) = &self.defines[index];
            let own = inline(own, &written)?;
            let delayed = |delay| own.renamed(&|used| self.state(used).map(|_| names::delayed(used, delay)));
            written.insert(index, names::undelayed(name).map_or_else(|| own.clone(), |(_, delay)| delayed(delay)));
        }
        inline(formula, &written)
    }

    /// A formula from `in_states`, with each present or delayed state replaced. `None` without `Model::stars`.
    pub fn with_values(&self, formula: &Expr, value: &dyn Fn(Occurrence) -> Expr) -> Option<Expr> {
        let replace = &mut |node: &Expr| {
            let name = node.as_name()?;
            let (name, delay) = names::undelayed(name).map_or((name, None), |(name, delay)| (name, Some(delay)));
            let held = Expr::name(&self.variables[self.stars[self.state(name)?]]);
            Some(value(Occurrence { live: Expr::name(name), held, delay }))
        };
        (!self.stars.is_empty()).then(|| formula.replaced(replace))
    }

    pub fn is_fractional(&self) -> bool {
        !self.orders.is_empty()
    }

    pub fn has_delays(&self) -> bool {
        self.odes.iter().any(|ode| self.is_delayed(ode))
    }

    /// Whether the formula holds a delayed value, itself or through a definition.
    pub fn is_delayed(&self, expr: &Expr) -> bool {
        !self.delays.is_empty() && self.any_within(expr, &|node| node.as_name().and_then(names::undelayed).is_some())
    }

    /// Why the equations are no ordinary differential equations, if they are not: "the model ...".
    pub fn memory(&self) -> Option<&'static str> {
        match (self.is_fractional(), self.has_delays()) {
            (true, true) => Some("has Caputo derivatives and delays"),
            (true, false) => Some("has Caputo derivatives"),
            (false, true) => Some("has delays"),
            (false, false) => None,
        }
    }

    /// The names of a quantity's value at each delay.
    pub(super) fn delayed_names(&self, name: &str) -> Vec<String> {
        self.delays.iter().map(|delay| names::delayed(name, &self.variables[*delay])).collect()
    }

    /// Gives a meaning to the delayed values of a state, or of a definition in terms of the present states.
    pub(super) fn add_delayed_values(&mut self, name: &str) {
        let present = Expr::name(name);
        let can_lag = !self.delays.is_empty() && self.uses_states(&present) && !self.is_delayed(&present);
        for delayed in self.delayed_names(name) {
            if can_lag {
                self.add_define(&delayed, present.clone());
            } else {
                self.meanings.remove(&delayed);
            }
        }
    }
}

pub fn read_delays(table: &Value, model: &mut Model) -> Read<()> {
    let mut delays = table.each("delays", |value| parameter(model, value))?;
    delays.sort_unstable();
    delays.dedup();
    if delays.len() > MOST_DELAYS {
        return Err(table.require("delays")?.error(format!("the model is over the limit of {MOST_DELAYS} delays")));
    }
    model.delays = delays;
    for state in model.state_names().to_vec() {
        model.add_delayed_values(&state);
    }
    Ok(())
}

fn order(model: &Model, value: &Value) -> Read<Expr> {
    let order = model_expr(model, value, Expect::Formula)?;
    let valid = match &order.head {
        Head::Number(digits) => digits.parse().is_ok_and(|order: f64| order > 0.0 && order <= 1.0),
        Head::Name(name) => model.variable(name).is_some_and(|var| model.parameters.contains(&var)),
        _ => false,
    };
    if valid { Ok(order) } else { Err(value.error("an order is a parameter, or a number above 0 and at most 1")) }
}

/// Reads `order`, and assumes that each order is at most 1.
pub fn read_orders(table: &Value, model: &mut Model) -> Read<()> {
    let Some(value) = table.get("order") else { return Ok(()) };
    let mut orders = vec![Expr::number(1); model.states.len()];
    if value.raw.is_table() {
        for (state, own) in by_state(model, &value, |value| order(model, value))? {
            orders[state] = own;
        }
    } else {
        orders.fill(order(model, &value)?);
    }
    for order in orders.iter().filter(|order| order.as_name().is_some()) {
        let at_most_one = order.compared(Op::AtMost, &Expr::number(1));
        if !model.assume.contains(&at_most_one) {
            model.assume.push(at_most_one);
        }
    }
    if orders.iter().any(|order| !order.is_number("1")) {
        model.orders = orders;
    }
    Ok(())
}
