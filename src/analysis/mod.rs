//! Everything that can be derived from a model alone. Each result is put through the checker as a claim.

mod analyst;
mod equilibria;
mod frozen;
mod local;
mod notation;
mod section;
mod theorems;
mod threshold;

pub use section::{Entry, Section};

use crate::check::{Checker, Verdict};
use crate::derive::{Derivation, Point};
use crate::paper::{At, Kind, Model};
use crate::syntax::{Expr, names};
use analyst::Analyst;
use local::MOST_STATES;
use notation::{EIGENVALUE, JACOBIAN, free_name};
use threshold::{ReproductionNumber, valued};

/// Equilibria that are analysed one by one.
const MOST_POINTS: usize = 8;

pub struct Analysis {
    pub sections: Vec<Section>,
}

/// Lets later results use a name for a formula, if the name is free and the formula is in the model's own names.
fn abbreviate(model: &mut Model, name: &str, formula: &Expr) -> bool {
    let is_free =
        !notation::is_taken(model, name) && !model.defines.iter().any(|(_, other)| other.names().contains(name));
    let is_usable = is_free && formula.names().into_iter().all(|used| model.declares(used));
    if is_usable {
        model.add_define(name, formula.clone());
    }
    is_usable
}

/// Coordinates that single out a point: all of them if they are in closed form, and otherwise those that are zero.
fn pinned(derivation: &Derivation, point: &Point) -> Vec<(usize, Expr)> {
    let (writer, is_closed) = (derivation.writer(), point.root.is_none() && point.free.is_empty());
    let coordinates = point.coordinates.iter().enumerate().filter(|(_, value)| is_closed || value.is_zero());
    coordinates.map(|(state, value)| (state, writer.formula(value))).collect()
}

impl Analysis {
    pub fn new(original: &Model) -> Self {
        let mut this = Self { sections: Vec::new() };
        let (mut model, held) = frozen::frozen(original).unwrap_or_else(|| (original.clone(), String::new()));
        model.add_variable(&free_name(&model, &EIGENVALUE));
        model.reserve_stars();
        let sized = this.stage(&model, None, |analyst| {
            if model.states.len() <= MOST_STATES {
                analyst.add("jacobian", None, "Jacobian", |this| {
                    this.matrix(&JACOBIAN, &this.blank(Kind::Jacobian, None))
                });
            }
            analyst.checker.with_sizes()
        });
        let mut notes = vec![held];
        if let Some((with_sizes, how)) = sized {
            model = with_sizes;
            notes.push(format!("the equations leave the size of the population open, and are taken {how}"));
        }
        notes.extend(model.counters_set_aside(&model.counters()));
        this.at_named_points(&model);
        if model.infected.is_empty() {
            this.at_each_equilibrium(&model);
        } else {
            notes.extend(this.of_epidemic(model, original.point(At::DiseaseFree.name()).is_some()));
        }
        notes.retain(|note| !note.is_empty());
        if !notes.is_empty() {
            let (title, text) = ("How the model is read".into(), notes.join("; "));
            this.sections.insert(
                0,
                Section { key: "reading", at: None, title, text, entries: Vec::new(), verdict: Verdict::Verified },
            );
        }
        this
    }

    /// Each stage has a checker of its own, since the model gains abbreviations between them.
    fn stage<T>(&mut self, model: &Model, r0: Option<&str>, work: impl FnOnce(&mut Analyst) -> T) -> T {
        work(&mut Analyst { checker: &Checker::new(model, &[]), sections: &mut self.sections, r0 })
    }

    fn at_named_points(&mut self, model: &Model) {
        self.stage(model, None, |analyst| {
            for at in model.points.iter().map(|(name, _)| At::named(name)).filter(|at| matches!(at, At::Named(_))) {
                if analyst
                    .checker
                    .derive(|derivation| derivation.points(&at))
                    .is_ok_and(|points| points[0].is_equilibrium)
                {
                    analyst.local(&at);
                }
            }
        });
    }

    /// For a model without infection, such as one of predators and prey.
    fn at_each_equilibrium(&mut self, model: &Model) {
        let all = |derivation: &Derivation| {
            let mut points = derivation.diseased()?;
            points.sort_by_key(|point| point.strict.len());
            Ok(Vec::from_iter(points.iter().map(|point| pinned(derivation, point))))
        };
        let (mut named, found) = (model.clone(), Checker::new(model, &[]).derive(all));
        let names = (1..).map(|number| format!("E{number}")).filter(|name| model.point(name).is_none());
        named.points.extend(names.zip(found.iter().flatten().take(MOST_POINTS).cloned()));
        self.stage(&named, None, |analyst| {
            for (name, _) in &named.points[model.points.len()..] {
                analyst.equilibria(&At::named(name), &format!("Equilibrium “{name}”"));
                analyst.local(&At::named(name));
            }
            match found {
                Ok(points) if !points.is_empty() => {}
                other => analyst.add("equilibrium", None, "Equilibria", |_| {
                    other.map(|_| ("there is none".into(), Vec::new(), Verdict::Verified))
                }),
            }
        });
    }

