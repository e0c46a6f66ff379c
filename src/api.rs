//! The library's public face. It is small, because every release has to keep it.

use crate::diagnose::Finding;
use crate::report::errors::Located;
use crate::report::terminal::Terminal;
use crate::report::{Review, compose, json, markdown};
use crate::syntax::Expr;
use crate::{Verdict, algebra, paper};
use std::fmt;

/// Checks every claim in the text of a paper file.
///
/// # Errors
/// If the text is not a valid paper file.
pub fn check(paper_file: &str) -> Result<Report, Error> {
    let text = paper::decode(paper_file.as_bytes()).map_err(|error| Error(Located::bare(None, error)))?;
    let paper = paper::read(&text).map_err(|error| Error(Located::new(None, &text, error)))?;
    Ok(Report(Review::new(paper, None, None, &|_| ())))
}

/// The paper file of a bundled paper.
pub fn bundled(id: &str) -> Option<&'static str> {
    paper::catalogue::bundled(id)
}

/// What was found about one paper. It displays as `tbverify check` prints it.
pub struct Report(Review);

impl Report {
    /// The paper's id.
    pub fn id(&self) -> &str {
        &self.0.about().id
    }

    /// Each claim, in the file's order.
    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        self.0.entries().map(|entry| Claim { id: &entry.claim.id, finding: entry.finding })
    }

    /// The document that `--format json` prints.
    pub fn to_json(&self) -> String {
        format!("{}{:#}{}", json::opening(), json::paper(&self.0), json::closing(&[]))
    }

    /// The report that `--format markdown` prints.
    pub fn to_markdown(&self) -> String {
        markdown::render(&compose::page(&self.0, Default::default())).text
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Terminal { colour: false, verbose: false }.render(&self.0))
    }
}

/// What was found about one claim.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    id: &'a str,
    finding: &'a Finding,
}

impl<'a> Claim<'a> {
    /// The claim's id in the paper file.
    pub fn id(&self) -> &'a str {
        self.id
    }

    /// What was concluded.
    pub fn verdict(&self) -> Verdict {
        self.finding.decision.verdict
    }

    /// For an erratum, the kind of slip, such as `sign-slip`.
    pub fn diagnosis(&self) -> Option<&'static str> {
        self.finding.repair.as_ref().map(|repair| repair.diagnosis.name())
    }

    /// For an erratum, a proved replacement for each printed formula, in their order; a matrix goes row by row.
    pub fn correction(&self) -> Option<Vec<String>> {
        let (formulas, verdict) = self.finding.repair.as_ref()?.correction.as_ref()?;
        (*verdict == Verdict::Verified).then(|| formulas.iter().map(Expr::ascii).collect())
    }

    /// For an erratum, the counterexample: names with exact rationals, such as `1/2`.
    pub fn witness(&self) -> Option<Vec<(String, String)>> {
        let found = self.finding.decision.counterexample.as_ref()?;
        Some(found.witness.iter().map(|(name, value)| (name.clone(), algebra::ratio(value))).collect())
    }
}

/// Why a text is not a valid paper file. It displays with the line and column of the fault.
#[derive(Debug)]
pub struct Error(Box<Located>);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.place.iter().try_for_each(|(line, column)| write!(f, "line {line}, column {column}: "))?;
        f.write_str(&self.0.error.message)
    }
}

impl std::error::Error for Error {}
