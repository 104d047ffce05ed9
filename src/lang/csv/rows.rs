//! The rows of a table that hold anything, each with its place.

use std::ops::Range;

use super::layout::Layout;

#[derive(Clone, Default)]
pub struct Row {
    record: csv::StringRecord,
    pub bytes: Range<usize>,
    /// A quote opens a value, and no quote ends it where a value ends. The `csv` crate accepts
    /// that, and would take the following rows for a part of the value.
    pub bad_quote: bool,
}

impl Row {
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }

    pub fn len(&self) -> usize {
        self.record.len()
    }

    /// The number of cells up to the last one that is not empty.
    pub fn filled_width(&self) -> usize {
        self.len() - self.record.iter().rev().take_while(|cell| cell.trim().is_empty()).count()
    }

    pub fn first_line(&self, text: &str) -> Range<usize> {
        let line = text[self.bytes.clone()].lines().next().unwrap_or_default();
        self.bytes.start..self.bytes.start + line.len()
    }
}

pub struct Rows<'a> {
    text: &'a str,
    start: usize,
    delimiter: u8,
    quoting: bool,
    reader: csv::Reader<&'a [u8]>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, layout: &Layout) -> Self {
        Self::starting_at(text, layout.data_start, layout.delimiter)
    }

    pub fn starting_at(text: &'a str, start: usize, delimiter: u8) -> Self {
        // Many programs write TSV without quoting, where a value may well start with a quote.
        let quoting = delimiter != b'\t' || !has_bad_quote(&text.as_bytes()[start..], delimiter);
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter).quoting(quoting);
        Self {
            text,
            start,
            delimiter,
            quoting,
            reader: builder.from_reader(&text.as_bytes()[start..]),
        }
    }

    /// Reads the next row that is not empty, if there is one.
    pub fn read(&mut self, row: &mut Row) -> bool {
        loop {
            let start = self.start + self.reader.position().byte() as usize;
            // Valid UTF-8 in memory, with rows of any length, leaves the reader no way to fail.
            if !self.reader.read_record(&mut row.record).unwrap_or(false) {
                return false;
            }
            let end = self.start + self.reader.position().byte() as usize;
            let raw = self.text[start..end].trim_start_matches('\n');
            row.bytes = end - raw.len()..end;
            row.bad_quote = self.quoting && has_bad_quote(raw.as_bytes(), self.delimiter);
            if row.filled_width() > 0 || row.bad_quote {
                return true;
            }
        }
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let mut row = Row::default();
        self.read(&mut row).then_some(row)
    }
}

/// Whether a quote opens a value, and none closes it at a delimiter or at the end of a line.
fn has_bad_quote(raw: &[u8], delimiter: u8) -> bool {
    let is_edge = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == delimiter || byte == b'\n');
    let mut quotes = memchr::memchr_iter(b'"', raw).peekable();
    while let Some(open) = quotes.next() {
        if !is_edge(raw[..open].last()) {
            continue;
        }
        loop {
            let Some(close) = quotes.next() else { return true };
            if quotes.next_if_eq(&(close + 1)).is_some() {
                continue;
            }
            if !is_edge(raw[close + 1..].iter().find(|&&byte| byte != b' ')) {
                return true;
            }
            break;
        }
    }
    false
}
