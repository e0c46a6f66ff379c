//! The commands that define macros, environments and theorems.

use super::expand::{Expander, Theorem};
use super::macros::{Macro, Parameter};
use super::token::{Kind, Token, spelled, tokens};
use super::vocabulary;
use std::rc::Rc;

fn plain_parameters(count: usize, default: Option<Vec<Token>>) -> Vec<Parameter> {
    let first = default.map(|default| Parameter::Optional { open: '[', close: ']', default: Some(default) });
    first.into_iter().chain(std::iter::repeat(Parameter::Plain)).take(count.min(9)).collect()
}

/// `template` with `inside` in place of each `?`, in turn.
fn filled(template: &str, inside: &[&[Token]]) -> Vec<Token> {
    let mut inside = inside.iter();
    let fill =
        |token: Token| if token.is('?') { inside.next().map_or(Vec::new(), |part| part.to_vec()) } else { vec![token] };
    tokens(template).into_iter().flat_map(fill).collect()
}

impl Expander {
    /// Carries out the command, if it is a definition.
    pub fn definition(&mut self, name: &str, token: &Token) -> bool {
        match name {
            "newcommand" | "renewcommand" | "providecommand" | "DeclareRobustCommand" | "newrobustcmd" => {
                self.new_command(name);
            }
            "NewDocumentCommand" | "RenewDocumentCommand" | "DeclareDocumentCommand" | "ProvideDocumentCommand" => {
                let (names, parameters) = (self.input.argument(), self.specification());
                let meaning = Macro { parameters, body: self.input.argument(), ..Macro::default() };
                // The prelude gives several commands at once the same definition.
                names.iter().filter_map(Token::command).for_each(|defined| self.define(name, defined, meaning.clone()));
            }
            "def" | "gdef" | "edef" | "xdef" => self.def(name),
            "let" => self.alias(),
            "LetLtxMacro" | "NewCommandCopy" | "RenewCommandCopy" => {
                let (name, target) = (self.input.argument(), self.input.argument());
                self.input.insert(filled("\\let??", &[&name, &target]));
            }
            "newenvironment" | "renewenvironment" | "NewDocumentEnvironment" | "NewEnviron" => {
                self.new_environment(name)
            }
            "DeclareMathOperator" => {
                let (defined, text) = (self.defined_name(), self.input.argument());
                self.define(name, &defined, Macro::plain(filled("\\operatorname{?}", &[&text])));
            }
            "DeclarePairedDelimiter" => {
                let (defined, open, close) = (self.defined_name(), self.input.argument(), self.input.argument());
                let parameters = self.parameters_of(tokens("s o m"));
                let body = filled("?#3?", &[&open, &close]);
                self.define(name, &defined, Macro { parameters, body, ..Macro::default() });
            }
            "newtheorem" | "spnewtheorem" | "newmdtheoremenv" | "declaretheorem" => self.new_theorem(name),
            "newif" => {
                let switch = self.defined_name();
                self.switches.insert(switch.get(2..).unwrap_or("").to_owned(), false);
            }
            "toggletrue" | "booltrue" | "togglefalse" | "boolfalse" | "setboolean" => {
                let switch = self.text_argument();
                let value = if name == "setboolean" { self.text_argument() == "true" } else { name.ends_with("true") };
                self.switches.insert(switch, value);
            }
            "excludecomment" | "lstnewenvironment" | "DefineVerbatimEnvironment" | "newtcblisting" => {
                let names = self.text_argument();
                self.hidden.extend(names.split(',').map(|name| name.trim().to_owned()));
                while self.input.optional().or_else(|| self.input.optional_group()).is_some() {}
            }
            "ExplSyntaxOn" => {
                if self.input.until(&tokens("\\ExplSyntaxOff")).is_none() {
                    self.warn(token, "`\\ExplSyntaxOn` has no end");
                }
            }
            _ => return false,
        }
        true
    }

    /// Definitions that would hide the document's structure, or that need TeX's inner workings, are passed over.
    fn define(&mut self, definer: &str, name: &str, meaning: Macro) {
        let earlier = self.macros.get(name);
        let is_ours = earlier.map_or_else(|| vocabulary::is_known(name), |earlier| earlier.is_predefined);
        let is_internal = |token: &Token| token.command().is_some_and(|name| name.len() > 1 && name.contains('@'));
        let is_low_level = meaning.body.iter().any(is_internal);
        let is_renewal = definer.to_lowercase().starts_with("renew");
        let is_passed_over = match () {
            () if self.files.in_prelude() => false,
            () if vocabulary::is_structural(name) || is_ours && is_low_level => true,
            () if self.files.in_package() => is_low_level || is_ours && !is_renewal && vocabulary::is_known(name),
            () => definer.to_lowercase().starts_with("provide") && earlier.is_some_and(|_| !is_ours),
        };
        if !is_passed_over {
            self.macros.insert(name.into(), Rc::new(meaning));
        }
    }

