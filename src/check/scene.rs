//! From values for the free variables to values for all: dependent variables, the claim's point, marked states.

use super::Checker;
use super::setting::{Frame, Mark, Setting, split_equalities};
use crate::algebra::{Num, Outcome, Range, Var, roots, rounded};
use crate::derive::{Derivation, Evaluator, Point, Symbolic};
use crate::numeric::{Condition, Truth, float_roots};
use crate::paper::{At, Claim, Kind};
use std::cell::Cell;
use std::rc::Rc;

/// One equilibrium, or the one sample point of a claim that names none.
#[derive(Clone)]
pub struct Candidate {
    pub values: Vec<Num>,
    /// The point's own coordinates, which differ from the states' values where those roam.
    pub coordinates: Vec<Num>,
    pub feasible: Truth,
}

#[derive(Clone)]
pub struct Sample {
    /// Before any point is put in.
    pub values: Vec<Num>,
    pub candidates: Vec<Candidate>,
    /// Whether the candidates are certainly all there are.
    pub complete: bool,
    pub exact: bool,
}

impl Sample {
    /// The first feasible candidate's values, or the nearest thing to them.
    pub fn point(&self) -> &[Num] {
        let feasible = self.candidates.iter().find(|candidate| candidate.feasible.holds == Some(true));
        feasible.or(self.candidates.first()).map_or(&self.values, |candidate| &candidate.values)
    }
}

pub struct Scene<'a, 'm> {
    pub checker: &'a Checker<'m>,
    pub frame: Frame,
    pub setting: Option<Setting<'a, 'm>>,
    /// The claim's point, and then any others that count as it.
    pub points: Vec<Rc<Point>>,
    pub free: Vec<(Var, Range)>,
    pub limits: Vec<Condition>,
    /// Samples at which the point is infeasible lie outside the domain.
    needs_feasible: bool,
    /// A closed form failed the equations, which is a fault of this program.
    pub faulty: Cell<bool>,
}

/// The real zeros of a function of `var` that is no polynomial, by a scan for changes of sign. Some may be missed.
fn scanned_roots(function: &impl Fn(&Num) -> Num, exact: bool) -> Vec<Num> {
    let grid: Vec<(f64, f64)> = (-45..=45)
        .map(|step| 1.6_f64.powi(step))
        .map(|x| (x, function(&Num::Float(x)).float()))
        .filter(|(_, y)| y.is_finite())
        .collect();
    let narrowed = |pair: &[(f64, f64)]| {
        let end = |x: f64| if exact { rounded(x, 6).map(Num::Exact) } else { Some(Num::Float(x)) };
        let (mut low, mut high) = (end(pair[0].0)?, end(pair[1].0)?);
        let rising = function(&low).sign()?.is_lt();
        function(&high).sign().filter(|sign| sign.is_lt() != rising)?;
        for _ in 0..if exact { 120 } else { 50 } {
            let middle = (&low + &high) / Num::from(2);
            let Some(sign) = function(&middle).sign() else { break };
            *(if sign.is_lt() == rising { &mut low } else { &mut high }) = middle;
        }
        Some(if exact { low.hull(&high) } else { low })
    };
    grid.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0)).filter_map(narrowed).collect()
}

/// The real values of a point's root, and whether they are certainly all.
fn root_values(symbolic: &Symbolic, point: &Point, values: &[Num], exact: bool) -> Option<(Vec<Num>, bool)> {
    let Some((var, equation)) = &point.root else { return Some((vec![Num::Undefined], true)) };
    let Some(coefficients) = &point.polynomial else {
        let function = |x: &Num| {
            let mut values = values.to_vec();
            values[*var] = x.clone();
            Evaluator::new(symbolic, &values).value(equation)
        };
        return Some((scanned_roots(&function, exact), false));
    };
    let mut evaluator = Evaluator::new(symbolic, values);
    let coefficients: Vec<Num> = coefficients.iter().map(|coefficient| evaluator.value(coefficient)).collect();
    let mut real: Vec<Num> = if exact { roots(&coefficients) } else { float_roots(&coefficients) }?
        .into_iter()
        .filter_map(|root| root.im.is_zero().then_some(root.re))
        .collect();
    real.sort_by(|a, b| b.float().total_cmp(&a.float()));
    Some((real, true))
}

