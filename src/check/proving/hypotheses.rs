//! A claim's formulas as functions: its point, and the equalities among its conditions, are put in.

use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Relation, Var};
use crate::check::scope::{Mark, MarkedState, Scope};
use crate::derive::{Derivation, Domain, Point, Writer, matrix};
use crate::syntax::Expr;
use std::cell::OnceCell;
use std::rc::Rc;

const MOST_TERMS_WRITTEN: usize = 1_200;

/// What random points of the domain showed of a condition's comparisons.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sampled {
    /// The sides of each differ at all of them.
    Unequal,
    /// Some sides were equal, or no such point was found.
    Doubtful,
}

/// What a proof may assume: the model's domain, the claim's point and the claim's conditions.
pub struct Hypotheses<'a, 'm> {
    pub derivation: &'a Derivation<'m>,
    pub point: Option<Rc<Point>>,
    /// The variables that the equalities determine, in the order found.
    pub dependents: Vec<(Var, Frac)>,
    scope: Scope,
    bindings: Vec<(Var, Frac)>,
    /// For an equilibrium without a closed form: functions that are zero there, and why it has none.
    balances: Vec<Frac>,
    unsolved: Option<Obstacle>,
    domain: OnceCell<Outcome<Rc<Domain<'m>>>>,
    feasible: OnceCell<Outcome<Domain<'m>>>,
}

impl<'a, 'm> Hypotheses<'a, 'm> {
    pub fn new(derivation: &'a Derivation<'m>, scope: &Scope, point: Option<Rc<Point>>) -> Outcome<Self> {
        let mut bindings = Vec::new();
        for &MarkedState { var, state, mark } in &scope.marks {
            bindings.push((
                var,
                match (mark, &point) {
                    (Mark::DiseaseFree, _) => derivation.reference_state()?.coordinates[state].clone(),
                    (Mark::Here, Some(point)) => point.coordinates[state].clone(),
                    _ => derivation.state(state),
                },
            ));
        }
        bindings.extend(point.iter().filter(|_| !scope.roaming).flat_map(|point| point.bindings.iter().cloned()));
        let (dependents, balances, unsolved, domain, feasible) = Default::default();
        let mut this = Self {
            derivation,
            point,
            dependents,
            scope: scope.clone(),
            bindings,
            balances,
            unsolved,
            domain,
            feasible,
        };
        for equality in &scope.equalities {
            let equation = this.lower(equality)?;
            if this.root().is_some_and(|(var, _)| equation.has(*var)) {
                return Err(Obstacle::because("an equality is given at a point that has no closed form"));
            }
            if let Some(binding) = derivation.symbolic.solved(&equation, &[])? {
                this.bindings.push(binding.clone());
                this.dependents.push(binding);
            }
        }
        Ok(this)
    }

    /// For an equilibrium that has no closed form, for the reason given. What is known of it is that it is one.
    pub fn at_rest(derivation: &'a Derivation<'m>, scope: &Scope, reason: Obstacle) -> Outcome<Self> {
        let (mut this, relations) = (Self::new(derivation, scope, None)?, derivation.resting_relations()?);
        this.bindings.extend(relations.bindings.iter().cloned());
        Ok(Self { balances: relations.balances.clone(), unsolved: Some(reason), ..this })
    }

    pub fn is_unsolved(&self) -> bool {
        self.unsolved.is_some()
    }

    pub fn point(&self) -> Outcome<&Point> {
        let missing = || self.unsolved.clone().unwrap_or_else(|| Obstacle::because("the claim names no point"));
        self.point.as_deref().ok_or_else(missing)
    }

    /// A state's value at the point.
    pub fn coordinate(&self, state: usize) -> Outcome<Frac> {
        match self.is_unsolved() {
            true => self.settle(&self.derivation.state(state)),
            false => self.settle(&self.point()?.coordinates[state]),
        }
    }

    pub fn root(&self) -> Option<&(Var, Frac)> {
        self.point.as_ref()?.root.as_ref()
    }

    /// Puts the point and the equalities into a function of the model's variables.
    pub fn settle(&self, value: &Frac) -> Outcome<Frac> {
        self.derivation.symbolic.substitute_all(value, &self.bindings)
    }

    pub fn settle_logic(&self, logic: &Logic) -> Outcome<Logic> {
        logic.map(&mut |value, relation| Ok(Logic::Fact(self.settle(value)?, relation)))
    }

    pub fn lower(&self, formula: &Expr) -> Outcome<Frac> {
        self.settle(&self.derivation.symbolic.lower(formula)?)
    }

    /// A formula with only its marked states put in.
    pub fn with_marks(&self, formula: &Expr) -> Outcome<Frac> {
        let symbolic = &self.derivation.symbolic;
        symbolic.substitute_all(&symbolic.lower(formula)?, &self.bindings[..self.scope.marks.len()])
    }

    pub fn logic(&self, condition: &Expr) -> Outcome<Logic> {
        self.derivation.symbolic.logic(condition, &|side| self.lower(side))
    }

