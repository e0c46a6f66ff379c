//! That solutions stay non-negative and bounded, and keep away from the zeros of denominators.

use super::terms::{Sum, Term, has_states};
use super::{System, is_at_least_zero, is_positive};
use crate::algebra::{Frac, Obstacle, Outcome, Range};

/// A sum of states with positive weights.
struct Total {
    members: Vec<usize>,
    equation: Sum,
}

impl System<'_, '_> {
    fn is_loss(&self, term: &Term) -> bool {
        is_at_least_zero(&self.domain, &term.coefficient.neg())
    }

    /// No state can turn negative: where it is zero, its rate is not negative.
    pub(super) fn keeps_orthant(&self) -> bool {
        let is_guarded = |state: &usize| {
            self.with_zeros(&self.rates[*state], &[*state]).is_ok_and(|rate| is_at_least_zero(&self.domain, &rate))
        };
        self.live.iter().all(is_guarded)
    }

    /// The states of the conserved totals whose weights have one sign, a list for each total.
    pub(super) fn conserved_members(&self) -> Outcome<Vec<Vec<usize>>> {
        let mut each = Vec::new();
        for total in self.conserved()? {
            let members = self.states_in(&total);
            let slope = |state: &usize| self.symbolic().derivative(&total, self.var(*state));
            let slopes = members.iter().map(slope).collect::<Outcome<Vec<Frac>>>()?;
            let has_sign =
                |slope: &Frac, sign| !has_states(self.symbolic(), slope) && self.domain.sign(slope) == Some(sign);
            if [1, -1].into_iter().any(|sign| slopes.iter().all(|slope| has_sign(slope, sign))) {
                each.push(members);
            }
        }
        Ok(each)
    }

    /// The highest power of a state at which the total is sure to lose.
    fn decay(&self, total: &Total, state: usize) -> i32 {
        let losses = total.equation.terms.iter().filter(|term| is_positive(&self.domain, &term.coefficient.neg()));
        losses.filter_map(Term::as_power).filter(|(var, _)| *var == self.var(state)).map(|(_, p)| p).max().unwrap_or(0)
    }

    /// A gain that is bounded, or is a lower power of a state than one of the losses, or that turns into a loss when
    /// the total's only state is large, as `y·(a − bx)` does.
    fn is_outweighed(&self, gain: &Term, total: &Total, bounded: &[usize]) -> bool {
        let states = self.states_in(&gain.carrier);
        let is_rational = gain.carrier.vars().iter().all(|var| self.symbolic().atom_at(*var).is_none());
        let saturates = |state: usize| {
            let loss = gain
                .carrier
                .mul(&self.derivation.state(state))
                .ok()
                .and_then(|carrier| total.equation.coefficient(&carrier));
            loss.is_some_and(|loss| is_positive(&self.domain, &loss.neg())) && gain.power(self.var(state)) == 0
        };
        match (gain.as_power(), &states[..]) {
            _ if matches!(total.members[..], [only] if saturates(only)) => true,
            _ if !is_rational || !gain.is_regular(self.symbolic()) => false,
            _ if states.iter().all(|state| bounded.contains(state)) => true,
            (Some((_, power)), [state]) => power < self.decay(total, *state),
            _ => false,
        }
    }

