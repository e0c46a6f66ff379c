//! The numbers that a document gives its parameters.

use super::notation::{INITIAL, Reader};
use super::statement::{Manuscript, Statement, StatementId};
use super::text::UNITS;
use super::text::marks::{self, Relation};
use crate::formats::layout::{Node, Style};
use crate::syntax::{Expr, Head, Op};
use foldhash::HashMap;

pub struct Value {
    pub number: Expr,
    pub statement: StatementId,
}

/// The values of each name, in reading order.
#[derive(Default)]
pub struct Values(HashMap<String, Vec<Value>>);

/// The number that the nodes are, without any unit after it. A range is none.
pub fn quantity(nodes: &[Node], reader: Reader) -> Option<Expr> {
    nodes.first().filter(|first| {
        !marks::is_letter(first) && !marks::is_opening(first) && !matches!(first, Node::Accent { .. } | Node::Grid(_))
    })?;
    let is_exponent = |index: usize| {
        marks::is_one_of(&nodes[index], "eE")
            && nodes.get(index + 1).is_some_and(|next| marks::is_digit(next) || marks::is_one_of(next, "+-"))
    };
    let is_unit = |index: &usize| {
        marks::is_letter(&nodes[*index]) && !is_exponent(*index) || matches!(nodes[*index], Node::Text(_))
    };
    let (number, unit) = nodes.split_at((0..nodes.len()).find(is_unit).unwrap_or(nodes.len()));
    let word: String = unit.iter().take(12).map_while(Node::character).take_while(char::is_ascii_alphabetic).collect();
    let is_set_apart = number.iter().rev().take(2).any(|node| *node == Node::Gap) && word.len() > 2;
    let is_word = match unit.first() {
        Some(Node::Glyph(first)) => {
            let is_unit = UNITS.iter().any(|unit| word.to_lowercase().starts_with(unit));
            is_unit
                || is_set_apart
                || first.style == Style::Upright && first.character.is_ascii_lowercase() && word != "e"
        }
        Some(Node::Text(text)) => !marks::OPERATOR_NAMES.contains(&text.as_str()),
        _ => true,
    };
    let end = number.iter().rposition(|node| *node != Node::Gap && !marks::is_one_of(node, "/*(["))?;
    let has_space = number[..end]
        .windows(3)
        .any(|three| marks::is_digit(&three[0]) && three[1] == Node::Gap && marks::is_digit(&three[2]));
    is_word.then_some(())?;
    let expr = reader
        .read(&number[..=end])
        .ok()
        .filter(|reading| !has_space && reading.guesses.is_empty() && reading.other_sign.is_none())?
        .expr;
    let is_range = expr.any(&|node| node.head == Head::List || node.head == Head::Sum && node.items.len() > 1);
    (!is_range && expr.names().is_empty()).then_some(expr)
}

/// The first number that the statement's left side is said to equal, exactly or roughly.
pub fn stated_number(statement: &Statement, reader: Reader) -> Option<(usize, Expr)> {
    let is_equal = |relation: Relation| relation == Relation::EQUAL || relation == Relation::Roughly;
    let mut sides = statement.sides.iter().enumerate().skip(1).take_while(|(_, side)| is_equal(side.relation));
    sides.find_map(|(index, side)| Some((index, quantity(&side.layout, reader)?)))
}

/// How far off a number may be through rounding, as a share of it. One with few digits is taken to be chosen, not rounded.
pub fn rounding(number: &Expr) -> f64 {
    let mut share = 0.0;
    number.walk(&mut |node| {
        if let Head::Number(text) = &node.head
            && let Some((whole, decimals)) = text.split('e').next().and_then(|digits| digits.split_once('.'))
            && let Ok(digits) = format!("{whole}{decimals}").parse::<f64>()
            && (decimals.len() > 2 || digits >= 100.0 || text.contains('e') || number.size() > 1)
        {
            share += 0.5 / digits.max(1.0);
        }
    });
    share
}

impl Values {
    pub fn new(manuscript: &Manuscript) -> Self {
        let mut all: HashMap<String, Vec<Value>> = HashMap::default();
        for (id, statement) in manuscript.statements.iter().enumerate() {
            let Some((index, number)) = stated_number(statement, manuscript.reader()) else { continue };
            for side in statement.sides[..index].iter().filter_map(|side| side.expr()) {
                let (name, number) = match &side.items[..] {
                    [one, rate] if one.expr.is_number("1") && rate.op == Op::Over => {
                        (&rate.expr, Expr::number(1).over(&number))
                    }
                    _ => (side, number.clone()),
                };
                if let Some(name) = name.as_name() {
                    all.entry(name.to_owned()).or_default().push(Value { number, statement: id });
                }
            }
        }
        Self(all)
    }

    /// A parameter's values. Zero only marks a special case.
    pub fn of(&self, name: &str) -> impl Iterator<Item = &Value> {
        let is_start = name.ends_with(INITIAL);
        self.0.get(name).into_iter().flatten().filter(move |value| is_start || !value.number.is_number("0"))
    }

    /// Whether the document gives the name more than one value.
    pub fn vary(&self, name: &str) -> bool {
        let first = self.of(name).next().map(|value| &value.number);
        self.of(name).any(|value| Some(&value.number) != first)
    }
}
