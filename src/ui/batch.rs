//! The commands that read files, print one result and end.

use clap::CommandFactory;

use super::arguments::{Arguments, Asked, Call};
use super::console::Console;
use super::{Abort, Ended, Exit};
use crate::engine::{Outcome, Status};
use crate::logic::{Diagnostic, Query};
use crate::session::{Explanation, Failure, Session, Setting, files};
use crate::view::answers::{Format, Report};
use crate::view::{Doc, Page, View, code, line};

pub fn run(call: &Call, session: &mut Session, console: &Console) -> Ended {
    session.setting = Setting::CommandLine;
    session.deadline = Some(std::time::Instant::now());
    console.catch_interrupts(session);
    let mut batch = Batch { format: session.settings.format, session, console };
    match call {
        Call::Ask(asked) => batch.ask(asked),
        Call::Check(files) => batch.load(&files.files).map(|_| Exit::Answered),
        Call::Stage { name, asked } => batch.stage(name, asked),
        Call::Models { files, limit } => {
            batch.load(&files.files).and_then(|_| batch.models(*limit))
        }
        Call::Derive(files) => batch.load(&files.files).and_then(|_| batch.derive()),
        Call::Prove { file } => batch.prove(file),
        Call::Why(asked) => batch.explain(asked, true),
        Call::Whynot(asked) => batch.explain(asked, false),
        Call::Export { to, asked, output } => {
            let queries = batch.queries(asked)?;
            let text = batch.session.export(*to, &queries)?;
            match output {
                Some(path) => files::write_atomically(path, text.as_bytes())?,
                None => console.stream(|out| out.write_all(text.as_bytes()))?,
            }
            Ok(Exit::Answered)
        }
        Call::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "qa-repl", &mut script);
            console.stream(|out| out.write_all(&script)).map(|()| Exit::Answered)
        }
        Call::Man | Call::Run(_) | Call::Kernel(_) => {
            console.stream(manual).map(|()| Exit::Answered)
        }
    }
}

/// One page for the program and all of its commands.
fn manual(out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let command = Arguments::command();
    clap_mangen::Man::new(command.clone()).render(out)?;
    for call in command.get_subcommands().filter(|call| call.get_arguments().next().is_some()) {
        let mut options = Vec::new();
        clap_mangen::Man::new(call.clone()).render_options_section(&mut options)?;
        let title = format!(".SH \"OPTIONS OF {}\"", call.get_name().to_uppercase());
        out.write_all(String::from_utf8_lossy(&options).replace(".SH OPTIONS", &title).as_bytes())?;
    }
    Ok(())
}

struct Batch<'a> {
    session: &'a mut Session,
    console: &'a Console,
    format: Format,
}

fn no_query() -> Abort {
    Abort::Misused(
        Diagnostic::error("there is no query")
            .help("give one with -q, in the language of the first file"),
    )
}

