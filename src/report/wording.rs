//! The words and symbols in which every form of report speaks of a claim and its fault.

use super::Entry;
use super::issues::{Erratum, ModelFault};
use super::text::{listed, sentence};
use crate::algebra::ratio;
use crate::check::{Counterexample, Remark};
use crate::diagnose::{Amendment, Diagnosis, Part, Slip};
use crate::paper::{At, Claim, Kind, Model, Sense, Shape};
use crate::syntax::{Expr, Func, Head, Op, names, number_in_unicode};

/// Symbols of one value that a counterexample spells out.
const MOST_NAMED: usize = 14;
const STEP: &str = "a step of algebra";

/// A printed formula beside the truth, at a counterexample.
pub struct Contrast {
    /// Which of the claim's formulas, if it has several.
    pub part: Option<String>,
    /// What to call a value, and the value. One that says nothing is left out.
    pub values: Vec<(&'static str, String)>,
}

/// The truth value that a claim in words has for its formula.
pub fn unconditional(claim: &Claim) -> Option<bool> {
    if let [only] = &claim.printed[..]
        && let Head::Truth(value) = only.head
    {
        Some(value)
    } else {
        None
    }
}

/// What the first side of an identity or inequality stands for, if it has a name.
fn quantity(model: &Model, relation: &Expr) -> Option<String> {
    let left = Some(relation.bare()).filter(|relation| relation.head == Head::Compare)?.child(0).bare();
    let rate_of = |expr: &Expr| Some(names::unicode(expr.is_rate().then(|| expr.child(0).as_name())??));
    match &left.head {
        Head::Name(name) => Some(names::unicode(name)),
        Head::Call(Func::Det) => Some("a determinant".into()),
        Head::Call(Func::Trace) => Some("a trace".into()),
        Head::Call(Func::Rate) => Some(rate_of(left).map_or("a rate of change".into(), |name| format!("d{name}/dt"))),
        Head::Sum if model.holds_rate(left) => Some(format!("d{}/dt", left.children().find_map(rate_of)?)),
        _ => None,
    }
}

fn against_zero(relation: &Expr) -> bool {
    matches!(&relation.bare().items[..], [_, bound] if bound.op.is_inequality() && bound.expr.is_number("0"))
}

/// Whether it says that a determinant is not zero.
fn is_regularity(relation: &Expr) -> bool {
    matches!(&relation.bare().items[..], [left, right] if left.expr.head == Head::Call(Func::Det) && right.op == Op::Unequal)
}

impl Entry<'_> {
    /// What the claim is about.
    pub fn topic(&self) -> String {
        let Self { model, claim, .. } = self;
        let at = claim.at.as_ref().map_or_else(String::new, |at| format!(" at {at}"));
        match (claim.kind, claim.printed.first().and_then(|relation| quantity(model, relation))) {
            (Kind::Identity, Some(quantity)) if claim.numeric => format!("the value of {quantity}{at}"),
            (Kind::Identity, Some(quantity)) => format!("the formula for {quantity}{at}"),
            (Kind::Identity, None) => format!("{STEP}{at}"),
            (Kind::Inequality, Some(quantity)) if against_zero(&claim.printed[0]) => {
                format!("the sign of {quantity}{at}")
            }
            (Kind::Inequality, _) if claim.printed.iter().any(is_regularity) => "the inverse of a matrix".into(),
            (Kind::Inequality, Some(_))
                if claim.printed.iter().any(|own| own.items.iter().any(|item| item.op == Op::Unequal)) =>
            {
                claim.topic(model)
            }
            (Kind::Inequality | Kind::Bound, Some(quantity)) => format!("a bound on {quantity}{at}"),
            (Kind::R0, _) if claim.numeric => "the value of R₀".into(),
            (Kind::Existence, _) if !claim.unique && unconditional(claim) != Some(false) => match &claim.at {
                Some(point @ (At::DiseaseFree | At::Endemic)) => format!("existence of {point}"),
                _ => claim.topic(model),
            },
            (Kind::Sensitivity, _) => claim.parameter.map_or_else(
                || claim.topic(model),
                |var| format!("the sensitivity index for {}", names::unicode(&model.variables[var])),
            ),
            _ => claim.topic(model),
        }
    }

