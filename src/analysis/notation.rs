//! How values at a point are written.

use crate::paper::{At, Claim, Kind, Model};
use crate::syntax::Expr;

/// A state's name with the mark of the claim's point.
pub fn marked(state: &str, claim: &Claim) -> String {
    format!("{state}{}", if claim.at == Some(At::DiseaseFree) { "_circ" } else { "_star" })
}

/// A derived formula at a point, with its states marked as values there.
pub fn with_marks(model: &Model, claim: &Claim, formula: &Expr) -> Expr {
    formula.renamed(&|name| {
        model.state(name).filter(|_| claim.at.is_some() && claim.kind != Kind::Lyapunov).map(|_| marked(name, claim))
    })
}
