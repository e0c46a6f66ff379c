//! MathML to formulas.

use super::xml::{Read, child, elements, fault, number, text_of};
use crate::limits;
use crate::syntax::{self, Expr, Func, Head, Item, Op};
use roxmltree::Node;
use std::cell::Cell;
use std::collections::HashMap;

/// Names that stand for something else here: a function's arguments, or a reaction's local parameters.
pub type Scope = HashMap<String, (Expr, usize)>;

pub struct Math<'a, 'x> {
    pub functions: HashMap<&'a str, Node<'a, 'x>>,
    pub time: String,
    pub uses_time: Cell<bool>,
    /// Nodes made so far, with a function's argument counted wherever it is used.
    pub spent: Cell<usize>,
}

fn undefined() -> Expr {
    Expr::number(0).over(&Expr::number(0))
}

fn as_number(expr: Expr) -> Expr {
    if expr.is_condition() { Expr::call(Func::Piecewise, [Expr::number(1), expr, Expr::number(0)]) } else { expr }
}

pub fn as_condition(expr: Expr) -> Expr {
    if expr.is_condition() { expr } else { expr.compared(Op::Unequal, &Expr::number(0)) }
}

fn negation(condition: &Expr) -> Expr {
    let parts = || condition.children().map(negation).collect();
    match condition.head {
        Head::Truth(value) => Expr::truth(!value),
        Head::And => Expr::joined(Head::Or, parts()),
        Head::Or => Expr::joined(Head::And, parts()),
        _ => Expr::joined(
            Head::Or,
            condition.comparisons().iter().flatten().map(|(a, op, b)| a.compared(op.negated(), b)).collect(),
        ),
    }
}

fn logical(operator: &str, operands: &[Expr]) -> Option<Expr> {
    let conditions = || operands.iter().cloned().map(as_condition).collect::<Vec<_>>();
    let op = [
        ("eq", Op::Equal),
        ("neq", Op::Unequal),
        ("lt", Op::Less),
        ("leq", Op::AtMost),
        ("gt", Op::Greater),
        ("geq", Op::AtLeast),
    ];
    let both = |a: &Expr, b: &Expr| Expr::joined(Head::And, vec![a.clone(), negation(b)]);
    Some(match (operator, &conditions()[..]) {
        ("and", all) => Expr::joined(Head::And, all.to_vec()),
        ("or", all) => Expr::joined(Head::Or, all.to_vec()),
        ("not", [only]) => negation(only),
        ("implies", [a, b]) => negation(&both(a, b)),
        ("xor", [a, b]) => Expr::joined(Head::Or, vec![both(a, b), both(b, a)]),
        _ => {
            let (_, op) = op.iter().find(|(name, _)| *name == operator && operands.len() > 1)?;
            Expr::joined(
                Head::And,
                operands
                    .windows(2)
                    .map(|pair| as_number(pair[0].clone()).compared(*op, &as_number(pair[1].clone())))
                    .collect(),
            )
        }
    })
}

/// Rounded towards 0.
fn truncated(value: &Expr) -> Expr {
    let floor = |value: Expr| Expr::call(Func::Floor, [value]);
    let is_negative = value.compared(Op::Less, &Expr::number(0));
    Expr::call(Func::Piecewise, [floor(value.negated()).negated(), is_negative, floor(value.clone())])
}

/// How many more times than once an operator's formula holds its operands.
fn extra_copies(operator: &str) -> usize {
    match operator {
        "quotient" | "rem" => 3,
        "tan" | "cot" | "sinh" | "cosh" | "sech" | "csch" | "xor" | "eq" | "lt" | "leq" | "gt" | "geq" | "neq" => 1,
        _ => 0,
    }
}

