//! The three-stage Radau IIA method: implicit, of order 5, and stable on stiff systems.
//! It follows Hairer and Wanner, *Solving Ordinary Differential Equations II*, section IV.8.

use super::tolerance::Tolerance;
use nalgebra::{Complex, DMatrix, DVector, Dyn, LU, Matrix3, Vector3};

pub type Vector = DVector<f64>;

/// A system `y' = f(t, y)` that is smooth for the length of a step.
pub trait System {
    fn rates(&mut self, time: f64, state: &Vector) -> Vector;
    fn jacobian(&mut self, time: f64, state: &Vector) -> DMatrix<f64>;
    /// For each rate, the sum of the sizes of its terms, to which its rounding error is proportional.
    fn term_sizes(&mut self, time: f64, state: &Vector) -> Vector;
    /// The operations in one call of `rates`.
    fn cost(&self) -> usize;
}

const ROOT_6: f64 = 2.449_489_742_783_178;
/// The times of the stages, as fractions of the step.
const NODES: [f64; 3] = [(4.0 - ROOT_6) / 10.0, (4.0 + ROOT_6) / 10.0, 1.0];
/// The stages' weights in the embedded error estimate, which is of order 3.
const ESTIMATE: [f64; 3] = [-(13.0 + 7.0 * ROOT_6) / 3.0, (7.0 * ROOT_6 - 13.0) / 3.0, -1.0 / 3.0];
/// The eigenvalues of the inverse of the method's matrix. The third is the conjugate of the second.
const REAL_ROOT: f64 = 3.637_834_252_744_496;
const COMPLEX_ROOT: Complex<f64> = Complex::new(2.681_082_873_627_752, 3.050_430_199_247_411);
const NEWTON_STEPS: usize = 8;
/// The part of the tolerance that Newton's method may leave.
const NEWTON_TOLERANCE: f64 = 1e-3;

/// The inverse of the method's matrix. Its eigenvectors split the stage equations into a real and a complex system.
struct Tableau {
    inverse: Matrix3<f64>,
    from_eigenbasis: Matrix3<Complex<f64>>,
    to_eigenbasis: Matrix3<Complex<f64>>,
}

impl Tableau {
    fn new() -> Self {
        // By collocation, it takes the values of a cubic through the origin to its slopes.
        let values = Matrix3::from_fn(|node, power| NODES[node].powi(power as i32 + 1));
        let slopes = Matrix3::from_fn(|node, power| (power + 1) as f64 * NODES[node].powi(power as i32));
        let inverse = slopes * values.try_inverse().expect("the nodes are distinct");
        let eigenvector = |root: Complex<f64>| -> Vector3<Complex<f64>> {
            let singular = inverse.map(Complex::from) - Matrix3::from_diagonal_element(root);
            singular.row(0).transpose().cross(&singular.row(1).transpose())
        };
        let roots = [REAL_ROOT.into(), COMPLEX_ROOT, COMPLEX_ROOT.conj()];
        let from_eigenbasis = Matrix3::from_columns(&roots.map(eigenvector));
        let to_eigenbasis = from_eigenbasis.try_inverse().expect("the eigenvalues are distinct");
        Self { inverse, from_eigenbasis, to_eigenbasis }
    }
}

/// One step, with the cubic that gives the solution all along it.
#[derive(Clone)]
pub struct Step {
    pub start: f64,
    pub end: f64,
    first: Vector,
    /// The change since the start, at each of the `NODES`.
    stages: [Vector; 3],
}

impl Step {
    fn length(&self) -> f64 {
        self.end - self.start
    }

    fn change_at(&self, time: f64) -> Vector {
        let along = (time - self.start) / self.length();
        let lagrange = |node: usize| {
            let others = NODES.iter().filter(|other| **other != NODES[node]).chain([&0.0]);
            others.map(|other| (along - other) / (NODES[node] - other)).product()
        };
        combined(&self.stages, std::array::from_fn(lagrange))
    }

    pub fn at(&self, time: f64) -> Vector {
        self.change_at(time) + &self.first
    }
}

