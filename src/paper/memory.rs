//! Models that remember their past: Caputo derivatives and discrete delays.
//!
//! A delayed value such as `I(t - tau)` is a definition whose formula is `I`. So `Model::odes`, read like any other
//! equations, are the ordinary system with the same equilibria, and whoever needs the delays has to ask for them.

use super::Model;
use super::read_model::{by_state, model_expr, parameter};
use super::table::{Expect, Read, Value};
use crate::syntax::{Expr, Head, Op, names};

/// Each delay multiplies the number of names.
const MOST_DELAYS: usize = 8;

impl Model {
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
