//! A font's glyphs as the layout needs them: character, face and extent.

use super::identify::{self, Evidence, Identity};
use super::references::Face;
use super::shape::Shape;
use super::{Specimen, descriptor, has_own_glyphs, names, scale};
use crate::formats::layout::Glyph;
use hayro_syntax::object::{Dict, Name};
use kurbo::{Affine, Rect, Shape as _};

/// How a glyph is set, and how sure its character is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Look {
    pub face: Face,
    pub guessed: bool,
    /// It comes from an alphabet that is used only in formulas.
    pub mathematical: bool,
    pub typewriter: bool,
}

/// One glyph of one font, as a printer would call it.
#[derive(Clone, Debug, Default)]
pub struct Sort {
    /// One character, or several for a ligature. It is U+FFFD for a sign that could not be named.
    pub text: Vec<char>,
    pub look: Look,
    /// At font size 1, with y upwards.
    pub ink: Rect,
    pub advance: f64,
    /// The em at font size 1, which is not 1 in fonts of bitmaps.
    pub em: f64,
    /// How far above the font's baseline its own is.
    pub rise: f32,
}

/// The shapes of the letters that could not be named so far.
#[derive(Default)]
pub(super) struct Unnamed(Vec<Shape>);

impl Unnamed {
    fn letter(&mut self, shape: &Shape) -> Option<char> {
        let index = self.0.iter().position(|known| known.stroke_distance(shape) < 0.04).unwrap_or(self.0.len());
        let letter = { Glyph::UNNAMED }.nth(index)?;
        if index == self.0.len() {
            self.0.push(shape.clone());
        }
        Some(letter)
    }
}

/// A font, with its visible glyphs measured.
pub(super) struct Typeface<'f> {
    dict: &'f Dict<'f>,
    /// In small letters, and without the tag that marks a subset.
    pub name: String,
    pub specimens: Vec<&'f Specimen>,
    pub evidence: Vec<Evidence>,
    em: f32,
    rise: f32,
}

impl<'f> Typeface<'f> {
    pub fn new(dict: &'f Dict<'f>, specimens: &'f [Specimen]) -> Self {
        let specimens: Vec<&Specimen> = specimens.iter().filter(|specimen| specimen.is_visible).collect();
        let mut evidence: Vec<Evidence> = specimens.iter().map(|specimen| evidence(specimen)).collect();
        let (em, rise) = if dict.contains_key("CharProcs") {
            (scale::em(&evidence), 0.0)
        } else {
            scale::script_position(&evidence).unwrap_or((1.0, 0.0))
        };
        for glyph in &mut evidence {
            glyph.shape.lower(rise);
            glyph.shape.scale(1.0 / em);
        }
        let name = dict.get::<Name>("BaseFont").map(|name| name.as_str().to_lowercase()).unwrap_or_default();
        let name =
            name.split_once('+').filter(|(tag, _)| tag.len() == 6).map_or(name.as_str(), |(_, rest)| rest).to_string();
        Self { dict, name, specimens, evidence, em, rise }
    }

    /// What each specimen is. `kin` are the glyphs of the fonts of this name.
    pub fn sorts(&self, kin: &[&Evidence], unnamed: &mut Unnamed) -> Vec<Sort> {
        let Self { dict: font, name, specimens, evidence, em, rise } = self;
        let identities = if has_own_glyphs(font) {
            identify::identify(evidence, kin)
        } else {
            evidence.iter().map(|glyph| as_declared(glyph, name)).collect()
        };
        let family = Family::of(font, name, specimens, &identities);
        let sort = |((specimen, glyph), identity): ((&&Specimen, &Evidence), &Identity)| {
            let (text, face) = match *identity {
                Identity::Sure(character, face) | Identity::Guessed(character, face) => {
                    (spell(specimen, character), face)
                }
                Identity::UnknownLetter => (vec![unnamed.letter(&glyph.shape).unwrap_or('\u{fffd}')], Face::Italic),
                Identity::UnknownSign => (vec!['\u{fffd}'], Face::Upright),
            };
            let stated = glyph.by_name.into_iter().chain(glyph.by_unicode).find_map(|claimed| names::plain(claimed).1);
            let face = stated.unwrap_or_else(|| family.face(face, text[0]));
            let look = Look {
                face,
                guessed: matches!(identity, Identity::Guessed(..)),
                mathematical: stated.is_some() || face.is_ornate() || family.mathematical && face.is_italic(),
                typewriter: family.typewriter,
            };
            Sort {
                text,
                look,
                ink: specimen.outline.bounding_box(),
                advance: specimen.advance.into(),
                em: f64::from(*em),
                rise: *rise,
            }
        };
        specimens.iter().zip(evidence).zip(&identities).map(sort).collect()
    }
}

/// Stands for a ligature that Unicode lacks, such as Th or ti, until it is spelled out.
const OTHER_LIGATURE: char = 'ﬅ';

