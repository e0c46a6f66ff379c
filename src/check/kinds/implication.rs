//! Conditions that are held against a premise: implications, equivalences, and inequalities, whose premise is `true`.

use super::conditional::{Bounds, Conditional, Property, Standing, WatchedCondition, evaluated};
use super::contract::ClaimCheck;
use crate::algebra::Outcome;
use crate::check::proving::{Hypotheses, Sampled};
use crate::check::sampling::{Candidate, Sample, SampleSpace};
use crate::numeric::Condition;
use crate::paper::{Claim, Kind, Model, Sense};
use crate::syntax::{Expr, Head};

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Box<dyn ClaimCheck + 'a> {
    let (model, premise) = (space.context.model, claim.subject.clone().unwrap_or_else(|| Expr::truth(true)));
    let WatchedCondition { condition, sampled } = WatchedCondition::new(space, &premise);
    let premise = Premise { model, condition, sampled, premise };
    Box::new(match claim.kind {
        Kind::Equivalence => Conditional::new(space, claim, Sense::Iff, premise),
        Kind::Inequality => Conditional::new(space, claim, Sense::OnlyIf, premise).with_boundary(),
        _ => Conditional::new(space, claim, Sense::OnlyIf, premise),
    })
}

struct Premise<'a> {
    model: &'a Model,
    premise: Expr,
    condition: Condition,
    sampled: Sampled,
}

impl Property for Premise<'_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        self.condition.off_boundary(sample.values_at(candidates)).into()
    }

    fn describe(&self, sample: &Sample) -> String {
        match (&self.premise.head, self.condition.at(sample.point()).holds) {
            (Head::Truth(_), _) | (_, None) => "it is claimed for the whole domain".into(),
            (_, Some(holds)) => {
                format!("the premise is {}, which is {holds}", evaluated(self.model, &self.premise, sample.point()))
            }
        }
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let premise = hypotheses.logic(&self.premise)?;
        Ok(Bounds {
            sufficient: hypotheses.interior(&premise.negated(), self.sampled)?.negated(),
            necessary: hypotheses.interior(&premise, self.sampled)?,
            method: String::new(),
        })
    }
}
