//! The commands that read files, print one result and end.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::CommandFactory;
use serde_json::json;

use super::arguments::{Arguments, Asked, Call};
use super::console::Console;
use super::{Abort, Ended, Exit};
use crate::engine::Status;
use crate::export::Target;
use crate::lang::{Language, tptp};
use crate::logic::{Diagnostic, Limit, Query, Stop};
use crate::session::{Explanation, Failure, Session, Setting, files};
use crate::view::answers::{Format, Report, write_open_object};
use crate::view::{Doc, Line, Page, View, code, line};

pub fn run(call: &Call, session: &mut Session, console: &Console) -> Ended {
    session.setting = Setting::CommandLine;
    session.deadline = Some(Instant::now());
    console.catch_interrupts(session);
    let mut batch = Batch { format: session.settings.format, session, console };
    match call {
        Call::Ask(asked) => batch.ask(asked),
        Call::Check(files) => batch.load(&files.files).map(|_| Exit::Answered),
        Call::Stage { name, asked } => batch.stage(name, asked),
        Call::Models { files, limit } => batch.models(&files.files, *limit),
        Call::Derive(files) => batch.derive(&files.files),
        Call::Prove { file } => batch.prove(file),
        Call::Why(asked) => batch.why(asked),
        Call::Whynot(asked) => batch.explain_each(asked, Session::why_not),
        Call::Export { to, asked, output } => batch.export(*to, asked, output.as_deref()),
        Call::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "qa-repl", &mut script);
            console.stream(|out| out.write_all(&script)).map(|()| Exit::Answered)
        }
        // The last two have front ends of their own, and never come here.
        Call::Man | Call::Run(_) | Call::Kernel(_) => {
            console.stream(manual).map(|()| Exit::Answered)
        }
    }
}

