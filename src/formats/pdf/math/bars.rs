//! What a horizontal rule is: the bar of a fraction, of a root or over a letter, or no part of a formula.

use super::lines::{self, Line};
use super::pool::{Id, Pool};
use super::{accents, row};
use crate::formats::Area;
use crate::formats::layout::{Accent, Node, Row};
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::limits;
use crate::formats::pdf::piece::Piece;

/// The drawn rules together with the glyphs that serve as rules, joined where they meet end to end.
pub fn rules(pool: &mut Pool, mut drawn: Vec<Area>) -> Vec<Area> {
    let glyphs = pool.select(|piece| piece.character() == '¯');
    drawn.extend(pool.take_all(&glyphs).iter().map(|glyph| glyph.ink));
    drawn.sort_by(|a, b| a.middle().total_cmp(&b.middle()));
    let mut joined: Vec<Area> = Vec::new();
    for level in drawn.chunk_by_mut(|a, b| b.middle() - a.middle() < 0.2) {
        level.sort_by(|a, b| a.left.total_cmp(&b.left));
        let first = joined.len();
        for &mut rule in level {
            match joined[first..].last_mut() {
                Some(last) if rule.left < last.right + 0.25 => *last = last.union(rule),
                _ => joined.push(rule),
            }
        }
    }
    joined
}

/// A drawing that rises to the left end of a rule is a radical sign.
pub fn radicals_from_drawings(pool: &mut Pool, rules: &[Area], drawings: &mut Vec<Area>) {
    let em = pool.body_size;
    drawings.retain(|&drawing| {
        let is_radical = drawing.width() < 1.6 * em
            && drawing.height() > 0.5 * em
            && pool.charge(rules.len())
            && rules.iter().any(|rule| leads_to(drawing, *rule, em));
        if is_radical {
            pool.add(Piece::sign('√', drawing, em));
        }
        !is_radical
    });
}

fn leads_to(radical: Area, rule: Area, em: f32) -> bool {
    (radical.right - rule.left).abs() < 0.3 * em && (radical.top - rule.top).abs() < 0.25 * em
}

/// Replaces each rule that belongs to a formula, and what it governs, with one piece. The shortest go first.
pub fn build(pool: &mut Pool, mut rules: Vec<Area>, upright: &[Area]) {
    rules.sort_by(|a, b| a.width().total_cmp(&b.width()));
    let radicals = pool.select(|piece| piece.is_one_of("√⎷\u{fffd}"));
    for (index, &rule) in rules.iter().enumerate() {
        if !pool.charge(rules.len() + upright.len() + radicals.len()) {
            return;
        }
        let bar = Bar { rule, longer: &rules[index + 1..], all: &rules };
        if let Some(&radical) =
            radicals.iter().find(|id| pool.has(**id) && leads_to(pool[**id].ink, rule, pool[**id].size))
        {
            root(pool, radical, rule);
        } else if !upright.iter().any(|side| side.height() > 4.0 && side.grown(0.4).overlaps(rule)) {
            bar.read(pool);
        }
    }
}

/// A node, or word that it is nested too deeply to follow.
pub fn bounded(node: Node) -> Row {
    fn depth(node: &Node) -> usize {
        1 + node.rows().into_iter().flatten().map(depth).max().unwrap_or(0)
    }
    vec![if depth(&node) > limits::NESTING {
        Node::Unread("a formula that is nested too deeply".to_string())
    } else {
        node
    }]
}

fn root(pool: &mut Pool, radical: Id, rule: Area) {
    let sign = pool.take(radical);
    let under = pool.within(Area { top: rule.bottom, bottom: sign.ink.bottom, ..rule });
    let crook = Area {
        left: sign.ink.left - 0.1 * sign.size,
        right: sign.ink.right - 0.25 * sign.size,
        bottom: sign.ink.middle() + 0.1 * sign.size,
        ..sign.ink
    };
    let index: Vec<Id> = pool.within(crook).into_iter().filter(|id| pool[*id].size < 0.75 * sign.size).collect();
    let ink = sign.ink.union(rule);
    let piece = match &lines::find(pool, &under)[..] {
        [line] => {
            let node = Node::Root { index: row(&pool.take_all(&index)), radicand: row(&pool.copies(&line.members)) };
            Piece { baseline: line.baseline, ..Piece::built(bounded(node), ink, line.size) }
        }
        _ => pool.settled(Piece::unread("a root whose contents are not on one line", ink, sign.size), ink.middle()),
    };
    pool.take_all(&under);
    pool.add(piece);
}

struct Bar<'r> {
    rule: Area,
    /// The rules that have not been read yet.
    longer: &'r [Area],
    all: &'r [Area],
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Over,
    Under,
}

