//! A query's answers: for the reader, and as JSON, CSV and TSV.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::{Doc, Line, Style, View, count, dim, line, styled};
use crate::engine::semantics::Choice;
use crate::engine::{Outcome, Status};
use crate::explain::clash::{Cause, Clash};
use crate::lang::Language;
use crate::lang::qa::write::is_invisible;
use crate::logic::{Constant, GroundAtom, Query, Symbols, Table, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
    Tsv,
}

pub struct Report {
    pub query: Query,
    pub outcome: Outcome,
    /// Of a ground query whose answer is no: whether its opposite follows.
    pub refuted: Option<bool>,
    pub clash: Option<Clash>,
    pub brave: bool,
    pub count_only: bool,
}

/// The positions of a table's rows in the standard order. Each distinct value is ranked once, so
/// that millions of rows are sorted as plain numbers.
pub fn sorted_rows(table: &Table, symbols: &Symbols) -> Vec<u32> {
    let mut order: Vec<u32> = (0..table.len() as u32).collect();
    if table.cells().len() < symbols.count() / 16 {
        order.sort_by(|&a, &b| symbols.compare_rows(table.row(a as usize), table.row(b as usize)));
        return order;
    }
    let mut ranks = vec![0u32; symbols.count()];
    let is_new = |value: &Value| std::mem::replace(&mut ranks[value.0 as usize], 1) == 0;
    let mut values: Vec<Value> = table.cells().iter().copied().filter(is_new).collect();
    values.sort_unstable_by(|&a, &b| symbols.compare(a, b));
    values.iter().zip(0..).for_each(|(value, rank)| ranks[value.0 as usize] = rank);
    for column in (0..table.arity).rev() {
        let rank = |row: u32| u64::from(ranks[table.row(row as usize)[column].0 as usize]);
        let mut keys: Vec<u64> =
            order.iter().zip(0..).map(|(&row, at)| rank(row) << 32 | at).collect();
        keys.sort_unstable();
        order = keys.into_iter().map(|key| order[key as u32 as usize]).collect();
    }
    order
}

pub fn in_order<'t>(
    tables: &'t [Table],
    symbols: &'t Symbols,
) -> impl Iterator<Item = &'t [Value]> {
    tables.iter().flat_map(|table| {
        sorted_rows(table, symbols).into_iter().map(|row| table.row(row as usize))
    })
}

/// Spells each distinct value once.
struct Spellings<F>(Vec<Option<Box<str>>>, F);

impl<F: Fn(Value) -> String> Spellings<F> {
    fn new(symbols: &Symbols, spell: F) -> Self {
        Self(vec![None; symbols.count()], spell)
    }

    fn get(&mut self, value: Value) -> &str {
        self.0[value.0 as usize].get_or_insert_with(|| self.1(value).into())
    }

    /// Writes the row's values, each after its label.
    fn write(&mut self, out: &mut dyn Write, labels: &[String], row: &[Value]) -> io::Result<()> {
        labels.iter().zip(row).try_for_each(|(label, &value)| {
            out.write_all(label.as_bytes()).and_then(|()| out.write_all(self.get(value).as_bytes()))
        })
    }
}

pub fn status_word(status: &Status) -> &'static str {
    match status {
        Status::Complete => "complete",
        Status::Incomplete(_) => "incomplete",
        Status::Inconsistent => "inconsistent",
    }
}

