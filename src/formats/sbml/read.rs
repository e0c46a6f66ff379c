//! An SBML model to a draft. Each id keeps the value that it has in SBML's own formulas: a species is a
//! concentration unless it has only substance units.

use super::events::read_event;
use super::math::{Math, Scope};
use super::spelling::respell;
use super::xml::{Read, child, elements, fault, identifier, is_set, listed, parse, value};
use crate::limits;
use crate::paper::draft::id_from;
use crate::paper::{Draft, Event};
use crate::syntax::{Expr, Head, Item, Op};
use roxmltree::Node;
use std::collections::{BTreeSet, HashMap, HashSet};

struct Reader<'a, 'x> {
    model: Node<'a, 'x>,
    math: Math<'a, 'x>,
    taken: HashSet<String>,
    rates: HashMap<&'a str, Expr>,
    assigned: HashMap<&'a str, Expr>,
    initial: HashMap<&'a str, Expr>,
    /// Each species' gains and losses of substance.
    reactions: HashMap<&'a str, Vec<Item>>,
    /// The rates of reactions and the counts of their participants, which formulas may name.
    laws: Vec<(String, Expr)>,
    /// The parameters and compartments.
    plain_values: HashSet<&'a str>,
    set_by_events: HashSet<String>,
    draft: Draft,
}

fn refuse_unsupported(root: Node, model: Node) -> Read<()> {
    let package =
        root.attributes().find(|flag| flag.name() == "required" && matches!(flag.value().trim(), "true" | "1"));
    let named = |node: Node| node.attribute("id").map_or_else(String::new, |id| format!(" (`{id}`)"));
    let refusal = if !matches!(root.attribute("level"), Some("2" | "3")) {
        (root, "only SBML Levels 2 and 3 are supported".into())
    } else if let Some(package) = package {
        (
            root,
            format!(
                "the SBML package `{}` is not supported",
                package.namespace().and_then(|url| url.rsplit('/').nth(1)).unwrap_or("")
            ),
        )
    } else if let Some(rule) = listed(model, "listOfRules").find(|rule| rule.tag_name().name() == "algebraicRule") {
        (rule, "SBML algebraic rules are not supported".into())
    } else if let Some(reaction) = listed(model, "listOfReactions").find(|reaction| is_set(*reaction, "fast")) {
        (reaction, format!("fast reactions are not supported{}", named(reaction)))
    } else {
        return Ok(());
    };
    Err(fault(refusal.0, refusal.1))
}

/// Reactions leave it alone.
fn is_fixed(species: Node) -> bool {
    is_set(species, "boundaryCondition") || is_set(species, "constant")
}

/// `term/size`, cancelling the factor that kinetic laws usually carry.
fn per_volume(term: &Item, compartment: &str) -> Item {
    let mut factors = term.expr.factors();
    match factors.iter().position(|factor| factor.op == Op::With && factor.expr.as_name() == Some(compartment)) {
        Some(index) => drop(factors.remove(index)),
        None => factors.push(Item::new(Op::Over, Expr::name(compartment))),
    }
    Item::new(term.op, Expr::chain(Head::Product, factors))
}

impl<'a, 'x> Reader<'a, 'x> {
    fn fresh(&mut self, wanted: String) -> String {
        let name = (0..)
            .map(|count| format!("{wanted}{}", "_".repeat(count)))
            .find(|name| !self.taken.contains(name))
            .unwrap_or(wanted);
        self.taken.insert(name.clone());
        name
    }

    /// Declares an id by what governs it: an assignment rule, a rate, or nothing.
    fn declare(&mut self, id: &str, start: Option<Expr>, rate: Option<Expr>) {
        if let Some(formula) = self.assigned.get(id) {
            return self.draft.defines.push((id.to_owned(), formula.clone()));
        }
        match self.rates.get(id).cloned().or(rate) {
            Some(rate) => {
                self.draft.states.push(id.to_owned());
                self.draft.odes.push(rate);
            }
            None => self.draft.parameters.push(id.to_owned()),
        }
        self.draft.values.extend(self.initial.get(id).cloned().or(start).map(|start| (id.to_owned(), start)));
    }

