//! What each command prints in a formula.

use super::MathParser;
use super::environments::is_alignment;
use crate::formats::characters::{Level, WORD_SPACE, ems};
use crate::formats::display::{label_number, row_of};
use crate::formats::layout::{Linear, Node, Style};
use crate::formats::row::{RowBuilder, as_unit};
use crate::formats::tex::guess::guessed;
use crate::formats::tex::token::{Kind, Token, spelled};
use crate::formats::tex::vocabulary;

fn is_sizing(name: &str) -> bool {
    let size = name.strip_suffix(['l', 'r', 'm']).unwrap_or(name);
    matches!(name, "left" | "right" | "middle" | "mleft" | "mright") || matches!(size, "big" | "Big" | "bigg" | "Bigg")
}

impl<'t> MathParser<'t> {
    pub(super) fn command(&mut self, name: &str, row: &mut RowBuilder, style: Style) {
        match name {
            "frac" | "dfrac" | "tfrac" | "cfrac" | "nicefrac" | "sfrac" | "mfrac" => {
                self.bracketed(|option| name == "cfrac" && is_alignment(option));
                row.push(Node::Fraction { over: self.argument(style), under: self.argument(style) });
            }
            "sqrt" => {
                let index = self.bracketed(|_| true).map(|index| self.within(index, |parser| parser.cell(style)));
                row.push(Node::Root { index: index.unwrap_or_default(), radicand: self.argument(style) });
            }
            "overset" | "stackrel" | "accentset" => {
                let mark = self.argument(style);
                row.overset(self.argument(style), mark);
            }
            "limits" => {
                if self.advance_if(|token| token.is('^')).is_some() {
                    row.overset_last(self.argument(style));
                }
            }
            "underset" => {
                let below = self.argument(style);
                row.extend(self.argument(style));
                row.script(Level::Below, below);
            }
            "underbrace" | "overbrace" | "underbracket" | "overbracket" => self.brace_with_remark(row, style),
            "operatorname" => {
                self.advance_if(|token| token.is('*'));
                row.extend(as_unit(self.argument(Style::Upright)));
            }
            "not" => {
                row.extend(self.argument(style));
                row.negate_last();
            }
            "ensuremath" => row.extend(self.argument(style)),
            "textsubscript" => row.script(Level::Below, self.argument(Style::Upright)),
            "textsuperscript" => row.script(Level::Above, self.argument(Style::Upright)),
            "multicolumn" => drop((self.raw_argument(), self.raw_argument())),
            " " => row.space(WORD_SPACE),
            "@space" => row.space(ems(&spelled(self.raw_argument()))),
            "@number" => self.number(row),
            "@citation" => row.push(Node::Gap),
            "@image" => row.push(Node::Unread("it is an image".into())),
            "@computed" => row.push(Node::Unread("a value in it is computed by a program".into())),
            "@unknownlayout" => row.push(Node::Unread("it is laid out by a package that is not known".into())),
            _ if self.mark(name) => {}
            _ if is_sizing(name) => self.delimiter(row),
            _ => self.named(name, row, style),
        }
    }

    /// Takes a command that is about the line's number.
    fn mark(&mut self, name: &str) -> bool {
        match name {
            "label" => {
                let label = spelled(self.raw_argument());
                self.marks.labels.push(label);
            }
            "nonumber" | "notag" | "IEEEnonumber" => self.marks.is_unnumbered = true,
            "tag" => {
                self.advance_if(|token| token.is('*'));
                self.marks.tag = label_number(&Linear(&self.argument(Style::Usual)).to_string());
            }
            "eqno" | "leqno" => {
                let end = self.tokens.iter().position(|token| token.command() == Some("eqno"));
                let (number, rest) = self.tokens.split_at(end.unwrap_or(self.tokens.len()));
                let mut parser = Self { depth: self.depth, ..Self::new(number, self.files) };
                self.marks.tag = label_number(&Linear(&parser.cell(Style::Usual)).to_string());
                self.tokens = if rest.is_empty() { parser.tokens } else { rest };
            }
            _ => return false,
        }
        true
    }

