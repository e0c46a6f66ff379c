//! Pictures of parts of pages, to show beside what was read from them.

use super::fonts::Fonts;
use super::geometry::Extent;
use super::{contained, content, limits, open};
use crate::formats::Area;
use hayro::hayro_interpret::{InterpreterSettings, RenderContent};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};
use hayro::{RenderCache, RenderSettings};
use hayro_syntax::page::Page;
use kurbo::Affine;

const PIXELS_IN_A_POINT: f32 = 3.0;
/// Points of paper around a region.
const MARGIN: f32 = 3.0;
const GREATEST_SIDE: f32 = 4_000.0;

/// A grey PNG of each region, or `None` where it cannot be drawn. Pages count from 1.
pub fn cut(bytes: &[u8], regions: &[(usize, Area)]) -> Vec<Option<Vec<u8>>> {
    let Ok(pdf) = open(bytes) else { return vec![None; regions.len()] };
    let (cache, mut fonts) = (RenderCache::new(), Fonts::new());
    let mut picture = |&(number, area): &(usize, Area)| {
        let page = pdf.pages().get(number.checked_sub(1)?)?;
        // The renderer has no budget, so it gets only pages that keep to the reader's.
        content::read(page, &mut fonts, &mut { limits::PAGE_WORK }).ok()?;
        draw(page, &cache, area.grown(MARGIN))
    };
    regions.iter().map(|region| contained(|| picture(region)).flatten()).collect()
}

fn draw<'a>(page: &'a Page<'a>, cache: &RenderCache<'a>, area: Area) -> Option<Vec<u8>> {
    let pixels = |points: f32| Some(points * PIXELS_IN_A_POINT).filter(|side| (1.0..GREATEST_SIDE).contains(side));
    let (width, height) = (pixels(area.width())? as u16, pixels(area.height())? as u16);
    let transform = Affine::scale(PIXELS_IN_A_POINT.into())
        * Affine::translate((f64::from(-area.left), f64::from(-area.top)))
        * Affine::new(page.initial_transform(true).as_coeffs());
    let settings = InterpreterSettings { render_content: RenderContent::PAGE, ..Default::default() };
    let mut context = RenderContext::new(width, height);
    hayro::render_into(page, cache, &settings, &RenderSettings::default(), &mut context, transform);
    context.flush();
    let mut pixmap = Pixmap::new(width, height);
    let on_white = RasterizerSettings { target_init: TargetInit::Clear(WHITE), ..Default::default() };
    context.render_with(&mut pixmap, &mut Resources::default(), on_white);
    let grey = pixmap.data().iter().map(|pixel| pixel.r / 4 + pixel.g / 2 + pixel.b / 4).map(|sum| sum + sum / 126);
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width.into(), height.into());
    encoder.set_color(png::ColorType::Grayscale);
    encoder.write_header().ok()?.write_image_data(&grey.collect::<Vec<u8>>()).ok()?;
    Some(png)
}
