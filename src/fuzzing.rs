//! What the fuzz targets call. Each may refuse its input, and none may panic or hang.

use crate::formats::{self, sbml};
use crate::import;
use crate::paper;
use crate::report::errors::Located;
use crate::syntax::{Notation, parse, read};
use std::io::{Cursor, Write};
use std::path::Path;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// What is read has to print in each form.
pub fn formula(text: &str) {
    for notation in [Notation::Plain, Notation::Latex] {
        if let Ok(expr) = read(text, notation, &|name| ["S", "I", "beta"].contains(&name)) {
            let _ = (expr.latex(), expr.unicode(), parse(&expr.ascii()));
        }
    }
}

/// A Word file with these bytes as its XML, which a fuzzer would never find by itself.
fn as_word_body(bytes: &[u8]) -> ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("word/document.xml", SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
    archive.write_all(bytes)?;
    Ok(archive.finish()?.into_inner())
}

/// As each format. Every system that is read has to make a valid paper file.
pub fn document(bytes: &[u8]) {
    let as_they_are = ["tex", "md", "txt", "ipynb", "xml", "html", "docx", "pdf"].map(|extension| (extension, bytes));
    let zipped = as_word_body(bytes).expect("a zip can be written to memory");
    for (extension, bytes) in as_they_are.into_iter().chain([("docx", &zipped[..])]) {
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