    fn read_rules(&mut self) -> Read<()> {
        for rule in listed(self.model, "listOfRules").chain(listed(self.model, "listOfInitialAssignments")) {
            let (table, attribute) = match rule.tag_name().name() {
                "rateRule" => (&mut self.rates, "variable"),
                "assignmentRule" => (&mut self.assigned, "variable"),
                _ => (&mut self.initial, "symbol"),
            };
            let target = identifier(rule, attribute)?;
            if !self.taken.contains(target) {
                return Err(fault(rule, format!("`{target}` is not declared")));
            }
            table.extend(self.math.of(rule, &Scope::new())?.map(|formula| (target, formula)));
        }
        Ok(())
    }

    /// How many of a species take part in a reaction.
    fn stoichiometry(&mut self, reference: Node, stated: Option<Expr>) -> Expr {
        let count = stated.clone().filter(|count| !count.is_number("1.0")).unwrap_or_else(|| Expr::number(1));
        let Some(id) = reference.attribute("id") else { return count };
        let rules = [&self.rates, &self.assigned, &self.initial];
        if self.set_by_events.contains(id) || rules.iter().any(|rules| rules.contains_key(id)) {
            self.declare(id, stated, None);
            return Expr::name(id);
        }
        self.laws.push((id.to_owned(), count.clone()));
        count
    }

    fn read_reaction(&mut self, reaction: Node<'a, 'x>) -> Read<()> {
        let id = identifier(reaction, "id")?;
        let law = child(reaction, "kineticLaw");
        let mut scope = Scope::new();
        for local in
            law.into_iter().flat_map(|law| listed(law, "listOfLocalParameters").chain(listed(law, "listOfParameters")))
        {
            let own = identifier(local, "id")?;
            let name = self.fresh(if self.taken.contains(own) { format!("{id}_{own}") } else { own.to_owned() });
            self.declare(&name, value(local, "value")?, None);
            scope.insert(own.to_owned(), (Expr::name(&name), 1));
        }
        let speed = law.map(|law| self.math.of(law, &scope)).transpose()?.flatten();
        let speed = speed.ok_or_else(|| fault(reaction, format!("the reaction `{id}` has no kinetic law")))?;
        for (list, op) in [("listOfReactants", Op::Minus), ("listOfProducts", Op::With)] {
            for reference in listed(reaction, list) {
                let computed = child(reference, "stoichiometryMath");
                let stated = computed
                    .map_or_else(|| value(reference, "stoichiometry"), |math| self.math.of(math, &Scope::new()))?;
                let count = self.stoichiometry(reference, stated);
                self.math.spend(reference, speed.size())?;
                self.reactions
                    .entry(identifier(reference, "species")?)
                    .or_default()
                    .push(Item::new(op, count.times(&speed)));
            }
        }
        self.laws.push((id.to_owned(), speed));
        Ok(())
    }

    fn read_events(&mut self) -> Read<()> {
        for node in listed(self.model, "listOfEvents") {
            let Some(event) = read_event(&self.math, node)? else { continue };
            let is_settable = |id: &String| self.taken.contains(id) && !self.assigned.contains_key(id.as_str());
            if let Some((id, _)) = event.set.iter().find(|(id, _)| !is_settable(id)) {
                return Err(fault(node, format!("the event sets `{id}`, which is not declared, or follows a rule")));
            }
            self.set_by_events.extend(event.set.iter().map(|(id, _)| id.clone()));
            self.draft.events.push(event);
        }
        Ok(())
    }

    /// Whether the compartment's size changes, and no rate rule says how fast.
    fn is_resized(&self, compartment: &str) -> bool {
        let (mut pending, mut seen) = (vec![compartment], HashSet::new());
        while let Some(id) = pending.pop() {
            match self.assigned.get(id) {
                Some(formula) => pending.extend(formula.names().into_iter().filter(|used| seen.insert(*used))),
                None if self.set_by_events.contains(id) => return true,
                None if id == compartment => {}
                None if self.rates.contains_key(id) || !self.plain_values.contains(id) => return true,
                None => {}
            }
        }
        false
    }

