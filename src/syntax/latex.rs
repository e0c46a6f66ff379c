//! LaTeX commands, groups and matrices as tokens.

use super::lexer::{HIDDEN, Lexed, Lexer, Tok, Token};
use super::{Func, Op, names};
use crate::limits;

#[rustfmt::skip]
const IGNORED: [&str; 37] = [
    ",", ";", ":", "!", " ", "\\", "\n", "quad", "qquad", "displaystyle", "textstyle", "scriptstyle", "nonumber",
    "notag", "limits", "big", "Big", "bigg", "Bigg", "bigl", "bigr", "Bigl", "Bigr", "biggl", "biggr", "Biggl", "Biggr",
    "rm", "bf", "it", "cal", "small", "footnotesize", "thinspace", "enspace", "allowbreak", "hfill",
];
const SKIP_ARGUMENT: [&str; 8] = ["label", "tag", "hspace", "vspace", "phantom", "hphantom", "vphantom", "color"];
#[rustfmt::skip]
pub(super) const FONTS: [&str; 17] = [
    "mathrm", "mathit", "mathbf", "mathcal", "mathscr", "mathfrak", "mathsf", "mathbb", "boldsymbol", "bm", "text",
    "textrm", "textit", "textbf", "mbox", "operatorname", "ensuremath",
];
const FRACTIONS: [&str; 5] = ["frac", "dfrac", "tfrac", "cfrac", "nicefrac"];

fn operator(command: &str) -> Option<Tok> {
    Some(match command {
        "cdot" | "times" | "ast" => Tok::Times,
        "div" => Tok::Over,
        "le" | "leq" | "leqslant" | "leqq" => Tok::Relation(Op::AtMost),
        "ge" | "geq" | "geqslant" | "geqq" => Tok::Relation(Op::AtLeast),
        "lt" => Tok::Relation(Op::Less),
        "gt" => Tok::Relation(Op::Greater),
        "ne" | "neq" => Tok::Relation(Op::Unequal),
        "equiv" | "coloneqq" | "triangleq" => Tok::Relation(Op::Equal),
        "land" | "wedge" | "and" => Tok::And,
        "lor" | "vee" | "or" => Tok::Or,
        "{" | "lbrace" => Tok::Open('{'),
        "}" | "rbrace" => Tok::Close('{'),
        "lbrack" => Tok::Open('['),
        "rbrack" => Tok::Close('['),
        "tr" | "Tr" | "Trace" => Tok::Func(Func::Trace),
        "Det" => Tok::Func(Func::Det),
        _ => Tok::Func(Func::named(command)?),
    })
}

/// Whether `\word` is a command that formulas use.
pub fn is_command(word: &str) -> bool {
    let listed =
        [&FONTS[..], &FRACTIONS, &IGNORED, &["begin", "end", "right", "bar", "tilde"]].concat().contains(&word);
    listed || names::greek_word(word).is_some() || operator(word).is_some()
}

