//! Lists of models, and of derived facts.

use std::io::{self, Write};

use serde_json::{Map, Value as Json};

use super::answers::{Format, delimited, io_error, sorted_rows, write_open_object};
use super::{Doc, Line, Style, View, dim, heading, line, styled};
use crate::engine::enumerate::{Choice, Models};
use crate::engine::{Outcome, Status};
use crate::logic::{Budget, GroundAtom, Table};

fn atoms_of(tables: &[Table]) -> Vec<GroundAtom> {
    tables.iter().flat_map(|table| (0..table.len()).map(|row| table.atom(row))).collect()
}

impl View<'_> {
    fn chosen(&self, choices: &[&Choice]) -> Vec<GroundAtom> {
        self.sorted(choices.iter().flat_map(|choice| choice.atoms.clone()).collect())
    }

    fn model_line(&self, number: usize, choices: &[&Choice], shares: bool) -> Line {
        let atoms = self.chosen(choices);
        let nothing = dim(if shares { "nothing more" } else { "no atom is true" });
        line![
            heading(format!("Model {number}: ")),
            if atoms.is_empty() { nothing } else { self.atoms(&atoms, " ") }
        ]
    }

    fn shared_line(&self, models: &Models) -> Option<Line> {
        let shared = self.sorted(atoms_of(&models.shared));
        (!shared.is_empty()).then(|| line![heading("In every model: "), self.atoms(&shared, " ")])
    }

    pub fn models(&self, models: &Models) -> Doc {
        let shared = self.shared_line(models);
        let (mut doc, shares) = (shared.clone().map(Doc::of).unwrap_or_default(), shared.is_some());
        let mut listed = models.iter().enumerate().skip(self.page.skip);
        listed
            .by_ref()
            .take(self.page.take)
            .for_each(|(at, model)| doc.text(self.model_line(at + 1, &model, shares)));
        if listed.next().is_some() {
            self.cut.set(true);
            doc.text(dim(format!("… and more ({})", self.page.more)));
        } else {
            doc.text(self.models_verdict(models, &models.status, &models.count().to_string()));
        }
        doc
    }

    fn models_verdict(&self, models: &Models, status: &Status, total: &str) -> Line {
        match (status, total) {
            (Status::Incomplete(reason), _) => {
                line![styled(Style::Warning, "incomplete: "), self.reason(reason)]
            }
            (_, "0") => format!("There is no {} model.", models.kind).into(),
            _ => {
                dim(format!("{total} {} model{}", models.kind, if total == "1" { "" } else { "s" }))
            }
        }
    }

    /// Streams up to `limit` models, and gives the status with which the list ended.
    pub fn write_models(
        &self,
        out: &mut dyn Write,
        models: &Models,
        limit: usize,
        format: Format,
        budget: &Budget,
    ) -> io::Result<Status> {
        let (shared, mut status, mut listed) = (atoms_of(&models.shared), models.status.clone(), 0);
        let shared_line = self.shared_line(models).filter(|_| format == Format::Table);
        shared_line.iter().try_for_each(|line| writeln!(out, "{}", line.plain()))?;
        out.write_all(if format == Format::Json { b"{\"models\":[" } else { b"" })?;
        for model in models.iter().take(limit) {
            if let Err(stop) = budget.spend(100 * (shared.len() + model.len())) {
                status = Status::stopped(stop);
                break;
            }
            listed += 1;
            let whole = || {
                self.sorted([shared.clone(), self.chosen(&model)].concat())
                    .into_iter()
                    .map(|atom| self.atom_text(&atom))
            };
            match format {
                Format::Table => writeln!(
                    out,
                    "{}",
                    self.model_line(listed, &model, shared_line.is_some()).plain()
                )?,
                Format::Json => write!(
                    out,
                    "{}{}",
                    if listed > 1 { "," } else { "" },
                    whole().collect::<Json>()
                )?,
                _ => delimited(out, format).write_record(whole()).map_err(io_error)?,
            }
        }
        match format {
            Format::Json => {
                let mut object = Map::new();
                self.status_json(&status, &mut object);
                writeln!(out, "],{}", &Json::Object(object).to_string()[1..])?;
            }
            Format::Table => writeln!(
                out,
                "{}",
                self.models_verdict(models, &status, &listed.to_string()).plain()
            )?,
            _ => {}
        }
        Ok(status)
    }

    pub fn write_derived(
        &self,
        out: &mut dyn Write,
        outcome: &Outcome,
        format: Format,
    ) -> io::Result<()> {
        let mut tables: Vec<&Table> = outcome.answers.iter().collect();
        tables.sort_by_key(|table| (self.symbols.pred_name(table.pred), table.arity));
        let rows = tables
            .into_iter()
            .flat_map(|t| sorted_rows(t, self.symbols).into_iter().map(|row| t.atom(row as usize)));
        let mut atoms = rows.map(|atom| self.atom_text(&atom));
        match format {
            Format::Table => atoms.try_for_each(|atom| writeln!(out, "{atom}.")),
            Format::Json => {
                let mut object = Map::new();
                self.status_json(&outcome.status, &mut object);
                write_open_object(out, object)?;
                out.write_all(b",\"facts\":[")?;
                atoms.enumerate().try_for_each(|(at, atom)| {
                    write!(out, "{}{}", if at > 0 { "," } else { "" }, Json::from(atom))
                })?;
                out.write_all(b"]}\n")
            }
            _ => {
                let mut writer = delimited(out, format);
                atoms
                    .try_for_each(|atom| writer.write_record([atom]))
                    .map_err(io_error)
                    .and_then(|()| writer.flush())
            }
        }
    }
}
