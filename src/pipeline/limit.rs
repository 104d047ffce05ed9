//! Limits each clause's variables to the symbol numbers that can make its body true.

use std::sync::Arc;

use super::{Domain, Numbering, Program, Support};
use crate::logic::Clause;

pub struct Limited {
    pub clause: Arc<Clause>,
    /// One for each variable, or `None` if the support set shows that the body never holds.
    pub ranges: Option<Vec<Domain>>,
}

pub fn limit(program: &Program, support: &Support, numbering: &Numbering) -> Vec<Limited> {
    let mut translate = numbering.translator();
    let limit = |(clause, ranges): (&Arc<Clause>, &Option<Vec<Domain>>)| Limited {
        clause: Arc::clone(clause),
        ranges: ranges.as_ref().map(|ranges| ranges.iter().map(&mut translate).collect()),
    };
    program.clauses.iter().zip(&support.ranges).map(limit).collect()
}
