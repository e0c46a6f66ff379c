//! Trajectories. A stiff method steps from one discontinuity to the next, and starts afresh at each.

mod events;
mod field;
mod radau;
mod switches;
mod tolerance;

use super::Tape;
use crate::algebra::Num;
use crate::paper::Model;
use crate::syntax::Expr;
use events::Events;
use field::Field;
use radau::{Radau, Step, Stuck, System, Vector};

/// Operations in one trajectory. They last for about two million steps of a small model.
const MOST_WORK: usize = 10_000_000_000;
/// Points of each step at which the modes are checked.
const LOOKS: u32 = 4;
/// A model with switches takes at least so many steps, lest one should cross a switch and come back.
const FEWEST_STEPS: f64 = 200.0;
/// Switches in a row that let no time pass.
const MOST_CHATTER: usize = 1_000;

struct Advance {
    step: Step,
    meets_a_switch: bool,
}

struct Run<'m> {
    model: &'m Model,
    field: Field<'m>,
    events: Events<'m>,
    solver: Radau,
    has_switches: bool,
    time: f64,
    state: Vector,
    end: f64,
    /// The next instant at which a switch is known to change.
    appointment: Option<f64>,
    chatter: usize,
}

impl Run<'_> {
    /// Takes up the modes and events of the present instant.
    fn restart(&mut self, at_a_switch: bool) -> Result<(), String> {
        self.field.move_to(self.time, &self.state);
        let reached = self.field.settle();
        if !self.events.happen(&mut self.field).map_err(|why| self.stopped(&why))? && at_a_switch {
            self.field.slide_if_trapped(&reached);
        }
        self.state = self.field.state();
        self.solver.restart();
        match self.undefined_equation(self.time, &self.state.clone()) {
            Some(name) if self.time == 0.0 => Err(format!("the equation for {name} has no finite value at t = 0")),
            Some(name) => Err(format!("the equation for {name} is undefined from t = {} on", self.now())),
            None => Ok(()),
        }
    }

    fn undefined_equation(&mut self, time: f64, state: &Vector) -> Option<String> {
        let rates = self.field.rates(time, state);
        let undefined =
            rates.iter().zip(state.iter()).position(|(rate, value)| !rate.is_finite() || !value.is_finite());
        undefined.map(|index| self.model.state_names()[index].clone())
    }

    fn now(&self) -> String {
        Num::Float(self.time).digits(7)
    }

    fn stopped(&self, why: &str) -> String {
        format!("the integration stopped at t = {}: {why}", self.now())
    }

    /// Why no step can be taken.
    fn obstacle(&mut self) -> String {
        let (rates, instant) = (self.field.rates(self.time, &self.state), 1e-9 * self.end);
        if let Some(name) = self.undefined_equation(self.time + instant, &(&self.state + &rates * instant)) {
            return format!("the equation for {name} has no finite value from t = {} on", self.now());
        }
        let fastest = rates.zip_map(&self.state, |rate, value| rate / (1.0 + value.abs())).iamax();
        let (name, value) = (&self.model.state_names()[fastest], Num::Float(self.state[fastest]).digits(3));
        self.stopped(&format!("{name} is {value}, and it or its rate may blow up there"))
    }

    fn step(&mut self) -> Result<Step, String> {
        if self.solver.work > MOST_WORK {
            return Err(self.stopped("it is over the limit on work; try an earlier end"));
        }
        let latest = if self.has_switches { self.end.min(self.time + self.end / FEWEST_STEPS) } else { self.end };
        self.appointment.take_if(|time| *time <= self.time);
        let latest = self.appointment.map_or(latest, |time| time.min(latest));
        self.solver.step(&mut self.field, self.time, &self.state, latest).map_err(|Stuck| self.obstacle())
    }

    /// The first instant of the step at which a mode is wrong, to the last digit, and the state there.
    fn first_switch(&mut self, step: &Step) -> Option<(f64, Vector)> {
        let looks = if self.has_switches { LOOKS } else { 0 };
        let look = |index: u32| step.end - (step.end - step.start) * f64::from(index) / f64::from(looks);
        let mut holds = |time: f64| self.field.modes_hold_at(time, &step.at(time));
        let (mut before, mut after) = (step.start, (0..looks).rev().map(look).find(|time| !holds(*time))?);
        while before.next_up() < after {
            // Halfway in the order of floats, which is that of their bits.
            let middle = f64::from_bits(before.to_bits().midpoint(after.to_bits()));
            *(if holds(middle) { &mut before } else { &mut after }) = middle;
        }
        self.solver.work += 50 * (200 + self.field.cost());
        // A state that changes its sign within the instant has run out.
        let unless_crossed = |old: f64, new: f64| if old != 0.0 && old.signum() != new.signum() { 0.0 } else { new };
        Some((after, step.at(before).zip_map(&step.at(after), unless_crossed)))
    }

    /// Takes a step, as far as the first switch.
    fn advance(&mut self) -> Result<Advance, String> {
        self.field.move_to(self.time, &self.state);
        self.field.note_peaks();
        loop {
            let step = self.step()?;
            match self.first_switch(&step) {
                // A pulse may peak there unseen. A step that ends there has to follow it up.
                Some((time, state))
                    if (step.start + 1e-14 * self.end..step.end).contains(&time)
                        && self.field.is_scheduled(time, &state) =>
                {
                    self.appointment = Some(time);
                    self.solver.restart();
                }
                switch => {
                    let meets_a_switch = switch.is_some();
                    (self.time, self.state) = switch.unwrap_or_else(|| (step.end, step.at(step.end)));
                    return Ok(Advance { step, meets_a_switch });
                }
            }
        }
    }

    fn count_chatter(&mut self, elapsed: f64) -> Result<(), String> {
        self.chatter = if elapsed < 1e-9 * self.end { self.chatter + 1 } else { 0 };
        match self.chatter > MOST_CHATTER {
            true => Err(self.stopped("switches or events follow each other there without end")),
            false => Ok(()),
        }
    }

    fn observe(&mut self, shown: &Tape, time: f64, state: &Vector) -> Vec<f64> {
        self.field.move_to(time, state);
        self.field.evaluate(shown)
    }
}

