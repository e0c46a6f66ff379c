//! Builds a [`Row`] so that what looks the same is the same, whichever format or character it came from.

use super::characters::{Level, accent_of, is_relation, level_of, plain, style_of, width_of};
use super::layout::{Accent, Glyph, Node, Row, Style};
use crate::limits;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Spaces that add up to this many ems are a [`Node::Gap`].
const GAP: f32 = 0.8;

pub fn too_deep() -> Node {
    Node::Unread(format!("it is nested deeper than the limit of {}", limits::NESTING))
}

/// Without gaps at its ends.
pub fn trimmed(mut row: Row) -> Row {
    row.truncate(row.iter().rposition(|node| *node != Node::Gap).map_or(0, |last| last + 1));
    row.drain(..row.iter().take_while(|node| **node == Node::Gap).count());
    row
}

/// The sentence's comma or full stop, which people type without leaving the script or denominator before it.
fn take_punctuation(row: &mut Row) -> Option<Node> {
    let is_punctuation = |node: &Node| matches!(node.character(), Some(',' | '.' | ';'));
    let follows_symbol = row.iter().nth_back(1).is_some_and(|node| !is_punctuation(node));
    row.pop_if(|last| follows_symbol && is_punctuation(last))
}

#[derive(Default)]
pub struct RowBuilder {
    row: Row,
    /// Ems of space since the last node.
    space: f32,
    /// The level of the last character, since `⁻¹` is one script.
    level: Level,
}

impl RowBuilder {
    /// The glyphs of a string.
    pub fn glyphs(text: &str, style: Style) -> Row {
        let mut builder = Self::default();
        builder.characters(text, style);
        builder.finish()
    }

    pub fn finish(self) -> Row {
        self.row
    }

    pub fn space(&mut self, ems: f32) {
        self.space += ems;
        if self.space >= GAP && self.row.last() != Some(&Node::Gap) {
            self.row.push(Node::Gap);
        }
    }

    pub fn push(&mut self, node: Node) {
        match node {
            Node::Gap => self.space(GAP.max(GAP - self.space)),
            Node::Scripts { below, above } => self.scripts(below, above),
            Node::Accent { accent, base } => self.accent(accent, base),
            Node::Fraction { over, mut under } => {
                let punctuation = take_punctuation(&mut under);
                self.append(Node::Fraction { over, under });
                self.extend(Row::from_iter(punctuation));
            }
            node => self.append(node),
        }
    }

    pub fn extend(&mut self, row: Row) {
        row.into_iter().for_each(|node| self.push(node));
    }

    fn append(&mut self, node: Node) {
        self.row.push(node);
        (self.space, self.level) = (0.0, Level::Base);
    }

    pub fn characters(&mut self, text: &str, style: Style) {
        text.chars().for_each(|character| self.character(character, style));
    }

    pub fn character(&mut self, character: char, style: Style) {
        if let Some(width) = width_of(character) {
            return self.space(width);
        }
        match character {
            '~' => self.glyph('∼', style),
            _ if character.is_ascii() => self.glyph(character, style),
            _ if level_of(character) != Level::Base => self.script_character(character),
            '°' | 'º' | '˚' | '\u{30a}' => self.scripts(Row::new(), vec![Node::glyph('∘')]),
            '‘' => self.glyph('′', style),
            '″' => self.characters("′′", style),
            '≔' => self.characters(":=", style),
            '≕' => self.characters("=:", style),
            '\u{338}' => self.negate_last(),
            '˙' | '¨' | '¯' | 'ˆ' | '˜' => self.mark_last(character),
            _ if is_combining_mark(character) => self.mark_last(character),
            '¼'..='¾' | '⅐'..='⅞' => self.vulgar_fraction(character),
            '\u{fffd}' | '\u{e000}'..='\u{f8ff}' => self.append(Node::Unread("a character is not known".into())),
            _ => self.accented_glyph(character, style),
        }
    }

    fn glyph(&mut self, character: char, style: Style) {
        let (style, character) = (style_of(character).unwrap_or(style), plain(character));
        let shows = character.is_ascii_alphabetic() || character.is_alphabetic() && style != Style::Upright;
        let glyph = Node::styled(character, if shows { style } else { Style::Usual });
        // After a sign, a tilde is no relation: it is typed for the accent of the letter that follows.
        let from_end = |count: usize| self.row.iter().rev().nth(count).and_then(Node::character);
        let is_accent = from_end(0) == Some('∼') && from_end(1).is_some_and(|sign| "+-(=".contains(sign));
        if is_accent && character.is_alphabetic() {
            self.row.pop();
            self.append(Node::Accent { accent: Accent::Tilde, base: vec![glyph] });
        } else {
            self.append(glyph);
        }
    }

    /// A letter such as `Ṡ` is a letter and its accent.
    fn accented_glyph(&mut self, character: char, style: Style) {
        match character.nfd().collect::<Vec<_>>()[..] {
            [letter, mark] if letter.is_alphabetic() && accent_of(mark).is_some() => {
                self.glyph(letter, style);
                self.mark_last(mark);
            }
            _ => self.glyph(character, style),
        }
    }

    /// An accent over a letter and its index is the letter's.
    fn accent(&mut self, accent: Accent, mut base: Row) {
        let has_index = matches!(&base[..], [Node::Glyph(_), Node::Scripts { above, .. }] if above.is_empty());
        let index = base.pop_if(|_| has_index);
        self.append(Node::Accent { accent, base });
        self.extend(Row::from_iter(index));
    }

    fn mark_last(&mut self, mark: char) {
        let base = self.row.pop_if(|node| matches!(node, Node::Glyph(_)));
        self.append(match accent_of(mark).zip(base) {
            Some((accent, base)) => Node::Accent { accent, base: vec![base] },
            None => Node::Unread("an accent is not known, or has no letter".into()),
        });
    }