    /// Adds the multiple of a state whose loss cancels this gain, as that of prey cancels a predator's.
    fn cancel(&self, gain: &Term, total: &mut Total) -> Outcome<bool> {
        for &state in self.live.iter().filter(|state| !total.members.contains(state)) {
            let Some(loss) = self.equations[state].coefficient(&gain.carrier) else { continue };
            let weight = gain.coefficient.div(loss)?.neg();
            if is_positive(&self.domain, &weight) {
                total.equation = total.equation.clone().plus(&self.equations[state].scaled(&weight)?)?;
                total.members.push(state);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The members of a bounded total `W` that holds these states: either `W' ≤ 0`, or `W' ≤ C − cW` with `c > 0`.
    fn bounded_total(&self, members: &[usize], bounded: &[usize]) -> Outcome<Option<Vec<usize>>> {
        let mut total = Total { members: members.to_vec(), equation: self.equation_of(members)? };
        loop {
            let gains: Vec<Term> = total.equation.terms.iter().filter(|term| !self.is_loss(term)).cloned().collect();
            match gains.iter().find(|gain| !self.is_outweighed(gain, &total, bounded)) {
                Some(gain) if self.cancel(gain, &mut total)? => {}
                Some(_) => return Ok(None),
                None => {
                    let decays = |state: &usize| bounded.contains(state) || self.decay(&total, *state) > 0;
                    return Ok((gains.is_empty() || total.members.iter().all(decays)).then_some(total.members));
                }
            }
        }
    }

    fn is_bounded(&self) -> Outcome<bool> {
        let mut groups = self.populations()?;
        groups.push(self.live.clone());
        groups.extend(self.live.iter().map(|state| vec![*state]));
        let mut bounded = self.conserved_members()?.concat();
        loop {
            let open = groups.iter().filter(|group| group.iter().any(|state| !bounded.contains(state)));
            let mut found = open.map(|group| self.bounded_total(group, &bounded)).filter_map(Result::transpose);
            match found.next().transpose()? {
                Some(members) => bounded.extend(members),
                None => return Ok(self.live.iter().all(|state| bounded.contains(state))),
            }
        }
    }

    /// Whether the sum of these states has a positive lower bound along each bounded solution. It is constant; or has a
    /// constant inflow, and losses in proportion to itself; or grows like a logistic population.
    fn stays_positive(&self, members: &[usize]) -> Outcome<bool> {
        let equation = self.equation_of(members)?;
        let losses: Vec<&Term> =
            equation.terms.iter().filter(|term| !is_at_least_zero(&self.domain, &term.coefficient)).collect();
        let vanish_like = |order: i32| {
            let degree = |term: &Term| members.iter().map(|state| term.power(self.var(*state))).sum::<i32>();
            losses.iter().all(|term| degree(term) >= order && self.is_bounded_share(term, members, order))
        };
        let gains = |carrier: Frac| equation.coefficient(&carrier).is_some_and(|rate| is_positive(&self.domain, rate));
        Ok(losses.is_empty()
            || gains(self.symbolic().constant(1)) && vanish_like(1)
            || members.iter().all(|state| gains(self.derivation.state(*state))) && vanish_like(2))
    }

    /// Whether each denominator of the term is positive throughout, or holds a state that the numerator can spare.
    fn is_bounded_share(&self, term: &Term, members: &[usize], order: i32) -> bool {
        let open: Vec<_> = self.open_denominators(term).collect();
        let [(denominator, 1)] = &open[..] else { return open.is_empty() };
        let degree: i32 = members.iter().map(|state| term.power(self.var(*state))).sum();
        let is_spare = |state: &usize| term.power(self.var(*state)) > 0 && (degree > order || !members.contains(state));
        self.linear_members(denominator).iter().any(is_spare)
    }

    /// The factors of a term's denominator that vanish somewhere on the closed orthant.
    fn open_denominators(&self, term: &Term) -> impl Iterator<Item = (Frac, i32)> {
        term.carrier
            .denominator()
            .parts()
            .into_iter()
            .filter(|(part, _)| self.symbolic().evident(part).0 != Range::Positive)
    }

    /// The states that stand alone in a term of this sum.
    fn linear_members(&self, sum: &Frac) -> Vec<usize> {
        let terms = Sum::of(self.symbolic(), sum).unwrap_or_default().terms;
        let alone = terms
            .iter()
            .filter_map(Term::as_power)
            .filter(|(var, power)| *power == 1 && self.model().states.contains(var));
        alone.map(|(var, _)| var - self.model().states.start).collect()
    }

    /// Whether no denominator comes near zero along a bounded solution.
    fn is_regular(&self) -> Outcome<bool> {
        let (populations, conserved) = (self.populations()?, self.conserved_members()?);
        let mut seen: Vec<Frac> = Vec::new();
        let terms = self.live.iter().flat_map(|state| &self.equations[*state].terms);
        for (denominator, _) in terms.flat_map(|term| self.open_denominators(term)) {
            if seen.iter().any(|known| known.same(&denominator)) {
                continue;
            }
            let members = self.linear_members(&denominator);
            let within = |group: &&Vec<usize>| !group.is_empty() && group.iter().all(|state| members.contains(state));
            let singles: Vec<Vec<usize>> = members.iter().map(|state| vec![*state]).collect();
            let mut groups = populations.iter().chain([&members]).chain(&singles).filter(within);
            if !conserved.iter().any(|group| within(&group))
                && !groups.any(|group| self.stays_positive(group) == Ok(true))
            {
                return Ok(false);
            }
            seen.push(denominator);
        }
        Ok(true)
    }

    /// Each solution then has a limit set that is compact and invariant, and on which the equations have a value.
    pub(super) fn require_bounded(&self) -> Outcome<()> {
        match self.keeps_orthant() && self.is_bounded()? && self.is_regular()? {
            true => Ok(()),
            false => Err(Obstacle::because("solutions were not shown to stay non-negative and bounded")),
        }
    }
}
