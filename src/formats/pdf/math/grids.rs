//! Several lines inside tall brackets: matrices, determinants, cases and braced systems.

use super::bars::bounded;
use super::lines::{self, Line};
use super::number::Numbered;
use super::pool::{Id, Pool};
use super::{display_row, row};
use crate::formats::Area;
use crate::formats::layout::{self, Node};
use crate::formats::pdf::geometry::{Extent, around};
use crate::formats::pdf::piece::Piece;
use std::ops::Range;

/// The least clear space between two columns of a matrix, in ems.
const CHANNEL: f32 = 0.5;
/// The least if it cannot be the space around a sign, as in a small matrix in a line of text.
const NARROW_CHANNEL: f32 = 0.32;
/// The least if some row shows that there has to be one.
const HAIRLINE: f32 = 0.15;

pub fn build(pool: &mut Pool) {
    let mut tall = pool.select(|piece| piece.is_one_of("()[]{}|‖") && piece.ink.height() > 1.15 * piece.size);
    tall.sort_by(|a, b| pool[*a].ink.left.total_cmp(&pool[*b].ink.left));
    let (mut open, mut lone): (Vec<Id>, Vec<Id>) = (Vec::new(), Vec::new());
    // A pair is complete at its right bracket, so inner pairs come before outer ones.
    for id in tall {
        if !pool.has(id) || !pool.charge(open.len()) {
            continue;
        }
        match open.iter().rposition(|left| pool.has(*left) && are_a_pair(&pool[*left], &pool[id])) {
            Some(at) => enclose(pool, open.remove(at), id),
            None if pool[id].is_one_of("([{|‖") => open.push(id),
            None => lone.push(id),
        }
    }
    // Of two systems side by side, the right one goes first and so ends the left one.
    for brace in open.into_iter().rev().chain(lone) {
        if pool.has(brace) && pool[brace].is_one_of("{}") {
            embrace(pool, brace);
        }
    }
}

fn are_a_pair(left: &Piece, right: &Piece) -> bool {
    let fits = match left.character() {
        '(' | '[' => right.is_one_of(")]"),
        '{' => right.is_one_of("}"),
        bar => right.character() == bar,
    };
    fits && (left.ink.top - right.ink.top).abs() + (left.ink.bottom - right.ink.bottom).abs() < 0.5 * left.size
}

/// The lines that lie level with a bracket, between two places across the page.
fn lines_beside(pool: &Pool, bracket: &Piece, left: f32, right: f32) -> Vec<Line> {
    let (Area { top, bottom, .. }, em) = (bracket.ink, bracket.size);
    let near = pool.within(Area { left, top: top - 0.8 * em, right, bottom: bottom + 0.8 * em });
    let mut lines = lines::find(pool, &near);
    lines.retain(|line| (top - 0.1 * em..bottom + 0.1 * em).contains(&line.axis()));
    lines
}

fn enclose(pool: &mut Pool, left: Id, right: Id) {
    let lines = lines_beside(pool, &pool[left], pool[left].ink.centre() + 0.1, pool[right].ink.centre() - 0.1);
    if lines.len() < 2 {
        return;
    }
    let brackets = pool.take_all(&[left, right]);
    let rows: Vec<Vec<Piece>> = lines.iter().map(|line| pool.take_all(&line.members)).collect();
    let contents = match brackets[0].character() {
        _ if is_one_expression(&rows) => rows.iter().flat_map(|pieces| row(pieces)).collect(),
        '{' => bounded(Node::Grid(stack(pool, &rows))),
        _ => bounded(Node::Grid(matrix(&rows))),
    };
    let nodes = [row(&brackets[..1]), contents, row(&brackets[1..])].concat();
    add(pool, nodes, brackets[0].ink.union(brackets[1].ink), &brackets[0]);
}

/// Whether the lines are one sum that was too long for a single line. No entry of a column vector starts with +.
fn is_one_expression(rows: &[Vec<Piece>]) -> bool {
    let is_joined = |pair: &[Vec<Piece>], signs: &str| {
        pair[1][0].is_one_of(signs) || pair[0].last().is_some_and(|last| last.is_one_of("+-×"))
    };
    let has_cells = |pieces: &Vec<Piece>| pieces.windows(2).any(|pair| pair[0].space_before(&pair[1]) > 0.7);
    rows.windows(2).all(|pair| is_joined(pair, "+-×"))
        && rows.windows(2).any(|pair| is_joined(pair, "+×"))
        && !rows.iter().any(has_cells)
}

/// Takes in the lines that a single brace gathers.
fn embrace(pool: &mut Pool, id: Id) {
    let (brace, opens) = (pool[id].clone(), pool[id].character() == '{');
    let (left, right) = if opens { (brace.ink.centre() + 0.1, f32::MAX) } else { (f32::MIN, brace.ink.centre() - 0.1) };
    let others = pool.between(brace.ink.top, brace.ink.bottom).map(|other| &pool[other]);
    let is_a_system =
        |other: &&Piece| matches!(other.nodes(), [first, Node::Grid(_)] if first.character() == Some('{'));
    let right = others.filter(is_a_system).map(|other| other.ink.left).filter(|x| *x > left).fold(right, f32::min);
    let mut lines = lines_beside(pool, &brace, left, right);
    // One number for all the lines is left where it is, and so becomes that of the display.
    let numbers: Vec<Numbered> = lines.iter().map(|line| Numbered::of(&pool.copies(&line.members))).collect();
    if numbers.iter().filter(|line| line.number.is_some()).count() == 1 {
        lines.iter_mut().zip(numbers).for_each(|(line, split)| line.members = line.members[split.formula].to_vec());
        lines.retain(|line| !line.members.is_empty());
    }
    if lines.len() < 2 {
        return;
    }
    pool.remove(id);
    let rows: Vec<Vec<Piece>> = lines.iter().map(|line| pool.take_all(&line.members)).collect();
    let (grid, sign) = (bounded(Node::Grid(stack(pool, &rows))), row(std::slice::from_ref(&brace)));
    let ink = around(rows.iter().flatten().map(|piece| piece.ink)).union(brace.ink);
    add(pool, if opens { [sign, grid] } else { [grid, sign] }.concat(), ink, &brace);
}

