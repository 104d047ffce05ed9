//! What an engine found, and how far that can be trusted.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::semantics::Choice;
use crate::logic::{Clause, Fault, Place, Pred, Stop, Symbols, Table, Value};

#[derive(Clone, Debug, Default)]
pub enum Status {
    #[default]
    Complete,
    /// Every answer given is right, and more may exist.
    Incomplete(Reason),
    Inconsistent,
}

#[derive(Clone, Debug)]
pub enum Reason {
    Stopped(Stop),
    /// In words for the user.
    Other(String),
}

impl Status {
    pub fn stopped(stop: Stop) -> Self {
        Self::Incomplete(Reason::Stopped(stop))
    }

    pub fn doubtful(reason: impl Into<String>) -> Self {
        Self::Incomplete(Reason::Other(reason.into()))
    }

    pub fn is_complete(&self) -> bool {
        matches!(self, Self::Complete)
    }

    /// Keeps an earlier verdict, if there is one.
    pub fn doubt(&mut self, reason: impl Into<String>) {
        if self.is_complete() {
            *self = Self::doubtful(reason);
        }
    }
}

/// Where the time and the memory of a run went.
#[derive(Clone, Default)]
pub struct Costs {
    pub clauses: Vec<(Arc<Clause>, Duration)>,
    /// The certain atoms of each predicate, and their bytes.
    pub preds: Vec<(Pred, u64, u64)>,
}

#[derive(Clone, Default)]
pub struct Outcome {
    pub status: Status,
    /// Distinct rows, in one table for each predicate of the goal. Empty if only counted.
    pub answers: Vec<Table>,
    pub count: u64,
    /// Under the well-founded semantics, the rows that are neither true nor false.
    pub undefined: Option<Table>,
    /// The predicates of the loops through `not` that those rest on.
    pub loops: Vec<Pred>,
    /// For some brave answers, the sub-model that has them.
    pub witnesses: Vec<(Vec<Value>, Choice)>,
    /// Instances that were left out because their arithmetic has no value.
    pub faults: BTreeSet<(Option<Place>, Fault)>,
    /// Warnings about the run, in words for the user.
    pub notes: Vec<String>,
    pub costs: Costs,
}

impl Outcome {
    pub fn of(status: Status) -> Self {
        Self { status, ..Self::default() }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Value]> {
        self.answers.iter().flat_map(Table::rows)
    }

    /// What is only known to exist has no name, so it is no answer.
    pub fn without_invented(mut self, symbols: &Symbols) -> Self {
        let is_named = |row: &[Value]| !row.iter().any(|&value| symbols.is_invented(value));
        for table in self.answers.iter_mut().chain(&mut self.undefined) {
            *table = table.filtered(|row| is_named(table.row(row)));
        }
        self.witnesses.retain(|(row, _)| is_named(row));
        self.count = self.rows().count() as u64;
        self
    }
}
