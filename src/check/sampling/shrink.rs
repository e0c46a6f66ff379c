//! Turns a counterexample into one with numbers that a reader can check with a pencil.

use super::random::{SMALL, Spread, floats, simplest_near};
use super::search::{Found, Search};
use super::trial::Weight;
use crate::algebra::{Num, Q, Var, effort};

/// The arithmetic that shrinking may take.
const WORK: usize = 250_000;
const EXACT_WORK: u64 = 10_000_000;
const MOST_SNAPPED: usize = 24;
const THIN: f64 = 0.05;

/// How much a number burdens the reader.
fn burden(value: &Num) -> usize {
    let Some((top, bottom)) =
        value.exact().and_then(|exact| exact.numerator_ref().to_i64().zip(exact.denominator_ref().to_i64()))
    else {
        return 1_000;
    };
    let digits = || {
        (top.unsigned_abs().max(1).ilog10() + bottom.ilog10()) as usize + usize::from(bottom > 1) + usize::from(top < 0)
    };
    SMALL
        .iter()
        .position(|small| *small == (top, bottom))
        .unwrap_or_else(|| if top == 0 { 1 } else { 4 * (SMALL.len() + digits()) })
}

/// Whether the claim fails so narrowly that a reader would have to work to many digits.
fn is_thin(found: &Found) -> bool {
    found.trial.truth.margin.abs() < THIN
}

struct Shrinker<'r, 's, 'a, 'm> {
    search: &'r mut Search<'s, 'a, 'm>,
    best: Found,
    left: usize,
    effort_at_start: u64,
    /// Whether floating point sees this counterexample clearly, and so can do the looking.
    visible: bool,
}

impl Shrinker<'_, '_, '_, '_> {
    fn take(&mut self, free: &[Num]) -> bool {
        let as_good = |found: &Found| {
            found.trial.fails()
                && found.trial.weight <= self.best.trial.weight
                && found.trial.faults >= self.best.trial.faults
                && (!is_thin(found) || is_thin(&self.best))
        };
        if self.left == 0 || effort() - self.effort_at_start > EXACT_WORK {
            return false;
        }
        self.left -= 1;
        let found = self.search.evaluate(&if self.visible { floats(free) } else { free.to_vec() });
        found.ok().filter(as_good).map(|found| self.best = Found { free: free.to_vec(), ..found }).is_some()
    }

    fn is_plain(&self, vars: &[Var]) -> bool {
        !is_thin(&self.best) && vars.iter().all(|var| burden(&self.best.free[*var]) < SMALL.len())
    }

    fn set(&mut self, vars: &[Var], value: &Num) -> bool {
        let mut free = self.best.free.clone();
        vars.iter().for_each(|var| free[*var] = value.clone());
        self.take(&free)
    }

    /// Walks among the small numbers nearest to the counterexample, towards a lower margin, until the claim fails.
    fn snap(&mut self, vars: &[Var]) {
        let small = SMALL.map(|small| Num::Exact(Q::from(small)));
        let mut free = self.best.free.clone();
        for &var in vars.iter().filter(|var| self.best.free[**var].is_positive()) {
            let distance = |value: &&Num| ((value.float() / self.best.free[var].float()).ln().abs() * 1e6) as u64;
            free[var] = small.iter().min_by_key(distance).unwrap_or(&small[0]).clone();
        }
        let mut lowest = f64::INFINITY;
        for step in 0..self.left * 3 {
            let mut next = free.clone();
            for _ in 0..step.min(1 + step % 2) {
                next[vars[self.search.random.below(vars.len())]] = small[self.search.random.below(small.len())].clone();
            }
            let Ok(Found { trial, .. }) = self.search.evaluate(&floats(&next)) else { continue };
            if trial.fails() && self.take(&next) && !is_thin(&self.best) {
                return;
            } else if trial.truth.margin <= lowest + 0.2 * lowest.abs() {
                (free, lowest) = (next, trial.truth.margin);
            }
        }
    }

