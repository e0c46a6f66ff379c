//! Formulas as straight-line programs. Derivatives are the tangent parts of dual numbers, recorded as more steps.

use super::linear::determinant;
use crate::algebra::{Num, decimal};
use crate::paper::{Meaning, Model};
use crate::syntax::{Expr, Func, Head, Op};
use foldhash::HashMap;
use std::cmp::Ordering;
use std::sync::Arc;

const MOST_STEPS: usize = 1_000_000;

pub type Node = usize;
const ZERO: Node = 0;
const ONE: Node = 1;
/// Stands for what has no value. Once something does not fit on the tape, it is a ball that holds every number.
const UNKNOWN: Node = 2;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    Constant(usize),
    Variable(usize),
    Add([Node; 2]),
    Sub([Node; 2]),
    Mul([Node; 2]),
    Div([Node; 2]),
    Pow([Node; 2]),
    Call(Func, [Node; 1]),
    /// The second operand if the first stands in this relation to zero, and otherwise the third.
    Select(Op, [Node; 3]),
    Determinant(Vec<Node>),
}

impl Step {
    fn operands(&mut self) -> &mut [Node] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &mut [],
            Self::Add(two) | Self::Sub(two) | Self::Mul(two) | Self::Div(two) | Self::Pow(two) => two,
            Self::Call(_, one) => one,
            Self::Select(_, three) => three,
            Self::Determinant(entries) => entries,
        }
    }
}

pub(super) fn satisfies(sign: Ordering, op: Op) -> bool {
    match op {
        Op::Less => sign.is_lt(),
        Op::AtMost => sign.is_le(),
        Op::Greater => sign.is_gt(),
        Op::AtLeast => sign.is_ge(),
        Op::Unequal => sign.is_ne(),
        _ => sign.is_eq(),
    }
}

/// A function of one number.
pub fn apply(func: Func, value: &Num) -> Num {
    match func {
        Func::Sqrt => value.sqrt(),
        Func::Exp => value.exp(),
        Func::Log => value.log(),
        Func::Sin => value.sin(),
        Func::Cos => value.cos(),
        Func::Floor => value.floor(),
        Func::Abs => value.abs(),
        _ => Num::Undefined,
    }
}

pub struct Tape {
    steps: Vec<Step>,
    constants: Vec<Num>,
    floats: Vec<Option<f64>>,
    outputs: Vec<Node>,
}

impl Tape {
    pub fn new<'a>(model: &Model, formulas: impl IntoIterator<Item = &'a Expr>) -> Self {
        let mut recorder = Recorder::new(model);
        let outputs = formulas.into_iter().map(|formula| recorder.formula(formula)).collect();
        recorder.finish(outputs)
    }

    /// The cost of one evaluation.
    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// The variables that the outputs depend on.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| if let Step::Variable(index) = step { Some(*index) } else { None })
    }

    /// The search spends most of its time here, so plain arithmetic on floats gets a loop of its own.
    fn in_floats(&self, variables: &[Num]) -> Option<Vec<Num>> {
        let float = |value: &Num| matches!(value, Num::Float(_) | Num::Exact(_)).then(|| value.float());
        let mut values: Vec<f64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Step::Constant(index) => *self.floats[index].as_ref()?,
                Step::Variable(index) => float(&variables[index])?,
                Step::Add([a, b]) => values[a] + values[b],
                Step::Sub([a, b]) => values[a] - values[b],
                Step::Mul([a, b]) => values[a] * values[b],
                Step::Div([a, b]) if values[b] != 0.0 => values[a] / values[b],
                Step::Pow([a, b]) if values[a] > 0.0 || values[b] >= 1.0 && values[b].fract() == 0.0 => {
                    if values[b] == 2.0 { values[a] * values[a] } else { values[a].powf(values[b]) }
                }
                Step::Call(Func::Sqrt, [a]) if values[a] >= 0.0 => values[a].sqrt(),
                Step::Call(Func::Exp, [a]) => values[a].exp(),
                _ => return None,
            });
        }
        let output = |node: &Node| match self.steps[*node] {
            Step::Constant(index) => self.constants[index].clone(),
            _ => Num::Float(values[*node]),
        };
        Some(self.outputs.iter().map(output).collect())
    }

    pub fn evaluate(&self, variables: &[Num]) -> Vec<Num> {
        if matches!(variables.first(), Some(Num::Float(_)))
            && let Some(outputs) = self.in_floats(variables)
        {
            return outputs;
        }
        let mut values: Vec<Num> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match step {
                Step::Constant(index) => self.constants[*index].clone(),
                Step::Variable(index) => variables[*index].clone(),
                Step::Add([a, b]) => &values[*a] + &values[*b],
                Step::Sub([a, b]) => &values[*a] - &values[*b],
                Step::Mul([a, b]) => &values[*a] * &values[*b],
                Step::Div([a, b]) => &values[*a] / &values[*b],
                Step::Pow([a, b]) => values[*a].pow(&values[*b]),
                Step::Call(func, [a]) => apply(*func, &values[*a]),
                Step::Select(op, [test, yes, no]) => match values[*test].sign() {
                    Some(sign) => values[if satisfies(sign, *op) { *yes } else { *no }].clone(),
                    None if matches!(values[*test], Num::Ball(_)) => values[*yes].hull(&values[*no]),
                    None => Num::Undefined,
                },
                Step::Determinant(entries) => {
                    let row = |row: &[Node]| row.iter().map(|entry| values[*entry].clone()).collect();
                    determinant(entries.chunks(entries.len().isqrt()).map(row).collect())
                }
            });
        }
        self.outputs.iter().map(|output| values[*output].clone()).collect()
    }
}

