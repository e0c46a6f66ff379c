//! The names that derived results go by. None looks like one that the paper uses for something else.

use crate::paper::{At, Claim, Kind, Model};
use crate::syntax::{Expr, names};

/// The variable of a characteristic polynomial is the first of these that the model leaves free.
pub const EIGENVALUE: [&str; 4] = ["lambda", "x", "z", "s"];
pub const JACOBIAN: [&str; 2] = ["J", "Jac"];

/// Whether the paper has a name that is shown in the same way, as `R0` and `R_0` are.
pub fn is_taken(model: &Model, name: &str) -> bool {
    let shown = names::unicode(name);
    model.declared_names().any(|known| names::unicode(known) == shown)
}

/// The first of these names that is not taken, or else the first with a number.
pub fn free_name(model: &Model, choices: &[&str]) -> String {
    let numbered = (1..).map(|number| format!("{}_{number}", choices[0]));
    choices
        .iter()
        .map(|name| (*name).to_owned())
        .chain(numbered)
        .find(|name| !is_taken(model, name))
        .unwrap_or_default()
}

/// The name with the mark, repeated for as long as the paper has a parameter or state of that name.
pub fn with_mark(model: &Model, stem: &str, mark: &str) -> String {
    let mut name = format!("{stem}{mark}");
    while model.variable(&name).is_some_and(|var| var < model.states.end) {
        name += "_star";
    }
    name
}

/// A state's name with the mark of the claim's point.
pub fn marked(model: &Model, state: &str, claim: &Claim) -> String {
    with_mark(model, state, if claim.at == Some(At::DiseaseFree) { "_circ" } else { "_star" })
}

/// A derived formula at a point, with its states, and what is defined by them, marked as values there.
pub fn with_marks(model: &Model, claim: &Claim, formula: &Expr) -> Expr {
    let is_at_point = claim.at.is_some() && claim.kind != Kind::Lyapunov;
    let varies = |name: &str| model.state(name).is_some() || model.is_aggregate(name);
    formula.renamed(&|name| (is_at_point && varies(name)).then(|| marked(model, name, claim)))
}
