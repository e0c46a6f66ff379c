//! What a statement may be claiming, by its shape and the words round it.

use super::prose::{Assertion, Prose, Topic};
use super::statements::Statement;
use super::vocabulary::{Vocabulary, is_eigenvalue, is_formula, is_reproduction_number};
use crate::interchange::draft::{Keys, formula, key, list, quoted};
use crate::paper::{At, Model, Sense};
use crate::syntax::{Expr, Func, Head, Item, Op};

/// How sure the shape alone makes us that one of the readings is what the paper means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// Drafted only if true.
    Low,
    /// Also if one small slip explains it, as doubtful.
    Some,
    /// Also if one small slip explains it.
    Fair,
    /// Also if nothing explains it, as doubtful.
    High,
    Certain,
}

/// One side of a statement, with its possible meanings, likeliest first.
pub struct Proposal {
    pub line: usize,
    pub readings: Vec<Keys>,
    /// Meanings under which the statement is no fault, but that are too weak to draft.
    pub excuses: Vec<Keys>,
    pub trust: Trust,
    pub guesses: Vec<String>,
    /// The name that it defines, for a reproduction number.
    pub name: Option<String>,
}

struct Part {
    expr: Expr,
    line: usize,
    guesses: Vec<String>,
}

pub struct Shapes<'a> {
    model: &'a Model,
    statement: &'a Statement,
    prose: &'a Prose,
    /// Each side, or why it could not be read. A side with `±` gives two.
    parts: Vec<Result<Part, String>>,
    /// The first side as written, without spaces and fonts.
    label: String,
}

