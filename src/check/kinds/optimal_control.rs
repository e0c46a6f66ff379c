//! A control's formula: the zero of `∂H/∂u`, which a paper may clamp to the control set.

use super::contract::ClaimCheck;
use super::slopes::Slopes;
use crate::algebra::{Frac, Num, Obstacle, Outcome, Q, Var};
use crate::check::context::Context;
use crate::check::proving::Hypotheses;
use crate::check::sampling::{Agreement, RepairFilter, Sample, Trial};
use crate::check::verdict::Mismatch;
use crate::derive::Symbolic;
use crate::numeric::{Recorder, Tape};
use crate::paper::{Claim, Clamp, Control, Model};
use crate::syntax::{Expr, Func};

/// The zero of `∂H/∂u` by one step of Newton's method, which is exact where that is linear in `u`.
pub struct Stationary {
    control: Var,
    tape: Tape,
}

impl Stationary {
    pub fn new(model: &Model, hamiltonian: &Expr, control: Var) -> Self {
        let mut recorder = Recorder::new(model);
        let node = recorder.formula(hamiltonian);
        let first = recorder.partials(&[node], control);
        let second = recorder.partials(&first, control);
        Self { control, tape: recorder.finish([first, second].concat()) }
    }

    pub fn at(&self, values: &[Num]) -> Num {
        let slopes = self.tape.evaluate(values);
        &values[self.control] - &slopes[0] / &slopes[1]
    }
}

pub struct OptimalControl<'a> {
    model: &'a Model,
    control: Var,
    switching: Slopes,
    stationary: Stationary,
    clamp: Clamp,
    adjoints: Vec<Var>,
    printed: Tape,
    /// The bounds that the clamp should have, innermost first.
    bounds: Tape,
}

fn zero_of(symbolic: &Symbolic, switching: &Frac, control: Var) -> Outcome<Frac> {
    let (slope, rest) =
        symbolic.linear(switching, control)?.ok_or_else(|| match symbolic.uses(switching).contains(&control) {
            true => Obstacle::because("the derivative of the Hamiltonian is not linear in this control"),
            false => Obstacle::because("the Hamiltonian is linear in this control, so no stationary point gives it"),
        })?;
    rest.neg().div(&slope)
}

impl<'a> OptimalControl<'a> {
    pub fn new(context: &'a Context, claim: &Claim, problem: &Control, hamiltonian: Expr) -> Outcome<Self> {
        let (model, control) =
            (context.model, claim.parameter.ok_or_else(|| Obstacle::because("the claim names no control"))?);
        let used = context.derive(|derivation| {
            let symbolic = &derivation.symbolic;
            Ok(symbolic.uses(&zero_of(
                symbolic,
                &symbolic.derivative(&symbolic.lower(&hamiltonian)?, control)?,
                control,
            )?))
        })?;
        let clamp = claim
            .printed
            .first()
            .map_or_else(|| problem.stated_clamp(model, control), |printed| problem.clamp(model, control, printed));
        let printed = model.uses(&clamp.inner);
        let lacks_other = problem.controls.iter().any(|other| used.contains(other) && !printed.contains(other));
        let has_foreign = printed.iter().any(|var| problem.is_weight_of_control(model, *var) && !used.contains(var));
        if lacks_other && has_foreign {
            return Err(Obstacle::because(
                "the controls depend on each other, and this formula may solve for several at once",
            ));
        }
        Ok(Self {
            model,
            control,
            stationary: Stationary::new(model, &hamiltonian, control),
            switching: Slopes::new(model, vec![hamiltonian], vec![control]),
            adjoints: problem.adjoints.iter().filter_map(|adjoint| model.variable(&adjoint.name)).collect(),
            printed: Tape::new(model, &claim.printed),
            bounds: Tape::new(model, clamp.right.iter().map(|layer| &layer.bound)),
            clamp,
        })
    }

