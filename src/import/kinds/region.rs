//! What solutions do: the regions that hold them, their bounds and their limits.

use super::{Attempt, Fit, Sketch, Trial, Trust, Value};
use crate::formats::layout::Node;
use crate::import::notation::INITIAL;
use crate::import::statement::is_scalar;
use crate::import::text::marks::{self, Relation, is_one_of};
use crate::import::text::{Cue, equations};
use crate::syntax::{Expr, Head, Op};
use std::ops::Range;

fn closed(op: Op) -> Op {
    match op {
        Op::Less => Op::AtMost,
        Op::Greater => Op::AtLeast,
        other => other,
    }
}

/// The bounds in one clause of a set, other than that something is positive. None if one cannot be read.
fn bounds(trial: &Trial, clause: &[Node]) -> Option<Vec<Expr>> {
    let sides = equations::sides(clause);
    let read = |side: &(Relation, Range<usize>)| {
        Some(trial.resolve(&trial.manuscript.reader().read(&clause[side.1.clone()]).ok()?.expr))
    };
    let mut found = Vec::new();
    for pair in sides.windows(2) {
        let Relation::Exact(op) = pair[1].0 else { continue };
        let (left, right) = (read(&pair[0]), read(&pair[1]));
        if left.iter().chain(&right).any(|side| side.is_number("0")) {
            continue;
        }
        let (left, right) = (left?, right?);
        let is_definition = op == Op::Equal && trial.has_states([&left]) && trial.has_states([&right]);
        found.extend((!is_definition && trial.has_states([&left, &right])).then(|| left.compared(closed(op), &right)));
    }
    Some(found)
}

/// `Ω = {(S, I) ∈ ℝ² : S + I ≤ Λ/μ}`.
pub fn set(trial: &Trial) -> Option<Attempt> {
    let layout = &trial.statement.sides[trial.side].layout;
    let inside = layout
        .first()
        .filter(|first| trial.expr.is_none() && is_one_of(first, "{"))
        .map(|_| &layout[1..marks::closing_index(layout).unwrap_or(layout.len())])?;
    let start = marks::with_depth(inside)
        .position(|(depth, node)| depth == 0 && is_one_of(node, ":|;"))
        .map_or(0, |bar| bar + 1);
    let conditions = &inside[start..];
    let each: Vec<Vec<Expr>> = equations::equations(conditions)
        .into_iter()
        .map(|clause| bounds(trial, &conditions[clause]))
        .collect::<Option<_>>()?;
    let region =
        Some(each.concat()).filter(|all| !all.is_empty() && all.iter().all(|own| own.children().all(is_scalar)))?;
    let is_said = trial.prose().has(Cue::Invariant, trial.prose().sentence(trial.statement.position));
    let trust = if is_said && region.len() == 1 { Trust::Likely } else { Trust::IfTrue };
    Some(Sketch::of_formula("invariant", None, Expr::joined(Head::And, region)).attempt(Fit::Open, trust))
}

/// `limsup N(t) ≤ Λ/μ`. Its hypotheses are in words, so it is drafted only if it is true.
pub fn limit(trial: &Trial) -> Option<Attempt> {
    let (bound, before) = (trial.formula()?, &trial.statement.sides[trial.side.checked_sub(1)?].layout);
    let is_operator = |node: &&Node| {
        matches!(node, Node::Scripts { .. } | Node::Gap)
            || matches!(node, Node::Text(name) if name.starts_with("lim") || name == "sup")
    };
    let length = before.iter().take_while(is_operator).count();
    let is_long_run = before[..length].iter().flat_map(Node::rows).flatten().any(|node| is_one_of(node, "∞"));
    let Relation::Exact(op) = trial.statement.sides[trial.side].relation else { return None };
    let total = trial.resolve(&trial.manuscript.reader().read(&before[length..]).ok().filter(|_| is_long_run)?.expr);
    let (bound, is_scalar) = (trial.resolve(bound), is_scalar(&total));
    (is_scalar && trial.has_states([&total]) && !trial.has_states([&bound]) && !bound.is_number("0")).then(|| {
        Sketch::of_formula("limit", None, total.compared(closed(op), &bound)).attempt(Fit::Open, Trust::IfTrue)
    })
}

/// `N(t) ≤ Λ/μ + N(0)e^(−μt)`, or the same as an equation.
pub fn course(trial: &Trial) -> Option<Attempt> {
    let (model, printed) = (trial.model(), trial.formula().filter(|own| trial.side == 1 && own.names().contains("t"))?);
    let total = trial.statement.name().filter(|name| model.uses_states(&Expr::name(name)) && !model.declares("t"))?;
    let Relation::Exact(op) = trial.statement.sides[1].relation else { return None };
    let start = format!("{total}{INITIAL}");
    let is_start = |name: &str| name == start || trial.glossary().marked(name) == Some(format!("{total}_circ"));
    let bound = printed.replaced(&mut |node| {
        node.as_name().map(|name| {
            if is_start(name) {
                Expr::name(&format!("#x{start}"))
            } else if name == "t" {
                Expr::name("#xt")
            } else {
                trial.resolve(node)
            }
        })
    });
    let sketch = Sketch::of_formula(
        if op == Op::Equal { "solution" } else { "bound" },
        None,
        Expr::name(total).compared(closed(op), &bound),
    );
    // A bound on a total with one exponential follows from its rate alone.
    let trust = if op.is_less() && model.is_aggregate(total) { Trust::Likely } else { Trust::IfTrue };
    (!trial.has_states([&bound])).then(|| sketch.with("initial", Value::Text(start.clone())).attempt(Fit::Open, trust))
}
