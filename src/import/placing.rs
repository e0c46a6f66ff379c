//! Holds each side of each statement against the systems that it may belong to.

use super::definitions::is_basic_reproduction_name;
use super::family::Family;
use super::glossary::Scope;
use super::kinds::{Attempt, Fit, Trial, Trust};
use super::model::Variation;
use super::probe::SlipSearch;
use super::statement::{Manuscript, StatementId, is_scalar};
use super::subject::Subject;
use std::cmp::Reverse;
use std::rc::Rc;

/// How many systems a statement is tried on, and how many of those it may be found to be nearly right for.
const MOST_SYSTEMS: usize = 8;
const MOST_SEARCHED: usize = 3;
const MOST_CASES: usize = 6;
/// Words within which a case was just stated.
const JUST_STATED: usize = 20;
/// Words by which a statement that fits an earlier system's names may still come before its own system.
const FORETOLD: usize = 300;

/// One side of a statement, as a claim about one model.
#[derive(Clone)]
pub struct Placement<'m> {
    pub statement: StatementId,
    pub side: usize,
    pub subject: Rc<Subject<'m>>,
    pub attempt: Attempt,
    /// A system that could not be read has a better claim to the statement.
    pub contested: bool,
}

pub struct Placer<'a, 'm> {
    pub manuscript: &'m Manuscript,
    pub families: &'a [Family<'m>],
    pub search: SlipSearch,
}

impl Placement<'_> {
    fn strays(&self) -> usize {
        self.subject.glossary.grounds(self.attempt.formulas()).strays.len()
    }
}

