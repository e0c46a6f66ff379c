//! Solves a system for the states or other non-negative unknowns, for parameters in general position, by splitting on
//! factors and eliminating linear variables. Solutions that are evidently outside the non-negative orthant are dropped.

use super::{Evaluator, Symbolic};
use crate::algebra::{Frac, Num, Obstacle, Outcome, Range, Var};

/// Eliminations and splits in one solution.
const STEPS: usize = 2_000;

/// A component of the solution set.
pub struct Branch {
    /// For each state, its value in terms of the parameters and of the states that stand for themselves.
    pub coordinates: Vec<Frac>,
    /// A state that is a zero of this function.
    pub root: Option<(Var, Frac)>,
}

pub struct Solutions {
    pub branches: Vec<Branch>,
    /// Functions of the parameters that were taken to be non-zero.
    pub generic: Vec<Frac>,
}

#[derive(Clone, Default)]
struct System {
    /// Each equation as the factors of which one must vanish.
    equations: Vec<Vec<Frac>>,
    nonzero: Vec<Frac>,
    eliminated: Vec<(Var, Frac)>,
}

struct Pivot {
    equation: usize,
    var: Var,
    slope: Frac,
    rest: Frac,
}

struct Solver<'a> {
    symbolic: &'a Symbolic<'a>,
    /// The unknowns.
    all: std::ops::Range<Var>,
    steps: usize,
    found: Solutions,
}

impl Solutions {
    /// The number of terms in all the formulas.
    pub fn size(&self) -> usize {
        let of_branch = |branch: &Branch| {
            branch
                .coordinates
                .iter()
                .chain(branch.root.iter().map(|(_, equation)| equation))
                .map(Frac::size)
                .sum::<usize>()
        };
        self.branches.iter().map(of_branch).sum()
    }
}

pub fn solve(symbolic: &Symbolic, equations: &[Frac], unknowns: std::ops::Range<Var>) -> Outcome<Solutions> {
    let mut solver = Solver {
        symbolic,
        all: unknowns,
        steps: STEPS,
        found: Solutions { branches: Vec::new(), generic: Vec::new() },
    };
    solver.branch(&System::default(), equations, &[])?;
    Ok(solver.found)
}

/// Elimination brings in factors that cannot vanish. They stay hidden in an equation that is too large to factor.
fn without_factors(equation: &Frac, nonzero: &[Frac]) -> Outcome<Frac> {
    let mut rest = equation.clone();
    for factor in nonzero {
        while let quotient = rest.div(factor)?
            && quotient.denominator().as_constant().is_some()
        {
            rest = quotient;
        }
    }
    Ok(rest)
}

