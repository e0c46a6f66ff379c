//! What each subcommand does.

use super::arguments::{self, Arguments, CheckFormat, Deny, DeriveFormat, SystemChoice, Target};
use super::files::{self, Generated};
use super::input::{Input, Loaded};
use super::{Fallible, Status, batch, complain, emit, remark, wants_colour};
use crate::analysis::Analysis;
use crate::check::Verdict;
use crate::export::{sbml, sympy};
use crate::paper::draft::starter;
use crate::paper::{self, InputError, catalogue};
use crate::report::errors::Located;
use crate::report::terminal::Terminal;
use crate::report::{Review, derived, json, markdown, plain, plural};
use clap::CommandFactory;
use std::collections::HashSet;

fn reviewed(loaded: Loaded) -> Review {
    let review = Review::new(loaded.paper, loaded.survey, loaded.origin);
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

/// Prints each paper's text as it comes, or gathers them into one JSON document.
fn print_each(
    papers: &arguments::Papers,
    choice: Option<&SystemChoice>,
    as_json: bool,
    work: impl Fn(Loaded) -> (String, Status) + Sync,
) -> Fallible<Status> {
    let (mut status, mut texts, mut errors) = (Status::Done, Vec::new(), Vec::new());
    let mut separator = "";
    batch::each(papers, choice, work, |result| {
        match result {
            Ok((text, own)) => {
                status = status.max(own);
                if as_json {
                    texts.push(text)
                } else {
                    emit(&(std::mem::replace(&mut separator, "\n").to_owned() + &text))?
                }
            }
            Err(error) => {
                status = complain(&error);
                errors.push(json::error(&error));
            }
        }
        Ok(())
    })?;
    if as_json && !texts.is_empty() {
        emit(&json::document(&texts, &errors))?;
    }
    Ok(status)
}

pub fn check(options: &arguments::Check) -> Fallible<Status> {
    let terminal = Terminal { colour: wants_colour(&std::io::stdout()), verbose: options.verbose };
    print_each(&options.papers, None, options.format == CheckFormat::Json, |loaded| {
        let review = reviewed(loaded);
        let text = match options.format {
            CheckFormat::Text => terminal.render(&review),
            CheckFormat::Json => format!("{:#}", json::paper(&review)),
            CheckFormat::Markdown => markdown::render(&review, false).text,
        };
        (text, if is_denied(&review, &options.deny) { Status::Denied } else { Status::Done })
    })
}

pub fn derive(options: &arguments::Derive) -> Fallible<Status> {
    print_each(
        &options.papers,
        Some(&options.system),
        options.format == DeriveFormat::Json,
        |Loaded { paper, .. }| {
            let (id, analysis) = (&paper.about.id, Analysis::new(&paper.model));
            let text = match options.format {
                DeriveFormat::Text => derived::text(id, &analysis),
                DeriveFormat::Latex => derived::latex(id, &analysis),
                DeriveFormat::Json => format!("{:#}", derived::json(id, &analysis)),
            };
            (text, Status::Done)
        },
    )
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
    let (mut status, mut rows, mut taken) = (Status::Done, String::new(), HashSet::new());
    let work = |loaded: Loaded| {
        let review = reviewed(loaded);
        let markdown::Document { text, mut figures } = markdown::render(&review, true);
        figures.push((format!("{}.md", review.about().id), text));
        (figures, markdown::index_row(&review))
    };
    batch::each(&options.papers, None, work, |result| {
        let outcome = result.and_then(|(files, row)| publish(options, &files, &mut taken).inspect(|_| rows += &row));
        status = status.max(outcome.unwrap_or_else(|error| complain(&error)));
        Ok(())
    })?;
    if options.papers.all && !rows.is_empty() {
        status = status.max(publish(options, &[("index.md".into(), markdown::index(&rows))], &mut taken)?);
    }
    Ok(status)
}

pub fn import(options: &arguments::Import) -> Fallible<()> {
    let mut loaded = Input::named(&options.file).load(options.lines.clone())?;
    let notices = options.system.apply(&mut loaded)?;
    let Some(survey) = &loaded.survey else {
        let error = InputError::new("this is a paper file already").hint("`tbverify check` reads it as it is");
        return Err(Located::bare(Some(&options.file.to_string_lossy()), error));
    };
    let draft = &survey.systems[options.system.index()].draft;
    options.output.deliver(&draft.text())?;
    let guesses = draft.guesses.len() + draft.claims.iter().map(|claim| claim.guesses.len()).sum::<usize>();
    let (states, claims) = (plural(draft.states.len(), "state"), plural(draft.claims.len(), "claim"));
    remark(&format!(
        "drafted {states} and {claims}; the comments mark what was guessed ({guesses}) and what could not be placed ({})",
        draft.unplaced.len()
    ));
    notices.iter().for_each(|notice| remark(notice));
    Ok(())
}

pub fn export(options: &arguments::Export) -> Fallible<()> {
    let mut loaded = Input::named(&options.paper).load(None)?;
    let notices = options.system.apply(&mut loaded)?;
    loaded.notices.iter().chain(&notices).for_each(|notice| remark(notice));
    options.output.deliver(&match options.to {
        Target::Sbml => sbml::write(&loaded.paper).map_err(|error| Located::bare(loaded.origin.as_deref(), error))?,
        Target::Sympy => {
            let review = reviewed(Loaded { survey: None, ..loaded });
            let refuted = review
                .entries()
                .filter_map(|entry| Some((entry.claim, entry.finding.decision.counterexample.as_ref()?)));
            sympy::script(&review.systems[0].paper, refuted)
        }
    })
}

pub fn new(options: &arguments::New) -> Fallible<()> {
    let id = options.id.strip_suffix(".toml").unwrap_or(&options.id);
    if !paper::is_valid_id(id) {
        return Err(Located::message(None, format!("`{id}` cannot be an id: {}", paper::ID_RULE)));
    }
    let path = options.output.out.clone().unwrap_or_else(|| format!("{id}.toml").into());
    files::write(&path, &starter(id), options.output.force)?;
    remark(&plain(&format!("wrote {0}; edit it, then run `tbverify check {0}`", path.display())));
    Ok(())
}

pub fn list() -> Fallible<()> {
    let line = |(id, text): &(&str, &'static str)| {
        let paper = Input::Bundled(text).load(None)?.paper;
        Ok(format!("{id:<10} {:>9}  {}\n", plural(paper.claims.len(), "claim"), paper.about.title.unwrap_or_default()))
    };
    emit(&catalogue::BUNDLED.iter().map(line).collect::<Fallible<String>>()?)
}

pub fn completions(shell: clap_complete::Shell) -> Fallible<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tbverify", &mut script);
    emit(&String::from_utf8_lossy(&script))
}
