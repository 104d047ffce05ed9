//! The model generator: closure on bit arrays, then reasoning by cases on what is left open.

pub mod cautious;
mod closure;
mod nest;
mod split;
mod store;
mod tuples;
mod words;

pub use closure::Closure;

use crate::logic::{GroundAtom, Pred, Stop, Table, Value};
use crate::pipeline::Goal;

impl Closure<'_, '_> {
    /// The certain atoms of a predicate that the goal wants, as rows of its answer; at most `most`.
    pub fn rows(
        &self,
        pred: Pred,
        goal: &Goal,
        most: usize,
        table: &mut Table,
    ) -> Result<(), Stop> {
        let Some(relation) = self.pipeline.plan.certain[pred] else { return Ok(()) };
        let numbering = &self.pipeline.addresses.numbering;
        let columns = goal.columns(self.symbols.arity(pred));
        let mut row = Vec::<Value>::new();
        let mut answer = Vec::<Value>::new();
        // The walk ends early with `None` when the table is full, and else with the budget's stop.
        let ended = self.store.each(relation, |tuple| {
            row.clear();
            row.extend(tuple.iter().map(|&number| numbering.value(number)));
            if goal.wants(&row) {
                answer.clear();
                answer.extend(columns.iter().map(|&column| row[column]));
                table.push(&answer, None);
            }
            // A short list is what a stopped run still gives, so it must not ask the budget.
            match most {
                usize::MAX => self.budget.spend(5).map_err(Some),
                _ if table.len() >= most => Err(None),
                _ => Ok(()),
            }
        });
        match ended {
            Err(Some(stop)) => Err(stop),
            _ => Ok(()),
        }
    }

    /// How many certain atoms the predicate has, and the bytes that they take.
    pub fn size(&self, pred: Pred) -> (u64, u64) {
        let relation = self.pipeline.plan.certain[pred];
        relation.map_or((0, 0), |relation| (self.store.count(relation), self.store.bytes(relation)))
    }

    pub fn is_certain(&self, atom: &GroundAtom) -> bool {
        let numbers =
            atom.args.iter().map(|&value| self.pipeline.addresses.numbering.number(value));
        let relation = self.pipeline.plan.certain[atom.pred];
        relation.is_some_and(|relation| self.store.contains(relation, &numbers.collect::<Vec<_>>()))
    }
}
