//! `a = b`, or a chain of such.

use super::contract::ClaimCheck;
use crate::algebra::{Num, Obstacle, Outcome};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Agreement, Candidate, RepairFilter, Sample, Trial, most_favourable};
use crate::check::verdict::Mismatch;
use crate::numeric::Tape;
use crate::paper::Claim;
use crate::syntax::Expr;

pub struct Identity {
    equation: Option<Expr>,
    tape: Tape,
}

impl Identity {
    pub fn new(context: &Context, claim: &Claim) -> Self {
        Self {
            equation: claim.printed.first().cloned(),
            tape: Tape::new(context.model, claim.printed.iter().flat_map(Expr::children)),
        }
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        most_favourable(sample, |candidate| {
            let sides = self.tape.evaluate(&candidate.values);
            let agreement = |pair: &[Num]| {
                if pair[1].is_undefined() { Agreement::Undefined } else { Agreement::between(&pair[0], &pair[1]) }
            };
            Trial::of_values(sides.windows(2).map(agreement))
        })
    }
}

impl ClaimCheck for Identity {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let sides = self.best(sample).map_or_else(Vec::new, |(_, candidate)| self.tape.evaluate(&candidate.values));
        let unequal = sides.windows(2).filter(|pair| !pair[0].agrees(&pair[1]));
        unequal.take(1).map(|pair| Mismatch::of(0, &pair[1], &pair[0])).collect()
    }

    fn prove(&self, hypotheses: &Hypotheses, _: &Sample) -> Outcome<Option<String>> {
        let sides = self
            .equation
            .iter()
            .flat_map(Expr::children)
            .map(|side| hypotheses.lower(side))
            .collect::<Outcome<Vec<_>>>()?;
        let gaps = sides.windows(2).map(|pair| pair[0].sub(&pair[1])).collect::<Outcome<Vec<_>>>()?;
        Ok(hypotheses.all_zero(&gaps)?.then(|| "the difference of the sides is exactly zero".into()))
    }

    /// The first side is taken as right, and is worked out.
    fn derived(&self, hypotheses: &Hypotheses, _: &[usize]) -> Outcome<Vec<Expr>> {
        let nothing = || Obstacle::because("the left side has no other form");
        let mut equation = self.equation.clone().ok_or_else(nothing)?;
        let value = hypotheses.lower(equation.child(0))?;
        let formula = hypotheses.writer().without(equation.child(0)).formula(&value);
        if formula == *equation.child(0) {
            return Err(nothing());
        }
        for index in 1..equation.items.len() {
            if hypotheses.lower(equation.child(index)).and_then(|side| hypotheses.is_zero(&side.sub(&value)?))
                != Ok(true)
            {
                equation = equation.with_child(index, formula.clone());
            }
        }
        Ok(vec![equation])
    }

    fn filters(&self, sample: &Sample) -> Vec<RepairFilter> {
        let filter = |candidate: &Candidate| {
            let scale = self.tape.evaluate(&candidate.values).iter().map(|side| side.float().abs()).fold(0.0, f64::max);
            let vanishes =
                move |gap: &Num| gap.is_zero() || matches!(gap, Num::Float(gap) if gap.abs() < 1e-10 * scale);
            RepairFilter::new(vec![candidate.values.clone()], Vec::new(), move |_, _, gaps| vanishes(&gaps[0]))
        };
        sample.candidates.iter().map(filter).collect()
    }
}
