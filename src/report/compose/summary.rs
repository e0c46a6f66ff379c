//! The first screen: what is wrong, what follows from it, what stands, and what was not checked.

use super::Composer;
use crate::check::Verdict;
use crate::paper::Kind;
use crate::report::coverage::system_name;
use crate::report::issues::{Erratum, Fault, Issue};
use crate::report::page::{Block, Inline, Line, prose, strong, text};
use crate::report::review::{Entry, ModelRemark};
use crate::report::text::{capitalised, listed, plural, sentence};
use std::collections::HashSet;

/// Items in one list of the summary. The tables further down have them all.
const MOST_LISTED: usize = 6;
/// What a reader looks for first among the formulas that stand.
const PROMINENT: [Kind; 5] = [Kind::R0, Kind::Equilibrium, Kind::Jacobian, Kind::NextGeneration, Kind::Eigenvalues];

/// Semicolons part places that are phrases.
pub fn places<'a>(entries: impl Iterator<Item = &'a Entry<'a>>, most: usize) -> String {
    let mut places: Vec<String> = Vec::new();
    for place in entries.map(Entry::short_reference) {
        if !places.contains(&place) {
            places.push(place);
        }
    }
    if places.len() > most + 1 {
        let more = places.len() - most;
        places.splice(most.., [format!("{more} more places")]);
    }
    let is_simple = |place: &String| !place.contains(',') && place.split(' ').count() <= 2 && !place.contains(" (");
    if !places.iter().all(is_simple) { places.join("; ") } else { listed(&places) }
}

fn places_of(errata: &[Erratum]) -> String {
    places(errata.iter().map(|erratum| &erratum.entry), 2 * MOST_LISTED)
}

/// The entries with one topic together, in the order of their first.
fn by_topic<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Vec<(String, Vec<Entry<'a>>)> {
    let mut groups: Vec<(String, Vec<Entry>)> = Vec::new();
    for entry in entries {
        let topic = entry.topic();
        match groups.iter_mut().find(|(known, _)| *known == topic) {
            Some((_, group)) => group.push(entry),
            None => groups.push((topic, vec![entry])),
        }
    }
    groups
}

fn section(title: &str, list: Block) -> Vec<Block> {
    match &list {
        Block::List { items, .. } if items.is_empty() => Vec::new(),
        _ => vec![Block::heading(3, title), list],
    }
}

