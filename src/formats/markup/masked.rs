//! Takes the formulas out of Markdown before it is parsed, since Markdown would read their `_`, `*`, `|` and `\\`.

use super::bare;
use super::delimiters::{Found, Scanner, step, tex_element};
use super::tree::{Child, Element};
use crate::formats::prose::is_word;

/// Stand around the number of a formula that was taken out. No text may hold these two.
const OPEN: char = '\u{fdd0}';
const CLOSE: char = '\u{fdd1}';
#[rustfmt::skip]
const DEFINERS: [&str; 6] =
    ["\\newcommand", "\\renewcommand", "\\providecommand", "\\def\\", "\\DeclareMathOperator", "\\let\\"];

pub struct Masked {
    pub text: String,
    /// The source's line for each line of `text`.
    lines: Vec<usize>,
    taken: Vec<Element>,
}

struct Masker<'s> {
    source: &'s str,
    at: usize,
    line: usize,
    masked: Masked,
}

/// The length of a brace group and of all that follows it on the line where it ends.
fn through_braces(text: &str) -> usize {
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth <= 0 && character == '\n'
    });
    end.unwrap_or(text.len())
}

impl<'s> Masker<'s> {
    fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    fn skip(&mut self, length: usize) {
        self.line += self.rest()[..length].matches('\n').count();
        self.at += length;
    }

    fn copy(&mut self, length: usize) {
        for character in self.rest()[..length].chars().filter(|character| ![OPEN, CLOSE].contains(character)) {
            self.masked.text.push(character);
            if character == '\n' {
                self.line += 1;
                self.masked.lines.push(self.line);
            }
        }
        self.at += length;
    }

    fn replace(&mut self, length: usize, element: Element) {
        self.masked.text += &format!("{OPEN}{}{CLOSE}", self.masked.taken.len());
        self.masked.taken.push(element);
        self.skip(length);
    }

    fn take(&mut self, length: usize, name: &str, content: &str) {
        let mut element = Element::new(name, self.line);
        element.push_text(content, self.line);
        self.replace(length, element);
    }

    /// Formulas in a fence are taken out, program code is dropped, and plain text stays.
    fn fence(&mut self) -> bool {
        let rest = self.rest();
        let first = rest.split_inclusive('\n').next().unwrap_or("");
        let opening = first.trim_start_matches([' ', '\t', '>']);
        let marks = ["```", "~~~"].into_iter().find(|marks| opening.starts_with(marks));
        let Some(mark) = marks.and_then(|marks| marks.chars().next()) else { return false };
        let info = opening.trim_start_matches(mark);
        if info.contains('`') {
            return false;
        }
        let marks = &opening[..opening.len() - info.len()];
        let closes = |line: &&str| line.trim_start_matches([' ', '\t', '>']).starts_with(marks);
        let length: usize =
            rest[first.len()..].split_inclusive('\n').take_while(|line| !closes(line)).map(str::len).sum();
        let (body, after) = rest[first.len()..].split_at(length);
        let whole = first.len() + length + after.find('\n').unwrap_or(after.len());
        match info.trim().trim_matches(['{', '}', '=', '.']) {
            "math" | "latex" | "tex" if !body.contains('$') && !body.contains("\\[") && !body.contains("\\end{tab") => {
                let body: Vec<&str> = body.lines().filter(|line| !line.trim_start().starts_with(':')).collect();
                self.replace(whole, tex_element(&body.join("\n"), true, self.line + 1));
            }
            "" | "text" | "txt" | "plaintext" | "latex" | "tex" | "math" => {
                let mut element = Element::new("plain-lines", self.line + 1);
                element.children = super::delimiters::split(body, self.line + 1);
                self.replace(whole, element);
            }
            _ => self.skip(whole),
        }
        true
    }

    /// Code within a line stays, unless it is R that prints a value.
    fn code(&mut self) {
        let rest = self.rest();
        let (marks, after) = rest.split_at(rest.len() - rest.trim_start_matches('`').len());
        let near = &after[..after.floor_char_boundary(1_000)];
        match near.split('\n').next().and_then(|line| line.find(marks)) {
            Some(end) if near.starts_with("r ") || near.starts_with('{') => {
                self.take(end + 2 * marks.len(), "span", "\u{fffd}")
            }
            Some(end) => self.copy(end + 2 * marks.len()),
            None => self.copy(marks.len()),
        }
    }

    /// Quarto labels a display with `{#eq-name}`, and bookdown with `(\#eq:name)`.
    fn formula(&mut self, found: Found) {
        let (mut source, mut end) = (self.source[found.source].replace("\n>", "\n "), found.whole.end);
        if let Some((label, _)) =
            short(&self.source[end..]).trim_start_matches(' ').strip_prefix("{#").and_then(|rest| rest.split_once('}'))
        {
            source += &format!("\\label{{{label}}}");
            end += self.source[end..].find('}').map_or(0, |close| close + 1);
        }
        let labelled = |part: &str| part.split_once(')').map(|(label, rest)| format!("\\label{{{label}}}{rest}"));
        let mut parts = source.split("(\\#");
        let first = parts.next().unwrap_or("").to_owned();
        let source = parts.fold(first, |all, part| all + &labelled(part).unwrap_or_default());
        let source = source.replace("`r ", "\\Sexpr{}").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        self.replace(end - self.at, tex_element(&source, found.is_displayed, self.line));
    }

