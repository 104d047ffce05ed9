//! Answers a problem with the model generator.

use super::ground::AtomId;
use super::models::Closure;
use super::models::cautious::cautious;
use super::outcome::Costs;
use super::semantics::{Decided, Question, Semantics};
use super::{Listener, Memo, Outcome, Problem, Status};
use crate::logic::{Budget, Fault, GroundAtom, PredMap, Role, Stop, Symbols, Table};
use crate::pipeline::{Goal, Pipeline};

/// A run that was stopped lists no more than this: it must end at once.
const MOST_PARTIAL_ANSWERS: usize = 10_000;

/// Where more open instances than this are expected, they are made lazily.
const MOST_EAGER_INSTANCES: f64 = 1e8;

pub fn answer(
    problem: &Problem,
    memo: Option<&mut Memo>,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let pipeline = problem.pipeline(symbols, budget)?;
    if !problem.options.brave
        && !problem.program.has_negation()
        && pipeline.open_instances() > MOST_EAGER_INSTANCES
    {
        return Ok(super::first_order::answer(problem, listener, symbols, budget));
    }
    let mut closure = Closure::new(&pipeline, symbols, budget, listener);
    let mut decided = Decided::default();
    let mut outcome = Outcome::of(
        match closure.run().and_then(|()| decide(&mut closure, problem, &mut decided)) {
            Ok(true) => Status::Complete,
            Ok(false) => Status::Inconsistent,
            Err(stop) => Status::stopped(stop),
        },
    );
    budget.enter("answers");
    if !matches!(outcome.status, Status::Inconsistent)
        && let Err(stop) = collect(&closure, problem, &decided.answers, &mut outcome)
    {
        outcome = Outcome::of(Status::stopped(stop));
        collect(&closure, problem, &decided.answers, &mut outcome)?;
    }
    add_details(&closure, problem, decided, &mut outcome);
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

/// Finds the open atoms that are answers, and says whether there is a model.
fn decide(closure: &mut Closure, problem: &Problem, decided: &mut Decided) -> Result<bool, Stop> {
    let goal = closure.pipeline.goal();
    let budget = closure.budget;
    let mut asked = PredMap::default();
    budget.enter("search");
    goal.preds().iter().for_each(|&pred| asked[pred] = true);
    let is_wanted =
        |atom: &GroundAtom| asked[atom.pred] && goal.wants(&atom.args) && !closure.is_certain(atom);
    let ground = &closure.ground;
    let wanted: Vec<bool> = ground.atoms.iter().map(is_wanted).collect();
    let brave = problem.options.brave;
    let negates = closure.pipeline.program.has_negation();
    if !negates && !brave || ground.atoms.is_empty() {
        return cautious(
            ground,
            wanted,
            problem.options.search,
            &mut decided.answers,
            (closure.listener, budget),
        );
    }
    let mut question =
        Question { ground, wanted: &wanted, brave, listener: closure.listener, budget };
    let found = match problem.options.semantics {
        Semantics::Wfs => question.well_founded()?,
        Semantics::Mh => question.minimal_hypotheses()?,
        _ => question.stable()?,
    };
    Ok(found.map(|found| *decided = found).is_some())
}

/// Adds the undefined rows, and the sub-models of brave answers.
fn add_details(closure: &Closure, problem: &Problem, decided: Decided, outcome: &mut Outcome) {
    let Goal::Pattern { atom, named } = &problem.goal else {
        if !decided.undefined.is_empty() {
            let count = decided.undefined.len();
            let atoms = if count == 1 { "1 atom is".into() } else { format!("{count} atoms are") };
            let note = "undefined, by a loop through negation, and not listed; `models` lists them";
            outcome.notes.push(format!("{atoms} {note}"));
        }
        return;
    };
    let row = |id: AtomId| -> Vec<_> {
        let args = &closure.ground.atoms[id as usize].args;
        problem.goal.columns(args.len()).into_iter().map(|column| args[column]).collect()
    };
    outcome.witnesses =
        decided.witnesses.into_iter().map(|(id, choice)| (row(id), choice)).collect();
    if problem.options.semantics == Semantics::Wfs {
        let table = outcome.undefined.insert(Table::new(atom.pred, named.len()));
        decided.undefined.iter().for_each(|&id| table.push(&row(id), None));
        let loops =
            closure.pipeline.dependencies.negative_loops().flat_map(|group| group.preds.clone());
        outcome.loops = loops.filter(|&pred| closure.symbols.role(pred) == Role::User).collect();
    }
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
