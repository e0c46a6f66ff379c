//! A formula compiled for complex floating point, in which any one step can be changed.
//!
//! Complex numbers give exact derivatives by a tiny imaginary step, and the roots of a negative discriminant.

use crate::syntax::{Expr, Func, Head, Op};
use foldhash::HashMap;
use nalgebra::DMatrix;

pub type Complex = nalgebra::Complex<f64>;

/// So small that its square is lost in rounding.
pub const STEP: f64 = 1e-30;
const MOST_STEPS: usize = 20_000;

/// What a name stands for.
pub enum Meaning {
    /// An index into the inputs.
    Input(usize),
    /// A formula. Its steps may be changed, and then blame `origin`, if that is given.
    Formula {
        formula: Expr,
        origin: Option<usize>,
    },
    Unknown,
}

/// The values of the inputs, and how fast each changes along the model.
#[derive(Clone, Default)]
pub struct Inputs {
    pub values: Vec<Complex>,
    pub velocities: Vec<f64>,
}

enum Step {
    Constant(Complex),
    Input(usize),
    /// One use of a name, which takes the value of an earlier step.
    Use(usize),
    /// A name without a meaning. It has an arbitrary value.
    Stray(f64),
    Apply(Head, Vec<(Op, usize)>),
    Rate(Box<Tape>),
}

/// Where a step comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Printed,
    Definition(usize),
    /// The model's own abbreviations, which are not in doubt.
    Trusted,
}

pub struct Tape {
    steps: Vec<(Step, Source)>,
    outputs: Vec<usize>,
}

/// A change to the value of one step.
#[derive(Clone, Copy)]
pub struct Edit {
    pub step: usize,
    pub change: Change,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Replace(Complex),
    Times(Complex),
    Plus(Complex),
}

impl Edit {
    /// The same edit where the names that have the values `here` have those `there`.
    pub fn moved(self, here: &[Complex], there: &[Complex]) -> Self {
        let forms: [fn(Complex) -> Complex; 3] = [|value| value, |value| value.inv(), |value| -value];
        let moved = |value: Complex| {
            let mut pairs = forms
                .iter()
                .flat_map(|form| here.iter().zip(there).map(move |(here, there)| (form(*here), form(*there))));
            pairs.find(|(here, _)| *here == value).map_or(value, |(_, there)| there)
        };
        let change = match self.change {
            Change::Replace(value) => Change::Replace(moved(value)),
            Change::Times(value) => Change::Times(moved(value)),
            Change::Plus(value) => Change::Plus(moved(value)),
        };
        Self { change, ..self }
    }
}

/// What a step is, as far as choosing edits needs to know.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Name,
    Stray,
    Number,
    Sum,
    Other,
}

struct Compiler<'a> {
    meaning: &'a dyn Fn(&str) -> Meaning,
    steps: Vec<(Step, Source)>,
    named: HashMap<String, usize>,
}

/// A number in (0, 1) that depends only on the text.
pub fn arbitrary(text: &str, seed: u64) -> f64 {
    let mixed = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let hash = text.bytes().chain(seed.to_le_bytes()).fold(0x243f_6a88_85a3_08d3, mixed);
    ((hash >> 11) as f64 + 0.5) / (1_u64 << 53) as f64
}

