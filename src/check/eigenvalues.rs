//! A list of eigenvalues: each has to be a root, as often as it is listed.

use super::formulas::{compared, most_favourable};
use super::matrices::jacobian;
use super::scene::{Candidate, Sample};
use super::setting::Setting;
use super::{Check, Checker, Mismatch, Screen, Trial};
use crate::algebra::{Frac, Num, Obstacle, Outcome, Root};
use crate::derive::matrix;
use crate::numeric::{Tape, eigenvalues, linear};
use crate::paper::Claim;
use crate::syntax::{Expr, Func};

pub struct Eigenvalues<'a, 'm> {
    checker: &'a Checker<'m>,
    printed: Vec<Expr>,
    tape: Tape,
}

/// The eigenvalues at a sample, rightmost first.
pub fn spectrum(matrix: &linear::Matrix) -> Vec<Root> {
    let mut all = eigenvalues(matrix).unwrap_or_default();
    all.sort_by(|a, b| b.re.float().total_cmp(&a.re.float()).then(b.im.float().total_cmp(&a.im.float())));
    all
}

pub fn shown(root: &Root) -> String {
    match root.im.is_zero() {
        true => root.re.show(),
        false => format!(
            "≈{} {} {}i",
            if root.re.sign().is_some() { root.re.digits(6) } else { "0".into() },
            if root.im.is_negative() { '-' } else { '+' },
            root.im.abs().digits(6)
        ),
    }
}

/// Whether a value is no root. In floating point the terms of each sign are compared, which gives the test a scale.
fn misses(coefficients: &[Num], value: &Num) -> Option<bool> {
    let Num::Float(x) = value else { return linear::deflate(coefficients, value).1.differs(&Num::from(0)) };
    let terms = || coefficients.iter().zip(0..).map(|(coefficient, power)| coefficient.float() * x.powi(power));
    Num::Float(terms().filter(|term| *term > 0.0).sum())
        .differs(&Num::Float(-terms().filter(|term| *term <= 0.0 || term.is_nan()).sum::<f64>()))
}

impl<'a, 'm> Eigenvalues<'a, 'm> {
    pub fn new(checker: &'a Checker<'m>, claim: &Claim) -> Self {
        Self { checker, printed: claim.printed.clone(), tape: Tape::new(checker.model, &claim.printed) }
    }

    /// Each printed value with whether it is no root, and what is left of the polynomial.
    fn sifted(&self, candidate: &Candidate) -> (Vec<(Num, Option<bool>)>, Vec<Num>) {
        let mut rest = linear::charpoly(&self.checker.dynamics.jacobian(&candidate.values));
        let sift = |value: Num| {
            let missed = misses(&rest, &value);
            if missed == Some(false) {
                rest = linear::deflate(&rest, &value).0;
            }
            (value, missed)
        };
        (self.tape.evaluate(&candidate.values).into_iter().map(sift).collect(), rest)
    }

    /// A square root of a negative number is a complex eigenvalue, and no fault.
    fn best<'s>(&self, sample: &'s Sample) -> Option<(Trial, &'s Candidate)> {
        let real = |printed: &Expr| {
            !self.checker.model.any_within(printed, &|node| {
                matches!(node.head, crate::syntax::Head::Call(Func::Sqrt) | crate::syntax::Head::Power)
            })
        };
        most_favourable(sample, |candidate| {
            compared(
                self.sifted(candidate)
                    .0
                    .iter()
                    .zip(&self.printed)
                    .map(|((value, missed), printed)| (*missed, value.is_undefined() && real(printed))),
            )
        })
    }
}

impl Check for Eigenvalues<'_, '_> {
    fn trial(&self, sample: &Sample) -> Trial {
        self.best(sample).map_or(Trial::UNKNOWN, |(trial, _)| trial)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        let Some((trial, candidate)) = self.best(sample) else { return Vec::new() };
        let all: Vec<String> = spectrum(&self.checker.dynamics.jacobian(&candidate.values)).iter().map(shown).collect();
        let wrong = |value: &Num, missed: Option<bool>| {
            if trial.faults > 0 { missed == Some(true) } else { value.is_undefined() }
        };
        let sifted =
            self.sifted(candidate).0.into_iter().enumerate().filter(|(_, (value, missed))| wrong(value, *missed));
        sifted
            .map(|(slot, (value, _))| Mismatch {
                slot,
                printed: value.show(),
                actual: format!("the eigenvalues are {}", all.join(", ")),
            })
            .collect()
    }

