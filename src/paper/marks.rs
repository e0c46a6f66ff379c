//! Names that stand for a value at an equilibrium, such as `S_star`, `S_circ` and `N_star`.

use super::{Meaning, Model};
use crate::limits;
use crate::syntax::{Expr, names};

impl Model {
    /// For an undeclared `S_star` or `S_circ`: the state, and whether the mark is that of the disease-free state.
    pub fn decorated_state(&self, name: &str) -> Option<(usize, bool)> {
        let stem = names::undecorated(name).filter(|_| !self.declares(name))?;
        let plain = self.state(stem).map(|state| (state, name.ends_with("_circ")));
        plain.or_else(|| Some((self.state(stem.strip_suffix("_0")?)?, true)))
    }

    /// Whether the name is defined by the states, as a total or a force of infection is.
    pub fn is_aggregate(&self, name: &str) -> bool {
        matches!(self.meaning(name), Some(Meaning::Define(index)) if self.dependencies[index].range(self.states.clone()).next().is_some())
    }

    /// For `N_star`, unless the file gives it a meaning of its own: the aggregate or conserved total `N`.
    pub fn decorated_aggregate<'n>(&self, name: &'n str) -> Option<&'n str> {
        let is_total =
            |stem: &str| self.conserved.iter().flat_map(Expr::children).any(|side| side.as_name() == Some(stem));
        names::undecorated(name)
            .filter(|_| !self.declares(name) || self.implied.contains(name))
            .filter(|stem| self.is_aggregate(stem) || is_total(stem))
    }

    pub fn is_marked(&self, name: &str) -> bool {
        self.decorated_state(name).is_some() || self.decorated_aggregate(name).is_some()
    }

    /// The mark is repeated for as long as the file itself defines the result.
    fn marked(&self, stem: &str, mark: &str) -> String {
        let mut name = format!("{stem}{mark}");
        while self.declares(&name) && !self.implied.contains(&name) {
            name += mark;
        }
        name
    }

    /// Gives a new name its meaning. `N_star` is the formula of `N` with each state marked alike; any other name is a
    /// variable.
    pub fn introduce(&mut self, name: &str) {
        let Some(stem) = self.decorated_aggregate(name).filter(|_| self.defines.len() < limits::NAMES) else {
            if self.meaning(name).is_none() {
                self.add_variable(name);
            }
            return;
        };
        let (mark, whole) = (&name[stem.len()..], Expr::name(stem));
        let needed = self.needed_defines(&whole, |index| !self.is_aggregate(&self.defines[index].0));
        let mut formulas: Vec<(String, Expr)> = needed.into_iter().map(|index| self.defines[index].clone()).collect();
        formulas.extend(formulas.is_empty().then(|| (stem.to_owned(), whole)));
        for (plain, formula) in formulas {
            let varies = |used: &str| self.state(used).is_some() || self.is_aggregate(used);
            let formula = formula.renamed(&|used| varies(used).then(|| self.marked(used, mark)));
            let name = self.marked(&plain, mark);
            if self.meaning(&name).is_none() {
                for used in formula.names().into_iter().filter(|used| self.meaning(used).is_none()).collect::<Vec<_>>()
                {
                    self.add_variable(used);
                }
                self.add_define(&name, formula);
                self.implied.insert(name);
            }
        }
    }
}
