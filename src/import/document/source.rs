//! The document as one text: without comments and code, with its `\input` files in place and its macros expanded.

use super::macros::{self, braced};
use crate::limits;
use crate::paper::{InputError, read_text};
use crate::syntax::Span;
use std::path::{Path, PathBuf};

pub struct Source {
    pub text: String,
    pub is_latex: bool,
    /// Files that were not read, as unplaced mathematics.
    pub skipped: Vec<(usize, String, String)>,
    /// Where each line of `text` starts.
    starts: Vec<usize>,
    /// For each line of `text`, the line of the main file, and the file and line that it was included from.
    lines: Vec<(usize, Option<String>)>,
    /// Where each line of the main file starts, and where the last one ends.
    original: Vec<usize>,
}

fn uncommented(line: &str) -> &str {
    let escaped = |offset: usize| line[..offset].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
    line.match_indices('%').find(|(offset, _)| !escaped(*offset)).map_or(line, |(offset, _)| &line[..offset])
}

/// What ends the block of code or hidden text that this line opens.
fn hidden_until(line: &str, is_latex: bool) -> Option<&'static str> {
    let (line, environments) = (
        line.trim(),
        [("{verbatim}", "\\end{verbatim}"), ("{lstlisting}", "\\end{lstlisting}"), ("{comment}", "\\end{comment}")],
    );
    let language = line
        .strip_prefix("```")
        .map(str::trim)
        .filter(|language| !["", "math", "latex", "tex", "text", "txt", "{=latex}"].contains(language));
    match () {
        () if !is_latex => language.map(|_| "```"),
        () if line.starts_with("<<") && line.ends_with(">>=") => Some("@"),
        () if line.starts_with("\\iffalse") => Some("\\fi"),
        () if line.starts_with("\\end{document}") => Some("\0"),
        () => environments
            .iter()
            .find(|(name, _)| line.strip_prefix("\\begin").is_some_and(|rest| rest.starts_with(name)))
            .map(|(_, end)| *end),
    }
}

/// The file that an `\input` names, if it lies in the document's folder.
fn included(folder: &Path, name: &str) -> Result<PathBuf, &'static str> {
    const OUTSIDE: &str = "it is outside the document's folder, and was not read";
    if Path::new(name)
        .components()
        .any(|part| !matches!(part, std::path::Component::Normal(_) | std::path::Component::CurDir))
    {
        return Err(OUTSIDE);
    }
    let found = [format!("{name}.tex"), name.to_owned()]
        .iter()
        .filter_map(|name| folder.join(name).canonicalize().ok())
        .find(|path| path.is_file());
    let (path, folder) = found.zip(folder.canonicalize().ok()).ok_or("there is no such file")?;
    if path.starts_with(folder) { Ok(path) } else { Err(OUTSIDE) }
}

fn without_html_comments(text: &str) -> String {
    let mut parts = text.split("<!--");
    let first = parts.next().unwrap_or("").to_owned();
    parts.fold(first, |kept, part| {
        let (comment, rest) = part.split_once("-->").unwrap_or(("", part));
        kept + &"\n".repeat(comment.matches('\n').count()) + rest
    })
}

