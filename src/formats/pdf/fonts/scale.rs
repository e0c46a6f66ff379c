//! The true size and baseline of fonts that do not draw their letters one em high on the baseline.

use super::identify::{Evidence, FAR, LEAD, NEAR};
use super::names::Encoding;
use super::references;
use super::shape::Shape;

/// The em of a font that does not state one, in the units of its shapes, judged by the heights of its characters.
pub fn em(glyphs: &[Evidence]) -> f32 {
    let mut ratios: Vec<f32> = Vec::new();
    for glyph in glyphs.iter().take(16) {
        let Some(best) =
            references::ranking_at_any_size(&glyph.shape).first().copied().filter(|best| best.distance < NEAR)
        else {
            continue;
        };
        // A capital may be only a larger small letter, and a bracket has no one size: the code tells which it is.
        let coded = Encoding::ALL.iter().filter_map(|encoding| encoding.character(glyph.code?));
        let alike = |known: &&references::Reference| known.shape.stroke_distance(&glyph.shape) < best.distance + 0.03;
        let known = &coded.flat_map(references::of).find(alike).unwrap_or(best.reference).shape;
        ratios.push((glyph.shape.height() + glyph.shape.width) / (known.height() + known.width));
    }
    ratios.sort_by(f32::total_cmp);
    let judged = ratios.get(ratios.len() / 2).copied().filter(|em| em.is_normal()).unwrap_or(1.0);
    // Many such fonts do have an em of 1, and the judgement is only near it.
    let misfit = |em: f32| {
        let distance = |glyph: &Evidence| {
            let mut shape = glyph.shape.clone();
            shape.scale(1.0 / em);
            references::ranking(&shape).first().map_or(FAR, |best| best.distance.min(FAR))
        };
        glyphs.iter().take(16).map(distance).sum::<f32>() / glyphs.len().min(16) as f32
    };
    if (0.8..1.25).contains(&judged) || misfit(1.0) < (misfit(judged) + LEAD).min(FAR - LEAD) { 1.0 } else { judged }
}

/// The em and the baseline of a font whose letters are drawn small and off the line, to serve as scripts.
pub fn script_position(glyphs: &[Evidence]) -> Option<(f32, f32)> {
    let is_known = |shape: &Shape| references::ranking(shape).first().is_some_and(|best| best.distance < NEAR);
    let is_in_place = |glyph: &&Evidence| {
        let claimed = glyph.by_name.or(glyph.by_unicode).and_then(|claimed| references::fit(&glyph.shape, claimed));
        claimed.is_some_and(|fit| fit.distance < NEAR) || is_known(&glyph.shape)
    };
    let sample = &glyphs[..glyphs.len().min(12)];
    if sample.iter().filter(is_in_place).nth(sample.len() / 5).is_some() {
        return None;
    }
    let position = |glyph: &Evidence| {
        let best =
            references::ranking_at_any_size(&glyph.shape).first().copied().filter(|best| best.distance < NEAR)?;
        let em = glyph.shape.height() / best.reference.shape.height();
        Some((em, glyph.shape.bottom - em * best.reference.shape.bottom))
    };
    let known_at = |&(em, baseline): &(f32, f32)| {
        let moved = |glyph: &Evidence| {
            let mut shape = glyph.shape.clone();
            shape.lower(baseline);
            shape.scale(1.0 / em);
            shape
        };
        sample.iter().map(moved).filter(is_known).count()
    };
    let plausible =
        sample.iter().filter_map(position).filter(|(em, baseline)| (0.5..0.8).contains(em) && baseline.abs() > 0.1);
    plausible.take(4).max_by_key(known_at).filter(|best| 3 * known_at(best) >= 2 * sample.len())
}
