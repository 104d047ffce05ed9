//! A lesson's exercises. An attempt is right if it gives the answers that the solution gives.

use std::path::Path;

use super::{Done, Session, State, refuse};
use crate::engine::Status;
use crate::logic::{Query, Value};
use crate::view::answers::in_order;
use crate::view::{Doc, Line, Style, code, count, dim, heading, line, styled};

#[derive(Clone, Default)]
struct Rows {
    holding: Vec<Vec<Value>>,
    undefined: Vec<Vec<Value>>,
}

#[derive(Clone)]
pub struct Exercise {
    /// The solution, and its last query with the answers to that.
    code: String,
    query: Query,
    expected: Rows,
    /// The student is to write the query, and not clauses.
    asks_for_query: bool,
    /// The state before any attempt.
    before: State,
}

impl Exercise {
    /// What the student is to do, after the cell's `position` in the lesson.
    pub fn task(&self, position: String) -> Line {
        if self.asks_for_query {
            let task = "Exercise: ask your query, then type `:check`. `:solution` gives up.";
            return dim(position + task);
        }
        line![
            dim(position + "Exercise: add clauses, then `:check` asks "),
            code(&self.query.text),
            dim(". `:solution` gives up.")
        ]
    }
}

/// The `rows` that are not among the `others`.
fn lacking<'r>(rows: &'r [Vec<Value>], others: &[Vec<Value>]) -> Vec<&'r Vec<Value>> {
    rows.iter().filter(|row| !others.contains(row)).collect()
}

impl Session {
    /// Runs the solution unseen, to learn its answers, and takes it back. `None` without a query.
    pub(super) fn set_exercise(&mut self, code: &str, folder: &Path) -> Done<Option<Exercise>> {
        let before = self.state.clone();
        let undo = self.undo.clone();
        let logged = self.log.len();
        let journal = self.journal.take();

        self.last_query = None;
        self.run_foreign_cell(code, folder);
        let asks_for_query =
            self.knowledge().statement_count() == before.knowledge.statement_count();
        let solved = self.last_query.take().map(|query| (self.rows_of(&query), query));

        self.replace_state(before.clone());
        self.undo = undo;
        self.log.truncate(logged);
        self.journal = journal;

        let Some((rows, query)) = solved else { return Ok(None) };
        let expected = rows?.unwrap_or_default();
        Ok(Some(Exercise { code: code.into(), query, expected, asks_for_query, before }))
    }

    /// `None` if the knowledge base is inconsistent.
    fn rows_of(&mut self, query: &Query) -> Done<Option<Rows>> {
        let outcome = self.answer_aside(query)?.outcome;
        if let Status::Inconsistent = outcome.status {
            return Ok(None);
        }
        let rows = |tables| in_order(tables, &self.symbols).map(Vec::from).collect();
        Ok(Some(Rows {
            holding: rows(&outcome.answers),
            undefined: rows(outcome.undefined.as_slice()),
        }))
    }

    fn current_exercise(&self) -> Done<Exercise> {
        match self.lesson.as_ref().and_then(|lesson| lesson.exercise.clone()) {
            Some(exercise) => Ok(exercise),
            None => refuse("no exercise is open", "`:lesson` lists the lessons, which have some"),
        }
    }

    /// The query whose answers are checked.
    fn attempt(&self, exercise: &Exercise) -> Done<Query> {
        if !exercise.asks_for_query {
            return Ok(exercise.query.clone());
        }
        let variables = exercise.query.named.len();
        match &self.last_query {
            Some(own) if own.named.len() == variables => Ok(own.clone()),
            _ => refuse(
                format!("first ask a query with {}", count(variables, "named variable")),
                "write `_` for a variable that you do not want listed",
            ),
        }
    }

    pub(super) fn check_exercise(&mut self, _: &str) -> Done {
        let exercise = self.current_exercise()?;
        let attempt = self.attempt(&exercise)?;
        let Some(found) = self.rows_of(&attempt)? else { return Ok(self.why(None)?.doc) };
        let (rows, expected) = (&found.holding, &exercise.expected);
        let missing = lacking(&expected.holding, rows);
        let mut extra = lacking(rows, &expected.holding);
        extra.extend(lacking(&found.undefined, &expected.undefined));
        extra.retain(|row| !missing.contains(row));
        if missing.is_empty() && extra.is_empty() {
            if let Some(lesson) = &mut self.lesson {
                lesson.exercise = None;
            }
            let praise = format!("{}, as expected. Enter goes on.", count(rows.len(), "answer"));
            return Ok(Doc::of(line![styled(Style::Good, "Right: "), praise]));
        }
        let tally =
            format!("{} missing, {} too many.", count(missing.len(), "answer"), extra.len());
        let mut doc = Doc::of(line![styled(Style::Bad, "Not yet: "), tally]);
        if let Some(row) = missing.first() {
            let instance = self.instance(&attempt, row);
            doc.text(line![heading("Missing: "), code(&instance.text)]);
            doc.append(self.why_not(instance)?.doc);
        }
        if let Some(row) = extra.first() {
            doc.append(self.explain_extra(&exercise, &attempt, row)?);
        }
        let is_changed = !self.state.knowledge.is_same(&exercise.before.knowledge);
        let advice = if exercise.asks_for_query && is_changed {
            "You have changed the clauses, and only a query is wanted: `:undo` that."
        } else if exercise.asks_for_query {
            "Ask another query."
        } else {
            "`:undo` takes back a clause."
        };
        doc.text(dim(format!("{advice} Then `:check` again, or see the `:solution`.")));
        Ok(doc)
    }

    /// Why the solution's query lacks an answer, or how the student's clauses give it.
    fn explain_extra(&mut self, exercise: &Exercise, attempt: &Query, row: &[Value]) -> Done {
        let view = self.view();
        let mut doc =
            Doc::of(line![heading("Too many: "), view.bindings(&view.variables(attempt), row)]);
        let explanation = if exercise.asks_for_query {
            self.why_not(self.instance(&exercise.query, row))?
        } else {
            self.why(Some(self.instance(attempt, row)))?
        };
        doc.append(explanation.doc);
        Ok(doc)
    }

    pub(super) fn solve_exercise(&mut self, _: &str) -> Done {
        let exercise = self.current_exercise()?;
        let mut lesson = self.take_lesson()?;
        // The attempt is undone step by step, so that a saved session replays to the same state.
        while !self.state.knowledge.is_same(&exercise.before.knowledge) {
            if self.run_and_log(":undo").is_err() {
                break;
            }
        }
        let mut doc = self.present(&exercise.code, &lesson.folder);
        doc.text(dim("Enter goes on."));
        lesson.exercise = None;
        self.lesson = Some(lesson);
        Ok(doc)
    }
}
