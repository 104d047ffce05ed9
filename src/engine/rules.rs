//! N3 rules that derive rules. What they derive joins the program, until nothing new comes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Engine, Options, Problem, Reason, Status};
use crate::lang::n3::{rules, terms};
use crate::logic::{Atom, Budget, Clause, Literal, Query, Role, Stop, Symbols};
use crate::pipeline::Program;

/// Gives the reason, if some derived rules may be missing.
pub fn add_derived(
    program: &mut Program,
    options: &Options,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<String>, Stop> {
    let (mut known, mut doubt) = (FxHashSet::default(), None);
    let mut options = Options { engine: Engine::Backward, count_only: false, ..options.clone() };
    options.backward.answers = u32::MAX;
    loop {
        let before = known.len();
        for arrow in [terms::IMPLIES, terms::IMPLIED_BY] {
            let is_source = |clause: &&Arc<Clause>| {
                clause.heads.iter().any(|head| symbols.pred_name(head.pred) == arrow)
            };
            let Some(source) = program.clauses.iter().find(is_source).cloned() else { continue };
            let (name, vars) = (terms::iri(symbols, arrow), vec![symbols.name("_"); 2]);
            let body =
                vec![Literal::Atom(Atom::general(symbols.predicate_named(name, 2, Role::User), 2))];
            let query = Query::of(Clause { body, vars, ..Clause::default() }, vec![0, 1]);
            let mut unconstrained = program.clone();
            unconstrained.clauses.retain(|clause| clause.heads.len() == 1);
            let Ok(problem) =
                Problem::of_program(unconstrained, Some(&query), options.clone(), symbols)
            else {
                continue;
            };
            let outcome = super::solve_quietly(&problem, symbols, budget);
            match &outcome.status {
                Status::Incomplete(Reason::Stopped(stop)) => return Err(stop.clone()),
                Status::Incomplete(Reason::Other(why)) => doubt = Some(why.clone()),
                _ => {}
            }
            for triple in outcome.rows().map(|row| [row[0], name, row[1]]) {
                if rules::as_rule(triple, symbols).is_some_and(|rule| !symbols.is_variable(rule.1))
                    && known.insert(triple)
                {
                    program.clauses.extend(
                        rules::derived(triple, source.place, symbols).into_iter().map(Arc::new),
                    );
                }
            }
        }
        if known.len() == before {
            return Ok(doubt);
        }
    }
}
