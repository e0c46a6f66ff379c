//! What every form of report says, and in what order.

use super::{Entry, Review};
use crate::algebra::ratio;
use crate::check::{Counterexample, Remark, Verdict};
use crate::diagnose::{Diagnosis, Repair};
use crate::paper::{Claim, Kind, Model, Shape};
use crate::syntax::{Expr, Func, Op, names, number_in_unicode};

#[derive(Clone, Copy)]
pub struct Erratum<'a> {
    pub entry: Entry<'a>,
    pub claim: &'a Claim,
    pub found: &'a Counterexample,
    pub repair: &'a Repair,
}

/// An erratum, and those that inherit or repeat it.
pub struct Group<'a> {
    pub first: Erratum<'a>,
    pub followers: Vec<Erratum<'a>>,
}

impl<'a> Group<'a> {
    pub fn all(&self) -> impl Iterator<Item = &Erratum<'a>> {
        std::iter::once(&self.first).chain(&self.followers)
    }

    pub fn touches_conclusion(&self) -> bool {
        self.all().any(|erratum| erratum.claim.conclusion)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conclusion {
    Unmarked,
    Survives,
    Unproved,
    Doubtful,
    NeedsCorrection,
    Fails,
}

impl Conclusion {
    pub fn name(self) -> &'static str {
        ["unmarked", "survives", "unproved", "doubtful", "needs-correction", "fails"][self as usize]
    }

    pub fn sentence(self) -> &'static str {
        match self {
            Self::Unmarked => "No claim is marked as a conclusion.",
            Self::Survives => "The conclusion survives.",
            Self::Unproved => "No fault was found in the conclusion, but not all of it is proved.",
            Self::Doubtful => "The conclusion is false as read; check the reading against the original.",
            Self::NeedsCorrection => "The conclusion is false as printed, and survives once corrected.",
            Self::Fails => "The conclusion does not hold as stated.",
        }
    }
}

impl Erratum<'_> {
    /// The formulas that are wrong, in order.
    pub fn slots(&self) -> Vec<usize> {
        let mut slots: Vec<usize> = self.repair.slips.iter().map(|slip| slip.slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// What is wrong, in a few words.
    pub fn fault(&self) -> String {
        let described = self.repair.slips.iter().filter(|slip| !slip.description.is_empty());
        let mut parts: Vec<String> = described
            .map(|slip| {
                self.claim
                    .label(slip.slot)
                    .filter(|_| self.claim.printed.len() > 1)
                    .map_or_else(|| slip.description.clone(), |label| format!("{label}: {}", slip.description))
            })
            .collect();
        parts.dedup();
        if parts.is_empty() { "it is false as printed".into() } else { parts.join("; ") }
    }

    /// Each mismatch as its label, the printed value and the true one.
    pub fn values(&self) -> Vec<(Option<String>, String, String)> {
        let label = |slot: usize| self.claim.label(slot).filter(|_| self.claim.printed.len() > 1);
        self.found
            .mismatches
            .iter()
            .map(|m| (label(m.slot), number_in_unicode(&m.printed), number_in_unicode(&m.actual)))
            .collect()
    }

    /// What to call the two values.
    pub fn sides(&self) -> [&'static str; 2] {
        if self.claim.kind == Kind::Identity && !self.claim.numeric {
            ["right side", "left side"]
        } else {
            ["printed", "true"]
        }
    }
}

/// `β = 2, μ = 1/2`, with variables of equal value together.
pub fn witness(found: &Counterexample) -> String {
    let mut groups: Vec<(String, String)> = Vec::new();
    for (name, value) in &found.witness {
        let (name, value) = (names::unicode(name), number_in_unicode(&ratio(value)));
        match groups.iter_mut().find(|(_, known)| *known == value) {
            Some((names, _)) => *names += &format!(" = {name}"),
            None => groups.push((name, value)),
        }
    }
    groups.iter().map(|(names, value)| format!("{names} = {value}")).collect::<Vec<_>>().join(", ")
}

/// What a claim's formula in this slot is equal to, if that has a symbol.
pub fn left_side(model: &Model, claim: &Claim, slot: usize) -> Option<Expr> {
    let state = |slot: usize| claim.states.get(slot).map(|state| &model.state_names()[*state]);
    match claim.kind {
        Kind::Ode => Some(Expr::call(Func::Rate, [Expr::name(state(0)?)])),
        Kind::Equilibrium => Some(Expr::name(&marked(state(slot)?, claim))),
        Kind::R0 => Some(Expr::name("R_0")),
        _ => None,
    }
}

/// A state's name with the mark of the claim's point.
pub fn marked(state: &str, claim: &Claim) -> String {
    format!("{state}{}", if claim.at == Some(crate::paper::At::DiseaseFree) { "_circ" } else { "_star" })
}

/// Formulas in the claim's own arrangement, for display: a matrix whole, and anything else one to a line.
pub fn arranged(model: &Model, claim: &Claim, formulas: &[Expr], slots: &[usize]) -> Vec<Expr> {
    let lost = claim.printed.is_empty();
    if matches!(claim.shape, Shape::Matrix(_)) || lost && matches!(claim.kind, Kind::Jacobian | Kind::NextGeneration) {
        return vec![Expr::matrix(formulas.chunks(claim.states.len()).map(<[Expr]>::to_vec))];
    }
    let line = |(slot, formula): (usize, &Expr)| {
        left_side(model, claim, slot).map_or_else(|| formula.clone(), |left| left.compared(Op::Equal, formula))
    };
    formulas.iter().enumerate().filter(|(slot, _)| slots.is_empty() || slots.contains(slot)).map(line).collect()
}

/// A derived formula at a point, with its states marked as values there.
pub fn with_marks(model: &Model, claim: &Claim, formula: &Expr) -> Expr {
    formula.renamed(&|name| {
        model.state(name).filter(|_| claim.at.is_some() && claim.kind != Kind::Lyapunov).map(|_| marked(name, claim))
    })
}

impl Remark {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Leak { .. } => "unbalanced-flow",
            Self::Negative { .. } => "negative-state",
            Self::Unused { .. } => "unused-parameter",
        }
    }

    pub fn sentence(&self) -> String {
        match self {
            Self::Leak { state, flow } => {
                format!(
                    "{} leaves {} and enters no compartment, and it is not a declared death",
                    flow.unicode(),
                    names::unicode(state)
                )
            }
            Self::Negative { state, counterexample } => {
                format!("{} can turn negative: it is falling at {}", names::unicode(state), witness(counterexample))
            }
            Self::Unused { parameter } => format!("the parameter {} occurs in no equation", names::unicode(parameter)),
        }
    }
}

