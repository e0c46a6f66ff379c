//! Pontryagin's conditions: the Hamiltonian `H = ±L + Σ λᵢfᵢ`, the adjoint equations `λᵢ' = rλᵢ − ∂H/∂xᵢ`, and `∂H/∂u`.
//!
//! A reading's `subject` is the Hamiltonian that it is held against.

use super::contract::ClaimCheck;
use super::formulas::{Formulas, Reference};
use super::ode::Stated;
use super::optimal_control::{OptimalControl, Stationary};
use super::slopes::Slopes;
use crate::algebra::{Frac, Num, Obstacle, Outcome, Q, Var};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::Candidate;
use crate::derive::Derivation;
use crate::numeric::Tape;
use crate::paper::{Claim, Control, Convention, Kind, Model};
use crate::syntax::{Expr, Head, Item, Op};

fn problem(model: &Model) -> Outcome<&Control> {
    model.control.as_ref().ok_or_else(|| Obstacle::because("the file has no [control] table"))
}

/// The derivative that an adjoint's rate, or a switching function, is.
struct Gradient {
    slope: Slopes,
    function: Expr,
    var: Var,
}

impl Gradient {
    fn new(model: &Model, claim: &Claim, hamiltonian: &Expr) -> Outcome<Self> {
        let problem = problem(model)?;
        let (function, var) = match claim.parameter {
            Some(control) => (hamiltonian.clone(), control),
            None => {
                (problem.adjoint_potential(model, claim.states[0], hamiltonian), model.states.start + claim.states[0])
            }
        };
        Ok(Self { slope: Slopes::new(model, vec![function.clone()], vec![var]), function, var })
    }
}

impl Reference for Gradient {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        self.slope.numeric(candidate)
    }

    fn symbolic(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Frac>> {
        self.slope.symbolic(hypotheses)
    }

    /// One term for each flow, as a paper would print it.
    fn formulas(&self, hypotheses: &Hypotheses) -> Outcome<Vec<Expr>> {
        let (model, writer) = (hypotheses.derivation.model, hypotheses.writer());
        let flows = model.flows(&self.function).into_iter().map(|flow| flow.coefficient.times(&flow.carrier));
        let slopes = Slopes::new(model, flows.collect(), vec![self.var]).unsettled(hypotheses)?;
        let terms = slopes.iter().filter(|slope| !slope.is_zero()).flat_map(|slope| writer.formula(slope).terms());
        Ok(vec![Expr::chain(Head::Sum, terms.collect())])
    }
}

pub fn check<'a>(context: &'a Context, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let hamiltonian = claim.subject.clone().ok_or_else(|| Obstacle::because("the claim has no Hamiltonian"))?;
    Ok(match claim.kind {
        Kind::Hamiltonian => Box::new(Formulas::new(context, claim, Box::new(Stated::new(context, hamiltonian)))),
        Kind::Control => Box::new(OptimalControl::new(context, claim, problem(context.model)?, hamiltonian)?),
        _ => Box::new(Formulas::new(context, claim, Box::new(Gradient::new(context.model, claim, &hamiltonian)?))),
    })
}

/// Whether the sum of these states follows an equation of its own, which no control enters.
fn is_uncontrolled(derivation: &Derivation, problem: &Control, members: &[usize]) -> Outcome<bool> {
    let (symbolic, start) = (&derivation.symbolic, derivation.model.states.start);
    let rates = members.iter().map(|state| symbolic.lower(&problem.odes[*state])).collect::<Outcome<Vec<Frac>>>()?;
    let others = symbolic.sum(&Vec::from_iter(members[1..].iter().map(|state| derivation.state(*state))))?;
    let rate =
        symbolic.substitute(&symbolic.sum(&rates)?, start + members[0], &derivation.state(members[0]).sub(&others)?)?;
    let is_foreign = |var: &Var| {
        problem.controls.contains(var) || derivation.model.states.contains(var) && *var != start + members[0]
    };
    Ok(!symbolic.uses(&rate).iter().any(is_foreign))
}

/// The problem with each uncontrolled total held fixed. It is a known function of time, so that is as right as
/// differentiating it, and gives the same controls.
fn with_totals_fixed(context: &Context, problem: &Control) -> Option<Control> {
    let (model, mut changed) = (context.model, false);
    let mut fixed = |node: &Expr| {
        let state = |item: &Item| model.state(item.expr.as_name()?).filter(|_| item.op == Op::With);
        let members: Vec<usize> =
            node.items.iter().map(state).collect::<Option<_>>().filter(|_| node.head == Head::Sum)?;
        context.derive(|derivation| is_uncontrolled(derivation, problem, &members)).ok().filter(|free| *free)?;
        changed = true;
        Some(node.renamed(&|name| Some(model.variables[*model.stars.get(model.state(name)?)?].clone())))
    };
    let odes =
        problem.odes.iter().map(|ode| Some(model.in_states(ode)?.replaced(&mut fixed))).collect::<Option<_>>()?;
    changed.then(|| Control { odes, ..problem.clone() })
}

