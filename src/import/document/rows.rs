//! One stretch of mathematics to whole equations: layout and equation numbers are dropped, and rows that
//! belong together are joined.

use super::macros::{argument, braced, command};
use super::segments::Segment;
use crate::syntax::names;
use unicode_normalization::UnicodeNormalization;

const RELATIONS: [&str; 14] =
    ["=", "<", ">", "≤", "≥", "≠", "\\le", "\\ge", "\\lt", "\\gt", "\\ne", "\\equiv", "\\coloneqq", "\\approx"];
const LEADERS: [&str; 8] = ["\\dots", "\\ldots", "\\cdots", "\\dotfill", "\\hdots", "..", "…", "--"];
#[rustfmt::skip]
const LAYOUT: [&str; 18] = [
    "&", "~", "\\quad", "\\qquad", "\\,", "\\;", "\\:", "\\!", "\\ ", "\\nonumber", "\\notag", "\\displaystyle", "\\hfill",
    "\\left.", "\\right.", "{}", "\\hline", "\\eqno",
];

/// An equation, as pieces of text that each know where they start.
#[derive(Default)]
pub struct Row {
    pub pieces: Vec<(usize, String)>,
    pub tag: Option<String>,
}

/// Without spacing and alignment marks at either end.
pub fn trimmed(mut text: &str) -> &str {
    loop {
        let spaced = text.strip_suffix("\\ ").unwrap_or(text).trim();
        let shorter = LAYOUT.iter().fold(spaced, |text, mark| text.strip_prefix(mark).unwrap_or(text));
        let shorter = LAYOUT.iter().fold(shorter, |text, mark| text.strip_suffix(mark).unwrap_or(text));
        let shorter = shorter.strip_suffix('\\').unwrap_or(shorter);
        if shorter.len() == text.len() {
            return text;
        }
        text = shorter;
    }
}

/// The length of the relation that the text starts with.
pub fn relation(text: &str) -> Option<usize> {
    let whole = command(text).map(|(name, _)| name).filter(|name| {
        [
            "le",
            "leq",
            "leqslant",
            "ge",
            "geq",
            "geqslant",
            "lt",
            "gt",
            "ne",
            "neq",
            "equiv",
            "coloneqq",
            "triangleq",
            "approx",
            "simeq",
        ]
        .contains(name)
    });
    let sign = ["<=", ">=", "!=", ":=", "==", "=", "<", ">", "≤", "≥", "⩽", "⩾", "≠", "≈"]
        .iter()
        .find(|sign| text.starts_with(**sign));
    whole.map(|name| name.len() + 1).or(sign.map(|sign| sign.len()))
}

fn has_relation(text: &str) -> bool {
    text.char_indices().any(|(offset, _)| {
        RELATIONS.iter().any(|sign| text[offset..].starts_with(sign)) && relation(&text[offset..]).is_some()
    })
}

pub fn starts_with_operator(text: &str) -> bool {
    text.starts_with(|c: char| "+-*/".contains(names::fold(c)))
        || command(text).is_some_and(|(name, _)| ["times", "cdot", "pm"].contains(&name))
}

pub fn ends_open(text: &str) -> bool {
    let starred = text.ends_with('*') && !text.ends_with(" *");
    !starred && text.ends_with(|c: char| "+-*/=<>(".contains(names::fold(c)))
        || text.ends_with("\\times")
        || text.ends_with("\\cdot")
}

fn is_number(tag: &str) -> bool {
    tag.len() <= 8
        && tag.starts_with(|c: char| c.is_ascii_digit() || "ivx".contains(c) && tag.chars().all(|c| "ivx".contains(c)))
        && tag != "0"
        && tag.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        && tag.chars().filter(char::is_ascii_alphabetic).count()
            <= if tag.starts_with(char::is_numeric) { 1 } else { 4 }
}

