//! The state that a user builds up, and the commands on it: an entry in, markup out.

mod ask;
pub mod commands;
mod compare;
pub mod complete;
mod edit;
mod exercise;
mod explain;
mod export;
pub mod files;
mod help;
mod inspect;
mod journal;
mod lesson;
pub mod library;
mod load;
pub mod notebook;
mod picture;
mod prove;
mod record;
mod retract;
pub mod settings;
mod stages;
mod step;

use std::cell::Cell;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub use explain::Explanation;
pub use journal::Journal;

use crate::engine::{Costs, Memo};
use crate::export::Refusal;
use crate::lang::{Language, ReadOptions};
use crate::logic::budget::{Lap, Watcher};
use crate::logic::{Budget, Diagnostic, Knowledge, Place, Query, Severity, Stop, Symbols};
use crate::view::diagnostics::diagnostics;
use crate::view::highlight::is_command;
use crate::view::trace::Filter;
use crate::view::{Doc, Page, View};
use settings::Settings;

/// Why an entry did nothing.
pub enum Failure {
    /// These are shown after the warnings so far.
    Input(Vec<Diagnostic>),
    Stopped(Stop),
}

pub type Done<T = Doc> = Result<T, Failure>;

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}

fn refuse<T>(message: impl Into<String>, help: impl Into<String>) -> Done<T> {
    Err(Diagnostic::error(message).help(help).into())
}

/// The help for a name that is unknown: the nearest known one, or else where to find them.
fn did_you_mean(near: Option<impl Display>, otherwise: &str) -> String {
    near.map_or(otherwise.into(), |near| format!("did you mean {near}?"))
}

#[derive(Default)]
pub struct Reply {
    pub notices: Doc,
    pub doc: Doc,
    pub failed: bool,
    /// The entry gave a result, but one that may lack something.
    pub incomplete: bool,
}

/// All that `:undo` restores. Cloning it is cheap.
#[derive(Clone, Default)]
struct State {
    knowledge: Knowledge,
    /// What `:reload` reads again.
    loads: Vec<load::Load>,
    /// How many entries have added something.
    entries: usize,
    /// The language of entries and answers: that of the first file, or the one that `:lang` set.
    language: Option<Language>,
}

/// What the next line is taken for.
#[derive(Default)]
enum Mode {
    #[default]
    Entries,
    Stepping(Box<step::Stepper>),
    /// Yes or no, to running this command again with leave to overwrite.
    Confirming(String),
}

/// An entry whose output was cut.
#[derive(Clone)]
struct Paged {
    entry: String,
    /// How many items it has shown.
    shown: usize,
}

/// Where the entries come from.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Setting {
    #[default]
    Shell,
    CommandLine,
    /// Nobody can be asked anything, and nothing shown may differ from run to run.
    Notebook,
}

#[derive(Default)]
pub struct Session {
    pub symbols: Symbols,
    pub settings: Settings,
    pub setting: Setting,
    /// Entries may not write files or start programs.
    pub guarded: bool,
    /// The folder in which relative paths start.
    pub folder: PathBuf,
    pub interrupt: Arc<AtomicBool>,
    pub watcher: Option<Watcher>,
    pub journal: Option<Journal>,
    /// When the time limit began, if it is one for the whole run and not for each entry.
    pub deadline: Option<Instant>,
    pub quit: bool,
    /// Warnings that have not been shown yet.
    pub notices: Vec<Diagnostic>,
    state: State,
    undo: Vec<State>,
    memo: Memo,
    mode: Mode,
    lesson: Option<lesson::Lesson>,
    trace: Option<Filter>,
    last_query: Option<Query>,
    last_run: Option<(Vec<Lap>, Costs)>,
    /// The entries that `:save` writes.
    log: Vec<record::Logged>,
    /// What `:more` goes on with.
    paged: Option<Paged>,
    /// How many items the current entry showed, where that is not the usual number.
    shown: Option<usize>,
    /// How many items the current entry skips and takes, where that is not the first page.
    window: Option<(usize, usize)>,
    /// A view of the current entry left something for a later page.
    cut: Cell<bool>,
    /// The current entry's result may lack something.
    incomplete: bool,
    /// A limit or Ctrl-C has ended some search of the current entry.
    stopped: bool,
    /// The current entry has leave to overwrite a file.
    overwrite: bool,
}

impl Session {
    pub fn knowledge(&self) -> &Knowledge {
        &self.state.knowledge
    }

    pub fn budget(&self) -> Budget {
        let budget = Budget::new(
            self.settings.timeout,
            self.settings.max_memory,
            self.interrupt.clone(),
            self.watcher.clone(),
        );
        budget.since(self.deadline)
    }

    fn page(&self) -> Page {
        let (skip, take) = self.window.unwrap_or((0, self.settings.rows));
        let more = if self.setting == Setting::CommandLine {
            "--set rows=all shows all"
        } else {
            ":more goes on"
        };
        Page { skip, take, more }
    }

