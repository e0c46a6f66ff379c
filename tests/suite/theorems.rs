//! Each prover against simulation, on seeded random models and values. The theorems and their false neighbours are in
//! tests/models, as `global-*`, `lyapunov-lines`, `control*`, `caputo` and `delay`.

use crate::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::cell::Cell;

fn for_seeded<S: Strategy>(cases: u32, values: S, property: impl Fn(S::Value) -> Result<(), TestCaseError>) {
    let config = Config { cases, max_shrink_iters: 0, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha)).run(&values, property).unwrap();
}

/// A file of tests/models without its claims.
fn bare_model(name: &str) -> String {
    read(root().join(format!("tests/models/{name}.toml"))).split("# expect").next().unwrap().to_owned()
}

fn names(paper: &str, key: &str) -> Vec<String> {
    let table: toml::Table = paper.parse().unwrap();
    table["model"][key].as_array().unwrap().iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

/// The states at the end of a simulation.
fn simulated(paper: &str, values: &[(String, f64)], until: u32) -> Vec<f64> {
    let mut arguments = vec!["simulate".to_owned(), "p.toml".into(), format!("--until={until}"), "--steps=1".into()];
    arguments.extend(values.iter().map(|(name, value)| format!("--set={name}={value:.6}")));
    let run = run_in(
        folder_with(&[("p.toml", paper.as_bytes())]).path(),
        &Vec::from_iter(arguments.iter().map(String::as_str)),
    );
    let last = run.out.lines().last().unwrap_or_else(|| panic!("{}", run.err));
    last.split(',').skip(1).take(names(paper, "states").len()).map(|value| value.parse().unwrap()).collect()
}

/// The model with one more state, which starts at 0 and integrates the formula.
fn integrating(paper: &str, formula: &str) -> String {
    let mut table: toml::Table = paper.parse().unwrap();
    table["model"]["states"].as_array_mut().unwrap().push("Z".into());
    table["model"]["odes"].as_table_mut().unwrap().insert("Z".into(), formula.into());
    table.to_string()
}

/// A formula of the parameters and states, at these values.
fn value_of(paper: &str, formula: &str, values: &[(String, f64)]) -> f64 {
    let mut table: toml::Table = integrating(paper, formula).parse().unwrap();
    for state in names(paper, "states") {
        table["model"]["odes"][&state] = "0".into();
    }
    *simulated(&table.to_string(), &[values, &[("Z".into(), 0.0)]].concat(), 1).last().unwrap()
}

fn named(names: Vec<String>, values: &[f64]) -> Vec<(String, f64)> {
    names.into_iter().zip(values.iter().copied()).collect()
}

fn derived(paper: &str, kind: &str, at: Option<&str>) -> Value {
    let json =
        run_in(folder_with(&[("p.toml", paper.as_bytes())]).path(), &["derive", "p.toml", "--format", "json"]).json();
    let mut sections = json["papers"][0]["results"].as_array().unwrap().iter();
    sections.find(|section| section["kind"] == kind && section["at"].as_str() == at).unwrap().clone()
}

/// Susceptibles, a chain of infected stages and the recovered, with optional further flows.
#[derive(Debug)]
struct Shape {
    stages: usize,
    incidence: usize,
    vaccination: bool,
    waning: bool,
    relapse: bool,
    deaths: bool,
}

fn shapes() -> impl Strategy<Value = Shape> {
    let rarely = || prop::bool::weighted(0.3);
    (1..4_usize, 0..4_usize, rarely(), rarely(), rarely(), any::<bool>()).prop_map(
        |(stages, incidence, vaccination, waning, relapse, deaths)| Shape {
            stages,
            incidence,
            vaccination,
            waning,
            relapse,
            deaths,
        },
    )
}

fn random_model(shape: &Shape) -> String {
    let last = shape.stages;
    let mut states = vec!["S".to_owned()];
    states.extend((1..=last).map(|stage| format!("I{stage}")).chain(["R".into()]));
    let mut odes: Vec<String> = states.iter().map(|state| format!("-mu*{state}")).collect();
    let mut parameters = vec!["mu".to_owned(), "A".into(), "h".into()];
    let mut flow = |from: usize, to: Option<usize>, rate: &str, carrier: &str| {
        odes[from] += &format!(" - {rate}*{carrier}");
        to.into_iter().for_each(|to| odes[to] += &format!(" + {rate}*{carrier}"));
        parameters.push(rate.to_owned());
    };
    let divisors = ["1".to_owned(), states.join(" + "), format!("1 + h*I{last}"), "1 + h*S".into()];
    flow(0, Some(1), "b", &format!("9*S*I{last}/({})", divisors[shape.incidence]));
    (1..=last).for_each(|stage| flow(stage, Some(stage + 1), &format!("g{stage}"), &states[stage]));
    shape.vaccination.then(|| flow(0, Some(last + 1), "v", "S"));
    shape.waning.then(|| flow(last + 1, Some(0), "w", "R"));
    (shape.relapse && last > 1).then(|| flow(last, Some(1), "f", &states[last]));
    shape.deaths.then(|| flow(last, None, "d", &states[last]));
    odes[0] += " + A";
    let odes: String = states.iter().zip(odes).map(|(state, rate)| format!("{state} = {rate:?}\n")).collect();
    let head = format!("states = {states:?}\ninfected = {:?}\nparameters = {parameters:?}", &states[1..=last]);
    format!("format = 1\nid = \"random\"\n[model]\n{head}\n[model.odes]\n{odes}")
}

fn global(at: &str, condition: &str) -> String {
    claim("stability", &format!("at = \"{at}\"\nscope = \"global\"\nsense = \"if\"\nprinted = \"{condition}\""))
}

/// Whether solutions from two far starts end at one point, which has infection exactly if `r0` is above 1.
fn solutions_meet(paper: &str, parameters: &[(String, f64)], starts: &[f64], r0: f64) -> bool {
    let states = names(paper, "states");
    let end = |scale: f64, skip: usize| {
        let start = Vec::from_iter(starts[skip..].iter().map(|value| value * scale));
        simulated(paper, &[parameters, &named(states.clone(), &start)].concat(), 4_000)
    };
    let (first, second, infected) = (end(0.05, 0), end(1.0, 8), names(paper, "infected"));
    let infection: f64 =
        states.iter().zip(&first).filter(|(state, _)| infected.contains(state)).map(|(_, value)| value).sum();
    first.iter().zip(&second).all(|(a, b)| (a - b).abs() < 1e-3) && (infection > 1e-6) == (r0 > 1.0)
}

fn values() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(0.1..0.95, 16)
}

