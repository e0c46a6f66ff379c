//! What a claim says of its domain, before anything is derived.

use crate::algebra::{Range, Var};
use crate::paper::{At, Claim, Kind, Model};
use crate::syntax::{Expr, Op};
use std::collections::BTreeSet;

/// What a marked state such as `S_star` stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// The state itself.
    Plain,
    /// Its value at the claim's point.
    Here,
    DiseaseFree,
}

/// A variable such as `S_star`.
#[derive(Clone, Copy)]
pub struct MarkedState {
    pub var: Var,
    pub state: usize,
    pub mark: Mark,
}

#[derive(Clone)]
pub struct Scope {
    pub at: Option<At>,
    /// Whether the states range freely, and do not take the point's values.
    pub roaming: bool,
    pub marks: Vec<MarkedState>,
    /// Formulas that are zero.
    pub equalities: Vec<Expr>,
    /// The claim's other conditions.
    pub given: Vec<Expr>,
    /// The claim's own variables, and the undeclared names in it.
    pub extras: Vec<(Var, Range)>,
}

/// A conjunction of conditions, with its equations set apart.
#[derive(Default)]
pub struct Conjunction {
    /// Each as a formula that is zero.
    pub equalities: Vec<Expr>,
    pub others: Vec<Expr>,
}

impl Conjunction {
    pub fn new(conditions: &[Expr]) -> Self {
        let mut this = Self::default();
        for condition in conditions {
            let Some(comparisons) = condition.comparisons() else {
                this.others.push(condition.clone());
                continue;
            };
            for (left, op, right) in comparisons {
                match op {
                    Op::Equal => this.equalities.push(left.minus(&right)),
                    _ => this.others.push(left.compared(op, &right)),
                }
            }
        }
        this
    }
}

impl Scope {
    pub fn new(model: &Model, claim: &Claim) -> Self {
        let of_infection = matches!(claim.kind, Kind::R0 | Kind::NextGeneration | Kind::Bifurcation);
        let at = claim.at.clone().or(of_infection.then_some(At::DiseaseFree));
        let roaming = at.is_none() || matches!(claim.kind, Kind::Lyapunov | Kind::Derivative);
        let formulas = claim.printed.iter().chain(&claim.given).chain(&claim.subject);
        let mut used: BTreeSet<Var> = formulas.flat_map(|formula| model.uses(formula)).collect();
        used.extend(claim.variable.iter().chain(&claim.initial).filter_map(|name| model.variable(name)));
        let (mut marks, mut extras) = (Vec::new(), Vec::new());
        for &var in used.range(model.states.end..) {
            let name = &model.variables[var];
            let own = claim.symbols.contains(name)
                || [&claim.variable, &claim.initial].iter().any(|own| own.as_ref() == Some(name));
            let general = matches!(claim.kind, Kind::Ode | Kind::Jacobian | Kind::Charpoly)
                || claim.kind.is_of_control()
                || model.infected.is_empty();
            let mut marked = |state, mark| marks.push(MarkedState { var, state, mark });
            match model.decorated_state(name).filter(|_| !own) {
                Some((state, _)) if at.is_none() && general => marked(state, Mark::Plain),
                Some((state, true)) if at != Some(At::DiseaseFree) && !model.infected.is_empty() => {
                    marked(state, Mark::DiseaseFree)
                }
                Some((state, _)) => marked(state, if at.is_some() { Mark::Here } else { Mark::DiseaseFree }),
                None => {
                    let timed =
                        matches!(claim.kind, Kind::Bound | Kind::Solution) && own && !claim.symbols.contains(name);
                    extras.push((var, if timed { Range::NonNegative } else { Range::Real }));
                }
            }
        }
        let Conjunction { mut equalities, others: given } = Conjunction::new(&claim.given);
        if roaming {
            let totals = Conjunction::new(&[&model.conserved[..], &model.assume].concat()).equalities;
            equalities.splice(..0, totals.into_iter().filter(|total| model.uses_states(total)));
        }
        Self { at, roaming, marks, equalities, given, extras }
    }

    pub fn has_mark(&self, mark: Mark) -> bool {
        self.marks.iter().any(|marked| marked.mark == mark)
    }

    /// Whether some marked state stands for a value at an equilibrium.
    pub fn marks_a_point(&self) -> bool {
        self.has_mark(Mark::Here) || self.has_mark(Mark::DiseaseFree)
    }

    /// Whether values for the claim need anything derived.
    pub fn needs_derivation(&self, model: &Model) -> bool {
        self.at.is_some() || !self.equalities.is_empty() || !model.equalities().is_empty() || self.marks_a_point()
    }
}
