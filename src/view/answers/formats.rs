//! A query's answers as a stream: plain lines, JSON, CSV or TSV.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::{Report, in_order};
use crate::engine::Status;
use crate::engine::semantics::Choice;
use crate::explain::clash::Clash;
use crate::lang::csv::is_number;
use crate::lang::qa::write::is_invisible;
use crate::logic::{Constant, GroundAtom, Symbols, Table, Value};
use crate::view::View;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
    Tsv,
}

/// Spells each distinct value once.
struct Spellings<F> {
    known: Vec<Option<Box<str>>>,
    spell: F,
}

impl<F: Fn(Value) -> String> Spellings<F> {
    fn new(symbols: &Symbols, spell: F) -> Self {
        Self { known: vec![None; symbols.count()], spell }
    }

    fn get(&mut self, value: Value) -> &str {
        self.known[value.0 as usize].get_or_insert_with(|| (self.spell)(value).into())
    }

    /// Writes the row's values, each after its label.
    fn write(&mut self, out: &mut dyn Write, labels: &[String], row: &[Value]) -> io::Result<()> {
        for (label, &value) in labels.iter().zip(row) {
            out.write_all(label.as_bytes())?;
            out.write_all(self.get(value).as_bytes())?;
        }
        Ok(())
    }
}

fn status_word(status: &Status) -> &'static str {
    match status {
        Status::Complete => "complete",
        Status::Incomplete(_) => "incomplete",
        Status::Inconsistent => "inconsistent",
    }
}

