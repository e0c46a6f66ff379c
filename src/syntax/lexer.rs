//! What the plain and LaTeX notations share: tokens, numbers and operators.

use super::{Func, Notation, Op, Span, SyntaxError, names};
use crate::limits;

/// Stands for a bracket that groups but is not printed, such as the braces of `\frac`.
pub const HIDDEN: char = '\0';

#[derive(Clone, Debug, PartialEq)]
pub enum Tok {
    Number(String),
    Name(String),
    Func(Func),
    Plus,
    Minus,
    Times,
    Over,
    Caret,
    Relation(Op),
    /// Both carry the opening bracket.
    Open(char),
    Close(char),
    Comma,
    And,
    Or,
    Truth(bool),
    /// Takes the next two groups.
    Frac,
    Prime,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub tok: Tok,
    pub span: Span,
}

pub struct Lexer<'a> {
    chars: Vec<(usize, char)>,
    length: usize,
    pub position: usize,
    pub depth: usize,
    pub tokens: Vec<Token>,
    known: &'a dyn Fn(&str) -> bool,
}

pub type Lexed = Result<(), SyntaxError>;

pub fn tokens(text: &str, notation: Notation, known: &dyn Fn(&str) -> bool) -> Result<Vec<Token>, SyntaxError> {
    let chars = text.char_indices().map(|(offset, c)| (offset, names::fold(c))).collect();
    let mut lexer = Lexer { chars, length: text.len(), position: 0, depth: 0, tokens: Vec::new(), known };
    while lexer.peek().is_some() {
        match notation {
            Notation::Latex => lexer.latex_token()?,
            Notation::Plain => lexer.plain_token()?,
        }
    }
    Ok(lexer.tokens)
}

impl Lexer<'_> {
    pub fn peek(&self) -> Option<char> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Option<char> {
        self.chars.get(self.position + distance).map(|(_, c)| *c)
    }

    pub fn eat(&mut self, c: char) -> bool {
        let found = self.peek() == Some(c);
        self.position += usize::from(found);
        found
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> String {
        let mut text = String::new();
        while let Some(c) = self.peek().filter(|c| keep(*c)) {
            text.push(c);
            self.position += 1;
        }
        text
    }

    pub fn skip_spaces(&mut self) {
        while self.peek().is_some_and(char::is_whitespace) {
            self.position += 1;
        }
    }

    /// The span from character `start` to the current position.
    pub fn since(&self, start: usize) -> Span {
        let offset = |index: usize| self.chars.get(index).map_or(self.length, |(offset, _)| *offset);
        Span::new(offset(start), offset(self.position.max(start + 1)))
    }

    pub fn push(&mut self, tok: Tok, start: usize) {
        self.tokens.push(Token { tok, span: self.since(start) });
    }

    pub fn error(&self, start: usize, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.since(start), message)
    }

    pub fn known(&self, name: &str) -> bool {
        (self.known)(name)
    }

    fn digit_at(&self, distance: usize) -> bool {
        self.ahead(distance).is_some_and(|c| c.is_ascii_digit())
    }

    fn number(&mut self) -> Lexed {
        let start = self.position;
        let mut text = self.take_while(|c| c.is_ascii_digit());
        if self.peek() == Some('.') && self.digit_at(1) {
            self.position += 1;
            let whole = if text.is_empty() { "0" } else { &text };
            text = format!("{whole}.{}", self.take_while(|c| c.is_ascii_digit()));
        }
        let signed = matches!(self.ahead(1), Some('-' | '+'));
        if matches!(self.peek(), Some('e' | 'E')) && self.digit_at(1 + usize::from(signed)) {
            let sign = if self.ahead(1) == Some('-') { "-" } else { "" };
            self.position += 1 + usize::from(signed);
            let exponent = self.take_while(|c| c.is_ascii_digit());
            if !exponent.parse::<u32>().is_ok_and(|size| size <= limits::EXPONENT) {
                return Err(self.error(start, format!("the exponent is over the limit of {}", limits::EXPONENT)));
            }
            text = format!("{text}e{sign}{exponent}");
        }
        if text.len() > limits::DIGITS {
            return Err(self.error(start, format!("the number is over the limit of {} digits", limits::DIGITS)));
        }
        self.push(Tok::Number(text), start);
        Ok(())
    }

    /// `⁻¹²` as `^(-12)`.
    fn superscript(&mut self) {
        let start = self.position;
        let negative = self.eat('⁻');
        let raised = self.take_while(|c| names::superscript_value(c).is_some());
        let digits: String = raised.chars().filter_map(names::superscript_value).collect();
        self.push(Tok::Caret, start);
        if negative {
            self.push(Tok::Minus, start);
        }
        if !digits.is_empty() {
            self.push(Tok::Number(digits), start);
        }
    }

    /// Reads whatever is not a name: white space, a number, an operator or a bracket.
    pub fn symbol(&mut self) -> Lexed {
        let start = self.position;
        let Some(c) = self.peek() else { return Ok(()) };
        if c.is_ascii_digit() || (c == '.' && self.digit_at(1)) {
            return self.number();
        }
        if c == '⁻' || (!c.is_ascii() && names::superscript_value(c).is_some()) {
            self.superscript();
            return Ok(());
        }
        self.position += 1;
        let tok = match c {
            _ if c.is_whitespace() => return Ok(()),
            '+' => Tok::Plus,
            '-' => Tok::Minus,
            '*' if self.eat('*') => Tok::Caret,
            '*' => Tok::Times,
            '/' => Tok::Over,
            '^' => Tok::Caret,
            '√' => Tok::Func(Func::Sqrt),
            '\'' => Tok::Prime,
            ',' => Tok::Comma,
            '(' | '[' | '{' => Tok::Open(c),
            ')' => Tok::Close('('),
            ']' => Tok::Close('['),
            '}' => Tok::Close('{'),
            '<' => Tok::Relation(if self.eat('=') { Op::AtMost } else { Op::Less }),
            '>' => Tok::Relation(if self.eat('=') { Op::AtLeast } else { Op::Greater }),
            '≤' => Tok::Relation(Op::AtMost),
            '≥' => Tok::Relation(Op::AtLeast),
            '≠' => Tok::Relation(Op::Unequal),
            '!' if self.eat('=') => Tok::Relation(Op::Unequal),
            ':' if self.eat('=') => Tok::Relation(Op::Equal),
            '=' => {
                self.eat('=');
                Tok::Relation(Op::Equal)
            }
            _ => return Err(self.error(start, format!("`{}` has no meaning in a formula", c.escape_debug()))),
        };
        self.push(tok, start);
        Ok(())
    }
}
