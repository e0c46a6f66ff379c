//! Statements that present an object: a matrix, a polynomial, eigenvalues, R0 or an equilibrium.

use super::super::vocabulary::{is_eigenvalue, is_formula, is_reproduction_number};
use super::{Part, Proposal, Shapes, Trust, keys};
use crate::interchange::draft::{Keys, formula, key, list, quoted};
use crate::paper::At;
use crate::syntax::{Expr, Func, Head};

fn rows_text(rows: &[Vec<Expr>]) -> String {
    format!("[\n{}]", rows.iter().map(|row| format!("  {},\n", list(row.iter().map(formula)))).collect::<String>())
}

impl Shapes<'_> {
    pub(super) fn matrix(&self, part: &Part) -> Option<Proposal> {
        let rows = part.expr.rows();
        if part.expr.bare().head != Head::List || rows.len() < 2 || rows.iter().any(|row| row.len() != rows.len()) {
            return None;
        }
        let (printed, bare) = (rows_text(&rows), !self.label.contains(['(', '_', '^', '|', '*']));
        let points =
            self.points().into_iter().filter(|at| !bare || *at == At::Endemic || !self.has_infected(&part.expr));
        let general = self.model.uses_states(&part.expr) || self.has_marks(&part.expr) && bare;
        let places: Vec<Option<At>> = general.then_some(None).into_iter().chain(points.map(Some)).collect();
        let (mut readings, mut trust) = (Vec::new(), Trust::Some);
        if rows.len() == self.model.infected.len() {
            let named = [("FV", "K"), ("K", "K"), ("V^-1", "V-inverse"), ("V⁻¹", "V-inverse"), ("F", "F"), ("V", "V")]
                .into_iter()
                .find(|(label, _)| self.label.starts_with(label));
            let matrices = named.map_or(vec!["F", "V", "V-inverse", "K"], |(_, matrix)| vec![matrix]);
            readings.extend(
                matrices
                    .iter()
                    .map(|matrix| keys("next-generation", None, &[("matrix", quoted(matrix))], printed.clone())),
            );
            readings.extend(
                named
                    .is_none()
                    .then(|| keys("jacobian", Some(&At::DiseaseFree), &[self.infected_block()], printed.clone())),
            );
            trust = if named.is_some() { Trust::High } else { trust };
        }
        if rows.len() == self.model.states.len() && trust == Trust::Some {
            readings.splice(..0, places.iter().map(|at| keys("jacobian", at.as_ref(), &[], printed.clone())));
            trust = if self.label.starts_with(['J', 'D']) { Trust::High } else { Trust::Fair };
        }
        Some(part.propose(trust, readings))
    }

    /// The name that looks like the variable of a characteristic polynomial.
    fn variable<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        let unknown: Vec<&str> = expr
            .names()
            .into_iter()
            .filter(|name| !self.model.declares(name) && self.model.decorated_state(name).is_none())
            .collect();
        let repeated = |name: &&str| {
            expr.any(&|node| node.head == Head::Power && node.child(0).as_name() == Some(name))
                || expr.ascii().matches(*name).count() > 1
        };
        let other = unknown
            .iter()
            .find(|name| {
                ["x", "z", "s", "X", "xi", "psi", "omega", "chi", "eta", "Lambda"].contains(name) && unknown.len() == 1
            })
            .copied()
            .filter(repeated);
        unknown.contains(&"lambda").then_some("lambda").or(other)
    }

    pub(super) fn polynomial(&self, part: &Part) -> Option<Proposal> {
        let square = part.expr.bare().head == Head::List
            && part.expr.rows().len() > 1
            && part.expr.rows().iter().all(|row| row.len() == part.expr.rows().len());
        let expr = if square { Expr::call(Func::Det, [part.expr.bare().clone()]) } else { part.expr.clone() };
        let variable = self.variable(&expr).filter(|_| is_formula(&expr) && expr.size() > 3)?;
        let zero = self.parts.iter().flatten().any(|part| part.expr.is_number("0"));
        let label = self.label.to_lowercase();
        let announced = label.contains("det")
            || label.starts_with('|')
            || label.ends_with("(\\lambda)")
            || label.ends_with("(λ)")
            || expr.any(&|node| node.head == Head::Call(Func::Det));
        let places =
            self.model.uses_states(&expr).then_some(None).into_iter().chain(self.points().into_iter().map(Some));
        let named: Vec<_> = (variable != "lambda").then(|| ("variable", quoted(variable))).into_iter().collect();
        let reading = |at: &Option<At>, factor: bool| {
            keys(
                "charpoly",
                at.as_ref(),
                &[&named[..], &Vec::from_iter(factor.then(|| ("factor", "true".to_owned())))].concat(),
                formula(&expr),
            )
        };
        let places: Vec<Option<At>> = places.collect();
        let readings = [false, true].into_iter().flat_map(|factor| places.iter().map(move |at| reading(at, factor)));
        (zero || announced || self.parts.len() == 1).then(|| part.propose(Trust::Fair, readings.collect()))
    }

    pub(super) fn eigenvalues(&self) -> Option<Vec<Proposal>> {
        let is_label = |part: &&Part| {
            part.expr
                .as_name()
                .is_some_and(|name| (is_eigenvalue(name) || name == "lambda") && !self.model.declares(name))
        };
        let count = self.parts.iter().flatten().take_while(is_label).count();
        let values =
            self.parts[count..].iter().flatten().filter(|part| !part.expr.is_number("0") && is_formula(&part.expr));
        let propose = |part: &Part| {
            let printed = list(std::iter::repeat_n(formula(&part.expr), count));
            let trust = if part.expr.names().is_empty() || self.first_name() == Some("lambda") {
                Trust::Some
            } else {
                Trust::High
            };
            part.propose(
                trust,
                self.points().iter().map(|at| keys("eigenvalues", Some(at), &[], printed.clone())).collect(),
            )
        };
        (count > 0).then(|| values.map(propose).collect())
    }

    pub(super) fn reproduction_number(&self) -> Option<Vec<Proposal>> {
        let name = self.first_name().filter(|name| is_reproduction_number(name))?;
        let stated = |part: &&Part| {
            is_formula(&part.expr)
                && (part.expr.ascii().contains('.') || part.expr.names().iter().any(|name| self.model.declares(name)))
        };
        let propose = |part: &Part| {
            let trust = if part.expr.names().is_empty() {
                Trust::Some
            } else if name.ends_with(['0', 'o', 'O']) {
                Trust::High
            } else {
                Trust::Some
            };
            Proposal {
                name: Some(name.to_owned()),
                ..part.propose(trust, vec![keys("r0", None, &[], formula(&part.expr))])
            }
        };
        Some(self.later().filter(stated).map(propose).collect())
    }

    fn table(&self, entries: &[(usize, &Expr)], at: &At) -> Keys {
        let entries = entries
            .iter()
            .map(|(state, value)| format!("{} = {}", key(&self.model.state_names()[*state]), formula(value)));
        keys("equilibrium", Some(at), &[], format!("{{ {} }}", entries.collect::<Vec<_>>().join(", ")))
    }

    pub(super) fn tuple(&self, part: &Part) -> Option<Proposal> {
        let tuple = Some(part.expr.bare()).filter(|tuple| {
            tuple.head == Head::List && tuple.items.len() == self.model.states.len() && tuple.children().all(is_formula)
        })?;
        let state_of = |value: &Expr| {
            value
                .as_name()
                .and_then(|name| self.model.state(name).or(self.model.decorated_state(name).map(|(state, _)| state)))
        };
        // A tuple of names before it may give the states in another order.
        let names = |part: &Part| {
            part.expr
                .factors()
                .last()?
                .expr
                .children()
                .map(state_of)
                .collect::<Option<Vec<_>>>()
                .filter(|order| order.len() == tuple.items.len())
        };
        let order = self.parts.iter().flatten().find_map(names).unwrap_or_else(|| (0..tuple.items.len()).collect());
        let entries: Vec<(usize, &Expr)> =
            order.into_iter().zip(tuple.children()).filter(|(_, value)| state_of(value).is_none()).collect();
        let healthy =
            entries.iter().filter(|(state, value)| self.model.infected.contains(state) && value.is_number("0")).count()
                == self.model.infected.len();
        let trust = if entries.iter().all(|(_, value)| value.names().is_empty()) { Trust::Low } else { Trust::High };
        Some(
            part.propose(
                trust,
                Vec::from_iter(
                    (!entries.is_empty())
                        .then(|| self.table(&entries, if healthy { &At::DiseaseFree } else { &At::Endemic })),
                ),
            ),
        )
    }

    pub(super) fn coordinate(&self) -> Option<Vec<Proposal>> {
        let name = self.first_name()?;
        let (state, mark) = self
            .model
            .state(name)
            .map(|state| (state, None))
            .or(self.model.decorated_state(name).map(|(state, healthy)| (state, Some(healthy))))?;
        let propose = |part: &Part| {
            let beyond_threshold = part.expr.names().into_iter().any(is_reproduction_number);
            let points = match mark {
                Some(true) => vec![At::DiseaseFree],
                _ if beyond_threshold => vec![At::Endemic],
                _ => self.points().to_vec(),
            };
            // With infected states in it, a formula is true at the disease-free state for no good reason.
            let infected = self.has_infected(&part.expr)
                || self.model.infected.contains(&state) && !part.expr.is_number("0") && mark != Some(true);
            let readings = points
                .iter()
                .filter(|at| !infected || **at == At::Endemic)
                .map(|at| self.table(&[(state, &part.expr)], at));
            let trust = match mark {
                _ if part.expr.names().is_empty()
                    || part.expr.as_name().is_some_and(|name| !self.model.declares(name)) =>
                {
                    Trust::Low
                }
                Some(_) => Trust::High,
                None => Trust::Some,
            };
            part.propose(trust, readings.collect())
        };
        let is_value = |part: &&Part| {
            is_formula(&part.expr) && part.expr.as_name().is_none_or(|name| self.model.decorated_state(name).is_none())
        };
        Some(self.later().filter(is_value).map(propose).collect())
    }
}
