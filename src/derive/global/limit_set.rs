//! What is known of the limit set of every solution: the attracting region, and the states that have a limit.

use super::terms::{Sum, Term};
use super::{System, is_at_least_zero, is_positive, shows};
use crate::algebra::{Frac, Logic, Outcome, Var, blocks};
use crate::derive::stability::{is_metzler, metzler_conditions};
use crate::derive::{Domain, Point, hurwitz_conditions, matrix};

/// States, each with what stands for it.
type Replacements = Vec<(Var, Frac)>;

/// Arrangements of the uninfected that are tried as the most favourable to the infection.
const MOST_CORNERS: usize = 5;

pub struct LimitSet<'s, 'a, 'm> {
    system: &'s System<'a, 'm>,
    facts: Vec<Logic>,
    /// The states that tend to a value.
    limits: Vec<(Var, Frac)>,
    /// How many of the first limits hold for solutions that start on the boundary too.
    unconditional: usize,
    /// The arguments used so far.
    pub methods: Vec<&'static str>,
}

impl<'a, 'm> System<'a, 'm> {
    /// The disease-free state, and then the same with a whole population in one of its uninfected states.
    fn corners(&self) -> Outcome<Vec<Vec<Frac>>> {
        let Ok(point) = self.derivation.disease_free() else { return Ok(Vec::new()) };
        let levels = point.coordinates.iter().map(|value| self.special(value)).collect::<Outcome<Vec<Frac>>>()?;
        let mut corners = vec![levels.clone()];
        for mut members in self.populations()? {
            members.retain(|state| !self.model().infected.contains(state));
            let total = self.symbolic().sum(&Vec::from_iter(members.iter().map(|state| levels[*state].clone())))?;
            for &chosen in members.iter().filter(|state| !levels[**state].is_zero() && !levels[**state].same(&total)) {
                let mut corner = levels.clone();
                members.iter().for_each(|state| corner[*state] = total.scaled(i64::from(*state == chosen)));
                corners.push(corner);
            }
        }
        corners.truncate(MOST_CORNERS);
        Ok(corners)
    }

    /// The linearised equations of these infected states, where the others have these values.
    fn linearised(&self, states: &[usize], corner: &[Frac]) -> Outcome<matrix::Matrix> {
        let mut bindings: Vec<(Var, Frac)> = self.model().states.clone().zip(corner.iter().cloned()).collect();
        bindings.sort_by_key(|(_, value)| !value.is_zero());
        let whole = matrix::submatrix(self.derivation.jacobian()?, states, states);
        matrix::map(&whole, |entry| self.symbolic().substitute_all(&self.special(entry)?, &bindings))
    }

    /// For each corner but the disease-free state itself, that the infection cannot invade there.
    pub fn strict_thresholds(&self) -> Outcome<Vec<Logic>> {
        let mut each = Vec::new();
        for corner in self.corners()?.iter().skip(1) {
            let mut minors = Vec::new();
            for block in matrix::diagonal_blocks(&self.linearised(&self.model().infected, corner)?) {
                minors.extend(metzler_conditions(&block, &self.domain)?);
            }
            each.extend((!minors.is_empty()).then(|| Logic::All(minors.iter().map(Logic::positive).collect())));
        }
        Ok(each)
    }

    pub fn limit_set(&self) -> Outcome<LimitSet<'_, 'a, 'm>> {
        let facts = self.region()?.facts.clone();
        let (mut set, corners) = (
            LimitSet { system: self, facts, limits: Vec::new(), unconditional: usize::MAX, methods: Vec::new() },
            self.corners()?,
        );
        while set.dies_out(&corners)? || set.drains()? || set.settles()? {}
        Ok(set)
    }
}

impl<'m> LimitSet<'_, '_, 'm> {
    fn is_open(&self, state: usize) -> bool {
        self.limits.iter().all(|(var, _)| *var != self.system.var(state))
    }

    fn open_among(&self, states: &[usize]) -> Vec<usize> {
        states.iter().copied().filter(|state| self.is_open(*state)).collect()
    }

    /// A function's restriction to the limit set.
    pub fn restricted(&self, value: &Frac) -> Outcome<Frac> {
        self.system.symbolic().substitute_all(value, &self.limits)
    }

