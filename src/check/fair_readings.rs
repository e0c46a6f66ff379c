//! The ways in which a claim can fairly be read. It is an erratum only if it is false in all of them.

use super::context::Context;
use super::judge::{Evidence, Judge};
use super::kinds;
use super::proving::Hypotheses;
use super::scope::Scope;
use super::verdict::Verdict;
use crate::algebra::{Frac, Obstacle, Outcome};
use crate::derive::{Derivation, matrix};
use crate::paper::{At, Claim, Kind, Matrix};
use crate::syntax::{Expr, Head, Op, names};
use std::cell::OnceCell;

/// Factors of the characteristic polynomial that a list of coefficients is compared with.
const MOST_FACTORS: usize = 8;

/// Runs `work` at the claim's point, which has to be one point in closed form.
fn at_point<T>(context: &Context, claim: &Claim, work: impl Fn(&Hypotheses) -> Outcome<T>) -> Outcome<T> {
    let scope = Scope::new(context.model, claim);
    context.derive(|derivation| {
        let points = scope.at.as_ref().map(|at| derivation.points(at)).transpose()?.unwrap_or_default();
        if points.len() > 1 || points.iter().any(|point| point.root.is_some()) && claim.kind != Kind::Coefficients {
            return Err(Obstacle::because("the point has no single closed form"));
        }
        work(&Hypotheses::new(derivation, &scope, points.first().cloned())?)
    })
}

/// A quantity at the claim's point, in the parameters alone.
fn in_parameters(context: &Context, claim: &Claim, quantity: &Expr) -> Outcome<Expr> {
    let claim = Claim { printed: vec![quantity.clone()], given: Vec::new(), ..claim.clone() };
    at_point(context, &claim, |hypotheses| Ok(hypotheses.writer().formula(&hypotheses.lower(quantity)?)))
}

/// The coefficients of each factor of the characteristic polynomial that has as many as the claim prints.
fn factors_like(context: &Context, claim: &Claim) -> Outcome<Vec<Expr>> {
    at_point(context, claim, |hypotheses| {
        let var = hypotheses.derivation.symbolic.eigenvalue();
        let whole = matrix::charpoly(&hypotheses.jacobian(&claim.states)?, var)?;
        let mut products = vec![whole.like(1)];
        for (monic, count) in matrix::monic_factors(&whole, var)?.iter().rev() {
            let factor = Frac::polynomial(monic, &Frac::variable(whole.ring(), var))?;
            let powers = (0..=*count).flat_map(|power| products.iter().map(move |product| (product, power)));
            products =
                powers.map(|(product, power)| product.mul(&factor.pow(power.into())?)).collect::<Outcome<_>>()?;
            products.retain(|product| product.degree(var) <= claim.printed.len());
            products.truncate(64);
        }
        let writer = hypotheses.writer();
        let list = |product: &Frac| {
            Ok(Expr::node(
                Head::List,
                product.coefficients(var)?.unwrap_or_default().iter().rev().skip(1).map(|c| writer.formula(c)),
            ))
        };
        products
            .iter()
            .filter(|product| product.degree(var) == claim.printed.len())
            .take(MOST_FACTORS)
            .map(list)
            .collect()
    })
}

/// A claim about the bifurcation, on the set where R0 = 1. A comparison such as `R0 < 1` in it says on which side of
/// that set one looks, and is no condition there.
fn at_threshold(derivation: &Derivation, claim: &Claim) -> Outcome<Claim> {
    let (symbolic, (var, value)) = (&derivation.symbolic, &derivation.bifurcation()?.critical);
    let names_the_threshold = |node: &Expr| {
        let gap = || symbolic.lower(&node.child(0).minus(node.child(1)));
        let vanishes_only_there =
            |gap: Frac| Ok(!gap.is_zero() && symbolic.reduced(&symbolic.substitute(&gap, *var, value)?)?.is_zero());
        let is_against_one = node.items.len() == 2 && node.children().any(|side| side.is_number("1"));
        node.head == Head::Compare && is_against_one && gap().and_then(vanishes_only_there) == Ok(true)
    };
    let rest = |printed: &Expr| match &printed.head {
        Head::And => {
            Expr::joined(Head::And, printed.children().filter(|part| !names_the_threshold(part)).cloned().collect())
        }
        _ if names_the_threshold(printed) => Expr::truth(true),
        _ => printed.clone(),
    };
    let critical =
        Expr::name(&derivation.model.variables[*var]).compared(Op::Equal, &derivation.writer().formula(value));
    Ok(Claim {
        given: [&claim.given[..], &[critical]].concat(),
        ..claim.with_printed(claim.printed.iter().map(rest).collect())
    })
}

