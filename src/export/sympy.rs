//! A stand-alone SymPy script that re-checks each erratum at its counterexample.
//! The paper enters it as data only: formulas are rebuilt from their trees, and all other text is in string literals.

use crate::check::Counterexample;
use crate::paper::{Claim, Control, Kind, Model, Paper};
use crate::syntax::{Expr, Func, Head, Item, Op};
use serde_json::json;
use std::fmt::Write;

/// A Python string literal, in ASCII.
fn literal(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn table<'a>(entries: impl IntoIterator<Item = (&'a str, String)>) -> String {
    format!(
        "{{{}}}",
        entries.into_iter().map(|(key, value)| format!("{}: {value}", literal(key))).collect::<Vec<_>>().join(", ")
    )
}

fn relation(op: Op) -> String {
    literal(["<", "<=", ">", ">=", "=", "!="][op as usize - Op::Less as usize])
}

fn python(expr: &Expr) -> String {
    let operands = || expr.children().map(python).collect::<Vec<_>>();
    let infix = |sign: fn(Op) -> &'static str| {
        let term = |(index, item): (usize, &Item)| {
            format!("{}{}", if index == 0 && item.op == Op::With { "" } else { sign(item.op) }, python(&item.expr))
        };
        expr.items.iter().enumerate().map(term).collect::<String>()
    };
    match &expr.head {
        Head::Number(digits) => format!("n(\"{digits}\")"),
        Head::Name(name) => format!("v({})", literal(name)),
        Head::Truth(value) => format!("sp.{value}"),
        Head::Group => operands().concat(),
        Head::Neg => format!("(-{})", operands().concat()),
        Head::Sum => format!("({})", infix(|op| if op == Op::Minus { " - " } else { " + " }).trim_start()),
        Head::Product => format!("({})", infix(|op| if op == Op::Over { "/" } else { "*" })),
        Head::Power => format!("({})", operands().join("**")),
        Head::List => list(operands()),
        Head::And | Head::Or => {
            format!("({}, {})", if expr.head == Head::And { "\"and\"" } else { "\"or\"" }, operands().join(", "))
        }
        Head::Compare => {
            let comparison = |(left, op, right): &(Expr, Op, Expr)| {
                format!("({}, {}, {})", relation(*op), python(left), python(right))
            };
            format!("(\"and\", {})", expr.comparisons().iter().flatten().map(comparison).collect::<Vec<_>>().join(", "))
        }
        Head::Call(func @ (Func::Det | Func::Trace)) => {
            format!("sp.Matrix({}).{}()", python(&Expr::matrix(expr.child(0).rows())), func.name())
        }
        Head::Call(func @ (Func::Rate | Func::Piecewise)) => format!("{}({})", func.name(), operands().join(", ")),
        Head::Call(Func::Min) => format!("sp.Min({})", operands().join(", ")),
        Head::Call(Func::Max) => format!("sp.Max({})", operands().join(", ")),
        Head::Call(Func::Abs) => format!("sp.Abs({})", operands().concat()),
        Head::Call(func) => format!("sp.{}({})", func.name(), operands().concat()),
    }
}

fn flag(value: bool) -> String {
    if value { "True" } else { "False" }.into()
}

/// The right `min` and `max` around a control's formula, from the inside.
fn clamp(model: &Model, claim: &Claim) -> String {
    let control = model.control.as_ref().zip(claim.parameter).filter(|_| claim.kind == Kind::Control);
    let layers = control.into_iter().flat_map(|(problem, var)| problem.clamp(model, var, &claim.printed[0]).right);
    list(
        layers.map(|layer| {
            format!("(sp.{}, {})", if layer.func == Func::Min { "Min" } else { "Max" }, python(&layer.bound))
        }),
    )
}

fn control_problem(model: &Model, problem: &Control) -> String {
    let discount = problem.discount.clone().unwrap_or_else(|| Expr::number(0));
    let mut out = format!("OBJECTIVE += [{}, {}]\n", python(&problem.objective), python(&discount));
    for adjoint in &problem.adjoints {
        let (name, state) = (literal(&adjoint.name), literal(&model.state_names()[adjoint.state]));
        let _ = writeln!(out, "ADJOINTS.append((v({name}), v({state}), {}))", python(&problem.odes[adjoint.state]));
    }
    out
}