impl View<'_> {
    /// Writes all answers as they are spelled, without holding the text.
    pub fn write_answers(
        &self,
        out: &mut dyn Write,
        report: &Report,
        format: Format,
    ) -> io::Result<()> {
        let outcome = &report.outcome;
        let is_unknown = outcome.count == 0 && !outcome.status.is_complete();
        match format {
            Format::Json => self.write_json(out, report),
            _ if matches!(outcome.status, Status::Inconsistent) => Ok(()),
            _ if report.count_only => writeln!(out, "{}", outcome.count),
            Format::Table if report.is_yes_or_no() => Ok(()),
            Format::Table => self.write_bindings(out, report),
            _ if report.is_yes_or_no() && is_unknown => Ok(()),
            _ if report.is_yes_or_no() && report.undefined() > 0 => writeln!(out, "undefined"),
            _ if report.is_yes_or_no() => writeln!(out, "{}", outcome.count > 0),
            Format::Csv | Format::Tsv => self.write_delimited(out, report, format),
        }
    }

    /// Lines such as `X = a, Y = b`.
    fn write_bindings(&self, out: &mut dyn Write, report: &Report) -> io::Result<()> {
        let label = |(at, name): (usize, &String)| {
            format!("{}{} = ", if at == 0 { "" } else { ", " }, self.marked(name))
        };
        let labels: Vec<String> =
            self.variables(&report.query).iter().enumerate().map(label).collect();
        let mut spellings = Spellings::new(self.symbols, |value| self.value(value));
        for row in in_order(&report.outcome.answers, self.symbols) {
            spellings.write(out, &labels, row)?;
            out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_delimited(
        &self,
        out: &mut dyn Write,
        report: &Report,
        format: Format,
    ) -> io::Result<()> {
        let mut writer = delimited(out, format);
        let mut cells = Spellings::new(self.symbols, |value| self.cell(value));
        writer.write_record(self.variables(&report.query)).map_err(io_error)?;
        for row in in_order(&report.outcome.answers, self.symbols) {
            for &value in row {
                writer.write_field(cells.get(value)).map_err(io_error)?;
            }
            // A record without fields ends the one that is being written.
            writer.write_record(None::<&[u8]>).map_err(io_error)?;
        }
        writer.flush()
    }

    /// A name is written bare, as a table would be read. One that would read back as something
    /// else, or that a spreadsheet would take for a formula, keeps its `.qa` quotes.
    fn cell(&self, value: Value) -> String {
        let risky = |name: &str| {
            name.trim() != name
                || name.starts_with(['=', '+', '-', '@'])
                || name.contains(is_invisible)
                || is_number(name)
        };
        match self.symbols.get(value) {
            Constant::Name(name) if !risky(name) => name.into(),
            _ => self.value(value),
        }
    }

    pub fn status_json(&self, status: &Status, object: &mut Map<String, Json>) {
        object.insert("status".into(), status_word(status).into());
        if let Status::Incomplete(reason) = status {
            object.insert("reason".into(), self.reason(reason).into());
        }
    }

    fn write_json(&self, out: &mut dyn Write, report: &Report) -> io::Result<()> {
        write_open_object(out, self.json_without_rows(report))?;
        if !report.count_only {
            self.write_json_rows(out, "answers", &report.outcome.answers)?;
            if report.three_valued {
                self.write_json_rows(out, "undefined", report.outcome.undefined.as_slice())?;
            }
        }
        out.write_all(b"}\n")
    }

    fn json_without_rows(&self, report: &Report) -> Map<String, Json> {
        let outcome = &report.outcome;
        let mut object = Map::new();
        object.insert("query".into(), report.query.text.as_str().into());
        self.status_json(&outcome.status, &mut object);
        object.insert("variables".into(), json!(self.variables(&report.query)));
        if let Some(refuted) = report.refuted {
            object.insert("refuted".into(), refuted.into());
        }
        if report.count_only {
            object.insert("count".into(), outcome.count.into());
            if report.three_valued {
                object.insert("undefined_count".into(), report.undefined().into());
            }
        }
        if let Some(clash) = &report.clash {
            self.clash_json(clash, &mut object);
        }
        if !outcome.witnesses.is_empty() {
            let witnesses = outcome.witnesses.iter().map(|(row, model)| self.witness(row, model));
            object.insert("witnesses".into(), witnesses.collect());
        }
        object
    }

    fn clash_json(&self, clash: &Clash, object: &mut Map<String, Json>) {
        let texts = clash.statements.iter().map(|clause| self.clause(clause).plain());
        let places = clash.statements.iter().map(|clause| self.cite(clause.place));
        object.insert("core".into(), texts.collect());
        object.insert("core_places".into(), places.collect());
        object.insert("core_minimal".into(), clash.minimal.into());
    }

    fn witness(&self, row: &[Value], model: &Choice) -> Json {
        let atoms = |atoms: &[GroundAtom]| -> Json {
            self.sorted(atoms.to_vec()).iter().map(|atom| self.atom_text(atom)).collect()
        };
        let answer: Json = row.iter().map(|&value| self.exact_value(value)).collect();
        json!({"answer": answer, "model": atoms(&model.atoms), "hypotheses": atoms(&model.assumed)})
    }

    fn write_json_rows(&self, out: &mut dyn Write, key: &str, tables: &[Table]) -> io::Result<()> {
        let mut spellings =
            Spellings::new(self.symbols, |value| Json::from(self.exact_value(value)).to_string());
        let arity = tables.first().map_or(0, |table| table.arity);
        let labels: Vec<String> =
            (0..arity).map(|at| if at == 0 { "" } else { "," }.into()).collect();
        write!(out, ",\"{key}\":[")?;
        for (index, row) in in_order(tables, self.symbols).enumerate() {
            out.write_all(if index == 0 { b"[" } else { b",[" })?;
            spellings.write(out, &labels, row)?;
            out.write_all(b"]")?;
        }
        out.write_all(b"]")
    }
}

/// Writes an object without its closing brace, so that a long list can follow as a stream.
pub fn write_open_object(out: &mut dyn Write, object: Map<String, Json>) -> io::Result<()> {
    let text = Json::Object(object).to_string();
    out.write_all(&text.as_bytes()[..text.len() - 1])
}

pub fn delimited(out: &mut dyn Write, format: Format) -> csv::Writer<&mut dyn Write> {
    csv::WriterBuilder::new()
        .delimiter(if format == Format::Tsv { b'\t' } else { b',' })
        .flexible(true)
        .from_writer(out)
}

/// Keeps the kind of the error, by which a closed pipe is known.
pub fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
