//! Text to a tree that keeps the printed shape, and back to ASCII, Unicode and LaTeX.

mod derivative;
mod latex;
mod latex_name;
mod lexer;
pub mod names;
mod parser;
mod plain;
mod print;
mod print_latex;
#[cfg(test)]
mod tests;
mod tree;

pub use latex::is_command;
pub use print::{needs_brackets, number_in_unicode};
pub use tree::{Expr, Func, Head, Item, Op, Span};

/// Why a formula could not be read. The caller adds the file and line.
#[derive(Debug, Clone)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
}

impl SyntaxError {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), hint: None }
    }

    fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }
}

/// How a run of letters is cut into names.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Notation {
    /// `beta_hv*S`: a run is one name, unless it is undeclared and spells declared names.
    Plain,
    /// `\beta_{hv} SI`.
    Latex,
}

impl Notation {
    /// LaTeX shows itself by a command, a dollar sign or a braced subscript.
    pub fn of(text: &str) -> Self {
        let latex = text.contains(['\\', '$']) || text.contains("_{") || text.contains("^*") || text.contains("^{*");
        if latex { Self::Latex } else { Self::Plain }
    }
}

/// Reads a formula, a condition or a bracketed list, against a set of known names.
pub fn read(text: &str, notation: Notation, known: &dyn Fn(&str) -> bool) -> Result<Expr, SyntaxError> {
    let tokens = derivative::rewrite(lexer::tokens(text, notation, known)?, known);
    parser::parse(&tokens, text.len())
}

/// Reads plain text in which every run of letters is one name.
pub fn parse(text: &str) -> Result<Expr, SyntaxError> {
    read(text, Notation::Plain, &|_| false)
}
