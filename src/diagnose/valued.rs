//! A formula with the value of every node at a few probes, so that an edit costs only the path to the root.

use crate::algebra::{Num, decimal};
use crate::numeric::{Tape, apply, linear};
use crate::paper::{Meaning, Model};
use crate::syntax::{Expr, Func, Head, Op};
use foldhash::HashMap;

/// The values of all variables and definitions at each probe.
pub struct Probes<'m> {
    model: &'m Model,
    variables: Vec<Vec<Num>>,
    defines: Vec<Vec<Num>>,
    /// A chain or conjunction is zero where any one of its comparisons is, and not only where all are.
    any: bool,
}

impl<'m> Probes<'m> {
    pub fn new(model: &'m Model, variables: Vec<Vec<Num>>, any: bool) -> Self {
        let tape =
            (!model.defines.is_empty()).then(|| Tape::new(model, model.defines.iter().map(|(_, formula)| formula)));
        Self {
            model,
            defines: variables.iter().filter_map(|values| Some(tape.as_ref()?.evaluate(values))).collect(),
            variables,
            any,
        }
    }

    pub fn count(&self) -> usize {
        self.variables.len()
    }

    fn leaf(&self, expr: &Expr, probe: usize) -> Option<Num> {
        Some(match &expr.head {
            Head::Number(digits) => decimal(digits).map_or(Num::Undefined, Num::Exact),
            Head::Name(name) => match self.model.meaning(name) {
                Some(Meaning::Variable(var)) => self.variables[probe][var].clone(),
                Some(Meaning::Define(index)) => self.defines[probe][index].clone(),
                None => Num::Undefined,
            },
            Head::Call(Func::Rate | Func::Piecewise) => {
                Tape::new(self.model, [expr]).evaluate(&self.variables[probe]).remove(0)
            }
            _ => return None,
        })
    }

    /// A comparison's value is the difference of its sides.
    fn combine(&self, expr: &Expr, mut operands: impl Iterator<Item = Num>) -> Num {
        let ops = expr.items.iter().map(|item| item.op);
        let joined =
            |gaps: Vec<Num>| gaps.into_iter().reduce(|a, b| if self.any { a * b } else { a * Num::from(37) + b });
        let value = match &expr.head {
            Head::Sum => Some(
                ops.zip(operands)
                    .fold(Num::from(0), |sum, (op, term)| if op == Op::Minus { sum - term } else { sum + term }),
            ),
            Head::Product => Some(
                ops.zip(operands)
                    .fold(Num::from(1), |all, (op, factor)| if op == Op::Over { all / factor } else { all * factor }),
            ),
            Head::Neg => operands.next().map(|value| -value),
            Head::Group => operands.next(),
            Head::Power => operands.next().zip(operands.next()).map(|(base, exponent)| base.pow(&exponent)),
            Head::Compare => joined(operands.collect::<Vec<_>>().windows(2).map(|pair| &pair[0] - &pair[1]).collect()),
            Head::And | Head::Or => joined(operands.collect()),
            Head::Call(Func::Max) => operands.reduce(|a, b| a.max(&b)),
            Head::Call(Func::Min) => operands.reduce(|a, b| -(-a).max(&-b)),
            Head::Call(func @ (Func::Det | Func::Trace)) => {
                let entries: Vec<Num> = operands.collect();
                let rows: linear::Matrix = entries.chunks(entries.len().isqrt()).map(<[Num]>::to_vec).collect();
                Some(if *func == Func::Det {
                    linear::determinant(rows)
                } else {
                    rows.iter().enumerate().map(|(i, row)| row[i].clone()).sum()
                })
            }
            Head::Call(func) => operands.next().map(|operand| apply(*func, &operand)),
            _ => None,
        };
        value.unwrap_or(Num::Undefined)
    }

    fn value_with(&self, expr: &Expr, probe: usize, known: &impl Fn(&Expr) -> Option<Num>) -> Num {
        let leaf = known(expr).or_else(|| self.leaf(expr, probe));
        leaf.unwrap_or_else(|| self.combine(expr, operands(expr).map(|operand| self.value_with(operand, probe, known))))
    }

    pub fn value(&self, expr: &Expr, probe: usize) -> Num {
        self.value_with(expr, probe, &|_| None)
    }

    pub fn dependent<'p>(&'p self, formula: &'p Expr, define: usize) -> Dependent<'p> {
        let needed = |formula: &Expr| self.model.needed_defines(formula, |_| false);
        let between =
            needed(formula).into_iter().filter(|index| needed(&self.model.defines[*index].1).contains(&define));
        Dependent { probes: self, formula, define, between: between.collect() }
    }
}

/// A formula as a function of the value of one definition.
pub struct Dependent<'p> {
    probes: &'p Probes<'p>,
    formula: &'p Expr,
    define: usize,
    /// The definitions that lead from that one to the formula, in order.
    between: Vec<usize>,
}

impl Dependent<'_> {
    /// The operations in one evaluation.
    pub fn cost(&self) -> usize {
        self.formula.size() + self.between.iter().map(|index| self.probes.model.defines[*index].1.size()).sum::<usize>()
    }

    pub fn value(&self, probe: usize, value: Num) -> Num {
        let model = self.probes.model;
        let evaluate = |formula: &Expr, changed: &[(&str, Num)]| {
            self.probes.value_with(formula, probe, &|node| {
                let name = node.as_name()?;
                changed.iter().find(|(own, _)| *own == name).map(|(_, value)| value.clone())
            })
        };
        let mut changed = vec![(model.defines[self.define].0.as_str(), value)];
        for (name, formula) in self.between.iter().map(|index| &model.defines[*index]) {
            changed.push((name, evaluate(formula, &changed)));
        }
        evaluate(self.formula, &changed)
    }
}

