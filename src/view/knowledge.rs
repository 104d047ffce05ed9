//! What a file or an entry added.

use super::{Doc, Line, View, code, count, dim, line};
use crate::logic::{Clause, Statement, Unit};

const KINDS: [&str; 3] = ["rule", "disjunctive clause", "negative clause"];

pub fn kind(clause: &Clause) -> &'static str {
    match clause.heads.len() {
        0 => KINDS[2],
        1 if clause.body.len() == clause.builds().count() => "fact",
        1 => KINDS[0],
        _ => KINDS[1],
    }
}

/// `5 facts, 1 rule`.
pub fn census<'c>(facts: usize, clauses: impl Iterator<Item = &'c Clause>) -> String {
    let mut counts = [("fact", facts), (KINDS[0], 0), (KINDS[1], 0), (KINDS[2], 0)];
    for clause in clauses {
        counts.iter_mut().filter(|entry| entry.0 == kind(clause)).for_each(|entry| entry.1 += 1);
    }
    let parts: Vec<String> = counts
        .iter()
        .filter(|entry| entry.1 > 0)
        .map(|&(noun, amount)| count(amount, noun))
        .collect();
    if parts.is_empty() { "nothing".into() } else { parts.join(", ") }
}

impl View<'_> {
    pub fn loaded(&self, unit: &Unit) -> Line {
        let summary = line![format!(
            "{}: {}.",
            unit.source.name,
            census(unit.fact_count(), unit.clauses.iter().map(|c| &**c))
        )];
        let queries = Line::join(unit.queries.iter().take(5).map(|query| code(&query.text)), "; ");
        match unit.queries.len() {
            0 => summary,
            1 => line![summary, " Its query: ", queries],
            many => line![
                summary,
                format!(" Its {many} queries: "),
                queries,
                if many > 5 { "; …" } else { "" }
            ],
        }
    }

    /// Without auxiliary clauses; and a statement that is shown as it was written, just once.
    pub fn stated(&self, statements: impl Iterator<Item = Statement>) -> Vec<Statement> {
        let mut all: Vec<Statement> =
            statements.filter(|statement| self.symbols.is_stated(statement)).collect();
        all.dedup_by(|a, b| {
            a.place == b.place && self.written(a).is_some() && self.written(b).is_some()
        });
        all
    }

    pub fn added(&self, unit: &Unit) -> Doc {
        let (mut doc, total) = (Doc::default(), unit.statement_count());
        if total > 5 || total == 0 {
            let what = census(unit.fact_count(), unit.clauses.iter().map(|c| &**c));
            return Doc::of(dim(format!("Added {what} ({}).", unit.source.name)));
        }
        for statement in self.stated(unit.statements()) {
            doc.text(line![
                dim(format!(
                    "Added {} ({}): ",
                    if self.is_formula(&statement) { "formula" } else { kind(&statement) },
                    unit.source.name
                )),
                self.clause(&statement)
            ]);
        }
        doc
    }
}
