//! The `[model]`, `[define]`, `[point]` and `[values]` tables.

use super::kinds::MODEL_KEYS;
use super::table::{Expect, Read, Value};
use super::{InputError, Meaning, Model, memory, read_control};
use crate::limits;
use crate::syntax::{Expr, Head, Op, Span, names};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use std::collections::HashMap;

/// `symbols` are the claims' own variables, which definitions may use but the model may not.
pub fn read(root: &Value, symbols: &[String]) -> Read<Model> {
    let table = root.require("model")?;
    table.only(&MODEL_KEYS.map(|(key, ..)| key), "[model]")?;
    let mut model = Model::default();
    model.parameters = 0..table.each("parameters", |name| declare(&mut model, name))?.len();
    let states = table.require("states")?;
    model.states =
        model.parameters.end..model.parameters.end + table.each("states", |name| declare(&mut model, name))?.len();
    if !(1..=limits::STATES).contains(&model.states.len()) {
        return Err(states.error(format!("a model needs at least one state, and the limit is {}", limits::STATES)));
    }
    model.time = table.optional("time", |name| declare(&mut model, name))?;
    for (state, span) in table.each("infected", |name| Ok((state(&model, &name.name()?, name.span)?, name.span)))? {
        if model.infected.contains(&state) {
            return Err(InputError::at(span, "this state is listed twice"));
        }
        model.infected.push(state);
    }
    memory::read_delays(&table, &mut model)?;
    read_control::read_names(root, &mut model)?;
    read_defines(root, &mut model, symbols)?;
    read_equations(&table, &mut model)?;
    model.assume = table.each("assume", |value| model_expr(&model, value, Expect::Condition))?;
    memory::read_orders(&table, &mut model)?;
    read_control::read_formulas(root, &mut model)?;
    model.conserved = table.each("conserved", |value| conserved(&model, value))?;
    model.deaths = table.optional("deaths", |_| table.each("deaths", |value| parameter(&model, value)))?;
    for point in root.entries_of("point")? {
        let coordinates = by_state(&model, &point, |value| model_expr(&model, value, Expect::Formula))?;
        model.points.push((point.key.to_owned(), coordinates));
    }
    model.values = read_values(root, &model)?;
    model.events = super::Event::read_all(root, &model)?;
    Ok(model)
}

fn claim_name(model: &Model, name: &str, span: Span) -> Read<()> {
    match () {
        () if model.meaning(name).is_some() => Err(InputError::at(span, format!("`{name}` is declared twice"))),
        () if model.meanings.len() >= limits::NAMES => {
            Err(InputError::at(span, format!("the file is over the limit of {} names", limits::NAMES)))
        }
        () => Ok(()),
    }
}

fn declare(model: &mut Model, value: &Value) -> Read<usize> {
    let name = value.name()?;
    claim_name(model, &name, value.span)?;
    Ok(model.add_variable(&name))
}

pub fn state(model: &Model, name: &str, span: Span) -> Read<usize> {
    let plain = model.state(name).or_else(|| model.decorated_state(name).map(|(state, _)| state));
    plain.ok_or_else(|| {
        InputError::at(span, format!("`{name}` is not a state"))
            .maybe_hint(names::did_you_mean(name, model.state_names().iter().map(String::as_str)))
    })
}

pub fn parameter(model: &Model, value: &Value) -> Read<usize> {
    let name = value.name()?;
    model.variable(&name).filter(|index| model.parameters.contains(index)).ok_or_else(|| {
        value
            .error(format!("`{name}` is not a parameter"))
            .maybe_hint(names::did_you_mean(&name, model.parameter_names().iter().map(String::as_str)))
    })
}