/// One page for the program and all of its commands.
fn manual(out: &mut dyn Write) -> io::Result<()> {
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
    fn load(&mut self, files: &[PathBuf]) -> Result<Doc, Abort> {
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
            Err(Abort::Failed(Failure::Stopped(stop))) if self.format == Format::Json => {
                self.print_unanswered(&asked.query, &stop)?;
                return Err(stop.into());
            }
            queries => queries?,
        };
        let mut exit = None;
        let several = queries.len() > 1;
        for query in queries {
            let report = self.session.answer(query, false, None)?;
            self.warn();
            self.print(&report, several)?;
            exit = exit.max(Some(Exit::from(&report.outcome.status)));
        }
        exit.ok_or_else(no_query)
    }

    /// A script that reads JSON gets a line for each query, even if the limit came while loading.
    fn print_unanswered(&self, queries: &[String], stop: &Stop) -> Result<(), Abort> {
        let reason = self.session.view().stop(stop);
        let unknown = [String::new()];
        let queries = if queries.is_empty() { &unknown[..] } else { queries };
        self.console.stream(|out| {
            for query in queries {
                let object = json!({
                    "query": query,
                    "status": "incomplete",
                    "reason": reason,
                    "variables": [],
                    "answers": [],
                });
                writeln!(out, "{object}")?;
            }
            Ok(())
        })
    }

    /// Where there are `several` queries, a table says which one it answers.
    fn print(&self, report: &Report, several: bool) -> Result<(), Abort> {
        let view = self.whole();
        let for_reader = self.format == Format::Table && !report.count_only;
        if for_reader && several {
            self.console.show(&Doc::of(line![code(format!("?- {}.", report.query.text))]))?;
        }
        self.console.stream(|out| view.write_answers(out, report, self.format))?;
        if for_reader {
            self.console.show(&view.verdict(report))?;
        } else if self.format != Format::Json {
            self.console.warn(&view.caveats(report));
        }
        Ok(())
    }

    fn stage(&mut self, name: &str, asked: &Asked) -> Ended {
        let query = self.queries(asked)?.into_iter().next();
        let name = if name == "all" {
            ""
        } else {
            self.session.find_stage(name).map_err(Abort::Misused)?;
            name
        };
        match self.session.stage(name, query.as_ref(), self.format == Format::Json)? {
            (_, Some(json)) => self.console.stream(|out| writeln!(out, "{json}"))?,
            (doc, None) => self.console.show(&doc)?,
        }
        Ok(Exit::Answered)
    }

    fn export(&mut self, target: Target, asked: &Asked, output: Option<&Path>) -> Ended {
        let queries = self.queries(asked)?;
        if let Some(path) = output.filter(|path| self.session.has_read(path)) {
            return Err(files::would_replace_input(path).into());
        }
        let text = self.session.export(target, &queries)?;
        match output {
            Some(path) => files::write_atomically(path, text.as_bytes())?,
            None => self.console.stream(|out| out.write_all(text.as_bytes()))?,
        }
        Ok(Exit::Answered)
    }

    /// The count is text, since it may be too large for any number that `serde_json` has.
    fn print_count(&self, status: &Status, count: String) -> Result<(), Abort> {
        let mut object = serde_json::Map::new();
        self.whole().status_json(status, &mut object);
        self.console.stream(|out| match self.format {
            Format::Json => {
                write_open_object(out, object)?;
                writeln!(out, ",\"count\":{count}}}")
            }
            _ => writeln!(out, "{count}"),
        })
    }

    fn say_if_incomplete(&self, status: &Status) {
        if let Status::Incomplete(reason) = status
            && self.format != Format::Json
        {
            self.console.warn(&Doc::of(format!("incomplete: {}", self.whole().reason(reason))));
        }
    }

    fn models(&mut self, files: &[PathBuf], limit: Option<usize>) -> Ended {
        self.load(files)?;
        let budget = self.session.budget();
        let models = self.session.models(limit, &budget)?;
        self.warn();
        let counts = self.session.settings.engine.count_only;
        let status = if counts {
            let count = limit.map_or(models.count(), |limit| models.count().min(limit.into()));
            self.print_count(&models.status, count.to_string())?;
            models.status.clone()
        } else {
            let most = limit.unwrap_or(usize::MAX);
            self.console
                .stream(|out| self.whole().write_models(out, &models, most, self.format, &budget))?
        };
        let has_undefined =
            models.parts.iter().flatten().any(|choice| !choice.undefined.is_empty());
        if has_undefined && !counts && matches!(self.format, Format::Csv | Format::Tsv) {
            self.console.warn(&Doc::of("warning: this format leaves out the undefined atoms"));
        }
        if counts || self.format != Format::Table {
            self.say_if_incomplete(&status);
        }
        Ok(Exit::from(&status))
    }

    fn derive(&mut self, files: &[PathBuf]) -> Ended {
        self.load(files)?;
        let (outcome, clash) = self.session.derive()?;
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

    fn prove(&mut self, file: &Path) -> Ended {
        if file.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("qa")) {
            self.session.settings.read.language.get_or_insert(Language::Tptp);
        }
        let decided = self.session.load_files(&[file.into()]).and_then(|_| self.session.verdict());
        let verdict = decided.or_else(undecided)?;
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let name = Line::from(stem.into_owned()).plain();
        self.console.stream(|out| writeln!(out, "% SZS status {verdict} for {name}"))?;
        Ok(if ["Timeout", "GaveUp", "Inappropriate"].contains(&verdict) {
            Exit::Incomplete
        } else {
            Exit::Answered
        })
    }

    /// Without a query, what is explained is the inconsistency.
    fn why(&mut self, asked: &Asked) -> Ended {
        if !asked.query.is_empty() {
            return self.explain_each(asked, |session, query| session.why(Some(query)));
        }
        self.queries(asked)?;
        let explanation = self.session.why(None)?;
        self.print_explanation(explanation)
    }

    fn explain_each(
        &mut self,
        asked: &Asked,
        explain: fn(&mut Session, Query) -> Result<Explanation, Failure>,
    ) -> Ended {
        let mut exit = None;
        for query in self.queries(asked)? {
            let explanation = explain(self.session, query)?;
            exit = exit.max(Some(self.print_explanation(explanation)?));
        }
        exit.ok_or_else(no_query)
    }

    fn print_explanation(&mut self, Explanation { doc, json, .. }: Explanation) -> Ended {
        self.warn();
        match self.format {
            Format::Json => self.console.stream(|out| writeln!(out, "{json}"))?,
            _ => self.console.show(&doc)?,
        }
        Ok(match json["verdict"].as_str() {
            Some("inconsistent") => Exit::Inconsistent,
            Some("unknown") => Exit::Incomplete,
            _ => Exit::Answered,
        })
    }
}

/// The SZS status for a failure, if it has one.
fn undecided(failure: Failure) -> Result<&'static str, Failure> {
    let is_inappropriate = |error: &Diagnostic| error.message == tptp::INAPPROPRIATE;
    match failure {
        Failure::Input(errors) if errors.iter().any(is_inappropriate) => Ok("Inappropriate"),
        Failure::Stopped(stop) if matches!(stop.0.limit, Limit::Time(_)) => Ok("Timeout"),
        Failure::Stopped(_) => Ok("GaveUp"),
        other => Err(other),
    }
}
