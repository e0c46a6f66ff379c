//! The rate of a state, of a total or of a Lyapunov function.

use super::{Attempt, Fit, Sketch, Trial, Trust, Value, best};
use crate::import::probe::{Sample, agree};
use crate::import::text::marks::Relation;
use crate::paper::At;
use crate::syntax::{Expr, Op};

/// The relation between the first side and this one: `=`, or an inequality once one has come.
fn relation(trial: &Trial) -> Option<Op> {
    trial.statement.sides[1..=trial.side].iter().try_fold(Op::Equal, |so_far, side| match side.relation {
        Relation::Exact(Op::Equal) => Some(so_far),
        Relation::Exact(op) if op.is_inequality() && (so_far == Op::Equal || so_far.is_less() == op.is_less()) => {
            Some(if op.is_less() { Op::AtMost } else { Op::AtLeast })
        }
        _ => None,
    })
}

/// A line of the derivative of a function that is built round an equilibrium.
fn derivative(trial: &Trial, function: &Expr, at: Option<At>, line: &Expr) -> Sketch {
    let weights = trial.glossary().grounds([function]).strays;
    let sketch = Sketch::of_formula("derivative", at, line.clone()).with("of", Value::Formula(function.clone()));
    sketch.with_if(!weights.is_empty(), "symbols", Value::List(weights.into_iter().map(Value::Text).collect()))
}

pub fn line(trial: &Trial) -> Option<Attempt> {
    let printed_left = trial.statement.sides[0].formula().filter(|left| left.any(&Expr::is_rate))?;
    let (printed, op) = (trial.formula().filter(|own| trial.side > 0 && !own.names().is_empty())?, relation(trial)?);
    let (left, right, model, probe) =
        (trial.resolve(printed_left), trial.resolve(printed), trial.model(), trial.probe());
    let function = left.is_rate().then(|| left.child(0));
    let state = function.and_then(Expr::as_name).and_then(|name| model.state(name));
    let (of_left, grounds) = (trial.glossary().grounds([&left]), trial.glossary().grounds([&left, &right]));
    let is_marked = grounds.known.iter().any(|name| !model.declares(name));
    if !trial.has_states([&left]) {
        return None;
    } else if op != Op::Equal {
        let is_total = state.is_none() && !is_marked && grounds.strays.is_empty() && of_left.entries.is_empty();
        return is_total.then(|| {
            Sketch::of_formula("inequality", None, left.compared(op, &right)).attempt(Fit::Open, Trust::IfTrue)
        });
    }
    let tape = trial.glossary().tape([&left, &right])?;
    let is_true =
        |sample: &Sample| matches!(tape.evaluate(&sample.inputs, &[])[..], [left, right] if agree(left, right));
    let at_points =
        || probe.endemic().first().into_iter().chain(probe.disease_free()).map(|point| probe.roaming(point));
    let roaming: Vec<Sample> = if is_marked { at_points().collect() } else { Vec::new() };
    let sketch = |sample: &Sample| match (state, function) {
        (Some(state), _) if !is_marked => Sketch::ode(model, state, right.clone()),
        (_, Some(function)) if is_marked || !of_left.strays.is_empty() => {
            derivative(trial, function, sample.at.clone(), &right)
        }
        _ => Sketch::of_formula("identity", None, left.compared(Op::Equal, &right)),
    };
    let samples = || roaming.iter().chain((!is_marked).then(|| probe.anywhere()));
    if let Some(sample) = samples().find(|sample| is_true(sample)) {
        let is_copy =
            state.is_some_and(|state| trial.side == 1 || model.odes[state] == right) || right.any(&Expr::is_rate);
        return Some(sketch(sample).attempt(if is_copy { Fit::Restates } else { Fit::Holds }, Trust::IfTrue));
    }
    // The slip is looked for in this line alone. Once a line is wrong, the later ones follow from it.
    let line = trial.glossary().tape([&right])?;
    let is_earlier_wrong = (1..trial.side).filter_map(|side| trial.statement.sides[side].formula()).any(|earlier| {
        let tape = trial.glossary().tape([&trial.resolve(earlier)]);
        tape.is_some_and(|tape| {
            samples().any(|sample| agree(tape.value(&sample.inputs, &[]), line.value(&sample.inputs, &[])))
        })
    });
    // An equation in its own state alone, such as logistic growth, is a model of its own, as is a linearisation.
    let has_others = |formula: &Expr| trial.has_state([formula], |other| Some(other) != state);
    let is_alone = |state: usize| has_others(&model.odes[state]) && !has_others(&right);
    let is_other_model = state.is_some_and(|state| trial.side == 1 && (is_marked || is_alone(state)));
    best(samples().filter(|_| !is_earlier_wrong).map(|sample| {
        let truth = tape.value(&sample.inputs, &[]);
        let fit = trial.fit(&line, sample, |edits| agree(line.value(&sample.inputs, edits), truth));
        // A term that is left out is usually meant to be: "without disease", "on this face".
        let trust = match () {
            () if !fit.is_misprint() || is_other_model || right.any(&Expr::is_rate) => Trust::IfTrue,
            () if trial.statement.rate.as_ref().is_some_and(|rate| rate.clock != "t") => Trust::IfTrue,
            () if state.is_some() && trial.side > 1 => Trust::Labelled,
            () => Trust::Likely,
        };
        sketch(sample).attempt(fit, trust)
    }))
}
