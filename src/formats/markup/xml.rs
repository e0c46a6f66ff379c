//! XML to a tree. A DOCTYPE is accepted, and nothing that it names is opened.

use super::soup;
use super::tree::{Child, Element};
use crate::formats::locator::{LineIndex, Locator};
use crate::limits;
use crate::paper::InputError;
use std::collections::HashMap;
use std::fmt::Write;

/// Lines longer than this on average say too little about where something is.
const LONGEST_USEFUL_LINE: usize = 5_000;
/// Prefixes that journals use without declaring them, since their DTD does.
const USUAL_PREFIXES: [&str; 5] = ["mml", "xlink", "ali", "oasis", "xsi"];

pub struct Xml {
    pub root: Element,
    pub locator: Locator,
    pub warnings: Vec<String>,
}

/// Where the markup that starts `text` ends. Quotes may hold any character.
fn tag_end(text: &str, ends: &[char]) -> Option<usize> {
    let mut quote = None;
    text.find(|character| {
        match quote {
            None if character == '"' || character == '\'' => quote = Some(character),
            Some(open) if open == character => quote = None,
            _ => {}
        }
        quote.is_none() && ends.contains(&character)
    })
}

/// Rewrites a document so that it needs no DTD, and measures it on the way. Every line stays where it is.
#[derive(Default)]
struct Preparation {
    text: String,
    entities: HashMap<String, String>,
    unknown: Vec<String>,
    inserted: usize,
    depth: usize,
    has_root: bool,
}

impl Preparation {
    fn run(&mut self, mut rest: &str) -> Result<(), InputError> {
        while let Some(start) = rest.find('<') {
            self.copy(&rest[..start])?;
            rest = &rest[start..];
            let literal = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
            let length = match literal.iter().find(|(open, _)| rest.starts_with(open)) {
                Some((_, close)) => {
                    let length = rest.find(close).map_or(rest.len(), |end| end + close.len());
                    self.text.push_str(&rest[..length]);
                    length
                }
                None if rest.starts_with("<!DOCTYPE") => self.doctype(rest),
                None => self.tag(rest)?,
            };
            rest = &rest[length..];
        }
        self.copy(rest)
    }

    /// Keeps the entities that are defined as plain text, and drops the rest.
    fn doctype(&mut self, text: &str) -> usize {
        let mut end = tag_end(text, &['[', '>']).unwrap_or(text.len() - 1);
        if text[end..].starts_with('[') {
            let subset = &text[end..];
            let closes = |(at, _): &(usize, &str)| subset[at + 1..].trim_start().starts_with('>');
            let close = subset.match_indices(']').find(closes).map_or(subset.len(), |(at, _)| at);
            for declaration in subset[..close].split("<!ENTITY").skip(1) {
                let (name, rest) = declaration.trim_start().split_once(char::is_whitespace).unwrap_or_default();
                let value = rest.trim_start().strip_prefix(['"', '\'']).and_then(|rest| rest.split(['"', '\'']).next());
                self.entities.extend(value.map(|value| (name.to_owned(), soup::unescaped(value))));
            }
            end += close + subset[close..].find('>').unwrap_or(0);
        }
        let end = text.ceil_char_boundary(end + 1);
        self.text.extend(text[..end].matches('\n'));
        end
    }

    fn tag(&mut self, text: &str) -> Result<usize, InputError> {
        let tag = &text[..tag_end(text, &['>']).map_or(text.len(), |end| end + 1)];
        if tag.starts_with("</") {
            self.depth = self.depth.saturating_sub(1);
        } else if !tag.ends_with("/>") {
            self.depth += 1;
        }
        if self.depth > limits::XML_DEPTH {
            return Err(InputError::new(format!("elements are nested deeper than the limit of {}", limits::XML_DEPTH)));
        } else if tag.matches('=').count() > limits::ATTRIBUTES && tag.matches(['"', '\'']).count() > limits::ATTRIBUTES
        {
            return Err(InputError::new(format!("an element has over the limit of {} attributes", limits::ATTRIBUTES)));
        }
        let name_end = tag.find(|c: char| c.is_whitespace() || c == '>' || c == '/').unwrap_or(tag.len());
        self.copy(&tag[..name_end])?;
        if !std::mem::replace(&mut self.has_root, true) {
            let missing = USUAL_PREFIXES.iter().filter(|prefix| !tag.contains(&format!("xmlns:{prefix}")));
            self.text.extend(missing.map(|prefix| format!(" xmlns:{prefix}='{prefix}'")));
        }
        self.copy(&tag[name_end..])?;
        Ok(tag.len())
    }

