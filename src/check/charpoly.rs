//! The characteristic polynomial, one of its factors, or its coefficients.

use super::formulas::{Reference, most_favourable};
use super::matrices::{compact_jacobian, jacobian};
use super::scene::{Candidate, Sample};
use super::setting::Setting;
use super::{Check, Checker, Mismatch, Screen, Trial};
use crate::algebra::{Frac, Num, Obstacle, Outcome, Var};
use crate::derive::matrix;
use crate::numeric::{Tape, Truth, linear};
use crate::paper::Claim;
use crate::syntax::{Expr, names};

pub struct Charpoly<'a, 'm> {
    checker: &'a Checker<'m>,
    claim: Claim,
    variable: Option<Var>,
    tape: Tape,
}

/// The coefficients, without leading zeros, of the polynomial that has these values at 0, 1, 2, ….
fn interpolated(values: &[Num]) -> Vec<Num> {
    let mut differences = values.to_vec();
    for order in 1..values.len() {
        (order..values.len())
            .rev()
            .for_each(|i| differences[i] = (&differences[i] - &differences[i - 1]) / Num::from(order as i64));
    }
    let mut coefficients = vec![Num::from(0)];
    for (node, difference) in differences.iter().enumerate().rev() {
        coefficients = linear::convolve(&coefficients, &[Num::from(-(node as i64)), Num::from(1)]);
        coefficients[0] = &coefficients[0] + difference;
    }
    while coefficients.pop_if(|leading| leading.agrees(&Num::from(0))).is_some() {}
    coefficients
}

/// Whether the division leaves a remainder.
fn leaves_remainder(dividend: &[Num], divisor: &[Num]) -> Option<bool> {
    let (mut rest, (leading, lower)) = (dividend.to_vec(), divisor.split_last()?);
    while rest.len() > lower.len() {
        let ratio = rest.pop()? / leading;
        let start = rest.len() - lower.len();
        rest[start..].iter_mut().zip(lower).for_each(|(entry, part)| *entry = &*entry - &ratio * part);
    }
    Some(rest.iter().map(|entry| entry.differs(&Num::from(0))).collect::<Option<Vec<_>>>()?.contains(&true))
}

/// Whether two pairs of values are not in the same ratio.
fn disproportionate(printed: &[Num], actual: &[Num]) -> Option<bool> {
    (&printed[0] * &actual[1]).differs(&(&printed[1] * &actual[0]))
}

impl<'a, 'm> Charpoly<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &Claim) -> Self {
        let variable = claim
            .variable
            .as_ref()
            .and_then(|name| checker.model.variable(name))
            .filter(|var| *var >= checker.model.states.end);
        Self { checker, claim: claim.clone(), variable, tape: Tape::new(checker.model, &claim.printed) }
    }

    /// The sample at each value of the variable that the test needs.
    fn probes(&self, values: &[Num]) -> Vec<Vec<Num>> {
        let Some(var) = self.variable else { return Vec::new() };
        let places: Vec<Num> = match self.claim.factor {
            true => (0..=self.claim.states.len() as i64 + 1).map(Num::from).collect(),
            false => vec![values[var].clone(), &values[var] + Num::from(1)],
        };
        places.into_iter().map(|place| [&values[..var], &[place], &values[var + 1..]].concat()).collect()
    }

    /// For a factor, the true coefficients. Otherwise the true values at the probes, in pairs: of the whole
    /// polynomial, and without the zero root of each conserved total.
    fn actual(&self, probes: &[Vec<Num>]) -> Vec<Num> {
        let states = &self.claim.states;
        let jacobian = linear::submatrix(&self.checker.dynamics.jacobian(&probes[0]), states, states);
        if self.claim.factor {
            return linear::charpoly(&jacobian);
        }
        let places = || probes.iter().filter_map(|probe| probe.get(self.variable?));
        let shifted = |place: &Num| {
            let mut matrix: linear::Matrix =
                jacobian.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
            (0..states.len()).for_each(|index| matrix[index][index] = &matrix[index][index] + place);
            linear::determinant(matrix)
        };
        let whole: Vec<Num> = places().map(shifted).collect();
        let reduced =
            |totals: usize| whole.iter().zip(places()).map(move |(value, place)| value / place.powi(totals as i64));
        (0..=self.totals()).flat_map(reduced).collect()
    }

    fn totals(&self) -> usize {
        if self.claim.states.len() == self.checker.model.states.len() { self.checker.model.conserved.len() } else { 0 }
    }

    fn judged(factor: bool, printed: &[Num], actual: &[Num]) -> Trial {
        if actual.iter().any(Num::is_undefined) {
            return Trial::UNKNOWN;
        }
        let coefficients = if factor { interpolated(printed) } else { Vec::new() };
        if printed.iter().any(Num::is_undefined) || printed.iter().all(Num::is_zero) || factor && coefficients.len() < 2
        {
            return Trial::undefined();
        }
        Trial::new(match factor {
            true if matches!(printed[0], Num::Float(_)) => Truth::UNKNOWN,
            true => Truth::of(leaves_remainder(actual, &coefficients)).negated(),
            false => Truth::any(actual.chunks(2).map(|actual| Truth::of(disproportionate(printed, actual)).negated())),
        })
    }

    fn values(&self, candidate: &Candidate) -> (Vec<Num>, Vec<Num>) {
        let probes = self.probes(&candidate.values);
        (probes.iter().flat_map(|probe| self.tape.evaluate(probe)).collect(), self.actual(&probes))
    }

    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        most_favourable(sample, |candidate| {
            let (printed, actual) = self.values(candidate);
            Self::judged(self.claim.factor, &printed, &actual)
        })
    }
}

