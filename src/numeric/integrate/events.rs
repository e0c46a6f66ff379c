//! Carries out a model's events, in the order that SBML gives those of one instant.

use super::field::Field;
use crate::numeric::Tape;
use crate::paper::{Event, Model};
use crate::syntax::{Expr, Func};

/// Events that may set each other off at one instant.
const MOST_AT_ONCE: usize = 10_000;

/// An event whose condition has turned true.
struct Pending {
    event: usize,
    /// Unless they are worked out late.
    values: Option<Vec<f64>>,
}

pub struct Events<'m> {
    model: &'m Model,
    conditions: Tape,
    priorities: Tape,
    new_values: Vec<Tape>,
    /// Whether each condition held when last looked at.
    held: Vec<bool>,
    /// Breaks ties between equal priorities evenly, and in the same way in every run.
    random: u64,
}

impl<'m> Events<'m> {
    pub fn new(model: &'m Model) -> Self {
        let each = |formula: fn(&Event) -> Expr| Tape::new(model, &Vec::from_iter(model.events.iter().map(formula)));
        let new_values = |event: &Event| Tape::new(model, event.set.iter().map(|(_, value)| value));
        Self {
            model,
            conditions: each(|event| {
                Expr::call(Func::Piecewise, [Expr::number(1), event.when.clone(), Expr::number(0)])
            }),
            priorities: each(|event| event.priority.clone().unwrap_or_else(|| Expr::number(0))),
            new_values: model.events.iter().map(new_values).collect(),
            held: model.events.iter().map(|event| !event.at_start).collect(),
            random: 1,
        }
    }

    /// Carries out all that is due at the field's point, whose modes are settled. Says whether anything was.
    pub fn happen(&mut self, field: &mut Field) -> Result<bool, String> {
        let mut pending = Vec::new();
        for count in 0..MOST_AT_ONCE {
            self.update(field, &mut pending);
            if pending.is_empty() {
                return Ok(count > 0);
            }
            let Pending { event, values } = pending.remove(self.next(field, &pending));
            let values = values.unwrap_or_else(|| field.evaluate(&self.new_values[event]));
            for ((name, _), value) in self.model.events[event].set.iter().zip(values) {
                match self.model.variable(name).filter(|_| value.is_finite()) {
                    Some(variable) => field.set(variable, value),
                    None => return Err(format!("an event gives {name} no finite value")),
                }
            }
            field.settle();
        }
        Err(format!("events set each other off more than the limit of {MOST_AT_ONCE} times"))
    }

    fn update(&mut self, field: &Field, pending: &mut Vec<Pending>) {
        let holds: Vec<bool> = field.evaluate(&self.conditions).into_iter().map(|value| value == 1.0).collect();
        pending.retain(|waiting| holds[waiting.event] || !self.model.events[waiting.event].cancellable);
        for event in (0..holds.len()).filter(|event| holds[*event] && !self.held[*event]) {
            let values = (!self.model.events[event].late_values).then(|| field.evaluate(&self.new_values[event]));
            pending.push(Pending { event, values });
        }
        self.held = holds;
    }

    /// The place of the pending event with the highest priority. Those without one go last, in their order.
    fn next(&mut self, field: &Field, pending: &[Pending]) -> usize {
        let priorities = field.evaluate(&self.priorities);
        let ranked = || (0..pending.len()).filter(|place| self.model.events[pending[*place].event].priority.is_some());
        let priority = |place: usize| priorities[pending[place].event];
        let highest = ranked().map(priority).fold(f64::NEG_INFINITY, f64::max);
        let tied: Vec<usize> = ranked().filter(|place| priority(*place) == highest).collect();
        // Knuth's linear congruential generator.
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        tied.get((self.random >> 33) as usize % tied.len().max(1)).copied().unwrap_or(0)
    }
}