    /// Walks in floating point towards a wider failure and numbers nearer to 1. The walk may leave the region where
    /// the claim fails, which can be too narrow to move in.
    fn widen(&mut self, vars: &[Var]) {
        let score = |found: &Found| {
            let spread: f64 = vars.iter().map(|var| found.free[*var].float().abs().max(1e-9).ln().powi(2)).sum();
            found.trial.truth.margin.max(-3.0 * THIN) + 3e-4 * spread
        };
        let (mut here, mut best) = (self.best.clone(), self.best.clone());
        let steps = self.left * 16;
        for step in 0..steps {
            let (mut next, heat) = (floats(&here.free), (1.0 - step as f64 / steps as f64).powi(2));
            for _ in 0..2 {
                let (var, stride) = (vars[self.search.random.below(vars.len())], self.search.random.signed().powi(3));
                next[var] = &next[var] * Num::Float(stride.exp());
            }
            let Ok(found) = self.search.evaluate(&next) else { continue };
            if score(&found) < score(&here) - THIN * heat * self.search.random.signed().abs().ln() {
                here = found;
                best = if here.trial.fails() && score(&here) < score(&best) { here.clone() } else { best };
            }
        }
        let exact =
            |value: &Num| if let Num::Float(value) = value { simplest_near(*value, 1e-4) } else { value.clone() };
        self.take(&best.free.iter().map(exact).collect::<Vec<_>>());
    }

    /// Sets as many variables to 1 as will go, halving a group that will not.
    fn level(&mut self, vars: &[Var]) {
        if !vars.is_empty() && !self.set(vars, &Num::from(1)) && vars.len() > 1 {
            let (first, second) = vars.split_at(vars.len() / 2);
            self.level(second);
            self.level(first);
        }
    }
}

/// `vars` are the variables that the reader will see.
pub fn shrink(search: &mut Search, found: Found, vars: &[Var]) -> Found {
    let as_good = |other: &Found| {
        other.trial.fails() && other.trial.faults >= found.trial.faults && other.trial.weight <= found.trial.weight
    };
    let visible =
        found.trial.weight == Weight::Firm && search.evaluate(&floats(&found.free)).is_ok_and(|float| as_good(&float));
    let quick = visible.then(|| shrunk(search, found.clone(), vars, true));
    quick
        .and_then(|quick| search.evaluate(&quick.free).ok())
        .filter(as_good)
        .unwrap_or_else(|| shrunk(search, found.clone(), vars, false))
}

fn shrunk(search: &mut Search, found: Found, vars: &[Var], visible: bool) -> Found {
    let left = (WORK / search.cost).clamp(30, 600);
    let mut shrinker = Shrinker { search, best: found, left, visible, effort_at_start: effort() };
    let weight = |free: &[Num]| vars.iter().map(|var| burden(&free[*var])).sum::<usize>();
    for spread in [Spread::Ones].into_iter().chain((0..(left / 12).min(24)).map(|round| Spread::Small(3 + round / 2))) {
        let free = shrinker.search.space.random_values(spread, &mut shrinker.search.random);
        if weight(&free) < weight(&shrinker.best.free) || is_thin(&shrinker.best) {
            shrinker.take(&free);
        }
        if shrinker.is_plain(vars) {
            break;
        }
    }
    let heavy = |free: &[Num], least: usize| {
        vars.iter().copied().filter(|var| burden(&free[*var]) >= least).collect::<Vec<_>>()
    };
    if !shrinker.is_plain(vars) && (1..=MOST_SNAPPED).contains(&vars.len()) {
        shrinker.snap(vars);
        if visible && shrinker.best.trial.truth.margin.abs() < THIN / 5.0 {
            shrinker.widen(vars);
            shrinker.snap(vars);
        }
    }
    shrinker.level(&heavy(&shrinker.best.free, 1));
    for var in [heavy(&shrinker.best.free, 4), heavy(&shrinker.best.free, SMALL.len())].concat() {
        let now = shrinker.best.free[var].clone();
        let near = [0.3, 0.05, 1e-2, 1e-3, 1e-5].map(|tolerance| simplest_near(now.float(), tolerance));
        let mut simpler = SMALL
            .into_iter()
            .map(|small| Num::Exact(Q::from(small)))
            .chain(near)
            .filter(|value| burden(value) < burden(&now));
        simpler.any(|value| shrinker.set(&[var], &value));
    }
    shrinker.best
}