/// A table whose keys are states.
pub fn by_state<T>(model: &Model, table: &Value, mut read: impl FnMut(&Value) -> Read<T>) -> Read<Vec<(usize, T)>> {
    let mut entries: Vec<(usize, T)> = Vec::new();
    for entry in table.entries()? {
        let state = state(model, &entry.key_name()?, entry.key_span)?;
        if entries.iter().any(|(seen, _)| *seen == state) {
            return Err(InputError::at(entry.key_span, "this state is given twice"));
        }
        entries.push((state, read(&entry)?));
    }
    Ok(entries)
}

/// Refuses the first name that `allowed` does not accept.
pub fn refuse_undeclared(model: &Model, value: &Value, expr: &Expr, allowed: &dyn Fn(&str) -> bool) -> Read<()> {
    let mut first = None;
    expr.walk(&mut |node| first = first.or(node.as_name().filter(|name| !allowed(name)).map(|name| (name, node.span))));
    let Some((name, span)) = first else { return Ok(()) };
    let delay = || {
        format!(
            "for a delayed value such as `I(t - tau)`, list the delay in `delays`; for time, set `time = \"{name}\"`"
        )
    };
    let hint = if name == "t" { Some(delay()) } else { names::did_you_mean(name, model.declared_names()) };
    Err(InputError::at(value.locate(span), format!("undeclared name `{name}`"))
        .hint(hint.unwrap_or_else(|| "add it to `parameters`, `states` or [define]".into())))
}

pub fn model_expr(model: &Model, value: &Value, expect: Expect) -> Read<Expr> {
    let expr = value.expr(expect, &|name| model.declares(name))?;
    let in_model = |var: usize| var < model.states.end || Some(var) == model.time;
    refuse_undeclared(model, value, &expr, &|name| model.declares(name) || model.variable(name).is_some_and(in_model))?;
    if let Some(foreign) = model.uses(&expr).into_iter().find(|var| !in_model(*var)) {
        return Err(value.error(format!("this depends on `{}`, which only a claim declares", model.variables[foreign])));
    }
    if model.holds_rate(&expr) {
        return Err(value.error("`rate` may stand in claims, but not in the model"));
    }
    Ok(expr)
}

fn read_equations(table: &Value, model: &mut Model) -> Read<()> {
    let odes = table.require("odes")?;
    let given: HashMap<_, _> =
        by_state(model, &odes, |value| model_expr(model, value, Expect::Formula))?.into_iter().collect();
    let missing = |name: &String| odes.error(format!("the equation for state `{name}` is missing"));
    let equation = |(state, name)| given.get(&state).cloned().ok_or_else(|| missing(name));
    model.odes = model.state_names().iter().enumerate().map(equation).collect::<Read<_>>()?;
    let Some(infections) = table.get("new_infections") else {
        model.new_infections = model.default_new_infections();
        return Ok(());
    };
    let given = by_state(model, &infections, |value| Ok((model_expr(model, value, Expect::Formula)?, value.key_span)))?;
    if let Some((_, (_, span))) = given.iter().find(|(state, _)| !model.infected.contains(state)) {
        return Err(InputError::at(*span, "this state is not listed in `infected`"));
    }
    let of = |state: &usize| {
        given.iter().find(|(s, _)| s == state).map_or_else(|| Expr::number(0), |(_, (expr, _))| expr.clone())
    };
    model.new_infections = model.infected.iter().map(of).collect();
    model.explicit_infections = true;
    Ok(())
}

fn conserved(model: &Model, value: &Value) -> Read<Expr> {
    let expr = model_expr(model, value, Expect::Condition)?;
    match expr.comparisons().as_deref() {
        Some([(_, Op::Equal, _)]) if model.uses_states(&expr) => Ok(expr.bare().clone()),
        _ => Err(value.error("a conserved total is one equation in the states, such as `S + I + R = N`")),
    }
}

