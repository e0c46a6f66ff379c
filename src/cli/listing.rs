//! The results of one or more inputs on standard output, each printed as it comes, in a frame that suits the format.

use super::arguments::{Papers, SystemChoice};
use super::input::Loaded;
use super::{Fallible, Status, batch, complain, emit};
use crate::diagnose::Progress;
use crate::report::errors::Located;
use crate::report::overview::{self, Row};
use crate::report::{github, html, json, markdown};

const OVERVIEW: &str = "All papers";

#[derive(Clone, Copy, PartialEq)]
pub enum Frame {
    Text,
    Json,
    Markdown,
    Html,
    Github,
}

/// One input's result.
pub struct Item {
    pub text: String,
    /// For the head of an HTML page.
    pub title: String,
    pub status: Status,
    /// For the closing table.
    pub row: Option<Row>,
}

impl Item {
    pub fn new(text: String) -> Self {
        Self { text, title: String::new(), status: Status::Done, row: None }
    }
}

struct Listing {
    frame: Frame,
    status: Status,
    is_open: bool,
    has_table: bool,
    rows: Vec<Row>,
    errors: Vec<serde_json::Value>,
}

impl Listing {
    fn add(&mut self, item: Item) -> Fallible<()> {
        let before = match (self.frame, std::mem::replace(&mut self.is_open, true)) {
            (Frame::Json, false) => json::opening(),
            (Frame::Json, true) => ", ".into(),
            (Frame::Html, false) => html::opening(&item.title),
            (Frame::Text | Frame::Markdown, true) => "\n".into(),
            _ => String::new(),
        };
        self.status = self.status.max(item.status);
        self.has_table |= item.row.is_some();
        self.rows.extend(item.row);
        emit(&(before + &item.text))
    }

    fn refuse(&mut self, error: &Located) -> Fallible<()> {
        self.status = complain(error);
        self.errors.push(json::error(error));
        self.rows.push(Row::unread(error));
        if self.frame == Frame::Github { emit(&github::error(error)) } else { Ok(()) }
    }

    fn closing(&self) -> String {
        let page = || overview::page(OVERVIEW, &self.rows, |_| None);
        match (self.frame, self.has_table && self.rows.len() > 1) {
            _ if !self.is_open => String::new(),
            (Frame::Json, _) => json::closing(&self.errors),
            (Frame::Html, true) => html::article(&page()) + html::CLOSING,
            (Frame::Html, false) => html::CLOSING.into(),
            (_, false) => String::new(),
            (Frame::Markdown, true) => format!("\n{}", markdown::render(&page()).text),
            (Frame::Text | Frame::Github, true) => format!("\n{}", overview::plain_table(&self.rows)),
        }
    }
}

pub fn print_each(
    papers: &Papers,
    choice: Option<&SystemChoice>,
    frame: Frame,
    work: impl Fn(Loaded, Progress) -> Item + Sync,
) -> Fallible<Status> {
    let mut listing =
        Listing { frame, status: Status::Done, is_open: false, has_table: false, rows: Vec::new(), errors: Vec::new() };
    batch::each(papers, choice, work, |result| match result {
        Ok(item) => listing.add(item),
        Err(error) => listing.refuse(&error),
    })?;
    emit(&listing.closing())?;
    Ok(listing.status)
}
