//! The basic reproduction number, and sensitivity indices.

use super::formulas::{Reference, most_favourable};
use super::scene::{Candidate, Sample};
use super::setting::Setting;
use super::{Check, Checker, Mismatch, Screen, Trial};
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome, Var};
use crate::numeric::{Recorder, Tape, Truth, is_metzler, linear, margin, stability};
use crate::paper::Claim;
use crate::syntax::{Expr, Func, Head};

pub struct R0<'a, 'm> {
    checker: &'a Checker<'m>,
    printed: Vec<Expr>,
    tape: Tape,
}

impl<'a, 'm> R0<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &Claim) -> Self {
        Self { checker, printed: claim.printed.clone(), tape: Tape::new(checker.model, &claim.printed) }
    }

    /// Any valid R0 is above 1 exactly where the infected states' Jacobian, a Metzler matrix, is unstable.
    fn at(&self, candidate: &Candidate) -> Trial {
        let infected = &self.checker.model.infected;
        let block = linear::submatrix(&self.checker.dynamics.jacobian(&candidate.values), infected, infected);
        if !is_metzler(&block) {
            return Trial::UNKNOWN;
        }
        let printed = self.tape.evaluate(&candidate.values).remove(0);
        let actual = stability(&block);
        let invades = Truth {
            holds: actual.unstable.holds.filter(|unstable| Some(!unstable) == actual.stable.holds),
            ..actual.unstable
        };
        if printed.is_undefined() {
            return Trial { sides: [None, invades.holds], ..Trial::undefined() };
        }
        let holds = (&printed - Num::from(1)).sign().filter(|sign| sign.is_ne()).map(|sign| sign.is_gt());
        let above = Truth { holds, margin: margin(printed.float(), 1.0) };
        Trial { sides: [above.holds, invades.holds], ..Trial::new(above.implies(invades).and(invades.implies(above))) }
    }

    /// Whether the formula is below 1 exactly where R0 is, and above 1 exactly where R0 is.
    fn crosses_with_r0(setting: &Setting, printed: &Frac) -> Outcome<bool> {
        let (domain, excess) = (setting.feasible_domain()?, printed.sub(&printed.like(1))?);
        let threshold = setting
            .derivation
            .threshold(setting.point()?)?
            .iter()
            .map(|value| setting.settle(value))
            .collect::<Outcome<Vec<_>>>()?;
        if let [only] = &threshold[..]
            && domain.essential(&excess)?.same(&domain.essential(only)?.neg())
        {
            return Ok(true);
        }
        let below = (Logic::negative(&excess), Logic::All(threshold.iter().map(Logic::positive).collect()));
        let above = (Logic::positive(&excess), Logic::Any(threshold.iter().map(Logic::negative).collect()));
        [below, above].iter().try_fold(true, |so_far, (a, b)| {
            Ok(so_far && domain.refutes(&a.and(&b.negated()))? && domain.refutes(&b.and(&a.negated()))?)
        })
    }
}

impl Check for R0<'_, '_> {
    fn trial(&self, sample: &Sample) -> Trial {
        most_favourable(sample, |candidate| self.at(candidate)).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let (values, trial) = (sample.point(), self.trial(sample));
        let side = |above: Option<bool>| above.map_or("", |above| if above { ", above 1" } else { ", below 1" });
        let actual =
            self.checker.dynamics.reproduction_number(values).map_or_else(|| "R₀".into(), |value| value.show());
        Mismatch::only(self.tape.evaluate(values)[0].show() + side(trial.sides[0]), actual + side(trial.sides[1]))
    }

