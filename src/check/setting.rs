//! A claim's formulas as functions: its point, and the equalities among its conditions, are put in.

use crate::algebra::{Frac, Logic, Obstacle, Outcome, Range, Var};
use crate::derive::{Derivation, Domain, Point, Writer};
use crate::paper::{At, Claim, Kind, Model};
use crate::syntax::{Expr, Op};
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// What a marked state such as `S_star` stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// The state itself.
    Plain,
    /// Its value at the claim's point.
    Here,
    DiseaseFree,
}

/// What a claim says of its domain, before anything is derived.
#[derive(Clone)]
pub struct Frame {
    pub at: Option<At>,
    /// Whether the states range freely, and do not take the point's values.
    pub roaming: bool,
    /// Each marked variable, with its state.
    pub marks: Vec<(Var, usize, Mark)>,
    /// Formulas that are zero.
    pub equalities: Vec<Expr>,
    /// The claim's other conditions.
    pub given: Vec<Expr>,
    /// The claim's own variables, and the undeclared names in it.
    pub extras: Vec<(Var, Range)>,
}

/// A conjunction as its equations, each as a formula that is zero, and the rest.
pub fn split_equalities(conditions: &[Expr]) -> (Vec<Expr>, Vec<Expr>) {
    let (mut equalities, mut others) = (Vec::new(), Vec::new());
    for condition in conditions {
        let Some(comparisons) = condition.comparisons() else {
            others.push(condition.clone());
            continue;
        };
        for (left, op, right) in comparisons {
            if op == Op::Equal { equalities.push(left.minus(&right)) } else { others.push(left.compared(op, &right)) }
        }
    }
    (equalities, others)
}

impl Frame {
    pub fn new(model: &Model, claim: &Claim) -> Self {
        let of_infection = matches!(claim.kind, Kind::R0 | Kind::NextGeneration | Kind::Bifurcation);
        let at = claim.at.clone().or(of_infection.then_some(At::DiseaseFree));
        let roaming = at.is_none() || claim.kind == Kind::Lyapunov;
        let formulas = claim.printed.iter().chain(&claim.given).chain(&claim.subject);
        let mut used: BTreeSet<Var> = formulas.flat_map(|formula| model.uses(formula)).collect();
        used.extend(claim.variable.iter().chain(&claim.initial).filter_map(|name| model.variable(name)));
        let (mut marks, mut extras) = (Vec::new(), Vec::new());
        for &var in used.range(model.states.end..) {
            let name = &model.variables[var];
            let own = claim.symbols.contains(name)
                || [&claim.variable, &claim.initial].iter().any(|own| own.as_ref() == Some(name));
            let general =
                matches!(claim.kind, Kind::Ode | Kind::Jacobian | Kind::Charpoly) || model.infected.is_empty();
            match model.decorated_state(name).filter(|_| !own) {
                Some((state, _)) if at.is_none() && general => marks.push((var, state, Mark::Plain)),
                Some((state, true)) if at != Some(At::DiseaseFree) && !model.infected.is_empty() => {
                    marks.push((var, state, Mark::DiseaseFree))
                }
                Some((state, _)) => marks.push((var, state, if at.is_some() { Mark::Here } else { Mark::DiseaseFree })),
                None => {
                    let timed =
                        matches!(claim.kind, Kind::Bound | Kind::Solution) && own && !claim.symbols.contains(name);
                    extras.push((var, if timed { Range::NonNegative } else { Range::Real }));
                }
            }
        }
        let (mut equalities, given) = split_equalities(&claim.given);
        if roaming {
            let totals = split_equalities(&[&model.conserved[..], &model.assume].concat()).0;
            equalities.splice(..0, totals.into_iter().filter(|total| model.uses_states(total)));
        }
        Self { at, roaming, marks, equalities, given, extras }
    }

    /// Whether values for the claim need anything derived.
    pub fn needs_derivation(&self, model: &Model) -> bool {
        self.at.is_some()
            || !self.equalities.is_empty()
            || !model.equalities().is_empty()
            || self.marks.iter().any(|(.., mark)| *mark != Mark::Plain)
    }
}

pub struct Setting<'a, 'm> {
    pub derivation: &'a Derivation<'m>,
    pub point: Option<Rc<Point>>,
    /// The variables that the equalities determine, in the order found.
    pub dependents: Vec<(Var, Frac)>,
    frame: Frame,
    bindings: Vec<(Var, Frac)>,
    domain: OnceCell<Outcome<Rc<Domain<'m>>>>,
    feasible: OnceCell<Outcome<Domain<'m>>>,
}

impl<'a, 'm> Setting<'a, 'm> {
    pub fn new(derivation: &'a Derivation<'m>, frame: &Frame, point: Option<Rc<Point>>) -> Outcome<Self> {
        let mut bindings = Vec::new();
        for &(var, state, mark) in &frame.marks {
            bindings.push((
                var,
                match (mark, &point) {
                    (Mark::DiseaseFree, _) => derivation.disease_free()?.coordinates[state].clone(),
                    (Mark::Here, Some(point)) => point.coordinates[state].clone(),
                    _ => derivation.state(state),
                },
            ));
        }
        bindings.extend(point.iter().filter(|_| !frame.roaming).flat_map(|point| point.bindings.iter().cloned()));
        let (dependents, domain, feasible) = Default::default();
        let mut this = Self { derivation, point, dependents, frame: frame.clone(), bindings, domain, feasible };
        for equality in &frame.equalities {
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
        symbolic.substitute_all(&symbolic.lower(formula)?, &self.bindings[..self.frame.marks.len()])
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
            let (base, frame) = (&self.derivation.domain, &self.frame);
            let limited =
                self.derivation.model.assume.iter().any(|condition| self.derivation.model.uses_states(condition));
            if !limited
                && self.dependents.is_empty()
                && frame.given.is_empty()
                && frame.extras.iter().all(|(_, range)| *range == Range::Real)
            {
                return Ok(base.clone());
            }
            let domain = base.substituted(&self.bindings)?.with_ranges(frame.extras.iter().copied())?;
            let given = frame.given.iter().map(|condition| self.logic(condition));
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
        if let Some((_, equation)) = self.root().filter(|_| !self.frame.roaming) {
            let equation = self.settle(equation)?.numerator().expanded()?;
            if !equation.is_empty() && value.expanded()?.divide(&equation)?.is_some() {
                return Ok(true);
            }
        }
        Ok(symbolic.has_functions(&value) && self.feasible_domain()?.proves(&Logic::zero(&value))?)
    }

    pub fn writer(&self) -> Writer<'a, 'm> {
        self.derivation.writer()
    }
}
