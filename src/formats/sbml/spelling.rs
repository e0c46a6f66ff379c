//! SBML ids that a paper file would read as something else: `varphi` is `phi` there.

use crate::paper::Draft;
use crate::syntax::Expr;
use crate::syntax::names::canonical;
use std::collections::{HashMap, HashSet};

/// Gives each such id the spelling that it would get if that is free, and otherwise one of its own.
pub fn respell(draft: &mut Draft) {
    let ids: Vec<String> =
        draft.states.iter().chain(&draft.parameters).chain(draft.defines.iter().map(|(id, _)| id)).cloned().collect();
    let (mut taken, mut new_names): (HashSet<String>, _) = (ids.iter().cloned().collect(), HashMap::new());
    for id in ids.iter().filter(|id| canonical(id) != **id) {
        let numbered = (1..).map(|count| format!("{}_{count}", canonical(id)));
        let name = [canonical(id)].into_iter().chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default();
        draft.guesses.push(format!("the id `{id}` is written `{name}`"));
        taken.insert(name.clone());
        new_names.insert(id.as_str(), name);
    }
    if !new_names.is_empty() {
        rename(draft, &|id| new_names.get(id).cloned());
    }
}

fn rename(draft: &mut Draft, new_name: &impl Fn(&str) -> Option<String>) {
    let name = |id: &mut String| *id = new_name(id).unwrap_or_else(|| id.clone());
    let formula = |formula: &mut Expr| *formula = formula.renamed(new_name);
    let both = |(id, value): &mut (String, Expr)| {
        name(id);
        formula(value);
    };
    draft.states.iter_mut().chain(&mut draft.parameters).chain(&mut draft.observed).for_each(name);
    draft.odes.iter_mut().for_each(formula);
    draft.defines.iter_mut().chain(&mut draft.values).for_each(both);
    for event in &mut draft.events {
        event.priority.iter_mut().chain([&mut event.when]).for_each(formula);
        event.set.iter_mut().for_each(both);
    }
}
