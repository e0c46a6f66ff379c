//! TeX's conditionals, and the tests of `xparse`, `ifthen` and `etoolbox`.

use super::expand::Expander;
use super::macros::{NO_VALUE, TRUE};
use super::token::{Kind, Token, same, spelled};

/// The conditionals that may have a brace next. Any other `\if…{` is a macro with arguments.
const PRIMITIVE: [&str; 6] = ["iftrue", "iffalse", "ifmmode", "ifx", "if", "ifnum"];

fn is_marker(tokens: &[Token], name: &str) -> bool {
    matches!(tokens, [token] if token.command() == Some(name))
}

/// The truth of a comparison such as `2<3`.
fn comparison(text: &str) -> bool {
    let Some(sign) = text.find(['<', '=', '>']) else { return false };
    let number = |side: &str| side.trim().parse::<i64>().unwrap_or(0);
    let (left, right) = (number(&text[..sign]), number(&text[sign + 1..]));
    match &text[sign..=sign] {
        "<" => left < right,
        ">" => left > right,
        _ => left == right,
    }
}

impl Expander {
    /// Carries out the command, if it is a conditional.
    pub fn conditional(&mut self, name: &str, token: &Token) -> bool {
        match name {
            "else" | "or" if self.open_conditionals > 0 => {
                self.open_conditionals -= 1;
                self.skip_branch(token, false);
            }
            "fi" => self.open_conditionals = self.open_conditionals.saturating_sub(1),
            "unless" => match self.input.next() {
                Some(test) => self.branch(test.command().unwrap_or(""), token, false),
                None => return false,
            },
            "@ifnextchar" | "@ifstar" => self.look_ahead(name),
            _ if self.test_with_arguments(name) => {}
            _ if self.is_conditional(name) => self.branch(name, token, true),
            _ => return self.set_switch(name),
        }
        true
    }

    fn set_switch(&mut self, name: &str) -> bool {
        let switch = name.strip_suffix("true").or(name.strip_suffix("false"));
        let value = switch.and_then(|switch| self.switches.get_mut(switch));
        value.map(|value| *value = name.ends_with("true")).is_some()
    }

    fn is_conditional(&mut self, name: &str) -> bool {
        name.strip_prefix("if").is_some_and(|switch| {
            let is_other = name == "iff" || self.macros.contains_key(name);
            PRIMITIVE.contains(&name)
                || self.switches.contains_key(switch)
                || !is_other && !self.input.comes(&Kind::Open)
        })
    }

    fn branch(&mut self, name: &str, token: &Token, wanted: bool) {
        if self.test(name) == wanted || self.skip_branch(token, true) {
            self.open_conditionals += 1;
        }
    }

    /// A test that we do not know, such as `\ifpdf`, is false.
    fn test(&mut self, name: &str) -> bool {
        match name {
            "iftrue" => true,
            "ifmmode" => self.in_math,
            "ifdefined" => self.input.next().is_some_and(|token| self.is_defined(&token)),
            "ifx" => self.input.next().zip(self.input.next()).is_some_and(|(a, b)| self.mean_the_same(&a, &b)),
            "if" => self.next().zip(self.next()).is_some_and(|(a, b)| a.kind == b.kind),
            "ifnum" => {
                let is_numeric = |token: &Token| matches!(token.kind, Kind::Char('0'..='9' | '<' | '=' | '>' | '-'));
                let mut text = Vec::new();
                while let Some(token) = self.next() {
                    let is_complete = spelled(&text).trim_end_matches(char::is_numeric).ends_with(['<', '=', '>'])
                        && spelled(&text).ends_with(char::is_numeric);
                    if text.len() > 40 || !is_numeric(&token) && (token.kind != Kind::Space || is_complete) {
                        self.input.unread(token);
                        break;
                    }
                    text.push(token);
                }
                comparison(&spelled(&text))
            }
            _ => name.get(2..).and_then(|switch| self.switches.get(switch)).is_some_and(|value| *value),
        }
    }

