//! A tree as one line of ASCII or Unicode. Brackets are added wherever precedence needs them.

use super::{Expr, Func, Head, Op, Span, names};
use std::ops::Range;

/// How tightly a node binds.
pub(super) fn strength(expr: &Expr) -> u8 {
    match expr.head {
        Head::Or => 0,
        Head::And => 1,
        Head::Compare => 2,
        Head::Sum => 3,
        Head::Product => 4,
        Head::Neg => 5,
        Head::Power => 6,
        _ => 7,
    }
}

/// Whether operand `index` of `parent` needs brackets on one line.
pub fn needs_brackets(parent: &Expr, index: usize) -> bool {
    let item = &parent.items[index];
    let least = match parent.head {
        Head::And => 1,
        Head::Sum => 4,
        Head::Product if item.op == Op::Over => 5,
        Head::Product => 4,
        Head::Neg => 5,
        Head::Power => 7,
        _ => 0,
    };
    strength(&item.expr) < least
}

/// Text with a true minus sign before each negative number.
pub fn number_in_unicode(text: &str) -> String {
    let is_sign = |offset: usize| !text[..offset].ends_with(char::is_alphanumeric);
    text.char_indices().map(|(offset, c)| if c == '-' && is_sign(offset) { '−' } else { c }).collect()
}

struct Printer<'a> {
    unicode: bool,
    text: String,
    marks: &'a [Span],
    marked: Vec<Option<Range<usize>>>,
}

fn edge(expr: &Expr, last: bool) -> &Expr {
    let index = if last { expr.items.len().saturating_sub(1) } else { 0 };
    let inward = expr.head == Head::Product || (expr.head == Head::Power && !last);
    if inward && !needs_brackets(expr, index) { edge(expr.child(index), last) } else { expr }
}

/// Whether two factors may stand side by side in Unicode without running together.
fn may_touch(left: &Expr, right: &Expr) -> bool {
    let compact = |expr: &Expr| match &expr.head {
        Head::Name(name) => {
            let shown = names::unicode(name);
            shown.chars().filter(|c| c.is_alphabetic() || *c == '_').count() == 1
        }
        Head::Power => matches!(&expr.child(1).head, Head::Number(n) if n.bytes().all(|b| b.is_ascii_digit())),
        head => matches!(head, Head::Group | Head::Sum | Head::Number(_)),
    };
    let divided = left.head == Head::Product && left.items.last().is_some_and(|item| item.op == Op::Over);
    let (left, right) = (edge(left, true), edge(right, false));
    !divided && compact(left) && compact(right) && !matches!(right.head, Head::Number(_))
}

impl Printer<'_> {
    fn record(&mut self, span: Span, start: usize) {
        for (mark, range) in self.marks.iter().zip(&mut self.marked) {
            if mark.contains(span) {
                let first = range.as_ref().map_or(start, |range| range.start.min(start));
                *range = Some(first..self.text.len());
            }
        }
    }

    fn operator(&self, parent: &Expr, index: usize) -> &'static str {
        let choose = |ascii, unicode| if self.unicode { unicode } else { ascii };
        match (&parent.head, parent.items[index].op) {
            (_, Op::Minus) | (Head::Neg, _) => choose("-", "−"),
            _ if index == 0 => "",
            (Head::Sum, _) => "+",
            (_, Op::Over) => "/",
            (Head::Product, _) if !self.unicode => "*",
            (Head::Product, _) => {
                let before = &parent.items[index - 1];
                if before.op != Op::Over && may_touch(&before.expr, parent.child(index)) { "" } else { "·" }
            }
            (Head::Power, _) => "^",
            (Head::And, _) => "and",
            (Head::Or, _) => "or",
            (_, Op::Less) => "<",
            (_, Op::Greater) => ">",
            (_, Op::AtMost) => choose("<=", "≤"),
            (_, Op::AtLeast) => choose(">=", "≥"),
            (_, Op::Equal) => "=",
            (_, Op::Unequal) => choose("!=", "≠"),
            _ => ", ",
        }
    }

    fn operands(&mut self, parent: &Expr) {
        for (index, item) in parent.items.iter().enumerate() {
            let space = if index > 0 && strength(parent) <= 3 { " " } else { "" };
            self.text += space;
            let start = self.text.len();
            self.text += self.operator(parent, index);
            self.record(item.at, start);
            self.text += space;
            self.operand(parent, index);
        }
    }

    fn operand(&mut self, parent: &Expr, index: usize) {
        let brackets = needs_brackets(parent, index);
        self.text += if brackets { "(" } else { "" };
        self.expr(parent.child(index));
        self.text += if brackets { ")" } else { "" };
    }

    fn enclosed(&mut self, open: &str, expr: &Expr, close: &str) {
        self.text += open;
        self.operands(expr);
        self.text += close;
    }

    fn expr(&mut self, expr: &Expr) {
        let start = self.text.len();
        match &expr.head {
            Head::Number(digits) => self.text += digits,
            Head::Name(name) if self.unicode => self.text += &names::unicode(name),
            Head::Name(name) => self.text += name,
            Head::Truth(value) => self.text += &value.to_string(),
            Head::Group => self.enclosed("(", expr, ")"),
            Head::List => self.enclosed("[", expr, "]"),
            Head::Call(Func::Sqrt) if self.unicode => self.enclosed("√(", expr, ")"),
            Head::Call(Func::Rate) if self.unicode && expr.child(0).as_name().is_some() => {
                self.enclosed("d", expr, "/dt")
            }
            Head::Call(Func::Rate) if self.unicode => self.enclosed("d(", expr, ")/dt"),
            Head::Call(func) => self.enclosed(&format!("{}(", func.name()), expr, ")"),
            Head::Power if self.unicode => match &expr.child(1).head {
                Head::Number(digits) if digits.bytes().all(|b| b.is_ascii_digit()) => {
                    self.operand(expr, 0);
                    let exponent = self.text.len();
                    self.text.extend(digits.chars().filter_map(names::superscript));
                    self.record(expr.child(1).span, exponent);
                }
                _ => self.operands(expr),
            },
            _ => self.operands(expr),
        }
        self.record(expr.span, start);
    }
}

impl Expr {
    fn printed(&self, unicode: bool, marks: &[Span]) -> (String, Vec<Option<Range<usize>>>) {
        let mut printer = Printer { unicode, text: String::new(), marks, marked: vec![None; marks.len()] };
        printer.expr(self);
        (printer.text, printer.marked)
    }

    /// With explicit `*`; reads back as the same value.
    pub fn ascii(&self) -> String {
        self.printed(false, &[]).0
    }

    pub fn unicode(&self) -> String {
        self.printed(true, &[]).0
    }

    /// The Unicode text, and the bytes of it that show each span of the source.
    pub fn unicode_marking(&self, marks: &[Span]) -> (String, Vec<Range<usize>>) {
        let (text, marked) = self.printed(true, marks);
        let ranges = marked.into_iter().map(|range| range.unwrap_or(0..text.len())).collect();
        (text, ranges)
    }
}