/// `qualifier` is the degree of a root or the base of a logarithm.
fn arithmetic(operator: &str, operands: &[Expr], qualifier: Option<Expr>) -> Option<Expr> {
    let call = |func: Func, operand: &Expr| Expr::call(func, [operand.clone()]);
    let hyperbolic = |x: &Expr| {
        [
            call(Func::Exp, x).minus(&call(Func::Exp, &x.negated())),
            call(Func::Exp, x).plus(&call(Func::Exp, &x.negated())),
        ]
    };
    let inverse_of = |operator: &str| Some(Expr::number(1).over(&arithmetic(operator, operands, None)?));
    Some(match (operator, operands) {
        ("plus", _) => Expr::chain(Head::Sum, operands.iter().flat_map(Expr::terms).collect()),
        ("times", _) => Expr::chain(
            Head::Product,
            operands.iter().filter(|factor| !factor.is_number("1")).flat_map(Expr::factors).collect::<Vec<Item>>(),
        ),
        ("minus", [only]) => only.negated(),
        ("minus", [a, b]) => a.minus(b),
        ("divide", [a, b]) => a.over(b),
        ("power", [a, b]) => a.power(b),
        ("root", [x]) => qualifier
            .filter(|degree| !degree.is_number("2"))
            .map_or_else(|| call(Func::Sqrt, x), |degree| x.power(&Expr::number(1).over(&degree))),
        ("log", [x]) => call(Func::Log, x).over(&call(Func::Log, &qualifier.unwrap_or_else(|| Expr::number(10)))),
        ("ceiling", [x]) => call(Func::Floor, &x.negated()).negated(),
        ("tan", [x]) => call(Func::Sin, x).over(&call(Func::Cos, x)),
        ("sinh" | "cosh", [x]) => hyperbolic(x)[usize::from(operator == "cosh")].over(&Expr::number(2)),
        ("tanh", [x]) => Expr::number(1)
            .minus(&Expr::number(2).over(&call(Func::Exp, &Expr::number(2).times(x)).plus(&Expr::number(1)))),
        ("sec", [_]) => inverse_of("cos")?,
        ("csc", [_]) => inverse_of("sin")?,
        ("cot", [_]) => inverse_of("tan")?,
        ("sech", [_]) => inverse_of("cosh")?,
        ("csch", [_]) => inverse_of("sinh")?,
        ("coth", [_]) => inverse_of("tanh")?,
        ("quotient", [a, b]) => truncated(&a.over(b)),
        ("rem", [a, b]) => a.minus(&b.times(&truncated(&a.over(b)))),
        ("min" | "max", [only]) => only.clone(),
        ("min" | "max", [_, _, ..]) => Expr::call(Func::named(operator)?, operands.to_vec()),
        ("exp" | "ln" | "abs" | "floor" | "sin" | "cos", [x]) => call(Func::named(operator)?, x),
        _ => return None,
    })
}

impl<'a, 'x> Math<'a, 'x> {
    /// The formula in an element's `math` child, if it has one.
    pub fn of(&self, owner: Node<'a, 'x>, scope: &Scope) -> Read<Option<Expr>> {
        Ok(self.content(owner, scope)?.map(as_number))
    }

    /// The formula or the condition in an element's `math` child.
    pub fn content(&self, owner: Node<'a, 'x>, scope: &Scope) -> Read<Option<Expr>> {
        let content = child(owner, "math").and_then(|math| elements(math).next());
        content.map(|node| self.expr(node, scope, 0)).transpose()
    }

    pub fn spend(&self, node: Node, nodes: usize) -> Read<()> {
        self.spent.update(|spent| spent.saturating_add(nodes));
        match self.spent.get() > limits::EXPANSION {
            true => {
                Err(fault(node, format!("the formulas expand to more than the limit of {} nodes", limits::EXPANSION)))
            }
            false => Ok(()),
        }
    }

    fn constant(node: Node) -> Read<Expr> {
        let parts: Vec<&str> = node
            .children()
            .filter(Node::is_text)
            .filter_map(|part| Some(part.text()?.trim()))
            .filter(|part| !part.is_empty())
            .collect();
        match (node.attribute("type"), &parts[..]) {
            (Some("e-notation"), [mantissa, exponent]) => number(node, &format!("{mantissa}e{exponent}")),
            (Some("rational"), [top, bottom]) => Ok(number(node, top)?.over(&number(node, bottom)?)),
            _ => number(node, &parts.join(" ")),
        }
    }