impl Review {
    fn errata(&self) -> impl Iterator<Item = Erratum<'_>> {
        self.entries().filter_map(|entry| {
            let (found, repair) = (entry.finding.decision.counterexample.as_ref()?, entry.finding.repair.as_ref()?);
            Some(Erratum { entry, claim: entry.claim, found, repair })
        })
    }

    /// The doubtful errata or the others: those that touch a conclusion first, and otherwise in the paper's order.
    pub(super) fn groups(&self, doubtful: bool) -> Vec<Group<'_>> {
        let mut groups: Vec<Group> = Vec::new();
        for erratum in self.errata().filter(|erratum| erratum.claim.doubtful == doubtful) {
            let causes =
                |group: &&mut Group| group.all().any(|member| Some(&member.claim.id) == erratum.repair.cause.as_ref());
            match groups.iter_mut().find(causes) {
                Some(group) => group.followers.push(erratum),
                None => groups.push(Group { first: erratum, followers: Vec::new() }),
            }
        }
        groups.sort_by_key(|group| !group.touches_conclusion());
        groups
    }

    pub(super) fn conclusion(&self) -> Conclusion {
        let mut marked = self.entries().filter(|entry| entry.claim.conclusion).peekable();
        let wrong: Vec<Erratum> = self.errata().filter(|erratum| erratum.claim.conclusion).collect();
        let fatal = |erratum: &Erratum| {
            let small =
                |slip: &crate::diagnose::Slip| !slip.at.is_empty() && slip.diagnosis != Diagnosis::ReversedInequality;
            !erratum.claim.doubtful && (erratum.repair.correction.is_none() || !erratum.repair.slips.iter().all(small))
        };
        match () {
            () if marked.peek().is_none() => Conclusion::Unmarked,
            () if wrong.iter().any(fatal) => Conclusion::Fails,
            () if wrong.iter().any(|erratum| !erratum.claim.doubtful) => Conclusion::NeedsCorrection,
            () if !wrong.is_empty() => Conclusion::Doubtful,
            () if marked.all(|entry| entry.verdict() == Verdict::Verified) => Conclusion::Survives,
            () => Conclusion::Unproved,
        }
    }
}
