//! Statements that present an object: a matrix, a polynomial, eigenvalues, R0 or an equilibrium.

use super::super::vocabulary::{is_eigenvalue, is_formula, is_other_threshold, is_reproduction_number};
use super::{Part, Proposal, Shapes, Trust, keys};
use crate::paper::At;
use crate::paper::draft::{Keys, formula, key, list, quoted};
use crate::syntax::{Expr, Func, Head, Op};

/// Up to this size, a matrix is not accused if it is right for another order of the states.
const MOST_REORDERED: usize = 4;

fn rows_text(rows: &[Vec<Expr>]) -> String {
    format!("[\n{}]", rows.iter().map(|row| format!("  {},\n", list(row.iter().map(formula)))).collect::<String>())
}

/// The entries of a square matrix, with any factor before it taken in.
fn square_rows(expr: &Expr) -> Option<Vec<Vec<Expr>>> {
    let mut factors = expr.bare().factors();
    let matrix = factors.pop().filter(|last| last.op == Op::With && last.expr.bare().head == Head::List)?.expr;
    let scale = (!factors.is_empty()).then(|| Expr::chain(Head::Product, factors));
    let scaled = |entry: Expr| {
        scale.as_ref().filter(|_| !entry.is_number("0")).map_or(entry.clone(), |scale| scale.times(&entry))
    };
    let rows: Vec<Vec<Expr>> = matrix.rows().into_iter().map(|row| row.into_iter().map(scaled).collect()).collect();
    (scale.iter().all(is_formula) && rows.len() > 1 && rows.iter().all(|row| row.len() == rows.len())).then_some(rows)
}

/// The readings of a matrix again, for each other order of its states.
fn reorderings(rows: &[Vec<Expr>], readings: &[Keys]) -> Vec<Keys> {
    let mut orders = vec![Vec::new()];
    for next in 0..rows.len() {
        let inserted = |order: Vec<usize>| (0..=next).map(move |at| [&order[..at], &[next], &order[at..]].concat());
        orders = orders.into_iter().flat_map(inserted).collect();
    }
    let text = |order: &Vec<usize>| {
        rows_text(&Vec::from_iter(order.iter().map(|i| order.iter().map(|j| rows[*i][*j].clone()).collect())))
    };
    let texts = orders.iter().filter(|order| !order.is_sorted()).map(text);
    texts
        .flat_map(|text| {
            readings.iter().map(move |keys| [&keys[..keys.len() - 1], &[("printed", text.clone())]].concat())
        })
        .collect()
}

