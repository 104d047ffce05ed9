//! A reasoner that shows its work. This is its small library interface; the `qa-repl` program has
//! the stages, traces and explanations.
//!
//! ```
//! use qa_repl::{Reasoner, Status};
//!
//! let mut reasoner = Reasoner::new();
//! reasoner.load_text("weather.qa", "rain | snow.  wet(road) :- rain.  wet(road) :- snow.")?;
//! let answers = reasoner.ask("wet(X)")?;
//! assert_eq!(answers.status, Status::Complete);
//! assert_eq!(answers.rows, [["road"]]);
//! # Ok::<(), qa_repl::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod engine;
mod explain;
mod export;
#[cfg(fuzzing)]
pub mod fuzzing;
mod lang;
mod logic;
mod pipeline;
mod session;
mod ui;
mod view;

use std::path::Path;

use session::{Done, Session};

/// Runs the `qa-repl` program on the process's arguments.
#[doc(hidden)]
pub fn main() -> std::process::ExitCode {
    ui::main()
}

/// A knowledge base with its settings. A call that fails changes nothing.
#[derive(Default)]
pub struct Reasoner {
    session: Session,
}

/// Bad input, or a limit reached while loading. It displays as the program would show it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// How far a query's answers can be trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// These are all the answers.
    Complete,
    /// Every answer listed is right, and more may exist; the text says why.
    Incomplete(String),
    /// The knowledge base has no model; these statements clash.
    Inconsistent(Vec<String>),
}

/// The result of a query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// Whether the rows are all there is.
    pub status: Status,
    /// The query's named variables, in order of first appearance.
    pub variables: Vec<String>,
    /// Distinct and sorted. A query without variables has one empty row for yes, and none for no.
    pub rows: Vec<Vec<String>>,
}

impl Reasoner {
    /// An empty knowledge base.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, in the language of its extension. Loading it again replaces its clauses.
    pub fn load_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let loaded = self.session.load_files(&[path.as_ref().into()]);
        self.finish(loaded).map(drop)
    }

    /// Adds a text. Its `name` appears in messages, and its extension gives the language.
    pub fn load_text(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let loaded = self.session.load_text(name, text);
        self.finish(loaded)
    }

    /// Changes a setting, as `:set` does in the shell.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let changed = self.session.set(name, value);
        self.finish(changed)
    }

    /// Answers a query; its `?-` and full stop are optional.
    pub fn ask(&mut self, query: &str) -> Result<Answers, Error> {
        let report = self
            .session
            .parse_query(query)
            .and_then(|query| self.session.answer(query, false, None));
        let report = self.finish(report)?;
        let view = self.session.view();
        let status = match &report.outcome.status {
            engine::Status::Complete => Status::Complete,
            engine::Status::Incomplete(reason) => Status::Incomplete(view.reason(reason)),
            engine::Status::Inconsistent => {
                let statements = report.clash.iter().flat_map(|clash| &clash.statements);
                Status::Inconsistent(statements.map(|clause| view.clause(clause).plain()).collect())
            }
        };
        let rows = view::answers::in_order(&report.outcome.answers, view.symbols);
        let rows =
            rows.map(|row| row.iter().map(|&value| view.exact_value(value)).collect()).collect();
        Ok(Answers { status, variables: view.variables(&report.query), rows })
    }

    /// The warnings since the last call of this function, as text; empty if there were none.
    pub fn take_warnings(&mut self) -> String {
        view::terminal::plain(&self.session.take_notices())
    }

    fn finish<T>(&mut self, result: Done<T>) -> Result<T, Error> {
        result.map_err(|failure| {
            let warnings = std::mem::take(&mut self.session.notices);
            self.session.report(failure);
            let error = Error(self.take_warnings());
            self.session.notices = warnings;
            error
        })
    }
}