/// The real equilibria that a point stands for at these values, and whether they are certainly all.
pub fn candidates(
    derivation: &Derivation,
    point: &Point,
    values: &[Num],
    exact: bool,
) -> Option<(Vec<Candidate>, bool)> {
    let (symbolic, states) = (&derivation.symbolic, derivation.model.states.clone());
    let mut evaluator = Evaluator::new(symbolic, values);
    if !point.generic.iter().all(|factor| evaluator.value(factor).sign().is_some_and(|sign| sign.is_ne())) {
        return None;
    }
    let (roots, complete) = root_values(symbolic, point, values, exact)?;
    let candidate = |root: Num| {
        let mut values = values.to_vec();
        point.root.iter().for_each(|(var, _)| values[*var] = root.clone());
        let mut evaluator = Evaluator::new(symbolic, &values);
        let coordinates: Vec<Num> = point.coordinates.iter().map(|coordinate| evaluator.value(coordinate)).collect();
        let inside = |(state, value): (usize, &Num)| match value.is_zero() && !point.strict.contains(&state) {
            true => Truth::certain(true),
            false => Truth::positive(value),
        };
        values[states.clone()].clone_from_slice(&coordinates);
        let feasible = Truth::all(coordinates.iter().enumerate().map(inside));
        (!coordinates.iter().any(Num::is_undefined)).then_some(Candidate { values, coordinates, feasible })
    };
    Some((roots.into_iter().map(candidate).collect::<Option<_>>()?, complete))
}

impl<'a, 'm> Scene<'a, 'm> {
    /// One scene for each candidate for the claim's point.
    pub fn all(checker: &'a Checker<'m>, claim: &Claim) -> Outcome<Vec<Self>> {
        let frame = Frame::new(checker.model, claim);
        if !frame.needs_derivation(checker.model) {
            return Ok(vec![Self::new(checker, claim, frame, None, Vec::new())]);
        }
        checker.derive(|derivation| {
            let mut groups = match &frame.at {
                None => vec![Vec::new()],
                Some(at) => derivation.points(at)?.into_iter().map(|point| vec![point]).collect(),
            };
            // With several strains, "the endemic state" may be any one of them, and "an endemic state" all together.
            if frame.at == Some(At::Endemic) && checker.model.point("endemic").is_none() {
                let all = derivation.diseased()?;
                match claim.kind {
                    Kind::Existence if all.len() > 1 && !claim.printed.is_empty() => groups.push(all),
                    Kind::Equilibrium | Kind::Existence => {
                        groups = all.into_iter().rev().map(|point| vec![point]).collect()
                    }
                    _ => {}
                }
            }
            let scene = |points: Vec<Rc<Point>>| {
                let setting = Setting::new(derivation, &frame, points.first().cloned())?;
                Ok(Self::new(checker, claim, frame.clone(), Some(setting), points))
            };
            groups.into_iter().map(scene).collect()
        })
    }

    fn new(
        checker: &'a Checker<'m>,
        claim: &Claim,
        frame: Frame,
        setting: Option<Setting<'a, 'm>>,
        points: Vec<Rc<Point>>,
    ) -> Self {
        let model = checker.model;
        let roams = |var: &Var| frame.roaming || points.iter().any(|point| point.free.contains(var));
        let parameters = model.parameters.clone().map(|var| (var, Range::Positive));
        let states = model.states.clone().filter(roams).map(|var| (var, Range::NonNegative));
        let mut free: Vec<(Var, Range)> = parameters.chain(states).chain(frame.extras.iter().copied()).collect();
        for (bound, _) in
            setting.iter().flat_map(|setting| setting.dependents.iter().chain(&setting.derivation.symbolic.bound))
        {
            free.retain(|(var, _)| var != bound);
        }
        let limits = split_equalities(&model.assume)
            .1
            .iter()
            .chain(&frame.given)
            .map(|limit| Condition::new(model, limit))
            .collect();
        let on_point =
            |formula: &_| model.uses_states(formula) || frame.marks.iter().any(|(.., mark)| *mark == Mark::Here);
        let needs_feasible = match claim.kind {
            Kind::Existence => false,
            Kind::Stability => claim.printed.iter().any(on_point),
            _ => true,
        };
        Self { checker, frame, setting, points, free, limits, needs_feasible, faulty: Cell::new(false) }
    }

    pub fn needs_feasible(&self) -> bool {
        self.needs_feasible
    }