impl View<'_> {
    pub fn variables(&self, query: &Query) -> Vec<String> {
        query
            .named
            .iter()
            .map(|&var| self.symbols.text(query.clause.vars[var as usize]).into())
            .collect()
    }

    /// A variable's name as its language writes it.
    pub fn marked(&self, name: &str) -> String {
        format!(
            "{}{name}",
            if matches!(self.language, Language::N3 | Language::Psoa) { "?" } else { "" }
        )
    }

    pub fn bindings(&self, variables: &[String], row: &[Value]) -> Line {
        let binding = |(name, &value): (&String, &Value)| {
            line![styled(Style::Variable, self.marked(name)), " = ", self.code(self.value(value))]
        };
        Line::join(variables.iter().zip(row).map(binding), ", ")
    }

    pub fn answers(&self, report: &Report) -> Doc {
        let (mut doc, variables) = (Doc::default(), self.variables(&report.query));
        if !variables.is_empty() {
            let rows = in_order(&report.outcome.answers, self.symbols)
                .skip(self.page.skip)
                .take(self.page.take);
            rows.for_each(|row| doc.text(self.bindings(&variables, row)));
            self.end_list(&mut doc, report.outcome.answers.iter().map(Table::len).sum());
        }
        doc.append(self.verdict(report));
        doc
    }

    /// What comes after the rows.
    pub fn verdict(&self, report: &Report) -> Doc {
        let (mut doc, variables, outcome) =
            (Doc::default(), self.variables(&report.query), &report.outcome);
        let undefined = outcome.undefined.as_slice();
        let open: usize = undefined.iter().map(Table::len).sum();
        for row in in_order(undefined, self.symbols)
            .skip(self.page.skip)
            .take(self.page.take)
            .filter(|row| !row.is_empty())
        {
            doc.text(line![
                self.bindings(&variables, row),
                styled(Style::Warning, "  (undefined)")
            ]);
        }
        self.end_list(&mut doc, open);
        doc.append(match (open, variables.is_empty()) {
            (0, _) => self.summary(report),
            (_, true) => {
                Doc::of(line![styled(Style::Warning, "undefined"), ": neither true nor false"])
            }
            _ => Doc::of(dim(format!(
                "{}, {} undefined",
                count(outcome.count, "true answer"),
                super::number(open as f64)
            ))),
        });
        if open > 0 {
            let preds =
                Line::join(outcome.loops.iter().take(8).map(|&pred| self.signature(pred)), ", ");
            doc.text(line![
                dim("The well-founded semantics leaves open the loop through `not` in "),
                preds,
                dim(". The semantics stable and mh choose; `:compare` shows all three.")
            ]);
        }
        for (row, model) in outcome.witnesses.iter().take(self.page.take.min(10)) {
            doc.text(line![
                "  ",
                self.bindings(&variables, row),
                dim(if row.is_empty() { "in the sub-model " } else { " in the sub-model " }),
                self.choice(model)
            ]);
        }
        doc
    }

    fn summary(&self, report: &Report) -> Doc {
        let (found, ground) = (report.outcome.count, report.query.named.is_empty());
        let somewhere = if report.brave { ", in some model" } else { "" };
        Doc::of(match &report.outcome.status {
            Status::Inconsistent => return self.inconsistency(report.clash.as_ref()),
            Status::Incomplete(reason) => {
                let so_far = match (ground, found) {
                    (true, 0) => "unknown".into(),
                    (true, _) => "yes, unless the knowledge base is inconsistent".into(),
                    _ => format!("{} so far, and there may be more", count(found, "answer")),
                };
                line![
                    styled(Style::Warning, "incomplete: "),
                    format!("{so_far}; {}", self.reason(reason))
                ]
            }
            Status::Complete if !ground && found == 0 => line![dim(format!(
                "no answers{}",
                if report.brave { ", in any model" } else { "" }
            ))],
            Status::Complete if !ground => dim(count(found, "answer") + somewhere),
            Status::Complete if found > 0 => line![styled(Style::Good, "yes"), somewhere],
            Status::Complete => line![
                styled(Style::Bad, "no"),
                match report.refuted {
                    Some(true) => ": it is refuted, since it would violate a negative clause",
                    Some(false) => ": it does not follow, though nothing refutes it",
                    None if report.brave => ", in no model",
                    None => "",
                }
            ],
        })
    }

    pub fn inconsistency(&self, clash: Option<&Clash>) -> Doc {
        let Some(Clash { statements, minimal, cause }) = clash else {
            return Doc::of(line![
                styled(Style::Bad, "inconsistent: "),
                "the knowledge base has no model"
            ]);
        };
        let claim = if matches!(cause, Cause::Loop) {
            "The semantics wfs and mh give such a loop a meaning; `:compare` shows all three."
        } else if *minimal {
            "Without any one of them, the others do not clash."
        } else {
            "Fewer of them may be enough."
        };
        let mut doc = Doc::of(line![
            styled(Style::Bad, "inconsistent: "),
            match cause {
                Cause::Statements => "no model satisfies these statements together.",
                Cause::Constraints => "these negative clauses rule out every model of the rest.",
                Cause::Loop => "there is no stable model, because of this loop through `not`.",
            }
        ]);
        self.clauses(&mut doc, statements.len(), statements.iter());
        doc.text(dim(claim));
        doc
    }

    /// Writes all answers as they are spelled, without holding the text.
    pub fn write_answers(
        &self,
        out: &mut dyn Write,
        report: &Report,
        format: Format,
    ) -> io::Result<()> {
        let variables = self.variables(&report.query);
        let mut rows = in_order(&report.outcome.answers, self.symbols);
        match format {
            Format::Json => self.write_json(out, report),
            _ if matches!(report.outcome.status, Status::Inconsistent) => Ok(()),
            _ if report.count_only => writeln!(out, "{}", report.outcome.count),
            Format::Table if variables.is_empty() => Ok(()),
            Format::Table => {
                let label = |(at, name): (usize, &String)| {
                    format!("{}{} = ", if at == 0 { "" } else { ", " }, self.marked(name))
                };
                let labels: Vec<String> = variables.iter().enumerate().map(label).collect();
                let mut spellings = Spellings::new(self.symbols, |value| self.value(value));
                rows.try_for_each(|row| {
                    spellings.write(out, &labels, row).and_then(|()| out.write_all(b"\n"))
                })
            }
            _ if variables.is_empty()
                && report.outcome.count == 0
                && !report.outcome.status.is_complete() =>
            {
                Ok(())
            }
            _ if variables.is_empty() => writeln!(out, "{}", report.outcome.count > 0),
            _ => {
                let (mut writer, mut cells) = (
                    delimited(out, format),
                    Spellings::new(self.symbols, |value| self.cell(value)),
                );
                writer.write_record(&variables).map_err(io_error)?;
                for row in rows {
                    row.iter()
                        .try_for_each(|&value| writer.write_field(cells.get(value)))
                        .map_err(io_error)?;
                    writer.write_record(None::<&[u8]>).map_err(io_error)?;
                }
                writer.flush()
            }
        }
    }

    /// A name is written bare, as a table would be read. One that would read back as something
    /// else, or that a spreadsheet would take for a formula, keeps its `.qa` quotes.
    fn cell(&self, value: Value) -> String {
        let risky = |name: &str| {
            name.trim() != name
                || name.starts_with(['=', '+', '-', '@'])
                || name.contains(is_invisible)
                || crate::lang::csv::is_number(name)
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
        let (mut object, variables) = (Map::new(), self.variables(&report.query));
        object.insert("query".into(), report.query.text.as_str().into());
        self.status_json(&report.outcome.status, &mut object);
        object.insert("variables".into(), json!(variables));
        object.extend(report.refuted.map(|refuted| ("refuted".into(), refuted.into())));
        object.extend(report.count_only.then(|| ("count".into(), report.outcome.count.into())));
        if let Some(clash) = &report.clash {
            let statements = clash.statements.iter();
            object.insert(
                "core".into(),
                statements.clone().map(|clause| self.clause(clause).plain()).collect(),
            );
            object.insert(
                "core_places".into(),
                statements.map(|clause| self.cite(clause.place)).collect(),
            );
            object.insert("core_minimal".into(), clash.minimal.into());
        }
        if !report.outcome.witnesses.is_empty() {
            let atoms = |atoms: &[GroundAtom]| {
                self.sorted(atoms.to_vec())
                    .iter()
                    .map(|atom| self.atom_text(atom))
                    .collect::<Json>()
            };
            let witness = |(row, model): &(Vec<Value>, Choice)| json!({"answer": row.iter().map(|&value| self.exact_value(value)).collect::<Json>(), "model": atoms(&model.atoms), "hypotheses": atoms(&model.assumed)});
            object
                .insert("witnesses".into(), report.outcome.witnesses.iter().map(witness).collect());
        }
        write_open_object(out, object)?;
        if !report.count_only {
            self.write_json_rows(out, "answers", &report.outcome.answers)?;
            report.outcome.undefined.iter().try_for_each(|table| {
                self.write_json_rows(out, "undefined", std::slice::from_ref(table))
            })?;
        }
        out.write_all(b"}\n")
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
            spellings.write(out, &labels, row).and_then(|()| out.write_all(b"]"))?;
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
