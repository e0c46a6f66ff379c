//! Everything that can be derived from a model alone. Each result is put through the checker as a claim.

mod analyst;
mod theorems;
pub mod notation;

use crate::check::{Checker, Verdict};
use crate::paper::{At, Claim, Kind, Matrix, Model};
use crate::syntax::{Expr, Op, names};
use analyst::{Analyst, valued};

/// Models with more states get no matrices, characteristic polynomials or endemic stability.
const MOST_STATES: usize = 16;
/// The variable of a characteristic polynomial is the first of these that the model leaves free.
const EIGENVALUE: [&str; 4] = ["lambda", "x", "z", "s"];

pub struct Entry {
    pub name: Option<Expr>,
    pub formula: Expr,
}

impl Entry {
    fn named(name: &str, formula: Expr) -> Self {
        Self { name: Some(Expr::name(name)), formula }
    }

    fn bare(formula: Expr) -> Self {
        Self { name: None, formula }
    }

    pub fn equation(&self) -> Expr {
        self.name.as_ref().map_or_else(|| self.formula.clone(), |name| name.compared(Op::Equal, &self.formula))
    }
}

pub struct Section {
    pub key: &'static str,
    pub at: Option<At>,
    pub title: String,
    pub text: String,
    pub entries: Vec<Entry>,
    /// What the checker made of the result; undecided where nothing could be derived.
    pub verdict: Verdict,
}

pub struct Analysis {
    pub sections: Vec<Section>,
}

impl Analysis {
    /// Later results are written with the disease-free values and R0 as abbreviations.
    pub fn new(original: &Model) -> Self {
        let (mut model, mut sections, healthy) = (original.clone(), Vec::new(), At::DiseaseFree);
        model.add_variable(&model.fresh_name(&EIGENVALUE));
        model.reserve_stars();
        let stage = |model: &Model, sections: &mut Vec<Section>, work: &dyn Fn(&mut Analyst)| {
            work(&mut Analyst { checker: &Checker::new(model, &[]), sections })
        };
        let abbreviate = |model: &mut Model, name: &str, formula: &Expr| {
            let free = !model.declares(name) && !model.defines.iter().any(|(_, other)| other.names().contains(name));
            if free && formula.size() > 2 && formula.names().into_iter().all(|used| model.declares(used)) {
                model.add_define(name, formula.clone());
            }
        };
        let small = model.states.len() <= MOST_STATES;
        stage(&model, &mut sections, &|analyst| {
            if small {
                analyst.add("jacobian", None, "Jacobian", |this| this.matrix("J", &this.blank(Kind::Jacobian, None)));
            }
            for at in original.points.iter().map(|(name, _)| At::named(name)).filter(|at| matches!(at, At::Named(_))) {
                if analyst
                    .checker
                    .derive(|derivation| derivation.points(&at))
                    .is_ok_and(|points| points[0].is_equilibrium)
                {
                    analyst.local(&at);
                }
            }
            if !original.infected.is_empty() {
                analyst.equilibria(&healthy, "Disease-free state");
            }
        });
        if original.infected.is_empty() {
            let text = "the equilibria and R₀ need `infected` in [model]".into();
            sections.push(Section {
                key: "equilibrium",
                at: None,
                title: "Equilibria".into(),
                text,
                entries: Vec::new(),
                verdict: Verdict::Undecided,
            });
            return Self { sections };
        }
        if sections.iter().filter(|section| section.key == "equilibrium").count() == 1 {
            for entry in sections.last().iter().flat_map(|section| &section.entries) {
                entry
                    .name
                    .iter()
                    .filter_map(Expr::as_name)
                    .for_each(|name| abbreviate(&mut model, name, &entry.formula));
            }
        }
        let r0 = std::cell::OnceCell::new();
        stage(&model, &mut sections, &|analyst| {
            if small {
                analyst.add("next-generation", None, "Next-generation matrices", |this| {
                    let part =
                        |name, matrix| this.matrix(name, &Claim { matrix, ..this.blank(Kind::NextGeneration, None) });
                    let ((_, mut f, first), (_, v, second)) = (part("F", Matrix::F)?, part("V", Matrix::V)?);
                    let order: Vec<String> =
                        original.infected.iter().map(|state| names::unicode(&original.state_names()[*state])).collect();
                    f.extend(v);
                    Ok((format!("rows and columns are {}", order.join(", ")), f, first.max(second)))
                });
            }
            analyst.add("r0", None, "Basic reproduction number", |this| {
                let (formula, verdict) = this.reproduction_number()?;
                Ok((
                    "the spectral radius of FV⁻¹".into(),
                    vec![valued(&model, "R_0", r0.get_or_init(|| formula).clone())],
                    verdict,
                ))
            });
        });
        let before = model.clone();
        r0.get().into_iter().for_each(|formula| abbreviate(&mut model, "R_0", formula));
        stage(&model, &mut sections, &|analyst| {
            analyst.local(&healthy);
            analyst.add("global-stability", Some(&healthy), "Global stability", Analyst::global);
            analyst.add("lyapunov", Some(&healthy), "Linear Lyapunov function", Analyst::lyapunov);
            analyst.equilibria(&At::Endemic, "Endemic state");
            if analyst
                .checker
                .derive(|derivation| derivation.points(&At::Endemic))
                .is_ok_and(|points| points.len() == 1)
            {
                analyst.add("existence", None, "Existence of the endemic state", Analyst::existence);
                if small {
                    analyst.local(&At::Endemic);
                }
            }
            analyst.add("global-stability", Some(&At::Endemic), "Global stability", Analyst::endemic_global);
            if let Some(problem) = &original.control {
                analyst.add("optimality", None, "Optimality system", |this| this.optimality(problem));
            }
        });
        stage(&before, &mut sections, &|analyst| {
            analyst.add("bifurcation", None, "Bifurcation at R₀ = 1", Analyst::bifurcation);
            r0.get().into_iter().for_each(|r0| {
                analyst
                    .add("sensitivity", None, "Normalised sensitivity indices of R₀", |this| this.sensitivities(r0))
            });
        });
        Self { sections }
    }
}
