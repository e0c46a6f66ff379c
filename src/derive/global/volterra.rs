//! Volterra's function `V = Σ wᵢ ∫ (1 − 1/hᵢ) dxᵢ`, where `hᵢ` is `xᵢ/xᵢ*` or grows like it.
//!
//! Let `g(u) = u − 1 − ln u`, which is positive except at 1. Divide each term of an equation by its value `a` at the
//! equilibrium, and call the result `m`. The values `a` of one equation sum to zero, so `(1 − 1/h)·Σ a·m` is
//! `Σ a·(g(m) − g(m/h))`. Hence `V'` is a sum of multiples of `g`, and `V' ≤ 0` if no multiple is positive: a linear
//! condition on the weights. A state that is zero at the equilibrium enters `V` as `w·x`, and its terms stand for
//! themselves.
//!
//! A linear program at sample values tells which multiples have to vanish. Those equations give the weights as
//! formulas, which are then checked for all values.

use super::centred::{Centred, Coordinate};
use super::simplex::{independent, least_weights};
use super::terms::{Sum, Term};
use crate::algebra::{Frac, Num, Obstacle, Outcome, Q, Range, Var};
use crate::derive::matrix;

const SAMPLES: u64 = 10;
const ANCHORS: usize = 3;
/// Sets of weights that are worked out as formulas.
const MOST_CHECKED: usize = 3;

/// What one coordinate adds to `V'`, for a weight of 1.
struct Share {
    /// `1 − 1/h`.
    slope: Frac,
    printed: Sum,
    /// The same on the equilibrium, with one term's coefficient written by the others'.
    balanced: Sum,
    /// The coordinate's rate in that form.
    rate: Frac,
}

pub struct Volterra<'c, 'r, 's, 'a, 'm> {
    centred: &'c Centred<'r, 's, 'a, 'm>,
    shares: Vec<Share>,
    /// Some `g(u)` was bounded by a `g(v)`, so the sum is only a bound on `V'`.
    is_bound: bool,
}

/// The weights, and the terms of `V'`, none of which is positive.
pub struct Certificate {
    pub weights: Vec<Frac>,
    pub terms: Vec<Term>,
    pub is_bound: bool,
}

/// Seeded values for all variables: parameters that leave `1 − p − q` positive, and equilibria of any size.
fn sample(stars: &[Var], count: usize, seed: u64) -> Vec<Num> {
    let value = |var: Var| {
        let mixed = ((seed * 1_009 + var as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 17)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9);
        Num::Exact(Q::new(
            5 + (mixed >> 33) as i64 % 37,
            if stars.contains(&var) { 16 << (2 * (seed % 2)) } else { 97 },
        ))
    };
    (0..count).map(value).collect()
}

fn evaluated(function: &Frac, values: &[Num]) -> Num {
    let powers = function.powers().iter().map(|(var, power)| values[*var].powi((*power).into()));
    let factors = function
        .factors()
        .iter()
        .map(|(poly, power)| poly.evaluate(&mut |var| values[var].clone()).powi((*power).into()));
    powers.chain(factors).fold(Num::Exact(function.coefficient().clone()), |product, factor| product * factor)
}

impl Centred<'_, '_, '_, '_> {
    /// Whether `u/u*` lies between 1 and `x/x*`, so that `g(u/u*) ≤ g(x/x*)`.
    fn lies_between(&self, carrier: &Frac, own: &Coordinate) -> Outcome<bool> {
        let variable = self.symbolic().variable(own.var);
        let (ratio, step) = (carrier.div(&self.at_centre(carrier)?)?, variable.sub(&own.centre)?);
        let rises = |gap: Frac| Ok(gap.is_zero() || self.rest.inside.sign(&gap.div(&step)?) == Some(1));
        Ok(rises(ratio.sub(&ratio.like(1))?)? && rises(variable.div(&own.centre)?.sub(&ratio)?)?)
    }

