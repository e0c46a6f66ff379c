//! One system of a document, with each way in which its statements may take it.

use super::cases;
use super::kinds::infected_by_matrix;
use super::model::{Variation, is_population};
use super::probe::{Inputs, Meaning, Tape, agree, arbitrary};
use super::statement::{Manuscript, Statement};
use super::subject::{Subject, Unusable};
use super::systems::Rows;
use super::text::Position;
use super::values::Values;
use crate::syntax::{Expr, Head, Item};
use std::cell::RefCell;
use std::rc::Rc;

/// Words after a formula within which a special case may still be stated for it.
const AFTERTHOUGHT: usize = 6;
/// Ways to take one system that are built at most. Each costs a search for its equilibria.
const MOST_VARIATIONS: usize = 80;

pub struct Family<'m> {
    manuscript: &'m Manuscript,
    values: &'m Values,
    /// Counts the document's systems in reading order.
    pub index: usize,
    pub rows: Rows,
    /// The same equations, where the document prints them again.
    pub reprints: Vec<Rows>,
    pub printed: Result<Rc<Subject<'m>>, Unusable>,
    /// The special cases that the document states.
    stated: Vec<Variation>,
    built: RefCell<Vec<(Variation, Option<Rc<Subject<'m>>>)>>,
}

fn is_same_formula(one: &Expr, other: &Expr) -> bool {
    let tape = Tape::new([one, other], &|name| Meaning::Formula {
        formula: Expr::number(0.5 + arbitrary(name, 0)),
        origin: None,
    });
    tape.is_some_and(|tape| matches!(tape.evaluate(&Inputs::default(), &[])[..], [one, other] if agree(one, other)))
}

/// Whether a case only says how parameters are related, and so may hold throughout.
fn is_relation(settings: &[(String, Expr)]) -> bool {
    settings.iter().all(|(_, value)| value.size() > 1)
}

impl<'m> Family<'m> {
    pub fn new(manuscript: &'m Manuscript, values: &'m Values, index: usize, rows: Rows) -> Self {
        let subject = |infected: Option<&[String]>| {
            Subject::new(manuscript, values, index, &rows, Variation::AsPrinted, infected)
        };
        let printed = subject(None).map(|guessed| {
            let stated = infected_by_matrix(manuscript, &guessed).or_else(|| guessed.infected_by_name());
            stated
                .filter(|infected| *infected != guessed.draft.infected)
                .and_then(|infected| subject(Some(&infected)).ok())
                .unwrap_or(guessed)
        });
        let stated = printed.as_ref().map_or_else(|_| Vec::new(), |subject| cases::stated(manuscript, subject.model()));
        Self {
            manuscript,
            values,
            index,
            rows,
            reprints: Vec::new(),
            printed: printed.map(Rc::new),
            stated,
            built: RefCell::default(),
        }
    }

    /// Whether the rows print this system again, with at most one equation misprinted.
    pub fn is_reprinted_by(&self, other: &Rows) -> bool {
        let pairs = other.0.iter().map(|row| {
            let own =
                self.rows.0.iter().find(|own| own.rate.state == row.rate.state && own.rate.order == row.rate.order)?;
            Some((own.formula.as_ref().ok()?, row.formula.as_ref().ok()?))
        });
        let Some(pairs) = pairs.collect::<Option<Vec<_>>>().filter(|pairs| pairs.len() == self.rows.0.len()) else {
            return false;
        };
        let is_known = |name: &str| pairs.iter().any(|(own, _)| own.names().contains(name));
        match pairs.iter().filter(|(own, again)| !is_same_formula(own, again)).collect::<Vec<_>>()[..] {
            [] => true,
            [(own, again)] => pairs.len() > 2 && own.size() == again.size() && again.names().into_iter().all(is_known),
            _ => false,
        }
    }

    pub fn values(&self) -> &Values {
        self.values
    }

    /// Where each printing of the system starts.
    pub fn starts(&self) -> impl Iterator<Item = Position> {
        [&self.rows].into_iter().chain(&self.reprints).map(|rows| rows.start(self.manuscript))
    }