fn listed(values: &[Num]) -> String {
    values.iter().map(Num::show).collect::<Vec<_>>().join(", ")
}

impl Check for Charpoly<'_, '_> {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let (Some((_, candidate)), Some(var)) = (self.best(sample), self.variable) else { return Vec::new() };
        let ((printed, actual), name) = (self.values(candidate), names::unicode(&self.checker.model.variables[var]));
        if self.claim.factor {
            let falling = |coefficients: Vec<Num>| listed(&Vec::from_iter(coefficients.into_iter().rev()));
            return Mismatch::only(
                format!("has coefficients {}", falling(interpolated(&printed))),
                format!("coefficients {}, which it does not divide", falling(actual)),
            );
        }
        let places =
            format!("{name} = {} and {}", candidate.values[var].show(), (&candidate.values[var] + Num::from(1)).show());
        let [a, b, c, d] = [&printed[0], &printed[1], &actual[0], &actual[1]].map(Num::show);
        Mismatch::only(format!("{a} and {b} at {places}"), format!("{c} and {d}, which is not in the same ratio"))
    }

    fn prove(&self, setting: &Setting, _: &Sample) -> Outcome<Option<String>> {
        let (symbolic, Some(var)) = (&setting.derivation.symbolic, self.variable) else { return Ok(None) };
        let actual = matrix::charpoly(&jacobian(setting, &self.claim.states)?, var)?;
        let printed = setting.lower(&self.claim.printed[0])?;
        let quotient = actual.div(&printed)?;
        if self.claim.factor
            && !quotient.denominator().has(var)
            && printed.degree(var) > 0
            && symbolic.coefficients(&printed, var)?.is_some()
        {
            return Ok(Some("it divides the derived polynomial exactly".into()));
        }
        for totals in 0..=self.totals() {
            if setting
                .is_zero(&symbolic.derivative(&quotient.div(&symbolic.variable(var).pow(totals as i64)?)?, var)?)?
            {
                return Ok(Some("its ratio to the derived determinant is free of the variable".into()));
            }
        }
        Ok(None)
    }

    fn derived(&self, setting: &Setting, _: &[usize]) -> Outcome<Vec<Expr>> {
        let (var, mut writer) = (setting.derivation.symbolic.eigenvalue(), setting.writer());
        if let Some(name) = self.claim.variable.clone().filter(|name| !self.checker.model.declares(name)) {
            writer.eigenvalue = name;
        }
        let factors =
            matrix::monic_factors(&matrix::charpoly(&compact_jacobian(setting, &self.claim.states)?, var)?, var)?;
        Ok(vec![writer.factored_polynomial(&factors)])
    }

    fn screens(&self, sample: &Sample) -> Vec<Screen> {
        let factor = self.claim.factor;
        let screen = |candidate: &Candidate| {
            let probes = self.probes(&candidate.values);
            let actual = self.actual(&probes);
            Screen::new(probes, actual, move |actual, _, printed| {
                Self::judged(factor, printed, actual).truth.holds == Some(true)
            })
        };
        sample.candidates.iter().map(screen).collect()
    }
}

/// `a₁ … aₙ` in `λⁿ + a₁λⁿ⁻¹ + … + aₙ`: the whole polynomial, or the factor that the reading names.
pub struct Coefficients<'a, 'm> {
    checker: &'a Checker<'m>,
    factor: Option<(Expr, Tape)>,
}

impl<'a, 'm> Coefficients<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &Claim) -> Self {
        Self {
            checker,
            factor: claim.subject.as_ref().map(|list| (list.clone(), Tape::new(checker.model, list.children()))),
        }
    }
}

impl Reference for Coefficients<'_, '_> {
    fn numeric(&self, candidate: &Candidate) -> Option<Vec<Num>> {
        let whole = linear::charpoly(&self.checker.dynamics.jacobian(&candidate.values));
        let Some((_, tape)) = &self.factor else { return Some(whole.into_iter().rev().skip(1).collect()) };
        let falling = tape.evaluate(&candidate.values);
        let rising: Vec<Num> = falling.iter().rev().cloned().chain([Num::from(1)]).collect();
        (!leaves_remainder(&whole, &rising)?).then_some(falling)
    }

    fn symbolic(&self, setting: &Setting) -> Outcome<Vec<Frac>> {
        if let Some((list, _)) = &self.factor {
            return list.children().map(|coefficient| setting.lower(coefficient)).collect();
        }
        let (var, states) =
            (setting.derivation.symbolic.eigenvalue(), Vec::from_iter(0..self.checker.model.states.len()));
        let whole =
            matrix::charpoly(&jacobian(setting, &states)?, var)?.coefficients(var)?.ok_or(Obstacle::DivisionByZero)?;
        Ok(whole.into_iter().rev().skip(1).collect())
    }
}
