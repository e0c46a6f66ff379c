//! Presentation MathML to a layout.

use super::tree::{Child, Element};
use crate::formats::Place;
use crate::formats::characters::{Level, accent_of, ems};
use crate::formats::display::{grid, label_number, line_of, row_of};
use crate::formats::layout::{Accent, Line, Node, Row, Style};
use crate::formats::locator::Locator;
use crate::formats::row::{RowBuilder, too_deep, trimmed};
use crate::limits;

/// The lines of a `<math>`: there are several only if it breaks them itself.
pub fn lines(math: &Element, locator: Locator) -> Vec<Line> {
    Reader { locator, variant: None, depth: 0 }.lines(math)
}

#[derive(Clone, Copy)]
struct Reader {
    locator: Locator,
    /// The `mathvariant` in force.
    variant: Option<Style>,
    depth: usize,
}

fn variant(element: &Element) -> Option<Style> {
    let name = element.attribute("mathvariant").or(element.attribute("fontstyle"))?;
    Some(match name {
        _ if name.contains("script") || name.contains("fraktur") => Style::Script,
        _ if name.contains("bold") => Style::Bold,
        _ if name.contains("italic") => Style::Usual,
        "double-struck" => Style::Blackboard,
        _ => Style::Upright,
    })
}

fn is_group(element: &Element) -> bool {
    matches!(&*element.name, "math" | "mrow" | "mstyle" | "mpadded" | "menclose" | "mtd")
}

fn is_brace(element: Option<&Element>) -> bool {
    let is_sign = |element: &Element| element.children.len() == 1 && element.elements().all(|inner| inner.is("mo"));
    element
        .filter(|element| element.is("mo") || is_sign(element))
        .is_some_and(|mark| matches!(mark.text().trim(), "⏟" | "⏞" | "︸" | "︷" | "⎵" | "⎴"))
}

/// What stands under or over a brace, if this is such a thing.
fn braced(element: &Element) -> Option<&Element> {
    let mut parts = element.elements();
    match (&*element.name, parts.next()?, parts.next()) {
        ("munder" | "mover", base, mark) if is_brace(mark) => Some(base),
        ("mrow", only, None) => braced(only),
        _ => None,
    }
}

impl Reader {
    fn within(self, element: &Element) -> Self {
        Self { variant: variant(element).or(self.variant), depth: self.depth + 1, ..self }
    }

    fn place(self, element: &Element) -> Option<Place> {
        Some(self.locator.place(element.position))
    }

    fn lines(self, group: &Element) -> Vec<Line> {
        let (mut lines, mut row) = (Vec::new(), RowBuilder::default());
        self.group(group, &mut lines, &mut row);
        lines.push(line_of(row.finish()));
        lines
    }

    fn group(self, group: &Element, lines: &mut Vec<Line>, row: &mut RowBuilder) {
        let inner = self.within(group);
        for child in &group.children {
            match child {
                Child::Text { text, .. } => row.text(text.trim(), Style::Usual),
                Child::Element(element) => {
                    if element.attribute("linebreak") == Some("newline") {
                        lines.push(line_of(std::mem::take(row).finish()));
                    }
                    if is_group(element) && element.attribute("notation").is_none() && self.depth < limits::NESTING {
                        inner.group(element, lines, row);
                    } else {
                        inner.add(element, row);
                    }
                }
            }
        }
    }

    fn row(self, element: Option<&Element>) -> Row {
        let mut row = RowBuilder::default();
        element.into_iter().for_each(|element| self.add(element, &mut row));
        trimmed(row.finish())
    }

    /// The children of an element that stand side by side.
    fn content(self, element: &Element) -> Row {
        let lines = self.lines(element).into_iter();
        trimmed(lines.flat_map(|line| line.cells).flatten().collect())
    }

    fn add(self, element: &Element, row: &mut RowBuilder) {
        if self.depth >= limits::NESTING {
            return row.push(too_deep());
        }
        let (inner, mut parts) = (self.within(element), element.elements());
        let mut next = || inner.row(parts.next());
        match &*element.name {
            "mi" | "mn" | "mo" | "mtext" | "ms" => inner.token(element, row),
            "mspace" => row.space(element.attribute("width").map_or(0.0, ems)),
            "mfrac" if element.attribute("linethickness").is_some_and(|thickness| ems(thickness) == 0.0) => {
                row.push(grid(vec![line_of(next()), line_of(next())]));
            }
            "mfrac" => row.push(Node::Fraction { over: next(), under: next() }),
            "msqrt" => row.push(Node::Root { index: Row::new(), radicand: self.content(element) }),
            "mroot" => row.push(Node::Root { radicand: next(), index: next() }),
            "msub" | "msup" | "msubsup" | "munderover" => {
                row.extend(next());
                let below = if element.is("msup") { Row::new() } else { next() };
                row.scripts(below, next());
            }
            "mover" | "munder" => inner.stack(element, row),
            "mmultiscripts" => inner.multiscripts(element, row),
            "mfenced" => inner.fenced(element, row),
            "mtable" => row.push(grid(element.elements().map(|line| inner.table_line(line)).collect())),
            "semantics" | "maction" => row.extend(next()),
            "menclose" if element.attribute("notation") == Some("top") => {
                row.push(Node::Accent { accent: Accent::Bar, base: self.content(element) });
            }
            "menclose" if element.attribute("notation") == Some("radical") => {
                row.push(Node::Root { index: Row::new(), radicand: self.content(element) });
            }
            _ if is_group(element) => row.extend(self.content(element)),
            "mphantom" | "none" | "maligngroup" | "malignmark" | "annotation" | "annotation-xml" => {}
            "mglyph" => row.push(Node::Unread("a character in it is an image".into())),
            "merror" => row.push(Node::Unread("the publisher's converter could not read it".into())),
            name => row.push(Node::Unread(format!("the MathML element `{name}` is not read"))),
        }
    }

