//! The refuter. It looks for a counterexample in floating point, and believes only what exact arithmetic confirms.

use super::draw::{Random, SMALL, Style, floats};
use super::scene::{Sample, Scene};
use super::witness::simplest_near;
use super::{Check, Trial, Weight};
use crate::algebra::{Num, Range, Var};

/// Trials in a full search of a small model, and the arithmetic that those of a large one may take.
const TRIALS: usize = 6_000;
const WORK: usize = 12_000_000;
const CLIMB: usize = 250;
/// Counterexamples in floating point that may turn out to be rounding errors.
const FALSE_ALARMS: usize = 25;
/// Fewer are followed up where, all told, they would evaluate more terms of closed forms than this.
const ALARM_TERMS: usize = 30_000;

/// An exact sample at which the claim fails.
#[derive(Clone)]
pub struct Found {
    pub free: Vec<Num>,
    pub sample: Sample,
    pub trial: Trial,
}

/// `Err` carries a firm counterexample out of the search.
type Flow<T = ()> = Result<T, Box<Found>>;
/// The variable, the sample, that variable's value in the other sample, and the first sample's side.
type Straddle = (Var, Vec<Num>, Num, bool);

pub struct Search<'s, 'a, 'm> {
    pub(super) scene: &'s Scene<'a, 'm>,
    check: &'s dyn Check,
    pub(super) random: Random,
    /// The free variables; the first `printed` are those that the printed formulas use.
    movers: Vec<Var>,
    printed: usize,
    /// The arithmetic in one trial.
    pub(super) cost: usize,
    pub trials: usize,
    pub passes: usize,
    /// The first exact sample at which the claim held.
    pub passed: Option<Sample>,
    /// The best counterexample that is not firm.
    pub weak: Option<Found>,
    alarms_left: usize,
}

fn rationals(values: &[Num], tolerance: f64) -> Vec<Num> {
    values.iter().map(|value| simplest_near(value.float(), tolerance)).collect()
}

impl<'s, 'a, 'm> Search<'s, 'a, 'm> {
    pub fn new(scene: &'s Scene<'a, 'm>, check: &'s dyn Check, used: &[Var], size: usize) -> Self {
        let model = scene.checker.model;
        let (mut movers, others): (Vec<Var>, Vec<Var>) =
            scene.free.iter().map(|(var, _)| *var).partition(|var| used.contains(var));
        let printed = movers.len();
        movers.extend(others);
        let scanned = scene.points.iter().any(|point| point.root.is_some() && point.polynomial.is_none());
        let terms: usize = scene.points.iter().map(|point| point.size()).sum();
        let cost = (size + scene.checker.dynamics.rates.steps() + 2 * model.states.len().pow(2)).max(terms)
            * if scanned { 300 } else { 1 };
        Self {
            scene,
            check,
            random: Random::new(),
            movers,
            printed,
            cost,
            trials: 0,
            passes: 0,
            passed: None,
            weak: None,
            alarms_left: (ALARM_TERMS / terms.max(1)).clamp(3, FALSE_ALARMS),
        }
    }

    pub(super) fn evaluate(&self, free: &[Num]) -> Result<Found, f64> {
        let sample = self.scene.complete(free)?;
        Ok(Found { free: free.to_vec(), trial: self.check.trial(&sample), sample })
    }

    /// The trial at a sample, and a score that falls towards the domain and then towards a counterexample.
    fn attempt(&mut self, free: &[Num]) -> Flow<(Trial, f64)> {
        const OUTSIDE: f64 = 1e6;
        self.trials += 1;
        let found = match self.evaluate(free) {
            Ok(found) => found,
            Err(margin) => return Ok((Trial::UNKNOWN, OUTSIDE - margin.max(-OUTSIDE))),
        };
        let (trial, exact) = (found.trial, found.sample.exact);
        let wanted = self.weak.as_ref().is_none_or(|weak| trial.weight < weak.trial.weight);
        match trial.truth.holds {
            Some(false) if exact && trial.weight == Weight::Firm => return Err(Box::new(found)),
            Some(false) if exact && wanted => self.weak = Some(found),
            Some(false) if !exact && (wanted || trial.weight == Weight::Firm) && self.alarms_left > 0 => {
                self.confirm(free)?
            }
            Some(true) if exact && self.passed.is_none() => self.passed = Some(found.sample),
            Some(true) if !exact && self.passed.is_none() && self.alarms_left > 0 => self.confirm(free)?,
            _ => {}
        }
        self.passes += usize::from(trial.truth.holds == Some(true));
        Ok((
            trial,
            if trial.truth.margin.is_nan() || trial.fails() { OUTSIDE } else { trial.truth.margin.min(OUTSIDE / 2.0) },
        ))
    }