fn keys(kind: &str, at: Option<&At>, more: &[(&'static str, String)], printed: String) -> Keys {
    let at = at.map(|at| ("at", quoted(at.name())));
    [("kind", quoted(kind))].into_iter().chain(at).chain(more.iter().cloned()).chain([("printed", printed)]).collect()
}

fn rows_text(rows: &[Vec<Expr>]) -> String {
    format!("[\n{}]", rows.iter().map(|row| format!("  {},\n", list(row.iter().map(formula)))).collect::<String>())
}

impl Part {
    fn propose(&self, trust: Trust, readings: Vec<Keys>) -> Proposal {
        Proposal { line: self.line, readings, excuses: Vec::new(), trust, guesses: self.guesses.clone(), name: None }
    }
}

impl<'a> Shapes<'a> {
    pub fn new(
        model: &'a Model,
        vocabulary: &Vocabulary,
        prose: &'a Prose,
        index: usize,
        statement: &'a Statement,
    ) -> Self {
        let mut parts = Vec::new();
        for side in &statement.sides {
            let text = side.text.replace('±', "\\pm");
            for text in if text.contains("\\pm") {
                vec![text.replace("\\pm", "+"), text.replace("\\pm", "-")]
            } else {
                vec![text]
            } {
                parts.push(vocabulary.read(model, index, statement, &text).map(|reading| Part {
                    expr: reading.expr,
                    line: side.line,
                    guesses: reading.guesses,
                }));
            }
        }
        let fonts = [
            "\\mathbf",
            "\\mathcal",
            "\\mathrm",
            "\\boldsymbol",
            "\\operatorname",
            "\\text",
            "\\left",
            "\\right",
            "\\bm",
            "{",
            "}",
            " ",
        ];
        let label = fonts.iter().fold(statement.sides[0].text.clone(), |label, font| label.replace(font, ""));
        Self { model, statement, prose, parts, label }
    }

    pub fn unreadable(&self) -> Option<&str> {
        self.parts.iter().find_map(|part| part.as_ref().err().map(String::as_str))
    }

    fn later(&self) -> impl Iterator<Item = &Part> {
        self.parts[1..].iter().flatten()
    }

    fn first_name(&self) -> Option<&str> {
        self.parts[0].as_ref().ok()?.expr.as_name()
    }

    /// Both points, the one last spoken of first.
    fn points(&self) -> [At; 2] {
        if self.prose.point(self.statement.offset()) == Some(At::Endemic) {
            [At::Endemic, At::DiseaseFree]
        } else {
            [At::DiseaseFree, At::Endemic]
        }
    }

    fn has_infected(&self, expr: &Expr) -> bool {
        self.model.infected.iter().any(|state| expr.names().contains(self.model.state_names()[*state].as_str()))
    }

    fn has_marks(&self, expr: &Expr) -> bool {
        self.model
            .any_within(expr, &|node| node.as_name().is_some_and(|name| self.model.decorated_state(name).is_some()))
    }

    fn infected_block(&self) -> (&'static str, String) {
        ("states", list(self.model.infected.iter().map(|state| quoted(&self.model.state_names()[*state]))))
    }

    /// The later lines of one of the system's own equations.
    pub fn of_equation(&self, state: &str) -> Vec<Proposal> {
        let lines = self
            .parts
            .iter()
            .skip(2)
            .zip(&self.statement.sides[2..])
            .take_while(|(_, side)| side.op == Op::Equal)
            .flat_map(|(part, _)| part);
        let named = |part: &&Part| {
            !part.expr.is_number("0")
                && is_formula(&part.expr)
                && part.expr.names().iter().filter(|name| !self.model.declares(name)).count()
                    < part.expr.names().len().min(2)
                && !part.expr.names().iter().any(|name| {
                    ["f", "F", "g"].contains(&name.split('_').next().unwrap_or("")) && !self.model.declares(name)
                })
        };
        lines
            .filter(named)
            .map(|part| {
                part.propose(Trust::Certain, vec![keys("ode", None, &[("state", quoted(state))], formula(&part.expr))])
            })
            .collect()
    }

    fn matrix(&self, part: &Part) -> Option<Proposal> {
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

    fn polynomial(&self, part: &Part) -> Option<Proposal> {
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

    fn eigenvalues(&self) -> Option<Vec<Proposal>> {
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

    fn reproduction_number(&self) -> Option<Vec<Proposal>> {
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

    fn tuple(&self, part: &Part) -> Option<Proposal> {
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

    fn coordinate(&self) -> Option<Vec<Proposal>> {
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

    /// `formula = 0`: an equation of the system at rest, or a step towards an equilibrium.
    fn balance(&self) -> Option<Proposal> {
        let [Ok(left), Ok(right)] = &self.parts[..] else { return None };
        let part = [(left, right), (right, left)].into_iter().find(|(_, zero)| zero.expr.is_number("0"))?.0;
        let plain = part.expr.renamed(&|name| {
            self.model.decorated_state(name).map(|(state, _)| self.model.state_names()[state].clone())
        });
        if !is_formula(&plain)
            || plain.size() < 2
            || !self.model.uses_states(&plain)
            || plain.any(&|node| node.head == Head::Call(Func::Rate))
        {
            return None;
        }
        let mut states: Vec<usize> = (0..self.model.states.len()).collect();
        states.sort_by_key(|state| self.model.odes[*state].names().symmetric_difference(&plain.names()).count());
        let rates = states
            .iter()
            .take(2)
            .map(|state| keys("ode", None, &[("state", quoted(&self.model.state_names()[*state]))], formula(&plain)));
        let equation = formula(&part.expr.compared(Op::Equal, &Expr::number(0)));
        let points = self.points().into_iter().filter(|at| *at == At::Endemic || !self.has_infected(&plain));
        Some(part.propose(
            Trust::Fair,
            rates.chain(points.map(|at| keys("identity", Some(&at), &[], equation.clone()))).collect(),
        ))
    }

    /// Each later side against the one before it, or against a rate that comes first.
    fn steps(&self) -> Vec<Proposal> {
        let is_rate = |part: &Part| part.expr.any(&|node| node.head == Head::Call(Func::Rate));
        let rate = self.parts[0].as_ref().ok().filter(|part| is_rate(part));
        let mut proposals = Vec::new();
        for (index, side) in
            self.statement.sides.iter().enumerate().skip(1).filter(|_| self.parts.len() == self.statement.sides.len())
        {
            let from_rate = rate.filter(|_| self.statement.sides[1..index].iter().all(|side| side.op == Op::Equal));
            let (Some(left), Ok(part)) = (from_rate.or(self.parts[index - 1].as_ref().ok()), &self.parts[index]) else {
                continue;
            };
            let relation = left.expr.compared(side.op, &part.expr);
            if !is_formula(&left.expr)
                || !is_formula(&part.expr)
                || part.expr.names().is_empty()
                || side.op == Op::Unequal
                || left.expr == part.expr
            {
                continue;
            }
            let kind = if side.op == Op::Equal { "identity" } else { "inequality" };
            let state = Some(&left.expr)
                .filter(|rate| rate.head == Head::Call(Func::Rate) && side.op == Op::Equal)
                .and_then(|rate| rate.child(0).as_name())
                .filter(|name| self.model.state(name).is_some());
            let mut readings = vec![state.map_or_else(
                || keys(kind, None, &[], formula(&relation)),
                |state| keys("ode", None, &[("state", quoted(state))], formula(&part.expr)),
            )];
            let at_rest = self.points().into_iter().filter(|at| {
                if is_rate(left) {
                    *at == At::DiseaseFree
                } else {
                    self.model.uses_states(&relation) || self.has_marks(&relation)
                }
            });
            let at_rest = at_rest
                .filter(|at| *at == At::Endemic || !self.has_infected(&part.expr))
                .map(|at| keys(kind, Some(&at), &[], formula(&relation)));
            let trust = match () {
                () if self.has_marks(&relation) || side.op != Op::Equal => Trust::Low,
                () if is_rate(left) => Trust::Fair,
                () => {
                    if index > 1 {
                        Trust::Some
                    } else {
                        Trust::Low
                    }
                }
            };
            let excuses = if is_rate(left) { at_rest.collect() } else { (readings.extend(at_rest), Vec::new()).1 };
            proposals.push(Proposal { excuses, ..part.propose(trust, readings) });
        }
        proposals
    }

    fn threshold(&self, first: &Part, condition: &Expr) -> Proposal {
        let reading = |Assertion { at, topic, sense, .. }: Assertion| {
            let sense =
                (sense != Sense::Iff).then(|| ("sense", quoted(if sense == Sense::If { "if" } else { "only-if" })));
            let more: Vec<_> =
                sense.into_iter().chain((topic == Topic::Unstable).then(|| ("unstable", "true".into()))).collect();
            keys(if topic == Topic::Exists { "existence" } else { "stability" }, Some(&at), &more, formula(condition))
        };
        let about = |at: At, topic, sense| reading(Assertion { at, topic, sense, explicit: false });
        let either =
            |sense| [about(At::DiseaseFree, Topic::Stable, sense), about(At::DiseaseFree, Topic::Unstable, sense)];
        let always = keys("inequality", None, &[], formula(condition));
        match self.prose.assertion(self.statement.offset()) {
            Some(assertion) if assertion.explicit && !self.model.infected.is_empty() => {
                first.propose(Trust::High, vec![reading(assertion)])
            }
            hinted => {
                let readings = hinted.map(reading).into_iter().chain(either(Sense::Iff)).chain([always]).collect();
                Proposal {
                    excuses: [either(Sense::If), either(Sense::OnlyIf)].concat(),
                    ..first.propose(Trust::Some, readings)
                }
            }
        }
    }

    fn inequality(&self) -> Option<Proposal> {
        let parts: Vec<&Part> = self.parts.iter().flatten().filter(|part| is_formula(&part.expr)).collect();
        let sides = self.statement.sides.iter().zip(&parts).map(|(side, part)| Item::new(side.op, part.expr.clone()));
        let condition = Expr::new(Head::Compare, sides.collect(), Default::default());
        let whole = parts.len() == self.statement.sides.len()
            && condition.items[1..].iter().all(|item| item.op.is_inequality());
        if !whole || condition.any(&|node| node.head == Head::Call(Func::Rate)) {
            return None;
        }
        let mut proposal = match &parts[..] {
            [total, bound]
                if self.model.uses_states(&total.expr)
                    && !self.model.uses_states(&bound.expr)
                    && !bound.expr.is_number("0") =>
            {
                let start = |name: &str| {
                    Some(format!("{}_0", total.expr.as_name()?))
                        .filter(|_| name.strip_suffix("_circ") == total.expr.as_name())
                };
                let timed = bound.expr.names().contains("t");
                bound.propose(
                    if timed { Trust::High } else { Trust::Low },
                    vec![keys(
                        if timed { "bound" } else { "invariant" },
                        None,
                        &[],
                        formula(&condition.renamed(&start)),
                    )],
                )
            }
            _ if self.model.uses_states(&condition)
                || condition.names().iter().all(|name| !self.model.declares(name)) =>
            {
                return None;
            }
            _ if condition.size() == 2
                && condition.names().iter().all(|name| self.model.variable(name).is_some())
                && condition.names().len() == 1 =>
            {
                return None;
            }
            _ => self.threshold(parts[0], &condition),
        };
        proposal.guesses = parts.iter().flat_map(|part| part.guesses.clone()).collect();
        Some(proposal)
    }

    /// With `defining`, the first equation went into the model, and only what follows it is left.
    pub fn proposals(&self, defining: bool) -> Vec<Proposal> {
        if self.parts.len() > 1 && !self.statement.is_equation() {
            if defining {
                return Vec::new();
            }
            return self.inequality().map_or_else(|| self.steps(), |proposal| vec![proposal]);
        }
        let by_name = (self.parts.len() > 1)
            .then(|| {
                self.reproduction_number()
                    .or_else(|| self.eigenvalues())
                    .or_else(|| self.coordinate().filter(|_| !defining))
            })
            .flatten();
        let by_side = || {
            self.parts
                .iter()
                .flatten()
                .filter_map(|part| self.polynomial(part).or_else(|| self.matrix(part)).or_else(|| self.tuple(part)))
                .collect::<Vec<_>>()
        };
        let found = by_name
            .filter(|found| !found.is_empty())
            .or_else(|| Some(by_side()).filter(|found| !found.is_empty()))
            .or_else(|| self.balance().map(|proposal| vec![proposal]));
        found.unwrap_or_else(|| {
            self.steps().into_iter().skip(usize::from(defining && self.parts[..2].iter().all(Result::is_ok))).collect()
        })
    }
}
