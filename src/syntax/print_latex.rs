//! A tree as LaTeX, within the subset that GitHub renders.

use super::print::{needs_brackets, strength};
use super::{Expr, Func, Head, Item, Op, names};

fn bracketed(text: &str) -> String {
    let tall = text.contains("\\frac") || text.contains("\\begin");
    if tall { format!("\\left({text}\\right)") } else { format!("({text})") }
}

fn side_by_side(factors: &[&Expr]) -> String {
    let mut text = String::new();
    for factor in factors {
        let negative = factor.head == Head::Neg && !text.is_empty();
        let shown = if strength(factor) < 4 || negative { bracketed(&factor.latex()) } else { factor.latex() };
        if !text.is_empty() {
            text += if shown.starts_with(|c: char| c.is_ascii_digit()) { " \\cdot " } else { " " };
        }
        text += &shown;
    }
    text
}

/// Factors after the last division stand beside the fraction.
fn product(items: &[Item]) -> String {
    let end = items.iter().rposition(|item| item.op == Op::Over).map_or(0, |last| last + 1);
    let part = |op: Op| {
        let factors: Vec<&Expr> = items[..end].iter().filter(|item| item.op == op).map(|item| &item.expr).collect();
        if let [only] = factors[..] { only.bare().latex() } else { side_by_side(&factors) }
    };
    let rest = side_by_side(&items[end..].iter().map(|item| &item.expr).collect::<Vec<_>>());
    if end == 0 {
        return rest;
    }
    let joint = if rest.starts_with(|c: char| c.is_ascii_digit() || c == '-') { " \\cdot " } else { " " };
    format!("\\frac{{{}}}{{{}}}{joint}{rest}", part(Op::With), part(Op::Over)).trim_end().to_owned()
}

fn matrix(environment: &str, expr: &Expr) -> String {
    let row = |row: &Vec<Expr>| row.iter().map(Expr::latex).collect::<Vec<_>>().join(" & ");
    let rows: Vec<String> = expr.rows().iter().map(row).collect();
    format!("\\begin{{{environment}}} {} \\end{{{environment}}}", rows.join(" \\\\ "))
}

fn series(expr: &Expr) -> String {
    let mut text = String::new();
    for (index, item) in expr.items.iter().enumerate() {
        text += match (&expr.head, item.op) {
            (Head::Neg, _) => "-",
            (_, Op::Minus) if index == 0 => "-",
            (_, Op::Minus) => " - ",
            _ if index == 0 => "",
            (Head::Sum, _) => " + ",
            (Head::And, _) => " \\quad\\text{and}\\quad ",
            (Head::Or, _) => " \\quad\\text{or}\\quad ",
            (_, Op::Less) => " \\lt ",
            (_, Op::Greater) => " \\gt ",
            (_, Op::AtMost) => " \\le ",
            (_, Op::AtLeast) => " \\ge ",
            (_, Op::Equal) => " = ",
            (_, Op::Unequal) => " \\ne ",
            _ => ",\\ ",
        };
        text += &if needs_brackets(expr, index) { bracketed(&item.expr.latex()) } else { item.expr.latex() };
    }
    text
}

impl Expr {
    pub fn latex(&self) -> String {
        match &self.head {
            Head::Number(digits) => match digits.split_once('e') {
                Some((mantissa, exponent)) => format!("{{{mantissa} \\times 10^{{{exponent}}}}}"),
                None => digits.to_string(),
            },
            Head::Name(name) => names::latex(name),
            Head::Truth(value) => format!("\\text{{{}}}", if *value { "always" } else { "never" }),
            Head::Product => product(&self.items),
            Head::Power => {
                let base = self.child(0).latex();
                let base = if needs_brackets(self, 0) || base.ends_with("^{*}") || base.ends_with("^{\\circ}") {
                    bracketed(&base)
                } else {
                    base
                };
                format!("{base}^{{{}}}", self.child(1).bare().latex())
            }
            Head::List if self.children().all(|row| row.head == Head::List) => matrix("pmatrix", self),
            Head::Group | Head::List => bracketed(&series(self)),
            Head::Call(Func::Sqrt) => format!("\\sqrt{{{}}}", series(self)),
            Head::Call(Func::Det) => matrix("vmatrix", self.child(0)),
            Head::Call(Func::Trace) => format!("\\mathrm{{tr}}{}", matrix("pmatrix", self.child(0))),
            Head::Call(Func::Rate) if self.child(0).as_name().is_some() => {
                format!("\\frac{{d {}}}{{dt}}", series(self))
            }
            Head::Call(Func::Rate) => format!("\\frac{{d}}{{dt}}{}", bracketed(&series(self))),
            Head::Call(func @ (Func::Abs | Func::Floor | Func::Piecewise)) => {
                format!("\\mathrm{{{}}}{}", func.name(), bracketed(&series(self)))
            }
            Head::Call(func) => format!("\\{}{}", func.name(), bracketed(&series(self))),
            _ => series(self),
        }
    }
}
