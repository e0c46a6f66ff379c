//! SBML's elements, attributes and lists, with errors that point at them.

use crate::limits;
use crate::paper::InputError;
use crate::syntax::{self, Expr, Span, names};
use roxmltree::{Document, Node};

pub type Read<T> = Result<T, InputError>;

pub fn fault(node: Node, message: impl Into<String>) -> InputError {
    let start = node.range().start;
    InputError::at(Span::new(start, start + 1 + node.tag_name().name().len()), message)
}

pub fn elements<'a, 'x>(node: Node<'a, 'x>) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(Node::is_element)
}

pub fn number(node: Node, text: &str) -> Read<Expr> {
    let text = text.trim();
    let plain = text.replace(".e", "e").replace(".E", "e");
    let parsed = syntax::parse(plain.trim_end_matches('.'))
        .ok()
        .filter(|expr| expr.size() == 1 && expr.names().is_empty() && !expr.is_condition());
    parsed.ok_or_else(|| {
        let hint = text.contains(',').then(|| "write a decimal comma as a point".to_owned());
        fault(node, format!("`{text}` is not a finite number within the limits")).maybe_hint(hint)
    })
}

pub fn child<'a, 'x>(owner: Node<'a, 'x>, name: &str) -> Option<Node<'a, 'x>> {
    elements(owner).find(|child| child.tag_name().name() == name)
}

/// An element's text, which comments may interrupt.
pub fn text_of(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect::<String>().trim().to_owned()
}

pub fn is_cleared(node: Node, attribute: &str) -> bool {
    matches!(node.attribute(attribute).map(str::trim), Some("false" | "0"))
}

pub fn listed<'a, 'x>(owner: Node<'a, 'x>, list: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    let lists = elements(owner).filter(move |child| child.tag_name().name() == list);
    lists.flat_map(elements).filter(|item| !matches!(item.tag_name().name(), "notes" | "annotation"))
}

pub fn identifier<'a>(node: Node<'a, '_>, attribute: &str) -> Read<&'a str> {
    let value = node.attribute(attribute).map(str::trim).filter(|name| names::is_name(name));
    value.ok_or_else(|| fault(node, format!("`{}` needs an identifier in `{attribute}`", node.tag_name().name())))
}

pub fn is_set(node: Node, attribute: &str) -> bool {
    matches!(node.attribute(attribute).map(str::trim), Some("true" | "1"))
}

pub fn value(node: Node, attribute: &str) -> Read<Option<Expr>> {
    node.attribute(attribute).filter(|text| *text != "NaN").map(|text| number(node, text)).transpose()
}

/// The XML reader recurses once for each level, so the depth is measured first.
pub fn parse(text: &str) -> Read<Document<'_>> {
    let mut depth = 0_usize;
    for (offset, _) in text.match_indices(['<', '>']) {
        match (text[..offset].ends_with('/'), &text.as_bytes()[offset..]) {
            (_, [b'<', b'/', ..]) | (true, [b'>', ..]) => depth = depth.saturating_sub(1),
            (_, [b'<', next, ..]) if !b"!?".contains(next) => depth += 1,
            _ => {}
        }
        if depth > limits::XML_DEPTH {
            return Err(InputError::at(
                Span::new(offset, offset + 1),
                format!("elements are nested deeper than the limit of {}", limits::XML_DEPTH),
            ));
        }
    }
    Document::parse(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let offset = line + text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum::<usize>();
        match (&error, text.find("<!DOCTYPE")) {
            (roxmltree::Error::DtdDetected, Some(start)) => {
                InputError::at(Span::new(start, start + 9), "a DOCTYPE is refused: no XML entity is ever resolved")
            }
            _ => InputError::at(Span::new(offset, offset + 1), format!("not valid XML: {error}")),
        }
    })
}