/// The operands that have values; those of a determinant are its entries.
fn operands(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let matrix = matches!(expr.head, Head::Call(Func::Det | Func::Trace));
    let entries = expr.children().filter(move |_| matrix).flat_map(Expr::members).flat_map(Expr::members);
    expr.children().filter(move |_| !matrix).chain(entries)
}

pub struct Node {
    pub expr: Expr,
    /// The parent, and this node's place among its operands.
    pub parent: Option<(usize, usize)>,
    operands: Vec<usize>,
}

/// Parents come before their operands.
pub struct Valued<'p> {
    pub probes: &'p Probes<'p>,
    pub nodes: Vec<Node>,
    /// How much dearer than usual an evaluation is: a determinant is worked out anew for each edit within it.
    pub weight: usize,
    /// By probe, then by node.
    values: Vec<Vec<Num>>,
    places: std::cell::OnceCell<HashMap<usize, usize>>,
}

impl<'p> Valued<'p> {
    pub fn new(probes: &'p Probes<'p>, formula: &Expr) -> Self {
        let mut nodes = vec![Node { expr: formula.clone(), parent: None, operands: Vec::new() }];
        let mut next = 0;
        while let Some(expr) = nodes.get(next).map(|node| node.expr.clone()) {
            for (place, operand) in
                operands(&expr).enumerate().filter(|_| !matches!(expr.head, Head::Call(Func::Rate | Func::Piecewise)))
            {
                let index = nodes.len();
                nodes[next].operands.push(index);
                nodes.push(Node { expr: operand.clone(), parent: Some((next, place)), operands: Vec::new() });
            }
            next += 1;
        }
        let at = |probe: usize| {
            let mut values = vec![Num::Undefined; nodes.len()];
            for (index, Node { expr, operands, .. }) in nodes.iter().enumerate().rev() {
                values[index] = probes
                    .leaf(expr, probe)
                    .unwrap_or_else(|| probes.combine(expr, operands.iter().map(|i| values[*i].clone())));
            }
            values
        };
        let determinants = nodes.iter().filter(|node| node.expr.head == Head::Call(Func::Det));
        let weight = 1 + determinants.map(|node| node.operands.len()).max().unwrap_or(0) / 2;
        Self { probes, weight, values: (0..probes.count()).map(at).collect(), nodes, places: Default::default() }
    }

    pub fn value(&self, node: usize, probe: usize) -> &Num {
        &self.values[probe][node]
    }

    /// The value of a new tree that shares nodes with this one.
    pub fn value_of(&self, expr: &Expr, probe: usize) -> Num {
        let places = self
            .places
            .get_or_init(|| self.nodes.iter().enumerate().map(|(index, node)| (node.expr.address(), index)).collect());
        self.probes.value_with(expr, probe, &|node| {
            places.get(&node.address()).map(|index| self.values[probe][*index].clone())
        })
    }

    /// The whole formula's value if one node had this one.
    pub fn root_with(&self, mut node: usize, probe: usize, mut value: Num) -> Num {
        let values = &self.values[probe];
        while let Some((parent, place)) = self.nodes[node].parent {
            let (Node { expr, operands, .. }, old) = (&self.nodes[parent], &values[node]);
            let by_difference = operands.len() > 2 && !values[parent].is_undefined() && !old.is_zero();
            value = match (&expr.head, expr.items.get(place).map(|item| item.op)) {
                (Head::Group, _) => value,
                (Head::Sum, Some(Op::Minus)) if by_difference => &values[parent] + old - value,
                (Head::Sum, _) if by_difference => &values[parent] - old + value,
                (Head::Product, Some(Op::Over)) if by_difference => &values[parent] * old / value,
                (Head::Product, _) if by_difference => &values[parent] * value / old,
                _ => self.probes.combine(
                    expr,
                    operands.iter().map(|index| if *index == node { value.clone() } else { values[*index].clone() }),
                ),
            };
            node = parent;
        }
        value
    }

    pub fn parent_head(&self, node: usize) -> Option<&Head> {
        self.nodes[node].parent.map(|(parent, _)| &self.nodes[parent].expr.head)
    }

    pub fn is_exponent(&self, node: usize) -> bool {
        self.nodes[node].parent.is_some_and(|(parent, place)| {
            place == 1 && self.nodes[parent].expr.head == Head::Power || self.is_exponent(parent)
        })
    }

    /// The whole formula with one node replaced.
    pub fn rebuilt(&self, node: usize, replacement: Expr) -> Expr {
        let Some((parent, place)) = self.nodes[node].parent else { return replacement };
        let above = &self.nodes[parent].expr;
        let changed = match (&above.head, &replacement.head) {
            (Head::Call(Func::Det | Func::Trace), _) => {
                let mut rows = above.child(0).rows();
                let size = rows.len();
                rows[place / size][place % size] = replacement;
                above.with_child(0, Expr::matrix(rows))
            }
            // Brackets that held a sum are not needed round what is left of it.
            (Head::Group, Head::Name(_) | Head::Number(_)) => replacement,
            _ => above.with_child(place, replacement),
        };
        self.rebuilt(parent, changed)
    }
}