    fn is_defined(&self, token: &Token) -> bool {
        token.command().is_none_or(|name| self.macros.contains_key(name))
    }

    fn mean_the_same(&self, left: &Token, right: &Token) -> bool {
        match (left.command(), right.command()) {
            (Some(left), Some(right)) => match (self.macros.get(left), self.macros.get(right)) {
                (Some(left), Some(right)) => same(&left.body, &right.body),
                (None, None) => left == right || [left, right].iter().any(|name| name.ends_with("undefined")),
                _ => false,
            },
            _ => left.kind == right.kind,
        }
    }

    /// Skips to the `\fi`, or to an `\else` if that is allowed. Returns whether it stopped at an `\else`.
    fn skip_branch(&mut self, start: &Token, stops_at_else: bool) -> bool {
        let mut depth = 0;
        while let Some(token) = self.input.next() {
            match token.command() {
                Some("fi") if depth == 0 => return false,
                Some("else") if depth == 0 && stops_at_else => return true,
                Some("fi") => depth -= 1,
                Some("newif") => drop(self.input.next()),
                Some(name) if self.is_conditional(name) => depth += 1,
                _ => {}
            }
        }
        self.warn(start, "a conditional has no `\\fi`, so the rest was not read");
        false
    }

    fn look_ahead(&mut self, name: &str) {
        let wanted = if name == "@ifstar" { None } else { self.input.argument().pop() };
        let (yes, no) = (self.input.argument(), self.input.argument());
        let comes = match wanted {
            Some(wanted) => self.input.comes(&wanted.kind),
            None => self.input.star(),
        };
        self.input.insert(if comes { yes } else { no });
    }

    /// Carries out a test such as `\IfValueTF{…}{yes}{no}`, if this is one.
    fn test_with_arguments(&mut self, name: &str) -> bool {
        if !name.starts_with(['I', 'i', '@']) {
            return false;
        }
        let test = name.trim_end_matches(['T', 'F']);
        let holds = match test {
            "IfBoolean" => is_marker(&self.input.argument(), TRUE),
            "IfNoValue" => is_marker(&self.input.argument(), NO_VALUE),
            "IfValue" => !is_marker(&self.input.argument(), NO_VALUE),
            "IfBlank" | "ifblank" | "ifstrempty" => self.input.argument().iter().all(|token| token.kind == Kind::Space),
            "ifstrequal" => same(&self.input.argument(), &self.input.argument()),
            "ifdef" => self.input.argument().first().is_some_and(|token| self.is_defined(token)),
            "@ifundefined" => !self.macros.contains_key(spelled(&self.input.argument()).as_str()),
            "iftoggle" | "ifbool" => self.switches.get(&spelled(&self.input.argument())) == Some(&true),
            "ifthenelse" => self.ifthen_test(),
            _ => return false,
        };
        let branches = if test.len() < name.len() { &name[test.len()..] } else { "TF" };
        let yes = if branches.contains('T') { self.input.argument() } else { Vec::new() };
        let no = if branches.contains('F') { self.input.argument() } else { Vec::new() };
        self.input.insert(if holds { yes } else { no });
        true
    }

    fn ifthen_test(&mut self) -> bool {
        let test = self.input.argument();
        self.input.enter(test, None);
        self.input.skip_spaces();
        let is_negated = self.input.next_if(|token| matches!(token.command(), Some("not" | "NOT"))).is_some();
        let first = self.input.next_if(|token| matches!(token.command(), Some("equal" | "isempty" | "boolean")));
        let holds = match first.as_ref().and_then(Token::command) {
            Some("equal") => {
                let (left, right) = (self.input.argument(), self.input.argument());
                same(&self.expanded(left), &self.expanded(right))
            }
            Some("isempty") => self.input.argument().is_empty(),
            Some(_) => self.switches.get(&spelled(&self.input.argument())) == Some(&true),
            None => comparison(&spelled(&std::iter::from_fn(|| self.next()).collect::<Vec<_>>())),
        };
        self.input.leave();
        holds != is_negated
    }
}
