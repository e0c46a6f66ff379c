//! The tokens that are still to be read, and the ways in which TeX takes arguments from them.

use super::token::{Kind, Lexer, Token, same};
use crate::limits;

struct Frame {
    /// Tokens to read before the rest of the file, last first.
    pending: Vec<Token>,
    lexer: Option<Lexer>,
    /// Reading stops at the end of this frame.
    is_closed: bool,
    file: Option<u32>,
}

pub struct Input {
    frames: Vec<Frame>,
    /// How many more tokens may be put back. All expansion and all looking ahead is charged here.
    budget: usize,
}

impl Input {
    pub fn new() -> Self {
        Self { frames: Vec::new(), budget: limits::EXPANSION }
    }

    /// Lets the budget grow with the text that is to be read.
    pub fn allow_for(&mut self, text: &str) {
        if !self.is_exhausted() {
            self.budget += 2 * text.len();
        }
    }

    pub fn charge(&mut self, tokens: usize) {
        self.budget = self.budget.saturating_sub(tokens);
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget == 0
    }

    /// Reads this file next, and then goes on.
    pub fn include(&mut self, lexer: Lexer, file: u32) {
        self.frames.push(Frame { pending: Vec::new(), lexer: Some(lexer), is_closed: false, file: Some(file) });
    }

    /// Reads only these tokens and then this text, until [`Self::leave`].
    pub fn enter(&mut self, mut tokens: Vec<Token>, lexer: Option<Lexer>) {
        self.charge(tokens.len());
        tokens.reverse();
        self.frames.push(Frame { pending: tokens, lexer, is_closed: true, file: None });
    }

    pub fn leave(&mut self) {
        while self.frames.pop().is_some_and(|frame| !frame.is_closed) {}
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn is_reading(&self, file: u32) -> bool {
        self.frames.iter().any(|frame| frame.file == Some(file))
    }

    /// Drops the rest of the innermost file.
    pub fn end_file(&mut self) {
        if let Some(frame) = self.frames.last_mut() {
            frame.lexer = None;
        }
    }

    pub fn next(&mut self) -> Option<Token> {
        while !self.is_exhausted() {
            let frame = self.frames.last_mut()?;
            let token = frame.pending.pop().or_else(|| frame.lexer.as_mut()?.next());
            if token.is_some() || frame.is_closed {
                return token;
            }
            self.frames.pop();
        }
        None
    }

    /// Returns the token that was just taken.
    pub fn unread(&mut self, token: Token) {
        if let Some(frame) = self.frames.last_mut() {
            frame.pending.push(token);
        }
    }

    /// Makes these the next tokens.
    pub fn insert(&mut self, tokens: Vec<Token>) {
        self.charge(tokens.len() + 1);
        if let Some(frame) = self.frames.last_mut() {
            frame.pending.extend(tokens.into_iter().rev());
        }
    }

    pub fn next_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<Token> {
        let token = self.next()?;
        if wanted(&token) {
            return Some(token);
        }
        self.unread(token);
        None
    }

    pub fn skip_spaces(&mut self) {
        while self.next_if(|token| token.kind == Kind::Space).is_some() {}
    }

    /// Takes a token of this kind, if it comes next or after a space.
    pub fn take(&mut self, kind: &Kind) -> Option<Token> {
        let space = self.next_if(|token| token.kind == Kind::Space);
        let found = self.next_if(|token| token.kind == *kind);
        if let Some(space) = space.filter(|_| found.is_none()) {
            self.unread(space);
        }
        found
    }

    pub fn comes(&mut self, kind: &Kind) -> bool {
        self.take(kind).map(|token| self.unread(token)).is_some()
    }

    pub fn star(&mut self) -> bool {
        self.take(&Kind::Char('*')).is_some()
    }

    /// One token, or what a pair of braces holds. It is empty if the brace is never closed.
    pub fn argument(&mut self) -> Vec<Token> {
        self.skip_spaces();
        match self.next_if(|token| token.kind != Kind::Close) {
            Some(token) if token.kind == Kind::Open => self.until(&[token.with(Kind::Close)]).unwrap_or_default(),
            token => token.into_iter().collect(),
        }
    }

    /// What stands before `end` outside all braces. Nothing is taken if `end` does not come within the group.
    pub fn until(&mut self, end: &[Token]) -> Option<Vec<Token>> {
        let (mut taken, mut depth) = (Vec::new(), 0_usize);
        while let Some(token) = self.next() {
            let (opens, closes) = (token.kind == Kind::Open, token.kind == Kind::Close);
            taken.push(token);
            self.charge(end.len() / 8);
            if let Some(start) = taken.len().checked_sub(end.len())
                && depth == 0
                && same(&taken[start..], end)
            {
                taken.truncate(start);
                return Some(taken);
            } else if closes && depth == 0 {
                break;
            }
            depth = depth + usize::from(opens) - usize::from(closes);
        }
        self.insert(taken);
        None
    }

    /// An argument between these two characters, if one comes and ends within the paragraph.
    pub fn delimited(&mut self, open: char, close: char) -> Option<Vec<Token>> {
        let mut taken = vec![self.take(&Kind::Char(open))?];
        let (mut braces, mut brackets) = (0_isize, 0_usize);
        while let Some(token) = self.next_if(|token| braces > 0 || !matches!(token.kind, Kind::Par | Kind::Close)) {
            match token.kind {
                Kind::Open => braces += 1,
                Kind::Close => braces -= 1,
                _ if braces > 0 => {}
                _ if token.is(close) && brackets == 0 => return Some(taken.split_off(1)),
                _ if token.is(close) => brackets -= 1,
                _ if token.is(open) => brackets += 1,
                _ => {}
            }
            taken.push(token);
        }
        self.insert(taken);
        None
    }

    pub fn optional(&mut self) -> Option<Vec<Token>> {
        self.delimited('[', ']')
    }

    /// An argument in braces, if one comes.
    pub fn optional_group(&mut self) -> Option<Vec<Token>> {
        self.comes(&Kind::Open).then(|| self.argument())
    }

    /// A length as TeX's own commands take it, as in `\kern -2.5pt` or `\parskip=2\baselineskip`.
    pub fn length(&mut self) -> Vec<Token> {
        self.take(&Kind::Char('='));
        self.skip_spaces();
        let is_numeric = |token: &Token| matches!(token.kind, Kind::Char('0'..='9' | '.' | '-' | '+'));
        let mut length: Vec<Token> = std::iter::from_fn(|| self.next_if(is_numeric)).collect();
        self.skip_spaces();
        let is_register =
            |name: &str| ["skip", "width", "space", "sep", "indent"].iter().any(|end| name.ends_with(end));
        if self.next_if(|token| token.command().is_some_and(is_register)).is_none() {
            let is_letter = |token: &Token| matches!(token.kind, Kind::Char('a'..='z'));
            length.extend(std::iter::from_fn(|| self.next_if(is_letter)).take(2));
        }
        length
    }
}