/// Cuts an equation number, with any dots that lead to it, off the end of a row.
fn untagged(row: &str) -> (&str, Option<String>) {
    let (mut row, mut tag) = (trimmed(row), None);
    let filler = |rest: &str| LEADERS.iter().chain(&LAYOUT).fold(rest.to_owned(), |rest, mark| rest.replace(mark, " "));
    let tail = row.floor_char_boundary(row.len().saturating_sub(400));
    let leaders = row[tail..]
        .char_indices()
        .map(|(offset, _)| tail + offset)
        .filter(|offset| LEADERS.iter().any(|leader| row[*offset..].starts_with(leader)));
    for start in leaders.take(3).collect::<Vec<_>>() {
        let rest = filler(&row[start..]);
        let number = rest.trim_matches([' ', '.', ',', '(', ')', '-']);
        if (number.is_empty() || is_number(number)) && !ends_open(trimmed(&row[..start])) {
            (row, tag) = (trimmed(&row[..start]), Some(number.to_owned()).filter(|number| !number.is_empty()));
            break;
        }
    }
    if let Some((before, number)) =
        row.trim_end_matches(['.', ',']).strip_suffix(')').and_then(|rest| rest.rsplit_once('('))
    {
        let spaced = trimmed(before).len() < before.len() && !trimmed(before).ends_with("\\left");
        if spaced
            && is_number(number)
            && !ends_open(trimmed(before))
            && (number.starts_with(char::is_numeric) && !number.ends_with(char::is_alphabetic)
                || before.len() - trimmed(before).len() > 2)
        {
            (row, tag) = (trimmed(before), Some(number.to_owned()));
        }
    }
    (
        trimmed(
            row.trim_end_matches(['.', ',', ';'])
                .strip_suffix("\\right")
                .map_or(row.trim_end_matches(['.', ',', ';']), |_| row),
        ),
        tag,
    )
}

/// The length of the matrix that the text starts with. An array is one if it has columns and no relation.
fn matrix(text: &str) -> Option<usize> {
    let (name, _) =
        braced(text.strip_prefix("\\begin")?).filter(|(name, _)| name.contains("matrix") || *name == "array")?;
    let end = format!("\\end{{{name}}}");
    let body = &text[..text[..text.floor_char_boundary(100_000)].find(&end)? + end.len()];
    (!has_relation(body)).then_some(body.len())
}

/// The rows of a LaTeX display, without its environments, labels and outer braces.
fn latex_rows(text: &str, start: usize) -> Vec<(usize, String, Option<String>)> {
    let (mut rows, mut rest) = (vec![(start, String::new(), None)], text);
    while let (Some(c), Some((first, row, tag))) = (rest.chars().next(), rows.last_mut()) {
        let offset = start + text.len() - rest.len();
        if row.len() < 40 && trimmed(row).is_empty() {
            *first = offset;
        }
        let (name, after) = command(rest).unwrap_or(("", &rest[c.len_utf8()..]));
        let skipping = |count: usize, after| {
            (0..count)
                .fold(after, |rest: &str, _| argument(rest.trim_start_matches('*')).map_or(rest, |(_, rest)| rest))
        };
        let bracketed = |after| {
            let inside = str::strip_prefix(after, '[').and_then(|inside| inside.split_once(']'));
            inside
                .filter(|(option, _)| {
                    option.len() < 40
                        && !has_relation(option.trim_start_matches("left="))
                        && (option.len() == 1
                            || ["pt", "mm", "em", "ex", "cm", "skipamount", "brace"]
                                .iter()
                                .any(|unit| option.ends_with(unit)))
                })
                .map_or(after, |(_, rest)| rest)
        };
        rest = match (name, matrix(rest)) {
            (_, Some(length)) => {
                row.push_str(&rest[..length]);
                &rest[length..]
            }
            ("begin" | "end", _) => {
                let (environment, after) = argument(after).unwrap_or(("", after));
                let opener = ["\\left\\{", "\\left\\lbrace", "\\{", "{", "\\boxed{", "\\left."]
                    .iter()
                    .find_map(|opener| row.trim_end().strip_suffix(opener));
                row.truncate(opener.filter(|_| name == "begin").map_or(row.len(), str::len));
                let takes = ["array", "alignat", "alignedat", "IEEEeqnarray", "empheq", "numcases", "subnumcases"]
                    .contains(&environment.trim_end_matches('*'));
                let closer = |rest| {
                    ["\\right\\}", "\\right\\rbrace", "\\right.", "}"]
                        .iter()
                        .fold(rest, |rest: &str, closer| rest.trim_start().strip_prefix(closer).unwrap_or(rest))
                };
                rows.push((offset, String::new(), None));
                if name == "begin" { skipping(usize::from(takes), bracketed(after)) } else { closer(after) }
            }
            ("\\" | "cr" | "newline", _) => {
                rows.push((offset, String::new(), None));
                bracketed(after.strip_prefix('*').unwrap_or(after))
            }
            ("tag", _) => {
                *tag = argument(after.trim_start_matches('*')).map(|(number, _)| number.to_owned());
                skipping(1, after)
            }
            ("intertext" | "shortintertext" | "noalign" | "label" | "vspace" | "phantom" | "hphantom", _) => {
                skipping(1, after)
            }
            ("hspace", _) => {
                row.push_str("\\quad ");
                skipping(1, after)
            }
            ("textcolor", _) => skipping(1, after),
            ("lefteqn" | "boxed" | "underbrace" | "overbrace", _)
                if let Some((inside, after)) = argument(after)
                    && !after.trim_start().starts_with('\\') | (name != "boxed")
                    && !inside.contains("\\begin") =>
            {
                row.push_str(inside);
                after
                    .trim_start()
                    .strip_prefix(['_', '^'])
                    .filter(|_| name.ends_with("brace"))
                    .map_or(after, |label| skipping(1, label))
            }
            ("nonumber" | "notag", _) => after,
            _ => {
                row.push_str(&rest[..rest.len() - after.len()]);
                after
            }
        };
    }
    rows
}

