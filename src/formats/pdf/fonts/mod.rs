//! The fonts of a document, and what each of their glyphs is.

#[cfg(test)]
mod generate;
mod identify;
mod names;
pub mod outlines;
mod references;
mod scale;
mod shape;
mod typeface;

pub use references::{Face, Match};
pub use typeface::{Look, Sort};

use super::{limits, streams};
use foldhash::HashMap;
use hayro_font::hayro_cmap::{self, BfString};
use hayro_font::{CMapResolverFn, FontCache, FontGlyph, FontQuery, FontResolverFn};
use hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use kurbo::{Affine, BezPath, Rect, Shape};
use std::sync::Arc;
use typeface::Typeface;

/// The most glyphs that a doubtful one is compared with.
const KIN: usize = 400;

/// An index into the fonts of a document.
#[derive(Clone, Copy)]
pub struct FontId(usize);

/// An index into all the different glyphs that a document uses.
#[derive(Clone, Copy, Debug)]
pub struct SortId(pub usize);

/// A glyph as its font gives it.
struct Specimen {
    id: SortId,
    code: u32,
    /// In ems, with y upwards.
    outline: BezPath,
    /// The font's glyphs are stored upside down, and the page turns them over.
    is_inverted: bool,
    is_visible: bool,
    advance: f32,
    name: Option<String>,
    unicode: Option<String>,
}

struct Font<'a> {
    program: hayro_font::Font<'a>,
    dict: Dict<'a>,
    /// The embedded Type 1 or CFF program, for the names of its glyphs.
    named: Option<skrifa::Font>,
    specimens: Vec<Specimen>,
    by_code: HashMap<u32, usize>,
}

/// A glyph that is about to be shown.
pub struct Shown {
    /// `None` for one that has no ink.
    pub sort: Option<SortId>,
    /// In ems.
    pub advance: f64,
    /// The bytes of the string that it took.
    pub length: usize,
}

pub struct Fonts<'a> {
    cache: FontCache<'a>,
    substitutes: FontResolverFn,
    cmaps: CMapResolverFn,
    fonts: Vec<Font<'a>>,
    by_dict: HashMap<&'a [u8], Option<FontId>>,
    sorts: usize,
}

impl<'a> Fonts<'a> {
    pub fn new() -> Self {
        Self {
            cache: FontCache::new(),
            substitutes: Arc::new(|query| match query {
                FontQuery::Standard(font) => Some(font.get_font_data()),
                FontQuery::Fallback(wanted) => Some(wanted.pick_standard_font().get_font_data()),
            }),
            cmaps: Arc::new(hayro_cmap::load_embedded),
            fonts: Vec::new(),
            by_dict: HashMap::default(),
            sorts: 0,
        }
    }

    pub fn sorts(&self) -> usize {
        self.sorts
    }

    /// `None` if the font is damaged or too large. The length of its program is taken from `work`.
    pub fn load(&mut self, dict: &Dict<'a>, work: &mut usize) -> Option<FontId> {
        if let Some(known) = self.by_dict.get(dict.data()) {
            return *known;
        }
        let has_room = *work > 0 && self.by_dict.len() < limits::FONTS;
        let id = has_room.then(|| self.open(dict, work)).flatten().map(|font| {
            self.fonts.push(font);
            FontId(self.fonts.len() - 1)
        });
        self.by_dict.insert(dict.data(), id);
        id
    }