    fn defined_name(&mut self) -> String {
        self.input.star();
        self.input.argument().iter().find_map(Token::command).unwrap_or("").to_owned()
    }

    fn specification(&mut self) -> Vec<Parameter> {
        let specification = self.input.argument();
        self.parameters_of(specification)
    }

    fn parameters_of(&mut self, specification: Vec<Token>) -> Vec<Parameter> {
        self.input.enter(specification, None);
        let parameters = Parameter::specified(&mut self.input);
        self.input.leave();
        parameters
    }

    fn counted_parameters(&mut self) -> Vec<Parameter> {
        let count = self.input.optional().and_then(|count| spelled(&count).parse().ok());
        plain_parameters(count.unwrap_or(0), self.input.optional())
    }

    fn new_command(&mut self, definer: &str) {
        self.input.star();
        let takes_overlay = self.input.delimited('<', '>').is_some();
        let named = self.input.argument();
        let (mut parameters, body) = (self.counted_parameters(), self.input.argument());
        parameters.extend(takes_overlay.then(|| Parameter::Optional {
            open: '<',
            close: '>',
            default: Some(Vec::new()),
        }));
        // LaTeX complains of a name such as `\R0`, but people go on using it.
        let prefix = named.iter().filter(|token| matches!(token.kind, Kind::Char(_))).cloned().collect();
        let name = named.iter().find_map(Token::command).unwrap_or("");
        self.define(definer, name, Macro { prefix, parameters, body, is_predefined: false });
    }

    fn def(&mut self, definer: &str) {
        let name = self.input.next();
        let ends = |token: &Token| matches!(token.kind, Kind::Open | Kind::Close | Kind::Par);
        let text: Vec<Token> = std::iter::from_fn(|| self.input.next_if(|token| !ends(token))).collect();
        let mut body = self.input.argument();
        if matches!(definer, "edef" | "xdef") && !self.files.in_package() {
            body = self.expanded(body);
        }
        if let Some(name) = name.as_ref().and_then(Token::command) {
            self.define(definer, name, Macro::with_parameter_text(&text, body));
        }
    }

    fn alias(&mut self) {
        let name = self.input.next();
        self.input.take(&Kind::Char('='));
        self.input.skip_spaces();
        let Some((name, target)) = name.as_ref().and_then(Token::command).zip(self.input.next()) else { return };
        let meaning = match target.command() {
            // People clear a name in this way before they define it.
            Some("relax" | "undefined" | "@undefined") => return,
            Some(other) => match self.macros.get(other) {
                Some(meaning) => Macro { is_predefined: false, ..Macro::clone(meaning) },
                None => Macro::plain(vec![target.with(Kind::Builtin(other.into()))]),
            },
            None => Macro::plain(vec![target]),
        };
        self.input.charge(meaning.body.len());
        self.define("let", name, meaning);
    }

    fn new_environment(&mut self, definer: &str) {
        self.input.star();
        let name = self.input.argument();
        let mut parameters =
            if definer == "NewDocumentEnvironment" { self.specification() } else { self.counted_parameters() };
        let mut body = self.input.argument();
        let end = if definer == "NewEnviron" {
            parameters.push(Parameter::Body(filled("\\end{?}", &[&name])));
            let own = tokens(&format!("#{}", parameters.len()));
            let fill = |token: Token| if token.command() == Some("BODY") { own.clone() } else { vec![token] };
            body = body.into_iter().flat_map(fill).collect();
            Vec::new()
        } else {
            self.input.argument()
        };
        let name = spelled(&name);
        let is_low_level = self.files.in_package()
            && body.iter().chain(&end).any(|token| token.command().is_some_and(|name| name.contains('@')));
        if !vocabulary::is_known_environment(&name) && !is_low_level {
            self.define(definer, &format!("begin {name}"), Macro { parameters, body, ..Macro::default() });
            self.define(definer, &format!("end {name}"), Macro::plain(end));
        }
    }

    fn new_theorem(&mut self, definer: &str) {
        let is_numbered = !self.input.star();
        self.input.optional();
        let name = self.text_argument();
        let shared = self.optional_text();
        let title = match definer {
            "declaretheorem" => vocabulary::theorem_title(&name).unwrap_or(&name).to_owned(),
            _ => self.text_argument(),
        };
        let shared = shared.filter(|_| definer != "declaretheorem");
        let within = self.optional_text();
        if shared.is_none() {
            self.new_counter(&name, within.as_deref());
        }
        let counter = is_numbered.then(|| shared.unwrap_or_else(|| name.clone()));
        self.theorems.insert(name, Theorem { title, counter });
    }
}
