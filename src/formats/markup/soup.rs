//! HTML to a tree, however carelessly its tags are closed.

use super::tree::{Child, Element};
use crate::formats::locator::LineIndex;
use crate::limits;
use crate::paper::InputError;
use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Stands for `<br>` in a text, so that a TeX formula with one in it stays in one piece.
pub const LINE_BREAK: char = '\u{2028}';
/// Elements beyond this depth are taken to be siblings, as browsers do.
const DEEPEST: usize = 256;
#[rustfmt::skip]
const VOID: [&str; 13] =
    ["area", "base", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr"];

pub fn too_many_elements() -> InputError {
    InputError::new(format!("the document has over the limit of {} elements and texts", limits::ELEMENTS))
}

/// With HTML's entities replaced.
pub fn unescaped(text: &str) -> String {
    let texts = Tokenizer::new(text).flatten().filter_map(|token| match token {
        Token::String(text) => Some(String::from_utf8_lossy(&text).into_owned()),
        _ => None,
    });
    texts.collect()
}

pub struct TreeBuilder {
    /// The root, and the elements within it that are open.
    open: Vec<Element>,
    count: usize,
}

impl TreeBuilder {
    pub fn new() -> Self {
        Self { open: vec![Element::new("root", 1)], count: 0 }
    }

    pub fn finish(mut self) -> Result<Element, InputError> {
        self.close_to(1);
        self.open.pop().filter(|_| self.count <= limits::ELEMENTS).ok_or_else(too_many_elements)
    }

    fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some((element, parent)) = self.open.pop().zip(self.open.last_mut())
        {
            parent.children.push(Child::Element(element));
        }
    }

    /// Closes the innermost of these elements, unless it is outside the innermost `boundary`.
    fn close_any(&mut self, names: &[&str], boundary: &[&str]) {
        let mut inside =
            self.open.iter().enumerate().skip(1).rev().take_while(|(_, open)| !boundary.contains(&&*open.name));
        if let Some((depth, _)) = inside.find(|(_, open)| names.contains(&&*open.name)) {
            self.close_to(depth);
        }
    }

    pub fn open(&mut self, element: Element) {
        match &*element.name {
            "p" => self.close_any(&["p"], &["div", "td", "li", "blockquote"]),
            "li" => self.close_any(&["li"], &["ul", "ol"]),
            "dt" | "dd" => self.close_any(&["dt", "dd"], &["dl"]),
            "td" | "th" => self.close_any(&["td", "th"], &["table"]),
            "tr" => self.close_any(&["tr"], &["table"]),
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => self.close_any(&["h1", "h2", "h3", "h4", "h5", "h6"], &[]),
            "caption" | "figcaption" => self.close_any(&["caption", "figcaption"], &[]),
            "body" => self.close_any(&["head"], &[]),
            _ => {}
        }
        self.count += 1;
        self.close_to(DEEPEST);
        if self.count <= limits::ELEMENTS {
            self.open.push(element);
        }
    }

    pub fn close(&mut self, name: &str) {
        self.close_any(&[name], if name == "table" { &[] } else { &["table"] });
    }

    pub fn text(&mut self, text: &str, position: usize) {
        if let Some(parent) = self.open.last_mut() {
            parent.push_text(text, position);
        }
    }

    /// Adds HTML that starts on this line. Its elements may stay open.
    pub fn html(&mut self, html: &str, first_line: usize) {
        let (lines, mut emitter) = (LineIndex::new(html), DefaultEmitter::<usize>::new_with_span());
        let line = |offset: usize| first_line + lines.line(offset) - 1;
        let local = |name: &[u8]| String::from_utf8_lossy(name).rsplit(':').next().unwrap_or("").to_owned();
        emitter.naively_switch_states(true);
        for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
            match token {
                Token::StartTag(tag) if **tag.name == *b"br" => {
                    self.text(&LINE_BREAK.to_string(), line(tag.span.start))
                }
                Token::StartTag(tag) => {
                    let name = local(&tag.name);
                    let mut element = Element::new(&name, line(tag.span.start));
                    // Pictures are often embedded in `src`, at great length.
                    for (key, value) in tag.attributes.iter().filter(|(_, value)| value.len() < 10_000) {
                        element = element.with(&local(key), &String::from_utf8_lossy(value));
                    }
                    self.open(element);
                    if tag.self_closing || VOID.contains(&&*name) {
                        self.close(&name);
                    }
                }
                Token::EndTag(tag) => self.close(&local(&tag.name)),
                Token::String(text) => self.text(&String::from_utf8_lossy(&text), line(text.span.start)),
                Token::Comment(_) | Token::Doctype(_) | Token::Error(_) => {}
            }
        }
    }
}
