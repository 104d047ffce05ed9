//! A query's answers, for the reader. `formats` writes them for programs.

mod formats;
mod order;

pub use formats::{Format, delimited, io_error, write_open_object};
pub use order::{in_order, sorted_rows};

use super::{Doc, Line, Style, View, count, dim, line, number, styled};
use crate::engine::{Outcome, Status};
use crate::explain::clash::{Cause, Clash};
use crate::lang::Language;
use crate::logic::{Pred, Query, Table, Value};

const MOST_LOOP_PREDICATES: usize = 8;
const MOST_WITNESSES: usize = 10;

pub struct Report {
    pub query: Query,
    pub outcome: Outcome,
    /// Of a ground query whose answer is no: whether its opposite follows.
    pub refuted: Option<bool>,
    pub clash: Option<Clash>,
    pub brave: bool,
    /// The semantics lets a row be undefined, whether or not one is.
    pub three_valued: bool,
    pub count_only: bool,
}

impl Report {
    /// How many rows are neither true nor false.
    fn undefined(&self) -> usize {
        self.outcome.undefined.as_ref().map_or(0, Table::len)
    }

    fn is_yes_or_no(&self) -> bool {
        self.query.named.is_empty()
    }

    /// The last line of a complete run.
    fn conclusion(&self) -> Line {
        let somewhere = if self.brave { ", in some model" } else { "" };
        match (self.is_yes_or_no(), self.outcome.count) {
            (false, 0) if self.brave => dim("no answers, in any model"),
            (false, 0) => dim("no answers"),
            (false, found) => dim(count(found, "answer") + somewhere),
            (true, 0) => {
                let why = match self.refuted {
                    Some(true) => ": it is refuted, since it would violate a negative clause",
                    Some(false) => ": it does not follow, though nothing refutes it",
                    None if self.brave => ", in no model",
                    None => "",
                };
                line![styled(Style::Bad, "no"), why]
            }
            (true, _) => line![styled(Style::Good, "yes"), somewhere],
        }
    }

    /// What an incomplete run has shown.
    fn so_far(&self) -> String {
        match (self.is_yes_or_no(), self.outcome.count) {
            (true, 0) => "unknown".into(),
            (true, _) => "yes, unless the knowledge base is inconsistent".into(),
            (false, found) => format!("{} so far, and there may be more", count(found, "answer")),
        }
    }
}

impl View<'_> {
    pub fn variables(&self, query: &Query) -> Vec<String> {
        query
            .named
            .iter()
            .map(|&var| self.symbols.text(query.clause.vars[var as usize]).into())
            .collect()
    }

    /// A variable's name as its language writes it.
    pub fn marked(&self, name: &str) -> String {
        match self.language {
            Language::N3 | Language::Psoa => format!("?{name}"),
            _ => name.into(),
        }
    }

    pub fn bindings(&self, variables: &[String], row: &[Value]) -> Line {
        let binding = |(name, &value): (&String, &Value)| {
            line![styled(Style::Variable, self.marked(name)), " = ", self.code(self.value(value))]
        };
        Line::join(variables.iter().zip(row).map(binding), ", ")
    }

    pub fn answers(&self, report: &Report) -> Doc {
        let mut doc = Doc::default();
        let variables = self.variables(&report.query);
        if !variables.is_empty() {
            for row in self.page_of(&report.outcome.answers) {
                doc.text(self.bindings(&variables, row));
            }
            self.end_list(&mut doc, report.outcome.answers.iter().map(Table::len).sum());
        }
        doc.append(self.verdict(report));
        doc
    }

    fn page_of<'t>(&'t self, tables: &'t [Table]) -> impl Iterator<Item = &'t [Value]> {
        in_order(tables, self.symbols).skip(self.page.skip).take(self.page.take)
    }

    /// What comes after the rows.
    pub fn verdict(&self, report: &Report) -> Doc {
        let outcome = &report.outcome;
        let variables = self.variables(&report.query);
        let mut doc = match &outcome.undefined {
            Some(table) if !table.is_empty() => self.undefined(table, &variables, outcome),
            _ => self.summary(report),
        };
        if report.undefined() > 0 && !outcome.status.is_complete() {
            doc.append(self.summary(report));
        }
        for (row, model) in outcome.witnesses.iter().take(self.page.take.min(MOST_WITNESSES)) {
            let link = if row.is_empty() { "in the sub-model " } else { " in the sub-model " };
            doc.text(line!["  ", self.bindings(&variables, row), dim(link), self.choice(model)]);
        }
        doc
    }

    /// What a count, or rows in CSV or TSV, do not tell.
    pub fn caveats(&self, report: &Report) -> Doc {
        let mut doc = Doc::default();
        if report.undefined() > 0 {
            let rows = count(report.undefined(), "undefined answer");
            doc.text(line![styled(Style::Warning, "warning: "), format!("this leaves out {rows}")]);
            doc.text(self.open_loops(&report.outcome.loops));
        }
        if !report.outcome.status.is_complete() {
            doc.append(self.summary(report));
        }
        doc
    }

    /// The rows that are neither true nor false, and why.
    fn undefined(&self, table: &Table, variables: &[String], outcome: &Outcome) -> Doc {
        let mut doc = Doc::default();
        for row in self.page_of(std::slice::from_ref(table)).filter(|row| !row.is_empty()) {
            doc.text(line![self.bindings(variables, row), styled(Style::Warning, "  (undefined)")]);
        }
        self.end_list(&mut doc, table.len());
        if variables.is_empty() {
            doc.text(line![styled(Style::Warning, "undefined"), ": neither true nor false"]);
        } else {
            let found = count(outcome.count, "true answer");
            doc.text(dim(format!("{found}, {} undefined", number(table.len() as f64))));
        }
        doc.text(self.open_loops(&outcome.loops));
        doc
    }

    fn open_loops(&self, preds: &[Pred]) -> Line {
        let preds = preds.iter().take(MOST_LOOP_PREDICATES).map(|&pred| self.signature(pred));
        line![
            dim("The well-founded semantics leaves open the loop through `not` in "),
            Line::join(preds, ", "),
            dim(". The semantics stable and mh choose; `:compare` shows all three.")
        ]
    }

    fn summary(&self, report: &Report) -> Doc {
        match &report.outcome.status {
            Status::Complete => Doc::of(report.conclusion()),
            Status::Incomplete(reason) => {
                let text = format!("{}; {}", report.so_far(), self.reason(reason));
                Doc::of(line![styled(Style::Warning, "incomplete: "), text])
            }
            Status::Inconsistent => self.inconsistency(report.clash.as_ref()),
        }
    }

    pub fn inconsistency(&self, clash: Option<&Clash>) -> Doc {
        let Some(Clash { statements, minimal, cause }) = clash else {
            return Doc::of(line![
                styled(Style::Bad, "inconsistent: "),
                "the knowledge base has no model"
            ]);
        };
        let claim = if matches!(cause, Cause::Loop) {
            "The semantics wfs and mh give such a loop a meaning; `:compare` shows all three."
        } else if *minimal {
            "Without any one of them, the others do not clash."
        } else {
            "Fewer of them may be enough."
        };
        let mut doc = Doc::of(line![
            styled(Style::Bad, "inconsistent: "),
            match cause {
                Cause::Statements => "no model satisfies these statements together.",
                Cause::Constraints => "these negative clauses rule out every model of the rest.",
                Cause::Loop => "there is no stable model, because of this loop through `not`.",
            }
        ]);
        self.clauses(&mut doc, statements.len(), statements.iter());
        doc.text(dim(claim));
        doc
    }
}
