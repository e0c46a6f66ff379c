//! A glyph on a page, or a part of a formula that has been put together from several.

use super::content::Mark;
use super::fonts::{Look, Sort};
use super::geometry::Extent;
use crate::formats::Area;
use crate::formats::layout::{Accent, Node, Row};
use kurbo::Affine;
use unicode_normalization::UnicodeNormalization;

/// How far above the baseline a fraction bar or a minus sign lies, in ems.
pub const AXIS: f32 = 0.25;

#[derive(Clone, Debug)]
pub struct Piece {
    pub kind: Kind,
    pub ink: Area,
    /// The room that it takes on its line, which has the font's own white space in it.
    pub left: f32,
    pub right: f32,
    pub baseline: f32,
    /// The em, in points.
    pub size: f32,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Glyph { character: char, look: Look, accent: Option<Accent> },
    Built(Box<[Node]>),
}

impl Piece {
    pub fn new(kind: Kind, ink: Area, size: f32) -> Self {
        Self { kind, ink, left: ink.left, right: ink.right, baseline: ink.middle() + AXIS * size, size }
    }

    pub fn built(row: Row, ink: Area, size: f32) -> Self {
        Self::new(Kind::Built(row.into()), ink, size)
    }

    pub fn sign(character: char, ink: Area, size: f32) -> Self {
        Self::new(Kind::Glyph { character, look: Look::default(), accent: None }, ink, size)
    }

    pub fn unread(reason: &str, ink: Area, size: f32) -> Self {
        Self::built(vec![Node::Unread(reason.to_string())], ink, size)
    }

    /// The character, or NUL if this is not a glyph.
    pub fn character(&self) -> char {
        if let Kind::Glyph { character, .. } = self.kind { character } else { '\0' }
    }

    pub fn look(&self) -> Look {
        if let Kind::Glyph { look, .. } = self.kind { look } else { Look::default() }
    }

    pub fn nodes(&self) -> &[Node] {
        if let Kind::Built(nodes) = &self.kind { nodes } else { &[] }
    }

    pub fn axis(&self) -> f32 {
        self.baseline - AXIS * self.size
    }

    /// Whether this is a fraction or the like on the axis of a line, however small its parts are.
    pub fn is_centred_on(&self, axis: f32, em: f32) -> bool {
        !self.nodes().is_empty() && (self.axis() - axis).abs() < 0.1 * em
    }

    /// Whether it is one of these signs. Most glyphs are letters or digits, which are never looked for.
    #[inline]
    pub fn is_one_of(&self, signs: &str) -> bool {
        let character = self.character();
        !character.is_ascii_alphanumeric() && signs.contains(character)
    }

    /// The white space between this and a later piece, in ems.
    pub fn space_before(&self, later: &Self) -> f32 {
        (later.left - self.right) / self.size.max(later.size)
    }
}

/// The glyphs of a page that are set horizontally, in the order in which they were drawn.
pub fn pieces(marks: &[Mark], sorts: &[Sort]) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::with_capacity(marks.len());
    for mark in marks {
        let (sort, [across, tilt, slant, up, x, baseline]) = (&sorts[mark.sort.0], mark.transform);
        // A bracket may be stretched upwards.
        let size = sort.em as f32 * if up.abs() > 1.12 * across { across } else { up.abs() };
        if across <= 0.0 || tilt.abs() > 0.03 * across || !(1.0..200.0).contains(&size) {
            continue;
        }
        let ink = Affine::new(mark.transform.map(f64::from)).transform_rect_bbox(sort.ink);
        let mut look = sort.look;
        if slant.abs() > 0.12 * up.abs() {
            look.face = look.face.slanted();
        }
        let share = |whole: f32, index: usize| whole * index as f32 / sort.text.len() as f32;
        for (index, &character) in sort.text.iter().enumerate() {
            let (character, baseline, size) = match as_script(character) {
                Some((plain, rise)) => (plain, baseline - rise * size, 0.65 * size),
                None => (character, baseline + sort.rise * up, size),
            };
            let [ink_left, ink_right] = [index, index + 1].map(|at| ink.x0 as f32 + share(ink.width() as f32, at));
            let [left, right] = [index, index + 1].map(|at| x + share(across * sort.advance as f32, at));
            let ink = Area { left: ink_left, top: ink.y0 as f32, right: ink_right, bottom: ink.y1 as f32 };
            // Some glyphs take no room, or lie outside their own.
            let (left, right) =
                if (left..right).contains(&ink.centre()) { (left, right) } else { (ink.left, ink.right) };
            pieces.push(Piece {
                kind: Kind::Glyph { character, look, accent: None },
                ink,
                left,
                right,
                baseline,
                size,
            });
        }
    }
    lower_initials(&mut pieces);
    pieces
}

/// The plain character that one such as ² or ₀ is, and how many ems above the baseline it stands.
fn as_script(character: char) -> Option<(char, f32)> {
    let rise = match character {
        '²' | '³' | '¹' | '⁰'..='ⁿ' => 0.35,
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' => -0.15,
        _ => return None,
    };
    Some((character.nfkc().next().map(|plain| if plain == '−' { '-' } else { plain })?, rise))
}

/// A large initial that drops through several lines is put on the first of them.
fn lower_initials(pieces: &mut [Piece]) {
    for at in 1..pieces.len() {
        let [initial, next] = &mut pieces[at - 1..=at] else { continue };
        let is_beside_its_top =
            next.baseline < initial.ink.middle() + 0.1 * initial.size && next.baseline > initial.ink.top;
        let is_letters = initial.character().is_ascii_uppercase() && next.character().is_alphabetic();
        if is_letters && initial.size > 2.0 * next.size && is_beside_its_top && initial.space_before(next).abs() < 0.3 {
            (initial.size, initial.baseline, initial.right) = (next.size, next.baseline, next.left);
            initial.ink.bottom = next.baseline;
        }
    }
}
