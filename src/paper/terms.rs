//! Splits a right-hand side into flows, and picks out the new infections.

use super::{Meaning, Model};
use crate::limits;
use crate::syntax::{Expr, Head, Item, Op, names};
use std::collections::BTreeSet;

/// Nodes visited in multiplying one equation out, after which a formula is left whole.
const EFFORT: usize = 20_000;

/// All the terms of one equation that share a function of the states.
pub struct Flow {
    /// Free of states.
    pub coefficient: Expr,
    pub carrier: Expr,
    /// Every term is written with a minus sign.
    pub outward: bool,
}

impl Flow {
    /// The carrier without what it is divided by.
    pub fn multipliers(&self) -> Expr {
        Expr::chain(Head::Product, self.carrier.factors().into_iter().filter(|factor| factor.op != Op::Over).collect())
    }
}

#[derive(Clone)]
struct Term {
    negative: bool,
    factors: Vec<Item>,
}

struct Gain {
    term: Expr,
    /// It is not linear in the states, or is part of a term that is not.
    curved: bool,
}

impl Model {
    fn multiplied_out(&self, expr: &Expr, depth: usize, effort: &mut usize) -> Vec<Term> {
        let whole = |op: Op, expr: &Expr| vec![Term { negative: false, factors: vec![Item::new(op, expr.clone())] }];
        *effort = effort.saturating_sub(1);
        if *effort == 0 || depth > limits::NESTING {
            return whole(Op::With, expr);
        }
        match &expr.head {
            Head::Sum | Head::Group | Head::Neg => {
                let mut terms = Vec::new();
                for item in &expr.items {
                    let flip = item.op == Op::Minus || expr.head == Head::Neg;
                    let own = self.multiplied_out(&item.expr, depth + 1, effort);
                    terms.extend(own.into_iter().map(|term| Term { negative: term.negative != flip, ..term }));
                }
                terms
            }
            Head::Product => {
                expr.items.iter().fold(vec![Term { negative: false, factors: Vec::new() }], |terms, item| {
                    let mut own = match item.op {
                        Op::Over => whole(Op::Over, &item.expr),
                        _ => self.multiplied_out(&item.expr, depth + 1, effort),
                    };
                    if terms.len() * own.len() > *effort {
                        own = whole(item.op, &item.expr);
                    }
                    *effort = effort.saturating_sub(terms.len() * own.len());
                    let times = |a: &Term, b: &Term| Term {
                        negative: a.negative != b.negative,
                        factors: [&a.factors[..], &b.factors].concat(),
                    };
                    terms.iter().flat_map(|a| own.iter().map(move |b| times(a, b))).collect()
                })
            }
            Head::Name(name)
                if let Some(Meaning::Define(index)) = self.meaning(name)
                    && self.uses_states(expr) =>
            {
                self.multiplied_out(&self.defines[index].1, depth + 1, effort)
            }
            _ => whole(Op::With, expr),
        }
    }

    /// A formula as a sum of flows.
    pub fn flows(&self, expr: &Expr) -> Vec<Flow> {
        let mut groups: Vec<(Expr, Vec<Item>)> = Vec::new();
        for term in self.multiplied_out(expr, 0, &mut EFFORT.clone()) {
            let (mut carrier, constant): (Vec<Item>, Vec<Item>) =
                term.factors.into_iter().partition(|factor| self.uses_states(&factor.expr));
            carrier.sort_by_cached_key(|item| {
                (item.op == Op::Over, item.expr.as_name().and_then(|n| self.variable(n)), item.expr.ascii())
            });
            let carrier = Expr::chain(Head::Product, carrier);
            let item =
                Item::new(if term.negative { Op::Minus } else { Op::With }, Expr::chain(Head::Product, constant));
            match groups.iter_mut().find(|(known, _)| *known == carrier) {
                Some((_, items)) => items.push(item),
                None => groups.push((carrier, vec![item])),
            }
        }
        let flow = |(carrier, items): (Expr, Vec<Item>)| Flow {
            outward: items.iter().all(|item| item.op == Op::Minus),
            coefficient: Expr::chain(Head::Sum, items),
            carrier,
        };
        groups.into_iter().map(flow).collect()
    }

    /// The uninfected states that only accumulate, such as cumulative deaths: they lose nothing, and no other equation
    /// or conserved total depends on them. Equilibria and stability set them aside.
    pub fn counters(&self) -> Vec<usize> {
        let used: Vec<_> = self.odes.iter().map(|ode| self.uses(ode)).collect();
        let mut counters: Vec<usize> = Vec::new();
        let is_counter = |state: usize, counters: &[usize]| {
            let var = self.states.start + state;
            (0..used.len()).all(|other| counters.contains(&other) || !used[other].contains(&var))
                && self.conserved.iter().all(|total| !self.uses(total).contains(&var))
                && self.flows(&self.odes[state]).iter().all(|flow| !flow.outward)
        };
        let uninfected = self.uninfected();
        while let Some(next) =
            uninfected.iter().find(|state| !counters.contains(state) && is_counter(**state, &counters))
        {
            counters.push(*next);
        }
        counters.sort_unstable();
        if counters.len() == self.states.len() { Vec::new() } else { counters }
    }

    /// The uninfected states that lose members through contact with an infected one.
    pub fn susceptible(&self) -> Vec<usize> {
        let is_contact = |flow: &Flow| {
            let used = self.uses(&flow.multipliers());
            !flow.carrier.items.is_empty()
                && self.infected.iter().any(|state| used.contains(&(self.states.start + state)))
        };
        let loses = |flow: &Flow| flow.coefficient.terms().iter().any(|term| term.op == Op::Minus);
        let is_susceptible =
            |state: &usize| self.flows(&self.odes[*state]).iter().any(|flow| loses(flow) && is_contact(flow));
        self.uninfected().into_iter().filter(is_susceptible).collect()
    }