/// The values of the `shown` formulas at each of `times`, which rise from 0. At an event they are those just after it.
/// `values` holds the parameters and the initial states.
pub fn trajectory(model: &Model, values: &[Num], times: &[f64], shown: &[Expr]) -> Result<Vec<Vec<f64>>, String> {
    if let Some(memory) = model.memory() {
        return Err(format!("the model {memory}, and only ordinary differential equations can be simulated"));
    }
    let (smooth, switches) = switches::with_modes(model, values);
    let (field, events) = (Field::new(&smooth, &switches, values), Events::new(&smooth));
    let (state, end, shown) = (field.state(), times.last().copied().unwrap_or(0.0), Tape::new(model, shown));
    let (solver, has_switches) = (Radau::new(&state, 1e-6 * end), !switches.is_empty());
    let mut run =
        Run { model, field, events, solver, has_switches, time: 0.0, state, end, appointment: None, chatter: 0 };
    let (mut rows, mut times) = (Vec::new(), times.iter().copied().peekable());
    run.restart(false)?;
    loop {
        while let Some(time) = times.next_if(|time| *time <= run.time) {
            rows.push(run.observe(&shown, time, &run.state.clone()));
        }
        if times.peek().is_none() {
            return Ok(rows);
        }
        let Advance { step, meets_a_switch } = run.advance()?;
        while let Some(time) = times.next_if(|time| *time < run.time) {
            rows.push(run.observe(&shown, time, &step.at(time)));
        }
        if meets_a_switch {
            run.count_chatter(run.time - step.start)?;
            run.restart(true)?;
        }
    }
}

/// The states at each of `times`.
pub fn integrate(model: &Model, values: &[Num], times: &[f64]) -> Result<Vec<Vec<f64>>, String> {
    trajectory(model, values, times, &Vec::from_iter(model.state_names().iter().map(|name| Expr::name(name))))
}
