//! Exit codes, streams and the small subcommands.

use crate::*;
use std::process::Stdio;

#[test]
fn a_bundled_paper_is_checked_from_any_folder() {
    let Run { code, out, err } = run_in(folder_with(&[]).path(), &["check", "kalu2012"]);
    assert_eq!((code, err.as_str()), (0, ""));
    assert!(
        out.contains("dM/dt = cP − (φ − β)M\n   |                 ^^^")
            && out.contains("correction: dM/dt = cP − (φ + β)M"),
        "{out}"
    );
    assert!(!out.contains('\u{1b}') && !out.contains("verified:"));
    assert!(run(&["check", "kalu2012", "--verbose"]).out.contains("verified: the Jacobian\n"));
}

#[test]
fn deny_fails_only_if_there_is_an_erratum() {
    let folder = folder_with(&[("sir.toml", SIR.as_bytes())]);
    assert_eq!(
        ["andest", "sir.toml"].map(|paper| run_in(folder.path(), &["check", paper, "--deny", "errata"]).code),
        [1, 0]
    );
}

#[test]
fn a_near_miss_gets_a_suggestion() {
    let Run { code, err, .. } = run(&["check", "kalu2021"]);
    assert!(code == 2 && err.contains("did you mean `kalu2012`?"), "{err}");
}

#[test]
fn list_and_help_show_what_there_is() {
    let list = run(&["list"]).out;
    assert_eq!(list.lines().map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>(), PAPERS);
    assert!(run(&["--help"]).out.contains("Examples:"));
    assert!(run(&["completions", "bash"]).out.contains("simulate"));
}

#[test]
fn the_published_schema_is_current_and_knows_every_key_in_use() {
    let schema = run(&["schema"]);
    assert_eq!(
        schema.out,
        read(root().join("docs/paper.schema.json")),
        "run `tbverify schema > docs/paper.schema.json`"
    );
    let keys = schema.json()["properties"]["claim"]["items"]["properties"].take();
    for table in fixtures("models").iter().map(|path| read(path).parse::<toml::Table>().unwrap()) {
        assert!(
            table["claim"]
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|claim| claim.as_table().unwrap().keys())
                .all(|key| keys.get(key).is_some())
        );
    }
}

#[test]
fn a_folder_keeps_its_order_and_each_result_is_as_if_alone() {
    let files: Vec<(String, String)> = (0..40)
        .map(|index| {
            let source = tbverify::bundled(if index % 7 == 0 { "kalu2012" } else { "andest" }).unwrap();
            (format!("{index:02}.toml"), source.replacen("id = \"", &format!("id = \"{index}-"), 1))
        })
        .collect();
    let folder = folder_with(&files.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>());
    let papers = run_in(folder.path(), &["check", ".", "--format", "json"]).json()["papers"].take();
    assert!((0..40).all(|index| papers[index]["id"].as_str().unwrap().starts_with(&format!("{index}-"))));
    assert_eq!(papers[7], run_in(folder.path(), &["check", "./07.toml", "--format", "json"]).json()["papers"][0]);
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = Run::of(
        Command::new(env!("CARGO_BIN_EXE_tbverify")).args(["check", "andest", "kalu2012"]).stdout(Stdio::from(writer)),
    );
    assert_eq!((run.code, run.err.as_str()), (0, ""));
}

#[test]
fn the_starter_file_is_right_and_replaces_nothing() {
    let folder = folder_with(&[("mine.toml", b"my work")]);
    assert_eq!(run_in(folder.path(), &["new", "mine"]).code, 2);
    assert_eq!(read(folder.path().join("mine.toml")), "my work");
    assert_eq!(run_in(folder.path(), &["new", "fresh"]).code, 0);
    assert!(run_in(folder.path(), &["check", "fresh.toml"]).out.starts_with("fresh: 3 claims: 3 verified"));
}

#[test]
fn simulate_follows_the_exact_solution() {
    let folder = folder_with(&[(
        "sir.toml",
        format!("{SIR}\n[values]\nLambda = 2\nbeta = 0.3\ngamma = 1\nmu = 9\nS = 1\nI = 1\nR = 0\n").as_bytes(),
    )]);
    let simulate = |more: &[&str]| run_in(folder.path(), &[&["simulate", "sir.toml", "--until", "3"], more].concat());
    let table = simulate(&["--set", "μ=1/2", "--set", "S=5", "--format", "csv"]).out;
    let last: Vec<f64> = table.lines().last().unwrap().split(',').map(|value| value.parse().unwrap()).collect();
    assert!(table.starts_with("t,S,I,R\n0,5,1,0\n") && last[0] == 3.0);
    assert!((last[1..].iter().sum::<f64>() - (4.0 + 2.0 * (-1.5_f64).exp())).abs() < 1e-7);
    assert!(roxmltree::Document::parse(&simulate(&["--format", "svg"]).out).is_ok());
    assert!(simulate(&["--set", "betta=1"]).err.contains("did you mean `beta`?"));
    assert!(run(&["simulate", "andest", "--until", "1"]).err.contains("there is no value for d, b, p"));
}

