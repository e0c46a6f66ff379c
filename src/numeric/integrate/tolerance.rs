//! The error that one step may make in each state.

use super::radau::Vector;
use nalgebra::DMatrix;

const RELATIVE: f64 = 1e-9;
/// Relative to the state's starting value, or to 1 if that is smaller.
const ABSOLUTE: f64 = 1e-13;
/// Relative, for a state below the absolute tolerance. An infection that falls to 10⁻⁴⁰ may return, and when it does
/// depends on its leading digits.
const RELATIVE_WHEN_TINY: f64 = 1e-6;
/// Ample room for the rounding of terms that cancel.
const ROUNDING: f64 = 1e4 * f64::EPSILON;

/// Whether a state's digits are followed below the absolute tolerance.
#[derive(Clone, Copy, Default, PartialEq)]
enum Digits {
    /// Not yet: it has only begun to fill from others, as a high power of time.
    #[default]
    Emerging,
    Followed,
    /// They cannot be, as when it reaches 0.
    GivenUp,
}

#[derive(Clone, Default)]
struct Allowance {
    absolute: f64,
    digits: Digits,
    start: f64,
    end: f64,
    rounding: f64,
}

impl Allowance {
    fn lenient(&self) -> f64 {
        RELATIVE * self.start.max(self.end) + self.absolute + self.rounding
    }

    fn strict(&self) -> f64 {
        if self.digits != Digits::Followed || self.start == 0.0 {
            return self.lenient();
        }
        self.lenient().min(RELATIVE_WHEN_TINY * self.start.max(self.end) + self.rounding + 1e-306)
    }
}

pub struct Tolerance {
    states: Vec<Allowance>,
    /// The size at which a state has emerged.
    noticeable: f64,
}

impl Tolerance {
    /// A state that starts at 0 takes its scale from the smallest that does not.
    pub fn new(start: &Vector) -> Self {
        let smallest = start.iter().map(|value| value.abs()).filter(|size| *size > 0.0).fold(1.0, f64::min);
        let scale = |value: f64| if value == 0.0 { smallest.max(1e-12) } else { value.abs().clamp(1e-290, 1.0) };
        let allowance = |value: &f64| Allowance { absolute: ABSOLUTE * scale(*value), ..Default::default() };
        Self { states: start.iter().map(allowance).collect(), noticeable: ABSOLUTE * smallest }
    }

    pub fn begin_step(&mut self, state: &Vector, term_sizes: Vector, jacobian: &DMatrix<f64>, length: f64) {
        // The states' own rounding errors come on top.
        let term_sizes = term_sizes + jacobian.abs() * state.abs();
        for (index, own) in self.states.iter_mut().enumerate() {
            own.start = state[index].abs();
            let multiplies = jacobian[(index, index)] * length > 0.01;
            if own.digits == Digits::Emerging && (own.start > self.noticeable || multiplies) {
                own.digits = Digits::Followed;
            }
            own.rounding = ROUNDING * term_sizes[index] / (length.recip() + jacobian[(index, index)].abs());
        }
    }

    /// Takes note of where the step is going to end.
    pub fn aim_at(&mut self, state: &Vector) {
        self.states.iter_mut().zip(state.iter()).for_each(|(own, value)| own.end = value.abs());
    }

    /// The largest error, in units of what is allowed. It is infinite if one is no number.
    pub fn ratio(&self, errors: &Vector) -> f64 {
        let ratios = self.states.iter().zip(errors.iter()).map(|(own, error)| error.abs() / own.strict());
        ratios.map(|ratio| if ratio.is_nan() { f64::INFINITY } else { ratio }).fold(0.0, f64::max)
    }

    /// Stops following the tiny states whose errors are all that is in the way.
    pub fn relax(&mut self, errors: &Vector) {
        if self.states.iter().zip(errors.iter()).all(|(own, error)| error.abs() <= own.lenient()) {
            let offenders = self.states.iter_mut().zip(errors.iter()).filter(|(own, error)| error.abs() > own.strict());
            offenders.for_each(|(own, _)| own.digits = Digits::GivenUp);
        }
    }
}
