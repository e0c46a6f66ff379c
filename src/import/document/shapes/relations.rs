//! Statements that relate formulas: steps of a calculation, bounds and threshold conditions.

use super::super::prose::{Assertion, Topic};
use super::super::vocabulary::is_formula;
use super::{Part, Proposal, Shapes, Trust, keys};
use crate::paper::draft::{Keys, formula, list, quoted};
use crate::paper::{At, Sense};
use crate::syntax::{Expr, Func, Head, Item, Op};

impl Shapes<'_> {
    /// `formula = 0`: an equation of the system at rest, or a step towards an equilibrium.
    pub(super) fn balance(&self) -> Option<Proposal> {
        let [Ok(left), Ok(right)] = &self.parts[..] else { return None };
        let part = [(left, right), (right, left)].into_iter().find(|(_, zero)| zero.expr.is_number("0"))?.0;
        let plain = part.expr.renamed(&|name| {
            self.model.decorated_state(name).map(|(state, _)| self.model.state_names()[state].clone())
        });
        if !is_formula(&plain) || plain.size() < 2 || !self.model.uses_states(&plain) || plain.any(&Expr::is_rate) {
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

    fn is_timed(&self, expr: &Expr) -> bool {
        expr.names().contains("t") && !self.model.declares("t")
    }

    /// `R₀ = formula < 1`, as the condition `R₀ < 1`.
    pub(super) fn named_threshold(&self) -> Option<Vec<Proposal>> {
        let ([Ok(first), .., Ok(last)], side) = (&self.parts[..], self.statement.sides.last()?) else { return None };
        self.first_name().filter(|name| name.starts_with('R') && self.model.declares(name))?;
        (self.parts.len() == self.equal + 1 && side.op.is_inequality() && last.expr.is_number("1"))
            .then(|| self.threshold(first, &first.expr.compared(side.op, &last.expr)))
    }

    /// Each side from `start` on, against the one before it or against a rate that comes first.
    pub(super) fn steps(&self, start: usize) -> Vec<Proposal> {
        let is_rate = |part: &Part| part.expr.any(&Expr::is_rate);
        let rate = self.parts[0].as_ref().ok().filter(|part| is_rate(part));
        let mut proposals = Vec::new();
        for (index, side) in self
            .statement
            .sides
            .iter()
            .enumerate()
            .skip(start)
            .filter(|_| self.parts.len() == self.statement.sides.len())
        {
            let from_rate = rate.filter(|_| self.statement.sides[1..index].iter().all(|side| side.op == Op::Equal));
            let (Some(left), Ok(part)) = (from_rate.or(self.parts[index - 1].as_ref().ok()), &self.parts[index]) else {
                continue;
            };
            let relation = left.expr.compared(side.op, &part.expr);
            if !is_formula(&left.expr)
                || !is_formula(&part.expr)
                || part.expr.names().is_empty() && (side.op == Op::Equal || index == 1 || left.expr.as_name().is_some())
                || side.op == Op::Unequal
                || self.is_timed(&relation)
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
                () if index > 1 => Trust::Some,
                () => Trust::Low,
            };
            let mut excuses = Vec::new();
            if is_rate(left) {
                excuses.extend(at_rest);
            } else {
                readings.extend(at_rest);
            }
            proposals.push(Proposal { excuses, ..part.propose(trust, readings) });
        }
        proposals
    }

    /// A theorem on an endemic state often takes for granted that its reproduction number is above 1.
    fn if_it_exists(&self, theorem: &Keys, condition: &Expr) -> Vec<[Keys; 2]> {
        let numbers = self.model.defines.iter().map(|(name, _)| name).filter(|name| name.starts_with('R'));
        let proviso = |name: &String| {
            let given = ("given", list([quoted(&format!("{name} > 1"))]));
            let empty = keys("implication", None, &[("premise", formula(condition))], quoted(&format!("{name} <= 1")));
            [[&theorem[..], &[given]].concat(), empty]
        };
        numbers.take(4).map(proviso).collect()
    }

    fn threshold(&self, first: &Part, condition: &Expr) -> Vec<Proposal> {
        let reading = |Assertion { at, topic, sense, .. }: Assertion| {
            let sense =
                (sense != Sense::Iff).then(|| ("sense", quoted(if sense == Sense::If { "if" } else { "only-if" })));
            let variant = match topic {
                Topic::Unstable => Some(("unstable", "true".into())),
                Topic::GloballyStable => Some(("scope", quoted("global"))),
                Topic::Stable | Topic::Exists => None,
            };
            let more: Vec<_> = sense.into_iter().chain(variant).collect();
            keys(if topic == Topic::Exists { "existence" } else { "stability" }, Some(&at), &more, formula(condition))
        };
        let about = |at: At, topic, sense| reading(Assertion { at, topic, sense, explicit: false, qualified: false });
        let either =
            |sense| [about(At::DiseaseFree, Topic::Stable, sense), about(At::DiseaseFree, Topic::Unstable, sense)];
        let always = keys("inequality", None, &[], formula(condition));
        match self.prose.assertion(self.statement.offset()) {
            Some(assertion) if assertion.qualified => vec![first.propose(Trust::Low, vec![reading(assertion)])],
            // A global theorem often holds in a special case that only the words give, so it is drafted only if true.
            // The local stability that it implies is checked in any case, but is not what the paper concludes.
            Some(assertion) if assertion.topic == Topic::GloballyStable => {
                let mut local = about(assertion.at.clone(), Topic::Stable, Sense::If);
                local.push(("conclusion", "false".into()));
                let trust = if assertion.explicit { Trust::High } else { Trust::Some };
                let implied = (assertion.sense != Sense::OnlyIf).then(|| first.propose(trust, vec![local]));
                implied.into_iter().chain([first.propose(Trust::Low, vec![reading(assertion)])]).collect()
            }
            Some(assertion) if assertion.explicit && !self.model.infected.is_empty() => {
                let (at, topic, sense) = (assertion.at.clone(), assertion.topic, assertion.sense);
                let excuses = self.named_points().map(|at| about(at, topic, sense)).collect();
                let provisos =
                    if at == At::Endemic { self.if_it_exists(&about(at, topic, sense), condition) } else { Vec::new() };
                vec![Proposal { excuses, provisos, ..first.propose(Trust::High, vec![reading(assertion)]) }]
            }
            hinted => {
                let readings = hinted.map(reading).into_iter().chain(either(Sense::Iff)).chain([always]).collect();
                let elsewhere = self
                    .named_points()
                    .flat_map(|at| [Topic::Stable, Topic::Unstable].map(|topic| about(at.clone(), topic, Sense::If)));
                vec![Proposal {
                    excuses: [either(Sense::If), either(Sense::OnlyIf)].concat().into_iter().chain(elsewhere).collect(),
                    ..first.propose(Trust::Some, readings)
                }]
            }
        }
    }

    pub(super) fn inequality(&self) -> Option<Vec<Proposal>> {
        let mut parts: Vec<&Part> = self.parts.iter().flatten().filter(|part| is_formula(&part.expr)).collect();
        let whole = parts.len() == self.statement.sides.len();
        // A bound in time often ends in `≥ 0`.
        if matches!(parts[..], [_, bound, last] if self.is_timed(&bound.expr) && last.expr.is_number("0")) {
            parts.pop();
        }
        let sides = self.statement.sides.iter().zip(&parts).map(|(side, part)| Item::new(side.op, part.expr.clone()));
        let condition = Expr::new(Head::Compare, sides.collect(), Default::default());
        let whole = whole && condition.items[1..].iter().all(|item| item.op.is_inequality());
        if !whole || condition.any(&Expr::is_rate) {
            return None;
        }
        let mut proposals = match &parts[..] {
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
                vec![bound.propose(
                    if timed { Trust::High } else { Trust::Low },
                    vec![keys(
                        if timed { "bound" } else { "invariant" },
                        None,
                        &[],
                        formula(&condition.renamed(&start)),
                    )],
                )]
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
        for proposal in &mut proposals {
            proposal.guesses = parts.iter().flat_map(|part| part.guesses.clone()).collect();
        }
        Some(proposals)
    }
}
