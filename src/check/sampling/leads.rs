//! Parameter values at which a model bifurcates backward, or oscillates. Such regions are too small for random samples
//! to meet, so a measure of each is climbed. These are only leads: the claim's own trial decides.

use super::locate::locate;
use super::random::{Random, Spread};
use super::sample::Values;
use super::space::SampleSpace;
use crate::algebra::{Num, Var};
use crate::derive::{Derivation, Point};
use crate::numeric::{Condition, linear, spectrum};
use crate::paper::{At, Claim, Kind, Sense};
use std::rc::Rc;

/// Values stay within this many powers of ten of 1, or the climb would only drive rates apart.
const DECADES: f64 = 3.0;
const STARTS: usize = 30;
const STEPS: usize = 300;
/// How far below the threshold a lead is put, in turn.
const SHORTFALLS: [f64; 6] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 0.0];

/// The best of some random values, improved by changing a few at a time, until the measure is positive.
fn climb(space: &SampleSpace, measure: &dyn Fn(&[Num]) -> Option<f64>, budget: usize) -> Option<Values> {
    let mut random = Random::new();
    for _ in 0..budget.div_ceil(STARTS + STEPS) {
        let starts = (0..STARTS).map(|_| space.random_values(Spread::Wide(0.6 * DECADES), &mut random));
        let measured = starts.filter_map(|values| Some((measure(&values)?, values)));
        let (mut height, mut best) = measured.max_by(|a, b| a.0.total_cmp(&b.0))?;
        for stride in [0.3, 1.0, 2.5].into_iter().cycle().take(STEPS.min(budget)) {
            if height > 1e-6 {
                return Some(best);
            }
            let mut next = best.clone();
            for _ in 0..=random.below(3) {
                let (var, _) = *space.free.get(random.below(space.free.len()))?;
                let exponent = next[var].float().abs().log10() + stride * random.signed();
                next[var] = Num::Float(10_f64.powf(exponent.clamp(-DECADES, DECADES)));
            }
            if let Some(higher) = measure(&next).filter(|higher| *higher >= height) {
                (height, best) = (higher, next);
            }
        }
    }
    None
}

/// The largest `Re λ/|λ|` of a complex eigenvalue at the claim's point.
fn undamping(space: &SampleSpace, printed: Option<&Condition>, free: &[Num]) -> Option<f64> {
    let sample = space.complete(free).ok()?;
    let point = sample.candidates.iter().find(|candidate| candidate.feasible.holds == Some(true))?;
    printed.is_none_or(|printed| printed.at(&point.values).holds == Some(true)).then_some(())?;
    let roots = spectrum(&space.context.dynamics.jacobian(&point.values));
    let complex = roots.iter().map(|root| (root.re.float(), root.im.float())).filter(|(_, im)| im.abs() > 1e-9);
    complex.map(|(re, im)| re / re.hypot(im)).reduce(f64::max)
}

/// The disease-free state at the threshold.
struct Threshold<'s, 'a, 'm> {
    space: &'s SampleSpace<'a, 'm>,
    derivation: &'a Derivation<'m>,
    point: Rc<Point>,
}

