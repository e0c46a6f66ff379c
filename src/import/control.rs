//! An optimal-control problem: its objective, Hamiltonian, adjoint equations and controls.

use super::family::Family;
use super::glossary::{Scope, VARIABLE};
use super::kinds::{Fit, Sketch, Trust, Value};
use super::placing::Placement;
use super::statement::{Manuscript, Statement, StatementId, is_scalar};
use super::subject::Subject;
use super::systems::Rows;
use super::text::Position;
use super::text::marks::is_one_of;
use crate::formats::layout::Node;
use crate::paper::draft::DraftControl;
use crate::syntax::{Expr, Func, Head, names};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Words after the adjoint equations within which the controls are given.
const CONTROLS_WITHIN: usize = 500;

pub struct Problem<'m> {
    pub subject: Rc<Subject<'m>>,
    pub control: DraftControl,
    /// The constants of the objective and the bounds of the controls, which the equations lack.
    pub weights: Vec<String>,
    /// The statement that gives the objective.
    pub objective: StatementId,
    pub placements: Vec<Placement<'m>>,
}

/// What stands between `∫` with its limits and the last `dt`, unless the integral has a factor or a sign.
fn integrand(manuscript: &Manuscript, layout: &[Node]) -> Option<Expr> {
    let (before, after) = layout.split_at(layout.iter().position(|node| is_one_of(node, "∫"))?);
    let is_factor =
        |node: &Node| matches!(node, Node::Fraction { .. }) || node.character().is_some_and(|own| own != '+');
    let after = Some(&after[1..]).filter(|_| !before.last().is_some_and(is_factor))?;
    let body = &after[after.iter().take_while(|node| matches!(node, Node::Scripts { .. } | Node::Gap)).count()..];
    let end =
        body.windows(2).rposition(|pair| is_one_of(&pair[0], "d") && is_one_of(&pair[1], "t")).unwrap_or(body.len());
    let reading = manuscript.reader().read(&body[..end]).ok().filter(|reading| reading.guesses.is_empty())?;
    Some(reading.expr.bare().clone()).filter(is_scalar)
}

/// The terms of a Hamiltonian or Lagrangian that have no adjoint in them.
fn running_cost(statement: &Statement, adjoints: &Rows) -> Option<Expr> {
    statement.name().filter(|name| name.starts_with(['H', 'L']))?;
    let mut terms = statement.equal_sides().iter().skip(1).rev().find_map(|side| side.formula())?.terms();
    terms.retain(|term| !term.expr.names().into_iter().any(|name| adjoints.has(name)));
    Some(Expr::chain(Head::Sum, terms)).filter(|cost| cost.size() > 3 && !cost.any(&Expr::is_rate))
}

/// The names that a formula is clamped to by `min` and `max`.
fn bounds(formula: &Expr) -> Vec<&str> {
    let formula = formula.bare();
    let limits = formula.children().filter(|_| matches!(formula.head, Head::Call(Func::Min | Func::Max)));
    limits.flat_map(|own| own.bare().as_name().map_or_else(|| bounds(own), |name| vec![name])).collect()
}

/// The name without the star that marks an optimal value.
fn unstarred<'n>(name: &'n str, is_known: &dyn Fn(&str) -> bool) -> &'n str {
    names::undecorated(name).filter(|stem| !is_known(name) && is_known(stem)).unwrap_or(name)
}

/// Each adjoint's state: the one that its subscript names, or else the one at its number.
fn adjoints(rows: &Rows, states: &[String]) -> Vec<(String, String)> {
    let state = |name: &str| {
        let subscript = name.split_once('_')?.1.replace('_', "");
        let named = states.iter().find(|state| state.replace('_', "") == subscript);
        named.or_else(|| states.get(subscript.parse::<usize>().ok()?.checked_sub(1)?)).cloned()
    };
    rows.states().filter_map(|name| Some((state(name)?, name.to_owned()))).collect()
}

struct Reader<'a, 'm> {
    manuscript: &'m Manuscript,
    subject: &'a Rc<Subject<'m>>,
    control: &'a DraftControl,
    weights: &'a [String],
}

