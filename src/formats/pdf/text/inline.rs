//! Finds the formulas in running text.

use super::line::{Class, SYMBOLS, TextLine, Token, WORD};
use crate::formats::Inline;
use crate::formats::pdf::math;
use crate::formats::pdf::words::{Letters, SPACE};

const UNCLEAR: Class = Class::Letters(Letters::Unclear);
const FUNCTION: Class = Class::Letters(Letters::Function);

/// A token in the flow of a paragraph or a cell.
#[derive(Clone, Copy)]
pub struct Item<'l> {
    line: &'l TextLine,
    token: &'l Token,
    class: Class,
    /// The white space before it, in ems. A line break is a space.
    space: f32,
    starts_line: bool,
}

/// The items for some tokens of one line.
pub fn items<'l>(line: &'l TextLine, tokens: &'l [Token]) -> impl Iterator<Item = Item<'l>> {
    tokens.iter().enumerate().map(move |(index, token)| {
        let starts_line = index == 0;
        Item { line, token, class: token.class, space: if starts_line { 0.3 } else { token.space }, starts_line }
    })
}

impl Item<'_> {
    fn is_italic(&self) -> bool {
        self.line.pieces[self.token.pieces.start].look().face.is_italic()
    }

    fn is_attached(&self) -> bool {
        self.space < SPACE
    }

    fn joins(&self) -> bool {
        matches!(self.class, Class::Relation | Class::Operator)
    }
}

pub fn read(mut items: Vec<Item>) -> Vec<Inline> {
    for at in 0..items.len() {
        items[at].class = class_in_context(&items, at);
    }
    let (mut inlines, mut at) = (Vec::new(), 0);
    while at < items.len() {
        let end = at + phrase_length(&items[at..]);
        let formula = trimmed(&items, at, end).filter(|(from, to)| is_formula(&items[*from..*to]));
        let (from, to) = formula.unwrap_or((end, end));
        (at..from).for_each(|index| push_text(&mut inlines, &items, index));
        push_formula(&mut inlines, &items[from..to]);
        (to..end).for_each(|index| push_text(&mut inlines, &items, index));
        at = end;
    }
    inlines
}

fn class_in_context(items: &[Item], at: usize) -> Class {
    let (item, before, after) = (&items[at], at.checked_sub(1).map(|at| &items[at]), items.get(at + 1));
    let is_italic_word = |other: Option<&Item>| other.is_some_and(|other| other.class == WORD && other.is_italic());
    let is_sign = |other: Option<&Item>, signs: &str| {
        other.is_some_and(|other| other.token.text.chars().any(|c| signs.contains(c)))
    };
    let touches_symbols = before.is_some_and(|before| before.class == SYMBOLS && item.is_attached())
        || after.is_some_and(|after| after.class == SYMBOLS && after.is_attached());
    let is_short = item.token.pieces.len() < 4;
    let is_mathematical = item.line.pieces[item.token.pieces.start].look().mathematical;
    match item.class {
        // The article, in the italics of a theorem.
        SYMBOLS
            if item.token.text == "a"
                && !is_mathematical
                && is_italic_word(after)
                && !before.is_some_and(Item::joins) =>
        {
            WORD
        }
        WORD if is_short && item.is_italic() && (touches_symbols || is_sign(before, "=+")) => SYMBOLS,
        // Names that are typed out, as in beta*S*I.
        WORD if is_sign(before, "=*+") && item.is_attached() && is_sign(after, "=*+-/)") => UNCLEAR,
        WORD if is_sign(after, "*")
            && items.get(at + 2).is_some_and(Item::is_attached)
            && before.is_some_and(Item::joins) =>
        {
            UNCLEAR
        }
        UNCLEAR if touches_symbols => SYMBOLS,
        // An apostrophe or a hyphen within a word.
        Class::Postfix | Class::Operator if is_sign(Some(item), "’'-/") && item.is_attached() => {
            let is_word = |other: Option<&Item>| other.is_some_and(|other| other.class == WORD);
            let is_within = is_word(before)
                || is_word(after) && after.is_some_and(|after| after.is_attached() || after.starts_line);
            if is_within && item.token.text != "/" { Class::Mark } else { item.class }
        }
        class => class,
    }
}

/// How many items at the start could be one formula. It is 1 for a word.
fn phrase_length(items: &[Item]) -> usize {
    let (mut depth, mut has_relation) = (0usize, false);
    for (at, item) in items.iter().enumerate() {
        if matches!(item.class, WORD | Class::Mark) || at > 0 && depth == 0 && breaks_before(items, at, has_relation) {
            return at.max(1);
        }
        has_relation |= item.class == Class::Relation;
        match item.class {
            Class::Opening => depth += 1,
            Class::Closing if depth == 0 => return at + 1,
            Class::Closing => depth -= 1,
            _ => {}
        }
    }
    items.len()
}

