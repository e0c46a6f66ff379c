//! What the fuzz targets call. Each may refuse its input, and none may panic or hang.

use crate::formats::{self, sbml};
use crate::import;
use crate::paper;
use crate::report::errors::Located;
use crate::syntax::{Notation, Reader, parse};
use std::path::Path;

/// What is read has to print in each form.
pub fn formula(text: &str) {
    for notation in [Notation::Plain, Notation::Latex] {
        if let Ok(reading) =
            (Reader { known: &|name| ["S", "I", "beta"].contains(&name), guessing: false }).read(text, notation)
        {
            let _ = (reading.expr.latex(), reading.expr.unicode(), parse(&reading.expr.ascii()));
        }
    }
}

/// As each format. Every system that is read has to make a valid paper file.
pub fn document(bytes: &[u8]) {
    for extension in ["tex", "md", "txt", "ipynb", "xml", "html", "docx", "pdf"] {
        let Ok(document) = formats::read(&Path::new("nowhere/input").with_extension(extension), bytes) else {
            continue;
        };
        if let Err(refusal) = import::read(&document, "input", None) {
            assert!(!refusal.error.message.starts_with("the draft cannot be used"), "{}", refusal.error.message);
        }
    }
}

/// As SBML. An error has to render, and a draft has to be a valid paper file.
pub fn sbml(bytes: &[u8]) {
    let Ok(text) = paper::decode(bytes) else { return };
    match sbml::read(&text, "input") {
        Ok(draft) => drop(draft.paper().unwrap_or_else(|error| panic!("{}\n{}", error.message, draft.text()))),
        Err(error) => drop(Located::new(Some("input"), &text, error).render(false)),
    }
}

/// The whole check and report, in which the two routes may never disagree.
pub fn paper(bytes: &[u8]) {
    let Ok(text) = std::str::from_utf8(bytes) else { return };
    match crate::check(text) {
        Ok(report) => assert!(!report.to_markdown().contains("internal error")),
        Err(error) => drop(error.to_string()),
    }
}
