//! `--system`: one of a document's several systems.

use super::Fallible;
use super::arguments::SystemChoice;
use super::input::Loaded;
use crate::import::System;
use crate::paper::InputError;
use crate::report::errors::Located;
use crate::report::{plain, plural, system_name};

fn numbered((index, system): (usize, &System)) -> String {
    format!("{} is {}", index + 1, system_name(system))
}

impl SystemChoice {
    /// The chosen system's position among the input's.
    pub fn index(&self) -> usize {
        self.system.map_or(0, |number| number.get() - 1)
    }

    /// Makes the chosen system the input's paper. Returns what the user should know of that system and the others.
    pub fn apply(&self, loaded: &mut Loaded) -> Fallible<Vec<String>> {
        let (index, systems) = (self.index(), loaded.survey.as_ref().map_or(&[][..], |survey| &survey.systems));
        let all = || systems.iter().enumerate().map(numbered).collect::<Vec<_>>().join("; ");
        let count = systems.len().max(1);
        if index >= count {
            let error = format!("there is no system {}: this has {}", index + 1, plural(count, "system"));
            let error = InputError::new(error).maybe_hint((!systems.is_empty()).then(all));
            return Err(Located::bare(loaded.origin.as_deref(), error));
        }
        let Some(chosen) = systems.get(index) else { return Ok(Vec::new()) };
        let others = (count > 1).then(|| format!("took system {} of {count}; for `--system`, {}", index + 1, all()));
        let incomplete = chosen.incomplete.iter().map(|why| format!("warning: this system is incomplete: {why}"));
        let name = loaded.origin.as_deref().unwrap_or_default();
        let notices = others.into_iter().chain(incomplete).map(|notice| plain(&format!("{name}: {notice}"))).collect();
        loaded.paper = chosen.paper.clone();
        Ok(notices)
    }
}
