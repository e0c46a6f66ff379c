//! A document to its systems and claims. Nothing here knows a file format.

pub mod document;
mod infected;
mod survey;

pub use survey::{ClaimIndex, Fate, Formula, Oddity, Survey, System};

use crate::formats::Place;
use crate::formats::layout::Node;
use crate::paper::{self, Draft, InputError};

/// The survey of a document that has one system.
pub fn survey(draft: Draft) -> Result<Survey, InputError> {
    let mut paper = paper::read(&draft.text())
        .map_err(|error| InputError::new(format!("the draft cannot be used: {}", error.message)))?;
    paper.claims.iter_mut().for_each(|claim| claim.line = claim.source_line.unwrap_or(claim.line));
    let at = |line: usize| Place::Line { file: None, line };
    let formula = |text: &str, line: usize, fate: Fate| Formula {
        layout: text.chars().map(Node::glyph).collect(),
        place: at(line),
        number: None,
        displayed: true,
        fate,
    };
    let checked = paper.claims.iter().enumerate().map(|(claim, own)| {
        formula(&own.printed[0].unicode(), own.line, Fate::Checked(vec![ClaimIndex { system: 0, claim }]))
    });
    let unchecked = draft.unplaced.iter().map(|(line, text, why)| formula(text, *line, Fate::Unchecked(why.clone())));
    let formulas = checked.chain(unchecked).collect();
    let system = System {
        claim_places: paper.claims.iter().map(|claim| at(claim.line)).collect(),
        printed: draft.odes.clone(),
        place: at(1),
        number: None,
        incomplete: None,
        oddities: Vec::new(),
        draft,
        paper,
    };
    Ok(Survey { systems: vec![system], formulas, warnings: Vec::new() })
}
