//! The bundled papers.

use crate::*;

fn assert_outcomes(paper: &str, expected: &[(&str, &str)]) {
    let results = claims(tbverify::bundled(paper).unwrap());
    for (id, _) in expected {
        assert!(results.iter().any(|claim| claim["id"] == *id), "{id} is missing");
    }
    for claim in &results {
        match expected.iter().find(|(id, _)| claim["id"] == *id) {
            Some((id, wanted)) => assert_eq!(outcome(claim), *wanted, "{id}"),
            None => assert_eq!(
                outcome(claim),
                if claim["printed"].is_null() { "unreadable" } else { "verified" },
                "{}",
                claim["id"]
            ),
        }
    }
}

#[test]
fn kalu2012_has_these_errata_and_no_others() {
    let strays = ["eq26-line1", "eq26", "eq27", "eq28", "section9-first", "section9-second"]
        .map(|id| (id, "erratum stray-symbol"));
    let brackets =
        ["expansion-line2", "expansion-line3", "expansion-line4"].map(|id| (id, "erratum misplaced-bracket"));
    let others = [
        ("eq1-line2", "erratum sign-slip"),
        ("eq22-expanded", "erratum missing-factor"),
        ("eq22-expanded-line2", "erratum missing-factor"),
        ("det-a", "erratum carried-over"),
        ("trivial-unstable", "undecided"),
    ];
    assert_outcomes("kalu2012", &[&strays[..], &brackets, &others].concat());
}

#[test]
fn ijstr2013_has_these_errata_and_no_others() {
    let reversed = "erratum reversed-inequality";
    assert_outcomes(
        "ijstr2013",
        &[
            ("abstract-condition", reversed),
            ("conclusion-condition", reversed),
            ("eq3.1-local", "verified"),
            ("eq3.1-global", "supported"),
        ],
    );
}

#[test]
fn andest_has_these_errata_and_no_others() {
    assert_outcomes(
        "andest",
        &[
            ("eq6", "erratum sign-slip"),
            ("jacobian-dfe", "erratum sign-slip"),
            ("lambda3", "erratum carried-over"),
            ("threshold", "erratum missing-factor"),
            ("always-stable", "erratum other"),
            ("finite-time", "erratum other"),
        ],
    );
    let paper = results(tbverify::bundled("andest").unwrap());
    assert_eq!((&paper["model"][0]["state"], &paper["model"][0]["flow"]), (&"R".into(), &"k*R".into()));
    let jacobian = paper["claims"].as_array().unwrap().iter().find(|claim| claim["id"] == "jacobian-dfe").unwrap();
    let parts: Vec<_> =
        jacobian["slips"].as_array().unwrap().iter().map(|slip| slip["part"].as_str().unwrap()).collect();
    assert_eq!(parts, ["entry (1, 2)", "entry (2, 2)"]);
}

#[test]
fn enagi2011_has_only_doubtful_errata() {
    let results = claims(tbverify::bundled("enagi2011").unwrap());
    let wrong: Vec<_> = results.iter().filter(|claim| claim["verdict"] != "verified").collect();
    assert_eq!(
        wrong.iter().map(|claim| claim["id"].as_str().unwrap()).collect::<Vec<_>>(),
        ["eq25", "eq26", "summary-x", "summary-y", "summary-z"]
    );
    assert!(wrong.iter().all(|claim| claim["verdict"] == "erratum" && claim["doubtful"] == true));
}

#[test]
fn acharya_has_these_errata_and_no_others() {
    assert_outcomes(
        "acharya",
        &[
            ("eq9", "erratum sign-slip"),
            ("eq17", "erratum sign-slip"),
            ("eq18", "erratum other"),
            ("v0", "erratum extra-factor"),
            ("r0", "erratum misplaced-bracket"),
            ("f-inverse", "erratum other"),
            ("gamma1-range", "erratum other"),
            ("eq28-middle", "erratum reversed-inequality"),
            ("lyapunov", "erratum other"),
            ("theorem3", "erratum wrong-symbol"),
            ("eq28", "erratum misplaced-bracket"),
            ("c0-positive", "erratum other"),
            ("eq32", "erratum other"),
            ("eq33", "erratum other"),
            ("eq33-sign", "erratum other"),
            ("eq34", "erratum wrong-symbol"),
            ("eq35", "erratum wrong-symbol"),
            ("eq36", "erratum carried-over"),
            ("theorem4", "erratum wrong-symbol"),
            ("eq38", "erratum missing-factor"),
            ("r0-value", "undecided"),
        ],
    );
}

#[test]
fn acharyas_theorems_fail_by_its_definitions_and_hold_once_those_are_mended() {
    let text = tbverify::bundled("acharya").unwrap();
    let paper = results(text);
    let causes = paper["root_causes"].as_array().unwrap();
    let main = causes.iter().find(|cause| cause["mends"].as_array().unwrap().contains(&"theorem3".into())).unwrap();
    assert_eq!(main["message"], "μ₁ and μ₂ are exchanged; in η, the factor (θ + μ)/(μ + σ) is missing");
    let mut table: toml::Table = text.parse().unwrap();
    for edit in main["edits"].as_array().unwrap() {
        table["define"][edit["name"].as_str().unwrap()] = edit["correction"].as_str().unwrap().into();
    }
    for (before, after) in paper["claims"].as_array().unwrap().iter().zip(claims(&table.to_string())) {
        let mended = ["theorem3", "theorem4", "c0-positive", "eq32", "eq35", "eq36", "lyapunov"]
            .iter()
            .any(|id| before["id"] == *id);
        assert_eq!(after["verdict"], if mended { "verified".into() } else { before["verdict"].clone() }, "{before}");
    }
}

