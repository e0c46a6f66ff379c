//! Exact rationals. They come from numerica, so numeric evaluation shares no arithmetic with FLINT.

pub use numerica::domains::integer::Integer as Z;
pub use numerica::domains::rational::Rational as Q;

/// The exact value of a decimal such as `0.1`, `-3` or `2e-9`.
pub fn decimal(text: &str) -> Option<Q> {
    if let Ok(small) = text.parse::<i64>() {
        return Some(Q::from(small));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let shift = i64::from(exponent.parse::<i16>().ok()?) - fraction.len() as i64;
    let digits = Q::from(format!("{whole}{fraction}").parse::<Z>().ok()?);
    let scale = Q::from(10).pow(shift.unsigned_abs());
    Some(if shift < 0 { digits / scale } else { digits * scale })
}

/// `3` or `-1/2`.
pub fn ratio(value: &Q) -> String {
    let (top, bottom) = (value.numerator_ref(), value.denominator_ref());
    if value.is_integer() { top.to_string() } else { format!("{top}/{bottom}") }
}

/// A float rounded to so many significant decimal digits.
pub fn rounded(value: f64, digits: usize) -> Option<Q> {
    value.is_finite().then(|| decimal(&format!("{value:.*e}", digits - 1))).flatten()
}

pub(super) fn bits(value: &Q) -> u64 {
    value.numerator_ref().significant_bits() + value.denominator_ref().significant_bits()
}

/// The rational `degree`th root of a non-negative rational, where there is one.
pub(super) fn exact_root(value: &Q, degree: u32) -> Option<Q> {
    let root = Q::new(value.numerator_ref().root(degree), value.denominator_ref().root(degree));
    (root.pow(degree.into()) == *value).then_some(root)
}

/// A numerator and a positive denominator. Sums of products of those of machine words cannot overflow it.
pub(super) type Words = (i128, i128);

#[inline]
pub(super) fn words(value: &Q) -> Option<Words> {
    match (value.numerator_ref(), value.denominator_ref()) {
        (Z::Single(top), Z::Single(bottom)) => Some(((*top).into(), (*bottom).into())),
        _ => None,
    }
}

/// In lowest terms, by Stein's algorithm; `None` unless both parts fit machine words.
#[inline]
pub(super) fn from_words((top, bottom): Words) -> Option<Q> {
    let (top, bottom) = (i64::try_from(top).ok().filter(|top| *top != i64::MIN)?, i64::try_from(bottom).ok()?);
    let divisor = if top == 0 {
        bottom
    } else {
        let (twos, mut a, mut b) =
            ((top | bottom).trailing_zeros(), top.abs() >> top.trailing_zeros(), bottom >> bottom.trailing_zeros());
        while a != b && b != 1 {
            (a, b) = ((a - b).abs() >> (a - b).trailing_zeros(), a.min(b));
        }
        b << twos
    };
    let (top, bottom) = if divisor == 1 { (top, bottom) } else { (top / divisor, bottom / divisor) };
    Some(Q::from_unchecked(Z::Single(top), Z::Single(bottom)))
}
