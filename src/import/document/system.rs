//! Finds the document's system of differential equations.

use super::prose::Prose;
use super::source::Source;
use super::statements::Statement;
use crate::paper::InputError;
use crate::syntax::{Expr, Func, Head, Op, names};
use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

/// Letters of prose after which an equation starts another system, unless the system needs it.
const GAP: usize = 700;

#[derive(Clone)]
pub struct Equation {
    /// An index into the document's statements.
    pub statement: usize,
    pub state: String,
    pub rate: Result<Expr, String>,
    guesses: Vec<String>,
}

pub struct System {
    pub equations: Vec<Equation>,
    /// The states, the superscripts that are part of names, as `^h`, and the states in plain type, as `^cal S`.
    pub known: BTreeSet<String>,
    /// Names that are other spellings of a state.
    pub respelled: Vec<(String, String)>,
    /// The statements that are about this system and no other.
    pub scope: Range<usize>,
    pub guesses: Vec<String>,
    /// A guess could change what is true of the model.
    pub doubtful: bool,
}

pub fn swapped_case(name: &str) -> String {
    let mut chars = name.chars();
    chars
        .next()
        .map(|c| if c.is_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() })
        .into_iter()
        .chain(chars)
        .collect()
}

/// The state whose rate the statement gives, and the superscript in its name.
fn differentiated(statement: &Statement) -> Option<(String, Option<String>)> {
    let left = statement
        .read(&statement.sides[0].text, &|_| false)
        .ok()
        .filter(|_| statement.sides.get(1).is_some_and(|side| side.op == Op::Equal))?
        .expr;
    let left = left.bare();
    let (operand, label) = match left.head {
        Head::Power if left.child(0).head == Head::Call(Func::Rate) => (left.child(0).child(0), Some(left.child(1))),
        Head::Call(Func::Rate) if left.child(0).head == Head::Power => {
            (left.child(0).child(0), Some(left.child(0).child(1)))
        }
        Head::Call(Func::Rate) => (left.child(0), None),
        _ => return None,
    };
    let spelled = |expr: &Expr| {
        expr.bare()
            .factors()
            .iter()
            .map(|factor| factor.expr.as_name().filter(|_| factor.op == Op::With).map(str::to_owned))
            .collect::<Option<String>>()
    };
    let (stem, label) = (spelled(operand)?, label.map(|label| spelled(label).ok_or(())).transpose().ok()?);
    Some((label.as_ref().map_or(stem.clone(), |label| format!("{stem}_{label}")), label))
}

/// `f(S, I) = …` defines a function of the states; from then on `f` alone stands for its value.
fn drop_arguments(statements: &mut [Statement], known: &BTreeSet<String>) {
    let call = |statement: &Statement| {
        let text = statement.sides[0].text.replace("\\left", "").replace("\\right", "");
        let (head, arguments) = text.strip_suffix(')').filter(|_| statement.is_equation())?.split_once('(')?;
        let name =
            |text: &str| statement.read(text, &|name| known.contains(name)).ok()?.expr.as_name().map(str::to_owned);
        let of_states = arguments
            .split(',')
            .all(|argument| name(argument).is_some_and(|name| known.contains(&name) || name == "t"))
            && arguments.trim() != "t";
        (of_states && !known.contains(&name(head)?)).then(|| (head.trim().to_owned(), arguments.replace(' ', "")))
    };
    let calls: Vec<(String, String)> = statements.iter().filter_map(call).take(20).collect();
    for side in statements.iter_mut().flat_map(|statement| &mut statement.sides) {
        for (head, arguments) in &calls {
            for written in [arguments.clone(), arguments.replace(',', ", ")] {
                side.text = side
                    .text
                    .replace(&format!("{head}({written})"), &format!("{head} "))
                    .replace(&format!("{head}\\left({written}\\right)"), &format!("{head} "));
            }
        }
    }
}

fn mentions(equations: &[Equation], name: &str) -> bool {
    equations.iter().flat_map(|equation| &equation.rate).any(|rate| {
        rate.names().iter().any(|used| {
            used.eq_ignore_ascii_case(name) && (*used == name || name.len() == 1 && name != "R" && name != "D")
        })
    })
}

/// Whether the equation is for an adjoint variable, or for a state of the group in its other case.
fn starts_anew(group: &[Equation], equation: &Equation) -> bool {
    let adjoint =
        equation.state.split_once('_').is_some_and(|(stem, _)| stem == "p" || names::greek_letter(stem).is_some());
    let named = group.iter().flat_map(|other| &other.rate).any(|rate| rate.names().contains(equation.state.as_str()));
    !named && (adjoint || group.iter().any(|other| other.state.eq_ignore_ascii_case(&equation.state)))
}

