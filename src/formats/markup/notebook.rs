//! Jupyter notebooks: the Markdown cells, and cells of `%%latex`. Code and what it printed are not the author's claims.

use super::delimiters;
use super::html;
use super::markdown;
use super::tree::Element;
use super::walk::Walker;
use crate::formats::Document;
use crate::formats::locator::{LineIndex, Locator};
use crate::formats::tex::Formulas;
use crate::formats::text::composed;
use crate::limits;
use crate::paper::InputError;
use serde::Deserialize;
use serde::de::{IgnoredAny, MapAccess, Visitor};

#[derive(Deserialize)]
struct Notebook<'t> {
    #[serde(borrow)]
    cells: Option<Vec<Cell<'t>>>,
    /// Up to version 3, the cells were in these.
    #[serde(borrow, default)]
    worksheets: Vec<Notebook<'t>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a cell's source should be a text or a list of texts")]
enum Source {
    Whole(String),
    Lines(Vec<String>),
}

#[derive(Default)]
struct Cell<'t> {
    kind: String,
    source: String,
    /// The key of the source, which is a part of the notebook's text and so tells where the source stands.
    key: Option<&'t str>,
}

impl<'de: 't, 't> Deserialize<'de> for Cell<'t> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Cell::default())
    }
}

impl<'de> Visitor<'de> for Cell<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a cell")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(key) = map.next_key::<&str>()? {
            match key {
                "cell_type" => self.kind = map.next_value()?,
                "source" => {
                    self.key = Some(key);
                    self.source = match map.next_value()? {
                        Source::Whole(text) => text,
                        Source::Lines(lines) => lines.concat(),
                    };
                }
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(self)
    }
}

impl Cell<'_> {
    fn tree(&self) -> Option<Result<Element, InputError>> {
        let source = composed(&self.source);
        if matches!(&*self.kind, "markdown" | "heading") {
            return Some(markdown::tree(&source));
        }
        let latex = ["%%latex", "%%markdown"].iter().find_map(|magic| source.strip_prefix(magic))?;
        Some(Ok(Element { children: delimiters::split(latex, 1), ..Element::new("root", 1) }))
    }

    /// Jupyter writes each line of a source on a line of its own. Other programs write it all on one.
    fn locator(&self, number: usize, text: &str, lines: &LineIndex) -> Locator {
        let offset = self.key.map_or(0, |key| key.as_ptr().addr() - text.as_ptr().addr());
        let after_key = text[offset..].trim_start_matches(|c: char| c.is_ascii_alphabetic() || "\": ".contains(c));
        let is_spread = after_key.starts_with("[\n");
        let first = lines.line(offset) + usize::from(is_spread);
        let last = if is_spread { first + self.source.trim_end().matches('\n').count() } else { first };
        Locator::Cell { cell: number, first, last }
    }
}

pub fn read(text: &str) -> Result<Document, InputError> {
    let notebook: Notebook =
        serde_json::from_str(text).map_err(|error| InputError::new(format!("the notebook is damaged: {error}")))?;
    let cells = notebook.cells.or_else(|| notebook.worksheets.into_iter().find_map(|sheet| sheet.cells));
    let cells = cells.ok_or_else(|| InputError::new("this JSON is no Jupyter notebook: it has no `cells`"))?;
    if cells.iter().map(|cell| cell.source.len() + 100).sum::<usize>() > limits::FILE_BYTES {
        return Err(InputError::new(format!(
            "the notebook's cells are over the limit of {} MiB",
            limits::FILE_BYTES >> 20
        )));
    }
    let lines = LineIndex::new(text);
    let located =
        |(index, cell): (usize, &Cell)| Some(cell.tree()?.map(|tree| (cell.locator(index + 1, text, &lines), tree)));
    let trees: Vec<(Locator, Element)> = cells.iter().enumerate().filter_map(located).collect::<Result<_, _>>()?;
    Formulas::read(|formulas| {
        let mut document = Document::default();
        for (locator, tree) in &trees {
            formulas.set_locator(*locator);
            let mut walker = Walker::new(html::role, formulas);
            document.title = document.title.or_else(|| tree.find("h1").map(|title| walker.plain_text(title)));
            document.blocks.extend(walker.blocks(tree));
        }
        document
    })
}
