//! A certificate as formulas in the model's own states.

use super::centred::{Centred, Coordinate};
use super::quadratic::Square;
use super::terms::{Sum, Term};
use crate::algebra::{Frac, Obstacle, Outcome};
use crate::syntax::{Expr, Func, Head, Item, Op};

fn sum(op: Op, terms: Vec<Expr>) -> Expr {
    Expr::chain(Head::Sum, terms.into_iter().map(|term| Item::new(op, term)).collect())
}

impl Centred<'_, '_, '_, '_> {
    fn written(&self, value: &Frac) -> Outcome<Expr> {
        Ok(self.rest.system.derivation.writer().formula(&self.in_states(value)?))
    }

    /// A quotient is kept whole, in front.
    fn multiple(&self, coefficient: &Frac, formula: &Expr) -> Outcome<Expr> {
        let coefficient = self.written(coefficient)?;
        let is_quotient = coefficient.factors().iter().any(|item| item.op == Op::Over);
        Ok(if is_quotient { Expr::node(Head::Group, [coefficient]) } else { coefficient }.times(formula))
    }

    /// The integral of `slope` from the centre, where `slope` is a sum of powers of the coordinate.
    fn integral(&self, own: &Coordinate, slope: &Frac) -> Outcome<Expr> {
        let variable = self.symbolic().variable(own.var);
        let (value, centre) = (self.written(&variable)?, self.written(&own.centre)?);
        let ratio = self.written(&variable.div(if own.centre.is_zero() { &variable } else { &own.centre })?)?;
        let (distance, logarithm) = (value.minus(&centre), Expr::call(Func::Log, [ratio]));
        let step = variable.sub(&own.centre)?;
        if slope.as_constant().is_some() {
            return Ok(value);
        } else if slope.equals(&step)? {
            return Ok(if own.centre.is_zero() { value } else { distance }
                .power(&Expr::number(2))
                .over(&Expr::number(2)));
        } else if slope.equals(&step.div(&variable)?)? {
            return Ok(distance.minus(&self.multiple(&own.centre, &logarithm)?));
        }
        let mut terms = Vec::new();
        for term in Sum::of(self.symbolic(), slope)?.terms {
            let (power, is_loss) = (i64::from(term.power(own.var)) + 1, term.coefficient.coefficient().is_negative());
            let size = term.coefficient.scaled(if is_loss { -1 } else { 1 });
            let written = match power {
                _ if !term.carrier.factors().is_empty() => {
                    return Err(Obstacle::because("the integral has no closed form"));
                }
                0 => self.multiple(&size, &logarithm)?,
                1 => self.multiple(&size, &distance)?,
                _ => {
                    let raised = |base: &Expr| base.power(&Expr::number(power));
                    self.multiple(&size.div(&size.like(power))?, &raised(&value).minus(&raised(&centre)))?
                }
            };
            terms.push(Item::new(if is_loss { Op::Minus } else { Op::With }, written));
        }
        Ok(Expr::chain(Head::Sum, terms))
    }

    pub fn written_function(&self, weights: &[Frac], slopes: &[Frac]) -> Outcome<Expr> {
        let term =
            |((own, weight), slope): ((&Coordinate, &Frac), &Frac)| self.multiple(weight, &self.integral(own, slope)?);
        Ok(sum(Op::With, self.coordinates.iter().zip(weights).zip(slopes).map(term).collect::<Outcome<_>>()?))
    }

    /// `−Σ c·(u − 1 − ln u)`, with each term that vanishes at the equilibrium as it is.
    pub fn written_means(&self, terms: &[Term]) -> Outcome<Expr> {
        let written = |term: &Term| {
            let at_rest = self.at_centre(&term.carrier)?;
            if at_rest.is_zero() {
                return self.multiple(&term.coefficient.neg(), &self.written(&term.carrier)?);
            }
            let ratio = self.written(&term.carrier.div(&at_rest)?)?;
            let gap = ratio.minus(&Expr::number(1)).minus(&Expr::call(Func::Log, [ratio.clone()]));
            self.multiple(&term.coefficient.mul(&at_rest)?.neg(), &gap)
        };
        Ok(sum(Op::Minus, terms.iter().map(written).collect::<Outcome<_>>()?))
    }

    pub fn written_squares(&self, squares: &[Square], decays: &[Term]) -> Outcome<Expr> {
        let mut terms = Vec::new();
        for Square { coefficient, form } in squares {
            let mut alone = self.coordinates.iter().filter(|own| !own.centre.is_zero());
            let base = match alone
                .find(|own| form.add(&own.centre).is_ok_and(|rest| rest.same(&self.symbolic().variable(own.var))))
            {
                Some(own) => self.written(&self.symbolic().variable(own.var))?.minus(&self.written(&own.centre)?),
                None => self.written(form)?,
            };
            terms.push(self.multiple(coefficient, &base.power(&Expr::number(2)))?);
        }
        for term in decays {
            terms.push(self.multiple(&term.coefficient.neg(), &self.written(&term.carrier)?)?);
        }
        Ok(sum(Op::Minus, terms))
    }

    /// That each total that drifts is at its limit, and each shifted coordinate is positive.
    pub fn presumed(&self) -> Outcome<Vec<Expr>> {
        let (system, writer) = (self.rest.system, self.rest.system.derivation.writer());
        let mut presumed = Vec::new();
        for total in self.frozen.iter().filter(|total| !total.is_constant) {
            let level = writer.formula(&self.rest.star_of(&total.members)?);
            presumed.push(writer.formula(&system.total(&total.members)?).compared(Op::Equal, &level));
        }
        let is_shifted =
            |own: &&Coordinate| self.meanings.iter().any(|(var, _)| *var == system.model().stars[own.state]);
        for own in self.coordinates.iter().filter(is_shifted) {
            presumed.push(self.written(&self.symbolic().variable(own.var))?.compared(Op::Greater, &Expr::number(0)));
        }
        Ok(presumed)
    }
}