    fn actual(&self, values: &[Num]) -> Num {
        let layers = self.clamp.right.iter().zip(self.bounds.evaluate(values));
        layers.fold(self.stationary.at(values), |value, (layer, bound)| match layer.func {
            Func::Max => value.max(&bound),
            _ => -(-value).max(&-bound),
        })
    }

    fn zero(&self, hypotheses: &Hypotheses) -> Outcome<Frac> {
        zero_of(&hypotheses.derivation.symbolic, &self.switching.unsettled(hypotheses)?[0], self.control)
    }

    /// The values with the adjoints so scaled that the clamp does nothing, and so hides nothing.
    fn unclamped(&self, values: &[Num]) -> Vec<Num> {
        let scaled = |by: &Num| {
            let mut scaled = values.to_vec();
            self.adjoints.iter().for_each(|var| scaled[*var] = &values[*var] * by);
            scaled
        };
        let bounds = self.bounds.evaluate(values);
        let bound = |func| {
            self.clamp.right.iter().zip(&bounds).find(|(layer, _)| layer.func == func).map(|(_, bound)| bound.clone())
        };
        let lower = bound(Func::Max).unwrap_or(Num::from(0));
        let upper = bound(Func::Min).unwrap_or_else(|| &lower + Num::from(1));
        let (target, idle) =
            (&lower + (upper - &lower) * Num::Exact(Q::new(37, 97)), self.stationary.at(&scaled(&Num::from(0))));
        let factor = (target - &idle) / (self.stationary.at(values) - idle);
        if bounds.is_empty() || factor.is_undefined() { values.to_vec() } else { scaled(&factor) }
    }
}

impl ClaimCheck for OptimalControl<'_> {
    fn trial(&self, sample: &Sample) -> Trial {
        let (printed, actual) = (self.printed.evaluate(sample.point()), self.actual(sample.point()));
        if actual.is_undefined() {
            Trial::UNKNOWN
        } else {
            Trial::of_values(printed.iter().map(|own| Agreement::between(own, &actual)))
        }
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        self.printed
            .evaluate(sample.point())
            .iter()
            .map(|own| Mismatch::of(0, own, &self.actual(sample.point())))
            .collect()
    }

    fn prove(&self, hypotheses: &Hypotheses, sample: &Sample) -> Outcome<Option<String>> {
        let inside = self.unclamped(sample.point());
        let inner = Tape::new(self.model, [&self.clamp.inner]).evaluate(&inside).remove(0);
        let mut gaps = vec![hypotheses.lower(&self.clamp.inner)?.sub(&hypotheses.settle(&self.zero(hypotheses)?)?)?];
        for (printed, right) in self.clamp.printed.iter().zip(&self.clamp.right) {
            gaps.push(match printed.func == right.func {
                true => hypotheses.lower(&printed.bound.minus(&right.bound))?,
                false => gaps[0].like(1),
            });
        }
        let clamped = if self.clamp.printed.is_empty() { "" } else { ", clamped to the control set" };
        let proved = inner.agrees(&self.stationary.at(&inside)) && hypotheses.all_zero(&gaps)?;
        Ok(proved.then(|| format!("it is the zero of the Hamiltonian's derivative by the control{clamped}")))
    }

    fn derived(&self, hypotheses: &Hypotheses, _: &[usize]) -> Outcome<Vec<Expr>> {
        let zero = self.zero(hypotheses)?;
        let is_right = hypotheses.lower(&self.clamp.inner).is_ok_and(|inner| inner.equals(&zero) == Ok(true));
        Ok(vec![self.clamp.around(if is_right {
            self.clamp.inner.clone()
        } else {
            hypotheses.writer().formula(&zero)
        })])
    }

    fn filters(&self, sample: &Sample) -> Vec<RepairFilter> {
        let values = self.unclamped(sample.point());
        vec![RepairFilter::equal(&values, vec![self.actual(&values)])]
    }
}