impl Solver<'_> {
    fn unknowns(&self, value: &Frac) -> Vec<Var> {
        self.symbolic.uses(value).range(self.all.clone()).copied().collect()
    }

    fn is_affine(&self, part: &Frac) -> bool {
        let states = &self.all;
        let degree = |powers: &[(Var, u32)]| {
            powers.iter().filter(|(var, _)| states.contains(var)).map(|(_, power)| power).sum::<u32>()
        };
        part.factors().iter().flat_map(|(poly, _)| poly.terms()).all(|term| degree(&term.powers) <= 1)
            && self.unknowns(part).iter().all(|var| self.symbolic.atoms_with(part, *var).is_empty())
    }

    /// The factors that depend on the states and may vanish. Those of the parameters alone are noted as generic.
    fn live(&mut self, value: &Frac) -> Outcome<Vec<Frac>> {
        let mut live = Vec::new();
        for (part, _) in value.parts().into_iter().filter(|(part, _)| self.symbolic.evident(part).0 != Range::Positive)
        {
            if !self.unknowns(&part).is_empty() {
                live.push(part);
            } else if !self.found.generic.iter().any(|known| known.same(&part)) {
                // Atoms hide relations, so a factor that holds some could be zero for all parameters.
                let arbitrary: Vec<Num> =
                    (0..self.symbolic.eigenvalue() as i64).map(|i| Num::from(101 + 7 * i * i)).collect();
                let has_atoms = part.vars().last().is_some_and(|var| *var >= self.symbolic.first_atom());
                if has_atoms && Evaluator::new(self.symbolic, &arbitrary).value(&part).agrees(&Num::from(0)) {
                    return Err(Obstacle::because("the equations hide a relation that was not found"));
                }
                self.found.generic.push(part);
            }
        }
        Ok(live)
    }

    /// Adds conditions to a system, and says whether it can still have a solution.
    fn require(&mut self, system: &mut System, zero: &[Frac], nonzero: &[Frac]) -> Outcome<bool> {
        for value in nonzero.iter().cloned().chain(zero.iter().map(Frac::denominator)) {
            let value = self.symbolic.reduced(&value)?;
            if value.is_zero() {
                return Ok(false);
            }
            for part in self.live(&value)? {
                if !system.nonzero.iter().any(|known| known.same(&part)) {
                    system.nonzero.push(part);
                }
            }
        }
        for value in zero {
            let value = self.symbolic.reduced(value)?;
            if !value.is_zero() {
                let parts = self.live(&value.numerator())?;
                system.equations.push(parts);
            }
        }
        for parts in &mut system.equations {
            parts.retain(|part| !system.nonzero.iter().any(|known| known.same(part)));
        }
        Ok(system.equations.iter().all(|parts| !parts.is_empty()))
    }

    /// Changes each condition that passes `affected`.
    fn rewrite(
        &mut self,
        system: &mut System,
        affected: impl Fn(&Frac) -> bool,
        change: impl Fn(&Frac) -> Outcome<Frac>,
    ) -> Outcome<bool> {
        let ring = &self.symbolic.ring;
        let zero = system
            .equations
            .extract_if(.., |parts| parts.iter().any(&affected))
            .map(|parts| change(&Frac::product(ring, &parts)?));
        let zero: Outcome<Vec<Frac>> = zero.collect();
        let nonzero: Outcome<Vec<Frac>> =
            system.nonzero.extract_if(.., |part| affected(part)).map(|part| change(&part)).collect();
        match (zero, nonzero) {
            (Err(Obstacle::DivisionByZero), _) | (_, Err(Obstacle::DivisionByZero)) => Ok(false),
            (zero, nonzero) => self.require(system, &zero?, &nonzero?),
        }
    }

    fn branch(&mut self, system: &System, zero: &[Frac], nonzero: &[Frac]) -> Outcome<()> {
        let mut system = system.clone();
        if self.require(&mut system, zero, nonzero)? { self.run(system) } else { Ok(()) }
    }

    /// Uninfected states go first, so that what remains at the end is an equation for an infected one.
    fn pivot(&self, system: &System, affine: bool) -> Outcome<Option<Pivot>> {
        let model = self.symbolic.model;
        let mut single: Vec<_> = system.equations.iter().enumerate().filter(|(_, parts)| parts.len() == 1).collect();
        single.sort_by_key(|(_, parts)| parts[0].size());
        let usable = single.into_iter().filter(|(_, parts)| !affine || self.is_affine(&parts[0]));
        let mut choices = Vec::new();
        for (equation, parts) in usable.take(if affine { 1 } else { usize::MAX }) {
            for var in self.unknowns(&parts[0]) {
                let Some((slope, rest)) = self.symbolic.linear(&parts[0], var)? else { continue };
                let unsure = self.symbolic.evident(&slope).0 != Range::Positive;
                let infected = model.infected.contains(&(var - model.states.start));
                let spread =
                    system.equations.iter().flatten().filter(|part| part.has(var)).map(Frac::size).sum::<usize>();
                choices.push((
                    (unsure && !affine, infected, unsure, parts[0].size(), spread),
                    Pivot { equation, var, slope, rest },
                ));
            }
        }
        Ok(choices.into_iter().min_by_key(|(cost, _)| *cost).map(|(_, pivot)| pivot))
    }

    fn run(&mut self, mut system: System) -> Outcome<()> {
        let symbolic = self.symbolic;
        loop {
            self.steps = self.steps.checked_sub(1).ok_or(Obstacle::OverBudget)?;
            let mut pivot = self.pivot(&system, true)?;
            if pivot.is_none() {
                if !self.rewrite(&mut system, |_| true, Frac::factored)? {
                    return Ok(());
                }
                pivot = self.pivot(&system, true)?;
            }
            if pivot.is_none()
                && let Some(index) = system.equations.iter().position(|parts| parts.len() > 1)
            {
                let parts = system.equations.remove(index);
                return (0..parts.len())
                    .try_for_each(|index| self.branch(&system, &parts[index..=index], &parts[..index]));
            }
            let Some(Pivot { equation, var, slope, rest }) =
                pivot.map_or_else(|| self.pivot(&system, false), |p| Ok(Some(p)))?
            else {
                return self.without_pivot(system);
            };
            system.equations.remove(equation);
            if !self.live(&slope)?.is_empty() {
                self.branch(&system, &[slope.clone(), rest.clone()], &[])?;
            }
            let value = rest.neg().div(&slope)?;
            let holds = |part: &Frac| part.has(var) || !symbolic.atoms_with(part, var).is_empty();
            if symbolic.evident(&value) == (Range::Positive, -1)
                || !self.require(&mut system, &[], &[slope])?
                || !self.rewrite(&mut system, holds, |part| symbolic.substitute(part, var, &value))?
            {
                return Ok(());
            }
            system.eliminated.push((var, value));
        }
    }

    /// One equation in one state ends a branch. Otherwise two equations lower each other's degree, as in Euclid's algorithm.
    fn without_pivot(&mut self, mut system: System) -> Outcome<()> {
        let equations: Vec<Frac> = system.equations.concat();
        match &equations[..] {
            [] => return self.finish(&system, None),
            [only] if let [var] = self.unknowns(only)[..] => {
                let rest = without_factors(only, &system.nonzero)?;
                return match rest.same(only) {
                    true => self.finish(&system, Some((var, rest))),
                    false => self.branch(&System { equations: Vec::new(), ..system }, &[rest], &[]),
                };
            }
            _ => {}
        }
        let mut choices = Vec::new();
        for var in self.all.clone() {
            let polynomial = |index: &usize| {
                equations[*index].has(var) && self.symbolic.atoms_with(&equations[*index], var).is_empty()
            };
            let mut holders: Vec<usize> = (0..equations.len()).filter(polynomial).collect();
            holders.sort_by_key(|index| (equations[*index].degree(var), equations[*index].size()));
            if let [low, high, ..] = holders[..] {
                choices.push((equations[low].degree(var), equations[high].degree(var), var, low, high));
            }
        }
        let (lower, higher, var, low, high) =
            choices.into_iter().min().ok_or_else(|| Obstacle::because("the equilibria have no closed form"))?;
        let leading = |index: usize| {
            Ok(equations[index]
                .coefficients(var)?
                .and_then(|mut all| all.pop())
                .unwrap_or_else(|| self.symbolic.constant(1)))
        };
        let (lead, other, unknown) = (leading(low)?, leading(high)?, self.symbolic.variable(var));
        if !self.live(&lead)?.is_empty() {
            let mut degenerate = system.clone();
            degenerate.equations.remove(low);
            self.branch(
                &degenerate,
                &[equations[low].sub(&lead.mul(&unknown.pow(lower as i64)?)?)?, lead.clone()],
                &[],
            )?;
        }
        let cancelling = equations[low].mul(&other)?.mul(&unknown.pow((higher - lower) as i64)?)?;
        system.equations.remove(high);
        self.branch(&system, &[equations[high].mul(&lead)?.sub(&cancelling)?], &[lead])
    }

    fn finish(&mut self, system: &System, root: Option<(Var, Frac)>) -> Outcome<()> {
        let mut known: Vec<(Var, Frac)> = Vec::new();
        for (var, value) in system.eliminated.iter().rev() {
            known.push((*var, self.symbolic.substitute_all(value, &known)?));
        }
        let coordinate = |var: Var| {
            known
                .iter()
                .find(|(v, _)| *v == var)
                .map_or_else(|| self.symbolic.variable(var), |(_, value)| value.clone())
        };
        self.found.branches.push(Branch { coordinates: self.all.clone().map(coordinate).collect(), root });
        Ok(())
    }
}
