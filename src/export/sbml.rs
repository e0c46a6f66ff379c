//! A model as SBML Level 3 Version 2: a species with a rate rule for each state.

use crate::formats::sbml::MATHML;
use crate::numeric::paper_values;
use crate::paper::{Event, InputError, Model, Paper};
use crate::syntax::{Expr, Func, Head, Op};
use std::fmt::Write;

/// An SBML identifier is ASCII.
fn identifier(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii() { c.to_string() } else { format!("_u{:x}", u32::from(c)) }).collect()
}

fn attribute(text: &str) -> String {
    let shown = text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'));
    shown.map(|c| if "<>&\"'".contains(c) { format!("&#{};", u32::from(c)) } else { c.to_string() }).collect()
}

fn apply(operator: &str, operands: &[String]) -> String {
    format!("<apply><{operator}/>{}</apply>", operands.concat())
}

fn mathml(model: &Model, expr: &Expr) -> Result<String, InputError> {
    let each = |exprs: &[Expr]| exprs.iter().map(|expr| mathml(model, expr)).collect::<Result<Vec<_>, _>>();
    let operands = || each(&Vec::from_iter(expr.children().cloned()));
    let with =
        |op: Op| each(&Vec::from_iter(expr.items.iter().filter(|item| item.op == op).map(|item| item.expr.clone())));
    let joined = |operator: &str, operands: Vec<String>| {
        if operands.len() == 1 { operands.concat() } else { apply(operator, &operands) }
    };
    Ok(match &expr.head {
        Head::Number(digits) => match digits.split_once('e') {
            Some((mantissa, exponent)) => format!("<cn type=\"e-notation\">{mantissa}<sep/>{exponent}</cn>"),
            None => format!("<cn>{digits}</cn>"),
        },
        Head::Name(name) if model.time.is_some() && model.variable(name) == model.time => {
            "<csymbol encoding=\"text\" definitionURL=\"http://www.sbml.org/sbml/symbols/time\">t</csymbol>".into()
        }
        Head::Name(name) => format!("<ci>{}</ci>", identifier(name)),
        Head::Truth(value) => format!("<{value}/>"),
        Head::Group => operands()?.concat(),
        Head::Neg => apply("minus", &operands()?),
        Head::Sum => {
            let signed = expr
                .items
                .iter()
                .zip(operands()?)
                .map(|(item, term)| if item.op == Op::Minus { apply("minus", &[term]) } else { term });
            joined("plus", signed.collect())
        }
        Head::Product => with(Op::Over)?
            .into_iter()
            .fold(joined("times", with(Op::With)?), |top, bottom| apply("divide", &[top, bottom])),
        Head::Power => apply("power", &operands()?),
        Head::And => apply("and", &operands()?),
        Head::Or => apply("or", &operands()?),
        Head::Compare => {
            let relation = |op: Op| ["lt", "leq", "gt", "geq", "eq", "neq"][op as usize - Op::Less as usize];
            joined(
                "and",
                operands()?
                    .windows(2)
                    .zip(&expr.items[1..])
                    .map(|(pair, item)| apply(relation(item.op), pair))
                    .collect(),
            )
        }
        Head::Call(Func::Piecewise) => {
            let piece = |piece: &[String]| {
                format!("<{0}>{1}</{0}>", if piece.len() == 2 { "piece" } else { "otherwise" }, piece.concat())
            };
            format!("<piecewise>{}</piecewise>", operands()?.chunks(2).map(piece).collect::<String>())
        }
        Head::Call(Func::Sqrt) => apply("root", &operands()?),
        Head::Call(Func::Log) => apply("ln", &operands()?),
        Head::Call(Func::Det | Func::Trace | Func::Rate) | Head::List => {
            return Err(InputError::new("SBML has no determinants or traces"));
        }
        Head::Call(func) => apply(func.name(), &operands()?),
    })
}

