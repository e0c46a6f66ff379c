//! Conditions for a printed polynomial to be stable.

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use crate::algebra::{Logic, Num, Obstacle, Outcome, Var};
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Candidate, Sample, SampleSpace};
use crate::derive::hurwitz_conditions;
use crate::numeric::{Recorder, Tape, Truth, routh};
use crate::paper::Claim;
use crate::syntax::Expr;

const HIGHEST_DEGREE: usize = 16;

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let polynomial = claim.subject.clone().unwrap_or_else(|| Expr::truth(true));
    Ok(Box::new(Conditional::new(space, claim, claim.sense, Hurwitz::new(space, claim, polynomial)?)))
}

/// All roots of a printed polynomial have negative real parts.
struct Hurwitz {
    polynomial: Expr,
    variable: Var,
    /// The polynomial's derivatives, from order 0.
    tape: Tape,
}

impl Hurwitz {
    fn new(space: &SampleSpace, claim: &Claim, polynomial: Expr) -> Outcome<Self> {
        let model = space.context.model;
        let no_polynomial = || {
            Obstacle::because(format!("`polynomial` has to be one in the variable, of degree 1 to {HIGHEST_DEGREE}"))
        };
        let variable = claim.variable.as_ref().and_then(|name| model.variable(name)).ok_or_else(no_polynomial)?;
        let degree = space.context.derive(|d| {
            Ok(d.symbolic.coefficients(&d.symbolic.lower(&polynomial)?, variable)?.map_or(0, |all| all.len() - 1))
        })?;
        if !(1..=HIGHEST_DEGREE).contains(&degree) {
            return Err(no_polynomial());
        }
        let mut recorder = Recorder::new(model);
        let mut nodes = vec![recorder.formula(&polynomial)];
        (0..degree).for_each(|order| nodes.extend(recorder.partials(&[nodes[order]], variable)));
        Ok(Self { polynomial, variable, tape: recorder.finish(nodes) })
    }

    /// Monic, constant first.
    fn coefficients(&self, values: &[Num]) -> Vec<Num> {
        let (mut values, mut factorial) = (values.to_vec(), Num::from(1));
        values[self.variable] = Num::from(0);
        let taylor = |(order, slope): (i64, Num)| {
            factorial = &factorial * Num::from(order.max(1));
            slope / &factorial
        };
        let all: Vec<Num> = (0..).zip(self.tape.evaluate(&values)).map(taylor).collect();
        all.iter().map(|coefficient| coefficient / &all[all.len() - 1]).collect()
    }
}

impl Property for Hurwitz {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        let coefficients = self.coefficients(sample.values_at(candidates));
        if coefficients.iter().any(Num::is_undefined) {
            return Truth::UNKNOWN.into();
        }
        let found = routh(&coefficients);
        Standing {
            marginal: found.stable.holds == Some(false) && found.unstable.holds != Some(true),
            ..found.stable.into()
        }
    }

    fn describe(&self, sample: &Sample) -> String {
        let roots = crate::algebra::roots(&self.coefficients(sample.point())).unwrap_or_default();
        let rightmost = roots.iter().max_by(|a, b| a.re.float().total_cmp(&b.re.float()));
        rightmost.map_or_else(
            || "Routh's table says otherwise".into(),
            |root| format!("the rightmost root is {}", root.show()),
        )
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let conditions = hurwitz_conditions(&hypotheses.lower(&self.polynomial)?, self.variable)?;
        Ok(Bounds::exactly(Logic::All(conditions.iter().map(Logic::positive).collect()), "the Hurwitz minors"))
    }
}
