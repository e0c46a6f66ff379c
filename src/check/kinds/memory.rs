//! Which claims can be decided for a model with Caputo derivatives or delays, and how they are read.
//!
//! Equilibria, R0 and the direction of the branch at R0 = 1 are those of the ordinary equations. Whatever speaks of the
//! course of solutions is undecided, unless a theorem named here carries it over.

use crate::algebra::{Obstacle, Outcome};
use crate::check::context::Context;
use crate::paper::{Claim, Kind, Model};
use crate::syntax::{Expr, Func, Head, names};

fn formulas(claim: &Claim) -> impl Iterator<Item = &Expr> {
    claim.printed.iter().chain(&claim.given).chain(&claim.subject)
}

/// Caputo's derivative is linear, but has no chain rule.
fn is_linear(context: &Context, function: &Expr) -> bool {
    let model = context.model;
    let has_one_order =
        model.order_of(model.uses(function).range(model.states.clone()).map(|var| var - model.states.start)).is_some();
    let is_timeless = model.clock().is_none_or(|clock| !model.uses(function).contains(&clock));
    has_one_order
        && is_timeless
        && !model.holds_rate(function)
        && context.derive(|derivation| derivation.is_affine(&derivation.symbolic.lower(function)?)) == Ok(true)
}

/// A Caputo derivative is not positive at a first maximum, which is all that Nagumo's test and the comparison with a
/// linear equation use.
fn holds_for_caputo(context: &Context, claim: &Claim) -> bool {
    let model = context.model;
    let is_curved_rate = |node: &Expr| node.is_rate() && !is_linear(context, node.child(0));
    !formulas(claim).any(|formula| model.any_within(formula, &is_curved_rate))
        && match claim.kind {
            Kind::Bound | Kind::Solution | Kind::Extinction => false,
            Kind::Limit => claim.printed.iter().all(|printed| is_linear(context, printed.child(0))),
            Kind::Lyapunov => claim.printed.iter().all(|function| is_linear(context, function)),
            Kind::Derivative => claim.subject.iter().all(|function| is_linear(context, function)),
            _ => true,
        }
}

/// Whether two formulas that agree without their delays agree with them too. If they do not agree without, they do not
/// with, and that is for the usual check to show.
fn delays_make_no_difference(context: &Context, printed: &Expr, ode: &Expr) -> bool {
    let (model, gap) = (context.model, printed.minus(ode));
    let is_zero = |gap: &Expr| context.derive(|derivation| Ok(derivation.symbolic.lower(gap)?.is_zero()));
    let Some(whole) = model.in_states(&gap).filter(|_| !model.holds_rate(printed)) else { return false };
    let mut delays: Vec<&str> =
        whole.names().into_iter().filter_map(names::undelayed).map(|(_, delay)| delay).collect();
    delays.sort_unstable();
    delays.dedup();
    let apart = model.with_values(&whole, &|value| if value.delay.is_some() { value.held } else { value.live });
    printed == ode
        || is_zero(&gap) == Ok(false)
        || delays.len() <= 1 && apart.is_some_and(|apart| is_zero(&apart) == Ok(true))
}

fn holds_for_delays(context: &Context, claim: &Claim) -> bool {
    let model = context.model;
    let looks_back = |formula: &Expr| model.is_delayed(formula) || model.holds_rate(formula);
    match claim.kind {
        Kind::Ode => claim
            .printed
            .iter()
            .all(|printed| delays_make_no_difference(context, printed, &model.odes[claim.states[0]])),
        Kind::Identity | Kind::Inequality | Kind::Implication | Kind::Equivalence => {
            claim.at.is_some() || !formulas(claim).any(looks_back)
        }
        Kind::Equilibrium | Kind::Existence | Kind::R0 | Kind::NextGeneration | Kind::Sensitivity => true,
        Kind::Bifurcation | Kind::RouthHurwitz => true,
        Kind::Jacobian | Kind::Stability => !model.stars.is_empty(),
        _ => false,
    }
}

/// Why the claim cannot be decided for this model, if it cannot.
pub fn obstacle(context: &Context, claim: &Claim) -> Option<Obstacle> {
    let (model, memory) = (context.model, context.model.memory()?);
    let carries_over = (!model.is_fractional() || holds_for_caputo(context, claim))
        && (!model.has_delays() || holds_for_delays(context, claim));
    (!carries_over).then(|| {
        Obstacle::because(format!("the model {memory}, and what holds for ordinary equations need not hold for it"))
    })
}

/// The equations with each delayed value held fixed but for this multiple of its change, which is `1` for a present
/// value if `present`. Their Jacobian is `J₀ + Σ weightₖ·Jₖ`, or that without `J₀`.
pub fn weighted(model: &Model, states: &[usize], present: bool, weight: &dyn Fn(&str) -> Expr) -> Outcome<Vec<Expr>> {
    let one = |state: &usize| {
        model.with_values(&model.in_states(&model.odes[*state])?, &|value| match value.delay {
            Some(delay) => value.held.plus(&weight(delay).times(&value.live.minus(&value.held))),
            None if present => value.live,
            None => value.held,
        })
    };
    states.iter().map(one).collect::<Option<_>>().ok_or(Obstacle::OverBudget)
}

/// The name in an exponential of a printed Jacobian that stands for the characteristic root.
fn characteristic_root(model: &Model, claim: &Claim) -> Option<Expr> {
    let mut found = None;
    for formula in &claim.printed {
        formula.walk(&mut |node| {
            let is_own = |var: &usize| *var >= model.states.end && !model.is_marked(&model.variables[*var]);
            let own = (node.head == Head::Call(Func::Exp)).then(|| model.uses(node).into_iter().find(is_own));
            found = found.or(own.flatten());
        });
    }
    found.map(|var| Expr::name(&model.variables[var]))
}

/// A printed Jacobian is `J₀ + Σ exp(−λτₖ)·Jₖ` if it holds such a `λ`. Otherwise it is the sum of them all, or `J₀`, or
/// one `Jₖ`.
pub fn jacobians(model: &Model, claim: &Claim) -> Outcome<Vec<Claim>> {
    let reading = |present: bool, weight: &dyn Fn(&str) -> Expr| {
        Ok(Claim {
            subject: Some(Expr::node(Head::List, weighted(model, &claim.states, present, weight)?)),
            ..claim.clone()
        })
    };
    if let Some(root) = characteristic_root(model, claim) {
        return Ok(vec![reading(true, &|delay| Expr::call(Func::Exp, [root.times(&Expr::name(delay)).negated()]))?]);
    }
    let by_one =
        model.delays.iter().map(|own| reading(false, &|delay| Expr::number(u8::from(delay == model.variables[*own]))));
    [Ok(claim.clone()), reading(true, &|_| Expr::number(0))].into_iter().chain(by_one).collect()
}