    /// The topic after a comma, unless it would only say that the claim is a formula.
    pub fn apposition(&self) -> String {
        let topic = self.topic();
        if topic.starts_with(STEP) || topic.starts_with("an inequality") { String::new() } else { format!(", {topic}") }
    }

    /// What a claim with a condition asserts, as a clause that the condition can follow.
    pub fn assertion(&self) -> Option<String> {
        let claim = self.claim;
        let point = claim.at.as_ref().map_or_else(String::new, At::to_string);
        let property = match claim.kind {
            Kind::Stability if claim.unstable => format!("{point} is unstable"),
            Kind::Stability => format!("{point} is {} stable", if claim.global { "globally" } else { "locally" }),
            Kind::Existence if unconditional(claim) == Some(false) => {
                return Some(format!("{point} is no equilibrium"));
            }
            Kind::Existence => format!("{point} exists{}", if claim.unique { " and is unique" } else { "" }),
            Kind::Bifurcation => {
                format!("the bifurcation at R₀ = 1 is {}", if claim.backward { "backward" } else { "forward" })
            }
            Kind::RouthHurwitz => "all roots of the polynomial have negative real parts".into(),
            Kind::Extinction => "the infection is gone in finite time".into(),
            Kind::Positivity if unconditional(claim).is_some() => "no state turns negative".into(),
            _ => return None,
        };
        Some(match (unconditional(claim), claim.sense) {
            (Some(true), _) => property,
            (Some(false), _) => format!("it is never so that {property}"),
            (None, sense) => format!("{property} {}", link(sense)),
        })
    }

    /// What the formula in this slot is equal to, in the paper's own symbol where that is known.
    pub fn left_side(&self, slot: usize) -> Option<Expr> {
        let Self { model, claim, .. } = self;
        let state = || claim.states.get(slot).map(|state| model.state_names()[*state].as_str());
        let alias = |state: &str| {
            model
                .defines
                .iter()
                .find(|(name, body)| body.as_name() == Some(state) && names::undelayed(name).is_none())
                .map(|(name, _)| name.clone())
        };
        match claim.kind {
            _ if slot < claim.called.len() => Some(Expr::name(&claim.called[slot])),
            Kind::Ode => Some(Expr::call(Func::Rate, [Expr::name(state()?)])),
            Kind::Equilibrium => Some(Expr::name(&alias(state()?).or_else(|| Some(marked(state()?, claim)))?)),
            Kind::R0 => Some(Expr::name("R_0")),
            _ => None,
        }
    }

    /// The formula with its left side, unless it is that very symbol.
    pub fn equation(&self, slot: usize, formula: &Expr) -> Expr {
        let left = self.left_side(slot).filter(|left| left != formula && !formula.is_condition());
        left.map_or_else(|| formula.clone(), |left| left.compared(Op::Equal, formula))
    }

    /// All the claim's formulas as one matrix, if they are its entries.
    pub fn as_matrix(&self, formulas: &[Expr]) -> Option<Expr> {
        let columns = match self.claim.shape {
            Shape::Matrix(columns) => columns,
            _ if matches!(self.claim.kind, Kind::Jacobian | Kind::NextGeneration) => self.claim.states.len(),
            _ => return None,
        };
        Some(Expr::matrix(formulas.chunks(columns.max(1)).map(<[Expr]>::to_vec)))
    }

    /// What the model gives for a formula that the source lost, with its states marked as values at the claim's point.
    pub fn derived(&self) -> Option<Vec<Expr>> {
        let Self { model, claim, finding, .. } = self;
        let at_point = claim.at.is_some() && claim.kind != Kind::Lyapunov;
        let mark = |name: &str| model.state(name).filter(|_| at_point).map(|_| marked(name, claim));
        let mut formulas: Vec<Expr> = finding.derived.as_ref()?.iter().map(|formula| formula.renamed(&mark)).collect();
        if let Some(matrix) = self.as_matrix(&formulas) {
            return Some(vec![matrix]);
        }
        for (slot, formula) in formulas.iter_mut().enumerate() {
            let definition = model.defines.iter().find(|(name, _)| formula.as_name() == Some(name));
            *formula = self.equation(slot, definition.map_or(formula, |(_, body)| body));
        }
        Some(formulas)
    }
}

