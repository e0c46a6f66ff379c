//! Gives each name in the document a meaning: state, parameter, abbreviation, or another spelling of one.

mod domain;

use super::statements::Statement;
use super::system::{System, swapped_case};
use crate::paper::Draft;
use crate::paper::{InputError, Model};
use crate::syntax::{Expr, Func, Head, Notation, Op, Reader, Reading, names};
use std::collections::{BTreeMap, BTreeSet};

/// A formula for a name of the equations defines it only within so many statements of the system, unless it holds states.
const NEAR: usize = 8;
const LONGEST_INLINED: usize = 5_000;

struct Definition {
    statement: usize,
    formula: Expr,
}

#[derive(Default)]
pub struct Vocabulary {
    known: BTreeSet<String>,
    /// Other names for states.
    aliases: BTreeMap<String, String>,
    /// Names that the document defines in several ways. Each use gets the nearest.
    varying: BTreeMap<String, Vec<Definition>>,
    /// Every name that stands alone, in the prose or on the left of an equation.
    pub introduced: BTreeSet<String>,
    /// The statements that went into the model.
    pub used: BTreeSet<usize>,
    /// The equations rest on a guess.
    pub doubtful_model: bool,
    /// So does the choice of infected states, or of the disease-free point.
    pub doubtful_infection: bool,
    /// Some parameter, or R₀, is given two values.
    pub conflicting_values: bool,
}

pub fn is_formula(expr: &Expr) -> bool {
    !expr.is_condition()
        && !expr
            .replaced(&mut |node| matches!(node.head, Head::Call(Func::Det | Func::Trace)).then(|| Expr::number(0)))
            .any(&|node| node.head == Head::List)
}

pub fn is_eigenvalue(name: &str) -> bool {
    name.strip_prefix("lambda_")
        .or(name.strip_prefix("lambda"))
        .is_some_and(|index| !index.is_empty() && index.chars().all(|c| c.is_ascii_digit()))
}

pub fn is_reproduction_number(name: &str) -> bool {
    ["R_0", "R0", "R_o", "R_O", "R_e", "R_E", "R_eff", "R_c", "R_C", "R_v", "R_V", "R_T", "R_vac"].contains(&name)
}

/// `R₀*` is no value of the state R.
pub fn is_other_threshold(model: &Model, name: &str) -> bool {
    names::undecorated(name).is_some_and(|stem| is_reproduction_number(stem) && model.state(stem).is_none())
}

impl Vocabulary {
    /// A side as it is written.
    pub fn raw(&self, statement: &Statement, text: &str) -> Result<Reading, String> {
        let mut reading = statement.read(text, &|name| self.known.contains(name))?;
        reading.expr = reading.expr.renamed(&|name| {
            let stem = names::undecorated(name).unwrap_or(name);
            self.aliases.get(stem).map(|state| format!("{state}{}", &name[stem.len()..]))
        });
        Ok(reading)
    }

    /// A side in the model's own names.
    pub fn read(&self, model: &Model, index: usize, statement: &Statement, text: &str) -> Result<Reading, String> {
        let Reading { mut expr, mut guesses } = self.raw(statement, text)?;
        for _ in 0..4 {
            let nearest = |node: &Expr| {
                self.varying
                    .get(node.as_name()?)?
                    .iter()
                    .min_by_key(|found| found.statement.abs_diff(index))
                    .filter(|found| found.statement != index)
            };
            expr = if expr.size() > LONGEST_INLINED {
                expr
            } else {
                expr.replaced(&mut |node| nearest(node).map(|found| found.formula.clone()))
            };
        }
        let expr = with_marks(&expr, model);
        let recased = |name: &str| {
            let unknown = !model.declares(name)
                && model.decorated_state(name).is_none()
                && !self.introduced.contains(name)
                && name != "lambda";
            Some(swapped_case(name)).filter(|other| {
                unknown && name.len() == 1 && model.variable(other).is_some_and(|var| var < model.states.end)
            })
        };
        guesses
            .extend(expr.names().into_iter().filter_map(|name| Some(format!("{name} is read as {}", recased(name)?))));
        Ok(Reading { expr: expr.renamed(&recased), guesses })
    }

