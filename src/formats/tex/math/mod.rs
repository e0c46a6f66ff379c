//! The expanded tokens of a formula to its layout.

mod commands;
mod environments;

use super::files::Files;
use super::token::{Kind, Token, spelled};
use super::vocabulary;
use crate::formats::characters::{Level, WORD_SPACE};
use crate::formats::display::{grid, line_of, row_of};
use crate::formats::layout::{Line, Node, Row, Style};
use crate::formats::row::{RowBuilder, as_unit, too_deep, trimmed};
use crate::limits;

const UNBALANCED: &str = "its braces or environments do not match";

/// What a line says about its number.
#[derive(Default)]
pub struct Marks {
    pub tag: Option<String>,
    pub labels: Vec<String>,
    pub is_unnumbered: bool,
}

pub struct MarkedLine {
    pub line: Line,
    pub marks: Marks,
}

pub struct MathParser<'t> {
    tokens: &'t [Token],
    files: &'t Files,
    depth: usize,
    /// Those of the line that is being read.
    marks: Marks,
    /// The cells that are being read hold text, as those of a `tabular` do.
    has_text_cells: bool,
}

/// Whether this is `2mm` or `\jot`, and not the start of a line such as `[1-p]S`.
fn is_length(tokens: &[Token]) -> bool {
    let text = spelled(tokens);
    let unit = text.trim_start_matches(|c: char| "+-., ".contains(c) || c.is_ascii_digit());
    let has_symbol = tokens.iter().filter_map(Token::command).any(vocabulary::is_known);
    let has_register = tokens.is_empty() || tokens.last().and_then(Token::command).is_some();
    !has_symbol
        && (["pt", "em", "ex", "mm", "cm", "in", "mu", "bp", "pc"].contains(&unit) || unit.is_empty() && has_register)
}

fn is_remark(token: &Token) -> bool {
    matches!(token.command(), Some("intertext" | "shortintertext"))
}

fn ends_cell(token: &Token) -> bool {
    matches!(token.kind, Kind::Tab | Kind::Close | Kind::End(_))
        || matches!(token.command(), Some("\\" | "newline"))
        || is_remark(token)
}

impl<'t> MathParser<'t> {
    pub fn new(tokens: &'t [Token], files: &'t Files) -> Self {
        Self { tokens, files, depth: 0, marks: Marks::default(), has_text_cells: false }
    }

    /// All the lines of the formula, empty ones too.
    pub fn formula(mut self) -> Vec<MarkedLine> {
        let mut lines = self.lines(Style::Usual);
        while self.advance().is_some() {
            let mut rest = self.lines(Style::Usual);
            let cut = lines.last_mut().and_then(|last| last.line.cells.last_mut());
            if let Some(cell) = cut {
                cell.push(Node::Unread(UNBALANCED.into()));
            }
            lines.append(&mut rest);
        }
        lines
    }