/// Writes a tape, keeping one copy of each repeated step.
pub struct Recorder<'m> {
    model: &'m Model,
    steps: Vec<Step>,
    seen: HashMap<Step, Node>,
    constants: Vec<Num>,
    leaves: HashMap<Arc<str>, Node>,
    defines: HashMap<usize, Node>,
}

impl<'m> Recorder<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (seen, leaves, defines) = Default::default();
        Self {
            model,
            steps: (0..3).map(Step::Constant).collect(),
            seen,
            constants: vec![0.into(), 1.into(), Num::Undefined],
            leaves,
            defines,
        }
    }

    fn record(&mut self, step: Step) -> Node {
        match step {
            Step::Add([ZERO, a] | [a, ZERO])
            | Step::Sub([a, ZERO])
            | Step::Mul([ONE, a] | [a, ONE])
            | Step::Pow([a, ONE]) => a,
            Step::Pow([_, ZERO]) => ONE,
            // A whole exponent counts down to exactly 0, so that a power has all its derivatives at 0.
            Step::Sub([a, ONE])
                if let Step::Constant(index) = self.steps[a]
                    && let Some(lower) = (&self.constants[index] - Num::from(1)).exact().filter(|q| q.is_integer()) =>
            {
                self.leaf(&lower.numerator_ref().to_string().into())
            }
            // A power of numbers can be long, and is worked out once.
            Step::Pow([a, b])
                if let (Step::Constant(base), Step::Constant(exponent)) = (&self.steps[a], &self.steps[b])
                    && a != UNKNOWN
                    && b != UNKNOWN =>
            {
                self.constants.push(self.constants[*base].pow(&self.constants[*exponent]));
                self.record(Step::Constant(self.constants.len() - 1))
            }
            _ if self.steps.len() >= MOST_STEPS => {
                self.constants[UNKNOWN] = Num::unknown();
                UNKNOWN
            }
            _ => *self.seen.entry(step).or_insert_with_key(|step| {
                self.steps.push(step.clone());
                self.steps.len() - 1
            }),
        }
    }

    pub fn variable(&mut self, index: usize) -> Node {
        self.record(Step::Variable(index))
    }

    pub fn formula(&mut self, expr: &Expr) -> Node {
        for index in self.model.needed_defines(expr, |index| self.defines.contains_key(&index)) {
            let node = self.expr(&self.model.defines[index].1);
            self.defines.insert(index, node);
        }
        self.expr(expr)
    }

    fn leaf(&mut self, text: &Arc<str>) -> Node {
        if let Some(node) = self.leaves.get(text) {
            return *node;
        }
        let node = match (self.model.meaning(text), &**text) {
            (Some(Meaning::Variable(index)), _) => self.variable(index),
            (Some(Meaning::Define(index)), _) => self.defines[&index],
            (None, "0") => ZERO,
            (None, "1") => ONE,
            (None, _) => {
                self.constants.push(decimal(text).map_or_else(Num::unknown, Num::Exact));
                self.record(Step::Constant(self.constants.len() - 1))
            }
        };
        self.leaves.insert(text.clone(), node);
        node
    }

    fn expr(&mut self, expr: &Expr) -> Node {
        match &expr.head {
            Head::Number(text) | Head::Name(text) => self.leaf(text),
            Head::Sum | Head::Group | Head::Neg => expr.items.iter().fold(ZERO, |total, item| {
                let pair = [total, self.expr(&item.expr)];
                self.record(if item.op == Op::Minus || expr.head == Head::Neg {
                    Step::Sub(pair)
                } else {
                    Step::Add(pair)
                })
            }),
            Head::Product => expr.items.iter().fold(ONE, |total, item| {
                let pair = [total, self.expr(&item.expr)];
                self.record(if item.op == Op::Over { Step::Div(pair) } else { Step::Mul(pair) })
            }),
            Head::Power => {
                let pair = [self.expr(expr.child(0)), self.expr(expr.child(1))];
                self.record(Step::Pow(pair))
            }
            Head::Call(func) => self.call(*func, expr),
            _ => UNKNOWN,
        }
    }

    fn call(&mut self, func: Func, expr: &Expr) -> Node {
        match func {
            Func::Det => {
                let entries = expr.child(0).rows().concat().iter().map(|entry| self.expr(entry)).collect();
                self.record(Step::Determinant(entries))
            }
            Func::Trace => expr.child(0).rows().iter().enumerate().fold(ZERO, |total, (index, row)| {
                let pair = [total, self.expr(&row[index])];
                self.record(Step::Add(pair))
            }),
            Func::Piecewise => {
                let otherwise = self.expr(expr.child(expr.items.len() - 1));
                expr.items.chunks_exact(2).rev().fold(otherwise, |no, piece| {
                    let yes = self.expr(&piece[0].expr);
                    self.select(&piece[1].expr, yes, no)
                })
            }
            Func::Rate => {
                let (operand, model) = (self.expr(expr.child(0)), self.model);
                let rates = model.states.clone().zip(&model.odes).map(|(var, ode)| (var, self.formula(ode)));
                let seeds: Vec<_> = rates.chain(model.clock().map(|time| (time, ONE))).collect();
                self.tangents(&[operand], &seeds)[0]
            }
            Func::Min | Func::Max | Func::Abs => {
                let mut operands: Vec<Node> = expr.children().map(|operand| self.expr(operand)).collect();
                if func == Func::Abs {
                    operands.push(self.record(Step::Sub([ZERO, operands[0]])));
                }
                operands[1..].iter().fold(operands[0], |best, next| {
                    let gap = self.record(Step::Sub([best, *next]));
                    self.record(Step::Select(
                        if func == Func::Min { Op::AtMost } else { Op::AtLeast },
                        [gap, best, *next],
                    ))
                })
            }
            _ => {
                let operand = self.expr(expr.child(0));
                self.record(Step::Call(func, [operand]))
            }
        }
    }

    fn select(&mut self, condition: &Expr, yes: Node, no: Node) -> Node {
        match condition.head {
            Head::Or => condition.children().fold(no, |no, part| self.select(part, yes, no)),
            Head::Compare => condition.items.windows(2).fold(yes, |yes, pair| {
                let sides = [self.expr(&pair[0].expr), self.expr(&pair[1].expr)];
                let gap = self.record(Step::Sub(sides));
                self.record(Step::Select(pair[1].op, [gap, yes, no]))
            }),
            Head::Truth(false) => no,
            _ => condition.children().fold(yes, |yes, part| self.select(part, yes, no)),
        }
    }

    /// A product in which a tangent that is zero stays zero, whatever the other factor is.
    fn scaled(&mut self, tangent: Node, by: impl FnOnce(&mut Self) -> Node) -> Node {
        if tangent == ZERO {
            return ZERO;
        }
        let factor = by(self);
        self.record(Step::Mul([tangent, factor]))
    }

    fn tangent(&mut self, node: Node, of: &[Node]) -> Node {
        let step = self.steps[node].clone();
        let parts = match step {
            Step::Constant(_) | Step::Variable(_) | Step::Call(Func::Floor, _) => {
                [if node == UNKNOWN { node } else { ZERO }, ZERO]
            }
            Step::Add([a, b]) => [of[a], of[b]],
            Step::Sub([a, b]) => return self.record(Step::Sub([of[a], of[b]])),
            Step::Mul([a, b]) => [self.scaled(of[a], |_| b), self.scaled(of[b], |_| a)],
            Step::Div([_, _]) if step.clone().operands().iter().all(|operand| of[*operand] == ZERO) => return ZERO,
            Step::Div([a, b]) => {
                let loss = self.scaled(of[b], |_| node);
                let top = self.record(Step::Sub([of[a], loss]));
                return self.record(Step::Div([top, b]));
            }
            Step::Pow([a, b]) => [
                self.scaled(of[a], |this| {
                    let lower = this.record(Step::Sub([b, ONE]));
                    let power = this.record(Step::Pow([a, lower]));
                    this.record(Step::Mul([b, power]))
                }),
                self.scaled(of[b], |this| {
                    let log = this.record(Step::Call(Func::Log, [a]));
                    this.record(Step::Mul([node, log]))
                }),
            ],
            Step::Call(func, [a]) => [self.scaled(of[a], |this| this.slope(func, a, node)), ZERO],
            Step::Select(_, [_, yes, no]) if of[yes] == of[no] => return of[yes],
            Step::Select(op, [test, yes, no]) => {
                let smooth = self.record(Step::Select(op, [test, of[yes], of[no]]));
                // At a kink there is no derivative.
                return if of[test] == ZERO {
                    smooth
                } else {
                    self.record(Step::Select(Op::Equal, [test, UNKNOWN, smooth]))
                };
            }
            Step::Determinant(entries) => {
                let size = entries.len().isqrt();
                return (0..size).filter(|row| entries[row * size..][..size].iter().any(|e| of[*e] != ZERO)).fold(
                    ZERO,
                    |total, row| {
                        let varied = entries
                            .iter()
                            .enumerate()
                            .map(|(i, entry)| if i / size == row { of[*entry] } else { *entry });
                        let term = self.record(Step::Determinant(varied.collect()));
                        self.record(Step::Add([total, term]))
                    },
                );
            }
        };
        self.record(Step::Add(parts))
    }

    /// The derivative of `func` at `operand`, where its value is `value`.
    fn slope(&mut self, func: Func, operand: Node, value: Node) -> Node {
        let step = match func {
            Func::Exp => return value,
            Func::Sqrt => Step::Div([ONE, self.record(Step::Add([value, value]))]),
            Func::Sin => Step::Call(Func::Cos, [operand]),
            Func::Cos => Step::Sub([ZERO, self.record(Step::Call(Func::Sin, [operand]))]),
            _ => Step::Div([ONE, operand]),
        };
        self.record(step)
    }

    /// The derivatives of `nodes` when each seeded variable moves at the given rate.
    pub fn tangents(&mut self, nodes: &[Node], seeds: &[(usize, Node)]) -> Vec<Node> {
        let mut of = Vec::new();
        for node in 0..=nodes.iter().copied().max().unwrap_or(ZERO) {
            let tangent = match self.steps[node] {
                Step::Variable(index) => seeds.iter().find(|(var, _)| *var == index).map_or(ZERO, |(_, rate)| *rate),
                _ => self.tangent(node, &of),
            };
            of.push(tangent);
        }
        nodes.iter().map(|node| of[*node]).collect()
    }

    /// The partial derivatives of `nodes` by one variable.
    pub fn partials(&mut self, nodes: &[Node], variable: usize) -> Vec<Node> {
        self.tangents(nodes, &[(variable, ONE)])
    }

    /// Keeps only the steps that the outputs need.
    pub fn finish(mut self, outputs: Vec<Node>) -> Tape {
        let mut needed = vec![false; self.steps.len()];
        outputs.iter().for_each(|output| needed[*output] = true);
        for node in (0..self.steps.len()).rev() {
            if needed[node] {
                self.steps[node].operands().iter().for_each(|operand| needed[*operand] = true);
            }
        }
        let (mut steps, mut moved) = (Vec::new(), Vec::with_capacity(needed.len()));
        for (mut step, needed) in self.steps.into_iter().zip(needed) {
            moved.push(steps.len());
            if needed {
                step.operands().iter_mut().for_each(|operand| *operand = moved[*operand]);
                steps.push(step);
            }
        }
        let floats = self.constants.iter().map(|value| (!value.is_undefined()).then(|| value.float())).collect();
        Tape {
            steps,
            floats,
            constants: self.constants,
            outputs: outputs.iter().map(|output| moved[*output]).collect(),
        }
    }
}
