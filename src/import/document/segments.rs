//! Finds the stretches of mathematics in a document.

use super::macros::{braced, command};
use super::source::Source;
use crate::syntax::{Func, names};
use std::ops::Range;

#[rustfmt::skip]
const DISPLAYS: [&str; 19] = [
    "equation", "align", "eqnarray", "gather", "multline", "flalign", "alignat", "displaymath", "math", "IEEEeqnarray",
    "dmath", "empheq", "numcases", "subnumcases", "aligned", "cases", "array", "split", "gathered",
];
#[rustfmt::skip]
const SHORT_WORDS: [&str; 36] = [
    "a", "all", "an", "and", "any", "are", "as", "at", "be", "but", "by", "can", "eq", "for", "get", "has", "if", "iff",
    "in", "is", "it", "its", "let", "no", "not", "of", "on", "or", "our", "set", "so", "the", "to", "use", "via", "we",
];
/// The longest stretch between two dollar signs, and the longest display.
const LONGEST_INLINE: usize = 2_000;
const LONGEST_DISPLAY: usize = 400_000;

pub struct Segment {
    pub range: Range<usize>,
    /// Plain text, in which each line is a row.
    pub plain: bool,
}

/// Whether a run of letters is English and not a product of symbols.
pub fn is_word(token: &str) -> bool {
    let word = token.trim_matches(|c: char| !c.is_alphanumeric());
    let lower = word.to_lowercase();
    let symbolic = names::greek_word(word).is_some() || Func::named(&lower).is_some() || word.starts_with("rate(");
    let letters = word.chars().all(|c| c.is_ascii_alphabetic() || c == '-' && word.len() > 7)
        && word.chars().skip(1).all(|c| !c.is_uppercase());
    letters
        && (word.len() > 3 && !symbolic || word.len() > 1 && SHORT_WORDS.contains(&lower.as_str()) || word == "rate")
}

/// What closes the mathematics that the text opens, and the lengths of the opening and of the most that may follow.
fn opening(text: &str) -> Option<(String, usize, usize)> {
    let pairs = [("$$", "$$"), ("\\[", "\\]"), ("```math", "```"), ("$`", "`$"), ("\\(", "\\)"), ("$", "$")];
    if let Some(index) = pairs.iter().position(|(open, _)| text.starts_with(open)) {
        return Some((
            pairs[index].1.to_owned(),
            pairs[index].0.len(),
            if index < 3 { LONGEST_DISPLAY } else { LONGEST_INLINE },
        ));
    }
    let (name, _) =
        braced(text.strip_prefix("\\begin")?).filter(|(name, _)| DISPLAYS.contains(&name.trim_end_matches('*')))?;
    Some((format!("\\end{{{name}}}"), 0, LONGEST_DISPLAY))
}

/// The runs of symbols in a line of plain text that hold a relation, or go on from the line before.
fn plain_runs(text: &str, line: Range<usize>, goes_on: bool) -> Vec<Range<usize>> {
    let (mut runs, mut start, mut offset) = (Vec::new(), line.start, line.start);
    for token in text[line.clone()].split_inclusive(' ').chain([""]) {
        if token.is_empty() || is_word(token) || token.trim() == "|" || token.contains("://") {
            runs.push(start..offset);
            start = offset + token.len();
        }
        offset += token.len();
    }
    let continues = goes_on && runs.len() == 1;
    runs.retain(|run| {
        continues
            || text[run.clone()]
                .replace("<su", "")
                .replace("</su", "")
                .replace("b>", "")
                .replace("p>", "")
                .contains(['=', '<', '>', '≤', '≥'])
    });
    runs.retain(|run| text[run.clone()].contains(char::is_alphabetic));
    runs
}

fn add_plain(text: &str, gap: Range<usize>, segments: &mut Vec<Segment>) {
    let mut start = gap.start;
    for line in text[gap].split_inclusive('\n') {
        let quoted = line.len() - line.trim_start_matches(['>', ' ']).len();
        let previous = segments
            .last()
            .filter(|last| last.plain && text[last.range.end..start].len() <= 1)
            .map(|last| text[last.range.clone()].trim_end());
        let operator = |c: char| "+-*".contains(names::fold(c));
        let goes_on =
            previous.is_some_and(|previous| previous.ends_with(operator) || line.trim_start().starts_with(operator));
        for run in plain_runs(text, start + quoted..start + line.len(), goes_on) {
            match segments.last_mut().filter(|last| {
                last.plain && text[last.range.end..run.start].trim().is_empty() && run.start - last.range.end < 80
            }) {
                Some(last) => last.range.end = run.end,
                None => segments.push(Segment { range: run, plain: true }),
            }
        }
        start += line.len();
    }
}

pub fn find(source: &Source) -> Vec<Segment> {
    let (text, mut segments, mut at, mut prose_start) = (source.text.as_str(), Vec::new(), 0, 0);
    // Closers that the rest of the text is known to lack.
    let mut missing: Vec<String> = Vec::new();
    while let Some(start) = text[at..].find(['$', '\\', '`']).map(|offset| at + offset) {
        let closed = opening(&text[start..]).filter(|(closer, ..)| !missing.contains(closer)).and_then(
            |(closer, length, most)| {
                let body = &text[start + length..];
                let end = body
                    .match_indices(&closer)
                    .map(|(end, _)| end)
                    .find(|end| closer != "$" || !body[..*end].ends_with('\\'));
                missing.extend(end.is_none().then(|| closer.clone()));
                let end =
                    end.filter(|end| *end <= most && (most == LONGEST_DISPLAY || !body[..*end].contains("\n\n")))?;
                let price = !source.is_latex
                    && closer == "$"
                    && body.starts_with(|c: char| c.is_ascii_digit())
                    && body[..end].split(' ').any(is_word)
                    && !body[..end].contains('\\');
                (!price).then_some((
                    start + length..start + length + end + if length == 0 { closer.len() } else { 0 },
                    start + length + end + closer.len(),
                ))
            },
        );
        let Some((range, end)) = closed else {
            at = start + 1 + command(&text[start..]).map_or(0, |(name, _)| name.len());
            continue;
        };
        if !source.is_latex {
            add_plain(text, prose_start..start, &mut segments);
        }
        segments.push(Segment { range, plain: false });
        (at, prose_start) = (end, end);
    }
    if !source.is_latex || segments.is_empty() {
        add_plain(text, prose_start..text.len(), &mut segments);
    }
    segments
}
