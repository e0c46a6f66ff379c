//! Stability in a model with Caputo derivatives or delays. The linearisation `J₀ + Σ Jₖ` falls into diagonal blocks.
//!
//! | A block | Is stable | Is unstable |
//! |---|---|---|
//! | without memory, or with `J₀` Metzler and each `Jₖ ≥ 0` | if it is so without memory | likewise |
//! | of one order `α`, without delay | if every `|arg λ| > απ/2` (Matignon) | if some `|arg λ| < απ/2` |
//! | any | | if `det(−J) < 0`, which forces a real positive characteristic root |

use super::conditional::{Bounds, Conditional, Property, Standing};
use super::contract::ClaimCheck;
use super::formulas::Reference;
use super::memory::weighted;
use super::slopes::Slopes;
use super::stability::LocalStability;
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome, Q, Root, blocks};
use crate::check::proving::{Hypotheses, Sampled};
use crate::check::sampling::{Boundary, Candidate, Sample, SampleSpace, Seen, Trial};
use crate::check::verdict::Mismatch;
use crate::derive::matrix;
use crate::numeric::{Stability, Tape, Truth, linear, spectrum, stability};
use crate::paper::{Claim, Model, Sense};
use crate::syntax::Expr;

/// Nine digits of `π/2` from below, and the distance to a bound from above.
const QUARTER_TURN: (i64, i64) = (1_570_796_326, 1_000_000_000);

struct Remembering<'a, 'm> {
    local: LocalStability<'a, 'm>,
    /// `Jₖ`, for each delay.
    delayed: Vec<Slopes>,
    on_family: bool,
    unstable: bool,
    global: bool,
}

/// Conditions for stability.
struct Conditions {
    bounds: Bounds,
    /// The sufficient one is necessary too.
    is_exact: bool,
}

/// Where no theorem speaks, a search that finds nothing is no evidence.
struct Unsearched<'a, 'm> {
    check: Conditional<'a, Remembering<'a, 'm>>,
    reason: String,
    /// For derived conditions that are to be necessary too.
    exact: Option<Remembering<'a, 'm>>,
}

pub fn check<'a>(space: &SampleSpace<'a, '_>, claim: &Claim) -> Outcome<Box<dyn ClaimCheck + 'a>> {
    let model = space.context.model;
    let all = Vec::from_iter(0..model.states.len());
    if !model.conserved.is_empty() && (model.has_delays() || model.order_of(all.iter().copied()).is_none()) {
        return Err(Obstacle::because("with delays or several orders, the total is not known to stay constant"));
    }
    let by_delay = |own: &usize| {
        let functions = weighted(model, &all, false, &|delay| Expr::number(u8::from(delay == model.variables[*own])))?;
        Ok(Slopes::new(model, functions, model.states.clone().collect()))
    };
    let on_family = space.points.iter().any(|point| point.on_family);
    let property = || -> Outcome<Remembering> {
        let delayed = model.delays.iter().filter(|_| model.has_delays()).map(by_delay).collect::<Outcome<_>>()?;
        Ok(Remembering {
            local: LocalStability::new(space, claim)?,
            delayed,
            on_family,
            unstable: claim.unstable,
            global: claim.global,
        })
    };
    let reason = match (claim.global, model.has_delays()) {
        (true, _) => format!("the model {}, so global stability is not decided", model.memory().unwrap_or_default()),
        (_, true) => "the model has delays, and this was not shown to be independent of them".into(),
        _ => "the model has Caputo derivatives, and this does not follow from Matignon's condition for every order"
            .into(),
    };
    let exact = (claim.sense == Sense::Iff).then(property).transpose()?;
    Ok(Box::new(Unsearched { check: Conditional::new(space, claim, claim.sense, property()?), reason, exact }))
}

/// Whether `|arg λ| > απ/2`, for every root.
fn matignon(roots: &[Root], order: &Num) -> Stability {
    let side = |root: &Root, offset: i64| {
        let angle = order * Num::Exact(Q::new(QUARTER_TURN.0 + offset, QUARTER_TURN.1));
        Truth::positive(&(root.im.abs() * angle.cos() - &root.re * angle.sin()))
    };
    let stable = Truth::all(roots.iter().map(|root| side(root, 0).and(side(root, 1))));
    let beyond = |root: &Root| Truth::positive(&root.re).and(side(root, 0).negated()).and(side(root, 1).negated());
    let unstable = Truth::any(roots.iter().map(beyond));
    match (stable.holds, unstable.holds) {
        (Some(true), _) | (_, Some(true)) => Stability { stable, unstable },
        _ => Stability::UNKNOWN,
    }
}

impl Remembering<'_, '_> {
    fn model(&self) -> &Model {
        self.local.context.model
    }