/// Orders named formulas so that each uses only earlier ones.
fn in_dependency_order(entries: &[(String, Expr, Span)], what: &str) -> Read<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: HashMap<&str, _> = entries.iter().map(|(name, ..)| (name.as_str(), graph.add_node(()))).collect();
    for (name, expr, _) in entries {
        for used in expr.names().into_iter().filter_map(|used| nodes.get(used)) {
            graph.add_edge(nodes[name.as_str()], *used, ());
        }
    }
    let components = tarjan_scc(&graph);
    if let Some(cycle) = components.iter().find(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0])) {
        let members: Vec<_> = cycle.iter().rev().map(|node| &entries[node.index()]).collect();
        let path: Vec<&str> = members.iter().chain(&members[..1]).map(|(name, ..)| name.as_str()).collect();
        return Err(InputError::at(members[0].2, format!("circular {what}: {}", path.join(" → "))));
    }
    Ok(components.iter().map(|nodes| nodes[0].index()).collect())
}

fn read_defines(root: &Value, model: &mut Model, symbols: &[String]) -> Read<()> {
    let values = root.entries_of("define")?;
    for value in &values {
        let name = value.key_name()?;
        claim_name(model, &name, value.key_span)?;
        if model.marked_control(&name).is_some() {
            return Err(InputError::at(value.key_span, format!("`{name}` stands for the optimal control or adjoint"))
                .hint("enter its formula as a claim of kind `control`"));
        }
        for name in model.delayed_names(&name).into_iter().chain([name]) {
            model.meanings.insert(name, Meaning::Define(0));
        }
    }
    let known = |name: &str| {
        let of_control = model.adjoint(name).is_some() || model.marked_control(name).is_some();
        model.declares(name) || of_control || symbols.iter().any(|symbol| symbol == name)
    };
    let formula = |value: &Value| Ok(model.without_control_marks(&value.expr(Expect::Formula, &known)?));
    let formulas = values.iter().map(formula).collect::<Read<Vec<_>>>()?;
    // A formula that uses `N_star` or `N(t - tau)` comes after that of `N`.
    let stem = |name: &str| {
        let present = names::undelayed(name).map(|(stem, _)| stem);
        present.or(names::undecorated(name).filter(|_| !known(name))).map(str::to_owned)
    };
    let entry = |(value, expr): (&Value, &Expr)| Ok((value.key_name()?, expr.renamed(&stem), value.key_span));
    let entries = values.iter().zip(&formulas).map(entry).collect::<Read<Vec<_>>>()?;
    for index in in_dependency_order(&entries, "definition")? {
        let allowed = |name: &str| {
            model.meaning(name).is_some() || symbols.iter().any(|symbol| symbol == name) || model.is_marked(name)
        };
        refuse_undeclared(model, &values[index], &formulas[index], &allowed)?;
        formulas[index].names().into_iter().for_each(|name| model.introduce(name));
        model.add_define(&entries[index].0, formulas[index].clone());
        model.add_delayed_values(&entries[index].0);
    }
    Ok(())
}

fn read_values(root: &Value, model: &Model) -> Read<Vec<(usize, Expr)>> {
    let (mut entries, mut variables) = (Vec::new(), Vec::new());
    for value in root.entries_of("values")? {
        let name = value.key_name()?;
        let variable = model.variable(&name).filter(|var| *var < model.states.end && !variables.contains(var));
        variables.push(variable.ok_or_else(|| {
            InputError::at(value.key_span, format!("`{name}` is not a parameter or state, or has two values"))
                .maybe_hint(names::did_you_mean(&name, model.declared_names().filter(|known| *known != name)))
        })?);
        entries.push((name, model_expr(model, &value, Expect::Formula)?, value.key_span));
    }
    let uses =
        |expr: &Expr| Expr::node(Head::List, model.uses(expr).iter().map(|var| Expr::name(&model.variables[*var])));
    let direct: Vec<_> = entries.iter().map(|(name, expr, span)| (name.clone(), uses(expr), *span)).collect();
    Ok(in_dependency_order(&direct, "values")?
        .into_iter()
        .map(|index| (variables[index], entries[index].1.clone()))
        .collect())
}
