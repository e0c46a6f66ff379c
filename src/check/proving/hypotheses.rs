//! A claim's formulas as functions: its point, and the equalities among its conditions, are put in.

use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};
use crate::check::scope::{Mark, MarkedState, Scope};
use crate::derive::{Derivation, Domain, Point, Writer, matrix};
use crate::syntax::Expr;
use std::cell::OnceCell;
use std::rc::Rc;

/// What a proof may assume: the model's domain, the claim's point and the claim's conditions.
pub struct Hypotheses<'a, 'm> {
    pub derivation: &'a Derivation<'m>,
    pub point: Option<Rc<Point>>,
    /// The variables that the equalities determine, in the order found.
    pub dependents: Vec<(Var, Frac)>,
    scope: Scope,
    bindings: Vec<(Var, Frac)>,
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
                    (Mark::DiseaseFree, _) => derivation.disease_free()?.coordinates[state].clone(),
                    (Mark::Here, Some(point)) => point.coordinates[state].clone(),
                    _ => derivation.state(state),
                },
            ));
        }
        bindings.extend(point.iter().filter(|_| !scope.roaming).flat_map(|point| point.bindings.iter().cloned()));
        let (dependents, domain, feasible) = Default::default();
        let mut this = Self { derivation, point, dependents, scope: scope.clone(), bindings, domain, feasible };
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

    pub fn point(&self) -> Outcome<&Point> {
        self.point.as_deref().ok_or_else(|| Obstacle::because("the claim names no point"))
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

    /// Whether a settled function vanishes on the whole domain.
    pub fn is_zero(&self, value: &Frac) -> Outcome<bool> {
        let symbolic = &self.derivation.symbolic;
        let value = symbolic.reduced(value)?;
        if value.is_zero() {
            return Ok(true);
        }
        // The root's equation is irreducible, so a polynomial that vanishes at the root is a multiple of it.
        if let Some((_, equation)) = self.root().filter(|_| !self.scope.roaming) {
            let equation = self.settle(equation)?.numerator().expanded()?;
            if !equation.is_empty() && value.expanded()?.divide(&equation)?.is_some() {
                return Ok(true);
            }
        }
        Ok(symbolic.has_functions(&value) && self.feasible_domain()?.proves(&Logic::zero(&value))?)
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

    pub fn writer(&self) -> Writer<'a, 'm> {
        self.derivation.writer()
    }
}