    /// The uninfected states that gain from an infected one, directly or through each other.
    pub fn downstream_of_infection(&self) -> Vec<usize> {
        let sources = |state: usize| -> BTreeSet<usize> {
            let gains = self.flows(&self.odes[state]).into_iter().filter(|flow| !flow.outward);
            gains
                .flat_map(|flow| self.uses(&flow.multipliers()))
                .filter_map(|var| var.checked_sub(self.states.start))
                .collect()
        };
        let mut open: Vec<(usize, BTreeSet<usize>)> =
            self.uninfected().into_iter().map(|state| (state, sources(state))).collect();
        let mut reached = self.infected.clone();
        while let Some(next) = open.iter().position(|(_, sources)| reached.iter().any(|state| sources.contains(state)))
        {
            reached.push(open.remove(next).0);
        }
        reached.split_off(self.infected.len())
    }

    /// Says that these counters are set aside, if there are any.
    pub fn counters_set_aside(&self, counters: &[usize]) -> Option<String> {
        let names: Vec<String> = counters.iter().map(|state| names::unicode(&self.state_names()[*state])).collect();
        match &names[..] {
            [] => None,
            [only] => Some(format!("the state {only} only accumulates, and is set aside")),
            _ => Some(format!("the states {} only accumulate, and are set aside", names.join(", "))),
        }
    }

    /// The terms that add to a state, and whether each comes from a non-linear one. A non-linear term is kept as it
    /// is written, unless the losses are inside it, as in `(β(N − I) − γ)I`.
    fn gains(&self, ode: &Expr) -> Vec<Gain> {
        let is_loss = |term: &Item| term.op == Op::Minus || self.flows(&term.expr).iter().all(|flow| flow.outward);
        let (losses, written): (Vec<Item>, Vec<Item>) = ode.terms().into_iter().partition(is_loss);
        let is_curved = |expr: &Expr| self.flows(expr).iter().any(|flow| !flow.carrier.items.is_empty());
        let decays = losses.iter().any(|loss| self.flows(&loss.expr).iter().any(|flow| flow.carrier.items.is_empty()));
        let mut gains = Vec::new();
        for Item { expr, .. } in written {
            let curved = is_curved(&expr);
            if decays {
                gains.push(Gain { term: expr, curved });
            } else {
                let terms =
                    self.multiplied_out(&expr, 0, &mut EFFORT.clone()).into_iter().filter(|term| !term.negative);
                gains.extend(terms.map(|term| Gain { term: Expr::chain(Head::Product, term.factors), curved }));
            }
        }
        gains
    }

    /// Whether a gain is what some other infected state loses, as the progression `σE` is.
    fn is_progression(&self, gain: &Expr, state: usize) -> bool {
        let others = self.infected.iter().filter(|other| **other != state);
        let mut losses = others.flat_map(|other| self.multiplied_out(&self.odes[*other], 0, &mut EFFORT.clone()));
        let names =
            |factors: &[Item]| factors.iter().flat_map(|factor| self.uses(&factor.expr)).collect::<BTreeSet<_>>();
        losses.any(|loss| {
            let lost = names(&loss.factors);
            loss.negative && lost.len() > 1 && lost.is_subset(&self.uses(gain))
        })
    }

    fn as_infections(terms: Vec<Vec<Expr>>) -> Vec<Expr> {
        let total = |terms: Vec<Expr>| terms.into_iter().map(|term| Item::new(Op::With, term)).collect();
        terms.into_iter().map(|terms| Expr::chain(Head::Sum, total(terms))).collect()
    }

    /// For each infected state, all its gains but progression from another. Births of infected and growth in the
    /// environment then count as new infections, and `V` is left with losses and transitions alone.
    pub fn all_gains_as_infections(&self) -> Vec<Expr> {
        let own = |state: &usize| {
            let gains = self.gains(&self.odes[*state]).into_iter();
            gains.filter(|gain| gain.curved || !self.is_progression(&gain.term, *state)).map(|gain| gain.term).collect()
        };
        Self::as_infections(self.infected.iter().map(own).collect())
    }

    /// The inflows of each infected state that involve an uninfected one. A model with none has had its susceptibles
    /// eliminated, as in `βI(N − I)`: there the non-linear gains count, or failing those all gains but progression.
    pub(super) fn default_new_infections(&self) -> Vec<Expr> {
        let odes = || self.infected.iter().map(|state| &self.odes[*state]);
        let uninfected = |var: &usize| self.states.contains(var) && !self.infected.contains(&(var - self.states.start));
        let infects = |flow: &Flow| !flow.outward && self.uses(&flow.carrier).iter().any(uninfected);
        let product = |flow: Flow| flow.coefficient.times(&flow.carrier);
        let mut chosen: Vec<Vec<Expr>> =
            odes().map(|ode| self.flows(ode).into_iter().filter(infects).map(product).collect()).collect();
        if chosen.iter().all(Vec::is_empty) {
            let curved = |ode| self.gains(ode).into_iter().filter(|gain| gain.curved).map(|gain| gain.term).collect();
            chosen = odes().map(curved).collect();
        }
        if chosen.iter().all(Vec::is_empty) { self.all_gains_as_infections() } else { Self::as_infections(chosen) }
    }
}
