//! Where the later formulas agree with each other against the model, the slip is in the model.

use super::family::Family;
use super::flows::Flows;
use super::kinds::{Fit, Sketch, Trust, Value};
use super::model::Variation;
use super::placing::{Placement, Placer};
use super::probe::Slip;
use super::subject::Subject;
use crate::syntax::Expr;
use std::collections::BTreeSet;
use std::rc::Rc;

/// An equation that a later line restates with a difference: that line may be the right one.
fn restated(placement: &Placement) -> Option<(usize, Expr)> {
    let [sketch] = &placement.attempt.sketches[..] else { return None };
    let (Value::Formula(rate), [("state", Value::Text(state))]) = (&sketch.printed, &sketch.keys[..]) else { return None };
    let rate = placement.subject.glossary.written_out(rate, &|_| true);
    let model = placement.subject.model();
    let is_rate = placement.attempt.fit.is_misprint() && !rate.any(&Expr::is_rate) && rate.names().into_iter().all(|name| model.declares(name));
    model.state(state).filter(|_| is_rate).map(|row| (row, rate))
}

/// The statements that become true, if none that was true becomes false.
fn gained<'m>(placer: &Placer<'_, 'm>, own: &[&Placement], mended: &Rc<Subject<'m>>) -> Option<BTreeSet<usize>> {
    let mut gained = BTreeSet::new();
    for placement in own.iter().filter(|own| own.attempt.fit != Fit::Open) {
        let is_true = placer.hold(placement.statement, placement.side, mended, false).is_some_and(|again| again.attempt.fit.is_true());
        match (&placement.attempt.fit, is_true) {
            (Fit::Holds, false) => return None,
            (Fit::Slips(_) | Fit::Wrong(_), true) => drop(gained.insert(placement.statement)),
            _ => {}
        }
    }
    Some(gained)
}

/// The system with one equation mended, if that makes two statements true, or one and the flows balance better.
fn mended<'m>(placer: &Placer<'_, 'm>, family: &Family<'m>, own: &[&Placement<'m>]) -> Option<Rc<Subject<'m>>> {
    let printed = family.printed.as_ref().ok()?;
    own.iter().find(|own| own.attempt.trust > Trust::IfTrue && matches!(own.attempt.fit, Fit::Slips(_) | Fit::Wrong(_)))?;
    let flows = Flows::new(printed.model(), &printed.probe().flow);
    let from_lines = own.iter().filter_map(|own| restated(own)).take(4);
    let scored = flows.mendings().into_iter().chain(from_lines).filter_map(|(row, formula)| {
        let balances = flows.improve_with(row, &formula);
        let subject = family.vary(Variation::Mended { row, formula })?;
        let count = gained(placer, own, &subject).filter(|gained| !gained.is_empty())?.len() + usize::from(balances);
        (count > 1).then_some((count, subject))
    });
    scored.min_by_key(|(count, _)| std::cmp::Reverse(*count)).map(|(_, subject)| subject)
}

/// Moves the blame to the system's own equation where that explains more, and holds the false statements against the
/// mended system.
pub fn mend<'m>(placer: &Placer<'_, 'm>, family: &Family<'m>, placements: &mut Vec<Placement<'m>>) {
    let is_own = |own: &Placement| own.subject.system == family.index && own.subject.variation == Variation::AsPrinted;
    let own: Vec<&Placement> = placements.iter().filter(|own| is_own(own)).collect();
    let Some(subject) = mended(placer, family, &own) else { return };
    let Variation::Mended { row, .. } = subject.variation else { return };
    for placement in placements.iter_mut().filter(|own| is_own(own) && matches!(own.attempt.fit, Fit::Slips(_) | Fit::Wrong(_))) {
        if let Some(again) = placer.hold(placement.statement, placement.side, &subject, true) {
            *placement = again;
        }
    }
    let printed = &family.rows.0[row];
    if let Ok(rate) = &printed.formula {
        let fit = Fit::Slips(vec![Slip { within: None, changes_form: false }]);
        let attempt = Sketch::ode(subject.model(), row, rate.clone()).attempt(fit, Trust::Labelled);
        placements.push(Placement { statement: printed.statement, side: printed.side, subject, attempt, contested: false });
    }
}
