//! A macro: how it takes its arguments, and what it stands for.

use super::input::Input;
use super::token::{Kind, Origin, Token};

/// What an optional argument without a default is when it is left out.
pub const NO_VALUE: &str = "NoValue";
pub const TRUE: &str = "BooleanTrue";

#[derive(Clone, Debug)]
pub enum Parameter {
    Plain,
    /// Runs up to these tokens.
    Until(Vec<Token>),
    Optional {
        open: char,
        close: char,
        default: Option<Vec<Token>>,
    },
    OptionalGroup(Option<Vec<Token>>),
    /// Whether this token comes, as a star may.
    Flag(Kind),
    /// The argument after this token, if it comes, as in `^{2}`.
    After(Kind),
    /// The body of the environment.
    Body(Vec<Token>),
}

#[derive(Clone, Debug, Default)]
pub struct Macro {
    /// Tokens that have to follow the name.
    pub prefix: Vec<Token>,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Token>,
    /// It is ours, and not the document's.
    pub is_predefined: bool,
}

fn unbraced(mut tokens: Vec<Token>) -> Vec<Token> {
    let mut depth = 0;
    let first_end = tokens.iter().position(|token| {
        depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
        depth == 0
    });
    if tokens.len() > 1 && first_end == Some(tokens.len() - 1) {
        tokens.pop();
        tokens.remove(0);
    }
    tokens
}

impl Parameter {
    /// Reads a specification of `\NewDocumentCommand`, such as `s O{t} m`, to the end of the input.
    pub fn specified(input: &mut Input) -> Vec<Self> {
        let mut parameters = Vec::new();
        let character = |input: &mut Input| match input.next().map(|token| token.kind) {
            Some(Kind::Char(character)) => character,
            _ => ' ',
        };
        while let Some(token) = input.next() {
            let Kind::Char(letter) = token.kind else { continue };
            let default = |input: &mut Input| letter.is_uppercase().then(|| input.argument());
            match letter {
                'm' | 'v' => parameters.push(Self::Plain),
                'o' | 'O' => parameters.push(Self::Optional { open: '[', close: ']', default: default(input) }),
                'd' | 'D' | 'r' | 'R' => {
                    let (open, close) = (character(input), character(input));
                    parameters.push(Self::Optional { open, close, default: default(input) });
                }
                'g' | 'G' => parameters.push(Self::OptionalGroup(default(input))),
                's' => parameters.push(Self::Flag(Kind::Char('*'))),
                't' => parameters.extend(input.next().map(|token| Self::Flag(token.kind))),
                'e' => parameters.extend(input.argument().into_iter().map(|token| Self::After(token.kind))),
                'u' => parameters.push(Self::Until(input.argument())),
                '>' => drop(input.argument()),
                _ => {}
            }
        }
        parameters
    }

    /// `None` if the input does not fit.
    fn read(&self, input: &mut Input, call: &Token) -> Option<Vec<Token>> {
        let marker = |name: &str| vec![call.with(Kind::Builtin(name.into()))];
        let or_default = |given: Option<Vec<Token>>, default: &Option<Vec<Token>>| {
            let placed = |default: &Vec<Token>| default.iter().map(|token| made_by(call, token)).collect();
            given.or_else(|| default.as_ref().map(placed)).unwrap_or_else(|| marker(NO_VALUE))
        };
        Some(match self {
            Self::Plain => input.argument(),
            Self::Until(end) => unbraced(input.until(end)?),
            Self::Body(end) => input.until(end)?,
            Self::Optional { open, close, default } => or_default(input.delimited(*open, *close), default),
            Self::OptionalGroup(default) => or_default(input.optional_group(), default),
            Self::Flag(kind) => marker(if input.take(kind).is_some() { TRUE } else { "BooleanFalse" }),
            Self::After(kind) => or_default(input.take(kind).map(|_| input.argument()), &None),
        })
    }
}

fn made_by(call: &Token, token: &Token) -> Token {
    Token { kind: token.kind.clone(), origin: Origin { depth: call.origin.depth.saturating_add(1), ..call.origin } }
}

impl Macro {
    pub fn plain(body: Vec<Token>) -> Self {
        Self { body, ..Self::default() }
    }

    /// A macro of `\def`, whose parameters are written as in `#1/#2;`.
    pub fn with_parameter_text(text: &[Token], body: Vec<Token>) -> Self {
        let mut parts = text.split(|token| token.is('#'));
        let prefix = parts.next().unwrap_or_default().to_vec();
        let parameter = |part: &[Token]| match part {
            [] => None,
            [_number] => Some(Parameter::Plain),
            [_number, end @ ..] => Some(Parameter::Until(end.to_vec())),
        };
        Self { prefix, parameters: parts.filter_map(parameter).collect(), body, is_predefined: false }
    }

    /// Takes the arguments, and returns the body with them in place. `None` if the input does not fit.
    pub fn call(&self, input: &mut Input, call: &Token) -> Option<Vec<Token>> {
        input.charge(self.prefix.len() + self.parameters.len() + self.body.len());
        self.prefix.iter().try_for_each(|token| input.take(&token.kind).map(drop))?;
        let arguments: Vec<Vec<Token>> =
            self.parameters.iter().map(|parameter| parameter.read(input, call)).collect::<Option<_>>()?;
        let (mut result, mut body) = (Vec::with_capacity(self.body.len()), self.body.iter().peekable());
        while let Some(token) = body.next().filter(|_| !input.is_exhausted()) {
            let number = match body.peek().map(|next| &next.kind) {
                Some(Kind::Char(digit @ '1'..='9')) if token.is('#') => Some(*digit as usize - '1' as usize),
                _ => None,
            };
            match number.and_then(|number| arguments.get(number)) {
                Some(argument) => {
                    body.next();
                    input.charge(argument.len());
                    result.extend_from_slice(argument);
                }
                None => {
                    body.next_if(|next| token.is('#') && next.is('#'));
                    result.push(made_by(call, token));
                }
            }
        }
        Some(result)
    }
}