impl Source {
    pub fn new(text: &str, path: &Path) -> Result<Self, InputError> {
        let extension =
            path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default();
        let is_latex = ["tex", "ltx", "latex", "rnw"].contains(&extension.as_str())
            || text.trim_start().starts_with("\\documentclass");
        let original = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(offset, _)| offset + 1))
            .chain([text.len() + 1])
            .collect();
        let mut source = Self {
            text: String::new(),
            is_latex,
            skipped: Vec::new(),
            starts: Vec::new(),
            lines: Vec::new(),
            original,
        };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let visible = if is_latex { text.to_owned() } else { without_html_comments(text) };
        source.append(&visible, folder, None, &mut Vec::from_iter(path.canonicalize()))?;
        source.index();
        source.text =
            macros::expanded(&source.text).map_err(|(offset, message)| source.error(source.line(offset), message))?;
        source.index();
        Ok(source)
    }

    fn index(&mut self) {
        self.starts = std::iter::once(0).chain(self.text.match_indices('\n').map(|(offset, _)| offset + 1)).collect();
    }

    /// `within` is the main file's line and the included file's name; `open` holds the files being read.
    fn append(
        &mut self,
        text: &str,
        folder: &Path,
        within: Option<(usize, &str)>,
        open: &mut Vec<PathBuf>,
    ) -> Result<(), InputError> {
        let mut hidden: Option<&str> = None;
        for (index, line) in text.split('\n').enumerate() {
            let place = (
                within.map_or(index + 1, |(line, _)| line),
                within.map(|(_, name)| format!("{name}, line {}", index + 1)),
            );
            let ends =
                |end: &str| if end.starts_with('\\') { line.contains(end) } else { line.trim_start().starts_with(end) };
            let was_hidden = hidden.is_some();
            hidden = if was_hidden { hidden.filter(|end| !ends(end)) } else { hidden_until(line, self.is_latex) };
            let mut rest = if was_hidden || hidden.is_some() {
                ""
            } else if self.is_latex {
                uncommented(line)
            } else {
                line
            };
            hidden = hidden.filter(|end| !end.starts_with('\\') || !ends(end));
            while let Some((before, name, after)) = self.input_in(rest) {
                self.push(before, &place)?;
                match included(folder, name) {
                    Ok(path) if open.contains(&path) => {
                        return Err(self.error(place.0, format!("`{name}` includes itself")));
                    }
                    Ok(_) if open.len() > limits::EXPANSION_DEPTH => {
                        return Err(self.error(
                            place.0,
                            format!("files are included deeper than the limit of {}", limits::EXPANSION_DEPTH),
                        ));
                    }
                    Ok(path) => {
                        let text = read_text(&path)
                            .map_err(|error| self.error(place.0, format!("in `{name}`: {}", error.message)))?;
                        open.push(path);
                        self.append(&text, folder, Some((place.0, name)), open)?;
                        open.pop();
                    }
                    Err(reason) => self.skipped.push((place.0, format!("\\input{{{name}}}"), reason.into())),
                }
                rest = after;
            }
            self.push(rest, &place)?;
        }
        Ok(())
    }

    fn input_in<'t>(&self, line: &'t str) -> Option<(&'t str, &'t str, &'t str)> {
        let (start, command) = ["\\input{", "\\include{", "\\input "]
            .iter()
            .filter_map(|command| Some((line.find(command)?, command)))
            .min()
            .filter(|_| self.is_latex)?;
        let rest = line[start + command.len() - 1..].trim_start();
        let (name, after) = braced(rest).unwrap_or_else(|| rest.split_once(' ').unwrap_or((rest, "")));
        Some((&line[..start], name.trim(), after))
    }

    fn push(&mut self, line: &str, place: &(usize, Option<String>)) -> Result<(), InputError> {
        self.text.extend([line, "\n"]);
        self.lines.push(place.clone());
        // An included line costs its own length and that of its label.
        let over =
            self.text.len() > limits::FILE_BYTES + 1 || place.1.is_some() && self.lines.len() > limits::FILE_BYTES / 64;
        if over {
            Err(self.error(
                place.0,
                format!("with its included files, the document is over the limit of {} MiB", limits::FILE_BYTES >> 20),
            ))
        } else {
            Ok(())
        }
    }

    fn place(&self, offset: usize) -> Option<&(usize, Option<String>)> {
        self.lines.get(self.starts.partition_point(|start| *start <= offset) - 1).or(self.lines.last())
    }

    /// The line of the main file that this offset of `text` comes from.
    pub fn line(&self, offset: usize) -> usize {
        self.place(offset).map_or(1, |(line, _)| *line)
    }

    /// The included file and its line, if the offset lies in one.
    pub fn inclusion(&self, offset: usize) -> Option<String> {
        self.place(offset)?.1.clone()
    }

    /// An error about a whole line of the main file.
    pub fn error(&self, line: usize, message: impl Into<String>) -> InputError {
        InputError::at(Span::new(self.original[line - 1], self.original[line] - 1), message)
    }

    pub fn title(&self) -> Option<String> {
        let latex = self
            .text
            .split_once("\\title")
            .and_then(|(_, rest)| braced(rest.trim_start()))
            .map(|(title, _)| title.replace("\\\\", " "));
        let markdown = || {
            self.text
                .lines()
                .take(40)
                .find_map(|line| line.strip_prefix("# ").or(line.strip_prefix("title:")))
                .map(str::to_owned)
        };
        Some(latex.or_else(markdown)?.trim_matches([' ', '*', '"']).chars().take(300).collect())
    }
}