impl Composer<'_> {
    fn issue_line(&self, index: usize, issue: &Issue) -> Line {
        let link = |text: String| Line::default().with(Inline::Anchor { text, target: self.anchor(index) });
        let mut line = match &issue.fault {
            Fault::InClaim(own) => {
                link(own.entry.title()).prose(format!("{}: {}.", own.entry.apposition(), own.fault()))
            }
            Fault::InModel(own) => link(capitalised(&own.topic())).prose(format!(": {}.", own.fault())),
        };
        if !issue.repeats.is_empty() {
            line = line.text(format!(" The same slip recurs: {}.", places_of(&issue.repeats)));
        }
        match (&issue.fault, places_of(&issue.consequences)) {
            _ if issue.consequences.is_empty() => line,
            (Fault::InClaim(_), places) => line.text(format!(" It carries over to {places}.")),
            (Fault::InModel(_), places) if issue.consequences.len() == 1 => {
                line.text(format!(" This makes {places} false; once it is put right, that holds as printed."))
            }
            (Fault::InModel(_), places) => line
                .text(format!(" These are false as a result, and hold as printed once that is put right: {places}.")),
        }
    }

    fn issue_list(&self, doubtful: bool) -> Block {
        let own = || self.issues.iter().enumerate().filter(|(_, issue)| issue.is_doubtful() == doubtful);
        let items = own().map(|(index, issue)| self.issue_line(index, issue)).collect();
        Block::List { first: own().next().map(|(index, _)| index + 1), items }
    }

    fn about_the_model(&self) -> Vec<Line> {
        let line = |remark: ModelRemark| {
            let place = remark.place.map_or_else(String::new, |place| format!("{}: ", capitalised(&place.to_string())));
            text(place).prose(format!("{}.", remark.message.trim_end_matches('.')))
        };
        self.review.model_remarks().into_iter().map(line).collect()
    }

    /// The conclusions that are proved, and then the sorts of formula in which nothing is wrong.
    fn what_stands(&self) -> Vec<Line> {
        let proved =
            self.review.entries().filter(|entry| entry.verdict() == Verdict::Verified && !entry.is_restatement());
        let (conclusions, mut others): (Vec<Entry>, Vec<Entry>) = proved.partition(|entry| entry.claim.conclusion);
        let line = |(topic, group): (String, Vec<Entry>)| {
            let manner =
                if group.iter().all(|entry| entry.claim.in_words) { "as stated in words" } else { "as stated" };
            let line = prose(format!("{}, {manner}: ", capitalised(&topic)))
                .text(format!("{}.", places(group.iter(), MOST_LISTED)));
            let caveat = group[0].claim.note.as_ref().filter(|_| group.len() == 1);
            line.prose(caveat.map_or_else(String::new, |note| format!(" {}", sentence(note))))
        };
        let mut lines: Vec<Line> = by_topic(conclusions.into_iter()).into_iter().map(line).collect();
        others.sort_by_key(|entry| {
            PROMINENT.iter().position(|kind| *kind == entry.claim.kind).unwrap_or(PROMINENT.len())
        });
        let is_step = |entry: &&Entry| {
            matches!(entry.claim.kind, Kind::Identity | Kind::Inequality | Kind::Implication | Kind::Equivalence)
        };
        let faulty: Vec<String> = self.review.errata().map(|erratum| erratum.entry.topic()).collect();
        let mut kinds = HashSet::new();
        let sound = others.iter().filter(|entry| !is_step(entry) && !faulty.contains(&entry.topic()));
        let first_of_kind = sound.filter(|entry| kinds.insert(entry.claim.kind.name()));
        let sound: Vec<String> = first_of_kind.map(Entry::topic).take(MOST_LISTED).collect();
        let count = plural(others.len(), if lines.is_empty() { "claim" } else { "further claim" });
        lines.extend(match (others.len(), sound.len()) {
            (0, _) => None,
            (_, 0) => Some(text(format!("{count}, listed below."))),
            (all, named) => {
                Some(prose(format!("{count}{} {}.", if all == named { ":" } else { ", among them" }, listed(&sound))))
            }
        });
        lines
    }

    fn left_open(&self) -> Vec<Line> {
        let open =
            self.review.entries().filter(|entry| matches!(entry.verdict(), Verdict::Supported | Verdict::Undecided));
        let line = |entry: Entry| {
            let state = match entry.verdict() {
                Verdict::Supported => "not proved, though a search found no counterexample".into(),
                _ => format!("undecided, because {}", entry.finding.decision.detail),
            };
            text(entry.title()).prose(format!("{}: {state}.", entry.apposition()))
        };
        let rest = open.clone().count().saturating_sub(MOST_LISTED);
        let rest = (rest > 0).then(|| text(format!("{} that could not be decided.", plural(rest, "further claim"))));
        open.take(MOST_LISTED).map(line).chain(rest).collect()
    }

    fn not_checked(&self) -> Vec<Line> {
        let (review, mut lines) = (self.review, self.left_open());
        let lost: Vec<Entry> = review.entries().filter(|entry| entry.verdict() == Verdict::Unreadable).collect();
        let which =
            if lost.len() > MOST_LISTED { String::new() } else { format!(": {}", places(lost.iter(), MOST_LISTED)) };
        let line = || text(format!("{} that the source lost{which}.", plural(lost.len(), "formula")));
        lines.extend((!lost.is_empty()).then(line));
        lines.extend(review.about().unchecked.iter().map(|what| prose(sentence(what))));
        let Some((survey, coverage)) = review.survey.as_ref().zip(review.coverage()) else { return lines };
        let incomplete =
            survey.systems.iter().filter_map(|system| Some((system_name(system), system.incomplete.as_ref()?)));
        lines.extend(
            incomplete
                .take(MOST_LISTED)
                .map(|(name, why)| prose(sentence(&format!("the system {name}, is incomplete: {why}")))),
        );
        for group in coverage.unchecked.iter().take(MOST_LISTED) {
            let each = if group.formulas.len() > 1 { "each " } else { "" };
            lines.push(text(sentence(&format!(
                "{}, {each}because {}",
                plural(group.formulas.len(), "displayed formula"),
                group.reason
            ))));
        }
        let rest: usize = coverage.unchecked.iter().skip(MOST_LISTED).map(|group| group.formulas.len()).sum();
        lines.extend((rest > 0).then(|| text(format!("{}, for other reasons.", plural(rest, "displayed formula")))));
        lines.extend(survey.warnings.iter().take(MOST_LISTED).map(|warning| text(sentence(warning))));
        lines
    }

    /// What the findings rest on.
    fn basis(&self) -> Option<Line> {
        let Some((survey, coverage)) = self.review.survey.as_ref().zip(self.review.coverage()) else {
            return self.review.about().transcription.as_deref().map(|how| text(sentence(how)));
        };
        let systems = match self.review.printed_systems() {
            1 => "The system of equations is".into(),
            count => format!("Of the {count} systems of equations that were read, the main one is"),
        };
        Some(prose(format!("{systems} {}. The paper has {}.", system_name(&survey.systems[0]), coverage.sentence())))
    }

    pub(super) fn summary(&self) -> Vec<Block> {
        let (review, mut blocks) = (self.review, vec![Block::heading(2, "Summary")]);
        let result = match review.conclusion_sentence() {
            Some(conclusion) if review.survey.is_some() => {
                strong(sentence(&review.tally())).text(format!(" {conclusion}"))
            }
            Some(conclusion) => strong(conclusion).text(format!(" {}", sentence(&review.tally()))),
            None => strong(sentence(&review.tally())),
        };
        match review.survey {
            Some(_) => blocks.extend(self.basis().into_iter().chain([result]).map(Block::Paragraph)),
            None => blocks.extend([Block::Paragraph(result)].into_iter().chain(self.basis().map(Block::Aside))),
        }
        blocks.extend(section("What is wrong", self.issue_list(false)));
        blocks.extend(section("What is wrong as read, but may be misread", self.issue_list(true)));
        blocks.extend(section("About the model itself", Block::bullets(self.about_the_model())));
        blocks.extend(section("What stands", Block::bullets(self.what_stands())));
        blocks.extend(section("What was not checked", Block::bullets(self.not_checked())));
        blocks
    }
}
