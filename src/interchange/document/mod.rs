//! LaTeX, Markdown and plain text to a draft paper file: the system of equations first, then the claims about it.

mod macros;
mod prose;
mod rows;
mod segments;
mod select;
mod shapes;
mod source;
mod statements;
mod system;
mod vocabulary;

use super::Draft;
use super::draft::id_from;
use crate::limits;
use crate::paper::InputError;
use source::Source;
use std::ops::RangeInclusive;
use std::path::Path;

/// `path` says whether the text is LaTeX, and where its `\input` files are. The system is looked for within `lines`.
pub fn read(text: &str, path: &Path, lines: Option<RangeInclusive<usize>>) -> Result<Draft, InputError> {
    let source = Source::new(text, path)?;
    let segments = segments::find(&source);
    let mut statements = statements::split(&source, &segments);
    if statements.len() > limits::CLAIMS {
        return Err(InputError::new(format!("the document is over the limit of {} equations", limits::CLAIMS)));
    }
    let prose = prose::Prose::new(&source.text, &segments);
    let system = system::find(&mut statements, &prose, lines, &source)?;
    let name = path.file_stem().map_or_else(Default::default, |stem| stem.to_string_lossy());
    let mut draft =
        Draft { id: id_from(&name), title: source.title(), guesses: system.guesses.clone(), ..Draft::default() };
    draft.unplaced.extend(source.skipped.iter().cloned());
    let vocabulary = vocabulary::Vocabulary::new(&mut draft, &statements, &system)?;
    select::claims(&mut draft, &statements, &system, &vocabulary, &prose)?;
    draft.unplaced.sort_by_key(|(line, ..)| *line);
    Ok(draft)
}
