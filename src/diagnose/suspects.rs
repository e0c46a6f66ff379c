//! The changes to definitions and equations that some erratum suggests.

use super::budget::Budget;
use super::edits::{Edit, Stock};
use super::sieve::{self, Sieve};
use super::valued::{Probes, Valued};
use super::{Diagnosis, Finding, Slip, printable};
use crate::check::{Checker, RepairFilter, Verdict};
use crate::paper::{Claim, Kind, Meaning, Model};
use crate::syntax::{Expr, Span, names};
use Diagnosis::*;
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};

const KINDS: [Diagnosis; 7] = [SignSlip, WrongSymbol, ExtraFactor, MissingFactor, MisplacedBracket, Other, MissingTerm];
/// Definitions that are tried in exchanges, errata that each definition is tried on, and edits of equations.
const MOST_EXCHANGED: usize = 10;
const MOST_LEADS: usize = 2;
const MOST_EQUATION_EDITS: usize = 24;

/// A formula of the model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// An index into `Model::defines`.
    Definition(usize),
    /// A position among the states.
    Equation(usize),
}

impl Part {
    pub fn name(self, model: &Model) -> &str {
        match self {
            Self::Definition(index) => &model.defines[index].0,
            Self::Equation(state) => &model.state_names()[state],
        }
    }

    pub fn formula(self, model: &Model) -> &Expr {
        match self {
            Self::Definition(index) => &model.defines[index].1,
            Self::Equation(state) => &model.odes[state],
        }
    }
}

pub struct Replacement {
    pub part: Part,
    /// What is wrong in the formula as it stands.
    pub at: Span,
    pub formula: Expr,
}

/// One edit of the model.
pub struct Amendment {
    /// One, or two for an exchange.
    pub replacements: Vec<Replacement>,
    pub description: String,
    /// It is one small edit of a definition that the equations do not use, so one claim can be evidence enough for it.
    pub is_slight: bool,
}

/// The definitions that a claim's formulas need.
fn definitions(model: &Model, claim: &Claim) -> BTreeSet<usize> {
    let formulas = claim.printed.iter().chain(&claim.given).chain(&claim.subject);
    formulas.flat_map(|formula| model.needed_defines(formula, |_| false)).collect()
}

/// The definitions that the system itself needs, so that every claim depends on them.
fn structural(model: &Model) -> BTreeSet<usize> {
    let points = model.points.iter().flat_map(|(_, coordinates)| coordinates).chain(&model.values);
    let formulas =
        model.odes.iter().chain(&model.assume).chain(&model.conserved).chain(points.map(|(_, formula)| formula));
    formulas.flat_map(|formula| model.needed_defines(formula, |_| false)).collect()
}

/// Whether the paper itself prints this part. It does not print what `N*` or `I(t − τ)` stands for.
fn is_printed(model: &Model, part: Part) -> bool {
    let name = part.name(model);
    names::undelayed(name).is_none() && model.decorated_aggregate(name).is_none()
}

/// Whether the formula may stand for this part: a definition uses only earlier ones.
fn fits(model: &Model, part: Part, formula: &Expr) -> bool {
    let Part::Definition(own) = part else { return !model.holds_rate(formula) };
    let is_earlier = |name: &str| !matches!(model.meaning(name), Some(Meaning::Define(other)) if other >= own);
    formula.names().into_iter().all(is_earlier) && model.uses_states(formula) == model.uses_states(part.formula(model))
}

impl Amendment {
    fn exchange(model: &Model, first: usize, second: usize) -> Option<Self> {
        let mut parts = [first, second].map(Part::Definition);
        parts.sort_by_key(|part| part.name(model));
        let [first, second] = parts;
        let replacement = |part: Part, other: Part| {
            let formula = other.formula(model).clone();
            fits(model, part, &formula).then(|| Replacement { part, at: Span::default(), formula })
        };
        let [a, b] = [first, second].map(|part| names::unicode(part.name(model)));
        let replacements = vec![replacement(first, second)?, replacement(second, first)?];
        Some(Self { replacements, description: format!("{a} and {b} are exchanged"), is_slight: false })
    }

