//! Lists of models, and of derived facts.

use std::io::{self, Write};

use serde_json::{Map, Value as Json};

use super::answers::{Format, delimited, io_error, sorted_rows, write_open_object};
use super::{Doc, Line, Style, View, dim, heading, line, styled};
use crate::engine::enumerate::Models;
use crate::engine::semantics::Choice;
use crate::engine::{Outcome, Status};
use crate::lang::{Language, n3};
use crate::logic::{Budget, GroundAtom, Table};

fn atoms_of(tables: &[Table]) -> Vec<GroundAtom> {
    tables.iter().flat_map(|table| (0..table.len()).map(|row| table.atom(row))).collect()
}

fn joined(choices: &[&Choice]) -> Choice {
    let mut whole = Choice::default();
    choices.iter().for_each(|&choice| whole.absorb(choice.clone()));
    whole
}

impl View<'_> {
    /// The true atoms, with the hypotheses and the undefined atoms if there are any.
    pub fn choice(&self, choice: &Choice) -> Line {
        let list = |atoms: &[GroundAtom]| self.atoms(&self.sorted(atoms.to_vec()), " ");
        let more = |title: &str, atoms: &[GroundAtom]| {
            if atoms.is_empty() {
                Line::default()
            } else {
                line![dim(format!("  {title} ")), list(atoms)]
            }
        };
        line![
            list(&choice.atoms),
            more("assuming", &choice.assumed),
            more("undefined:", &choice.undefined)
        ]
    }

    fn model_line(&self, number: usize, choices: &[&Choice], shares: bool) -> Line {
        let (whole, nothing) =
            (joined(choices), dim(if shares { "nothing more" } else { "no atom is true" }));
        line![
            heading(format!("Model {number}: ")),
            if whole.atoms.is_empty() { nothing } else { Line::default() },
            self.choice(&whole)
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
                self.sorted([shared.clone(), joined(&model).atoms].concat())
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
                for (key, part) in [
                    ("hypotheses", (|choice| choice.assumed) as fn(Choice) -> _),
                    ("undefined", |choice| choice.undefined),
                ] {
                    let texts = |model: Vec<&Choice>| {
                        self.sorted(part(joined(&model)))
                            .iter()
                            .map(|atom| self.atom_text(atom))
                            .collect::<Json>()
                    };
                    let any = models
                        .parts
                        .iter()
                        .flatten()
                        .any(|choice| !part(choice.clone()).is_empty());
                    object.extend(
                        any.then(|| (key.into(), models.iter().take(listed).map(texts).collect())),
                    );
                }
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
        let (mut atoms, is_n3) =
            (rows.map(|atom| self.atom_text(&atom)), self.language == Language::N3);
        let stop = if is_n3 {
            " ."
        } else if self.language == Language::Psoa {
            ""
        } else {
            "."
        };
        for (prefix, iri) in
            self.symbols.prefixes.iter().filter(|_| is_n3 && format == Format::Table)
        {
            writeln!(out, "@prefix {prefix}: {} .", n3::write::iri(iri, &[], |_| false))?;
        }
        match format {
            Format::Table => atoms.try_for_each(|atom| writeln!(out, "{atom}{stop}")),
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
