//! A polynomial ring over the integers, and the budget that work in it is charged to.

use flint3_sys as flint;
use std::cell::Cell;
use std::fmt;
use std::mem::MaybeUninit;
use std::rc::Rc;

/// A variable's position in its ring.
pub type Var = usize;

/// Why a derivation or proof stopped. This is an ordinary result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    OverBudget,
    DivisionByZero,
    OutOfReach(String),
}

impl Obstacle {
    pub fn because(reason: impl Into<String>) -> Self {
        Self::OutOfReach(reason.into())
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::OverBudget => "the algebra outgrew its budget",
            Self::DivisionByZero => "a denominator vanishes",
            Self::OutOfReach(reason) => reason,
        })
    }
}

pub type Outcome<T> = Result<T, Obstacle>;

/// Word operations allowed to one derivation or proof.
const BUDGET: u64 = 120_000_000;
/// Words that one product may take before its terms are combined: about 100 MiB.
const LARGEST_STEP: u64 = 13_000_000;
/// What any call costs, however small its operands.
const OVERHEAD: u64 = 100;

pub struct Ring {
    pub(super) context: flint::fmpz_mpoly_ctx_struct,
    pub(super) variables: usize,
    left: Cell<u64>,
}

impl Ring {
    pub fn new(variables: usize) -> Rc<Self> {
        super::integer::enter_flint();
        let mut context = MaybeUninit::zeroed();
        // SAFETY: the call initialises the context, which holds no pointers and may be moved.
        let context = unsafe {
            flint::fmpz_mpoly_ctx_init(context.as_mut_ptr(), variables as i64, flint::ordering_t_ORD_LEX);
            context.assume_init()
        };
        Rc::new(Self { context, variables, left: Cell::new(BUDGET) })
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Pays for an operation on so many terms before FLINT, which cannot be interrupted, is called.
    pub fn charge(&self, terms: usize) -> Outcome<()> {
        let work = (terms as u64).saturating_mul(1 + self.variables as u64 / 8).saturating_add(OVERHEAD);
        if work > LARGEST_STEP { Err(Obstacle::OverBudget) } else { self.pay(work) }
    }

    /// Pays for work that takes time but little memory.
    pub(super) fn pay(&self, work: u64) -> Outcome<()> {
        self.left.get().checked_sub(work).map(|left| self.left.set(left)).ok_or(Obstacle::OverBudget)
    }

    /// Runs `work` on a full budget of its own, so a cached result does not depend on who asked first.
    pub fn budgeted<T>(&self, work: impl FnOnce() -> T) -> T {
        self.on_share(1, work)
    }

    /// Like `budgeted`, on one part in so many of a full budget.
    pub fn on_share<T>(&self, parts: u64, work: impl FnOnce() -> T) -> T {
        let outer = self.left.replace(BUDGET / parts);
        let result = work();
        self.left.set(outer);
        result
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        // SAFETY: every polynomial holds the ring, so none is left.
        unsafe { flint::fmpz_mpoly_ctx_clear(&mut self.context) }
    }
}