    fn prove(&self, setting: &Setting, _: &Sample) -> Outcome<Option<String>> {
        let var = setting.derivation.symbolic.eigenvalue();
        let mut blocks =
            matrix::diagonal_blocks(&jacobian(setting, &Vec::from_iter(0..self.checker.model.states.len()))?);
        blocks.sort_by_key(|block| std::cmp::Reverse(block.len()));
        let mut polynomials: Vec<Vec<Frac>> = Vec::new();
        for printed in &self.printed {
            let (value, mut index) = (setting.lower(printed)?, 0);
            loop {
                if index == polynomials.len() {
                    let Some(block) = blocks.pop() else { return Ok(None) };
                    polynomials
                        .push(matrix::charpoly(&block, var)?.coefficients(var)?.ok_or(Obstacle::DivisionByZero)?);
                }
                let mut quotient: Vec<Frac> = Vec::new();
                for coefficient in polynomials[index].iter().rev() {
                    quotient.insert(
                        0,
                        quotient
                            .first()
                            .map_or_else(|| Ok(coefficient.clone()), |carry| carry.mul(&value)?.add(coefficient))?,
                    );
                }
                if setting.is_zero(&quotient.remove(0))? {
                    polynomials[index] = quotient;
                    break;
                }
                index += 1;
            }
        }
        Ok(Some("each divides out of the characteristic polynomial exactly".into()))
    }

    fn derived(&self, setting: &Setting, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        let (var, writer) = (setting.derivation.symbolic.eigenvalue(), setting.writer());
        let polynomial =
            matrix::charpoly(&jacobian(setting, &Vec::from_iter(0..self.checker.model.states.len()))?, var)?;
        let (mut rational, mut radical) = (Vec::new(), Vec::new());
        for (monic, count) in matrix::monic_factors(&polynomial, var)?
            .iter()
            .flat_map(|(monic, count)| (0..*count).map(move |count| (monic, count)))
        {
            match &monic[..] {
                [constant, _] => rational.push(constant.neg()),
                [constant, linear, _] if count == 0 => {
                    let centre = writer.formula(&linear.neg());
                    let root = Expr::call(Func::Sqrt, [writer.formula(&linear.pow(2)?.sub(&constant.scaled(4))?)]);
                    radical.extend([centre.plus(&root), centre.minus(&root)].map(|top| top.over(&Expr::number(2))));
                }
                _ => {}
            }
        }
        for (_, right) in self.printed.iter().enumerate().filter(|(slot, _)| !wrong.contains(slot)) {
            let value = setting.lower(right)?;
            rational.iter().position(|known| known.equals(&value) == Ok(true)).map(|index| rational.remove(index));
        }
        let mut unused: Vec<Expr> = rational.iter().map(|value| writer.formula(value)).chain(radical).collect();
        if self.printed.is_empty() {
            return Ok(unused);
        }
        let nearest = |(slot, printed): (usize, &Expr)| {
            let distance = |index: &usize| unused[*index].names().symmetric_difference(&printed.names()).count();
            if wrong.contains(&slot) {
                (0..unused.len()).min_by_key(distance).map(|index| unused.remove(index))
            } else {
                Some(printed.clone())
            }
        };
        self.printed
            .iter()
            .enumerate()
            .map(nearest)
            .collect::<Option<_>>()
            .ok_or_else(|| Obstacle::because("the other eigenvalues have no closed form"))
    }

    fn screens(&self, sample: &Sample) -> Vec<Screen> {
        let screen = |candidate: &Candidate| {
            let (sifted, rest) = self.sifted(candidate);
            let right: Vec<bool> = sifted.iter().map(|(_, missed)| *missed != Some(true)).collect();
            Screen::new(vec![candidate.values.clone()], rest, move |rest, slot, values| {
                right[slot] || misses(rest, &values[0]) == Some(false)
            })
        };
        sample.candidates.iter().map(screen).collect()
    }
}
