//! The flow diagram: one row of boxes for each population. Arrows between neighbours are straight; the
//! others arch over the row if they run forward and under it if they run back.

use super::text::xml;
use crate::algebra::Outcome;
use crate::derive::Derivation;
use crate::syntax::{Expr, names};
use std::fmt::Write;

const BOX: (f64, f64) = (56.0, 44.0);
const LETTER: f64 = 8.5;
/// The height of the shortest arch, and what each further column adds.
const ARCH: (f64, f64) = (92.0, 26.0);
const LONGEST_LABEL: usize = 28;

struct Arrow {
    from: Option<usize>,
    to: Option<usize>,
    label: String,
}

/// All flows between the same two ends make one arrow.
fn arrows(derivation: &Derivation) -> Outcome<Vec<Arrow>> {
    let writer = derivation.writer();
    let mut flows: Vec<(Option<usize>, Option<usize>, Expr)> = Vec::new();
    for transfer in derivation.transfers()? {
        let flow = writer.formula(&transfer.coefficient).times(&transfer.carrier);
        match flows.iter_mut().find(|(from, to, _)| (*from, *to) == (transfer.from, transfer.to)) {
            Some((.., total)) => *total = total.plus(&flow),
            None => flows.push((transfer.from, transfer.to, flow)),
        }
    }
    let short = |text: String| {
        if text.chars().count() > LONGEST_LABEL {
            text.chars().take(LONGEST_LABEL - 1).chain(['…']).collect()
        } else {
            text
        }
    };
    Ok(flows.into_iter().map(|(from, to, flow)| Arrow { from, to, label: short(flow.unicode()) }).collect())
}

pub fn diagram(derivation: &Derivation) -> Outcome<String> {
    let (model, arrows, rows) = (derivation.model, arrows(derivation)?, derivation.populations()?);
    let pitch =
        BOX.0 + 30.0 + LETTER * arrows.iter().map(|arrow| arrow.label.chars().count()).max().unwrap_or(0).max(6) as f64;
    let (mut paths, mut labels, mut top) = (String::new(), String::new(), 0.0);
    let mut label = |x: f64, y: f64, text: &str, class: &str| {
        labels += &format!("<text x=\"{x:.0}\" y=\"{y:.0}\"{class}>{}</text>\n", xml(text))
    };
    for row in &rows {
        let column = |state: Option<usize>| row.iter().position(|member| Some(*member) == state);
        let centre = |column: usize| pitch * (column as f64 + 0.5);
        let spans = || arrows.iter().filter_map(|arrow| Some(column(arrow.to)? as i64 - column(arrow.from)? as i64));
        let height = |span: i64| ARCH.0 + ARCH.1 * (span.abs() - 1) as f64;
        let room = |arches: Vec<i64>| arches.into_iter().map(height).fold(ARCH.0, f64::max) + 20.0;
        let y = top + room(spans().filter(|span| *span > 1).collect());
        top = y + room(spans().filter(|span| *span < -1).collect());
        for arrow in &arrows {
            let (half, edge) = (BOX.0 / 2.0, BOX.1 / 2.0);
            let (path, x, at) = match (column(arrow.from), column(arrow.to)) {
                (None, Some(to)) => {
                    (format!("M{:.0} {:.0}V{:.0}", centre(to), y - edge - 36.0, y - edge), centre(to), y - edge - 42.0)
                }
                (Some(from), None) => {
                    (format!("M{:.0} {:.0}v36", centre(from), y + edge), centre(from), y + edge + 52.0)
                }
                (Some(from), Some(to)) if from.abs_diff(to) == 1 => {
                    let side = if to > from { 1.0 } else { -1.0 };
                    let level = if arrows.iter().any(|other| (other.from, other.to) == (arrow.to, arrow.from)) {
                        y - 7.0 * side
                    } else {
                        y
                    };
                    let path = format!("M{:.0} {level:.0}H{:.0}", centre(from) + side * half, centre(to) - side * half);
                    (path, (centre(from) + centre(to)) / 2.0, level + 5.0 - 12.0 * side)
                }
                (Some(from), Some(to)) => {
                    let side = if to > from { 1.0 } else { -1.0 };
                    let (start, end, base) =
                        (centre(from) + side * (half - 6.0), centre(to) - side * (half - 6.0), y - side * edge);
                    let (rise, lean) = (side * (height(to as i64 - from as i64) - edge), side * pitch / 2.0);
                    let peak = base - rise / 0.75;
                    let path = format!(
                        "M{start:.0} {base:.0}C{:.0} {peak:.0} {:.0} {peak:.0} {end:.0} {base:.0}",
                        start + lean,
                        end - lean
                    );
                    (path, (start + end) / 2.0, base - rise + 5.0 - 11.0 * side)
                }
                (None, None) => continue,
            };
            let _ = writeln!(paths, r#"<path d="{path}" fill="none" stroke="black" marker-end="url(#tip)"/>"#);
            label(x, at, &arrow.label, "");
        }
        for (index, state) in row.iter().enumerate() {
            let fill = if model.infected.contains(state) { "#f9d9c2" } else { "#d3e7f5" };
            let (x, upper) = (centre(index) - BOX.0 / 2.0, y - BOX.1 / 2.0);
            let _ = writeln!(
                paths,
                r#"<rect x="{x:.0}" y="{upper:.0}" width="{}" height="{}" rx="6" fill="{fill}" stroke="black"/>"#,
                BOX.0, BOX.1
            );
            label(
                centre(index),
                y + 6.0,
                &names::unicode(&model.state_names()[*state]),
                r#" font-size="18" font-weight="bold""#,
            );
        }
    }
    let width = pitch * rows.iter().map(Vec::len).max().unwrap_or(1) as f64;
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{top:.0}" viewBox="0 0 {width:.0} {top:.0}" font-family="sans-serif" font-size="14" text-anchor="middle">
<defs><marker id="tip" markerWidth="10" markerHeight="8" refX="10" refY="4" orient="auto"><path d="M0 0L10 4L0 8z"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>
{paths}{labels}</svg>
"#
    ))
}
