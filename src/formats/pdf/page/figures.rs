//! Plots and diagrams, whose labels are no part of the text.

use super::runs::Run;
use crate::formats::Area;
use crate::formats::pdf::geometry::Extent;
use crate::formats::pdf::paths::{Drawing, Strokes};

/// The areas that clusters of drawings cover. A box around text, or a watermark across it, is not one.
pub fn find(strokes: &Strokes, runs: &[Run], em: f32) -> Vec<Area> {
    let mut clusters: Vec<Drawing> = Vec::new();
    // Equation editors draw radicals and brackets, which are narrow, and no figure is made of those alone.
    for &drawing in
        strokes.drawings.iter().filter(|drawing| drawing.area.width() > 1.6 * em || drawing.area.height() < 0.8 * em)
    {
        let mut merged = drawing;
        if drawing.area.width().max(drawing.area.height()) < 0.8 * em {
            // The head of an arrow.
            let shafts = strokes
                .horizontal
                .iter()
                .chain(&strokes.vertical)
                .filter(|rule| rule.grown(1.0).overlaps(drawing.area));
            merged.area = shafts.fold(drawing.area, |area, shaft| area.union(*shaft));
        }
        while let Some(at) = clusters.iter().position(|other| other.area.grown(2.0 * em).overlaps(merged.area)) {
            let other = clusters.swap_remove(at);
            merged = Drawing { area: merged.area.union(other.area), segments: merged.segments + other.segments };
        }
        clusters.push(merged);
    }
    let holds_text = |area: Area| {
        let inside = || runs.iter().filter(|run| area.holds(run.ink) && (run.size / em - 1.0).abs() < 0.1);
        inside().filter(|run| run.is_prose() && run.pieces.len() > 40).count() >= 2
            || inside().filter(|run| run.text.contains('=')).count() >= 2
                && inside().any(|run| run.text.contains(['+', '-']))
    };
    let is_figure = |cluster: &Drawing| {
        cluster.segments >= 12
            && cluster.area.width() > 6.0 * em
            && cluster.area.height() > 2.5 * em
            && !holds_text(cluster.area)
    };
    clusters.into_iter().filter(is_figure).map(|cluster| cluster.area).collect()
}

pub fn remove_labels(runs: &mut Vec<Run>, strokes: &Strokes, em: f32) {
    let figures = find(strokes, runs, em);
    let is_label = |run: &Run, figure: Area| {
        figure.holds(run.ink) || figure.grown(em).holds(run.ink) && !run.is_prose() && !run.text.contains('=')
    };
    runs.retain(|run| !figures.iter().any(|figure| is_label(run, *figure)));
}
