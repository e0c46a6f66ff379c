//! What the fuzz targets call. Each may refuse its input, and none may panic or hang.

use crate::formats::sbml;
use crate::import::document;
use crate::paper::Draft;
use crate::paper::{self, InputError};
use crate::report::errors::Located;
use crate::report::{Checked, markdown};
use crate::syntax::{Notation, Reader, parse};
use std::path::Path;

/// What is read has to print in each form.
pub fn formula(text: &str) {
    for (notation, guessing) in
        [(Notation::Plain, false), (Notation::Letters, true), (Notation::Latex, false), (Notation::Latex, true)]
    {
        if let Ok(reading) =
            (Reader { known: &|name| ["S", "I", "beta"].contains(&name), guessing }).read(text, notation)
        {
            let _ = (reading.expr.latex(), reading.expr.unicode(), parse(&reading.expr.ascii()));
        }
    }
}

/// An error has to render, and a draft has to be a valid paper file.
fn import(bytes: &[u8], read: impl Fn(&str) -> Result<Draft, InputError>) {
    let Ok(text) = paper::decode(bytes) else { return };
    match read(&text) {
        Ok(draft) => {
            drop(paper::read(&draft.text()).unwrap_or_else(|error| panic!("{}\n{}", error.message, draft.text())))
        }
        Err(error) => drop(Located::new(Some("input"), &text, error).render(false)),
    }
}

/// As LaTeX and as Markdown.
pub fn document(bytes: &[u8]) {
    ["nowhere/input.tex", "nowhere/input.md"]
        .iter()
        .for_each(|name| import(bytes, |text| document::read(text, Path::new(name), None)));
}

/// As SBML.
pub fn sbml(bytes: &[u8]) {
    import(bytes, |text| sbml::read(text, "input"));
}

/// The whole check and report, in which the two routes may never disagree.
pub fn paper(bytes: &[u8]) {
    let Ok(text) = paper::decode(bytes) else { return };
    match paper::read(&text).map(|paper| Checked::new(paper, None)) {
        Ok(checked) => {
            assert!(checked.findings.iter().all(|finding| !finding.decision.internal_error));
            markdown::render(&checked, false);
        }
        Err(error) => drop(Located::new(Some("input"), &text, error).render(false)),
    }
}
