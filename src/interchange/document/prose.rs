//! What the words round a formula say about it.

use super::segments::Segment;
use crate::paper::{At, Sense};

/// Marks, in the prose, a stretch of mathematics that holds an inequality.
const INEQUALITY: char = '\u{1}';
/// How far a sentence is followed, and how far back a point is looked for.
const REACH: usize = 1_500;
const HEALTHY: [&str; 8] = [
    "disease-free",
    "disease free",
    "disease -free",
    "disease - free",
    "dfe",
    "infection-free",
    "virus-free",
    "uninfected",
];
const ENDEMIC: [&str; 3] = ["endemic", "positive equilibrium", "interior equilibrium"];

/// The document in small letters, with its mathematics blanked, at the same offsets.
pub struct Prose(String);

#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    Stable,
    GloballyStable,
    Unstable,
    Exists,
}

/// What a sentence claims under a condition.
pub struct Assertion {
    pub at: At,
    pub topic: Topic,
    pub sense: Sense,
    /// The sentence itself names the point.
    pub explicit: bool,
}

fn last_of(text: &str, words: &[&str]) -> Option<usize> {
    words.iter().filter_map(|word| text.rfind(word)).max()
}

fn topic(clause: &str) -> Option<Topic> {
    let unstable = clause.contains("unstable") || clause.contains("instability");
    let stable = clause.replace("unstable", "").replace("instability", "").contains("stab");
    let negated = [" not ", " no ", "cannot", "never", "coexist", "co-exist", "loses", "bifurcat", "even "]
        .iter()
        .any(|word| clause.contains(word));
    match (stable, unstable) {
        _ if negated => None,
        (true, false) if clause.contains("global") => Some(Topic::GloballyStable),
        (true, false) => Some(Topic::Stable),
        (false, true) => Some(Topic::Unstable),
        (false, false) if clause.contains("exist") || clause.contains("unique") => Some(Topic::Exists),
        _ => None,
    }
}

impl Prose {
    pub fn new(text: &str, segments: &[Segment]) -> Self {
        let (mut prose, mut at) = (String::with_capacity(text.len()), 0);
        for range in segments.iter().map(|segment| &segment.range).filter(|range| range.len() > 1) {
            let math = text[range.clone()].replace("\\left", "");
            let inequality =
                ["<", ">", "≤", "≥", "\\le", "\\ge", "\\lt", "\\gt"].iter().any(|sign| math.contains(sign));
            prose += &text[at..range.start].to_ascii_lowercase();
            prose.push(if inequality { INEQUALITY } else { ' ' });
            prose += &" ".repeat(range.len() - 2);
            prose.push(if math.trim_end().ends_with('.') && !math.trim_end().ends_with("\\right.") {
                '.'
            } else {
                ' '
            });
            at = range.end;
        }
        Self((prose + &text[at..].to_ascii_lowercase()).replace('\n', " "))
    }

    fn slice(&self, start: usize, end: usize) -> &str {
        &self.0[self.0.floor_char_boundary(start.min(end))..self.0.floor_char_boundary(end)]
    }

    /// How many letters of prose stand between two places, counting a heading as many.
    pub fn distance(&self, start: usize, end: usize) -> usize {
        let between = self.slice(start, end.min(start + 20 * REACH));
        let headings =
            between.matches("section{").count() + between.matches(" ## ").count() + between.matches(" ### ").count();
        between.bytes().filter(u8::is_ascii_alphabetic).count() + 1_000 * headings
    }

    /// The point that was last spoken of.
    pub fn point(&self, offset: usize) -> Option<At> {
        let before = self.slice(offset.saturating_sub(6 * REACH), offset);
        let (healthy, endemic) = (last_of(before, &HEALTHY), last_of(before, &ENDEMIC));
        healthy.or(endemic).map(|_| if healthy > endemic { At::DiseaseFree } else { At::Endemic })
    }

    /// What is claimed under the condition in the segment that starts here.
    pub fn assertion(&self, offset: usize) -> Option<Assertion> {
        let stops = |text: &str| {
            text.replace("i.e.", "that")
                .replace("e.g.", "such")
                .replace(".$", ". ")
                .replace(".\\", ". ")
                .replace(".*", ". ")
        };
        let (before, after) =
            (stops(self.slice(offset.saturating_sub(REACH), offset)), stops(self.slice(offset, offset + REACH)));
        let (before, after) =
            (before.rsplit(". ").next()?, after.trim_start_matches([' ', INEQUALITY]).split(". ").next()?);
        let (lead, rest) = (before.rsplit(INEQUALITY).next()?, after.split(INEQUALITY).next()?);
        let last_word = lead
            .split(|c: char| !c.is_alphabetic())
            .rfind(|word| !word.is_empty() && !["begin", "equation", "align"].contains(word))?;
        let joined =
            rest.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).take(2).collect::<Vec<_>>();
        // A condition that is only one of several proves nothing alone.
        let compound = after.contains(INEQUALITY) && matches!(joined[..], ["and"] | ["or"] | []);
        if compound || !["if", "iff", "when", "whenever", "for", "provided", "that"].contains(&last_word) {
            return None;
        }
        let (topic, clause) = topic(lead)
            .map(|topic| (topic, lead))
            .or_else(|| topic(rest).filter(|_| lead.len() < 80).map(|topic| (topic, rest)))?;
        let named = |text: &str| (last_of(text, &HEALTHY).is_some(), last_of(text, &ENDEMIC).is_some());
        let (at, explicit) =
            match [named(clause), named(before)].into_iter().find(|(healthy, endemic)| *healthy || *endemic) {
                Some((true, true)) => return None,
                Some((healthy, _)) => (if healthy { At::DiseaseFree } else { At::Endemic }, true),
                None => (self.point(offset)?, false),
            };
        let both = lead.contains("and only if")
            || last_word == "iff"
            || lead.contains("necessary and sufficient")
            || lead.contains("exactly when");
        let sense = if both {
            Sense::Iff
        } else if lead.contains("only if") || lead.contains("only when") {
            Sense::OnlyIf
        } else {
            Sense::If
        };
        (topic != Topic::Exists || at == At::Endemic).then_some(Assertion { at, topic, sense, explicit })
    }
}