fn combined([a, b, c]: &[Vector; 3], weights: [f64; 3]) -> Vector {
    a.zip_zip_map(b, c, |a, b, c| weights[0] * a + weights[1] * b + weights[2] * c)
}

/// `root/h − J` for both roots. Each row is divided by its state's size, so that pivoting keeps the rounding errors of
/// large states out of tiny ones.
struct Factors {
    length: f64,
    row_scales: Vector,
    real: LU<f64, Dyn, Dyn>,
    complex: LU<Complex<f64>, Dyn, Dyn>,
}

impl Factors {
    fn new(jacobian: &DMatrix<f64>, state: &Vector, length: f64) -> Self {
        let row_scales = state.map(|value| if value == 0.0 { 1.0 } else { value.abs().clamp(1e-50, 1e50).recip() });
        let shifted = |root: Complex<f64>| {
            jacobian.map_with_location(|row, column, slope| {
                (if row == column { root / length - slope } else { Complex::from(-slope) }) * row_scales[row]
            })
        };
        let (real, complex) = (shifted(REAL_ROOT.into()).map(|entry| entry.re).lu(), shifted(COMPLEX_ROOT).lu());
        Self { length, row_scales, real, complex }
    }

    fn solve_real(&self, right: &Vector) -> Option<Vector> {
        self.real.solve(&right.component_mul(&self.row_scales))
    }

    /// Newton's correction to the stages.
    fn correction(&self, tableau: &Tableau, [a, b, c]: &[Vector; 3]) -> Option<[Vector; 3]> {
        let part = |row: usize| {
            let weights = tableau.to_eigenbasis.row(row);
            a.zip_zip_map(b, c, |a, b, c| weights[0] * a + weights[1] * b + weights[2] * c)
        };
        let real = self.solve_real(&part(0).map(|entry| entry.re))?;
        let complex = self.complex.solve(&part(1).zip_map(&self.row_scales, |entry, scale| entry * scale))?;
        Some(std::array::from_fn(|stage| {
            let weights = tableau.from_eigenbasis.row(stage);
            real.zip_map(&complex, |real, complex| weights[0].re * real + 2.0 * (weights[1] * complex).re)
        }))
    }
}

/// Why a step was not taken.
enum Rejection {
    /// With the estimated error, or with the last correction of an iteration that does not converge.
    Inaccurate(Vector),
    Singular,
}

/// No step is short enough.
pub struct Stuck;

pub struct Radau {
    tableau: Tableau,
    tolerance: Tolerance,
    /// Of the next step.
    length: f64,
    jacobian: Option<DMatrix<f64>>,
    factors: Option<Factors>,
    previous: Option<Step>,
    /// Operations so far, roughly.
    pub work: usize,
}

impl Radau {
    pub fn new(start: &Vector, first_length: f64) -> Self {
        let (tableau, tolerance) = (Tableau::new(), Tolerance::new(start));
        Self { tableau, tolerance, length: first_length, jacobian: None, factors: None, previous: None, work: 0 }
    }

    /// Forgets the past, which says nothing of the solution beyond a discontinuity.
    pub fn restart(&mut self) {
        (self.jacobian, self.previous) = (None, None);
    }

    /// The longest accurate step that ends no later than `latest`.
    pub fn step(&mut self, system: &mut impl System, time: f64, state: &Vector, latest: f64) -> Result<Step, Stuck> {
        let (slope, mut jacobian_is_fresh) = (system.rates(time, state), self.jacobian.is_none());
        for rejections in 0.. {
            let end = (time + self.length).max(time.next_up()).min(latest);
            let mut step = self.predicted(time, state, end);
            let factors = self.factors(system, &step);
            let outcome = self.attempt(system, &factors, &slope, &mut step);
            self.factors = Some(factors);
            let shrink = match outcome {
                Ok(factor) => {
                    // A length that stays keeps its factors.
                    let stays = (0.95..1.3).contains(&factor) || rejections > 0 && factor > 1.0;
                    let next = if stays { step.length() } else { step.length() * factor };
                    self.length = if end == latest { next.max(self.length) } else { next };
                    self.previous = Some(step.clone());
                    return Ok(step);
                }
                Err(Rejection::Singular) => 0.5,
                Err(Rejection::Inaccurate(error)) => {
                    if rejections >= 5 || step.length() < 1e-10 * time {
                        self.tolerance.relax(&error);
                    }
                    growth(self.tolerance.ratio(&error)).min(0.5)
                }
            };
            if step.length() <= 4.0 * f64::EPSILON * time + f64::MIN_POSITIVE {
                break;
            }
            self.length = step.length() * shrink;
            if !std::mem::replace(&mut jacobian_is_fresh, true) {
                self.jacobian = None;
            }
        }
        Err(Stuck)
    }

