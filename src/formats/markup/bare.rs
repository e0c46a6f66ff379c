//! TeX that stands in a line without any delimiters, as converters from PDF leave it.

use crate::formats::display::bracketed_number;
use crate::formats::prose::is_word;
use crate::formats::tex::is_formula_command;
use std::ops::Range;

fn has_formula_command(text: &str) -> bool {
    let mut names = text.split('\\').skip(1).filter_map(|rest| rest.split(|c: char| !c.is_ascii_alphabetic()).next());
    names.any(is_formula_command)
}

/// The parts between the spaces that stand outside all braces.
fn chunks(line: &str) -> impl Iterator<Item = Range<usize>> {
    let (mut depth, mut start) = (0, 0);
    let is_gap = move |character: char| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth <= 0 && character == ' '
    };
    line.split(is_gap).filter_map(move |chunk| {
        let range = start..start + chunk.len();
        start = range.end + 1;
        (!chunk.is_empty()).then_some(range)
    })
}

/// The stretches of a line that have no words, and hold a command that only formulas use.
pub fn formulas(line: &str) -> Vec<Range<usize>> {
    if !has_formula_command(line)
        || line.contains(['$', '`'])
        || ["\\(", "\\[", "\\begin", "\\def", "command"].iter().any(|mark| line.contains(mark))
    {
        return Vec::new();
    }
    let is_text = |chunk: &Range<usize>| {
        let text = &line[chunk.clone()];
        let word = text.trim_matches(|c: char| "()*.,:;".contains(c));
        let is_marker = chunk.start == line.len() - line.trim_start().len() && text.chars().all(|c| "*#>".contains(c));
        word.chars().all(char::is_alphabetic) && is_word(word)
            || is_marker
            || text == "|"
            || bracketed_number(text).is_some()
    };
    let chunks: Vec<Range<usize>> = chunks(line).collect();
    let stretches = chunks.split(is_text).filter_map(|run| Some(run.first()?.start..run.last()?.end));
    let unpunctuated = |range: Range<usize>| range.start..range.start + line[range].trim_end_matches(['.', ',']).len();
    stretches.filter(|range| has_formula_command(&line[range.clone()])).map(unpunctuated).collect()
}