#[test]
fn a_slip_that_recurs_is_named_with_what_else_is_wrong() {
    let results = claims(tbverify::bundled("enagi2011").unwrap());
    let slips = &results.iter().find(|claim| claim["id"] == "eq26").unwrap()["slips"];
    assert_eq!(
        [&slips[0]["description"], &slips[1]["description"]],
        ["the division by τ does not belong", "the factor (σ + τ + μ)(γ + μ + δ) is missing"]
    );
}

#[test]
fn andests_counterexamples_obey_its_assumption_on_births_and_deaths() {
    let results = claims(tbverify::bundled("andest").unwrap());
    let witnesses: Vec<_> =
        results.iter().map(|claim| &claim["witness"]).filter(|witness| !witness["b"].is_null()).collect();
    assert!(witnesses.len() >= 4 && witnesses.iter().all(|witness| witness["b"] == witness["d"]), "{witnesses:?}");
}

/// Both thresholds are worked out here from the witness, in plain floating point.
#[test]
fn the_counterexamples_to_acharyas_theorems_separate_the_two_thresholds() {
    let results = claims(tbverify::bundled("acharya").unwrap());
    for (id, printed_is_above) in [("theorem3", false), ("theorem4", true)] {
        let witness = &results.iter().find(|claim| claim["id"] == id).unwrap()["witness"];
        let value = |name: &str| {
            witness[name]
                .as_str()
                .unwrap()
                .split('/')
                .map(|part| part.parse::<f64>().unwrap())
                .reduce(|a, b| a / b)
                .unwrap()
        };
        let [births, epsilon, theta, beta, k, alpha, p, r, sigma, mu, delta] =
            ["Lambda", "epsilon", "theta", "beta", "k", "alpha", "p", "r", "sigma", "mu", "delta"].map(value);
        let (first, second, healthy) = (alpha + mu + k, r + delta + mu, theta + mu * (1.0 - epsilon));
        let eta = mu * sigma / (k * beta * births) * (alpha * first + (1.0 - p) * r * k);
        let scale = k * beta * births / (mu * (theta + mu));
        let printed = scale * (healthy + eta) / (first * second - k * p * r);
        let actual = scale * healthy
            / (first * second - k * p * r - sigma * (alpha * second + k * (1.0 - p) * r) / (mu + sigma));
        assert_eq!((printed > 1.0, actual > 1.0), (printed_is_above, !printed_is_above), "{id}");
    }
}

#[test]
fn endemic_stability_is_proved() {
    for (paper, condition) in
        [("enagi2011", "beta*tau*S_circ > (sigma + tau + mu)*(gamma + mu + delta)"), ("acharya", "R_0 > 1")]
    {
        let text = tbverify::bundled(paper).unwrap().to_owned()
            + &claim("stability", &format!("at = \"endemic\"\nprinted = \"{condition}\""));
        let last = claims(&text).pop().unwrap();
        assert_eq!(outcome(&last), "verified");
        assert!(last["method"].as_str().unwrap().contains("Routh–Hurwitz"));
    }
}

#[test]
fn each_correction_verifies_when_pasted_in() {
    let models = fixtures("models").into_iter().map(read);
    let mut count = 0;
    for paper in PAPERS.map(|id| tbverify::bundled(id).unwrap().to_owned()).into_iter().chain(models) {
        let before = claims(&paper);
        for (old, new) in before
            .iter()
            .zip(claims(&pasted(&paper, &before, "correction")))
            .filter(|(old, _)| !old["correction"].is_null())
        {
            assert_eq!(outcome(&new), "verified", "{old}");
            count += 1;
        }
    }
    assert!(count > 70, "{count}");
}

#[test]
fn verdicts_follow_the_model() {
    let changed = tbverify::bundled("kalu2012").unwrap().replacen(
        "M = \"c*P - phi*M - beta*M\"",
        "M = \"c*P - phi*M + beta*M\"",
        1,
    );
    let results = claims(&changed);
    let verdict = |id: &str| results.iter().find(|claim| claim["id"] == id).unwrap()["verdict"].clone();
    assert_eq!(
        ["eq1-line2", "eq1-line1", "eq17", "eq18", "eq3-line2"].map(verdict),
        ["verified", "erratum", "erratum", "erratum", "verified"]
    );
}

#[test]
fn terminal_output_is_unchanged() {
    for id in PAPERS {
        snapshot(&format!("check-{id}"), &run(&["check", id]).out);
    }
    snapshot("derive-kalu2012", &run(&["derive", "kalu2012"]).out);
}

#[test]
fn counterexamples_can_be_checked_with_a_pencil() {
    for paper in run(&["check", "--all", "--format", "json"]).json()["papers"].as_array().unwrap() {
        for witness in paper["claims"].as_array().unwrap().iter().filter_map(|claim| claim["witness"].as_object()) {
            let mut numbers = witness.values().flat_map(|value| value.as_str().unwrap().split('/'));
            assert!(numbers.all(|number| number.parse::<i64>().unwrap().abs() <= 100), "{witness:?}");
        }
    }
}