fn erratum(model: &Model, claim: &Claim, found: &Counterexample) -> String {
    let reading = &found.reading;
    let optional = |text: Option<&str>| text.map_or("None".into(), literal);
    let known = model
        .variables
        .iter()
        .zip(&found.values)
        .filter_map(|(name, value)| Some((name.as_str(), literal(value.as_ref()?))));
    let at = reading.at.as_ref().map(|at| at.name()).or(matches!(
        reading.kind,
        Kind::R0 | Kind::NextGeneration | Kind::Bifurcation
    )
    .then_some("disease-free"));
    let fields = [
        ("id", literal(&claim.id)),
        ("kind", literal(reading.kind.name())),
        ("at", optional(at)),
        ("printed", list(reading.printed.iter().map(python))),
        ("digits", list(reading.printed.iter().filter(|_| reading.numeric).map(|number| literal(&number.ascii())))),
        ("given", list(reading.given.iter().map(python))),
        ("subject", reading.subject.as_ref().map_or("None".into(), python)),
        ("relation", if reading.kind == Kind::Derivative { relation(reading.relation) } else { "None".into() }),
        ("clamp", clamp(model, reading)),
        ("states", json!(reading.states).to_string()),
        ("variable", optional(reading.variable.as_deref())),
        ("initial", optional(reading.initial.as_deref())),
        ("parameter", optional(reading.parameter.map(|var| model.variables[var].as_str()))),
        ("sense", literal(["iff", "if", "only-if"][reading.sense as usize])),
        ("matrix", (reading.matrix as usize).to_string()),
        ("global", flag(reading.global)),
        ("unstable", flag(reading.unstable)),
        ("unique", flag(reading.unique)),
        ("factor", flag(reading.factor)),
        ("backward", flag(reading.backward)),
        ("values", table(known)),
        (
            "points",
            list(
                found
                    .points
                    .iter()
                    .filter(|point| !point.is_empty())
                    .map(|point| list(point.iter().map(|value| literal(value)))),
            ),
        ),
    ];
    let idle = |value: &str| ["None", "False", "[]"].contains(&value);
    fields
        .iter()
        .filter(|(_, value)| !idle(value))
        .map(|(key, value)| format!("        \"{key}\": {value},\n"))
        .collect()
}

pub fn script<'a>(paper: &Paper, errata: impl Iterator<Item = (&'a Claim, &'a Counterexample)>) -> String {
    let (model, mut out) = (&paper.model, String::from(include_str!("recheck.py")));
    let _ = writeln!(out, "\n\nPAPER = {}", literal(&paper.about.id));
    let _ = writeln!(
        out,
        "PARAMETERS += {}",
        list(model.parameter_names().iter().map(|name| format!("v({})", literal(name))))
    );
    let _ = writeln!(
        out,
        "STATES += {}\nINFECTED += {}",
        list(model.state_names().iter().map(|name| format!("v({})", literal(name)))),
        json!(model.infected)
    );
    let _ = writeln!(out, "COUNTERS += {}", json!(model.counters()));
    let defines = |late: bool| {
        model
            .defines
            .iter()
            .filter(move |(_, formula)| model.holds_rate(formula) == late)
            .map(|(name, formula)| format!("DEFINES[{}] = {}\n", literal(name), python(formula)))
    };
    out.extend(defines(false));
    for (name, formulas) in [
        ("RATES", &model.odes),
        ("NEW_INFECTIONS", &model.new_infections),
        ("ASSUMED", &model.assume),
        ("CONSERVED", &model.conserved),
        ("ORDERS", &model.orders),
    ] {
        out.extend(formulas.iter().map(|formula| format!("{name}.append({})\n", python(formula))));
    }
    out.extend(defines(true));
    out.extend(model.control.iter().map(|problem| control_problem(model, problem)));
    out += "\nERRATA = [\n";
    out.extend(errata.map(|(claim, found)| format!("    {{\n{}    }},\n", erratum(model, claim, found))));
    out + "]\n\nif __name__ == \"__main__\":\n    sys.exit(main(PAPER, ERRATA))\n"
}