    /// `h`: an uninfected state's incidence, with the other states at rest, if that saturates; otherwise `x/x*`.
    fn response(&self, own: &Coordinate) -> Outcome<Frac> {
        let symbolic = self.symbolic();
        let saturates = |term: &&Term| term.power(own.var) == 1 && term.carrier.denominator().has(own.var);
        if let Some(incidence) =
            own.equation.terms.iter().find(saturates).filter(|_| !symbolic.model.infected.contains(&own.state))
        {
            let others = self.coordinates.iter().filter(|other| other.var != own.var);
            let alone = symbolic.substitute_all(
                &incidence.carrier,
                &Vec::from_iter(others.map(|other| (other.var, other.centre.clone()))),
            )?;
            if !alone.is_zero() && alone.has(own.var) && self.lies_between(&alone, own)? {
                return alone.div(&self.at_centre(&alone)?);
            }
        }
        symbolic.variable(own.var).div(&own.centre)
    }

    /// The equation with one coefficient replaced by what the equilibrium makes it: that of the constant inflow, or of
    /// the only loss or gain, or of the state's own decay.
    fn balanced(&self, own: &Coordinate) -> Outcome<Sum> {
        let terms = &own.equation.terms;
        let at_rest = terms.iter().map(|term| self.at_centre(&term.carrier)).collect::<Outcome<Vec<Frac>>>()?;
        let flowing = || (0..terms.len()).filter(|place| !at_rest[*place].is_zero());
        let only = |sign: i64| {
            let mut alike =
                flowing().filter(move |place| self.rest.inside.sign(&terms[*place].coefficient) == Some(sign));
            alike.next().filter(|_| alike.next().is_none())
        };
        let constant = flowing().find(|place| terms[*place].is_constant());
        let decay = flowing().find(|place| terms[*place].as_power() == Some((own.var, 1)));
        if own.centre.is_zero() && flowing().next().is_some() {
            return Err(Obstacle::because("terms cancel in the equation of a state that is zero"));
        }
        let mut balanced = own.equation.clone();
        if let Some(place) = constant.or(only(-1)).or(only(1)).or(decay).or(flowing().next()) {
            let values =
                flowing().map(|place| terms[place].coefficient.mul(&at_rest[place])).collect::<Outcome<Vec<_>>>()?;
            let coefficient = self.symbolic().sum(&values)?.div(&at_rest[place])?.neg();
            balanced.add(Term { coefficient, carrier: terms[place].carrier.clone() })?;
        }
        Ok(balanced)
    }

    /// The terms of `(1 − 1/h)·equation`, or of the equation alone, other than the constant.
    fn weighted(&self, equation: &Sum, response: Option<&Frac>) -> Outcome<Sum> {
        let mut sum = equation.clone();
        for (term, response) in equation.terms.iter().filter_map(|term| Some((term, response?))) {
            sum.add(Term::of(self.symbolic(), &term.value()?.div(response)?.neg())?)?;
        }
        sum.terms.retain(|term| !term.is_constant());
        Ok(sum)
    }
}

impl<'c, 'r, 's, 'a, 'm> Volterra<'c, 'r, 's, 'a, 'm> {
    /// With `saturating`, `h` may follow the incidence.
    pub fn new(centred: &'c Centred<'r, 's, 'a, 'm>, saturating: bool) -> Outcome<Self> {
        let symbolic = centred.symbolic();
        let share = |own: &Coordinate| {
            let response = match own.centre.is_zero() {
                true => None,
                false if saturating => Some(centred.response(own)?),
                false => Some(symbolic.variable(own.var).div(&own.centre)?),
            };
            let (balanced, one) = (centred.balanced(own)?, symbolic.constant(1));
            Ok(Share {
                slope: response.as_ref().map_or(Ok(one.clone()), |response| one.sub(&response.pow(-1)?))?,
                printed: centred.weighted(&own.equation, response.as_ref())?,
                balanced: centred.weighted(&balanced, response.as_ref())?,
                rate: balanced.value(symbolic)?,
            })
        };
        let shares = centred.coordinates.iter().map(share).collect::<Outcome<_>>()?;
        let mut this = Self { centred, shares, is_bound: !centred.damped.is_empty() };
        this.bound_saturated_terms()?;
        Ok(this)
    }

