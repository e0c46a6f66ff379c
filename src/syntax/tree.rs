//! The formula tree. Every node is a head and a list of operands, so edits and walks are uniform.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

/// A byte range in the text that a node was read from. Constructed nodes have an empty one.
#[derive(Clone, Copy, Default, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.start.min(other.start), self.end.max(other.end)),
        }
    }

    pub fn contains(self, inner: Self) -> bool {
        !inner.is_empty() && self.start <= inner.start && inner.end <= self.end
    }
}

/// The operator that stands before an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Plus in a sum, times in a product, and nothing elsewhere.
    With,
    Minus,
    Over,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Op {
    /// The opposite sign, or the relation that points the other way.
    pub fn reversed(self) -> Self {
        match self {
            Self::With => Self::Minus,
            Self::Minus => Self::With,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            other => other,
        }
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            other => other,
        }
    }

    pub fn is_less(self) -> bool {
        matches!(self, Self::Less | Self::AtMost)
    }

    pub fn is_inequality(self) -> bool {
        self.is_less() || self.reversed().is_less()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Func {
    Sqrt,
    Exp,
    Log,
    Min,
    Max,
    Abs,
    Sin,
    Cos,
    Floor,
    Rate,
    Det,
    Trace,
    /// `piecewise(value, condition, ..., otherwise)`.
    Piecewise,
}

const FUNCTIONS: [(&str, Func); 14] = [
    ("sqrt", Func::Sqrt),
    ("exp", Func::Exp),
    ("log", Func::Log),
    ("ln", Func::Log),
    ("min", Func::Min),
    ("max", Func::Max),
    ("abs", Func::Abs),
    ("sin", Func::Sin),
    ("cos", Func::Cos),
    ("floor", Func::Floor),
    ("rate", Func::Rate),
    ("det", Func::Det),
    ("trace", Func::Trace),
    ("piecewise", Func::Piecewise),
];

impl Func {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|(text, _)| *text == name).map(|(_, func)| *func)
    }

    pub fn name(self) -> &'static str {
        FUNCTIONS.iter().find(|(_, func)| *func == self).map_or("", |(text, _)| text)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// An unsigned decimal, with the digits as printed.
    Number(Arc<str>),
    Name(Arc<str>),
    /// Terms; a leading minus is the first term's operator.
    Sum,
    Product,
    /// A minus sign inside a product, as in `a*-b`.
    Neg,
    Power,
    /// Brackets that the text has.
    Group,
    Call(Func),
    /// A tuple. A matrix is a list of lists.
    List,
    Compare,
    And,
    Or,
    Truth(bool),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub op: Op,
    /// Where the operator stands in the text.
    pub at: Span,
    pub expr: Expr,
}

impl Item {
    pub fn new(op: Op, expr: Expr) -> Self {
        Self { op, at: Span::default(), expr }
    }
}

#[derive(Debug)]
pub struct Node {
    pub head: Head,
    pub items: Vec<Item>,
    pub span: Span,
}

/// A shared, immutable tree.
#[derive(Clone, Debug)]
pub struct Expr(Arc<Node>);

impl Deref for Expr {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// Equal shape, wherever in the text it stands.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.head == other.head
            && self.items.len() == other.items.len()
            && self.items.iter().zip(&other.items).all(|(a, b)| a.op == b.op && a.expr == b.expr)
    }
}

impl Expr {
    pub fn new(head: Head, items: Vec<Item>, span: Span) -> Self {
        Self(Arc::new(Node { head, items, span }))
    }

    pub fn node(head: Head, operands: impl IntoIterator<Item = Expr>) -> Self {
        Self::new(head, operands.into_iter().map(|expr| Item::new(Op::With, expr)).collect(), Span::default())
    }

    pub fn name(name: &str) -> Self {
        Self::node(Head::Name(name.into()), [])
    }

    pub fn truth(value: bool) -> Self {
        Self::node(Head::Truth(value), [])
    }

    /// A decimal, which may carry a minus sign.
    pub fn number(value: impl ToString) -> Self {
        let text = value.to_string();
        match text.strip_prefix('-') {
            Some(digits) => Self::node(Head::Number(digits.into()), []).negated(),
            None => Self::node(Head::Number(text.into()), []),
        }
    }

    pub fn call(func: Func, arguments: impl IntoIterator<Item = Expr>) -> Self {
        Self::node(Head::Call(func), arguments)
    }

    pub fn matrix(rows: impl IntoIterator<Item = Vec<Expr>>) -> Self {
        Self::node(Head::List, rows.into_iter().map(|row| Self::node(Head::List, row)))
    }

    /// A sum or product of the items, without the wrapper where one item or none is left.
    pub fn chain(head: Head, mut items: Vec<Item>) -> Self {
        if head == Head::Product && items.first().is_some_and(|item| item.op == Op::Over) {
            items.insert(0, Item::new(Op::With, Self::number(1)));
        }
        match &items[..] {
            [] => Self::number(u8::from(head == Head::Product)),
            [only] if only.op == Op::With => only.expr.clone(),
            _ => {
                let span = items.iter().fold(Span::default(), |span, item| span.to(item.at).to(item.expr.span));
                Self::new(head, items, span)
            }
        }
    }

