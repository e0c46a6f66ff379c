//! An SBML model to a draft. Each id keeps the value that it has in SBML's own formulas: a species is a
//! concentration unless it has only substance units.

use super::math::{Math, Read, Scope, elements, fault, number};
use crate::limits;
use crate::paper::Draft;
use crate::paper::InputError;
use crate::paper::draft::id_from;
use crate::syntax::{Expr, Head, Item, Op, Span, names};
use roxmltree::{Document, Node};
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
    laws: Vec<(String, Expr)>,
    draft: Draft,
}

fn listed<'a, 'x>(owner: Node<'a, 'x>, list: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    let lists = elements(owner).filter(move |child| child.tag_name().name() == list);
    lists.flat_map(elements).filter(|item| !matches!(item.tag_name().name(), "notes" | "annotation"))
}

fn identifier<'a>(node: Node<'a, '_>, attribute: &str) -> Read<&'a str> {
    let value = node.attribute(attribute).map(str::trim).filter(|name| names::is_name(name));
    value.ok_or_else(|| fault(node, format!("`{}` needs an identifier in `{attribute}`", node.tag_name().name())))
}

fn is_set(node: Node, attribute: &str) -> bool {
    matches!(node.attribute(attribute), Some("true" | "1"))
}

fn value(node: Node, attribute: &str) -> Read<Option<Expr>> {
    node.attribute(attribute).filter(|text| *text != "NaN").map(|text| number(node, text)).transpose()
}

/// The XML reader recurses once for each level, so the depth is measured first.
fn parse(text: &str) -> Read<Document<'_>> {
    let mut depth = 0_usize;
    for (offset, _) in text.match_indices(['<', '>']) {
        match (text[..offset].ends_with('/'), &text.as_bytes()[offset..]) {
            (_, [b'<', b'/', ..]) | (true, [b'>', ..]) => depth = depth.saturating_sub(1),
            (_, [b'<', next, ..]) if !b"!?".contains(next) => depth += 1,
            _ => {}
        }
        if depth > limits::XML_DEPTH {
            return Err(InputError::at(
                Span::new(offset, offset + 1),
                format!("elements are nested deeper than the limit of {}", limits::XML_DEPTH),
            ));
        }
    }
    Document::parse(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let offset = line + text[line..].chars().take(error.pos().col as usize - 1).map(char::len_utf8).sum::<usize>();
        match (&error, text.find("<!DOCTYPE")) {
            (roxmltree::Error::DtdDetected, Some(start)) => {
                InputError::at(Span::new(start, start + 9), "a DOCTYPE is refused: no XML entity is ever resolved")
            }
            _ => InputError::at(Span::new(offset, offset + 1), format!("not valid XML: {error}")),
        }
    })
}

