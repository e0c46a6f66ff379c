//! Results, and their forms: terminal text, Markdown, JSON and figures.

pub mod analysis;
pub mod charts;
pub mod derived;
mod diagram;
pub mod errors;
mod figures;
pub mod json;
pub mod markdown;
mod outline;
pub mod terminal;
mod text;

pub use text::{plain, plural};

use crate::check::{Checker, Decision, Remark, Verdict};
use crate::diagnose::{Repair, diagnose};
use crate::paper::{Claim, Paper};
use crate::syntax::Expr;

/// What was found about one claim.
pub struct Finding {
    pub decision: Decision,
    /// For an erratum.
    pub repair: Option<Repair>,
    /// For an unreadable claim: what the model gives.
    pub derived: Option<Vec<Expr>>,
}

/// A paper, and what was found about each of its claims.
pub struct Checked {
    pub paper: Paper,
    /// The file that the claims' lines refer to; none for a bundled paper.
    pub origin: Option<String>,
    pub findings: Vec<Finding>,
    pub remarks: Vec<Remark>,
}

impl Checked {
    pub fn new(paper: Paper, origin: Option<String>) -> Self {
        let checker = Checker::new(&paper.model, &paper.claims);
        let mut findings: Vec<Finding> = Vec::new();
        for claim in &paper.claims {
            let decision = checker.decide(claim);
            let repair = decision.counterexample.as_ref().map(|found| {
                let earlier = paper.claims.iter().zip(&findings).filter_map(|(claim, finding)| Some((claim, finding.repair.as_ref()?)));
                diagnose(&checker, claim, found, &earlier.collect::<Vec<_>>())
            });
            let derived = claim.printed.is_empty().then(|| checker.derived(claim, &[]).ok()?.into_iter().next()).flatten();
            findings.push(Finding { decision, repair, derived: derived.filter(|formulas| !formulas.is_empty()) });
        }
        let remarks = checker.remarks();
        drop(checker);
        Self { paper, origin, findings, remarks }
    }

    pub fn each(&self) -> impl Iterator<Item = (&Claim, &Finding)> + Clone {
        self.paper.claims.iter().zip(&self.findings)
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.findings.iter().filter(|finding| finding.decision.verdict == verdict).count()
    }
}
