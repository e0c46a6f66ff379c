//! LaTeX, Markdown and plain text to a draft paper file: the system of equations first, then the claims about it.

mod cases;
mod macros;
mod points;
mod prose;
mod rows;
mod segments;
mod select;
mod shapes;
mod source;
mod statements;
mod system;
mod vocabulary;

use crate::limits;
use crate::paper::Draft;
use crate::paper::InputError;
use crate::paper::draft::{id_from, quoted};
use source::Source;
use std::ops::RangeInclusive;
use std::path::Path;

/// In bytes of LaTeX.
const LONGEST_NAME: usize = 30;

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
    let short = segments.iter().filter(|segment| !segment.plain && segment.range.len() <= LONGEST_NAME);
    let mentions: Vec<&str> = short.map(|segment| &source.text[segment.range.clone()]).collect();
    let vocabulary = vocabulary::Vocabulary::new(&mut draft, &statements, &mentions, &system)?;
    let chosen = draft.points.len();
    draft.points.extend(points::on_the_boundary(&draft.model()?, &statements, &vocabulary));
    select::claims(&mut draft, &statements, &system, &vocabulary, &prose)?;
    let used = |name: &str| draft.claims.iter().any(|claim| claim.keys.contains(&("at", quoted(name))));
    let kept: Vec<_> = draft.points.drain(chosen..).filter(|(name, _)| used(name)).collect();
    draft.points.extend(kept);
    draft.unplaced.sort_by_key(|(line, ..)| *line);
    Ok(draft)
}
