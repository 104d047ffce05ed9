//! N3 rules that derive rules. What they derive joins the program, until nothing new comes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Engine, Options, Outcome, Problem, Reason, Status};
use crate::lang::n3::{rules, terms};
use crate::logic::{Atom, Budget, Clause, Literal, Query, Role, Stop, Symbols, Value};
use crate::pipeline::Program;

/// Gives the reason, if some derived rules may be missing.
pub fn add_derived(
    program: &mut Program,
    options: &Options,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<String>, Stop> {
    let mut known = FxHashSet::default();
    let mut doubt = None;
    loop {
        let before = known.len();
        for arrow in [terms::IMPLIES, terms::IMPLIED_BY] {
            let concludes = |head: &Atom| symbols.pred_name(head.pred) == arrow;
            let source = program.clauses.iter().find(|clause| clause.heads.iter().any(concludes));
            let Some(place) = source.map(|clause| clause.place) else { continue };
            let arrow = terms::iri(symbols, arrow);
            let outcome = triples_of(arrow, program, options, symbols, budget);
            match &outcome.status {
                Status::Incomplete(Reason::Stopped(stop)) => return Err(stop.clone()),
                Status::Incomplete(Reason::Other(why)) => doubt = Some(why.clone()),
                _ => {}
            }
            for triple in outcome.rows().map(|row| [row[0], arrow, row[1]]) {
                let rule = rules::as_rule(triple, symbols);
                let is_rule = rule.is_some_and(|(_, conclusion)| !symbols.is_variable(conclusion));
                if is_rule && known.insert(triple) {
                    let clauses = rules::derived(triple, place, symbols);
                    program.clauses.extend(clauses.into_iter().map(Arc::new));
                }
            }
        }
        if known.len() == before {
            return Ok(doubt);
        }
    }
}

/// The subjects and objects that the definite clauses give for a predicate.
fn triples_of(
    predicate: Value,
    program: &Program,
    options: &Options,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    let goal = Atom::general(symbols.predicate_named(predicate, 2, Role::User), 2);
    let vars = vec![symbols.name("_"); 2];
    let asked = Clause { body: vec![Literal::Atom(goal)], vars, ..Clause::default() };
    let mut definite = program.clone();
    definite.clauses.retain(|clause| clause.heads.len() == 1);
    let mut options = Options { engine: Engine::Backward, count_only: false, ..options.clone() };
    options.backward.answers = u32::MAX;
    match Problem::of_program(definite, Some(&Query::of(asked, vec![0, 1])), options, symbols) {
        Ok(problem) => super::solve_quietly(&problem, symbols, budget),
        Err(refusal) => Outcome::of(Status::doubtful(refusal.message)),
    }
}
