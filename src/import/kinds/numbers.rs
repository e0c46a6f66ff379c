//! Results that are printed as decimals. The checker holds them against the document's values.

use super::{Attempt, Fit, Sketch, Trial, Trust, Value, eigenvalue, equilibrium};
use crate::import::definitions::{has_decimals, is_basic_reproduction_name, is_reproduction_name};
use crate::import::notation::INITIAL;
use crate::import::text::Cue;
use crate::import::text::marks::Relation;
use crate::import::values;
use crate::paper::At;
use crate::syntax::Expr;

fn is_number(expr: &Expr) -> bool {
    expr.names().into_iter().all(|name| name == "i")
}

fn reproduction_number(trial: &Trial) -> Option<(Sketch, Trust)> {
    let name = trial
        .statement
        .name()
        .filter(|name| is_reproduction_name(name) && !trial.model().declares(name) && !name.ends_with(INITIAL))?;
    let (_, number) = values::stated_number(trial.statement, trial.manuscript.reader())
        .filter(|(side, own)| *side == trial.side && has_decimals(own) && own.size() == 1)?;
    let is_only = trial
        .manuscript
        .statements
        .iter()
        .filter(|other| other.name() == Some(name))
        .filter_map(|other| values::stated_number(other, trial.manuscript.reader()))
        .all(|(_, other)| other == number || !has_decimals(&other));
    Some((
        Sketch::of_formula("r0", None, number),
        if is_only && is_basic_reproduction_name(name) { Trust::Likely } else { Trust::IfTrue },
    ))
}

fn eigenvalues(trial: &Trial) -> Option<(Sketch, Trust)> {
    let printed = trial.formula().filter(|own| is_number(own) && has_decimals(own) && trial.lately(Cue::Eigenvalue))?;
    let at = trial.point_in_words(200)?;
    Some((Sketch::new("eigenvalues", Some(at), Value::formulas(eigenvalue::values(trial, printed)?)), Trust::Likely))
}

fn point(trial: &Trial) -> Option<(Sketch, Trust)> {
    let coordinates = match equilibrium::printed_tuple(trial) {
        Some((coordinates, _)) => coordinates,
        None => vec![(
            equilibrium::coordinate_name(trial)
                .filter(|(_, marked)| marked.as_deref().is_some_and(|own| own.ends_with("_star")))?
                .0,
            trial.formula()?.clone(),
        )],
    };
    let is_healthy =
        coordinates.iter().any(|(state, value)| trial.model().infected.contains(state) && value.is_number("0"));
    let is_numeric = coordinates.iter().all(|(_, value)| is_number(value))
        && coordinates.iter().any(|(_, value)| has_decimals(value));
    is_numeric.then(|| {
        (
            equilibrium::sketch(trial, Some(if is_healthy { At::DiseaseFree } else { At::Endemic }), &coordinates),
            Trust::IfTrue,
        )
    })
}

pub fn result(trial: &Trial) -> Option<Attempt> {
    let is_equal = trial.statement.sides[..=trial.side]
        .iter()
        .all(|side| side.relation == Relation::EQUAL || side.relation == Relation::Roughly);
    let kinds = [reproduction_number, eigenvalues, point];
    let (sketch, trust) = kinds
        .iter()
        .filter(|_| is_equal && trial.side > 0 && !trial.model().infected.is_empty())
        .find_map(|kind| kind(trial))?;
    Some(sketch.with("numeric", Value::Flag(true)).attempt(Fit::Open, trust))
}
