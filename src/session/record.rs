//! The session's own record: what is kept of each entry, `:save`, `:open` and `:recover`.

use std::fs;
use std::path::{Path, PathBuf};

use super::notebook::{Cell, Notebook, fence};
use super::{Done, Journal, Mode, Reply, Session, Setting, commands, files, refuse};
use crate::view::{Block, Doc, count, dim, terminal};

/// The commands that `:recover` runs again: those that change the clauses or how they are read.
const RECOVERED: [&str; 7] = ["load", "reload", "retract", "undo", "reset", "set", "lang"];

pub struct Logged {
    entry: String,
    /// The folder in which its paths start.
    folder: PathBuf,
    /// What a query printed, which a replay must print again.
    answer: Option<String>,
    /// It changed nothing and did not end, so a replay would only wait for it.
    unfinished: bool,
}

impl Logged {
    /// The entry with the paths of its files as seen from `folder`, or in full.
    fn entry_from(&self, folder: Option<&Path>) -> String {
        let names_files = commands::is(&self.entry, "load") || commands::is(&self.entry, "reload");
        let (command, argument) = match commands::find(&self.entry) {
            Ok(found) if names_files => found,
            _ => return self.entry.clone(),
        };
        let words = if self.folder.join(argument).is_file() {
            vec![argument.into()]
        } else {
            files::words(argument)
        };
        let words: Vec<String> =
            words.into_iter().map(|word| files::quoted(&self.word_from(word, folder))).collect();
        format!(":{} {}", command.name, words.join(" ")).trim_end().into()
    }

    /// A word that names no file, such as an example or an option, stays as it is.
    fn word_from(&self, word: String, folder: Option<&Path>) -> String {
        let path = absolute(&self.folder.join(&word));
        if !path.is_file() {
            return word;
        }
        let relative = folder.and_then(|folder| pathdiff::diff_paths(&path, absolute(folder)));
        relative.unwrap_or(path).to_string_lossy().into()
    }

    /// Whether a replay gave another answer. Reports of a clash are not compared.
    fn differs_from(&self, output: &str) -> bool {
        self.answer
            .as_ref()
            .is_some_and(|answer| !output.ends_with(answer) && !answer.contains("inconsistent"))
    }
}

