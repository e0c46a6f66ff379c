//! One small paper in every format. The trees themselves are tested in `src/formats/tests`.

use super::{Run, check_file, folder_with, run_in};
use serde_json::{Value, json};
use std::io::{Cursor, Write};

const RATES: [(&str, &str); 2] = [("S", "Λ−βSI−μS"), ("I", "βSI−(γ+μ)I")];
/// The right one has a plus in its denominator.
const R0: (&str, &str) = ("βΛ", "μ(γ−μ)");
const LEAD: &str = "The basic reproduction number is";

/// The paper, given how a format writes a paragraph, a display, a fraction and R₀.
fn paper(
    text: fn(&str) -> String,
    display: fn(&str) -> String,
    fraction: fn(&str, &str, &str, &str) -> String,
    r0: &str,
) -> String {
    let rates = RATES.map(|(state, rate)| display(&fraction("", &format!("d{state}"), "dt", &format!("={rate}"))));
    [text("The model is"), rates.concat(), text(LEAD), display(&(r0.to_owned() + &fraction("=", R0.0, R0.1, "")))]
        .concat()
}

fn with_tex(text: fn(&str) -> String, display: fn(&str) -> String) -> String {
    paper(text, display, |before, over, under, after| format!("{before}\\frac{{{over}}}{{{under}}}{after}"), "R_0")
}

fn markdown() -> String {
    with_tex(|text| format!("{text}\n"), |formula| format!("$${formula}$$\n"))
}

fn jats() -> String {
    fn row(text: &str) -> String {
        format!("<mrow>{}</mrow>", text.chars().map(|c| format!("<mi>{c}</mi>")).collect::<String>())
    }
    let body = paper(
        |text| format!("<p>{text}</p>\n"),
        |formula| format!("<disp-formula><mml:math>{formula}</mml:math></disp-formula>\n"),
        |before, over, under, after| format!("{}<mfrac>{}{}</mfrac>{}", row(before), row(over), row(under), row(after)),
        "<msub><mi>R</mi><mn>0</mn></msub>",
    );
    format!("<!DOCTYPE article SYSTEM 'JATS.dtd'><article><body>{body}</body></article>")
}

fn word() -> Vec<u8> {
    fn run(text: &str) -> String {
        format!("<r><t>{text}</t></r>")
    }
    let body = paper(
        |text| format!("<p>{}</p>", run(text)),
        |formula| format!("<p><oMathPara><oMath>{formula}</oMath></oMathPara></p>"),
        |before, over, under, after| {
            format!("{}<f><num>{}</num><den>{}</den></f>{}", run(before), run(over), run(under), run(after))
        },
        &format!("<sSub><e>{}</e><sub>{}</sub></sSub>", run("R"), run("0")),
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("word/document.xml", zip::write::SimpleFileOptions::default()).unwrap();
    write!(zip, "<document><body>{body}</body></document>").unwrap();
    zip.finish().unwrap().into_inner()
}

/// The model, and the correction of its R₀.
fn findings(run: &Run) -> (Value, Value) {
    let r0 = run.claims().into_iter().find(|claim| claim["kind"] == "r0").unwrap_or_else(|| panic!("{}", run.out));
    (run.json()["papers"][0]["systems"][0]["odes"].take(), r0["correction"].clone())
}

#[test]
fn every_format_gives_the_same_model_and_finding() {
    let typed = paper(
        |text| format!("{text}\n"),
        |formula| format!("{formula}\n"),
        |before, over, under, after| {
            if under == "dt" { format!("{over}/dt{after}") } else { format!("{before}{over}/({under})") }
        },
        "R₀",
    );
    let files = [
        ("a.tex", with_tex(str::to_owned, |formula| format!("\n\\[{formula}\\]\n")).into_bytes()),
        ("a.md", markdown().into()),
        ("a.ipynb", json!({"cells": [{"cell_type": "markdown", "source": markdown()}]}).to_string().into()),
        ("a.html", with_tex(|text| format!("<p>{text}"), |formula| format!("<p>\\[{formula}\\]")).into()),
        ("a.txt", typed.into()),
        ("a.xml", jats().into()),
        ("a.docx", word()),
    ];
    let odes = json!({"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"});
    for (name, content) in files {
        assert_eq!(
            findings(&check_file(name, content)),
            (odes.clone(), json!("beta*Lambda/(mu*(gamma + mu))")),
            "{name}"
        );
    }
}

#[test]
fn a_stray_byte_costs_a_warning_and_not_the_finding() {
    let folder = folder_with(&[("a.md", &[markdown().as_bytes(), b"\nA na\xefve remark."].concat())]);
    let run = run_in(folder.path(), &["check", "a.md"]);
    let printed = run.out + &run.err;
    assert!(printed.contains("line 7 has a byte that is not UTF-8") && printed.contains("γ + μ"), "{printed}");
}

#[test]
fn what_cannot_be_read_gets_a_cause_and_advice() {
    let cases: [(&str, &[u8], &str); 4] = [
        ("a.doc", b"\xd0\xcf\x11\xe0\xa1\xb1", "save it in Word as .docx"),
        ("a.docx", &word()[..100], "the Word file is damaged"),
        ("a.ipynb", b"{\"cells\": [", "the notebook is damaged"),
        ("a.xml", b"<article><p></article>", "the XML is damaged"),
    ];
    for (name, content, message) in cases {
        let run = run_in(folder_with(&[(name, content)]).path(), &["check", name]);
        assert!(run.code == 2 && run.err.contains(message), "{name}: {}", run.err);
    }
}