    /// The diagonal blocks, without the neutral directions of counters and of a family of disease-free states.
    fn blocks(&self, is_zero: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let (model, counters) = (self.model(), self.local.context.dynamics.counters());
        let counts = |state: &usize| !counters.contains(state) && (!self.on_family || model.infected.contains(state));
        let mut all = blocks(model.states.len(), is_zero);
        all.retain(|block| block.iter().any(counts));
        all
    }

    fn of_block(&self, block: &[usize], total: &linear::Matrix, delayed: &[Vec<Num>], values: &[Num]) -> Stability {
        let (model, size, own) = (self.model(), total.len(), linear::submatrix(total, block, block));
        let places = || block.iter().flat_map(|i| block.iter().map(move |j| (*i, *j)));
        let lagged = |(i, j): (usize, usize)| delayed.iter().map(move |part| &part[i * size + j]);
        let at_least_zero = |entry: &Num| entry.sign().is_some_and(|sign| sign.is_ge());
        let cooperates = |(i, j): (usize, usize)| {
            lagged((i, j)).all(at_least_zero)
                && (i == j || at_least_zero(&(&total[i][j] - lagged((i, j)).cloned().sum::<Num>())))
        };
        let order = model.order_of(block.iter().copied()).filter(|_| places().flat_map(lagged).all(Num::is_zero));
        if places().all(cooperates) || order.as_ref().is_some_and(|order| order.is_number("1")) {
            return stability(&own);
        } else if let Some(order) = order {
            return self.fractional(&own, &order, values);
        }
        let negated = own.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        match Truth::positive(&-linear::determinant(negated)) {
            unstable if unstable.holds == Some(true) => Stability { stable: unstable.negated(), unstable },
            _ => Stability::UNKNOWN,
        }
    }

    fn fractional(&self, block: &linear::Matrix, order: &Expr, values: &[Num]) -> Stability {
        match (stability(block), spectrum(block)) {
            (ordinary, _) if ordinary.stable.holds == Some(true) => ordinary,
            (_, roots) if roots.len() == block.len() => {
                matignon(&roots, &Tape::new(self.model(), [order]).evaluate(values)[0])
            }
            _ => Stability::UNKNOWN,
        }
    }

    fn of_candidate(&self, candidate: &Candidate) -> Stability {
        let (model, dynamics, feasible) = (self.model(), &self.local.context.dynamics, candidate.feasible);
        if feasible.holds == Some(false) {
            return Stability { stable: feasible, unstable: feasible.negated() };
        }
        let (total, mut values) = (dynamics.jacobian(&candidate.values), candidate.values.clone());
        model.stars.iter().zip(&candidate.coordinates).for_each(|(star, value)| values[*star] = value.clone());
        let delayed: Vec<Vec<Num>> = self.delayed.iter().map(|part| part.at(&values)).collect();
        let is_zero = |i: usize, j: usize| {
            total[i][j].is_zero() && delayed.iter().all(|part| part[i * total.len() + j].is_zero())
        };
        let each: Vec<Stability> = match model
            .order_of(0..total.len())
            .filter(|_| delayed.is_empty() && !model.conserved.is_empty() && !self.on_family)
        {
            Some(order) => vec![self.fractional(&dynamics.restricted(&total, &values).0, &order, &values)],
            None => self.blocks(is_zero).iter().map(|block| self.of_block(block, &total, &delayed, &values)).collect(),
        };
        Stability {
            stable: feasible.and(Truth::all(each.iter().map(|found| found.stable))),
            unstable: feasible.negated().or(Truth::any(each.iter().map(|found| found.unstable))),
        }
    }

    fn among(&self, sample: &Sample, candidates: &[Candidate]) -> Stability {
        let each: Vec<Stability> = candidates.iter().map(|candidate| self.of_candidate(candidate)).collect();
        let unseen = if sample.complete { Truth::certain(false) } else { Truth::UNKNOWN };
        Stability {
            stable: Truth::any(each.iter().map(|found| found.stable)).or(unseen),
            unstable: Truth::all(each.iter().map(|found| found.unstable)).and(unseen.negated()),
        }
    }

