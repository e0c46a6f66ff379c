//! The pieces of a paragraph to its text and displays. A line that holds nothing but a formula is a display.

use super::atoms::{Kind, Space, Text, is_word};
use super::runs::{self, Run};
use super::typeset::typeset;
use super::{Piece, Pieces, first_place, plain_text};
use crate::formats::characters::is_relation;
use crate::formats::display::{bracketed_number, display, row_of};
use crate::formats::layout::{Line, Node, Row};
use crate::formats::row::RowBuilder;
use crate::formats::{Block, Display, Inline};

/// A line longer than this many bytes of text is not taken for a display.
const LONGEST_LINE: usize = 2_000;

/// Signs that join a line of text to the line beside it. A hyphen may only split a word, or start an item.
const SIGNS: [char; 5] = ['+', '−', '＋', '×', '='];

fn push_text(inlines: &mut Vec<Inline>, text: &str) {
    if !matches!(inlines.last(), Some(Inline::Text(_))) {
        inlines.push(Inline::Text(String::new()));
    }
    let is_first = inlines.len() == 1;
    let Some(Inline::Text(all)) = inlines.last_mut() else { return };
    for character in text.chars() {
        if !character.is_whitespace() {
            all.push(character);
        } else if !(all.ends_with(' ') || is_first && all.is_empty()) {
            all.push(' ');
        }
    }
}

fn as_inline(pieces: Pieces) -> Pieces {
    let inline = |piece| match piece {
        Piece::Display(Display { lines, place, .. }) => Piece::Math { row: row_of(lines), place },
        other => other,
    };
    pieces.into_iter().map(inline).collect()
}

fn with_formulas(pieces: Pieces, is_formula: impl Fn(&Text, &Run) -> bool) -> Vec<Inline> {
    let pieces = as_inline(pieces);
    let (text, mut inlines, mut written) = (Text::new(&pieces), Vec::new(), 0);
    for run in runs::find(&text).into_iter().filter(|run| is_formula(&text, run)) {
        let Some(place) = text.place(run.atoms.start) else { continue };
        push_text(&mut inlines, &text.printed(written..text.atoms[run.atoms.start].units.start));
        inlines.push(Inline::Math { row: run.row(&text), place: place.clone() });
        written = text.atoms[run.atoms.end - 1].units.end;
    }
    push_text(&mut inlines, &text.printed(written..text.len()));
    if let Some(Inline::Text(last)) = inlines.last_mut() {
        last.truncate(last.trim_end().len());
    }
    inlines.retain(|inline| !matches!(inline, Inline::Text(text) if text.is_empty()));
    inlines
}

pub fn inlines(pieces: Pieces) -> Vec<Inline> {
    with_formulas(pieces, |text, run| run.is_mathematics(text))
}

/// In a cell, a number at the start and a symbol by itself are mathematics too.
pub fn cell_inlines(pieces: Pieces) -> Vec<Inline> {
    with_formulas(pieces, |text, run| run.is_mathematics(text) || run.is_entry(text))
}

pub fn is_punctuation(inlines: &[Inline]) -> bool {
    matches!(inlines, [Inline::Text(text)] if !text.contains(char::is_alphanumeric))
}

fn is_operator(node: Option<&Node>) -> bool {
    node.and_then(Node::character).is_some_and(|sign| "+-×·*/".contains(sign) || is_relation(sign))
}

pub fn starts_with_sign(line: &[Piece]) -> bool {
    match line.iter().find(|piece| piece.place().is_some()) {
        Some(Piece::Text { text, .. }) => text.trim_start().starts_with(SIGNS),
        Some(Piece::Math { row, .. }) => is_operator(row.first()),
        _ => false,
    }
}

fn states_something(row: &[Node]) -> bool {
    row.iter().any(|node| match node {
        Node::Grid(lines) => lines.iter().flat_map(|line| &line.cells).any(|cell| states_something(cell)),
        _ => node.character().is_some_and(is_relation),
    })
}

/// A quick sign of prose, which spares most lines the search for formulas.
fn has_two_words(text: &str) -> bool {
    let words = text.split(' ').map(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()) && is_word(word));
    words.clone().zip(words.skip(1)).any(|(first, second)| first && second)
}

/// The line as a formula and its number, if it holds no words. It has to hold a relation, unless more is known.
pub fn formula_line(pieces: &[Piece], is_expected: bool) -> Option<Line> {
    let length = |piece: &Piece| match piece {
        Piece::Text { text, .. } if has_two_words(text) => LONGEST_LINE,
        Piece::Text { text, .. } => text.len(),
        Piece::Display(_) | Piece::Break => LONGEST_LINE,
        Piece::Math { .. } | Piece::Citation(_) => 0,
    };
    let place = first_place(pieces).filter(|_| pieces.iter().map(length).sum::<usize>() < LONGEST_LINE)?.clone();
    let mut text = Text::new(pieces);
    let number = text.take_number();
    let (mut row, mut next) = (RowBuilder::default(), 0);
    let runs = runs::find(&text);
    for run in &runs {
        let between = &text.atoms[next..run.atoms.start];
        if between.iter().any(|atom| !atom.is_punctuation()) {
            return None;
        }
        row.extend(typeset(&text, next..run.atoms.start));
        if next > 0 && (!between.is_empty() || text.atoms[next].space == Space::Wide || run.has_relation(&text)) {
            row.push(Node::Gap);
        }
        row.extend(run.row(&text));
        next = run.atoms.end;
    }
    let row: Row = row.finish();
    let has_symbol = text.atoms.iter().any(|atom| matches!(atom.kind, Kind::Math | Kind::Symbol | Kind::Letters));
    let is_numbered_formula = number.is_some() && text.atoms.iter().any(|atom| atom.kind == Kind::Math);
    let is_formula = text.atoms[next..].iter().all(|atom| atom.is_punctuation())
        && has_symbol
        && (is_expected || is_numbered_formula || states_something(&row));
    is_formula.then(|| Line { cells: vec![row], number, place: Some(place) })
}

