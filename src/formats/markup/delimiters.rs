//! Finds the TeX formulas in the text of Markdown or HTML, as MathJax and pandoc do.

use super::tree::{Child, Element};
use crate::formats::tex::is_formula_environment;
use std::collections::HashSet;
use std::ops::Range;

/// The name of the element that stands for a TeX formula in a tree.
pub const TEX: &str = "tex-formula";
/// The most bytes between the delimiters of an inline formula.
const LONGEST_INLINE: usize = 4_000;
const LONGEST_DISPLAY: usize = 400_000;

pub struct Found {
    /// With its delimiters.
    pub whole: Range<usize>,
    pub source: Range<usize>,
    pub is_displayed: bool,
}

pub fn tex_element(source: &str, is_displayed: bool, position: usize) -> Element {
    let mut element = Element::new(TEX, position).with("display", if is_displayed { "block" } else { "inline" });
    element.push_text(source, position);
    element
}

pub struct Scanner<'t> {
    text: &'t str,
    /// Closers that the rest of the text is known to lack.
    missing: HashSet<String>,
}

fn has_blank_line(text: &str) -> bool {
    text.split('\n').rev().skip(1).take(text.matches('\n').count().saturating_sub(1)).any(|line| line.trim().is_empty())
}

/// Whether what stands between two dollar signs is the text between two prices.
fn is_between_prices(inside: &str, after: &str) -> bool {
    let has_word = inside.split([' ', '\n']).any(|word| word.len() > 1 && word.chars().all(|c| c.is_ascii_lowercase()));
    let is_loose = inside.ends_with(char::is_whitespace) || inside.starts_with(char::is_whitespace);
    let starts_price = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    !inside.contains(['\\', '=', '^', '_', '<', '>'])
        && (starts_price(inside) && (has_word || is_loose || starts_price(after)) || is_loose && has_word)
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, missing: HashSet::new() }
    }

    /// The offset of the closer, which is not escaped and not within the braces of `\text{…}`.
    fn closer(&mut self, from: usize, closer: &str, longest: usize) -> Option<usize> {
        if self.missing.contains(closer) || self.missing.len() > 100 {
            return None;
        }
        let body = &self.text[from..self.text.floor_char_boundary(from + longest)];
        let is_escaped = |end: usize| body[..end].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
        let mut ends = body.match_indices(closer).map(|(end, _)| end).filter(|end| !is_escaped(*end));
        let first = ends.next();
        if first.is_none() && (longest == LONGEST_DISPLAY || from + body.len() == self.text.len()) {
            self.missing.insert(closer.into());
        }
        let is_in_text = |end: &usize| {
            let inside = &body[..*end];
            closer == "$" && inside.contains("\\text") && inside.matches('{').count() > inside.matches('}').count()
        };
        first.into_iter().chain(ends.take(8)).find(|end| !is_in_text(end)).or(first).map(|end| from + end)
    }

    /// The formula that starts here, if one does.
    pub fn formula_at(&mut self, start: usize) -> Option<Found> {
        let rest = &self.text[start..];
        if let Some(name) = rest.strip_prefix("\\begin{") {
            let name = &name[..name.find(|c: char| !c.is_ascii_alphabetic() && c != '*')?];
            let closer = is_formula_environment(name).then(|| format!("\\end{{{name}}}"))?;
            let end = self.closer(start, &closer, LONGEST_DISPLAY)? + closer.len();
            return Some(Found { whole: start..end, source: start..end, is_displayed: true });
        }
        let displays = [("$$", "$$"), ("\\[", "\\]"), ("\\\\[", "\\\\]")].map(|pair| (pair, true));
        let inlines = [("$`", "`$"), ("\\(", "\\)"), ("\\\\(", "\\\\)"), ("$", "$")].map(|pair| (pair, false));
        let ((open, close), is_displayed) =
            displays.into_iter().chain(inlines).find(|((open, _), _)| rest.starts_with(open))?;
        let from = start + open.len();
        let end = self.closer(from, close, if is_displayed { LONGEST_DISPLAY } else { LONGEST_INLINE })?;
        let (inside, after) = (&self.text[from..end], &self.text[end + close.len()..]);
        let is_text = match open {
            "$" if is_between_prices(inside, after) => true,
            // Markdown escapes the brackets of citations in the same way.
            "\\[" => !inside.contains(['\\', '=', '^', '_', '<', '>']),
            // A `$$` that is never closed must not take the text up to the next one.
            "$$" => has_blank_line(inside.trim()) && !inside.contains("\\begin") && is_prose(inside),
            _ => !is_displayed && has_blank_line(inside),
        };
        (!is_text).then(|| Found { whole: start..end + close.len(), source: from..end, is_displayed })
    }
}

fn is_prose(text: &str) -> bool {
    let is_word = |word: &&str| word.len() > 2 && word.chars().all(|c| c.is_ascii_alphabetic());
    text.lines().any(|line| !line.contains("\\text") && line.split(' ').filter(is_word).count() >= 3)
}

/// The length of the character or escape that starts `text`.
pub fn step(text: &str) -> usize {
    text.chars().take(if text.starts_with('\\') { 2 } else { 1 }).map(char::len_utf8).sum()
}

/// Splits a text into texts and formulas.
pub fn split(text: &str, mut position: usize) -> Vec<Child> {
    let (mut children, mut scanner, mut at, mut written) = (Vec::new(), Scanner::new(text), 0, 0);
    while let Some(start) = text[at..].find(['$', '\\']).map(|offset| at + offset) {
        let Some(found) = scanner.formula_at(start) else {
            at = start + step(&text[start..]);
            continue;
        };
        children.push(Child::Text { text: text[written..start].into(), position });
        position += text[written..start].matches('\n').count();
        children.push(Child::Element(tex_element(&text[found.source], found.is_displayed, position)));
        position += text[found.whole.clone()].matches('\n').count();
        (at, written) = (found.whole.end, found.whole.end);
    }
    children.push(Child::Text { text: text[written..].into(), position });
    children
}

/// Replaces each text in the tree by what `split` makes of it, but for those in verbatim elements.
pub fn split_texts(
    element: &mut Element,
    split: &impl Fn(&str, usize) -> Vec<Child>,
    is_verbatim: &impl Fn(&Element) -> bool,
) {
    if is_verbatim(element) {
        return;
    }
    for child in std::mem::take(&mut element.children) {
        match child {
            Child::Text { text, position } => element.children.extend(split(&text, position)),
            Child::Element(mut inner) => {
                split_texts(&mut inner, split, is_verbatim);
                element.children.push(Child::Element(inner));
            }
        }
    }
}

/// A formula without any delimiters around it, and whether they were those of a display.
pub fn undelimited(formula: &str) -> (&str, bool) {
    let pairs = [("$$", "$$", true), ("\\[", "\\]", true), ("\\(", "\\)", false), ("$", "$", false)];
    let inside =
        |(open, close, is_displayed)| Some((formula.trim().strip_prefix(open)?.strip_suffix(close)?, is_displayed));
    pairs.into_iter().find_map(inside).unwrap_or((formula, false))
}
