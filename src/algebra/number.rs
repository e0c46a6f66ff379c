//! One number type for every kind of evaluation, so that the same code searches in floating point,
//! screens modulo a prime and decides exactly.

use super::ball::Ball;
use super::rational::{Words, bits, exact_root, from_words, words};
use super::{Q, Z, ratio};
use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

const PRIME: u64 = (1 << 61) - 1;
/// A rational that grows past this many bits goes on as a ball.
const MOST_BITS: u64 = 1 << 14;
/// Floats that are relatively closer than this count as equal.
const TOLERANCE: f64 = 1e-9;

/// What an operation on balls costs, in operations on floats.
const BALL_EFFORT: u64 = 40;

thread_local!(static EFFORT: Cell<u64> = const { Cell::new(0) });

/// The arithmetic that this thread has done on balls and on rationals beyond machine words, in operations on floats.
/// A search reads it before and after, since the size of such numbers cannot be told from a formula.
pub fn effort() -> u64 {
    EFFORT.get()
}

pub(super) fn spend(effort: u64) {
    EFFORT.set(EFFORT.get().saturating_add(effort));
}

/// An exact operand takes on the kind of the other one. Only `Exact` and `Ball` may decide a verdict.
#[derive(Clone)]
pub enum Num {
    Exact(Q),
    Ball(Rc<Ball>),
    Float(f64),
    /// Numerator and non-zero denominator modulo a prime, which spares inversions.
    Modular(u64, u64),
    /// A division by zero, or no real number.
    Undefined,
}

fn times(a: u64, b: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b);
    plus(wide as u64 & PRIME, (wide >> 61) as u64)
}

fn plus(a: u64, b: u64) -> u64 {
    if a + b >= PRIME { a + b - PRIME } else { a + b }
}

fn residue(value: &Z) -> u64 {
    if let Z::Single(small @ 0..0x1000_0000) = value {
        return *small as u64;
    }
    let small = value.to_i64().or_else(|| value.quot_rem(&Z::from(PRIME)).1.to_i64());
    small.map_or(0, |small| small.rem_euclid(PRIME as i64) as u64)
}

impl From<i64> for Num {
    #[inline]
    fn from(value: i64) -> Self {
        Self::Exact(Q::from_unchecked(Z::Single(value), Z::Single(1)))
    }
}

impl From<Ball> for Num {
    fn from(ball: Ball) -> Self {
        Self::Ball(Rc::new(ball))
    }
}

impl Num {
    pub fn modular(seed: u64) -> Self {
        Self::Modular(seed % PRIME, 1)
    }

    /// A ball that holds every number, so that nothing can be concluded from it.
    pub fn unknown() -> Self {
        Self::from(1) / Self::from(-1).hull(&Self::from(1))
    }

    pub fn exact(&self) -> Option<&Q> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    pub(super) fn ball(&self) -> Option<Rc<Ball>> {
        match self {
            Self::Exact(value) => Some(Rc::new(Ball::new(value))),
            Self::Ball(ball) => Some(ball.clone()),
            _ => None,
        }
    }

    fn residues(&self) -> Option<(u64, u64)> {
        match self {
            Self::Modular(top, bottom) => Some((*top, *bottom)),
            Self::Exact(value) => Some((residue(value.numerator_ref()), residue(value.denominator_ref()))),
            _ => None,
        }
    }

