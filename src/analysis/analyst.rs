//! One derived result at a time: its formulas, its words, and the checker's verdict on it.

use super::notation::{marked, with_marks};
use super::{EIGENVALUE, Entry, MOST_STATES, Section};
use crate::algebra::{Frac, Logic, Num, Obstacle, Outcome};
use crate::check::{Checker, Verdict};
use crate::derive::{Derivation, Point, matrix};
use crate::numeric::{Tape, paper_values};
use crate::paper::{At, Claim, Kind, Model, Sense};
use crate::syntax::{Expr, Func, Head, Op, names};

/// A longer R0 gets no sensitivity indices.
const LONGEST_R0: usize = 160;
/// A longer characteristic polynomial is shown with names for its coefficients.
const LONGEST_POLYNOMIAL: usize = 45;

/// The words and formulas of a section, and the checker's verdict on them.
type Body = Outcome<(String, Vec<Entry>, Verdict)>;

pub struct Analyst<'a, 'm> {
    pub checker: &'a Checker<'m>,
    pub sections: &'a mut Vec<Section>,
}

fn square(formulas: &[Expr]) -> Expr {
    Expr::matrix(formulas.chunks(formulas.len().isqrt()).map(<[Expr]>::to_vec))
}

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
    pub fn blank(&self, kind: Kind, at: Option<At>) -> Claim {
        let model = self.checker.model;
        let states =
            if kind == Kind::NextGeneration { model.infected.clone() } else { (0..model.states.len()).collect() };
        Claim {
            states,
            variable: (kind == Kind::Charpoly).then(|| model.fresh_name(&EIGENVALUE)),
            ..Claim::new(kind, at)
        }
    }

    /// The derived form of a claim, with its verdict.
    pub fn solved(&self, claim: &Claim) -> Outcome<(Vec<Expr>, Verdict)> {
        let formulas = self.checker.derived(claim, &[0])?.into_iter().next().ok_or(Obstacle::OverBudget)?;
        let verdict = self.checker.verdict(&claim.with_printed(formulas.clone()));
        Ok((formulas.iter().map(|formula| with_marks(self.checker.model, claim, formula)).collect(), verdict))
    }

    pub fn add(&mut self, key: &'static str, at: Option<&At>, title: &str, body: impl FnOnce(&Self) -> Body) {
        let (text, entries, verdict) = match body(self) {
            Ok((_, _, Verdict::Erratum)) => {
                ("not shown: internal error: the numeric check contradicts it".into(), Vec::new(), Verdict::Undecided)
            }
            Ok((text, entries, Verdict::Verified)) => (text, entries, Verdict::Verified),
            Ok((text, entries, verdict)) => {
                (format!("{text} (derived; the second check of it is {verdict})").trim().into(), entries, verdict)
            }
            Err(obstacle) => (format!("not derived: {obstacle}"), Vec::new(), Verdict::Undecided),
        };
        let title =
            at.filter(|_| key != "equilibrium").map_or_else(|| title.to_owned(), |at| format!("{title} at {at}"));
        self.sections.push(Section { key, at: at.cloned(), title, text, entries, verdict });
    }

    fn point(&self, derivation: &Derivation, point: &Point, at: &At) -> Body {
        let (model, writer, claim) =
            (self.checker.model, derivation.writer(), self.blank(Kind::Equilibrium, Some(at.clone())));
        let formulas: Vec<Expr> = point.coordinates.iter().map(|value| writer.formula(value)).collect();
        let mut verdict = self.checker.verdict(&claim.with_printed(formulas.clone()));
        let given = model.state_names().iter().zip(&formulas).filter(|(name, formula)| formula.as_name() != Some(name));
        let mut entries: Vec<Entry> = given
            .map(|(name, formula)| Entry::named(&marked(name, &claim), with_marks(model, &claim, formula)))
            .collect();
        let shown = |var: &usize| names::unicode(&marked(&model.variables[*var], &claim));
        let mut text = Vec::from_iter(point.free.iter().map(|var| format!("{} may take any value", shown(var))));
        if let Some((var, equation)) = &point.root {
            let unknown = writer.formula(&derivation.symbolic.variable(*var));
            let zero = match &point.polynomial {
                Some(all) if all.last().and_then(|a| derivation.domain.sign(a)) == Some(-1) => {
                    writer.polynomial_in(&Vec::from_iter(all.iter().map(Frac::neg)), &unknown)
                }
                Some(all) => writer.polynomial_in(all, &unknown),
                None => writer.formula(equation),
            };
            let equation = zero.compared(Op::Equal, &Expr::number(0));
            verdict = verdict.max(
                self.checker
                    .verdict(&self.blank(Kind::Identity, Some(at.clone())).with_printed(vec![equation.clone()])),
            );
            entries.insert(0, Entry::bare(with_marks(model, &claim, &equation)));
            text.push(format!("{} is a root of the first equation", with_marks(model, &claim, &unknown).unicode()));
        }
        Ok((text.join("; "), entries, verdict))
    }

    pub fn equilibria(&mut self, at: &At, title: &str) {
        let checker = self.checker;
        let all = |derivation: &Derivation| {
            if *at == At::Endemic && checker.model.point("endemic").is_none() {
                derivation.diseased()
            } else {
                derivation.points(at)
            }
        };
        match checker.derive(|derivation| Ok((derivation, all(derivation)?))) {
            Ok((_, points)) if points.is_empty() => self
                .add("equilibrium", Some(at), title, |_| Ok(("there is none".into(), Vec::new(), Verdict::Verified))),
            Ok((derivation, points)) => points
                .iter()
                .for_each(|point| self.add("equilibrium", Some(at), title, |this| this.point(derivation, point, at))),
            Err(obstacle) => self.add("equilibrium", Some(at), title, |_| Err(obstacle)),
        }
    }

    pub fn matrix(&self, name: &str, claim: &Claim) -> Body {
        let (formulas, verdict) = self.solved(claim)?;
        Ok((String::new(), vec![Entry::named(name, square(&formulas))], verdict))
    }

    pub fn condition(&self, text: &str, claim: &Claim) -> Body {
        let (mut formulas, verdict) = self.solved(claim)?;
        Ok(match formulas.remove(0) {
            constant if matches!(constant.head, Head::Truth(_)) => (
                format!(
                    "{} {}",
                    text.trim_end_matches(" exactly when").trim_end_matches(" if"),
                    if constant.head == Head::Truth(true) { "for all parameters" } else { "for no parameters" }
                ),
                Vec::new(),
                verdict,
            ),
            condition => (format!("{text}:"), vec![Entry::bare(condition)], verdict),
        })
    }

    /// The characteristic polynomial with names for the coefficients of its non-linear factors; those; and the conditions on them.
    fn factors(&self, at: &At) -> Outcome<(Expr, Vec<Entry>, Vec<Entry>)> {
        let (model, claim) = (self.checker.model, self.blank(Kind::Charpoly, Some(at.clone())));
        self.checker.derive(|derivation| {
            let (var, writer) = (derivation.symbolic.eigenvalue(), derivation.writer());
            let whole = matrix::charpoly(&derivation.compact_jacobian(&derivation.points(at)?[0])?, var)?;
            let (mut product, mut named, mut conditions) = (Expr::number(1), Vec::new(), Vec::new());
            let mut letters = ('a'..='z')
                .filter(|letter| !model.declared_names().any(|name| name.starts_with(&format!("{letter}_"))));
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
                this.matrix("J", &this.blank(Kind::Jacobian, here.clone()))
            });
            let (solved, factors) = (self.solved(&self.blank(Kind::Charpoly, here.clone())), self.factors(at));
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

    pub fn reproduction_number(&self) -> Outcome<(Expr, Verdict)> {
        let blank = self.blank(Kind::R0, None);
        let first = self.solved(&blank)?;
        let (mut formulas, verdict) =
            if first.0[0].as_name().is_some() { self.solved(&blank.with_printed(first.0))? } else { first };
        let is_regular = |derivation: &Derivation| {
            let (f, v) = derivation.next_generation(&derivation.points(&At::DiseaseFree)?[0])?;
            derivation.is_regular_splitting(&f, &v)
        };
        if verdict == Verdict::Erratum && !self.checker.derive(is_regular)? {
            return Err(Obstacle::because(
                "F and V do not always meet the hypotheses of the next-generation theorem; see to `assume` and [model.new_infections]",
            ));
        }
        Ok((formulas.remove(0), verdict))
    }

    /// Descartes' rule gives a condition that may be only sufficient.
    pub fn existence(&self) -> Body {
        let claim = self.blank(Kind::Existence, Some(At::Endemic));
        match self.condition("it exists exactly when", &claim)? {
            (.., Verdict::Erratum | Verdict::Undecided) => {
                self.condition("it exists if", &Claim { sense: Sense::If, ..claim })
            }
            exact => Ok(exact),
        }
    }

    pub fn global(&self) -> Body {
        let claim = Claim { global: true, sense: Sense::If, ..self.blank(Kind::Stability, Some(At::DiseaseFree)) };
        self.condition("every non-negative solution tends to it if", &claim)
    }

    pub fn lyapunov(&self) -> Body {
        let (mut formulas, verdict) = self.solved(&self.blank(Kind::Lyapunov, Some(At::DiseaseFree)))?;
        let text = "where R₀ < 1, this does not grow along solutions in the attracting region".into();
        if verdict == Verdict::Verified {
            Ok((text, vec![Entry::bare(formulas.remove(0))], verdict))
        } else {
            Err(Obstacle::because("the linear function was not shown to decrease"))
        }
    }

    pub fn bifurcation(&self) -> Body {
        let (parameter, critical, a, b, backward) = self.checker.derive(|derivation| {
            let (found, writer) = (derivation.bifurcation()?, derivation.writer());
            let a = writer.formula(&found.a);
            Ok((
                found.critical.0,
                writer.formula(&found.critical.1),
                a,
                writer.formula(&found.b),
                writer.condition(&Logic::positive(&found.a))?,
            ))
        })?;
        let name = &self.checker.model.variables[parameter];
        let mut entries =
            vec![Entry::named(&format!("{name}_star"), critical), Entry::named("a", a), Entry::named("b", b)];
        let claim = Claim { backward: true, ..self.blank(Kind::Bifurcation, None) };
        let direction = match backward.head {
            Head::Truth(true) => "backward for all parameters",
            Head::Truth(false) => "forward for all parameters",
            _ => "backward exactly when the last condition holds, and forward where it is reversed",
        };
        entries.extend(Some(Entry::bare(backward.clone())).filter(|_| !matches!(backward.head, Head::Truth(_))));
        let text = format!(
            "R₀ = 1 at the critical value of {}. By the centre-manifold coefficients a and b there, the bifurcation is {direction}",
            names::unicode(name)
        );
        Ok((text, entries, self.checker.verdict(&claim.with_printed(vec![backward]))))
    }

    pub fn sensitivities(&self, r0: &Expr) -> Body {
        let (model, mut entries, mut verdict) = (self.checker.model, Vec::new(), Verdict::Verified);
        if r0.size() > LONGEST_R0 {
            return Err(Obstacle::because(
                "R₀ is too long for its indices to be read; a `sensitivity` claim checks any one",
            ));
        }
        for var in model.uses(r0).into_iter().filter(|var| model.parameters.contains(var)) {
            let claim =
                Claim { parameter: Some(var), subject: Some(r0.clone()), ..self.blank(Kind::Sensitivity, None) };
            let (mut formulas, own) = self.solved(&claim)?;
            entries.push(valued(model, &format!("Upsilon_{}", model.variables[var]), formulas.remove(0)));
            verdict = verdict.max(own);
        }
        Ok(("each is (∂R₀/∂p)·p/R₀ for the parameter p in its subscript".into(), entries, verdict))
    }
}

/// With the formula's value at `[values]`, if it has one there.
pub fn valued(model: &Model, name: &str, formula: Expr) -> Entry {
    let value: Num = Tape::new(model, [&formula]).evaluate(&paper_values(model, &[])).remove(0);
    match value.float().is_finite() && !formula.names().is_empty() {
        true => {
            Entry { name: Some(Expr::name(name).compared(Op::Equal, &formula)), formula: Expr::number(value.digits(6)) }
        }
        false => Entry::named(name, formula),
    }
}
