//! Trajectories, by diffsol's BDF method, which copes with stiff systems.

use super::{Recorder, Tape};
use crate::algebra::Num;
use crate::paper::Model;
use diffsol::{NalgebraLU, NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, Vector};

const RELATIVE_TOLERANCE: f64 = 1e-10;
/// Relative to the smallest initial state that is not zero, or to 1 if that is larger.
const ABSOLUTE_TOLERANCE: f64 = 1e-14;
const MOST_STEPS: usize = 500_000;

/// The states at each of `times`, which rise from 0. `values` holds the parameters and the initial states.
pub fn integrate(model: &Model, values: &[Num], times: &[f64]) -> Result<Vec<Vec<f64>>, String> {
    let rates = Tape::new(model, &model.odes);
    let mut recorder = Recorder::new(model);
    let nodes: Vec<_> = model.odes.iter().map(|ode| recorder.formula(ode)).collect();
    let seeds: Vec<_> =
        model.states.clone().enumerate().map(|(i, var)| (var, recorder.variable(values.len() + i))).collect();
    let tangents = recorder.tangents(&nodes, &seeds);
    let tangents = recorder.finish(tangents);

    let floats: Vec<Num> = values.iter().map(|value| Num::Float(value.float())).collect();
    let evaluate = |tape: &Tape, time: f64, state: &[f64], direction: &[f64], out: &mut [f64]| {
        let mut point = floats.clone();
        model.states.clone().zip(state).for_each(|(var, value)| point[var] = Num::Float(*value));
        model.time.into_iter().for_each(|var| point[var] = Num::Float(time));
        point.extend(direction.iter().map(|part| Num::Float(*part)));
        out.iter_mut().zip(tape.evaluate(&point)).for_each(|(out, value)| *out = value.float());
    };
    let start: Vec<f64> = floats[model.states.clone()].iter().map(Num::float).collect();
    let mut first = vec![0.0; start.len()];
    evaluate(&rates, 0.0, &start, &[], &mut first);
    if let Some(state) = first.iter().zip(&start).position(|(rate, value)| !rate.is_finite() || !value.is_finite()) {
        return Err(format!("the equation for {} has no finite value at t = 0", model.state_names()[state]));
    }
    let scale = start.iter().map(|value| value.abs()).filter(|size| *size > 0.0).fold(1.0, f64::min);
    let problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .rtol(RELATIVE_TOLERANCE)
        .atol([ABSOLUTE_TOLERANCE * scale.max(1e-12)])
        .rhs_implicit(
            |x, _, t, out| evaluate(&rates, t, x, &[], out),
            |x, _, t, v, out| {
                evaluate(&tangents, t, x, v, out);
                // An infinite slope, as of a square root at 0, would stall Newton's method for good.
                out.iter_mut().filter(|slope| !slope.is_finite()).for_each(|slope| *slope = 0.0);
            },
        )
        .init(|_, _, out| out.copy_from_slice(&start), start.len())
        .build()
        .map_err(|error| error.to_string())?;
    let mut solver = problem.bdf::<NalgebraLU<f64>>().map_err(|error| error.to_string())?;
    let (mut rows, mut steps) = (Vec::new(), 0..MOST_STEPS);
    for &time in times {
        // A model that depends on time may have pulses, which a long step would pass over.
        let stops = model.time.is_some() && solver.set_stop_time(time).is_ok();
        while solver.state().t < time {
            let reached = solver.state().t;
            let stopped = |why: &str| format!("the integration stopped at t = {reached:.6e}: {why}");
            steps.next().ok_or_else(|| stopped(&format!("it is over the limit of {MOST_STEPS} steps")))?;
            let step = solver.step().map_err(|error| stopped(&format!("the solution may blow up there ({error})")))?;
            if stops && matches!(step, OdeSolverStopReason::TstopReached) {
                break;
            }
        }
        rows.push(if time == 0.0 {
            start.clone()
        } else {
            solver.interpolate(time.min(solver.state().t)).map_err(|error| error.to_string())?.clone_as_vec()
        });
    }
    Ok(rows)
}