/// The Hamiltonians that a claim of this kind may be held against, in one convention.
fn hamiltonians(model: &Model, kind: Kind, problems: &[Control], convention: Convention) -> Vec<Expr> {
    let own = problems.iter().take(if kind == Kind::Adjoint { problems.len() } else { 1 });
    let each: Vec<Expr> = own.map(|problem| problem.hamiltonian(convention)).collect();
    // `L − λf` is the second convention with `H` negated. Authors give the adjoints of a fractional system either sign.
    let either_sign = match kind {
        Kind::Hamiltonian => convention == Convention::MinusObjective,
        Kind::Adjoint => model.is_fractional(),
        _ => kind == Kind::Switching,
    };
    let negated = each.iter().filter(|_| either_sign).map(Expr::negated);
    each.iter().cloned().chain(negated).collect()
}

/// Whether the claim, apart from any clamp, is right for this Hamiltonian at one point in general position.
fn fits(model: &Model, claim: &Claim, hamiltonian: &Expr) -> Option<bool> {
    let generic = |var: usize| {
        let plain =
            model.decorated_state(&model.variables[var]).map_or(var, |(state, _)| model.states.start + state) as i64;
        Num::Exact(Q::new(11 + plain * (plain + 3) % 89, 101 + 2 * plain))
    };
    let values: Vec<Num> = (0..model.variables.len()).map(generic).collect();
    let at = |formula: &Expr| Tape::new(model, [formula]).evaluate(&values).remove(0);
    let printed = claim.printed.first()?;
    Some(match claim.kind {
        Kind::Hamiltonian => at(printed).agrees(&at(hamiltonian)),
        Kind::Control => {
            let inner = problem(model).ok()?.clamp(model, claim.parameter?, printed).inner;
            at(&inner).agrees(&Stationary::new(model, hamiltonian, claim.parameter?).at(&values))
        }
        _ => at(printed).agrees(&Gradient::new(model, claim, hamiltonian).ok()?.slope.at(&values)[0]),
    })
}

/// The conventions that most of the paper's formulas follow: both, if they do not tell.
fn conventions(context: &Context, problems: &[Control]) -> Vec<Convention> {
    let model = context.model;
    let support = |convention: Convention| {
        let follows = |claim: &&Claim| {
            hamiltonians(model, claim.kind, problems, convention)
                .iter()
                .any(|own| fits(model, claim, own) == Some(true))
        };
        context.claims.iter().filter(|claim| claim.kind.is_of_control()).filter(follows).count()
    };
    let both = [Convention::PlusObjective, Convention::MinusObjective];
    let counts = both.map(support);
    both.into_iter()
        .zip(counts)
        .filter(|(_, count)| counts.iter().all(|other| count >= other))
        .map(|(own, _)| own)
        .collect()
}

/// The control set, so that a counterexample lies in it. A control without stated bounds is taken to be below 1.
fn admissible(model: &Model, problem: &Control) -> Vec<Expr> {
    let is_free = |var: &&Var| problem.bounds.iter().chain(&model.assume).all(|bound| !model.uses(bound).contains(var));
    let below_one = problem
        .controls
        .iter()
        .filter(is_free)
        .map(|var| Expr::name(&model.variables[*var]).compared(Op::Less, &Expr::number(1)));
    problem.bounds.iter().cloned().chain(below_one).collect()
}

pub fn readings(context: &Context, claim: &Claim) -> Outcome<Vec<Claim>> {
    let (model, stated) = (context.model, problem(context.model)?);
    if stated.odes.iter().any(|ode| model.is_delayed(ode)) {
        return Err(Obstacle::because("the optimality system of a model with delays is not derived"));
    }
    let problems = Vec::from_iter([stated.clone()].into_iter().chain(with_totals_fixed(context, stated)));
    let given = [claim.given.clone(), admissible(model, stated)].concat();
    let conventions = match claim.kind {
        Kind::Hamiltonian if !claim.printed.is_empty() => vec![Convention::PlusObjective, Convention::MinusObjective],
        _ => conventions(context, &problems),
    };
    let each = conventions.into_iter().flat_map(|convention| hamiltonians(model, claim.kind, &problems, convention));
    Ok(each.map(|hamiltonian| Claim { subject: Some(hamiltonian), given: given.clone(), ..claim.clone() }).collect())
}
