//! Chooses among the readings of each statement. A document does not say what kind of claim a formula is, so
//! a reading counts as understood if it is true, or if one small slip explains why it is not.

use super::cases::{Bearing, Cases};
use super::prose::Prose;
use super::shapes::{Proposal, Shapes, Trust};
use super::statements::Statement;
use super::system::System;
use super::vocabulary::Vocabulary;
use crate::check::{Checker, Verdict};
use crate::diagnose::{Diagnosis, Repair, small_repair};
use crate::paper::Draft;
use crate::paper::draft::{DraftClaim, Keys, quoted, read_claim};
use crate::paper::{Claim, InputError, Kind, Model};
use crate::syntax::names;
use std::collections::HashSet;

/// In a shorter formula, one edit is no evidence of what was meant.
const SHORTEST: usize = 4;
const UNEXPLAINED: &str = "no small slip explains it, so it may mean something else";

struct Offer {
    statement: usize,
    proposal: Proposal,
    /// The readings that make valid claims.
    readings: Vec<(Keys, Claim)>,
    excuses: Vec<Claim>,
    provisos: Vec<[Claim; 2]>,
}

struct Choice<'a> {
    reading: &'a (Keys, Claim),
    is_true: bool,
    doubt: Option<&'static str>,
}

impl Choice<'_> {
    /// Withdraws or softens a finding that may be about a special case.
    fn allowing_for(self, cases: &Cases, offer: &Offer, statement: &Statement) -> Result<Self, String> {
        if self.is_true || offer.proposal.trust == Trust::Certain {
            return Ok(self);
        }
        match cases.bearing(statement.offset(), &self.reading.1.printed, &offer.proposal.readings) {
            Bearing::None => Ok(self),
            Bearing::Near if self.doubt == Some(UNEXPLAINED) => Err("it may be about a special case".into()),
            Bearing::Near => {
                Ok(Self { doubt: self.doubt.or(Some("it is about the full model, not a special case")), ..self })
            }
            Bearing::Explains(case) => Err(format!("it seems meant for {case}")),
            Bearing::Unknown => Err("the document has too many special cases to try".into()),
        }
    }
}

struct Selector<'a, 'm> {
    checker: &'a Checker<'m>,
    vocabulary: &'a Vocabulary,
}

fn valid(readings: &[Keys], model: &mut Model) -> Vec<(Keys, Claim)> {
    readings.iter().filter_map(|keys| Some((keys.clone(), read_claim(keys, model)?))).collect()
}

impl Selector<'_, '_> {
    /// Whether the repair is so small, in so large a formula, that it shows what the paper meant.
    fn is_telling(&self, claim: &Claim, repair: &Repair, trust: Trust) -> bool {
        let size: usize = repair.shown.iter().map(|formula| formula.size()).sum();
        let plausible = |diagnosis: Diagnosis| diagnosis != Diagnosis::ReversedInequality || trust >= Trust::High;
        let defined_elsewhere =
            claim.printed.iter().flat_map(|formula| claim.strays(self.checker.model, formula)).any(|name| {
                self.vocabulary.introduced.contains(name) && name != "lambda" || names::undecorated(name).is_some()
            });
        (size >= SHORTEST || trust >= Trust::High)
            && (repair.slips.len() <= 1 + size / 12 || repair.shown.windows(2).all(|pair| pair[0] == pair[1]))
            && repair.slips.iter().all(|slip| plausible(slip.diagnosis))
            && !defined_elsewhere
    }

    fn is_excused(&self, offer: &Offer) -> bool {
        let holds = |claim: &Claim| self.checker.verdict(claim) <= Verdict::Supported;
        offer.excuses.iter().any(holds) || offer.provisos.iter().any(|[excuse, empty]| !holds(empty) && holds(excuse))
    }