    /// A first guess, from the previous step's cubic.
    fn predicted(&self, start: f64, state: &Vector, end: f64) -> Step {
        let stage = |node: f64| match &self.previous {
            Some(previous) => previous.change_at(start + node * (end - start)) - &previous.stages[2],
            None => Vector::zeros(state.len()),
        };
        Step { start, end, first: state.clone(), stages: NODES.map(stage) }
    }

    /// The factors for this step, which are the last ones if neither its length nor the Jacobian has changed.
    fn factors(&mut self, system: &mut impl System, step: &Step) -> Factors {
        let fits = |factors: &Factors| self.jacobian.is_some() && (factors.length / step.length() - 1.0).abs() < 1e-6;
        let kept = self.factors.take().filter(fits);
        let jacobian = self.jacobian.get_or_insert_with(|| system.jacobian(step.start, &step.first));
        self.tolerance.begin_step(&step.first, system.term_sizes(step.start, &step.first), jacobian, step.length());
        kept.unwrap_or_else(|| {
            self.work += step.first.len().pow(3) / 4 + step.first.len() * system.cost();
            Factors::new(jacobian, &step.first, step.length())
        })
    }

    /// Completes the step, and gives the factor by which the next may be longer.
    fn attempt(
        &mut self,
        system: &mut impl System,
        factors: &Factors,
        slope: &Vector,
        step: &mut Step,
    ) -> Result<f64, Rejection> {
        self.solve_stages(system, factors, step)?;
        let mismatch = combined(&step.stages, ESTIMATE) / step.length();
        let error = factors.solve_real(&(slope + mismatch)).ok_or(Rejection::Singular)?;
        match self.tolerance.ratio(&error) {
            ratio if ratio <= 1.0 => Ok(growth(ratio)),
            _ => Err(Rejection::Inaccurate(error)),
        }
    }

    /// Solves `A⁻¹Z/h = f(y + Z)` by Newton's method, with a Jacobian that is renewed once convergence slows.
    fn solve_stages(&mut self, system: &mut impl System, factors: &Factors, step: &mut Step) -> Result<(), Rejection> {
        let (mut last_size, length) = (f64::INFINITY, step.length());
        for iteration in 1.. {
            self.work += 1000 + 3 * system.cost() + 4 * step.first.len().pow(2);
            let residuals = std::array::from_fn(|stage| {
                let weights = std::array::from_fn(|other| self.tableau.inverse[(stage, other)] / length);
                let time = step.end - (1.0 - NODES[stage]) * length;
                system.rates(time, &(&step.first + &step.stages[stage])) - combined(&step.stages, weights)
            });
            let correction = factors.correction(&self.tableau, &residuals).ok_or(Rejection::Singular)?;
            step.stages.iter_mut().zip(&correction).for_each(|(stage, change)| *stage += change);
            self.tolerance.aim_at(&(&step.first + &step.stages[2]));
            let [a, b, c] = correction.map(|change| change.abs());
            let change = (a + b + c) / (3.0 * NEWTON_TOLERANCE);
            let size = self.tolerance.ratio(&change);
            if size <= 1.0 {
                self.jacobian.take_if(|_| iteration > 3);
                break;
            } else if size.is_infinite() || iteration > 3 && size >= last_size || iteration == NEWTON_STEPS {
                return Err(Rejection::Inaccurate(change));
            }
            last_size = size;
        }
        Ok(())
    }
}

/// The factor on a step's length that brings its error just within the tolerance.
fn growth(error_ratio: f64) -> f64 {
    (0.85 * error_ratio.powf(-0.25)).clamp(0.1, 8.0)
}