/// What a threshold condition takes for granted, where the domain leaves it open: that the disease-free state whose
/// stability it gives is feasible, and that a reproduction number which it compares with 1 is positive.
fn presumed_signs(derivation: &Derivation, claim: &Claim) -> Outcome<Vec<Expr>> {
    let (model, mut open) = (derivation.model, Vec::new());
    claim.printed[0].walk(&mut |node| {
        if node.head == Head::Compare && node.children().any(|side| side.is_number("1")) {
            let is_number = |side: &&Expr| {
                side.as_name().is_some() && model.uses(side).iter().all(|var| model.parameters.contains(var))
            };
            open.extend(node.children().filter(is_number).cloned());
        }
    });
    let is_open = |value: &Frac| !value.is_zero() && derivation.domain.weak_sign(value).is_none();
    open.retain(|number| {
        derivation
            .symbolic
            .lower(number)
            .is_ok_and(|value| !derivation.symbolic.has_functions(&value) && is_open(&value))
    });
    if claim.kind == Kind::Stability && claim.at == Some(At::DiseaseFree) {
        let coordinates = derivation.reference_state().map(|point| point.coordinates.clone()).unwrap_or_default();
        open.extend(coordinates.iter().filter(|value| is_open(value)).map(|value| derivation.writer().formula(value)));
    }
    open.dedup();
    Ok(open.iter().map(|formula| formula.compared(Op::Greater, &Expr::number(0))).collect())
}

/// A counter has no one value at an equilibrium. It may be given as anything where there is no infection to count,
/// and elsewhere as 0 or as itself.
pub fn without_counters(context: &Context, claim: &Claim) -> Outcome<Claim> {
    let (model, mut printed) = (context.model, claim.printed.clone());
    let counted =
        printed.iter_mut().zip(&claim.states).filter(|(_, state)| context.dynamics.counters().contains(state));
    for (formula, &state) in counted {
        let is_itself = |name: &str| model.state(name).or_else(|| Some(model.decorated_state(name)?.0)) == Some(state);
        if claim.at != Some(At::DiseaseFree) && !formula.is_number("0") && !formula.as_name().is_some_and(is_itself) {
            let name = names::unicode(&model.state_names()[state]);
            return Err(Obstacle::because(format!("{name} only accumulates, so it has no value at an equilibrium")));
        }
        *formula = Expr::number(0);
    }
    Ok(claim.with_printed(printed))
}

/// What the paper's claims say about how its other claims are to be read.
#[derive(Default)]
pub struct FairReadings {
    reproduction_formulas: OnceCell<Vec<Expr>>,
    splittings: OnceCell<Vec<Expr>>,
}

impl FairReadings {
    /// The derived R0, its square if it is a root, and each verified formula of the paper's.
    fn reproduction_formulas(&self, judge: &dyn Judge) -> &[Expr] {
        let context = judge.context();
        self.reproduction_formulas.get_or_init(|| {
            let blank = Claim::new(Kind::R0, None);
            let mut formulas = judge.derived_forms(&blank, &[]).unwrap_or_default().concat();
            if let [root] = &formulas[..]
                && root.head == Head::Call(crate::syntax::Func::Sqrt)
            {
                formulas.push(root.child(0).clone());
            }
            let printed = context
                .claims
                .iter()
                .filter(|claim| claim.kind == Kind::R0 && !claim.numeric && !claim.printed.is_empty());
            let own = printed
                .filter(|claim| judge.judge(claim, Evidence::Omitted).verdict <= Verdict::Supported)
                .filter_map(|claim| in_parameters(context, claim, &claim.printed[0]).ok());
            own.chain(formulas).collect()
        })
    }

