//! The ways in which a claim can fairly be read. It is an erratum only if it is false in all of them.

use super::setting::{Frame, Setting};
use super::{Checker, Decision, Mismatch, Verdict};
use crate::algebra::{Frac, Logic, Obstacle, Outcome};
use crate::derive::{Derivation, matrix};
use crate::paper::{At, Claim, Kind, Matrix, Sense};
use crate::syntax::{Expr, Head, Op};

/// Factors of the characteristic polynomial that a list of coefficients is compared with.
const MOST_FACTORS: usize = 8;

impl<'m> Checker<'m> {
    /// Runs `work` at the claim's point, which has to be one point in closed form.
    fn at_point<T>(&self, claim: &Claim, work: impl Fn(&Setting) -> Outcome<T>) -> Outcome<T> {
        let frame = Frame::new(self.model, claim);
        self.derive(|derivation| {
            let points = frame.at.as_ref().map(|at| derivation.points(at)).transpose()?.unwrap_or_default();
            if points.len() > 1 || points.iter().any(|point| point.root.is_some()) && claim.kind != Kind::Coefficients {
                return Err(Obstacle::because("the point has no single closed form"));
            }
            work(&Setting::new(derivation, &frame, points.first().cloned())?)
        })
    }

    /// A quantity at the claim's point, in the parameters alone.
    fn in_parameters(&self, claim: &Claim, quantity: &Expr) -> Outcome<Expr> {
        let claim = Claim { printed: vec![quantity.clone()], given: Vec::new(), ..claim.clone() };
        self.at_point(&claim, |setting| Ok(setting.writer().formula(&setting.lower(quantity)?)))
    }

    /// The derived R0, its square if it is a root, and each verified formula of the paper's.
    fn reproduction_formulas(&self) -> &[Expr] {
        self.reproduction_formulas.get_or_init(|| {
            let blank = Claim::new(Kind::R0, None);
            let mut formulas = self.derived(&blank, &[]).unwrap_or_default().concat();
            if let [root] = &formulas[..]
                && root.head == Head::Call(crate::syntax::Func::Sqrt)
            {
                formulas.push(root.child(0).clone());
            }
            let printed = self
                .claims
                .iter()
                .filter(|claim| claim.kind == Kind::R0 && !claim.numeric && !claim.printed.is_empty());
            let own = printed
                .filter(|claim| self.verdict(claim) <= Verdict::Supported)
                .filter_map(|claim| self.in_parameters(claim, &claim.printed[0]).ok());
            own.chain(formulas).collect()
        })
    }

    /// Each `F` that the paper prints, or implies by its `V`, if that is another regular splitting. It may move
    /// transitions between infected states into `F` or out of it, but no term of the diagonal.
    fn splittings(&self) -> &[Expr] {
        self.splittings.get_or_init(|| {
            let size = self.model.infected.len();
            let other = |claim: &Claim| {
                self.at_point(claim, |setting| {
                    let (derivation, point) = (setting.derivation, setting.point()?);
                    let (own, block) = (derivation.next_generation(point)?.0, derivation.infected_block(point)?);
                    let printed: matrix::Matrix = claim
                        .printed
                        .chunks(size)
                        .map(|row| row.iter().map(|e| setting.lower(e)).collect())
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
                    let writer = setting.writer();
                    Ok(regular.then(|| {
                        Expr::matrix(f.iter().map(|row| row.iter().map(|entry| writer.formula(entry)).collect()))
                    }))
                })
            };
            let printed = self.claims.iter().filter(|c| {
                c.kind == Kind::NextGeneration && matches!(c.matrix, Matrix::F | Matrix::V) && !c.printed.is_empty()
            });
            printed.filter(|_| !self.model.explicit_infections).filter_map(|claim| other(claim).ok()?).collect()
        })
    }

