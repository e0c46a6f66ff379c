//! The `[control]` table.

use super::Model;
use super::control::{Adjoint, Control};
use super::kinds::CONTROL_KEYS;
use super::read_model::{by_state, model_expr, parameter};
use super::table::{Expect, Read, Value};
use crate::syntax::Expr;

fn adjoints(model: &Model, table: &Value) -> Read<Vec<Adjoint>> {
    let mut seen = Vec::new();
    let mut new_name = |value: &Value| {
        let name = value.name()?;
        if model.meaning(&name).is_some() || seen.contains(&name) {
            return Err(value.error(format!("`{name}` is declared twice")).hint("an adjoint needs a name of its own"));
        }
        seen.push(name.clone());
        Ok(name)
    };
    let named: Vec<(usize, String)> = if table.raw.is_table() {
        by_state(model, table, new_name)?
    } else if table.items().len() == model.states.len() {
        table
            .items()
            .iter()
            .map(&mut new_name)
            .enumerate()
            .map(|(state, name)| Ok((state, name?)))
            .collect::<Read<_>>()?
    } else {
        return Err(table
            .error(format!("expected {} adjoints, one for each state", model.states.len()))
            .hint("to leave states out, write a table: `{ S = \"lambda_1\" }`"));
    };
    if named.is_empty() {
        return Err(table.error("`adjoints` is empty"));
    }
    Ok(named.into_iter().map(|(state, name)| Adjoint { state, name }).collect())
}

/// The controls and adjoints, which definitions may use. `read_formulas` adds the rest.
pub fn read_names(root: &Value, model: &mut Model) -> Read<()> {
    let Some(table) = root.get("control") else { return Ok(()) };
    table.only(&CONTROL_KEYS.map(|(key, ..)| key), "[control]")?;
    let listed = table.require("controls")?;
    let controls = table.each("controls", |value| parameter(model, value))?;
    if controls.is_empty() || (1..controls.len()).any(|index| controls[..index].contains(&controls[index])) {
        return Err(listed.error("list each control once"));
    }
    let adjoints = adjoints(model, &table.require("adjoints")?)?;
    for adjoint in &adjoints {
        model.add_variable(&adjoint.name);
    }
    let (odes, bounds, discount) = Default::default();
    model.control = Some(Control { controls, adjoints, objective: Expr::number(0), odes, bounds, discount });
    Ok(())
}

pub fn read_formulas(root: &Value, model: &mut Model) -> Read<()> {
    let (Some(table), Some(names)) = (root.get("control"), model.control.clone()) else { return Ok(()) };
    let formula = |value: &Value| model_expr(model, value, Expect::Formula);
    let mut odes = model.odes.clone();
    for (state, ode) in table.optional("odes", |odes| by_state(model, odes, formula))?.unwrap_or_default() {
        odes[state] = ode;
    }
    let of_parameters = |value: &Value, expect| match model_expr(model, value, expect)? {
        expr if model.uses_states(&expr) => Err(value.error(format!("`{}` may not depend on a state", value.key))),
        expr => Ok(expr),
    };
    let objective = formula(&table.require("objective")?)?;
    let bounds = table.each("bounds", |value| of_parameters(value, Expect::Condition))?;
    let discount = table.optional("discount", |value| of_parameters(value, Expect::Formula))?;
    model.control = Some(Control { objective, odes, bounds, discount, ..names });
    Ok(())
}