    /// Each `F` that the paper prints, or implies by its `V`, if that is another regular splitting. It may move
    /// transitions between infected states into `F` or out of it, but no term of the diagonal.
    fn splittings(&self, context: &Context) -> &[Expr] {
        self.splittings.get_or_init(|| {
            let size = context.model.infected.len();
            let other = |claim: &Claim| {
                at_point(context, claim, |hypotheses| {
                    let (derivation, point) = (hypotheses.derivation, hypotheses.point()?);
                    let (own, block) = (derivation.next_generation(point)?.0, derivation.infected_block(point)?);
                    let printed: matrix::Matrix = claim
                        .printed
                        .chunks(size)
                        .map(|row| row.iter().map(|e| hypotheses.lower(e)).collect())
                        .collect::<Outcome<_>>()?;
                    let f = if claim.matrix == Matrix::F {
                        printed
                    } else {
                        matrix::difference(&printed, &matrix::map(&block, |e| Ok(e.neg()))?)?
                    };
                    let moved = matrix::difference(&f, &own)?;
                    let whole_terms = (0..size).all(|i| {
                        (0..size).all(|j| {
                            moved[i][j].is_zero()
                                || i != j && (f[i][j].is_zero() || f[i][j].equals(&block[i][j]) == Ok(true))
                        })
                    });
                    let regular = whole_terms
                        && moved.iter().flatten().any(|e| !e.is_zero())
                        && derivation.is_regular_splitting(&f, &matrix::difference(&f, &block)?)?;
                    let writer = hypotheses.writer();
                    Ok(regular.then(|| {
                        Expr::matrix(f.iter().map(|row| row.iter().map(|entry| writer.formula(entry)).collect()))
                    }))
                })
            };
            let printed = context.claims.iter().filter(|c| {
                c.kind == Kind::NextGeneration && matches!(c.matrix, Matrix::F | Matrix::V) && !c.printed.is_empty()
            });
            printed.filter(|_| !context.model.explicit_infections).filter_map(|claim| other(claim).ok()?).collect()
        })
    }

    /// Each reading is a claim of its own.
    pub fn of(&self, judge: &dyn Judge, claim: &Claim) -> Outcome<Vec<Claim>> {
        if let Some(own) = kinds::own_readings(judge, claim) {
            return own;
        }
        let context = judge.context();
        let about = |subjects: &[Expr]| {
            subjects.iter().map(|subject| Claim { subject: Some(subject.clone()), ..claim.clone() }).collect::<Vec<_>>()
        };
        Ok(match (claim.kind, &claim.subject) {
            (Kind::Sensitivity, Some(quantity)) => about(&[in_parameters(context, claim, quantity)?]),
            (Kind::Sensitivity, None) if self.reproduction_formulas(judge).is_empty() => {
                return Err(Obstacle::because("R0 has no closed form"));
            }
            (Kind::Sensitivity, None) => about(self.reproduction_formulas(judge)),
            (Kind::R0, _) if claim.numeric => [vec![claim.clone()], about(self.reproduction_formulas(judge))].concat(),
            (Kind::NextGeneration, _) => [vec![claim.clone()], about(self.splittings(context))].concat(),
            (Kind::Coefficients, _) if !claim.printed.is_empty() && claim.printed.len() != claim.states.len() => {
                about(&factors_like(context, claim)?)
            }
            (Kind::Bifurcation, _) => vec![context.derive(|derivation| at_threshold(derivation, claim))?],
            (Kind::Stability | Kind::Existence, _) if !claim.printed.is_empty() => {
                let presumed = context.derive(|derivation| presumed_signs(derivation, claim)).unwrap_or_default();
                let narrowed = Claim { given: [&claim.given[..], &presumed].concat(), ..claim.clone() };
                [claim.clone()].into_iter().chain((!presumed.is_empty()).then_some(narrowed)).collect()
            }
            (Kind::Equilibrium, _) => vec![without_counters(context, claim)?],
            _ => vec![claim.clone()],
        })
    }
}
