//! What a formula may be claiming: a file for each sort of claim. Each tries the formula on one model.

mod balance;
mod eigenvalue;
mod equilibrium;
mod generation;
mod jacobian;
mod matrix;
mod numbers;
mod polynomial;
mod rate;
mod region;
mod reproduction;
mod sensitivity;
mod sketch;
mod theorem;

pub use generation::infected_by_matrix;
pub use sketch::{Attempt, Fit, Sketch, Trust, Value};

use super::glossary::{Glossary, Scope};
use super::probe::{Edit, Probe, Sample, Slip, SlipSearch, Tape};
use super::statement::{Manuscript, Side, Statement, is_scalar};
use super::subject::Subject;
use super::text::{Cue, Prose};
use crate::formats::layout::Linear;
use crate::paper::{At, Model};
use crate::syntax::Expr;
use crate::syntax::names::undecorated;

/// Words within which a cue is still about a formula.
const LATELY: usize = 40;

/// One side of a statement, held against one model.
#[derive(Clone, Copy)]
pub struct Trial<'a, 'm> {
    pub manuscript: &'m Manuscript,
    pub subject: &'a Subject<'m>,
    pub statement: &'m Statement,
    pub side: usize,
    /// The side as it was read, if it was.
    pub expr: Option<&'a Expr>,
    /// Without it, only truth is asked for.
    pub search: Option<&'a SlipSearch>,
}

type Kind = fn(&Trial) -> Option<Attempt>;

/// Those that know a formula by its label or shape. The first that takes it has it.
const BY_SHAPE: [Kind; 9] = [
    sensitivity::index,
    numbers::result,
    matrix::square,
    generation::column,
    equilibrium::tuple,
    region::set,
    region::limit,
    rate::line,
    theorem::condition,
];

/// Those that are all tried, for the one that fits best.
const BY_TRUTH: [Kind; 7] = [
    reproduction::formula,
    eigenvalue::formula,
    equilibrium::coordinate,
    polynomial::characteristic,
    region::course,
    theorem::lyapunov,
    balance::equation,
];

impl Trial<'_, '_> {
    /// What the side comes nearest to being.
    pub fn attempt(&self) -> Option<Attempt> {
        // What is true whatever an unknown name stands for is true for no good reason, unless that is a free weight.
        let is_sound = |own: &Attempt| {
            !own.fit.is_true()
                || own.kind() == "derivative"
                || self.glossary().grounds(own.formulas()).strays.is_empty()
        };
        let by_truth = || best(BY_TRUTH.iter().filter_map(|kind| kind(self)).filter(is_sound));
        BY_SHAPE.iter().find_map(|kind| kind(self)).filter(is_sound).or_else(by_truth)
    }

    fn glossary(&self) -> &Glossary<'_> {
        &self.subject.glossary
    }

    fn probe(&self) -> &Probe {
        self.subject.probe()
    }

    fn model(&self) -> &Model {
        self.subject.model()
    }

    fn prose(&self) -> &Prose {
        &self.manuscript.prose
    }

    fn scope(&self) -> Scope<'_> {
        Scope { position: self.statement.position, variable: None, disease_free: false }
    }

    fn resolve(&self, formula: &Expr) -> Expr {
        self.glossary().resolve(formula, self.scope())
    }

    /// The side, if it is one quantity.
    fn formula(&self) -> Option<&Expr> {
        self.expr.map(Expr::bare).filter(|expr| is_scalar(expr))
    }

    /// The side, if it is a quantity that the first side is said to equal.
    fn value(&self) -> Option<&Expr> {
        self.formula().filter(|_| (1..self.statement.equal_sides().len()).contains(&self.side))
    }

    /// How the statement starts, as plain text, unless this side is its start.
    fn label(&self) -> String {
        let label = self.statement.sides.first().filter(|_| self.side > 0);
        label.map(|side: &Side| Linear(&side.layout).to_string().replace(' ', "")).unwrap_or_default()
    }

    fn lately(&self, cue: Cue) -> bool {
        self.prose().lately(cue, self.statement.position, LATELY)
    }

    /// The point that the words last spoke of.
    fn point_in_words(&self, words: usize) -> Option<At> {
        let last = |cue: Cue| self.prose().last(cue, self.prose().words_back(self.statement.position, words));
        let (healthy, endemic) = (last(Cue::DiseaseFree), last(Cue::Endemic));
        healthy.or(endemic).map(|_| if healthy > endemic { At::DiseaseFree } else { At::Endemic })
    }

    /// Whether resolved formulas have a state, marked or not, that passes the test.
    fn has_state<'e>(&self, formulas: impl IntoIterator<Item = &'e Expr>, test: impl Fn(usize) -> bool) -> bool {
        let model = self.model();
        let passes = |name: &String| {
            let stem = undecorated(name).filter(|_| !model.declares(name)).unwrap_or(name);
            !name.ends_with("_circ")
                && model.uses(&Expr::name(stem)).range(model.states.clone()).any(|var| test(var - model.states.start))
        };
        self.glossary().grounds(formulas).known.iter().any(passes)
    }

    fn has_states<'e>(&self, formulas: impl IntoIterator<Item = &'e Expr>) -> bool {
        self.has_state(formulas, |_| true)
    }

    /// With an infected state in it, a formula may be true at the disease-free state for no good reason. A total does
    /// not count.
    fn has_infected<'e>(&self, formulas: impl IntoIterator<Item = &'e Expr>) -> bool {
        let (model, known) = (self.model(), self.glossary().grounds(formulas).known);
        let names = Vec::from_iter(known.iter().filter(|name| !name.starts_with('N')).map(|name| Expr::name(name)));
        self.has_state(&names, |state| model.infected.contains(&state))
    }

    /// The one small change after which the tape passes, if slips are being looked for.
    fn slip(&self, tape: &Tape, sample: &Sample, evaluations: usize, passes: impl Fn(&[Edit]) -> bool) -> Option<Slip> {
        self.search?.find(tape, &self.subject.name_values(sample), evaluations, passes)
    }

    /// Whether the tape passes as it is, or after one slip.
    fn fit(&self, tape: &Tape, sample: &Sample, passes: impl Fn(&[Edit]) -> bool) -> Fit {
        if passes(&[]) {
            Fit::Holds
        } else {
            self.slip(tape, sample, 1, passes).map_or(Fit::Wrong(1), |slip| Fit::Slips(vec![slip]))
        }
    }
}

/// The first attempt that is true, or else the first of those that come nearest.
pub fn best(attempts: impl IntoIterator<Item = Attempt>) -> Option<Attempt> {
    let mut best: Option<Attempt> = None;
    for attempt in attempts {
        if attempt.fit.is_true() {
            return Some(attempt);
        } else if best.as_ref().is_none_or(|best| attempt.distance() < best.distance()) {
            best = Some(attempt);
        }
    }
    best
}
