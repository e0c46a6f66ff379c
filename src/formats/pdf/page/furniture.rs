//! Running heads, page numbers and the numbers of a manuscript's lines.

use super::runs::Run;
use crate::formats::pdf::content::Sheet;
use crate::formats::pdf::geometry::{Extent, commonest};
use foldhash::HashMap;

/// How many rows at the top and at the foot of a page may be furniture.
const ROWS: usize = 5;

/// A row near the top or the foot of a page.
struct Row {
    baseline: f32,
    /// What stays the same from page to page, if the row is a running head.
    letters: String,
}

impl Row {
    /// A row is alone if it has white space above and below it.
    fn of(runs: &[&Run], is_alone: bool) -> Self {
        let text: String = runs.iter().map(|run| run.text.as_str()).collect();
        let is_folio = |run: &&Run| {
            run.text.parse::<u16>().is_ok()
                && runs.iter().filter(|other| other.ink.gap_across(run.ink) < 6.0 * run.size).count() == 1
        };
        let is_number = runs.len() == 1
            && text.len() < 8
            && text.chars().all(|c| c.is_ascii_digit() || "-/".contains(c))
            && text != "0";
        let is_beside_a_number =
            (2..6).contains(&runs.len()) && !text.contains('=') && text.len() > 8 && runs.iter().any(is_folio);
        let letters = if is_alone && (is_number || is_beside_a_number) {
            // A head that names the section changes, but keeps its place beside the page's number.
            "page number".to_string()
        } else if text.contains(['=', '+']) || !is_alone && text.len() < 12 {
            // The same formula, or part of one, may head several pages.
            String::new()
        } else {
            text.chars().filter(|c| c.is_alphabetic() || is_alone && !c.is_ascii_digit()).collect()
        };

        Self { baseline: runs[0].baseline, letters }
    }
}

pub fn remove(pages: &mut [Vec<Run>], sheets: &[Sheet]) {
    // Two columns have their lines numbered in both margins.
    pages.iter_mut().for_each(|runs| (0..2).for_each(|_| remove_line_numbers(runs)));
    let edges: Vec<[Vec<Row>; 2]> =
        pages.iter().zip(sheets).map(|(runs, sheet)| outer_rows(runs, sheet.height)).collect();
    let mut heights: HashMap<&str, Vec<f32>> = HashMap::default();
    for row in edges.iter().flatten().flatten().filter(|row| row.letters.len() >= 2) {
        heights.entry(&row.letters).or_default().push(row.baseline);
    }
    let often = if pages.len() <= 5 { 2 } else { 3 };
    let is_furniture = |row: &&Row| {
        let same_place = |all: &Vec<f32>| all.iter().filter(|y| (**y - row.baseline).abs() < 2.0).count();
        let needed = if row.letters.len() < 8 { often.max(edges.len() / 4) } else { often };
        heights.get(row.letters.as_str()).is_some_and(|all| same_place(all) >= needed)
    };
    for (runs, edges) in pages.iter_mut().zip(&edges) {
        for row in edges.iter().flat_map(|rows| rows.iter().take_while(is_furniture)) {
            runs.retain(|run| (run.baseline - row.baseline).abs() > 0.3 * run.size);
        }
    }
}

/// The first rows from the top down, and the last ones from the foot up.
fn outer_rows(runs: &[Run], height: f32) -> [Vec<Row>; 2] {
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let rows: Vec<&[&Run]> = runs.chunk_by(|a, b| b.baseline - a.baseline < 0.2 * a.size).collect();
    let describe = |index: usize| {
        let own = rows[index][0];
        let is_clear_of = |other: usize| {
            rows.get(other).is_none_or(|other| (other[0].baseline - own.baseline).abs() > 1.6 * own.size)
        };
        Row::of(rows[index], is_clear_of(index + 1) && is_clear_of(index.wrapping_sub(1)))
    };
    let top = (0..rows.len()).take(ROWS).map(describe).filter(|row| row.baseline < 0.2 * height);
    let foot = (0..rows.len()).rev().take(ROWS).map(describe).filter(|row| row.baseline > 0.75 * height);
    [top.collect(), foot.collect()]
}

/// Removes whole numbers that rise steadily down a margin.
fn remove_line_numbers(runs: &mut Vec<Run>) {
    let prose = || runs.iter().filter(|run| run.is_prose());
    let (left, right) =
        (prose().map(|run| run.ink.left).reduce(f32::min), prose().map(|run| run.ink.right).reduce(f32::max));
    let value = |run: &Run| run.text.parse::<u32>().ok();
    let in_a_margin =
        |run: &Run| left.is_none_or(|left| run.ink.right < left) || right.is_some_and(|right| run.ink.left > right);
    let mut numbers: Vec<&Run> = runs.iter().filter(|run| value(run).is_some() && in_a_margin(run)).collect();
    let Some((x, _)) = commonest(numbers.iter().map(|run| run.ink.centre()).collect(), 6.0) else { return };
    numbers.retain(|run| (run.ink.centre() - x).abs() < 8.0);
    numbers.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let steps = numbers.windows(2).filter(
        |pair| matches!(value(pair[1]).zip(value(pair[0])), Some((b, a)) if matches!(b.wrapping_sub(a), 1 | 5)),
    );
    if numbers.len() >= 2 + 3 * usize::from(left.is_none()) && 4 * steps.count() >= 3 * (numbers.len() - 1) {
        runs.retain(|run| !(value(run).is_some() && in_a_margin(run) && (run.ink.centre() - x).abs() < 8.0));
    }
}