    fn named(&mut self, name: &str, row: &mut RowBuilder, style: Style) {
        if let Some(character) = vocabulary::symbol(name) {
            row.character(character, style);
        } else if vocabulary::is_function(name) {
            row.push(Node::Text(name.into()));
        } else if let Some(accent) = vocabulary::accent(name) {
            row.push(Node::Accent { accent, base: self.argument(style) });
        } else if let Some(font) = vocabulary::math_font(name) {
            self.font(font, row);
        } else if let Some(font) = vocabulary::text_font(name) {
            self.text_argument(row, font);
        } else if let Some(font) = vocabulary::font_switch(name) {
            row.extend(self.argument(font));
        } else if let Some(likely) = guessed(name) {
            row.extend(likely);
        } else {
            row.push(Node::Unread(format!("`\\{name}` is not a command that formulas may use")));
        }
    }

    /// Words with spaces between them, as in `\mathrm{for\ all}`, are text.
    fn font(&mut self, font: Style, row: &mut RowBuilder) {
        let is_space = |token: &Token| token.is('~') || token.command() == Some(" ");
        let is_wordy = |token: &&Token| {
            is_space(token) || matches!(token.kind, Kind::Space | Kind::Open | Kind::Char('a'..='z' | 'A'..='Z'))
        };
        let words = &self.tokens[..self.tokens.iter().take(200).take_while(is_wordy).count()];
        let is_group = words.first().is_some_and(|first| first.kind == Kind::Open)
            && self.tokens.get(words.len()).is_some_and(|token| token.kind == Kind::Close);
        if font == Style::Upright && is_group && words.iter().any(is_space) {
            self.text_argument(row, font);
        } else {
            row.extend(self.argument(font));
        }
    }

    fn delimiter(&mut self, row: &mut RowBuilder) {
        self.skip_spaces();
        match self.advance_if(|token| token.is('.') || token.is('<') || token.is('>')) {
            Some(token) if token.is('<') => row.character('⟨', Style::Usual),
            Some(token) if token.is('>') => row.character('⟩', Style::Usual),
            _ => {}
        }
    }

    /// The brace and the remark on it say nothing about the value.
    fn brace_with_remark(&mut self, row: &mut RowBuilder, style: Style) {
        row.extend(self.argument(style));
        self.skip_spaces();
        if self.advance_if(|token| token.is('_') || token.is('^')).is_some() {
            self.argument(style);
        }
    }

    /// A number of `siunitx`, such as `1.5e-3`.
    fn number(&mut self, row: &mut RowBuilder) {
        let text = spelled(self.raw_argument()).replace(' ', "").replace(',', ".");
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((&text, ""));
        row.characters(mantissa, Style::Usual);
        if !exponent.is_empty() {
            row.characters(if mantissa.is_empty() { "10" } else { "×10" }, Style::Usual);
            row.script(Level::Above, RowBuilder::glyphs(exponent, Style::Usual));
        }
    }

    pub(super) fn text_argument(&mut self, row: &mut RowBuilder, style: Style) {
        let argument = self.raw_argument();
        self.within(argument, |parser| parser.text(row, style));
    }

    /// Reads the remaining tokens as text, with formulas in it.
    pub(super) fn text(&mut self, row: &mut RowBuilder, style: Style) {
        let mut words = String::new();
        while let Some(token) = self.advance() {
            let name = token.command().unwrap_or("");
            match token.kind {
                Kind::Char('~') | Kind::Space | Kind::Par => words.push(' '),
                Kind::Char(character) if character != '_' && character != '^' => words.push(character),
                Kind::Open | Kind::Close => {}
                _ if name == " " || name == "\\" => words.push(' '),
                _ if name == "_" || name == "%" || name == "&" => words.push_str(name),
                _ if vocabulary::text_font(name).or(vocabulary::font_switch(name)).is_some() => {}
                _ if vocabulary::text_accent(name).is_some() => {}
                _ => {
                    row.text(&std::mem::take(&mut words), style);
                    self.formula_in_text(token, row);
                }
            }
        }
        row.text(&words, style);
    }

    fn formula_in_text(&mut self, start: &'t Token, row: &mut RowBuilder) {
        if start.kind != Kind::Dollar && start.command() != Some("(") {
            return self.item(start, row, Style::Usual);
        }
        let mut depth = 0;
        let end = self.tokens.iter().position(|token| {
            depth += i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close);
            depth == 0 && (token.kind == Kind::Dollar || token.command() == Some(")"))
        });
        let (formula, rest) = self.tokens.split_at(end.unwrap_or(self.tokens.len()));
        self.tokens = rest.get(1..).unwrap_or_default();
        row.extend(self.within(formula, |parser| row_of(parser.inner_lines(Style::Usual, false))));
    }
}
