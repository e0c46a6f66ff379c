//! What all the claims of one model share: its vector field as numbers, and its derivations.

use crate::algebra::{Obstacle, Outcome};
use crate::derive::Derivation;
use crate::numeric::Dynamics;
use crate::paper::{Claim, Model};
use crate::syntax::{Func, Head};
use std::cell::OnceCell;
use std::rc::Rc;

/// Models with more states than this are first derived with their sums of rates named.
const MOST_STATES_EXPANDED: usize = 8;
/// The other derivation helps cheaply or not at all, so it gets one part in so many of the usual budget.
const SECOND_SHARE: u64 = 4;

pub struct Context<'m> {
    pub model: &'m Model,
    /// All the paper's claims: some say how others are to be read.
    pub claims: &'m [Claim],
    pub dynamics: Rc<Dynamics<'m>>,
    derivations: [OnceCell<Outcome<Derivation<'m>>>; 2],
}

impl<'m> Context<'m> {
    pub fn new(model: &'m Model, claims: &'m [Claim]) -> Self {
        Self { model, claims, dynamics: Rc::new(Dynamics::new(model)), derivations: Default::default() }
    }

    /// How many values in the model and its claims are not rational. A derivation needs a variable for each.
    fn functions(&self) -> usize {
        let printed =
            self.claims.iter().flat_map(|claim| claim.printed.iter().chain(&claim.given).chain(&claim.subject));
        let mut count = 0;
        for formula in printed.chain(&self.model.odes).chain(self.model.defines.iter().map(|(_, formula)| formula)) {
            formula.walk(&mut |node| {
                count += usize::from(match node.head {
                    Head::Call(func) => !matches!(func, Func::Det | Func::Trace | Func::Rate),
                    Head::Power => !matches!(node.child(1).head, Head::Number(ref digits) if !digits.contains('.')),
                    _ => false,
                });
            });
        }
        count
    }

    /// The derivation that suits the model, and then the other one.
    pub fn derivations(&self) -> impl Iterator<Item = Outcome<&Derivation<'m>>> {
        let large = self.model.states.len() > MOST_STATES_EXPANDED;
        self.derivations.iter().zip([large, !large]).map(move |(cell, named)| {
            let parts = if named == large { 1 } else { SECOND_SHARE };
            let new = || {
                Derivation::new(self.model, self.functions(), named)
                    .inspect(|new| new.symbolic.ring.reduce_budget(parts))
            };
            cell.get_or_init(new).as_ref().map_err(Clone::clone)
        })
    }

    /// The result of the first derivation that gives one, or the obstacle that the first met.
    pub fn derive<'a, T>(&'a self, work: impl Fn(&'a Derivation<'m>) -> Outcome<T>) -> Outcome<T> {
        let mut results =
            self.derivations().map(|d| d.and_then(|derivation| derivation.symbolic.ring.budgeted(|| work(derivation))));
        let first = results.next().unwrap_or(Err(Obstacle::OverBudget));
        first.or_else(|obstacle| results.find(Result::is_ok).unwrap_or(Err(obstacle)))
    }
}
