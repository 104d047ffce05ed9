//! The engines. They report events and results, and never print.

pub mod backward;
mod choice;
pub mod enumerate;
mod event;
pub mod first_order;
mod forward;
pub mod ground;
mod memo;
pub mod models;
pub mod negation;
mod outcome;
mod problem;
pub mod rules;
pub mod sat;
pub mod semantics;
pub mod stable;

pub use event::{Attempt, Event, Instance, Listener, Observer, Port, Resolution};
pub use memo::Memo;
pub use outcome::{Costs, Outcome, Reason, Status};
pub use problem::{Engine, Options, Problem, Refusal};
pub use semantics::Semantics;

use crate::logic::{Budget, Stop, Symbols};

/// Answers a problem. A `memo` is used and added to; it must be of the same knowledge base.
pub fn solve(
    problem: &Problem,
    memo: Option<&mut Memo>,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    if !problem.has_invented(symbols) {
        return run(problem, memo, listener, symbols, budget);
    }
    let mut listed = problem.clone();
    listed.options.count_only = false;
    run(&listed, memo, listener, symbols, budget).without_invented(symbols)
}

fn run(
    problem: &Problem,
    memo: Option<&mut Memo>,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    if problem.options.engine == Engine::Backward {
        return backward::answer(problem, listener, symbols, budget);
    }
    if problem.deepens {
        return first_order::answer(problem, listener, symbols, budget);
    }
    let mut simplified = None;
    if let Some(memo) = &memo {
        if let Some(outcome) = memo.recall(problem) {
            return outcome;
        }
        memo.simplify(simplified.insert(problem.clone()), symbols);
    }
    let outcome =
        forward::answer(simplified.as_ref().unwrap_or(problem), memo, listener, symbols, budget);
    outcome.unwrap_or_else(|stop| Outcome::of(Status::stopped(stop)))
}

/// Answers a problem with nobody listening.
pub fn solve_quietly(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Outcome {
    solve(problem, None, &mut Listener::default(), symbols, budget)
}

/// Lets a listener hear how each certain atom is derived, and gives the instances left open.
pub fn derive(
    problem: &Problem,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<ground::Ground, Stop> {
    if problem.options.engine == Engine::Backward {
        return match backward::answer(problem, listener, symbols, budget).status {
            Status::Incomplete(Reason::Stopped(stop)) => Err(stop),
            _ => Ok(ground::Ground::default()),
        };
    }
    if problem.deepens {
        let found = first_order::search_to_explain(problem, symbols, budget);
        return match found.status {
            Status::Incomplete(Reason::Stopped(stop)) => Err(stop),
            _ => Ok(found.instances),
        };
    }
    let pipeline = problem.pipeline(symbols, budget)?;
    let mut closure = models::Closure::new(&pipeline, symbols, budget, listener);
    closure.run()?;
    Ok(closure.ground)
}
