//! Guesses the infected states from the shape of the equations.

use crate::algebra::Num;
use crate::numeric::{Dynamics, Tape};
use crate::paper::Draft;
use crate::paper::Model;
use crate::syntax::Expr;

struct Probe<'m> {
    model: &'m Model,
    dynamics: Dynamics<'m>,
}

impl Probe<'_> {
    /// Arbitrary parameters below 1, with only the present states above zero.
    fn values(&self, present: &[bool]) -> Vec<Num> {
        let absent = |var: usize| self.model.states.contains(&var) && !present[var - self.model.states.start];
        let value =
            |var: usize| Num::Float(if absent(var) { 0.0 } else { 0.1 + 0.3 * ((var + 2) as f64).ln().fract() });
        (0..self.model.variables.len()).map(value).collect()
    }

    /// The states that come to be present when these are.
    fn spread(&self, mut present: Vec<bool>) -> Vec<bool> {
        loop {
            let rates = self.dynamics.rates.evaluate(&self.values(&present));
            let next: Vec<bool> =
                present.iter().zip(&rates).map(|(present, rate)| *present || rate.is_positive()).collect();
            if next == present {
                return present;
            }
            present = next;
        }
    }

    /// The absent states that infect a present one, and those that lead to them.
    fn infected(&self, present: &[bool]) -> Vec<usize> {
        let (model, jacobian) = (self.model, self.dynamics.jacobian(&self.values(present)));
        let absent: Vec<usize> = (0..present.len()).filter(|state| !present[*state]).collect();
        let gains = absent.iter().flat_map(|state| model.flows(&model.odes[*state])).filter(|flow| !flow.outward);
        let involved = |carrier: &_| {
            Vec::from_iter(model.uses(carrier).range(model.states.clone()).map(|var| var - model.states.start))
        };
        let contacts: Vec<usize> = gains
            .map(|flow| involved(&flow.carrier))
            .filter(|states| states.iter().any(|state| present[*state]))
            .flatten()
            .collect();
        // Flow by flow, as recovery may bring back more than infection takes.
        let flows = (0..present.len()).filter(|row| present[*row]).flat_map(|row| model.flows(&model.odes[row]));
        let losses: Vec<Expr> = flows.filter(|flow| flow.outward).map(|flow| flow.carrier).collect();
        let losses = Tape::new(model, &losses);
        let before = losses.evaluate(&self.values(present));
        let depletes = |state: &usize| {
            let seeded: Vec<bool> = (0..present.len()).map(|other| present[other] || other == *state).collect();
            let after = losses.evaluate(&self.values(&seeded));
            before.iter().zip(&after).any(|(before, after)| before.is_zero() && after.is_positive())
                || (0..present.len()).any(|row| present[row] && jacobian[row][*state].is_negative())
        };
        let matters = |state: &usize| {
            depletes(state) || absent.iter().any(|row| row != state && jacobian[*row][*state].is_positive())
        };
        let mut infected: Vec<usize> =
            absent.iter().copied().filter(|state| contacts.contains(state) && matters(state)).collect();
        if infected.iter().any(depletes) {
            infected.retain(depletes);
        }
        while let Some(feeder) = absent
            .iter()
            .find(|state| !infected.contains(state) && infected.iter().any(|row| jacobian[*row][**state].is_positive()))
        {
            infected.push(*feeder);
        }
        infected.sort_unstable();
        infected
    }
}

/// Those who are recruited, or who are only lost by contact, are uninfected, and so is whatever they become on their own.
fn by_structure(model: &Model) -> Vec<usize> {
    let probe = Probe { model, dynamics: Dynamics::new(model) };
    let mut present = probe.spread(vec![false; model.states.len()]);
    for (state, ode) in model.odes.iter().enumerate() {
        let contacts: Vec<_> = model
            .flows(ode)
            .into_iter()
            .filter(|flow| model.uses(&flow.carrier).range(model.states.clone()).count() > 1)
            .collect();
        if !present[state] && !contacts.is_empty() && contacts.iter().all(|flow| flow.outward) {
            let mut seeded = present.clone();
            seeded[state] = true;
            let seeded = probe.spread(seeded);
            if !probe.infected(&seeded).is_empty() {
                present = seeded;
            }
        }
    }
    probe.infected(&present)
}

fn sounds_infected(name: &str) -> bool {
    let stem = name.split('_').next().unwrap_or(name).trim_end_matches(|c: char| c.is_ascii_digit());
    ["I", "E", "i", "e", "Ih", "Iv", "Eh", "Ev"].contains(&stem)
        || ["infect", "exposed", "latent"].iter().any(|word| name.to_lowercase().starts_with(word))
}

impl Draft {
    /// Says whether the guess is safe: the equations single the states out, and no name speaks against them.
    pub(crate) fn guess_infected(&mut self, model: &Model) -> bool {
        let found: Vec<String> = by_structure(model).into_iter().map(|state| self.states[state].clone()).collect();
        let named: Vec<String> = self.states.iter().filter(|name| sounds_infected(name)).cloned().collect();
        let (safe, basis) = (
            !found.is_empty() && named.iter().all(|name| found.contains(name)),
            if found.is_empty() { "names" } else { "place in the equations" },
        );
        self.infected = if found.is_empty() { named } else { found };
        self.guesses.push(match self.infected.is_empty() {
            true => {
                "no state was recognised as infected; list them under `infected` to get R0 and the equilibria".into()
            }
            false => format!("the infected states are {}, by their {basis}", self.infected.join(", ")),
        });
        safe
    }

    /// Adds the states that only infection fills, if they are just enough for a larger `v`, which holds all their rates.
    pub(super) fn widen_infected(&mut self, model: &Model, v: &Expr) {
        let probe = Probe { model, dynamics: Dynamics::new(model) };
        let (recruited, rates) = (probe.spread(vec![false; model.states.len()]), model.uses(v));
        let covered = |state: &usize| {
            model.uses(&model.odes[*state]).range(model.parameters.clone()).all(|var| rates.contains(var))
        };
        let mut extra: Vec<usize> =
            model.uninfected().into_iter().filter(|state| !recruited[*state]).filter(covered).collect();
        if model.infected.len() + extra.len() > v.rows().len() {
            extra.retain(|state| !self.states[*state].starts_with(['R', 'r']));
        }
        if !extra.is_empty() && !model.infected.is_empty() && model.infected.len() + extra.len() == v.rows().len() {
            let names = |states: &mut dyn Iterator<Item = usize>| {
                Vec::from_iter(states.map(|state| self.states[state].clone()))
            };
            self.guesses.push(format!(
                "the document's V counts {} as infected too",
                names(&mut extra.iter().copied()).join(", ")
            ));
            self.infected = names(
                &mut (0..self.states.len()).filter(|state| extra.contains(state) || model.infected.contains(state)),
            );
        }
    }
}
