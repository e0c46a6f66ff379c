//! Included files and local packages. Nothing outside the document's folder is opened.

use super::expand::Expander;
use super::token::{Kind, Lexer, Origin, Token, spelled, tokens};
use crate::formats::Place;
use crate::formats::locator::Locator;
use crate::formats::text::{decoded, read_limited};
use crate::limits;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

const OUTSIDE: &str = "it is outside the document's folder";
const MISSING: &str = "there is no such file";
/// Classes that have chapters, by a part of their name.
const WITH_CHAPTERS: [&str; 7] = ["book", "report", "reprt", "thesis", "memoir", "dissert", "abntex"];
/// What is carried out in a package. All else there is about the look of the page.
#[rustfmt::skip]
const IN_PACKAGES: [&str; 20] = [
    "newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "def", "let", "NewDocumentCommand",
    "DeclareDocumentCommand", "DeclareMathOperator", "DeclarePairedDelimiter", "newenvironment", "renewenvironment",
    "newtheorem", "newif", "numberwithin", "RequirePackage", "usepackage", "LoadClass", "input", "endinput",
];

struct File {
    path: PathBuf,
    /// Relative to the document's folder. The document itself has none.
    name: Option<Arc<str>>,
    text: Rc<str>,
}

#[derive(Default)]
pub struct Files {
    pub locator: Locator,
    /// The document's folder, if files may be included.
    folder: Option<PathBuf>,
    /// Where `\import` has said that further files are, below the folder.
    imports: Vec<PathBuf>,
    read: Vec<File>,
    /// How many bytes have been included, and how many files asked for, counting repeats.
    included: usize,
    requests: usize,
    open_packages: usize,
    is_past_prelude: bool,
}

impl Files {
    pub fn beside(document: &Path) -> Self {
        let folder = document.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let itself = File { path: document.canonicalize().unwrap_or_default(), name: None, text: "".into() };
        Self { folder: folder.canonicalize().ok(), read: vec![itself], ..Self::default() }
    }

    pub fn in_prelude(&self) -> bool {
        !self.is_past_prelude
    }

    pub fn end_prelude(&mut self) {
        self.is_past_prelude = true;
    }

    pub fn in_package(&self) -> bool {
        self.open_packages > 0
    }

    pub fn place(&self, origin: Origin) -> Place {
        let line = (origin.line as usize).max(1);
        match self.read.get(origin.file as usize).and_then(|file| file.name.clone()) {
            Some(name) => Place::Line { file: Some(name), line },
            None => self.locator.place(line),
        }
    }

    /// Looks in the document's folder, beside the including file, and in the folders of `\import`.
    fn find(&self, name: &str, extension: &str, from: Origin) -> Result<PathBuf, &'static str> {
        let folder = self.folder.as_ref().ok_or(MISSING)?;
        let beside = self.read.get(from.file as usize).and_then(|file| file.path.parent()?.strip_prefix(folder).ok());
        let bases = [Path::new("")].into_iter().chain(beside).chain(self.imports.iter().rev().map(PathBuf::as_path));
        let names = [format!("{name}.{extension}"), name.to_owned()];
        let names = if extension == "tex" { &names[..] } else { &names[..1] };
        let inside: Vec<PathBuf> =
            bases.flat_map(|base| names.iter().map(|name| base.join(name))).filter(|path| stays_inside(path)).collect();
        let found = inside.iter().filter_map(|path| folder.join(path).canonicalize().ok()).find(|path| path.is_file());
        match found {
            Some(path) if path.starts_with(folder) => Ok(path),
            None if stays_inside(Path::new(name)) => Err(MISSING),
            _ => Err(OUTSIDE),
        }
    }

    /// The file's index, and what was repaired in it.
    fn load(&mut self, path: PathBuf) -> Result<(usize, Option<String>), String> {
        if let Some(index) = self.read.iter().position(|file| file.path == path) {
            return Ok((index, None));
        }
        let bytes = read_limited(&path, limits::FILE_BYTES).map_err(|error| error.message)?;
        let decoded = decoded(&bytes).map_err(|error| error.message)?;
        let relative = self.folder.as_ref().and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(&path);
        let name = Some(relative.to_string_lossy().replace('\\', "/").into());
        self.read.push(File { path, name, text: decoded.text.into() });
        Ok((self.read.len() - 1, decoded.warning))
    }
}

fn stays_inside(relative: &Path) -> bool {
    let deeper = |depth: usize, part| match part {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    };
    relative.components().try_fold(0, deeper).is_some()
}

