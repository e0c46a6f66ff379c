//! The Jacobian at a point, its characteristic polynomial, and the point's local stability.

use super::analyst::{Analyst, short_enough};
use super::notation::{EIGENVALUE, JACOBIAN, free_name, is_taken, with_marks};
use super::section::Entry;
use crate::algebra::Outcome;
use crate::check::Verdict;
use crate::derive::matrix;
use crate::paper::{At, Kind};
use crate::syntax::{Expr, Func, Head, Op};

/// Models with more states get no matrices, characteristic polynomials or endemic stability.
pub const MOST_STATES: usize = 16;
/// A longer characteristic polynomial is shown with names for its coefficients.
const LONGEST_POLYNOMIAL: usize = 45;

/// The Hurwitz minor of this order, for coefficients `a₁ … aₙ`, compared with zero.
fn minor_is_positive(coefficients: &[Expr], order: usize) -> Expr {
    let a = |index: Option<usize>| match index {
        Some(0) => Expr::number(1),
        _ => index.and_then(|index| coefficients.get(index - 1).cloned()).unwrap_or_else(|| Expr::number(0)),
    };
    let rows = (0..order).map(|row| (0..order).map(|column| a((2 * column + 1).checked_sub(row))).collect());
    match coefficients {
        [a1, a2, a3, ..] if order == 2 => a1.times(a2).compared(Op::Greater, a3),
        _ => Expr::call(Func::Det, [Expr::matrix(rows)]).compared(Op::Greater, &Expr::number(0)),
    }
}

impl Analyst<'_, '_> {
    /// The characteristic polynomial with names for the coefficients of its non-linear factors; those; and the conditions on them.
    fn factors(&self, at: &At) -> Outcome<(Expr, Vec<Entry>, Vec<Entry>)> {
        let (model, claim) = (self.checker.model, self.blank(Kind::Charpoly, Some(at.clone())));
        self.checker.derive(|derivation| {
            let (var, mut writer) = (derivation.symbolic.eigenvalue(), derivation.writer());
            writer.eigenvalue = free_name(model, &EIGENVALUE);
            let whole = matrix::charpoly(&derivation.compact_jacobian(&derivation.points(at)?[0])?, var)?;
            let (mut product, mut named, mut conditions) = (Expr::number(1), Vec::new(), Vec::new());
            let mut letters = ('a'..='z')
                .filter(|letter| !(1..=MOST_STATES).any(|index| is_taken(model, &format!("{letter}_{index}"))));
            short_enough(whole.size())?;
            let mut factors = matrix::monic_factors(&whole, var)?;
            factors.sort_by_key(|(monic, _)| monic.len());
            for (monic, power) in factors {
                let (degree, mut factor) = (monic.len() - 1, writer.polynomial(&monic));
                if degree > 1
                    && let Some(letter) = letters.next()
                {
                    let symbols: Vec<Expr> =
                        (1..=degree).map(|index| Expr::name(&format!("{letter}_{index}"))).collect();
                    let raised = |power: usize| {
                        [Expr::number(1), Expr::name(&writer.eigenvalue)]
                            .get(power)
                            .cloned()
                            .unwrap_or_else(|| Expr::name(&writer.eigenvalue).power(&Expr::number(power)))
                    };
                    factor = symbols
                        .iter()
                        .zip((0..degree).rev())
                        .fold(raised(degree), |sum, (symbol, power)| sum.plus(&symbol.times(&raised(power))));
                    let values = monic
                        .iter()
                        .rev()
                        .skip(1)
                        .map(|coefficient| with_marks(model, &claim, &writer.formula(coefficient)));
                    named.extend(
                        symbols
                            .iter()
                            .zip(values)
                            .map(|(symbol, formula)| Entry { name: Some(symbol.clone()), formula }),
                    );
                    let positive = symbols.iter().map(|symbol| symbol.compared(Op::Greater, &Expr::number(0)));
                    conditions.push(Entry::bare(Expr::joined(Head::And, positive.collect())));
                    conditions.extend(
                        (2..degree).rev().step_by(2).map(|order| Entry::bare(minor_is_positive(&symbols, order))),
                    );
                } else if !monic[0].is_zero() && derivation.domain.sign(&monic[0]) != Some(1) {
                    conditions.push(Entry::bare(
                        with_marks(model, &claim, &writer.formula(&monic[0])).compared(Op::Greater, &Expr::number(0)),
                    ));
                }
                product = product.times(&if power == 1 { factor } else { factor.power(&Expr::number(power)) });
            }
            Ok((with_marks(model, &claim, &product), named, conditions))
        })
    }

    pub fn local(&mut self, at: &At) {
        let here = Some(at.clone());
        if self.checker.model.states.len() <= MOST_STATES {
            self.add("jacobian", Some(at), "Jacobian", |this| {
                this.matrix(&JACOBIAN, &this.blank(Kind::Jacobian, here.clone()))
            });
            let factors = self.factors(at);
            let solved = factors
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|_| self.solved(&self.blank(Kind::Charpoly, here.clone())));
            let verdict = solved.as_ref().map_or(Verdict::Undecided, |(_, verdict)| *verdict);
            self.add("charpoly", Some(at), "Characteristic polynomial", |_| match (solved?.0.remove(0), &factors) {
                (long, Ok((short, ..))) if long.size() > LONGEST_POLYNOMIAL => Ok((
                    "its coefficients are given with the Routh–Hurwitz conditions".into(),
                    vec![Entry::bare(short.clone())],
                    verdict,
                )),
                (polynomial, _) => Ok((String::new(), vec![Entry::bare(polynomial)], verdict)),
            });
            self.add("routh-hurwitz", Some(at), "Routh–Hurwitz conditions", |_| {
                let (polynomial, named, conditions) = factors?;
                let text = if conditions.is_empty() {
                    "no root has a positive real part"
                } else {
                    "the conditions on the factors, in the form of Liénard and Chipart, come last"
                };
                let form = Some(Entry::bare(polynomial)).filter(|_| !named.is_empty());
                Ok((text.into(), form.into_iter().chain(named).chain(conditions).collect(), verdict))
            });
        }
        self.add("stability", Some(at), "Local stability", |this| {
            let (text, entries, verdict) = this.condition(
                "It is feasible and locally asymptotically stable exactly when",
                &this.blank(Kind::Stability, here.clone()),
            )?;
            let method = this
                .checker
                .derive(|derivation| Ok(derivation.stability(&derivation.points(at)?[0])?.method.clone()))?;
            Ok((format!("shown by {method}. {text}"), entries, verdict))
        });
    }
}