#[test]
fn solutions_tend_to_each_point_that_is_proved_globally_stable() {
    let simulations = [Cell::new(0), Cell::new(0)];
    for_seeded(24, (shapes(), values(), values()), |(shape, values, starts)| {
        let model = random_model(&shape);
        let r0 =
            claims(&(model.clone() + &claim("r0", "unreadable = true")))[0]["derived"].as_str().unwrap().to_owned();
        let wanted = global("disease-free", &format!("{r0} < 1")) + &global("endemic", &format!("{r0} > 1"));
        let neighbours = global("disease-free", &format!("{r0} < 1.01")) + &global("endemic", &format!("{r0} > 0.99"));
        let found = claims(&(model.clone() + &wanted + &neighbours));
        prop_assert!(found[2..].iter().all(|claim| claim["verdict"] == "erratum"), "{found:?}");
        let parameters = named(names(&model, "parameters"), &values);
        let level = value_of(&model, &r0, &[parameters.clone(), named(names(&model, "states"), &starts)].concat());
        let side = usize::from(level > 1.0);
        if found[side]["verdict"] == "verified" && (level - 1.0).abs() > 0.1 {
            prop_assert!(solutions_meet(&model, &parameters, &starts, level), "{model}");
            simulations[side].update(|count| count + 1);
        }
        Ok(())
    });
    assert!(simulations.iter().all(|count| count.get() >= 4), "{simulations:?}");
}

