//! Gathers the printed lines into headings, paragraphs, displays and tables.

mod displays;
mod inline;
mod line;
mod roles;
mod tables;

pub use line::TextLine;

use crate::formats::{Block, Inline, Table};
use line::Class;
use roles::{Habits, Role};

const STATEMENTS: [&str; 16] = [
    "theorem",
    "lemma",
    "proposition",
    "corollary",
    "proof",
    "remark",
    "definition",
    "example",
    "teorema",
    "lema",
    "théorème",
    "lemme",
    "satz",
    "beweis",
    "preuve",
    "bukti",
];
const BIBLIOGRAPHIES: [&str; 9] = [
    "references",
    "reference",
    "bibliography",
    "literaturecited",
    "referencias",
    "referências",
    "références",
    "daftarpustaka",
    "literatur",
];

/// Whether a line starts a theorem, a proof or the like, by its first word and the type that it is in.
fn opens_a_statement(line: &TextLine) -> bool {
    let Some(first) = line.tokens.first().filter(|first| first.text.starts_with(char::is_uppercase)) else {
        return false;
    };
    let is_marked = line.pieces[0].look().face != Default::default()
        || line.tokens.iter().take(3).any(|token| token.class == Class::Stop);
    is_marked && STATEMENTS.contains(&first.text.to_lowercase().as_str())
}

fn opens_the_bibliography(line: &TextLine) -> bool {
    let letters =
        || line.pieces.iter().map(|piece| piece.character()).filter(|c| c.is_alphabetic()).collect::<String>();
    line.pieces.len() < 20
        && !line.text().ends_with('.')
        && line.text().contains(char::is_uppercase)
        && BIBLIOGRAPHIES.contains(&letters().to_lowercase().as_str())
}

/// The largest words of the first page, if they are larger than the text.
pub fn title(lines: &[TextLine], body_size: f32) -> Option<String> {
    let first_page = || lines.iter().take_while(|line| line.page == lines[0].page);
    let size = first_page()
        .filter(|line| line.tokens.len() >= 4 && roles::heading_depth(line).is_none())
        .map(|line| line.size)
        .reduce(f32::max)?;
    let is_large = |line: &&TextLine| (line.size - size).abs() < 0.2;
    let words: Vec<String> =
        first_page().skip_while(|line| !is_large(line)).take_while(is_large).take(4).map(TextLine::text).collect();
    (size > 1.15 * body_size).then(|| words.join(" "))
}

pub fn blocks(lines: &[TextLine], body_size: f32) -> Vec<Block> {
    let habits = Habits::of(lines, body_size);
    let roles = roles::roles(lines, &habits);
    let (mut blocks, mut at) = (Vec::new(), 0);
    while at < lines.len() {
        let (lines, roles) = (&lines[at..], &roles[at..]);
        let run = |goes_on: &dyn Fn(usize) -> bool| {
            1 + (1..lines.len()).take_while(|at| roles[*at] == roles[0] && goes_on(*at)).count()
        };
        if opens_the_bibliography(&lines[0]) {
            at += bibliography_length(lines, roles);
        } else if let Some((rows, length)) = tables::read(lines) {
            let caption = take_caption(&mut blocks);
            blocks.push(Block::Table(Table { caption, rows }));
            at += length;
        } else {
            let length = match roles[0] {
                Role::Code => 1,
                Role::Heading => run(&|at| {
                    !habits.are_apart(&lines[at - 1], &lines[at])
                        && roles::heading_depth(&lines[at]).is_none()
                        && !opens_the_bibliography(&lines[at])
                }),
                Role::Formula => run(&|at| displays::goes_on(&lines[at - 1], &lines[at], habits.pitch)),
                Role::Text => run(&|at| {
                    is_same_paragraph(&lines[at - 1], &lines[at], &habits) && tables::read(&lines[at..]).is_none()
                }),
            };
            blocks.extend(read(&lines[..length], roles[0]));
            at += length;
        }
    }
    blocks
}

fn read(lines: &[TextLine], role: Role) -> Vec<Block> {
    let text = || inline::read(lines.iter().flat_map(|line| inline::items(line, &line.tokens)).collect());
    match role {
        Role::Code => Vec::new(),
        Role::Heading => {
            vec![Block::Heading { level: roles::heading_depth(&lines[0]).unwrap_or(1).min(6) as u8, text: text() }]
        }
        Role::Formula if displays::state_something(lines) => {
            displays::read(lines).into_iter().map(Block::Display).collect()
        }
        Role::Formula | Role::Text => vec![Block::Paragraph(text())],
    }
}

/// The bibliography goes on to the next heading or numbered formula, where an appendix starts.
fn bibliography_length(lines: &[TextLine], roles: &[Role]) -> usize {
    let is_beyond = |at: &usize| {
        let line = &lines[*at];
        roles[*at] == Role::Heading
            || roles[*at] == Role::Formula && line.has(Class::Relation) && line.has(line::SYMBOLS)
            || line.text().trim().to_lowercase().starts_with("appendix")
    };
    (1..lines.len()).find(is_beyond).unwrap_or(lines.len())
}

fn is_same_paragraph(before: &TextLine, line: &TextLine, habits: &Habits) -> bool {
    let last = before.tokens.last();
    if last.is_some_and(|last| matches!(last.class, Class::Relation | Class::Operator))
        && (before.size / line.size - 1.0).abs() < 0.1
    {
        return true;
    }
    let starts_small = line
        .tokens
        .first()
        .is_some_and(|first| first.class == line::WORD && first.text.starts_with(char::is_lowercase));
    let ends_a_sentence = last.is_some_and(|last| [".", ":", "□", "■", "?"].contains(&last.text.as_str()));
    let is_indented =
        line.indent() > 0.7 && (line.column != before.column || line.ink.left > before.ink.left + 0.7 * line.size);
    let starts_anew = opens_a_statement(line)
        || opens_the_bibliography(line)
        || tables::is_caption(line) && before.room_left() > 2.0
        || line.pieces[0].character() == '•';
    !(starts_anew
        || habits.are_apart(before, line) && !(starts_small && before.room_left() < 4.0)
        || (before.size / line.size - 1.0).abs() > 0.08 && before.has(line::WORD) && line.has(line::WORD)
        || ends_a_sentence && (is_indented || before.room_left() > 4.0)
        || before.room_left() > 15.0)
}

/// Takes back the paragraph just before a table, if it is its caption.
fn take_caption(blocks: &mut Vec<Block>) -> Vec<Inline> {
    let is_caption = |block: &Block| matches!(block, Block::Paragraph(text) if matches!(text.first(), Some(Inline::Text(start)) if start.to_lowercase().starts_with("tab") && start.len() < 300));
    let Some(back) = blocks.iter().rev().take(2).position(is_caption) else { return Vec::new() };
    let from = blocks.len() - 1 - back;
    if !blocks[from..].iter().all(|block| matches!(block, Block::Paragraph(_))) {
        return Vec::new();
    }
    let spaced = |block| {
        if let Block::Paragraph(text) = block {
            [text, vec![Inline::Text(" ".to_string())]].concat()
        } else {
            Vec::new()
        }
    };
    blocks.drain(from..).flat_map(spaced).collect()
}
