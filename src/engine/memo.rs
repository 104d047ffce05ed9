//! What earlier queries found out about a knowledge base that has not changed since.

use std::sync::Arc;

use super::models::Closure;
use super::{Outcome, Problem};
use crate::logic::{PredMap, Role, Symbols, Table};
use crate::pipeline::relevance::reachable;
use crate::pipeline::{Dependencies, Goal};

/// Less work than this is done again, so that small examples always run as their stages show.
const LEAST_WORK: u64 = 200_000;

/// It is filled only by runs that were complete, so the knowledge base is known to be consistent.
#[derive(Default)]
pub struct Memo {
    /// All atoms of a settled predicate.
    settled: PredMap<Option<Arc<Table>>>,
    /// The atoms of an open predicate that every model has.
    entailed: PredMap<Option<Arc<Table>>>,
    filled: bool,
}

impl Memo {
    pub(super) fn learn(&mut self, problem: &Problem, closure: &Closure, outcome: &Outcome) {
        let pipeline = closure.pipeline;
        let symbols = &*closure.symbols;
        if closure.budget.work() < LEAST_WORK || uses_universe(problem, symbols) {
            return;
        }
        self.filled = true;
        let definitions = pipeline.program.definitions();
        for &pred in &pipeline.addresses.preds {
            let computed = symbols.role(pred) == Role::User && !definitions[pred].is_empty();
            let mut table = Table::new(pred, symbols.arity(pred));
            if computed
                && !pipeline.dependencies.is_open(pred)
                && closure.rows(pred, &Goal::All(Vec::new()), usize::MAX, &mut table).is_ok()
            {
                self.settled[pred] = Some(Arc::new(table));
            }
        }
        if let (Goal::Pattern { atom, .. }, [table]) = (&problem.goal, &outcome.answers[..])
            && pipeline.dependencies.is_open(atom.pred)
            && symbols.role(atom.pred) == Role::User
            && atom.is_general()
            && !problem.options.brave
            && outcome.undefined.is_none()
        {
            self.entailed[atom.pred] = Some(Arc::new(table.clone()));
        }
    }

    /// The answers, if they can be read off a table.
    pub fn recall(&self, problem: &Problem) -> Option<Outcome> {
        let Goal::Pattern { atom, .. } = &problem.goal else { return None };
        // What every model has says too little about what some model has.
        let entailed = if problem.options.brave { None } else { self.entailed[atom.pred].as_ref() };
        let table = self.settled[atom.pred].as_ref().or(entailed)?;
        let columns = problem.goal.columns(table.arity);
        let mut answers = Table::new(atom.pred, columns.len());
        let mut answer = Vec::new();
        for row in table.rows().filter(|row| atom.matches(row)) {
            answer.clear();
            answer.extend(columns.iter().map(|&column| row[column]));
            answers.push(&answer, None);
        }
        Some(Outcome { count: answers.len() as u64, answers: vec![answers], ..Outcome::default() })
    }

    /// Puts known tables in the place of their clauses, and drops needless negative clauses.
    pub fn simplify(&self, problem: &mut Problem, symbols: &Symbols) {
        if !self.filled || uses_universe(problem, symbols) {
            return;
        }
        let program = &mut problem.program;
        let dependencies = Dependencies::of(program);
        let preds = program.preds();
        let needed = reachable(program, problem.goal.preds().iter().copied());
        let by_cases = preds.iter().any(|&pred| needed[pred] && dependencies.is_open(pred));
        program.clauses.retain(|clause| match clause.heads.first() {
            Some(head) => self.settled[head.pred].is_none(),
            // None is violated, so they matter only where they can close a case.
            None => by_cases,
        });
        program.tables.retain(|table| self.settled[table.pred].is_none());
        program.tables.extend(preds.iter().filter_map(|&pred| self.settled[pred].clone()));
    }
}

/// The universe takes in the query's constants, so what rests on it differs from query to query.
fn uses_universe(problem: &Problem, symbols: &Symbols) -> bool {
    problem.program.tables.iter().any(|table| symbols.role(table.pred) == Role::Universe)
}
