//! What a statement may be claiming, by its shape and the words round it.

mod notations;
mod objects;
mod relations;

use super::prose::Prose;
use super::statements::Statement;
use super::vocabulary::{Vocabulary, is_formula};
use crate::paper::draft::{Keys, formula, list, quoted};
use crate::paper::{At, Model};
use crate::syntax::{Expr, Op, Reading};

/// How sure the shape alone makes us that one of the readings is what the paper means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// Drafted only if true.
    Low,
    /// Also if one small slip explains it, as doubtful.
    Some,
    /// Also if one small slip explains it.
    Fair,
    /// Also if nothing explains it, as doubtful.
    High,
    Certain,
}

/// One side of a statement, with its possible meanings, likeliest first.
pub struct Proposal {
    pub line: usize,
    pub readings: Vec<Keys>,
    /// Meanings under which the statement is no fault, but that are too weak to draft.
    pub excuses: Vec<Keys>,
    /// Further excuses, each with a claim that holds if the excuse is empty.
    pub provisos: Vec<[Keys; 2]>,
    pub trust: Trust,
    pub guesses: Vec<String>,
    /// The name that it defines, for a reproduction number.
    pub name: Option<String>,
}

struct Part {
    expr: Expr,
    line: usize,
    guesses: Vec<String>,
    /// It is a formula, and said to hold only roughly.
    rough: bool,
}

type Read<'a> = Box<dyn Fn(&str) -> Result<Reading, String> + 'a>;

pub struct Shapes<'a> {
    model: &'a Model,
    statement: &'a Statement,
    prose: &'a Prose,
    /// Each side, or why it could not be read. A side with `±` gives two.
    parts: Vec<Result<Part, String>>,
    /// How many of them the first is equal to, itself included.
    equal: usize,
    read: Read<'a>,
    /// The first side as written, without spaces and fonts.
    label: String,
}

