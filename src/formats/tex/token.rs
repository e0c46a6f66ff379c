//! Text to TeX's tokens. Comments, verbatim text and program code end here.

use std::rc::Rc;

#[rustfmt::skip]
const VERBATIM: [&str; 19] = [
    "verbatim", "Verbatim", "BVerbatim", "spverbatim", "lstlisting", "minted", "comment", "alltt", "filecontents",
    "Sinput", "Soutput", "Schunk", "knitrout", "Highlighting", "pycode", "sageblock", "sagesilent", "luacode", "CCSXML",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Char(char),
    Space,
    /// A blank line.
    Par,
    Open,
    Close,
    Dollar,
    /// The `&` between cells.
    Tab,
    /// A command that may be a macro.
    Command(Rc<str>),
    /// A command that has its usual meaning, whatever has been defined since.
    Builtin(Rc<str>),
    Begin(Rc<str>),
    End(Rc<str>),
    /// Stands for something that could not be expanded, with the reason.
    Unread(Rc<str>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    /// An index into the files that have been read. The document itself is 0.
    pub file: u32,
    pub line: u32,
    /// How many macros deep the token was made.
    pub depth: u8,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub origin: Origin,
}

impl Token {
    pub fn command(&self) -> Option<&str> {
        match &self.kind {
            Kind::Command(name) | Kind::Builtin(name) => Some(name),
            _ => None,
        }
    }

    pub fn is(&self, character: char) -> bool {
        self.kind == Kind::Char(character)
    }

    /// A token of another kind in the same place.
    pub fn with(&self, kind: Kind) -> Self {
        Self { kind, origin: self.origin }
    }
}

/// The characters among these tokens.
pub fn spelled(tokens: &[Token]) -> String {
    let character = |token: &Token| match &token.kind {
        Kind::Char(character) => Some(*character),
        Kind::Space => Some(' '),
        _ => token.command().filter(|name| *name == "_").map(|_| '_'),
    };
    tokens.iter().filter_map(character).collect::<String>().trim().to_owned()
}

pub fn same(left: &[Token], right: &[Token]) -> bool {
    left.iter().map(|token| &token.kind).eq(right.iter().map(|token| &token.kind))
}

pub fn tokens(text: &str) -> Vec<Token> {
    Lexer::new(text.into(), Origin::default(), 0).collect()
}

/// An em space stays a character, since it prints a gap.
fn is_space(character: char) -> bool {
    character.is_whitespace() && character != '\u{2003}'
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    LineStart,
    Midline,
    SkippingSpaces,
}

pub struct Lexer {
    text: Rc<str>,
    at: usize,
    origin: Origin,
    /// What the end of a line adds to the origin's line.
    line_step: u32,
    state: State,
}

impl Lexer {
    pub fn new(text: Rc<str>, origin: Origin, line_step: u32) -> Self {
        Self { text, at: 0, origin, line_step, state: State::LineStart }
    }

    fn rest(&self) -> &str {
        &self.text[self.at..]
    }

    fn advance(&mut self, bytes: usize) {
        self.origin.line += self.rest()[..bytes].matches('\n').count() as u32 * self.line_step;
        self.at += bytes;
    }

    /// Skips to the end of the text if `end` does not come.
    fn skip_past(&mut self, end: &str) {
        self.advance(self.rest().find(end).map_or(self.rest().len(), |start| start + end.len()));
    }

    /// Whether a chunk of Sweave or knitr starts here.
    fn at_chunk(&self) -> bool {
        self.rest().starts_with("<<") && self.rest().lines().next().is_some_and(|line| line.contains(">>="))
    }

    /// Skips the argument of `\verb` or `\url`, in which `%` starts no comment.
    fn skip_verbatim_argument(&mut self) {
        let rest = self.rest().trim_start_matches('*');
        let Some(open) = rest.chars().next() else { return };
        let close = if open == '{' { '}' } else { open };
        let body = &rest[open.len_utf8()..];
        let after = body.find([close, '\n']).map_or("", |end| body[end..].strip_prefix(close).unwrap_or(&body[end..]));
        self.advance(self.rest().len() - after.len());
    }

    fn verbatim_environment(&self) -> Option<String> {
        let rest = self.rest().strip_prefix('{')?;
        let name = &rest[..rest.find(|c: char| !c.is_ascii_alphabetic() && c != '*')?];
        VERBATIM.contains(&name.trim_end_matches('*')).then(|| format!("\\end{{{name}}}"))
    }

    fn command(&mut self) -> Kind {
        let letters = self.rest().bytes().take_while(|byte| byte.is_ascii_alphabetic() || *byte == b'@').count();
        let length = if letters > 0 { letters } else { self.rest().chars().next().map_or(0, char::len_utf8) };
        let name: Rc<str> = self.rest()[..length].into();
        self.advance(length);
        self.state = if letters > 0 || name.trim().is_empty() { State::SkippingSpaces } else { State::Midline };
        match &*name {
            "verb" | "lstinline" if !self.rest().starts_with('[') => self.skip_verbatim_argument(),
            "url" | "href" | "nolinkurl" if self.rest().starts_with('{') => self.skip_verbatim_argument(),
            "begin" => match self.verbatim_environment() {
                Some(end) => self.skip_past(&end),
                None => return Kind::Command(name),
            },
            _ if name.trim().is_empty() => return Kind::Command(" ".into()),
            _ => return Kind::Command(name),
        }
        Kind::Space
    }
}

impl Iterator for Lexer {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            while self.state == State::LineStart && self.at_chunk() {
                self.skip_past("\n@");
                self.skip_past("\n");
            }
            let (character, origin, state) = (self.rest().chars().next()?, self.origin, self.state);
            self.at += character.len_utf8();
            self.state = State::Midline;
            let kind = match character {
                '\\' => self.command(),
                '%' => {
                    self.skip_past("\n");
                    self.state = State::LineStart;
                    continue;
                }
                '\n' => {
                    self.origin.line += self.line_step;
                    self.state = State::LineStart;
                    match state {
                        State::LineStart => Kind::Par,
                        State::Midline => Kind::Space,
                        State::SkippingSpaces => continue,
                    }
                }
                _ if is_space(character) && state == State::Midline => {
                    self.state = State::SkippingSpaces;
                    Kind::Space
                }
                _ if is_space(character) => {
                    self.state = state;
                    continue;
                }
                '{' => Kind::Open,
                '}' => Kind::Close,
                '$' => Kind::Dollar,
                '&' => Kind::Tab,
                _ => Kind::Char(character),
            };
            return Some(Token { kind, origin });
        }
    }
}
