//! The certificate of global stability for the endemic state, and the optimality system of a control problem.

use super::Entry;
use super::analyst::Analyst;
use crate::algebra::{Obstacle, Outcome};
use crate::check::{Impression, Verdict};
use crate::derive::Derivation;
use crate::derive::global::{Lyapunov, Multiplier, System};
use crate::paper::{At, Claim, Control, Convention, Kind, Sense};
use crate::syntax::{Expr, Func, Head, Op, names};

type Body = Outcome<(String, Vec<Entry>, Verdict)>;

enum Certificate {
    Lyapunov(Lyapunov),
    Dulac(Multiplier),
}

fn certificate(derivation: &Derivation) -> Outcome<Certificate> {
    let points = derivation.points(&At::Endemic).ok();
    let point = points.iter().flatten().next().map(|point| &**point);
    let system = System::plain(derivation)?;
    let rest = system.rest(point)?;
    let found = rest.lyapunov().map(Certificate::Lyapunov).or_else(|| rest.dulac().map(Certificate::Dulac));
    found.ok_or_else(|| Obstacle::because("no Lyapunov function was found"))
}

impl Analyst<'_, '_> {
    /// The function and its rate. The numeric route has to agree with that rate.
    fn by_lyapunov(&self, found: Lyapunov) -> Outcome<(String, Vec<Entry>)> {
        let relation = if found.is_bound { Op::AtMost } else { Op::Equal };
        let line = Claim {
            relation,
            subject: Some(found.function.clone()),
            given: found.presumed.clone(),
            ..self.blank(Kind::Derivative, Some(At::Endemic))
        };
        if self.checker.glance(&line.with_printed(vec![found.rate.clone()])) == Impression::Fails {
            return Err(Obstacle::because(
                "internal error: the numeric check contradicts the rate of the Lyapunov function",
            ));
        }
        let name = Expr::name(&self.checker.model.fresh_name(&["V", "L", "W", "U"]));
        let rate = Expr::call(Func::Rate, [name.clone()]).compared(relation, &found.rate);
        let conditions = Vec::from_iter(found.presumed.iter().map(Expr::unicode)).join(" and ");
        let presumed =
            if conditions.is_empty() { String::new() } else { format!(", where {conditions} as in the long run,") };
        let means = if found.rate.any(&|node| node.head == Head::Call(Func::Log)) {
            ", since u − 1 − log(u) ≥ 0"
        } else {
            ""
        };
        let text = format!(
            "shown by {}. The function's rate{presumed} has no positive term{means}, and the endemic state is the only \
             invariant set on which it is zero",
            found.method
        );
        Ok((text, vec![Entry { name: Some(name), formula: found.function }, Entry::bare(rate)]))
    }

    fn by_dulac(&self, found: Multiplier) -> (String, Vec<Entry>) {
        let model = self.checker.model;
        let plane =
            Vec::from_iter(found.states.iter().map(|state| names::unicode(&model.state_names()[*state]))).join(" and ");
        let name = model.fresh_name(&["B", "D", "M"]);
        let text = format!(
            "shown by Dulac's criterion and the Poincaré–Bendixson theorem. In the plane of {plane}, the field \
             times {name} has the negative divergence below"
        );
        (
            text,
            vec![
                Entry::named(&name, found.multiplier),
                Entry::bare(found.divergence.compared(Op::Less, &Expr::number(0))),
            ],
        )
    }

    pub fn endemic_global(&self) -> Body {
        let claim = Claim { global: true, sense: Sense::If, ..self.blank(Kind::Stability, Some(At::Endemic)) };
        let (when, condition, verdict) =
            self.condition("Every solution that starts with positive states tends to it if", &claim)?;
        let (how, entries) = match self.checker.derive(certificate)? {
            Certificate::Lyapunov(found) => self.by_lyapunov(found)?,
            Certificate::Dulac(found) => self.by_dulac(found),
        };
        let when = if condition.is_empty() { when } else { when.replace(':', " the last condition holds") };
        Ok((format!("{how}. {when}"), entries.into_iter().chain(condition).collect(), verdict))
    }

    pub fn optimality(&self, problem: &Control) -> Body {
        let (model, mut verdict) = (self.checker.model, Verdict::Verified);
        let mut entries =
            vec![Entry::named(&model.fresh_name(&["H", "Ham"]), problem.hamiltonian(Convention::PlusObjective))];
        let mut solved = |claim: Claim| -> Outcome<Expr> {
            let (mut formulas, own) = self.solved(&claim)?;
            verdict = verdict.max(own);
            Ok(formulas.remove(0))
        };
        for adjoint in &problem.adjoints {
            let formula = solved(Claim { states: vec![adjoint.state], ..self.blank(Kind::Adjoint, None) })?;
            entries.push(Entry { name: Some(Expr::call(Func::Rate, [Expr::name(&adjoint.name)])), formula });
        }
        let mut text =
            "the Hamiltonian, the adjoint equations, and each control where the Hamiltonian is stationary".to_owned();
        for &control in &problem.controls {
            let (name, about) =
                (&model.variables[control], |kind| Claim { parameter: Some(control), ..self.blank(kind, None) });
            entries.push(match solved(about(Kind::Control)) {
                Ok(formula) => Entry::named(&format!("{name}_star"), formula),
                Err(obstacle) => {
                    text += &format!(". For {}, {obstacle}: its derivative Φ is given", names::unicode(name));
                    Entry::named(&format!("Phi_{name}"), solved(about(Kind::Switching))?)
                }
            });
        }
        Ok((text, entries, verdict))
    }
}
