//! Expands macros, so that the readers of prose and of formulas see only the commands that they know.

use super::counters::Counters;
use super::files::Files;
use super::input::Input;
use super::macros::Macro;
use super::token::{Kind, Lexer, Origin, Token, spelled, tokens};
use crate::formats::Place;
use crate::limits;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// Lengths that may be set without braces, as in `\arraycolsep=2pt`.
#[rustfmt::skip]
const LENGTHS: [&str; 16] = [
    "arraycolsep", "tabcolsep", "parindent", "parskip", "baselineskip", "jot", "medmuskip", "thinmuskip", "thickmuskip",
    "abovedisplayskip", "belowdisplayskip", "itemsep", "vskip", "raise", "lower", "fboxsep",
];

pub struct Expander {
    pub input: Input,
    pub files: Files,
    pub counters: Counters,
    /// Environments are kept as `begin name` and `end name`.
    pub macros: HashMap<Rc<str>, Rc<Macro>>,
    /// The values of `\newif` and of toggles.
    pub switches: HashMap<String, bool>,
    /// The printed names of theorem environments.
    pub theorems: HashMap<String, Theorem>,
    /// Environments whose content is not printed as text.
    pub hidden: HashSet<String>,
    pub open_conditionals: usize,
    pub in_math: bool,
    pub warnings: Vec<String>,
    /// The macro that was called last, to be named if expansion does not end.
    pub last_call: Option<Token>,
    /// How deeply expansion has called itself.
    nesting: usize,
}

#[derive(Clone)]
pub struct Theorem {
    pub title: String,
    pub counter: Option<String>,
}

impl Expander {
    pub fn new(files: Files) -> Self {
        let mut expander = Self {
            input: Input::new(),
            files,
            counters: Counters::default(),
            macros: HashMap::new(),
            switches: HashMap::new(),
            theorems: HashMap::new(),
            hidden: HashSet::new(),
            open_conditionals: 0,
            in_math: false,
            warnings: Vec::new(),
            last_call: None,
            nesting: 0,
        };
        expander.expanded(tokens(include_str!("prelude.tex")));
        expander.macros.values_mut().for_each(|meaning| Rc::make_mut(meaning).is_predefined = true);
        expander.files.end_prelude();
        expander
    }

    /// Reads only this text, until `input.leave`.
    pub fn enter_text(&mut self, text: &str, line: usize) {
        let origin = Origin { line: line as u32, ..Origin::default() };
        self.input.allow_for(text);
        self.input.enter(Vec::new(), Some(Lexer::new(text.into(), origin, self.files.locator.line_step() as u32)));
    }

    pub fn place(&self, token: &Token) -> Place {
        self.files.place(token.origin)
    }

    pub fn warn(&mut self, token: &Token, message: &str) {
        if self.warnings.len() < limits::WARNINGS {
            self.warnings.push(format!("{}: {message}", self.place(token)));
        }
    }

    /// The next token that is no macro.
    pub fn next(&mut self) -> Option<Token> {
        loop {
            let token = self.input.next()?;
            if let Some(token) = self.step(token) {
                return Some(token);
            }
        }
    }

    /// Expands the token once, or returns it if it does not expand.
    fn step(&mut self, token: Token) -> Option<Token> {
        let name = match &token.kind {
            Kind::Command(name) if self.skip_overlay(name) || self.call(name, &token) => return None,
            Kind::Command(name) | Kind::Builtin(name) => name.clone(),
            _ => return Some(token),
        };
        if self.nesting > limits::NESTING {
            return Some(token.with(Kind::Unread("commands are nested too deeply".into())));
        }
        self.nesting += 1;
        let is_done = self.primitive(&name, &token)
            || self.conditional(&name, &token)
            || self.definition(&name, &token)
            || self.counter_command(&name, &token)
            || self.file_command(&name, &token);
        self.nesting -= 1;
        (!is_done).then(|| token.with(Kind::Builtin(name)))
    }