impl Batch<'_> {
    fn load(&mut self, files: &[std::path::PathBuf]) -> Result<Doc, Abort> {
        Ok(self.session.load_files(files)?)
    }

    fn warn(&mut self) {
        self.console.warn(&self.session.take_notices());
    }

    /// A view that cuts no list.
    fn whole(&self) -> View<'_> {
        let view = self.session.view();
        View { page: Page { take: usize::MAX, ..view.page }, ..view }
    }

    /// Loads the files, and gives the queries of the command line or else those of the files.
    fn queries(&mut self, asked: &Asked) -> Result<Vec<Query>, Abort> {
        self.load(&asked.files.files)?;
        let given = asked
            .query
            .iter()
            .map(|text| self.session.parse_query(text))
            .collect::<Result<Vec<_>, _>>()?;
        self.warn();
        Ok(if given.is_empty() {
            self.session.knowledge().queries().cloned().collect()
        } else {
            given
        })
    }

    fn ask(&mut self, asked: &Asked) -> Ended {
        let queries = match self.queries(asked) {
            // A script that reads JSON gets its line even if the limit came while loading.
            Err(Abort::Failed(Failure::Stopped(stop))) if self.format == Format::Json => {
                let reason = self.session.view().stop(&stop);
                let object = |query| serde_json::json!({"query": query, "status": "incomplete", "reason": reason, "variables": [], "answers": []});
                let texts =
                    if asked.query.is_empty() { vec![String::new()] } else { asked.query.clone() };
                self.console.stream(|out| {
                    texts.into_iter().try_for_each(|text| writeln!(out, "{}", object(text)))
                })?;
                return Err(stop.into());
            }
            queries => queries?,
        };
        let (mut exit, several) = (None, queries.len() > 1);
        for query in queries {
            let report = self.session.answer(query, false, None)?;
            self.warn();
            self.print(&report, several)?;
            exit = exit.max(Some(Exit::from(&report.outcome.status)));
        }
        exit.ok_or_else(no_query)
    }

    fn print(&self, report: &Report, several: bool) -> Result<(), Abort> {
        let (view, for_reader) = (self.whole(), self.format == Format::Table && !report.count_only);
        if for_reader && several {
            self.console.show(&Doc::of(line![code(format!("?- {}.", report.query.text))]))?;
        }
        self.console.stream(|out| view.write_answers(out, report, self.format))?;
        if for_reader {
            self.console.show(&view.verdict(report))?;
        } else if !report.outcome.status.is_complete() && self.format != Format::Json {
            self.console.warn(&view.verdict(report));
        }
        Ok(())
    }

    fn stage(&mut self, name: &str, asked: &Asked) -> Ended {
        let query = self.queries(asked)?.into_iter().next();
        if name != "all" {
            self.session.find_stage(name).map_err(Abort::Misused)?;
        }
        match self.session.stage(
            if name == "all" { "" } else { name },
            query.as_ref(),
            self.format == Format::Json,
        )? {
            (_, Some(json)) => self.console.stream(|out| writeln!(out, "{json}"))?,
            (doc, None) => self.console.show(&doc)?,
        }
        Ok(Exit::Answered)
    }

    fn print_count(&self, status: &Status, count: String) -> Result<(), Abort> {
        let mut object = serde_json::Map::new();
        self.whole().status_json(status, &mut object);
        self.console.stream(|out| match self.format {
            Format::Json => crate::view::answers::write_open_object(out, object)
                .and_then(|()| writeln!(out, ",\"count\":{count}}}")),
            _ => writeln!(out, "{count}"),
        })
    }

    fn say_if_incomplete(&self, status: &Status) {
        if let (Status::Incomplete(reason), false) = (status, self.format == Format::Json) {
            self.console.warn(&Doc::of(format!("incomplete: {}", self.whole().reason(reason))));
        }
    }

    fn models(&mut self, limit: Option<usize>) -> Ended {
        let budget = self.session.budget();
        let (models, most) = (self.session.models(limit, &budget)?, limit.unwrap_or(usize::MAX));
        self.warn();
        let counts = self.session.settings.engine.count_only;
        let status = match counts {
            true => {
                let count = limit.map_or(models.count(), |limit| models.count().min(limit.into()));
                self.print_count(&models.status, count.to_string())
                    .map(|()| models.status.clone())?
            }
            false => self.console.stream(|out| {
                self.whole().write_models(out, &models, most, self.format, &budget)
            })?,
        };
        if counts || self.format != Format::Table {
            self.say_if_incomplete(&status);
        }
        Ok(Exit::from(&status))
    }

    fn derive(&mut self) -> Ended {
        let (outcome, clash): (Outcome, _) = self.session.derive()?;
        self.warn();
        match &outcome.status {
            Status::Inconsistent if self.format != Format::Json => {
                self.console.warn(&self.whole().inconsistency(clash.as_ref()))
            }
            status if self.session.settings.engine.count_only => {
                self.print_count(status, outcome.count.to_string())?
            }
            _ => {
                self.console.stream(|out| self.whole().write_derived(out, &outcome, self.format))?
            }
        }
        self.say_if_incomplete(&outcome.status);
        Ok(Exit::from(&outcome.status))
    }

    fn prove(&mut self, file: &std::path::Path) -> Ended {
        if file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("qa")) {
            self.session.settings.read.language.get_or_insert(crate::lang::Language::Tptp);
        }
        let verdict = match self
            .session
            .load_files(&[file.into()])
            .and_then(|_| self.session.verdict())
        {
            Err(Failure::Input(errors))
                if errors.iter().any(|error| error.message == crate::lang::tptp::INAPPROPRIATE) =>
            {
                "Inappropriate"
            }
            Err(Failure::Stopped(stop)) if matches!(stop.0.limit, crate::logic::Limit::Time(_)) => {
                "Timeout"
            }
            Err(Failure::Stopped(_)) => "GaveUp",
            verdict => verdict?,
        };
        let name = crate::view::Line::from(
            file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        )
        .plain();
        self.console.stream(|out| writeln!(out, "% SZS status {verdict} for {name}"))?;
        Ok(if ["Timeout", "GaveUp", "Inappropriate"].contains(&verdict) {
            Exit::Incomplete
        } else {
            Exit::Answered
        })
    }

    fn explain(&mut self, asked: &Asked, why: bool) -> Ended {
        let mut queries: Vec<Option<Query>> = self.queries(asked)?.into_iter().map(Some).collect();
        if why && asked.query.is_empty() {
            queries = vec![None];
        }
        let mut exit = None;
        for query in queries {
            let Explanation { doc, json, .. } = match query {
                Some(query) if !why => self.session.why_not(query)?,
                query => self.session.why(query)?,
            };
            self.warn();
            match self.format {
                Format::Json => self.console.stream(|out| writeln!(out, "{json}"))?,
                _ => self.console.show(&doc)?,
            }
            exit = exit.max(Some(if json["verdict"] == "inconsistent" {
                Exit::Inconsistent
            } else {
                Exit::Answered
            }));
        }
        exit.ok_or_else(no_query)
    }
}
