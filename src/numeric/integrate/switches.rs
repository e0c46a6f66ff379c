//! Rewrites a model so that it is smooth between the instants at which something switches.
//!
//! Each comparison and each `floor` gets a variable, its mode, which stays as it is during a step. The step is then cut
//! short where a mode should have changed. As each comparison is watched on its own, no pulse is too short to be seen.

use crate::algebra::Num;
use crate::numeric::Tape;
use crate::paper::{Meaning, Model};
use crate::syntax::{Expr, Func, Head, Item, Op};
use foldhash::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The mode is −1, 0 or 1.
    Sign,
    Floor,
    /// The operand of a root. The mode is −1 once it is below 0 by more than the solution's error, and otherwise 1.
    Radicand,
}

pub struct Switch {
    pub kind: Kind,
    pub watched: Expr,
    /// The variable that holds the mode.
    pub mode: usize,
    /// It watches time alone, and so changes at the same instant whatever the solution does.
    pub is_scheduled: bool,
}

/// How a formula varies while no mode changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variation {
    Constant,
    /// A polynomial or a ratio in time alone.
    SimplyWithTime,
    WithTime,
    WithStates,
}

struct Rewriter<'m> {
    original: &'m Model,
    values: &'m [Num],
    model: Model,
    switches: Vec<Switch>,
    /// The name of the mode for each watched formula, by its text.
    modes: HashMap<(Kind, String), Expr>,
    defines: HashMap<usize, Variation>,
}

impl Rewriter<'_> {
    fn variation(&self, expr: &Expr) -> Variation {
        let of_operands =
            || expr.children().map(|operand| self.variation(operand)).max().unwrap_or(Variation::Constant);
        match &expr.head {
            Head::Name(name) => match self.model.meaning(name) {
                Some(Meaning::Define(index)) => self.defines[&index],
                Some(Meaning::Variable(var)) if self.model.states.contains(&var) => Variation::WithStates,
                Some(Meaning::Variable(var)) if Some(var) == self.model.time => Variation::SimplyWithTime,
                _ => Variation::Constant,
            },
            Head::Power | Head::Call(_) => match of_operands() {
                Variation::SimplyWithTime => Variation::WithTime,
                other => other,
            },
            _ => of_operands(),
        }
    }

    fn watch(&mut self, kind: Kind, watched: &Expr) -> Expr {
        let is_scheduled = self.variation(watched) != Variation::WithStates;
        let mode = self.modes.entry((kind, watched.ascii())).or_insert_with(|| {
            let name = format!("mode {}", self.switches.len());
            self.switches.push(Switch {
                kind,
                watched: watched.clone(),
                mode: self.model.add_variable(&name),
                is_scheduled,
            });
            Expr::name(&name)
        });
        mode.clone()
    }

    fn comparison(&mut self, left: &Expr, op: Op, right: &Expr) -> Expr {
        // `a < b` and `b > a` share a mode.
        let (left, op, right) =
            if left.ascii() > right.ascii() { (right, op.reversed(), left) } else { (left, op, right) };
        match left.minus(right) {
            gap if self.variation(&gap) == Variation::Constant => left.compared(op, right),
            gap => self.watch(Kind::Sign, &gap).compared(op, &Expr::number(0)),
        }
    }

    /// A step may overshoot the 0 of a root's operand a little. It then counts as 0, and further down as undefined.
    fn radicand(&mut self, operand: &Expr) -> Expr {
        let zero = Expr::number(0);
        self.watch(Kind::Sign, operand);
        let is_negative = self.watch(Kind::Radicand, operand).compared(Op::Less, &zero);
        Expr::call(Func::Piecewise, [zero.over(&zero), is_negative, Expr::call(Func::Max, [operand.clone(), zero])])
    }

    fn is_whole(&self, exponent: &Expr) -> bool {
        let value = Tape::new(self.original, [exponent]).evaluate(self.values)[0].float();
        !self.original.uses_states(exponent) && value.fract() == 0.0
    }

    fn rewritten(&mut self, expr: &Expr) -> Expr {
        if expr.items.is_empty() {
            return expr.clone();
        }
        let items = expr.items.iter().map(|item| Item { expr: self.rewritten(&item.expr), ..*item }).collect();
        let node = expr.with_items(items);
        let (operand, variation) = (node.child(0), self.variation(node.child(0)));
        match node.head {
            Head::Compare => {
                let pairs = node.items.windows(2).map(|pair| self.comparison(&pair[0].expr, pair[1].op, &pair[1].expr));
                return Expr::joined(Head::And, pairs.collect());
            }
            Head::Call(Func::Floor) if variation != Variation::Constant => return self.watch(Kind::Floor, operand),
            Head::Call(Func::Sqrt) if variation == Variation::WithStates => {
                return node.with_child(0, self.radicand(operand));
            }
            Head::Power if variation == Variation::WithStates && !self.is_whole(expr.child(1)) => {
                return node.with_child(0, self.radicand(operand));
            }
            // Smooth pulses, such as `exp(-(t - 30)^2)` and `cos(t)^100`, peak where these two change.
            Head::Sum if self.variation(&node) == Variation::SimplyWithTime => drop(self.watch(Kind::Sign, &node)),
            Head::Call(Func::Sin | Func::Cos) if variation == Variation::SimplyWithTime => {
                self.watch(Kind::Floor, &operand.over(&Expr::number(std::f64::consts::FRAC_PI_2)));
            }
            _ => {}
        }
        node
    }
}

/// The model with modes in its equations and in its events' conditions, and the switches, inner ones first.
pub fn with_modes(original: &Model, values: &[Num]) -> (Model, Vec<Switch>) {
    let (switches, modes, defines) = Default::default();
    let mut rewriter = Rewriter { original, values, model: original.clone(), switches, modes, defines };
    let conditions = original.events.iter().map(|event| &event.when);
    let everything = Expr::node(Head::List, original.odes.iter().chain(conditions).cloned());
    for index in original.needed_defines(&everything, |_| false) {
        let formula = rewriter.rewritten(&original.defines[index].1);
        rewriter.defines.insert(index, rewriter.variation(&formula));
        rewriter.model.defines[index].1 = formula;
    }
    rewriter.model.odes = original.odes.iter().map(|ode| rewriter.rewritten(ode)).collect();
    for (index, event) in original.events.iter().enumerate() {
        rewriter.model.events[index].when = rewriter.rewritten(&event.when);
    }
    (rewriter.model, rewriter.switches)
}
