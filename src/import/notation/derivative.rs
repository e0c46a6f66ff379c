//! The ways to write a derivative: as a quotient, with a dot or a prime, or by a fractional operator.

use super::spelling::flattened;
use crate::formats::layout::{Node, Row};
use crate::import::text::marks::{closing_index, is_letter, is_one_of};

/// An operator that differentiates.
pub struct Derivative {
    /// What is differentiated, if the notation encloses it. Otherwise it follows.
    pub operand: Option<Row>,
    /// The variable.
    pub by: Row,
    pub partial: bool,
    /// The order, if it is not 1.
    pub order: Option<Row>,
    /// A fractional operator other than Caputo's.
    pub other_kernel: bool,
    /// How many nodes the notation takes.
    pub length: usize,
}

/// After a leading `d` or `∂`: its superscript, and the rest.
fn after_d(nodes: &[Node]) -> Option<(Option<&Row>, &[Node])> {
    match nodes {
        [d, Node::Scripts { below, above }, rest @ ..] if is_one_of(d, "d∂") && below.is_empty() => {
            Some((Some(above), rest))
        }
        [d, rest @ ..] if is_one_of(d, "d∂") => Some((None, rest)),
        _ => None,
    }
}

fn quotient(over: &[Node], under: &[Node], length: usize) -> Option<Derivative> {
    let ((order, operand), (_, mut by)) = (after_d(over)?, after_d(under)?);
    if let ([variable @ .., Node::Scripts { .. }], Some(_)) = (by, order) {
        by = variable;
    }
    let is_variable = by.first().is_some_and(|first| is_letter(first) || matches!(first, Node::Accent { .. }))
        && by[1..].iter().all(|node| matches!(node, Node::Scripts { .. }) || is_one_of(node, "′"));
    let partial = is_one_of(&over[0], "∂");
    // With a subscript, `d` is a death rate.
    let is_operand = !matches!(operand.first(), Some(Node::Scripts { .. }))
        && (operand.len() < 2 || !operand.iter().any(|node| is_one_of(node, "+-")) || closing_index(operand).is_some());
    (is_variable && is_operand && partial == is_one_of(&under[0], "∂")).then(|| Derivative {
        operand: (!operand.is_empty()).then(|| operand.to_vec()),
        by: by.to_vec(),
        partial,
        order: order.cloned(),
        other_kernel: false,
        length,
    })
}

/// `dS/dt`, `dS(t)/dt`, `d/dt` or `∂R/∂β`.
fn with_slash(nodes: &[Node]) -> Option<Derivative> {
    after_d(nodes)?;
    let slash =
        nodes.iter().take(12).position(|node| is_one_of(node, "/+-=,*")).filter(|at| is_one_of(&nodes[*at], "/"))?;
    let scripts = nodes.get(slash + 3..)?.iter().take_while(|node| matches!(node, Node::Scripts { .. })).count();
    let end = slash + 3 + scripts;
    quotient(&nodes[..slash], &nodes[slash + 1..end], end)
        .filter(|found| found.partial || is_one_of(&found.by[0], "tτT"))
}

/// `∂ₜ`, before what it differentiates.
fn with_subscript(nodes: &[Node]) -> Option<Derivative> {
    let [sign, Node::Scripts { below, above }, _, ..] = nodes else { return None };
    let is_time = matches!(&below[..], [variable] if is_one_of(variable, "t"));
    (is_one_of(sign, "∂") && is_time && above.is_empty()).then(|| Derivative {
        operand: None,
        by: below.clone(),
        partial: true,
        order: None,
        other_kernel: false,
        length: 2,
    })
}

/// `D^α`, with any scripts before and after it that name the kernel, the start and the time.
fn fractional(nodes: &[Node]) -> Option<Derivative> {
    let is_scripts = |node: &&Node| matches!(node, Node::Scripts { .. });
    let leading = nodes.iter().take_while(is_scripts).count();
    let start = leading + usize::from(nodes.get(leading).is_some_and(|node| is_one_of(node, "cC")));
    nodes.get(start).filter(|node| is_one_of(node, "D"))?;
    let length = start + 1 + nodes[start + 1..].iter().take_while(is_scripts).count();
    let raised =
        |scripts: &[Node]| -> Row { scripts.iter().flat_map(|node| node.rows().pop().cloned()).flatten().collect() };
    let (kernel, order) = (flattened(&raised(&nodes[..leading]))?, raised(&nodes[start + 1..length]));
    let is_order = order.first().is_some_and(is_letter) && !order.iter().any(|node| is_one_of(node, "+-*"));
    let has_operand = nodes.get(length).is_some_and(|next| is_letter(next) || is_one_of(next, "(["));
    (is_order && has_operand).then(|| Derivative {
        operand: None,
        by: vec![Node::glyph('t')],
        partial: false,
        order: Some(order),
        other_kernel: !["", "c", "C"].contains(&kernel.as_str()),
        length,
    })
}

/// The derivative that the nodes start with. A fractional operator counts only at the start of a term.
pub fn derivative(nodes: &[Node], starts_term: bool) -> Option<Derivative> {
    match nodes.first()? {
        Node::Fraction { over, under } => quotient(over, under, 1),
        _ => with_slash(nodes).or_else(|| with_subscript(nodes)).or_else(|| fractional(nodes).filter(|_| starts_term)),
    }
}
