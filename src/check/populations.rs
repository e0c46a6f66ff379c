//! What a paper may take the size of a population to be, where its equations leave that open or settle it.
//!
//! `S′ = −βSI`, `I′ = βSI − γI`, `R′ = γI` has R0 = βN/γ in numbers and β/γ in fractions. Each such reading is a
//! restatement of the model, with the total declared.

use super::context::Context;
use super::restatement::{Restatement, sum_of};
use super::scope::Scope;
use crate::algebra::Outcome;
use crate::derive::Derivation;
use crate::paper::{At, Claim, Flow, Kind, Model};
use crate::syntax::{Expr, Op, names};
use std::collections::BTreeSet;

/// Restatements that one claim is tried in.
const MOST_RESTATEMENTS: usize = 12;
const START: &str = "start of the epidemic";

/// The restatements in which a claim is to be tried.
#[derive(Default)]
pub struct Plan {
    pub restatements: Vec<Restatement>,
    /// The claim means nothing in the model as written.
    pub replaces_model: bool,
    /// No fair restatement was left out for their number.
    pub is_complete: bool,
}

/// A sum of states whose size is open.
enum Population {
    /// The equations keep it constant.
    Closed(Vec<usize>),
    /// A state that may have any value where there is no infection.
    Unset(usize),
}

/// The parameters that may be the size of a population.
struct SizeParameters<'m> {
    /// Those that are called N and divide a non-linear flow.
    certain: Vec<&'m str>,
    /// Other divisors, others called N, and those that only the claim uses.
    possible: Vec<&'m str>,
}

/// Works out the restatements for one claim.
struct Planner<'a, 'm> {
    model: &'m Model,
    derivation: &'a Derivation<'m>,
    claim: &'a Claim,
}

impl Planner<'_, '_> {
    fn formulas(&self) -> impl Iterator<Item = &Expr> {
        self.claim.printed.iter().chain(&self.claim.given).chain(&self.claim.subject)
    }

    fn is_declared(&self, members: &[usize]) -> bool {
        let holds =
            |used: &BTreeSet<usize>| members.iter().any(|state| used.contains(&(self.model.states.start + state)));
        self.model.conserved.iter().any(|total| holds(&self.model.uses(total)))
    }

    /// The paper's name for the sum of these states.
    fn own_name(&self, members: &[usize]) -> Option<&str> {
        let symbolic = &self.derivation.symbolic;
        let total = symbolic.lower(&sum_of(self.model, members)).ok()?;
        let is_total = |name: &&str| {
            self.model.is_aggregate(name) && symbolic.lower(&Expr::name(name)).is_ok_and(|value| value.same(&total))
        };
        self.model.defines.iter().map(|(name, _)| name.as_str()).find(is_total)
    }

    /// The parameters that divide a non-linear flow, as the size of a population does.
    fn divisors(&self) -> BTreeSet<usize> {
        let flows =
            self.model.odes.iter().flat_map(|ode| self.model.flows(ode)).filter(|flow| !flow.carrier.items.is_empty());
        let factors = flows.flat_map(|flow| flow.coefficient.terms()).flat_map(|term| term.expr.factors());
        factors
            .filter(|factor| factor.op == Op::Over)
            .filter_map(|factor| self.model.variable(factor.expr.bare().as_name()?))
            .collect()
    }

