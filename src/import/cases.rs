//! The special cases that a document states, such as "if ω = 0" or "at β = β*".

use super::definitions::has_decimals;
use super::model::Variation;
use super::statement::{Manuscript, Statement};
use super::text::Position;
use crate::paper::Model;
use crate::syntax::{Expr, names};

/// Words within which two settings make one case.
const TOGETHER: usize = 3;
const MOST_CASES: usize = 16;

type Settings = Vec<(String, Expr)>;

/// `p = q = 0`, `σ = 1`, `b = d`, `Λ = μN`, or a critical value `β* = formula`.
fn settings(statement: &Statement, model: &Model) -> Option<Settings> {
    let (value, set) = statement.equal_sides().split_last().filter(|_| !statement.has_inequality())?;
    let parameter = |name: &str| model.parameter_names().iter().find(|own| *own == name).cloned();
    let value = value
        .formula()
        .filter(|value| !has_decimals(value) && !model.uses_states(value) && !value.any(&Expr::is_rate))?;
    let is_plain = value.is_number("0") || value.is_number("1") || !value.names().is_empty();
    let named = set.iter().filter_map(|side| side.name());
    let mut set: Vec<String> = named
        .filter_map(|name| {
            parameter(name).or_else(|| parameter(names::undecorated(name)?).filter(|_| value.size() > 1))
        })
        .collect();
    set.dedup();
    let is_free = |name: &str| !set.iter().any(|own| own == name) && names::undecorated(name).is_none();
    let is_known = value.as_name().is_none_or(|name| model.declares(name));
    (is_plain && is_known && !set.is_empty() && value.names().into_iter().all(is_free))
        .then(|| set.iter().map(|name| (name.clone(), value.clone())).collect())
}

/// Each case at each place where it is stated, in reading order.
pub fn stated(manuscript: &Manuscript, model: &Model) -> Vec<Variation> {
    let mut found: Vec<(Settings, Position)> = Vec::new();
    for statement in &manuscript.statements {
        let Some(own) = settings(statement, model) else { continue };
        let is_more = |(earlier, position): &&mut (Settings, Position)| {
            manuscript.prose.words_between(*position, statement.position) <= TOGETHER
                && earlier.iter().all(|(name, value)| {
                    own.iter().all(|(other, formula)| {
                        name != other
                            && !(value.names().contains(other.as_str()) && formula.names().contains(name.as_str()))
                    })
                })
        };
        match found.last_mut().filter(is_more) {
            Some((earlier, _)) => earlier.extend(own),
            None => found.push((own, statement.position)),
        }
    }
    let case = |(settings, position)| Variation::Case { settings, position: Some(position) };
    found.into_iter().take(MOST_CASES).map(case).collect()
}

/// The case in which these parameters vanish.
pub fn without<'n>(parameters: impl IntoIterator<Item = &'n String>) -> Variation {
    Variation::Case {
        settings: parameters.into_iter().map(|name| (name.clone(), Expr::number(0))).collect(),
        position: None,
    }
}

pub fn at_one(parameter: &str) -> Variation {
    Variation::Case { settings: vec![(parameter.to_owned(), Expr::number(1))], position: None }
}
