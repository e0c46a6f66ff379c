//! Typed access to TOML values, with errors that point into the file.

use super::InputError;
use crate::syntax::{self, Expr, Head, Notation, Span, names};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub type Read<T> = Result<T, InputError>;

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    pub key_span: Span,
    pub span: Span,
    pub raw: &'a DeValue<'a>,
    pub source: &'a str,
}

/// What a piece of text has to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Expect {
    Formula,
    Condition,
    Anything,
}

fn span_of<T>(spanned: &Spanned<T>) -> Span {
    Span::new(spanned.span().start, spanned.span().end)
}

/// Parses TOML, and names the likely cause of the common faults.
pub fn parse(source: &str) -> Read<Spanned<DeTable<'_>>> {
    DeTable::parse(source).map_err(|error| {
        let span = error.span().map_or_else(Span::default, |range| Span::new(range.start, range.end));
        let (before, after) = source.split_at(source.floor_char_boundary(span.start));
        let comma = |text: &str| {
            text.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
        };
        let line = format!("{}{}", before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""));
        let hint = match () {
            () if line.contains('\\') => Some("put LaTeX between single quotes, where a backslash is only a backslash"),
            () if comma(&line) => Some("a decimal comma or thousands separator is ambiguous: write 0.5 or 1000"),
            () if error.message().contains("key") && !line.is_ascii() => {
                Some("put a key that is not ASCII between quotes")
            }
            () => None,
        };
        InputError::at(span, format!("not valid TOML: {}", error.message())).maybe_hint(hint.map(str::to_owned))
    })
}

/// In double quotes TOML reads the `\b` of `\beta` as a backspace. This puts such commands back.
fn restore_commands(text: &str) -> String {
    const ESCAPES: [(char, char); 6] =
        [('\u{8}', 'b'), ('\u{c}', 'f'), ('\t', 't'), ('\n', 'n'), ('\r', 'r'), ('\u{1b}', 'e')];
    let mut restored = String::with_capacity(text.len());
    for (offset, c) in text.char_indices() {
        let command = ESCAPES.iter().find(|(control, _)| *control == c).map(|(_, letter)| *letter).filter(|letter| {
            let rest = text[offset + 1..].chars().take_while(char::is_ascii_alphabetic);
            syntax::is_command(&std::iter::once(*letter).chain(rest).collect::<String>())
        });
        match command {
            Some(letter) => restored.extend(['\\', letter]),
            None => restored.push(c),
        }
    }
    restored
}

impl<'a> Value<'a> {
    pub fn root(raw: &'a DeValue<'a>, source: &'a str) -> Self {
        Self { key: "the file", key_span: Span::default(), span: Span::default(), raw, source }
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::at(self.span, message)
    }

    pub fn wrong(&self, expected: &str) -> InputError {
        self.error(format!("`{}` must be {expected}, but this is {}", self.key, self.raw.type_str()))
    }

