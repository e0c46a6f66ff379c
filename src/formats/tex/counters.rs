//! LaTeX's counters, and the labels that refer to their values.

use super::expand::Expander;
use super::macros::Macro;
use super::token::{Token, spelled, tokens};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// The longest number that is printed, in characters.
const LONGEST: usize = 40;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Target {
    /// What `\cref` calls it: `Eq.`, `Theorem`.
    pub noun: String,
    pub number: String,
}

impl Target {
    pub const EQUATION: &str = "Eq.";

    pub fn equation(number: &str) -> Self {
        Self { noun: Self::EQUATION.into(), number: number.into() }
    }

    fn bracketed(&self) -> String {
        if self.noun == Self::EQUATION { format!("({})", self.number) } else { self.number.clone() }
    }
}

#[derive(Default)]
pub struct Counters {
    values: HashMap<String, i32>,
    /// The counters that each counter resets.
    resets: HashMap<String, HashSet<String>>,
    pub labels: HashMap<String, Target>,
    /// Whether a label was cited before it was set, so that a second pass is needed.
    pub missed_a_label: bool,
    /// What a `\label` in the text would refer to.
    pub current: Target,
    /// Within `subequations`, the group's number and how many equations it has had.
    pub subequations: Option<(String, i32)>,
}

fn letter(value: i32) -> String {
    ('a'..='z').nth((value.max(1) - 1) as usize).map(String::from).unwrap_or_default()
}

fn roman(value: i32) -> String {
    const UNITS: [&str; 10] = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
    let value = value.clamp(0, 39) as usize;
    "x".repeat(value / 10) + UNITS[value % 10]
}

impl Expander {
    /// Carries out the command, if it is about counters or references.
    pub fn counter_command(&mut self, name: &str, token: &Token) -> bool {
        match name {
            "arabic" | "value" | "alph" | "Alph" | "roman" | "Roman" => {
                let counter = self.text_argument();
                let value = self.counters.values.get(&counter).copied().unwrap_or(0);
                let printed = match name {
                    "alph" | "Alph" => letter(value),
                    "roman" | "Roman" => roman(value),
                    _ => value.to_string(),
                };
                self.insert_text(&if name.starts_with(['A', 'R']) { printed.to_uppercase() } else { printed }, token);
            }
            "setcounter" | "addtocounter" => {
                let (counter, given) = (self.text_argument(), self.text_argument().parse().unwrap_or(0));
                let value = self.counters.values.entry(counter).or_default();
                *value = if name == "setcounter" { given } else { value.saturating_add(given) };
            }
            "stepcounter" | "refstepcounter" => {
                let counter = self.text_argument();
                self.step_counter(&counter);
            }
            "newcounter" => {
                let (counter, within) = (self.text_argument(), self.optional_text());
                self.new_counter(&counter, None);
                self.counters.resets.entry(within.unwrap_or_default()).or_default().insert(counter);
            }
            "numberwithin" | "counterwithin" | "counterwithout" | "@addtoreset" => self.nest_counter(name),
            "ref" | "eqref" | "cref" | "Cref" | "autoref" | "labelcref" | "vref" | "crefrange" | "Crefrange" => {
                self.input.star();
                let printed = self.reference(name);
                self.insert_text(&printed, token);
            }
            _ => return false,
        }
        true
    }

    pub fn new_counter(&mut self, counter: &str, within: Option<&str>) {
        let outer = within.map(|outer| format!("\\csname the{outer}\\endcsname.")).unwrap_or_default();
        let printed = Macro::plain(tokens(&format!("{outer}\\arabic{{{counter}}}")));
        self.macros.insert(format!("the{counter}").into(), Rc::new(Macro { is_predefined: true, ..printed }));
        if let Some(outer) = within {
            self.counters.resets.entry(outer.into()).or_default().insert(counter.into());
        }
    }

    fn nest_counter(&mut self, command: &str) {
        let keeps_format = self.input.star() || command == "@addtoreset";
        let (counter, outer) = (self.text_argument(), self.text_argument());
        let resets = self.counters.resets.entry(outer.clone()).or_default();
        if command == "counterwithout" {
            resets.remove(&counter);
            self.new_counter(&counter, None);
        } else if keeps_format {
            resets.insert(counter);
        } else {
            self.new_counter(&counter, Some(&outer));
        }
    }

    /// Counts one more, and returns the number as it is printed.
    pub fn step_counter(&mut self, counter: &str) -> String {
        let value = self.counters.values.entry(counter.into()).or_default();
        *value = value.saturating_add(1);
        let (mut open, mut seen) = (vec![counter], HashSet::from([counter]));
        while let Some(outer) = open.pop() {
            for inner in self.counters.resets.get(outer).into_iter().flatten().filter(|inner| seen.insert(inner)) {
                self.counters.values.insert(inner.clone(), 0);
                open.push(inner);
            }
        }
        self.input.charge(seen.len());
        let printed = spelled(&self.expanded(tokens(&format!("\\csname the{counter}\\endcsname"))));
        printed.chars().take(LONGEST).collect()
    }

    pub fn next_equation_number(&mut self) -> String {
        match &mut self.counters.subequations {
            Some((group, count)) => {
                *count += 1;
                format!("{group}{}", letter(*count))
            }
            None => self.step_counter("equation"),
        }
    }

    fn target(&mut self, label: &str) -> Target {
        let target = self.counters.labels.get(label.trim()).cloned();
        self.counters.missed_a_label |= target.is_none();
        target.unwrap_or_else(|| Target { noun: String::new(), number: "??".into() })
    }

    fn reference(&mut self, command: &str) -> String {
        let labels = self.text_argument();
        let listed = || labels.split(',');
        match command {
            "ref" | "vref" => self.target(&labels).number,
            "eqref" => format!("({})", self.target(&labels).number),
            "crefrange" | "Crefrange" => {
                let (first, last) = (self.target(&labels), self.text_argument());
                format!("{} {}–{}", first.noun, first.bracketed(), self.target(&last).bracketed())
            }
            _ => {
                let targets: Vec<Target> = listed().map(|label| self.target(label)).collect();
                let numbers: Vec<String> = targets.iter().map(Target::bracketed).collect();
                let noun = if command == "labelcref" { "" } else { &targets[0].noun };
                format!("{noun} {}", numbers.join(", ")).trim().to_owned()
            }
        }
    }
}
