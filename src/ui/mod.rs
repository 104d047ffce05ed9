//! The thin ways in: command line, shell, notebook and Jupyter kernel. All call the same session.

mod arguments;
mod batch;
mod console;
mod editor;
mod kernel;
mod notebook;
mod shell;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use crate::engine::Status;
use crate::logic::Diagnostic;
use crate::session::{Failure, Session};
use arguments::{Arguments, Call};
use console::Console;

/// Loops nest as deep as a clause is long. The pages that a run does not reach cost nothing.
const STACK_BYTES: usize = 256 << 20;

/// The exit status. Of the results of several queries, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Answered = 0,
    BadInput = 1,
    BadCall = 2,
    Incomplete = 3,
    Inconsistent = 4,
}

impl From<&Status> for Exit {
    fn from(status: &Status) -> Self {
        match status {
            Status::Complete => Self::Answered,
            Status::Incomplete(_) => Self::Incomplete,
            Status::Inconsistent => Self::Inconsistent,
        }
    }
}

/// Why a call ended early.
enum Abort {
    Failed(Failure),
    Misused(Diagnostic),
    Output(io::Error),
}

impl<F: Into<Failure>> From<F> for Abort {
    fn from(failure: F) -> Self {
        Self::Failed(failure.into())
    }
}

type Ended = Result<Exit, Abort>;

pub fn main() -> ExitCode {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
    // Under a tight limit on address space the large stack may be refused.
    thread.map_or_else(|_| run(), |thread| thread.join().unwrap_or(ExitCode::from(101)))
}

fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let mut session = Session::default();
    let console = Console::new(&mut session);
    let ended = dispatch(&arguments, &mut session, &console);
    let exit = ended.unwrap_or_else(|abort| report(abort, &mut session));
    console.warn(&session.take_notices());
    // Freeing millions of small things takes time, and the system is about to do it at once.
    std::mem::forget(session);
    ExitCode::from(exit as u8)
}

fn dispatch(arguments: &Arguments, session: &mut Session, console: &Console) -> Ended {
    arguments.options.apply(session).map_err(Abort::Misused)?;
    match &arguments.call {
        None => shell::run(arguments, session, console),
        Some(Call::Run(call)) => notebook::run(call, session, console),
        Some(Call::Kernel(call)) => kernel::run(call, console),
        Some(call) => batch::run(call, session, console),
    }
}

/// Adds the reason to the session's notices.
fn report(abort: Abort, session: &mut Session) -> Exit {
    let (exit, failure) = match abort {
        Abort::Failed(failure @ Failure::Stopped(_)) => (Exit::Incomplete, failure),
        Abort::Failed(failure) => (Exit::BadInput, failure),
        Abort::Misused(diagnostic) => (Exit::BadCall, diagnostic.into()),
        // A reader such as `head` has had all that it wants.
        Abort::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Exit::Answered,
        Abort::Output(error) => {
            let error = Diagnostic::error(format!("cannot write the output: {error}"));
            (Exit::Incomplete, error.into())
        }
    };
    session.report(failure);
    exit
}