    /// Whether the point is a whole family, of which the paper may mean any one.
    pub fn is_family(&self) -> bool {
        self.points.iter().any(|point| !point.free.is_empty())
    }

    fn with_dependents(&self, values: &mut [Num]) -> Truth {
        let Some(setting) = &self.setting else { return Truth::certain(true) };
        let (symbolic, model) = (&setting.derivation.symbolic, self.checker.model);
        Truth::all(setting.dependents.iter().rev().chain(&symbolic.bound).map(|(var, formula)| {
            values[*var] = Evaluator::new(symbolic, values).value(formula);
            let extra = self.frame.extras.iter().find(|(extra, _)| extra == var);
            match extra
                .map_or(if model.states.contains(var) { Range::NonNegative } else { Range::Positive }, |(_, range)| {
                    *range
                }) {
                Range::Real => Truth::of((!values[*var].is_undefined()).then_some(true)),
                Range::NonNegative if values[*var].is_zero() => Truth::certain(true),
                _ => Truth::positive(&values[*var]),
            }
        }))
    }

    fn located(&self, values: &[Num], exact: bool) -> Option<(Vec<Candidate>, bool)> {
        let (Some(setting), [_, ..]) = (&self.setting, &self.points[..]) else {
            return Some((
                vec![Candidate { values: values.to_vec(), coordinates: Vec::new(), feasible: Truth::certain(true) }],
                true,
            ));
        };
        let (mut all, mut complete) = (Vec::new(), true);
        for point in &self.points {
            let (found, whole) = candidates(setting.derivation, point, values, exact)?;
            for candidate in found.iter().filter(|_| exact && point.is_equilibrium) {
                let moving = self
                    .checker
                    .dynamics
                    .rates
                    .evaluate(&candidate.values)
                    .iter()
                    .map(|rate| rate.differs(&Num::from(0)))
                    .collect::<Option<Vec<_>>>()?;
                if moving.contains(&true) {
                    self.faulty.set(true);
                    return None;
                }
            }
            all.extend(found);
            complete &= whole;
        }
        Some((all, complete))
    }

    /// Outside the domain, gives how far: a margin that is not positive, or NaN.
    pub fn complete(&self, free: &[Num]) -> Result<Sample, f64> {
        let require = |truth: Truth| if truth.holds == Some(true) { Ok(()) } else { Err(truth.margin) };
        let (model, mut values) = (self.checker.model, free.to_vec());
        let exact = !values.iter().any(|value| matches!(value, Num::Float(_)));
        require(self.with_dependents(&mut values))?;
        if let Some(setting) =
            self.setting.as_ref().filter(|_| self.frame.marks.iter().any(|(.., mark)| *mark == Mark::DiseaseFree))
        {
            let point = setting.derivation.disease_free().map_err(|_| f64::NAN)?;
            let healthy = candidates(setting.derivation, &point, &values, exact)
                .and_then(|(found, _)| found.into_iter().next())
                .ok_or(f64::NAN)?;
            self.frame.marks.iter().for_each(|(var, state, _)| values[*var] = healthy.coordinates[*state].clone());
        }
        let (mut candidates, complete) = self.located(&values, exact).ok_or(f64::NAN)?;
        for candidate in &mut candidates {
            if self.frame.roaming {
                candidate.values[model.states.clone()].clone_from_slice(&values[model.states.clone()]);
            }
            for &(var, state, mark) in &self.frame.marks {
                match mark {
                    Mark::Plain => candidate.values[var] = values[model.states.start + state].clone(),
                    Mark::Here => candidate.values[var] = candidate.coordinates[state].clone(),
                    Mark::DiseaseFree => {}
                }
            }
        }
        let within = |values: &[Num]| Truth::all(self.limits.iter().map(|limit| limit.at(values)));
        let admissible: Vec<Truth> = candidates.iter().map(|candidate| within(&candidate.values)).collect();
        let usable = |(candidate, within): (&Candidate, &Truth)| {
            if self.needs_feasible { within.and(candidate.feasible) } else { *within }
        };
        require(if candidates.is_empty() && !self.needs_feasible {
            within(&values)
        } else {
            Truth::any(candidates.iter().zip(&admissible).map(usable))
        })?;
        let mut admissible = admissible.into_iter();
        candidates.retain(|_| admissible.next().is_some_and(|within| within.holds != Some(false)));
        Ok(Sample { values, candidates, complete, exact })
    }
}
