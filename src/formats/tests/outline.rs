//! A document as plain text, for tests and for debugging. Inline formulas stand in «», and numbers follow a #.

use crate::formats::layout::{Line, Linear, Node};
use crate::formats::{Block, Inline};

fn formula(printed: impl ToString) -> String {
    printed.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn inlines(inlines: &[Inline]) -> String {
    let printed = |inline: &Inline| match inline {
        Inline::Text(text) => text.clone(),
        Inline::Math { row, .. } => format!("«{}»", formula(Linear(row))),
    };
    inlines.iter().map(printed).collect()
}

/// The numbers of a line and of the grids in it.
fn numbers(line: &Line) -> String {
    let grids =
        line.cells.iter().flatten().filter_map(|node| if let Node::Grid(lines) = node { Some(lines) } else { None });
    line.number.iter().map(|number| format!(" #{number}")).chain(grids.flatten().map(numbers)).collect()
}

/// One text for each block.
pub fn outline(blocks: &[Block]) -> Vec<String> {
    let printed = |block: &Block| match block {
        Block::Heading { level, text } => format!("h{level} {}", inlines(text)),
        Block::Paragraph(text) => inlines(text),
        Block::Display(display) => {
            let lines: Vec<String> = display.lines.iter().map(|line| formula(line) + &numbers(line)).collect();
            format!(
                "[{}]{}",
                lines.join(" // "),
                display.number.as_ref().map_or(String::new(), |number| format!(" #{number}"))
            )
        }
        Block::Theorem { name, blocks, .. } => format!("{name} {{{}}}", outline(blocks).join(" ¶ ")),
        Block::Table(table) => {
            let row = |cells: &[Vec<Inline>]| cells.iter().map(|cell| inlines(cell)).collect::<Vec<_>>().join(" | ");
            let rows: Vec<String> = table.rows.iter().map(|line| row(&line.cells)).collect();
            format!("table {}: {}", inlines(&table.caption), rows.join(" // "))
        }
    };
    blocks.iter().map(printed).collect()
}