    /// Each equation `name = formula`, by name.
    fn definitions(&mut self, statements: &[Statement], system: &System) -> BTreeMap<String, Vec<Definition>> {
        let mut found: BTreeMap<String, Vec<Definition>> = BTreeMap::new();
        for (index, statement) in
            statements.iter().enumerate().filter(|(_, statement)| statement.equal_sides().len() > 1)
        {
            let sides: Vec<Option<Expr>> = statement
                .equal_sides()
                .iter()
                .map(|side| self.raw(statement, &side.text).ok().map(|reading| reading.expr))
                .collect();
            let is_total = |side: &Expr| {
                side.head == Head::Sum
                    && side.children().all(|term| term.as_name().is_some_and(|name| system.known.contains(name)))
            };
            let (name, formulas) = match &sides[..] {
                [Some(total), Some(name)] if is_total(total) && name.as_name().is_some() => {
                    (name.as_name(), &sides[..1])
                }
                // `β = β* = formula` sets a parameter to a value that has a name of its own.
                [Some(first), Some(name), _, ..]
                    if first.as_name().is_some() && name.as_name().and_then(names::undecorated) == first.as_name() =>
                {
                    (name.as_name(), &sides[2..])
                }
                _ => (sides[0].as_ref().and_then(Expr::as_name), &sides[1..]),
            };
            let Some(name) = name else { continue };
            self.introduced.insert(name.to_owned());
            let fits = |formula: &&Expr| {
                is_formula(formula) && !formula.names().contains(name) && !formula.any(&Expr::is_rate)
            };
            found.entry(name.to_owned()).or_default().extend(
                formulas
                    .iter()
                    .flatten()
                    .filter(fits)
                    .map(|formula| Definition { statement: index, formula: formula.clone() }),
            );
        }
        found
    }

    /// Sorts the names of the equations into abbreviations and parameters.
    fn declare_model(&mut self, draft: &mut Draft, system: &System, definitions: &BTreeMap<String, Vec<Definition>>) {
        let span = system.equations[0].statement.saturating_sub(NEAR)
            ..=system.equations[system.equations.len() - 1].statement + NEAR;
        let mut pending: Vec<String> = Vec::new();
        draft.odes.iter().for_each(|rate| rate.walk(&mut |node| pending.extend(node.as_name().map(str::to_owned))));
        pending.reverse();
        while let Some(name) = pending.pop() {
            if !self.known.insert(name.clone()) {
                continue;
            }
            let defines = |found: &&Definition| {
                let names = found.formula.names();
                let of_states = names.iter().any(|used| draft.states.iter().any(|state| state == used));
                let circular = draft
                    .defines
                    .iter()
                    .any(|(other, formula)| names.contains(other.as_str()) && formula.names().contains(name.as_str()));
                let marked =
                    names.iter().any(|used| names::undecorated(used).is_some() || used.ends_with("_0") && of_states);
                let negative = found.formula.terms().iter().all(|term| term.op == Op::Minus);
                !names.is_empty()
                    && !circular
                    && !marked
                    && !negative
                    && (of_states
                        || span.contains(&found.statement)
                            && !names.iter().any(|used| is_reproduction_number(used))
                            && names::greek_letter(&name).is_none_or(|_| found.formula.head == Head::Sum))
            };
            let nearest = definitions
                .get(&name)
                .into_iter()
                .flatten()
                .filter(defines)
                .min_by_key(|found| !system.scope.contains(&found.statement));
            match nearest {
                Some(found) => {
                    pending.extend(found.formula.names().into_iter().map(str::to_owned));
                    self.used.insert(found.statement);
                    draft.defines.push((name, found.formula.clone()));
                }
                None if name == "t" => draft.time = Some(name),
                None => draft.parameters.push(name),
            }
        }
        self.known.remove("t");
    }

