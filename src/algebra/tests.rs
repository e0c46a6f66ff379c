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

#[test]
fn word_sized_arithmetic_agrees_with_the_general_kind() {
    let edges = [0, 1, -1, 6, -35, 1 << 31, i64::MAX, i64::MIN + 1];
    let values: Vec<Q> = edges.iter().flat_map(|top| [1, 4, 21, i64::MAX].map(|bottom| Q::new(*top, bottom))).collect();
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let (x, y) = (Num::Exact(a.clone()), Num::Exact(b.clone()));
        assert!(
            (&x + &y).exact() == Some(&(a + b))
                && (&x - &y).exact() == Some(&(a - b))
                && (&x * &y).exact() == Some(&(a * b))
        );
        assert!(b.is_zero() || (&x / &y).exact() == Some(&(a / b)));
    }
}

#[test]
fn a_linear_variable_splits_off_its_content() -> Outcome<()> {
    let (_, a, b, c) = variables();
    let product = b.pow(2)?.add(&c.pow(2)?)?.mul(&a.mul(&b.add(&c)?)?.sub(&b.pow(3)?)?.add(&c.like(2))?)?;
    assert!(Frac::from_poly(&product.expanded()?).factored()?.same(&product));
    Ok(())
}

#[test]
fn the_prover_proves_what_is_true_and_nothing_else() -> Outcome<()> {
    let (_, a, b, c) = variables();
    let one = a.like(1);
    let prover = Prover::new(vec![Range::Positive; 3], vec![Logic::positive(&one.sub(&c)?)]);
    let holds = |statement: Logic| prover.refutes(&statement.negated());
    let square = a.pow(2)?.add(&b.pow(2)?)?;
    assert!(holds(Logic::positive(&a.add(&b)?.sub(&c.mul(&a)?)?))?);
    assert!(holds(Logic::positive(&square.sub(&a.mul(&b)?)?))?);
    assert!(holds(Logic::non_negative(&square.sub(&a.mul(&b)?.scaled(2))?))?);
    assert!(!holds(Logic::positive(&square.sub(&a.mul(&b)?.scaled(2))?))?);
    assert!(!holds(Logic::positive(&a.sub(&c)?))?);
    Ok(())
}

/// Random systems that a known point satisfies: refuting one would be unsound.
#[test]
fn the_prover_never_refutes_a_satisfiable_system() -> Outcome<()> {
    let mut seed = 1_u64;
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((seed >> 33) % bound) as i64
    };
    for _ in 0..400 {
        let (ring, ..) = variables();
        let ranges = [0; 3].map(|_| [Range::Positive, Range::NonNegative, Range::Real][below(3) as usize]);
        let point = ranges.map(|range| Num::from(below(4) + [1, 0, -2][range as usize]) / Num::from(2));
        let mut facts = Vec::new();
        for _ in 0..1 + below(3) {
            let mut sum = Frac::constant(&ring, 0);
            for _ in 0..2 + below(2) {
                let powers = [0, 1, 2].map(|var| Frac::variable(&ring, var).pow(below(5) / 2));
                sum = sum.add(&Frac::product(&ring, powers.iter().flatten())?.scaled(below(5) - 2))?;
            }
            let value = sum.expanded()?.evaluate(&mut |var| point[var].clone());
            facts.push(match below(2) {
                0 if value.is_zero() => Logic::zero(&sum),
                0 => Logic::positive(&sum.scaled(if value.is_negative() { -1 } else { 1 })),
                _ => Logic::non_negative(&sum.scaled(if value.is_negative() { -1 } else { 1 })),
            });
        }
        let first = facts.remove(0);
        assert_ne!(Prover::new(ranges.to_vec(), facts).refutes(&first), Ok(true));
    }
    Ok(())
}
