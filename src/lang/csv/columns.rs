//! Warnings about columns whose values are probably not what their author meant.

use std::sync::Arc;

use super::rows::Rows;
use super::{Layout, is_number, ungrouped};
use crate::lang::qa::lexer::is_zero_padded;
use crate::lang::qa::write;
use crate::logic::{Constant, Diagnostic, Severity, Source, Symbols, Table};

const SAMPLE_ROWS: usize = 1000;

fn warning(message: String, source: &Arc<Source>, start: usize) -> Diagnostic {
    Diagnostic::new(Severity::Warning(None), message)
        .at(source, start..start + 1)
        .label("in this row")
}

/// A number as a spreadsheet formats it: `4,5`, `1,200.50`, `$4.50`, `5 %`.
fn is_formatted(cell: &str) -> bool {
    let bare = cell.trim_matches(|c: char| "$€£¥%-+".contains(c) || c.is_whitespace());
    let has_format = cell.contains(|c| "$€£¥%,".contains(c));
    has_format
        && bare.starts_with(|c: char| c.is_ascii_digit())
        && bare.chars().all(|c| c.is_ascii_digit() || ".,".contains(c))
}

/// A word among numbers is mostly a unit, a gap or another way to write a number. It would sort
/// after all numbers without a sound.
pub fn words_for_numbers(
    table: &Table,
    column: usize,
    source: &Arc<Source>,
    symbols: &Symbols,
) -> Option<Diagnostic> {
    let cell = |row: usize| table.row(row)[column];
    let is_word = |&row: &usize| {
        !matches!(symbols.get(cell(row)), Constant::Number(_))
            && !is_zero_padded(symbols.text(cell(row)))
    };
    let sample = 0..table.len().min(SAMPLE_ROWS);
    let formatted = sample.clone().filter(|&row| is_formatted(symbols.text(cell(row)))).count();
    let words = (0..table.len()).filter(is_word).count();
    if 2 * words > table.len() && 2 * formatted <= sample.len() {
        return None;
    }
    let first = (0..table.len()).find(is_word)?;
    let value = write::value(symbols, cell(first));
    let message = format!(
        "column {} has numbers, but {words} of its values are names, such as {value}",
        column + 1
    );
    let help = "a name counts as larger than every number; write numbers as in 1200.5, \
                or say `decimal=comma`";
    Some(warning(message, source, table.place(first)?.offset as usize).help(help))
}

/// Where semicolons part the values, a point mostly parts thousands. That is likely unless some
/// number in the same column shows otherwise.
pub fn thousands(source: &Arc<Source>, layout: &Layout) -> Option<Diagnostic> {
    let rows: Vec<_> = Rows::new(&source.text, layout).take(SAMPLE_ROWS).collect();
    (0..layout.width).find_map(|column| {
        let cells = rows.iter().filter_map(|row| Some((row.cells().nth(column)?, row)));
        let mut pointed = cells.filter(|(cell, _)| cell.contains('.') && is_number(cell));
        let (cell, row) = pointed.clone().next()?;
        let message =
            format!("`{cell}` is read with a decimal point, but may mean {}", ungrouped(cell)?);
        let help = "say `decimal=comma` if the point parts thousands, else `decimal=point`";
        pointed
            .all(|(cell, _)| ungrouped(cell).is_some())
            .then(|| warning(message, source, row.bytes.start).help(help))
    })
}
