//! The coordinates of equilibria.

use super::analyst::{Analyst, Body, short_enough};
use super::notation::{free_name, marked, with_marks};
use super::section::Entry;
use crate::algebra::Frac;
use crate::check::{Impression, Verdict};
use crate::derive::{Derivation, Point, Writer};
use crate::paper::{At, Claim, Kind};
use crate::syntax::{Expr, Op};

/// Terms in the longest closed form by forces of infection that is put to proof.
const MOST_TERMS_PROVED: usize = 300;

/// The equation of a point's root, if it has one, with its leading coefficient positive where that has a sign.
fn root_equation(derivation: &Derivation, writer: &Writer, point: &Point) -> Option<Expr> {
    let (var, equation) = point.root.as_ref()?;
    let unknown = writer.formula(&derivation.symbolic.variable(*var));
    let zero = match &point.polynomial {
        Some(all) if all.last().and_then(|leading| derivation.domain.sign(leading)) == Some(-1) => {
            writer.polynomial_in(&Vec::from_iter(all.iter().map(Frac::neg)), &unknown)
        }
        Some(all) => writer.polynomial_in(all, &unknown),
        None => writer.formula(equation),
    };
    Some(zero.compared(Op::Equal, &Expr::number(0)))
}

impl Analyst<'_, '_> {
    fn point(&self, derivation: &Derivation, point: &Point, at: &At) -> Body {
        let (model, mut writer) = (self.checker.model, derivation.writer());
        let claim = self.blank(Kind::Equilibrium, Some(at.clone()));
        short_enough(point.size())?;
        let coordinates = |writer: &Writer| Vec::from_iter(point.coordinates.iter().map(|value| writer.formula(value)));
        let equation = |writer: &Writer| root_equation(derivation, writer, point);
        let identity = |equation| self.blank(Kind::Identity, Some(at.clone())).with_printed(vec![equation]);
        let is_fullest = derivation.points(at)?.iter().any(|fullest| fullest.id == point.id);
        let of_root = equation(&writer).filter(|_| is_fullest).map(identity);
        let claims = [claim.with_printed(coordinates(&writer))].into_iter().chain(of_root);
        // A force of infection is a long formula in the states: to put the states into it proves little, and slowly.
        let force = point.root.as_ref().and_then(|(var, _)| derivation.force(*var));
        let check = |claim: Claim| match (force.is_some() && point.size() > MOST_TERMS_PROVED)
            .then(|| self.checker.glance(&claim))
        {
            None => self.checker.verdict(&claim),
            Some(Impression::Holds) => Verdict::Supported,
            Some(Impression::Fails) => Verdict::Erratum,
            Some(Impression::Unknown) => Verdict::Undecided,
        };
        let verdict = claims.map(check).max().unwrap_or(Verdict::Verified);

        let shown = |formula: &Expr| with_marks(model, &claim, formula);
        let mut entries = Vec::new();
        if let Some(force) = force.map(|force| writer.formula(force)).filter(|force| force.as_name().is_none()) {
            let name = marked(model, &free_name(model, &["lambda", "f", "phi"]), &claim);
            entries.push(Entry::named(&name, shown(&force)));
            writer.force = Some(Expr::name(&name));
        }
        let counters = self.checker.dynamics.counters();
        for (state, (name, formula)) in model.state_names().iter().zip(coordinates(&writer)).enumerate() {
            if formula.as_name() != Some(name) && (*at == At::DiseaseFree || !counters.contains(&state)) {
                entries.push(Entry::named(&marked(model, name, &claim), shown(&formula)));
            }
        }
        let called = |var: &usize| shown(&writer.formula(&derivation.symbolic.variable(*var))).unicode();
        let mut text = Vec::from_iter(point.free.iter().map(|var| format!("any value will do for {}", called(var))));
        if let Some(((var, _), equation)) = point.root.as_ref().zip(equation(&writer)) {
            entries.insert(0, Entry::bare(shown(&equation)));
            text.push(format!("the first equation gives {}", called(var)));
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
}