impl Expander {
    /// Carries out the command, if it reads a file.
    pub fn file_command(&mut self, name: &str, token: &Token) -> bool {
        match name {
            "input" | "include" | "subfile" | "subfileinclude" | "includestandalone" => {
                self.input.optional();
                let file = self.file_name();
                self.include(&file, token);
            }
            "import" | "subimport" | "inputfrom" | "subinputfrom" | "includefrom" | "subincludefrom" => {
                self.input.star();
                let (folder, file) = (PathBuf::from(self.text_argument()), self.text_argument());
                self.include(&folder.join(file).to_string_lossy(), token);
                if !self.files.imports.contains(&folder) && self.files.imports.len() < limits::EXPANSION_DEPTH {
                    self.files.imports.push(folder);
                }
            }
            "usepackage" | "RequirePackage" => {
                self.input.optional();
                self.text_argument().split(',').for_each(|package| self.package(package.trim(), "sty", token));
            }
            "documentclass" | "documentstyle" | "LoadClass" => {
                let (options, class) = (self.optional_text(), self.text_argument());
                self.package(&class, "cls", token);
                if let Some(main) = options.filter(|_| class == "subfiles" && token.origin.file == 0) {
                    self.package(&main, "tex", token);
                }
                if WITH_CHAPTERS.iter().any(|part| class.to_lowercase().contains(part)) {
                    self.expanded(tokens("\\@withchapters"));
                }
                self.switches.insert("@elsevier".into(), class == "elsarticle");
                *self.switches.entry("@beamer".into()).or_default() |= class == "beamer";
                if name != "LoadClass" {
                    self.input.unread(token.with(Kind::Builtin("@preamble".into())));
                }
            }
            "endinput" => self.input.end_file(),
            _ => return false,
        }
        true
    }

    fn file_name(&mut self) -> String {
        if self.input.comes(&Kind::Open) {
            return self.text_argument().replace('"', "");
        }
        self.input.skip_spaces();
        let is_character = |token: &Token| matches!(token.kind, Kind::Char(_));
        spelled(&std::iter::from_fn(|| self.input.next_if(is_character)).collect::<Vec<_>>())
    }

    fn open(&mut self, name: &str, extension: &str, token: &Token) -> Result<(Lexer, u32), String> {
        self.files.requests += 1;
        if self.files.requests > limits::INCLUDED_FILES {
            return Err(format!("the document includes more than the limit of {} files", limits::INCLUDED_FILES));
        } else if self.input.depth() > limits::EXPANSION_DEPTH {
            return Err(format!("files are included deeper than the limit of {}", limits::EXPANSION_DEPTH));
        }
        let path = self.files.find(name, extension, token.origin)?;
        let over = format!("the included files are over the limit of {} MiB", limits::FILE_BYTES >> 20);
        if self.files.included > limits::FILE_BYTES {
            return Err(over);
        }
        let (index, repair) = self.files.load(path)?;
        if index == 0 || self.input.is_reading(index as u32) {
            return Err("it includes itself".into());
        }
        let text = self.files.read[index].text.clone();
        self.files.included += text.len();
        if self.files.included > limits::FILE_BYTES {
            return Err(over);
        }
        if let Some(repair) = repair.filter(|_| extension == "tex") {
            self.warn(token, &format!("in `{name}`, {repair}"));
        }
        self.input.allow_for(&text);
        Ok((Lexer::new(text, Origin { file: index as u32, line: 1, depth: 0 }, 1), index as u32))
    }

    fn include(&mut self, name: &str, token: &Token) {
        match self.open(name, "tex", token) {
            Ok((lexer, file)) => self.input.include(lexer, file),
            Err(_) if self.files.in_package() => {}
            Err(reason) => self.warn(token, &format!("`{name}` was not read: {reason}")),
        }
    }

    /// Takes the definitions of a package or class that lies beside the document, or of a subfile's main document.
    fn package(&mut self, name: &str, extension: &str, token: &Token) {
        let known = self.files.read.len();
        let lexer = match self.open(name, extension, token) {
            Ok((lexer, file)) if file as usize >= known => lexer,
            Err(reason) if extension == "tex" => return self.warn(token, &format!("`{name}` was not read: {reason}")),
            _ => return,
        };
        self.files.open_packages += 1;
        self.input.enter(Vec::new(), Some(lexer));
        let mut depth = 0_usize;
        while let Some(token) = self.input.next() {
            match token.command() {
                Some(command) if depth == 0 && IN_PACKAGES.contains(&command) => {
                    let _ = self.definition(command, &token)
                        || self.counter_command(command, &token)
                        || self.file_command(command, &token);
                }
                Some("begin") if depth == 0 && spelled(&self.input.argument()) == "document" => break,
                _ if token.kind == Kind::Open => depth += 1,
                _ if token.kind == Kind::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        self.input.leave();
        self.files.open_packages -= 1;
    }
}