    pub fn slopes(&self) -> Vec<Frac> {
        self.shares.iter().map(|share| share.slope.clone()).collect()
    }

    /// The coordinates' rates, in a form that vanishes at the centre whatever the `x*` are.
    pub fn rates(&self) -> Vec<Frac> {
        self.shares.iter().map(|share| share.rate.clone()).collect()
    }

    fn carriers(&self) -> Vec<Frac> {
        let mut carriers: Vec<Frac> = Vec::new();
        for term in self.shares.iter().flat_map(|share| share.printed.terms.iter().chain(&share.balanced.terms)) {
            if !carriers.iter().any(|known| known.same(&term.carrier)) {
                carriers.push(term.carrier.clone());
            }
        }
        carriers
    }

    /// Replaces each positive multiple of `g(u)` by that of `g(x/x*)`, where `u` lies between 1 and `x/x*`.
    fn bound_saturated_terms(&mut self) -> Outcome<()> {
        let centred = self.centred;
        for carrier in self.carriers().into_iter().filter(|carrier| !carrier.factors().is_empty()) {
            let at_rest = centred.at_centre(&carrier)?;
            let mut coefficients = self.shares.iter().filter_map(|share| share.printed.coefficient(&carrier));
            if at_rest.is_zero() || !coefficients.all(|coefficient| centred.rest.inside.sign(coefficient) == Some(1)) {
                continue;
            }
            let mut candidates = centred.coordinates.iter().filter(|own| carrier.has(own.var) && !own.centre.is_zero());
            let Some(own) = candidates.find(|own| centred.lies_between(&carrier, own) == Ok(true)) else { continue };
            for sum in self.shares.iter_mut().flat_map(|share| [&mut share.printed, &mut share.balanced]) {
                let Some(place) = sum.terms.iter().position(|term| term.carrier.same(&carrier)) else { continue };
                let coefficient = sum.terms.remove(place).coefficient.mul(&at_rest)?.div(&own.centre)?;
                sum.add(Term { coefficient, carrier: centred.symbolic().variable(own.var) })?;
            }
            self.is_bound = true;
        }
        Ok(())
    }

    /// Each coordinate's coefficient of one carrier.
    fn row(&self, carrier: &Frac, form: fn(&Share) -> &Sum) -> Vec<Frac> {
        self.shares
            .iter()
            .map(|share| form(share).coefficient(carrier).cloned().unwrap_or_else(|| carrier.like(0)))
            .collect()
    }

    /// The exact check: with these weights, no term of `V'` is positive.
    pub fn certificate(&self, weights: &[Frac]) -> Outcome<Option<Certificate>> {
        let (centred, mut terms) = (self.centred, Vec::new());
        for carrier in self.carriers() {
            let balanced = matrix::dot(&self.row(&carrier, |share| &share.balanced), weights)?;
            let printed = matrix::dot(&self.row(&carrier, |share| &share.printed), weights)?;
            let is_evident = |form: &&Frac| form.is_zero() || centred.rest.inside.sign(form) == Some(-1);
            let is_shown = |form: &&Frac| centred.is_at_least_zero(&form.neg());
            let mut forms = [&printed, &balanced];
            forms.sort_by_key(|form| (!form.is_zero(), form.size()));
            let Some(coefficient) = forms.into_iter().find(is_evident).or_else(|| forms.into_iter().find(is_shown))
            else {
                return Ok(None);
            };
            terms.extend(
                (!coefficient.is_zero()).then(|| Term { coefficient: coefficient.clone(), carrier: carrier.clone() }),
            );
            // Under a fading perturbation `V' ≤ ε(t)(1 + V)` with `ε` integrable, provided that each term without a
            // bound is strictly negative. Then `V` stays bounded, and the limit set lies where `V` has a value.
            let is_unbounded = centred.symbolic().evident(&carrier.denominator()).0 != Range::Positive;
            if centred.drifts() && is_unbounded && !centred.is_positive(&coefficient.neg()) {
                return Ok(None);
            }
        }
        Ok(Some(Certificate { weights: weights.to_vec(), terms, is_bound: self.is_bound }))
    }