    /// Tries simple rationals near a sample in floating point.
    fn confirm(&mut self, free: &[Num]) -> Flow {
        self.alarms_left -= 1;
        for tolerance in [1e-2, 1e-5, 1e-9, 1e-15] {
            self.attempt(&rationals(free, tolerance))?;
        }
        Ok(())
    }

    /// Two samples that differ in one variable and lie on opposite sides of the printed (0) or true (1) boundary.
    fn straddle(&mut self, base: &[Num], which: usize) -> Flow<Option<Straddle>> {
        let Some(side) = self.attempt(base)?.0.sides[which] else { return Ok(None) };
        let start = self.random.below(self.movers.len().min(4));
        for factors in [[2, 4, 16], [1 << 8, 1 << 16, 1 << 40]] {
            for var in self.movers.clone().into_iter().skip(start).take(6) {
                let (mut up, mut down) = (base.to_vec(), base.to_vec());
                for factor in factors.map(Num::from) {
                    for (near, far) in [(&mut up, &base[var] * &factor), (&mut down, &base[var] / &factor)] {
                        let near_value = std::mem::replace(&mut near[var], far);
                        if self.attempt(near)?.0.sides[which] == Some(!side) {
                            return Ok(Some((var, near.clone(), near_value, side)));
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    /// Closes in on a boundary. If the other boundary lies elsewhere, a counterexample is met on the way.
    fn bisect(&mut self, base: &[Num], which: usize, steps: usize) -> Flow<Option<Vec<Num>>> {
        let Some((var, mut sample, mut near, side)) = self.straddle(base, which)? else { return Ok(None) };
        let mut far = sample[var].clone();
        for _ in 0..steps {
            let ratio = (near.float() / far.float()).log2().round() as i64;
            sample[var] = if ratio.abs() > 1 && ratio.abs() < 64 {
                &far * Num::from(2).powi(ratio / 2)
            } else {
                (&near + &far) / Num::from(2)
            };
            match self.attempt(&sample)?.0.sides[which] {
                Some(here) => *(if here == side { &mut near } else { &mut far }) = sample[var].clone(),
                None => far = (&sample[var] * Num::from(6) + &far) / Num::from(7),
            }
        }
        Ok(Some(sample))
    }

    /// A (1+1) evolution strategy on the logarithms of the variables, each with a stride of its own.
    fn climb(&mut self, mut best: Vec<Num>, steps: usize) -> Flow {
        let (mut score, mut strides) = (self.attempt(&best)?.1, vec![1.0_f64; best.len()]);
        for step in 0..steps {
            let among = if step % 3 == 1 { self.printed.max(1) } else { self.movers.len() };
            let lone = (step % 3 > 0).then(|| self.movers[self.random.below(among)]);
            let mut next = best.clone();
            for &(var, range) in self.scene.free.iter().filter(|(var, _)| lone.is_none_or(|lone| lone == *var)) {
                let flip = if range == Range::Real && self.random.below(20) == 0 { -1.0 } else { 1.0 };
                next[var] = Num::Float(
                    (best[var].float() * flip * (strides[var] * self.random.signed()).exp()).clamp(-1e30, 1e30),
                );
            }
            let next_score = self.attempt(&next)?.1;
            lone.into_iter()
                .for_each(|var| strides[var] = (strides[var] * if next_score < score { 2.5 } else { 0.65 }).min(8.0));
            if next_score < score {
                (best, score) = (next, next_score);
            }
        }
        // A claim may fail at one point only, which a float never hits and its simplest neighbour does.
        [3e-2, 1e-3].into_iter().try_for_each(|tolerance| self.attempt(&rationals(&best, tolerance)).map(drop))
    }

    fn draw(&mut self, style: Style) -> Vec<Num> {
        self.scene.draw(style, &mut self.random)
    }

    /// Exact values that floating point finds inside the domain. Later tries are spread wider.
    fn admissible(&mut self, style: Style) -> Option<Vec<Num>> {
        (0..60).find_map(|round| {
            let mut values = self.draw(style);
            for _ in 0..round.min(self.movers.len()) {
                let var = self.movers[self.random.below(self.movers.len())];
                values[var] =
                    &values[var] * Num::from(2).powi(self.random.below(5 + round / 4) as i64 - 2 - round as i64 / 8);
            }
            self.scene.complete(&floats(&values)).is_ok().then_some(values)
        })
    }

    /// A few exact samples, and for a condition a look at its boundary. This is also the cross-check of a proof.
    pub fn quick(&mut self) -> Flow {
        let (mut conditional, mut graded) = (false, false);
        for _ in 0..6 {
            let Some(sample) = self.admissible(Style::Generic) else { break };
            let trial = self.attempt(&sample)?.0;
            conditional |= trial.sides[0].is_some();
            graded |= trial.truth.margin.abs() < f64::MAX;
            if self.passed.is_some() || self.weak.is_some() {
                break;
            }
        }
        for style in [Style::Ones, Style::Generic].into_iter().filter(|_| conditional) {
            let base = floats(&self.draw(style));
            // In a large model a slip may move the boundary very little, and a failing proof costs the most.
            if self.bisect(&base, 0, if self.cost < 300 { 12 } else { 44 })?.is_some() {
                return Ok(());
            }
        }
        // An inequality that is false is often false on a small part only, and a failing proof is dear.
        for _ in 0..if graded { 80 } else { 0 } {
            let sample = self.draw(Style::Wide(1.5));
            self.attempt(&sample)?;
        }
        Ok(())
    }

    /// Small numbers, extreme ratios, boundaries and descents of the margin, in turn, until the budget is spent
    /// or, if `enough` is set, the claim has held once.
    pub fn deep(&mut self, enough: bool) -> Flow {
        let budget = self.trials + (WORK / self.cost).clamp(200, TRIALS);
        let mut round = 0;
        while self.trials < budget && !(enough && self.passed.is_some()) && !self.movers.is_empty() {
            let decades = [1.0, 2.0, 0.5, 4.0, 12.0][round % 5];
            for index in 0..30 {
                let style = if index % 3 == 0 {
                    Style::Small(3 + (round + index / 3) % SMALL.len())
                } else {
                    Style::Wide(decades)
                };
                let sample = self.draw(style);
                self.attempt(&if round == 0 && self.cost < 1_000 { sample } else { floats(&sample) })?;
            }
            for which in [0, 1, 0] {
                let base = self.draw(Style::Wide(decades.min(2.0)));
                self.bisect(&base, which, 30)?;
            }
            let start = self.draw(Style::Wide(decades.min(2.0)));
            self.climb(start, CLIMB.min(budget.saturating_sub(self.trials)))?;
            round += 1;
        }
        if enough { Ok(()) } else { self.exact_boundary() }
    }

    /// Looks between boundaries that lie closer than floats can tell apart.
    pub fn exact_boundary(&mut self) -> Flow {
        for _ in 0..3 {
            let base = self.draw(Style::Generic);
            if self.bisect(&base, 0, 150)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// An exact sample in general position.
    pub fn generic(&mut self) -> Option<Sample> {
        (0..3).find_map(|_| self.scene.complete(&self.admissible(Style::Fine)?).ok())
    }

    /// Free values in floating point on the true boundary.
    pub fn on_threshold(&mut self) -> Option<Vec<Num>> {
        self.alarms_left = 0;
        (0..6).find_map(|_| {
            let base = floats(&self.draw(Style::Fine));
            self.bisect(&base, 1, 44).ok()?
        })
    }
}
