//! `:retract`: removes a source, a predicate, or the statements that match a text.

use std::sync::Arc;

use super::{Done, Session, State, refuse};
use crate::lang::Language;
use crate::lang::qa::write;
use crate::logic::{Clause, Knowledge, Pred, Table, Unit};
use crate::view::{Doc, count, dim};

impl Session {
    /// The predicates that `name` or `name/arity` stands for.
    pub(super) fn named(&self, text: &str) -> Vec<Pred> {
        let fits = |&pred: &Pred| {
            write::predicate(&self.symbols, pred) == text
                || write::signature(&self.symbols, pred) == text
        };
        self.knowledge().defined().into_iter().filter(fits).collect()
    }

    pub(super) fn retract(&mut self, argument: &str) -> Done {
        let text = argument.trim_end_matches('.');
        let knowledge = self.without_match(text)?;
        let removed = self.knowledge().statement_count() - knowledge.statement_count();
        if removed == 0 {
            return refuse(
                format!("nothing matches `{text}`"),
                "`:list` shows the clauses; name one, or a predicate as name/arity",
            );
        }
        self.change(State { knowledge, ..self.state.clone() });
        Ok(Doc::of(dim(format!("Removed {}.", count(removed, "clause")))))
    }

    /// The text names a file or an entry, else a predicate; or else it is read as statements.
    fn without_match(&mut self, text: &str) -> Done<Knowledge> {
        let mut knowledge = self.knowledge().clone();
        knowledge.units.retain(|unit| unit.source.name != text);
        let names_source = knowledge.statement_count() < self.knowledge().statement_count();
        if names_source || text.starts_with("entry ") {
            return Ok(knowledge);
        }
        let preds = self.named(text);
        if preds.is_empty() {
            return self.without_statements(text);
        }
        let defines = |clause: &Clause| clause.heads.iter().any(|head| preds.contains(&head.pred));
        Ok(without(&knowledge, defines, |table, _| preds.contains(&table.pred)))
    }

    /// A clause must be the same as one in the text; a fact need only match one.
    fn without_statements(&mut self, text: &str) -> Done<Knowledge> {
        let stop = if self.language() == Language::Psoa { "" } else { " ." };
        // The text is only a pattern, so warnings about it would mislead.
        let warnings = self.notices.len();
        let units = self.read_entry("command", &format!("{text}{stop}"))?;
        self.notices.truncate(warnings);

        let patterns: Vec<_> = units.iter().flat_map(Unit::statements).collect();
        let bodiless = patterns.iter().filter(|pattern| pattern.body.is_empty());
        let facts: Vec<_> = bodiless.filter_map(|pattern| pattern.definite_head()).collect();
        let is_same = |clause: &Clause| {
            patterns
                .iter()
                .any(|pattern| pattern.heads == clause.heads && pattern.body == clause.body)
        };
        let matches = |table: &Table, row: usize| {
            facts.iter().any(|atom| atom.pred == table.pred && atom.matches(table.row(row)))
        };
        Ok(without(self.knowledge(), is_same, matches))
    }
}

/// A table that loses no row is shared, not copied.
fn without(
    knowledge: &Knowledge,
    clause_goes: impl Fn(&Clause) -> bool,
    row_goes: impl Fn(&Table, usize) -> bool,
) -> Knowledge {
    let table = |table: &Arc<Table>| {
        if !(0..table.len()).any(|row| row_goes(table, row)) {
            return Some(Arc::clone(table));
        }
        let rest = table.filtered(|row| !row_goes(table, row));
        (!rest.is_empty()).then(|| Arc::new(rest))
    };
    let unit = |unit: &Arc<Unit>| {
        let clauses = unit.clauses.iter().filter(|clause| !clause_goes(clause)).cloned().collect();
        let tables = unit.tables.iter().filter_map(table).collect();
        Arc::new(Unit { clauses, tables, ..(**unit).clone() })
    };
    Knowledge { units: knowledge.units.iter().map(unit).collect() }
}
