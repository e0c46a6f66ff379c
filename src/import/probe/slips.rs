//! Whether one small change makes a false formula true. That is the evidence that it was understood.

use super::tape::{Change, Complex, Edit, Role, Source, Tape};
use std::cell::Cell;

/// Steps of evaluation that the searches in one document may take together, and that one may take.
const WORK_IN_ALL: usize = 80_000_000;
const WORK_EACH: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slip {
    /// The definition that the slip is in, if it is not in the formula itself.
    pub within: Option<usize>,
    /// A term or factor is missing or too many, so the formula may be right for a slightly different model.
    pub changes_form: bool,
}

pub struct SlipSearch {
    work_left: Cell<usize>,
}

impl Default for SlipSearch {
    fn default() -> Self {
        Self { work_left: Cell::new(WORK_IN_ALL) }
    }
}

/// The changes of one sort for a step, given the values of the names that could have been meant.
type Changes = fn(Role, &[Complex]) -> Vec<Change>;

fn wrong_sign(_: Role, _: &[Complex]) -> Vec<Change> {
    vec![Change::Times(-Complex::ONE)]
}

fn wrong_symbol(role: Role, names: &[Complex]) -> Vec<Change> {
    let others = names.iter().map(|value| Change::Replace(*value));
    match role {
        Role::Name | Role::Stray => others.collect(),
        Role::Number => [1.0, 2.0, 3.0, 4.0].map(|value| Change::Replace(value.into())).into(),
        _ => Vec::new(),
    }
}

fn one_too_many(_: Role, _: &[Complex]) -> Vec<Change> {
    vec![
        Change::Replace(Complex::ONE),
        Change::Replace(Complex::ZERO),
        Change::Times(2.0.into()),
        Change::Times(0.5.into()),
    ]
}

fn missing_factor(_: Role, names: &[Complex]) -> Vec<Change> {
    names.iter().flat_map(|value| [Change::Times(*value), Change::Times(value.inv())]).collect()
}

fn missing_term(role: Role, names: &[Complex]) -> Vec<Change> {
    let terms = names.iter().filter(|_| role != Role::Other).flat_map(|value| [*value, -value]);
    terms.map(Change::Plus).collect()
}

impl SlipSearch {
    /// The first edit after which the tape `passes`. A test costs `evaluations` of the tape.
    pub fn find(
        &self,
        tape: &Tape,
        names: &[Complex],
        evaluations: usize,
        passes: impl Fn(&[Edit]) -> bool,
    ) -> Option<Slip> {
        let sorts: [(Changes, bool); 5] = [
            (wrong_sign, false),
            (wrong_symbol, false),
            (one_too_many, true),
            (missing_factor, true),
            (missing_term, true),
        ];
        let names: Vec<Complex> =
            names.iter().copied().filter(|value| *value != Complex::ZERO && value.is_finite()).collect();
        // A name that the model lacks can only have been meant as another.
        let has_stray = tape.changeable().any(|(_, role, _)| role == Role::Stray);
        let (cost, mut own_work) = (tape.len() * evaluations + 20, WORK_EACH);
        let mut steps: Vec<_> = tape.changeable().filter(|(_, role, _)| !has_stray || *role == Role::Stray).collect();
        // Other formulas may rest on a definition, so the formula itself is suspected first.
        steps.sort_by_key(|(_, _, source)| matches!(source, Source::Definition(_)));
        for (changes, changes_form) in sorts {
            for &(step, role, source) in &steps {
                for change in changes(role, &names) {
                    own_work = own_work.checked_sub(cost)?;
                    self.work_left.set(self.work_left.get().checked_sub(cost)?);
                    if passes(&[Edit { step, change }]) {
                        let within = if let Source::Definition(origin) = source { Some(origin) } else { None };
                        return Some(Slip { within, changes_form });
                    }
                }
            }
        }
        None
    }
}