impl Compiler<'_> {
    fn push(&mut self, step: Step, source: Source) -> usize {
        self.steps.push((step, source));
        self.steps.len() - 1
    }

    fn name(&mut self, name: &str, source: Source) -> Option<usize> {
        if let Some(step) = self.named.get(name) {
            return Some(*step);
        }
        let step = match (self.meaning)(name) {
            Meaning::Input(index) => self.push(Step::Input(index), Source::Trusted),
            Meaning::Formula { formula, origin } => {
                self.formula(&formula, origin.map_or(Source::Trusted, Source::Definition))?
            }
            Meaning::Unknown if name == "i" => self.push(Step::Constant(Complex::i()), Source::Trusted),
            Meaning::Unknown => self.push(Step::Stray(0.2 + arbitrary(name, 0)), source),
        };
        self.named.insert(name.to_owned(), step);
        Some(step)
    }

    fn formula(&mut self, expr: &Expr, source: Source) -> Option<usize> {
        if self.steps.len() > MOST_STEPS {
            return None;
        }
        let step = match &expr.head {
            Head::Number(digits) => Step::Constant(digits.parse::<f64>().ok()?.into()),
            Head::Name(name) => Step::Use(self.name(name, source)?),
            Head::Group => return self.formula(expr.child(0), source),
            Head::Call(Func::Rate) => Step::Rate(Box::new(Tape::new([expr.child(0)], self.meaning)?)),
            Head::Call(Func::Det | Func::Trace) => {
                let entries = expr.child(0).rows().concat();
                let operands = entries.iter().map(|entry| Some((Op::With, self.formula(entry, source)?)));
                Step::Apply(expr.head.clone(), operands.collect::<Option<_>>()?)
            }
            Head::Sum | Head::Product | Head::Neg | Head::Power | Head::Call(_) => {
                let operands = expr.items.iter().map(|item| Some((item.op, self.formula(&item.expr, source)?)));
                Step::Apply(expr.head.clone(), operands.collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(self.push(step, source))
    }
}

/// A power that keeps a tiny imaginary part exact where the exponent is whole.
fn power(base: Complex, exponent: Complex) -> Complex {
    match exponent {
        Complex { re, im: 0.0 } if re.fract() == 0.0 && re.abs() < 1e3 => base.powi(re as i32),
        _ if base == Complex::ZERO => base,
        _ => base.powc(exponent),
    }
}

fn applied(head: &Head, operands: &[(Op, usize)], values: &[Complex]) -> Complex {
    let each = || operands.iter().map(|(op, step)| (*op, values[*step]));
    let Some((_, first)) = each().next() else { return f64::NAN.into() };
    let size = || operands.len().isqrt();
    match head {
        Head::Sum => each().map(|(op, value)| if op == Op::Minus { -value } else { value }).sum(),
        Head::Product => each()
            .fold(Complex::ONE, |so_far, (op, value)| if op == Op::Over { so_far / value } else { so_far * value }),
        Head::Neg => -first,
        Head::Power => power(first, values[operands[1].1]),
        Head::Call(Func::Sqrt) => first.sqrt(),
        Head::Call(Func::Exp) => first.exp(),
        Head::Call(Func::Log) => first.ln(),
        Head::Call(Func::Sin) => first.sin(),
        Head::Call(Func::Cos) => first.cos(),
        Head::Call(Func::Abs) => first * first.re.signum(),
        Head::Call(Func::Max) => each().fold(first, |most, (_, value)| if value.re > most.re { value } else { most }),
        Head::Call(Func::Min) => {
            each().fold(first, |least, (_, value)| if value.re < least.re { value } else { least })
        }
        Head::Call(Func::Trace) => each().step_by(size() + 1).map(|(_, value)| value).sum(),
        Head::Call(Func::Det) => DMatrix::from_iterator(size(), size(), each().map(|(_, value)| value)).determinant(),
        _ => f64::NAN.into(),
    }
}

impl Tape {
    /// None if a formula is no quantity, or is too long.
    pub fn new<'e>(formulas: impl IntoIterator<Item = &'e Expr>, meaning: &dyn Fn(&str) -> Meaning) -> Option<Self> {
        let mut compiler = Compiler { meaning, steps: Vec::new(), named: HashMap::default() };
        let outputs =
            formulas.into_iter().map(|formula| compiler.formula(formula, Source::Printed)).collect::<Option<_>>()?;
        Some(Self { steps: compiler.steps, outputs })
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// The steps that may be changed.
    pub fn changeable(&self) -> impl Iterator<Item = (usize, Role, Source)> + Clone {
        let role = |step: &Step| match step {
            Step::Use(_) => Role::Name,
            Step::Stray(_) => Role::Stray,
            Step::Constant(_) => Role::Number,
            Step::Apply(Head::Sum, _) => Role::Sum,
            _ => Role::Other,
        };
        let steps = self.steps.iter().enumerate().filter(|(_, (_, source))| *source != Source::Trusted);
        steps.map(move |(index, (step, source))| (index, role(step), *source))
    }

    /// The value of each formula, after the edits.
    pub fn evaluate(&self, inputs: &Inputs, edits: &[Edit]) -> Vec<Complex> {
        let mut values: Vec<Complex> = Vec::with_capacity(self.steps.len());
        for (index, (step, _)) in self.steps.iter().enumerate() {
            let value = match step {
                Step::Constant(value) => *value,
                Step::Input(input) => inputs.values[*input],
                Step::Use(earlier) => values[*earlier],
                Step::Stray(value) => value.into(),
                Step::Apply(head, operands) => applied(head, operands, &values),
                Step::Rate(tape) => tape.rate(inputs).into(),
            };
            values.push(match edits.iter().find(|edit| edit.step == index).map(|edit| edit.change) {
                None => value,
                Some(Change::Replace(other)) => other,
                Some(Change::Times(factor)) => value * factor,
                Some(Change::Plus(term)) => value + term,
            });
        }
        self.outputs.iter().map(|output| values[*output]).collect()
    }

    /// The value of the first formula.
    pub fn value(&self, inputs: &Inputs, edits: &[Edit]) -> Complex {
        self.evaluate(inputs, edits)[0]
    }

    fn rate(&self, inputs: &Inputs) -> f64 {
        let moved =
            inputs.values.iter().zip(&inputs.velocities).map(|(value, speed)| value + Complex::new(0.0, STEP * speed));
        self.value(&Inputs { values: moved.collect(), velocities: inputs.velocities.clone() }, &[]).im / STEP
    }

    /// The derivative of each formula by one input.
    pub fn slopes(&self, inputs: &Inputs, by: usize) -> Vec<f64> {
        let mut moved = inputs.clone();
        moved.values[by].im = STEP;
        self.evaluate(&moved, &[]).into_iter().map(|value| value.im / STEP).collect()
    }
}