    fn token(self, element: &Element, row: &mut RowBuilder) {
        if element.child("mglyph").is_some() {
            return row.push(Node::Unread("a character in it is an image".into()));
        }
        let all = element.text();
        let text = all.trim_matches([' ', '\n', '\t']);
        let is_words = text.trim().contains(char::is_whitespace);
        match (&*element.name, self.variant) {
            ("mtext" | "ms", style) => row.text(&all.replace(['\n', '\t'], " "), style.unwrap_or(Style::Upright)),
            ("mo", _) if text == "∊" => row.character('∈', Style::Usual),
            ("mi", Some(style)) if style != Style::Upright && !is_words => row.characters(text, style),
            ("mi", None) if text.chars().count() == 1 => row.characters(text, Style::Usual),
            // Some publishers put Greek letters in `<mo>`, and whole sums in `<mn>`.
            (_, style) if text.contains(|c: char| c.is_ascii_digit() || "+−=".contains(c)) && !is_words => {
                row.characters(text, style.unwrap_or(Style::Usual));
            }
            (_, style) => row.text(text, style.unwrap_or(Style::Upright)),
        }
    }

    /// A brace and the remark on it say nothing about the value.
    fn stack(self, element: &Element, row: &mut RowBuilder) {
        let mut parts = element.elements();
        let (base, mark) = (parts.next(), parts.next());
        let remark_has_brace = mark.is_some_and(|mark| mark.name == element.name && is_brace(mark.elements().next()));
        if let Some(inside) = braced(element).or(base.and_then(braced)).or(base.filter(|_| remark_has_brace)) {
            return row.extend(self.row(Some(inside)));
        }
        // An accent is read as it is written, since a combining one has no letter before it.
        let sign = mark.map(Element::text).and_then(|text| text.trim().parse::<char>().ok());
        let accent = sign.and_then(accent_of);
        match (element.is("mover"), accent) {
            (true, Some(_)) => row.overset(self.row(base), sign.map(Node::glyph).into_iter().collect()),
            (true, None) => row.overset(self.row(base), self.row(mark)),
            (false, Some(Accent::Bar | Accent::Underline)) => {
                row.push(Node::Accent { accent: Accent::Underline, base: self.row(base) });
            }
            (false, _) => {
                row.extend(self.row(base));
                row.script(Level::Below, self.row(mark));
            }
        }
    }

    fn multiscripts(self, element: &Element, row: &mut RowBuilder) {
        let parts: Vec<&Element> = element.elements().collect();
        let Some((base, scripts)) = parts.split_first() else { return };
        let mut sides = scripts.splitn(2, |part| part.is("mprescripts"));
        let (after, before) = (sides.next().unwrap_or_default(), sides.next().unwrap_or_default());
        let add = |scripts: &[&Element], row: &mut RowBuilder| {
            for pair in scripts.chunks(2) {
                row.scripts(self.row(pair.first().copied()), self.row(pair.get(1).copied()));
            }
        };
        add(before, row);
        row.extend(self.row(Some(base)));
        add(after, row);
    }

    fn fenced(self, element: &Element, row: &mut RowBuilder) {
        // Publishers drop an empty `separators`. Parts with an operator among them are no list.
        let is_list = element.elements().all(|part| !part.is("mo") && !part.is("mspace"));
        let separators = element.attribute("separators").unwrap_or(if is_list { "," } else { "" });
        let separators: Vec<char> = separators.split_whitespace().flat_map(str::chars).collect();
        row.characters(element.attribute("open").unwrap_or("(").trim(), Style::Usual);
        for (index, part) in element.elements().enumerate() {
            if let Some(separator) = index.checked_sub(1).and_then(|gap| separators.get(gap).or(separators.last())) {
                row.character(*separator, Style::Usual);
            }
            self.add(part, row);
        }
        // Publishers leave out `close` after the brace of a system.
        let close = element.attribute("close").unwrap_or(if element.attribute("open") == Some("{") { "" } else { ")" });
        row.characters(close.trim(), Style::Usual);
    }

    fn table_line(self, line: &Element) -> Line {
        let mut cells = line.elements();
        let label = line.is("mlabeledtr").then(|| cells.next()).flatten();
        let cell = |cell: &Element| if is_group(cell) { row_of(self.lines(cell)) } else { self.row(Some(cell)) };
        let cells = if line.is("mtr") || line.is("mlabeledtr") { cells.map(cell).collect() } else { vec![cell(line)] };
        Line { cells, number: label.and_then(|label| label_number(&label.text())), place: self.place(line) }
    }
}