    pub fn view(&self) -> View<'_> {
        View {
            symbols: &self.symbols,
            knowledge: &self.state.knowledge,
            language: self.language(),
            as_clauses: false,
            page: self.page(),
            cut: &self.cut,
        }
    }

    pub fn prompt(&self) -> &'static str {
        match (&self.mode, &self.lesson) {
            (Mode::Stepping(_), _) => "step> ",
            (Mode::Confirming(_), _) => "overwrite? [y/n] ",
            (Mode::Entries, Some(_)) => "lesson> ",
            (Mode::Entries, None) if self.language() == Language::N3 => "n3> ",
            (Mode::Entries, None) if self.language() == Language::Psoa => "psoa> ",
            (Mode::Entries, None) => "qa> ",
        }
    }

    /// What tells whether an entry needs another line. It can go to another thread.
    pub fn syntax(&self) -> complete::Syntax {
        complete::Syntax { by_line: !matches!(self.mode, Mode::Entries), language: self.language() }
    }

    pub fn language(&self) -> Language {
        self.state.language.unwrap_or_default()
    }

    /// The first entry of a text, and the rest.
    pub fn entries<'t>(&self, text: &'t str) -> (&'t str, &'t str) {
        self.syntax().first_entry(text)
    }

    /// Takes one entry: a command, or statements and queries.
    pub fn enter(&mut self, entry: &str) -> Reply {
        self.interrupt.store(false, Ordering::Relaxed);
        let entry = entry.trim();
        let before = self.state.clone();
        let result = match std::mem::take(&mut self.mode) {
            Mode::Stepping(stepper) if !is_command(entry) && !entry.starts_with("?-") => {
                self.step_on(stepper, entry)
            }
            Mode::Confirming(command) => self.confirm(&command, entry),
            _ if entry.is_empty() && self.lesson.is_some() => self.next_cell(""),
            _ => self.run_and_log(entry),
        };
        if result.is_err() {
            self.roll_back(before);
        }
        self.reply(result)
    }

    fn run_and_log(&mut self, entry: &str) -> Done {
        self.cut.set(false);
        let folder = self.folder.clone();
        let before = self.state.knowledge.clone();
        self.stopped = false;
        let doc = self.run(entry)?;
        if self.cut.get() && !commands::is(entry, "more") {
            let shown = self.shown.take().unwrap_or(self.page().end());
            self.paged = Some(Paged { entry: entry.into(), shown });
        }
        let was_stopped = self.stopped || self.interrupt.load(Ordering::Relaxed);
        self.remember(entry, folder, &doc, was_stopped && self.state.knowledge.is_same(&before));
        Ok(doc)
    }

    fn run(&mut self, entry: &str) -> Done {
        let entry = commands::bare(entry).unwrap_or(entry);
        if !self.syntax().is_command(entry) {
            return self.state_and_ask(entry);
        }
        let (command, argument) = commands::find(entry)?;
        (command.run)(self, argument)
    }

    pub fn reply(&mut self, result: Done) -> Reply {
        let failed = result.is_err();
        let incomplete = std::mem::take(&mut self.incomplete);
        let doc = result.unwrap_or_else(|failure| {
            self.report(failure);
            Doc::default()
        });
        Reply { notices: self.take_notices(), doc, failed, incomplete }
    }

    pub fn report(&mut self, failure: Failure) {
        match failure {
            Failure::Input(diagnostics) => self.notices.extend(diagnostics),
            Failure::Stopped(stop) => {
                let message = format!("stopped: {}", self.view().stop(&stop));
                self.notices.push(Diagnostic::error(message));
            }
        }
    }

    pub fn take_notices(&mut self) -> Doc {
        let mut notices = std::mem::take(&mut self.notices);
        notices.retain(|notice| match notice.severity {
            Severity::Warning(Some(lint)) => !self.settings.silenced.contains(&lint),
            _ => true,
        });
        diagnostics(&notices)
    }

    fn warn_of(&mut self, message: impl Into<String>) {
        self.notices.push(Diagnostic::new(Severity::Warning(None), message));
    }

    fn more(&mut self, argument: &str) -> Done {
        let Some(Paged { entry, shown }) = self.paged.clone() else {
            return refuse(
                "there is nothing more to show",
                "`:more` goes on with an output that was cut",
            );
        };
        self.window =
            Some(if argument == "all" { (0, usize::MAX) } else { (shown, self.settings.rows) });
        let result =
            if self.syntax().is_command(&entry) { self.run(&entry) } else { self.ask_again() };
        self.paged = self.cut.get().then(|| Paged { entry, shown: self.page().end() });
        self.window = None;
        result
    }

    fn read_options(&self) -> ReadOptions {
        self.settings.read.clone()
    }

    fn refusal(&self, Refusal { message, help, place }: Refusal) -> Failure {
        self.located(Diagnostic::error(message).help(help), place).into()
    }

    /// Points the diagnostic at a statement, if its source is still loaded.
    fn located(&self, diagnostic: Diagnostic, place: Option<Place>) -> Diagnostic {
        let Some(place) = place else { return diagnostic };
        let Some(source) = self.knowledge().source(place.source) else { return diagnostic };
        let start = place.offset as usize;
        diagnostic.at(source, self.knowledge().span(place).unwrap_or(start..start + 1))
    }

    /// Refuses what a guarded session may not do.
    fn allow(&self, what: &str) -> Done<()> {
        if self.guarded {
            return refuse(
                format!("a notebook may not {what}"),
                "if you trust it, run it with --trust",
            );
        }
        Ok(())
    }
}
