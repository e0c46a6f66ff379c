//! What becomes of every solution: bounds, limits, Lyapunov functions and the existence of an endemic state.
//!
//! | Part | Job |
//! |---|---|
//! | `terms` | an equation as a sum of coefficients times functions of the states |
//! | `bounded` | that solutions stay bounded, and away from the zeros of denominators |
//! | `region`, `limit_set`, `persistence` | what holds in the long run, by comparison and invariance |
//! | `rest`, `centred` | an equilibrium as symbols, and coordinates around it |
//! | `volterra`, `quadratic`, `dulac`, `lasalle`, `simplex` | the searches, each with its exact check |
//! | `attraction`, `written` | the order in which they are tried, and the certificate as formulas |
//!
//! "Every solution" is one that starts with all its states positive.

mod attraction;
mod bounded;
mod centred;
mod dulac;
mod lasalle;
mod limit_set;
mod persistence;
mod quadratic;
mod region;
mod rest;
mod simplex;
mod terms;
mod volterra;
mod written;

pub use attraction::{Lyapunov, Multiplier};

use super::{Derivation, Domain, Symbolic, atom};
use crate::algebra::{Frac, Logic, Outcome, Range, Var};
use crate::paper::Model;
use petgraph::unionfind::UnionFind;
use rest::Rest;
use std::cell::OnceCell;
use std::rc::Rc;
use terms::{Sum, Term};

/// Most signs that a search asks for are false, and a failing proof is dear: each gets this part of a budget.
const SHARE: u64 = 24;

/// What holds on the model's whole domain, and so is worked out once.
#[derive(Default)]
pub struct Cache {
    region: OnceCell<Outcome<Rc<region::Region>>>,
}

/// The equations, under a claim's conditions on the parameters.
pub struct System<'a, 'm> {
    derivation: &'a Derivation<'m>,
    domain: Domain<'m>,
    /// The parameters that the claim's equalities determine.
    equalities: Vec<(Var, Frac)>,
    /// The named sums, and then those parameters.
    bindings: Vec<(Var, Frac)>,
    rates: Vec<Frac>,
    equations: Vec<Sum>,
    /// All states but the counters, of which nothing is said.
    live: Vec<usize>,
    populations: OnceCell<Outcome<Vec<Vec<usize>>>>,
}

impl<'a, 'm> System<'a, 'm> {
    pub fn new(derivation: &'a Derivation<'m>, domain: Domain<'m>, equalities: &[(Var, Frac)]) -> Outcome<Self> {
        let (model, symbolic) = (derivation.model, &*derivation.symbolic);
        // The transfers within a total cancel only once the named sums of rates are written out.
        let atoms = symbolic.atoms.borrow().clone();
        let named = (symbolic.first_atom()..).zip(atoms).filter(|(_, atom)| atom.kind == atom::Kind::Named);
        let bindings: Vec<(Var, Frac)> =
            named.map(|(var, atom)| (var, atom.operand)).chain(equalities.iter().cloned()).collect();
        let settled = |value: &Frac| symbolic.substitute_all(value, &bindings);
        let equation = |ode| {
            model.flows(ode).iter().try_fold(Sum::default(), |sum, flow| {
                sum.plus(&Sum::of(symbolic, &settled(&symbolic.lower(&flow.coefficient.times(&flow.carrier))?)?)?)
            })
        };
        let equations: Vec<Sum> = model.odes.iter().map(equation).collect::<Outcome<_>>()?;
        let rates: Vec<Frac> = symbolic.rates.iter().map(settled).collect::<Outcome<_>>()?;
        let live = (0..rates.len()).filter(|state| !derivation.counters.contains(state)).collect();
        Ok(Self {
            derivation,
            domain,
            equalities: equalities.to_vec(),
            bindings,
            rates,
            equations,
            live,
            populations: OnceCell::new(),
        })
    }

    /// On the model's whole domain.
    pub fn plain(derivation: &'a Derivation<'m>) -> Outcome<Self> {
        Self::new(derivation, derivation.domain.with(&Logic::truth(true))?, &[])
    }

