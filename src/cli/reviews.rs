//! `tbverify check` and `tbverify report`.

use super::arguments::{self, CheckFormat, Deny, ReportFormat};
use super::files::Generated;
use super::input::Loaded;
use super::listing::{self, Frame, Item};
use super::{Fallible, Status, batch, complain, remark, wants_colour};
use crate::check::Verdict;
use crate::diagnose::Progress;
use crate::formats::Place;
use crate::paper::InputError;
use crate::report::compose::{self, Illustrations};
use crate::report::errors::Located;
use crate::report::overview::{self, Row};
use crate::report::page::Page;
use crate::report::terminal::Terminal;
use crate::report::{Review, github, html, json, markdown, plain};
use std::collections::HashSet;

/// Each file's name and content, the report itself last.
type Files = Vec<(String, String)>;

pub fn reviewed(loaded: Loaded, progress: Progress) -> Review {
    let review = Review::new(loaded.paper, loaded.survey, loaded.origin, progress);
    for entry in review.entries().filter(|entry| entry.finding.decision.internal_error) {
        let (paper, claim, detail) = (&review.about().id, &entry.claim.id, &entry.finding.decision.detail);
        remark(&plain(&format!("warning: {paper} [{claim}]: {detail}; please report this")));
    }
    review
}

fn is_denied(review: &Review, denied: &[Deny]) -> bool {
    denied.iter().any(|what| match what {
        Deny::Errata => review.count(Verdict::Erratum) > 0,
        Deny::Unchecked => !review.has_substance(),
    })
}

/// The report with its figures and, for a PDF, with formulas cut from the pages.
fn illustrated(review: &Review, format: ReportFormat, progress: Progress) -> Page {
    progress("writing the report");
    let has_pages = review.survey.as_ref().is_some_and(|survey| matches!(survey.systems[0].place, Place::Page { .. }));
    let pdf = review.origin.as_ref().filter(|_| has_pages).and_then(|path| std::fs::read(path).ok());
    compose::page(review, Illustrations { figures: true, pdf: pdf.as_deref(), cut_all: format == ReportFormat::Html })
}

pub fn check(options: &arguments::Check) -> Fallible<Status> {
    let terminal = Terminal { colour: wants_colour(&std::io::stdout()), verbose: options.verbose };
    let frame = match options.format {
        CheckFormat::Text => Frame::Text,
        CheckFormat::Json => Frame::Json,
        CheckFormat::Markdown => Frame::Markdown,
        CheckFormat::Html => Frame::Html,
        CheckFormat::Github => Frame::Github,
    };
    listing::print_each(&options.papers, None, frame, |loaded, progress| {
        let review = reviewed(loaded, progress);
        let item = match frame {
            Frame::Text => Item::new(terminal.render(&review)),
            Frame::Json => Item::new(format!("{:#}", json::paper(&review))),
            Frame::Markdown => Item::new(markdown::render(&compose::page(&review, Illustrations::default())).text),
            Frame::Github => Item::new(github::render(&review)),
            Frame::Html => {
                let page = illustrated(&review, ReportFormat::Html, progress);
                Item { title: page.title.clone(), ..Item::new(html::article(&page)) }
            }
        };
        let status = if is_denied(&review, &options.deny) { Status::Denied } else { Status::Done };
        Item { status, row: Some(Row::of(&review)), ..item }
    })
}

fn files(page: &Page, stem: &str, format: ReportFormat) -> Files {
    match format {
        ReportFormat::Html => vec![(format!("{stem}.html"), html::render(page))],
        ReportFormat::Markdown => {
            let markdown::Document { text, figures } = markdown::render(page);
            figures.into_iter().chain([(format!("{stem}.md"), text)]).collect()
        }
    }
}

/// Writes one report with its figures, the text last, or with `--check` says which are stale.
fn publish(options: &arguments::Report, files: &[(String, String)], taken: &mut HashSet<String>) -> Fallible<Status> {
    if let Some((name, _)) = files.iter().find(|(name, _)| !taken.insert(name.to_lowercase())) {
        return Err(Located::bare(
            Some(name),
            InputError::new("two papers would be written to this file").hint("give each paper its own `id`"),
        ));
    }
    let files: Vec<Generated> =
        files.iter().map(|(name, content)| Generated::new(options.out.join(name), content)).collect();
    if options.check {
        let stale: Vec<&Generated> = files.iter().filter(|file| !file.is_current()).collect();
        stale.iter().for_each(|file| {
            remark(&plain(&format!(
                "stale: {} is missing or out of date; `tbverify report` writes it",
                file.path.display()
            )))
        });
        return Ok(if stale.is_empty() { Status::Done } else { Status::Denied });
    }
    files.iter().try_for_each(|file| file.may_be_written(options.force))?;
    files.iter().try_for_each(|file| file.save(options.force))?;
    files.last().into_iter().for_each(|file| remark(&plain(&format!("wrote {}", file.path.display()))));
    Ok(Status::Done)
}

pub fn report(options: &arguments::Report) -> Fallible<Status> {
    let (mut status, mut taken) = (Status::Done, HashSet::new());
    let (mut rows, mut names) = (Vec::new(), Vec::new());
    let work = |loaded: Loaded, progress: Progress| {
        let review = reviewed(loaded, progress);
        let page = illustrated(&review, options.format, progress);
        (files(&page, &page.id, options.format), Row::of(&review))
    };
    batch::each(&options.papers, None, work, |result| {
        let outcome = result.and_then(|(mut files, row)| {
            let own = publish(options, &files, &mut taken)?;
            rows.push(row);
            names.extend(files.pop().map(|(name, _)| name));
            Ok(own)
        });
        status = status.max(outcome.unwrap_or_else(|error| complain(&error)));
        Ok(())
    })?;
    if options.papers.all && !rows.is_empty() {
        let index = overview::page("Reports", &rows, |row| Some(names[row].as_str()));
        status = status.max(publish(options, &files(&index, "index", options.format), &mut taken)?);
    }
    Ok(status)
}
