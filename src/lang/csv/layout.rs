//! Decides a table's delimiter, and which of its first rows are not data.

use rustc_hash::FxHashMap;

use super::options::delimiter_name;
use super::rows::{Row, Rows};
use super::{Options, is_number, ungrouped};
use crate::lang::Language;

const SAMPLE_ROWS: usize = 1000;

/// Words that head columns far more often than they fill them.
const HEADINGS: &str = "address age ancestor author boss category child city class code color \
    colour column company country course date department descendant description dest destination \
    dst edge email employee end father from group head id index item key kind label left manager \
    mother name node number object origin parent person predicate product property relation right \
    role source src start status student subject tail target teacher title to type user value \
    weight year";

pub struct Layout {
    pub delimiter: u8,
    pub width: usize,
    /// The byte where the facts begin.
    pub data_start: usize,
    /// What was decided, for the user.
    pub decisions: String,
}

fn sample(text: &str, start: usize, delimiter: u8, skip: usize) -> Vec<Row> {
    Rows::starting_at(text, start, delimiter).skip(skip).take(SAMPLE_ROWS).collect()
}

/// The most common number of cells, the larger of two that are as common, and how many rows
/// have it.
fn usual_width(rows: &[Row]) -> (usize, usize) {
    let mut counts = FxHashMap::<usize, usize>::default();
    for row in rows {
        *counts.entry(row.len()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or((0, 0))
}

/// The delimiter that splits the most rows alike. A comma loses a tie, since `1,5;2,5` is two
/// numbers far more often than three values.
fn guess_delimiter(text: &str, language: Language) -> u8 {
    if language == Language::Tsv && text.contains('\t') {
        return b'\t';
    }
    let agreeing = |delimiter: u8| {
        let rows = sample(text, 0, delimiter, 0);
        let (width, count) = usual_width(&rows);
        let misquoted = rows.iter().filter(|row| row.bad_quote).count();
        if width > 1 { count.saturating_sub(misquoted) } else { 0 }
    };
    let scored = [b',', b';', b'\t'].map(|delimiter| (agreeing(delimiter), delimiter));
    let best = scored.into_iter().filter(|&(score, _)| score > 0).max_by_key(|&(score, _)| score);
    best.map_or(if language == Language::Tsv { b'\t' } else { b',' }, |(_, delimiter)| delimiter)
}

fn is_heading_word(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    let last_word = lower.rsplit([' ', '_', '-']).next().unwrap_or_default();
    HEADINGS.split(' ').any(|word| word == last_word)
}

/// Why the first row is taken for a header, if it is.
fn header_evidence(rows: &[Row], width: usize) -> Option<&'static str> {
    let (first, rest) = rows.split_first()?;
    let names: Vec<&str> = first.cells().take(width).collect();
    let recurs = |name: &str| rest.iter().any(|row| row.cells().any(|cell| cell == name));
    let is_name = |name: &&str| !name.is_empty() && !is_figure(name) && !recurs(name);
    if names.len() < width || !names.iter().all(is_name) {
        return None;
    }
    let numeric = |column: usize| {
        let cells = rest.iter().filter_map(|row| row.cells().nth(column));
        let mut filled = cells.filter(|cell| !cell.is_empty()).peekable();
        filled.peek().is_some() && filled.all(is_figure)
    };
    if (0..width).any(numeric) {
        return Some("it has text above a column of numbers");
    }
    let known = names.iter().filter(|name| is_heading_word(name)).count();
    (known * 2 >= width).then_some("it has usual column names")
}

/// A number in any spelling, also one that is kept as a name: `007`, `1,5`, `1.200,5`.
fn is_figure(cell: &str) -> bool {
    is_number(&cell.replacen(',', ".", 1))
        || ungrouped(cell).is_some()
        || cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Spreadsheets may name the delimiter in a first line such as `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    match text.strip_prefix("sep=")?.as_bytes() {
        [delimiter, b'\n', ..] => Some(*delimiter),
        _ => None,
    }
}

/// Spreadsheets pad rows with empty cells, out to the widest row that was ever touched.
fn unpadded_width(rows: &[Row]) -> usize {
    let (width, _) = usual_width(rows);
    rows.iter().filter(|row| row.len() == width).map(Row::filled_width).max().unwrap_or(width)
}

/// The rows above the data.
struct Heading<'a> {
    titles: &'a [Row],
    header: &'a Row,
    evidence: &'static str,
}

/// Rows of one value count as titles only above a header: without one they may be broken data.
fn heading<'a>(rows: &'a [Row], width: usize, options: &Options) -> Option<Heading<'a>> {
    let is_title = |row: &&Row| width > 1 && row.filled_width() == 1 && !row.bad_quote;
    let titles = if options.skip.is_none() { rows.iter().take_while(is_title).count() } else { 0 };
    let (titles, rest) = rows.split_at(titles);
    let header = rest.first().filter(|row| !row.bad_quote)?;
    let evidence = match options.header {
        Some(true) => "as you said",
        Some(false) => return None,
        None => header_evidence(rest, width)?,
    };
    Some(Heading { titles, header, evidence })
}

fn excerpt(row: &Row, text: &str) -> String {
    format!("`{}`", text[row.first_line(text)].chars().take(60).collect::<String>())
}

pub fn detect(text: &str, language: Language, options: &Options) -> Layout {
    let declared = declared_delimiter(text);
    let delimiter =
        options.delimiter.or(declared).unwrap_or_else(|| guess_delimiter(text, language));
    let start = if declared.is_some() { "sep=;\n".len() } else { 0 };
    let rows = sample(text, start, delimiter, options.skip.unwrap_or(0));
    let width = unpadded_width(&rows);

    let mut decisions = Vec::new();
    if let Some(name) = delimiter_name(delimiter)
        && width > 1
    {
        decisions.push(format!("{name}s part the values"));
    }
    if let Some(rows) = options.skip {
        decisions.push(format!("the first {rows} rows are skipped"));
    }
    let data_start = match heading(&rows, width, options) {
        Some(Heading { titles, header, evidence }) => {
            for title in titles {
                decisions.push(format!("{} is a title", excerpt(title, text)));
            }
            let row = excerpt(header, text);
            decisions.push(format!("{row} is a header ({evidence}; `header=no` makes it a fact)"));
            header.bytes.end
        }
        None => {
            let first = rows.first().map(|row| excerpt(row, text)).unwrap_or_default();
            decisions.push(format!("the first row, {first}, is a fact (`header=yes` skips it)"));
            rows.first().map_or(text.len(), |row| row.bytes.start)
        }
    };
    Layout { delimiter, width, data_start, decisions: decisions.join("; ") }
}
