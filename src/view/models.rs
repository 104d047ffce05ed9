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
    tables.iter().flat_map(Table::atoms).collect()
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
        let whole = joined(choices);
        let nothing = dim(if shares { "nothing more" } else { "no atom is true" });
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
        let mut doc = shared.clone().map(Doc::of).unwrap_or_default();
        let shares = shared.is_some();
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
        let shared = atoms_of(&models.shared);
        let shared_line = self.shared_line(models).filter(|_| format == Format::Table);
        if let Some(line) = &shared_line {
            writeln!(out, "{}", line.plain())?;
        }
        if format == Format::Json {
            out.write_all(b"{\"models\":[")?;
        }
        let mut status = models.status.clone();
        let mut listed = 0;
        for model in models.iter().take(limit) {
            if let Err(stop) = budget.spend(100 * (shared.len() + model.len())) {
                status = Status::stopped(stop);
                break;
            }
            listed += 1;
            if format == Format::Table {
                writeln!(
                    out,
                    "{}",
                    self.model_line(listed, &model, shared_line.is_some()).plain()
                )?;
                continue;
            }
            let whole = self.texts([shared.clone(), joined(&model).atoms].concat());
            if format == Format::Json {
                write!(out, "{}{}", if listed > 1 { "," } else { "" }, Json::from(whole))?;
            } else {
                delimited(out, format).write_record(whole).map_err(io_error)?;
            }
        }
        if format == Format::Json {
            let rest = self.after_models(models, listed, &status).to_string();
            writeln!(out, "],{}", rest.trim_start_matches('{'))?;
        } else if format == Format::Table {
            writeln!(out, "{}", self.models_verdict(models, &status, &listed.to_string()).plain())?;
        }
        Ok(status)
    }

    fn texts(&self, atoms: Vec<GroundAtom>) -> Vec<String> {
        self.sorted(atoms).iter().map(|atom| self.atom_text(atom)).collect()
    }

    /// The keys that follow the first `listed` models in JSON.
    fn after_models(&self, models: &Models, listed: usize, status: &Status) -> Json {
        let mut object = Map::new();
        self.status_json(status, &mut object);
        let mut add = |key: &str, part: fn(&Choice) -> &Vec<GroundAtom>| {
            if models.parts.iter().flatten().any(|choice| !part(choice).is_empty()) {
                let texts = |model: Vec<&Choice>| self.texts(part(&joined(&model)).clone());
                object.insert(key.into(), models.iter().take(listed).map(texts).collect());
            }
        };
        add("hypotheses", |choice| &choice.assumed);
        add("undefined", |choice| &choice.undefined);
        Json::Object(object)
    }

    pub fn write_derived(
        &self,
        out: &mut dyn Write,
        outcome: &Outcome,
        format: Format,
    ) -> io::Result<()> {
        let mut tables: Vec<&Table> = outcome.answers.iter().collect();
        tables.sort_by_key(|table| (self.symbols.pred_name(table.pred), table.arity));
        let atoms = tables.into_iter().flat_map(|table| {
            sorted_rows(table, self.symbols).into_iter().map(|row| table.atom(row as usize))
        });
        let mut facts = atoms.map(|atom| self.atom_text(&atom));
        match format {
            Format::Table => self.write_facts(out, facts),
            Format::Json => {
                let mut object = Map::new();
                self.status_json(&outcome.status, &mut object);
                write_open_object(out, object)?;
                out.write_all(b",\"facts\":[")?;
                for (at, fact) in facts.enumerate() {
                    write!(out, "{}{}", if at > 0 { "," } else { "" }, Json::from(fact))?;
                }
                out.write_all(b"]}\n")
            }
            Format::Csv | Format::Tsv => {
                let mut writer = delimited(out, format);
                facts.try_for_each(|fact| writer.write_record([fact])).map_err(io_error)?;
                writer.flush()
            }
        }
    }

    /// As a file of the session's language.
    fn write_facts(
        &self,
        out: &mut dyn Write,
        mut facts: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        let stop = match self.language {
            Language::N3 => " .",
            Language::Psoa => "",
            _ => ".",
        };
        if self.language == Language::N3 {
            for (prefix, iri) in &self.symbols.prefixes {
                writeln!(out, "@prefix {prefix}: {} .", n3::write::iri(iri, &[], |_| false))?;
            }
        }
        facts.try_for_each(|fact| writeln!(out, "{fact}{stop}"))
    }
}
