//! A model whose rates change with time, at a switch or by events, held as it is at the start.

use crate::algebra::Num;
use crate::numeric::{Condition, Tape, paper_values};
use crate::paper::Model;
use crate::syntax::{Expr, Func, Head};

fn is_switch(node: &Expr) -> bool {
    matches!(node.head, Head::Call(Func::Piecewise | Func::Floor))
}

struct Start<'m> {
    model: &'m Model,
    /// The file's values at time 0, and for want of one, 1, or 0 for an infected state.
    values: Vec<Num>,
}

impl<'m> Start<'m> {
    fn new(model: &'m Model) -> Self {
        let mut values = paper_values(model, &[]);
        for (var, value) in values.iter_mut().enumerate().filter(|(_, value)| value.is_undefined()) {
            *value = Num::from(i64::from(!model.infected.iter().any(|state| model.states.start + state == var)));
        }
        Self { model, values }
    }

    /// The formula with time at 0, and each switch replaced by what it gives at the start.
    fn held(&self, formula: &Expr) -> Expr {
        formula.replaced(&mut |node| match &node.head {
            Head::Name(name) if self.model.time.is_some() && self.model.variable(name) == self.model.time => {
                Some(Expr::number(0))
            }
            Head::Call(Func::Piecewise) => {
                let holds =
                    |condition: &Expr| Condition::new(self.model, condition).at(&self.values).holds == Some(true);
                let piece = node.items.chunks_exact(2).find(|piece| holds(&piece[1].expr));
                Some(self.held(piece.map_or(node.child(node.items.len() - 1), |piece| &piece[0].expr)))
            }
            Head::Call(Func::Floor) => {
                let value = Tape::new(self.model, [node]).evaluate(&self.values).remove(0).float();
                value.is_finite().then(|| Expr::number(value))
            }
            _ => None,
        })
    }
}

/// The model with its rates held at their starting values, and a sentence that says so. `None` if they never change.
pub fn frozen(model: &Model) -> Option<(Model, String)> {
    let on_time = model.odes.iter().any(|ode| model.time.is_some_and(|time| model.uses(ode).contains(&time)));
    let on_switch = model.odes.iter().any(|ode| model.any_within(ode, &is_switch));
    let causes = [(on_time, "with time"), (on_switch, "at a switch"), (!model.events.is_empty(), "at events")];
    let causes: Vec<&str> = causes.into_iter().filter(|(applies, _)| *applies).map(|(_, cause)| cause).collect();
    if causes.is_empty() && model.time.is_none() {
        return None;
    }
    let (start, mut held) = (Start::new(model), model.clone());
    for formula in
        held.odes.iter_mut().chain(&mut held.new_infections).chain(&mut held.assume).chain(&mut held.conserved)
    {
        *formula = start.held(formula);
    }
    held.values.iter_mut().for_each(|(_, formula)| *formula = start.held(formula));
    (held.time, held.events) = (None, Vec::new());
    let defines: Vec<(usize, Expr)> =
        model.defines.iter().map(|(_, formula)| start.held(formula)).enumerate().collect();
    let note = match causes.is_empty() {
        true => String::new(),
        false => format!("the model changes {}, so all rates are held at their starting values", causes.join(" and ")),
    };
    Some((held.with_defines(&defines), note))
}