impl Threshold<'_, '_, '_> {
    fn at_point(&self, values: &[Num]) -> Option<Values> {
        Some(locate(self.derivation, &self.point, values)?.candidates.pop()?.values)
    }

    /// Rounding leaves specks of either sign in `V`, so the hypotheses of the next-generation theorem are not tested.
    fn log_r0(&self, values: &[Num]) -> Option<f64> {
        let (dynamics, values) = (&self.space.context.dynamics, self.at_point(values)?);
        let (f, v) = dynamics.next_generation(&dynamics.jacobian(&values), &values);
        let entered = Vec::from_iter((0..f.len()).filter(|row| !f[*row].iter().all(Num::is_zero)));
        let all = Vec::from_iter(0..f.len());
        let lifetimes = linear::solve(&v, &linear::submatrix(&linear::identity(f.len()), &all, &entered))?;
        let roots = spectrum(&linear::product(&linear::submatrix(&f, &entered, &all), &lifetimes));
        Some(roots.first()?.re.float().ln()).filter(|log| log.is_finite())
    }

    /// The parameter of the new infections that raises R0 most, and that no condition limits.
    fn lever(&self) -> Option<Var> {
        let (space, mut random) = (self.space, Random::new());
        let model = space.context.model;
        let values =
            (0..STARTS).find_map(|_| space.complete(&space.random_values(Spread::Wide(0.5), &mut random)).ok())?.values;
        let is_assumed = |var: &Var| model.assume.iter().any(|condition| model.uses(condition).contains(var));
        let infects = |var: &Var| model.new_infections.iter().any(|term| model.uses(term).contains(var));
        let raised = |var: Var| {
            let mut doubled = values.clone();
            doubled[var] = &values[var] * Num::from(2);
            Some((self.log_r0(&doubled)?, var))
        };
        let candidates = space
            .free
            .iter()
            .map(|(var, _)| *var)
            .filter(|var| model.parameters.contains(var) && infects(var) && !is_assumed(var));
        candidates.filter_map(raised).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, var)| var)
    }

    /// The values with the lever moved until R0 = 1, by the secant method on logarithms.
    fn reached(&self, free: &[Num], lever: Var) -> Option<Values> {
        let mut values = self.space.complete(free).ok()?.values;
        let (mut gap, mut slope) = (self.log_r0(&values)?, 1.0);
        for _ in 0..12 {
            if gap.abs() < 1e-9 {
                return Some(values);
            }
            let step = (-gap / slope).clamp(-20.0, 20.0);
            values[lever] = Num::Float(values[lever].float() * step.exp());
            let next = self.log_r0(&values)?;
            (gap, slope) = (next, (next - gap) / step);
        }
        None
    }

    /// The centre-manifold coefficient `a` is a sum with one part for each state. The logarithm of its positive parts
    /// over its negative ones.
    fn backwardness(&self, values: &[Num]) -> Option<f64> {
        let (model, dynamics) = (self.space.context.model, &self.space.context.dynamics);
        let (mut values, infected) = (self.at_point(values)?, &model.infected);
        let jacobian = dynamics.jacobian(&values);
        let live = Vec::from_iter((0..model.states.len()).filter(|state| !dynamics.counters().contains(state)));
        let entry = model.new_infections.iter().position(|term| !term.is_number("0"))?;
        let right = linear::null_vector(
            &linear::submatrix(&jacobian, &live, &live),
            live.iter().position(|state| *state == infected[entry])?,
        )?;
        let left = linear::null_vector(&linear::transpose(&linear::submatrix(&jacobian, infected, infected)), entry)?;
        let largest = |numbers: &[Num]| numbers.iter().map(|number| number.float().abs()).fold(0.0, f64::max);
        let step = Num::Float(1e-7 * largest(&values[model.states.clone()]) / largest(&right));
        for (state, part) in live.iter().zip(&right) {
            values[model.states.start + state] = &values[model.states.start + state] + &step * part;
        }
        let moved = dynamics.jacobian(&values);
        let (mut gains, mut losses) = (0.0, 0.0);
        for (&state, part) in live.iter().zip(&right) {
            let change = |(row, weight): (&usize, &Num)| weight * (&moved[*row][state] - &jacobian[*row][state]);
            let own = (infected.iter().zip(&left).map(change).sum::<Num>() * part).float();
            *(if own > 0.0 { &mut gains } else { &mut losses }) += own.abs();
        }
        // Parts far below the others are errors of rounding.
        (gains > 1e-7 * losses).then(|| (gains / losses).ln())
    }
}

fn below_threshold(space: &SampleSpace, budget: usize) -> Option<Vec<Values>> {
    let (derivation, point) = space.context.derive(|derivation| Ok((derivation, derivation.disease_free()?))).ok()?;
    let threshold = Threshold { space, derivation, point };
    let lever = threshold.lever()?;
    let best = climb(space, &|free| threshold.backwardness(&threshold.reached(free, lever)?), budget)?;
    let critical = threshold.reached(&best, lever)?[lever].float();
    let lead =
        |shortfall: f64| [&best[..lever], &[Num::Float(critical * (1.0 - shortfall))], &best[lever + 1..]].concat();
    Some(SHORTFALLS.map(lead).into())
}

/// Values worth trying against this claim, found in about so many evaluations of the model.
pub fn leads(space: &SampleSpace, claim: &Claim, budget: usize) -> Vec<Values> {
    let model = space.context.model;
    let found = match (claim.kind, &claim.at) {
        _ if model.infected.is_empty() && claim.kind != Kind::Stability => None,
        (Kind::Stability, Some(At::Endemic | At::Named(_))) if !claim.unstable && claim.sense != Sense::OnlyIf => {
            let printed = claim.printed.first().map(|printed| Condition::new(model, printed));
            climb(space, &|free| undamping(space, printed.as_ref(), free), budget).map(|values| vec![values])
        }
        (Kind::Stability, Some(At::DiseaseFree)) if claim.global => below_threshold(space, budget),
        (Kind::Existence, Some(At::Endemic)) | (Kind::Bifurcation, _) | (Kind::Limit, None) => {
            below_threshold(space, budget)
        }
        _ => None,
    };
    found.unwrap_or_default()
}
