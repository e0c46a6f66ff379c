//! Tells a file's format by its content, or else by its name.

use crate::paper::InputError;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Latex,
    Markdown,
    Notebook,
    Xml,
    Html,
    Word,
    Pdf,
    Text,
}

/// The extensions of documents that are read, in lower case. SBML shares `xml` with JATS.
#[rustfmt::skip]
pub const EXTENSIONS: [&str; 18] = [
    "tex", "ltx", "latex", "rnw", "md", "markdown", "rmd", "qmd", "ipynb", "xml", "nxml", "jats", "html", "htm",
    "xhtml", "docx", "pdf", "txt",
];

fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}

/// The start of a file, good enough to find ASCII in, even in UTF-16.
fn head(bytes: &[u8]) -> String {
    let head: String =
        bytes.iter().take(16_384).filter(|byte| (1..128).contains(*byte)).map(|byte| char::from(*byte)).collect();
    head.trim_start().to_owned()
}

/// The name of the first element, without its prefix.
fn root_name(head: &str) -> Option<String> {
    let mut rest = head.strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let end = if rest.starts_with("!--") { rest.find("-->")? } else { 0 };
        rest = rest[end..].split_once('<')?.1;
    }
    let name = rest.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
    name.rsplit(':').next().map(str::to_lowercase)
}

/// Whether the file is for the SBML reader. XML that is no article goes there, to be told what is wrong with it.
pub fn is_sbml(path: &Path, bytes: &[u8]) -> bool {
    let (head, extension) = (head(bytes), extension(path));
    match root_name(&head).as_deref() {
        Some("sbml") => true,
        _ if extension == "sbml" => true,
        Some(_) => false,
        None => {
            extension == "xml" && !head.contains("article") && !bytes.starts_with(b"%PDF") && !bytes.starts_with(b"PK")
        }
    }
}

/// Advice on a format that is not read.
fn refusal(extension: &str, bytes: &[u8], head: &str) -> Option<InputError> {
    let (format, advice) = match extension {
        "docx" if bytes.starts_with(b"\xd0\xcf\x11\xe0") => {
            ("a Word file with a password, or of Word 97–2003", "save it in Word as .docx, without a password")
        }
        _ if head.starts_with("{\\rtf") => ("RTF", "save it in Word as .docx"),
        _ if bytes.starts_with(b"\xd0\xcf\x11\xe0") => ("a file of Word or Office 97–2003", "save it in Word as .docx"),
        _ if bytes.starts_with(b"PK") && head.contains("opendocument") => ("OpenDocument", "save it as .docx"),
        _ if bytes.starts_with(b"\x1f\x8b") => ("a compressed archive", "unpack it, and name the main document in it"),
        _ if head.starts_with("%!PS") => ("PostScript", "convert it to PDF, or give its source"),
        _ if bytes.starts_with(b"\x89PNG") || bytes.starts_with(b"\xff\xd8\xff") => {
            ("a picture", "give the paper's PDF or source")
        }
        "doc" | "rtf" if root_name(head).is_none() && !bytes.starts_with(b"PK") => {
            ("an old Word format", "save it in Word as .docx")
        }
        "odt" | "fodt" | "pages" => ("the format of another word processor", "save it as .docx"),
        "lyx" => ("LyX", "export it as LaTeX"),
        "typ" | "dvi" | "epub" | "ppt" | "pptx" => ("a format of another typesetter", "export it as PDF"),
        _ => return None,
    };
    Some(InputError::new(format!("this is {format}, which is not read")).hint(advice))
}

pub fn format(path: &Path, bytes: &[u8]) -> Result<Format, InputError> {
    let (head, extension) = (head(bytes), extension(path));
    if let Some(refusal) = refusal(&extension, bytes, &head) {
        return Err(refusal);
    } else if bytes.is_empty() {
        return Err(InputError::new("the file is empty"));
    } else if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("~$")) {
        return Err(InputError::new("this is the lock file that Word keeps beside an open document")
            .hint("name the document itself"));
    } else if head.starts_with("version https://git-lfs") {
        return Err(InputError::new("this is a Git LFS pointer, and not the document")
            .hint("`git lfs pull` fetches the document"));
    }
    let is_latex =
        ["\\documentclass", "\\begin{document}"].iter().any(|mark| head.lines().any(|line| line.starts_with(mark)));
    Ok(match (&*extension, root_name(&head).as_deref()) {
        _ if head.starts_with("%PDF-") => Format::Pdf,
        _ if bytes.starts_with(b"PK\x03\x04") => Format::Word,
        (_, Some("html")) => Format::Html,
        ("tex" | "ltx" | "latex" | "rnw", _) => Format::Latex,
        ("md" | "markdown" | "rmd" | "qmd" | "mmd", _) if !head.starts_with("\\documentclass") => Format::Markdown,
        ("ipynb", _) => Format::Notebook,
        ("html" | "htm" | "xhtml", _) => Format::Html,
        ("xml" | "nxml" | "jats", _) | (_, Some("article" | "pmc-articleset" | "oai-pmh")) => Format::Xml,
        ("docx", _) => Format::Word,
        ("pdf", _) => Format::Pdf,
        _ if extension != "txt" && bytes.windows(5).take(1_024).any(|mark| mark == b"%PDF-") => Format::Pdf,
        _ if is_latex => Format::Latex,
        _ if head.starts_with('{') && head.contains("\"cell") => Format::Notebook,
        ("txt", _) => Format::Text,
        _ => Format::Markdown,
    })
}
