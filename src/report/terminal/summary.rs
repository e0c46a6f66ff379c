//! The lines that close a paper's results: for a document its coverage first, and then the tally.

use super::{Printer, window};
use crate::formats::layout::Linear;
use crate::import::Survey;
use crate::report::coverage::{Coverage, system_name};
use crate::report::text::{plain, plural};
use annotate_snippets::renderer::AnsiColor;

/// Systems, and reasons for leaving formulas unchecked, that are named without `--verbose`.
const MOST_LISTED: usize = 8;

impl Printer<'_> {
    fn about_paper(&mut self, text: &str) {
        self.line(&format!("{}: {text}", self.paint(None, &self.review.about().id)));
    }

    fn unchecked(&mut self, coverage: &Coverage) {
        for group in &coverage.unchecked {
            self.heading(AnsiColor::Cyan, "unchecked", group.reason);
            for formula in &group.formulas {
                let number = formula.number.as_ref().map_or_else(String::new, |number| format!(", ({number})"));
                let (text, _) = window(&plain(&Linear(&formula.layout).to_string()), 0..0);
                self.arrow(&format!("{}{number}: {text}", self.review.address(&formula.place)));
            }
            self.line("");
        }
    }

    fn systems(&mut self, survey: &Survey) {
        self.about_paper(&format!("read {}:", plural(self.review.printed_systems(), "system")));
        let shown = if self.options.verbose { usize::MAX } else { MOST_LISTED };
        for (index, system) in survey.systems.iter().enumerate().take(shown) {
            let state = system.incomplete.as_ref().map_or_else(
                || plural(system.paper.claims.len(), "claim"),
                |why| format!("incomplete, so nothing is held against it: {why}"),
            );
            let variation = system.variation.as_ref().filter(|_| index > 0);
            let name = variation.map_or_else(|| system_name(system), |how| format!("the same, {how}"));
            self.line(&format!("  {:>3}. {}", index + 1, plain(&format!("{name}; {state}"))));
        }
        if survey.systems.len() > shown {
            self.line(&format!("       and {} more", survey.systems.len() - shown));
        }
    }

    fn coverage(&mut self, coverage: &Coverage) {
        let ending = match coverage.left() {
            0 => ".",
            _ if self.options.verbose => ":",
            _ => " (`--verbose` lists them):",
        };
        self.about_paper(&(coverage.sentence() + ending));
        for group in coverage.unchecked.iter().take(MOST_LISTED) {
            self.line(&format!("  {:>4} {}", group.formulas.len(), plain(group.reason)));
        }
        let rest: usize = coverage.unchecked.iter().skip(MOST_LISTED).map(|group| group.formulas.len()).sum();
        if rest > 0 {
            self.line(&format!("  {rest:>4} for other reasons"));
        }
    }

    pub(super) fn summary(&mut self) {
        let review = self.review;
        if let Some((survey, coverage)) = review.survey.as_ref().zip(review.coverage()) {
            if self.options.verbose {
                self.unchecked(&coverage);
            }
            for warning in &survey.warnings {
                self.heading(AnsiColor::Yellow, "warning", warning);
                self.line("");
            }
            self.systems(survey);
            self.coverage(&coverage);
        }
        self.about_paper(&format!("{}. {}", review.tally(), review.conclusion_sentence().unwrap_or_default()));
    }
}
