use super::outline::outline;
use super::word::archive;
use super::{attempt, document, read};
use crate::limits;

#[test]
fn a_refusal_names_its_cause() {
    let whole = archive(&[("word/document.xml", "<document/>")]);
    let entity =
        format!("<!DOCTYPE article [<!ENTITY a '{}'>]><article>{}</article>", "x".repeat(2_000), "&a;".repeat(2_000));
    let cases: [(&str, Vec<u8>, &str); 13] = [
        ("a.docx", whole[..whole.len() - 30].into(), "the Word file is damaged"),
        ("a.docx", archive(&[("notes.txt", "")]), "no Word document"),
        (
            "a.docx",
            archive(&[("word/document.xml", &" ".repeat(limits::UNPACKED_BYTES + 1))]),
            "unpacks to over the limit",
        ),
        ("a.doc", b"\xd0\xcf\x11\xe0".into(), "Word or Office 97–2003"),
        ("a.doc", br"{\rtf1 text}".into(), "RTF"),
        ("a.odt", archive(&[("content.xml", "")]), "another word processor"),
        ("a.xml", b"<article>\n<p></article>".into(), "at 2:4"),
        ("a.xml", b"<svg/>".into(), "neither a JATS article nor SBML"),
        ("a.xml", "<article>".repeat(2_000).into(), "deeper than the limit of 1000"),
        ("a.xml", entity.into(), "entities expand past the limit"),
        ("a.ipynb", br#"{"cells": [{"source": "#.into(), "the notebook is damaged"),
        ("a.ipynb", b"{}".into(), "it has no `cells`"),
        ("a.tex", b"\\def\\a#1{#1#1}\n$\\a\\a$".into(), "at `\\a` in line 2"),
    ];
    for (name, bytes, cause) in cases {
        let message = attempt(name, bytes).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_stray_byte_costs_a_warning() {
    let document = document("a.md", [b"Let \xce\xb2 be\nna\xefve.".as_slice()].concat());
    assert_eq!(outline(&document.blocks), ["Let «β» be naïve."]);
    assert_eq!(document.warnings, ["line 2 has a byte that is not UTF-8 text; its character was guessed"]);
}

#[test]
fn a_declared_encoding_is_followed() {
    let document = document("a.tex", b"\\usepackage[cp1251]{inputenc} \xc4\xe0 $x$");
    assert_eq!((outline(&document.blocks), document.warnings.len()), (vec!["Да «x»".into()], 0));
    assert_eq!(read("a.html", b"<meta charset=gbk><p>\xa6\xc2 = 1"), ["[β=1]"]);
}

#[test]
fn a_macro_that_calls_itself_costs_only_its_formulas() {
    let document = document("a.tex", r"\def\a{\a\a} So $\a$ and $b$.");
    assert!(outline(&document.blocks)[0].ends_with("limit of 32⟩» and «b»."));
    assert_eq!(document.warnings.len(), 1);
}

#[test]
fn deep_nesting_is_unread_and_overflows_nothing() {
    let nested = |open: &str, close: &str, depth: usize| format!("{}x{}", open.repeat(depth), close.repeat(depth));
    let cases = [
        ("a.tex", format!("${}$", nested("{", "}", 50_000))),
        ("a.tex", format!("${}$", nested("\\frac", "y", 50_000))),
        ("a.html", format!("<math>{}", nested("<msqrt>", "", 5_000))),
        ("a.xml", format!("<article><math>{}</math></article>", nested("<mrow>", "</mrow>", 900))),
    ];
    for (name, text) in cases {
        assert!(read(name, text)[0].contains("nested deeper than the limit of 100"), "{name}");
    }
    assert_eq!(read("a.md", nested("> ", "", 5_000)), ["x"]);
}
