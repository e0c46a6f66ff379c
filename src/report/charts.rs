//! Line charts and shaded maps as SVG, by plotters.

use super::text::plain;
use plotters::prelude::*;
use plotters::series::DashedLineSeries;
use std::ops::Range;

const SIZE: (u32, u32) = (720, 400);
const FONT: (&str, u32) = ("sans-serif", 17);
/// Room for the legend, right of the plot.
const LEGEND: i32 = 190;
/// Okabe and Ito's colours, which readers with colour-blindness can tell apart.
pub const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

pub struct Curve {
    pub label: String,
    pub colour: usize,
    pub dashed: bool,
    /// Unbroken stretches.
    pub pieces: Vec<Vec<(f64, f64)>>,
}

pub struct Shade {
    pub label: String,
    pub colour: RGBColor,
    pub boxes: Vec<[(f64, f64); 2]>,
}

#[derive(Default)]
pub struct Chart {
    pub labels: [String; 2],
    pub ranges: [Range<f64>; 2],
    /// The coordinates are powers of ten.
    pub logarithmic: bool,
    pub curves: Vec<Curve>,
    pub shades: Vec<Shade>,
    pub marker: Option<(f64, f64)>,
}

/// A range that holds zero and all the values, with a little room.
pub fn covering(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values
        .filter(|value| value.abs() < 1e300)
        .fold((0.0_f64, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    if high - low > 1e-300 { low - 0.02 * (high - low)..high * 1.05 } else { 0.0..1.0 }
}

fn tick(value: f64) -> String {
    crate::algebra::Num::Float(value).digits(3)
}

impl Chart {
    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error + '_>> {
        let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        let failed = |error: DrawingAreaErrorKind<std::io::Error>| error.to_string();
        area.fill(&WHITE).map_err(failed)?;
        let [x, y] = self.ranges.clone();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(14).margin_right(LEGEND).x_label_area_size(44).y_label_area_size(72);
        let mut chart = builder.build_cartesian_2d(x, y).map_err(failed)?;
        for shade in &self.shades {
            chart
                .draw_series(shade.boxes.iter().map(|corners| Rectangle::new(*corners, shade.colour.filled())))
                .map_err(failed)?;
        }
        let label = |value: &f64| tick(if self.logarithmic { 10_f64.powf(*value) } else { *value });
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh()
            .x_labels(6)
            .y_labels(6)
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .label_style(FONT);
        mesh.x_desc(plain(&self.labels[0])).y_desc(plain(&self.labels[1])).draw().map_err(failed)?;
        let style = |curve: &Curve| COLOURS[curve.colour % COLOURS.len()].stroke_width(2);
        for (curve, piece) in
            self.curves.iter().flat_map(|curve| curve.pieces.iter().map(move |piece| (curve, piece.clone())))
        {
            match curve.dashed {
                true => {
                    chart.draw_series(DashedLineSeries::new(piece, 6, 5, style(curve))).map(drop).map_err(failed)?
                }
                false => chart.draw_series(LineSeries::new(piece, style(curve))).map(drop).map_err(failed)?,
            }
        }
        chart.draw_series(self.marker.map(|place| Circle::new(place, 5, BLACK.filled()))).map_err(failed)?;

        let (left, mut top) = (SIZE.0 as i32 - LEGEND + 14, 4);
        let mut entry = |label: &str| {
            top += 22;
            area.draw(&Text::new(plain(label).chars().take(24).collect::<String>(), (left + 28, top - 6), FONT))
                .map(|()| top)
                .map_err(failed)
        };
        for curve in self.curves.iter().filter(|curve| !curve.pieces.is_empty()).take(16) {
            let y = entry(&curve.label)?;
            for (from, to) in if curve.dashed { [(0, 8), (14, 22)] } else { [(0, 11), (11, 22)] } {
                area.draw(&PathElement::new([(left + from, y), (left + to, y)], style(curve))).map_err(failed)?;
            }
        }
        for shade in self.shades.iter().filter(|shade| !shade.boxes.is_empty()) {
            let y = entry(&shade.label)?;
            area.draw(&Rectangle::new([(left, y - 7), (left + 22, y + 7)], shade.colour.filled())).map_err(failed)?;
        }
        if self.marker.is_some() {
            area.draw(&Circle::new((left + 11, entry("counterexample")?), 5, BLACK.filled())).map_err(failed)?;
        }
        Ok(area.present().map_err(failed)?)
    }

    pub fn svg(&self) -> Option<String> {
        let mut svg = String::new();
        let drawable = self.ranges.iter().all(|range| (1e-200..1e200).contains(&(range.end - range.start)));
        (drawable && self.draw(&mut svg).is_ok())
            .then(|| svg.replace("<rect ", "<rect shape-rendering=\"crispEdges\" "))
    }

    /// States against time. Each row holds a value for each name.
    pub fn trajectories(names: &[String], times: &[f64], rows: &[Vec<f64>]) -> Self {
        let curve = |(index, name): (usize, &String)| Curve {
            label: crate::syntax::names::unicode(name),
            colour: index,
            dashed: index / COLOURS.len() % 2 == 1,
            pieces: vec![
                times
                    .iter()
                    .zip(rows)
                    .map(|(time, row)| (*time, row[index]))
                    .filter(|(_, value)| value.abs() < 1e300)
                    .collect(),
            ],
        };
        Self {
            labels: ["t".into(), String::new()],
            ranges: [0.0..times.last().copied().unwrap_or(1.0), covering(rows.iter().flatten().copied())],
            curves: names.iter().enumerate().map(curve).collect(),
            ..Self::default()
        }
    }
}
