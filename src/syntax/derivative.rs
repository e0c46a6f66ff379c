//! Rewrites the notations for time: `dS/dt`, `\frac{dS}{dt}` and `S'` to `rate(S)`, `S(t)` to `S`, `S(0)` to `S_0`,
//! and `S(t - tau)` to one name, if that name is known.

use super::lexer::{HIDDEN, Tok, Token};
use super::{Func, names};

fn named(token: &Token, name: &str) -> bool {
    matches!(&token.tok, Tok::Name(text) if text == name)
}

/// How many tokens spell `dt` at the start, with any unprinted braces round them.
fn dt(tokens: &[Token]) -> Option<usize> {
    match tokens {
        [first, ..] if named(first, "dt") => Some(1),
        [d, t, ..] if named(d, "d") && (named(t, "t") || named(t, "tau")) => Some(2),
        [open, rest @ ..] if open.tok == Tok::Open(HIDDEN) => {
            let inner = dt(&rest[..rest.len().min(6)])?;
            (rest.get(inner)?.tok == Tok::Close(HIDDEN)).then_some(inner + 2)
        }
        _ => None,
    }
}

/// The tokens of `X` in `dX`.
fn differentiated(tokens: &[Token]) -> Option<Vec<Token>> {
    match tokens {
        [d, rest @ ..] if named(d, "d") => Some(rest.to_vec()),
        [Token { tok: Tok::Name(name), span }] => {
            Some(vec![Token { tok: Tok::Name(name.strip_prefix('d')?.to_owned()), span: *span }])
        }
        [open, inner @ .., close] if open.tok == Tok::Open(HIDDEN) && close.tok == Tok::Close(HIDDEN) => {
            differentiated(inner)
        }
        _ => None,
    }
}

/// The length of the bracketed group at the start, if it is short enough to be a numerator `dX`.
fn group_length(tokens: &[Token]) -> Option<usize> {
    let mut open = 0_i32;
    let closes = |token: &Token| {
        open += i32::from(matches!(token.tok, Tok::Open(_))) - i32::from(matches!(token.tok, Tok::Close(_)));
        open <= 0
    };
    tokens.iter().take(64).position(closes).map(|last| last + 1)
}

/// The operand of a derivative at the start, and how many tokens the derivative takes.
fn derivative(tokens: &[Token], known: &dyn Fn(&str) -> bool) -> Option<(Vec<Token>, usize)> {
    match tokens {
        [frac, rest @ ..] if frac.tok == Tok::Frac => {
            let top = group_length(rest)?;
            let bottom = dt(&rest[top..])?;
            Some((differentiated(&rest[..top])?, 1 + top + bottom))
        }
        [name @ Token { tok: Tok::Name(_), .. }, prime, ..] if prime.tok == Tok::Prime => Some((vec![name.clone()], 2)),
        [Token { tok: Tok::Name(name), .. }, ..] if name.starts_with('d') && !known("dt") => {
            let top = tokens.iter().take(4).position(|token| token.tok == Tok::Over)?;
            let bottom = dt(&tokens[top + 1..])?;
            let pieces = differentiated(&tokens[..top])?;
            let spelled = |token: &Token| if let Tok::Name(name) = &token.tok { Some(name.clone()) } else { None };
            let name: String = pieces.iter().map(spelled).collect::<Option<_>>()?;
            let operand = pieces.first().map(|first| Token { tok: Tok::Name(name), span: first.span });
            Some((operand.into_iter().collect(), top + 1 + bottom))
        }
        _ => None,
    }
}

/// The known delayed value that the last six tokens spell.
fn delayed_value(tokens: &[Token], known: &dyn Fn(&str) -> bool) -> Option<Token> {
    let [.., owner, open, time, minus, delay, close] = tokens else { return None };
    let (Tok::Name(name), Tok::Open('('), Tok::Minus, Tok::Name(delay), Tok::Close('(')) =
        (&owner.tok, &open.tok, &minus.tok, &delay.tok, &close.tok)
    else {
        return None;
    };
    let name = names::delayed(name, delay);
    (named(time, "t") && known(&name)).then(|| Token { tok: Tok::Name(name), span: owner.span.to(close.span) })
}

/// Drops `(t)` after a name and turns `(0)` into a subscript.
fn without_arguments(tokens: Vec<Token>, known: &dyn Fn(&str) -> bool) -> Vec<Token> {
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    for token in tokens {
        kept.push(token);
        if let Some(value) = delayed_value(&kept, known) {
            kept.truncate(kept.len() - 6);
            kept.push(value);
        }
        let [.., owner, open, argument, close] = &mut kept[..] else { continue };
        if open.tok != Tok::Open('(') || close.tok != Tok::Close('(') {
            continue;
        }
        let owned = matches!(owner.tok, Tok::Name(_) | Tok::Prime | Tok::Close(HIDDEN));
        match (&mut owner.tok, &argument.tok) {
            (_, Tok::Name(t)) if t == "t" && owned && !known("t") => {}
            (Tok::Name(name), Tok::Number(zero)) if zero == "0" => name.push_str("_0"),
            _ => continue,
        }
        kept.truncate(kept.len() - 3);
    }
    kept
}

pub fn rewrite(tokens: Vec<Token>, known: &dyn Fn(&str) -> bool) -> Vec<Token> {
    let tokens = without_arguments(tokens, known);
    let mut rewritten = Vec::with_capacity(tokens.len());
    let mut at = 0;
    while at < tokens.len() {
        let Some((operand, length)) = derivative(&tokens[at..], known) else {
            rewritten.push(tokens[at].clone());
            at += 1;
            continue;
        };
        let span = tokens[at].span.to(tokens[at + length - 1].span);
        rewritten.push(Token { tok: Tok::Func(Func::Rate), span });
        if !operand.is_empty() {
            rewritten.push(Token { tok: Tok::Open(HIDDEN), span });
            rewritten.extend(operand);
            rewritten.push(Token { tok: Tok::Close(HIDDEN), span });
        }
        at += length;
    }
    rewritten
}
