//! SBML events that have no delay.

use super::math::{Math, Scope, as_condition};
use super::xml::{Read, child, fault, identifier, is_cleared, listed};
use crate::paper::Event;
use crate::syntax::Head;
use roxmltree::Node;

fn refuse_delay<'a, 'x>(math: &Math<'a, 'x>, event: Node<'a, 'x>) -> Read<()> {
    let Some(delay) = child(event, "delay") else { return Ok(()) };
    match math.of(delay, &Scope::new())? {
        Some(length) if !matches!(&length.head, Head::Number(digits) if digits.parse() == Ok(0.0)) => {
            let id = event.attribute("id").map_or_else(String::new, |id| format!(" (`{id}`)"));
            Err(fault(delay, format!("SBML events with a delay are not supported{id}")))
        }
        _ => Ok(()),
    }
}

/// `None` for an event that has no trigger, and so never happens.
pub fn read_event<'a, 'x>(math: &Math<'a, 'x>, event: Node<'a, 'x>) -> Read<Option<Event>> {
    let scope = Scope::new();
    let Some(trigger) = child(event, "trigger") else { return Ok(None) };
    let Some(when) = math.content(trigger, &scope)? else { return Ok(None) };
    refuse_delay(math, event)?;
    let mut set = Vec::new();
    for assignment in listed(event, "listOfEventAssignments") {
        let target = identifier(assignment, "variable")?;
        set.extend(math.of(assignment, &scope)?.map(|value| (target.to_owned(), value)));
    }
    Ok(Some(Event {
        when: as_condition(when),
        set,
        at_start: is_cleared(trigger, "initialValue"),
        priority: child(event, "priority").map(|priority| math.of(priority, &scope)).transpose()?.flatten(),
        cancellable: is_cleared(trigger, "persistent"),
        late_values: is_cleared(event, "useValuesFromTriggerTime"),
    }))
}
