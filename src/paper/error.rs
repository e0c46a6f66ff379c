//! What is wrong with an input, and where.

use crate::syntax::Span;

/// A fault in some text. Whoever holds the text adds its name and turns the span into a line and column.
#[derive(Debug, Clone)]
pub struct InputError {
    pub message: String,
    pub span: Option<Span>,
    pub hint: Option<String>,
}

impl InputError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, hint: None }
    }

    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self { span: Some(span), ..Self::new(message) }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        self.maybe_hint(Some(hint.into()))
    }

    pub fn maybe_hint(self, hint: Option<String>) -> Self {
        Self { hint: hint.or(self.hint), ..self }
    }
}