    pub fn vary(&self, variation: Variation) -> Option<Rc<Subject<'m>>> {
        let printed = self.printed.as_ref().ok()?;
        let variation = match variation {
            Variation::Case { settings, .. } => Variation::Case { settings, position: None },
            other => other,
        };
        if let Some((_, known)) = self.built.borrow().iter().find(|(own, _)| *own == variation) {
            return known.clone();
        } else if self.built.borrow().len() >= MOST_VARIATIONS {
            return None;
        }
        let infected = Some(&printed.draft.infected[..]).filter(|infected| !infected.is_empty());
        let subject = Subject::new(self.manuscript, self.values, self.index, &self.rows, variation.clone(), infected)
            .ok()
            .map(Rc::new);
        self.built.borrow_mut().push((variation, subject.clone()));
        subject
    }

    /// The other way to take the system's totals, if it has any.
    pub fn other_totals(&self) -> Option<Variation> {
        let model = self.printed.as_ref().ok()?.model();
        let used = |test: &dyn Fn(&str) -> bool| {
            model.odes.iter().any(|rate| model.any_within(rate, &|node| node.as_name().is_some_and(test)))
        };
        // Where states are taken from it, as in `N − I`, the total has more members than the system has states.
        let is_total = |item: &Item| item.expr.as_name().is_some_and(is_population);
        let is_remainder = |node: &Expr| node.head == Head::Sum && node.items.iter().any(is_total);
        match () {
            () if used(&|name| is_population(name) && model.is_aggregate(name)) => Some(Variation::TotalsConstant),
            () if model.odes.iter().any(|rate| model.any_within(rate, &is_remainder)) => None,
            () => used(&|name| is_population(name) && model.state(name).is_none() && model.variable(name).is_some())
                .then_some(Variation::TotalsSummed),
        }
    }

    /// The stated cases that the statement may be meant for, the latest first.
    pub fn cases_for(&self, statement: &Statement) -> impl Iterator<Item = &Variation> {
        let (prose, at) = (&self.manuscript.prose, statement.position);
        self.stated.iter().rev().filter(move |case| {
            let Variation::Case { settings, position: Some(stated) } = case else { return false };
            let has = |name: &str| {
                statement.sides.iter().filter_map(|side| side.expr()).any(|own| own.names().contains(name))
            };
            let is_in_scope = match *stated <= at {
                true => prose.section(*stated) == prose.section(at) || self.starts().any(|start| start < *stated),
                false => prose.words_between(at, *stated) <= AFTERTHOUGHT && prose.sentence(at).contains(stated),
            };
            *stated != at
                && (is_relation(settings)
                    || is_in_scope && settings.iter().all(|(name, value)| !value.names().is_empty() || !has(name)))
        })
    }

    /// Every case that is stated before the position, in force or not.
    pub fn cases_before(&self, position: Position) -> impl Iterator<Item = &Variation> {
        self.stated
            .iter()
            .filter(move |case| matches!(case, Variation::Case { position: Some(at), .. } if *at < position))
    }

    /// Whether a special case was stated a short while before the statement.
    pub fn has_case_near(&self, statement: &Statement, words: usize) -> bool {
        let prose = &self.manuscript.prose;
        self.cases_for(statement).any(|case| {
            matches!(case, Variation::Case { settings, position: Some(stated) } if !is_relation(settings)
                && prose.section(*stated) == prose.section(statement.position)
                && prose.words_between(*stated, statement.position) <= words)
        })
    }

    /// For a system that infection flows into from outside: the same without that inflow, where R₀ has a meaning.
    pub fn without_inflow(&self) -> Option<Rc<Subject<'m>>> {
        let printed = self
            .printed
            .as_ref()
            .ok()
            .filter(|own| !own.model().infected.is_empty() && own.probe().disease_free().is_none())?;
        let feeds = |name: &&String| {
            printed.model().infected.iter().any(|state| printed.model().odes[*state].names().contains(name.as_str()))
        };
        let variations = printed
            .model()
            .parameter_names()
            .iter()
            .filter(feeds)
            .take(12)
            .filter_map(|name| self.vary(cases::without([name])));
        variations
            .into_iter()
            .find(|own| own.probe().disease_free().is_some_and(|sample| sample.states.iter().any(|value| *value > 0.0)))
    }
}