    fn prove(&self, setting: &Setting, sample: &Sample) -> Outcome<Option<String>> {
        let printed = setting.lower(&self.printed[0])?;
        let actual = self.checker.dynamics.reproduction_number(sample.point());
        let alike = actual.is_some_and(|actual| actual.agrees(&self.tape.evaluate(sample.point())[0]));
        let equal = || setting.is_zero(&printed.sub(&setting.settle(&setting.derivation.r0(setting.point()?)?)?)?);
        Ok(match () {
            () if alike && printed.ring().budgeted(equal) == Ok(true) => {
                Some("it is exactly the spectral radius of FV⁻¹".into())
            }
            () if !Self::crosses_with_r0(setting, &printed)? => None,
            () if alike => Some("it crosses 1 at the same parameters as the spectral radius of FV⁻¹".into()),
            () => Some("it differs from the spectral radius of FV⁻¹, but crosses 1 at the same parameters".into()),
        })
    }

    fn derived(&self, setting: &Setting, _: &[usize]) -> Outcome<Vec<Expr>> {
        let writer = self.printed.iter().fold(setting.writer(), |writer, printed| writer.without(printed));
        let numbers = setting
            .derivation
            .reproduction_numbers(setting.point()?)?
            .iter()
            .map(|number| Ok(writer.formula(&setting.settle(number)?)));
        let numbers = numbers.collect::<Outcome<Vec<_>>>()?;
        Ok(if numbers.len() == 1 { numbers } else { vec![Expr::call(Func::Max, numbers)] })
    }

    fn screens(&self, sample: &Sample) -> Vec<Screen> {
        let actual = self.checker.dynamics.reproduction_number(sample.point());
        actual.map(|actual| Screen::equal(sample.point(), vec![actual])).into_iter().collect()
    }

    fn is_suspect(&self, sample: &Sample) -> bool {
        let (printed, actual) =
            (self.tape.evaluate(sample.point()).remove(0), self.checker.dynamics.reproduction_number(sample.point()));
        actual.is_some_and(|actual| !printed.agrees(&actual) && !printed.agrees(&actual.powi(2)))
    }

    fn on_threshold(&self) -> Option<i64> {
        Some(1)
    }
}

/// The normalised index `(∂Q/∂p)·p/Q`.
pub struct Sensitivity {
    quantity: Expr,
    parameter: Var,
    /// `Q` and `∂Q/∂p`.
    tape: Tape,
}

impl Sensitivity {
    pub fn new(checker: &Checker, claim: &Claim) -> Outcome<Self> {
        let (quantity, parameter) =
            claim.subject.clone().zip(claim.parameter).ok_or_else(|| Obstacle::because("no quantity is named"))?;
        let mut recorder = Recorder::new(checker.model);
        let node = recorder.formula(&quantity);
        let slope = recorder.partials(&[node], parameter)[0];
        Ok(Self { quantity, parameter, tape: recorder.finish(vec![node, slope]) })
    }
}

impl Reference for Sensitivity {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let both = self.tape.evaluate(&candidate.values);
        Some(vec![&both[1] * &candidate.values[self.parameter] / &both[0]])
    }

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>> {
        let symbolic = &setting.derivation.symbolic;
        Ok(vec![setting.settle(&symbolic.elasticity(&symbolic.lower(&self.quantity)?, self.parameter)?)?])
    }

    /// The index of a product is the sum of its factors' indices, which is often shorter.
    fn formulas(&self, setting: &Setting) -> Outcome<Vec<Expr>> {
        let (symbolic, writer, mut terms) = (&setting.derivation.symbolic, setting.writer(), Vec::new());
        for (part, power) in symbolic.lower(&self.quantity)?.factored()?.parts() {
            let index = setting.settle(&symbolic.elasticity(&part, self.parameter)?.scaled(power))?;
            terms.extend(
                Some(index).filter(|index| !index.is_zero()).iter().flat_map(|index| writer.formula(index).terms()),
            );
        }
        let (whole, apart) = (writer.formula(&self.symbolic(setting)?[0]), Expr::chain(Head::Sum, terms));
        Ok(vec![if apart.size() < whole.size() { apart } else { whole }])
    }
}
