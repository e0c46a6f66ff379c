//! SBML in and out.

use crate::*;

fn last_row(run: &Run) -> impl Fn(&str) -> f64 + use<> {
    let cells = |line: Option<&str>| {
        line.unwrap_or_else(|| panic!("{}", run.err)).split(',').map(str::to_owned).collect::<Vec<_>>()
    };
    let (names, values) = (cells(run.out.lines().next()), cells(run.out.lines().last()));
    move |name| values[names.iter().position(|known| known == name).unwrap()].parse().unwrap()
}

#[test]
fn each_feature_has_its_meaning() {
    let value = last_row(&run(&["simulate", "tests/sbml/features.xml", "--until", "4", "--format", "csv"]));
    let left = (-2.0_f64).exp();
    for (name, expected) in [
        ("A", 3.0 * left),
        ("B", 12.0 * (1.0 - left)),
        ("C", 12.0),
        ("Pool", 5.0),
        ("Total", 12.0 + 3.0 * left),
        ("Gas", 0.8),
        ("dose", 1.5),
    ] {
        assert!((value(name) / expected - 1.0).abs() < 1e-6, "{name} = {}", value(name));
    }
}

#[test]
fn an_exported_model_comes_back_the_same() {
    for (source, state) in [("tests/models/seir.toml", "I"), ("tests/sbml/features.xml", "B")] {
        let folder = folder_with(&[("model.xml", run(&["export", source, "--to", "sbml"]).out.as_bytes())]);
        let before = last_row(&run(&["simulate", source, "--until", "4"]));
        let after = last_row(&run_in(folder.path(), &["simulate", "model.xml", "--until", "4"]));
        assert!((before(state) / after(state) - 1.0).abs() < 1e-7);
    }
}

#[test]
fn check_and_derive_take_sbml() {
    let folder = folder_with(&[("model.xml", run(&["export", "andest", "--to", "sbml"]).out.as_bytes())]);
    assert!(run_in(folder.path(), &["derive", "model.xml"]).out.contains("R₀ = αS°/(d + δ + β)"));
    let checked = run_in(folder.path(), &["check", "model.xml", "--format", "json"]);
    assert!(checked.code == 0 && checked.claims().is_empty());
}

fn math(content: &str) -> String {
    let time = r#"<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>"#;
    format!(r#"<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>"#, content.replace("<time/>", time))
}

fn document(attributes: &str, lists: &str) -> String {
    let space = "http://www.sbml.org/sbml/level3/version2/core";
    format!(r#"<sbml xmlns="{space}" level="3" version="2" {attributes}><model>{lists}</model></sbml>"#)
}

fn parameters(values: &[(&str, f64)]) -> String {
    let each: String = values.iter().map(|(id, value)| format!(r#"<parameter id="{id}" value="{value}"/>"#)).collect();
    format!("<listOfParameters>{each}</listOfParameters>")
}

fn rule(kind: &str, id: &str, formula: &str) -> String {
    format!(r#"<listOfRules><{kind}Rule variable="{id}">{}</{kind}Rule></listOfRules>"#, math(formula))
}

/// An event at t = 1.
fn event(id: &str, value: &str, more: &str) -> String {
    let (when, value) = (math("<apply><geq/><time/><cn>1</cn></apply>"), math(value));
    let set = format!(r#"<listOfEventAssignments><eventAssignment variable="{id}">{value}</eventAssignment>"#);
    format!("<listOfEvents><event><trigger>{when}</trigger>{more}{set}</listOfEventAssignments></event></listOfEvents>")
}

/// The species A at concentration 6, in the compartment c.
fn dissolved(size: &str, flags: &str) -> String {
    let species = format!(r#"<species id="A" compartment="c" initialConcentration="6" {flags}/>"#);
    format!(
        r#"<listOfCompartments><compartment id="c" {size}/></listOfCompartments><listOfSpecies>{species}</listOfSpecies>"#
    )
}

fn until_2(name: &str, text: &str) -> Run {
    run_in(folder_with(&[(name, text.as_bytes())]).path(), &["simulate", name, "--until", "2"])
}

fn simulated(lists: &[&str]) -> Run {
    until_2("model.xml", &document("", &lists.concat()))
}

#[test]
fn an_event_survives_import_and_export() {
    let delay = format!("<delay>{}</delay>", math("<cn>0</cn>"));
    let lists =
        [parameters(&[("x", 0.0), ("k", 1.0)]), rule("rate", "x", "<ci>k</ci>"), event("k", "<cn>4</cn>", &delay)];
    let source = document("", &lists.concat());
    let folder = folder_with(&[("model.xml", source.as_bytes())]);
    let draft = run_in(folder.path(), &["import", "model.xml"]).out;
    let exported = run_in(folder.path(), &["export", "model.xml", "--to", "sbml"]).out;
    for (name, text) in [("a.xml", source), ("b.toml", draft), ("c.xml", exported)] {
        assert_eq!(last_row(&until_2(name, &text))("x"), 5.0, "{text}");
    }
}

#[test]
fn a_compartment_that_grows_dilutes_its_species() {
    let linear = "<apply><plus/><cn>1</cn><time/></apply>";
    for growth in [rule("rate", "c", "<cn>1</cn>"), rule("assignment", "c", linear), event("c", "<cn>3</cn>", "")] {
        for flags in ["", r#"constant="true""#] {
            let found = last_row(&simulated(&[&dissolved(r#"size="1""#, flags), &growth]))("A");
            assert!((found - 2.0).abs() < 1e-8, "{growth} {flags}: {found}");
        }
    }
}

#[test]
fn a_model_of_rules_alone_is_simulated() {
    let run =
        simulated(&[&parameters(&[("y", 0.0)]), &rule("assignment", "y", "<apply><rem/><cn>-7</cn><time/></apply>")]);
    assert_eq!(last_row(&run)("y"), -1.0);
}

#[test]
fn ids_stay_apart_and_comments_are_passed_over() {
    let values = parameters(&[("x", 0.0), ("theta", 1.0), ("vartheta", 10.0)]);
    let rate = rule("rate", "x", "<apply><plus/><ci>the<!-- a -->ta</ci><ci><!-- b --> vartheta </ci></apply>");
    assert_eq!(last_row(&simulated(&[&values, &rate]))("x"), 22.0);
}

#[test]
fn what_the_file_leaves_open_is_not_made_up() {
    let piece = "<piecewise><piece><cn>3</cn><apply><leq/><time/><cn>1.5</cn></apply></piece></piecewise>";
    let decay = "<apply><divide/><cn>1</cn><ci>c</ci></apply>";
    let required = r#"xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1" q:required="1""#;
    for (run, message) in [
        (simulated(&[&parameters(&[("x", 0.0)]), &rule("rate", "x", piece)]), "x is undefined from t = 1.5 on"),
        (simulated(&[&dissolved("", ""), &rule("rate", "A", decay)]), "the compartment `c` has no size"),
        (until_2("model.xml", &document(required, "")), "the SBML package `qual` is not supported"),
    ] {
        assert!(run.code == 2 && run.err.contains(message), "{}", run.err);
    }
}