/// Runs of equations for different states.
fn groups(equations: Vec<Equation>, statements: &[Statement], prose: &Prose) -> Vec<Vec<Equation>> {
    let mut groups: Vec<Vec<Equation>> = Vec::new();
    for equation in equations {
        let here = &statements[equation.statement];
        let continues = |group: &&mut Vec<Equation>| {
            let last = group[group.len() - 1].statement;
            let far = prose.distance(statements[last].offset(), here.offset()) > GAP || equation.statement - last > 6;
            group.len() <= crate::limits::STATES
                && group.iter().all(|other| other.state != equation.state)
                && (!far || mentions(group, &equation.state))
                && (!prose.changes_system(statements[last].offset(), here.offset()) || !starts_anew(group, &equation))
        };
        match groups.last_mut().filter(continues) {
            Some(group) => group.push(equation),
            None => groups.push(vec![equation]),
        }
    }
    groups
}

/// A total such as `N = S + I` may have its rate stated beside the system, and is still no state.
fn without_totals(group: &mut Vec<Equation>, statements: &[Statement], known: &BTreeSet<String>) {
    let is_sum = |expr: &Expr, name: &str| {
        expr.head == Head::Sum
            && expr.children().all(|term| {
                term.as_name()
                    .is_some_and(|term| term != name && group.iter().any(|e| e.state.eq_ignore_ascii_case(term)))
            })
    };
    let total = |statement: &Statement| {
        let [left, right] = [0, 1].map(|side| {
            statement.read(&statement.sides[side].text, &|name| known.contains(name)).ok().map(|reading| reading.expr)
        });
        let (left, right) = left.zip(right)?;
        [(&left, &right), (&right, &left)]
            .into_iter()
            .find_map(|(name, sum)| name.as_name().filter(|name| is_sum(sum, name)).map(str::to_owned))
    };
    let totals: Vec<String> = statements
        .iter()
        .filter(|statement| statement.is_equation() && statement.sides[..2].iter().all(|side| side.text.len() < 400))
        .filter_map(total)
        .collect();
    group.retain(|equation| !totals.contains(&equation.state));
    // Nor is a first or last equation that stands apart and that no other needs, if it is for N or a Lyapunov function.
    let together = |a: &Equation, b: &Equation| statements[a.statement].segment == statements[b.statement].segment;
    let is_aside = |[outer, next, inner]: [&Equation; 3], others: &[Equation]| {
        !together(outer, next)
            && (together(next, inner) || outer.state.starts_with('N'))
            && !mentions(others, &outer.state)
            && (outer.state.starts_with(['N', 'V', 'L', 'W', 'U']) || outer.rate.is_err())
    };
    if let [.., inner, next, last] = &group[..]
        && is_aside([last, next, inner], &group[..group.len() - 1])
    {
        group.pop();
    }
    if let [first, next, inner, ..] = &group[..]
        && is_aside([first, next, inner], &group[1..])
    {
        group.remove(0);
    }
}

impl System {
    /// A state that is lost at a rate which holds its other case, and never itself, has two spellings.
    fn merge_cases(&mut self) {
        for index in 0..self.equations.len() {
            let (own, other) = (self.equations[index].state.clone(), swapped_case(&self.equations[index].state));
            let rates = || self.equations.iter().flat_map(|equation| &equation.rate);
            let lost = |rate: &Expr| {
                rate.terms().iter().any(|term| term.op == Op::Minus && term.expr.names().contains(other.as_str()))
            };
            let is_state = self.equations.iter().any(|equation| equation.state == other);
            if !is_state
                && self.equations[index].rate.as_ref().is_ok_and(lost)
                && !rates().any(|rate| rate.names().contains(own.as_str()))
            {
                let (small, capital) = if own > other { (own, other) } else { (other, own) };
                self.guesses.push(format!("{small} and {capital} are the same state"));
                for rate in self.equations.iter_mut().flat_map(|equation| &mut equation.rate) {
                    *rate = rate.renamed(&|name| (name == small).then(|| capital.clone()));
                }
                self.equations[index].state = capital.clone();
                self.known.insert(capital.clone());
                self.respelled.push((small, capital));
                self.doubtful = true;
            }
        }
    }

    /// Whether a group is this system again, or a part of it, and not another model.
    fn is_restated_by(&self, group: &[Equation]) -> bool {
        let names: BTreeSet<&str> =
            self.equations.iter().flat_map(|equation| &equation.rate).flat_map(Expr::names).collect();
        let own =
            |equation: &&Equation| self.equations.iter().any(|other| other.state.eq_ignore_ascii_case(&equation.state));
        let novel = group
            .iter()
            .flat_map(|equation| &equation.rate)
            .flat_map(Expr::names)
            .filter(|name| !names.contains(name) && !self.known.contains(*name));
        let same = |equation: &&Equation| {
            self.equations
                .iter()
                .any(|other| other.rate.as_ref().ok().map(Expr::names) == equation.rate.as_ref().ok().map(Expr::names))
        };
        group.len() < 2
            || group.iter().all(|e| own(&e))
                && novel.count() == 0
                && 2 * group.iter().filter(same).count() > self.equations.len()
    }
}

