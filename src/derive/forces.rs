//! Equilibria by way of the forces of infection, as they are found by hand.
//!
//! With each force taken as an unknown, the equations are linear in the states. Their solution, put back into the
//! forces, leaves one equation for each force. No long sum of rates is ever multiplied by another.

use super::solve::{Branch, Solutions, solve};
use super::symbolic::MOST_FORCES;
use super::{Derivation, matrix};
use crate::algebra::{Frac, Obstacle, Outcome, Range, Var};

/// A force whose closed form has more terms stays the root of its equation, though that is linear.
const LONGEST_SUBSTITUTED: usize = 30;

/// The model with a variable for each force.
pub(super) struct Forces {
    /// Each in terms of the states.
    pub(super) values: Vec<Frac>,
    /// Linear in the states.
    rates: Vec<Frac>,
}

/// Non-linear flows that change the states in the same proportions.
struct Reaction {
    /// What each state gains from one unit of it.
    shares: Vec<Frac>,
    rate: Frac,
}

fn no_forces() -> Obstacle {
    Obstacle::because("the equilibria have no closed form")
}

impl Reaction {
    /// How many units of this reaction change the states by these shares, if some number does.
    fn units(&self, shares: &[Frac]) -> Outcome<Option<Frac>> {
        if self.shares.iter().zip(shares).any(|(own, other)| own.is_zero() != other.is_zero()) {
            return Ok(None);
        }
        let pairs = self.shares.iter().zip(shares).filter(|(own, _)| !own.is_zero());
        let ratios = pairs.map(|(own, other)| other.div(own)).collect::<Outcome<Vec<_>>>()?;
        let alike = ratios.windows(2).try_fold(true, |so_far, pair| Ok(so_far && pair[0].equals(&pair[1])?))?;
        Ok(ratios.into_iter().next().filter(|_| alike))
    }
}