/// The lines of styled text that is known to be a display, words and all.
pub fn typed_lines(pieces: Pieces) -> Vec<Line> {
    let pieces = as_inline(pieces);
    let line = |pieces: &[Piece]| {
        let mut text = Text::new(pieces);
        let number = text.take_number();
        Line { cells: vec![typeset(&text, 0..text.atoms.len())], number, place: first_place(pieces).cloned() }
    };
    pieces.split(|piece| matches!(piece, Piece::Break)).map(line).collect()
}

/// Builds the blocks of one paragraph, line by line.
struct Builder<'b> {
    blocks: &'b mut Vec<Block>,
    prose: Pieces,
    typed: Vec<Line>,
    /// What the last of them was read from, in case it turns out to run on into the text.
    last_typed: Pieces,
}

impl Builder<'_> {
    fn end_prose(&mut self) {
        let text = inlines(std::mem::take(&mut self.prose));
        self.blocks.extend((!text.is_empty()).then_some(Block::Paragraph(text)));
    }

    fn end_typed(&mut self) {
        if let Some(place) = self.typed.first().and_then(|line| line.place.clone()) {
            self.blocks.push(Block::Display(display(std::mem::take(&mut self.typed), None, place)));
        }
    }

    /// The line, if it is a formula or goes on with the one above.
    fn formula(&self, line: &[Piece]) -> Option<Line> {
        let above = self.typed.last().and_then(|line| line.cells.last());
        let formula = formula_line(line, above.is_some())?;
        let row = &formula.cells[0];
        let goes_on = is_operator(above.and_then(|above| above.last())) || is_operator(row.first());
        (above.is_none() || goes_on || states_something(row)).then_some(formula)
    }

    fn prose_ends_in_sign(&self) -> bool {
        let last = self.prose.iter().rev().take(3).find(|piece| piece.place().is_some());
        matches!(last, Some(Piece::Text { text, .. }) if text.trim_end().ends_with(SIGNS) )
    }

    /// Gives the display above its number, if the line is one.
    fn numbers_display(&mut self, line: &[Piece]) -> bool {
        let free = match (self.typed.last_mut(), self.blocks.last_mut()) {
            _ if first_place(&self.prose).is_some() => return false,
            (Some(line), _) => &mut line.number,
            (None, Some(Block::Display(display))) => &mut display.number,
            _ => return false,
        };
        let number = bracketed_number(&plain_text(line)).filter(|_| free.is_none());
        number.map(|number| *free = Some(number)).is_some()
    }

    /// `is_alone` says that the line would be displayed even if it is only a short inline formula.
    fn line(&mut self, line: Pieces, is_alone: bool) {
        if first_place(&line).is_none() || self.numbers_display(&line) {
            return self.prose.extend(line.into_iter().filter(|piece| matches!(piece, Piece::Citation(_))));
        }
        let is_marked = line.iter().any(|piece| matches!(piece, Piece::Math { .. }));
        let is_displayed = |formula: &Line| {
            let is_equation = formula.cells[0].iter().any(|node| node.character() == Some('='));
            is_alone || !self.typed.is_empty() || formula.number.is_some() || is_equation || !is_marked
        };
        match self.formula(&line).filter(is_displayed).filter(|_| !self.prose_ends_in_sign()) {
            Some(formula) => {
                self.end_prose();
                self.typed.push(formula);
                self.last_typed = line;
            }
            None => {
                if starts_with_sign(&line) && self.typed.pop_if(|above| above.number.is_none()).is_some() {
                    self.prose = std::mem::take(&mut self.last_typed);
                    self.prose.push(Piece::Break);
                }
                self.end_typed();
                self.prose.extend(line.into_iter().chain([Piece::Break]));
            }
        }
    }
}

pub fn add(pieces: Pieces, blocks: &mut Vec<Block>) {
    let is_one_line = !pieces.iter().any(|piece| matches!(piece, Piece::Break | Piece::Display(_)));
    let (mut builder, mut line) =
        (Builder { blocks, prose: Pieces::new(), typed: Vec::new(), last_typed: Pieces::new() }, Pieces::new());
    for piece in pieces {
        match piece {
            Piece::Break => builder.line(std::mem::take(&mut line), false),
            Piece::Display(display) => {
                builder.line(std::mem::take(&mut line), false);
                builder.end_typed();
                builder.end_prose();
                builder.blocks.push(Block::Display(display));
            }
            other => line.push(other),
        }
    }
    builder.line(line, is_one_line);
    builder.end_typed();
    builder.end_prose();
}
