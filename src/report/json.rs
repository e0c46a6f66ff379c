//! Results as JSON, schema 1. Keys are only ever added.

use super::errors::Located;
use super::{Checked, Finding};
use crate::algebra::ratio;
use crate::check::{Counterexample, Remark, Verdict};
use crate::paper::{Claim, Kind, Model, Shape};
use crate::syntax::Expr;
use serde_json::{Value, json};

pub const SCHEMA: u32 = 1;

/// Formulas in the shape of the claim's `printed`.
pub fn shaped(model: &Model, claim: &Claim, formulas: &[Expr]) -> Value {
    let texts: Vec<String> = formulas.iter().map(Expr::ascii).collect();
    match (claim.kind, &claim.shape) {
        (Kind::Equilibrium, _) => {
            claim.states.iter().map(|state| model.state_names()[*state].clone()).zip(texts).collect()
        }
        (Kind::Jacobian | Kind::NextGeneration, _) => texts.chunks(claim.states.len()).collect(),
        (Kind::Eigenvalues | Kind::Coefficients, _) | (_, Shape::List) => json!(texts),
        _ => json!(texts[0]),
    }
}

fn witness(found: &Counterexample) -> Value {
    found.witness.iter().map(|(name, value)| (name.clone(), ratio(value))).collect()
}

fn claim(model: &Model, claim: &Claim, Finding { decision, repair, derived }: &Finding) -> Value {
    let mut value =
        json!({"id": claim.id, "verdict": decision.verdict.to_string(), "kind": claim.kind.name(), "line": claim.line});
    let mut add = |key: &str, entry: Option<Value>| entry.into_iter().for_each(|entry| value[key] = entry);
    add("source_line", claim.source_line.map(Value::from));
    add("where", claim.place.as_deref().map(Value::from));
    add("doubtful", claim.doubtful.then_some(true.into()));
    add("conclusion", claim.conclusion.then_some(true.into()));
    add("printed", (!claim.printed.is_empty()).then(|| shaped(model, claim, &claim.printed)));
    add(
        if decision.verdict == Verdict::Verified { "method" } else { "reason" },
        (!decision.detail.is_empty()).then(|| json!(decision.detail)),
    );
    add("derived", derived.as_ref().map(|formulas| shaped(model, claim, formulas)));
    if let Some((repair, found)) = repair.as_ref().zip(decision.counterexample.as_ref()) {
        add("diagnosis", Some(repair.diagnosis.name().into()));
        for (formulas, verdict) in repair.correction.iter() {
            add(
                if *verdict == Verdict::Verified { "correction" } else { "suggestion" },
                Some(shaped(model, claim, formulas)),
            );
        }
        add("witness", Some(witness(found)));
        add(
            if repair.diagnosis == crate::diagnose::Diagnosis::CarriedOver { "cause" } else { "repeats" },
            repair.cause.as_deref().map(Value::from),
        );
        let slip = |slip: &crate::diagnose::Slip| json!({"part": claim.label(slip.slot), "diagnosis": slip.diagnosis.name(), "description": slip.description});
        add("slips", Some(repair.slips.iter().map(slip).collect()));
        add(
            "values",
            Some(
                found
                    .mismatches
                    .iter()
                    .map(|m| json!({"part": claim.label(m.slot), "printed": m.printed, "true": m.actual}))
                    .collect(),
            ),
        );
        let stray = repair.diagnosis == crate::diagnose::Diagnosis::StraySymbol;
        add("help", stray.then(|| "nothing declares this name; check the transcription too".into()));
    }
    add("note", claim.note.as_deref().map(Value::from));
    value
}

fn remark(remark: &Remark) -> Value {
    let mut value = match remark {
        Remark::Leak { state, flow } => json!({"state": state, "flow": flow.ascii()}),
        Remark::Negative { state, counterexample } => json!({"state": state, "witness": witness(counterexample)}),
        Remark::Unused { parameter } => json!({"parameter": parameter}),
    };
    value["kind"] = remark.kind().into();
    value["message"] = remark.sentence().into();
    value
}

pub fn paper(checked: &Checked) -> Value {
    let (about, model) = (&checked.paper.about, &checked.paper.model);
    let mut value = json!({"id": about.id, "title": about.title, "file": checked.origin, "conclusion": checked.conclusion().name()});
    value["claims"] = checked.each().map(|(own, finding)| claim(model, own, finding)).collect();
    value["model"] = checked.remarks.iter().map(remark).collect();
    value
}

pub fn error(located: &Located) -> Value {
    let (line, column) = located.place.unzip();
    json!({"file": located.file, "line": line, "column": column, "message": located.error.message, "hint": located.error.hint})
}

/// The whole document, from papers that are written out already.
pub fn document(papers: &[String], errors: &[Value]) -> String {
    let errors = if errors.is_empty() { String::new() } else { format!(",\n\"errors\": {:#}", json!(errors)) };
    format!("{{\"schema\": {SCHEMA}, \"papers\": [{}]{errors}}}\n", papers.join(", "))
}