    /// The conjunction (`Head::And`) or disjunction (`Head::Or`) of the conditions.
    pub fn joined(head: Head, mut conditions: Vec<Expr>) -> Self {
        match conditions.len() {
            0 => Self::truth(head == Head::And),
            1 => conditions.remove(0),
            _ => Self::node(head, conditions),
        }
    }

    pub fn compared(&self, op: Op, other: &Self) -> Self {
        let items = vec![Item::new(Op::With, self.clone()), Item::new(op, other.clone())];
        Self::new(Head::Compare, items, Span::default())
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::chain(Head::Sum, [self.terms(), other.terms()].concat())
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self::chain(Head::Sum, [self.terms(), vec![Item::new(Op::Minus, other.clone())]].concat())
    }

    pub fn times(&self, other: &Self) -> Self {
        let factors = [self, other].into_iter().filter(|expr| !expr.is_number("1")).flat_map(Self::factors);
        Self::chain(Head::Product, factors.collect())
    }

    pub fn over(&self, other: &Self) -> Self {
        Self::chain(Head::Product, [self.factors(), vec![Item::new(Op::Over, other.clone())]].concat())
    }

    pub fn power(&self, exponent: &Self) -> Self {
        Self::node(Head::Power, [self.clone(), exponent.clone()])
    }

    pub fn negated(&self) -> Self {
        match &self.terms()[..] {
            [only] if only.op == Op::Minus => only.expr.clone(),
            _ => Self::chain(Head::Sum, vec![Item::new(Op::Minus, self.clone())]),
        }
    }

    /// The signed terms of a sum; anything else is its own single term.
    pub fn terms(&self) -> Vec<Item> {
        self.operands_of(&Head::Sum)
    }

    /// The factors of a product; anything else is its own single factor.
    pub fn factors(&self) -> Vec<Item> {
        self.operands_of(&Head::Product)
    }

    fn operands_of(&self, head: &Head) -> Vec<Item> {
        if self.head == *head { self.items.clone() } else { vec![Item::new(Op::With, self.clone())] }
    }

    pub fn child(&self, index: usize) -> &Self {
        &self.items[index].expr
    }

    pub fn children(&self) -> impl ExactSizeIterator<Item = &Self> {
        self.items.iter().map(|item| &item.expr)
    }

    pub fn with_items(&self, items: Vec<Item>) -> Self {
        Self::new(self.head.clone(), items, self.span)
    }

    pub fn with_child(&self, index: usize, child: Self) -> Self {
        let mut items = self.items.clone();
        items[index].expr = child;
        self.with_items(items)
    }

    /// The tree with every outermost node for which `change` answers replaced.
    pub fn replaced(&self, change: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        change(self).unwrap_or_else(|| {
            if self.items.is_empty() {
                return self.clone();
            }
            self.with_items(self.items.iter().map(|item| Item { expr: item.expr.replaced(change), ..*item }).collect())
        })
    }

    /// The tree with names changed, each keeping its place in the text.
    pub fn renamed(&self, rename: &impl Fn(&str) -> Option<String>) -> Self {
        self.replaced(&mut |node| Some(Self::new(Head::Name(rename(node.as_name()?)?.into()), Vec::new(), node.span)))
    }

    /// The node inside any number of brackets.
    pub fn bare(&self) -> &Self {
        if self.head == Head::Group { self.child(0).bare() } else { self }
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.head {
            Head::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_number(&self, digits: &str) -> bool {
        matches!(&self.head, Head::Number(text) if **text == *digits)
    }

    pub fn is_condition(&self) -> bool {
        matches!(self.bare().head, Head::Compare | Head::And | Head::Or | Head::Truth(_))
    }

    pub fn is_rate(&self) -> bool {
        self.head == Head::Call(Func::Rate)
    }

    /// The members of a list. Anything else is a list of one.
    pub fn members(&self) -> impl Iterator<Item = &Self> {
        let is_list = self.bare().head == Head::List;
        self.bare().children().filter(move |_| is_list).chain((!is_list).then_some(self.bare()))
    }

    /// The rows of a matrix, which need not be equally long.
    pub fn rows(&self) -> Vec<Vec<Self>> {
        self.members().map(|row| row.members().cloned().collect()).collect()
    }

    /// The comparisons `(left, relation, right)` of a conjunction of chains; `None` if it holds an `or`.
    pub fn comparisons(&self) -> Option<Vec<(Self, Op, Self)>> {
        let bare = self.bare();
        match bare.head {
            Head::Compare => {
                Some(bare.items.windows(2).map(|w| (w[0].expr.clone(), w[1].op, w[1].expr.clone())).collect())
            }
            Head::And => Some(bare.children().map(Self::comparisons).collect::<Option<Vec<_>>>()?.concat()),
            Head::Truth(true) => Some(Vec::new()),
            _ => None,
        }
    }

    /// Visits every node, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.children().for_each(|child| child.walk(visit));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().any(|child| child.any(test))
    }

    pub fn names(&self) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        self.walk(&mut |node| names.extend(node.as_name()));
        names
    }

    /// The number of names and numbers in the tree.
    pub fn size(&self) -> usize {
        if self.items.is_empty() { 1 } else { self.children().map(Self::size).sum() }
    }

    /// Identifies this very node, for as long as it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}
