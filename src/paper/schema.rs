//! The JSON Schema of paper files, for editors.

use super::FORMAT;
use super::kinds::{CLAIM_KEYS, CONTROL_KEYS, KINDS, Key, MODEL_KEYS, PAPER_KEYS, Type};
use serde_json::{Map, Value, json};

fn object(keys: &[Key], required: &[&str]) -> Value {
    let formula = json!({"type": ["string", "number"]});
    let mut properties = Map::new();
    for (name, kind, description) in keys {
        let mut property = match kind {
            Type::Text => json!({"type": "string"}),
            Type::Texts => json!({"type": ["array", "string"], "items": {"type": "string"}}),
            Type::Flag => json!({"type": "boolean"}),
            Type::Integer => json!({"type": "integer"}),
            Type::Formula => formula.clone(),
            Type::Formulas => json!({"type": "object", "additionalProperties": formula}),
            Type::Choice(choices) => json!({"enum": choices}),
            Type::Other => json!({}),
        };
        property["description"] = json!(description);
        properties.insert((*name).to_owned(), property);
    }
    json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
}

pub fn schema() -> String {
    let mut claim = object(&CLAIM_KEYS, &["id", "kind"]);
    claim["properties"]["kind"]["enum"] = KINDS.iter().map(|spec| spec.name).collect();
    let rule =
        |name, required| json!({"if": {"properties": {"kind": {"const": name}}}, "then": {"required": required}});
    claim["allOf"] =
        KINDS.iter().filter(|spec| !spec.required.is_empty()).map(|spec| rule(spec.name, spec.required)).collect();

    let mut paper = object(&PAPER_KEYS, &["format", "id", "model"]);
    paper["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    paper["title"] = json!("tbverify paper file");
    let properties = &mut paper["properties"];
    properties["format"]["const"] = json!(FORMAT);
    properties["model"] = object(&MODEL_KEYS, &["states", "odes"]);
    properties["control"] = object(&CONTROL_KEYS, &["controls", "objective", "adjoints"]);
    properties["point"]["type"] = json!("object");
    properties["point"]["additionalProperties"] = json!({"type": "object"});
    properties["event"]["type"] = json!("array");
    properties["event"]["items"] = object(&super::event::EVENT_KEYS, &["when", "set"]);
    properties["claim"]["type"] = json!("array");
    properties["claim"]["items"] = claim;
    format!("{paper:#}\n")
}
