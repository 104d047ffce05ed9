//! The model generator for clauses with function terms, with equality, or with too many instances.
//!
//! Terms are deepened step by step; what follows at some depth follows. That nothing else does is
//! shown by saturation, or by finite models in which the other candidates are false. No one method
//! suits all problems, so they take turns, each round longer than the last.

mod axioms;
mod fold;
mod lazy;
mod matcher;
mod method;
mod report;
mod search;
mod separate;
mod signature;
mod unnamed;

pub use axioms::{equality, identities_as_equations};
pub use search::Found;
pub use unnamed::comparing_invented;

use super::{Listener, Outcome, Problem, Status};
use crate::logic::{Budget, GroundAtom, PredMap, Symbols, Table, Value};
use search::Search;

/// Searches the clauses as they were stated, and keeps the instances that it makes.
pub fn search_to_explain(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Found {
    let mut listener = Listener::default();
    Search::new(problem, problem.program.clone(), &mut listener, symbols).recording().run(budget)
}

pub fn answer(
    problem: &Problem,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    let program = separate::separate(&problem.program, symbols);
    let found = Search::new(problem, program, listener, symbols).run(budget);
    let mut outcome = Outcome { faults: found.faults, ..Outcome::of(found.status) };
    if matches!(outcome.status, Status::Inconsistent) {
        return outcome;
    }
    let mut answers = PredMap::<Vec<GroundAtom>>::default();
    for atom in found.answers {
        answers[atom.pred].push(atom);
    }
    for &pred in problem.goal.preds() {
        let columns = problem.goal.columns(symbols.arity(pred));
        let mut table = Table::new(pred, columns.len());
        for atom in &answers[pred] {
            let row: Vec<Value> = columns.iter().map(|&column| atom.args[column]).collect();
            table.push(&row, None);
        }
        outcome.count += table.len() as u64;
        outcome.answers.push(table);
    }
    outcome
}
