//! That an equilibrium is stable and attracts every solution: the certificates, in the order in which they are tried.

use super::centred::{Centred, Coordinate};
use super::terms::has_states;
use super::volterra::Volterra;
use super::{Rest, SHARE};
use crate::algebra::{Frac, Obstacle, Outcome};
use crate::syntax::Expr;

/// A certificate as an author would print it.
#[derive(Clone)]
pub struct Lyapunov {
    pub function: Expr,
    /// `dV/dt` equals `rate`, or is at most that if `is_bound`.
    pub rate: Expr,
    pub is_bound: bool,
    /// What is presumed of the states, because every solution comes to satisfy it.
    pub presumed: Vec<Expr>,
    pub method: String,
}

/// `div(B·f) < 0`, for the two states named.
#[derive(Clone)]
pub struct Multiplier {
    pub multiplier: Expr,
    pub divergence: Expr,
    pub states: Vec<usize>,
}

/// A search that outgrows its share has found nothing.
fn attempt<T>(rest: &Rest, search: impl FnOnce() -> Outcome<Option<T>>) -> Option<T> {
    rest.system.symbolic().ring.attempt(SHARE / 6, search).ok().flatten()
}

impl Centred<'_, '_, '_, '_> {
    fn method(&self, function: &str) -> String {
        let limit = if self.drifts() { ", with each total at its limit" } else { "" };
        format!("{function}{limit}, and LaSalle's principle")
    }

    fn by_volterra(&self) -> Outcome<Option<Lyapunov>> {
        let volterra = Volterra::new(self, true)?;
        let Some(certificate) = volterra.search()? else { return Ok(None) };
        let mut zeros = Vec::new();
        for term in certificate.terms.iter().filter(|term| self.is_positive(&term.coefficient.neg())) {
            zeros.push(term.carrier.sub(&self.at_centre(&term.carrier)?)?);
        }
        for own in self.coordinates.iter().filter(|own| self.damped.contains(&own.state)) {
            zeros.push(self.symbolic().variable(own.var).sub(&own.centre)?);
        }
        if !self.is_alone_where(zeros, &volterra.rates(), &volterra.slopes())? {
            return Ok(None);
        }
        Ok(Some(Lyapunov {
            function: self.written_function(&certificate.weights, &volterra.slopes())?,
            rate: self.written_means(&certificate.terms)?,
            is_bound: certificate.is_bound,
            presumed: self.presumed()?,
            method: self.method("a Lyapunov function of Volterra's type"),
        }))
    }

    fn by_quadratic_form(&self) -> Outcome<Option<Lyapunov>> {
        let Some(quadratic) = self.quadratic()? else { return Ok(None) };
        let Some(certificate) = quadratic.search(self)? else { return Ok(None) };
        let forms = certificate.squares.iter().map(|square| square.form.clone());
        let zeros = forms.chain(certificate.decays.iter().map(|term| term.carrier.clone())).collect();
        if !self.is_alone_where(zeros, &quadratic.rates, &quadratic.slopes)? {
            return Ok(None);
        }
        Ok(Some(Lyapunov {
            function: self.written_function(&certificate.weights, &quadratic.slopes)?,
            rate: self.written_squares(&certificate.squares, &certificate.decays)?,
            is_bound: false,
            presumed: self.presumed()?,
            method: self.method("a Lyapunov function whose rate is a negative semi-definite quadratic form"),
        }))
    }

    /// The weights for which a function of the coordinates has these slopes, if there are such and none is negative.
    fn weights_in(&self, function: &Frac, slopes: &[Frac]) -> Outcome<Option<Vec<Frac>>> {
        let weight = |(own, slope): (&Coordinate, &Frac)| self.symbolic().derivative(function, own.var)?.div(slope);
        let weights = self.coordinates.iter().zip(slopes).map(weight).collect::<Outcome<Vec<Frac>>>()?;
        let fits =
            |weight: &Frac| !has_states(self.symbolic(), weight) && (weight.is_zero() || self.is_at_least_zero(weight));
        let is_covered = self
            .rest
            .system
            .states_in(function)
            .iter()
            .all(|state| self.coordinates.iter().any(|own| own.state == *state));
        Ok((is_covered && weights.iter().all(fits)).then_some(weights))
    }