    /// Expands the macro of this name, if there is one. One that never ends is unreadable from then on.
    fn call(&mut self, name: &str, token: &Token) -> bool {
        let Some(meaning) = self.macros.get(name).cloned() else { return false };
        let unread = |reason: String| vec![token.with(Kind::Unread(reason.into()))];
        let limit = limits::EXPANSION_DEPTH;
        let result = if usize::from(token.origin.depth) > limit && !meaning.is_predefined && !meaning.body.is_empty() {
            let reason = format!("the macro `\\{name}` calls itself, or is nested deeper than the limit of {limit}");
            if !matches!(&meaning.body[..], [Token { kind: Kind::Unread(_), .. }]) {
                self.warn(token, &reason);
                self.macros.insert(name.into(), Rc::new(Macro::plain(unread(reason.clone()))));
            }
            unread(reason)
        } else {
            self.last_call = Some(token.clone());
            let result = meaning.call(&mut self.input, token);
            result.unwrap_or_else(|| unread(format!("`\\{name}` is not used as it was defined")))
        };
        self.input.insert(result);
        true
    }

    pub fn expanded(&mut self, tokens: Vec<Token>) -> Vec<Token> {
        self.input.enter(tokens, None);
        let result = std::iter::from_fn(|| self.next()).collect();
        self.input.leave();
        result
    }

    /// The characters that the next argument expands to.
    pub fn text_argument(&mut self) -> String {
        let argument = self.input.argument();
        spelled(&self.expanded(argument))
    }

    pub fn optional_text(&mut self) -> Option<String> {
        let argument = self.input.optional()?;
        Some(spelled(&self.expanded(argument)))
    }

    pub fn insert_text(&mut self, text: &str, at: &Token) {
        let kind = |character| if character == ' ' { Kind::Space } else { Kind::Char(character) };
        self.input.insert(text.chars().map(|character| at.with(kind(character))).collect());
    }

    fn primitive(&mut self, name: &str, token: &Token) -> bool {
        match name {
            "begin" | "end" => self.environment(name, token),
            "par" => self.input.unread(token.with(Kind::Par)),
            "bgroup" => self.input.unread(token.with(Kind::Open)),
            "egroup" => self.input.unread(token.with(Kind::Close)),
            "expandafter" => {
                let first = self.input.next();
                let second = self.input.next().and_then(|second| self.step(second));
                self.input.insert(first.into_iter().chain(second).collect());
            }
            "csname" => {
                let name = self.input.until(&tokens("\\endcsname")).unwrap_or_default();
                let name = spelled(&self.expanded(name));
                self.input.unread(token.with(Kind::Command(name.into())));
            }
            "string" => drop(self.input.next()),
            "char" if self.input.take(&Kind::Char('`')).is_some() => {
                let named = self.input.next().and_then(|named| named.command()?.chars().next());
                self.input.insert(named.map(|character| token.with(Kind::Char(character))).into_iter().collect());
            }
            "hskip" | "kern" | "mkern" | "mskip" => {
                let start = [Kind::Builtin("@space".into()), Kind::Open].map(|kind| token.with(kind));
                let length = self.input.length();
                self.input.insert(start.into_iter().chain(length).chain([token.with(Kind::Close)]).collect());
            }
            _ if LENGTHS.contains(&name) => drop(self.input.length()),
            _ => return false,
        }
        true
    }

    fn environment(&mut self, side: &str, token: &Token) {
        let mut name = self.text_argument();
        // `empheq` names an environment with its argument, as in `alignat=2`.
        if let Some(sign) = name.find('=') {
            name.truncate(sign);
            self.input.insert(tokens(if side == "begin" { "{}" } else { "" }));
        }
        if side == "begin" && self.hidden.contains(name.trim_end_matches('*')) {
            self.skip_environment(&name, token);
        } else if !self.call(&format!("{side} {name}"), token) {
            let kind = if side == "begin" { Kind::Begin(name.into()) } else { Kind::End(name.into()) };
            self.input.unread(token.with(kind));
        }
    }

    fn skip_environment(&mut self, name: &str, begin: &Token) {
        let mut depth = 1;
        while let Some(token) = self.input.next() {
            if let Some(side @ ("begin" | "end")) = token.command()
                && spelled(&self.input.argument()) == name
            {
                depth += if side == "begin" { 1 } else { -1 };
            }
            if depth == 0 {
                return self.input.unread(begin.with(Kind::Unread("it is a drawing".into())));
            }
        }
        self.warn(begin, &format!("`\\begin{{{name}}}` has no end, so the rest was not read"));
    }
}