impl Derivation<'_> {
    /// The linear part of each rate, and the reactions that make up the rest.
    fn reactions(&self) -> Outcome<(Vec<Frac>, Vec<Reaction>)> {
        let (symbolic, count) = (&self.symbolic, self.model.states.len());
        let (mut linear, mut flows) = (vec![symbolic.constant(0); count], Vec::<Reaction>::new());
        for state in (0..count).filter(|state| !self.counters.contains(state)) {
            for flow in self.model.flows(&self.model.odes[state]) {
                let (coefficient, rate) = (symbolic.lower(&flow.coefficient)?, symbolic.lower(&flow.carrier)?);
                if flow.carrier.items.is_empty() {
                    linear[state] = linear[state].add(&coefficient.mul(&rate)?)?;
                    continue;
                }
                let index = flows.iter().position(|known| known.rate.same(&rate)).unwrap_or(flows.len());
                flows.extend((index == flows.len()).then(|| Reaction { shares: vec![rate.like(0); count], rate }));
                flows[index].shares[state] = flows[index].shares[state].add(&coefficient)?;
            }
        }
        let mut reactions: Vec<Reaction> = Vec::new();
        for Reaction { shares, rate } in flows {
            let Some(first) = shares.iter().find(|share| !share.is_zero()) else { continue };
            let is_like = |known: &Reaction| self.actor(&known.rate, &known.shares) == self.actor(&rate, &shares);
            let alike = |(index, known): (usize, &Reaction)| {
                Some((index, known.units(&shares).ok()?.filter(|_| is_like(known))?))
            };
            match reactions.iter().enumerate().find_map(alike) {
                Some((index, units)) => reactions[index].rate = reactions[index].rate.add(&units.mul(&rate)?)?,
                None => {
                    let unit = first.scaled(self.symbolic.evident(first).1);
                    let shares = shares.iter().map(|share| share.div(&unit)).collect::<Outcome<_>>()?;
                    reactions.push(Reaction { shares, rate: rate.mul(&unit)? });
                }
            }
        }
        Ok((linear, reactions))
    }

    /// The state that a reaction acts on: a factor of its rate, uninfected and changed by it if there is such a one.
    fn actor(&self, rate: &Frac, shares: &[Frac]) -> Option<usize> {
        let factors = rate.powers().iter().filter(|(var, power)| *power > 0 && self.model.states.contains(var));
        let states = factors.map(|(var, _)| var - self.model.states.start);
        states.min_by_key(|state| (shares[*state].is_zero(), self.model.infected.contains(state)))
    }

    /// The multiple of a function of the states that serves as a force: one of the paper's definitions if one fits,
    /// and otherwise the function without its factors of doubtful sign. It has to be non-negative.
    fn as_force(&self, per_head: &Frac) -> Outcome<Frac> {
        let mut force = per_head.factored()?;
        for (part, power) in force.parts() {
            if !self.depends_on_states(&part) && self.symbolic.evident(&part).0 != Range::Positive {
                force = force.div(&part.pow(power.into())?)?;
            }
        }
        let force = force.scaled(self.domain.weak_sign(&force).ok_or_else(no_forces)?);
        let defined = |(name, _): &(String, _)| {
            let value = self.symbolic.lower(&crate::syntax::Expr::name(name)).ok()?;
            let ratio = value.div(&force).ok().filter(|ratio| !self.depends_on_states(ratio))?;
            (self.domain.sign(&ratio) == Some(1)).then_some(value)
        };
        Ok(self
            .model
            .defines
            .iter()
            .filter(|(name, _)| self.model.is_aggregate(name))
            .find_map(defined)
            .unwrap_or(force))
    }

    pub(super) fn depends_on_states(&self, value: &Frac) -> bool {
        self.symbolic.uses(value).range(self.model.states.clone()).next().is_some()
    }

    pub(super) fn forces(&self) -> Outcome<&Forces> {
        self.cached(&self.forces, || {
            let ((mut rates, reactions), mut values) = (self.reactions()?, Vec::<Frac>::new());
            for Reaction { shares, rate } in reactions {
                let actor = self.state(self.actor(&rate, &shares).ok_or_else(no_forces)?);
                let per_head = rate.div(&actor)?.factored()?;
                let is_multiple = |force: &Frac| per_head.div(force).is_ok_and(|ratio| !self.depends_on_states(&ratio));
                let index = values.iter().position(is_multiple).unwrap_or(values.len());
                if index == MOST_FORCES {
                    return Err(no_forces());
                } else if index == values.len() {
                    values.push(self.as_force(&per_head)?.factored()?);
                }
                let unknown = self.symbolic.variable(self.symbolic.first_force() + index);
                let flow = per_head.div(&values[index])?.mul(&unknown)?.mul(&actor)?;
                for (rate, share) in rates.iter_mut().zip(&shares) {
                    *rate = rate.add(&share.mul(&flow)?)?;
                }
            }
            Ok(Forces { values, rates })
        })
    }

    /// The force that a variable stands for, in terms of the states.
    pub fn force(&self, var: Var) -> Option<&Frac> {
        let index = var.checked_sub(self.symbolic.first_force()).filter(|index| *index < MOST_FORCES)?;
        self.forces().ok()?.values.get(index)
    }

    /// Each state at rest under given forces, and the functions of the parameters that were taken to be non-zero.
    /// Where the determinant of the linear system vanishes there is no solution, as long as some state has a pole there.
    fn states_under(&self, forces: &Forces) -> Outcome<(Vec<Frac>, Vec<Frac>)> {
        let (symbolic, count) = (&self.symbolic, self.model.states.len());
        let unknowns = Vec::from_iter((0..count).filter(|state| !self.counters.contains(state)));
        let kept = self.restricted()?.0.into_iter().map(|state| forces.rates[state].clone());
        let equations: Vec<Frac> = kept.chain(self.conserved()?).collect();
        let system = self.gradients(&equations, &unknowns)?;
        if equations.len() != unknowns.len() || system.iter().flatten().any(|entry| self.depends_on_states(entry)) {
            return Err(no_forces());
        }
        let origin: Vec<(Var, Frac)> = self.model.states.clone().map(|var| (var, symbolic.constant(0))).collect();
        let inflow = |equation: &Frac| Ok(vec![symbolic.substitute_all(equation, &origin)?.neg()]);
        let (solution, pivots) =
            matrix::solve_with_pivots(&system, &equations.iter().map(inflow).collect::<Outcome<_>>()?)?;
        let mut states = vec![symbolic.constant(0); count];
        unknowns.iter().zip(solution.concat()).for_each(|(state, value)| states[*state] = value);
        let (mut generic, has_force) =
            (Vec::new(), |part: &Frac| part.vars().iter().any(|var| self.force(*var).is_some()));
        for (part, power) in Frac::product(&symbolic.ring, &pivots)?.factored()?.parts() {
            let is_pole =
                || states.iter().any(|value| value.denominator().parts().iter().any(|(other, _)| other.same(&part)));
            match symbolic.evident(&part).0 {
                _ if power < 0 => {}
                Range::Positive => {}
                _ if !has_force(&part) => generic.push(part),
                _ if is_pole() => {}
                _ => return Err(no_forces()),
            }
        }
        Ok((states, generic))
    }

    pub(super) fn solve_by_forces(&self) -> Outcome<Solutions> {
        let (symbolic, forces) = (&self.symbolic, self.forces()?);
        let (states, generic) = self.states_under(forces)?;
        let unknowns = symbolic.first_force()..symbolic.first_force() + forces.values.len();
        let bindings: Vec<(Var, Frac)> = self.model.states.clone().zip(states.iter().cloned()).collect();
        let gap = |(var, force): (Var, &Frac)| symbolic.substitute_all(force, &bindings)?.sub(&symbolic.variable(var));
        let equations = unknowns.clone().zip(&forces.values).map(gap).collect::<Outcome<Vec<_>>>()?;
        let mut solutions = solve(symbolic, &equations, unknowns.clone())?;
        solutions.generic.extend(generic);
        let mut branches = Vec::new();
        for Branch { coordinates, mut root } in solutions.branches {
            let (own, mut known): (Vec<_>, Vec<_>) =
                unknowns.clone().zip(coordinates).partition(|(var, value)| value.same(&symbolic.variable(*var)));
            if own.len() > usize::from(root.is_some()) {
                return Err(no_forces());
            } else if let ([(var, value)], None, true) =
                (&known[..], &root, known.iter().all(|(_, value)| value.size() > LONGEST_SUBSTITUTED))
            {
                root = Some((*var, symbolic.variable(*var).sub(value)?.numerator()));
                known.clear();
            }
            match states.iter().map(|state| symbolic.substitute_all(state, &known)).collect() {
                Err(Obstacle::DivisionByZero) => {}
                coordinates => branches.push(Branch { coordinates: coordinates?, root }),
            }
        }
        Ok(Solutions { branches, generic: solutions.generic })
    }
}