    /// The coefficients of each factor of the characteristic polynomial that has as many as the claim prints.
    fn factors_like(&self, claim: &Claim) -> Outcome<Vec<Expr>> {
        self.at_point(claim, |setting| {
            let var = setting.derivation.symbolic.eigenvalue();
            let whole = matrix::charpoly(&super::matrices::jacobian(setting, &claim.states)?, var)?;
            let mut products = vec![whole.like(1)];
            for (monic, count) in matrix::monic_factors(&whole, var)?.iter().rev() {
                let factor = Frac::polynomial(monic, &Frac::variable(whole.ring(), var))?;
                let powers = (0..=*count).flat_map(|power| products.iter().map(move |product| (product, power)));
                products =
                    powers.map(|(product, power)| product.mul(&factor.pow(power.into())?)).collect::<Outcome<_>>()?;
                products.retain(|product| product.degree(var) <= claim.printed.len());
                products.truncate(64);
            }
            let writer = setting.writer();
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

    /// What a Lyapunov function for the disease-free state may presume: that solutions have reached the attracting
    /// region and, unless the claim limits the parameters itself, that R0 < 1.
    fn lyapunov_conditions(&self, claim: &Claim, derivation: &Derivation) -> Outcome<Vec<Expr>> {
        let (writer, point) = (derivation.writer(), derivation.disease_free()?);
        let mut conditions = Vec::new();
        if claim.given.iter().all(|condition| self.model.uses_states(condition)) {
            conditions.push(
                writer.condition(&Logic::All(derivation.threshold(&point)?.iter().map(Logic::positive).collect()))?,
            );
        }
        let occupied = (0..point.coordinates.len()).filter(|state| !point.coordinates[*state].is_zero());
        let single = occupied.map(|state| (derivation.state(state), point.coordinates[state].clone()));
        let implied = derivation.domain.with(&derivation.attracting())?;
        let single = single
            .filter(|(state, level)| level.sub(state).is_ok_and(|room| implied.shows(&Logic::non_negative(&room))));
        for (total, level) in derivation.eventual_bounds().iter().cloned().chain(single) {
            let bound = writer.formula(&total).compared(Op::AtMost, &writer.formula(&level));
            conditions.extend((!conditions.contains(&bound)).then_some(bound));
        }
        Ok(conditions)
    }

    pub(super) fn readings(&self, claim: &Claim) -> Outcome<Vec<Claim>> {
        let about = |subjects: &[Expr]| {
            subjects.iter().map(|subject| Claim { subject: Some(subject.clone()), ..claim.clone() }).collect::<Vec<_>>()
        };
        let given = |more: Vec<Expr>| vec![Claim { given: [claim.given.clone(), more].concat(), ..claim.clone() }];
        Ok(match (claim.kind, &claim.subject) {
            (Kind::Sensitivity, Some(quantity)) => about(&[self.in_parameters(claim, quantity)?]),
            (Kind::Sensitivity, None) if self.reproduction_formulas().is_empty() => {
                return Err(Obstacle::because("R0 has no closed form"));
            }
            (Kind::Sensitivity, None) => about(self.reproduction_formulas()),
            (Kind::R0, _) if claim.numeric => [vec![claim.clone()], about(self.reproduction_formulas())].concat(),
            (Kind::NextGeneration, _) => [vec![claim.clone()], about(self.splittings())].concat(),
            (Kind::Coefficients, _) if !claim.printed.is_empty() && claim.printed.len() != claim.states.len() => {
                about(&self.factors_like(claim)?)
            }
            (Kind::Lyapunov, _) if claim.at == Some(At::DiseaseFree) => {
                given(self.derive(|derivation| self.lyapunov_conditions(claim, derivation))?)
            }
            (Kind::Bifurcation, _) => given(self.derive(|derivation| {
                let (var, value) = &derivation.bifurcation()?.critical;
                Ok(vec![
                    Expr::name(&self.model.variables[*var]).compared(Op::Equal, &derivation.writer().formula(value)),
                ])
            })?),
            _ => vec![claim.clone()],
        })
    }

    /// A condition for an equilibrium that the model never has is right only if it never holds.
    fn where_there_is_none(&self, claim: &Claim, at: &At, polish: bool) -> Option<Decision> {
        let general = |derivation: &Derivation| {
            let factors = derivation.lacks(at).ok_or(Obstacle::OverBudget)?;
            Ok(factors
                .iter()
                .map(|factor| derivation.writer().formula(factor).compared(Op::Unequal, &Expr::number(0)))
                .collect::<Vec<_>>())
        };
        let given = [claim.given.clone(), self.derive(general).ok()?].concat();
        let premise = Some(claim.printed[0].clone())
            .filter(|premise| self.model.uses(premise).iter().all(|var| self.model.parameters.contains(var)))?;
        let subject = Some(if claim.sense == Sense::OnlyIf { Expr::truth(false) } else { premise });
        let mut decision = self.judge(
            &Claim { given, subject, ..Claim::new(Kind::Implication, None) }.with_printed(vec![Expr::truth(false)]),
            polish,
        );
        let absent = format!("{at} is no feasible equilibrium of the model");
        for found in decision.counterexample.iter_mut() {
            (found.mismatches, found.reading) = (Mismatch::only("the condition holds", &absent), claim.clone());
        }
        Some(Decision {
            detail: if decision.verdict == Verdict::Verified { absent } else { decision.detail },
            ..decision
        })
    }

    /// Where the claim's point cannot be derived: a statement that holds at every point holds there too, and a full
    /// list of coordinates can be put into the equations.
    pub(super) fn without_point(&self, claim: &Claim, polish: bool) -> Option<Decision> {
        let at = claim.at.as_ref().filter(|_| !claim.numeric)?;
        if claim.kind == Kind::Existence {
            return self.where_there_is_none(claim, at, polish);
        }
        let plain = |name: &str| {
            self.model
                .decorated_state(name)
                .filter(|(_, healthy)| !healthy)
                .map(|(state, _)| self.model.state_names()[state].clone())
        };
        let anywhere = Claim {
            at: None,
            ..claim.with_printed(claim.printed.iter().map(|formula| formula.renamed(&plain)).collect())
        };
        let closed = anywhere.printed.len() == self.model.states.len()
            && !anywhere.printed.iter().any(|formula| self.model.uses_states(formula));
        match claim.kind {
            Kind::Equilibrium if closed && claim.at == Some(At::Endemic) => Some(self.judge(&anywhere, polish)),
            Kind::Jacobian | Kind::Charpoly | Kind::Identity | Kind::Inequality => {
                Some(self.judge(&anywhere, false)).filter(|d| d.verdict == Verdict::Verified)
            }
            _ => None,
        }
    }
}
