//! What an engine found, and how far that can be trusted.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use crate::logic::{Clause, Fault, Place, Pred, Stop, Table};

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

    pub fn is_complete(&self) -> bool {
        matches!(self, Self::Complete)
    }

    /// Keeps an earlier verdict, if there is one.
    pub fn doubt(&mut self, reason: impl Into<String>) {
        if self.is_complete() {
            *self = Self::Incomplete(Reason::Other(reason.into()));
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
    pub witnesses: Vec<(Vec<crate::logic::Value>, super::semantics::Choice)>,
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

    pub fn rows(&self) -> impl Iterator<Item = &[crate::logic::Value]> {
        self.answers.iter().flat_map(Table::rows)
    }
}