    fn open(&self, dict: &Dict<'a>, work: &mut usize) -> Option<Font<'a>> {
        let maps = [dict.get("ToUnicode"), dict.get("Encoding"), descendant(dict).get("CIDToGIDMap")];
        for stream in maps.into_iter().chain([font_file(dict)]).flatten() {
            let length = streams::length_within_limit(&stream);
            *work = work.saturating_sub(length.unwrap_or(limits::STREAM_BYTES / 8));
            length?;
        }
        let program = self.cache.font(dict, &self.substitutes, &self.cmaps)?;
        let has_names = dict.get::<Name>("Subtype").is_some_and(|kind| kind.as_str().ends_with("Type1"));
        let file = font_file(dict).filter(|_| has_names);
        let named = file.and_then(|file| skrifa::Font::new(file.decoded_data().ok()?.into_owned(), 0));
        Some(Font { program, dict: dict.clone(), named, specimens: Vec::new(), by_code: HashMap::default() })
    }

    /// The glyph at the start of `bytes`. `trace` gives the outline that a Type 3 glyph's program paints.
    pub fn show(
        &mut self,
        font: FontId,
        bytes: &[u8],
        is_inverted: bool,
        trace: impl FnOnce(&Stream<'a>) -> BezPath,
    ) -> Shown {
        let font = &mut self.fonts[font.0];
        let (code, length) = font.program.read_code(bytes, 0);
        let index = font.by_code.get(&code).copied().unwrap_or_else(|| {
            let is_inverted = is_inverted && font.dict.contains_key("CharProcs");
            font.specimens.push(Specimen { is_inverted, ..font.specimen(SortId(self.sorts), code, trace) });
            self.sorts += 1;
            font.by_code.insert(code, font.specimens.len() - 1);
            font.specimens.len() - 1
        });
        let specimen = &font.specimens[index];
        let sort = specimen.is_visible.then_some(specimen.id);
        Shown { sort, advance: f64::from(specimen.advance), length: length.max(1) }
    }

    /// What each glyph is, by its [`SortId`].
    pub fn identify(self) -> Vec<Sort> {
        let mut sorts = vec![Sort::default(); self.sorts];
        let mut unnamed = typeface::Unnamed::default();
        let typefaces: Vec<Typeface> =
            self.fonts.iter().map(|font| Typeface::new(&font.dict, &font.specimens)).collect();
        for typeface in &typefaces {
            let namesakes = typefaces.iter().filter(|other| !other.name.is_empty() && other.name == typeface.name);
            let kin: Vec<_> = namesakes.flat_map(|other| &other.evidence).take(KIN).collect();
            for (specimen, sort) in typeface.specimens.iter().zip(typeface.sorts(&kin, &mut unnamed)) {
                sorts[specimen.id.0] = sort;
            }
        }
        sorts
    }
}

impl<'a> Font<'a> {
    fn specimen(&self, id: SortId, code: u32, trace: impl FnOnce(&Stream<'a>) -> BezPath) -> Specimen {
        let glyph = self.program.map_code(code);
        let (mut outline, unicode) = match self.program.glyph(glyph, code) {
            FontGlyph::Outline(drawn) => {
                let scale = Affine::scale_non_uniform(0.001 * self.program.glyph_stretch(glyph, code), 0.001);
                (scale * drawn.outline(), drawn.as_unicode())
            }
            FontGlyph::Type3(painted) => {
                (painted.font().matrix() * painted.program().map(trace).unwrap_or_default(), painted.as_unicode())
            }
        };
        let own_name = || Some(self.named.as_ref()?.glyph_name(glyph.to_u32().into())?.to_string());
        let name = difference(&self.dict, code).or_else(own_name);
        let unicode = unicode.map(|unicode| match unicode {
            BfString::Char(character) => character.to_string(),
            BfString::String(text) => text,
        });
        let advance = self.program.code_advance(code).x as f32 / 1000.0;
        let is_space = unicode.as_deref().map_or(code == 32, |text| text.trim().is_empty());
        if glyph.to_u32() == 0 && !has_own_glyphs(&self.dict) || !outline.is_finite() {
            // The font lacks the glyph. Something is printed all the same, and must not vanish from its formula.
            let block = Rect::new(0.0, 0.0, f64::from(advance).max(0.1), 0.6);
            outline = if is_space { BezPath::new() } else { block.to_path(0.1) };
        }
        let is_visible = outline.area().abs() > 1e-5 * outline.control_box().area() + 1e-9;
        Specimen { id, code, outline, is_visible, is_inverted: false, advance, name, unicode }
    }
}

fn has_own_glyphs(font: &Dict) -> bool {
    font_file(font).is_some() || font.contains_key("CharProcs")
}

/// The dictionary that describes a font's glyphs, which a composite font keeps apart.
fn descendant<'a>(font: &Dict<'a>) -> Dict<'a> {
    font.get::<Array>("DescendantFonts").and_then(|fonts| fonts.iter::<Dict>().next()).unwrap_or_else(|| font.clone())
}

fn descriptor<'a>(font: &Dict<'a>) -> Dict<'a> {
    descendant(font).get("FontDescriptor").unwrap_or_default()
}

fn font_file<'a>(font: &Dict<'a>) -> Option<Stream<'a>> {
    let descriptor = descriptor(font);
    ["FontFile", "FontFile2", "FontFile3"].into_iter().find_map(|key| descriptor.get(key))
}

/// The name that a font's encoding gives to a code, where it departs from a standard one.
fn difference(font: &Dict, code: u32) -> Option<String> {
    let mut next = 0;
    for entry in font.get::<Dict>("Encoding")?.get::<Array>("Differences")?.iter::<Object>() {
        match entry {
            Object::Number(number) => next = number.as_f64() as u32,
            Object::Name(name) if next == code => return Some(name.as_str().to_string()),
            _ => next = next.saturating_add(1),
        }
    }
    None
}
