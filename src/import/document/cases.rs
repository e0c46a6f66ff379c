//! Special cases, such as "if ω = 0" or "at β = β*". A formula that is meant for one is no fault of the full model.

use super::prose::Prose;
use super::statements::Statement;
use super::vocabulary::{Vocabulary, is_reproduction_number};
use crate::check::{Checker, Verdict};
use crate::paper::Claim;
use crate::paper::Draft;
use crate::paper::draft::{Keys, read_claim};
use crate::syntax::{Expr, Op, names};
use std::cell::Cell;
use std::collections::HashSet;

/// Letters of prose within which two settings make one case, a case may follow its formula, and a case is still in force.
const TOGETHER: usize = 25;
const AFTERTHOUGHT: usize = 40;
const IN_FORCE: usize = 900;
/// Each case tried costs a derivation, so only this many are tried for one formula, and for one document.
const MOST_TRIED: usize = 24;
const MOST_TRIED_IN_ALL: usize = 400;

struct Case {
    offset: usize,
    /// Parameters, each with the formula that replaces it.
    settings: Vec<(String, Expr)>,
}

pub struct Cases<'a> {
    draft: &'a Draft,
    prose: &'a Prose,
    /// Where the system starts.
    system: usize,
    stated: Vec<Case>,
    tried: Cell<usize>,
}

/// How a formula that is false of the full model stands to the special cases.
pub enum Bearing {
    None,
    /// One is spoken of nearby, but the formula is false there too; or one was left untried.
    Near,
    /// It may well be right in this one.
    Explains(String),
    /// The document's budget of trials is spent.
    Unknown,
}

/// `p = q = 0`, `σ = 1`, `b = d`, or a critical value `β* = formula`.
fn settings(draft: &Draft, vocabulary: &Vocabulary, statement: &Statement) -> Option<Vec<(String, Expr)>> {
    let read = |text: &str| Some(vocabulary.raw(statement, text).ok()?.expr);
    let sides: Vec<Expr> = statement.sides.iter().map(|side| read(&side.text)).collect::<Option<_>>()?;
    let (value, set) = sides.split_last()?;
    let parameter = |name: &str| draft.parameters.iter().find(|known| *known == name).cloned();
    let critical = set.iter().find_map(|side| parameter(names::undecorated(side.as_name()?)?));
    let plain = value.is_number("0") || value.is_number("1") || value.as_name().and_then(parameter).is_some();
    let set = match critical {
        Some(name) if !value.names().is_empty() => vec![name],
        _ => set.iter().map(|side| parameter(side.as_name()?).filter(|_| plain)).collect::<Option<_>>()?,
    };
    Some(set.into_iter().map(|name| (name, value.clone())).collect())
}

impl<'a> Cases<'a> {
    pub fn new(
        draft: &'a Draft,
        statements: &[Statement],
        vocabulary: &Vocabulary,
        prose: &'a Prose,
        system: usize,
    ) -> Self {
        let mut stated: Vec<Case> = Vec::new();
        for statement in statements.iter().filter(|statement| statement.is_equation()) {
            let (offset, Some(settings)) = (statement.offset(), settings(draft, vocabulary, statement)) else {
                continue;
            };
            let other = |case: &Case| case.settings.iter().all(|(a, _)| settings.iter().all(|(b, _)| a != b));
            match stated.last_mut().filter(|last| prose.distance(last.offset, offset) < TOGETHER && other(last)) {
                Some(last) => last.settings.extend(settings),
                None => stated.push(Case { offset, settings }),
            }
        }
        Self { draft, prose, system, stated, tried: Cell::new(0) }
    }

    /// The best verdict of any reading, once the parameters are set.
    fn verdict(&self, settings: &[(String, Expr)], readings: &[Keys]) -> Verdict {
        let (mut draft, is_set) = (self.draft.clone(), |name: &str| settings.iter().any(|(set, _)| set == name));
        draft.parameters.retain(|name| !is_set(name));
        draft.assume.retain(|condition| !condition.names().into_iter().any(is_set));
        draft.values.retain(|(name, _)| !is_set(name));
        draft.defines.extend(settings.iter().cloned());
        let Ok(mut model) = draft.model() else { return Verdict::Undecided };
        let claims: Vec<Claim> = readings.iter().filter_map(|keys| read_claim(keys, &mut model)).collect();
        let checker = Checker::new(&model, &claims);
        let verdicts: Vec<Verdict> = claims.iter().map(|claim| checker.verdict(claim)).collect();
        let best = [Verdict::Verified, Verdict::Supported, Verdict::Undecided];
        best.into_iter().find(|verdict| verdicts.contains(verdict)).unwrap_or(Verdict::Erratum)
    }

    /// The names in the formulas and in their abbreviations, other than a reproduction number.
    fn names<'e>(&'e self, formulas: &'e [Expr]) -> HashSet<&'e str> {
        let (mut found, mut pending) = (HashSet::new(), Vec::from_iter(formulas));
        while let Some(formula) = pending.pop() {
            for name in formula.names().into_iter().filter(|name| !is_reproduction_number(name) && found.insert(*name))
            {
                pending.extend(self.draft.defines.iter().find(|(known, _)| known == name).map(|(_, formula)| formula));
            }
        }
        found
    }

    /// Where only words announce a case, as in "without treatment", each parameter that the formula lacks is tried at zero.
    pub fn bearing(&self, offset: usize, formulas: &[Expr], readings: &[Keys]) -> Bearing {
        if self.prose.is_about_a_part(offset, self.system) {
            return Bearing::Explains("a part of the model".into());
        }
        let distance = |case: &Case| self.prose.distance(case.offset.min(offset), case.offset.max(offset));
        let stated = self.stated.iter().rev().filter(|case| case.offset < offset || distance(case) < AFTERTHOUGHT);
        let stated: Vec<_> = stated.map(|case| (&case.settings, distance(case) < IN_FORCE)).collect();
        let printed = self.names(formulas);
        let hedged = self.prose.is_hedged(offset, self.system);
        let near = hedged || stated.iter().any(|(_, near)| *near);
        let zero = |name: &String| (vec![(name.clone(), Expr::number(0))], false);
        let implied = self.draft.parameters.iter().filter(|name| hedged && !printed.contains(name.as_str())).map(zero);
        // A formula for the case ω = 0 has no ω in it.
        let stated = stated.into_iter().filter(|(settings, _)| {
            settings.iter().all(|(name, value)| !value.names().is_empty() || !printed.contains(name.as_str()))
        });
        let fits = |(settings, near): &(Vec<_>, bool)| match self.verdict(settings, readings) {
            Verdict::Verified | Verdict::Supported => true,
            verdict => *near && verdict != Verdict::Erratum,
        };
        let mut cases = stated.map(|(settings, near)| (settings.clone(), near)).chain(implied).peekable();
        let allowed = MOST_TRIED.min(MOST_TRIED_IN_ALL - self.tried.get());
        match cases.by_ref().take(allowed).inspect(|_| self.tried.set(self.tried.get() + 1)).find(fits) {
            Some((settings, _)) => {
                let texts = settings.iter().map(|(name, value)| Expr::name(name).compared(Op::Equal, value).ascii());
                Bearing::Explains(format!("the special case {}", texts.collect::<Vec<_>>().join(" and ")))
            }
            None if self.tried.get() == MOST_TRIED_IN_ALL && cases.peek().is_some() => Bearing::Unknown,
            None if near || cases.peek().is_some() => Bearing::Near,
            None => Bearing::None,
        }
    }
}