    /// The next-generation matrices and R0. Where the usual `F` fails, all gains but progression are new infections.
    fn reproduction_number(&mut self, model: &mut Model) -> Option<ReproductionNumber> {
        let (mut other, small) = (model.clone(), model.states.len() <= MOST_STATES);
        other.new_infections = model.all_gains_as_infections();
        let serves = |model: &Model| Checker::new(model, &[]).derive(Derivation::has_regular_splitting) == Ok(true);
        if small && !model.explicit_infections && !serves(model) && serves(&other) {
            *model = other;
        }
        self.stage(model, None, |analyst| {
            let found = analyst.reproduction_number();
            if small {
                analyst.add("next-generation", None, "Next-generation matrices", Analyst::next_generation);
            }
            analyst.add("r0", None, "Basic reproduction number", |this| {
                let ReproductionNumber { name, formula, verdict, .. } = found.clone()?;
                let renamed = format!("; it is called {} here, since the paper has another R₀", names::unicode(&name));
                let is_regular = this.checker.derive(Derivation::has_regular_splitting) == Ok(true);
                let proviso = if is_regular {
                    ""
                } else {
                    ", wherever F and V meet the hypotheses of the next-generation theorem"
                };
                let text = format!("the spectral radius of FV⁻¹{proviso}{}", if name == "R_0" { "" } else { &renamed });
                Ok((text, vec![valued(model, &name, formula)], verdict))
            });
            found.ok().filter(|found| found.verdict != Verdict::Erratum)
        })
    }

    /// R0 and local stability at each of several disease-free states that may be stable without infection.
    fn at_each_disease_free_state(&mut self, model: &Model, points: Vec<Vec<(usize, Expr)>>) {
        for (number, coordinates) in (1..).zip(points).take(MOST_POINTS) {
            let (mut model, first) = (model.clone(), self.sections.len());
            model.points.insert(0, (At::DiseaseFree.name().into(), coordinates));
            self.reproduction_number(&mut model);
            self.stage(&model, None, |analyst| analyst.local(&At::DiseaseFree));
            self.sections[first..]
                .iter_mut()
                .for_each(|section| section.title += &format!(" (disease-free state {number})"));
        }
    }

    fn at_endemic_state(analyst: &mut Analyst) {
        let checker = analyst.checker;
        analyst.equilibria(&At::Endemic, "Endemic state");
        if checker.derive(|derivation| derivation.points(&At::Endemic)).is_ok_and(|points| points.len() == 1) {
            analyst.add("existence", None, "Existence of the endemic state", Analyst::existence);
            if checker.model.states.len() <= MOST_STATES {
                analyst.local(&At::Endemic);
            }
        }
        if checker.derive(|derivation| Ok(derivation.lacks(&At::Endemic))).is_ok_and(|none| none.is_none()) {
            analyst.add("global-stability", Some(&At::Endemic), "Global stability", Analyst::endemic_global);
        }
        if let Some(problem) = &checker.model.control {
            analyst.add("optimality", None, "Optimality system", |this| this.optimality(problem));
        }
    }

    /// Later results are written with the disease-free values and R0 as abbreviations. Gives a note on the state at
    /// which R0 is taken, if there was a choice. With `is_stated`, the file names that state.
    fn of_epidemic(&mut self, mut model: Model, is_stated: bool) -> Option<String> {
        let healthy = At::DiseaseFree;
        let (points, on_family, has_others) = self.stage(&model, None, |analyst| {
            analyst.equilibria(&healthy, "Disease-free state");
            let survey = |derivation: &Derivation| {
                let points = derivation.points(&healthy)?;
                let coordinates =
                    points.iter().map(|point| if points.len() > 1 { pinned(derivation, point) } else { Vec::new() });
                Ok((Vec::from_iter(coordinates), points[0].on_family, !derivation.lesser_disease_free()?.is_empty()))
            };
            analyst.checker.derive(survey).unwrap_or_default()
        });
        if points.len() > 1 {
            self.at_each_disease_free_state(&model, points);
            self.stage(&model, None, Self::at_endemic_state);
            return Some(
                "more than one disease-free state may be stable without infection, so R₀ is given at each".into(),
            );
        }
        for entry in
            self.sections.last().iter().flat_map(|section| &section.entries).filter(|entry| entry.formula.size() > 2)
        {
            entry
                .name
                .iter()
                .filter_map(Expr::as_name)
                .for_each(|name| _ = abbreviate(&mut model, name, &entry.formula));
        }
        let r0 = self.reproduction_number(&mut model);
        let before = model.clone();
        let defined = |found: &ReproductionNumber| {
            let is_new = |name: &String| found.formula.size() > 1 && abbreviate(&mut model, name, &found.formula);
            found.own_name.clone().or_else(|| Some(found.name.clone()).filter(is_new))
        };
        let name = r0.as_ref().and_then(defined);
        self.stage(&model, name.as_deref(), |analyst| {
            if !points.is_empty() {
                analyst.local(&healthy);
            }
            if !points.is_empty() && !on_family {
                analyst.add("global-stability", Some(&healthy), "Global stability", Analyst::global);
                analyst.add("lyapunov", Some(&healthy), "Linear Lyapunov function", Analyst::lyapunov);
            }
            Self::at_endemic_state(analyst);
        });
        self.stage(&before, None, |analyst| {
            if !points.is_empty() && !on_family {
                analyst.add("bifurcation", None, "Bifurcation at R₀ = 1", Analyst::bifurcation);
            }
            if let Some(r0) = &r0 {
                analyst.add("sensitivity", None, "Normalised sensitivity indices of R₀", |this| {
                    this.sensitivities(&r0.formula)
                });
            }
        });
        match (on_family, has_others) {
            (true, _) if is_stated => Some("R₀, and stability against infection, are taken at the stated point".into()),
            (true, _) => Some("R₀, and stability against infection, are taken at the all-susceptible state".into()),
            (_, true) => Some(
                "of the disease-free states, R₀ is taken at the fullest one that is stable without infection".into(),
            ),
            _ => None,
        }
    }
}