    fn choose<'o>(&self, offer: &'o Offer) -> Result<Choice<'o>, &'static str> {
        let (checker, trust) = (self.checker, offer.proposal.trust);
        let verdicts: Vec<Verdict> = offer
            .readings
            .iter()
            .scan(false, |found, (_, claim)| {
                let verdict = if *found { Verdict::Undecided } else { checker.verdict(claim) };
                *found |= verdict == Verdict::Verified;
                Some(verdict)
            })
            .collect();
        let with = |wanted: Verdict| {
            offer
                .readings
                .iter()
                .zip(&verdicts)
                .filter(move |(_, verdict)| **verdict == wanted)
                .map(|(reading, _)| reading)
        };
        if let Some(reading) = with(Verdict::Verified).chain(with(Verdict::Supported)).next() {
            return Ok(Choice { reading, is_true: true, doubt: None });
        } else if trust == Trust::Low || self.is_excused(offer) {
            return Err(match offer.readings.iter().any(|(_, claim)| claim.global) {
                true => "global stability under it could not be confirmed; enter the theorem with its hypotheses",
                false => "no reading of it could be confirmed",
            });
        }
        let known = |(_, claim): &&(Keys, Claim)| {
            claim.printed.iter().all(|formula| claim.strays(checker.model, formula).is_empty())
        };
        let open = with(Verdict::Undecided).next();
        let repaired = with(Verdict::Erratum).filter_map(|reading| {
            Some((
                reading,
                small_repair(checker, &reading.1, trust >= Trust::High)
                    .filter(|repair| self.is_telling(&reading.1, repair, trust))?,
            ))
        });
        if let Some((reading, repair)) = repaired.min_by_key(|(_, repair)| repair.slips.len()) {
            let elsewhere = reading.1.kind == Kind::Equilibrium && reading.1.at != offer.readings[0].1.at;
            let unsure =
                elsewhere || trust == Trust::Some && repair.diagnosis != Diagnosis::StraySymbol || open.is_some();
            return Ok(Choice {
                reading,
                is_true: false,
                doubt: unsure.then_some("this is the claim that the formula comes nearest to"),
            });
        } else if let Some(reading) =
            open.filter(known).filter(|(_, claim)| trust >= Trust::High || claim.numeric && claim.kind == Kind::R0)
        {
            return Ok(Choice { reading, is_true: false, doubt: None });
        }
        let faults = |(_, claim): &&(Keys, Claim)| {
            checker.decide(claim).counterexample.map_or(0, |found| found.mismatches.len())
        };
        let mostly_right = |reading: &&(Keys, Claim)| {
            let entries = reading.1.printed.iter().filter(|entry| !entry.is_number("0")).count();
            !matches!(reading.1.kind, Kind::Jacobian | Kind::NextGeneration) || faults(reading) <= (entries / 3).max(1)
        };
        let numbers = |(_, claim): &&(Keys, Claim)| {
            claim.numeric && claim.kind == Kind::R0 && !self.vocabulary.conflicting_values
        };
        match with(Verdict::Erratum)
            .filter(|reading| {
                trust == Trust::Certain
                    || (trust == Trust::High || numbers(reading)) && known(reading) && mostly_right(reading)
            })
            .min_by_key(faults)
        {
            Some(reading) => {
                Ok(Choice { reading, is_true: false, doubt: (trust < Trust::Certain).then_some(UNEXPLAINED) })
            }
            None if offer.readings.iter().all(|reading| !known(&reading)) => Err("it has names that the model lacks"),
            None => Err("no reading of it could be confirmed"),
        }
    }

    fn drafted(&self, offer: &Offer, statement: &Statement, choice: &Choice, id: String) -> DraftClaim {
        let (keys, claim) = choice.reading;
        let guesses: Vec<String> =
            offer.proposal.guesses.iter().cloned().chain(choice.doubt.map(str::to_owned)).collect();
        let on_infection = claim.at.is_some() || matches!(claim.kind, Kind::R0 | Kind::NextGeneration);
        let doubtful = !guesses.is_empty()
            || self.vocabulary.doubtful_model
            || self.vocabulary.doubtful_infection && (on_infection || claim.kind == Kind::Jacobian);
        let place = statement.place.as_ref().map(|place| ("where", quoted(place)));
        let head = [("id", quoted(&id))].into_iter().chain(place).chain([("line", offer.proposal.line.to_string())]);
        DraftClaim {
            keys: head.chain(keys.iter().cloned()).chain(doubtful.then(|| ("doubtful", "true".into()))).collect(),
            guesses,
        }
    }
}