    fn size_parameters(&self) -> SizeParameters<'_> {
        let (model, divisors) = (self.model, self.divisors());
        let in_equations: BTreeSet<usize> = model.odes.iter().flat_map(|ode| model.uses(ode)).collect();
        let in_claim: BTreeSet<usize> = self.formulas().flat_map(|formula| model.uses(formula)).collect();
        let is_called_n = |var: &usize| model.variables[*var].starts_with('N');
        let is_certain = |var: &usize| divisors.contains(var) && is_called_n(var);
        let is_possible = |var: &usize| {
            divisors.contains(var) || is_called_n(var) || in_claim.contains(var) && !in_equations.contains(var)
        };
        let (certain, mut possible): (Vec<usize>, Vec<usize>) =
            model.parameters.clone().filter(is_possible).partition(is_certain);
        possible.sort_by_key(|var| (!is_called_n(var), in_equations.contains(var)));
        let names = |vars: Vec<usize>| vars.into_iter().map(|var| model.variables[var].as_str()).collect();
        SizeParameters { certain: names(certain), possible: names(possible) }
    }

    /// Each size that a population may have, the likeliest first.
    fn sizes(&self, population: &Population, count: usize, place: usize) -> Vec<Restatement> {
        let model = self.model;
        let (members, own) = match population {
            Population::Closed(members) => (members.clone(), self.own_name(members)),
            Population::Unset(state) => (vec![*state], None),
        };
        let of_size = |size: Expr| match population {
            Population::Closed(members) => Restatement::conserving(model, members, size),
            Population::Unset(state) => {
                let note = format!("with {}", sum_of(model, &[*state]).compared(Op::Equal, &size).unicode());
                Restatement { pinned: vec![(*state, size)], note, ..Restatement::default() }
            }
        };
        let of_new_size = |name: &str| of_size(Expr::name(name)).with_new_parameter(name, sum_of(model, &members));
        let SizeParameters { certain, possible } = self.size_parameters();
        let is_settled = own.is_none() && certain.len() >= count;
        let mut parameters = if is_settled { certain } else { [certain, possible].concat() };
        let first = &model.state_names()[members[0]];
        let subscript = |name: &str| name.split_once('_').map(|(_, subscript)| subscript.to_lowercase());
        parameters.sort_by_key(|name| subscript(name) != subscript(first));
        let mut sizes: Vec<Restatement> = own.map(of_new_size).into_iter().collect();
        let doubtful = parameters.iter().position(|name| !name.starts_with('N')).unwrap_or(parameters.len());
        let is_printed = !self.claim.printed.is_empty();
        sizes.extend(parameters[..doubtful].iter().map(|name| of_size(Expr::name(name))));
        // With N as it is defined, and not held constant, the Jacobian has more terms.
        let is_of_matrix =
            matches!(self.claim.kind, Kind::Jacobian | Kind::Charpoly | Kind::Eigenvalues | Kind::Coefficients);
        let on_states =
            self.formulas().any(|formula| model.uses(formula).iter().any(|var| !model.parameters.contains(var)));
        if own.map_or(!is_settled && (on_states || !is_printed || self.claim.numeric), |_| is_of_matrix) {
            sizes.push(of_new_size(&self.fresh_size(place, count)));
        }
        let uses_own = own.is_some_and(|own| {
            self.formulas().any(|formula| model.any_within(formula, &|node| node.as_name() == Some(own)))
        });
        sizes.extend((!is_settled && !uses_own).then(|| of_size(Expr::number(1))));
        sizes.extend(parameters[doubtful..].iter().map(|name| of_size(Expr::name(name))));
        sizes
    }

    /// A name that looks like none of the paper's.
    fn fresh_size(&self, place: usize, count: usize) -> String {
        let known = self.model.variables.iter().chain(self.model.defines.iter().map(|(name, _)| name));
        let taken: BTreeSet<String> = known.map(|name| names::unicode(name)).collect();
        let plain = ["N", "N_total"].into_iter().map(str::to_owned).filter(|_| count == 1);
        let mut free = plain
            .chain((1..).map(|number| format!("N_{number}")))
            .filter(|name| !taken.contains(&names::unicode(name)));
        free.nth(place).unwrap_or_default()
    }

    fn closed(&self) -> Outcome<Vec<Population>> {
        let closed = self.derivation.closed_populations()?.iter().filter(|members| !self.is_declared(members));
        Ok(closed.map(|members| Population::Closed(members.clone())).collect())
    }

    /// The states outside the closed populations that are free at the all-susceptible state.
    fn unset(&self) -> Outcome<Vec<Population>> {
        let (model, closed) = (self.model, self.derivation.closed_populations()?);
        let points = self.derivation.points(&At::DiseaseFree).unwrap_or_default();
        let ([point], None) = (&points[..], model.point(At::DiseaseFree.name())) else { return Ok(Vec::new()) };
        let free = point.free.iter().map(|var| var - model.states.start);
        let is_outside =
            |state: &usize| !closed.iter().flatten().any(|member| member == state) && !self.is_declared(&[*state]);
        Ok(free.filter(is_outside).map(Population::Unset).collect())
    }

    /// Where vaccination empties the susceptible class for good, R0 is still often given with everybody in it.
    fn at_start(&self, sized: &Restatement) -> Option<Restatement> {
        let (model, [total]) = (self.model, &sized.conserved[..]) else { return None };
        let first =
            *model.susceptible().first().filter(|_| matches!(self.claim.kind, Kind::R0 | Kind::NextGeneration))?;
        let points = self.derivation.points(&At::DiseaseFree).ok()?;
        let is_emptied = points.iter().all(|point| point.coordinates[first].is_zero());
        let coordinate = |state| (state, if state == first { total.child(1).clone() } else { Expr::number(0) });
        let start = Restatement {
            pinned: (0..model.states.len()).map(coordinate).collect(),
            instead_at: Some(At::Named(START.into())),
            note: "taken with everybody susceptible".into(),
            ..Restatement::default()
        };
        (is_emptied && sized.pinned.is_empty()).then(|| sized.and(&start))
    }

    /// One size for each population, in every way that gives no two the same parameter.
    fn with_sizes(&self, populations: &[Population]) -> Vec<Restatement> {
        let mut all = Vec::from_iter((!populations.is_empty()).then(Restatement::default));
        for (place, population) in populations.iter().enumerate() {
            let sizes = self.sizes(population, populations.len(), place);
            let pairs = all.iter().flat_map(|known| sizes.iter().map(move |size| (known, size)));
            let fresh =
                pairs.filter(|(known, size)| !known.sizes().any(|name| size.sizes().any(|other| other == name)));
            all = fresh.map(|(known, size)| known.and(size)).take(MOST_RESTATEMENTS + 1).collect();
        }
        all
    }

    /// The populations that tend to a constant size, taken to have it. That is presumed only where it is usual: in a
    /// reduced matrix, with a total that the equations use by name, and where the size has a name of its own.
    fn settled(&self) -> Outcome<Option<Restatement>> {
        let (model, claim, mut all) = (self.model, self.claim, None::<Restatement>);
        let is_matrix = matches!(claim.kind, Kind::Jacobian | Kind::Charpoly);
        let has_size = model.parameter_names().iter().any(|name| name.starts_with('N'));
        let has_total = model.odes.iter().any(|ode| ode.names().into_iter().any(|name| model.is_aggregate(name)));
        let is_usual = match claim.kind {
            Kind::Jacobian | Kind::Charpoly => claim.states.len() < model.states.len() || has_total,
            Kind::Ode => has_size,
            _ => claim.kind == Kind::Identity && claim.at.is_none(),
        };
        for settling in if is_usual { self.derivation.settling_populations()? } else { Vec::new() } {
            let (members, level) = (&settling.members, self.derivation.writer().formula(&settling.level));
            let sized = match self.own_name(members).filter(|_| is_matrix) {
                _ if self.is_declared(members) || !is_matrix && level.size() > 1 => continue,
                Some(own) => Restatement {
                    assumed: vec![Expr::name(own).compared(Op::Equal, &level)],
                    ..Restatement::conserving(model, members, Expr::name(own)).with_new_parameter(own, level)
                },
                None => Restatement::conserving(model, members, level),
            };
            all = Some(all.unwrap_or_default().and(&sized));
        }
        Ok(all)
    }

    /// For a matrix that lacks a state of a constant total: the equations with that state eliminated.
    fn reduced(&self, sized: &Restatement) -> Vec<Restatement> {
        let (model, mut all) = (self.model, vec![sized.clone()]);
        if !matches!(self.claim.kind, Kind::Jacobian | Kind::Charpoly) {
            return Vec::new();
        }
        for total in model.conserved.iter().chain(&sized.conserved) {
            let is_held =
                |side: &Expr| side.as_name().is_some_and(|name| sized.parameters.iter().any(|own| own == name));
            let (gap, size) = match total.child(1) {
                size if is_held(size) => (total.child(0).clone(), size.clone()),
                size => (total.child(0).minus(size), Expr::number(0)),
            };
            let flows = model.flows(&gap);
            let eliminating = |(index, own): (usize, &Flow)| {
                let state = model.state(own.carrier.as_name()?).filter(|state| !self.claim.states.contains(state))?;
                let others = flows.iter().enumerate().filter(|(other, _)| *other != index);
                let rest =
                    others.fold(size.clone(), |rest, (_, flow)| rest.minus(&flow.coefficient.times(&flow.carrier)));
                let note = format!("with {} eliminated", own.carrier.unicode());
                Some(Restatement {
                    eliminated: vec![(state, rest.over(&own.coefficient))],
                    note,
                    ..Restatement::default()
                })
            };
            let ways: Vec<Restatement> = flows.iter().enumerate().rev().filter_map(eliminating).collect();
            if !ways.is_empty() {
                all = all
                    .iter()
                    .flat_map(|known| ways.iter().map(|way| known.and(way)))
                    .take(MOST_RESTATEMENTS)
                    .collect();
            }
        }
        all.retain(|restatement| !restatement.eliminated.is_empty());
        all
    }

    fn plan(&self, scope: &Scope, needs_sizes: bool) -> Outcome<Plan> {
        let (model, claim, mut populations) = (self.model, self.claim, self.closed()?);
        let of_infection =
            scope.at == Some(At::DiseaseFree) || scope.marks_a_point() || claim.kind == Kind::Sensitivity;
        if needs_sizes && of_infection && !model.infected.is_empty() {
            populations.extend(self.unset()?);
        }
        let is_stated = scope.at.as_ref().is_some_and(|at| model.point(at.name()).is_some());
        let replaces_model = needs_sizes && !populations.is_empty() && !is_stated;
        let mut sized = self.with_sizes(&populations);
        let is_complete = sized.len() <= MOST_RESTATEMENTS;
        if let Some(settled) = self.settled()? {
            let both: Vec<Restatement> = sized.iter().map(|sized| sized.and(&settled)).collect();
            sized.extend(if both.is_empty() { vec![settled] } else { both });
        }
        let unchanged = (!replaces_model).then(Restatement::default);
        let reduced: Vec<Restatement> = unchanged.iter().chain(&sized).flat_map(|sized| self.reduced(sized)).collect();
        let at_start: Vec<Restatement> = sized.iter().filter_map(|sized| self.at_start(sized)).collect();
        let restatements: Vec<Restatement> =
            [sized, reduced, at_start].concat().into_iter().take(2 * MOST_RESTATEMENTS).collect();
        Ok(Plan { replaces_model: replaces_model && !restatements.is_empty(), restatements, is_complete })
    }
}

impl Plan {
    /// Whether the claim is about an equilibrium, and so may mean nothing until the populations have sizes.
    pub fn may_leave_sizes_open(context: &Context, claim: &Claim) -> bool {
        let scope = Scope::new(context.model, claim);
        scope.at.is_some() || scope.marks_a_point() || claim.kind == Kind::Sensitivity && claim.subject.is_none()
    }
}

pub fn plan(context: &Context, claim: &Claim) -> Plan {
    let (model, needs_sizes) = (context.model, Plan::may_leave_sizes_open(context, claim));
    let may_presume_total = matches!(claim.kind, Kind::Ode | Kind::Identity | Kind::Jacobian | Kind::Charpoly);
    let planned = (needs_sizes || may_presume_total).then(|| {
        context.derive(|derivation| Planner { model, derivation, claim }.plan(&Scope::new(model, claim), needs_sizes))
    });
    planned.and_then(Result::ok).unwrap_or(Plan { is_complete: true, ..Plan::default() })
}
