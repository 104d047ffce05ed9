//! Presents a notebook cell by cell, and checks attempts at its exercises.

use std::path::PathBuf;

use super::library::{self, LESSONS};
use super::notebook::Notebook;
use super::{Done, Session, Setting, State, files, refuse};
use crate::engine::Status;
use crate::logic::{Query, Value};
use crate::view::answers::in_order;
use crate::view::{Doc, Style, code, count, dim, heading, highlight, line, prose, styled};

pub struct Lesson {
    notebook: Notebook,
    folder: PathBuf,
    /// The next cell to present.
    next: usize,
    exercise: Option<Exercise>,
}

#[derive(Clone)]
struct Exercise {
    code: String,
    query: Query,
    expected: Vec<Vec<Value>>,
    /// The student is to write the query, and not clauses.
    asks_for_query: bool,
    before: State,
}

impl Session {
    pub(super) fn lesson_command(&mut self, argument: &str) -> Done {
        if argument.is_empty() {
            let mut doc = Doc::of(heading("Lessons, for `:lesson NAME`"));
            doc.table(
                LESSONS
                    .iter()
                    .map(|lesson| vec![styled(Style::Keyword, lesson.name), lesson.title().into()])
                    .collect(),
            );
            return Ok(doc);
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
            self.notices.push(crate::logic::Diagnostic::new(
                crate::logic::Severity::Note,
                "the lesson starts with no clauses; `:undo` leads back to yours",
            ));
        }
        self.lesson = Some(Lesson { notebook, folder, next: 0, exercise: None });
        self.next_cell("")
    }

    /// A notebook file or else a built-in lesson, and the folder in which its paths start.
    pub fn find_notebook(&mut self, name: &str) -> Done<(Notebook, PathBuf)> {
        let path = self.folder.join(name);
        match library::find(LESSONS, name.trim_end_matches(".md")).filter(|_| !path.is_file()) {
            Some(lesson) => {
                Ok((Notebook::parse(lesson.text.into(), Default::default()), self.folder.clone()))
            }
            None if !path.exists() => refuse(
                format!("there is no lesson or file `{name}`"),
                "`:lesson` lists the lessons",
            ),
            None => Ok((self.read_notebook(&path)?, path.with_file_name(""))),
        }
    }

    fn current_lesson(&mut self) -> Done<Lesson> {
        self.lesson
            .take()
            .map_or_else(|| refuse("no lesson is running", "`:lesson` lists them"), Ok)
    }

    pub(super) fn next_cell(&mut self, _: &str) -> Done {
        let mut lesson = self.current_lesson()?;
        if lesson.exercise.is_some() {
            self.lesson = Some(lesson);
            return Ok(Doc::of(dim(
                "Type your attempt and then `:check`, or give up with `:solution`.",
            )));
        }
        let Some(cell) = lesson.notebook.cells.get(lesson.next) else {
            let mut doc = prose::prose(&lesson.notebook.prose(&lesson.notebook.tail));
            doc.text(dim("That is the end of the lesson. `:lesson` lists the others."));
            return Ok(doc);
        };
        lesson.next += 1;
        let mut doc = prose::prose(&lesson.notebook.prose(&cell.prose));
        lesson.exercise =
            if cell.exercise { self.set_exercise(&cell.code, &lesson.folder)? } else { None };
        let position = format!("[{}/{}] ", lesson.next, lesson.notebook.cells.len());
        doc.append(match &lesson.exercise {
            Some(exercise) if exercise.asks_for_query => {
                Doc::of(dim(position
                    + "Exercise: ask your query, then type `:check`. `:solution` gives up."))
            }
            Some(exercise) => Doc::of(line![
                dim(position + "Exercise: add clauses, then `:check` asks "),
                code(&exercise.query.text),
                dim(". `:solution` gives up.")
            ]),
            None => {
                let mut shown = self.present(&cell.code, &lesson.folder);
                shown.text(dim(
                    position + "Enter goes on. Try anything first; `:lesson stop` leaves."
                ));
                shown
            }
        });
        self.lesson = Some(lesson);
        Ok(doc)
    }

    fn present(&mut self, code: &str, folder: &std::path::Path) -> Doc {
        let mut doc = Doc::default();
        code.lines().for_each(|text| doc.raw(line![dim("qa> "), highlight::entry(text)]));
        doc.append(self.run_foreign_cell(code, folder).doc);
        doc
    }

