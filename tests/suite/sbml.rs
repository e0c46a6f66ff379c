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
    assert_eq!(run_in(folder.path(), &["check", "model.xml"]).out, "model: 0 claims: 0 errata.\n");
}
