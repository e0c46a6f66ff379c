//! Sign conditions back to comparisons, in the paper's thresholds where they fit.

use super::display::{Abbreviation, Writer, split};
use crate::algebra::{Frac, Logic, Outcome, Relation};
use crate::syntax::{Expr, Head, Item, Op};

impl Writer<'_, '_> {
    /// `value > 0`, as a comparison of two positive sides where it can be one.
    fn comparison(&self, value: &Frac, mut op: Op) -> Outcome<Expr> {
        let mut core = self.derivation.domain.essential(value)?;
        if core.as_constant().is_none() && core.numerator().as_constant().is_some() {
            if op == Op::Equal {
                return Ok(Expr::truth(false));
            }
            // A reciprocal is never zero, and has the sign of what it inverts.
            (core, op) = (core.pow(-1)?, Op::Greater);
        }
        if let Some(constant) = core.as_constant() {
            return Ok(Expr::truth(if constant.is_zero() {
                op != Op::Greater
            } else {
                !constant.is_negative() && op != Op::Equal
            }));
        }
        for Abbreviation { name, excess, .. } in &self.abbreviations {
            let excess = self.derivation.domain.essential(excess)?;
            if let Some(sign) = [1, -1].into_iter().find(|sign| excess.scaled(*sign).same(&core)) {
                return Ok(name.compared(if sign > 0 { op } else { op.reversed() }, &Expr::number(1)));
            }
        }
        let (gains, losses): (Vec<Item>, Vec<Item>) =
            self.formula(&core).terms().into_iter().partition(|item| item.op == Op::With);
        if losses.is_empty()
            && let Some([above, below]) = split(&core.expanded()?, |term| !term.coefficient.is_negative())
                .filter(|_| core.denominator().size() == 1)
        {
            return Ok(self
                .formula(&above.div(&core.denominator())?)
                .compared(op, &self.formula(&below.neg().div(&core.denominator())?)));
        }
        let losses = Expr::chain(Head::Sum, losses.into_iter().map(|item| Item::new(Op::With, item.expr)).collect());
        Ok(match gains.is_empty() {
            true => losses.compared(op.reversed(), &Expr::number(0)),
            false => Expr::chain(Head::Sum, gains).compared(op, &losses),
        })
    }

    /// The parts of a conjunction, less the factors whose sign another part states outright.
    fn with_known_signs(&self, parts: &[Logic]) -> Outcome<Vec<Logic>> {
        let essential =
            &mut |value: &Frac, relation| Ok(Logic::Fact(self.derivation.domain.essential(value)?, relation));
        let mut parts = Logic::All(parts.to_vec()).map(essential)?.conjuncts();
        for index in 0..parts.len() {
            let Logic::Fact(known, Relation::Positive) = parts[index].clone() else { continue };
            let [(factor, 1 | -1)] = &known.parts()[..] else { continue };
            let positive = factor.scaled(if known.coefficient().is_negative() { -1 } else { 1 });
            let without = &mut |value: &Frac, relation| {
                let power = value.parts().iter().find(|(part, _)| part.same(factor)).map_or(0, |(_, power)| *power);
                Ok(Logic::Fact(value.div(&positive.pow(power.into())?)?, relation))
            };
            for (_, other) in parts.iter_mut().enumerate().filter(|(other, _)| *other != index) {
                *other = other.map(without)?;
            }
        }
        Ok(parts)
    }

    pub fn condition(&self, logic: &Logic) -> Outcome<Expr> {
        let (head, parts) = match logic {
            Logic::Fact(value, Relation::Positive) => return self.comparison(value, Op::Greater),
            Logic::Fact(value, Relation::NonNegative) => return self.comparison(value, Op::AtLeast),
            Logic::Fact(value, Relation::Zero) => return self.comparison(value, Op::Equal),
            Logic::All(parts) => (Head::And, parts),
            Logic::Any(parts) => (Head::Or, parts),
        };
        let parts = if head == Head::And { self.with_known_signs(parts)? } else { parts.clone() };
        let mut kept: Vec<Expr> = Vec::new();
        for part in &parts {
            let part = self.condition(part)?;
            match part.head {
                Head::Truth(value) if value != (head == Head::And) => return Ok(part),
                Head::Truth(_) => {}
                _ if part.head == head => kept.extend(part.children().cloned()),
                _ => kept.push(part),
            }
        }
        let implied = |index: usize| {
            let same_sides = |other: &Expr| other.head == Head::Compare && other.children().eq(kept[index].children());
            let strict = |other: &Expr| matches!(other.items[1].op, Op::Less | Op::Greater);
            let stronger = |other: &Expr| {
                same_sides(other) && strict(other) && other.items[1].op.reversed().negated() == kept[index].items[1].op
            };
            kept[..index].contains(&kept[index])
                || head == Head::And && kept[index].head == Head::Compare && kept.iter().any(stronger)
        };
        Ok(Expr::joined(
            head.clone(),
            (0..kept.len()).filter(|index| !implied(*index)).map(|index| kept[index].clone()).collect(),
        ))
    }
}
