//! Every way to put one pair of brackets into a formula as it is written, or to take one out.

use crate::syntax::{Expr, Head, Item, Op, Span};
use std::ops::ControlFlow;

/// Takes the new tree, the part concerned, and the brackets if they are removed.
type Offer<'o, T> = dyn FnMut(Expr, Span, Option<&Expr>) -> ControlFlow<T> + 'o;

fn product(factors: &[Item]) -> Expr {
    let mut factors = factors.to_vec();
    factors.iter_mut().take(1).for_each(|first| first.op = Op::With);
    Expr::chain(Head::Product, factors)
}

/// The factors as they stand, and with the closing bracket before the exponent of the last.
fn closings(factors: &[Item]) -> impl Iterator<Item = (Vec<Item>, Option<&Expr>)> {
    let inside = factors.split_last().filter(|(last, _)| last.expr.head == Head::Power).map(|(last, rest)| {
        ([rest, &[Item { expr: last.expr.child(0).clone(), ..*last }]].concat(), Some(last.expr.child(1)))
    });
    std::iter::once((factors.to_vec(), None)).chain(inside)
}

fn wrapped(before: &[Item], op: Op, inner: Expr, exponent: Option<&Expr>, after: &[Item]) -> Expr {
    let group = Expr::node(Head::Group, [inner]);
    let group = exponent.map_or_else(|| group.clone(), |exponent| group.power(exponent));
    Expr::chain(Head::Product, [before, &[Item::new(op, group)], after].concat())
}

/// Brackets that open in one term and close in a later one.
fn across<T>(terms: &[Item], offer: &mut Offer<T>) -> ControlFlow<T> {
    for (first, last) in
        (0..terms.len()).flat_map(|first| (first + 1..terms.len()).rev().map(move |last| (first, last)))
    {
        let (opening, closing) = (terms[first].expr.factors(), terms[last].expr.factors());
        for (start, end) in (0..opening.len()).flat_map(|start| (1..=closing.len()).map(move |end| (start, end))) {
            let signs = [(terms[first].op, Op::With), (Op::With, Op::Minus)];
            for (head, exponent) in closings(&closing[..end]) {
                for &(outer, inner) in &signs[..if start == 0 && terms[first].op == Op::Minus { 2 } else { 1 }] {
                    let ends =
                        [Item::new(inner, product(&opening[start..])), Item::new(terms[last].op, product(&head))];
                    let sum = Expr::chain(Head::Sum, [&ends[..1], &terms[first + 1..last], &ends[1..]].concat());
                    let term =
                        Item::new(outer, wrapped(&opening[..start], opening[start].op, sum, exponent, &closing[end..]));
                    let at = opening[start].expr.span.to(head[end - 1].expr.span).to(if inner == Op::Minus {
                        terms[first].at
                    } else {
                        Span::default()
                    });
                    offer(Expr::chain(Head::Sum, [&terms[..first], &[term], &terms[last + 1..]].concat()), at, None)?;
                }
            }
        }
    }
    ControlFlow::Continue(())
}

/// Brackets within a product, where they take in a division or an exponent.
fn within<T>(factors: &[Item], offer: &mut Offer<T>) -> ControlFlow<T> {
    for (start, end) in (0..factors.len()).flat_map(|start| (start + 2..=factors.len()).map(move |end| (start, end))) {
        for (inner, exponent) in
            closings(&factors[start..end]).filter(|(_, exponent)| exponent.is_some() || factors[start].op == Op::Over)
        {
            let at = inner[0].expr.span.to(inner[inner.len() - 1].expr.span);
            offer(wrapped(&factors[..start], factors[start].op, product(&inner), exponent, &factors[end..]), at, None)?;
        }
    }
    ControlFlow::Continue(())
}

fn removals<T>(terms: &[Item], offer: &mut Offer<T>) -> ControlFlow<T> {
    for (index, term) in terms.iter().enumerate() {
        let factors = term.expr.factors();
        for (place, group) in factors.iter().enumerate().filter(|(_, factor)| factor.expr.head == Head::Group) {
            let mut inner: Vec<(Op, Vec<Item>)> =
                group.expr.child(0).terms().iter().map(|term| (term.op, term.expr.factors())).collect();
            let last = inner.len() - 1;
            inner[0].1[0].op = group.op;
            inner[0].1.splice(..0, factors[..place].iter().cloned());
            inner[0].0 = if inner[0].0 == term.op { Op::With } else { Op::Minus };
            inner[last].1.extend_from_slice(&factors[place + 1..]);
            let inner: Vec<Item> =
                inner.into_iter().map(|(op, factors)| Item::new(op, Expr::chain(Head::Product, factors))).collect();
            offer(
                Expr::chain(Head::Sum, [&terms[..index], &inner, &terms[index + 1..]].concat()),
                group.expr.span,
                Some(&group.expr),
            )?;
        }
    }
    ControlFlow::Continue(())
}

/// Whether a sum looks like what lost brackets leave: two plain terms, or a minus sign inside a product.
pub fn look_lost(expr: &Expr) -> bool {
    let pair = expr.items.len() == 2 && expr.children().all(|term| term.head != Head::Group);
    expr.head == Head::Sum && (pair || expr.children().flat_map(Expr::children).any(|factor| factor.head == Head::Neg))
}

pub fn edits<T>(expr: &Expr, parent: Option<&Head>, offer: &mut Offer<T>) -> ControlFlow<T> {
    if expr.head == Head::Product {
        within(&expr.items, offer)?;
    }
    if expr.head == Head::Sum || expr.head == Head::Product && parent != Some(&Head::Sum) {
        across(&expr.terms(), offer)?;
        removals(&expr.terms(), offer)?;
    }
    ControlFlow::Continue(())
}
