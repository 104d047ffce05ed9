//! The verdict on a TPTP problem, in the words of the SZS ontology.

use std::sync::Arc;

use super::{Done, Session};
use crate::engine::{Reason, Status, first_order};
use crate::logic::{Limit, Role};
use crate::pipeline::Goal;

impl Session {
    /// The conjecture is denied, and the clauses are then refuted or shown a model.
    pub fn verdict(&mut self) -> Done<&'static str> {
        let queries: Vec<_> = self.knowledge().queries().cloned().collect();
        if queries.len() > 1 {
            return Ok("Inappropriate");
        }
        let (mut problem, budget) = (self.problem(queries.first())?, self.budget());
        if problem.program.has_negation()
            || problem
                .program
                .clauses
                .iter()
                .flat_map(|clause| clause.atoms())
                .any(|atom| self.symbols.is_builtin(atom.pred))
        {
            return Ok("Inappropriate");
        }
        if let Goal::Pattern { atom, named } =
            std::mem::replace(&mut problem.goal, Goal::All(Vec::new()))
        {
            let vars =
                vec![self.symbols.name("_"); named.iter().max().map_or(0, |&var| var as usize + 1)];
            problem.program.clauses.push(Arc::new(crate::logic::Clause {
                body: vec![crate::logic::Literal::Atom(atom)],
                vars,
                ..Default::default()
            }));
        }
        // An answer atom is now false, so the clauses that had it as a head are better off without.
        let is_answer = |atom: &crate::logic::Atom| {
            self.symbols.role(atom.pred) == Role::Answer && atom.args.is_empty()
        };
        problem
            .program
            .clauses
            .iter_mut()
            .for_each(|clause| Arc::make_mut(clause).heads.retain(|head| !is_answer(head)));
        Ok(
            match (
                first_order::search(&problem, false, &mut self.symbols, &budget).status,
                queries.is_empty(),
            ) {
                (Status::Inconsistent, true) => "Unsatisfiable",
                (Status::Inconsistent, false) => "Theorem",
                (Status::Complete, true) => "Satisfiable",
                (Status::Complete, false) => "CounterSatisfiable",
                (Status::Incomplete(Reason::Stopped(stop)), _)
                    if matches!(stop.0.limit, Limit::Time(_)) =>
                {
                    "Timeout"
                }
                (Status::Incomplete(_), _) => "GaveUp",
            },
        )
    }
}