/// A line of plain text without its bullet and markup, and with `Ṡ` as `S'`.
fn plain_row(line: &str) -> String {
    let line = line
        .replace("<sub>", "_")
        .replace("</sub>", " ")
        .replace("<sup>*</sup>", "* ")
        .replace("<sup>", "^(")
        .replace("</sup>", ")")
        .replace('`', "")
        .replace("\\*", "*")
        .replace("\\_", "_");
    let line = line.trim().trim_start_matches("**").trim_end_matches("**");
    let numbered = line.split_once(' ').filter(|(mark, rest)| {
        has_relation(rest)
            && (["-", "*", "+", "•"].contains(mark)
                || mark.ends_with(['.', ')']) && is_number(mark.trim_matches(['(', ')', '.'])))
    });
    let line = numbered.map_or(line, |(_, rest)| rest);
    let (mut text, mut dotted) = (String::new(), false);
    for c in line.nfd().chain([' ']) {
        let ends = dotted && !c.is_alphanumeric() && c != '_';
        text.extend(ends.then_some('\'').into_iter().chain((c != '\u{307}').then_some(c)));
        dotted = dotted && !ends || c == '\u{307}';
    }
    text.nfc().collect()
}

pub fn rows(text: &str, segment: &Segment) -> Vec<Row> {
    let (body, start) = (&text[segment.range.clone()], segment.range.start);
    let lines = || {
        body.split_inclusive('\n')
            .scan(start, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), plain_row(line), None)))
    };
    let mut rows: Vec<Row> = Vec::new();
    for (offset, row, tag) in if segment.plain { lines().collect() } else { latex_rows(body, start) } {
        let (row, number) = untagged(&row);
        let row = braced(row).filter(|(_, after)| after.is_empty()).map_or(row, |(inside, _)| trimmed(inside));
        let alone = row.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|number| is_number(number));
        let tag = tag.or(number).or(alone.map(str::to_owned));
        if !row.is_empty() && alone.is_none() {
            let joins = |previous: &&mut Row| {
                let last = previous.pieces.last().map_or("", |(_, text)| text);
                let complete = previous.pieces.iter().take(200).any(|(_, text)| has_relation(text));
                let bracket = row.starts_with(['(', '['])
                    || row.starts_with("\\left")
                    || row.starts_with("\\big")
                    || row.starts_with("\\Big");
                relation(row).is_some()
                    || ends_open(last)
                    || (starts_with_operator(row) || bracket) && !(complete && has_relation(row))
            };
            match rows.last_mut().filter(joins) {
                Some(previous) => previous.pieces.push((offset, row.to_owned())),
                None => rows.push(Row { pieces: vec![(offset, row.to_owned())], tag: None }),
            }
        }
        rows.last_mut().into_iter().for_each(|last| last.tag = tag.clone().or(last.tag.take()));
    }
    rows
}
