//! An edit that mended an earlier formula, tried where the same text comes again. A repair that recurs is more likely
//! the true one than another that happens to fit.

use super::search::{Depth, Mender};
use super::{Diagnosis, Repair, Slip, printable};
use crate::paper::Claim;
use crate::syntax::{Expr, Item, Span};

/// Shorter parts recur by chance.
const SHORTEST: usize = 4;
/// Earlier edits that are tried on one claim.
const MOST_TRIED: usize = 4;

/// The smallest part of a wrong formula that holds its slip, and what the correction has there.
struct Rewrite<'a> {
    wrong: &'a Expr,
    right: &'a Expr,
    slip: &'a Slip,
    /// The whole of the earlier correction.
    correction: &'a [Expr],
}

impl<'a> Rewrite<'a> {
    fn of(repair: &'a Repair) -> Option<Self> {
        let ([slip], Some((correction, _))) = (&repair.slips[..], &repair.correction) else { return None };
        if slip.at.is_empty() || slip.diagnosis == Diagnosis::CarriedOver {
            return None;
        }
        let (mut wrong, mut right) = (repair.shown[slip.slot].bare(), correction[slip.slot].bare());
        while let Some(inner) = only_difference(wrong, right).filter(|(wrong, _)| wrong.size() >= SHORTEST) {
            (wrong, right) = inner;
        }
        (wrong.size() >= SHORTEST).then_some(Self { wrong, right, slip, correction })
    }

    /// The claim's formulas with the rewrite made wherever it fits, and a slip for each place.
    fn applied(&self, claim: &Claim) -> (Vec<Expr>, Vec<Slip>) {
        let mut slips = Vec::new();
        let rewrite = |(slot, formula): (usize, &Expr)| {
            formula.replaced(&mut |node| {
                (node == self.wrong).then(|| {
                    slips.push(Slip { slot, at: corresponding(self.wrong, self.slip.at, node), ..self.slip.clone() });
                    standing_at(self.right, node.span)
                })
            })
        };
        let formulas = claim.printed.iter().enumerate().map(rewrite).collect();
        (formulas, slips)
    }
}

/// The one operand in which two nodes differ, if they are otherwise alike.
fn only_difference<'a>(a: &'a Expr, b: &'a Expr) -> Option<(&'a Expr, &'a Expr)> {
    let operators = |expr: &'a Expr| expr.items.iter().map(|item| item.op);
    let mut different = a.children().zip(b.children()).filter(|(a, b)| a != b);
    let first = different.next().filter(|_| a.head == b.head && operators(a).eq(operators(b)))?;
    different.next().is_none().then(|| (first.0.bare(), first.1.bare()))
}

/// The part of `twin` that stands where `span` does in the equal tree `original`.
fn corresponding(original: &Expr, span: Span, twin: &Expr) -> Span {
    if span.contains(original.span) {
        return twin.span;
    }
    original.items.iter().zip(&twin.items).fold(Span::default(), |found, (own, other)| {
        let operator = if span.contains(own.at) { other.at } else { Span::default() };
        found.to(operator).to(corresponding(&own.expr, span, &other.expr))
    })
}

/// The tree as if all of it had been read from this part of a text.
fn standing_at(expr: &Expr, span: Span) -> Expr {
    let items = expr.items.iter().map(|item| Item { op: item.op, at: span, expr: standing_at(&item.expr, span) });
    Expr::new(expr.head.clone(), items.collect(), span)
}

/// The repair by an earlier erratum's edit, alone or with one more.
pub fn repair(mender: &Mender, earlier: &[(&Claim, &Repair)]) -> Option<Repair> {
    let claim = mender.claim;
    let rewrites = earlier.iter().filter_map(|(_, repair)| Rewrite::of(repair));
    let fitting = rewrites
        .map(|rewrite| (rewrite.applied(claim), rewrite.correction))
        .filter(|((_, slips), _)| !slips.is_empty());
    fitting.take(MOST_TRIED).find_map(|((formulas, mut slips), context)| {
        let correction = match mender.verdict(formulas.clone()) {
            Some(verdict) => (formulas.iter().map(printable::tidied).collect(), verdict),
            None => {
                let rewritten = claim.with_printed(formulas);
                let mut second = mender.for_claim(&rewritten);
                second.context = context;
                let rest = second.repair(&[], Depth::OneEdit);
                let correction = rest.correction.clone().filter(|_| rest.is_complete() && !rest.slips.is_empty())?;
                slips.extend(rest.slips);
                correction
            }
        };
        Some(Repair::new(claim.printed.clone(), slips, Some(correction)))
    })
}
