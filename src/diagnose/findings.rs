//! A paper to what is found about each of its claims.

use super::Repair;
use crate::check::{Checker, Decision, Remark};
use crate::limits;
use crate::paper::{Claim, Kind, Paper};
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
    pub findings: Vec<Finding>,
    pub remarks: Vec<Remark>,
}

/// Claims about thresholds share few derivations with those about formulas. So each sort has a checker of its
/// own, and the two can run side by side; the results do not depend on whether they do.
fn is_about_threshold(claim: &Claim) -> bool {
    matches!(
        claim.kind,
        Kind::R0 | Kind::Stability | Kind::Existence | Kind::Bifurcation | Kind::Lyapunov | Kind::Sensitivity
    )
}

fn first_findings(checker: &Checker, claims: &[Claim], thresholds: bool) -> std::vec::IntoIter<Finding> {
    let finding = |claim: &Claim| {
        let decision = checker.decide(claim);
        let repair = decision.counterexample.as_ref().map(|found| super::first_look(checker, claim, found));
        let derived = claim.printed.is_empty().then(|| checker.derived(claim, &[]).ok()?.into_iter().next()).flatten();
        Finding { decision, repair, derived: derived.filter(|formulas| !formulas.is_empty()) }
    };
    claims.iter().filter(|claim| is_about_threshold(claim) == thresholds).map(finding).collect::<Vec<_>>().into_iter()
}

impl Checked {
    pub fn new(paper: Paper) -> Self {
        let Paper { model, claims, .. } = &paper;
        let checker = Checker::new(model, claims);
        let thresholds = || first_findings(&Checker::new(model, claims), claims, true);
        let (remarks, mut lanes) = std::thread::scope(|scope| {
            let idle_core = rayon::current_thread_index().is_none() && claims.iter().any(is_about_threshold);
            let beside = idle_core
                .then(|| std::thread::Builder::new().stack_size(limits::STACK).spawn_scoped(scope, thresholds).ok())
                .flatten();
            let (remarks, formulas) = (checker.remarks(), first_findings(&checker, claims, false));
            let joined = beside.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            (remarks, [formulas, joined.unwrap_or_else(thresholds)])
        });
        let mut findings: Vec<Finding> =
            claims.iter().filter_map(|claim| lanes[usize::from(is_about_threshold(claim))].next()).collect();
        let first = findings.iter_mut().map(|finding| finding.repair.take()).collect();
        for (finding, repair) in findings.iter_mut().zip(super::finish_all(&checker, claims, first)) {
            finding.repair = repair;
        }
        drop(checker);
        Self { paper, findings, remarks }
    }
}
