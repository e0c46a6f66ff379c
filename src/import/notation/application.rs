//! A name with a bracket after it: a product, a function of time, a delay, or a function that the document defines.

use super::{INITIAL, Symbols};
use crate::syntax::{Expr, Head, Op, names};
use foldhash::HashMap;

/// A name that was printed with arguments, and was read without them.
#[derive(Clone, Debug)]
pub struct Application {
    pub name: String,
    pub arguments: Vec<Expr>,
}

/// Functions such as `f(S, I) = βSI`, by name: their variables and their formula.
#[derive(Default)]
pub struct Functions(HashMap<String, (Vec<String>, Expr)>);

impl Functions {
    /// The first definition of a name stands.
    pub fn define(&mut self, head: &Application, formula: &Expr) {
        let variables: Option<Vec<String>> =
            head.arguments.iter().map(|own| own.as_name().map(str::to_owned)).collect();
        let used = formula.names();
        if let Some(variables) = variables.filter(|all| all.iter().any(|own| used.contains(own.as_str())))
            && !used.contains(head.name.as_str())
        {
            self.0.entry(head.name.clone()).or_insert((variables, formula.clone()));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The function's formula at these arguments, unless they are its own variables, for which its name will do.
    fn at(&self, name: &str, arguments: &[Expr]) -> Option<Expr> {
        let (variables, formula) = self.0.get(name).filter(|(variables, _)| variables.len() == arguments.len())?;
        let is_own = arguments.iter().zip(variables).all(|(argument, own)| argument.as_name() == Some(own));
        let is_plain = arguments.iter().all(|argument| argument.as_name().is_some());
        // `g(1 − p)` is a product more often than not.
        (!is_own && (is_plain || arguments.len() > 1)).then(|| {
            let value =
                |node: &Expr| Some(arguments[variables.iter().position(|own| Some(&**own) == node.as_name())?].clone());
            Expr::node(Head::Group, [formula.replaced(&mut |node| value(node))])
        })
    }
}

pub(super) enum Applied {
    /// The bracket is a factor.
    Product,
    Value(Expr),
    /// The name stands for the whole; what it is a function of is only noted.
    Named,
    /// A value at some time, as in `S(t₁)`.
    AtSomeTime,
}

/// `t − τ` gives `τ`.
fn delay<'e>(argument: &'e Expr, symbols: &Symbols) -> Option<&'e str> {
    let [time, lag] = &argument.items[..] else { return None };
    let is_lag = argument.head == Head::Sum && time.op == Op::With && lag.op == Op::Minus;
    lag.expr.as_name().filter(|_| is_lag && time.expr.as_name().is_some_and(|name| symbols.is_clock(name)))
}

/// What `name(arguments)` means.
pub(super) fn applied(name: &str, arguments: &[Expr], symbols: &Symbols, functions: &Functions) -> Applied {
    let is_time = |name: &str| symbols.is_clock(name) && name != "tau" || name.starts_with("t_");
    let [argument] = arguments else { return functions.at(name, arguments).map_or(Applied::Named, Applied::Value) };
    if argument.as_name().is_some_and(|own| symbols.is_clock(own)) {
        Applied::Value(Expr::name(name))
    } else if argument.is_number("0") || argument.as_name() == Some("t_0") {
        Applied::Value(Expr::name(&format!("{name}{INITIAL}")))
    } else if let Some(lag) = delay(argument, symbols) {
        Applied::Value(Expr::name(&names::delayed(name, lag)))
    } else if symbols.is_rated(name) && argument.names().into_iter().any(is_time) {
        Applied::AtSomeTime
    } else if let Some(value) = functions.at(name, arguments) {
        Applied::Value(value)
    } else if argument.as_name().is_some() {
        Applied::Named
    } else {
        Applied::Product
    }
}
