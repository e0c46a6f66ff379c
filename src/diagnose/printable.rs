//! Whether a correction is one that an author could print.

use crate::paper::{Meaning, Model};
use crate::syntax::{Expr, Head, Item, Op, names};

/// Characters that a correction may always have, and how many times longer than the printed formulas it may be.
const ALWAYS_SHORT: usize = 700;
const GROWTH: usize = 2;
/// Symbols in a definition that is only another name.
const LONGEST_SYNONYM: usize = 1;

/// The operands of a sum or product, through any brackets, each with whether it is subtracted or divided by.
fn flattened<'a>(expr: &'a Expr, head: &Head, inverse: bool, operands: &mut Vec<(&'a Expr, bool)>) {
    for item in &expr.items {
        let (operand, inverse) = (item.expr.bare(), inverse != (item.op != Op::With));
        if operand.head == *head {
            flattened(operand, head, inverse, operands)
        } else {
            operands.push((operand, inverse))
        }
    }
}

/// The pairs of operands that undo each other, as in `β − β`, `δ·(1/δ)` and `R > R`.
fn cancellations(formula: &Expr) -> usize {
    let mut count = 0;
    formula.walk(&mut |node| match node.head {
        Head::Sum | Head::Product => {
            let mut operands = Vec::new();
            flattened(node, &node.head, false, &mut operands);
            let inverses = operands.iter().filter(|(operand, inverse)| *inverse && !operand.is_number("1"));
            count += inverses.filter(|(operand, _)| operands.contains(&(operand, false))).count();
        }
        Head::Compare => {
            count += node.items.windows(2).filter(|pair| pair[0].expr.bare() == pair[1].expr.bare()).count()
        }
        _ => {}
    });
    count
}

/// Whether the correction undoes a part of itself that the printed formula did not.
pub fn cancels_itself(printed: &Expr, correction: &Expr) -> bool {
    let count = cancellations(correction);
    count > 0 && count > cancellations(printed)
}

/// The same, where a definition only gives a second name to something, as in `β − F` with `F = β`.
pub fn cancels_by_synonym(model: &Model, printed: &Expr, correction: &Expr) -> bool {
    let plainly = |formula: &Expr| {
        formula.replaced(&mut |node| {
            let Meaning::Define(index) = model.meaning(node.as_name()?)? else { return None };
            let (name, body) = &model.defines[index];
            (body.size() <= LONGEST_SYNONYM && names::undelayed(name).is_none()).then(|| body.clone())
        })
    };
    !printed.is_condition() && cancels_itself(&plainly(printed), &plainly(correction))
}

pub fn is_short(printed: &[Expr], correction: &[Expr]) -> bool {
    let length = |formulas: &[Expr]| formulas.iter().map(|formula| formula.ascii().len()).sum::<usize>();
    length(correction) <= ALWAYS_SHORT.max(GROWTH * length(printed))
}

/// Without what an edit leaves behind: doubled or needless brackets, `0 +`, and a link of a chain that is repeated.
pub fn tidied(formula: &Expr) -> Expr {
    if formula.items.is_empty() {
        return formula.clone();
    }
    let mut items: Vec<Item> = formula.items.iter().map(|item| Item { expr: tidied(&item.expr), ..*item }).collect();
    match formula.head {
        Head::Group if items[0].expr.head == Head::Group => return items.remove(0).expr,
        Head::Sum if items.iter().any(|term| term.expr.is_number("0")) => {
            items.retain(|term| !term.expr.is_number("0"));
            return Expr::chain(Head::Sum, items);
        }
        Head::Compare => {
            items
                .iter_mut()
                .filter(|side| !side.expr.is_condition())
                .for_each(|side| side.expr = side.expr.bare().clone());
            let mut distinct = items.clone();
            distinct.dedup_by(|next, previous| next.op == Op::Equal && next.expr == previous.expr);
            if distinct.len() > 1 {
                items = distinct;
            }
        }
        _ => {}
    }
    formula.with_items(items)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    #[test]
    fn a_correction_may_not_undo_itself() {
        let cancels = |printed, correction| cancels_itself(&parse(printed).unwrap(), &parse(correction).unwrap());
        assert!(cancels("(b - a)*x + R", "(b - b)*x + R"));
        assert!(cancels("a/(m*(1/d))", "a/(d*(1/d))"));
        assert!(cancels("R1 < 1 and R2 < 1", "R1 < 1 and R2 < R2"));
        assert!(!cancels("t*a/(t*b - c)", "t*a/(t*b + c)") && !cancels("t*a/(t*b)", "t*c/(t*b)"));
    }

    #[test]
    fn what_an_edit_leaves_behind_is_removed() {
        let tidy = |text| tidied(&parse(text).unwrap()).ascii();
        assert_eq!(["x = 0 + m*I", "a/((b + c))", "C = 0 = 0"].map(tidy), ["x = m*I", "a/(b + c)", "C = 0"]);
    }
}
