//! Equilibria beside the disease-free and the endemic one, such as the origin or one without an immune response.

use super::statements::Statement;
use super::vocabulary::{Vocabulary, is_formula};
use crate::algebra::Num;
use crate::numeric::{Dynamics, Tape};
use crate::paper::Model;
use crate::paper::draft::Point;
use crate::syntax::{Expr, Head};

/// Each adds readings to every matrix and polynomial.
const MOST: usize = 6;

fn is_equilibrium(model: &Model, dynamics: &Dynamics, coordinates: &[Expr]) -> bool {
    let mut values: Vec<Num> =
        (0..model.variables.len() as i64).map(|var| Num::from(3 + var * var) / Num::from(7)).collect();
    let point = Tape::new(model, coordinates).evaluate(&values);
    values.splice(model.states.clone(), point);
    dynamics.rates.evaluate(&values).iter().all(|rate| rate.agrees(&Num::from(0)))
}

/// The origin, and the equilibria with an empty compartment that the document prints. If that makes one, it is the
/// disease-free state, and is left out.
pub fn on_the_boundary(model: &Model, statements: &[Statement], vocabulary: &Vocabulary) -> Vec<Point> {
    let constant = |value: &Expr| {
        is_formula(value) && value.names().iter().all(|name| model.declares(name)) && !model.uses_states(value)
    };
    let tuple = |(index, statement): (usize, &Statement)| {
        let text = &statement.sides.last().filter(|side| side.text.contains(','))?.text;
        let expr = vocabulary.read(model, index, statement, text).ok()?.expr;
        let values: Vec<Expr> =
            Some(expr.bare()).filter(|tuple| tuple.head == Head::List)?.children().cloned().collect();
        let fits = values.len() == model.states.len()
            && values.iter().all(constant)
            && values.iter().any(|value| value.is_number("0"));
        fits.then(|| (format!("line{}", statement.line()), values))
    };
    let origin = ("origin".to_owned(), vec![Expr::number(0); model.states.len()]);
    let (dynamics, mut found) = (Dynamics::new(model), Vec::<(String, Vec<Expr>)>::new());
    for (name, values) in [origin].into_iter().chain(statements.iter().enumerate().filter_map(tuple)) {
        if found.len() < MOST
            && found.iter().all(|(_, known)| *known != values)
            && is_equilibrium(model, &dynamics, &values)
        {
            let taken = found.iter().filter(|(other, _)| other.split('-').next() == Some(&name)).count();
            found.push((if taken == 0 { name } else { format!("{name}-{}", taken + 1) }, values));
        }
    }
    let alone = found.len() == 1 && found[0].0 != "origin";
    let point = |(name, values): (String, Vec<Expr>)| (name, model.state_names().iter().cloned().zip(values).collect());
    found.into_iter().filter(|_| !alone).map(point).collect()
}
