//! Names in plain text.

use super::lexer::{Lexed, Lexer, Tok};
use super::{Func, names};

/// The longest run of letters that is tried as several names side by side.
const LONGEST_RUN: usize = 40;

fn in_name(c: char) -> bool {
    (c.is_alphanumeric() || c == '_') && (c.is_ascii() || names::superscript_value(c).is_none())
}

impl Lexer<'_> {
    /// Reads one token.
    pub(super) fn plain_token(&mut self) -> Lexed {
        if !self.peek().is_some_and(|c| c.is_alphabetic() || c == '_') {
            return self.symbol();
        }
        let start = self.position;
        let run = self.take_while(in_name);
        let whole = names::canonical(&run);
        if self.known(&whole) {
            let name = whole + self.plain_decoration();
            self.push(Tok::Name(name), start);
            return Ok(());
        }
        let called = (0..4).map_while(|i| self.ahead(i)).find(|c| *c != ' ').is_some_and(|c| "([{".contains(c));
        let word = match whole.as_str() {
            "and" => Some(Tok::And),
            "or" => Some(Tok::Or),
            "true" | "false" => Some(Tok::Truth(whole == "true")),
            name => Func::named(name).filter(|_| called).map(Tok::Func),
        };
        if let Some(word) = word {
            self.push(word, start);
            return Ok(());
        }
        let chars: Vec<char> = run.chars().collect();
        let cuts = if chars.len() > LONGEST_RUN { vec![chars.len()] } else { self.cuts(&chars, &whole) };
        let mut from = 0;
        for cut in cuts {
            let mut name = names::canonical(&chars[from..cut].iter().collect::<String>());
            self.position = start + cut;
            if cut == chars.len() {
                name += self.plain_decoration();
            }
            self.push(Tok::Name(name), start + from);
            from = cut;
        }
        Ok(())
    }

    /// `S°` and `S⁰`.
    fn plain_decoration(&mut self) -> &'static str {
        let raised_zero = self.peek() == Some('⁰') && self.ahead(1).and_then(names::superscript_value).is_none();
        if self.peek() == Some('°') || raised_zero {
            self.position += 1;
            return "_circ";
        }
        ""
    }

    /// Where an undeclared run ends each of its names.
    fn cuts(&self, run: &[char], whole: &str) -> Vec<usize> {
        let stem = whole.split(|c: char| !c.is_alphabetic()).next().unwrap_or(whole);
        let decorated = names::undecorated(whole).is_some_and(|name| self.known(name));
        if names::greek_word(stem).is_some() && run[0].is_ascii() || decorated {
            return vec![run.len()];
        }
        if let Some(cuts) = self.declared_cuts(run) {
            return cuts;
        }
        let mut cuts = Vec::new();
        let mut at = 0;
        while at < run.len() {
            let rest = &run[at..];
            let span =
                |from: usize, keep: &dyn Fn(char) -> bool| from + rest[from..].iter().take_while(|c| keep(**c)).count();
            let greek = |c: char| names::greek_name(c).is_some();
            let mut end = match greek(rest[0]) {
                true => 1,
                false => span(1, &|c| !greek(c) && c != '_' && names::subscript_value(c).is_none()),
            };
            end = span(end, &|c| c.is_ascii_digit() || names::subscript_value(c).is_some());
            if rest.get(end) == Some(&'_') && end + 1 < rest.len() {
                // In `β_1S` the subscript ends at the capital.
                let small = greek(rest[0]) && rest[end + 1].is_ascii_digit();
                end = span(end + 2, &|c| !(greek(c) || small && c.is_uppercase()));
            }
            at += end;
            cuts.push(at);
        }
        cuts
    }

    /// Cuts `cP` or `βSI` wholly into declared names, longest first.
    fn declared_cuts(&self, run: &[char]) -> Option<Vec<usize>> {
        let mut tails: Vec<Option<usize>> = vec![None; run.len() + 1];
        tails[run.len()] = Some(run.len());
        for from in (0..run.len()).rev() {
            let declared = |to: &usize| self.known(&names::canonical(&run[from..*to].iter().collect::<String>()));
            tails[from] = (from + 1..=run.len()).rev().filter(|to| tails[*to].is_some()).find(declared);
        }
        Some(std::iter::successors(Some(tails[0]?), |at| tails[*at].filter(|_| *at < run.len())).collect())
    }
}