    /// That the point, if there is one, is real and lies in the domain.
    pub fn point_facts(&self) -> Outcome<Logic> {
        self.point.as_ref().map_or_else(|| Ok(Logic::truth(true)), |point| self.settle_logic(&point.facts()))
    }

    /// Where the claim's conditions hold.
    pub fn domain(&self) -> Outcome<&Domain<'m>> {
        let build = || {
            let (base, scope) = (&self.derivation.domain, &self.scope);
            let limited =
                self.derivation.model.assume.iter().any(|condition| self.derivation.model.uses_states(condition));
            if !limited
                && self.dependents.is_empty()
                && scope.given.is_empty()
                && scope.extras.iter().all(|(_, range)| *range == Range::Real)
            {
                return Ok(base.clone());
            }
            let domain = base.substituted(&self.bindings)?.with_ranges(scope.extras.iter().copied())?;
            let given = scope.given.iter().map(|condition| self.logic(condition));
            let ranges =
                self.dependents.iter().map(|(var, value)| Ok(Logic::within(&self.settle(value)?, domain.range(*var))));
            domain.with(&Logic::All(given.chain(ranges).collect::<Outcome<_>>()?)).map(Rc::new)
        };
        self.domain.get_or_init(build).as_deref().map_err(Clone::clone)
    }

    /// Where, besides, the point is feasible.
    pub fn feasible_domain(&self) -> Outcome<&Domain<'m>> {
        self.feasible.get_or_init(|| self.domain()?.with(&self.point_facts()?)).as_ref().map_err(Clone::clone)
    }

    /// Whether a settled function is a multiple of an equation that holds at the point. The root's equation is
    /// irreducible, so every polynomial that vanishes at the root is such a multiple.
    fn vanishes_at_point(&self, value: &Frac) -> Outcome<bool> {
        let own = self.root().map(|(_, equation)| equation).into_iter().chain(&self.balances);
        for equation in own.filter(|_| !self.scope.roaming) {
            let equation = self.settle(equation)?.numerator().expanded()?;
            if !equation.is_empty() && value.expanded()?.divide(&equation)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a settled function vanishes on the whole domain.
    pub fn is_zero(&self, value: &Frac) -> Outcome<bool> {
        let symbolic = &self.derivation.symbolic;
        let value = symbolic.reduced(value)?;
        Ok(value.is_zero()
            || self.vanishes_at_point(&value)?
            || symbolic.has_functions(&value) && self.feasible_domain()?.proves(&Logic::zero(&value))?)
    }

    /// Whether a settled function may be zero on a whole region of the domain, and not only on a boundary.
    fn may_be_flat(&self, value: &Frac, sampled: Sampled) -> Outcome<bool> {
        let symbolic = &self.derivation.symbolic;
        let at_point = self.root().is_some_and(|(var, _)| value.has(*var)) || !self.balances.is_empty();
        Ok(symbolic.vanishes_on_a_branch(value)?
            || at_point && self.vanishes_at_point(value)?
            || sampled == Sampled::Doubtful
                && (symbolic.has_functions(value) || self.domain()?.shows(&Logic::zero(value))))
    }

    /// The statement without its equality cases. An equality that may hold on a whole region is no such case: to
    /// leave it out would empty both a comparison and its negation.
    pub fn interior(&self, statement: &Logic, sampled: Sampled) -> Outcome<Logic> {
        statement.map(&mut |value, relation| {
            let is_boundary = relation == Relation::NonNegative && !self.may_be_flat(value, sampled)?;
            Ok(Logic::Fact(value.clone(), if is_boundary { Relation::Positive } else { relation }))
        })
    }

    pub fn all_zero(&self, values: &[Frac]) -> Outcome<bool> {
        values.iter().try_fold(true, |so_far, value| Ok(so_far && self.is_zero(value)?))
    }

    /// The Jacobian's rows and columns of these states, at the claim's point if it has one.
    pub fn jacobian(&self, states: &[usize]) -> Outcome<matrix::Matrix> {
        let derivation = self.derivation;
        let whole = self.point.as_ref().map_or_else(|| derivation.jacobian(), |point| derivation.jacobian_at(point))?;
        matrix::map(&matrix::submatrix(whole, states, states), |entry| self.settle(entry))
    }

    /// The same, in the form that reads best.
    pub fn compact_jacobian(&self, states: &[usize]) -> Outcome<matrix::Matrix> {
        match self.point.as_ref().filter(|_| self.dependents.is_empty()) {
            Some(point) => Ok(matrix::submatrix(&self.derivation.compact_jacobian(point)?, states, states)),
            None => self.jacobian(states),
        }
    }

    /// Refuses functions that would fill pages. Writing them, and checking what was written, takes long too.
    pub fn readable<'f>(&self, functions: impl IntoIterator<Item = &'f Frac>) -> Outcome<()> {
        match functions.into_iter().map(Frac::size).max().unwrap_or(0) {
            terms if terms > MOST_TERMS_WRITTEN => {
                Err(Obstacle::because(format!("there is no short formula: the derived one has {terms} terms")))
            }
            _ => Ok(()),
        }
    }

    pub fn writer(&self) -> Writer<'a, 'm> {
        self.derivation.writer()
    }
}
