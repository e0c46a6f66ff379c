//! Conditions that are held against other conditions: inequalities, implications, equivalences,
//! the Routh–Hurwitz criterion, and eradication in finite time.

use super::Check;
use super::conditional::{Bounds, Conditional, Property, Standing, evaluated};
use super::scene::{Candidate, Sample, Scene};
use super::setting::Setting;
use crate::algebra::{Logic, Num, Obstacle, Outcome, Var};
use crate::derive::hurwitz_conditions;
use crate::numeric::{Condition, Recorder, Tape, Truth, routh};
use crate::paper::{Claim, Kind, Model, Sense};
use crate::syntax::{Expr, Head};

const HIGHEST_DEGREE: usize = 16;

pub fn check<'a>(scene: &Scene<'a, '_>, claim: &Claim) -> Outcome<Box<dyn Check + 'a>> {
    let model = scene.checker.model;
    let premise = |premise: Expr| Premise { model, condition: Condition::new(model, &premise), premise };
    let subject = claim.subject.clone().unwrap_or_else(|| Expr::truth(true));
    Ok(match claim.kind {
        Kind::RouthHurwitz => {
            Box::new(Conditional::new(scene, claim, claim.sense, Hurwitz::new(scene, claim, subject)?))
        }
        Kind::Extinction => {
            let lasting = |d: &crate::derive::Derivation| {
                (d.keeps_disease_free() && d.is_smooth())
                    .then_some(())
                    .ok_or_else(|| Obstacle::because("solutions may not be unique"))
            };
            scene.checker.derive(lasting)?;
            Box::new(Conditional::new(scene, claim, Sense::If, Extinction))
        }
        Kind::Equivalence => Box::new(Conditional::new(scene, claim, Sense::Iff, premise(subject))),
        _ => Box::new(
            Conditional::new(scene, claim, Sense::OnlyIf, premise(subject))
                .with_boundary(claim.kind == Kind::Inequality),
        ),
    })
}

struct Premise<'a> {
    model: &'a Model,
    premise: Expr,
    condition: Condition,
}

fn values<'s>(sample: &'s Sample, candidates: &'s [Candidate]) -> &'s [Num] {
    candidates.first().map_or(&sample.values, |candidate| &candidate.values)
}

impl Property for Premise<'_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        self.condition.off_boundary(values(sample, candidates)).into()
    }

    fn describe(&self, sample: &Sample) -> String {
        match (&self.premise.head, self.condition.at(sample.point()).holds) {
            (Head::Truth(_), _) | (_, None) => "it is claimed for the whole domain".into(),
            (_, Some(holds)) => {
                format!("the premise is {}, which is {holds}", evaluated(self.model, &self.premise, sample.point()))
            }
        }
    }

    fn bounds(&self, setting: &Setting) -> Outcome<Bounds> {
        let premise = setting.logic(&self.premise)?;
        Ok(Bounds {
            sufficient: premise.negated().interior().negated(),
            necessary: premise.interior(),
            method: String::new(),
        })
    }
}

/// All roots of a printed polynomial have negative real parts.
struct Hurwitz {
    polynomial: Expr,
    variable: Var,
    /// The polynomial's derivatives, from order 0.
    tape: Tape,
}

impl Hurwitz {
    fn new(scene: &Scene, claim: &Claim, polynomial: Expr) -> Outcome<Self> {
        let model = scene.checker.model;
        let no_polynomial = || {
            Obstacle::because(format!("`polynomial` has to be one in the variable, of degree 1 to {HIGHEST_DEGREE}"))
        };
        let variable = claim.variable.as_ref().and_then(|name| model.variable(name)).ok_or_else(no_polynomial)?;
        let degree = scene.checker.derive(|d| {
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
        let coefficients = self.coefficients(values(sample, candidates));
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
            |root| format!("the rightmost root is {}", super::eigenvalues::shown(root)),
        )
    }

    fn bounds(&self, setting: &Setting) -> Outcome<Bounds> {
        let conditions = hurwitz_conditions(&setting.lower(&self.polynomial)?, self.variable)?;
        Ok(Bounds::exactly(Logic::All(conditions.iter().map(Logic::positive).collect()), "the Hurwitz minors"))
    }
}

/// Where the states without infection form an invariant set and solutions are unique, no other solution reaches it.
struct Extinction;

impl Property for Extinction {
    fn at(&self, _: &Sample, _: &[Candidate]) -> Standing {
        Truth::certain(false).into()
    }

    fn describe(&self, _: &Sample) -> String {
        "infection never reaches zero in finite time: the states without it form an invariant set, and solutions are unique".into()
    }

    fn bounds(&self, _: &Setting) -> Outcome<Bounds> {
        Ok(Bounds::exactly(Logic::truth(false), "uniqueness of solutions"))
    }
}