fn absolute(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

impl Session {
    /// Logs an entry that has succeeded, with paths that start in `folder`.
    pub(super) fn remember(&mut self, entry: &str, folder: PathBuf, doc: &Doc, unfinished: bool) {
        if !self.is_kept(entry, doc) {
            return;
        }
        let answer =
            (entry.starts_with("?-") && self.trace.is_none()).then(|| terminal::plain(doc));
        let logged = Logged { entry: entry.into(), folder, answer, unfinished };
        if let Some(journal) = &mut self.journal
            && let Err(error) = journal.append(&logged.entry_from(None))
        {
            self.warn_of(format!("this session cannot be recovered after a crash: {error}"));
            self.journal = None;
        }
        self.log.push(logged);
    }

    /// Whether the entry belongs in a notebook, where it must not write a file.
    fn is_kept(&self, entry: &str, doc: &Doc) -> bool {
        if entry.is_empty() || commands::bare(entry).is_some() {
            return false;
        }
        if commands::is(entry, "picture") {
            return doc.0.iter().any(|block| matches!(block, Block::Picture(_)));
        }
        !self.syntax().is_command(entry)
            || commands::find(entry).is_ok_and(|(command, _)| command.saved)
    }

    /// Asks first if the file exists. `command` is run again when the answer is yes.
    pub(super) fn write_file(&mut self, name: &str, text: &str, command: &str) -> Done {
        self.allow("write a file")?;
        let path = self.folder.join(name);
        if path.is_file() && !self.overwrite && self.setting == Setting::Shell {
            self.mode = Mode::Confirming(command.into());
            return Ok(Doc::of(format!("{name} exists. Overwrite it? Type y or n.")));
        }
        files::write_atomically(&path, text.as_bytes())?;
        Ok(Doc::of(dim(format!("Wrote {name}."))))
    }

    pub(super) fn confirm(&mut self, command: &str, answer: &str) -> Done {
        match answer.to_lowercase().as_str() {
            "y" | "yes" => {
                self.overwrite = true;
                let result = self.run(command);
                self.overwrite = false;
                result
            }
            "" | "n" | "no" => Ok(Doc::of(dim("Nothing was written."))),
            _ => {
                self.warn_of("that was not a yes, so nothing was written");
                self.run_and_log(answer)
            }
        }
    }

    /// The outputs come from a replay, so the notebook is right by construction.
    pub(super) fn save(&mut self, argument: &str) -> Done {
        self.allow("write a file")?;
        let name = files::one_path(argument);
        let folder = self.folder.join(&name).parent().map(Path::to_path_buf).unwrap_or_default();
        let mut replay = Session {
            folder: folder.clone(),
            interrupt: self.interrupt.clone(),
            watcher: self.watcher.clone(),
            ..Session::default()
        };
        let mut text = "# A qa-repl session\n".to_string();
        let mut differing = 0_usize;
        let unfinished = self.log.iter().filter(|logged| logged.unfinished).count();
        for logged in self.log.iter().filter(|logged| !logged.unfinished) {
            let entry = logged.entry_from(Some(&folder));
            let reply = replay.run_cell(&entry);
            self.budget().poll()?;
            let output = reply.text();
            if reply.failed || logged.differs_from(&output) {
                differing += 1;
            }
            text += &format!("\n{}", fence("qa", &entry));
            if !output.is_empty() {
                text += &format!("\n{}", fence("output", &output));
            }
        }
        if unfinished > 0 {
            let searches = count(unfinished, "question");
            self.warn_of(format!("the notebook leaves out {searches} that did not finish"));
        }
        if differing > 0 {
            self.warn_of(format!(
                "{} of the notebook will differ from what you saw, since a file has changed",
                count(differing, "output")
            ));
        }
        self.write_file(&name, &text, &format!(":save {argument}"))
    }

    pub(super) fn open(&mut self, argument: &str) -> Done {
        self.allow("open another notebook")?;
        let path = self.folder.join(files::one_path(argument));
        let notebook = self.read_notebook(&path)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        self.resume(&notebook, folder, |cell, reply| !cell.has_output(&reply.text()))
    }

    /// Runs a notebook on an empty knowledge base, and shows only the replies that are surprises.
    fn resume(
        &mut self,
        notebook: &Notebook,
        folder: &Path,
        is_surprise: fn(&Cell, &Reply) -> bool,
    ) -> Done {
        if self.knowledge().statement_count() > 0 {
            self.run_and_log(":reset")?;
        }
        let mut doc = Doc::default();
        for cell in &notebook.cells {
            let reply = self.run_foreign_cell(&cell.code, folder);
            self.budget().poll()?;
            if is_surprise(cell, &reply) {
                doc.text(format!("The cell at line {} now gives:", notebook.line(cell)));
                doc.append(reply.doc);
            }
        }
        let size = count(self.knowledge().statement_count(), "clause");
        doc.text(dim(format!(
            "Ran {}; the knowledge base has {size}.",
            count(notebook.cells.len(), "cell")
        )));
        Ok(doc)
    }

    pub(super) fn recover(&mut self, _: &str) -> Done {
        self.allow("recover a session")?;
        let Some(path) = self.journal.as_ref().and_then(Journal::abandoned) else {
            return refuse(
                "there is no session to recover",
                "one that ends with `:quit` leaves none; `:save` keeps a session",
            );
        };
        // Queries are left out: one of them may be what ended the session.
        let mut notebook = self.read_notebook(&path)?;
        notebook.cells.retain(|Cell { code, .. }| {
            let is_statement = commands::named(code).is_none() && !code.starts_with("?-");
            is_statement || RECOVERED.iter().any(|name| commands::is(code, name))
        });
        let doc = self.resume(&notebook, &self.folder.clone(), |_, reply| reply.failed)?;
        let _ = fs::remove_file(path);
        Ok(doc)
    }
}
