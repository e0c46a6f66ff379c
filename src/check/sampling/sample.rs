//! One point of a claim's domain.

use crate::algebra::Num;
use crate::numeric::Truth;
use crate::paper::Model;
use crate::syntax::names;

/// A value for each of the model's variables.
pub type Values = Vec<Num>;

/// One equilibrium, or the one sample point of a claim that names none.
#[derive(Clone)]
pub struct Candidate {
    pub values: Values,
    /// The point's own coordinates, which differ from the states' values where those roam.
    pub coordinates: Vec<Num>,
    pub feasible: Truth,
}

impl Candidate {
    /// The coordinates, as a reader sees them.
    pub fn shown(&self, model: &Model) -> String {
        let coordinate = |(name, value): (&String, &Num)| format!("{} = {}", names::unicode(name), value.show());
        model.state_names().iter().zip(&self.coordinates).map(coordinate).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone)]
pub struct Sample {
    /// Before any point is put in.
    pub values: Values,
    pub candidates: Vec<Candidate>,
    /// Whether the candidates are certainly all there are.
    pub complete: bool,
    pub exact: bool,
}

impl Sample {
    /// The values at the first of these candidates, or the sample's own if there is none.
    pub fn values_at<'s>(&'s self, candidates: &'s [Candidate]) -> &'s [Num] {
        candidates.first().map_or(&self.values, |candidate| &candidate.values)
    }

    /// The first feasible candidate's values, or the nearest thing to them.
    pub fn point(&self) -> &[Num] {
        let feasible = self.candidates.iter().find(|candidate| candidate.feasible.holds == Some(true));
        feasible.or(self.candidates.first()).map_or(&self.values, |candidate| &candidate.values)
    }
}
