//! Presents a notebook cell by cell.

use std::path::{Path, PathBuf};

use super::exercise::Exercise;
use super::library::{self, LESSONS};
use super::notebook::Notebook;
use super::{Done, Session, Setting, files, refuse};
use crate::lang::decode::Saved;
use crate::logic::{Diagnostic, Severity};
use crate::view::prose::prose;
use crate::view::{Doc, dim, highlight, line};

pub struct Lesson {
    notebook: Notebook,
    /// The folder in which its paths start.
    pub folder: PathBuf,
    /// The next cell to present.
    next: usize,
    /// While there is one, the lesson does not go on.
    pub exercise: Option<Exercise>,
}

impl Session {
    pub(super) fn lesson_command(&mut self, argument: &str) -> Done {
        if argument.is_empty() {
            return Ok(library::listing("Lessons, for `:lesson NAME`", LESSONS));
        }
        if self.setting != Setting::Shell {
            return refuse(
                "a lesson needs the shell",
                "`qa-repl run NAME --ipynb FILE` turns one into a Jupyter notebook",
            );
        }
        if argument == "stop" {
            self.lesson = None;
            return Ok(Doc::of(dim("The lesson has ended; its clauses stay.")));
        }
        let (notebook, folder) = self.find_notebook(&files::one_path(argument))?;
        if self.knowledge().statement_count() > 0 {
            self.run_and_log(":reset")?;
            let note = "the lesson starts with no clauses; `:undo` leads back to yours";
            self.notices.push(Diagnostic::new(Severity::Note, note));
        }
        self.lesson = Some(Lesson { notebook, folder, next: 0, exercise: None });
        self.next_cell("")
    }

    /// A notebook file or else a built-in lesson, and the folder in which its paths start.
    pub fn find_notebook(&mut self, name: &str) -> Done<(Notebook, PathBuf)> {
        let path = self.folder.join(name);
        if !path.is_file()
            && let Some(lesson) = library::find(LESSONS, name.trim_end_matches(".md"))
        {
            return Ok((
                Notebook::parse(name, lesson.text.into(), Saved::default())?,
                self.folder.clone(),
            ));
        }
        if !path.exists() {
            return refuse(
                format!("there is no lesson or file `{name}`"),
                "`:lesson` lists the lessons",
            );
        }
        Ok((self.read_notebook(&path)?, path.with_file_name("")))
    }

    /// The lesson ends unless the caller puts it back.
    pub(super) fn take_lesson(&mut self) -> Done<Lesson> {
        match self.lesson.take() {
            Some(lesson) => Ok(lesson),
            None => refuse("no lesson is running", "`:lesson` lists them"),
        }
    }

    pub(super) fn next_cell(&mut self, _: &str) -> Done {
        let mut lesson = self.take_lesson()?;
        if lesson.exercise.is_some() {
            self.lesson = Some(lesson);
            let hint = "Type your attempt and then `:check`, or give up with `:solution`.";
            return Ok(Doc::of(dim(hint)));
        }
        let notebook = &lesson.notebook;
        let Some(cell) = notebook.cells.get(lesson.next) else {
            let mut doc = prose(&notebook.prose(&notebook.tail));
            doc.text(dim("That is the end of the lesson. `:lesson` lists the others."));
            return Ok(doc);
        };
        lesson.next += 1;
        if cell.exercise {
            lesson.exercise = self.set_exercise(&cell.code, &lesson.folder)?;
        }
        let mut doc = prose(&notebook.prose(&cell.prose));
        let position = format!("[{}/{}] ", lesson.next, notebook.cells.len());
        if let Some(exercise) = &lesson.exercise {
            doc.text(exercise.task(position));
        } else {
            doc.append(self.present(&cell.code, &lesson.folder));
            doc.text(dim(position + "Enter goes on. Try anything first; `:lesson stop` leaves."));
        }
        self.lesson = Some(lesson);
        Ok(doc)
    }

    /// Shows a cell as if it were typed, and runs it.
    pub(super) fn present(&mut self, code: &str, folder: &Path) -> Doc {
        let mut doc = Doc::default();
        for text in code.lines() {
            doc.raw(line![dim("qa> "), highlight::entry(text)]);
        }
        doc.append(self.run_foreign_cell(code, folder).doc);
        doc
    }
}
