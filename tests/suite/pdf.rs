//! PDFs through the command. What is read from their pages is tested beside the reader.

use crate::{Run, check_file, fixtures, outcome, read, root, run};

/// The states of each system, and the kind and outcome of each claim.
fn findings(run: &Run) -> Vec<String> {
    let paper = &run.json()["papers"][0];
    let states =
        |system: &serde_json::Value| system["odes"].as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    let mut found: Vec<String> = paper["systems"].as_array().unwrap().iter().map(states).collect();
    found.extend(run.claims().iter().map(|claim| format!("{} {}", claim["kind"].as_str().unwrap(), outcome(claim))));
    found.sort();
    found
}

#[test]
fn a_pdf_gets_the_verdicts_of_its_source() {
    for pdf in fixtures("pdf/papers") {
        let name = pdf.file_name().unwrap().to_str().unwrap().split('-').next().unwrap();
        let body = read(root().join(format!("tests/pdf/sources/{name}.tex")));
        let preamble = r"\documentclass{article}\newtheorem{theorem}{Theorem}\begin{document}";
        let expected = findings(&check_file("source.tex", format!("{preamble}\n{body}\\end{{document}}\n")));
        assert!(expected.contains(&"r0 verified".to_string()), "{name}: {expected:?}");
        assert_eq!(
            findings(&run(&["check", pdf.to_str().unwrap(), "--format", "json"])),
            expected,
            "{}",
            pdf.display()
        );
    }
}

#[test]
fn an_erratum_is_found_on_its_page() {
    let checked = run(&["check", "tests/pdf/papers/waning-modern-2.pdf"]);
    assert_eq!(checked.code, 0, "{}", checked.err);
    let claims = run(&["check", "tests/pdf/papers/waning-modern-2.pdf", "--format", "json"]).claims();
    let errata: Vec<_> = claims.iter().filter(|claim| claim["verdict"] == "erratum").collect();
    assert!(matches!(errata[..], [only] if only["kind"] == "jacobian"), "{errata:?}");
    assert!(checked.out.contains("page 2"), "{}", checked.out);
}

#[test]
fn a_password_or_damage_is_named() {
    let locked = run(&["check", "tests/pdf/password.pdf"]);
    assert!(locked.code == 2 && locked.err.contains("needs a password"), "{}", locked.err);
    let whole = std::fs::read(root().join("tests/pdf/papers/vector-times-1.pdf")).unwrap();
    let cut_short = check_file("half.pdf", &whole[..900]);
    assert!(cut_short.code == 2 && (cut_short.err + &cut_short.out).contains("breaks off"));
}
