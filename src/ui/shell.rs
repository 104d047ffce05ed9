//! The shell: on a terminal with a line editor, and on a pipe without.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::arguments::Arguments;
use super::console::{self, Console};
use super::editor::{Editor, Input};
use super::{Abort, Ended, Exit};
use crate::lang::decode;
use crate::session::{Journal, Reply, Session, files};
use crate::view::{Doc, dim};

/// Where the history and the journals are kept.
fn data_folder() -> Option<PathBuf> {
    std::env::var_os("QA_REPL_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::data_dir()?.join("qa-repl")))
}

pub fn run(arguments: &Arguments, session: &mut Session, console: &Console) -> Ended {
    let interactive = io::stdin().is_terminal();
    if interactive {
        session.journal = data_folder().map(|folder| Journal::new(folder.join("sessions")));
        console.show(&greeting(session))?;
    }
    let loaded = enter_arguments(arguments, session)?;
    if !interactive {
        console.show_plainly(&loaded)?;
        return if loaded.failed { Ok(Exit::BadInput) } else { read_pipe(session, console) };
    }
    show(&loaded, console)?;
    let plain = arguments.plain
        || console::is_dumb()
        || !io::stdout().is_terminal()
        || !io::stderr().is_terminal();
    let editor = Editor::new(plain, data_folder().map(|folder| folder.join("history")));
    console.catch_interrupts(session);
    converse(editor, session, console)?;
    if let Some(journal) = session.journal.take() {
        journal.close();
    }
    Ok(Exit::Answered)
}

/// Options and files become entries, so that a saved session starts as this one did.
fn enter_arguments(arguments: &Arguments, session: &mut Session) -> Result<Reply, Abort> {
    for (name, value) in arguments.options.settings().map_err(Abort::Misused)? {
        session.enter(&format!(":set {name} {value}"));
    }
    if arguments.files.is_empty() {
        return Ok(Reply::default());
    }
    let paths: Vec<String> =
        arguments.files.iter().map(|path| files::quoted(&path.to_string_lossy())).collect();
    Ok(session.enter(&format!(":load {}", paths.join(" "))))
}

fn greeting(session: &Session) -> Doc {
    let mut doc = Doc::of(dim(format!(
        "qa-repl {}. Try :load oedipus.qa, :lesson first-steps or :help.",
        env!("CARGO_PKG_VERSION")
    )));
    if session.journal.as_ref().and_then(Journal::abandoned).is_some() {
        doc.text("An earlier session ended abruptly. `:recover` brings back its clauses.");
    }
    doc
}

fn show(reply: &Reply, console: &Console) -> Result<(), Abort> {
    console.warn(&reply.notices);
    console.show(&reply.doc)
}

fn converse(mut editor: Editor, session: &mut Session, console: &Console) -> Result<(), Abort> {
    while !session.quit {
        session.interrupt.store(false, Ordering::Relaxed);
        match editor.read(session).map_err(Abort::Output)? {
            Input::Text(text) => enter_all(&decode::unify_lines(text), session, console)?,
            Input::Cancel => session.cancel(),
            Input::End => break,
        }
    }
    Ok(())
}

/// A paste may hold several entries. Ctrl-C drops those that are left.
fn enter_all(mut text: &str, session: &mut Session, console: &Console) -> Result<(), Abort> {
    loop {
        let (entry, rest) = session.entries(text);
        show(&session.enter(entry), console)?;
        text = rest.trim_start();
        if text.is_empty() || session.quit || session.interrupt.load(Ordering::Relaxed) {
            return Ok(());
        }
    }
}

fn read_pipe(session: &mut Session, console: &Console) -> Ended {
    let mut exit = Exit::Answered;
    let mut entry = String::new();
    let mut input = io::stdin().lock();
    while !session.quit {
        let mut line = Vec::new();
        let ended = input.read_until(b'\n', &mut line).map_err(Abort::Output)? == 0;
        entry += &decode::typed(line, &mut session.notices)?;
        while !entry.is_empty() && !session.quit && (ended || session.syntax().is_complete(&entry))
        {
            let (first, rest) = session.entries(&entry);
            let reply = session.enter(first);
            entry = rest.into();
            console.show_plainly(&reply)?;
            if reply.failed {
                exit = Exit::BadInput;
            } else if reply.incomplete && exit == Exit::Answered {
                exit = Exit::Incomplete;
            }
        }
        if ended {
            break;
        }
    }
    Ok(exit)
}
