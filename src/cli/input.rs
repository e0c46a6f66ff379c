//! From what the user names to a paper.

use super::Fallible;
use super::arguments::Papers;
use crate::formats::sbml;
use crate::import::document;
use crate::paper::Draft;
use crate::paper::{self, InputError, Paper, catalogue};
use crate::report::errors::Located;
use crate::report::plain;
use crate::syntax::names;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub enum Input {
    Bundled(&'static str),
    File(PathBuf),
    /// Something that was named and cannot be used.
    Faulty(Box<Located>),
}

pub struct Loaded {
    /// For a document, its main system.
    pub paper: Paper,
    /// All that was read from a document.
    pub survey: Option<crate::import::Survey>,
    pub origin: Option<String>,
    /// Names beside the states that a simulation shows.
    pub observed: Vec<String>,
    /// What the user should know about an import.
    pub notices: Vec<String>,
}

fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let folder_or_here = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut paths = std::fs::read_dir(folder_or_here)?
        .map(|entry| Ok(folder.join(entry?.file_name())))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}

impl Input {
    /// A file of that name comes before a bundled paper, and that before a folder.
    pub fn named(path: &Path) -> Self {
        let name = path.to_string_lossy();
        if let Some(text) = catalogue::bundled(&name).filter(|_| !path.is_file()) {
            return Self::Bundled(text);
        } else if path.try_exists().unwrap_or(true) {
            return Self::File(path.to_owned());
        }
        let beside: Vec<String> = entries(path.parent().unwrap_or(Path::new("")))
            .iter()
            .flatten()
            .map(|path| path.to_string_lossy().into_owned())
            .collect();
        let hint = names::did_you_mean(
            &name,
            catalogue::BUNDLED.iter().map(|(id, _)| *id).chain(beside.iter().map(String::as_str)),
        );
        let error = InputError::new(format!("`{name}` is no file, folder or bundled paper"));
        Self::Faulty(Located::bare(
            None,
            error.hint(hint.unwrap_or_else(|| "`tbverify list` shows the bundled papers".into())),
        ))
    }

    /// In the order named; a folder stands for its paper files, in order of name.
    pub fn all(papers: &Papers) -> Vec<Self> {
        let expand = |path: &PathBuf| match Self::named(path) {
            Self::File(folder) if folder.is_dir() => {
                let is_paper = |path: &PathBuf| {
                    extension(path) == "toml"
                        && !path.is_dir()
                        && !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'))
                };
                let fault =
                    |message: String| vec![Self::Faulty(Located::message(Some(&folder.to_string_lossy()), message))];
                match entries(&folder)
                    .map(|paths| paths.into_iter().filter(is_paper).map(Self::File).collect::<Vec<_>>())
                {
                    Ok(files) if files.is_empty() => fault("this folder holds no paper file (*.toml)".into()),
                    Ok(files) => files,
                    Err(error) => fault(format!("cannot read the folder: {error}")),
                }
            }
            single => vec![single],
        };
        let bundled = catalogue::BUNDLED
            .iter()
            .filter(|(id, _)| papers.all && !papers.papers.iter().any(|named| named == Path::new(id)));
        papers.papers.iter().flat_map(expand).chain(bundled.map(|(_, text)| Self::Bundled(text))).collect()
    }

    pub fn load(&self, lines: Option<RangeInclusive<usize>>) -> Fallible<Loaded> {
        let (path, name) = match self {
            Self::Faulty(error) => return Err(error.clone()),
            Self::Bundled(text) => return Loaded::read(text, None),
            Self::File(path) => (path, path.to_string_lossy()),
        };
        let text = text_of(path)?;
        if is_paper_file(path, &text) {
            return Loaded::read(&text, Some(&name));
        }
        let draft = imported(path, &text, lines)?;
        let notices = draft.guesses.iter().map(|guess| format!("{}: guess: {}", plain(&name), plain(guess))).collect();
        let observed = draft.observed.clone();
        let survey = crate::import::survey(draft).map_err(|error| Located::bare(Some(&name), error))?;
        let paper = survey.systems[0].paper.clone();
        Ok(Loaded { paper, survey: Some(survey), origin: Some(name.into_owned()), observed, notices })
    }
}

impl Loaded {
    fn read(text: &str, name: Option<&str>) -> Fallible<Self> {
        let paper = paper::read(text).map_err(|error| Located::new(name, text, error))?;
        Ok(Self { paper, survey: None, origin: name.map(str::to_owned), observed: Vec::new(), notices: Vec::new() })
    }
}

pub fn text_of(path: &Path) -> Fallible<String> {
    paper::read_text(path).map_err(|error| Located::bare(Some(&path.to_string_lossy()), error))
}

fn is_paper_file(path: &Path, text: &str) -> bool {
    let document = ["tex", "ltx", "latex", "rnw", "md", "rmd", "qmd", "markdown", "xml", "sbml"]
        .contains(&extension(path).as_str());
    extension(path) == "toml" || !document && text.lines().any(|line| line.trim_start().starts_with("[model"))
}

pub fn imported(path: &Path, text: &str, lines: Option<RangeInclusive<usize>>) -> Fallible<Draft> {
    let is_sbml = ["xml", "sbml"].contains(&extension(path).as_str())
        || ["<?xml", "<sbml"].iter().any(|start| text.trim_start().starts_with(start));
    let draft = match () {
        () if is_paper_file(path, text) => {
            Err(InputError::new("this is a paper file already").hint("`tbverify check` reads it as it is"))
        }
        () if is_sbml => sbml::read(text, &path.file_stem().unwrap_or_default().to_string_lossy()),
        () => document::read(text, path, lines),
    };
    draft.map_err(|error| Located::new(Some(&path.to_string_lossy()), text, error))
}
