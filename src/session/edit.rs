//! Entries that add to the knowledge base, and the history of changes that `:undo` walks back.

use std::sync::Arc;

use super::{Done, Failure, Session, State, refuse};
use crate::engine::Memo;
use crate::lang::qa::{self, Completeness};
use crate::lang::{ReadOptions, Reader, lint};
use crate::logic::source::Origin;
use crate::logic::{Clause, Diagnostic, Query, Severity, Stop, Unit};
use crate::view::{Doc, count, dim};

const MOST_UNDO: usize = 200;

impl Session {
    /// Reads with a reader, and gives its units unless it met an error.
    pub(super) fn read(
        &mut self,
        read: impl FnOnce(&mut Reader) -> Result<(), Stop>,
    ) -> Done<Vec<Unit>> {
        let budget = self.budget();
        budget.enter("load");
        let mut reader = Reader::new(&mut self.symbols, &budget);
        reader.folder.clone_from(&self.folder);
        reader.earlier = &self.state.knowledge.units;
        read(&mut reader)?;
        if reader.failed() {
            return Err(Failure::Input(reader.diagnostics));
        }
        self.notices.append(&mut reader.diagnostics);
        Ok(reader.units)
    }

    /// Reads typed text, in the session's language.
    pub(super) fn read_entry(&mut self, name: &str, text: &str) -> Done<Vec<Unit>> {
        let options = ReadOptions { language: Some(self.language()), ..self.read_options() };
        self.read(|reader| reader.read_text(name, Origin::Entry, text, &options))
    }

    /// Makes a change that `:undo` can take back.
    pub(super) fn change(&mut self, state: State) {
        let old = self.replace_state(state);
        self.undo.push(old);
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO));
    }

    /// Goes back to the state before an entry that failed, as if its changes had not been made.
    pub(super) fn roll_back(&mut self, before: State) {
        if self.state.knowledge.is_same(&before.knowledge) {
            self.state = before;
            return;
        }
        if let Some(at) = self.undo.iter().rposition(|old| old.knowledge.is_same(&before.knowledge))
        {
            self.undo.truncate(at);
        }
        self.replace_state(before);
    }

    /// The memo is of one knowledge base, so it goes with the old state.
    pub(super) fn replace_state(&mut self, state: State) -> State {
        self.memo = Memo::default();
        std::mem::replace(&mut self.state, state)
    }

    pub(super) fn warn_undefined<'u>(&mut self, units: impl Iterator<Item = &'u Unit>) {
        let uses = units.flat_map(|unit| unit.uses.iter().map(|used| (&unit.source, used)));
        self.notices.extend(lint::undefined(uses, &self.state.knowledge, &self.symbols));
    }

    pub fn parse_query(&mut self, text: &str) -> Done<Query> {
        let language = self.language();
        let options = self.read_options();
        let units = self.read(|reader| reader.read_query(text, language, &options))?;
        self.warn_undefined(units.iter());
        let query = units.into_iter().flat_map(|unit| unit.queries).next();
        query.map_or_else(|| refuse("this is no query", "write a goal, such as `p(X)`"), Ok)
    }

    /// Adds an entry's statements, then answers its queries.
    pub(super) fn state_and_ask(&mut self, entry: &str) -> Done {
        let is_qa = self.language().is_qa();
        if !is_qa && entry.starts_with("?-") {
            let query = self.parse_query(entry)?;
            return self.ask(query, false);
        }
        let lacks_stop = is_qa && qa::completeness(entry) == Completeness::QueryWithoutStop;
        // On a line of its own, since the entry may end in a comment.
        let stop = if lacks_stop { "\n." } else { "" };
        let name = format!("entry {}", self.state.entries + 1);
        let mut units = self.read_entry(&name, &format!("{entry}{stop}"))?;
        let queries: Vec<Query> =
            units.iter_mut().flat_map(|unit| std::mem::take(&mut unit.queries)).collect();
        let mut doc = self.add_statements(&units);
        // A rule is often typed before what it uses, so the warning waits for a query.
        if !queries.is_empty() {
            self.warn_undefined(units.iter());
        }
        for query in queries {
            doc.append(self.ask(query, false)?);
        }
        Ok(doc)
    }

    /// Adds what an entry states, if anything, and says what that was.
    fn add_statements(&mut self, units: &[Unit]) -> Doc {
        let adds = |unit: &&Unit| {
            unit.statement_count() + unit.symbol_order.len() + unit.constants.len() > 0
        };
        let added: Vec<&Unit> = units.iter().filter(adds).collect();
        let mut doc = Doc::default();
        if added.is_empty() {
            return doc;
        }
        let mut state = self.state.clone();
        state.knowledge.units.extend(added.iter().map(|&unit| Arc::new(unit.clone())));
        state.entries += 1;
        self.change(state);
        if units.iter().flat_map(|unit| &unit.clauses).any(|clause| is_open_fact(clause)) {
            let note = Diagnostic::new(
                Severity::Note,
                "this was added as a fact that holds of everything",
            );
            self.notices.push(note.help("to ask it, `:undo` this and start the line with `?-`"));
        }
        for unit in added {
            doc.append(self.view().added(unit));
        }
        doc
    }

    pub(super) fn undo(&mut self, _: &str) -> Done {
        let Some(state) = self.undo.pop() else {
            return refuse(
                "there is nothing to undo",
                "`:undo` takes back a change to the clauses",
            );
        };
        self.replace_state(state);
        Ok(Doc::of(dim(format!("Undone. There {} now.", self.size_in_words()))))
    }

    fn size_in_words(&self) -> String {
        let size = self.knowledge().statement_count();
        format!("{} {}", if size == 1 { "is" } else { "are" }, count(size, "clause"))
    }

    pub(super) fn reset(&mut self, _: &str) -> Done {
        self.change(State::default());
        self.last_query = None;
        Ok(Doc::of(dim("The knowledge base is empty.")))
    }
}

/// A fact with a variable is mostly a query that lacks its `?-`.
fn is_open_fact(clause: &Clause) -> bool {
    clause.body.is_empty() && matches!(&clause.heads[..], [head] if head.vars().next().is_some())
}
