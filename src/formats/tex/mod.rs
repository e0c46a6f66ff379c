//! LaTeX and plain TeX: whole documents, and the formulas that other formats hold.
//!
//! `token` splits the text, `expand` and its helpers replace macros, and `body` and `math` read what is left.

mod body;
mod conditions;
mod counters;
mod define;
mod expand;
mod files;
mod formula;
mod guess;
mod input;
mod macros;
mod math;
mod overlays;
mod token;
mod vocabulary;

use super::layout::Row;
use super::locator::Locator;
use super::{Display, Document};
use crate::limits;
use crate::paper::InputError;
use body::BodyReader;
use counters::Target;
use expand::Expander;
use files::Files;
use formula::Closer;
use std::collections::HashMap;
use std::path::Path;
use token::{Kind, Origin, Token};
use vocabulary::Numbering;

/// Runs `pass` again if it cited a label before setting it, as LaTeX itself has to be run twice.
fn with_labels(files: impl Fn() -> Files, pass: impl Fn(&mut Formulas) -> Document) -> Result<Document, InputError> {
    let run = |labels: HashMap<String, Target>| {
        let mut formulas = Formulas(Expander::new(files()));
        formulas.0.counters.labels = labels;
        let mut document = pass(&mut formulas);
        document.warnings.append(&mut formulas.0.warnings);
        formulas.check_budget().map(|()| (document, formulas.0.counters))
    };
    let (document, counters) = run(HashMap::new())?;
    if !counters.missed_a_label || counters.labels.is_empty() {
        return Ok(document);
    }
    drop(document);
    Ok(run(counters.labels)?.0)
}

pub fn read(text: &str, path: &Path) -> Result<Document, InputError> {
    let has_preamble = text.lines().any(|line| line.split('%').next().is_some_and(|line| line.contains("{document}")));
    let pass = |formulas: &mut Formulas| {
        formulas.0.enter_text(text, 1);
        BodyReader::read(&mut formulas.0, has_preamble)
    };
    with_labels(|| Files::beside(path), pass)
}

/// Whether a `\begin` of this name starts a formula.
pub fn is_formula_environment(name: &str) -> bool {
    name != "tabular" && vocabulary::grid_shape(name).is_some() || matches!(name, "subequations" | "empheq")
}

/// Whether the command gives a formula a shape that typed text cannot have.
pub fn is_formula_command(name: &str) -> bool {
    let is_sign = vocabulary::symbol(name).is_some_and(|sign| name.len() > 1 && !sign.is_alphabetic());
    name == "left" || is_sign || vocabulary::formula_arguments(name).is_some()
}

/// Reads the TeX formulas of a document in another format. They share their macros and labels.
pub struct Formulas(Expander);

impl Formulas {
    /// Lets `pass` read a document, twice if its references need that.
    pub fn read(pass: impl Fn(&mut Self) -> Document) -> Result<Document, InputError> {
        with_labels(Files::default, pass)
    }

    fn check_budget(&self) -> Result<(), InputError> {
        if !self.0.input.is_exhausted() {
            return Ok(());
        }
        let call = self.0.last_call.as_ref();
        let culprit = call.map(|call| format!(", at `\\{}` in {}", call.command().unwrap_or(""), self.0.place(call)));
        let message = format!("macros expand past the limit of {} tokens", limits::EXPANSION);
        Err(InputError::new(message + &culprit.unwrap_or_default())
            .hint("look for a macro that calls itself, or for braces that are never closed"))
    }

    pub fn locator(&self) -> Locator {
        self.0.files.locator
    }

    pub fn set_locator(&mut self, locator: Locator) {
        self.0.files.locator = locator;
    }

    /// The characters that this source prints. Its definitions are kept.
    pub fn text(&mut self, source: &str, line: usize) -> String {
        self.0.enter_text(source, line);
        let printed: Vec<Token> = std::iter::from_fn(|| self.0.next()).collect();
        self.0.input.leave();
        token::spelled(&printed)
    }

    pub fn inline(&mut self, source: &str, line: usize) -> Row {
        self.0.enter_text(source, line);
        let row = self.0.inline_formula(Closer::End);
        self.0.input.leave();
        row
    }

    /// `source` is a displayed environment, or what stands between `$$` and `$$`.
    pub fn display(&mut self, source: &str, line: usize) -> Display {
        let start = Token { kind: Kind::Space, origin: Origin { line: line as u32, ..Origin::default() } };
        self.0.enter_text(source, line);
        let display = self.0.displayed_fragment(Numbering::WhereLabelled, &start);
        self.0.input.leave();
        display
    }
}
