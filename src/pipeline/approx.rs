//! Each predicate is approximated by one set for each argument, and each clause by one over those
//! sets. What is lost is which values go together, so the approximation holds too much, never too
//! little.

use std::sync::Arc;

use super::Program;
use crate::logic::{Atom, Clause, Pred, Term};

/// "The term is in the set of this argument of this predicate."
#[derive(Clone, Copy)]
pub struct Membership {
    pub pred: Pred,
    pub column: usize,
    pub term: Term,
}

/// If all that it `needs` holds, so does all that it `gives`: of a disjunction, any head may be
/// the true one. Negated atoms are taken to hold.
pub struct Approx {
    pub clause: Arc<Clause>,
    pub needs: Vec<Membership>,
    pub gives: Vec<Membership>,
}

fn memberships(atom: &Atom) -> impl Iterator<Item = Membership> + '_ {
    atom.args.iter().enumerate().map(|(column, &term)| Membership { pred: atom.pred, column, term })
}

pub fn approximate(program: &Program) -> Vec<Approx> {
    let approximate = |clause: &Arc<Clause>| Approx {
        clause: Arc::clone(clause),
        needs: clause.body_atoms().flat_map(memberships).collect(),
        gives: clause.heads.iter().flat_map(memberships).collect(),
    };
    program.clauses.iter().map(approximate).collect()
}