    fn domain(&self) -> Outcome<Domain<'m>> {
        let restrict = &mut |value: &Frac, relation| Ok(Logic::Fact(self.restricted(value)?, relation));
        self.system.domain.with(&Logic::All(self.facts.clone()).map(restrict)?)
    }

    fn learn(&mut self, method: &'static str, limits: impl IntoIterator<Item = (usize, Frac)>) -> bool {
        let known = self.limits.len();
        self.limits.extend(limits.into_iter().map(|(state, value)| (self.system.var(state), value)));
        if self.limits.len() > known && !self.methods.contains(&method) {
            self.methods.push(method);
        }
        self.limits.len() > known
    }

    /// Whether `x' ≤ Mx` on the limit set, for these states `x` and this matrix `M`.
    fn is_majorant(&self, block: &matrix::Matrix, states: &[usize], within: &Domain) -> Outcome<bool> {
        let system = self.system;
        let levels = Vec::from_iter(states.iter().map(|state| system.derivation.state(*state)));
        for (row, state) in block.iter().zip(states) {
            let slack = system.settled(&matrix::dot(row, &levels)?)?.sub(&self.restricted(&system.rates[*state])?)?;
            if !is_at_least_zero(&system.domain, &slack) && !is_at_least_zero(within, &slack) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Comparison: states with `x' ≤ Mx` are zero on a compact invariant set, if `M` is a stable Metzler matrix.
    fn dies_out(&mut self, corners: &[Vec<Frac>]) -> Outcome<bool> {
        let (system, open) = (self.system, self.open_among(&self.system.model().infected));
        for corner in corners.iter().filter(|_| !open.is_empty()) {
            let (whole, mut learnt) = (system.linearised(&open, corner)?, false);
            let mut waiting = blocks(open.len(), |i, j| whole[i][j].is_zero());
            // A block that another feeds has to wait for it.
            while let Some(index) = waiting.iter().position(|own| {
                let others = || waiting.iter().flatten().filter(|j| !own.contains(j));
                own.iter().all(|i| others().all(|j| whole[*i][*j].is_zero()))
            }) {
                let places = waiting.remove(index);
                let (block, states) =
                    (matrix::submatrix(&whole, &places, &places), Vec::from_iter(places.iter().map(|i| open[*i])));
                if self.is_majorant(&block, &states, &self.domain()?)? && system.is_stable_metzler(&block)? {
                    let zeros = states.iter().map(|state| (*state, system.symbolic().constant(0)));
                    learnt |= self.learn("comparison of the infection with a stable linear system", zeros);
                }
            }
            if learnt {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// LaSalle: a total that never grows is constant on the limit set, and so is a state that has a limit. If the terms
    /// of its rate have one sign, each is zero there.
    fn drains(&mut self) -> Outcome<bool> {
        let (system, symbolic) = (self.system, self.system.symbolic());
        let has_sign = |term: &Term, sign: i64| is_at_least_zero(&system.domain, &term.coefficient.scaled(sign));
        let mut resting: Vec<Sum> = Vec::new();
        for members in system.populations()? {
            resting.extend(
                Some(system.equation_of(&members)?).filter(|sum| sum.terms.iter().all(|term| has_sign(term, -1))),
            );
        }
        resting.extend(
            system.live.iter().filter(|state| !self.is_open(**state)).map(|state| system.equations[*state].clone()),
        );
        for equation in resting {
            let Ok(Sum { terms }) = equation.mapped(symbolic, |value| self.restricted(value)) else { continue };
            let Some(sign) = [1, -1].into_iter().find(|sign| terms.iter().all(|term| has_sign(term, *sign))) else {
                continue;
            };
            let strict = terms.iter().filter(|term| is_positive(&system.domain, &term.coefficient.scaled(sign)));
            let alone = strict.filter_map(Term::as_power).filter(|(var, _)| system.model().states.contains(var));
            let mut states = Vec::from_iter(alone.map(|(var, _)| var - system.model().states.start));
            states.sort_unstable();
            states.dedup();
            if self.learn(
                "LaSalle's principle for a total that does not grow",
                states.into_iter().map(|state| (state, symbolic.constant(0))),
            ) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The only bounded complete solution of a stable linear system is its equilibrium.
    fn linear_limits(&self, states: &[usize], rates: &[Frac]) -> Outcome<Option<Vec<Frac>>> {
        let (system, var) = (self.system, self.system.symbolic().eigenvalue());
        if !rates.iter().all(|rate| system.derivation.is_affine(rate) == Ok(true)) {
            return Ok(None);
        }
        let block = system.derivation.gradients(rates, states)?;
        let conditions = match is_metzler(&block, &system.domain) {
            true => metzler_conditions(&block, &system.domain)?,
            false => hurwitz_conditions(&matrix::charpoly(&block, var)?, var)?,
        };
        if !conditions.iter().all(|condition| is_positive(&system.domain, condition)) {
            return Ok(None);
        }
        let inflows =
            rates.iter().map(|rate| Ok(vec![system.with_zeros(rate, states)?.neg()])).collect::<Outcome<_>>()?;
        Ok(Some(matrix::solve(&block, &inflows)?.concat()))
    }

    /// The states left once each conserved total has removed one, and those removed, in terms of the others.
    fn untied(&self) -> Outcome<(Vec<usize>, Replacements)> {
        let (system, mut open) = (self.system, self.open_among(&self.system.live));
        let mut tied: Vec<(Var, Frac)> = Vec::new();
        for total in system.conserved()? {
            let total = system.symbolic().substitute_all(&self.restricted(&total)?, &tied)?;
            let Some(place) = open.iter().position(|state| total.has(system.var(*state))) else { continue };
            let var = system.var(open[place]);
            if let Some((slope, rest)) =
                system.symbolic().linear(&total, var)?.filter(|(slope, _)| system.domain.sign(slope).is_some())
            {
                tied.push((var, rest.neg().div(&slope)?));
                open.remove(place);
            }
        }
        Ok((open, tied))
    }

    /// Finds the limits of a group of states whose equations hold no other state without one.
    fn settles(&mut self) -> Outcome<bool> {
        let (system, (open, tied)) = (self.system, self.untied()?);
        let fixed = tied.iter().filter(|(_, value)| system.states_in(value).is_empty());
        if self.learn("a conserved total", fixed.map(|(var, value)| (var - system.model().states.start, value.clone())))
        {
            return Ok(true);
        }
        let rate = |state: &usize| system.symbolic().substitute_all(&self.restricted(&system.rates[*state])?, &tied);
        let rates = open.iter().map(rate).collect::<Outcome<Vec<Frac>>>()?;
        let used: Vec<Vec<usize>> = rates.iter().map(|rate| system.states_in(rate)).collect();
        for places in blocks(open.len(), |i, j| !used[i].contains(&open[j])) {
            let states = Vec::from_iter(places.iter().map(|place| open[*place]));
            let own = Vec::from_iter(places.iter().map(|place| rates[*place].clone()));
            if places.iter().any(|place| used[*place].iter().any(|state| !states.contains(state))) {
                continue;
            } else if let Some(limits) = self.linear_limits(&states, &own)? {
                return Ok(self.learn("a stable linear system for the other states", states.into_iter().zip(limits)));
            } else if let ([state], [rate], true) = (&states[..], &own[..], tied.is_empty())
                && let Some(capacity) = system.carrying_capacity(rate, *state)?
            {
                self.unconditional = self.unconditional.min(self.limits.len());
                return Ok(self.learn("logistic growth", [(*state, capacity)]));
            }
        }
        Ok(false)
    }

    /// Whether every solution tends to the point.
    pub fn is_only(&self, point: &Point) -> Outcome<bool> {
        let system = self.system;
        system.live.iter().try_fold(point.root.is_none(), |so_far, state| {
            let limit = self.restricted(&system.derivation.state(*state))?;
            Ok(so_far && !self.is_open(*state) && limit.equals(&system.settled(&point.coordinates[*state])?)?)
        })
    }

    /// Whether the infection dies out from every non-negative start.
    pub fn has_no_infection(&self) -> bool {
        let limits = || self.limits.iter().take(self.unconditional);
        let is_gone = |state: &usize| limits().any(|(var, limit)| *var == self.system.var(*state) && limit.is_zero());
        self.system.model().infected.iter().all(is_gone)
    }

    /// Whether a smooth function of the states is nowhere positive on the limit set.
    pub fn is_at_most_zero(&self, excess: &Frac) -> Outcome<bool> {
        let (system, within) = (self.system, self.domain()?);
        let excess = self.restricted(&system.settled(excess)?)?;
        let states = system.states_in(&excess);
        if states.iter().any(|state| !system.live.contains(state)) {
            return Ok(false);
        } else if shows(&within, &Logic::non_negative(&excess.neg())) {
            return Ok(true);
        } else if !system.derivation.is_affine(&excess)? {
            return Ok(false);
        }
        let rate = self.restricted(&system.rate_of(&excess)?)?;
        // `rate ≤ −m·excess` with `m > 0` is the same argument, in a form that the sign prover finds easier.
        let decays_as = |state: &usize| -> Outcome<bool> {
            let var = system.var(*state);
            let decay = system.with_zeros(&rate.derivative(var)?, &system.live)?.div(&excess.derivative(var)?)?.neg();
            Ok(is_positive(&system.domain, &decay) && is_at_least_zero(&within, &rate.add(&decay.mul(&excess)?)?.neg()))
        };
        Ok(states.iter().any(|state| decays_as(state) == Ok(true))
            || system.falls_where_positive(&excess, &rate, &within))
    }
}

impl System<'_, '_> {
    /// If the rate is `x·(a − bx)` with `a` and `b` positive, `a/b`: a positive `x` tends to it, and still does under
    /// perturbations that fade and keep `x` positive.
    pub(super) fn carrying_capacity(&self, rate: &Frac, state: usize) -> Outcome<Option<Frac>> {
        let line = self.symbolic().linear(&rate.div(&self.derivation.state(state))?, self.var(state))?;
        let is_logistic =
            |(slope, rest): &(Frac, Frac)| is_positive(&self.domain, &slope.neg()) && is_positive(&self.domain, rest);
        line.filter(is_logistic).map(|(slope, rest)| rest.neg().div(&slope)).transpose()
    }
}