fn refuse_unsupported(root: Node, model: Node) -> Read<()> {
    let package = root.attributes().find(|attribute| attribute.name() == "required" && attribute.value() == "true");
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
    } else if let Some(event) = listed(model, "listOfEvents").next() {
        (event, format!("SBML events are not supported{}", named(event)))
    } else if let Some(rule) = listed(model, "listOfRules").find(|rule| rule.tag_name().name() == "algebraicRule") {
        (rule, "SBML algebraic rules are not supported".into())
    } else if let Some(reaction) = listed(model, "listOfReactions").find(|reaction| is_set(*reaction, "fast")) {
        (reaction, format!("fast reactions are not supported{}", named(reaction)))
    } else {
        return Ok(());
    };
    Err(fault(refusal.0, refusal.1))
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

    fn read_reaction(&mut self, reaction: Node<'a, 'x>) -> Read<()> {
        let id = identifier(reaction, "id")?;
        let law = elements(reaction).find(|child| child.tag_name().name() == "kineticLaw");
        let mut scope = Scope::new();
        for local in
            law.into_iter().flat_map(|law| listed(law, "listOfLocalParameters").chain(listed(law, "listOfParameters")))
        {
            let own = identifier(local, "id")?;
            let name = self.fresh(if self.taken.contains(own) { format!("{id}_{own}") } else { own.to_owned() });
            self.declare(&name, value(local, "value")?, None);
            scope.insert(own, (Expr::name(&name), 1));
        }
        let speed = law.map(|law| self.math.of(law, &scope)).transpose()?.flatten();
        let speed = speed.ok_or_else(|| fault(reaction, format!("the reaction `{id}` has no kinetic law")))?;
        for (list, op) in [("listOfReactants", Op::Minus), ("listOfProducts", Op::With)] {
            for reference in listed(reaction, list) {
                let computed = elements(reference).find(|child| child.tag_name().name() == "stoichiometryMath");
                let stated = computed
                    .map_or_else(|| value(reference, "stoichiometry"), |math| self.math.of(math, &Scope::new()))?;
                let ruled =
                    |id: &&str| [&self.rates, &self.assigned, &self.initial].iter().any(|rules| rules.contains_key(id));
                let count = match reference.attribute("id").filter(ruled) {
                    Some(id) => {
                        self.declare(id, stated, None);
                        Expr::name(id)
                    }
                    None => stated.filter(|count| !count.is_number("1.0")).unwrap_or_else(|| Expr::number(1)),
                };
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

    fn read_species(&mut self, species: Node<'a, 'x>) -> Read<()> {
        let (id, compartment) = (identifier(species, "id")?, identifier(species, "compartment")?);
        let flat = listed(self.model, "listOfCompartments")
            .any(|c| c.attribute("id") == Some(compartment) && c.attribute("spatialDimensions") == Some("0"));
        let (size, is_amount) = (Expr::name(compartment), flat || is_set(species, "hasOnlySubstanceUnits"));
        let start = match (value(species, "initialAmount")?, value(species, "initialConcentration")?) {
            (Some(amount), _) => Some(if is_amount { amount } else { amount.over(&size) }),
            (_, concentration) => {
                concentration.map(|concentration| if is_amount { concentration.times(&size) } else { concentration })
            }
        };
        let fixed = is_set(species, "boundaryCondition") || is_set(species, "constant");
        let mut terms = self.reactions.remove(id).filter(|_| !fixed).unwrap_or_default();
        if let Some(factor) = species.attribute("conversionFactor").or(self.model.attribute("conversionFactor")) {
            terms.iter_mut().for_each(|term| term.expr = Expr::name(factor).times(&term.expr));
        }
        if !is_amount {
            terms = terms.iter().map(|term| per_volume(term, compartment)).collect();
            let growth = self.rates.get(compartment).filter(|_| !is_set(species, "constant"));
            terms.extend(growth.map(|growth| Item::new(Op::Minus, Expr::name(id).times(growth).over(&size))));
        }
        self.declare(id, start, (!fixed || !terms.is_empty()).then(|| Expr::chain(Head::Sum, terms)));
        self.draft.observed.push(id.to_owned());
        Ok(())
    }

    /// Reaction ids and compartments are kept only where a formula names them.
    fn tidy(&mut self) {
        let draft = &mut self.draft;
        let named = |draft: &Draft| -> BTreeSet<String> {
            let formulas =
                draft.odes.iter().chain(draft.defines.iter().chain(&draft.values).map(|(_, formula)| formula));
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
            .filter(|id| !used.contains(*id))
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
    let (rates, assigned, initial, reactions, laws) = Default::default();
    let mut reader = Reader { model, math, taken, rates, assigned, initial, reactions, laws, draft };
    reader.math.time = reader.fresh("t".into());

    reader.read_rules()?;
    listed(model, "listOfReactions").try_for_each(|reaction| reader.read_reaction(reaction))?;
    listed(model, "listOfSpecies").try_for_each(|species| reader.read_species(species))?;
    if let Some(unknown) = reader.reactions.keys().min() {
        return Err(fault(model, format!("a reaction names the species `{unknown}`, which is not declared")));
    }
    for (list, attribute) in [("listOfParameters", "value"), ("listOfCompartments", "size")] {
        for node in listed(model, list) {
            reader.declare(
                identifier(node, "id")?,
                value(node, attribute)?.or((attribute == "size").then(|| Expr::number(1))),
                None,
            );
        }
    }
    reader.tidy();
    let (read, mut draft) = (reader.draft.model()?, reader.draft);
    for compartment in listed(model, "listOfCompartments")
        .filter(|node| node.attribute("id").is_some_and(|id| reader.assigned.contains_key(id)))
    {
        let id = identifier(compartment, "id")?;
        let diluted = listed(model, "listOfSpecies")
            .any(|species| species.attribute("compartment") == Some(id) && !is_set(species, "hasOnlySubstanceUnits"));
        if diluted && read.uses(&Expr::name(id)).iter().any(|var| !read.parameters.contains(var)) {
            return Err(fault(
                compartment,
                format!("concentrations in a compartment that an assignment rule varies (`{id}`) are not supported"),
            ));
        }
    }
    draft.guess_infected(&read);
    Ok(draft)
}
