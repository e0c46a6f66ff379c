//! A model's derived results as text, LaTeX or JSON.

use super::terminal::lines;
use super::text::{capitalised, plain};
use crate::analysis::{Analysis, Entry, Section};
use crate::paper::Model;
use crate::syntax::{Expr, Head};
use serde_json::{Value, json};
use std::fmt::Write;

pub fn text(id: &str, analysis: &Analysis) -> String {
    let mut out = format!("{id}\n");
    for section in &analysis.sections {
        let _ = writeln!(out, "\n{}", plain(&section.title));
        if !section.text.is_empty() {
            let _ = writeln!(out, "  {}", plain(&capitalised(&section.text)));
        }
        for entry in &section.entries {
            let name = entry.name.as_ref().map_or_else(String::new, |name| format!("{} = ", name.unicode()));
            for (index, line) in lines(&entry.formula).iter().enumerate() {
                let _ = writeln!(out, "    {:1$}{line}", if index == 0 { &name } else { "" }, name.chars().count());
            }
        }
    }
    out
}

/// A fragment for `amsmath`. All prose is in comments, so none of it can be taken for markup.
pub fn latex(id: &str, analysis: &Analysis) -> String {
    let mut out = format!("% {id}\n");
    for section in &analysis.sections {
        let _ = writeln!(out, "\n% {}", plain(&section.title));
        if !section.text.is_empty() {
            let _ = writeln!(out, "% {}", plain(&capitalised(&section.text)));
        }
        for entry in &section.entries {
            let _ = writeln!(out, "\\[ {} \\]", entry.equation().latex().replace("\\lt ", "< ").replace("\\gt ", "> "));
        }
    }
    out
}

fn entry(entry: &Entry) -> Value {
    // An entry with a number reads `name = formula = value`.
    let (name, formula, value) = match &entry.name {
        Some(pair) if pair.head == Head::Compare => {
            (Some(pair.child(0)), pair.child(1), entry.formula.ascii().parse::<f64>().ok())
        }
        name => (name.as_ref(), &entry.formula, None),
    };
    let rows = || formula.rows().iter().map(|row| row.iter().map(Expr::ascii).collect::<Value>()).collect();
    let ascii: Value = if formula.head == Head::List { rows() } else { formula.ascii().into() };
    json!({"name": name.map(Expr::ascii), "formula": ascii, "latex": formula.latex(), "value": value})
}

pub fn json(id: &str, model: &Model, analysis: &Analysis) -> Value {
    let section = |Section { key, at, title, text, entries, verdict }: &Section| {
        let formulas: Value = entries.iter().map(entry).collect();
        json!({"kind": key, "at": at.as_ref().map(|at| at.name()), "title": title, "text": text, "verdict": verdict.to_string(), "formulas": formulas})
    };
    let define: Value = model.defines.iter().map(|(name, formula)| (name.clone(), formula.ascii())).collect();
    json!({"id": id, "define": define, "results": analysis.sections.iter().map(section).collect::<Value>()})
}
