//! `tbverify simulate`.

use super::arguments::{Simulate, SimulateFormat};
use super::input::Input;
use super::{Fallible, remark};
use crate::algebra::Num;
use crate::numeric::{Tape, integrate, paper_values};
use crate::paper::{InputError, Model};
use crate::report::charts::Chart;
use crate::report::errors::Located;
use crate::syntax::{self, Expr, names};

fn setting(model: &Model, text: &str) -> Result<(usize, Num), InputError> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| InputError::new(format!("`--set {text}` is not of the form NAME=VALUE")))?;
    let name = names::canonical(name.trim());
    let var = model.variable(&name).filter(|var| *var < model.states.end).ok_or_else(|| {
        let settable = model.variables[..model.states.end].iter().map(String::as_str);
        InputError::new(format!("in `--set`, `{name}` is no parameter or state"))
            .maybe_hint(names::did_you_mean(&name, settable))
    })?;
    let formula = syntax::parse(value)
        .map_err(|error| InputError::new(format!("in `--set {text}`, {}", error.message)).maybe_hint(error.hint))?;
    let number = Some(&formula)
        .filter(|formula| formula.names().is_empty() && !formula.is_condition())
        .map(|formula| Tape::new(model, [formula]).evaluate(&paper_values(model, &[])).remove(0));
    number
        .filter(|number| number.float().is_finite())
        .map(|number| (var, number))
        .ok_or_else(|| InputError::new(format!("in `--set {text}`, the value is not a number")))
}

fn start(model: &Model, settings: &[String]) -> Result<Vec<Num>, InputError> {
    let values = paper_values(model, &settings.iter().map(|text| setting(model, text)).collect::<Result<Vec<_>, _>>()?);
    let needed =
        |var: &usize| model.states.contains(var) || model.odes.iter().any(|rate| model.uses(rate).contains(var));
    let missing: Vec<&str> = (0..model.states.end)
        .filter(|var| values[*var].is_undefined() && needed(var))
        .map(|var| model.variables[var].as_str())
        .collect();
    match missing.first() {
        Some(first) => Err(InputError::new(format!("there is no value for {}", missing.join(", ")))
            .hint(format!("give each under [values], or as in `--set {first}=0.5`"))),
        None => Ok(values),
    }
}

pub fn run(options: &Simulate) -> Fallible<()> {
    let loaded = Input::named(&options.file).load(None)?;
    let (model, located) = (&loaded.paper.model, |error: InputError| Located::bare(loaded.origin.as_deref(), error));
    loaded.notices.iter().filter(|_| loaded.observed.is_empty()).for_each(|notice| remark(notice));
    let mut values = start(model, &options.set).map_err(located)?;
    let steps = if options.until > 0.0 { options.steps } else { 0 };
    let times: Vec<f64> = (0..=steps)
        .map(|step| if step == steps { options.until } else { options.until * f64::from(step) / f64::from(steps) })
        .collect();
    let mut rows = integrate(model, &values, &times).map_err(|message| located(InputError::new(message)))?;

    let extra: Vec<Expr> =
        loaded.observed.iter().filter(|name| model.state(name).is_none()).map(|name| Expr::name(name)).collect();
    let (tape, names) =
        (Tape::new(model, &extra), [model.state_names(), &Vec::from_iter(extra.iter().map(Expr::ascii))].concat());
    for (row, time) in rows.iter_mut().zip(&times) {
        model
            .states
            .clone()
            .zip(row.iter())
            .chain(model.time.map(|var| (var, time)))
            .for_each(|(var, value)| values[var] = Num::Float(*value));
        row.extend(tape.evaluate(&values).iter().map(Num::float));
    }
    let drawn =
        options.output.out.as_ref().is_some_and(|path| path.extension().is_some_and(|extension| extension == "svg"));
    options.output.deliver(&match options.format.unwrap_or(if drawn {
        SimulateFormat::Svg
    } else {
        SimulateFormat::Csv
    }) {
        SimulateFormat::Svg => Chart::trajectories(&names, &times, &rows)
            .svg()
            .ok_or_else(|| located(InputError::new("the values span no range that can be drawn")))?,
        SimulateFormat::Csv => {
            let line = |(time, row): (&f64, &Vec<f64>)| {
                std::iter::once(time)
                    .chain(row)
                    .map(|value| Num::Float(*value).digits(12))
                    .collect::<Vec<_>>()
                    .join(",")
                    + "\n"
            };
            format!("t,{}\n{}", names.join(","), times.iter().zip(&rows).map(line).collect::<String>())
        }
    })
}