    /// The gains and losses of the species' substance.
    fn substance_terms(&mut self, id: &str, species: Node) -> Vec<Item> {
        let mut terms = self.reactions.remove(id).filter(|_| !is_fixed(species)).unwrap_or_default();
        if let Some(factor) = species.attribute("conversionFactor").or(self.model.attribute("conversionFactor")) {
            terms.iter_mut().for_each(|term| term.expr = Expr::name(factor).times(&term.expr));
        }
        terms
    }

    /// Follows the amount, which resizing leaves alone, and defines the concentration by it.
    fn declare_by_amount(&mut self, id: &str, size: &Expr, start: Option<Expr>, rate: Option<Expr>) {
        let amount = self.fresh(format!("{id}_amount"));
        self.declare(&amount, self.initial.get(id).map(|given| given.times(size)).or(start), rate);
        self.draft.defines.push((id.to_owned(), Expr::name(&amount).over(size)));
        for assignment in self.draft.events.iter_mut().flat_map(|event| &mut event.set).filter(|(set, _)| set == id) {
            *assignment = (amount.clone(), assignment.1.times(size));
        }
    }

    /// A concentration that has a rate rule is diluted by each event that resizes its compartment.
    fn dilute_at_events(&mut self, id: &str, compartment: &str) {
        for event in &mut self.draft.events {
            let Some((_, new_size)) = event.set.iter().find(|(set, _)| set == compartment).cloned() else { continue };
            let given = event.set.extract_if(.., |(set, _)| set == id).next();
            let before = given.map_or_else(|| Expr::name(id), |(_, value)| value);
            event.set.push((id.to_owned(), before.times(&Expr::name(compartment)).over(&new_size)));
        }
    }

    fn read_species(&mut self, species: Node<'a, 'x>) -> Read<()> {
        let (id, compartment) = (identifier(species, "id")?, identifier(species, "compartment")?);
        let flat = listed(self.model, "listOfCompartments")
            .any(|c| c.attribute("id") == Some(compartment) && c.attribute("spatialDimensions") == Some("0"));
        let size = Expr::name(compartment);
        let (amount, concentration) = (value(species, "initialAmount")?, value(species, "initialConcentration")?);
        let as_amount = amount.clone().or_else(|| Some(concentration.as_ref()?.times(&size)));
        let as_concentration = amount.map(|amount| amount.over(&size)).or(concentration);
        let rate = |terms: Vec<Item>| (!is_fixed(species) || !terms.is_empty()).then(|| Expr::chain(Head::Sum, terms));
        let terms = self.substance_terms(id, species);
        if flat || is_set(species, "hasOnlySubstanceUnits") {
            self.declare(id, as_amount, rate(terms));
        } else if self.rates.contains_key(id) || self.assigned.contains_key(id) {
            self.declare(id, as_concentration, None);
            if self.rates.contains_key(id) {
                self.dilute_at_events(id, compartment);
            }
        } else if self.is_resized(compartment) {
            self.declare_by_amount(id, &size, as_amount, rate(terms));
        } else {
            let growth = self.rates.get(compartment);
            let dilution = growth.map(|growth| Item::new(Op::Minus, Expr::name(id).times(growth).over(&size)));
            let terms = terms.iter().map(|term| per_volume(term, compartment)).chain(dilution).collect();
            self.declare(id, as_concentration, rate(terms));
        }
        self.draft.observed.push(id.to_owned());
        Ok(())
    }

    fn read_values(&mut self, list: &'static str, attribute: &str) -> Read<()> {
        for node in listed(self.model, list) {
            let id = identifier(node, "id")?;
            self.declare(id, value(node, attribute)?, None);
            if self.set_by_events.contains(id) {
                self.draft.observed.push(id.to_owned());
            }
        }
        Ok(())
    }

    /// A model needs a state. One that has only rules and events is given a clock, and shows all its parameters.
    fn add_clock(&mut self) {
        let clock = self.fresh("elapsed".into());
        self.declare(&clock, Some(Expr::number(0)), Some(Expr::number(1)));
        self.draft
            .guesses
            .push(format!("the model has no differential equation, so its one state is the time, {clock}"));
        let parameters = listed(self.model, "listOfParameters").filter_map(|node| node.attribute("id"));
        self.draft.observed.extend(parameters.filter(|id| !self.set_by_events.contains(*id)).map(str::to_owned));
    }

