//! Who flows where: the arrows of the model's diagram, read from its equations.

use super::Derivation;
use crate::algebra::{Frac, Outcome};
use crate::syntax::{Expr, Head, Op};
use petgraph::unionfind::UnionFind;

/// A flow between two states, or between one and the outside.
pub struct Transfer {
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub coefficient: Frac,
    pub carrier: Expr,
}

/// States, each with the coefficient of its gain or loss.
type Shares = Vec<(usize, Frac)>;

fn is_sum_of_positive_terms(value: &Frac) -> Outcome<bool> {
    Ok(value.expanded()?.has_positive_coefficients())
}

impl Derivation<'_> {
    /// A gain counts as a transfer if the one state that loses by the same function of the states loses at least as much.
    pub fn transfers(&self) -> Outcome<&Vec<Transfer>> {
        self.cached(&self.transfers, || {
            let mut by_carrier: Vec<(Expr, Shares, Shares)> = Vec::new();
            for (state, flow) in self
                .model
                .odes
                .iter()
                .enumerate()
                .flat_map(|(state, ode)| self.model.flows(ode).into_iter().map(move |f| (state, f)))
            {
                let coefficient = self.symbolic.lower(&flow.coefficient)?;
                let index = by_carrier.iter().position(|(known, ..)| *known == flow.carrier).unwrap_or_else(|| {
                    by_carrier.push((flow.carrier.clone(), Vec::new(), Vec::new()));
                    by_carrier.len() - 1
                });
                let (gain, loss) = match self.domain.weak_sign(&coefficient) {
                    Some(1) => (coefficient.clone(), coefficient.like(0)),
                    Some(_) => (coefficient.like(0), coefficient.neg()),
                    None => {
                        let added = flow.coefficient.terms().into_iter().filter(|term| term.op == Op::With);
                        let gain = self.symbolic.lower(&Expr::chain(Head::Sum, added.collect()))?;
                        (gain.clone(), gain.sub(&coefficient)?)
                    }
                };
                by_carrier[index].1.extend((!loss.is_zero()).then_some((state, loss)));
                by_carrier[index].2.extend((!gain.is_zero()).then_some((state, gain)));
            }
            let mut transfers = Vec::new();
            for (carrier, mut losses, gains) in by_carrier {
                let mut add = |from, to, coefficient| {
                    transfers.push(Transfer { from, to, coefficient, carrier: carrier.clone() })
                };
                let total = Frac::sum(&self.symbolic.ring, gains.iter().map(|(_, gain)| gain))?;
                let covered = matches!(&losses[..], [(_, loss)] if is_sum_of_positive_terms(&loss.sub(&total)?)?);
                for (to, gain) in gains {
                    let covers = |loss: &Frac| {
                        covered || loss.sub(&gain).and_then(|rest| is_sum_of_positive_terms(&rest)) == Ok(true)
                    };
                    let source = losses.iter_mut().find(|(from, loss)| *from != to && covers(loss));
                    let from =
                        source.map(|(from, loss)| loss.sub(&gain).map(|rest| (*loss = rest, *from).1)).transpose()?;
                    add(from, Some(to), gain);
                }
                losses
                    .into_iter()
                    .filter(|(_, loss)| !loss.is_zero())
                    .for_each(|(from, loss)| add(Some(from), None, loss));
            }
            Ok(transfers)
        })
    }

    /// The sets of states that transfers connect, such as hosts and vectors.
    pub fn populations(&self) -> Outcome<Vec<Vec<usize>>> {
        let count = self.model.states.len();
        let mut sets = UnionFind::new(count);
        for (from, to) in self.transfers()?.iter().filter_map(|transfer| transfer.from.zip(transfer.to)) {
            sets.union(from, to);
        }
        let members = |leader: usize| (0..count).filter(|state| sets.find(*state) == leader).collect::<Vec<_>>();
        Ok((0..count).map(members).filter(|members| !members.is_empty()).collect())
    }

    /// What leaves each state, enters no other, and is not one of the declared deaths.
    pub fn leaks(&self, deaths: &[usize]) -> Outcome<Vec<(usize, Frac)>> {
        let none: Vec<_> = deaths.iter().map(|var| (*var, self.symbolic.constant(0))).collect();
        let mut leaks = Vec::new();
        for transfer in self.transfers()?.iter().filter(|transfer| transfer.to.is_none()) {
            let flow = transfer.coefficient.mul(&self.symbolic.lower(&transfer.carrier)?)?;
            let rest = self.symbolic.substitute_all(&flow, &none).ok().filter(|rest| !rest.is_zero());
            leaks.extend(transfer.from.zip(rest));
        }
        Ok(leaks)
    }
}
