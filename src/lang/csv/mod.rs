//! CSV and TSV files as the facts of one predicate. No row that holds anything is dropped without
//! a word: it becomes a fact, is named in the note as a header or title, or is an error.

mod columns;
mod layout;
mod options;
mod rows;

use std::path::Path;
use std::sync::Arc;

pub use options::Options;

use super::qa::lexer::{is_zero_padded, normalized, number_length};
use super::qa::{MAX_ARITY, write};
use super::{Language, Reader};
use crate::logic::{Diagnostic, Number, Severity, Source, Stop, Symbols, Table, Unit, Value};
use layout::Layout;
use rows::{Row, Rows};

/// After so many bad rows the rest of the file is likely the same.
const MOST_ERRORS: usize = 20;

pub fn read(
    source: &Arc<Source>,
    language: Language,
    options: &Options,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let layout = layout::detect(&source.text, language, options);
    let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
    let name = normalized(options.predicate.as_deref().unwrap_or(&stem));
    let mut table = Table::new(reader.symbols.predicate(&name, layout.width), layout.width);
    fill(&mut table, source, &layout, options, reader)?;
    let note = match layout.width {
        0 => format!("{} has no rows, so it gives no facts", source.name),
        _ => format!(
            "{} is read as {}: {}",
            source.name,
            write::signature(reader.symbols, table.pred),
            layout.decisions
        ),
    };
    reader.diagnostics.push(Diagnostic::new(Severity::Note, note));
    reader.diagnostics.extend(
        (0..table.arity).filter_map(|column| {
            columns::words_for_numbers(&table, column, source, reader.symbols)
        }),
    );
    if layout.delimiter == b';' && options.decimal_comma.is_none() {
        reader.diagnostics.extend(columns::thousands(source, &layout));
    }
    let mut unit = Unit::new(Arc::clone(source));
    if layout.width > 0 {
        unit.tables.push(Arc::new(table));
    }
    reader.units.push(unit);
    Ok(())
}

/// Makes a fact of each row of data, or reports why it is none.
fn fill(
    table: &mut Table,
    source: &Arc<Source>,
    layout: &Layout,
    options: &Options,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let mut rows = Rows::new(&source.text, layout);
    let mut row = Row::default();
    let mut cells = Vec::new();
    let mut errors = 0;
    while errors < MOST_ERRORS && rows.read(&mut row) {
        reader.budget.spend(20 * layout.width)?;
        match values(&row, layout, options, reader.symbols, &mut cells) {
            Ok(()) => table.push(&cells, Some(source.place(row.bytes.start))),
            Err(error) => {
                errors += 1;
                reader.diagnostics.push(error.at(source, row.first_line(&source.text)));
            }
        }
    }
    Ok(())
}

/// Replaces `cells` with the row's values.
fn values(
    row: &Row,
    layout: &Layout,
    options: &Options,
    symbols: &mut Symbols,
    cells: &mut Vec<Value>,
) -> Result<(), Diagnostic> {
    if row.bad_quote {
        let help =
            "close the quote at the end of the value; a quote inside a value is written twice";
        return Err(Diagnostic::error("a quoted value in this row is not closed").help(help));
    }
    if layout.width > MAX_ARITY {
        let error = Diagnostic::error(format!("a table has at most {MAX_ARITY} columns"));
        return Err(error.help("split it into several that share a key"));
    }
    if row.len() < layout.width || row.filled_width() > layout.width {
        return Err(ragged(row, layout));
    }
    cells.clear();
    for cell in row.cells().take(layout.width) {
        cells.push(value(cell, layout, options, symbols)?);
    }
    Ok(())
}

fn ragged(row: &Row, layout: &Layout) -> Diagnostic {
    let found = row.len();
    let width = layout.width;
    let values = if found == 1 { "value" } else { "values" };
    let error =
        Diagnostic::error(format!("this row has {found} {values}, but the table has {width}"));
    error.help(if found > width {
        format!(
            "put a value that holds `{}` in double quotes",
            char::from(layout.delimiter).escape_default()
        )
    } else if row.bytes.start == layout.data_start && row.filled_width() == 1 {
        "if it is a title, leave it out with the option `skip=1`".into()
    } else {
        "add the missing values (they may be empty), or remove the row".into()
    })
}

/// Whether a cell is a number as a fact would write it.
pub fn is_number(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    !digits.is_empty() && number_length(digits) == digits.len() && !is_zero_padded(digits)
}

/// `1.200` or `1.200,5` without the points that part its thousands, if it has that form.
fn ungrouped(cell: &str) -> Option<String> {
    let whole = cell.split(',').next()?.trim_start_matches('-');
    let (first, groups) = whole.split_once('.')?;
    let plain = cell.replace('.', "");
    let is_grouped =
        (1..=3).contains(&first.len()) && groups.split('.').all(|group| group.len() == 3);
    (is_grouped && is_number(&plain.replacen(',', ".", 1))).then_some(plain)
}

fn value(
    cell: &str,
    layout: &Layout,
    options: &Options,
    symbols: &mut Symbols,
) -> Result<Value, Diagnostic> {
    let number = |text: &str| {
        Number::parse(text).map_err(|fault| Diagnostic::error(format!("this row holds {fault}")))
    };
    // A typeset table has the minus sign U+2212.
    let plain =
        cell.strip_prefix('−').map(|digits| format!("-{digits}")).filter(|plain| is_number(plain));
    let cell = plain.as_deref().unwrap_or(cell);
    let plain = options.decimal_comma.filter(|&comma| comma).and_then(|_| ungrouped(cell));
    let cell = plain.as_deref().unwrap_or(cell);
    if is_number(cell) {
        return Ok(symbols.number(number(cell)?));
    }
    if cell.contains(',') && is_number(&cell.replacen(',', ".", 1)) {
        match options.decimal_comma {
            Some(true) => return Ok(symbols.number(number(&cell.replacen(',', ".", 1))?)),
            None if layout.delimiter != b',' => {
                let error =
                    Diagnostic::error(format!("`{cell}` may be a number with a decimal comma"));
                return Err(
                    error.help("say `decimal=comma` if it is, or `decimal=point` if it is text")
                );
            }
            _ => {}
        }
    }
    Ok(symbols.name(&normalized(cell)))
}