    /// Runs the solution unseen, to learn its answers, and takes it back.
    fn set_exercise(&mut self, code: &str, folder: &std::path::Path) -> Done<Option<Exercise>> {
        let (before, undo, logged, journal) =
            (self.state.clone(), self.undo.clone(), self.log.len(), self.journal.take());
        self.last_query = None;
        self.run_foreign_cell(code, folder);
        let asks_for_query =
            self.knowledge().statement_count() == before.knowledge.statement_count();
        let solved = self
            .last_query
            .take()
            .map(|query| self.rows_of(&query).map(|rows| (query, rows.unwrap_or_default())));
        self.log.truncate(logged);
        (self.state, self.undo, self.memo, self.journal) =
            (before.clone(), undo, Default::default(), journal);
        Ok(solved.transpose()?.map(|(query, expected)| Exercise {
            code: code.into(),
            query,
            expected,
            asks_for_query,
            before,
        }))
    }

    /// `None` if the knowledge base is inconsistent.
    fn rows_of(&mut self, query: &Query) -> Done<Option<Vec<Vec<Value>>>> {
        let outcome = self.answer_aside(query)?.outcome;
        Ok((!matches!(outcome.status, Status::Inconsistent))
            .then(|| in_order(&outcome.answers, &self.symbols).map(Vec::from).collect()))
    }

    fn current_exercise(&self) -> Done<Exercise> {
        let exercise = self.lesson.as_ref().and_then(|lesson| lesson.exercise.clone());
        exercise.map_or_else(
            || refuse("no exercise is open", "`:lesson` lists the lessons, which have some"),
            Ok,
        )
    }

    pub(super) fn check_exercise(&mut self, _: &str) -> Done {
        let Exercise { query, expected, asks_for_query, .. } = self.current_exercise()?;
        let solution = query.clone();
        let attempt = match self.last_query.clone().filter(|_| asks_for_query) {
            Some(own) if own.named.len() == query.named.len() => own,
            _ if !asks_for_query => query,
            _ => {
                return refuse(
                    format!(
                        "first ask a query with {}",
                        count(query.named.len(), "named variable")
                    ),
                    "write `_` for a variable that you do not want listed",
                );
            }
        };
        let Some(rows) = self.rows_of(&attempt)? else { return Ok(self.why(None)?.doc) };
        let missing: Vec<_> = expected.iter().filter(|row| !rows.contains(row)).collect();
        let extra: Vec<_> = rows.iter().filter(|row| !expected.contains(row)).collect();
        if missing.is_empty() && extra.is_empty() {
            self.lesson.iter_mut().for_each(|lesson| lesson.exercise = None);
            return Ok(Doc::of(line![
                styled(Style::Good, "Right: "),
                format!("{}, as expected. Enter goes on.", count(rows.len(), "answer"))
            ]));
        }
        let mut doc = Doc::of(line![
            styled(Style::Bad, "Not yet: "),
            format!("{} missing, {} too many.", count(missing.len(), "answer"), extra.len())
        ]);
        if let Some(instance) = missing.first().map(|row| self.instance(&attempt, row)) {
            doc.text(line![heading("Missing: "), code(&instance.text)]);
            doc.append(self.why_not(instance)?.doc);
        }
        if let Some(row) = extra.first() {
            doc.text(line![
                heading("Too many: "),
                self.view().bindings(&self.view().variables(&attempt), row)
            ]);
            let explained = if asks_for_query {
                self.why_not(self.instance(&solution, row))
            } else {
                self.why(Some(self.instance(&attempt, row)))
            };
            doc.append(explained?.doc);
        }
        doc.text(dim(format!(
            "{} Then `:check` again, or see the `:solution`.",
            if asks_for_query { "Ask another query." } else { "`:undo` takes back a clause." }
        )));
        Ok(doc)
    }

    pub(super) fn solve_exercise(&mut self, _: &str) -> Done {
        let (exercise, mut lesson) = (self.current_exercise()?, self.current_lesson()?);
        // The attempt is undone step by step, so that a saved session replays to the same state.
        while !self.state.knowledge.is_same(&exercise.before.knowledge)
            && self.run_and_log(":undo").is_ok()
        {}
        let mut doc = self.present(&exercise.code, &lesson.folder);
        doc.text(dim("Enter goes on."));
        lesson.exercise = None;
        self.lesson = Some(lesson);
        Ok(doc)
    }
}
