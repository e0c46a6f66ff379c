//! Closed populations: the totals that stay constant, and the disease-free state that is meant.

use crate::import::definitions::{is_basic_reproduction_name, summands};
use crate::import::probe::{Flow, arbitrary};
use crate::import::statement::{Manuscript, Statement, StatementId};
use crate::paper::{At, Draft, Model};
use crate::syntax::{Expr, Head, Item, Op};

pub fn sum_of<'n>(names: impl IntoIterator<Item = &'n str>) -> Expr {
    Expr::chain(Head::Sum, names.into_iter().map(|name| Item::new(Op::With, Expr::name(name))).collect())
}

/// Whether the name is the usual one for the size of a population.
pub fn is_population(name: &str) -> bool {
    name.split('_').next() == Some("N")
}

/// The rates at a few points in general position.
struct Rates<'m> {
    model: &'m Model,
    flow: Flow,
}

impl Rates<'_> {
    fn point(&self, seed: u64) -> [Vec<f64>; 2] {
        [self.model.parameter_names(), self.model.state_names()]
            .map(|names| names.iter().map(|name| 0.1 + arbitrary(name, seed)).collect())
    }

    /// Whether the sum of these states is constant wherever it has this size.
    fn keep(&self, members: &[&str], size: &Expr) -> bool {
        let Some(members) = members.iter().map(|name| self.model.state(name)).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let [mut parameters, mut states] = self.point(1);
        let sum: f64 = members.iter().map(|state| states[*state]).sum();
        match size.as_name().and_then(|name| self.model.variable(name)).and_then(|var| parameters.get_mut(var)) {
            Some(size) => *size = sum,
            None if size.is_number("1") => members.iter().for_each(|state| states[*state] /= sum),
            None => {}
        }
        let rates = self.flow.rates(&parameters, &states);
        members.iter().map(|state| rates[*state]).sum::<f64>().abs() < 1e-12
    }

    /// The smallest sets of states whose rates cancel everywhere.
    fn closed_groups(&self) -> Vec<Vec<usize>> {
        let size = self.model.states.len();
        let rates = |seed: usize| {
            let [parameters, states] = self.point(seed as u64);
            self.flow.rates(&parameters, &states)
        };
        let samples = nalgebra::DMatrix::from_row_iterator(size + 2, size, (0..size + 2).flat_map(rates));
        let (mut independent, mut groups) = (Vec::new(), Vec::<Vec<usize>>::new());
        for state in 0..size {
            // A state closes a group if its rate is minus the sum of some earlier ones.
            let (earlier, own) = (samples.select_columns(&independent), samples.column(state));
            let weights = (!independent.is_empty()).then(|| {
                let qr = earlier.clone().qr();
                qr.r().solve_upper_triangular(&(qr.q().transpose() * own))
            });
            let Some(weights) = weights.flatten().filter(|weights| (&earlier * weights - own).norm() < 1e-9) else {
                independent.push(state);
                continue;
            };
            let members = independent.iter().zip(&weights).filter(|(_, weight)| weight.abs() > 1e-6);
            let group: Vec<usize> = members.clone().map(|(member, _)| *member).chain([state]).collect();
            let is_plain = group.len() > 1 && members.into_iter().all(|(_, weight)| (weight + 1.0).abs() < 1e-6);
            if is_plain && !groups.iter().flatten().any(|member| group.contains(member)) {
                groups.push(group);
            }
        }
        groups
    }
}

fn add_total(draft: &mut Draft, total: Expr, size: &Expr) {
    if draft.conserved.iter().all(|known| known.child(0).names().is_disjoint(&total.names())) {
        if let Some(name) = size.as_name().filter(|name| !draft.parameters.iter().any(|known| known == name)) {
            draft.defines.retain(|(defined, _)| defined != name);
            draft.parameters.push(name.to_owned());
        }
        draft.conserved.push(total.compared(Op::Equal, size));
    }
}

