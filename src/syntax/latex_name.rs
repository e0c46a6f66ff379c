//! Names in LaTeX: a letter with its font, accent, subscript, star and prime.

use super::latex::FONTS;
use super::lexer::{HIDDEN, Lexer, Tok};
use super::{Func, SyntaxError, names};

const DEEPEST_WRAPPING: usize = 6;
const WORDS: [&str; 11] = ["and", "or", "det", "Det", "tr", "Tr", "trace", "Trace", "exp", "max", "min"];

#[derive(Default)]
struct Name {
    stem: String,
    subscript: String,
    /// A superscript that is part of the name.
    label: String,
    decoration: String,
    dotted: bool,
    primed: bool,
    /// Where a superscript that is an exponent starts.
    exponent: Option<usize>,
}

impl Name {
    fn spelled(&self, label: &str) -> String {
        let parts = [self.stem.as_str(), &self.subscript, label].into_iter().filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join("_") + &self.decoration
    }
}

/// The letters and digits of a subscript or label; `None` if it holds an operator.
fn flattened(raw: &str) -> Option<String> {
    let mut text = String::new();
    for (index, piece) in raw.split('\\').enumerate() {
        let command =
            if index == 0 { 0 } else { piece.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(piece.len()) };
        match &piece[..command] {
            word @ ("max" | "min") => text += word,
            "infty" => text += "inf",
            "circ" => text += "0",
            word => text += names::greek_word(word).unwrap_or(""),
        }
        text.extend(piece[command..].chars().filter(|c| !"{} ,;!_".contains(*c)));
    }
    (!text.is_empty() && text.chars().all(char::is_alphanumeric)).then(|| names::canonical(&text))
}

