//! Whether what leaves one compartment arrives in another, and the slips that would explain it if not.

use super::probe::{Flow, Tape, agree, arbitrary, meaning_in};
use crate::paper::Model;
use crate::syntax::{Expr, Head, Item, Op};
use std::collections::BTreeSet;

const MOST_MENDINGS: usize = 6;

/// One term of one equation, multiplied out.
#[derive(Clone)]
pub struct Term {
    pub row: usize,
    pub formula: Expr,
    value: f64,
    /// The states that it is proportional to.
    states: BTreeSet<usize>,
    /// It is of more than the first degree in the states.
    is_contact: bool,
}

pub struct Flows<'m> {
    model: &'m Model,
    flow: &'m Flow,
    terms: Vec<Term>,
}

impl Term {
    /// A loss that goes on when its compartment is empty.
    fn overdraws(&self) -> bool {
        self.value < 0.0 && !self.states.contains(&self.row)
    }
}

/// The terms that no term of another sign cancels.
fn unmatched(terms: &[Term]) -> Vec<&Term> {
    let mut left: Vec<&Term> = Vec::new();
    for term in terms {
        match left.iter().position(|other| agree(other.value.into(), (-term.value).into())) {
            Some(partner) => drop(left.remove(partner)),
            None => left.push(term),
        }
    }
    left
}

/// How many terms look wrong: gains from a state that nothing loses, losses by contact that nothing gains, and overdrafts.
fn imbalance(terms: &[Term]) -> usize {
    let is_odd = |term: &&&Term| if term.value > 0.0 { !term.states.is_empty() } else { term.is_contact };
    unmatched(terms).iter().filter(is_odd).count() + terms.iter().filter(|term| term.overdraws()).count()
}

impl<'m> Flows<'m> {
    pub fn new(model: &'m Model, flow: &'m Flow) -> Self {
        let mut flows = Self { model, flow, terms: Vec::new() };
        flows.terms = model.odes.iter().enumerate().flat_map(|(row, rate)| flows.terms_of(row, rate)).collect();
        flows
    }

    fn terms_of(&self, row: usize, rate: &Expr) -> Vec<Term> {
        let values = |names: &[String]| Vec::from_iter(names.iter().map(|name| 0.1 + 0.2 * arbitrary(name, 3)));
        let (parameters, states) = (values(self.model.parameter_names()), values(self.model.state_names()));
        let mut terms = Vec::new();
        for flow in self.model.flows(rate) {
            let factors = flow.carrier.factors();
            let above =
                || factors.iter().filter(|factor| factor.op == Op::With && self.model.uses_states(&factor.expr));
            let used =
                above().flat_map(|factor| self.model.uses(&factor.expr)).filter(|var| self.model.states.contains(var));
            let (used, is_contact): (BTreeSet<usize>, _) =
                (used.map(|var| var - self.model.states.start).collect(), above().count() > 1);
            for Item { op, expr, .. } in flow.coefficient.terms() {
                let formula = expr.times(&flow.carrier);
                let tape = Tape::new([&formula], &|name| meaning_in(self.model, name));
                let value = tape.map_or(0.0, |tape| tape.value(&self.flow.inputs(&parameters, &states), &[]).re);
                terms.push(Term {
                    row,
                    formula,
                    value: if op == Op::Minus { -value } else { value },
                    states: used.clone(),
                    is_contact,
                });
            }
        }
        terms
    }

    pub fn have_overdraft(&self) -> bool {
        self.terms.iter().any(Term::overdraws)
    }

    /// Whether some flow passes between compartments, and each contact that takes from one adds to another.
    pub fn are_balanced(&self) -> bool {
        let left = unmatched(&self.terms);
        let is_stray_contact = |term: &&Term| term.is_contact && term.states.len() > 1 && term.value > 0.0;
        left.len() < self.terms.len() && !left.iter().any(is_stray_contact) && !self.have_overdraft()
    }

    /// A loss by contact and a gain by contact that share their parameters and yet differ: one was meant as the other.
    pub fn mismatch(&self) -> Option<(&Term, &Term)> {
        let left = unmatched(&self.terms);
        let parameters = |term: &Term| {
            Vec::from_iter(self.model.uses(&term.formula).into_iter().filter(|var| self.model.parameters.contains(var)))
        };
        let contacts = |sign: f64| left.iter().copied().filter(move |term| term.is_contact && term.value * sign > 0.0);
        let is_alike = |loss: &Term, gain: &Term| {
            loss.row != gain.row && parameters(loss) == parameters(gain) && !loss.states.is_disjoint(&gain.states)
        };
        contacts(-1.0).find_map(|loss| Some((loss, contacts(1.0).find(|gain| is_alike(loss, gain))?)))
    }

    /// Whether the flows balance better with this equation in the row's place.
    pub fn improve_with(&self, row: usize, rate: &Expr) -> bool {
        let others = self.terms.iter().filter(|term| term.row != row).cloned();
        imbalance(&others.chain(self.terms_of(row, rate)).collect::<Vec<_>>()) < imbalance(&self.terms)
    }

    /// The equation with one sign changed, one state put for another, or a parameter for one that occurs only here.
    fn edited(&self, rate: &Expr) -> Vec<Expr> {
        let model = self.model;
        let count = |name: &str| {
            let mut count = 0;
            model
                .odes
                .iter()
                .for_each(|rate| rate.walk(&mut |node| count += usize::from(node.as_name() == Some(name))));
            count
        };
        let mut found = Vec::new();
        rate.walk(&mut |node| {
            let others = match node.as_name() {
                Some(name) if model.state(name).is_some() => model.state_names(),
                Some(name) if count(name) == 1 => model.parameter_names(),
                _ => &[],
            };
            let with = |other: Expr| rate.replaced(&mut |own| (own.address() == node.address()).then(|| other.clone()));
            found.extend(others.iter().map(|other| with(Expr::name(other))));
            for index in (0..node.items.len()).filter(|_| node.head == Head::Sum) {
                let mut items = node.items.clone();
                items[index].op = items[index].op.reversed();
                found.push(with(node.with_items(items)));
            }
        });
        found
    }

    /// Equations, each with its row, that differ from the printed one by one slip and make the flows balance better.
    pub fn mendings(&self) -> Vec<(usize, Expr)> {
        let left = unmatched(&self.terms);
        let is_suspect = |row: &usize| {
            left.iter().any(|term| {
                let is_odd = term.value > 0.0 || term.is_contact || term.overdraws();
                let is_source = term.value > 0.0 && !term.is_contact && term.states.contains(row);
                term.row == *row && !term.states.is_empty() && is_odd || is_source
            })
        };
        let rows = (0..self.model.odes.len()).filter(is_suspect).take(4);
        let all =
            rows.flat_map(|row| self.edited(&self.model.odes[row]).into_iter().take(300).map(move |rate| (row, rate)));
        // A gain in proportion to another state may be a loss that that state's equation has dropped.
        let gains = left.iter().filter(|term| {
            term.value > 0.0 && !term.is_contact && term.states.len() == 1 && !term.states.contains(&term.row)
        });
        let dropped = gains
            .flat_map(|gain| gain.states.iter().map(|source| (*source, self.model.odes[*source].minus(&gain.formula))));
        all.chain(dropped.take(2)).filter(|(row, rate)| self.improve_with(*row, rate)).take(MOST_MENDINGS).collect()
    }
}