    fn advance(&mut self) -> Option<&'t Token> {
        self.tokens.split_off_first()
    }

    fn advance_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<&'t Token> {
        self.tokens.first().filter(|token| wanted(token)).and_then(|_| self.advance())
    }

    fn skip_spaces(&mut self) {
        while self.advance_if(|token| matches!(token.kind, Kind::Space | Kind::Par)).is_some() {}
    }

    /// The tokens of an argument, unread.
    fn raw_argument(&mut self) -> &'t [Token] {
        self.skip_spaces();
        if self.advance_if(|token| token.kind == Kind::Open).is_none() {
            return self.advance_if(|token| !ends_cell(token)).map(std::slice::from_ref).unwrap_or_default();
        }
        let mut depth = 1;
        let end = self.tokens.iter().position(|token| {
            depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            depth == 0
        });
        let (argument, rest) = self.tokens.split_at(end.unwrap_or(self.tokens.len()));
        self.tokens = rest.get(1..).unwrap_or_default();
        argument
    }

    /// Takes a short `[…]` whose content is as expected.
    fn bracketed(&mut self, is_expected: impl FnOnce(&[Token]) -> bool) -> Option<&'t [Token]> {
        let start = self.tokens.iter().take(3).position(|token| token.kind != Kind::Space)?;
        let rest = self.tokens[start..].split_first().filter(|(first, _)| first.is('['))?.1;
        let (inside, rest) = rest.split_at(rest.iter().take(80).position(|token| token.is(']'))?);
        is_expected(inside).then(|| {
            self.tokens = &rest[1..];
            inside
        })
    }

    fn lines(&mut self, style: Style) -> Vec<MarkedLine> {
        let (outer, mut lines) = (std::mem::take(&mut self.marks), Vec::new());
        let has_text = std::mem::take(&mut self.has_text_cells);
        let cell = |parser: &mut Self| if has_text { parser.text_cell() } else { parser.cell(style) };
        loop {
            self.skip_spaces();
            let place = self.tokens.first().map(|token| self.files.place(token.origin));
            let mut cells = vec![cell(self)];
            while self.advance_if(|token| token.kind == Kind::Tab).is_some() {
                cells.push(cell(self));
            }
            let end = self.advance_if(|token| token.command().is_some());
            let line = Line { cells, number: None, place };
            if end.is_none_or(|end| !is_remark(end)) || line.cells.iter().any(|cell| !cell.is_empty()) {
                lines.push(MarkedLine { line, marks: std::mem::take(&mut self.marks) });
            }
            match end {
                Some(end) if !is_remark(end) => self.skip_line_spacing(),
                Some(end) => lines.push(self.remark(end)),
                None => break,
            }
        }
        self.marks = outer;
        lines
    }

    /// The line of an `\intertext`.
    fn remark(&mut self, command: &Token) -> MarkedLine {
        let mut text = RowBuilder::default();
        self.text_argument(&mut text, Style::Upright);
        let line = Line { cells: vec![text.finish()], number: None, place: Some(self.files.place(command.origin)) };
        MarkedLine { line, marks: Marks { is_unnumbered: true, ..Marks::default() } }
    }

    fn skip_line_spacing(&mut self) {
        self.advance_if(|token| token.is('*'));
        self.bracketed(is_length);
    }

    /// Lines within a formula. Their labels are the outer line's, and so is their tag if they have only one.
    fn inner_lines(&mut self, style: Style, keeps_tags: bool) -> Vec<Line> {
        let lines = self.lines(style);
        let keeps_tags = keeps_tags || lines.iter().filter(|line| line.marks.tag.is_some()).count() > 1;
        let unmarked = |MarkedLine { mut line, marks }| {
            self.marks.labels.extend(marks.labels);
            self.marks.is_unnumbered |= marks.is_unnumbered;
            if keeps_tags {
                line.number = marks.tag;
            } else if marks.tag.is_some() {
                self.marks.tag = marks.tag;
            }
            line
        };
        lines.into_iter().map(unmarked).collect()
    }

    fn cell(&mut self, mut style: Style) -> Row {
        let (mut row, mut over, mut has_bar) = (RowBuilder::default(), None, false);
        while let Some(token) = self.advance_if(|token| !ends_cell(token)) {
            match token.command() {
                Some(name @ ("over" | "choose" | "atop")) if over.is_none() => {
                    (over, has_bar) = (Some(trimmed(std::mem::take(&mut row).finish())), name == "over");
                }
                Some(name) if let Some(switched) = vocabulary::font_switch(name) => style = switched,
                _ => self.item(token, &mut row, style),
            }
        }
        match over {
            Some(over) if has_bar => vec![Node::Fraction { over, under: trimmed(row.finish()) }],
            Some(over) => vec![grid(vec![line_of(over), line_of(row.finish())])],
            None => row.finish(),
        }
    }

    fn argument(&mut self, style: Style) -> Row {
        let mut row = RowBuilder::default();
        self.skip_spaces();
        if let Some(token) = self.advance_if(|token| !ends_cell(token)) {
            self.item(token, &mut row, style);
        }
        trimmed(row.finish())
    }

    /// Reads other tokens as a part of this formula.
    fn within<T>(&mut self, tokens: &'t [Token], read: impl FnOnce(&mut Self) -> T) -> T {
        let rest = std::mem::replace(&mut self.tokens, tokens);
        let result = read(self);
        self.tokens = rest;
        result
    }

    /// Reads what this token starts.
    fn item(&mut self, token: &'t Token, row: &mut RowBuilder, style: Style) {
        if self.depth > limits::NESTING {
            self.tokens = &[];
            return row.push(too_deep());
        }
        self.depth += 1;
        match &token.kind {
            Kind::Char('^') => row.script(Level::Above, self.argument(style)),
            Kind::Char('_') => row.script(Level::Below, self.argument(style)),
            Kind::Char('~') => row.space(WORD_SPACE),
            Kind::Char(character) => row.character(*character, style),
            Kind::Open => {
                row.extend(as_unit(row_of(self.inner_lines(style, false))));
                self.expect(row, &Kind::Close);
            }
            Kind::Begin(name) => self.environment(name, row, style),
            Kind::Command(name) | Kind::Builtin(name) => self.command(name, row, style),
            Kind::Unread(reason) => row.push(Node::Unread(reason.to_string())),
            Kind::Space | Kind::Par | Kind::Dollar | Kind::Close | Kind::Tab | Kind::End(_) => {}
        }
        self.depth -= 1;
    }

    fn expect(&mut self, row: &mut RowBuilder, end: &Kind) {
        let same_sort = |token: &Token| std::mem::discriminant(&token.kind) == std::mem::discriminant(end);
        if self.advance_if(same_sort).is_none() && self.depth <= limits::NESTING {
            row.push(Node::Unread(UNBALANCED.into()));
        }
    }
}