impl Lexer<'_> {
    /// Reads `\word`, or a backslash and one other character.
    pub(super) fn command(&mut self) -> Option<String> {
        if !self.eat('\\') {
            return None;
        }
        let word = self.take_while(|c| c.is_ascii_alphabetic());
        if !word.is_empty() {
            return Some(word);
        }
        let single = self.peek()?;
        self.position += 1;
        Some(single.to_string())
    }

    /// The text of the next argument: a braced group, a command or one character.
    pub(super) fn raw_argument(&mut self) -> String {
        self.skip_spaces();
        if let Some(command) = self.command() {
            let font = FONTS.contains(&command.as_str()) && self.peek() == Some('{');
            return format!("\\{command}{}", if font { format!("{{{}}}", self.raw_argument()) } else { String::new() });
        }
        let (mut text, mut open) = (String::new(), 0_i64);
        while let Some(c) = self.peek() {
            self.position += 1;
            open += i64::from(c == '{') - i64::from(c == '}');
            text.push(c);
            if open <= 0 {
                break;
            }
        }
        text.strip_prefix('{').map_or(text.clone(), |inner| inner.strip_suffix('}').unwrap_or(inner).to_owned())
    }

    fn deeper(&mut self, read: impl FnOnce(&mut Self) -> Lexed) -> Lexed {
        if self.depth >= limits::NESTING {
            return Err(self.error(self.position, format!("nested deeper than the limit of {}", limits::NESTING)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// A braced group, from its opening brace on.
    fn group(&mut self) -> Lexed {
        let (start, first) = (self.position, self.tokens.len());
        self.position += 1;
        self.push(Tok::Open(HIDDEN), start);
        let mut fraction = false;
        while !self.eat('}') {
            let here = self.position;
            if self.peek().is_none() {
                self.position = start;
                return Err(self.error(start, "this `{` is never closed"));
            } else if !fraction && self.command().is_some_and(|command| command == "over") {
                fraction = true;
                self.tokens.insert(first, Token { tok: Tok::Frac, span: self.since(here) });
                self.push(Tok::Close(HIDDEN), here);
                self.push(Tok::Open(HIDDEN), here);
            } else {
                self.position = here;
                self.deeper(Self::latex_token)?;
            }
        }
        if self.tokens.len() == first + 1 {
            self.tokens.pop();
        } else {
            self.push(Tok::Close(HIDDEN), self.position - 1);
        }
        Ok(())
    }

    /// The argument of `\frac`, `\sqrt` or `^`: a group, or else one character or command.
    pub(super) fn argument(&mut self) -> Lexed {
        self.skip_spaces();
        let start = self.position;
        match self.peek() {
            None => return Err(self.error(start, "an argument is missing here")),
            Some('{') => return self.group(),
            Some('\\') => match self.command().as_deref().and_then(names::greek_word) {
                Some(word) => self.push(Tok::Name(word.to_owned()), start),
                None => {
                    self.position = start;
                    return self.deeper(Self::latex_token);
                }
            },
            Some(c) if c.is_alphanumeric() => {
                self.position += 1;
                let text = names::canonical(&c.to_string());
                self.push(if c.is_ascii_digit() { Tok::Number(text) } else { Tok::Name(text) }, start);
            }
            Some(_) => return self.symbol(),
        }
        Ok(())
    }

    fn environment(&mut self, start: usize) -> Lexed {
        let name = self.raw_argument();
        if !name.contains("matrix") && name != "array" {
            return Ok(());
        }
        if name == "array" {
            self.raw_argument();
        }
        if name == "vmatrix" {
            self.push(Tok::Func(Func::Det), start);
        }
        self.push(Tok::Open('['), start);
        self.push(Tok::Open('['), start);
        loop {
            let here = self.position;
            match self.command().as_deref() {
                Some("end") => break,
                Some("\\" | "cr") => {
                    if self.peek() == Some('[') && self.ahead(1).is_some_and(|c| c.is_ascii_digit()) {
                        self.take_while(|c| c != ']');
                        self.eat(']');
                    }
                    [Tok::Close('['), Tok::Comma, Tok::Open('[')].into_iter().for_each(|tok| self.push(tok, here));
                }
                None if self.eat('&') => self.push(Tok::Comma, here),
                None if self.peek().is_none() => return Err(self.error(start, format!("`{name}` is never ended"))),
                _ => {
                    self.position = here;
                    self.deeper(Self::latex_token)?;
                }
            }
        }
        self.raw_argument();
        let count = self.tokens.len();
        if self.tokens[count - 1].tok == Tok::Open('[') && self.tokens[count - 2].tok == Tok::Comma {
            self.tokens.truncate(count - 2);
        } else {
            self.push(Tok::Close('['), start);
        }
        self.push(Tok::Close('['), start);
        Ok(())
    }

    /// After `\left` or `\right`. Bars are a determinant round a matrix, and a modulus round anything else.
    fn delimiter(&mut self, opening: bool, start: usize) {
        self.skip_spaces();
        if self.eat('.') || !self.eat('|') {
            return;
        }
        if opening {
            self.skip_spaces();
            let matrix = "\\begin".chars().enumerate().all(|(i, c)| self.ahead(i) == Some(c));
            self.push(Tok::Func(if matrix { Func::Det } else { Func::Abs }), start);
        }
        self.push(if opening { Tok::Open('(') } else { Tok::Close('(') }, start);
    }

    fn root(&mut self, start: usize) -> Lexed {
        if !self.eat('[') {
            self.push(Tok::Func(Func::Sqrt), start);
            return self.argument();
        }
        let degree = self.take_while(|c| c.is_ascii_digit());
        if degree.is_empty() || !self.eat(']') {
            return Err(self.error(start, "the degree of a root must be a whole number"));
        }
        self.argument()?;
        let one = Tok::Number("1".into());
        let exponent = [Tok::Caret, Tok::Open(HIDDEN), one, Tok::Over, Tok::Number(degree), Tok::Close(HIDDEN)];
        exponent.into_iter().for_each(|tok| self.push(tok, start));
        Ok(())
    }

    fn latex_command(&mut self, command: &str, start: usize) -> Lexed {
        match command {
            _ if IGNORED.contains(&command) => {}
            _ if SKIP_ARGUMENT.contains(&command) || command == "end" => drop(self.raw_argument()),
            _ if FRACTIONS.contains(&command) => {
                self.push(Tok::Frac, start);
                self.argument()?;
                self.argument()?;
            }
            "(" | ")" | "[" | "]" => {}
            "left" | "right" => self.delimiter(command == "left", start),
            "sqrt" => self.root(start)?,
            "begin" => self.environment(start)?,
            "dv" | "odv" => {
                self.push(Tok::Func(Func::Rate), start);
                self.argument()?;
                self.raw_argument();
            }
            _ if FONTS.contains(&command) => {
                let inside = self.position;
                match operator(self.raw_argument().trim()) {
                    Some(tok) => self.push(tok, start),
                    None => self.position = inside,
                }
            }
            _ => {
                let unknown = || self.error(start, format!("`\\{command}` is not a command that formulas may use"));
                let tok = operator(command).ok_or_else(unknown)?;
                self.push(tok, start);
            }
        }
        Ok(())
    }

    pub(super) fn latex_token(&mut self) -> Lexed {
        let start = self.position;
        if self.latex_name()? {
            return Ok(());
        }
        if let Some(command) = self.command() {
            return self.latex_command(&command, start);
        }
        match self.peek() {
            Some('{') if self.ahead(1) == Some(',') => {
                Err(self.error(start, "a decimal comma is ambiguous").hint("write a decimal point"))
            }
            Some('{') => self.group(),
            Some('$' | '&' | '~') => {
                self.position += 1;
                Ok(())
            }
            Some('^') => {
                self.position += 1;
                self.push(Tok::Caret, start);
                self.argument()
            }
            Some('.') if !self.ahead(1).is_some_and(|c| c.is_ascii_digit()) => {
                self.position += 1;
                self.skip_spaces();
                if self.peek().is_some_and(|c| c != '$') {
                    self.push(Tok::Times, start);
                }
                Ok(())
            }
            _ => self.symbol(),
        }
    }
}