/// Whether a formula that is outside all brackets ends before this item.
fn breaks_before(items: &[Item], at: usize, has_relation: bool) -> bool {
    let (last, next) = (&items[at - 1], &items[at]);
    let class_at = |at: usize| items.get(at).map(|item| item.class);
    if last.class == Class::Stop {
        // A list of values, as in i = 1, 2, stays whole, and so do := and a decimal comma.
        let is_bare =
            next.class == Class::Number && !items.get(at + 1).is_some_and(|item| item.joins() || item.class == SYMBOLS);
        let is_list =
            last.token.text == "," && has_relation && at > 1 && items[at - 2].class == Class::Number && is_bare;
        let is_within_a_number =
            next.is_attached() && next.class == Class::Number && at > 1 && items[at - 2].class == Class::Number;
        return !(is_list
            || is_within_a_number
            || next.class == Class::Relation
            || last.token.text == "." && next.is_attached());
    }
    if last.joins() || next.class == Class::Stop || next.space < 0.2 || last.class == FUNCTION {
        return false;
    }
    let is_reference = next.class == Class::Opening && class_at(at + 1) == Some(Class::Number) && {
        class_at(at + 2) == Some(Class::Closing) || next.token.text == "["
    };
    let is_bare_sign =
        next.token.text == "-" && items.get(at + 1).is_some_and(Item::is_attached) && last.class == UNCLEAR;
    if next.joins() {
        return is_bare_sign;
    }
    let is_foreign =
        |item: &Item| item.class == UNCLEAR && !item.is_italic() && item.token.text.chars().all(char::is_lowercase);
    let so_far_symbols = items[..at].iter().rev().take(8).any(|item| item.class == SYMBOLS);
    let mut ahead = items[at..].iter().take(12).take_while(|item| !matches!(item.class, WORD | Class::Stop));
    let is_another =
        if has_relation { ahead.any(|item| item.class == Class::Relation) } else { next.class == Class::Opening };
    let is_abbreviation = next.class == UNCLEAR && next.token.text.len() > 2;
    next.space > 0.8
        || is_reference
        || is_another
        || is_abbreviation
        || is_foreign(last)
        || is_foreign(next)
        || !(has_relation || so_far_symbols)
}

/// A phrase without the punctuation, and the brackets of the sentence, at its ends.
fn trimmed(items: &[Item], mut from: usize, mut to: usize) -> Option<(usize, usize)> {
    let count = |class: Class| items[from..to].iter().filter(|item| item.class == class).count();
    let (mut opened, mut closed) = (count(Class::Opening), count(Class::Closing));
    while from < to {
        match (items[from].class, items[to - 1].class) {
            (_, Class::Stop) => to -= 1,
            (_, Class::Opening) => (to, opened) = (to - 1, opened - 1),
            (Class::Stop, _) => from += 1,
            (Class::Opening, _) if opened > closed => (from, opened) = (from + 1, opened - 1),
            (_, Class::Closing) if closed > opened => (to, closed) = (to - 1, closed - 1),
            _ => return Some((from, to)),
        }
    }
    None
}

fn is_formula(items: &[Item]) -> bool {
    let has = |class: Class| items.iter().any(|item| item.class == class);
    let has_power = items.iter().any(|item| item.token.text == "10" && item.token.pieces.len() > 2);
    has(SYMBOLS) || items.len() > 1 && has(Class::Relation) || has_power
}

fn push_text(inlines: &mut Vec<Inline>, items: &[Item], at: usize) {
    let item = &items[at];
    let is_hyphen = |at: usize| {
        let is_letters = |at: usize| items.get(at).is_some_and(|item| matches!(item.class, Class::Letters(_)));
        items[at].token.text == "-" && at > 0 && is_letters(at - 1) && is_letters(at + 1) && items[at + 1].starts_line
    };
    if !matches!(inlines.last(), Some(Inline::Text(_))) {
        inlines.push(Inline::Text(String::new()));
    }
    let Some(Inline::Text(text)) = inlines.last_mut() else { return };
    // A word that is broken at the end of a line is put together, unless its second part is a word that takes a hyphen.
    if is_hyphen(at) && items[at + 1].token.text != "free" {
        return;
    }
    let follows_a_formula = text.is_empty() && item.class == WORD;
    if at > 0 && (!item.is_attached() || follows_a_formula) && !is_hyphen(at - 1) {
        text.push(' ');
    }
    text.push_str(&item.token.text);
}

fn push_formula(inlines: &mut Vec<Inline>, items: &[Item]) {
    let parts = items.chunk_by(|_, next| !next.starts_line).map(|part| {
        let (line, pieces) = (part[0].line, part[0].token.pieces.start..part[part.len() - 1].token.pieces.end);
        (math::row(&line.pieces[pieces.clone()]), line.place(pieces))
    });
    let whole = parts.reduce(|(mut row, place), (mut more, further)| {
        // Some typists repeat the sign at the start of the next line.
        let is_repeated = row.last() == more.first()
            && more.first().and_then(|node| node.character()).is_some_and(|sign| "=+".contains(sign));
        row.extend(more.drain(usize::from(is_repeated)..));
        (row, place.through(&further))
    });
    let Some((row, place)) = whole else { return };
    match inlines.last_mut() {
        Some(Inline::Text(text)) if !items[0].is_attached() || text.ends_with(char::is_alphabetic) => text.push(' '),
        Some(Inline::Math { .. }) => inlines.push(Inline::Text(" ".to_string())),
        _ => {}
    }
    inlines.push(Inline::Math { row, place });
}
