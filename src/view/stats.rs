//! Where the time and the memory went.

use std::cmp::Reverse;
use std::time::Duration;

use super::{Doc, View, bytes, count, dim, heading};
use crate::engine::Costs;
use crate::logic::budget::Lap;

impl View<'_> {
    /// Without `laps`, nothing is shown that differs from run to run.
    pub fn stats(&self, laps: Option<&[Lap]>, costs: &Costs) -> Doc {
        let (mut doc, time) =
            (Doc::default(), |time: Duration| format!("{:>9.2} ms", time.as_secs_f64() * 1e3));
        if let Some(laps) = laps {
            doc.text(heading("By stage: its time, and the size of the process after it"));
            let row = |lap: &Lap| {
                vec![lap.phase.into(), time(lap.time).into(), bytes(lap.memory as f64).into()]
            };
            let total = vec!["total".into(), time(laps.iter().map(|lap| lap.time).sum()).into()];
            doc.table(laps.iter().map(row).chain([total]).collect());
            let mut clauses: Vec<_> = costs.clauses.iter().collect();
            clauses.sort_by_key(|clause| Reverse(clause.1));
            if !clauses.is_empty() {
                doc.text(heading("By rule, slowest first"));
                self.table(&mut doc, clauses.len(), clauses.iter(), |(clause, spent)| {
                    vec![vec![time(*spent).into(), self.clause(clause)]]
                });
            }
        }
        let mut preds = costs.preds.clone();
        preds.sort_by_key(|pred| Reverse(pred.2));
        if preds.is_empty() {
            doc.text(dim("No rule ran on the bit engine: the answers were known, or another engine found them."));
            return doc;
        }
        doc.text(heading("By predicate, largest first"));
        self.table(&mut doc, preds.len(), preds.iter(), |&(pred, atoms, size)| {
            vec![vec![self.signature(pred), count(atoms, "atom").into(), bytes(size as f64).into()]]
        });
        doc
    }
}
