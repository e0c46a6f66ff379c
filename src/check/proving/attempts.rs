//! A model has two derivations, and what is out of the reach of one may be within that of the other.

use super::hypotheses::Hypotheses;
use crate::algebra::Outcome;
use crate::check::context::Context;
use crate::check::scope::Scope;
use crate::derive::Derivation;

/// The same hypotheses in another derivation. `None` unless it is certain which of its points is the claim's.
fn restated<'a, 'm>(
    derivation: &'a Derivation<'m>,
    scope: &Scope,
    own: Option<&Hypotheses>,
) -> Outcome<Option<Hypotheses<'a, 'm>>> {
    let point = match (&scope.at, own) {
        (_, Some(own)) if own.derivation.is_named() == derivation.is_named() => return Ok(None),
        (Some(at), Some(own)) => match (&derivation.points(at)?[..], &own.derivation.points(at)?[..]) {
            ([other], [only]) if only.id == own.point()?.id => Some(other.clone()),
            _ => return Ok(None),
        },
        _ => None,
    };
    derivation.symbolic.ring.budgeted(|| Hypotheses::new(derivation, scope, point)).map(Some)
}

/// The first answer that `work` gives: under the claim's `own` hypotheses, and then in each other derivation.
/// Where none gives one, the outcome is that of the first attempt.
pub fn first_answer<T>(
    context: &Context,
    scope: &Scope,
    own: Option<&Hypotheses>,
    work: impl Fn(&Hypotheses) -> Outcome<Option<T>>,
) -> Outcome<Option<T>> {
    let run = |hypotheses: &Hypotheses| hypotheses.derivation.symbolic.ring.budgeted(|| work(hypotheses));
    let (mut first, mut derivations) = (own.map(run), context.derivations());
    while !matches!(first, Some(Ok(Some(_))))
        && let Some(derivation) = derivations.next()
    {
        let other = derivation.and_then(|derivation| restated(derivation, scope, own));
        let result = other.and_then(|other| other.as_ref().map_or(Ok(None), run));
        if first.is_none() || matches!(result, Ok(Some(_))) {
            first = Some(result);
        }
    }
    first.unwrap_or(Ok(None))
}
