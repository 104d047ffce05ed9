//! Answers a problem with the model generator.

use super::ground::{AtomId, Ground, Lit};
use super::models::Closure;
use super::models::cautious::cautious;
use super::outcome::Costs;
use super::sat::backbone;
use super::stable::Stable;
use super::{Listener, Memo, Outcome, Problem, Status};
use crate::logic::{Budget, Fault, PredMap, Stop, Symbols, Table};
use crate::pipeline::{Goal, Pipeline};

/// A run that was stopped lists no more than this: it must end at once.
const MOST_PARTIAL_ANSWERS: usize = 10_000;

pub fn answer(
    problem: &Problem,
    memo: Option<&mut Memo>,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let pipeline = problem.pipeline(symbols, budget)?;
    let mut closure = Closure::new(&pipeline, symbols, budget, listener);
    let mut entailed = Vec::new();
    let mut outcome = Outcome::of(
        match closure.run().and_then(|()| decide(&mut closure, problem, &mut entailed)) {
            Ok(true) => Status::Complete,
            Ok(false) => Status::Inconsistent,
            Err(stop) => Status::stopped(stop),
        },
    );
    budget.enter("answers");
    if !matches!(outcome.status, Status::Inconsistent)
        && let Err(stop) = collect(&closure, problem, &entailed, &mut outcome)
    {
        outcome = Outcome::of(Status::stopped(stop));
        collect(&closure, problem, &entailed, &mut outcome)?;
    }
    if closure.faults.iter().any(|(_, fault)| *fault == Fault::TooLarge) {
        outcome.status.doubt("a number grew too large to hold");
    }
    if let Some(memo) = memo.filter(|_| outcome.status.is_complete() && closure.faults.is_empty()) {
        memo.learn(problem, &closure, &outcome);
    }
    outcome.costs = costs(&pipeline, &closure);
    outcome.faults = closure.faults;
    Ok(outcome)
}

/// For each open atom, whether it would be an answer.
fn wanted(ground: &Ground, goal: &Goal) -> Vec<bool> {
    let mut asked = PredMap::default();
    goal.preds().iter().for_each(|&pred| asked[pred] = true);
    ground.atoms.iter().map(|atom| asked[atom.pred] && goal.wants(&atom.args)).collect()
}

/// Finds the open atoms that are answers, and says whether there is a model.
fn decide(
    closure: &mut Closure,
    problem: &Problem,
    entailed: &mut Vec<AtomId>,
) -> Result<bool, Stop> {
    let (ground, budget) = (&closure.ground, closure.budget);
    budget.enter("search");
    let wanted = wanted(ground, closure.pipeline.goal());
    if problem.options.brave {
        return by_stable_models(ground, &wanted, true, entailed, budget);
    }
    cautious(ground, wanted, problem.options.search, entailed, (closure.listener, budget))
}

/// An atom is in some model exactly when its falsity is not in all.
fn by_stable_models(
    ground: &Ground,
    wanted: &[bool],
    brave: bool,
    answers: &mut Vec<AtomId>,
    budget: &Budget,
) -> Result<bool, Stop> {
    // These hold only if the later parts have models too, so they wait until the end.
    let mut found = Vec::new();
    for (atoms, part) in ground.parts() {
        let local: Vec<AtomId> =
            (0..atoms.len() as AtomId).filter(|&at| wanted[atoms[at as usize] as usize]).collect();
        let candidates = local.iter().map(|&atom| Lit::new(atom, !brave)).collect();
        let Some(shared) = backbone(&mut Stable::new(&part, budget)?, candidates, |_, _| ())?
        else {
            return Ok(false);
        };
        let holds = |&atom: &AtomId| shared.binary_search(&Lit::new(atom, !brave)).is_ok() != brave;
        found.extend(local.into_iter().filter(holds).map(|atom| atoms[atom as usize]));
    }
    answers.append(&mut found);
    Ok(true)
}

fn collect(
    closure: &Closure,
    problem: &Problem,
    entailed: &[AtomId],
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    let goal = closure.pipeline.goal();
    let most = if outcome.status.is_complete() { usize::MAX } else { MOST_PARTIAL_ANSWERS };
    let takes_all = match goal {
        Goal::Pattern { atom, .. } => atom.is_general(),
        Goal::All(_) => true,
    };
    if problem.options.count_only && takes_all {
        outcome.count = entailed.len() as u64
            + goal.preds().iter().map(|&pred| closure.size(pred).0).sum::<u64>();
        return Ok(());
    }
    let mut table_of = PredMap::<usize>::default();
    for (&pred, &asked) in goal.preds().iter().zip(problem.goal.preds()) {
        let mut table = Table::new(asked, goal.columns(closure.symbols.arity(pred)).len());
        closure.rows(pred, goal, most, &mut table)?;
        table_of[pred] = outcome.answers.len();
        outcome.answers.push(table);
    }
    for atom in entailed.iter().map(|&id| &closure.ground.atoms[id as usize]) {
        let row: Vec<_> =
            goal.columns(atom.args.len()).into_iter().map(|column| atom.args[column]).collect();
        outcome.answers[table_of[atom.pred]].push(&row, None);
    }
    outcome.count = outcome.answers.iter().map(|table| table.len() as u64).sum();
    Ok(())
}

fn costs(pipeline: &Pipeline, closure: &Closure) -> Costs {
    let clauses = pipeline.limited.iter().map(|limited| limited.clause.clone());
    let size = |&pred| {
        let (atoms, bytes) = closure.size(pred);
        (pred, atoms, bytes)
    };
    Costs {
        clauses: clauses.zip(closure.times.clone()).collect(),
        preds: pipeline.addresses.preds.iter().map(size).collect(),
    }
}