    /// Copies text, with its named entities as numbered ones. Control characters, which XML forbids, become spaces.
    fn copy(&mut self, text: &str) -> Result<(), InputError> {
        for (index, part) in text.split('&').enumerate() {
            let name_end = part.find(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c)).unwrap_or(0);
            let rest = match part[name_end..].strip_prefix(';') {
                _ if index == 0 => part,
                Some(rest) if name_end > 0 => self.entity(&part[..name_end]).map(|()| rest)?,
                _ => {
                    self.text.push_str(if part.starts_with('#') { "&" } else { "&amp;" });
                    part
                }
            };
            self.text.extend(rest.chars().map(|c| if c < ' ' && c != '\n' && c != '\t' { ' ' } else { c }));
        }
        Ok(())
    }

    fn entity(&mut self, name: &str) -> Result<(), InputError> {
        let value = self.entities.entry(name.to_owned()).or_insert_with(|| {
            let known = Some(soup::unescaped(&format!("&{name};"))).filter(|value| value.chars().count() <= 2);
            self.unknown.extend(known.is_none().then(|| name.to_owned()));
            known.unwrap_or_else(|| "\u{fffd}".into())
        });
        self.inserted += value.len();
        if self.inserted > limits::EXPANSION {
            return Err(InputError::new(format!("entities expand past the limit of {} MiB", limits::EXPANSION >> 20)));
        }
        value.chars().try_for_each(|character| write!(self.text, "&#{};", u32::from(character))).map_err(damaged)
    }
}

fn damaged(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the XML is damaged: {cause}"))
}

/// Counts lines, or else paragraphs.
struct Positions {
    lines: Option<LineIndex>,
    paragraphs: usize,
}

impl Positions {
    fn of(&mut self, node: roxmltree::Node) -> usize {
        self.paragraphs += usize::from(node.tag_name().name() == "p");
        self.lines.as_ref().map_or(self.paragraphs.max(1), |lines| lines.line(node.range().start))
    }

    fn element(&mut self, node: roxmltree::Node) -> Element {
        let mut element = Element::new(node.tag_name().name(), self.of(node));
        element.attributes =
            node.attributes().map(|attribute| (attribute.name().into(), attribute.value().into())).collect();
        for child in node.children() {
            match child.text().filter(|_| child.is_text()) {
                Some(text) => element.push_text(text, self.of(child)),
                None if child.is_element() => element.children.push(Child::Element(self.element(child))),
                None => {}
            }
        }
        element.children.shrink_to_fit();
        element
    }
}

/// Positions are those of paragraphs, unless `has_lines` and the lines are short enough to be of use.
pub fn parse(text: &str, has_lines: bool) -> Result<Xml, InputError> {
    let mut prepared = Preparation::default();
    // A declaration has to come first, but people put blank lines before it.
    let (blank, rest) = text.split_at(text.len() - text.trim_start().len());
    let declaration = rest.strip_prefix("<?xml ").and_then(|_| rest.find("?>")).map_or(0, |end| end + 2);
    prepared.text.extend(blank.matches('\n').chain(rest[..declaration].matches('\n')));
    prepared.run(&rest[declaration..])?;
    let options = roxmltree::ParsingOptions { nodes_limit: limits::ELEMENTS as u32, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&prepared.text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => soup::too_many_elements(),
        error => damaged(error),
    })?;
    let has_lines = has_lines && text.len() / (1 + text.matches('\n').count()) < LONGEST_USEFUL_LINE;
    let mut positions = Positions { lines: has_lines.then(|| LineIndex::new(&prepared.text)), paragraphs: 0 };
    let warning = |name| format!("the entity `&{name};` is not defined in the file, and was not read");
    Ok(Xml {
        root: positions.element(document.root_element()),
        locator: if has_lines { Locator::Lines } else { Locator::Paragraphs },
        warnings: prepared.unknown.iter().take(limits::WARNINGS).map(warning).collect(),
    })
}
