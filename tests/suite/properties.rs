//! Seeded random compartmental models.

use crate::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// A susceptible class, a chain of infected stages, and a recovered class, with optional extra flows.
#[derive(Debug)]
struct Shape {
    /// For each stage: whether it infects, recovers, and falls back to the first.
    stages: Vec<(bool, bool, bool)>,
    incidence: usize,
    waning: bool,
    vaccination: bool,
    deaths: bool,
}

fn shapes() -> impl Strategy<Value = Shape> {
    (prop::collection::vec(any::<(bool, bool, bool)>(), 1..4), 0..3_usize, any::<(bool, bool, bool)>()).prop_map(
        |(stages, incidence, (waning, vaccination, deaths))| Shape { stages, incidence, waning, vaccination, deaths },
    )
}

fn model(shape: &Shape) -> String {
    let last = shape.stages.len();
    let states: Vec<String> =
        ["S".to_owned()].into_iter().chain((1..=last).map(|k| format!("I{k}"))).chain(["R".into()]).collect();
    let mut odes: Vec<String> = states.iter().map(|state| format!("-mu*{state}")).collect();
    let mut parameters = vec!["mu".to_owned(), "A".into(), "h".into()];
    let mut flow = |from: usize, to: Option<usize>, rate: String, carrier: &str| {
        odes[from] += &format!(" - {rate}*{carrier}");
        to.into_iter().for_each(|to| odes[to] += &format!(" + {rate}*{carrier}"));
        parameters.push(rate);
    };
    let divisor = [String::new(), format!("/({})", states.join(" + ")), format!("/(1 + h*I{last})")];
    for (k, &(infects, recovers, relapses)) in (1..).zip(&shape.stages) {
        let own = format!("I{k}");
        flow(k, Some(k + 1), format!("g{k}"), &own);
        if infects || k == last {
            flow(0, Some(1), format!("b{k}"), &format!("S*{own}{}", divisor[shape.incidence]));
        }
        (recovers && k < last).then(|| flow(k, Some(last + 1), format!("r{k}"), &own));
        (relapses && k > 1).then(|| flow(k, Some(1), format!("f{k}"), &own));
    }
    shape.waning.then(|| flow(last + 1, Some(0), "w".into(), "R"));
    shape.vaccination.then(|| flow(0, Some(last + 1), "v".into(), "S"));
    shape.deaths.then(|| flow(last, None, "d".into(), &states[last]));
    odes[0] += " + A";
    let odes: String = states.iter().zip(odes).map(|(state, rate)| format!("{state} = {rate:?}\n")).collect();
    format!(
        "format = 1\nid = \"random\"\n[model]\nstates = {states:?}\ninfected = {:?}\nparameters = {parameters:?}\n[model.odes]\n{odes}",
        &states[1..=last]
    )
}

/// Makes a formula, or the first of many, different for certain: all parameters are positive.
fn spoil(value: &mut Value) {
    match value {
        Value::String(text) => {
            *text = text
                .split_once(['<', '>'])
                .map_or_else(|| format!("{text} + mu"), |(left, _)| format!("3*({left}){}", &text[left.len()..]))
        }
        Value::Array(items) => spoil(&mut items[0]),
        Value::Object(table) => table.values_mut().take(1).for_each(spoil),
        _ => {}
    }
}

#[test]
fn derived_formulas_are_never_accused_and_spoilt_ones_are_never_verified() {
    let at = |at: &str| format!("at = \"{at}\"\nunreadable = true");
    let healthy = ["equilibrium", "jacobian", "charpoly", "eigenvalues", "stability"]
        .map(|kind| claim(kind, &at("disease-free")))
        .concat();
    let wanted = healthy
        + &claim("jacobian", "unreadable = true")
        + &claim("r0", "unreadable = true")
        + &claim("equilibrium", &at("endemic"));
    let config = Config { cases: 40, max_shrink_iters: 30, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let property = |shape: Shape| {
        let paper = model(&shape) + &wanted;
        let mut derived = claims(&paper);
        prop_assert!(derived.iter().filter(|claim| !claim["derived"].is_null()).count() >= 7, "{derived:?}");
        for claim in claims(&pasted(&paper, &derived, "derived")) {
            prop_assert!(
                ["verified", "supported", "unreadable"].contains(&outcome(&claim).as_str()),
                "{claim}\n{paper}"
            );
        }
        derived.iter_mut().for_each(|claim| spoil(&mut claim["derived"]));
        for claim in claims(&pasted(&paper, &derived, "derived")) {
            prop_assert!(claim["verdict"] == "erratum" || claim["verdict"] == "unreadable", "{claim}\n{paper}");
        }
        Ok(())
    };
    runner.run(&shapes(), property).unwrap();
}
