//! Jumps in states and parameters: the `[[event]]` tables.

use super::draft::{formula, key};
use super::kinds::{Key, Type};
use super::read_model::model_expr;
use super::table::{Expect, Read, Value};
use super::{InputError, Model};
use crate::syntax::{Expr, names};
use std::fmt;

pub const EVENT_KEYS: [Key; 6] = [
    ("when", Type::Text, "The event happens each time that this condition turns true."),
    ("set", Type::Formulas, "The new values of states and parameters."),
    ("at_start", Type::Flag, "Whether it happens at t = 0 if the condition holds there. By default it does."),
    ("priority", Type::Formula, "Of events at one instant, the one with the highest priority happens first."),
    ("cancellable", Type::Flag, "It is dropped if an earlier event at the same instant makes the condition false."),
    ("late_values", Type::Flag, "The new values are worked out after the earlier events at the same instant."),
];

/// An instant change that a simulation makes. Everything else sees the model as it is before any event.
#[derive(Clone)]
pub struct Event {
    pub when: Expr,
    /// States and parameters, each with its new value. All are worked out before any is set.
    pub set: Vec<(String, Expr)>,
    pub at_start: bool,
    pub priority: Option<Expr>,
    pub cancellable: bool,
    pub late_values: bool,
}

impl Event {
    /// The condition, the priority and the new values.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        [&self.when].into_iter().chain(&self.priority).chain(self.set.iter().map(|(_, value)| value))
    }

    pub(super) fn read_all(root: &Value, model: &Model) -> Read<Vec<Self>> {
        root.each("event", |table| Self::read(table, model))
    }

    fn read(table: &Value, model: &Model) -> Read<Self> {
        table.only(&EVENT_KEYS.map(|(key, ..)| key), "[[event]]")?;
        let mut set: Vec<(String, Expr)> = Vec::new();
        for entry in table.require("set")?.entries()? {
            let (name, settable) = (entry.key_name()?, &model.variables[..model.states.end]);
            if set.iter().any(|(earlier, _)| *earlier == name) {
                return Err(InputError::at(entry.key_span, format!("`{name}` is set twice")));
            }
            if !settable.contains(&name) {
                return Err(InputError::at(entry.key_span, format!("`{name}` is not a parameter or state"))
                    .maybe_hint(names::did_you_mean(&name, settable.iter().map(String::as_str))));
            }
            set.push((name, model_expr(model, &entry, Expect::Formula)?));
        }
        Ok(Self {
            when: model_expr(model, &table.require("when")?, Expect::Condition)?,
            set,
            at_start: table.optional("at_start", |value| value.flag())?.unwrap_or(true),
            priority: table.optional("priority", |value| model_expr(model, value, Expect::Formula))?,
            cancellable: table.optional("cancellable", |value| value.flag())?.unwrap_or(false),
            late_values: table.optional("late_values", |value| value.flag())?.unwrap_or(false),
        })
    }
}

/// The event's table in a paper file.
impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let set: Vec<String> =
            self.set.iter().map(|(name, value)| format!("{} = {}", key(name), formula(value))).collect();
        writeln!(out, "[[event]]\nwhen = {}\nset = {{ {} }}", formula(&self.when), set.join(", "))?;
        if let Some(priority) = &self.priority {
            writeln!(out, "priority = {}", formula(priority))?;
        }
        let unusual = [
            (!self.at_start, "at_start = false"),
            (self.cancellable, "cancellable = true"),
            (self.late_values, "late_values = true"),
        ];
        unusual.iter().filter(|(applies, _)| *applies).try_for_each(|(_, line)| writeln!(out, "{line}"))
    }
}
