//! Gathers lines of formulas into displays, and gives them their numbers.

use super::line::{Class, SYMBOLS, TextLine, Token};
use crate::formats::Display;
use crate::formats::layout::{Line, Node};
use crate::formats::pdf::math;

/// Whether a line belongs to the same display as the one before it. A display may go on in the next column.
pub fn goes_on(before: &TextLine, line: &TextLine, pitch: f32) -> bool {
    before.column != line.column || line.ink.top - before.ink.bottom < (2.0 + pitch) * line.size.max(before.size)
}

/// Stray symbols, such as the labels of a figure, state nothing.
pub fn state_something(lines: &[TextLine]) -> bool {
    let is_sum = |line: &TextLine| lines.len() <= 3 && line.has(Class::Operator) && line.pieces.len() > 8;
    let is_numbered = |line: &TextLine| {
        line.numbered.number.is_some()
            && (line.has(SYMBOLS) || line.whole_area().right > line.margins.right - 4.0 * line.size)
    };
    lines.iter().any(|line| line.has(Class::Relation) || line.has_grid() || is_numbered(line) || is_sum(line))
}

/// Whether the lines only give values, in other type than the text's, as the legend of a plot does.
pub fn are_a_legend(lines: &[TextLine], body_size: f32) -> bool {
    let gives_values = |line: &TextLine| {
        let is_a_value = |pair: &[Token]| pair[0].class != Class::Relation || pair[1].class == Class::Number;
        line.tokens.windows(2).all(is_a_value) && !line.has(Class::Operator) && line.numbered.number.is_none()
    };
    lines.iter().all(|line| !(0.87..1.25).contains(&(line.size / body_size)) && gives_values(line) && !line.has_grid())
}

/// The displays that some lines with no text between them make.
pub fn read(lines: &[TextLine]) -> Vec<Display> {
    centred_groups(lines).unwrap_or_else(|| vec![lines]).into_iter().map(display).collect()
}

/// Cuts the lines into groups that each have a number halfway down, if that accounts for all of them.
fn centred_groups(mut lines: &[TextLine]) -> Option<Vec<&[TextLine]>> {
    let mut groups = Vec::new();
    while let Some(first) = lines.first() {
        let at = lines.iter().position(|line| line.numbered.number.is_some())?;
        let unnumbered = lines[at + 1..].iter().take_while(|line| line.numbered.number.is_none()).count();
        let miss = |end: &usize| {
            ((first.ink.top + lines[*end].ink.bottom) / 2.0 - lines[at].baseline + 0.25 * first.size).abs()
        };
        let end = (at..=at + unnumbered)
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .filter(|end| miss(end) < 0.7 * first.size)?;
        if first.column != lines[end].column || matches!(first.body().first()?.class, Class::Relation | Class::Operator)
        {
            return None;
        }
        groups.push(&lines[..=end]);
        lines = &lines[end + 1..];
    }
    groups.iter().all(|group| group.len() > 1).then_some(groups)
}

fn display(lines: &[TextLine]) -> Display {
    let (formulas, bare): (Vec<&TextLine>, Vec<&TextLine>) =
        lines.iter().partition(|line| !line.numbered.formula.is_empty());
    let line = |line: &&TextLine| Line {
        cells: vec![math::display_row(&line.pieces[line.numbered.formula.clone()])],
        number: line.numbered.number.clone(),
        place: Some(line.whole_place()),
    };
    let mut read: Vec<Line> = formulas.iter().map(line).collect();
    // A number that stands between two lines goes to the nearest that has none.
    for number in bare {
        let distance = |at: &usize| {
            (formulas[*at].baseline - number.baseline).abs() + 1e4 * f32::from(formulas[*at].column != number.column)
        };
        if let Some(nearest) =
            (0..read.len()).filter(|at| read[*at].number.is_none()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            read[nearest].number = number.numbered.number.clone();
        }
    }
    if read.is_empty() {
        let unread = vec![Node::Unread("a formula that is a picture or a drawing".to_string())];
        let line = |line: &TextLine| Line {
            cells: vec![unread.clone()],
            number: line.numbered.number.clone(),
            place: Some(line.across_place()),
        };
        read = lines.iter().map(line).collect();
    }
    let has_one_number = read.iter().filter(|line| line.number.is_some()).count() == 1;
    let number = read.iter_mut().filter(|_| has_one_number).find_map(|line| line.number.take());
    let place = lines.iter().fold(lines[0].whole_place(), |place, line| place.through(&line.whole_place()));
    Display { lines: read, number, place }
}
