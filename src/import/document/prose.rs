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

/// Words that announce a simpler model, and phrases in which they do not.
const HEDGES: [&str; 15] = [
    "absence of",
    "their model",
    "contrast",
    "classical",
    "we recover",
    "without",
    "negligible",
    "neglect",
    "ignor",
    "special case",
    "particular case",
    "replaced by",
    "approximat",
    "quasi-steady",
    "there is no",
];
const NO_HEDGES: [&str; 9] = [
    "absence of disease",
    "absence of the disease",
    "absence of infection",
    "absence of the infection",
    "without loss",
    "without disease",
    "without infection",
    "there is no disease",
    "there is no infection",
];

/// Words for a model with fewer compartments.
const PARTS: [&str; 7] = ["submodel", "sub-model", "sub model", "subsystem", "sub-system", "-only", " only model"];
const QUALIFIERS: [&str; 9] = [
    "close to",
    " near ",
    "sufficiently",
    " enough",
    "in addition",
    "hypothes",
    " holds and",
    "under the condition",
    "under the assumption",
];
/// Words that lead from one system to another.
const CHANGES: [&str; 9] = [
    "adjoint",
    "costate",
    "co-state",
    "fractions",
    "proportions",
    "scal",
    "dimensionless",
    "normali",
    "change of variable",
];

pub struct Prose {
    /// The document in small letters, with its mathematics blanked, at the same offsets.
    text: String,
    /// Where each letter, and each heading, starts.
    letters: Vec<usize>,
    headings: Vec<usize>,
}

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
    /// It has further hypotheses, in words or in the sentence before.
    pub qualified: bool,
}

fn last_of(text: &str, words: &[&str]) -> Option<usize> {
    words.iter().filter_map(|word| text.rfind(word)).max()
}

/// The text with a full stop and a space at each end of a sentence, and nowhere else.
fn with_plain_stops(text: &str) -> String {
    let changes = [("i.e.", "that"), ("e.g.", "such"), (".$", ". "), (".\\", ". "), (".*", ". ")];
    changes.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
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
        let text = (prose + &text[at..].to_ascii_lowercase()).replace('\n', " ");
        let letters = text.match_indices(|c: char| c.is_ascii_alphabetic()).map(|(at, _)| at).collect();
        let mut headings: Vec<usize> =
            ["section{", " ## ", " ### "].iter().flat_map(|mark| text.match_indices(mark)).map(|(at, _)| at).collect();
        headings.sort_unstable();
        Self { text, letters, headings }
    }

    fn slice(&self, start: usize, end: usize) -> &str {
        &self.text[self.text.floor_char_boundary(start.min(end))..self.text.floor_char_boundary(end)]
    }

    /// How many letters of prose stand between two places, counting a heading as many.
    pub fn distance(&self, start: usize, end: usize) -> usize {
        let between = |places: &[usize]| {
            places.partition_point(|at| *at < end) - places.partition_point(|at| *at < start.min(end))
        };
        between(&self.letters) + 1_000 * between(&self.headings)
    }

    /// The point that was last spoken of.
    pub fn point(&self, offset: usize) -> Option<At> {
        let before = self.slice(offset.saturating_sub(6 * REACH), offset);
        let (healthy, endemic) = (last_of(before, &HEALTHY), last_of(before, &ENDEMIC));
        healthy.or(endemic).map(|_| if healthy > endemic { At::DiseaseFree } else { At::Endemic })
    }

    /// The sentence that holds this place.
    fn sentence(&self, offset: usize) -> String {
        let (before, after) = (self.slice(offset.saturating_sub(REACH), offset), self.slice(offset, offset + REACH));
        let (before, after) = (with_plain_stops(before), with_plain_stops(after));
        let text = [before.rsplit(". ").next(), after.split(". ").next()].map(Option::unwrap_or_default).join(" ");
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn speaks_of(&self, offset: usize, words: &[&str]) -> bool {
        last_of(&self.sentence(offset), words).is_some()
    }

    /// The start of the last heading.
    fn heading(&self, offset: usize) -> &str {
        let before = self.slice(offset.saturating_sub(40 * REACH), offset);
        let rest =
            last_of(before, &["section{", "section*{", " # ", " ## ", " ### "]).map_or("", |start| &before[start..]);
        let heading = rest[..rest.floor_char_boundary(80)].split(['}', '.']).next().unwrap_or_default();
        heading.split("  ").next().unwrap_or_default()
    }

    /// Whether the sentence has one of the words, or its heading does and that of the system does not.
    fn departs(&self, offset: usize, system: usize, words: &[&str]) -> bool {
        let has = |text: &str| {
            last_of(&NO_HEDGES.iter().fold(text.to_owned(), |text, phrase| text.replace(phrase, "")), words).is_some()
        };
        has(&self.sentence(offset)) || has(self.heading(offset)) && !has(self.heading(system))
    }

    /// Whether this place may be about a simpler model than the system at the other.
    pub fn is_hedged(&self, offset: usize, system: usize) -> bool {
        self.departs(offset, system, &HEDGES)
    }

    pub fn is_about_a_part(&self, offset: usize, system: usize) -> bool {
        self.departs(offset, system, &PARTS)
            && last_of(self.slice(system.saturating_sub(REACH / 5), system), &PARTS).is_none()
    }

    /// Whether the words between two equations announce another system.
    pub fn changes_system(&self, start: usize, end: usize) -> bool {
        last_of(self.slice(start, end.min(start + 20 * REACH)), &CHANGES).is_some()
    }

    /// What is claimed under the condition in the segment that starts here.
    pub fn assertion(&self, offset: usize) -> Option<Assertion> {
        let (before, after) = (
            with_plain_stops(self.slice(offset.saturating_sub(REACH), offset)),
            with_plain_stops(self.slice(offset, offset + REACH)),
        );
        let supposed = before.rsplit(". ").take(2).any(|sentence| {
            last_of(sentence, &["suppose", "assum", "let "]).is_some_and(|start| sentence[start..].contains(INEQUALITY))
        });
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
        let qualified = supposed || self.speaks_of(offset, &QUALIFIERS);
        (topic != Topic::Exists || at == At::Endemic).then_some(Assertion { at, topic, sense, explicit, qualified })
    }
}