    /// The weights that make these rows vanish, with no sum in a denominator.
    fn solved(&self, tight: &[&Vec<Frac>]) -> Outcome<Vec<Frac>> {
        let one = self.centred.symbolic().constant(1);
        let square: matrix::Matrix = tight.iter().map(|row| row[1..].to_vec()).collect();
        let others = matrix::solve(&square, &tight.iter().map(|row| vec![row[0].neg()]).collect())?;
        let mut weights: Vec<Frac> = [one].into_iter().chain(others.concat()).collect();
        for index in 1..weights.len() {
            for (sum, power) in weights[index].denominator().parts().into_iter().filter(|(part, _)| part.size() > 1) {
                let sign = if self.centred.is_positive(&sum) { 1 } else { -1 };
                let factor = sum.scaled(sign).pow(power.into())?;
                weights = weights.iter().map(|weight| weight.mul(&factor)).collect::<Outcome<_>>()?;
            }
        }
        Ok(weights)
    }

    /// The rows that vanish at the best weights for these values, if those weights are all positive.
    fn tight_rows(rows: &[Vec<Num>], size: usize, anchor: usize) -> Option<Vec<usize>> {
        let weights = least_weights(rows, size, anchor).filter(|weights| weights.iter().all(Num::is_positive))?;
        let vanishes = |place: &usize| {
            rows[*place].iter().zip(&weights).map(|(entry, weight)| entry * weight).sum::<Num>().is_zero()
        };
        let tight: Vec<usize> = (0..rows.len()).filter(vanishes).collect();
        let chosen = independent(&Vec::from_iter(tight.iter().map(|place| &rows[*place])));
        (chosen.len() + 1 == size).then(|| chosen.into_iter().map(|place| tight[place]).collect())
    }

    pub fn search(&self) -> Outcome<Option<Certificate>> {
        let (symbolic, size) = (self.centred.symbolic(), self.shares.len());
        let mut rows: Vec<Vec<Frac>> =
            self.carriers().iter().map(|carrier| self.row(carrier, |share| &share.balanced)).collect();
        rows.sort_by_cached_key(|row| row.iter().map(|entry| entry.size() + entry.powers().len()).sum::<usize>());
        let mut tried: Vec<Vec<usize>> = Vec::new();
        for seed in 0..SAMPLES {
            let values = sample(&symbolic.model.stars, symbolic.ring.variables(), seed);
            let mut numbers: Vec<Vec<Num>> =
                rows.iter().map(|row| row.iter().map(|entry| evaluated(entry, &values)).collect()).collect();
            if numbers.iter().flatten().any(Num::is_undefined) {
                continue;
            }
            // A row without a positive entry asks nothing of positive weights.
            numbers.iter_mut().filter(|row| !row.iter().any(Num::is_positive)).for_each(|row| row.fill(Num::from(0)));
            for anchor in 0..size.min(ANCHORS) {
                symbolic.ring.charge(rows.len() * size * size)?;
                let Some(tight) = Self::tight_rows(&numbers, size, anchor).filter(|tight| !tried.contains(tight))
                else {
                    continue;
                };
                let weights = self.solved(&Vec::from_iter(tight.iter().map(|place| &rows[*place])))?;
                if weights.iter().all(|weight| self.centred.is_positive(weight))
                    && let Some(certificate) = self.certificate(&weights)?
                {
                    return Ok(Some(certificate));
                }
                tried.push(tight);
                if tried.len() >= MOST_CHECKED {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }
}