    /// The nearest float; NaN where there is none.
    pub fn float(&self) -> f64 {
        match self {
            Self::Exact(value) => {
                words(value).map_or_else(|| value.to_f64(), |(top, bottom)| top as i64 as f64 / bottom as i64 as f64)
            }
            Self::Ball(ball) => ball.midpoint(),
            Self::Float(value) => *value,
            _ => f64::NAN,
        }
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self, Self::Undefined) || matches!(self, Self::Float(value) if value.is_nan())
    }

    /// Whether it is zero for certain.
    #[inline]
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Exact(value) => value.is_zero(),
            Self::Float(value) => *value == 0.0,
            Self::Modular(top, _) => *top == 0,
            _ => self.sign() == Some(Ordering::Equal),
        }
    }

    /// `None` where it is undefined, modular, or a ball that reaches both sides of zero.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Exact(value) if value.is_zero() => Some(Ordering::Equal),
            Self::Exact(value) => Some(if value.is_negative() { Ordering::Less } else { Ordering::Greater }),
            Self::Ball(ball) => ball.sign(),
            Self::Float(value) => value.partial_cmp(&0.0),
            _ => None,
        }
    }

    pub fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    /// Whether the two are unequal. `true` is certain for exact numbers and balls; `None` if either has no value.
    pub fn differs(&self, other: &Self) -> Option<bool> {
        if let (Self::Exact(a), Self::Exact(b)) = (self, other) {
            return Some(a != b);
        }
        match self - other {
            Self::Exact(gap) => Some(!gap.is_zero()),
            Self::Ball(gap) => gap.is_finite().then(|| gap.sign().is_some_and(Ordering::is_ne)),
            Self::Float(gap) => {
                gap.is_finite().then(|| gap.abs() > TOLERANCE * (self.float().abs() + other.float().abs()) + 1e-13)
            }
            Self::Modular(top, _) => Some(top != 0),
            Self::Undefined => None,
        }
    }

    pub fn agrees(&self, other: &Self) -> bool {
        self.differs(other) == Some(false)
    }

    /// Two floats, or two residues, take the short way.
    #[inline(always)]
    fn combine(&self, other: &Self, operator: &Operator) -> Self {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => Self::Float((operator.float)(*a, *b)),
            (Self::Modular(a, b), Self::Modular(c, d)) => Self::fraction((operator.modular)((*a, *b), (*c, *d))),
            _ => self.combine_any(other, operator),
        }
    }

    fn fraction((top, bottom): (u64, u64)) -> Self {
        if bottom == 0 { Self::Undefined } else { Self::Modular(top, bottom) }
    }

    fn combine_any(&self, other: &Self, operator: &Operator) -> Self {
        match (self, other) {
            (Self::Exact(a), Self::Exact(b)) => {
                let word_sized = words(a).zip(words(b)).and_then(|(a, b)| from_words((operator.words)(a, b)));
                let value = word_sized.unwrap_or_else(|| {
                    let length = 1 + (bits(a) + bits(b)) / 64;
                    spend(BALL_EFFORT + length * (30 + length / 4));
                    (operator.exact)(a, b)
                });
                if words(&value).is_none() && bits(&value) > MOST_BITS {
                    Ball::new(&value).into()
                } else {
                    Self::Exact(value)
                }
            }
            (Self::Undefined, _) | (_, Self::Undefined) => Self::Undefined,
            (Self::Modular(..), _) | (_, Self::Modular(..)) => self
                .residues()
                .zip(other.residues())
                .map_or(Self::Undefined, |(a, b)| Self::fraction((operator.modular)(a, b))),
            (Self::Float(_), _) | (_, Self::Float(_)) => Self::Float((operator.float)(self.float(), other.float())),
            _ => {
                spend(BALL_EFFORT);
                self.ball().zip(other.ball()).map_or(Self::Undefined, |(a, b)| (operator.ball)(&a, &b).into())
            }
        }
    }

    pub fn powi(&self, exponent: i64) -> Self {
        match self {
            _ if exponent == 1 || self.is_undefined() => self.clone(),
            _ if exponent < 0 => Self::from(1) / self.powi(exponent.saturating_neg()),
            _ if exponent == 0 => Self::from(1),
            Self::Exact(value) if bits(value).saturating_sub(2).saturating_mul(exponent as u64) > MOST_BITS => {
                Self::from(Ball::new(value)).powi(exponent)
            }
            _ => {
                let half = self.powi(exponent / 2);
                if exponent % 2 == 0 { &half * &half } else { &half * &half * self }
            }
        }
    }

    /// A negative base has only whole powers.
    pub fn pow(&self, exponent: &Self) -> Self {
        let small = exponent.exact().and_then(|e| e.numerator_ref().to_i64().zip(e.denominator_ref().to_i64()));
        let root = |degree: i64| self.exact().filter(|q| !q.is_negative()).and_then(|q| exact_root(q, degree as u32));
        match small {
            Some((whole, 1)) => return self.powi(whole),
            Some((top, degree @ 2..=64)) if let Some(root) = root(degree) => return Self::Exact(root).powi(top),
            _ => {}
        }
        match (self, exponent) {
            (Self::Float(_), _) | (_, Self::Float(_)) => Self::Float(self.float().powf(exponent.float())),
            _ if self.is_zero() && exponent.is_positive() => Self::from(0),
            _ if self.is_negative() || self.is_zero() => Self::Undefined,
            _ => self.ball().zip(exponent.ball()).map_or(Self::Undefined, |(a, b)| a.pow(&b).into()),
        }
    }

    pub fn sqrt(&self) -> Self {
        self.pow(&Self::Exact(Q::new(1, 2)))
    }

    /// Applies a function whose value at the integer `known.0` is the integer `known.1`.
    fn function(&self, known: (i64, i64), float: fn(f64) -> f64, ball: fn(&Ball) -> Ball) -> Self {
        match self {
            Self::Exact(value) if *value == known.0 => Self::from(known.1),
            Self::Float(value) => Self::Float(float(*value)),
            _ => self.ball().map_or(Self::Undefined, |value| ball(&value).into()),
        }
    }

    pub fn exp(&self) -> Self {
        self.function((0, 1), f64::exp, Ball::exp)
    }

    pub fn log(&self) -> Self {
        if self.is_negative() || self.is_zero() { Self::Undefined } else { self.function((1, 0), f64::ln, Ball::log) }
    }

    pub fn sin(&self) -> Self {
        self.function((0, 0), f64::sin, Ball::sin)
    }

    pub fn cos(&self) -> Self {
        self.function((0, 1), f64::cos, Ball::cos)
    }

    pub fn floor(&self) -> Self {
        self.exact().map_or_else(|| self.function((0, 0), f64::floor, Ball::floor), |q| Self::Exact(q.floor().into()))
    }

    pub fn max(&self, other: &Self) -> Self {
        match (self - other).sign() {
            Some(Ordering::Less) => other.clone(),
            Some(_) => self.clone(),
            None => self.ball().zip(other.ball()).map_or(Self::Undefined, |(a, b)| a.max(&b).into()),
        }
    }

    pub fn abs(&self) -> Self {
        self.max(&-self)
    }

    /// The centre of a ball, or a float, as a ball without width.
    pub fn centre(&self) -> Self {
        match self {
            Self::Ball(ball) => ball.centre().into(),
            Self::Float(value) if value.is_finite() => Ball::from_float(*value).into(),
            Self::Exact(_) => self.clone(),
            _ => Self::Undefined,
        }
    }

    /// A ball that holds both.
    pub fn hull(&self, other: &Self) -> Self {
        self.ball().zip(other.ball()).map_or(Self::Undefined, |(a, b)| a.hull(&b).into())
    }

    /// Exact where that is short, and otherwise to six digits after `≈`.
    pub fn show(&self) -> String {
        match self {
            Self::Undefined => "undefined".into(),
            Self::Exact(value) if bits(value) <= 64 => ratio(value),
            Self::Ball(ball) if ball.is_finite() && ball.sign().is_none() => "≈0".into(),
            _ => format!("≈{}", self.digits(6)),
        }
    }

    /// A number that is too large or too small for a float, by its logarithm.
    fn beyond_floats(&self, count: usize) -> String {
        let (exponent, sign) =
            (self.abs().log().float() / std::f64::consts::LN_10, if self.is_negative() { "-" } else { "" });
        match exponent.abs() {
            ..1e6 => format!(
                "{sign}{:.*}e{}",
                count.clamp(1, 8) - 1,
                10_f64.powf(exponent - exponent.floor()),
                exponent.floor()
            ),
            size if size.is_finite() => format!("{sign}10^({exponent:.3e})"),
            _ => "a number beyond reach".into(),
        }
    }

    /// So many significant digits.
    pub fn digits(&self, count: usize) -> String {
        if !self.float().is_normal() && !self.is_zero() && (self.sign().is_some() || !self.float().is_finite()) {
            return self.beyond_floats(count);
        }
        let scientific = format!("{:.*e}", count.max(1) - 1, self.float());
        match scientific.parse::<f64>() {
            Ok(value) if value == 0.0 || (1e-4..1e9).contains(&value.abs()) => value.to_string(),
            _ => scientific,
        }
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident| $body:expr) => {
        impl $trait<&Num> for &Num {
            type Output = Num;
            #[inline]
            fn $method(self, $b: &Num) -> Num {
                let $a = self;
                $body
            }
        }
        operator!(@owned $trait, $method, Num, Num);
        operator!(@owned $trait, $method, Num, &Num);
        operator!(@owned $trait, $method, &Num, Num);
    };
    (@owned $trait:ident, $method:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Num;
            #[inline]
            fn $method(self, other: $right) -> Num {
                <&Num as $trait<&Num>>::$method(&self, &other)
            }
        }
    };
}

