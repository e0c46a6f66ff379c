//! Real balls: intervals that are certain to hold the true value.
//!
//! Safety, for every `unsafe` block here: a `Ball` owns an initialised `arb`, which may be moved.

use super::Q;
use super::integer::{Fmpz, enter_flint};
use flint3_sys as flint;
use std::cmp::Ordering;
use std::mem::MaybeUninit;

pub(super) const PRECISION: i64 = 384;

type Out = *mut flint::arb_struct;
type In = *const flint::arb_struct;

pub struct Ball(pub(super) flint::arb_struct);

impl Drop for Ball {
    fn drop(&mut self) {
        unsafe { flint::arb_clear(&mut self.0) }
    }
}

macro_rules! operations {
    ($($name:ident => $function:ident($($other:ident)?);)*) => {$(
        pub fn $name(&self $(, $other: &Self)?) -> Self {
            Self::build(|out| unsafe { flint::$function(out, &self.0, $(&$other.0,)? PRECISION) })
        }
    )*};
}

impl Ball {
    fn build(fill: impl FnOnce(Out)) -> Self {
        enter_flint();
        let mut raw = MaybeUninit::zeroed();
        unsafe {
            flint::arb_init(raw.as_mut_ptr());
            fill(raw.as_mut_ptr());
            Self(raw.assume_init())
        }
    }

    /// # Safety
    /// `raw` points to an initialised `arb`.
    pub(super) unsafe fn copy(raw: In) -> Self {
        Self::build(|out| unsafe { flint::arb_set(out, raw) })
    }

    pub fn new(value: &Q) -> Self {
        let (top, bottom) = (Fmpz::new(value.numerator_ref()), Fmpz::new(value.denominator_ref()));
        Self::build(|out| unsafe { flint::arb_fmpz_div_fmpz(out, &top.0, &bottom.0, PRECISION) })
    }

    pub fn from_float(value: f64) -> Self {
        Self::build(|out| unsafe { flint::arb_set_d(out, value) })
    }

    pub fn centre(&self) -> Self {
        Self::build(|out| unsafe { flint::arf_set(&mut (*out).mid, &self.0.mid) })
    }

    operations! {
        add => arb_add(other);
        sub => arb_sub(other);
        mul => arb_mul(other);
        div => arb_div(other);
        pow => arb_pow(other);
        max => arb_max(other);
        hull => arb_union(other);
        exp => arb_exp();
        log => arb_log();
        sin => arb_sin();
        cos => arb_cos();
        floor => arb_floor();
    }

    pub fn is_finite(&self) -> bool {
        unsafe { flint::arb_is_finite(&self.0) != 0 }
    }

    /// `None` where the ball reaches both sides of zero.
    pub fn sign(&self) -> Option<Ordering> {
        unsafe {
            match () {
                () if flint::arb_is_positive(&self.0) != 0 => Some(Ordering::Greater),
                () if flint::arb_is_negative(&self.0) != 0 => Some(Ordering::Less),
                () => (flint::arb_is_zero(&self.0) != 0).then_some(Ordering::Equal),
            }
        }
    }

    pub fn midpoint(&self) -> f64 {
        unsafe { flint::arf_get_d(&self.0.mid, flint::arf_rnd_t_ARF_RND_NEAR) }
    }
}