pub fn claims(
    draft: &mut Draft,
    statements: &[Statement],
    system: &System,
    vocabulary: &Vocabulary,
    prose: &Prose,
) -> Result<(), InputError> {
    let (plain, mut offers) = (draft.model()?, Vec::new());
    let mut model = plain.clone();
    for (index, statement) in statements.iter().enumerate() {
        let shapes = Shapes::new(&plain, vocabulary, prose, index, statement);
        let (own, defining) =
            (system.equations.iter().find(|equation| equation.statement == index), vocabulary.used.contains(&index));
        let proposals = match own {
            Some(equation) => shapes.of_equation(&equation.state),
            None if system.scope.contains(&index) && model.variables.len() < plain.variables.len() + 200 => {
                shapes.proposals(defining)
            }
            None => Vec::new(),
        };
        let unread = shapes.unreadable().filter(|_| proposals.is_empty() || own.is_some());
        if proposals.is_empty() && own.is_none() && !defining || unread.is_some() && statement.sides.len() > 2 {
            let reason = if system.scope.contains(&index) {
                unread.unwrap_or("it is no kind of claim that can be drafted")
            } else {
                "it may be about another system"
            };
            draft.unplaced.push((statement.line(), statement.text(), reason.into()));
        }
        for proposal in proposals.into_iter().filter(|proposal| !proposal.readings.is_empty()) {
            let (readings, excuses) = (valid(&proposal.readings, &mut model), valid(&proposal.excuses, &mut model));
            let both = |[a, b]: &[Keys; 2]| Some([read_claim(a, &mut model)?, read_claim(b, &mut model)?]);
            let provisos = proposal.provisos.iter().filter_map(both).collect();
            offers.push(Offer {
                provisos,
                statement: index,
                readings,
                excuses: excuses.into_iter().map(|(_, claim)| claim).collect(),
                proposal,
            });
        }
    }
    let all: Vec<Claim> =
        offers.iter().flat_map(|offer| offer.readings.iter().take(1).map(|(_, claim)| claim.clone())).collect();
    let selector = Selector { checker: &Checker::new(&model, &all), vocabulary };
    let cases = Cases::new(draft, statements, vocabulary, prose, statements[system.equations[0].statement].offset());
    let choose = |offer| {
        selector
            .choose(offer)
            .map_err(str::to_owned)
            .and_then(|choice| choice.allowing_for(&cases, offer, &statements[offer.statement]))
    };
    let choices: Vec<_> = offers.iter().map(choose).collect();
    // Where one named reproduction number is the model's, one of another name, or far from it, is meant to be
    // something else.
    let right: HashSet<&String> = offers
        .iter()
        .zip(&choices)
        .filter(|(_, choice)| choice.as_ref().is_ok_and(|choice| choice.is_true))
        .filter_map(|(offer, _)| offer.proposal.name.as_ref())
        .collect();
    let (mut ids, mut seen) = (HashSet::new(), HashSet::new());
    for (offer, choice) in offers.iter().zip(choices) {
        let (statement, line) = (&statements[offer.statement], offer.proposal.line);
        let other = |choice: &Choice| {
            let name = offer.proposal.name.as_ref().filter(|_| !right.is_empty());
            name.is_some_and(|name| {
                !right.contains(name) || choice.doubt == Some(UNEXPLAINED) && !choice.reading.1.numeric
            })
        };
        let refusal = || "it is not the model's reproduction number".into();
        match choice.and_then(|choice| if other(&choice) { Err(refusal()) } else { Ok(choice) }) {
            Ok(choice) if choice.is_true && !seen.insert(choice.reading.0.clone()) => {}
            Ok(choice) => {
                let id = (1..)
                    .map(|count| if count == 1 { format!("line{line}") } else { format!("line{line}-{count}") })
                    .find(|id| ids.insert(id.clone()));
                draft.claims.push(selector.drafted(offer, statement, &choice, id.unwrap_or_default()));
            }
            Err(reason) => draft.unplaced.push((line, statement.text(), reason)),
        }
    }
    draft.unplaced.dedup();
    Ok(())
}
