//! One derived result, as it is shown.

use crate::check::Verdict;
use crate::paper::At;
use crate::syntax::{Expr, Op};

pub struct Entry {
    pub name: Option<Expr>,
    pub formula: Expr,
}

impl Entry {
    pub(super) fn named(name: &str, formula: Expr) -> Self {
        Self { name: Some(Expr::name(name)), formula }
    }

    pub(super) fn bare(formula: Expr) -> Self {
        Self { name: None, formula }
    }

    pub fn equation(&self) -> Expr {
        self.name.as_ref().map_or_else(|| self.formula.clone(), |name| name.compared(Op::Equal, &self.formula))
    }
}

pub struct Section {
    pub key: &'static str,
    pub at: Option<At>,
    pub title: String,
    pub text: String,
    pub entries: Vec<Entry>,
    /// What the checker made of the result; undecided where nothing could be derived.
    pub verdict: Verdict,
}
