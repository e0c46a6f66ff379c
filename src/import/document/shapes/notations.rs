//! Statements in a notation that is no formula: regions in set braces, limits and sensitivity indices.

use super::super::macros::{argument, command};
use super::super::vocabulary::{is_formula, is_reproduction_number};
use super::{Part, Proposal, Shapes, Trust, keys};
use crate::paper::draft::{formula, quoted};
use crate::syntax::{Expr, Op};

/// The pieces of a text between the commas and the words that stand outside all brackets.
fn clauses(text: &str) -> Vec<&str> {
    let (mut clauses, mut depth, mut start) = (Vec::new(), 0_usize, 0);
    for (at, c) in text.char_indices() {
        let words = command(&text[at..]).filter(|(name, _)| ["text", "mbox", "textrm"].contains(name));
        let after = words.and_then(|(_, rest)| argument(rest)).map(|(_, after)| text.len() - after.len());
        if depth == 0 && at >= start && (c == ',' || c == ';' || after.is_some()) {
            clauses.push(&text[start..at]);
            start = after.unwrap_or(at + 1);
        }
        depth = (depth + usize::from("({[".contains(c))).saturating_sub(usize::from(")}]".contains(c)));
    }
    clauses.push(&text[start..]);
    clauses
}

impl Shapes<'_> {
    /// `Ω = {(S, I) ∈ ℝ² : S + I ≤ Λ/μ}`, by its upper bounds.
    pub(super) fn region(&self) -> Option<Proposal> {
        let side = self.statement.sides.last()?;
        let sizes = ["\\left", "\\right", "\\middle", "\\bigg", "\\Bigg", "\\big", "\\Big"];
        let text = sizes.iter().fold(side.text.clone(), |text, size| text.replace(size, ""));
        let inside = [("\\{", "\\}"), ("{", "}")].iter().find_map(|(a, b)| text.strip_prefix(a)?.strip_suffix(b))?;
        let (_, conditions) = [":", "\\colon", "\\mid", "|"].iter().find_map(|bar| inside.split_once(bar))?;
        let mut bounds = Vec::new();
        for clause in clauses(conditions) {
            let comparisons =
                (self.read)(super::super::rows::trimmed(clause)).ok()?.expr.comparisons().unwrap_or_default();
            let is_sign = |(left, _, right): &(Expr, Op, Expr)| left.is_number("0") || right.is_number("0");
            let closed = |op: Op| {
                if op.is_less() {
                    Op::AtMost
                } else if op.is_inequality() {
                    Op::AtLeast
                } else {
                    op
                }
            };
            let limits = comparisons.into_iter().filter(|comparison| !is_sign(comparison));
            bounds.extend(limits.map(|(left, op, right)| left.compared(closed(op), &right).ascii()));
        }
        let trust = if self.prose.speaks_of(side.offset, &["invariant"]) { Trust::Some } else { Trust::Low };
        let part = Part { expr: Expr::number(0), line: side.line, guesses: Vec::new(), rough: false };
        (!bounds.is_empty())
            .then(|| part.propose(trust, vec![keys("invariant", None, &[], quoted(&bounds.join(" and ")))]))
    }

    /// `limsup N(t) ≤ Λ/μ`. The hypotheses are in words, so it is drafted only if true.
    pub(super) fn limit(&self) -> Option<Proposal> {
        let ([left, right], [_, Ok(bound)]) = (&self.statement.sides[..], &self.parts[..]) else { return None };
        let (_, rest) = command(&left.text).filter(|(name, _)| ["lim", "limsup"].contains(name))?;
        let (towards, rest) = argument(rest.trim_start_matches("\\limits").trim_start().strip_prefix('_')?)?;
        let total = (self.read)(rest.trim_start().trim_start_matches("\\sup")).ok()?.expr;
        let printed = formula(&total.compared(right.op, &bound.expr));
        towards.contains("\\infty").then(|| bound.propose(Trust::Low, vec![keys("limit", None, &[], printed)]))
    }

    /// `(∂R₀/∂p)(p/R₀) = formula`.
    pub(super) fn sensitivity(&self) -> Option<Vec<Proposal>> {
        let parameter = |text: &str| {
            // `∂` reads as `d`, and is taken out so that only the two names are left.
            let expr = (self.read)(&text.replace("\\partial", "").replace('∂', "")).ok()?.expr;
            let (whole, own): (Vec<&str>, Vec<&str>) =
                expr.names().into_iter().partition(|name| is_reproduction_number(name));
            let mut count = 0;
            expr.walk(&mut |node| count += usize::from(node.as_name().is_some()));
            (whole.len() == 1 && own.len() == 1 && count == 4).then(|| own[0].to_owned())
        };
        let sides = self.statement.sides.iter().enumerate().take(self.equal);
        let (index, parameter) = sides
            .filter(|(_, side)| super::is_partial(&side.text))
            .find_map(|(index, side)| Some((index, parameter(&side.text)?)))?;
        let propose = |part: &Part| {
            let trust = if part.expr.ascii().contains('.') { Trust::Low } else { Trust::Fair };
            part.propose(
                trust,
                vec![keys("sensitivity", None, &[("parameter", quoted(&parameter))], formula(&part.expr))],
            )
        };
        Some(
            self.parts[index + 1..self.equal]
                .iter()
                .flatten()
                .filter(|part| is_formula(&part.expr))
                .map(propose)
                .collect(),
        )
    }
}