    fn of_edit(model: &Model, part: Part, formula: &Expr, slip: &Slip, is_slight: bool) -> Option<Self> {
        let description = slip.description.clone();
        let replacements = vec![Replacement { part, at: slip.at, formula: printable::tidied(formula) }];
        let is_sound = fits(model, part, formula) && !printable::cancels_itself(part.formula(model), formula);
        is_sound.then_some(Self { replacements, description, is_slight })
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.replacements.iter().map(|replacement| replacement.part)
    }

    pub fn applied(&self, model: &Model) -> Model {
        self.replacements.iter().fold(model.clone(), |model, Replacement { part, formula, .. }| match *part {
            Part::Definition(index) => model.with_defines(&[(index, formula.clone())]),
            Part::Equation(state) => model.with_ode(state, formula),
        })
    }

    /// Whether the claim's verdict can change.
    pub fn affects(&self, model: &Model, claim: &Claim) -> bool {
        self.parts().any(|part| match part {
            Part::Definition(index) => definitions(model, claim).contains(&index) || structural(model).contains(&index),
            Part::Equation(state) => claim.kind != Kind::Ode || claim.states == [state],
        })
    }
}

/// Takes an amendment, and the erratum that suggests it.
pub type Weigh<'w, T> = dyn FnMut(Amendment, usize) -> ControlFlow<T> + 'w;

pub struct Suspects<'a, 'm> {
    checker: &'a Checker<'m>,
    claims: &'a [Claim],
    findings: &'a [Finding],
    budget: &'a Budget,
    filters: Vec<OnceCell<Vec<RepairFilter>>>,
    /// The parts that a verified formula vouches for, and those that are amended already.
    cleared: BTreeSet<Part>,
    /// Each definition that was searched in vain, with the erratum that it was tried on.
    tried: BTreeSet<(usize, usize)>,
    has_tried_equations: bool,
}

/// The parts that a verified claim would contradict if they changed.
fn vouched_for(model: &Model, claim: &Claim) -> Vec<Part> {
    match claim.kind {
        Kind::Ode | Kind::Identity | Kind::Inequality | Kind::Implication | Kind::Equivalence => Vec::new(),
        Kind::Jacobian if claim.at.is_none() => claim.states.iter().copied().map(Part::Equation).collect(),
        _ => definitions(model, claim).into_iter().map(Part::Definition).collect(),
    }
}

/// The parameters that a slip is about. A slip in an equation shows in later formulas as one about the same.
fn parameters<'s>(model: &Model, slip: &'s Slip) -> Vec<&'s String> {
    slip.names.iter().filter(|name| model.variable(name).is_some_and(|var| model.parameters.contains(&var))).collect()
}

/// The kinds of edit to an equation that show later as a slip of this kind.
fn counterparts(diagnosis: Diagnosis) -> &'static [Diagnosis] {
    match diagnosis {
        SignSlip => &[SignSlip],
        WrongSymbol => &[WrongSymbol],
        MissingFactor | ExtraFactor => &[ExtraFactor, MissingFactor],
        MissingTerm => &[Other],
        Other => &[MissingTerm],
        _ => &[],
    }
}