#[test]
fn each_kind_of_certificate_agrees_with_simulation() {
    for (name, method) in [
        ("global-saturated", "Volterra"),
        ("global-no-immunity", "Volterra"),
        ("global-bites", "Volterra"),
        ("global-vectors", "each total at its limit"),
        ("global-groups", "Volterra"),
        ("global-waning", "quadratic form"),
        ("global-planar", "Dulac"),
    ] {
        let (model, above) = (bare_model(name), Cell::new(0));
        let found = claims(&(model.clone() + &global("endemic", "R0 > 1"))).remove(0);
        assert!(found["method"].as_str().unwrap().contains(method), "{found}");
        for_seeded(6, (values(), values()), |(values, starts)| {
            let mut parameters = named(names(&model, "parameters"), &values);
            parameters
                .iter_mut()
                .filter(|(name, _)| name.starts_with(['b', 'c']))
                .for_each(|(_, value)| *value *= 12.0);
            let level = value_of(&model, "R0", &[parameters.clone(), named(names(&model, "states"), &starts)].concat());
            above.update(|count| count + usize::from(level > 1.1));
            prop_assert!((level - 1.0).abs() < 0.1 || solutions_meet(&model, &parameters, &starts, level), "{name}");
            Ok(())
        });
        assert!(above.get() > 0, "{name}");
    }
}

#[test]
fn no_solution_ends_beyond_a_proved_limit() {
    let proved = Cell::new(0);
    for_seeded(12, (shapes(), values(), values()), |(shape, values, starts)| {
        let (model, last) = (random_model(&shape), shape.stages);
        let (total, deaths) = (names(&model, "states").join(" + "), if shape.deaths { "d" } else { "0" });
        let lowest = format!("A/(mu + {deaths})");
        let limits =
            [("S", "A/mu"), (&*lowest, &*total), ("R", &*format!("g{last}*A/(mu*(mu + g{last}))")), ("S", "A/(2*mu)")]
                .map(|(small, large)| (small.to_owned(), large.to_owned()));
        let written = |(small, large): &(String, String)| match small.starts_with('A') {
            true => claim("limit", &format!("printed = \"{large} >= {small}\"")),
            false => claim("limit", &format!("printed = \"{small} <= {large}\"")),
        };
        let found = claims(&(model.clone() + &limits.iter().map(written).collect::<String>()));
        prop_assert_eq!(&found[3]["verdict"], "erratum");
        let parameters = named(names(&model, "parameters"), &values);
        let end = simulated(&model, &[parameters.clone(), named(names(&model, "states"), &starts)].concat(), 500);
        let there = [parameters, named(names(&model, "states"), &end)].concat();
        for ((small, large), _) in limits.iter().zip(&found).filter(|(_, claim)| claim["verdict"] == "verified") {
            prop_assert!(
                value_of(&model, &format!("{large} - ({small})"), &there) > -1e-4,
                "{small} <= {large}\n{model}"
            );
            proved.update(|count| count + 1);
        }
        Ok(())
    });
    assert!(proved.get() >= 24, "{proved:?}");
}

#[test]
fn the_function_that_derive_prints_can_be_pasted_as_a_claim() {
    for name in ["global-relapse", "global-waning", "global-saturated"] {
        let model = bare_model(name);
        let section = derived(&model, "global-stability", Some("endemic"));
        assert_eq!(section["verdict"], "verified", "{section}");
        let function = section["formulas"][0]["formula"].as_str().unwrap();
        let found = claims(&(model + &claim("lyapunov", &format!("at = \"endemic\"\nprinted = \"{function}\""))));
        assert_eq!(outcome(&found[0]), "verified", "{name}: {function}");
    }
    let section = derived(SIR, "global-stability", Some("endemic"));
    assert_eq!(
        section["formulas"][0]["formula"],
        "(S - S_star - S_star*log(S/S_star)) + (I - I_star - I_star*log(I/I_star))"
    );
}

