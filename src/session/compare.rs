//! `:compare`: one query under the three semantics of `not`.

use std::collections::BTreeMap;

use super::{Done, Session};
use crate::engine::{Outcome, Semantics, Status};
use crate::logic::{Query, Value};
use crate::view::{Doc, Line, Style, dim, heading, styled};

/// What a semantics says of each answer that it does not call false, and of all others.
struct Column(BTreeMap<Vec<Value>, &'static str>, &'static str);

impl Session {
    fn under(&mut self, query: &Query, semantics: Semantics, brave: bool) -> Done<Outcome> {
        let options = self.settings.engine.clone();
        (
            self.settings.engine.semantics,
            self.settings.engine.brave,
            self.settings.engine.count_only,
        ) = (semantics, brave, false);
        let problem = self.problem(Some(query));
        self.settings.engine = options;
        let (problem, budget) = (problem?, self.budget());
        let outcome = crate::engine::solve_quietly(&problem, &mut self.symbols, &budget);
        match outcome.status {
            Status::Incomplete(reason) => Err(crate::logic::Diagnostic::error(format!(
                "stopped: {}",
                self.view().reason(&reason)
            ))
            .into()),
            _ => Ok(outcome),
        }
    }

    fn column(&mut self, query: &Query, semantics: Semantics) -> Done<Column> {
        let cautious = self.under(query, semantics, false)?;
        if let Status::Inconsistent = cautious.status {
            return Ok(Column(BTreeMap::new(), "no model"));
        }
        let mut verdicts = BTreeMap::new();
        verdicts.extend(
            cautious
                .undefined
                .iter()
                .flat_map(|table| table.rows())
                .map(|row| (row.to_vec(), "undefined")),
        );
        if semantics != Semantics::Wfs {
            verdicts.extend(
                self.under(query, semantics, true)?
                    .rows()
                    .map(|row| (row.to_vec(), "in some models")),
            );
        }
        verdicts.extend(cautious.rows().map(|row| (row.to_vec(), "true")));
        Ok(Column(verdicts, "false"))
    }

    pub(super) fn compare(&mut self, argument: &str) -> Done {
        let query = self.query_or_current(argument)?;
        let columns = [Semantics::Wfs, Semantics::Stable, Semantics::Mh]
            .into_iter()
            .map(|s| self.column(&query, s))
            .collect::<Done<Vec<_>>>()?;
        let mut rows: Vec<Vec<Value>> = columns
            .iter()
            .flat_map(|column| column.0.keys().cloned())
            .chain(query.named.is_empty().then(Vec::new))
            .collect();
        rows.sort_by(|a, b| self.symbols.compare_rows(a, b));
        rows.dedup();
        let (view, mut doc) = (self.view(), Doc::default());
        let verdict = |word: &str| {
            styled(
                if word == "true" {
                    Style::Good
                } else if word == "false" {
                    Style::Plain
                } else {
                    Style::Warning
                },
                word,
            )
        };
        let cells = |label: Line, row: Option<&Vec<Value>>| -> Vec<Line> {
            std::iter::once(label)
                .chain(
                    columns
                        .iter()
                        .map(|c| verdict(row.and_then(|row| c.0.get(row)).unwrap_or(&c.1))),
                )
                .collect()
        };
        let shown = rows
            .iter()
            .skip(view.page.skip)
            .take(view.page.take)
            .map(|row| cells(view.code(self.instance(&query, row).text), Some(row)));
        let others = (!query.named.is_empty()).then(|| cells(dim("any other"), None));
        doc.table(
            std::iter::once(["", "wfs", "stable", "mh"].map(heading).to_vec())
                .chain(shown)
                .chain(others)
                .collect(),
        );
        view.end_list(&mut doc, rows.len());
        Ok(doc)
    }
}
