//! What a file or an entry added.

use super::{Doc, Line, View, code, count, dim, line};
use crate::logic::{Clause, Statement, Unit};

const MOST_QUERIES: usize = 5;
/// An entry that adds more statements is only summed up.
const MOST_ECHOED: usize = 5;

#[derive(Clone, Copy)]
enum Kind {
    Fact,
    Rule,
    Disjunctive,
    Negative,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Fact, Self::Rule, Self::Disjunctive, Self::Negative];

    fn of(clause: &Clause) -> Self {
        match clause.heads.len() {
            0 => Self::Negative,
            // The function terms of a head are literals of the body.
            1 if clause.body.len() == clause.builds().count() => Self::Fact,
            1 => Self::Rule,
            _ => Self::Disjunctive,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Fact => "fact",
            Self::Rule => "rule",
            Self::Disjunctive => "disjunctive clause",
            Self::Negative => "negative clause",
        }
    }
}

/// `5 facts, 1 rule`.
pub fn census<'c>(facts: usize, clauses: impl Iterator<Item = &'c Clause>) -> String {
    let mut counts = [0; Kind::ALL.len()];
    counts[Kind::Fact as usize] = facts;
    for clause in clauses {
        counts[Kind::of(clause) as usize] += 1;
    }
    let present = Kind::ALL.into_iter().zip(counts).filter(|&(_, amount)| amount > 0);
    let parts: Vec<String> = present.map(|(kind, amount)| count(amount, kind.noun())).collect();
    if parts.is_empty() { "nothing".into() } else { parts.join(", ") }
}

fn census_of(unit: &Unit) -> String {
    census(unit.fact_count(), unit.clauses.iter().map(|clause| &**clause))
}

impl View<'_> {
    pub fn loaded(&self, unit: &Unit) -> Line {
        let summary = Line::from(format!("{}: {}.", unit.source.name, census_of(unit)));
        let queries = unit.queries.iter().take(MOST_QUERIES).map(|query| code(&query.text));
        let queries = Line::join(queries, "; ");
        match unit.queries.len() {
            0 => summary,
            1 => line![summary, " Its query: ", queries],
            many => line![
                summary,
                format!(" Its {many} queries: "),
                queries,
                if many > MOST_QUERIES { "; …" } else { "" }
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
        let name = &unit.source.name;
        if unit.statement_count() == 0 {
            return Doc::of(dim(format!("Added a directive ({name}).")));
        }
        if !(1..=MOST_ECHOED).contains(&unit.statement_count()) {
            return Doc::of(dim(format!("Added {} ({name}).", census_of(unit))));
        }
        let mut doc = Doc::default();
        for statement in self.stated(unit.statements()) {
            let noun =
                if self.is_formula(&statement) { "formula" } else { Kind::of(&statement).noun() };
            doc.text(line![dim(format!("Added {noun} ({name}): ")), self.clause(&statement)]);
        }
        doc
    }
}
