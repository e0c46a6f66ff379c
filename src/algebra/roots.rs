//! Certified roots of a polynomial in one variable.
//!
//! Safety, for every `unsafe` block here: each FLINT object is initialised before use and cleared once,
//! and a vector of roots has as many entries as its polynomial's degree.

use super::ball::{Ball, PRECISION};
use super::integer::{Fmpz, enter_flint, read};
use super::{Num, Q, Z};
use flint3_sys as flint;
use std::cmp::Ordering;
use std::mem::MaybeUninit;
use std::rc::Rc;

const HIGHEST_DEGREE: usize = 64;
/// Bits asked of the roots of a polynomial with rational coefficients.
const RATIONAL_PRECISION: i64 = 120;

/// A complex number. A root that is certainly real has an exact zero for its imaginary part.
#[derive(Clone)]
pub struct Root {
    pub re: Num,
    pub im: Num,
}

impl Root {
    pub fn show(&self) -> String {
        match self.im.is_zero() {
            true => self.re.show(),
            false => format!(
                "≈{} {} {}i",
                if self.re.sign().is_some() { self.re.digits(6) } else { "0".into() },
                if self.im.is_negative() { '-' } else { '+' },
                self.im.abs().digits(6)
            ),
        }
    }
}

/// All roots, with multiplicity, of the polynomial with these coefficients, constant first.
/// `None` where they cannot be told apart or the leading coefficient may be zero.
pub fn roots(coefficients: &[Num]) -> Option<Vec<Root>> {
    if coefficients.len() > HIGHEST_DEGREE + 1 || coefficients.last()?.sign()? == Ordering::Equal {
        return None;
    }
    enter_flint();
    super::number::spend(200 * (coefficients.len() as u64 - 1).pow(3));
    match coefficients {
        [_] => Some(Vec::new()),
        [constant, slope] => Some(vec![Root { re: -(constant / slope), im: Num::from(0) }]),
        _ => match coefficients.iter().map(Num::exact).collect::<Option<Vec<_>>>() {
            Some(exact) => Some(of_rationals(&exact)),
            None => of_balls(&coefficients.iter().map(Num::ball).collect::<Option<Vec<_>>>()?),
        },
    }
}

/// Lets `find` fill a vector of roots, and reads it if `find` succeeds.
fn collect(degree: i64, find: impl FnOnce(flint::acb_ptr) -> bool) -> Option<Vec<Root>> {
    unsafe {
        let found = flint::_acb_vec_init(degree);
        let root = |index: usize| {
            let (re, im) = (Ball::copy(&(*found.add(index)).real), Ball::copy(&(*found.add(index)).imag));
            let real = im.sign().is_none_or(Ordering::is_eq);
            Root { re: re.into(), im: if real { Num::from(0) } else { im.into() } }
        };
        let roots = find(found).then(|| (0..degree as usize).map(root).collect());
        flint::_acb_vec_clear(found, degree);
        roots
    }
}

/// For an irreducible quadratic with a positive leading coefficient. Neither root is a difference of close numbers.
fn of_quadratic([c, b, a]: [Num; 3]) -> Vec<Root> {
    let (discriminant, twice) = (&b * &b - Num::from(4) * &a * &c, &a + &a);
    let size = discriminant.abs().sqrt();
    if discriminant.is_negative() {
        return [&size / &twice, -(&size / &twice)].map(|im| Root { re: -(&b / &twice), im }).into();
    }
    let larger = if b.is_negative() { size - &b } else { -(size + &b) };
    [&larger / &twice, (&c + &c) / &larger].map(|re| Root { re, im: Num::from(0) }).into()
}

fn of_rationals(coefficients: &[&Q]) -> Vec<Root> {
    let scale = Q::from(coefficients.iter().fold(Z::one(), |scale, c| scale.lcm(c.denominator_ref())));
    let mut roots = Vec::new();
    unsafe {
        let (mut poly, mut factors) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        flint::fmpz_poly_init(poly.as_mut_ptr());
        flint::fmpz_poly_factor_init(factors.as_mut_ptr());
        let (mut poly, mut factors) = (poly.assume_init(), factors.assume_init());
        for (power, coefficient) in coefficients.iter().enumerate() {
            flint::fmpz_poly_set_coeff_fmpz(
                &mut poly,
                power as i64,
                &Fmpz::new((*coefficient * &scale).numerator_ref()).0,
            );
        }
        flint::fmpz_poly_factor(&mut factors, &poly);
        for index in 0..factors.num as usize {
            let factor = &*factors.p.add(index);
            let own = if factor.length == 2 {
                let root = -Q::new(read(factor.coeffs), read(factor.coeffs.add(1)));
                Some(vec![Root { re: Num::Exact(root), im: Num::from(0) }])
            } else if factor.length == 3 {
                Some(of_quadratic([0, 1, 2].map(|power| Num::Exact(read(factor.coeffs.add(power)).into()))))
            } else {
                collect(factor.length - 1, |found| {
                    flint::arb_fmpz_poly_complex_roots(found, factor, 0, RATIONAL_PRECISION);
                    true
                })
            };
            (0..*factors.exp.add(index)).for_each(|_| roots.extend(own.iter().flatten().cloned()));
        }
        flint::fmpz_poly_factor_clear(&mut factors);
        flint::fmpz_poly_clear(&mut poly);
    }
    roots
}

fn of_balls(coefficients: &[Rc<Ball>]) -> Option<Vec<Root>> {
    let degree = coefficients.len() as i64 - 1;
    unsafe {
        let mut poly = MaybeUninit::uninit();
        flint::acb_poly_init(poly.as_mut_ptr());
        let mut poly = poly.assume_init();
        let entry = flint::_acb_vec_init(1);
        for (power, coefficient) in coefficients.iter().enumerate() {
            flint::acb_set_arb(entry, &coefficient.0);
            flint::acb_poly_set_coeff_acb(&mut poly, power as i64, entry);
        }
        let roots = collect(degree, |found| {
            flint::acb_poly_find_roots(found, &poly, std::ptr::null(), 0, PRECISION) == degree
                && flint::acb_poly_validate_real_roots(found, &poly, PRECISION) != 0
        });
        flint::_acb_vec_clear(entry, 1);
        flint::acb_poly_clear(&mut poly);
        roots
    }
}