/// With constant controls, states and adjoints follow a Hamiltonian flow, which keeps `H` constant.
#[test]
fn the_derived_adjoints_keep_the_hamiltonian_constant() {
    for_seeded(8, (shapes(), values(), values()), |(shape, values, starts)| {
        let model = random_model(&shape);
        let adjoints = Vec::from_iter(names(&model, "states").iter().map(|state| format!("l{state}")));
        let problem =
            format!("[control]\ncontrols = [\"b\"]\nobjective = \"h*I1^2 + S*b + b^2\"\nadjoints = {adjoints:?}\n");
        let section = derived(&(model.clone() + &problem), "optimality", None);
        prop_assert_eq!(&section["verdict"], "verified");
        let formula = |index: usize| section["formulas"][index]["formula"].as_str().unwrap();
        let mut table: toml::Table = model.parse().unwrap();
        for (index, adjoint) in adjoints.iter().enumerate() {
            table["model"]["states"].as_array_mut().unwrap().push(adjoint.as_str().into());
            table["model"]["odes"].as_table_mut().unwrap().insert(adjoint.clone(), formula(index + 1).into());
        }
        let (both, parameters) = (table.to_string(), named(names(&model, "parameters"), &values));
        let at = |states: &[f64]| [parameters.clone(), named(names(&both, "states"), states)].concat();
        let end = simulated(&both, &at(&starts), 1);
        let [before, after] = [&starts, &end].map(|states| value_of(&both, formula(0), &at(states)));
        prop_assert!(
            (before - after).abs() < 1e-3 * end.iter().fold(1.0_f64, |most, value| most.max(value.abs())),
            "{before} {after}"
        );
        Ok(())
    });
}

