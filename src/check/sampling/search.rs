//! The refuter. It looks for a counterexample in floating point, and believes only what exact arithmetic confirms.

use super::leads::leads;
use super::random::{Random, SMALL, Spread, floats, simplest_near};
use super::sample::{Sample, Values};
use super::space::SampleSpace;
use super::trial::{Boundary, Seen, Trial, Weight};
use crate::algebra::{Num, Range, Var, effort};
use crate::paper::Claim;

/// Trials in a full search of a small model, and the arithmetic that those of a large one may take.
const TRIALS: usize = 6_000;
const WORK: usize = 12_000_000;
/// The same for exact arithmetic, whose cost is known only afterwards.
const EXACT_WORK: u64 = 30_000_000;
const CLIMB: usize = 250;
/// Counterexamples in floating point that may turn out to be rounding errors.
const FALSE_ALARMS: usize = 25;
/// Fewer are followed up where, all told, they would evaluate more terms of closed forms than this.
const ALARM_TERMS: usize = 30_000;

/// An exact sample at which the claim fails.
#[derive(Clone)]
pub struct Found {
    pub free: Values,
    pub sample: Sample,
    pub trial: Trial,
}

/// `Err` carries a firm counterexample out of the search.
type Flow<T = ()> = Result<T, Box<Found>>;

/// Two samples that differ in one variable and lie on opposite sides of a boundary.
struct Straddle {
    var: Var,
    /// The sample on the far side.
    sample: Values,
    /// The variable's value on the near side.
    near: Num,
    /// Whether the condition holds on the near side.
    side: bool,
}

struct Attempt {
    trial: Trial,
    /// It falls towards the domain, and then towards a counterexample.
    score: f64,
}

/// When a search that finds no counterexample stops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    /// The claim has held once.
    FirstPass,
    /// This side of the claim has held once.
    Holds(Boundary),
    BudgetSpent,
}

pub struct Search<'s, 'a, 'm> {
    pub(super) space: &'s SampleSpace<'a, 'm>,
    test: Box<dyn Fn(&Sample) -> Trial + 's>,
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
    pub seen: Seen,
    alarms_left: usize,
    /// What exact samples have cost so far.
    exact_work: u64,
}

fn rationals(values: &[Num], tolerance: f64) -> Values {
    values.iter().map(|value| simplest_near(value.float(), tolerance)).collect()
}

impl<'s, 'a, 'm> Search<'s, 'a, 'm> {
    pub fn new(
        space: &'s SampleSpace<'a, 'm>,
        test: impl Fn(&Sample) -> Trial + 's,
        used: &[Var],
        size: usize,
    ) -> Self {
        let model = space.context.model;
        let (mut movers, others): (Vec<Var>, Vec<Var>) =
            space.free.iter().map(|(var, _)| *var).partition(|var| used.contains(var));
        let printed = movers.len();
        movers.extend(others);
        let scanned = space.points.iter().any(|point| point.root.is_some() && point.polynomial.is_none());
        let terms: usize = space.points.iter().map(|point| point.size()).sum();
        let cost = (size + space.context.dynamics.rates.steps() + 2 * model.states.len().pow(2)).max(terms)
            * if scanned || space.is_located_numerically() { 100 } else { 1 };
        Self {
            space,
            test: Box::new(test),
            random: Random::new(),
            movers,
            printed,
            cost,
            trials: 0,
            passes: 0,
            passed: None,
            weak: None,
            seen: Seen::default(),
            exact_work: 0,
            alarms_left: (ALARM_TERMS / terms.max(1)).clamp(3, FALSE_ALARMS),
        }
    }

    pub(super) fn evaluate(&self, free: &[Num]) -> Result<Found, f64> {
        let sample = self.space.complete(free)?;
        Ok(Found { free: free.to_vec(), trial: (self.test)(&sample), sample })
    }

    fn attempt(&mut self, free: &[Num]) -> Flow<Attempt> {
        const OUTSIDE: f64 = 1e6;
        self.trials += 1;
        if self.exact_work > EXACT_WORK && !free.iter().any(|value| matches!(value, Num::Float(_))) {
            return Ok(Attempt { trial: Trial::UNKNOWN, score: OUTSIDE });
        }
        let before = effort();
        let evaluated = self.evaluate(free);
        self.exact_work += effort() - before;
        let found = match evaluated {
            Ok(found) => found,
            Err(margin) => return Ok(Attempt { trial: Trial::UNKNOWN, score: OUTSIDE - margin.max(-OUTSIDE) }),
        };
        let (trial, exact) = (found.trial, found.sample.exact);
        self.seen.note(trial.sides);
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
        let score =
            if trial.truth.margin.is_nan() || trial.fails() { OUTSIDE } else { trial.truth.margin.min(OUTSIDE / 2.0) };
        Ok(Attempt { trial, score })
    }