    /// Why a function of the states does not grow, if it has one of the forms that are searched.
    fn certifies(&self, function: &Frac) -> Outcome<Option<&'static str>> {
        let mut function = function.clone();
        for (var, total) in &self.meanings {
            if !self.symbolic().atoms_with(&function, *var).is_empty() {
                return Ok(None);
            }
            function = function.substitute(*var, &self.symbolic().variable(*var).scaled(2).sub(total)?)?;
        }
        for saturating in [false, true] {
            let volterra = Volterra::new(self, saturating)?;
            if let Some(weights) = self.weights_in(&function, &volterra.slopes())?
                && volterra.certificate(&weights)?.is_some()
            {
                return Ok(Some("the inequality of arithmetic and geometric means"));
            }
        }
        let Some(quadratic) = self.quadratic()? else { return Ok(None) };
        let Some(weights) = self.weights_in(&function, &quadratic.slopes)? else { return Ok(None) };
        Ok(quadratic
            .certificate(self, &weights)?
            .map(|_| "a negative semi-definite form in the distances from the point"))
    }

    /// Fading perturbations are harmless only to bounded solutions.
    fn usable(self) -> Outcome<Self> {
        if self.drifts() {
            self.rest.system.region()?;
        }
        Some(self.core())
            .filter(|core| !core.coordinates.is_empty())
            .ok_or_else(|| Obstacle::because("the equations are linear"))
    }
}

impl Rest<'_, '_, '_> {
    /// A function that is zero at the equilibrium, positive elsewhere, unbounded towards the edge of its domain, and
    /// that falls along every other solution.
    pub fn lyapunov(&self) -> Option<Lyapunov> {
        let plain = self.plain().usable().ok();
        let frozen = attempt(self, || self.frozen()?.usable().map(Some)).filter(|frozen| !frozen.frozen.is_empty());
        for centred in [&plain, &frozen].into_iter().flatten() {
            let found = attempt(self, || centred.by_volterra())
                .or_else(|| attempt(self, || centred.by_quadratic_form()))
                .or_else(|| {
                    attempt(self, || centred.clone().with_damping()?.map_or(Ok(None), |damped| damped.by_volterra()))
                })
                .or_else(|| {
                    attempt(self, || centred.clone().with_shift()?.map_or(Ok(None), |shifted| shifted.by_volterra()))
                });
            if found.is_some() {
                return found;
            }
        }
        let totals = attempt(self, || self.by_totals()?.usable().map(Some))?;
        attempt(self, || totals.by_quadratic_form()).or_else(|| {
            attempt(self, || totals.clone().with_damping()?.map_or(Ok(None), |damped| damped.by_volterra()))
        })
    }

    /// See `Centred::dulac` for what else has to hold.
    pub fn dulac(&self) -> Option<Multiplier> {
        self.system.region().ok()?;
        let search = |centred: Centred| {
            let (centred, writer) = (centred.usable()?, self.system.derivation.writer());
            Ok(centred.meanings.is_empty().then(|| centred.dulac()).transpose()?.flatten().map(|found| Multiplier {
                multiplier: writer.formula(&found.multiplier),
                divergence: writer.formula(&found.divergence),
                states: centred.coordinates.iter().map(|own| own.state).collect(),
            }))
        };
        attempt(self, || search(self.plain())).or_else(|| attempt(self, || search(self.by_totals()?)))
    }

    /// Why a function of the states and the `x*` does not grow, if it is a weighted sum of the terms that `lyapunov`
    /// uses. Such a sum is least at the equilibrium. `vanishes` says whether a function of the states is known to be
    /// zero.
    pub fn certifies(&self, function: &Frac, vanishes: &dyn Fn(&Frac) -> bool) -> Option<&'static str> {
        let exactly = |mut centred: Centred| {
            for total in &mut centred.frozen {
                total.is_constant |= vanishes(&self.system.total(&total.members)?.sub(&self.star_of(&total.members)?)?);
            }
            if centred.drifts() { Ok(None) } else { centred.certifies(function) }
        };
        let frozen = || Some(self.frozen()?).filter(|frozen| !frozen.frozen.is_empty()).map_or(Ok(None), exactly);
        attempt(self, || exactly(self.plain()))
            .or_else(|| attempt(self, frozen))
            .or_else(|| attempt(self, || self.plain().with_damping()?.map_or(Ok(None), exactly)))
            .or_else(|| attempt(self, || exactly(self.by_totals()?)))
    }
}
