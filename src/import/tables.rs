//! The rows of parameter and sensitivity tables, as statements.

use super::notation::{Reader, Reading, Unread};
use super::statement::{Side, Statement};
use super::text::marks::Relation;
use super::text::{Cue, PrintedTable, Prose};
use super::values;
use crate::formats::Place;
use crate::formats::layout::{Node, Row};

/// A cell with more nodes than this holds words, not a symbol.
const LONGEST_SYMBOL: usize = 6;

fn side(reader: Reader, layout: &Row, place: &Place) -> Side {
    let reading =
        values::quantity(layout, reader).map_or_else(|| reader.read(layout), |number| Ok(Reading::of(number)));
    Side { relation: Relation::EQUAL, reading, layout: layout.clone(), place: place.clone() }
}

/// Each symbol with the numbers that follow it in the row. A table may have several columns of symbols.
fn entries<'c>(cells: &'c [Row], reader: Reader) -> Vec<(&'c Row, Vec<&'c Row>)> {
    let mut found: Vec<(&Row, Vec<&Row>)> = Vec::new();
    for cell in cells {
        if cell.len() <= LONGEST_SYMBOL && reader.name(cell).is_some() {
            found.push((cell, Vec::new()));
        } else if let Some((_, numbers)) = found.last_mut().filter(|_| values::quantity(cell, reader).is_some()) {
            numbers.push(cell);
        }
    }
    found
}

/// `symbol = number` for each value. In a table of sensitivity indices, the last number of a row is the index.
pub fn statements(table: &PrintedTable, prose: &Prose, reader: Reader) -> Vec<Statement> {
    let of_indices = prose.has(Cue::Sensitivity, table.title.clone());
    let mut statements = Vec::new();
    for (cells, place) in &table.rows {
        for (symbol, numbers) in entries(cells, reader) {
            for (column, number) in numbers.iter().enumerate() {
                let mut left = side(reader, symbol, place);
                if of_indices && column + 1 == numbers.len() {
                    let by = left.name().unwrap_or_default().to_owned();
                    left.reading = Err(Unread::Partial { of: "R_0".into(), by, scaled: true });
                }
                statements.push(Statement {
                    sides: vec![left, side(reader, number, place)],
                    rate: None,
                    layout: [symbol, &vec![Node::glyph(':'), Node::Gap], *number].map(Vec::as_slice).concat(),
                    position: table.title.end.saturating_sub(1),
                    place: place.clone(),
                    number: None,
                    display: None,
                });
            }
        }
    }
    statements
}