/// The size of a closed population that the document does not state: what its R₀ or its equations call it, or else 1.
fn unstated_size(manuscript: &Manuscript, draft: &Draft) -> Expr {
    let is_taken = |name: &str| {
        draft.states.iter().chain(draft.defines.iter().map(|(name, _)| name)).any(|own| own == name)
            || draft.conserved.iter().any(|total| total.names().contains(name))
    };
    let is_telling = |statement: &&Statement| {
        statement.name().is_some_and(is_basic_reproduction_name)
            || statement
                .sides
                .last()
                .and_then(|side| side.expr())
                .is_some_and(|last| last.head == Head::List && last.items.len() == draft.states.len())
    };
    let sides = manuscript.statements.iter().filter(is_telling).flat_map(|statement| &statement.sides);
    let printed = sides.filter_map(|side| side.expr()).flat_map(Expr::names).filter(|name| ["N", "N_0"].contains(name));
    let mut names = draft.parameters.iter().map(String::as_str).filter(|name| is_population(name)).chain(printed);
    names.find(|name| !is_taken(name)).map_or_else(|| Expr::number(1), Expr::name)
}

/// Enters each total that stays constant. Gives the statements that state one.
pub fn conserve(manuscript: &Manuscript, draft: &mut Draft, model: &Model) -> Vec<StatementId> {
    let Some(rates) = Flow::new(model).map(|flow| Rates { model, flow }) else { return Vec::new() };
    let mut stating = Vec::new();
    for (id, statement) in manuscript.statements.iter().enumerate() {
        let sides = || statement.equal_sides().iter().filter_map(|side| side.expr());
        let Some((total, members)) = sides().find_map(|side| Some((side, summands(side)?))) else { continue };
        let is_size = |side: &&Expr| side.as_name().is_some_and(|name| model.state(name).is_none());
        let is_used = |side: &&Expr| model.odes.iter().any(|rate| model.any_within(rate, &|node| node == *side));
        let size = (sides().filter(is_size).find(is_used))
            .or_else(|| sides().find(|side| side.is_number("1")))
            .or_else(|| sides().find(is_size));
        if let Some(size) = size.filter(|size| rates.keep(&members, size)) {
            add_total(draft, total.clone(), size);
            stating.push(id);
        }
    }
    let groups = rates.closed_groups();
    for group in groups.iter().filter(|_| groups.len() == 1) {
        let size = unstated_size(manuscript, draft);
        add_total(draft, sum_of(group.iter().map(|state| model.state_names()[*state].as_str())), &size);
    }
    stating
}

/// Where some uninfected states stand still without infection, the disease-free states form a family. The one in which
/// everyone is susceptible is meant.
pub fn choose_disease_free(manuscript: &Manuscript, draft: &mut Draft, model: &Model) {
    let Some(rates) = Flow::new(model).filter(|_| !model.infected.is_empty()).map(|flow| Rates { model, flow }) else {
        return;
    };
    let [parameters, mut states] = rates.point(2);
    let infecting = rates.flow.jacobian(&parameters, &states);
    model.infected.iter().for_each(|state| states[*state] = 0.0);
    let (healthy, jacobian) = (rates.flow.rates(&parameters, &states), rates.flow.jacobian(&parameters, &states));
    let is_depleted = |state: usize| {
        let mut alone = vec![0.0; states.len()];
        alone[state] = 1.0;
        let pressure = rates.flow.jacobian(&parameters, &alone);
        // Recovery may flow back faster than infection draws, but only infection grows with the state.
        alone[state] = 2.0;
        let doubled = rates.flow.jacobian(&parameters, &alone);
        let draws =
            |at: (usize, usize)| pressure[at] < 0.0 && infecting[at] != 0.0 || doubled[at] < pressure[at] - 1e-9;
        model.infected.iter().any(|infected| draws((state, *infected)))
            || model
                .infected
                .iter()
                .all(|infected| !pressure[(state, *infected)].is_finite() && jacobian[(state, *infected)] < 0.0)
    };
    let (mut coordinates, mut filled) = (Vec::new(), Vec::new());
    for state in model.uninfected().into_iter().filter(|state| healthy[*state] == 0.0) {
        let name = &model.state_names()[state];
        let total = draft.conserved.iter().position(|total| total.child(0).names().contains(name.as_str()));
        let value = match total {
            Some(total) if is_depleted(state) && !filled.contains(&total) => {
                filled.push(total);
                continue;
            }
            None if is_depleted(state) => unstated_size(manuscript, draft),
            _ => Expr::number(0),
        };
        draft.parameters.extend(
            value
                .as_name()
                .filter(|size| !model.declares(size) && !draft.parameters.iter().any(|own| own == size))
                .map(str::to_owned),
        );
        coordinates.push((name.clone(), value));
    }
    if !coordinates.is_empty() {
        draft.points.push((At::DiseaseFree.name().into(), coordinates));
        draft.guesses.push("of the disease-free states, the one with everyone susceptible is meant".into());
    }
}
