//! `:compare`: one query under the three semantics of `not`.

use std::collections::BTreeMap;

use super::{Done, Session};
use crate::engine::{self, Outcome, Semantics, Status};
use crate::logic::{Diagnostic, Query, Table, Value};
use crate::view::{Doc, Line, Style, dim, heading, styled};

#[derive(Clone, Copy)]
enum Verdict {
    True,
    False,
    Undefined,
    InSomeModels,
    NoModel,
    /// The semantics gives a disjunction no meaning.
    Refused,
}

impl Verdict {
    fn line(self) -> Line {
        match self {
            Self::True => styled(Style::Good, "true"),
            Self::False => styled(Style::Plain, "false"),
            Self::Undefined => styled(Style::Warning, "undefined"),
            Self::InSomeModels => styled(Style::Warning, "in some models"),
            Self::NoModel => styled(Style::Warning, "no model"),
            Self::Refused => dim("takes no disjunction"),
        }
    }
}

/// What one semantics says.
struct Column {
    /// The answers that it does not call false.
    verdicts: BTreeMap<Vec<Value>, Verdict>,
    otherwise: Verdict,
}

impl Column {
    /// A later verdict on a row replaces an earlier one.
    fn mark<'r>(&mut self, rows: impl Iterator<Item = &'r [Value]>, verdict: Verdict) {
        self.verdicts.extend(rows.map(|row| (row.to_vec(), verdict)));
    }

    fn verdict(&self, row: &[Value]) -> Verdict {
        self.verdicts.get(row).copied().unwrap_or(self.otherwise)
    }
}

impl Session {
    /// Answers with these options in the place of the settings' own.
    fn under(&mut self, query: &Query, options: engine::Options) -> Done<Outcome> {
        let problem = self.problem_with(Some(query), &options)?;
        let budget = self.budget();
        let outcome = engine::solve_quietly(&problem, &mut self.symbols, &budget);
        if let Status::Incomplete(reason) = &outcome.status {
            let message = format!("stopped: {}", self.view().reason(reason));
            return Err(Diagnostic::error(message).into());
        }
        Ok(outcome)
    }

    fn column(&mut self, query: &Query, semantics: Semantics) -> Done<Column> {
        let is_disjunctive = self.knowledge().clauses().any(|clause| clause.heads.len() > 1);
        if is_disjunctive && semantics != Semantics::Stable {
            return Ok(Column { verdicts: BTreeMap::new(), otherwise: Verdict::Refused });
        }
        let options = engine::Options {
            semantics,
            brave: false,
            count_only: false,
            ..self.settings.engine.clone()
        };
        let cautious = self.under(query, options.clone())?;
        if let Status::Inconsistent = cautious.status {
            return Ok(Column { verdicts: BTreeMap::new(), otherwise: Verdict::NoModel });
        }
        let mut column = Column { verdicts: BTreeMap::new(), otherwise: Verdict::False };
        column.mark(cautious.undefined.iter().flat_map(Table::rows), Verdict::Undefined);
        if semantics != Semantics::Wfs {
            let brave = self.under(query, engine::Options { brave: true, ..options })?;
            column.mark(brave.rows(), Verdict::InSomeModels);
        }
        column.mark(cautious.rows(), Verdict::True);
        Ok(column)
    }

    pub(super) fn compare(&mut self, argument: &str) -> Done {
        let query = self.query_or_current(argument)?;
        let columns = [
            self.column(&query, Semantics::Wfs)?,
            self.column(&query, Semantics::Stable)?,
            self.column(&query, Semantics::Mh)?,
        ];
        let mut rows: Vec<Vec<Value>> =
            columns.iter().flat_map(|column| column.verdicts.keys().cloned()).collect();
        // A question of yes or no has its one row even if all say no.
        if query.named.is_empty() {
            rows.push(Vec::new());
        }
        rows.sort_by(|a, b| self.symbols.compare_rows(a, b));
        rows.dedup();

        let view = self.view();
        let mut table = vec![["", "wfs", "stable", "mh"].map(heading).to_vec()];
        for row in rows.iter().skip(view.page.skip).take(view.page.take) {
            let mut cells = vec![view.code(self.instance(&query, row).text)];
            cells.extend(columns.iter().map(|column| column.verdict(row).line()));
            table.push(cells);
        }
        if !query.named.is_empty() {
            let mut cells = vec![dim("any other")];
            cells.extend(columns.iter().map(|column| column.otherwise.line()));
            table.push(cells);
        }
        let mut doc = Doc::default();
        doc.table(table);
        view.end_list(&mut doc, rows.len());
        Ok(doc)
    }
}