impl Shapes<'_> {
    pub(super) fn matrix(&self, part: &Part) -> Option<Proposal> {
        let rows = square_rows(&part.expr)?;
        let (printed, bare) = (rows_text(&rows), !self.label.contains(['(', '_', '^', '|', '*']));
        let points = self.all_points().filter(|at| !bare || *at == At::Endemic || !self.has_infected(&part.expr));
        let general = self.model.uses_states(&part.expr) || self.has_marks(&part.expr) && bare;
        let places: Vec<Option<At>> = general.then_some(None).into_iter().chain(points.map(Some)).collect();
        let (mut readings, mut trust) = (Vec::new(), Trust::Some);
        if rows.len() == self.model.infected.len() {
            let named = [("FV", "K"), ("K", "K"), ("V^-1", "V-inverse"), ("V⁻¹", "V-inverse"), ("F", "F"), ("V", "V")]
                .into_iter()
                .find(|(label, _)| {
                    self.label
                        .strip_prefix(label)
                        .is_some_and(|rest| !rest.contains(['F', 'V']) || rest.starts_with(['=', '(', '_']))
                });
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
            trust = match named {
                Some(_) => Trust::High,
                None if self.label.contains('V') => Trust::Low,
                None => trust,
            };
        }
        if rows.len() == self.model.states.len() && trust == Trust::Some {
            readings.splice(..0, places.iter().map(|at| keys("jacobian", at.as_ref(), &[], printed.clone())));
            let order = self.model.infected.iter().copied().chain(self.model.uninfected());
            let infected_first = [("states", list(order.map(|state| quoted(&self.model.state_names()[state]))))];
            let large = places.iter().filter(|_| rows.len() > MOST_REORDERED);
            readings.extend(large.map(|at| keys("jacobian", at.as_ref(), &infected_first, printed.clone())));
            trust = if self.label.starts_with(['J', 'D']) { Trust::High } else { Trust::Fair };
        }
        // The last states are often left out, if nothing else depends on them.
        if rows.len() < self.model.states.len() && self.label.starts_with('J') {
            let kept = &self.model.state_names()[..rows.len()];
            let dropped = self.model.states.start + rows.len()..self.model.states.end;
            if self.model.odes[..rows.len()]
                .iter()
                .all(|rate| self.model.uses(rate).range(dropped.clone()).next().is_none())
            {
                let block = [("states", list(kept.iter().map(|name| quoted(name))))];
                readings.extend(places.iter().map(|at| keys("jacobian", at.as_ref(), &block, printed.clone())));
            }
        }
        // A compound or row-reduced matrix can be as large as the Jacobian, and shares many entries with it.
        let reduced = self.prose.speaks_of(
            self.statement.offset(),
            &["row op", "row trans", "row-", "row red", "echelon", "elementary", "elimination", "compound"],
        );
        let trust = if reduced || self.label.contains("[2]") { Trust::Low } else { trust };
        let excuses = if rows.len() <= MOST_REORDERED { reorderings(&rows, &readings) } else { Vec::new() };
        (!readings.is_empty()).then(|| Proposal { excuses, ..part.propose(trust, readings) })
    }

    /// The name that looks like the variable of a characteristic polynomial.
    fn variable<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        let unknown: Vec<&str> =
            expr.names().into_iter().filter(|name| !self.model.declares(name) && !self.model.is_marked(name)).collect();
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
        let places = self.model.uses_states(&expr).then_some(None).into_iter().chain(self.all_points().map(Some));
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
        // The polynomial of FV⁻¹ has R₀ as a root.
        let numbers = self.model.declared_names().filter(|name| is_reproduction_number(name));
        let root = |number: &str| {
            let value = expr.renamed(&|name| (name == variable).then(|| number.to_owned()));
            keys("identity", Some(&At::DiseaseFree), &[], formula(&value.compared(Op::Equal, &Expr::number(0))))
        };
        let excuses = numbers.map(root).collect();
        (zero || announced || self.parts.len() == 1)
            .then(|| Proposal { excuses, ..part.propose(Trust::Fair, readings.collect()) })
    }

    pub(super) fn eigenvalues(&self) -> Option<Vec<Proposal>> {
        let is_label = |part: &&Part| {
            part.expr
                .as_name()
                .is_some_and(|name| (is_eigenvalue(name) || name == "lambda") && !self.model.declares(name))
        };
        let count = self.parts.iter().flatten().take_while(is_label).count();
        let values = self.parts[count.min(self.equal)..self.equal]
            .iter()
            .flatten()
            .filter(|part| !part.expr.is_number("0") && is_formula(&part.expr));
        let propose = |part: &Part| {
            let printed = list(std::iter::repeat_n(formula(&part.expr), count));
            let trust = if part.expr.names().is_empty() || self.first_name() == Some("lambda") {
                Trust::Some
            } else {
                Trust::High
            };
            let readings = self.all_points().map(|at| keys("eigenvalues", Some(&at), &[], printed.clone()));
            // Those of FV⁻¹ are written in the same way.
            let excuses = [part.expr.clone(), Expr::number(0).minus(&part.expr)]
                .map(|value| keys("r0", None, &[], formula(&value)));
            let of_generations = self
                .prose
                .speaks_of(self.statement.offset(), &["next generation", "next-generation", "spectral radius"]);
            Proposal {
                excuses: excuses.into(),
                ..part.propose(if of_generations { Trust::Low } else { trust }, readings.collect())
            }
        };
        (count > 0).then(|| values.map(propose).collect())
    }

    pub(super) fn reproduction_number(&self) -> Option<Vec<Proposal>> {
        let first = &self.parts[0].as_ref().ok()?.expr;
        let squared = first.head == Head::Power && first.child(1).is_number("2");
        let name =
            if squared { first.child(0) } else { first }.as_name().filter(|name| is_reproduction_number(name))?;
        let stated = |part: &&Part| {
            is_formula(&part.expr)
                && part.expr != *first
                && (part.expr.ascii().contains('.') || part.expr.names().iter().any(|name| self.model.declares(name)))
        };
        let propose = |part: &Part| {
            // One that comes back to the name only relates it to other quantities.
            let trust = if self.model.any_within(&part.expr, &|node| node.as_name() == Some(name)) {
                Trust::Low
            } else if part.expr.names().is_empty() {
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
        let vector = self.label.starts_with(['u', 'v', 'w']) && !self.label.contains(['0', '*'])
            || self.prose.speaks_of(self.statement.offset(), &["vector of", "eigenvector", "initial", "weights"]);
        let is_named = |(name, known): &(String, Vec<(usize, Expr)>)| {
            matches!(At::named(name), At::Named(_))
                && known.iter().map(|(state, value)| (*state, value)).eq(entries.iter().copied())
        };
        let trust = if vector
            || self.model.points.iter().any(is_named)
            || entries.iter().all(|(_, value)| value.names().is_empty())
        {
            Trust::Low
        } else {
            Trust::High
        };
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
        let name = self.first_name().filter(|name| !is_other_threshold(self.model, name))?;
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
                _ if self.points()[0] == At::Endemic && self.has_marks(&part.expr) => vec![At::Endemic],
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