    /// The entries of a table, in the file's order.
    pub fn entries(&self) -> Read<Vec<Self>> {
        let table = self.raw.as_table().ok_or_else(|| self.wrong("a table"))?;
        let entry = |(key, value): (&'a Spanned<_>, &'a Spanned<_>)| {
            let name: &'a std::borrow::Cow<str> = key.get_ref();
            Self { key: name, key_span: span_of(key), span: span_of(value), raw: value.get_ref(), source: self.source }
        };
        let mut entries: Vec<Self> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.key_span.start);
        Ok(entries)
    }

    pub fn get(&self, key: &'a str) -> Option<Self> {
        let (name, value) = self.raw.as_table()?.get_key_value(key)?;
        Some(Self { key, key_span: span_of(name), span: span_of(value), raw: value.get_ref(), source: self.source })
    }

    pub fn require(&self, key: &'a str) -> Read<Self> {
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    pub fn optional<T>(&self, key: &'a str, read: impl FnOnce(&Self) -> Read<T>) -> Read<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// The entries of the table under `key`; none if it is absent.
    pub fn entries_of(&self, key: &'a str) -> Read<Vec<Self>> {
        Ok(self.optional(key, Self::entries)?.unwrap_or_default())
    }

    /// Refuses any key but these.
    pub fn only(&self, allowed: &[&str], place: &str) -> Read<()> {
        let Some(unknown) = self.entries()?.into_iter().find(|entry| !allowed.contains(&entry.key)) else {
            return Ok(());
        };
        let hint = names::did_you_mean(unknown.key, allowed.iter().copied());
        let error = InputError::at(unknown.key_span, format!("unknown key `{}` in {place}", unknown.key));
        Err(error.hint(hint.unwrap_or_else(|| format!("the keys here are {}", allowed.join(", ")))))
    }

    /// The items of a list. A lone value is a list of one.
    pub fn items(&self) -> Vec<Self> {
        match self.raw.as_array() {
            Some(array) => {
                array.iter().map(|item| Self { span: span_of(item), raw: item.get_ref(), ..*self }).collect()
            }
            None => vec![*self],
        }
    }

    /// Reads each item of the list under `key`.
    pub fn each<T>(&self, key: &'a str, read: impl FnMut(&Self) -> Read<T>) -> Read<Vec<T>> {
        self.get(key).map_or_else(Vec::new, |list| list.items()).iter().map(read).collect()
    }

    pub fn flag(&self) -> Read<bool> {
        self.raw.as_bool().ok_or_else(|| self.wrong("true or false"))
    }

    pub fn integer(&self) -> Read<i64> {
        self.text()?.trim().parse().map_err(|_| self.wrong("a whole number"))
    }

    /// A string. A number or truth value without quotes counts as its own text.
    pub fn text(&self) -> Read<String> {
        match self.raw {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().to_owned()),
            DeValue::Float(number) if !number.as_str().ends_with(['f', 'n']) => Ok(number.as_str().to_owned()),
            DeValue::Boolean(truth) => Ok(truth.to_string()),
            _ => Err(self.wrong("text in quotes")),
        }
    }

    /// The position of the value among `choices`.
    pub fn choice(&self, choices: &[&str]) -> Read<usize> {
        let text: String = self.text()?.trim().chars().map(names::fold).collect();
        choices.iter().position(|choice| *choice == text).ok_or_else(|| {
            let hint = names::did_you_mean(&text, choices.iter().copied());
            self.error(format!("`{text}` is not a known `{}`", self.key))
                .hint(hint.unwrap_or_else(|| format!("it may be {}", choices.join(", "))))
        })
    }

    fn mathematics(&self) -> Read<String> {
        let text = self.text()?;
        let escaped = self.source[self.span.start..self.span.end].contains('\\') && text.contains(char::is_control);
        Ok(if escaped { restore_commands(&text) } else { text })
    }

    pub fn name(&self) -> Read<String> {
        name_in(&self.mathematics()?, self.span)
    }

    pub fn key_name(&self) -> Read<String> {
        name_in(self.key, self.key_span)
    }

    /// Where a part of this value's text stands in the file.
    pub fn locate(&self, inner: Span) -> Span {
        let text = self.mathematics().unwrap_or_default();
        match self.source[self.span.start..self.span.end].find(&text).filter(|_| !text.is_empty()) {
            Some(offset) => Span::new(self.span.start + offset + inner.start, self.span.start + offset + inner.end),
            None => self.span,
        }
    }

    pub fn expr(&self, expect: Expect, known: &dyn Fn(&str) -> bool) -> Read<Expr> {
        let text = self.mathematics()?;
        let reading = syntax::read(&text, Notation::of(&text), known);
        let expr = reading.map_err(|e| InputError::at(self.locate(e.span), e.message).maybe_hint(e.hint))?;
        self.expecting(expect, expr)
    }

    pub fn expecting(&self, expect: Expect, expr: Expr) -> Read<Expr> {
        let fault = match expect {
            Expect::Anything => return Ok(expr),
            Expect::Formula if expr.is_condition() => {
                Some((expr.span, "expected a formula here, without `=`, `<` or `>`"))
            }
            Expect::Condition if !expr.is_condition() => {
                Some((expr.span, "expected a condition here, such as `a < b`"))
            }
            _ => loose_list(&expr).map(|span| (span, "a list or matrix may stand only inside `det` or `trace`")),
        };
        fault.map_or(Ok(expr), |(span, message)| Err(InputError::at(self.locate(span), message)))
    }
}

fn loose_list(expr: &Expr) -> Option<Span> {
    match expr.head {
        Head::List => Some(expr.span),
        Head::Call(syntax::Func::Det | syntax::Func::Trace) => {
            expr.child(0).rows().iter().flatten().find_map(loose_list)
        }
        _ => expr.children().find_map(loose_list),
    }
}

fn name_in(text: &str, span: Span) -> Read<String> {
    let latex = || syntax::read(text, Notation::Latex, &|_| false).ok();
    let name = match Notation::of(text) {
        Notation::Latex => latex().and_then(|expr| expr.as_name().map(str::to_owned)),
        _ => Some(names::canonical(text.trim())).filter(|name| names::is_name(name)),
    };
    name.ok_or_else(|| {
        InputError::at(span, format!("`{text}` is not a name"))
            .hint("a name is a letter followed by letters, digits and `_`")
    })
}