    fn expr(&self, node: Node<'a, 'x>, scope: &Scope, calls: usize) -> Read<Expr> {
        self.spend(node, 1)?;
        let inner =
            |node: Node<'a, 'x>| elements(node).map(|child| self.expr(child, scope, calls)).collect::<Read<Vec<_>>>();
        Ok(match node.tag_name().name() {
            "cn" => Self::constant(node)?,
            "ci" => match (text_of(node).as_str(), scope) {
                (name, _) if let Some((expr, size)) = scope.get(name) => {
                    self.spend(node, *size).map(|()| expr.clone())?
                }
                (name, _) if syntax::names::is_name(name) => Expr::name(name),
                (name, _) => return Err(fault(node, format!("`{name}` is not an identifier"))),
            },
            "csymbol" => match node.attribute("definitionURL").and_then(|url| url.rsplit('/').next()) {
                Some("time") => {
                    self.uses_time.set(true);
                    Expr::name(&self.time)
                }
                Some("avogadro") => Expr::number("6.02214179e23"),
                other => return Err(fault(node, format!("SBML's `{}` is not supported", other.unwrap_or("csymbol")))),
            },
            "notanumber" => undefined(),
            "pi" => Expr::number(std::f64::consts::PI),
            "exponentiale" => Expr::call(Func::Exp, [Expr::number(1)]),
            name @ ("true" | "false") => Expr::truth(name == "true"),
            "semantics" | "degree" | "logbase" => {
                self.expr(elements(node).next().ok_or_else(|| fault(node, "this element is empty"))?, scope, calls)?
            }
            "piecewise" => {
                // With no `otherwise`, it is undefined where no piece applies.
                let (mut pieces, mut otherwise) = (Vec::new(), undefined());
                for piece in elements(node) {
                    match &inner(piece)?[..] {
                        [value, condition] => {
                            pieces.extend([as_number(value.clone()), as_condition(condition.clone())])
                        }
                        [value] => otherwise = as_number(value.clone()),
                        _ => return Err(fault(piece, "a piece holds a value and a condition")),
                    }
                }
                Expr::call(Func::Piecewise, pieces.into_iter().chain([otherwise]))
            }
            "apply" => self.apply(node, scope, calls)?,
            other => return Err(fault(node, format!("MathML's `{other}` is not supported"))),
        })
    }

    fn apply(&self, node: Node<'a, 'x>, scope: &Scope, calls: usize) -> Read<Expr> {
        let head = elements(node).next().ok_or_else(|| fault(node, "`apply` is empty"))?;
        let (operator, mut qualifier, mut operands) = (head.tag_name().name(), None, Vec::new());
        for child in elements(node).skip(1) {
            let (before, expr) = (self.spent.get(), self.expr(child, scope, calls)?);
            let size = self.spent.get() - before;
            if matches!(child.tag_name().name(), "degree" | "logbase") {
                qualifier = Some(expr)
            } else {
                operands.push((expr, size))
            }
        }
        self.spend(node, extra_copies(operator) * operands.iter().map(|(_, size)| size).sum::<usize>())?;
        match operator {
            "csymbol" => self.expr(head, scope, calls).and_then(|_| Err(fault(head, "this symbol is no function"))),
            "ci" => self.call(head, operands, calls),
            _ => {
                let operands: Vec<Expr> = operands.into_iter().map(|(expr, _)| expr).collect();
                let found = logical(operator, &operands).or_else(|| {
                    arithmetic(operator, &Vec::from_iter(operands.iter().cloned().map(as_number)), qualifier)
                });
                found.ok_or_else(|| {
                    fault(head, format!("MathML's `{operator}` with {} operands is not supported", operands.len()))
                })
            }
        }
    }

    fn call(&self, head: Node, arguments: Vec<(Expr, usize)>, calls: usize) -> Read<Expr> {
        let name = &*text_of(head);
        let lambda =
            self.functions.get(name).ok_or_else(|| fault(head, format!("the function `{name}` is not defined")))?;
        let (variables, body): (Vec<Node>, Vec<Node>) =
            elements(*lambda).partition(|child| child.tag_name().name() == "bvar");
        if calls >= limits::EXPANSION_DEPTH {
            return Err(fault(
                head,
                format!(
                    "`{name}` calls itself, or calls are nested deeper than the limit of {}",
                    limits::EXPANSION_DEPTH
                ),
            ));
        }
        let body = body.first().filter(|_| variables.len() == arguments.len());
        let body =
            body.ok_or_else(|| fault(head, format!("`{name}` takes {} arguments, or has no body", variables.len())))?;
        let names = variables.iter().map(|variable| elements(*variable).next().map(text_of).unwrap_or_default());
        self.expr(*body, &names.zip(arguments).collect(), calls + 1)
    }
}