fn add(pool: &mut Pool, nodes: layout::Row, ink: Area, bracket: &Piece) {
    let piece = Piece::built(nodes, ink, pool.body_size.min(bracket.size / 0.7));
    pool.add(pool.settled(piece, bracket.ink.middle()));
}

/// Lines that are each a formula of their own.
fn stack(pool: &Pool, rows: &[Vec<Piece>]) -> Vec<layout::Line> {
    let line = |pieces: &Vec<Piece>| {
        let Numbered { formula, number } = Numbered::of(pieces);
        let place = Some(pool.place(around(pieces.iter().map(|piece| piece.ink))));
        layout::Line { cells: vec![display_row(&pieces[formula])], number, place }
    };
    rows.iter().map(line).collect()
}

/// Cuts the rows into cells, along channels that run through all of them or else at each one's own wide spaces.
fn matrix(rows: &[Vec<Piece>]) -> Vec<layout::Line> {
    let cuts = cuts(rows);
    let along_channels = |pieces: &Vec<Piece>| {
        let mut cells = vec![Vec::new(); cuts.len() + 1];
        pieces.iter().for_each(|piece| cells[cuts.partition_point(|cut| *cut < piece.left)].push(piece.clone()));
        cells
    };
    let spaced: Vec<Vec<Vec<Piece>>> = rows.iter().map(|row| entries(row).map(<[Piece]>::to_vec).collect()).collect();
    let is_regular = spaced.iter().all(|row| row.len() == spaced[0].len()) && spaced[0].len() > cuts.len() + 1;
    let cells = if is_regular { spaced } else { rows.iter().map(along_channels).collect() };
    cells
        .iter()
        .map(|row| layout::Line { cells: row.iter().map(|pieces| cell(pieces)).collect(), ..Default::default() })
        .collect()
}

/// The stretches of a row that are plainly apart.
fn entries(row: &[Piece]) -> impl Iterator<Item = &[Piece]> {
    let em = row.iter().map(|piece| piece.size).fold(0.0, f32::max);
    row.chunk_by(move |before, next| next.left - before.right < 0.75 * em)
}

/// A strip of white that runs through all the rows.
struct Channel {
    x: f32,
    /// In ems.
    width: f32,
}

/// Where the columns part, from left to right.
fn cuts(rows: &[Vec<Piece>]) -> Vec<f32> {
    let mut all: Vec<&Piece> = rows.iter().flatten().collect();
    all.sort_by(|a, b| a.left.total_cmp(&b.left));
    let em = all.iter().map(|piece| piece.size).fold(0.0, f32::max);
    let (mut channels, mut reached) = (Vec::new(), all.first().map_or(0.0, |first| first.right));
    for piece in all {
        let channel = Channel { x: (piece.left + reached) / 2.0, width: (piece.left - reached) / em };
        if channel.width > CHANNEL || channel.width > HAIRLINE && !rows.iter().any(|row| has_a_sign_at(row, channel.x))
        {
            channels.push(channel);
        }
        reached = reached.max(piece.right);
    }
    let mut cuts: Vec<f32> =
        channels.iter().filter(|channel| channel.width > NARROW_CHANNEL).map(|channel| channel.x).collect();
    // Two entries that are far apart are in two columns, however narrow the channel between those is.
    let mut spaces: Vec<Range<f32>> = Vec::new();
    for row in rows {
        let entries: Vec<&[Piece]> = entries(row).collect();
        spaces.extend(entries.windows(2).map(|pair| pair[0][pair[0].len() - 1].right..pair[1][0].left));
    }
    spaces.sort_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start)));
    for space in spaces {
        if !cuts.iter().any(|cut| space.contains(cut)) {
            let within = channels.iter().filter(|channel| space.contains(&channel.x));
            cuts.extend(within.max_by(|a, b| a.width.total_cmp(&b.width)).map(|widest| widest.x));
        }
    }
    cuts.sort_by(f32::total_cmp);
    cuts
}

/// Whether the row has a sign between two terms next to `x`. A minus that clings to what follows has only one.
fn has_a_sign_at(row: &[Piece], x: f32) -> bool {
    let (before, after) = row.split_at(row.partition_point(|piece| piece.left < x));
    before.last().is_some_and(|last| last.is_one_of("+-=×·,"))
        || matches!(after, [sign, next, ..] if sign.is_one_of("+=×·") || sign.is_one_of("-") && sign.space_before(next) > 0.12)
}

fn cell(pieces: &[Piece]) -> layout::Row {
    let nodes = row(pieces);
    if nodes.contains(&Node::Gap) {
        vec![Node::Unread("entries that are not in clear columns".to_string())]
    } else {
        nodes
    }
}