    /// The abbreviations that only claims use. One is taken once every name in it has a meaning.
    fn abbreviate(
        &mut self,
        draft: &mut Draft,
        system: &System,
        mut definitions: BTreeMap<String, Vec<Definition>>,
    ) -> Result<(), InputError> {
        let (model, declared) = (draft.model()?, self.known.clone());
        let marked = |formula: &Expr| with_marks(formula, &model);
        let of_state = |name: &str| model.is_marked(name) && !is_other_threshold(&model, name);
        definitions.retain(|name, _| {
            !declared.contains(name)
                && !is_eigenvalue(name)
                && !["t", "lambda"].contains(&name.as_str())
                && !marked(&Expr::name(name)).as_name().is_some_and(of_state)
        });
        for _ in 0..8 {
            for (name, found) in &definitions {
                let meant = |used: &str| self.known.contains(used) || of_state(used);
                let usable = found
                    .iter()
                    .filter(|found| system.scope.contains(&found.statement) && !found.formula.names().is_empty());
                let mut usable: Vec<Definition> = usable
                    .map(|found| Definition { statement: found.statement, formula: marked(&found.formula) })
                    .filter(|found| found.formula.names().into_iter().all(meant))
                    .collect();
                usable.dedup_by_key(|found| found.statement);
                if self.known.contains(name) || usable.is_empty() {
                    continue;
                }
                self.known.insert(name.clone());
                let varies =
                    usable.iter().any(|found| found.formula != usable[0].formula) && !is_reproduction_number(name);
                self.used.extend(usable.iter().take(if varies { usize::MAX } else { 1 }).map(|found| found.statement));
                if varies || usable[0].formula.names().iter().any(|used| self.varying.contains_key(*used)) {
                    self.varying.insert(name.clone(), usable);
                } else {
                    draft.defines.push((name.clone(), usable.remove(0).formula));
                }
            }
        }
        Ok(())
    }

    /// `mentions` are the formulas that stand alone in the prose.
    pub fn new(
        draft: &mut Draft,
        statements: &[Statement],
        mentions: &[&str],
        system: &System,
    ) -> Result<Self, InputError> {
        draft.states = system.equations.iter().map(|equation| equation.state.clone()).collect();
        draft.odes = system.equations.iter().flat_map(|equation| equation.rate.clone()).collect();
        let labels = system.known.iter().filter(|name| name.starts_with('^'));
        let known = draft.states.iter().chain(labels).cloned().collect();
        let mut this = Self {
            known,
            aliases: system.respelled.iter().cloned().collect(),
            doubtful_model: system.doubtful,
            ..Self::default()
        };
        let definitions = this.definitions(statements, system);
        this.declare_model(draft, system, &definitions);
        for (state, found) in draft
            .states
            .iter()
            .flat_map(|state| definitions.get(state).into_iter().flatten().map(move |found| (state, found)))
        {
            if let Some(alias) = found
                .formula
                .as_name()
                .filter(|name| name.len() == 1 && !this.known.contains(*name) && !name.starts_with('N'))
            {
                this.aliases.insert(alias.to_owned(), state.clone());
                this.used.insert(found.statement);
            }
        }
        let divides_by = |name: &String| {
            draft.odes.iter().any(|rate| {
                rate.any(&|node| {
                    node.items.iter().any(|item| item.op == Op::Over && item.expr.bare().as_name() == Some(name))
                })
            })
        };
        for total in draft.parameters.iter().filter(|name| name.starts_with('N') && divides_by(name)) {
            draft.guesses.push(format!("{total} is a constant, as the document gives no formula for it"));
            this.doubtful_infection = true;
        }
        this.assume(draft, statements);
        this.conserve(draft, statements)?;
        this.doubtful_infection |= !draft.guess_infected(&draft.model()?);
        this.pick_disease_free(draft)?;
        let named = |text: &&str| {
            Some(
                Reader { known: &|_| false, guessing: true }
                    .read(text, Notation::Latex)
                    .ok()?
                    .expr
                    .as_name()?
                    .to_owned(),
            )
        };
        this.introduced
            .extend(mentions.iter().filter_map(named).filter(|name| !this.known.contains(&swapped_case(name))));
        let definitions = this.definitions(statements, system);
        this.take_values(draft, &definitions);
        this.abbreviate(draft, system, definitions)?;
        this.widen_infected(draft, statements)?;
        Ok(this)
    }
}

/// `S_0`, `S_h0` and `N_0` as the disease-free value of the state or total, unless they mean something else.
fn with_marks(formula: &Expr, model: &Model) -> Expr {
    let other = |name: &str| model.declares(name) || is_reproduction_number(name) || is_eigenvalue(name);
    let mark = |name: &str| {
        let stem = name.strip_suffix('0').filter(|_| !other(name))?.trim_end_matches('_');
        (model.state(stem).is_some() || model.is_aggregate(stem)).then(|| format!("{stem}_circ"))
    };
    formula.renamed(&mark)
}
