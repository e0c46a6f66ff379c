//! Office Math, the formulas of Word's own editor, to a layout.

use super::symbol_font;
use crate::formats::characters::{Level, accent_of};
use crate::formats::display::{grid, label_number, line_of, number_in};
use crate::formats::layout::{Accent, Line, Linear, Node, Row, Style};
use crate::formats::markup::tree::Element;
use crate::formats::row::{RowBuilder, as_unit, too_deep, trimmed};
use crate::limits;

/// The lines of an `oMath`: there are several only if it breaks them itself.
pub fn lines(math: &Element) -> Vec<Line> {
    let mut lines = Lines::default();
    Reader { depth: 0, is_aligned: false }.children(math, &mut lines);
    lines.finish()
}

#[derive(Default)]
struct Lines {
    lines: Vec<Line>,
    cells: Vec<Row>,
    row: RowBuilder,
}

impl Lines {
    fn end_cell(&mut self) {
        self.cells.push(std::mem::take(&mut self.row).finish());
    }

    fn end_line(&mut self) {
        self.end_cell();
        self.lines.push(Line { cells: std::mem::take(&mut self.cells), ..Line::default() });
    }

    fn finish(mut self) -> Vec<Line> {
        self.end_line();
        self.lines
    }
}

/// The value of a property such as a delimiter's `begChr`. One without a value is switched on.
fn property<'e>(element: &'e Element, name: &str) -> Option<&'e str> {
    let properties = element.elements().filter(|child| child.name.ends_with("Pr"));
    properties
        .into_iter()
        .find_map(|properties| properties.child(name))
        .map(|found| found.attribute("val").unwrap_or("on"))
}

fn is_on(element: &Element, name: &str) -> bool {
    matches!(property(element, name), Some("on" | "1" | "true"))
}

/// Tracked changes mark a structure, such as a fraction, among its properties.
fn is_deleted(element: &Element) -> bool {
    let mut properties = element.elements().filter(|child| child.name.ends_with("Pr"));
    let is_marked =
        properties.any(|properties| properties.child("ctrlPr").is_some_and(|control| control.child("del").is_some()));
    is_marked || element.is("del") || element.is("moveFrom")
}

fn style(run: &Element) -> Style {
    match (property(run, "scr"), property(run, "sty")) {
        (Some("script" | "fraktur"), _) => Style::Script,
        (Some("double-struck"), _) => Style::Blackboard,
        (_, Some("b" | "bi")) => Style::Bold,
        (_, Some("p")) => Style::Upright,
        _ => Style::Usual,
    }
}

/// In an array of equations, `#` sets the number apart.
fn with_number(mut line: Line) -> Line {
    if let Some(cell) = line.cells.last_mut()
        && let Some(mark) = cell.iter().rposition(|node| node.character() == Some('#'))
    {
        let label = cell.split_off(mark).split_off(1);
        line.number = number_in(&label).or_else(|| label_number(&Linear(&label).to_string()));
    }
    line
}

#[derive(Clone, Copy)]
struct Reader {
    depth: usize,
    /// Within an array of equations, `&` marks where they are aligned.
    is_aligned: bool,
}

impl Reader {
    fn children(self, parent: &Element, out: &mut Lines) {
        if self.depth >= limits::NESTING {
            return out.row.push(too_deep());
        }
        let inner = Self { depth: self.depth + 1, ..self };
        parent.elements().filter(|child| !child.name.ends_with("Pr")).for_each(|child| inner.add(child, out));
    }

    fn lines(self, element: &Element) -> Vec<Line> {
        let mut lines = Lines::default();
        self.children(element, &mut lines);
        lines.finish()
    }

    fn row(self, element: &Element) -> Row {
        trimmed(self.lines(element).into_iter().flat_map(|line| line.cells).flatten().collect())
    }

    fn part(self, element: &Element, name: &str) -> Row {
        element.child(name).map(|part| self.row(part)).unwrap_or_default()
    }