fn link(sense: Sense) -> &'static str {
    match sense {
        Sense::Iff => "exactly when",
        Sense::If => "if",
        Sense::OnlyIf => "only if",
    }
}

/// A state's name with the mark of the claim's point.
fn marked(state: &str, claim: &Claim) -> String {
    format!("{state}{}", if claim.at == Some(At::DiseaseFree) { "_circ" } else { "_star" })
}

fn value(text: &str) -> String {
    number_in_unicode(text).replace("≈inf", "more than 10³⁰⁸").replace("≈−inf", "less than −10³⁰⁸")
}

impl Erratum<'_> {
    fn part(&self, slot: usize) -> Option<String> {
        self.claim.label(slot).filter(|_| self.claim.printed.len() > 1)
    }

    /// What is wrong, if edits show all of it.
    pub fn slips(&self) -> Option<String> {
        let slips = &self.repair.slips;
        (!slips.is_empty() && slips.iter().all(|slip| !slip.description.is_empty())).then(|| self.fault())
    }

    /// What can be said of a formula that no edit mends.
    pub fn unexplained(&self) -> &'static str {
        let is_inequality = self.claim.printed.iter().all(Expr::is_condition) && self.claim.kind != Kind::Identity;
        match (unconditional(self.claim).is_some(), self.repair.correction.is_some()) {
            (true, true) => "it holds only under a condition",
            (true, false) => "this is not so in the model",
            _ if self.claim.numeric => "the paper's own parameter values give another number",
            _ if self.claim.printed.iter().any(is_regularity) => "the matrix is singular",
            _ if is_inequality => "it does not always hold",
            _ => "it does not follow from the model",
        }
    }

    fn described(&self, slip: &Slip) -> String {
        let formula = &self.repair.shown[slip.slot];
        let is_overall = slip.diagnosis == Diagnosis::SignSlip && slip.at.contains(formula.span);
        let description = if is_overall { "the sign is wrong" } else { &slip.description };
        match self.part(slip.slot).filter(|_| slip.diagnosis != Diagnosis::CarriedOver) {
            Some(part) => format!("in {part}, {description}"),
            None => description.to_owned(),
        }
    }

    /// What is wrong, in a few words.
    pub fn fault(&self) -> String {
        let (rest, edits): (Vec<&Slip>, Vec<&Slip>) =
            self.repair.slips.iter().partition(|slip| slip.description.is_empty());
        let mut clauses: Vec<String> = edits.into_iter().map(|slip| self.described(slip)).collect();
        clauses.dedup();
        match &rest.iter().filter_map(|slip| self.part(slip.slot)).collect::<Vec<_>>()[..] {
            [] if rest.is_empty() && !clauses.is_empty() => {}
            [] => clauses.push(self.unexplained().into()),
            parts if self.claim.numeric => clauses.push(format!("for {}, {}", listed(parts), self.unexplained())),
            [part] => clauses.push(format!("{part} does not follow from the model")),
            parts => clauses.push(format!("{} do not follow from the model", listed(parts))),
        }
        clauses.join("; ")
    }

    /// What the corrected condition is a condition for.
    pub fn corrected_assertion(&self) -> Option<String> {
        let assertion = self.entry.assertion()?;
        Some(if unconditional(self.claim).is_some() {
            format!("{assertion} {}", link(self.claim.sense))
        } else {
            assertion
        })
    }

    pub fn contrasts(&self) -> Vec<Contrast> {
        let is_equation = self.claim.kind == Kind::Identity && !self.claim.numeric;
        let [printed, actual] = if is_equation {
            ["right side", "left side"]
        } else if self.claim.in_words {
            ["stated", "in fact"]
        } else {
            ["printed", "in fact"]
        };
        let contrast = |mismatch: &crate::check::Mismatch| {
            let mut values = Vec::new();
            values.extend(unconditional(self.claim).is_none().then(|| (printed, value(&mismatch.printed))));
            values.extend((!mismatch.actual.starts_with("it is claimed")).then(|| (actual, value(&mismatch.actual))));
            if is_equation {
                values.reverse();
            }
            Contrast { part: self.part(mismatch.slot), values }
        };
        self.found.mismatches.iter().map(contrast).collect()
    }

    /// The counterexample in sentences.
    pub fn evidence(&self) -> String {
        let opening = match (self.claim.numeric, witness(self.found)) {
            (_, values) if values.is_empty() => String::new(),
            (true, values) => format!("The paper's values: {values}. "),
            (false, values) => format!("Counterexample: {values}. "),
        };
        let each = |Contrast { part, values }: Contrast| {
            let values: Vec<String> = values.iter().map(|(side, value)| format!("{side}: {value}")).collect();
            sentence(&format!("{}{}", part.map_or_else(String::new, |part| format!("for {part}, ")), values.join("; ")))
        };
        opening + &self.contrasts().into_iter().map(each).collect::<Vec<_>>().join(" ")
    }
}