impl<'a, 'm> Suspects<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claims: &'a [Claim], findings: &'a [Finding], budget: &'a Budget) -> Self {
        let verified = claims.iter().zip(findings).filter(|(_, finding)| finding.decision.verdict == Verdict::Verified);
        let cleared = verified.flat_map(|(claim, _)| vouched_for(checker.model, claim)).collect();
        let filters = claims.iter().map(|_| OnceCell::new()).collect();
        Self { checker, claims, findings, budget, filters, cleared, tried: BTreeSet::new(), has_tried_equations: false }
    }

    pub fn clear(&mut self, amendment: &Amendment) {
        self.cleared.extend(amendment.parts());
        let model = self.checker.model;
        self.tried.retain(|(_, lead)| !amendment.affects(model, &self.claims[*lead]));
    }

    fn is_suspect(&self, part: Part) -> bool {
        !self.cleared.contains(&part) && is_printed(self.checker.model, part)
    }

    fn filters(&self, erratum: usize) -> &[RepairFilter] {
        self.filters[erratum].get_or_init(|| self.checker.repair_filters(&self.claims[erratum]))
    }

    /// The definitions that only claims use, each with the open errata that do. The most used comes first.
    fn abbreviations(&self, model: &Model, open: &[usize]) -> Vec<(usize, Vec<usize>)> {
        let used: Vec<BTreeSet<usize>> = open.iter().map(|index| definitions(model, &self.claims[*index])).collect();
        let (all, structural) = (BTreeSet::from_iter(used.iter().flatten().copied()), structural(model));
        let users = |define: usize| {
            let users = open.iter().zip(&used).filter(|(_, used)| used.contains(&define));
            (define, users.map(|(index, _)| *index).collect::<Vec<_>>())
        };
        let suspect = all.difference(&structural).filter(|index| self.is_suspect(Part::Definition(**index)));
        let mut found: Vec<_> = suspect.copied().map(users).collect();
        found.sort_by_key(|(_, users)| Reverse(users.len()));
        found
    }

    fn passes(&self, model: &Model, erratum: usize) -> bool {
        let claim = &self.claims[erratum];
        self.filters(erratum).iter().any(|filter| {
            let probes = sieve::probes(model, claim, filter);
            Sieve::all(claim, filter, &probes).iter().all(Sieve::passes_as_printed)
        })
    }

    fn exchanges<T>(&self, model: &Model, suspects: &[(usize, Vec<usize>)], weigh: &mut Weigh<T>) -> ControlFlow<T> {
        let suspects = &suspects[..suspects.len().min(MOST_EXCHANGED)];
        let stem = |index: usize| names::parts(&model.defines[index].0).0;
        for (position, (second, users)) in suspects.iter().enumerate() {
            for (first, more) in suspects[..position].iter().filter(|(first, _)| stem(*first) == stem(*second)) {
                let Some(amendment) = Amendment::exchange(model, *first, *second) else { continue };
                let amended = amendment.applied(model);
                let mut leads = more.iter().chain(users).take(4 * MOST_LEADS);
                if let Some(lead) = leads.find(|lead| self.passes(&amended, **lead)) {
                    weigh(amendment, *lead)?;
                }
            }
        }
        Continue(())
    }

    /// Edits of one definition under which the erratum `lead` passes a filter.
    fn redefinitions<T>(
        &self,
        model: &Model,
        define: usize,
        lead: usize,
        filter: &RepairFilter,
        weigh: &mut Weigh<T>,
    ) -> ControlFlow<T> {
        let (claim, part) = (&self.claims[lead], Part::Definition(define));
        let probes = sieve::probes(model, claim, filter);
        let sieves = Sieve::all(claim, filter, &probes);
        let Some(sieve) = sieves.iter().find(|sieve| !sieve.passes_as_printed()) else { return Continue(()) };
        let dependent = probes.dependent(sieve.part, define);
        let context =
            Claim { kind: Kind::R0, ..claim.with_printed(vec![part.formula(model).clone(), sieve.part.clone()]) };
        let (tree, stock) = (Valued::new(&probes, part.formula(model)), Stock::new(model, &context, &probes));
        let mut try_edit = |edit: Edit, kind: Diagnosis, is_slight: bool| {
            if !self.budget.evaluate(dependent.cost()) {
                return Break(None);
            } else if !sieve.passes(|probe| dependent.value(probe, edit.value(&tree, probe))) {
                return Continue(());
            }
            let amendment = Amendment::of_edit(model, part, &edit.applied(&tree), &edit.slip(0, kind), is_slight);
            amendment.map_or(Continue(()), |amendment| weigh(amendment, lead).map_break(Some))
        };
        let single = KINDS
            .into_iter()
            .try_for_each(|kind| stock.edits(&tree, kind, kind != MissingTerm, &mut |edit| try_edit(edit, kind, true)));
        let found = match single {
            Continue(()) => stock.ratios(&mut |edit| try_edit(edit, MissingFactor, false)),
            found => found,
        };
        found.break_value().flatten().map_or(Continue(()), Break)
    }

    /// The errata that test a definition most cheaply. A rate within a formula hides the definition from the filters.
    fn leads(&self, model: &Model, define: usize, users: &[usize]) -> Vec<usize> {
        let hides = |node: &Expr| node.is_rate() && model.needed_defines(node, |_| false).contains(&define);
        let mut leads: Vec<usize> = users.to_vec();
        leads.retain(|index| !self.claims[*index].printed.iter().any(|formula| formula.any(&hides)));
        leads.sort_by_key(|index| (self.claims[*index].conclusion, definitions(model, &self.claims[*index]).len()));
        leads.into_iter().filter(|lead| !self.filters(*lead).is_empty()).take(MOST_LEADS).collect()
    }

    /// The edits of an equation, or of a definition in it, that would show later as this slip.
    fn undoing(&self, model: &Model, part: Part, slip: &Slip) -> Vec<Amendment> {
        let (wanted, formula, mut found) = (parameters(model, slip), part.formula(model), Vec::new());
        let probes = Probes::new(model, Vec::new(), false);
        let context = Claim::new(Kind::Ode, None).with_printed(vec![formula.clone()]);
        let (tree, stock) = (Valued::new(&probes, formula), Stock::new(model, &context, &probes).only(&slip.names));
        for &kind in counterparts(slip.diagnosis).iter().filter(|_| !wanted.is_empty()) {
            let _ = stock.edits(&tree, kind, false, &mut |edit| {
                let own = edit.slip(0, kind);
                if parameters(model, &own) == wanted {
                    found.extend(Amendment::of_edit(model, part, &edit.applied(&tree), &own, false));
                }
                if found.len() < MOST_EQUATION_EDITS { Continue(()) } else { Break(()) }
            });
        }
        found
    }

    /// A wrong restatement of an equation may be the right one; any other slip may undo one in the equations.
    fn suggested_by(&self, model: &Model, lead: usize) -> Vec<Amendment> {
        let (claim, Some(repair)) = (&self.claims[lead], &self.findings[lead].repair) else { return Vec::new() };
        let equations = (0..model.odes.len()).map(Part::Equation);
        let parts = equations.chain(structural(model).into_iter().map(Part::Definition));
        let parts: Vec<Part> = parts.filter(|part| self.is_suspect(*part)).collect();
        if claim.kind != Kind::Ode {
            let slips = repair.slips.iter().take(1);
            return slips.flat_map(|slip| parts.iter().flat_map(|part| self.undoing(model, *part, slip))).collect();
        }
        let (part, description) =
            (Part::Equation(claim.states[0]), format!("it should read as in {}", claim.reference()));
        let slip = Slip { description, ..Slip::whole(0) };
        parts
            .contains(&part)
            .then(|| Amendment::of_edit(model, part, &claim.printed[0], &slip, false))
            .flatten()
            .into_iter()
            .collect()
    }

    /// Offers amendments of `model` that could mend some of the `open` errata, the likeliest first.
    pub fn offer<T>(&mut self, model: &Model, open: &[usize], weigh: &mut Weigh<T>) -> ControlFlow<T> {
        let suspects = self.abbreviations(model, open);
        self.exchanges(model, &suspects, weigh)?;
        for (define, users) in &suspects {
            for lead in self.leads(model, *define, users) {
                if self.budget.may_evaluate() && self.tried.insert((*define, lead)) {
                    self.filters(lead)
                        .iter()
                        .try_for_each(|filter| self.redefinitions(model, *define, lead, filter, weigh))?;
                }
            }
        }
        if open.len() < 2 || std::mem::replace(&mut self.has_tried_equations, true) {
            return Continue(());
        }
        let each = |lead: &usize| {
            Vec::from_iter(self.suggested_by(model, *lead).into_iter().map(|amendment| (amendment, *lead)))
        };
        let mut queues: Vec<_> = open.iter().take(MOST_EQUATION_EDITS).map(|lead| each(lead).into_iter()).collect();
        let rounds = std::iter::repeat_with(|| queues.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>());
        let mut fairly = rounds.take_while(|round| !round.is_empty()).flatten().take(MOST_EQUATION_EDITS);
        fairly.try_for_each(|(amendment, lead)| weigh(amendment, lead))
    }
}