fn event(model: &Model, event: &Event) -> Result<String, InputError> {
    let element = |tag: &str, attributes: String, formula: &Expr| -> Result<String, InputError> {
        Ok(format!("        <{tag}{attributes}><math xmlns=\"{MATHML}\">{}</math></{tag}>\n", mathml(model, formula)?))
    };
    let flags = format!(" initialValue=\"{}\" persistent=\"{}\"", !event.at_start, !event.cancellable);
    let mut out = format!("      <event useValuesFromTriggerTime=\"{}\">\n", !event.late_values);
    out += &element("trigger", flags, &event.when)?;
    if let Some(priority) = &event.priority {
        out += &element("priority", String::new(), priority)?;
    }
    out += "        <listOfEventAssignments>\n";
    for (name, value) in &event.set {
        out += &element("eventAssignment", format!(" variable=\"{}\"", identifier(name)), value)?;
    }
    Ok(out + "        </listOfEventAssignments>\n      </event>\n")
}

/// Values that the paper does not give are left unset.
pub fn write(paper: &Paper) -> Result<String, InputError> {
    if let Some(memory) = paper.model.memory() {
        return Err(InputError::new(format!(
            "the model {memory}, and only ordinary differential equations can be written as SBML"
        )));
    }
    let (model, values) = (&paper.model, paper_values(&paper.model, &[]));
    let value = |var: usize, key: &str| {
        Some(values[var].float())
            .filter(|value| value.is_finite())
            .map_or_else(String::new, |value| format!(" {key}=\"{value:e}\""))
    };
    let everything =
        Expr::node(Head::List, model.odes.iter().chain(model.events.iter().flat_map(Event::formulas)).cloned());
    let defines: Vec<_> =
        model.needed_defines(&everything, |_| false).into_iter().map(|index| &model.defines[index]).collect();
    let compartment = model.fresh_name(&["population"]);

    let (mut species, mut parameters, mut rules) = (String::new(), String::new(), String::new());
    for var in model.states.clone() {
        let (id, start) = (identifier(&model.variables[var]), value(var, "initialAmount"));
        let _ = writeln!(
            species,
            r#"      <species id="{id}" compartment="{compartment}"{start} hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>"#
        );
    }
    for var in model.parameters.clone() {
        let name = &model.variables[var];
        let constant = model.events.iter().flat_map(|event| &event.set).all(|(set, _)| set != name);
        let (id, value) = (identifier(name), value(var, "value"));
        let _ = writeln!(parameters, r#"      <parameter id="{id}"{value} constant="{constant}"/>"#);
    }
    parameters.extend(
        defines.iter().map(|(name, _)| format!("      <parameter id=\"{}\" constant=\"false\"/>\n", identifier(name))),
    );
    let rates = model.state_names().iter().zip(&model.odes).map(|(name, formula)| ("rateRule", name, formula));
    for (rule, name, formula) in defines.iter().map(|(name, formula)| ("assignmentRule", name, formula)).chain(rates) {
        let _ = writeln!(
            rules,
            "      <{rule} variable=\"{}\">\n        <math xmlns=\"{MATHML}\">{}</math>\n      </{rule}>",
            identifier(name),
            mathml(model, formula)?
        );
    }
    let compartments =
        format!("      <compartment id=\"{compartment}\" spatialDimensions=\"3\" size=\"1\" constant=\"true\"/>\n");
    let events = model.events.iter().map(|own| event(model, own)).collect::<Result<String, _>>()?;
    let lists = [
        ("Compartments", compartments),
        ("Species", species),
        ("Parameters", parameters),
        ("Rules", rules),
        ("Events", events),
    ];
    let lists = lists
        .iter()
        .filter(|(_, items)| !items.is_empty())
        .map(|(list, items)| format!("    <listOf{list}>\n{items}    </listOf{list}>\n"));
    Ok(format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model name="{}">
{}  </model>
</sbml>
"#,
        attribute(paper.about.title.as_ref().unwrap_or(&paper.about.id)),
        lists.collect::<String>(),
    ))
}