impl ModelFault<'_> {
    /// `the definitions of μ₁ and μ₂`.
    pub fn topic(&self) -> String {
        let named = |wanted: fn(&Part) -> bool, one: &str, several: &str| {
            let parts = self.replacements().map(|replacement| replacement.part).filter(wanted);
            let names: Vec<String> = parts.map(|part| names::unicode(part.name(self.model))).collect();
            (!names.is_empty())
                .then(|| format!("the {} {}", if names.len() == 1 { one } else { several }, listed(&names)))
        };
        let equations =
            named(|part| matches!(part, Part::Equation(_)), "model's equation for", "model's equations for");
        let definitions = named(|part| matches!(part, Part::Definition(_)), "definition of", "definitions of");
        listed(&Vec::from_iter(equations.into_iter().chain(definitions)))
    }

    pub fn fault(&self) -> String {
        let each = |amendment: &Amendment| match &amendment.replacements[..] {
            [only] if self.cause.amendments.len() > 1 => {
                format!("in {}, {}", names::unicode(only.part.name(self.model)), amendment.description)
            }
            _ => amendment.description.clone(),
        };
        self.cause.amendments.iter().map(each).collect::<Vec<_>>().join("; ")
    }

    /// The definition or equation of this part, with this formula.
    pub fn equation(&self, part: Part, formula: &Expr) -> Expr {
        let name = Expr::name(part.name(self.model));
        if matches!(part, Part::Equation(_)) { Expr::call(Func::Rate, [name]) } else { name }
            .compared(Op::Equal, formula)
    }
}

/// `β = 2, μ = 1/2`, with variables of equal value together.
pub fn witness(found: &Counterexample) -> String {
    let mut groups: Vec<(Vec<String>, String)> = Vec::new();
    for (name, value) in &found.witness {
        let (name, value) = (names::unicode(name), number_in_unicode(&ratio(value)));
        match groups.iter_mut().find(|(_, known)| *known == value) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], value)),
        }
    }
    let common = groups.iter().position(|(names, _)| names.len() > MOST_NAMED).map(|index| groups.remove(index).1);
    let rest = common.map(|value| format!("every {}symbol = {value}", if groups.is_empty() { "" } else { "other " }));
    let each = groups.iter().map(|(names, value)| format!("{} = {value}", names.join(" = ")));
    each.chain(rest).collect::<Vec<_>>().join(", ")
}

impl Remark {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Leak { .. } => "unbalanced-flow",
            Self::Negative { .. } => "negative-state",
            Self::Unused { .. } => "unused-parameter",
        }
    }

    pub fn sentence(&self) -> String {
        match self {
            Self::Leak { state, flow } => {
                format!(
                    "{} leaves {} and enters no compartment, and it is not a declared death",
                    flow.unicode(),
                    names::unicode(state)
                )
            }
            Self::Negative { state, counterexample } => {
                format!("{} can turn negative: it is falling at {}", names::unicode(state), witness(counterexample))
            }
            Self::Unused { parameter } => format!("the parameter {} occurs in no equation", names::unicode(parameter)),
        }
    }
}
