//! A fault in an input as a labelled snippet. Every error message is rendered here.

use super::text::plain;
use crate::paper::InputError;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// An input error, with the text that it points into.
#[derive(Debug, Clone)]
pub struct Located {
    pub file: Option<String>,
    pub error: InputError,
    /// The line and column, both from 1.
    pub place: Option<(usize, usize)>,
    /// That line, and the bytes of it that are at fault.
    line: (String, std::ops::Range<usize>),
}

/// Characters kept on each side of the fault.
const CONTEXT: usize = 60;

impl Located {
    pub fn new(file: Option<&str>, source: &str, error: InputError) -> Box<Self> {
        let (mut place, mut line) = (None, Default::default());
        if let Some(span) = error.span {
            let start = source.floor_char_boundary(span.start);
            let first = source[..start].rfind('\n').map_or(0, |end| end + 1);
            let last = source[start..].find('\n').map_or(source.len(), |length| start + length);
            place = Some((1 + source[..first].matches('\n').count(), 1 + source[first..start].chars().count()));
            let from = source.floor_char_boundary(start.saturating_sub(CONTEXT).max(first));
            let to = source.floor_char_boundary((start + 2 * CONTEXT).min(last));
            let end = source.floor_char_boundary(span.end.clamp(start, to));
            let cut = if from > first { "…" } else { "" };
            line = (format!("{cut}{}", &source[from..to]), cut.len() + start - from..cut.len() + end - from);
        }
        Box::new(Self { file: file.map(str::to_owned), error, place, line })
    }

    /// An error that points into no text.
    pub fn bare(file: Option<&str>, error: InputError) -> Box<Self> {
        Self::new(file, "", InputError { span: None, ..error })
    }

    pub fn message(file: Option<&str>, message: String) -> Box<Self> {
        Self::bare(file, InputError::new(message))
    }

    pub fn render(&self, colour: bool) -> String {
        let shorten = |text: &str| plain(&text.chars().take(600).collect::<String>());
        let (message, hint) = (shorten(&self.error.message), self.error.hint.as_deref().map(shorten));
        let mut group = Group::with_title(Level::ERROR.primary_title(message));
        if let Some(file) = &self.file {
            let origin = Origin::path(plain(file));
            group = group.element(self.place.map_or(origin.clone(), |(line, column)| origin.line(line).char_column(column)));
        }
        if let Some((number, _)) = self.place {
            let (text, range) = &self.line;
            group = group.element(Snippet::source(text).line_start(number).annotation(AnnotationKind::Primary.span(range.clone())));
        }
        let group = group.elements(hint.map(|hint| Level::HELP.message(hint)));
        if colour { Renderer::styled() } else { Renderer::plain() }.term_width(200).render(&[group]) + "\n"
    }
}
