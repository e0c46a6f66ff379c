//! A set of points, given by sign conditions, and what can be proved on it.

use super::Symbolic;
use crate::algebra::{Certificate, Frac, Logic, Outcome, Prover, Range, Var};
use std::cell::Cell;
use std::rc::Rc;

pub struct Domain<'m> {
    symbolic: Rc<Symbolic<'m>>,
    facts: Vec<Logic>,
    /// Ranges that differ from the variables' usual ones.
    ranges: Vec<(Var, Range)>,
    prover: Prover,
    certificate: Cell<Certificate>,
}

impl<'m> Domain<'m> {
    pub(super) fn of_model(symbolic: &Rc<Symbolic<'m>>) -> Outcome<Self> {
        let assumed =
            symbolic.model.assume.iter().map(|condition| symbolic.logic(condition, &|side| symbolic.lower(side)));
        let bound = symbolic.bound.iter().map(|(_, value)| Ok(Logic::positive(value)));
        Self::new(symbolic, Logic::All(assumed.chain(bound).collect::<Outcome<_>>()?), Vec::new())
    }

    fn new(symbolic: &Rc<Symbolic<'m>>, all: Logic, ranges: Vec<(Var, Range)>) -> Outcome<Self> {
        let facts = all.conjuncts();
        let prover = Self::prover(symbolic, &facts, &ranges, &Logic::truth(true))?;
        Ok(Self { symbolic: symbolic.clone(), facts, ranges, prover, certificate: Cell::default() })
    }

    /// Only the atoms that occur bring facts: that of a square root says that its operand is not negative.
    fn prover(symbolic: &Symbolic, facts: &[Logic], changed: &[(Var, Range)], statement: &Logic) -> Outcome<Prover> {
        let mut ranges = symbolic.ranges.borrow().clone();
        changed.iter().for_each(|(var, range)| ranges[*var] = *range);
        let atoms = symbolic.atom_facts(&Logic::All(facts.to_vec()).and(statement))?;
        Ok(Prover::new(ranges, [facts, &atoms].concat()))
    }

    /// The part where a further statement holds. Facts are stored without their factors of known sign.
    pub fn with(&self, statement: &Logic) -> Outcome<Self> {
        let added =
            statement.map(&mut |value, relation| Ok(Logic::Fact(self.essential(value)?, relation)))?.conjuncts();
        let mut facts = self.facts.clone();
        for fact in added {
            let repeats =
                |old: &Logic| matches!((old, &fact), (Logic::Fact(a, r), Logic::Fact(b, s)) if r == s && a.same(b));
            if !facts.iter().any(repeats) {
                facts.push(fact);
            }
        }
        Self::new(&self.symbolic, Logic::All(facts), self.ranges.clone())
    }

    pub fn with_ranges(&self, ranges: impl IntoIterator<Item = (Var, Range)>) -> Outcome<Self> {
        Self::new(&self.symbolic, Logic::All(self.facts.clone()), self.ranges.iter().copied().chain(ranges).collect())
    }

    /// The facts in terms of the variables that the bindings leave.
    pub fn substituted(&self, bindings: &[(Var, Frac)]) -> Outcome<Self> {
        let change =
            &mut |value: &Frac, relation| Ok(Logic::Fact(self.symbolic.substitute_all(value, bindings)?, relation));
        Self::new(&self.symbolic, Logic::All(self.facts.clone()).map(change)?, self.ranges.clone())
    }

    pub fn range(&self, var: Var) -> Range {
        self.prover.ranges[var]
    }

    fn using<T>(&self, statement: &Logic, work: impl FnOnce(&Prover) -> Outcome<T>) -> Outcome<T> {
        let own;
        let named_only = self.symbolic.atoms.borrow().iter().all(|atom| atom.kind == super::atom::Kind::Named);
        let prover = if named_only || self.symbolic.atom_facts(statement)?.is_empty() {
            &self.prover
        } else {
            own = Self::prover(&self.symbolic, &self.facts, &self.ranges, statement)?;
            &own
        };
        let result = work(prover);
        self.certificate.update(|used| used.joined(prover.take_certificate()));
        result
    }

    /// What the proofs since the last call used.
    pub fn take_certificate(&self) -> Certificate {
        self.certificate.take()
    }

    pub fn refutes(&self, statement: &Logic) -> Outcome<bool> {
        self.using(statement, |prover| prover.refutes(statement))
    }

    pub fn proves(&self, statement: &Logic) -> Outcome<bool> {
        self.refutes(&statement.negated())
    }

    /// Like `proves`, on a share of the budget; running out counts as no proof.
    pub fn shows(&self, statement: &Logic) -> bool {
        self.symbolic.ring.attempt(2, || self.proves(statement)) == Ok(true)
    }

    /// A function of the same sign, without the factors whose strict sign is known.
    pub fn essential(&self, value: &Frac) -> Outcome<Frac> {
        self.using(&Logic::zero(value), |prover| prover.essential(value))
    }

    /// The sign that a function has wherever it is not zero.
    pub fn weak_sign(&self, value: &Frac) -> Option<i64> {
        let limited = || {
            self.facts.iter().any(|fact| fact.vars().iter().any(|var| value.has(*var)))
                || self.symbolic.evident(value).0 != Range::Real
        };
        self.sign(value).or_else(|| {
            [1, -1].into_iter().find(|sign| limited() && self.shows(&Logic::non_negative(&value.scaled(*sign))))
        })
    }

    pub fn sign(&self, value: &Frac) -> Option<i64> {
        self.using(&Logic::zero(value), |prover| Ok(prover.sign(value))).ok()?
    }
}