    fn model(&self) -> &'m Model {
        self.derivation.model
    }

    fn symbolic(&self) -> &'a Symbolic<'m> {
        &self.derivation.symbolic
    }

    fn var(&self, state: usize) -> Var {
        self.model().states.start + state
    }

    fn settled(&self, value: &Frac) -> Outcome<Frac> {
        self.symbolic().substitute_all(value, &self.bindings)
    }

    /// Like `settled`, but sums keep their names, as they do in the domain's conditions.
    fn special(&self, value: &Frac) -> Outcome<Frac> {
        self.symbolic().substitute_all(value, &self.equalities)
    }

    /// The states that a function depends on.
    fn states_in(&self, value: &Frac) -> Vec<usize> {
        let states = &self.model().states;
        self.symbolic().uses(value).range(states.clone()).map(|var| var - states.start).collect()
    }

    fn with_zeros(&self, value: &Frac, states: &[usize]) -> Outcome<Frac> {
        let zeros: Vec<_> = states.iter().map(|state| (self.var(*state), value.like(0))).collect();
        self.symbolic().substitute_all(value, &zeros)
    }

    fn total(&self, members: &[usize]) -> Outcome<Frac> {
        self.symbolic().sum(&Vec::from_iter(members.iter().map(|state| self.derivation.state(*state))))
    }

    /// The equation of the sum of these states.
    fn equation_of(&self, members: &[usize]) -> Outcome<Sum> {
        members.iter().try_fold(Sum::default(), |sum, state| sum.plus(&self.equations[*state]))
    }

    fn rate_of(&self, value: &Frac) -> Outcome<Frac> {
        self.symbolic().along(value, self.model().states.clone().zip(&self.rates))
    }

    /// Whether this gain is a transfer from that state, which loses at least as much by the same function of the
    /// states.
    fn is_transfer(&self, gain: &Term, source: usize) -> Outcome<bool> {
        let is_negative = |value: &Frac| self.symbolic().evident(value) == (Range::Positive, -1);
        let Some(loss) = self.equations[source].coefficient(&gain.carrier) else { return Ok(false) };
        let left = loss.add(&gain.coefficient)?;
        Ok(!gain.is_constant() && !is_negative(&gain.coefficient) && (left.is_zero() || is_negative(&left)))
    }

    /// The sets of states that transfers connect, such as hosts and vectors.
    fn populations(&self) -> Outcome<Vec<Vec<usize>>> {
        let find = || {
            let mut sets = UnionFind::new(self.rates.len());
            for &state in &self.live {
                for (gain, &source) in self.equations[state]
                    .terms
                    .iter()
                    .flat_map(|gain| self.live.iter().map(move |source| (gain, source)))
                {
                    if !sets.equiv(source, state) && self.is_transfer(gain, source)? {
                        sets.union(source, state);
                    }
                }
            }
            let members =
                |leader: &usize| Vec::from_iter(self.live.iter().copied().filter(|state| sets.find(*state) == *leader));
            Ok(self.live.iter().map(members).filter(|members| !members.is_empty()).collect())
        };
        self.populations.get_or_init(find).clone()
    }

    /// The conserved totals, each as a function that is zero.
    fn conserved(&self) -> Outcome<Vec<Frac>> {
        self.derivation.conserved()?.iter().map(|total| self.settled(total)).collect()
    }

    /// The coordinates of the only disease-free state.
    fn disease_free_levels(&self) -> Outcome<Vec<Frac>> {
        self.derivation.disease_free()?.coordinates.iter().map(|value| self.settled(value)).collect()
    }
}

/// Whether the statement is proved, on a small budget.
fn shows(domain: &Domain, statement: &Logic) -> bool {
    match statement.functions().first() {
        Some(function) => function.ring().attempt(SHARE, || domain.proves(statement)) == Ok(true),
        None => domain.proves(statement) == Ok(true),
    }
}

fn is_at_least_zero(domain: &Domain, value: &Frac) -> bool {
    value.is_zero() || shows(domain, &Logic::non_negative(value))
}

fn is_positive(domain: &Domain, value: &Frac) -> bool {
    !value.is_zero() && shows(domain, &Logic::positive(value))
}