    /// The same table on the exact route.
    fn stable(&self, hypotheses: &Hypotheses) -> Outcome<Conditions> {
        let (model, domain) = (self.model(), hypotheses.feasible_domain()?);
        let (total, size) = (hypotheses.jacobian(&Vec::from_iter(0..model.states.len()))?, model.states.len());
        let delayed = self.delayed.iter().map(|part| part.symbolic(hypotheses)).collect::<Outcome<Vec<Vec<Frac>>>>()?;
        let lagged = |(i, j): (usize, usize)| delayed.iter().map(move |part| &part[i * size + j]);
        let at_least_zero = |entry: &Frac| entry.is_zero() || domain.weak_sign(entry) == Some(1);
        let cooperates = |(i, j): (usize, usize)| {
            let present = || total[i][j].sub(&Frac::sum(total[i][j].ring(), lagged((i, j)))?);
            lagged((i, j)).all(at_least_zero) && (i == j || present().is_ok_and(|present| at_least_zero(&present)))
        };
        let (mut is_exact, mut carries_over, mut necessary) = (true, true, vec![hypotheses.point_facts()?]);
        for block in self.blocks(|i, j| total[i][j].is_zero() && lagged((i, j)).all(Frac::is_zero)) {
            let places = || block.iter().flat_map(|i| block.iter().map(move |j| (*i, *j)));
            let order = model.order_of(block.iter().copied()).filter(|_| places().flat_map(lagged).all(Frac::is_zero));
            let is_ordinary = order.as_ref().is_some_and(|order| order.is_number("1")) || places().all(cooperates);
            (is_exact, carries_over) = (is_exact && is_ordinary, carries_over && (is_ordinary || order.is_some()));
            let negated = matrix::map(&matrix::submatrix(&total, &block, &block), |entry| Ok(entry.neg()))?;
            necessary.push(Logic::non_negative(&matrix::determinant(&negated)?));
        }
        if !carries_over {
            let method = "a real positive characteristic root, whatever the memory".into();
            let bounds = Bounds { sufficient: Logic::truth(false), necessary: Logic::All(necessary), method };
            return Ok(Conditions { bounds, is_exact: false });
        }
        let criteria = self.local.criteria(hypotheses)?;
        let why = if is_exact {
            "each block with memory is cooperative, so the memory does not matter"
        } else {
            "so Matignon's condition holds for every order"
        };
        let necessary = if is_exact { criteria.not_unstable } else { Logic::All(necessary) };
        let method = format!("{}; {why}", criteria.stable.method);
        let bounds = Bounds { sufficient: criteria.stable.sufficient, necessary, method };
        let gap = hypotheses.interior(&bounds.necessary, Sampled::Unequal)?.and(&bounds.sufficient.negated());
        Ok(Conditions { is_exact: is_exact || hypotheses.domain()?.shows(&gap.negated()), bounds })
    }
}

impl Property for Remembering<'_, '_> {
    fn at(&self, sample: &Sample, candidates: &[Candidate]) -> Standing {
        match self.among(sample, candidates) {
            found if found.stable.holds != Some(true) && found.unstable.holds != Some(true) => Truth::UNKNOWN.into(),
            found if self.unstable => found.unstable.into(),
            found => Standing { presumed: self.global, ..found.stable.into() },
        }
    }

    fn describe(&self, sample: &Sample) -> String {
        let (found, ordinary) = (self.among(sample, &sample.candidates), self.local.describe(sample));
        match (found.stable.holds, self.local.among(sample, &sample.candidates).stable.holds) {
            _ if sample.candidates.iter().all(|candidate| candidate.feasible.holds != Some(true)) => ordinary,
            (Some(true), Some(false)) => format!("{} is stable at this order by Matignon's condition", self.local.at),
            _ if self.delayed.is_empty() => format!("{ordinary}, at this order as at order 1"),
            _ => format!("{ordinary} without delay, and so for every delay"),
        }
    }

    fn bounds(&self, hypotheses: &Hypotheses) -> Outcome<Bounds> {
        let Bounds { sufficient, necessary, method } = self.stable(hypotheses)?.bounds;
        Ok(match () {
            () if self.unstable => Bounds { sufficient: necessary.negated(), necessary: sufficient.negated(), method },
            () if self.global => Bounds { sufficient: Logic::truth(false), necessary, method },
            () => Bounds { sufficient, necessary, method },
        })
    }
}

impl ClaimCheck for Unsearched<'_, '_> {
    fn trial(&self, sample: &Sample) -> Trial {
        self.check.trial(sample)
    }

    fn mismatches(&self, sample: &Sample) -> Vec<Mismatch> {
        self.check.mismatches(sample)
    }

    fn prove(&self, hypotheses: &Hypotheses, sample: &Sample) -> Outcome<Option<String>> {
        self.check.prove(hypotheses, sample).ok().flatten().map(Some).ok_or_else(|| Obstacle::because(&self.reason))
    }

    fn derived(&self, hypotheses: &Hypotheses, wrong: &[usize]) -> Outcome<Vec<Expr>> {
        let is_known = self
            .exact
            .as_ref()
            .is_none_or(|own| !own.global && own.stable(hypotheses).is_ok_and(|found| found.is_exact));
        is_known
            .then(|| self.check.derived(hypotheses, wrong).ok())
            .flatten()
            .ok_or_else(|| Obstacle::because(&self.reason))
    }

    fn unmet(&self, seen: Seen) -> Option<Boundary> {
        self.check.unmet(seen)
    }

    fn on_threshold(&self) -> Option<i64> {
        self.check.on_threshold()
    }

    fn is_searchable(&self) -> bool {
        false
    }
}