/// The verdict that a point is stable at these values.
fn stability_at(model: &str, at: &str, values: &[(String, f64)]) -> String {
    let given = Vec::from_iter(values.iter().map(|(name, value)| format!("{name} = {value:.2}")));
    let keys = format!("at = \"{at}\"\nsense = \"if\"\ngiven = {given:?}\nprinted = \"true\"");
    claims(&(model.to_owned() + &claim("stability", &keys)))[0]["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn verdicts_on_a_delay_model_agree_with_its_solutions() {
    let model = bare_model("delay");
    for_seeded(8, (1..9_u8, 1..30_u8), |(rate, lag)| {
        let (beta, tau, step) = (0.25 * f64::from(rate), 0.1 * f64::from(lag), 0.01);
        let behind = usize::from(lag) * 10;
        let mut course = vec![(1.0, 1e-6); behind + 1];
        for now in behind..behind + 20_000 {
            let ((s, i), (then_s, then_i)) = (course[now], course[now - behind]);
            let arriving = (-0.5 * tau).exp() * beta * then_s * then_i;
            course.push((s + step * (0.5 - beta * s * i - 0.5 * s), i + step * (arriving - 0.7 * i)));
        }
        let values = named(names(&model, "parameters"), &[0.5, beta, 0.5, 0.2, tau]);
        let expected =
            if course[behind + 20_000].1 < course[behind + 2_000].1.min(1e-5) { "verified" } else { "erratum" };
        let verdict = stability_at(&model, "disease-free", &values);
        prop_assert!(verdict == expected || verdict == "undecided" && expected == "verified", "{verdict}");
        Ok(())
    });
}

/// The endemic state of this model is unstable at order 1. Grünwald–Letnikov steps show at which orders it still is.
#[test]
fn verdicts_on_a_caputo_model_agree_with_its_solutions() {
    let (model, rest) = (bare_model("caputo"), [1.0, 0.95, 0.95]);
    for (order, expected) in [(0.99, "erratum"), (0.6, "undecided")] {
        let (start, step) = ([1.01, 0.95, 0.95], 0.02_f64.powf(order));
        let (mut course, mut weights) = (vec![start], vec![1.0]);
        for now in 1..2_500 {
            weights.push(weights[now - 1] * (1.0 - (1.0 + order) / now as f64));
            let [s, e, i] = course[now - 1];
            let rates = [s * (1.0 - s / 20.0) - s * i, s * i - e, e - i];
            let past = |state: usize| {
                (1..=now).map(|back| weights[back] * (course[now - back][state] - start[state])).sum::<f64>()
            };
            course.push([0, 1, 2].map(|state| start[state] + step * rates[state] - past(state)));
        }
        let farthest = course[2_000..].iter().map(|point| (point[0] - rest[0]).abs()).fold(0.0, f64::max);
        assert_eq!(farthest > 0.01, expected == "erratum", "{farthest}");
        let values = named(names(&model, "parameters"), &[1.0, 20.0, 1.0, 1.0, 1.0, order]);
        assert_eq!(stability_at(&model, "endemic", &values), expected);
    }
}

#[test]
fn derive_gives_no_result_on_ordinary_equations_for_a_model_with_memory() {
    for name in ["caputo", "delay"] {
        for (kind, at) in
            [("stability", "endemic"), ("global-stability", "disease-free"), ("global-stability", "endemic")]
        {
            let section = derived(&bare_model(name), kind, Some(at));
            assert_eq!(
                (&section["verdict"], &section["formulas"]),
                (&"undecided".into(), &serde_json::json!([])),
                "{section}"
            );
        }
        assert_eq!(derived(&bare_model(name), "stability", Some("disease-free"))["verdict"], "verified");
    }
}

#[test]
fn a_delayed_value_is_a_product_unless_the_model_declares_the_delay() {
    let paper = SIR.replace("\"mu\"]", "\"mu\", \"t\", \"tau\"]");
    let line = claim("identity", "printed = \"I(t - tau) = I*t - I*tau\"");
    assert_eq!(outcome(&claims(&(paper.clone() + &line))[0]), "verified");
    let delayed = paper
        .replace("\"tau\"]", "\"tau\"]\ndelays = [\"tau\"]")
        .replace("I = \"beta*S*I", r"I = '\beta S I(t-\tau)' #");
    assert_eq!(outcome(&claims(&(delayed + &line))[0]), "undecided");
}

#[test]
fn faults_in_the_new_tables_are_named() {
    let control = |keys: &str| format!("{SIR}[control]\nobjective = \"I\"\n{keys}\n");
    let whole = control("controls = [\"gamma\"]\nadjoints = { I = \"q\" }");
    for (paper, message) in [
        (control("controls = [\"u\"]\nadjoints = [\"p\", \"q\", \"w\"]"), "`u` is not a parameter"),
        (control("controls = [\"gamma\"]\nadjoints = [\"p\"]"), "expected 3 adjoints"),
        (control("controls = [\"gamma\"]\nadjoints = [\"p\", \"mu\", \"w\"]"), "`mu` is declared twice"),
        (whole.clone() + "[define]\ngamma_star = \"q\"\n", "stands for the optimal control"),
        (whole.clone() + &claim("adjoint", "state = \"S\"\nprinted = \"0\""), "`S` has no adjoint"),
        (whole + &claim("control", "control = \"mu\"\nprinted = \"0\""), "not listed in `controls`"),
        (SIR.to_owned() + &claim("hamiltonian", "printed = \"I\""), "needs a [control] table"),
        (SIR.replace("\"mu\"]", "\"mu\"]\norder = 1.5"), "an order is a parameter, or a number"),
        (SIR.replace("\"mu\"]", "\"mu\"]\ndelays = [\"tau\"]"), "`tau` is not a parameter"),
        (SIR.replace("gamma*I - mu*R", "gamma*I(t - mu) - mu*R"), "list the delay in `delays`"),
        (SIR.to_owned() + &claim("bound", "printed = \"S + I <= 1\""), "name the initial value"),
    ] {
        let run = check_file("p.toml", &paper);
        assert!(run.code == 2 && run.err.contains(message), "{message}: {}", run.err);
    }
}