impl<'m> Placer<'_, 'm> {
    /// The systems that the statement cites, then those before it, the nearest first, then those after it.
    fn candidates(&self, id: StatementId) -> Vec<&Family<'m>> {
        let (prose, position) = (&self.manuscript.prose, self.manuscript.statements[id].position);
        let cited: Vec<&str> = prose.references(prose.words_back(position, 40)).collect();
        let rank = |family: &&Family| {
            let rows = [&family.rows].into_iter().chain(&family.reprints).flat_map(|rows| &rows.0);
            let mut numbers = rows.filter_map(|row| self.manuscript.statements[row.statement].number.as_deref());
            let is_cited =
                numbers.any(|own| cited.contains(&own) || cited.contains(&own.trim_end_matches(char::is_alphabetic)));
            let before = family.starts().filter(|start| *start <= position).max();
            (!is_cited, before.is_none(), before.or(family.starts().min()).map(|start| start.abs_diff(position)))
        };
        let mut all: Vec<&Family> = self.families.iter().collect();
        all.sort_by_cached_key(rank);
        // The first system stays in view however many follow it.
        let first = all.iter().position(|family| family.index == 0).filter(|at| *at >= MOST_SYSTEMS).map(|at| all[at]);
        all.into_iter().take(MOST_SYSTEMS).chain(first).collect()
    }

    /// A doubtful slash gives a side two readings. The second counts only if it is true.
    pub fn hold(
        &self,
        id: StatementId,
        side: usize,
        subject: &Rc<Subject<'m>>,
        searching: bool,
    ) -> Option<Placement<'m>> {
        let statement = &self.manuscript.statements[id];
        let reading = statement.sides[side].reading.as_ref().ok();
        let trial = Trial {
            manuscript: self.manuscript,
            subject,
            statement,
            side,
            expr: reading.map(|own| &own.expr),
            search: searching.then_some(&self.search),
        };
        let other = reading
            .and_then(|own| own.other_slash.as_ref())
            .and_then(|expr| Trial { expr: Some(expr), search: None, ..trial }.attempt());
        let attempt = other.filter(|own| own.fit.is_true()).or_else(|| trial.attempt())?;
        Some(Placement { statement: id, side, subject: subject.clone(), attempt, contested: false })
    }

    /// Whether the model knows all but a few of the side's names.
    fn covers(&self, id: StatementId, side: usize, subject: &Subject) -> bool {
        let statement = &self.manuscript.statements[id];
        let Some(expr) = statement.sides[side].expr() else { return false };
        let scope = Scope { position: statement.position, variable: None, disease_free: false };
        let grounds = subject.glossary.grounds([&subject.glossary.resolve(expr, scope)]);
        !grounds.known.is_empty() && grounds.strays.len() <= 1 + grounds.known.len() / 2 || expr.is_number("0")
    }

    /// The other ways to take a system that the statement may have in mind.
    fn variations(&self, id: StatementId, family: &Family<'m>, most_cases: usize) -> Vec<Rc<Subject<'m>>> {
        let cases = family.cases_for(&self.manuscript.statements[id]).take(most_cases).cloned();
        family.other_totals().into_iter().chain(cases).filter_map(|variation| family.vary(variation)).collect()
    }

    /// A claim about R₀, for a system that has no disease-free state until an inflow is switched off.
    fn without_inflow(&self, id: StatementId, side: usize, family: &Family<'m>) -> Option<Placement<'m>> {
        self.manuscript.statements[id].name().filter(|name| is_basic_reproduction_name(name))?;
        let subject = family.without_inflow()?;
        let Variation::Case { settings, .. } = &subject.variation else { return None };
        let lacks_inflow = |own: &Placement| {
            settings.iter().all(|(name, _)| !subject.glossary.grounds(own.attempt.formulas()).known.contains(name))
        };
        self.hold(id, side, &subject, true)
            .filter(lacks_inflow)
            .filter(|own| own.attempt.kind() == "r0" && !own.attempt.sketches[0].is_numeric())
    }

    /// Unless it was just stated, a case does not hold for a formula whose definitions have what it sets.
    fn is_true_case(&self, own: &Placement) -> bool {
        let names = own.subject.glossary.grounds(own.attempt.formulas()).known;
        let statement = &self.manuscript.statements[own.statement];
        let is_fresh = self.families[own.subject.system].has_case_near(statement, JUST_STATED);
        own.attempt.fit.is_true() && (is_fresh || !own.subject.variation.fixes_any(&names))
    }

    /// Where the side is true, or else where it comes nearest to being so.
    pub fn place(&self, id: StatementId, side: usize) -> Option<Placement<'m>> {
        let candidates = self.candidates(id);
        let is_own = |family: &Family| family.rows.0.iter().any(|row| row.statement == id && row.side >= side);
        let usable = || {
            candidates
                .iter()
                .filter(|family| !is_own(family))
                .filter_map(|family| Some((*family, family.printed.as_ref().ok()?)))
        };
        let mut open: Vec<Placement> = Vec::new();
        let position = self.manuscript.statements[id].position;
        let is_in_force = |family: &Family| family.starts().any(|start| start <= position);
        let has_home = usable().any(|(family, subject)| is_in_force(family) && self.covers(id, side, subject));
        let is_far_ahead = |family: &Family| {
            family
                .starts()
                .all(|start| start > position && self.manuscript.prose.words_between(position, start) > FORETOLD)
        };
        let usable = || usable().filter(|(family, _)| !(has_home && is_far_ahead(family)));
        for placement in usable().filter_map(|(_, subject)| self.hold(id, side, subject, false)) {
            match placement.attempt.fit {
                Fit::Holds | Fit::Restates => return Some(placement),
                Fit::Open => open.push(placement),
                _ => {}
            }
        }
        let contested = candidates.first().is_some_and(|family| family.printed.is_err());
        if let Some(best) = open.into_iter().min_by_key(|own| (own.strays(), Reverse(own.attempt.trust))) {
            return Some(Placement { contested, ..best });
        }
        let covering: Vec<_> =
            usable().filter(|(_, subject)| self.covers(id, side, subject)).take(MOST_SEARCHED).collect();
        let mut others = covering.iter().flat_map(|(family, _)| self.variations(id, family, MOST_CASES));
        if let Some(found) =
            others.find_map(|subject| self.hold(id, side, &subject, false).filter(|own| self.is_true_case(own)))
        {
            return Some(found);
        }
        let near = covering.iter().enumerate().flat_map(|(rank, (family, printed))| {
            let subjects =
                [Rc::clone(printed)].into_iter().chain(self.variations(id, family, if rank == 0 { 2 } else { 0 }));
            subjects
                .filter_map(|subject| self.hold(id, side, &subject, true))
                .filter(|own| !own.attempt.fit.is_true() || self.is_true_case(own))
                .chain(self.without_inflow(id, side, family))
        });
        let distance = |own: &Placement| match own.attempt.fit {
            Fit::Holds | Fit::Restates => (false, 0, 0, 0),
            _ => (own.attempt.trust == Trust::IfTrue, own.attempt.distance().0, own.strays(), own.attempt.distance().1),
        };
        near.min_by_key(distance).map(|best| Placement { contested, ..best })
    }

    /// An equation of a reduced or scaled system, held against the system that it comes from.
    fn place_reduction(&self, id: StatementId, side: usize, own: &Family<'m>) -> Option<Placement<'m>> {
        let rate = self.manuscript.statements[id].rate.as_ref()?;
        let is_source = |family: &&Family| family.index < own.index && family.rows.0[0].rate.clock == rate.clock;
        self.families.iter().rev().filter(is_source).take(2).find_map(|source| {
            let subject = source.printed.as_ref().ok()?;
            let mut placement =
                self.hold(id, side, subject, !source.rows.has(&rate.state)).filter(|found| found.strays() == 0)?;
            let printed = self.manuscript.statements[id].sides[side].expr();
            let is_copy = source.rows.0.iter().any(|row| row.formula.as_ref().ok() == printed);
            let is_derived = own.rows.states().all(|state| !source.rows.has(state))
                || own.rows.0.len() < source.rows.0.len()
                || placement.attempt.kind() != "ode";
            if placement.attempt.fit.is_true() {
                placement.attempt.fit = Fit::Holds;
            }
            (is_derived
                && !is_copy
                && (placement.attempt.fit.is_true()
                    || placement.attempt.fit.is_misprint() && !source.rows.has(&rate.state)))
            .then_some(placement)
        })
    }

    pub fn all(&self) -> Vec<Placement<'m>> {
        let mut placements = Vec::new();
        for (id, statement) in self.manuscript.statements.iter().enumerate() {
            let owner = self
                .families
                .iter()
                .find_map(|family| Some((family, family.rows.0.iter().find(|row| row.statement == id)?)));
            for (side, own) in statement.sides.iter().enumerate() {
                let is_label = side == 0
                    && own.name().is_some()
                    && own.reading.as_ref().is_ok_and(|reading| reading.applications.is_empty());
                let is_mention =
                    statement.sides.len() == 1 && statement.display.is_none() && own.expr().is_none_or(is_scalar);
                placements.extend(match owner {
                    _ if is_label || is_mention && own.layout.len() < 12 => None,
                    Some((family, row)) if side == row.side => self.place_reduction(id, side, family),
                    Some((family, row)) => family
                        .printed
                        .as_ref()
                        .ok()
                        .filter(|_| side > row.side)
                        .and_then(|subject| self.hold(id, side, subject, true)),
                    None => self.place(id, side),
                });
            }
        }
        placements
    }
}
