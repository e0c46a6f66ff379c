//! What the document says of its model beside the equations: bounds, totals, infected states and values.

use super::super::statements::Statement;
use super::{Definition, Vocabulary, is_reproduction_number};
use crate::algebra::Num;
use crate::derive::Derivation;
use crate::numeric::Tape;
use crate::paper::Draft;
use crate::paper::{At, InputError};
use crate::syntax::{Expr, Func, Head, Op};
use std::collections::{BTreeMap, BTreeSet};

impl Vocabulary {
    /// Bounds that the document states, and those that a factor `(1 − p)` implies.
    pub(super) fn assume(&mut self, draft: &mut Draft, statements: &[Statement]) {
        let is_parameter = |name: &str| draft.parameters.iter().any(|parameter| parameter == name);
        let mut assumed: Vec<Expr> = Vec::new();
        for (index, statement) in statements.iter().enumerate().filter(|(_, statement)| {
            statement.sides.len() == 3 && statement.sides[1..].iter().all(|side| side.op.is_less())
        }) {
            let sides: Vec<Expr> =
                statement.sides.iter().filter_map(|side| Some(self.raw(statement, &side.text).ok()?.expr)).collect();
            if let [low, name, high] = &sides[..]
                && low.is_number("0")
                && high.is_number("1")
                && name.as_name().is_some_and(is_parameter)
            {
                assumed.extend(
                    (!assumed.iter().any(|known| known.child(0) == name))
                        .then(|| name.compared(statement.sides[2].op, high)),
                );
                self.used.insert(index);
            }
        }
        for formula in draft.odes.iter().chain(draft.defines.iter().map(|(_, formula)| formula)) {
            formula.walk(&mut |node| {
                if let [one, rest @ ..] = &node.items[..]
                    && node.head == Head::Sum
                    && one.op == Op::With
                    && one.expr.is_number("1")
                    && !rest.is_empty()
                    && rest.iter().all(|term| term.op == Op::Minus)
                    && node.names().into_iter().all(is_parameter)
                {
                    let share = rest[1..].iter().fold(rest[0].expr.clone(), |sum, term| sum.plus(&term.expr));
                    if !share.names().is_empty() && !assumed.iter().any(|known| *known.child(0) == share) {
                        draft.guesses.push(format!("{} < 1, because ({}) is a factor", share.ascii(), node.ascii()));
                        assumed.push(share.compared(Op::Less, &one.expr));
                    }
                }
            });
        }
        draft.assume = assumed;
    }

    /// A total of states that the document sets equal to something, and that the equations keep constant, is conserved.
    pub(super) fn conserve(&mut self, draft: &mut Draft, statements: &[Statement]) -> Result<(), InputError> {
        let model = draft.model()?;
        let is_total = |side: &Expr| {
            side.head == Head::Sum
                && side.items.iter().all(|term| {
                    term.op == Op::With && term.expr.as_name().is_some_and(|name| model.state(name).is_some())
                })
        };
        let arbitrary: Vec<Num> =
            (0..model.variables.len() as i64).map(|var| Num::from(3 + var * var) / Num::from(7)).collect();
        let constant = |total: &Expr| {
            Tape::new(&model, [&Expr::call(Func::Rate, [total.clone()])]).evaluate(&arbitrary)[0].agrees(&Num::from(0))
        };
        for (index, statement) in statements.iter().enumerate().filter(|(_, statement)| {
            statement.is_equation() && statement.sides.iter().all(|side| side.text.len() < 400)
        }) {
            let sides: Vec<Expr> =
                statement.sides.iter().filter_map(|side| Some(self.raw(statement, &side.text).ok()?.expr)).collect();
            let Some(total) = sides.iter().find(|side| is_total(side) && constant(side)) else { continue };
            let named = |side: &&Expr| side.as_name().is_some_and(|name| model.state(name).is_none());
            let size = sides
                .iter()
                .find(named)
                .filter(|name| model.declares(name.as_name().unwrap_or("")))
                .or(sides.iter().find(|side| side.is_number("1")))
                .or(sides.iter().find(named));
            if let Some(size) = size
                .filter(|_| !draft.conserved.iter().any(|known| !known.child(0).names().is_disjoint(&total.names())))
            {
                if let Some(name) = size.as_name().filter(|name| !draft.parameters.iter().any(|known| known == name)) {
                    draft.defines.retain(|(other, _)| other != name);
                    draft.parameters.push(name.to_owned());
                    self.known.insert(name.to_owned());
                }
                draft.conserved.push(total.compared(Op::Equal, size));
                self.used.insert(index);
            }
        }
        Ok(())
    }

