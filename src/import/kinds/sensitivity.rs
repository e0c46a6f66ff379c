//! A sensitivity index of the reproduction number, or its derivative by a parameter.

use super::{Attempt, Fit, Sketch, Trial, Trust, Value};
use crate::import::definitions::{has_decimals, is_reproduction_name};
use crate::import::notation::Unread;
use crate::import::probe::agree;
use crate::import::statement::Side;
use crate::import::values;
use crate::syntax::{Expr, Func, Head};

/// The share by which a parameter is moved each way for a difference quotient.
const NUDGE: f64 = 1e-5;

struct Index {
    quantity: String,
    parameter: usize,
    /// It is `(∂R/∂p)(p/R)`, and not the bare derivative.
    normalised: bool,
}

/// `∂R₀/∂p`, or a label such as `Υ_p^R₀`.
fn index_in(trial: &Trial, side: &Side) -> Option<Index> {
    let parameter = |wanted: &str| {
        trial.model().parameter_names().iter().position(|own| own.replace('_', "") == wanted.replace('_', ""))
    };
    if let Err(Unread::Partial { of, by, scaled }) = &side.reading {
        return is_reproduction_name(of).then_some(Index {
            quantity: of.clone(),
            parameter: parameter(by)?,
            normalised: *scaled,
        });
    }
    let [_, below, above] = side.name()?.split('_').collect::<Vec<_>>()[..] else { return None };
    Some(Index { quantity: format!("R_{}", above.strip_prefix('R')?), parameter: parameter(below)?, normalised: true })
}

pub fn index(trial: &Trial) -> Option<Attempt> {
    let index = trial.statement.sides[..trial.side].iter().rev().find_map(|side| index_in(trial, side))?;
    let number = values::stated_number(trial.statement, trial.manuscript.reader())
        .filter(|(side, own)| *side == trial.side && has_decimals(own));
    let (quantity, name) =
        (trial.resolve(&Expr::name(&index.quantity)), &trial.model().parameter_names()[index.parameter]);
    let is_defined = trial.glossary().grounds([&quantity]).strays.is_empty();
    let sketch = |printed: Expr| {
        Sketch::of_formula("sensitivity", None, printed).with("parameter", Value::text(name)).with_if(
            is_defined,
            "of",
            Value::Formula(quantity.clone()),
        )
    };
    if let Some((_, number)) = number {
        return index
            .normalised
            .then(|| sketch(number).with("numeric", Value::Flag(true)).attempt(Fit::Open, Trust::Likely));
    }
    let printed = trial.resolve(trial.value().filter(|own| is_defined && own.as_name().is_none())?);
    let printed = if index.normalised { printed } else { printed.times(&Expr::name(name)).over(&quantity) };
    let (sample, tape) = (trial.probe().disease_free()?, trial.glossary().tape([&printed])?);
    let logarithm = |factor: f64| {
        let mut parameters = sample.parameters.clone();
        parameters[index.parameter] *= factor.exp();
        Some(trial.subject.values([&quantity], &trial.probe().disease_free_at(parameters)?)?[0].ln())
    };
    let truth = (logarithm(NUDGE)? - logarithm(-NUDGE)?) / (2.0 * NUDGE);
    let fit = trial.fit(&tape, sample, |edits| agree(tape.value(&sample.inputs, edits), truth.into()));
    let is_magnitude = printed.any(&|node| node.head == Head::Call(Func::Abs));
    let trust = if printed.names().is_empty() || is_magnitude { Trust::IfTrue } else { Trust::Likely };
    Some(sketch(printed).attempt(fit, trust))
}
