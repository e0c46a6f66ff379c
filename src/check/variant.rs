//! A restated model with a decider of its own. What it finds is handed back in the terms of the model as written.

use super::context::Context;
use super::decider::Decider;
use super::judge::{Evidence, Judge};
use super::restatement::Restatement;
use super::sampling::RepairFilter;
use super::verdict::Decision;
use crate::algebra::{Num, Obstacle, Outcome};
use crate::paper::{Claim, Model};
use crate::syntax::Expr;

struct Restated {
    model: Model,
    claims: Vec<Claim>,
}

self_cell::self_cell!(
    struct OwningDecider {
        owner: Restated,
        #[not_covariant]
        dependent: Decider,
    }
);

pub struct Variant {
    pub restatement: Restatement,
    decider: OwningDecider,
}

impl Variant {
    pub fn new(context: &Context, restatement: Restatement) -> Self {
        let restated = Restated { model: restatement.applied(context.model), claims: context.claims.to_vec() };
        Self { restatement, decider: OwningDecider::new(restated, |own| Decider::new(&own.model, &own.claims)) }
    }

    fn claim(&self, claim: &Claim) -> Claim {
        Claim { at: self.restatement.instead_at.clone().or_else(|| claim.at.clone()), ..claim.clone() }
    }

    /// Values for this model's variables as values for those of `original`.
    fn translated<T: Clone>(&self, original: &Model, values: &[T], missing: &T) -> Vec<T> {
        let model = &self.decider.borrow_owner().model;
        original.variables.iter().map(|name| model.variable(name).map_or(missing, |var| &values[var]).clone()).collect()
    }

    pub fn judge(&self, original: &Model, claim: &Claim, evidence: Evidence) -> Decision {
        let mut decision = self.decider.with_dependent(|_, decider| decider.judge(&self.claim(claim), evidence));
        for found in decision.counterexample.iter_mut() {
            found.values = self.translated(original, &found.values, &None);
            found.reading.at.clone_from(&claim.at);
        }
        decision.noting(&self.restatement.note)
    }

    /// Only formulas that the paper has the names for.
    pub fn derived(&self, original: &Model, claim: &Claim, wrong: &[usize]) -> Outcome<Vec<Vec<Expr>>> {
        let mut forms = self.decider.with_dependent(|_, decider| decider.derived_forms(&self.claim(claim), wrong))?;
        let is_new =
            |name: &str| original.meaning(name).is_none() && self.restatement.parameters.iter().any(|own| own == name);
        forms.retain(|formulas| !formulas.iter().any(|formula| formula.names().into_iter().any(is_new)));
        if forms.is_empty() {
            Err(Obstacle::because("the paper has no name for the size of the population"))
        } else {
            Ok(forms)
        }
    }

    pub fn repair_filters(&self, original: &Model, claim: &Claim) -> Vec<RepairFilter> {
        let mut filters = self.decider.with_dependent(|_, decider| decider.repair_filters(&self.claim(claim)));
        for probe in filters.iter_mut().flat_map(|filter| &mut filter.probes) {
            *probe = self.translated(original, probe, &Num::Undefined);
        }
        filters
    }
}
