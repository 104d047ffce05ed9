//! Where the time and the memory went.

use std::cmp::Reverse;
use std::time::Duration;

use super::{Doc, Line, View, bytes, count, dim, heading};
use crate::engine::Costs;
use crate::logic::budget::Lap;

fn time(time: Duration) -> Line {
    format!("{:>9.2} ms", time.as_secs_f64() * 1e3).into()
}

fn by_stage(doc: &mut Doc, laps: &[Lap]) {
    doc.text(heading("By stage: its time, and the size of the process after it"));
    let row = |lap: &Lap| vec![lap.phase.into(), time(lap.time), bytes(lap.memory as f64).into()];
    let total = vec!["total".into(), time(laps.iter().map(|lap| lap.time).sum())];
    doc.table(laps.iter().map(row).chain([total]).collect());
}

impl View<'_> {
    /// Without `laps`, nothing is shown that differs from run to run.
    pub fn stats(&self, laps: Option<&[Lap]>, costs: &Costs) -> Doc {
        let mut doc = Doc::default();
        if let Some(laps) = laps {
            by_stage(&mut doc, laps);
            self.by_rule(&mut doc, costs);
        }
        self.by_predicate(&mut doc, costs);
        doc
    }

    fn by_rule(&self, doc: &mut Doc, costs: &Costs) {
        let mut clauses: Vec<_> = costs.clauses.iter().collect();
        clauses.sort_by_key(|(_, spent)| Reverse(*spent));
        if !clauses.is_empty() {
            doc.text(heading("By rule, slowest first"));
            self.table(doc, clauses.len(), clauses.iter(), |(clause, spent)| {
                vec![vec![time(*spent), self.clause(clause)]]
            });
        }
    }

    fn by_predicate(&self, doc: &mut Doc, costs: &Costs) {
        let mut preds = costs.preds.clone();
        preds.sort_by_key(|&(_, _, size)| Reverse(size));
        if preds.is_empty() {
            doc.text(dim("No rule ran on the bit engine: \
                 the answers were known, or another engine found them."));
            return;
        }
        doc.text(heading("By predicate, largest first"));
        self.table(doc, preds.len(), preds.iter(), |&(pred, atoms, size)| {
            vec![vec![self.signature(pred), count(atoms, "atom").into(), bytes(size as f64).into()]]
        });
    }
}
