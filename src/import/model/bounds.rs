//! Which parameters are shares, and so are below 1.

use crate::import::statement::{Manuscript, Statement};
use crate::import::text::marks::Relation;
use crate::paper::Draft;
use crate::syntax::{Expr, Head, Op};

/// `0 < p < 1` and `0 ≤ p ≤ 1`.
fn stated(manuscript: &Manuscript, draft: &Draft) -> Vec<Expr> {
    let bound = |statement: &Statement| {
        let [low, share, high] = &statement.sides[..] else { return None };
        let name = share.name().filter(|name| draft.parameters.iter().any(|own| own == name))?;
        let is_less = |relation: Relation| matches!(relation, Relation::Exact(op) if op.is_less());
        let Relation::Exact(op) = high.relation else { return None };
        (low.is_number("0") && high.is_number("1") && is_less(share.relation) && op.is_less())
            .then(|| Expr::name(name).compared(op, &Expr::number(1)))
    };
    manuscript.statements.iter().filter_map(bound).collect()
}

/// The `p + q` of `1 − p − q`, if it holds only parameters.
fn complemented(node: &Expr, draft: &Draft) -> Option<Expr> {
    let [one, first, rest @ ..] = &node.items[..] else { return None };
    let is_complement = node.head == Head::Sum
        && one.op == Op::With
        && one.expr.is_number("1")
        && node.items[1..].iter().all(|term| term.op == Op::Minus);
    let is_constant = node.names().into_iter().all(|name| draft.parameters.iter().any(|own| own == name));
    let share = rest.iter().fold(first.expr.clone(), |sum, term| sum.plus(&term.expr));
    (is_complement && is_constant && !share.names().is_empty()).then_some(share)
}

/// Enters the bounds that the document states, and those that a factor `(1 − p)` implies.
pub fn assume(manuscript: &Manuscript, draft: &mut Draft) {
    let mut shares = Vec::new();
    for formula in draft.odes.iter().chain(draft.defines.iter().map(|(_, formula)| formula)) {
        formula.walk(&mut |node| shares.extend(complemented(node, draft)));
    }
    let implied = shares.iter().map(|share| (share.compared(Op::Less, &Expr::number(1)), true));
    for (bound, is_guess) in stated(manuscript, draft).into_iter().map(|bound| (bound, false)).chain(implied) {
        if draft.assume.iter().all(|known| known.child(0) != bound.child(0)) {
            let share = bound.child(0).unicode();
            draft.guesses.extend(is_guess.then(|| format!("{share} < 1, because 1 − {share} is a factor")));
            draft.assume.push(bound);
        }
    }
}