    fn add(self, element: &Element, out: &mut Lines) {
        let (part, row) = (|name| self.part(element, name), &mut out.row);
        match &*element.name {
            "r" => self.run(element, out),
            _ if is_deleted(element) => {}
            "f" if property(element, "type") == Some("noBar") => {
                row.push(grid(vec![line_of(part("num")), line_of(part("den"))]))
            }
            "f" => row.push(Node::Fraction { over: part("num"), under: part("den") }),
            "rad" => row.push(Node::Root { index: part("deg"), radicand: part("e") }),
            "sSub" | "sSup" | "sSubSup" => {
                row.extend(part("e"));
                row.scripts(part("sub"), part("sup"));
            }
            "sPre" | "nary" => {
                if element.is("nary") {
                    row.characters(property(element, "chr").unwrap_or("∫"), Style::Usual);
                }
                row.scripts(part("sub"), part("sup"));
                row.extend(part("e"));
            }
            "acc" => match property(element, "chr").unwrap_or("\u{302}").chars().next().and_then(accent_of) {
                Some(accent) => row.push(Node::Accent { accent, base: part("e") }),
                None if matches!(property(element, "chr"), Some("\u{301}" | "'" | "′")) => {
                    row.extend(part("e"));
                    row.character('′', Style::Usual);
                }
                None => row.push(Node::Unread("an accent is not known".into())),
            },
            "bar" => {
                let accent = if property(element, "pos") == Some("top") { Accent::Bar } else { Accent::Underline };
                row.push(Node::Accent { accent, base: part("e") });
            }
            "limLow" | "limUpp" if element.child("e").is_some_and(|base| base.child("groupChr").is_some()) => {
                row.extend(part("e"))
            }
            "limLow" => {
                row.extend(as_unit(part("e")));
                row.script(Level::Below, part("lim"));
            }
            "limUpp" => row.overset(part("e"), part("lim")),
            "fName" => row.extend(as_unit(self.row(element))),
            "d" => self.delimited(element, row),
            "m" => {
                let cells =
                    |line: &Element| line.elements().filter(|cell| cell.is("e")).map(|cell| self.row(cell)).collect();
                let lines = element.elements().filter(|line| line.is("mr"));
                row.push(grid(lines.map(|line| Line { cells: cells(line), ..Line::default() }).collect()));
            }
            "eqArr" => {
                let lines = element.elements().filter(|line| line.is("e"));
                row.push(grid(
                    lines.flat_map(|line| Self { is_aligned: true, ..self }.lines(line)).map(with_number).collect(),
                ));
            }
            "phant" if matches!(property(element, "show"), Some("0" | "off" | "false")) => {}

            _ => self.children(element, out),
        }
    }

    fn delimited(self, element: &Element, row: &mut RowBuilder) {
        let sign = |name, default| property(element, name).map_or(default, |sign| if sign == "on" { "" } else { sign });
        row.characters(sign("begChr", "("), Style::Usual);
        for (index, part) in element.elements().filter(|part| part.is("e")).enumerate() {
            row.characters(if index > 0 { sign("sepChr", "|") } else { "" }, Style::Usual);
            row.extend(self.row(part));
        }
        row.characters(sign("endChr", ")"), Style::Usual);
    }

    fn run(self, run: &Element, out: &mut Lines) {
        for child in run.elements() {
            match &*child.name {
                "t" if is_on(run, "nor") => out.row.text(&child.text(), Style::Upright),
                "t" => self.characters(&child.text(), style(run), out),
                "sym" => out.row.character(symbol_font::inserted(child), Style::Usual),
                "br" => out.end_line(),
                "tab" => out.row.push(Node::Gap),
                "ins" => Self { depth: self.depth + 1, ..self }.run(child, out),
                _ => {}
            }
        }
    }

    /// Words are typed into formulas letter by letter, and only their spaces show them.
    fn characters(self, text: &str, style: Style, out: &mut Lines) {
        // Word puts these around a base that has no brackets.
        let text = text.replace(['〖', '〗'], "");
        for (index, cell) in text.split(|character| character == '&' && self.is_aligned).enumerate() {
            if index > 0 {
                out.end_cell();
            }
            for word in cell.split_inclusive(' ') {
                let is_lower = word.trim().len() > 1 && word.trim().chars().all(|letter| letter.is_ascii_lowercase());
                let is_spaced = cell.contains(' ')
                    && (word.trim().len() > 3 || ["and", "for", "if", "or", "all"].contains(&word.trim()));
                if is_lower && (is_spaced || style == Style::Upright) {
                    out.row.text(word, style);
                } else {
                    out.row.characters(word, style);
                }
            }
        }
    }
}
