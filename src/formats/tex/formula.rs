//! Finds where a formula ends, and gives a display its numbers.

use super::counters::Target;
use super::expand::Expander;
use super::math::{MarkedLine, MathParser};
use super::token::{Kind, Token};
use super::vocabulary::{self, Numbering};
use crate::formats::Display;
use crate::formats::display::{display, grid, line_of, row_of};
use crate::formats::layout::{Line, Node, Row};

#[derive(Clone, Copy, PartialEq)]
pub enum Closer<'a> {
    Dollar,
    TwoDollars,
    /// `\)` or `\]`.
    Command(&'a str),
    Environment(&'a str),
    /// The formula is all that is left to read.
    End,
}

/// Whether this token cannot be part of a formula, so that the formula's end must be missing.
fn is_beyond(token: &Token, closer: Closer, open_environments: usize) -> bool {
    match &token.kind {
        _ if closer == Closer::End => false,
        Kind::Par => {
            open_environments == 0 && matches!(closer, Closer::Dollar | Closer::TwoDollars | Closer::Command(")"))
        }
        Kind::End(name) => open_environments == 0 || &**name == "document",
        _ => matches!(token.command(), Some("section" | "subsection" | "chapter" | "item")),
    }
}

impl Expander {
    /// The expanded tokens up to the closer.
    fn formula_tokens(&mut self, closer: Closer) -> Vec<Token> {
        let (mut taken, mut braces, mut environments) = (Vec::<Token>::new(), 0_usize, 0_usize);
        let was_in_math = std::mem::replace(&mut self.in_math, true);
        let is_closed = loop {
            let Some(token) = self.next() else { break closer == Closer::End };
            match (&token.kind, closer) {
                (Kind::Dollar, Closer::Dollar) if braces + environments == 0 => break true,
                (Kind::Dollar, Closer::TwoDollars)
                    if self.input.next_if(|next| next.kind == Kind::Dollar).is_some() =>
                {
                    break true;
                }
                (Kind::End(name), Closer::Environment(own)) if **name == *own => break true,
                (Kind::Builtin(name), Closer::Command(own)) if **name == *own && (braces == 0 || own == "]") => {
                    break true;
                }
                _ if is_beyond(&token, closer, environments) => {
                    self.input.unread(token);
                    break false;
                }
                (Kind::Open, _) => braces += 1,
                (Kind::Close, _) => braces = braces.saturating_sub(1),
                (Kind::Begin(_), _) => environments += 1,
                (Kind::End(_), _) => environments = environments.saturating_sub(1),
                _ => {}
            }
            taken.push(token);
        };
        self.in_math = was_in_math;
        if let Some(last) = taken.last().filter(|_| !is_closed) {
            taken.push(last.with(Kind::Unread("its end is missing".into())));
        }
        taken
    }

    fn formula_lines(&mut self, closer: Closer) -> Vec<MarkedLine> {
        let tokens = self.formula_tokens(closer);
        MathParser::new(&tokens, &self.files).formula()
    }

    pub fn inline_formula(&mut self, closer: Closer) -> Row {
        row_of(self.formula_lines(closer).into_iter().map(|marked| marked.line).collect())
    }

    /// The next argument, as a formula.
    pub fn formula_argument(&mut self) -> Row {
        let argument = self.input.argument();
        self.input.enter(argument, None);
        let row = self.inline_formula(Closer::End);
        self.input.leave();
        row
    }

    /// Reads a displayed environment, whose `\begin` was just taken.
    pub fn displayed_environment(&mut self, name: &str, numbering: Numbering, begin: &Token) -> Display {
        if name.starts_with("dmath") {
            self.input.optional();
        }
        for _ in 0..vocabulary::grid_shape(name).map_or(0, |shape| shape.arguments) {
            self.input.argument();
        }
        if !name.contains("numcases") {
            return self.displayed(Closer::Environment(name), numbering, begin);
        }
        let (mut left, has_letters) = (self.formula_argument(), name.starts_with("sub"));
        if has_letters {
            self.counters.subequations = Some((self.step_counter("equation"), 0));
        }
        let cases = self.displayed(Closer::Environment(name), numbering, begin);
        self.counters.subequations.take_if(|_| has_letters);
        left.extend([Node::glyph('{'), grid(cases.lines)]);
        Display { lines: vec![line_of(left)], ..cases }
    }

    /// Reads a grid that stands outside any formula, whose `\begin` was just taken. TeX complains, but prints it.
    pub fn displayed_grid(&mut self, name: &str, begin: &Token) -> Display {
        let inside = self.formula_tokens(Closer::Environment(name));
        let end = begin.with(Kind::End(name.into()));
        self.input.enter([begin.clone()].into_iter().chain(inside).chain([end]).collect(), None);
        let display = self.displayed(Closer::End, Numbering::None, begin);
        self.input.leave();
        display
    }

    /// Reads all that is left as a display. A displayed environment around it all is no part of the formula.
    pub fn displayed_fragment(&mut self, numbering: Numbering, start: &Token) -> Display {
        let mut tokens = self.formula_tokens(Closer::End);
        tokens.retain(|token| !matches!(&token.kind, Kind::Begin(name) | Kind::End(name) if &**name == "subequations"));
        let mut printed = tokens.iter().filter(|token| !matches!(token.kind, Kind::Space | Kind::Par));
        let outer =
            match (printed.next().map(|token| &token.kind), printed.clone().next_back().map(|token| &token.kind)) {
                (Some(Kind::Begin(name)), Some(Kind::End(last))) if name == last => Some(name.clone()),
                _ => None,
            };
        let is_only = |name: &std::rc::Rc<str>| !printed.clone().any(|token| token.kind == Kind::Begin(name.clone()));
        let outer = outer.filter(|name| vocabulary::display_numbering(name).is_some() && is_only(name));
        self.input.enter(tokens, None);
        let display = match outer {
            Some(name) => {
                while self.input.next().is_some_and(|token| !matches!(token.kind, Kind::Begin(_))) {}
                self.displayed_environment(&name, numbering, start)
            }
            None => self.displayed(Closer::End, numbering, start),
        };
        self.input.leave();
        display
    }

    pub fn displayed(&mut self, closer: Closer, numbering: Numbering, start: &Token) -> Display {
        let mut marked = self.formula_lines(closer);
        // A single tag among lines that are not numbered one by one is the number of them all.
        let tags = marked.iter().filter(|line| line.marks.tag.is_some()).count();
        let is_whole = numbering == Numbering::Once && tags <= 1;
        let mut number = None;
        if is_whole {
            let is_unnumbered = marked.iter().any(|line| line.marks.is_unnumbered);
            let tag = marked.iter_mut().find_map(|line| line.marks.tag.take());
            number = tag.or_else(|| (!is_unnumbered).then(|| self.next_equation_number()));
        }
        let (mut lines, mut labels) = (Vec::<Line>::new(), Vec::new());
        for MarkedLine { mut line, marks } in marked {
            let is_counted = match numbering {
                Numbering::EachLine => !marks.is_unnumbered,
                Numbering::WhereLabelled => !marks.labels.is_empty(),
                Numbering::None | Numbering::Once => false,
            };
            line.number = marks.tag.or_else(|| is_counted.then(|| self.next_equation_number()));
            // The label of a line without a number goes to the next line that has one.
            labels.extend(marks.labels);
            if let Some(number) = line.number.as_ref().or(number.as_ref()) {
                self.counters.labels.extend(labels.drain(..).map(|label| (label, Target::equation(number))));
            }
            lines.push(line);
        }
        display(lines, number, self.place(start))
    }
}