    /// Tries simple rationals near a sample in floating point.
    fn confirm(&mut self, free: &[Num]) -> Flow {
        self.alarms_left -= 1;
        for tolerance in [1e-2, 1e-5, 1e-9, 1e-15] {
            self.attempt(&rationals(free, tolerance))?;
        }
        Ok(())
    }

    fn straddle(&mut self, base: &[Num], boundary: Boundary) -> Flow<Option<Straddle>> {
        let Some(side) = self.attempt(base)?.trial.sides.of(boundary) else { return Ok(None) };
        let start = self.random.below(self.movers.len().min(4));
        for factors in [[2, 4, 16], [1 << 8, 1 << 16, 1 << 40]] {
            for var in self.movers.clone().into_iter().skip(start).take(6) {
                let (mut up, mut down) = (base.to_vec(), base.to_vec());
                for factor in factors.map(Num::from) {
                    for (near, far) in [(&mut up, &base[var] * &factor), (&mut down, &base[var] / &factor)] {
                        let near_value = std::mem::replace(&mut near[var], far);
                        if self.attempt(near)?.trial.sides.of(boundary) == Some(!side) {
                            return Ok(Some(Straddle { var, sample: near.clone(), near: near_value, side }));
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    /// Closes in on a boundary. If the other boundary lies elsewhere, a counterexample is met on the way.
    fn bisect(&mut self, base: &[Num], boundary: Boundary, steps: usize) -> Flow<Option<Values>> {
        let Some(Straddle { var, mut sample, mut near, side }) = self.straddle(base, boundary)? else {
            return Ok(None);
        };
        let mut far = sample[var].clone();
        for _ in 0..steps {
            let ratio = (near.float() / far.float()).log2().round() as i64;
            sample[var] = if ratio.abs() > 1 && ratio.abs() < 64 {
                &far * Num::from(2).powi(ratio / 2)
            } else {
                (&near + &far) / Num::from(2)
            };
            match self.attempt(&sample)?.trial.sides.of(boundary) {
                Some(here) => *(if here == side { &mut near } else { &mut far }) = sample[var].clone(),
                None => far = (&sample[var] * Num::from(6) + &far) / Num::from(7),
            }
        }
        Ok(Some(sample))
    }

    /// A (1+1) evolution strategy on the logarithms of the variables, each with a stride of its own.
    fn climb(&mut self, mut best: Values, steps: usize) -> Flow {
        let (mut score, mut strides) = (self.attempt(&best)?.score, vec![1.0_f64; best.len()]);
        for step in 0..steps {
            let among = if step % 3 == 1 { self.printed.max(1) } else { self.movers.len() };
            let lone = (step % 3 > 0).then(|| self.movers[self.random.below(among)]);
            let mut next = best.clone();
            for &(var, range) in self.space.free.iter().filter(|(var, _)| lone.is_none_or(|lone| lone == *var)) {
                let flip = if range == Range::Real && self.random.below(20) == 0 { -1.0 } else { 1.0 };
                next[var] = Num::Float(
                    (best[var].float() * flip * (strides[var] * self.random.signed()).exp()).clamp(-1e30, 1e30),
                );
            }
            let next_score = self.attempt(&next)?.score;
            lone.into_iter()
                .for_each(|var| strides[var] = (strides[var] * if next_score < score { 2.5 } else { 0.65 }).min(8.0));
            if next_score < score {
                (best, score) = (next, next_score);
            }
        }
        // A claim may fail at one point only, which a float never hits and its simplest neighbour does.
        [3e-2, 1e-3].into_iter().try_for_each(|tolerance| self.attempt(&rationals(&best, tolerance)).map(drop))
    }

    fn random_values(&mut self, spread: Spread) -> Values {
        self.space.random_values(spread, &mut self.random)
    }

    /// Exact values that floating point finds inside the domain. Later tries are spread wider.
    fn admissible(&mut self, spread: Spread) -> Option<Values> {
        (0..60).find_map(|round| {
            let mut values = self.random_values(spread);
            for _ in 0..round.min(self.movers.len()) {
                let var = self.movers[self.random.below(self.movers.len())];
                values[var] =
                    &values[var] * Num::from(2).powi(self.random.below(5 + round / 4) as i64 - 2 - round as i64 / 8);
            }
            self.space.complete(&floats(&values)).is_ok().then_some(values)
        })
    }

    /// A few exact samples, and for a condition a look at its boundary. This is also the cross-check of a proof.
    pub fn quick(&mut self) -> Flow {
        let (mut conditional, mut graded) = (false, false);
        for _ in 0..6 {
            let Some(sample) = self.admissible(Spread::Generic) else { break };
            let trial = self.attempt(&sample)?.trial;
            conditional |= trial.sides.printed.is_some();
            graded |= trial.truth.margin.abs() < f64::MAX;
            if self.passed.is_some() || self.weak.is_some() {
                break;
            }
        }
        for spread in [Spread::Ones, Spread::Generic].into_iter().filter(|_| conditional) {
            let base = floats(&self.random_values(spread));
            // In a large model a slip may move the boundary very little, and a failing proof costs the most.
            if self.bisect(&base, Boundary::Printed, if self.cost < 300 { 12 } else { 44 })?.is_some() {
                return Ok(());
            }
        }
        // An inequality that is false is often false on a small part only, and a failing proof is dear.
        for _ in 0..if graded { 80 } else { 0 } {
            let sample = self.random_values(Spread::Wide(1.5));
            self.attempt(&sample)?;
        }
        Ok(())
    }

    /// Small numbers, extreme ratios, boundaries and descents of the margin, in turn.
    pub fn deep(&mut self, until: Until) -> Flow {
        let is_reached = |search: &Self| match until {
            Until::FirstPass => search.passed.is_some(),
            Until::Holds(boundary) => search.seen.has(boundary),
            Until::BudgetSpent => false,
        };
        let budget = self.trials + (WORK / self.cost).clamp(200, TRIALS);
        let mut round = 0;
        while self.trials < budget && !is_reached(self) && !self.movers.is_empty() {
            let decades = [1.0, 2.0, 0.5, 4.0, 12.0][round % 5];
            for index in 0..30 {
                let spread = if index % 3 == 0 {
                    Spread::Small(3 + (round + index / 3) % SMALL.len())
                } else {
                    Spread::Wide(decades)
                };
                let sample = self.random_values(spread);
                self.attempt(&if round == 0 && self.cost < 1_000 { sample } else { floats(&sample) })?;
            }
            if matches!(until, Until::Holds(_)) && is_reached(self) {
                break;
            }
            for boundary in [Boundary::Printed, Boundary::Actual, Boundary::Printed] {
                let base = self.random_values(Spread::Wide(decades.min(2.0)));
                self.bisect(&base, boundary, 30)?;
            }
            let start = self.random_values(Spread::Wide(decades.min(2.0)));
            self.climb(start, CLIMB.min(budget.saturating_sub(self.trials)))?;
            round += 1;
        }
        if until == Until::BudgetSpent { self.exact_boundary() } else { Ok(()) }
    }

    /// Tries the values at which the model bifurcates backward or oscillates.
    pub fn follow_leads(&mut self, claim: &Claim) -> Flow {
        for lead in leads(self.space, claim, (WORK / self.cost).clamp(200, TRIALS) / 6) {
            self.alarms_left += 1;
            self.attempt(&lead)?;
        }
        Ok(())
    }

    /// Looks between boundaries that lie closer than floats can tell apart.
    pub fn exact_boundary(&mut self) -> Flow {
        for _ in 0..3 {
            let base = self.random_values(Spread::Generic);
            if self.bisect(&base, Boundary::Printed, 150)?.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// An exact sample in general position.
    pub fn generic(&mut self) -> Option<Sample> {
        (0..3).find_map(|_| self.space.complete(&self.admissible(Spread::Fine)?).ok())
    }

    /// Free values in floating point on the true boundary.
    pub fn on_threshold(&mut self) -> Option<Values> {
        self.alarms_left = 0;
        (0..6).find_map(|_| {
            let base = floats(&self.random_values(Spread::Fine));
            self.bisect(&base, Boundary::Actual, 44).ok()?
        })
    }
}