/// A numerator and a denominator, modulo the prime.
type Residues = (u64, u64);

/// One operation, for each kind of number.
struct Operator {
    exact: fn(&Q, &Q) -> Q,
    words: fn(Words, Words) -> Words,
    float: fn(f64, f64) -> f64,
    modular: fn(Residues, Residues) -> Residues,
    ball: fn(&Ball, &Ball) -> Ball,
}

const SUM: Operator = Operator {
    exact: |x, y| x + y,
    words: |(a, b), (c, d)| if b == d { (a + c, b) } else { (a * d + c * b, b * d) },
    float: |x, y| x + y,
    modular: |(a, b), (c, d)| (plus(times(a, d), times(c, b)), times(b, d)),
    ball: Ball::add,
};
const DIFFERENCE: Operator = Operator {
    exact: |x, y| x - y,
    words: |x, (c, d)| (SUM.words)(x, (-c, d)),
    float: |x, y| x - y,
    modular: |x, (c, d)| (SUM.modular)(x, (plus(PRIME - c, 0), d)),
    ball: Ball::sub,
};
const PRODUCT: Operator = Operator {
    exact: |x, y| x * y,
    words: |(a, b), (c, d)| (a * c, b * d),
    float: |x, y| x * y,
    modular: |(a, b), (c, d)| (times(a, c), times(b, d)),
    ball: Ball::mul,
};
const QUOTIENT: Operator = Operator {
    exact: |x, y| x / y,
    words: |(a, b), (c, d)| (a * d * c.signum(), b * c.abs()),
    float: |x, y| x / y,
    modular: |(a, b), (c, d)| (times(a, d), times(b, c)),
    ball: Ball::div,
};

operator!(Add, add, |a, b| a.combine(b, &SUM));
operator!(Sub, sub, |a, b| a.combine(b, &DIFFERENCE));
operator!(Mul, mul, |a, b| match (a, b) {
    (Num::Exact(zero), Num::Ball(ball)) | (Num::Ball(ball), Num::Exact(zero)) if zero.is_zero() && ball.is_finite() =>
        Num::from(0),
    _ => a.combine(b, &PRODUCT),
});
operator!(Div, div, |a, b| if b.is_zero() { Num::Undefined } else { a.combine(b, &QUOTIENT) });

impl Neg for &Num {
    type Output = Num;

    fn neg(self) -> Num {
        match self {
            Num::Modular(top, bottom) => Num::Modular(times(*top, PRIME - 1), *bottom),
            Num::Float(value) => Num::Float(-value),
            _ => Num::from(0) - self,
        }
    }
}

impl Neg for Num {
    type Output = Num;

    fn neg(self) -> Num {
        -&self
    }
}

impl std::iter::Sum for Num {
    fn sum<I: Iterator<Item = Num>>(terms: I) -> Num {
        terms.reduce(|a, b| a + b).unwrap_or_else(|| Num::from(0))
    }
}