impl Lexer<'_> {
    /// A run of Latin letters gives its longest declared beginning, or else its first letter.
    fn latin_stem(&mut self) -> String {
        let run: String = (0..24).map_while(|i| self.ahead(i).filter(char::is_ascii_alphanumeric)).collect();
        let length = (2..=run.len()).rev().find(|n| self.known(&run[..*n])).unwrap_or(1);
        self.position += length;
        run[..length].to_owned()
    }

    fn wrapped(&mut self, depth: usize) -> Option<Name> {
        self.skip_spaces();
        if !self.eat('{') {
            return self.stem(depth + 1);
        }
        self.skip_spaces();
        let mut name = self.stem(depth + 1)?;
        self.scripts(&mut name).ok()?;
        self.skip_spaces();
        (name.exponent.is_none() && self.eat('}')).then_some(name)
    }

    fn word_follows(&mut self) -> bool {
        let start = self.position;
        let word = self.raw_argument().trim().to_owned();
        self.position = start;
        word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic())
    }

    fn stem(&mut self, depth: usize) -> Option<Name> {
        let plain = |stem: &str| Some(Name { stem: stem.to_owned(), ..Name::default() });
        match self.peek().filter(|_| depth < DEEPEST_WRAPPING)? {
            '{' => return self.wrapped(depth),
            c if c.is_ascii_alphabetic() => return plain(&self.latin_stem()),
            c if c.is_alphabetic() && names::subscript_value(c).is_none() => {
                self.position += 1;
                return plain(&names::canonical(&c.to_string()));
            }
            _ => {}
        }
        let command = self.command()?;
        let accent = match command.as_str() {
            "partial" => return plain("d"),
            "Re" => return plain("R"),
            "ell" => return plain("l"),
            "varpi" | "varsigma" => return plain(&command),
            "rm" | "bf" | "it" => return self.wrapped(depth),
            "cal" | "mathcal" | "mathscr" | "mathfrak" if !self.word_follows() => return self.wrapped(depth),
            "dot" => return self.wrapped(depth).map(|name| Name { dotted: true, ..name }),
            "bar" | "overline" => "_bar",
            "hat" | "widehat" => "_hat",
            "tilde" | "widetilde" => "_tilde",
            font if FONTS.contains(&font) => {
                let inside = self.position;
                let word = self.raw_argument().trim().to_owned();
                let differential = word.len() == 2 && word.starts_with('d');
                if word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic()) && !differential {
                    return if WORDS.contains(&word.as_str()) { None } else { plain(&word) };
                }
                self.position = inside;
                return self.wrapped(depth);
            }
            word => {
                return plain(names::greek_word(
                    word.strip_prefix("up").filter(|rest| *rest != "silon").unwrap_or(word),
                )?);
            }
        };
        self.wrapped(depth).map(|name| Name { decoration: name.decoration + accent, ..name })
    }

    fn superscript_of(&mut self, name: &mut Name) {
        let start = self.position;
        let raw: String = self.raw_argument().split_whitespace().collect();
        match raw.replace("\\ast", "*").replace("\\star", "*").as_str() {
            "*" | "{*}" => name.decoration += "_star",
            "**" => name.decoration += "_star_star",
            "0" | "o" | "\\circ" | "°" => name.decoration += "_circ",
            "\\prime" | "'" => name.primed = true,
            _ => {
                let bracketed = raw.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
                let upright = FONTS.iter().any(|font| raw.starts_with(&format!("\\{font}{{")));
                let label = flattened(bracketed.unwrap_or(&raw)).filter(|label| {
                    let number = label.chars().all(|c| c.is_ascii_digit());
                    let declared = self.known(&name.spelled(label));
                    name.stem != "e" && (upright || (number && bracketed.is_some()) || (!number && declared))
                });
                match label {
                    Some(label) => name.label = label,
                    None => name.exponent = Some(start),
                }
            }
        }
    }

    fn scripts(&mut self, name: &mut Name) -> Result<(), SyntaxError> {
        loop {
            let before = self.position;
            self.skip_spaces();
            let start = self.position;
            if self.eat('_') {
                let raw = self.raw_argument();
                let unreadable = || self.error(start, "a subscript may hold only letters and digits");
                name.subscript += &flattened(&raw).ok_or_else(unreadable)?;
            } else if self.peek().and_then(names::subscript_value).is_some() {
                let lowered = self.take_while(|c| names::subscript_value(c).is_some());
                name.subscript.extend(lowered.chars().filter_map(names::subscript_value));
            } else if name.exponent.is_none() && self.eat('^') {
                self.superscript_of(name);
            } else if self.eat('\'') {
                name.primed = true;
            } else if self.eat('°') {
                name.decoration += "_circ";
            } else {
                self.position = before;
                return Ok(());
            }
        }
    }

    /// Reads a name, if one starts here.
    pub(super) fn latex_name(&mut self) -> Result<bool, SyntaxError> {
        let start = self.position;
        let Some(mut name) = self.stem(0) else {
            self.position = start;
            return Ok(false);
        };
        self.scripts(&mut name)?;
        let mut spelled = name.spelled(&name.label);
        if !self.known(&spelled) && self.known(&spelled.replacen('_', "", 1)) {
            spelled = spelled.replacen('_', "", 1);
        }
        let primed = format!("{spelled}_prime");
        if name.primed && (self.known(&primed) || names::greek_letter(&name.stem).is_some() && !self.known(&spelled)) {
            (spelled, name.primed) = (primed, false);
        }
        let end = self.position;
        let exponential = spelled == "e" && name.exponent.is_some() && !self.known("e");
        if name.dotted || name.primed {
            let rate = [Tok::Func(Func::Rate), Tok::Open(HIDDEN), Tok::Name(spelled.clone()), Tok::Close(HIDDEN)];
            rate.into_iter().for_each(|tok| self.push(tok, start));
        } else {
            self.push(if exponential { Tok::Func(Func::Exp) } else { Tok::Name(spelled.clone()) }, start);
        }
        if let Some(exponent) = name.exponent {
            if !exponential {
                self.push(Tok::Caret, start);
            }
            self.position = exponent;
            self.argument()?;
            self.position = end;
        }
        Ok(true)
    }
}