fn evidence(specimen: &Specimen) -> Evidence {
    let by_unicode = specimen.unicode.as_deref().and_then(|text| {
        let first = text.chars().next()?;
        let ligature = names::LIGATURES.iter().find(|(_, letters)| *letters == text).map(|(ligature, _)| *ligature);
        let is_joined = text.len() > 1 && text.chars().all(|letter| letter.is_ascii_alphabetic());
        Some(ligature.unwrap_or(if is_joined { OTHER_LIGATURE } else { first }))
    });
    // Windows puts the codes of a font of symbols in the private area, from U+F000.
    let private = by_unicode.and_then(|character| u8::try_from(u32::from(character).checked_sub(0xf000)?).ok());
    let by_name = specimen.name.as_deref().and_then(names::character);
    let upright = if specimen.is_inverted { Affine::FLIP_Y } else { Affine::IDENTITY };
    Evidence::new(
        Shape::of(&(upright * &specimen.outline)),
        specimen.advance,
        by_name,
        by_unicode,
        private.or(specimen.code.try_into().ok()),
    )
}

fn spell(specimen: &Specimen, character: char) -> Vec<char> {
    match (names::LIGATURES.iter().find(|(ligature, _)| *ligature == character), &specimen.unicode) {
        (Some((_, letters)), _) => letters.chars().collect(),
        (None, Some(letters)) if character == OTHER_LIGATURE => letters.chars().take(4).collect(),
        _ if character == '″' => vec!['′', '′'],
        _ => vec![character],
    }
}

/// A font that is not embedded has no shapes to check. One of symbols is trusted only if its encoding is known.
fn as_declared(glyph: &Evidence, font_name: &str) -> Identity {
    let is_symbol = font_name.contains("symbol");
    let coded = glyph.code.filter(|_| is_symbol).and_then(|code| names::Encoding::AdobeSymbol.character(code));
    let declared =
        glyph.by_name.or(glyph.by_unicode).filter(|character| !('\u{e000}'..='\u{f8ff}').contains(character));
    let is_doubtful = ["extra", "ding", "pi", "cmsy", "cmex", "cmmi"].iter().any(|part| font_name.contains(part));
    match declared.filter(|character| !(is_symbol && character.is_ascii_alphabetic())).or(coded).map(names::plain) {
        Some((character, face)) if !is_doubtful || glyph.by_name.is_some() => {
            Identity::Sure(character, face.unwrap_or_default())
        }
        _ => Identity::UnknownSign,
    }
}

/// What the letters of a font have in common.
struct Family {
    /// `None` if it has both upright and italic letters, as a Unicode font for mathematics does.
    italic: Option<bool>,
    bold: bool,
    /// Whether its capitals may be script or blackboard letters.
    ornate: bool,
    mathematical: bool,
    typewriter: bool,
}

impl Family {
    fn of(font: &Dict, name: &str, specimens: &[&Specimen], identities: &[Identity]) -> Self {
        let named = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let letters = specimens.iter().zip(identities).filter_map(|(specimen, identity)| match *identity {
            Identity::Sure(letter, face) if letter.is_alphabetic() => Some((letter, face, specimen.advance)),
            _ => None,
        });
        let letters: Vec<(char, Face, f32)> = letters.collect();
        let latin: Vec<_> = letters.iter().filter(|(letter, ..)| letter.is_ascii()).collect();
        let share = |test: fn(Face) -> bool| {
            latin.iter().filter(|(_, face, _)| test(*face)).count() as f32 / latin.len().max(1) as f32
        };
        let slanted = descriptor(font).get::<f32>("ItalicAngle").is_some_and(|angle| angle.abs() > 5.0);
        let italic = if named(&["ital", "obli"]) || share(Face::is_italic) > 0.7 && !named(&["math"]) {
            Some(true)
        } else if named(&["math"]) || latin.len() < 3 {
            slanted.then_some(true)
        } else {
            Some(slanted || share(Face::is_italic) > 0.5)
        };
        let small_greek = letters.iter().filter(|(letter, ..)| matches!(letter, 'α'..='ω')).count();

        let one_width = latin.iter().all(|(.., advance)| (advance - latin[0].2).abs() < 0.01 * advance);
        Self {
            italic,
            bold: named(&["bold", "black", "medi", "cmbx", "sfbx", ".b"])
                || share(Face::is_bold) > 0.7 && latin.len() > 5 && !named(&["math", "regu"]),
            ornate: named(&["math"]) || latin.iter().filter(|(letter, ..)| letter.is_lowercase()).count() < 3,
            mathematical: named(&["math", "cmmi", "lmmi", "txmi", "pxmi", "mtmi"])
                || small_greek >= 2 && latin.len() < 3,
            typewriter: latin.len() >= 8 && one_width,
        }
    }

    /// The face of a glyph whose nearest known shape has the face `nearest`.
    fn face(&self, nearest: Face, character: char) -> Face {
        if nearest.is_ornate() && self.ornate && character.is_uppercase() {
            return nearest;
        }
        match (self.bold, self.italic.unwrap_or(nearest.is_italic() || nearest.is_ornate())) {
            (false, false) => Face::Upright,
            (false, true) => Face::Italic,
            (true, false) => Face::Bold,
            (true, true) => Face::BoldItalic,
        }
    }
}
