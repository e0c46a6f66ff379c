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
    line: Option<(String, std::ops::Range<usize>)>,
}

/// Bytes shown after the fault, and the most that may stand before it in a line that is shown.
const CONTEXT: usize = 200;
const FARTHEST: usize = 10_000;

impl Located {
    pub fn new(file: Option<&str>, source: &str, error: InputError) -> Box<Self> {
        let (mut place, mut line) = (None, None);
        if let Some(span) = error.span {
            let start = source.floor_char_boundary(span.start);
            let first = source[..start].rfind('\n').map_or(0, |end| end + 1);
            let last = source[start..].find('\n').map_or(source.len(), |length| start + length);
            place = Some((1 + source[..first].matches('\n').count(), 1 + source[first..start].chars().count()));
            let to = source.floor_char_boundary((start + CONTEXT).min(last));
            let end = source.floor_char_boundary(span.end.clamp(start, to));
            line = (start - first <= FARTHEST).then(|| (source[first..to].to_owned(), start - first..end - first));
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
        let file = self.file.as_deref().map(plain);
        if let Some(((text, range), (number, _))) = self.line.as_ref().zip(self.place) {
            group = group.element(
                Snippet::source(text)
                    .path(file)
                    .line_start(number)
                    .annotation(AnnotationKind::Primary.span(range.clone())),
            );
        } else if let Some(origin) = file.map(Origin::path) {
            group = group
                .element(self.place.map_or(origin.clone(), |(line, column)| origin.line(line).char_column(column)));
        }
        let group = group.elements(hint.map(|hint| Level::HELP.message(hint)));
        if colour { Renderer::styled() } else { Renderer::plain() }.term_width(140).render(&[group]) + "\n"
    }
}
