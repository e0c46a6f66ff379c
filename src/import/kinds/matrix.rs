//! A printed square matrix: its entries, and which states its rows stand for.

use super::{Attempt, Fit, Trial, Value, best, generation, jacobian, polynomial};
use crate::import::glossary::Scope;
use crate::import::probe::{Complex, Sample, Slip, Tape, agree};
use crate::import::statement::{is_scalar, square_size};
use crate::syntax::{Expr, Func, Head, Op};
use nalgebra::DMatrix;

/// Partial assignments of states to rows that one search may visit.
const MOST_VISITS: usize = 20_000;
const LARGEST: usize = 30;

pub struct Printed {
    /// Resolved, row by row.
    pub entries: Vec<Expr>,
    pub size: usize,
    tape: Tape,
}

/// The states that the rows stand for, and the entries that are wrong if they do.
#[derive(Clone)]
pub struct Assignment {
    pub states: Vec<usize>,
    pub wrong: Vec<usize>,
}

/// The entries of a square matrix, with any factor before it taken in.
pub fn entries(expr: &Expr) -> Option<Vec<Expr>> {
    let [term] = &expr.bare().terms()[..] else { return None };
    let mut factors = term.expr.bare().factors();
    let matrix =
        factors.pop().filter(|last| last.op == Op::With && square_size(&last.expr).is_some_and(|size| size > 1))?.expr;
    let scale = Some(Expr::chain(Head::Product, factors)).filter(is_scalar)?;
    let scaled = |entry: Expr| match () {
        () if entry.is_number("0") || scale.is_number("1") && term.op == Op::With => entry,
        () if term.op == Op::Minus => scale.times(&entry).negated(),
        () => scale.times(&entry),
    };
    Some(matrix.rows().concat().into_iter().map(scaled).collect())
}

impl Printed {
    pub fn new(trial: &Trial, entries: &[Expr], scope: Scope) -> Option<Self> {
        let entries: Vec<Expr> = entries.iter().map(|entry| trial.glossary().resolve(entry, scope)).collect();
        let (tape, size) = (trial.glossary().tape(&entries)?, entries.len().isqrt());
        (size <= trial.model().states.len().min(LARGEST)).then_some(Self { entries, size, tape })
    }

    pub fn at(&self, sample: &Sample) -> DMatrix<f64> {
        let real = |value: Complex| if value.im == 0.0 { value.re } else { f64::NAN };
        DMatrix::from_row_iterator(self.size, self.size, self.tape.evaluate(&sample.inputs, &[]).into_iter().map(real))
    }

    pub fn filled(&self) -> usize {
        self.entries.iter().filter(|entry| !entry.is_number("0")).count()
    }

    pub fn value(&self) -> Value {
        Value::List(self.entries.chunks(self.size).map(|row| Value::formulas(row.iter().cloned())).collect())
    }

    /// How near the matrix, times `sign`, comes to the reference at the assigned states.
    pub fn fit(&self, trial: &Trial, sample: &Sample, reference: &DMatrix<f64>, assignment: &Assignment) -> Fit {
        let slip = |index: &usize| {
            let (entry, states) = (&self.entries[*index], &assignment.states);
            let truth = reference[(states[index / self.size], states[index % self.size])];
            if entry.is_number("0") {
                return trial.search.map(|_| Slip { within: None, changes_form: true });
            }
            let tape = trial.glossary().tape([entry])?;
            trial.slip(&tape, sample, 1, |edits| agree(tape.value(&sample.inputs, edits), truth.into()))
        };
        let is_close = 3 * assignment.wrong.len() <= self.filled().max(3);
        match is_close.then(|| assignment.wrong.iter().map(slip).collect::<Option<Vec<Slip>>>()).flatten() {
            _ if assignment.wrong.is_empty() => Fit::Holds,
            Some(slips) => Fit::Slips(slips),
            None => Fit::Wrong(assignment.wrong.len()),
        }
    }
}

impl Assignment {
    pub fn new(printed: &DMatrix<f64>, reference: &DMatrix<f64>, states: Vec<usize>) -> Self {
        let size = states.len();
        let is_wrong = |index: &usize| {
            let (row, column) = (index / size, index % size);
            !agree(printed[(row, column)].into(), reference[(states[row], states[column])].into())
        };
        Self { wrong: (0..size * size).filter(is_wrong).collect(), states }
    }
}

/// A branch-and-bound search for the states that make the fewest entries wrong.
struct Search<'a> {
    printed: &'a DMatrix<f64>,
    reference: &'a DMatrix<f64>,
    candidates: &'a [usize],
    /// Only an assignment with fewer faults than this is of interest.
    bound: usize,
    best: Option<Vec<usize>>,
    visits: usize,
}

impl Search<'_> {
    fn extend(&mut self, chosen: &mut Vec<usize>, faults: usize) {
        let row = chosen.len();
        if row == self.printed.nrows() {
            (self.bound, self.best) = (faults, Some(chosen.clone()));
            return;
        }
        for &state in self.candidates {
            if chosen.contains(&state) || self.visits > MOST_VISITS {
                continue;
            }
            self.visits += 1;
            chosen.push(state);
            let is_wrong =
                |i: usize, j: usize| !agree(self.printed[(i, j)].into(), self.reference[(chosen[i], chosen[j])].into());
            let new = (0..row)
                .map(|other| usize::from(is_wrong(row, other)) + usize::from(is_wrong(other, row)))
                .sum::<usize>();
            let faults = faults + new + usize::from(is_wrong(row, row));
            if faults < self.bound {
                self.extend(chosen, faults);
            }
            chosen.pop();
        }
    }
}

/// The best assignment of candidates to the rows, if it leaves at most `most_wrong` entries wrong. Among equals, the
/// candidates' own order wins.
pub fn assign(
    printed: &DMatrix<f64>,
    reference: &DMatrix<f64>,
    candidates: &[usize],
    most_wrong: usize,
) -> Option<Assignment> {
    let mut search = Search { printed, reference, candidates, bound: most_wrong + 1, best: None, visits: 0 };
    search.extend(&mut Vec::new(), 0);
    search.best.map(|states| Assignment::new(printed, reference, states))
}

pub fn square(trial: &Trial) -> Option<Attempt> {
    let expr = trial.expr?.bare();
    let matrix = if expr.head == Head::Call(Func::Det) { expr.child(0) } else { expr };
    let entries = entries(matrix)?;
    let size = entries.len().isqrt();
    let is_on_diagonal = |name: &&str| {
        entries.iter().step_by(size + 1).filter(|entry| entry.names().contains(name)).count() + 1 >= size.max(3)
    };
    if let Some(variable) = polynomial::variables(trial, matrix).into_iter().find(is_on_diagonal) {
        let shifted = Printed::new(trial, &entries, Scope { variable: Some(variable), ..trial.scope() })?;
        let found = jacobian::shifted(trial, &shifted, variable);
        if found.as_ref().is_some_and(|own| own.fit.is_true()) || !trial.model().declares(variable) {
            return found;
        }
    }
    let printed = Printed::new(trial, &entries, trial.scope())?;
    match generation::by_label(trial) {
        Some(which) => generation::labelled(trial, &printed, which),
        None => best(jacobian::attempt(trial, &printed).into_iter().chain(generation::unlabelled(trial, &printed))),
    }
}