impl Bar<'_> {
    fn read(&self, pool: &mut Pool) {
        let (over, under) = (self.nearest_line(pool, Side::Over), self.nearest_line(pool, Side::Under));
        let beside = pool
            .neighbour(self.rule, self.rule.middle())
            .filter(|beside| beside.ink.gap_across(self.rule) < 1.3 * beside.size);
        let is_on_an_axis = beside.is_some_and(|beside| beside.is_one_of("=+-<>≤≥"));
        let em = beside.map_or(pool.body_size, |beside| beside.size);
        let is_next_to = |bar: &Area| {
            (bar.middle() - self.rule.middle()).abs() < 0.1 * em
                && bar.gap_across(self.rule) < 0.6 * em
                && bar.width() > 1.1 * self.rule.width()
        };
        let is_like_a_minus = (0.45..0.85).contains(&(self.rule.width() / em))
            && (beside.is_some() || self.longer.iter().any(is_next_to));
        match (&over, &under) {
            (Some(over), Some(under)) if self.divides(pool, over, under, is_on_an_axis && !is_like_a_minus) => {
                self.fraction(pool, over, under)
            }
            (_, Some(under)) if self.overlines(pool, over.as_ref(), under) => {
                accents::cover(pool, Accent::Bar, &Piece::sign('¯', self.rule, under.size), &under.members);
            }
            _ if is_like_a_minus
                && [&over, &under]
                    .into_iter()
                    .flatten()
                    .all(|line| !line.ink.overlaps(self.rule.grown(0.35 * line.size))) =>
            {
                pool.add(pool.settled(Piece::sign('-', self.rule, pool.body_size), self.rule.middle()));
            }
            _ if is_on_an_axis || is_like_a_minus => {
                let piece = Piece::unread("a bar that is not clearly a fraction's", self.rule, pool.body_size);
                pool.add(pool.settled(piece, self.rule.middle()));
            }
            _ => {}
        }
    }

    /// The line next to the rule on one side, as far as the rule reaches.
    fn nearest_line(&self, pool: &Pool, side: Side) -> Option<Line> {
        let (y, em) = (self.rule.middle(), pool.body_size);
        let away = |other: f32| if side == Side::Over { y - other } else { other - y };
        let walls = self.longer.iter().filter(|other| other.gap_across(self.rule) < -0.5 * self.rule.width());
        let reach = walls.map(|wall| away(wall.middle())).filter(|far| *far > 0.5).fold(3.5 * em, f32::min);
        let (top, bottom) = if side == Side::Over { (y - reach, y) } else { (y, y + reach) };
        let zone = Area { left: self.rule.left - 0.08 * em, top, right: self.rule.right + 0.05 * em, bottom };
        // In a crowded matrix, a script of the next row may have its base just outside.
        let mut near = pool.within(Area { left: zone.left - 1.2 * em, ..zone });
        near.retain(|id| zone.holds(pool[*id].ink) || away(pool[*id].axis()) > 1.2 * em);
        let clearance = |line: &Line| away(if side == Side::Over { line.ink.bottom } else { line.ink.top });
        let lines = lines::find(pool, &near)
            .into_iter()
            .filter_map(|line| line.within(pool, zone))
            .filter(|line| (-0.25 * em..0.9 * em).contains(&clearance(line)));
        lines.min_by(|a, b| away(a.axis()).total_cmp(&away(b.axis())))
    }

    /// A fraction's bar is as long as the longer of two centred lines, which end where it does.
    fn divides(&self, pool: &Pool, over: &Line, under: &Line, is_on_an_axis: bool) -> bool {
        let em = over.size.max(under.size);
        let spans = [over.span(pool), under.span(pool)];
        let slack = if is_on_an_axis { 1.5 * em } else { 0.7 * em };
        let is_broken =
            |line: &Line| line.members.windows(2).any(|pair| pool[pair[1]].left - pool[pair[0]].right > 1.3 * em);
        // A bar over a letter may lie just under a script of the line above.
        let is_plain = |line: &Line| line.members.iter().all(|id| pool[*id].nodes().is_empty());
        let is_uneven = over.size.min(under.size) < 0.8 * em && is_plain(over) && is_plain(under);
        (is_on_an_axis || !is_uneven)
            && spans.iter().any(|span| span.width() > self.rule.width() - slack)
            && spans.iter().all(|span| (span.centre() - self.rule.centre()).abs() < slack * 0.6)
            && (is_on_an_axis
                || [over, under].into_iter().all(|line| !is_broken(line) && !self.is_outrun_by(pool, line)))
    }

    /// Whether the line goes on past an end of the rule, other than into the next fraction.
    fn is_outrun_by(&self, pool: &Pool, line: &Line) -> bool {
        let span = line.span(pool);
        let has_its_own_bar = |piece: &Piece| {
            let is_level = |other: &&Area| (other.middle() - self.rule.middle()).abs() < 0.1 * line.size;
            self.all.iter().filter(is_level).any(|other| other.gap_across(piece.ink) < 0.0 && *other != self.rule)
        };
        pool.between(line.baseline - line.size, line.baseline + 0.2 * line.size).any(|id| {
            let piece = &pool[id];
            (piece.baseline - line.baseline).abs() < 0.03 * line.size
                && (piece.size / line.size - 1.0).abs() < 0.1
                && piece.ink.gap_across(span) < 0.55 * line.size
                && !line.members.contains(&id)
                && !has_its_own_bar(piece)
        })
    }

    fn overlines(&self, pool: &Pool, over: Option<&Line>, under: &Line) -> bool {
        let clearance = under.ink.top - self.rule.bottom;
        clearance < 0.33 * under.size
            && self.rule.width() < 8.0 * under.size
            && under.span(pool).width() > self.rule.width() - 0.5 * under.size
            && over.is_none_or(|over| self.rule.top - over.baseline > 0.22 * over.size || over.size < under.size)
    }

    fn fraction(&self, pool: &mut Pool, over: &Line, under: &Line) {
        let (top, bottom) = (pool.take_all(&over.members), pool.take_all(&under.members));
        let ink = around([over.ink, under.ink, self.rule]);
        // Within a line of text, the parts are set smaller than the fraction.
        let parts = over.size.max(under.size);
        let size = if parts < 0.78 * pool.body_size { (parts / 0.7).min(0.85 * pool.body_size) } else { parts };
        let left_over = pool.within(ink);
        let node = if left_over.is_empty() {
            Node::Fraction { over: row(&top), under: row(&bottom) }
        } else {
            Node::Unread("a fraction whose parts are not each on one line".to_string())
        };
        pool.take_all(&left_over);
        let piece = Piece::built(bounded(node), ink, size);
        pool.add(pool.settled(piece, self.rule.middle()));
    }
}
