//! Where solutions end up: linear bounds on totals, and global stability of the disease-free state.

use super::matrix;
use super::stability::is_metzler;
use super::{Derivation, Domain};
use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range};

/// A total `N` whose rate is bounded by, or equal to, `inflow − decay·N`.
pub struct Envelope {
    pub inflow: Frac,
    pub decay: Frac,
    /// Some solution from every initial value attains the bound.
    pub attained: bool,
}

/// Inequalities that hold on the limit set of every non-negative solution.
pub struct Region {
    facts: Vec<Logic>,
    /// Each total with the value that it ends up below.
    bounds: Vec<(Frac, Frac)>,
}

impl Derivation<'_> {
    fn has_states(&self, value: &Frac) -> bool {
        self.symbolic.uses(value).range(self.model.states.clone()).next().is_some()
    }

    pub fn is_affine(&self, value: &Frac) -> Outcome<bool> {
        let gradient = self.gradients(std::slice::from_ref(value), &Vec::from_iter(0..self.model.states.len()))?;
        Ok(!gradient.iter().flatten().any(|slope| self.has_states(slope)))
    }

    fn with_zeros(&self, value: &Frac, states: impl IntoIterator<Item = usize>) -> Outcome<Frac> {
        let zeros: Vec<_> = states.into_iter().map(|state| (self.model.states.start + state, value.like(0))).collect();
        self.symbolic.substitute_all(value, &zeros)
    }

    /// The states whose rate is not shown to be non-negative where the state is zero.
    pub fn unguarded_states(&self) -> Vec<usize> {
        let rate_at_zero = |state: usize| self.with_zeros(&self.symbolic.rates[state], [state]);
        let inward =
            |state: &usize| rate_at_zero(*state).is_ok_and(|rate| self.domain.shows(&Logic::non_negative(&rate)));
        (0..self.model.states.len()).filter(|state| !inward(state)).collect()
    }

    fn keeps_orthant(&self) -> bool {
        self.unguarded_states().is_empty()
    }

    /// Whether no solution that starts without infection acquires any.
    pub fn keeps_disease_free(&self) -> bool {
        let infected = || self.model.infected.iter().copied();
        infected()
            .all(|state| self.with_zeros(&self.symbolic.rates[state], infected()).is_ok_and(|rate| rate.is_zero()))
    }

    /// Whether the right-hand sides are smooth on the closed orthant, so that solutions are unique in both directions.
    pub fn is_smooth(&self) -> bool {
        let smooth = |rate: &Frac| {
            self.symbolic.evident(&rate.denominator()).0 == Range::Positive
                && self.model.states.clone().all(|var| self.symbolic.atoms_with(rate, var).is_empty())
        };
        self.symbolic.rates.iter().all(smooth)
    }

    /// With `side` 1, `rate ≤ inflow − decay·total` throughout the orthant; with −1, `≥`; with 0, equality.
    pub fn envelope(&self, total: &Frac, rate: &Frac, side: i64, domain: &Domain) -> Outcome<Envelope> {
        let missing = || Obstacle::because("the rate is not bounded by a linear function of the quantity itself");
        if !self.is_affine(total)? {
            return Err(missing());
        }
        let members: Vec<usize> =
            (0..self.model.states.len()).filter(|state| total.has(self.model.states.start + state)).collect();
        let quiet =
            self.with_zeros(rate, self.model.infected.iter().copied()).ok().filter(|_| self.keeps_disease_free());
        for base in [Some(rate), quiet.as_ref()].into_iter().flatten() {
            let Ok(inflow) = self.with_zeros(base, 0..self.model.states.len()) else { continue };
            for var in members.iter().map(|state| self.model.states.start + state) {
                let slope = self.symbolic.derivative(base, var)?.div(&self.symbolic.derivative(total, var)?)?;
                let Ok(decay) = self.with_zeros(&slope.neg(), 0..self.model.states.len()) else { continue };
                if !decay.is_zero() && domain.sign(&decay).is_none() {
                    continue;
                }
                let slack = inflow.sub(&decay.mul(total)?)?.sub(rate)?;
                if slack.is_zero()
                    || side != 0 && domain.shows(&Logic::non_negative(&slack.scaled(side))) && self.keeps_orthant()
                {
                    let uninfected = members.iter().any(|state| !self.model.infected.contains(state));
                    let healthy = uninfected
                        && quiet.is_some()
                        && self.with_zeros(&slack, self.model.infected.iter().copied())?.is_zero();
                    return Ok(Envelope { inflow, decay, attained: slack.is_zero() || healthy });
                }
            }
        }
        Err(missing())
    }

    fn total(&self, members: &[usize]) -> Outcome<Frac> {
        self.symbolic.sum(&members.iter().map(|state| self.state(*state)).collect::<Vec<_>>())
    }

    /// A total is bounded if each member decays at a constant rate and what feeds it is a polynomial in bounded states.
    fn decays(&self, members: &[usize], bounded: &[usize]) -> Outcome<bool> {
        let rate = self.symbolic.rate(&self.total(members)?)?;
        for state in members {
            let slope = self.symbolic.derivative(&rate, self.model.states.start + state)?;
            if self.has_states(&slope) || self.domain.sign(&slope) != Some(-1) {
                return Ok(false);
            }
        }
        let feed = self.with_zeros(&rate, members.iter().copied())?;
        let polynomial =
            |var: usize| self.symbolic.coefficients(&feed, var).is_ok_and(|coefficients| coefficients.is_some());
        let used = self.symbolic.uses(&feed);
        Ok(used
            .range(self.model.states.clone())
            .all(|var| bounded.contains(&(var - self.model.states.start)) && polynomial(*var)))
    }

    /// On a compact invariant set, a total is stationary at its extremes. So if it falls wherever it is above its
    /// disease-free value, it is nowhere above it on the limit set; and likewise from below.
    fn region(&self) -> Outcome<&Region> {
        self.cached(&self.region, || {
            let point = self.disease_free()?;
            let unbounded = || Obstacle::because("solutions were not shown to stay non-negative and bounded");
            let mut groups = self.populations()?;
            groups.extend((0..self.model.states.len()).map(|state| vec![state]));
            let totals = self.conserved()?;
            let fixed = |state: &usize| {
                totals.iter().any(|total| {
                    let slopes = self
                        .gradients(std::slice::from_ref(total), &(0..self.model.states.len()).collect::<Vec<_>>())
                        .unwrap_or_default()
                        .concat();
                    let signs: Vec<_> = slopes
                        .iter()
                        .filter(|s| !s.is_zero())
                        .map(|s| self.domain.sign(s).filter(|_| !self.has_states(s)))
                        .collect();
                    total.has(self.model.states.start + state)
                        && signs.iter().all(|sign| sign.is_some() && *sign == signs[0])
                })
            };
            let mut bounded: Vec<usize> = (0..self.model.states.len()).filter(fixed).collect();
            while let Some(next) =
                groups.iter().find(|g| g.iter().any(|s| !bounded.contains(s)) && self.decays(g, &bounded) == Ok(true))
            {
                bounded.extend(next);
            }
            if !self.keeps_orthant() || (0..self.model.states.len()).any(|state| !bounded.contains(&state)) {
                return Err(unbounded());
            }
            let mut region = Region { facts: totals.iter().map(Logic::zero).collect(), bounds: Vec::new() };
            groups.retain(|group| group.iter().any(|state| !point.coordinates[*state].is_zero()));
            groups.sort_by_key(Vec::len);
            groups.dedup();
            let mut open: Vec<(&Vec<usize>, i64)> = groups.iter().flat_map(|group| [(group, 1), (group, -1)]).collect();
            for _ in 0..2 {
                for (group, side) in std::mem::take(&mut open) {
                    let total = self.total(group)?;
                    let (level, rate) = (self.at(&point, &total)?, self.symbolic.rate(&total)?);
                    let excess = total.sub(&level)?.scaled(side);
                    let stays = Logic::positive(&excess).and(&Logic::non_negative(&rate.scaled(side)));
                    if self.domain.shows(&stays.negated())
                        || self.domain.with(&Logic::All(region.facts.clone()))?.shows(&stays.negated())
                    {
                        region.facts.push(Logic::non_negative(&excess.neg()));
                        region.bounds.extend((side > 0).then_some((total, level)));
                    } else {
                        open.push((group, side));
                    }
                }
            }
            Ok(region)
        })
    }

    /// What holds in the long run; nothing if that is not known.
    pub fn attracting(&self) -> Logic {
        Logic::All(self.region().map_or_else(|_| Vec::new(), |region| region.facts.clone()))
    }

    /// The totals that end up at or below a value.
    pub fn eventual_bounds(&self) -> &[(Frac, Frac)] {
        self.region().map_or(&[], |region| &region.bounds)
    }

    /// Whether the disease-free state attracts every non-negative solution whenever it is locally stable.
    /// That holds if, on the attracting region, the infected states grow no faster than their linearisation, which is
    /// a Metzler system, so that they die out (comparison principle); and the system without infection is linear.
    pub fn is_local_stability_global(&self) -> Outcome<bool> {
        let point = self.disease_free()?;
        let (block, infected) = (self.infected_block(&point)?, &self.model.infected);
        if !is_metzler(&block, &self.domain) {
            return Ok(false);
        }
        let region = self.domain.with(&Logic::All(self.region()?.facts.clone()))?;
        let levels: Vec<Frac> = infected.iter().map(|state| self.state(*state)).collect();
        for (row, state) in block.iter().zip(infected) {
            let slack = Logic::non_negative(&matrix::dot(row, &levels)?.sub(&self.symbolic.rates[*state])?);
            if !self.domain.shows(&slack) && !region.shows(&slack) {
                return Ok(false);
            }
        }
        self.symbolic.rates.iter().try_fold(true, |so_far, rate| {
            Ok(so_far && self.is_affine(&self.with_zeros(rate, infected.iter().copied())?)?)
        })
    }
}
