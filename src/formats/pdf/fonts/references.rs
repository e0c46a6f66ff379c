//! The known shapes of characters. `generate.rs` makes `references.bin` from freely licensed fonts.

use super::shape::{FEATURES, Shape};
use std::sync::LazyLock;

/// Bytes for each shape: character (3), face, top, bottom, width, and the edges at two to a byte.
const RECORD: usize = 7 + FEATURES / 2;
pub(super) const STEPS_IN_AN_EM: f32 = 40.0;
pub(super) const EDGE_STEP: u8 = 4;

/// The kind of alphabet that a letter comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Face {
    #[default]
    Upright,
    Italic,
    Bold,
    BoldItalic,
    Script,
    Blackboard,
}

impl Face {
    pub const ALL: [Self; 6] =
        [Self::Upright, Self::Italic, Self::Bold, Self::BoldItalic, Self::Script, Self::Blackboard];

    pub fn is_italic(self) -> bool {
        matches!(self, Self::Italic | Self::BoldItalic)
    }

    pub fn is_bold(self) -> bool {
        matches!(self, Self::Bold | Self::BoldItalic)
    }

    pub fn slanted(self) -> Self {
        match self {
            Self::Upright => Self::Italic,
            Self::Bold => Self::BoldItalic,
            other => other,
        }
    }

    pub fn is_ornate(self) -> bool {
        matches!(self, Self::Script | Self::Blackboard)
    }
}

pub struct Reference {
    pub character: char,
    pub face: Face,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub struct Match {
    pub reference: &'static Reference,
    pub distance: f32,
}

/// Sorted by character.
static REFERENCES: LazyLock<Vec<Reference>> =
    LazyLock::new(|| include_bytes!("references.bin").chunks_exact(RECORD).map(Reference::decode).collect());

impl Reference {
    fn decode(record: &[u8]) -> Self {
        let ems = |index: usize| f32::from(record[index] as i8) / STEPS_IN_AN_EM;
        let mut edges = [0; FEATURES];
        for (pair, byte) in edges.chunks_exact_mut(2).zip(&record[7..]) {
            (pair[0], pair[1]) = ((byte >> 4) * EDGE_STEP, (byte & 15) * EDGE_STEP);
        }
        Self {
            character: char::from_u32(u32::from_le_bytes([record[0], record[1], record[2], 0])).unwrap_or_default(),
            face: Face::ALL[usize::from(record[3])],
            shape: Shape { edges, top: ems(4), bottom: ems(5), width: ems(6) },
        }
    }

    /// The part of the distance that is quick to compute. Brackets and the like come in any size and position.
    fn outline_distance(&self, shape: &Shape) -> f32 {
        let aspect = shape.aspect_distance(&self.shape);
        let stretched = match self.character {
            '⎛'..='⎭' | '⎷' => shape.height() > 0.28 && (shape.height() > 0.8 || shape.bottom < 0.05),
            '(' | ')' | '[' | ']' | '{' | '}' | '⟨' | '⟩' | '√' | '∑' | '∏' | '∫' | '/' => {
                shape.height() > 0.8
            }
            '|' | '‖' => shape.height() > 0.55,
            _ => false,
        };
        if stretched { aspect / 2.0 } else { aspect + shape.place_distance(&self.shape) }
    }

    pub fn distance(&self, shape: &Shape) -> f32 {
        self.outline_distance(shape) + shape.stroke_distance(&self.shape)
    }
}

pub fn of(character: char) -> &'static [Reference] {
    let from = REFERENCES.partition_point(|reference| reference.character < character);
    let to = REFERENCES.partition_point(|reference| reference.character <= character);
    &REFERENCES[from..to]
}

/// The nearest shape of this character, if it has any.
pub fn fit(shape: &Shape, character: char) -> Option<Match> {
    let matches = of(character).iter().map(|reference| Match { reference, distance: reference.distance(shape) });
    matches.min_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// The nearest shape of each character that comes near at all, the nearest first.
pub fn ranking(shape: &Shape) -> Vec<Match> {
    rank(shape, |reference| reference.outline_distance(shape))
}

/// The same for a glyph whose size and baseline are unknown.
pub fn ranking_at_any_size(shape: &Shape) -> Vec<Match> {
    let proportion = |shape: &Shape| (shape.width / shape.height().max(0.01)).clamp(0.1, 10.0);
    let own = proportion(shape);
    rank(shape, |reference| 0.05 * (own / proportion(&reference.shape)).ln().powi(2))
}

fn rank(shape: &Shape, outline_distance: impl Fn(&Reference) -> f32) -> Vec<Match> {
    const WORTH_RANKING: f32 = 0.12;
    let mut least = f32::MAX;
    let mut found: Vec<Match> = Vec::new();
    for reference in REFERENCES.iter() {
        let outline = outline_distance(reference);
        if outline > least + WORTH_RANKING {
            continue;
        }
        let distance = outline + shape.stroke_distance(&reference.shape);
        least = least.min(distance);
        match found.last_mut().filter(|last| last.reference.character == reference.character) {
            Some(last) if last.distance <= distance => {}
            Some(last) => *last = Match { reference, distance },
            None => found.push(Match { reference, distance }),
        }
    }
    found.retain(|candidate| candidate.distance <= least + WORTH_RANKING);
    found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    found
}
