//! LaTeX, Markdown and plain text.

use crate::*;

fn draft(name: &str, content: &str, more: &[&str]) -> String {
    let run = run_in(folder_with(&[(name, content.as_bytes())]).path(), &[&["import", name], more].concat());
    assert_eq!(run.code, 0, "{}", run.err);
    run.out
}

fn model(draft: &str) -> toml::Value {
    draft.parse::<toml::Table>().unwrap()["model"].clone()
}

/// Every file in tests/notations writes the same system.
#[test]
fn each_notation_gives_the_same_system() {
    let rates =
        [("S", "Lambda - beta*(1 - p)*S*I - d*S"), ("I", "beta*(1 - p)*S*I - (d + gamma)*I"), ("R", "gamma*I - d*R")];
    let expected: String =
        rates.iter().map(|(state, rate)| claim("ode", &format!("state = \"{state}\"\nprinted = \"{rate}\""))).collect();
    for path in fixtures("notations") {
        let draft = run(&["import", path.to_str().unwrap()]).out;
        let lists = ["states", "infected"].map(|key| model(&draft)[key].to_string());
        assert_eq!(lists, [r#"["S", "I", "R"]"#, r#"["I"]"#], "{}", path.display());
        assert!(claims(&(draft + &expected)).iter().all(|claim| outcome(claim) == "verified"), "{}", path.display());
    }
}

/// Every file in tests/documents is right.
#[test]
fn right_documents_are_not_accused() {
    for path in fixtures("documents") {
        let results = run(&["check", path.to_str().unwrap(), "--format", "json"]).claims();
        assert!(
            results.len() >= 3 && results.iter().all(|claim| claim["verdict"] != "erratum"),
            "{}: {results:?}",
            path.display()
        );
    }
}

#[test]
fn a_planted_slip_is_found_at_its_line() {
    let text = read(root().join("tests/documents/seir.tex"));
    for (right, wrong, line, diagnosis) in [
        (r"= \beta SI - k_1 E", r"= \beta SI + k_1 E", 9, "sign-slip"),
        (r"e^{-\mu t}", r"e^{\mu t}", 15, "sign-slip"),
        (r"\frac{p\Lambda}{\mu}\right)", r"\frac{p\Lambda}{\gamma}\right)", 19, "wrong-symbol"),
        (r"{\mu k_1 k_2}.", r"{k_1 k_2}.", 24, "missing-factor"),
        (r"-\beta I - \mu &", r"-\beta I - \mu - \xi &", 26, "stray-symbol"),
        (r"\lambda_2 = -\mu", r"\lambda_2 = -\gamma", 32, "wrong-symbol"),
        ("a_1 = k_1 + k_2", "a_1 = k_1 - k_2", 33, "sign-slip"),
        (r"stable if $\Ro < 1$", r"stable if $\Ro > 1$", 35, "reversed-inequality"),
        (r"\frac{\mu}{\beta}(\Ro - 1)", r"\frac{\mu}{\beta}\Ro - 1", 41, "misplaced-bracket"),
    ] {
        let results = check_file("paper.tex", text.replacen(right, wrong, 1)).claims();
        let own: Vec<_> = results
            .iter()
            .filter(|claim| claim["verdict"] == "erratum" && claim["diagnosis"] != "carried-over")
            .collect();
        let found: Vec<_> = own
            .iter()
            .map(|claim| {
                (claim["line"].as_u64().unwrap(), claim["diagnosis"].as_str().unwrap(), claim["doubtful"].is_null())
            })
            .collect();
        assert_eq!(found, [(line, diagnosis, true)], "{wrong}");
    }
}

#[test]
fn what_cannot_be_placed_is_listed() {
    let draft = run(&["import", "tests/documents/seir.tex"]).out;
    assert!(draft.contains(r"# line 36: \beta\sigma\Lambda < \mu k_1 k_2"), "{draft}");
    snapshot("import-seir", &draft);
}

#[test]
fn a_finding_that_rests_on_a_guess_is_doubtful() {
    for (system, guess) in [
        ("$S' = a - b s I - m s$, $I' = b s I - m I = (b s + m) I$", "s and S are the same state"),
        ("$S' = a - SI/bc - m S$, $I' = SI/(bc) - m I = (S/(bc) + m) I$", "a quotient is read as"),
    ] {
        assert!(draft("p.md", system, &[]).lines().any(|line| line.starts_with("# Guess:") && line.contains(guess)));
        let found = check_file("p.md", system).claims().remove(0);
        assert_eq!((outcome(&found), &found["doubtful"]), ("erratum sign-slip".into(), &true.into()));
    }
}

#[test]
fn lines_pick_a_system_and_macros_still_come_from_the_whole_file() {
    let text = "\\def\\b{\\beta_{hv}}\n$S' = a - bSI$, $I' = bSI - I$, $R' = I$\n\\section{Another}\n$x' = 1 - \\b x y_1^2$, $y_1' = \\b x y^2_1 - y_1$\n";
    assert!(draft("p.tex", text, &[]).contains("another starts at line 4"));
    assert_eq!(
        model(&draft("p.tex", text, &["--lines", "4-4"]))["odes"]["y_1"].as_str(),
        Some("beta_hv*x*y_1^2 - y_1")
    );
}

#[test]
fn input_is_followed_inside_the_documents_folder_only() {
    let outer = folder_with(&[("secret.tex", b"$X' = a - X$, $Y' = X - Y$, $Z' = Y$")]);
    let inner = outer.path().join("paper");
    std::fs::create_dir(&inner).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("../secret.tex", inner.join("link.tex")).unwrap();
    std::fs::write(inner.join("model.tex"), "$S' = a - SI$, $I' = SI - I$").unwrap();
    let main = format!(
        "\\input{{../secret}}\n\\input{{{}}}\n\\input{{link}}\n\\input{{model}}\n",
        outer.path().join("secret").display()
    );
    std::fs::write(inner.join("main.tex"), main).unwrap();
    let draft = run_in(&inner, &["import", "main.tex"]).out;
    assert_eq!(model(&draft)["states"].to_string(), r#"["S", "I"]"#);
    assert!(draft.contains("# line 1: \\input{../secret}  (it is outside"), "{draft}");
}

#[test]
fn any_formula_of_a_paper_file_may_be_latex() {
    let text = SIR.to_owned() + &claim("r0", r"printed = '\dfrac{\beta\Lambda}{\mu\left(\gamma+\mu\right)}'");
    assert_eq!(outcome(&claims(&text)[0]), "verified");
}

#[test]
fn a_global_theorem_does_not_survive_on_local_evidence() {
    let results = |reinfection: &str| {
        let system = format!(
            "dS/dt = Λ − βSI − μS\ndE/dt = βSI {reinfection} − (κ + μ)E\ndI/dt = κE {} − (γ + μ)I\n",
            reinfection.replace('−', "+")
        );
        let theorem = "R₀ = βΛκ/(μ(κ + μ)(γ + μ))\nThe disease-free equilibrium is globally stable if R₀ < 1.\n";
        check_file("paper.txt", system + theorem)
    };
    assert_eq!(results("").json()["papers"][0]["conclusion"], "survives");
    let backward = results("− ρEI");
    assert_eq!(backward.json()["papers"][0]["conclusion"], "unmarked");
    assert!(backward.claims().iter().all(|claim| outcome(claim) == "verified"));
    assert!(backward.err.contains("went unchecked (line 5)"), "{}", backward.err);
}

#[test]
fn slips_are_found_beside_special_cases_and_other_equilibria() {
    for (name, right, wrong, line, diagnosis) in [
        ("isolation", r"\tau I^{**}}{k_4}", r"\tau I^{**}}{k_3}", 31, "wrong-symbol"),
        ("isolation", r"0&0&-\tau&k_4", r"0&0&\tau&k_4", 24, "sign-slip"),
        ("double-stars", r"{\lambda_v^{**}+\mu_v}", r"{\lambda_v^{**}-\mu_v}", 18, "sign-slip"),
        ("bifurcation", r"=-\frac{r}{\mu+r+d}", r"=\frac{r}{\mu+r+d}", 30, "sign-slip"),
        ("bifurcation", r"S_0/N_0", r"S_0", 13, "extra-factor"),
        ("special-cases", r"-v\omega>0", r"+v\omega>0", 18, "sign-slip"),
        ("special-cases", r"{\mu+\alpha+\gamma}{\beta}", r"{\mu+\gamma}{\beta}", 16, "missing-term"),
        ("logistic", r"-r&-\beta K", r"-r&\beta K", 9, "sign-slip"),
        ("constant-population", r"stable if $R_0>1$", r"stable if $R_0<1$", 11, "reversed-inequality"),
    ] {
        let text = read(root().join(format!("tests/documents/{name}.tex"))).replacen(right, wrong, 1);
        let results = check_file("paper.tex", text).claims();
        let errata = results.iter().filter(|claim| claim["verdict"] == "erratum");
        let found: Vec<_> = errata.map(|c| (c["line"].as_u64().unwrap(), c["diagnosis"].as_str().unwrap())).collect();
        assert_eq!(found, [(line, diagnosis)], "{wrong}");
    }
}

#[test]
fn a_formula_for_a_special_case_is_listed_with_the_case() {
    let draft = run(&["import", "tests/documents/special-cases.tex"]).out;
    assert!(draft.contains("{\\mu(\\mu+\\alpha+\\gamma)}  (it seems meant for the special case v = 0)"), "{draft}");
    let text = read(root().join("tests/documents/special-cases.tex")).replace("Setting $v=0$", "Ignoring vaccination");
    assert!(claims(&self::draft("p.tex", &text.replace("($v=0$)", ""), &[])).iter().all(|c| outcome(c) == "verified"));
}

#[test]
fn special_cases_that_are_too_many_to_try_accuse_nothing() {
    let case = "Setting $v=0$ gives\n\\[ R_0=\\frac{\\beta A}{\\mu(\\mu+\\alpha+\\gamma)}. \\]\n";
    let text = read(root().join("tests/documents/special-cases.tex")) + &case.repeat(410);
    let draft = draft("p.tex", &text, &[]);
    assert!(draft.contains("too many special cases to try"));
    assert!(claims(&draft).iter().all(|claim| outcome(claim) == "verified"));
}

#[test]
fn the_infected_states_are_found_in_harder_models() {
    for (name, infected) in [("submodels", r#"["T", "H", "C"]"#), ("isolation", r#"["E", "A", "I", "Q"]"#)] {
        let draft = run(&["import", &format!("tests/documents/{name}.tex")]).out;
        assert_eq!(model(&draft)["infected"].to_string(), infected);
    }
}
