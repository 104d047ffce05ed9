//! The session's own record: `:save`, `:open`, and the journal that outlives a crash.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::library::{self, EXAMPLES};
use super::notebook::{Notebook, fence};
use super::{Done, Mode, Session, Setting, commands, files, refuse};
use crate::logic::{Diagnostic, Severity};
use crate::view::{Doc, count, dim, terminal};

pub struct Logged {
    entry: String,
    /// The folder in which its paths start.
    folder: PathBuf,
    /// What a query printed, which a replay must print again.
    answer: Option<String>,
}

/// A notebook that gains each entry as it is made. It is locked while its session lives, and
/// removed when that ends in order; so one that is there and unlocked is of a session that did not.
pub struct Journal {
    folder: PathBuf,
    file: Option<(PathBuf, File)>,
}

impl Journal {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: None }
    }

    fn append(&mut self, entry: &str) -> std::io::Result<()> {
        if self.file.is_none() {
            fs::create_dir_all(&self.folder)?;
            let (file, path) = tempfile::Builder::new()
                .prefix("session-")
                .suffix(".md")
                .tempfile_in(&self.folder)?
                .keep()?;
            file.lock()?;
            self.file = Some((path, file));
        }
        self.file.iter_mut().try_for_each(|(_, file)| {
            file.write_all(format!("{}\n", fence("qa", entry)).as_bytes())
        })
    }

    /// The newest journal whose session is gone.
    pub fn abandoned(&self) -> Option<PathBuf> {
        let paths = fs::read_dir(&self.folder).ok()?.flatten().map(|entry| entry.path());
        let unlocked =
            paths.filter(|path| File::open(path).is_ok_and(|file| file.try_lock().is_ok()));
        unlocked.max_by_key(|path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok())
    }

    pub fn close(self) {
        self.file.into_iter().for_each(|(path, _)| drop(fs::remove_file(path)));
    }
}

fn absolute(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

impl Session {
    pub(super) fn remember(&mut self, entry: &str, folder: PathBuf, doc: &Doc) {
        let writes = commands::is(entry, "picture")
            && doc.0.iter().all(|block| !matches!(block, crate::view::Block::Picture(_)));
        if entry.is_empty()
            || writes
            || commands::bare(entry).is_some()
            || self.syntax().is_command(entry)
                && !commands::find(entry).is_ok_and(|found| found.0.saved)
        {
            return;
        }
        let answer =
            (entry.starts_with("?-") && self.trace.is_none()).then(|| terminal::plain(doc));
        let logged = Logged { entry: entry.into(), folder, answer };
        let text = self.entry_from(&logged, None);
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| journal.append(&text)) {
            self.notices.push(Diagnostic::new(
                Severity::Warning(None),
                format!("this session cannot be recovered after a crash: {error}"),
            ));
            self.journal = None;
        }
        self.log.push(logged);
    }

    /// The entry with the paths of its files as seen from `folder`, or in full.
    fn entry_from(
        &self,
        Logged { entry, folder: own, .. }: &Logged,
        folder: Option<&Path>,
    ) -> String {
        let Some((command, argument)) = commands::find(entry)
            .ok()
            .filter(|_| commands::is(entry, "load") || commands::is(entry, "reload"))
        else {
            return entry.clone();
        };
        let words = if own.join(argument).is_file() {
            vec![argument.into()]
        } else {
            files::words(argument)
        };
        let moved = |word: String| {
            let path = absolute(&own.join(&word));
            let relative = folder.and_then(|folder| pathdiff::diff_paths(&path, absolute(folder)));
            let is_example = library::find(EXAMPLES, &word).is_some() && !path.is_file();
            files::quoted(&if is_example || !path.is_file() {
                word
            } else {
                relative.unwrap_or(path).to_string_lossy().into()
            })
        };
        format!(":{} {}", command.name, words.into_iter().map(moved).collect::<Vec<_>>().join(" "))
            .trim_end()
            .into()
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
                self.notices.push(Diagnostic::new(
                    Severity::Warning(None),
                    "that was not a yes, so nothing was written",
                ));
                self.run_and_log(answer)
            }
        }
    }

    /// The outputs come from a replay, so the notebook is right by construction.
    pub(super) fn save(&mut self, argument: &str) -> Done {
        self.allow("write a file")?;
        let name = files::one_path(argument);
        let folder = self.folder.join(&name).parent().map(Path::to_path_buf).unwrap_or_default();
        let (interrupt, watcher) = (self.interrupt.clone(), self.watcher.clone());
        let mut replay =
            Session { folder: folder.clone(), interrupt, watcher, ..Session::default() };
        let (mut text, mut differing) = ("# A qa-repl session\n".to_string(), 0);
        for logged in &self.log {
            let entry = self.entry_from(logged, Some(&folder));
            let reply = replay.run_cell(&entry);
            self.budget().poll()?;
            let output = reply.text();
            differing += usize::from(
                reply.failed
                    || logged.answer.as_ref().is_some_and(|answer| {
                        !output.ends_with(answer) && !answer.contains("inconsistent")
                    }),
            );
            text += &format!("\n{}", fence("qa", &entry));
            text.extend((!output.is_empty()).then(|| format!("\n{}", fence("output", &output))));
        }
        if differing > 0 {
            let message = format!(
                "{} of the notebook will differ from what you saw, since a file has changed",
                count(differing, "output")
            );
            self.notices.push(Diagnostic::new(Severity::Warning(None), message));
        }
        self.write_file(&name, &text, &format!(":save {argument}"))
    }

    pub(super) fn open(&mut self, argument: &str) -> Done {
        self.allow("open another notebook")?;
        let path = self.folder.join(files::one_path(argument));
        let notebook = self.read_notebook(&path)?;
        self.resume(&notebook, path.parent().unwrap_or(Path::new("")), true)
    }

    fn resume(&mut self, notebook: &Notebook, folder: &Path, compare: bool) -> Done {
        if self.knowledge().statement_count() > 0 {
            self.run_and_log(":reset")?;
        }
        let mut doc = Doc::default();
        for cell in &notebook.cells {
            let reply = self.run_foreign_cell(&cell.code, folder);
            self.budget().poll()?;
            if if compare { !cell.has_output(&reply.text()) } else { reply.failed } {
                doc.text(format!("The cell at line {} now gives:", cell.line));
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
        let changes = |code: &str| {
            ["load", "reload", "retract", "undo", "reset", "set", "lang"]
                .iter()
                .any(|name| commands::is(code, name))
        };
        notebook.cells.retain(|cell| {
            changes(&cell.code)
                || commands::named(&cell.code).is_none() && !cell.code.starts_with("?-")
        });
        let doc = self.resume(&notebook, &self.folder.clone(), false)?;
        let _ = fs::remove_file(path);
        Ok(doc)
    }
}
