//! Conditions at a point: whether they hold, and by how much.

use super::Tape;
use super::tape::satisfies;
use crate::algebra::Num;
use crate::paper::Model;
use crate::syntax::{Expr, Head, Item, Op};
use std::cmp::Ordering;

/// `holds` is `None` where it cannot be told. `margin` is positive where the statement holds; it only steers searches.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub holds: Option<bool>,
    pub margin: f64,
}

impl Truth {
    pub const UNKNOWN: Self = Self { holds: None, margin: f64::NAN };

    pub fn certain(holds: bool) -> Self {
        Self { holds: Some(holds), margin: if holds { f64::MAX } else { f64::MIN } }
    }

    pub fn of(holds: Option<bool>) -> Self {
        holds.map_or(Self::UNKNOWN, Self::certain)
    }

    pub fn negated(self) -> Self {
        Self { holds: self.holds.map(|holds| !holds), margin: -self.margin }
    }

    pub fn and(self, other: Self) -> Self {
        let holds =
            if [self.holds, other.holds].contains(&Some(false)) { Some(false) } else { self.holds.and(other.holds) };
        Self { holds, margin: self.margin.min(other.margin) }
    }

    pub fn or(self, other: Self) -> Self {
        self.negated().and(other.negated()).negated()
    }

    pub fn implies(self, other: Self) -> Self {
        self.negated().or(other)
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::certain(true), Self::and)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::certain(false), Self::or)
    }

    pub fn positive(value: &Num) -> Self {
        Self { holds: value.sign().map(Ordering::is_gt), margin: margin(value.float(), 0.0) }
    }
}

/// How far `a` is above `b`, on a scale that does not depend on their units where both are positive.
pub fn margin(a: f64, b: f64) -> f64 {
    const BEYOND_RATIOS: f64 = 50.0;
    if a == b {
        0.0
    } else if a > 0.0 && b > 0.0 {
        (a / b).ln()
    } else {
        (a - b).signum() * BEYOND_RATIOS + (a - b).asinh()
    }
}

enum Tree {
    /// A comparison of a formula with itself.
    Fixed(bool),
    /// The relation between outputs `2n` and `2n + 1` of the tape.
    Comparison(Op, usize),
    All(Vec<Tree>),
    Any(Vec<Tree>),
}

pub struct Condition {
    tree: Tree,
    pub tape: Tape,
    /// The comparisons whose sides are equal on a whole region, and not only on a boundary.
    flat: Vec<usize>,
}

/// Moves the terms of each comparison to the side where they are added, which makes margins ratios.
fn plan(expr: &Expr, sides: &mut Vec<Expr>) -> Tree {
    match expr.head {
        Head::Or | Head::Truth(false) => Tree::Any(expr.children().map(|part| plan(part, sides)).collect()),
        Head::Compare => Tree::All(
            expr.items
                .windows(2)
                .map(|pair| {
                    if pair[0].expr.bare() == pair[1].expr.bare() && pair[1].op != Op::Equal {
                        return Tree::Fixed(satisfies(Ordering::Equal, pair[1].op));
                    }
                    for (own, other) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
                        let signed = |side: &Item, op: Op| {
                            side.expr.bare().terms().into_iter().filter(move |term| term.op == op)
                        };
                        let terms = signed(own, Op::With).chain(signed(other, Op::Minus));
                        sides.push(Expr::chain(Head::Sum, terms.map(|term| Item::new(Op::With, term.expr)).collect()));
                    }
                    Tree::Comparison(pair[1].op, sides.len() / 2 - 1)
                })
                .collect(),
        ),
        _ => Tree::All(expr.children().map(|part| plan(part, sides)).collect()),
    }
}

impl Tree {
    fn truth(&self, sides: &[Num], counts_equality: &impl Fn(usize) -> bool) -> Truth {
        match self {
            Self::Fixed(holds) => Truth::certain(*holds),
            Self::All(parts) => Truth::all(parts.iter().map(|part| part.truth(sides, counts_equality))),
            Self::Any(parts) => Truth::any(parts.iter().map(|part| part.truth(sides, counts_equality))),
            Self::Comparison(op, index) => {
                let (left, right) = (&sides[2 * index], &sides[2 * index + 1]);
                let gap = left - right;
                let sign =
                    if matches!(gap, Num::Float(_)) && left.agrees(right) { Some(Ordering::Equal) } else { gap.sign() };
                let ignored = op.is_inequality() && sign == Some(Ordering::Equal) && !counts_equality(*index);
                let above = margin(left.float(), right.float());
                let margin = match op {
                    Op::Equal => -above.abs(),
                    Op::Unequal => above.abs(),
                    _ if op.is_less() => -above,
                    _ => above,
                };
                Truth { holds: sign.filter(|_| !ignored).map(|sign| satisfies(sign, *op)), margin }
            }
        }
    }
}

impl Condition {
    pub fn new(model: &Model, expr: &Expr) -> Self {
        let mut sides = Vec::new();
        let tree = plan(expr, &mut sides);
        Self { tree, tape: Tape::new(model, &sides), flat: Vec::new() }
    }

    /// Takes note of the comparisons whose sides are equal at one of these random points. Equality is then no
    /// borderline case, and `off_boundary` judges it as printed.
    pub fn with_flat_comparisons(mut self, points: &[Vec<Num>]) -> Self {
        const ROUNDING: f64 = 1e-12;
        for sides in points.iter().map(|values| self.tape.evaluate(values)) {
            let is_flat = |index: &usize| {
                let (left, right) = (sides[2 * index].float(), sides[2 * index + 1].float());
                left.is_finite() && right.is_finite() && (left - right).abs() <= ROUNDING * (left.abs() + right.abs())
            };
            self.flat.extend((0..sides.len() / 2).filter(is_flat));
        }
        self
    }

    pub fn has_flat_comparison(&self) -> bool {
        !self.flat.is_empty()
    }

    pub fn at(&self, values: &[Num]) -> Truth {
        self.tree.truth(&self.tape.evaluate(values), &|_| true)
    }

    /// Like `at`, but unknown on the condition's own boundary.
    pub fn off_boundary(&self, values: &[Num]) -> Truth {
        self.tree.truth(&self.tape.evaluate(values), &|index| self.flat.contains(&index))
    }

    pub fn is_undefined(&self, values: &[Num]) -> bool {
        self.tape.evaluate(values).iter().any(Num::is_undefined)
    }
}