fn keys(kind: &str, at: Option<&At>, more: &[(&'static str, String)], printed: String) -> Keys {
    let at = at.map(|at| ("at", quoted(at.name())));
    [("kind", quoted(kind))].into_iter().chain(at).chain(more.iter().cloned()).chain([("printed", printed)]).collect()
}

fn is_partial(text: &str) -> bool {
    text.contains("\\partial") || text.contains('∂')
}

impl Part {
    fn propose(&self, trust: Trust, readings: Vec<Keys>) -> Proposal {
        let trust = if self.rough { Trust::Low } else { trust };
        Proposal {
            line: self.line,
            readings,
            excuses: Vec::new(),
            provisos: Vec::new(),
            trust,
            guesses: self.guesses.clone(),
            name: None,
        }
    }
}

impl<'a> Shapes<'a> {
    pub fn new(
        model: &'a Model,
        vocabulary: &'a Vocabulary,
        prose: &'a Prose,
        index: usize,
        statement: &'a Statement,
    ) -> Self {
        let read: Read = Box::new(move |text| vocabulary.read(model, index, statement, text));
        let (mut parts, mut equal, mut rough) = (Vec::new(), 0, false);
        for (position, side) in statement.sides.iter().enumerate() {
            rough |= side.rough;
            let part = |text: &String| {
                let Reading { expr, guesses } = read(text)?;
                if is_partial(text) && !expr.any(&Expr::is_rate) {
                    return Err("partial derivatives are not read".into());
                }
                Ok(Part { rough: rough && !expr.names().is_empty(), expr, line: side.line, guesses })
            };
            let text = side.text.replace('±', "\\pm");
            let signs = if text.contains("\\pm") { &["+", "-"][..] } else { &[""] };
            parts.extend(signs.iter().map(|sign| part(&text.replace("\\pm", sign))));
            equal = if position < statement.equal_sides().len() { parts.len() } else { equal };
        }
        let fonts = [
            "\\mathbf",
            "\\mathcal",
            "\\mathrm",
            "\\boldsymbol",
            "\\operatorname",
            "\\text",
            "\\left",
            "\\right",
            "\\bm",
            "{",
            "}",
            " ",
        ];
        let label = fonts.iter().fold(statement.sides[0].text.clone(), |label, font| label.replace(font, ""));
        Self { model, statement, prose, parts, equal, read, label }
    }

    pub fn unreadable(&self) -> Option<&str> {
        self.parts.iter().find_map(|part| part.as_ref().err().map(String::as_str))
    }

    fn later(&self) -> impl Iterator<Item = &Part> {
        self.parts[1..self.equal].iter().flatten()
    }

    fn first_name(&self) -> Option<&str> {
        self.parts[0].as_ref().ok()?.expr.as_name()
    }

    /// Both points, the one last spoken of first.
    fn points(&self) -> [At; 2] {
        if self.prose.point(self.statement.offset()) == Some(At::Endemic) {
            [At::Endemic, At::DiseaseFree]
        } else {
            [At::DiseaseFree, At::Endemic]
        }
    }

    /// The other equilibria that the document has.
    fn named_points(&self) -> impl Iterator<Item = At> {
        self.model.points.iter().map(|(name, _)| At::named(name)).filter(|at| matches!(at, At::Named(_)))
    }

    fn all_points(&self) -> impl Iterator<Item = At> {
        self.points().into_iter().chain(self.named_points())
    }

    fn has_infected(&self, expr: &Expr) -> bool {
        let infected = |state: usize| self.model.infected.contains(&state);
        let starred =
            |name: &str| self.model.decorated_state(name).filter(|(_, healthy)| !healthy).map(|(state, _)| state);
        expr.names().into_iter().any(|name| self.model.state(name).or_else(|| starred(name)).is_some_and(infected))
    }

    fn has_marks(&self, expr: &Expr) -> bool {
        self.model.any_within(expr, &|node| node.as_name().is_some_and(|name| self.model.is_marked(name)))
    }

    fn infected_block(&self) -> (&'static str, String) {
        ("states", list(self.model.infected.iter().map(|state| quoted(&self.model.state_names()[*state]))))
    }

    /// The later lines of one of the system's own equations.
    pub fn of_equation(&self, state: &str) -> Vec<Proposal> {
        let lines = self
            .parts
            .iter()
            .skip(2)
            .zip(&self.statement.sides[2..])
            .take_while(|(_, side)| side.op == Op::Equal)
            .flat_map(|(part, _)| part);
        let named = |part: &&Part| {
            !part.expr.is_number("0")
                && is_formula(&part.expr)
                && part.expr.names().iter().filter(|name| !self.model.declares(name)).count()
                    < part.expr.names().len().min(2)
                && !part.expr.names().iter().any(|name| {
                    ["f", "F", "g"].contains(&name.split('_').next().unwrap_or("")) && !self.model.declares(name)
                })
        };
        lines
            .filter(named)
            .map(|part| {
                part.propose(Trust::Certain, vec![keys("ode", None, &[("state", quoted(state))], formula(&part.expr))])
            })
            .collect()
    }

    /// With `defining`, the first equation went into the model, and only what follows it is left.
    pub fn proposals(&self, defining: bool) -> Vec<Proposal> {
        if let Some(found) = self.region().or_else(|| self.limit()).map(|one| vec![one]).or_else(|| self.sensitivity())
        {
            return found;
        }
        let by_name = (self.equal > 1)
            .then(|| {
                self.reproduction_number()
                    .or_else(|| self.eigenvalues())
                    .or_else(|| self.coordinate().filter(|_| !defining))
            })
            .flatten();
        if self.equal < self.parts.len() {
            let rest = match (defining, self.equal) {
                (true, 1) => Vec::new(),
                _ if defining || by_name.is_some() => {
                    self.named_threshold().unwrap_or_else(|| self.steps(self.statement.equal_sides().len()))
                }
                _ => self.inequality().unwrap_or_else(|| self.steps(1)),
            };
            return by_name.into_iter().flatten().chain(rest).collect();
        }
        let by_side = || {
            self.parts
                .iter()
                .flatten()
                .filter_map(|part| self.polynomial(part).or_else(|| self.matrix(part)).or_else(|| self.tuple(part)))
                .collect::<Vec<_>>()
        };
        let found = by_name
            .filter(|found| !found.is_empty())
            .or_else(|| Some(by_side()).filter(|found| !found.is_empty()))
            .or_else(|| self.balance().map(|proposal| vec![proposal]));
        found.unwrap_or_else(|| self.steps(1 + usize::from(defining)))
    }
}
