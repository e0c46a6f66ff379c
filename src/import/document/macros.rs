//! Expands `\newcommand`, `\def` and their kin. Every line of the result keeps its number.

use crate::limits;
use std::collections::HashMap;

struct Macro {
    arguments: usize,
    /// The first argument is optional, and this is its default.
    default: Option<String>,
    body: String,
}

/// The longest group that is looked at. It keeps the search for an unclosed one linear.
const LONGEST_GROUP: usize = 20_000;
const DEFINERS: [&str; 8] = [
    "newcommand",
    "renewcommand",
    "providecommand",
    "DeclareMathOperator",
    "DeclareRobustCommand",
    "def",
    "gdef",
    "let",
];

/// The content of the braced group that the text starts with, and what follows it.
pub fn braced(text: &str) -> Option<(&str, &str)> {
    let (mut depth, mut escaped) = (0, false);
    for (offset, byte) in text.bytes().enumerate().take(LONGEST_GROUP).take_while(|_| text.starts_with('{')) {
        depth += if escaped { 0 } else { i32::from(byte == b'{') - i32::from(byte == b'}') };
        escaped = byte == b'\\' && !escaped;
        if depth == 0 {
            return Some((&text[1..offset], &text[offset + 1..]));
        }
    }
    None
}

/// The name of the command that the text starts with, and what follows it.
pub fn command(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix('\\')?;
    let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
    Some(rest.split_at(if letters == 0 { rest.chars().next()?.len_utf8() } else { letters }))
}

/// A group, a command or one character.
pub fn argument(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    match text.chars().next()? {
        '{' => braced(text),
        '\\' => command(text).map(|(name, _)| text.split_at(1 + name.len())),
        single => Some(text.split_at(single.len_utf8())),
    }
}

fn optional(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim_start().strip_prefix('[')?;
    let end = inside.bytes().take(200).position(|byte| byte == b']')?;
    Some((&inside[..end], &inside[end + 1..]))
}

fn definition<'t>(definer: &str, text: &'t str) -> Option<(&'t str, Macro, &'t str)> {
    let (name, mut rest) = argument(text.strip_prefix('*').unwrap_or(text))?;
    let (mut arguments, mut default) = (0, None);
    if let Some((count, after)) = optional(rest) {
        (arguments, rest) = (count.trim().parse::<usize>().ok()?.min(9), after);
        (default, rest) = optional(rest).map_or((None, rest), |(value, after)| (Some(value.to_owned()), after));
    }
    while let [b'#', b'1'..=b'9', ..] = rest.trim_start().as_bytes() {
        (arguments, rest) = (arguments + 1, &rest.trim_start()[2..]);
    }
    let (body, rest) = argument(if definer == "let" { rest.trim_start().trim_start_matches('=') } else { rest })?;
    let body =
        if definer == "DeclareMathOperator" { format!("\\operatorname{{{body}}}") } else { body.replace('\n', " ") };
    Some((command(name.trim())?.0, Macro { arguments, default, body }, rest))
}

struct Expander {
    macros: HashMap<String, Macro>,
    /// Bytes that expansions may still produce.
    left: usize,
}

impl Expander {
    /// The macro's body with its arguments in place, and what follows them.
    fn call<'t>(&self, name: &str, mut rest: &'t str) -> Option<(Option<String>, &'t str)> {
        let (found, mut arguments) = (self.macros.get(name)?, Vec::new());
        for index in 0..found.arguments {
            let (value, after) = match &found.default {
                Some(default) if index == 0 => {
                    optional(rest).map_or((default.clone(), rest), |(value, after)| (value.to_owned(), after))
                }
                _ => argument(rest).map(|(value, after)| (value.replace('\n', " "), after))?,
            };
            arguments.push(value);
            rest = after;
        }
        let mut pieces = found.body.split('#');
        let mut body = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            let value =
                piece.chars().next().and_then(|digit| arguments.get((digit.to_digit(10)? as usize).checked_sub(1)?));
            append(&mut body, value.map_or("", String::as_str));
            append(&mut body, if value.is_some() { &piece[1..] } else { piece });
            if body.len() > self.left {
                return Some((None, rest));
            }
        }
        Some((Some(body), rest))
    }

    fn expand(&mut self, text: &str, depth: usize, out: &mut String) -> Result<(), (usize, String)> {
        let mut rest = text;
        while let Some((start, (name, after))) =
            rest.find('\\').and_then(|start| Some((start, command(&rest[start..])?)))
        {
            append(out, &rest[..start]);
            let (here, offset) = (&rest[start..], text.len() - rest.len() + start);
            rest = if let Some((name, found, after)) =
                DEFINERS.contains(&name).then(|| definition(name, after)).flatten()
            {
                // `\let\old\new` means what `\new` means now; formulas know what the built-in commands mean.
                let built_in = command(&found.body)
                    .is_some_and(|(target, _)| here.starts_with("\\let") && !self.macros.contains_key(target));
                let recursive = command(&found.body).is_some_and(|(target, _)| {
                    self.macros.get(target).is_some_and(|old| old.body == format!("\\{name}"))
                });
                if !(recursive
                    || built_in && found.body == "\\relax"
                    || here.starts_with("\\provide") && self.macros.contains_key(name))
                {
                    self.macros.insert(name.to_owned(), found);
                }
                after
            } else if let Some((body, after)) = self.call(name, after) {
                let left = body.as_ref().and_then(|body| self.left.checked_sub(body.len() + 8));
                self.left = left.ok_or_else(|| {
                    (offset, format!("macros expand to more than the limit of {} MiB", limits::EXPANSION >> 20))
                })?;
                if depth >= limits::EXPANSION_DEPTH {
                    return Err((
                        offset,
                        format!(
                            "the macro `\\{name}` calls itself, or is nested deeper than the limit of {}",
                            limits::EXPANSION_DEPTH
                        ),
                    ));
                }
                self.expand(&body.unwrap_or_default(), depth + 1, out).map_err(|(_, message)| (offset, message))?;
                after
            } else {
                out.extend(["\\", name]);
                rest = after;
                continue;
            };
            out.extend(here[..here.len() - rest.len()].matches('\n'));
        }
        append(out, rest);
        Ok(())
    }
}

/// Keeps a command at the end of `text` from running into a letter at the start of `more`.
fn append(text: &mut String, more: &str) {
    let letters = text.bytes().rev().take(40).take_while(u8::is_ascii_alphabetic).count();
    if letters > 0
        && text[..text.len() - letters].ends_with('\\')
        && more.starts_with(|c: char| c.is_ascii_alphabetic())
    {
        text.push(' ');
    }
    text.push_str(more);
}

/// An error gives the offset of the macro that caused it.
pub fn expanded(text: &str) -> Result<String, (usize, String)> {
    let mut out = String::with_capacity(text.len());
    Expander { macros: HashMap::new(), left: limits::EXPANSION }.expand(text, 0, &mut out).map(|()| out)
}
