//! The verdict on a TPTP problem, in the words of the SZS ontology.

use std::sync::Arc;

use super::{Done, Session};
use crate::engine::{Listener, Problem, Reason, Status, first_order};
use crate::logic::{Atom, Clause, Limit, Literal, Role, Symbols};
use crate::pipeline::Goal;

fn is_first_order(problem: &Problem, symbols: &Symbols) -> bool {
    let mut atoms = problem.program.clauses.iter().flat_map(|clause| clause.atoms());
    !problem.program.has_negation() && !atoms.any(|atom| symbols.is_builtin(atom.pred))
}

/// Makes the goal a negative clause, so that the clauses clash just if it follows.
fn deny_goal(problem: &mut Problem, symbols: &mut Symbols) {
    let goal = std::mem::replace(&mut problem.goal, Goal::All(Vec::new()));
    let Goal::Pattern { atom, named } = goal else { return };
    let vars = vec![symbols.name("_"); named.iter().max().map_or(0, |&var| var as usize + 1)];
    let denial = Clause { body: vec![Literal::Atom(atom)], vars, ..Clause::default() };
    problem.program.clauses.push(Arc::new(denial));
    // An answer atom is now false, so the clauses that had it as a head are better off without.
    let is_answer = |atom: &Atom| symbols.role(atom.pred) == Role::Answer && atom.args.is_empty();
    for clause in &mut problem.program.clauses {
        Arc::make_mut(clause).heads.retain(|head| !is_answer(head));
    }
}

impl Session {
    /// The conjecture is denied, and the clauses are then refuted or shown a model.
    pub fn verdict(&mut self) -> Done<&'static str> {
        let queries: Vec<_> = self.knowledge().queries().cloned().collect();
        let mut problem = self.problem(queries.first())?;
        if queries.len() > 1 || !is_first_order(&problem, &self.symbols) {
            return Ok("Inappropriate");
        }
        deny_goal(&mut problem, &mut self.symbols);
        let budget = self.budget();
        let outcome =
            first_order::answer(&problem, &mut Listener::default(), &mut self.symbols, &budget);
        Ok(match outcome.status {
            Status::Inconsistent if queries.is_empty() => "Unsatisfiable",
            Status::Inconsistent => "Theorem",
            Status::Complete if queries.is_empty() => "Satisfiable",
            Status::Complete => "CounterSatisfiable",
            Status::Incomplete(Reason::Stopped(stop)) if matches!(stop.0.limit, Limit::Time(_)) => {
                "Timeout"
            }
            Status::Incomplete(_) => "GaveUp",
        })
    }
}