    /// Strikes through the last sign, as in `≠`.
    pub fn negate_last(&mut self) {
        let last = self.row.pop().and_then(|node| node.character());
        let negated = last.and_then(|sign| unicode_normalization::char::compose(sign, '\u{338}'));
        self.append(negated.map_or_else(|| Node::Unread("a sign is struck through".into()), Node::glyph));
    }

    fn vulgar_fraction(&mut self, character: char) {
        let spelled: String = character.nfkd().collect();
        let (over, under) = spelled.split_once('⁄').unwrap_or_default();
        self.append(Node::Fraction {
            over: Self::glyphs(over, Style::Usual),
            under: Self::glyphs(under, Style::Usual),
        });
    }

    fn script_character(&mut self, character: char) {
        let (level, glyph) = (level_of(character), Node::glyph(plain(character)));
        match (self.row.last_mut(), level) {
            (Some(Node::Scripts { above, .. }), Level::Above) if self.level == level => above.push(glyph),
            (Some(Node::Scripts { below, .. }), Level::Below) if self.level == level => below.push(glyph),
            _ => self.script(level, vec![glyph]),
        }
        self.level = level;
    }

    pub fn script(&mut self, level: Level, row: Row) {
        match level {
            Level::Base => self.extend(row),
            Level::Below => self.scripts(row, Row::new()),
            Level::Above => self.scripts(Row::new(), row),
        }
    }

    /// Raised primes go into the row, and `x_a` followed by `^b` is one node.
    pub fn scripts(&mut self, below: Row, above: Row) {
        let (mut below, mut above) = (trimmed(below), trimmed(above));
        let punctuation = take_punctuation(&mut above).or_else(|| take_punctuation(&mut below));
        if let [Node::Scripts { below: inner, above }] = &mut below[..]
            && above.is_empty()
        {
            below = std::mem::take(inner);
        }
        // In `x^{^*}` and `x^{°}`, the script is raised only once.
        if let [Node::Scripts { below, above: inner }] = &mut above[..]
            && below.is_empty()
        {
            above = std::mem::take(inner);
        }
        let primes = above.iter().take_while(|node| node.character() == Some('′')).count();
        let above_primes = above.split_off(primes);
        if above.is_empty() {
            self.attach(below, above_primes);
        } else {
            self.attach(below, Row::new());
            self.extend(above);
            self.attach(Row::new(), above_primes);
        }
        self.extend(Row::from_iter(punctuation));
    }

    fn attach(&mut self, below: Row, above: Row) {
        match self.row.last_mut() {
            _ if below.is_empty() && above.is_empty() => {}
            Some(Node::Scripts { below: free, .. }) if free.is_empty() && above.is_empty() => *free = below,
            Some(Node::Scripts { above: free, .. }) if free.is_empty() && below.is_empty() => *free = above,
            _ => self.append(Node::Scripts { below, above }),
        }
    }

    /// Sets `mark` above `base`: as an accent if it looks like one. A remark above a relation is dropped.
    pub fn overset(&mut self, base: Row, mark: Row) {
        let accent = match &mark[..] {
            [one] => one.character().and_then(accent_of),
            [one, two] if one == two && one.character().and_then(accent_of) == Some(Accent::Dot) => {
                Some(Accent::DoubleDot)
            }
            _ => None,
        };
        match accent {
            _ if matches!(&base[..], [Node::Glyph(sign)] if is_relation(sign.character)) => self.extend(base),
            Some(accent) => self.accent(accent, base),
            None => {
                self.extend(base);
                self.scripts(Row::new(), mark);
            }
        }
    }

    /// Sets `mark` above the last letter, as `\mathop S\limits^.` does.
    pub fn overset_last(&mut self, mark: Row) {
        let base = self.row.pop_if(|last| last.character().is_some_and(char::is_alphabetic));
        match base {
            Some(base) => self.overset(vec![base], mark),
            None => self.script(Level::Above, mark),
        }
    }

    /// Words stay a unit. A lone letter, and whatever has no Latin word in it, are the glyphs that they look like.
    pub fn text(&mut self, text: &str, style: Style) {
        let is_space = |c: char| width_of(c).is_some();
        let core = text.trim_matches(is_space);
        let letters = core.chars().filter(|c| c.is_alphabetic() && !matches!(plain(*c), 'Α'..='ϵ')).count();
        let is_short_word = letters == 1 && core.len() == 1 && text.starts_with(is_space) && text.ends_with(is_space);
        let is_formula = core.contains(|c| matches!(plain(c), 'Α'..='ϵ')) && !core.contains(' ');
        if letters < 2 && !is_short_word || is_formula {
            return self.characters(text, style);
        }
        let (before, after) = text.split_once(core).unwrap_or_default();
        let pad = |side: &str| if side.is_empty() { "" } else { " " };
        let words: Vec<&str> = core.split(is_space).filter(|word| !word.is_empty()).collect();
        self.characters(before, style);
        self.append(Node::Text(format!("{}{}{}", pad(before), words.join(" "), pad(after))));
        self.characters(after, style);
    }
}

/// Several upright letters in a group of their own, as in `\mathrm{exp}`, are set as a unit.
pub fn as_unit(row: Row) -> Row {
    let letter = |node: &Node| match node {
        Node::Glyph(Glyph { character, style: Style::Upright, .. }) => Some(*character),
        _ => None,
    };
    match row.iter().map(letter).collect::<Option<String>>() {
        Some(word) if word.len() > 1 => vec![Node::Text(word)],
        _ => row,
    }
}