const EQUATIONS: &str = r"The model is
\begin{align}
\frac{dS}{dt} &= \Lambda - \beta S I - \mu S, \\
\frac{dI}{dt} &= \beta S I - (\gamma + \mu) I.
\end{align}
";
const WRONG_R0: &str = r"The basic reproduction number is
\[ R_0 = \frac{\beta \Lambda}{\mu (\gamma - \mu)}. \]
";
const ASIDE: &str = r"The cost is
\[ \int_0^T I(t)^2 \, dt. \]
";

#[test]
fn a_document_in_which_nothing_was_checked_says_so() {
    let (idle, wrong) = ([EQUATIONS, ASIDE].concat(), [EQUATIONS, WRONG_R0].concat());
    let folder = folder_with(&[("idle.tex", idle.as_bytes()), ("wrong.tex", wrong.as_bytes())]);
    let check = |more: &[&str]| run_in(folder.path(), &[&["check"], more].concat());
    let out = check(&["idle.tex"]).out;
    assert!(
        out.contains("read 1 system") && out.contains("nothing of substance was checked") && !out.contains("0 errata"),
        "{out}"
    );
    let codes = |file| {
        [
            ["--deny=errata"; 2],
            ["--deny=unchecked"; 2],
            ["--deny=errata,unchecked"; 2],
            ["--deny=unchecked", "--deny=errata"],
        ]
        .map(|[a, b]| check(&[file, a, b]).code)
    };
    assert_eq!([codes("idle.tex"), codes("wrong.tex")], [[0, 1, 1, 1], [1, 0, 1, 1]]);
    let paper = check(&["idle.tex", "--format", "json"]).json()["papers"][0].take();
    assert_eq!(
        (&paper["substance"], &paper["systems"][0]["odes"]["I"]),
        (&false.into(), &"beta*S*I - (gamma + mu)*I".into())
    );
}

#[test]
fn restating_the_model_counts_for_nothing() {
    let restated = claim("ode", "state = 'R'\nprinted = 'gamma*I - mu*R'") + &claim("inequality", "printed = '1 > 0'");
    let out = tbverify::check(&format!("{SIR}{restated}")).unwrap().to_string();
    assert_eq!(out, "sir: nothing of substance was checked (2 claims: 2 restating the model).\n");
}

#[test]
fn several_inputs_end_with_a_table_and_annotations_name_their_lines() {
    let wrong = [EQUATIONS, WRONG_R0].concat();
    let folder = folder_with(&[("a,b.tex", wrong.as_bytes()), ("empty.md", b"Only prose.")]);
    let check = |format: &str| run_in(folder.path(), &["check", "a,b.tex", "empty.md", "--format", format]);
    let Run { code, out, .. } = check("text");
    assert!(code == 2 && out.ends_with("2 papers: 1 read, 1 with errata, 1 not read.\n"), "{out}");
    let out = check("github").out;
    assert!(
        out.contains(" file=a%2Cb.tex,line=7,title=") && out.contains("%0ACorrection: R₀ = βΛ/(μ(γ + μ))"),
        "{out}"
    );
    assert!(out.contains("::error file=empty.md,"), "{out}");
}

#[test]
fn a_system_that_is_not_there_is_refused() {
    let folder = folder_with(&[("one.tex", EQUATIONS.as_bytes())]);
    for command in [&["import"][..], &["derive"], &["export", "--to", "sbml"]] {
        let with = |number| run_in(folder.path(), &[command, &["one.tex", "--system", number]].concat());
        assert_eq!(with("1").code, 0);
        assert!(with("2").err.contains("there is no system 2: this has 1 system"));
    }
}

#[test]
fn a_folder_of_mixed_documents_is_checked_whole() {
    let Run { code, out, .. } = run(&["check", "docs/tutorial", "--deny", "errata"]);
    assert!(code == 1 && out.ends_with("2 papers: 2 read, 2 with errata, 0 not read.\n"), "{out}");
}