impl<'m> Reader<'_, 'm> {
    fn is_own(&self, name: &str) -> bool {
        self.weights.iter().chain(self.control.adjoints.iter().map(|(_, own)| own)).any(|own| own == name)
    }

    fn resolve(&self, formula: &Expr, position: Position) -> Expr {
        let is_known = |name: &str| self.is_own(name) || self.subject.model().declares(name);
        let scope = Scope { position, variable: None, disease_free: false };
        let own = |formula: &Expr| {
            formula.renamed(&|name| {
                Some(unstarred(name, &is_known))
                    .map(|name| if self.is_own(name) { format!("{VARIABLE}{name}") } else { name.to_owned() })
            })
        };
        own(&self.subject.glossary.written_out(&self.subject.glossary.resolve(&own(formula), scope), &|_| true))
    }

    fn placement(&self, statement: StatementId, side: usize, sketch: Sketch) -> Placement<'m> {
        Placement {
            statement,
            side,
            subject: self.subject.clone(),
            attempt: sketch.attempt(Fit::Open, Trust::Labelled),
            contested: false,
        }
    }

    /// The last side of the statement, as the Hamiltonian or as a control.
    fn claim(&self, id: StatementId, statement: &Statement) -> Option<Placement<'m>> {
        let (name, side) = (statement.name()?, statement.equal_sides().len() - 1);
        let printed = self.resolve(statement.sides[side].formula().filter(|_| side > 0)?, statement.position);
        let adjoints = self
            .control
            .adjoints
            .iter()
            .filter(|(_, own)| printed.names().contains(&*format!("{VARIABLE}{own}")))
            .count();
        let is_clamped = printed.any(&|node| matches!(node.head, Head::Call(Func::Min | Func::Max)));
        let control = self.control.controls.iter().find(|own| name == *own || names::undecorated(name) == Some(own));
        let sketch = match control {
            _ if name.starts_with('H') && adjoints + 1 >= self.control.adjoints.len().max(2) => {
                Sketch::of_formula("hamiltonian", None, printed)
            }
            Some(control) if adjoints > 0 && (is_clamped || printed.size() > 2) => {
                Sketch::of_formula("control", None, printed).with("control", Value::text(control))
            }
            _ => return None,
        };
        Some(self.placement(id, side, sketch))
    }
}

/// The objective before the adjoint equations that has some of the system's parameters in it, which are then the controls.
fn objective(manuscript: &Manuscript, subject: &Subject, rows: &Rows) -> Option<(StatementId, Expr, Vec<String>)> {
    let (model, before) = (subject.model(), rows.start(manuscript));
    let mut earlier: Vec<_> =
        manuscript.statements.iter().enumerate().rev().filter(|(_, own)| own.position < before).collect();
    earlier.sort_by_key(|(_, own)| !own.layout.iter().any(|node| is_one_of(node, "∫")));
    earlier.into_iter().find_map(|(id, statement)| {
        let found = statement
            .sides
            .iter()
            .find_map(|side| integrand(manuscript, &side.layout))
            .or_else(|| running_cost(statement, rows))?;
        let is_raised =
            |name: &str| found.any(&|node| node.head == Head::Power && node.child(0).bare().as_name() == Some(name));
        let is_control =
            |name: &&String| found.names().contains(name.as_str()) && (is_raised(name) || name.starts_with('u'));
        let controls: Vec<String> = model.parameter_names().iter().filter(is_control).cloned().collect();
        let is_foreign =
            |name: &str| name == "t" || !model.declares(name) && (is_raised(name) || manuscript.symbols.is_rated(name));
        (!controls.is_empty() && !found.names().into_iter().any(is_foreign)).then_some((id, found, controls))
    })
}

/// The problem that these adjoint equations belong to.
pub fn problem<'m>(manuscript: &'m Manuscript, families: &[Family<'m>], rows: &Rows) -> Option<Problem<'m>> {
    let (start, prose) = (rows.start(manuscript), &manuscript.prose);
    let earlier = families
        .iter()
        .rev()
        .filter(|family| family.starts().any(|own| own < start) && family.rows.0.len() + 1 >= rows.0.len());
    let (family, subject, (statement, integrand, controls)) = earlier.take(3).find_map(|family| {
        let subject = family.printed.as_ref().ok()?;
        Some((family, subject, objective(manuscript, subject, rows)?))
    })?;
    let model = subject.model();
    let adjoints = Some(adjoints(rows, model.state_names()))
        .filter(|all| all.len() > 1 && all.iter().all(|(_, name)| !model.declares(name)))?;
    let is_near = |own: &Statement| {
        family.starts().any(|start| start < own.position)
            && (own.position < start || prose.words_between(start, own.position) <= CONTROLS_WITHIN)
    };
    let formulas = manuscript
        .statements
        .iter()
        .filter(|own| is_near(own))
        .flat_map(|own| &own.sides)
        .filter_map(|side| side.formula());
    let constants: BTreeSet<&str> = integrand.names().into_iter().chain(formulas.flat_map(bounds)).collect();
    let weights: Vec<String> = constants
        .into_iter()
        .filter(|name| !model.declares(name) && !model.is_marked(name))
        .map(str::to_owned)
        .collect();
    let control = DraftControl { controls, objective: integrand, adjoints };
    let reader = Reader { manuscript, subject, control: &control, weights: &weights };
    let equations = rows.0.iter().filter_map(|row| {
        let (state, _) = control.adjoints.iter().find(|(_, name)| *name == row.rate.state)?;
        let printed = reader.resolve(row.formula.as_ref().ok()?, reader.manuscript.statements[row.statement].position);
        Some(reader.placement(
            row.statement,
            row.side,
            Sketch::of_formula("adjoint", None, printed).with("state", Value::text(state)),
        ))
    });
    let others = manuscript
        .statements
        .iter()
        .enumerate()
        .filter(|(_, own)| is_near(own))
        .filter_map(|(id, own)| reader.claim(id, own));
    let placements = equations.chain(others).collect();
    Some(Problem { subject: subject.clone(), control, weights, objective: statement, placements })
}