    /// A reference to an equation, in the way of LaTeX, bookdown or Quarto.
    fn reference(&mut self) -> bool {
        let rest = short(self.rest());
        let is_end = |c: char| !c.is_alphanumeric() && !"-_:".contains(c);
        let forms = ["\\eqref{", "\\ref{", "\\@ref(", "@eq-", "@eq:"];
        let Some(start) = forms.into_iter().find(|start| rest.starts_with(start)) else { return false };
        let (label, length) = match start.strip_prefix('@') {
            Some(_) => rest[1..].split(is_end).next().map(|label| (label.trim_end_matches(':'), 1)).unwrap_or_default(),
            None => (rest[start.len()..].split(['}', ')']).next().unwrap_or(""), start.len() + 1),
        };
        let command = if start == "\\ref{" { "ref" } else { "eqref" };
        let length = self.rest().floor_char_boundary(length + label.len());
        self.take(length, "tex-text", &format!("\\{command}{{{label}}}"));
        true
    }

    /// A line such as `- mu*S` under an equation goes on with it, and starts no list.
    fn continuation(&mut self) {
        let (line, above) =
            (self.rest().lines().next().unwrap_or(""), self.source[..self.at].lines().next_back().unwrap_or(""));
        let is_prose = |word: &str| word.chars().all(char::is_alphabetic) && is_word(word);
        let is_terms = |line: &str| !line.contains(['$', ':']) && !line.split(' ').any(is_prose);
        let is_item = |line: &str| ["- ", "+ "].iter().any(|marker| line.trim_start().starts_with(marker));
        let follows = above.contains('=') && !is_item(above)
            || self.masked.text.lines().next_back().is_some_and(|above| above.starts_with(['−', '＋']));
        if is_item(line) && follows && is_terms(above) && is_terms(line) && !line.contains('=') {
            self.masked.text.push(if line.trim_start().starts_with('-') { '−' } else { '＋' });
            self.skip(line.len() - line.trim_start().len() + 1);
        }
    }

    fn bare_formulas(&mut self) {
        let (start, line) = (self.at, self.rest().lines().next().unwrap_or(""));
        for range in bare::formulas(line) {
            self.copy(start + range.start - self.at);
            self.replace(range.len(), tex_element(&line[range], false, self.line));
        }
    }

    fn run(&mut self) {
        let (mut scanner, mut comments_end) = (Scanner::new(self.source), true);
        while !self.rest().is_empty() {
            let starts_line = self.at == 0 || self.source.as_bytes()[self.at - 1] == b'\n';
            if starts_line && self.fence() {
                continue;
            } else if starts_line {
                self.continuation();
                self.bare_formulas();
            }
            let rest = self.rest();
            match rest.as_bytes().first() {
                Some(b'`') => self.code(),
                Some(b'<') if comments_end && rest.starts_with("<!--") => match rest.find("-->") {
                    Some(end) => self.skip(end + 3),
                    None => comments_end = false,
                },
                Some(b'$' | b'\\') if let Some(found) = scanner.formula_at(self.at) => self.formula(found),
                Some(b'\\') if DEFINERS.iter().any(|definer| rest.starts_with(definer)) => {
                    let length = through_braces(rest);
                    self.take(length, "tex-text", &rest[..length]);
                }
                Some(b'\\' | b'@') if self.reference() => {}
                _ => self.copy(step(rest)),
            }
        }
    }
}

fn short(text: &str) -> &str {
    &text[..text.floor_char_boundary(100)]
}

impl Masked {
    pub fn new(source: &str) -> Self {
        let masked = Self { text: String::new(), lines: vec![1], taken: Vec::new() };
        let mut masker = Masker { source, at: 0, line: 1, masked };
        masker.run();
        masker.masked
    }

    /// The source's line for a line of the masked text.
    pub fn source_line(&self, line: usize) -> usize {
        self.lines.get(line.saturating_sub(1)).or(self.lines.last()).copied().unwrap_or(1)
    }

    /// A text that starts on this line of the masked text, with what was taken out of it.
    pub fn restored(&self, text: &str, mut line: usize) -> Vec<Child> {
        let mut children = Vec::new();
        for (index, part) in text.split(OPEN).enumerate() {
            let (number, rest) = part.split_once(CLOSE).filter(|_| index > 0).unwrap_or(("", part));
            children.extend(
                number.parse().ok().and_then(|number: usize| self.taken.get(number)).cloned().map(Child::Element),
            );
            for piece in rest.split_inclusive('\n') {
                children.push(Child::Text { text: piece.into(), position: self.source_line(line) });
                line += usize::from(piece.ends_with('\n'));
            }
        }
        children
    }
}