    /// In a closed population with no births, everyone is taken to be in the first uninfected state.
    pub(super) fn pick_disease_free(&mut self, draft: &mut Draft) -> Result<(), InputError> {
        let model = draft.model()?;
        if !draft.conserved.is_empty()
            && !draft.infected.is_empty()
            && Derivation::new(&model, 4, false).is_ok_and(|derivation| derivation.disease_free().is_err())
        {
            let empty =
                model.uninfected().into_iter().skip(1).map(|state| (draft.states[state].clone(), Expr::number(0)));
            draft.points.push((At::DiseaseFree.name().into(), empty.collect()));
            draft
                .guesses
                .push("the disease-free states form a family; the one with everyone susceptible is meant".into());
        }
        Ok(())
    }

    pub(super) fn take_values(&mut self, draft: &mut Draft, definitions: &BTreeMap<String, Vec<Definition>>) {
        for (_, found) in definitions.iter().filter(|(name, _)| is_reproduction_number(name)) {
            let numbers = found.iter().map(|found| &found.formula).filter(|formula| formula.names().is_empty());
            let results: BTreeSet<String> =
                numbers.map(Expr::ascii).filter(|text| text != "0" && text != "1").collect();
            self.conflicting_values |= results.len() > 1;
        }
        let starts = draft
            .states
            .iter()
            .map(|state| (state, format!("{state}_0")))
            .filter(|(_, name)| !self.known.contains(name));
        for (name, written) in
            draft.parameters.iter().map(|name| (name, name.clone())).chain(starts).collect::<Vec<_>>()
        {
            let numeric = |found: &&Definition| {
                found.formula.names().is_empty() && (*name != written || !found.formula.is_number("0"))
            };
            let numbers: Vec<&Definition> = definitions.get(&written).into_iter().flatten().filter(numeric).collect();
            // R₀ = 2.1 is seldom the initial value of R.
            if let Some(first) =
                numbers.first().filter(|first| !is_reproduction_number(&written) || first.formula.is_number("0"))
            {
                draft.values.push((name.clone(), first.formula.clone()));
                self.used
                    .extend(numbers.iter().filter(|found| found.formula == first.formula).map(|found| found.statement));
                self.conflicting_values |=
                    *name == written && numbers.iter().any(|found| found.formula != first.formula);
            }
        }
    }

    /// The document's own V may count states as infected that infect nobody, such as the isolated.
    pub(super) fn widen_infected(&self, draft: &mut Draft, statements: &[Statement]) -> Result<(), InputError> {
        let is_v = |statement: &&Statement| {
            statement.is_equation()
                && self
                    .raw(statement, &statement.sides[0].text)
                    .is_ok_and(|left| matches!(left.expr.as_name(), Some("V" | "V_cal")))
        };
        let sides = statements
            .iter()
            .filter(is_v)
            .flat_map(|statement| statement.sides[1..].iter().map(|side| self.raw(statement, &side.text)));
        let is_square = |expr: &Expr| {
            expr.bare().head == Head::List && expr.rows().iter().all(|row| row.len() == expr.rows().len())
        };
        if let Some(v) = sides.flatten().map(|reading| reading.expr).find(is_square) {
            draft.widen_infected(&draft.model()?, &v);
        }
        Ok(())
    }
}