pub fn find(
    statements: &mut [Statement],
    prose: &Prose,
    lines: Option<RangeInclusive<usize>>,
    source: &Source,
) -> Result<System, InputError> {
    let lefts: Vec<_> = statements
        .iter()
        .enumerate()
        .filter_map(|(index, statement)| Some((index, differentiated(statement)?)))
        .collect();
    let mut known: BTreeSet<String> = lefts
        .iter()
        .flat_map(|(_, (state, label))| [Some(state.clone()), label.as_ref().map(|label| format!("^{label}"))])
        .flatten()
        .collect();
    let is_script = |index: usize| {
        ["\\mathcal", "\\mathscr", "\\mathfrak", "\\cal", "\\Re"]
            .iter()
            .any(|font| statements[index].sides[0].text.contains(font))
    };
    let plain: BTreeSet<String> =
        lefts.iter().filter(|(index, _)| !is_script(*index)).map(|(_, (state, _))| state.clone()).collect();
    let lefts: Vec<_> =
        lefts.into_iter().filter(|(index, (state, _))| !(is_script(*index) && plain.contains(state))).collect();
    known.extend(plain.iter().map(|state| format!("^cal {state}")));
    drop_arguments(statements, &known);
    let equation = |(index, (state, _)): (usize, (String, _))| {
        let reading = statements[index].read(&statements[index].sides[1].text, &|name| known.contains(name));
        let (rate, guesses) =
            reading.map_or_else(|error| (Err(error), Vec::new()), |reading| (Ok(reading.expr), reading.guesses));
        let unfit = |rate: &Expr| rate.is_number("0") || rate.any(&Expr::is_rate);
        (!rate.as_ref().is_ok_and(unfit)).then_some(Equation { statement: index, state, rate, guesses })
    };
    let all: Vec<Equation> = lefts.into_iter().filter_map(equation).collect();
    let wanted =
        |equation: &Equation| lines.as_ref().is_none_or(|lines| lines.contains(&statements[equation.statement].line()));
    let (inside, outside): (Vec<Equation>, Vec<Equation>) = all.into_iter().partition(wanted);
    let (mut candidates, others) = (groups(inside, statements, prose), groups(outside, statements, prose));
    candidates
        .iter_mut()
        .take(100)
        .filter(|group| group.len() > 1)
        .for_each(|group| without_totals(group, statements, &known));
    let size = |index: &usize| {
        (
            candidates[*index].iter().all(|equation| equation.rate.is_ok()) && candidates[*index].len() > 1,
            candidates[*index].len(),
        )
    };
    let chosen = (0..candidates.len()).rev().max_by_key(size).filter(|index| !candidates[*index].is_empty()).ok_or_else(|| {
        let within = lines.as_ref().map_or_else(String::new, |lines| format!(" in lines {} to {}", lines.start(), lines.end()));
        InputError::new(format!("no system of differential equations was found{within}"))
            .hint("it needs equations such as dS/dt = ... or S' = ...; if the source has lost them, write them into a file from `tbverify new`")
    })?;
    let equations = candidates.remove(chosen);
    for Equation { statement, state, rate, .. } in &equations {
        let delayed = |node: &Expr| {
            let late = |factor: &Expr| {
                factor.head == Head::Group
                    && factor.child(0).terms().len() > 1
                    && factor.child(0).child(0).as_name() == Some("t")
            };
            node.items.windows(2).any(|pair| {
                node.head == Head::Product
                    && pair[0].expr.as_name().is_some_and(|name| known.contains(name))
                    && late(&pair[1].expr)
            })
        };
        let fault = match rate {
            Err(error) => error,
            Ok(rate) if rate.any(&delayed) => "delays are not supported",
            Ok(rate) if rate.any(&|node| node.head == Head::List) => {
                "it uses a function that the document does not define"
            }
            Ok(_) => continue,
        };
        return Err(source
            .error(statements[*statement].sides[1].line, format!("the equation for {state} cannot be read: {fault}")));
    }
    let guesses: Vec<String> = equations
        .iter()
        .flat_map(|equation| {
            equation.guesses.iter().map(|guess| format!("in the equation for {}, {guess}", equation.state))
        })
        .collect();
    let mut system = System {
        doubtful: !guesses.is_empty(),
        guesses,
        equations,
        known,
        respelled: Vec::new(),
        scope: 0..statements.len(),
    };
    system.merge_cases();

    let first = system.equations[0].statement;
    let rivals: Vec<usize> = candidates
        .iter()
        .chain(&others)
        // An equation that ends in an inequality is a step of a proof.
        .filter(|group| group.iter().filter(|equation| statements[equation.statement].is_equation()).count() > 1)
        .filter(|group| !system.is_restated_by(group))
        .map(|group| group[0].statement)
        .collect();
    let start = if rivals.iter().any(|rival| *rival < first) { first } else { 0 };
    system.scope = start..rivals.iter().copied().filter(|rival| *rival > first).min().unwrap_or(statements.len());
    if !rivals.is_empty() {
        let places: Vec<String> = rivals.iter().take(10).map(|rival| statements[*rival].line().to_string()).collect();
        system.guesses.push(format!(
            "the model is the system at line {}; another starts at line {}, and --lines picks one",
            statements[first].line(),
            places.join(", ")
        ));
        system.doubtful |= lines.is_none();
    }
    Ok(system)
}