    fn note_unsized_compartments(&mut self) {
        for id in listed(self.model, "listOfCompartments").filter_map(|node| node.attribute("id")) {
            let Draft { parameters, values, guesses, .. } = &mut self.draft;
            if parameters.iter().any(|name| name == id) && values.iter().all(|(name, _)| name != id) {
                guesses.push(format!("the compartment `{id}` has no size"));
            }
        }
    }

    /// The ids of reactions, of their participants and of compartments are kept only where a formula names them.
    fn tidy(&mut self) {
        let draft = &mut self.draft;
        let named = |draft: &Draft| -> BTreeSet<String> {
            let formulas =
                draft.odes.iter().chain(draft.defines.iter().chain(&draft.values).map(|(_, formula)| formula));
            let formulas = formulas.chain(draft.events.iter().flat_map(Event::formulas));
            formulas.flat_map(Expr::names).map(str::to_owned).collect()
        };
        for _ in 0..limits::EXPANSION_DEPTH {
            let (used, before) = (named(draft), draft.defines.len());
            draft.defines.extend(self.laws.extract_if(.., |(id, _)| used.contains(id)));
            if draft.defines.len() == before {
                break;
            }
        }
        let used = named(draft);
        let idle: Vec<&str> = listed(self.model, "listOfCompartments")
            .filter_map(|c| c.attribute("id"))
            .filter(|id| !used.contains(*id) && !self.set_by_events.contains(*id))
            .collect();
        draft.parameters.retain(|name| !idle.contains(&name.as_str()));
        draft.values.retain(|(name, _)| !idle.contains(&name.as_str()) || draft.states.contains(name));
        draft.time = self.math.uses_time.get().then(|| self.math.time.clone()).filter(|time| used.contains(time));
    }
}

pub fn read(text: &str, name: &str) -> Read<Draft> {
    let document = parse(text)?;
    let root = document.root_element();
    let model =
        elements(root).find(|child| child.tag_name().name() == "model").filter(|_| root.tag_name().name() == "sbml");
    let model = model.ok_or_else(|| fault(root, "this is XML, but not an SBML model"))?;
    refuse_unsupported(root, model)?;
    let functions = listed(model, "listOfFunctionDefinitions").filter_map(|definition| {
        definition.attribute("id").zip(definition.descendants().find(|node| node.tag_name().name() == "lambda"))
    });
    let local = |node: &Node| node.ancestors().take(3).any(|above| above.tag_name().name() == "kineticLaw");
    let taken: HashSet<String> = model
        .descendants()
        .filter(|node| !local(node))
        .filter_map(|node| node.attribute("id"))
        .map(str::to_owned)
        .collect();
    if taken.len() > 4 * limits::NAMES {
        return Err(fault(model, format!("the model is over the limit of {} names", limits::NAMES)));
    }
    let draft = Draft { id: id_from(name), title: model.attribute("name").map(str::to_owned), ..Draft::default() };
    let math = Math { functions: functions.collect(), time: String::new(), uses_time: false.into(), spent: 0.into() };
    let plain = listed(model, "listOfParameters").chain(listed(model, "listOfCompartments"));
    let plain_values = plain.filter_map(|node| node.attribute("id")).collect();
    let (rates, assigned, initial, reactions, laws, set_by_events) = Default::default();
    let mut reader =
        Reader { model, math, taken, rates, assigned, initial, reactions, laws, plain_values, set_by_events, draft };
    reader.math.time = reader.fresh("t".into());

    reader.read_rules()?;
    reader.read_events()?;
    listed(model, "listOfReactions").try_for_each(|reaction| reader.read_reaction(reaction))?;
    listed(model, "listOfSpecies").try_for_each(|species| reader.read_species(species))?;
    if let Some(unknown) = reader.reactions.keys().min() {
        return Err(fault(model, format!("a reaction names the species `{unknown}`, which is not declared")));
    }
    reader.read_values("listOfParameters", "value")?;
    reader.read_values("listOfCompartments", "size")?;
    if reader.draft.states.is_empty() {
        reader.add_clock();
    }
    reader.tidy();
    reader.note_unsized_compartments();
    let mut draft = reader.draft;
    respell(&mut draft);
    draft.model()?;
    Ok(draft)
}
