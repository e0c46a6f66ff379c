use super::*;
use std::rc::Rc;

fn variables() -> (Rc<Ring>, Frac, Frac, Frac) {
    let ring = Ring::new(3);
    let [a, b, c] = [0, 1, 2].map(|var| Frac::variable(&ring, var));
    (ring, a, b, c)
}

#[test]
fn common_factors_cancel() -> Outcome<()> {
    let (_, a, b, _) = variables();
    let quotient = a.pow(2)?.sub(&b.pow(2)?)?.div(&a.sub(&b)?)?;
    assert!(quotient.same(&a.add(&b)?));
    assert!(a.div(&a.add(&b)?)?.add(&b.div(&a.add(&b)?)?)?.same(&a.like(1)));
    Ok(())
}

#[test]
fn factoring_finds_multiplicities() -> Outcome<()> {
    let (_, a, b, c) = variables();
    let product = a.add(&b)?.pow(2)?.mul(&c.sub(&a)?)?;
    let factored = Frac::from_poly(&product.expanded()?).factored()?;
    assert!(factored.same(&product));
    Ok(())
}

#[test]
fn derivative_and_substitution_follow_the_rules() -> Outcome<()> {
    let (_, a, b, c) = variables();
    let saturating = a.div(&a.add(&b)?)?;
    assert!(saturating.derivative(0)?.equals(&b.div(&a.add(&b)?.pow(2)?)?)?);
    assert!(saturating.substitute(0, &b.mul(&c)?)?.equals(&c.div(&c.add(&c.like(1))?)?)?);
    assert_eq!(saturating.substitute(0, &b.neg()).err(), Some(Obstacle::DivisionByZero));
    Ok(())
}

#[test]
fn large_integers_survive_flint() -> Outcome<()> {
    let (_, a, b, _) = variables();
    let large = decimal("1e60").unwrap();
    let sum = a.scaled(large.clone()).add(&b)?.pow(2)?.sub(&b.pow(2)?)?;
    let value = sum.expanded()?.evaluate(&mut |_| Num::from(1));
    assert!(value.exact() == Some(&(&large * &large + &large * &Q::from(2))));
    Ok(())
}

#[test]
fn a_blow_up_is_refused_and_the_next_budget_is_whole() -> Outcome<()> {
    let (ring, a, b, c) = variables();
    let power = a.add(&b)?.add(&c)?.pow(5000)?;
    assert_eq!(ring.budgeted(|| power.add(&a)).err(), Some(Obstacle::OverBudget));
    assert!(power.sub(&power)?.is_zero());
    Ok(())
}

#[test]
fn decimals_are_exact() {
    assert_eq!(ratio(&decimal("0.1").unwrap()), "1/10");
    assert_eq!(ratio(&decimal("-2.5e-3").unwrap()), "-1/400");
    assert_eq!(ratio(&rounded(0.33333, 2).unwrap()), "33/100");
}

#[test]
fn balls_take_over_where_rationals_end() {
    assert_eq!(Num::Exact(Q::new(9, 4)).sqrt().show(), "3/2");
    let root = Num::from(2).sqrt();
    assert!((&root * &root).agrees(&Num::from(2)));
    assert_eq!(root.differs(&Num::Exact(decimal("1.41421356237309504880168872").unwrap())), Some(true));
    assert!(Num::from(3).log().exp().agrees(&Num::from(3)));
    assert!(Num::from(-1).sqrt().is_undefined() && (Num::from(1) / Num::from(0)).is_undefined());
    assert!(Num::from(3).powi(1_000_000_000).is_positive());
}

#[test]
fn modular_numbers_obey_the_field_laws() {
    let (a, b) = (Num::modular(u64::MAX), Num::modular(12345));
    assert!(((&a - &b) / &b + Num::from(1)).agrees(&(&a / &b)));
    assert_eq!(a.differs(&b), Some(true));
}

#[test]
fn roots_are_exact_where_rational_and_certified_elsewhere() {
    // (x − 1)²(x² + 2)
    let found = roots(&[2, -4, 3, -2, 1].map(Num::from)).unwrap();
    assert_eq!(found.iter().filter(|root| root.re.show() == "1" && root.im.is_zero()).count(), 2);
    assert!(found.iter().any(|root| root.im.agrees(&Num::from(2).sqrt())));
    let found = roots(&[-Num::from(2).sqrt(), Num::from(0), Num::from(1)]).unwrap();
    assert!(found.iter().all(|root| root.im.is_zero() && root.re.powi(4).agrees(&Num::from(2))));
}
