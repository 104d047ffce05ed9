//! The model generator for clauses with function terms, with equality, or with too many instances.
//!
//! Terms are deepened step by step; what follows at some depth follows. That nothing else does is
//! shown by saturation, or by finite models in which the other candidates are false. No one method
//! suits all problems, so they take turns, with more time in each round.

mod lazy;
mod matcher;
mod programs;

use std::time::Duration;

use rustc_hash::FxHashSet;

pub use programs::equality;

use super::ground::{AtomId, Ground};
use super::{Outcome, Problem, Status};
use crate::logic::{
    Budget, Comparator, GroundAtom, Limit, PredMap, Role, Stop, Symbols, Table, Value,
};
use crate::pipeline::Program;
use lazy::Lazy;
use programs::Signature;

const FIRST_TURN: Duration = Duration::from_millis(60);
/// With no time limit set, the search for more ends after rounds of up to this long.
const LONGEST_TURN: Duration = Duration::from_secs(2);
const MOST_EXTRA_THINGS: u32 = 12;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// Over the terms that true atoms have, or over all terms; the level is their depth.
    Terms { all: bool },
    /// The same without the axioms of equality, which most proofs that mention it never need.
    Plain,
    /// Over a finite domain, in which names are themselves or may coincide; the level is how many
    /// other things it has.
    Finite { named: bool },
}

#[derive(Default)]
pub struct Found {
    pub status: Status,
    pub answers: Vec<GroundAtom>,
    /// The instances that show the answers, or the clash.
    pub instances: Ground,
    /// A real model, without the goal if that does not follow; and whether its things are terms.
    pub model: Option<(Vec<GroundAtom>, bool)>,
}

struct Search<'a> {
    problem: &'a Problem,
    program: Program,
    signature: Signature,
    records: bool,
    /// The answers are among these.
    possible: Option<FxHashSet<GroundAtom>>,
    depth: u32,
    found: Found,
}

/// With `records`, the instances are kept for an explanation.
pub fn search(problem: &Problem, records: bool, symbols: &mut Symbols, budget: &Budget) -> Found {
    budget.enter("deepen");
    let program = if records {
        problem.program.clone()
    } else {
        programs::split_clauses(&problem.program, symbols)
    };
    let signature = Signature::of(&program, &problem.goal, symbols);
    let mut search = Search {
        problem,
        program,
        signature,
        records,
        possible: None,
        depth: 0,
        found: Found::default(),
    };
    let status = search.take_turns(symbols, budget).unwrap_or_else(Status::stopped);
    Found { status, ..search.found }
}

pub fn answer(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Outcome {
    let found = search(problem, false, symbols, budget);
    let (mut outcome, mut answers) =
        (Outcome::of(found.status), PredMap::<Vec<GroundAtom>>::default());
    found.answers.into_iter().for_each(|atom| answers[atom.pred].push(atom));
    for &pred in
        problem.goal.preds().iter().filter(|_| !matches!(outcome.status, Status::Inconsistent))
    {
        let columns = problem.goal.columns(symbols.arity(pred));
        let mut table = Table::new(pred, columns.len());
        let atoms = answers[pred].iter();
        atoms.for_each(|atom| {
            table.push(&columns.iter().map(|&column| atom.args[column]).collect::<Vec<_>>(), None)
        });
        outcome.count += table.len() as u64;
        outcome.answers.push(table);
    }
    outcome
}

impl Search<'_> {
    /// Each method with its first level and its last.
    fn methods(&self, symbols: &Symbols) -> Vec<(Method, u32, u32)> {
        let (program, functors, deepest) =
            (&self.program, &self.signature.functors, self.problem.options.term_depth);
        let has_equality = equality(program, symbols).is_some();
        let ranges = has_equality
            || program.preds().into_iter().any(|pred| symbols.role(pred) == Role::Universe);
        // Folding the user's own terms is right only where nothing can tell two of them apart.
        let comparisons = || program.clauses.iter().flat_map(|clause| clause.comparisons());
        let only_invented = functors.iter().all(|functor| symbols.is_invented(functor.0));
        let is_identity = |comparison: &crate::logic::Comparison<_>| {
            comparison.plain_sides().is_some()
                && matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual)
        };
        let asks_names = only_invented
            || self.problem.goal.preds().iter().all(|&pred| symbols.arity(pred) == 0)
            || matches!(&self.problem.goal, crate::pipeline::Goal::Pattern { atom, .. } if atom.ground().is_some_and(|atom| atom.args.iter().all(|&arg| symbols.depth(arg) == 1)));
        let folds = asks_names
            && comparisons().all(|comparison| only_invented && is_identity(comparison))
            && (!functors.is_empty()
                || comparisons().next().is_some()
                    && self
                        .signature
                        .constants
                        .iter()
                        .any(|&constant| symbols.is_invented(constant)));
        let methods = [
            (has_equality && !functors.is_empty(), (Method::Plain, 1, deepest)),
            (
                true,
                (
                    Method::Terms { all: false },
                    if functors.is_empty() { deepest } else { 1 },
                    deepest,
                ),
            ),
            (ranges && !functors.is_empty(), (Method::Terms { all: true }, 2, deepest)),
            (
                folds,
                (
                    Method::Finite { named: true },
                    u32::from(self.signature.constants.iter().all(|&c| symbols.is_invented(c))),
                    MOST_EXTRA_THINGS,
                ),
            ),
            (
                folds
                    && comparisons().next().is_none()
                    && !self
                        .signature
                        .constants
                        .iter()
                        .any(|&c| matches!(symbols.get(c), crate::logic::Constant::Str(_)))
                    && self.problem.goal.preds().iter().all(|&pred| symbols.arity(pred) == 0),
                (Method::Finite { named: false }, 1, MOST_EXTRA_THINGS),
            ),
        ];
        methods.into_iter().filter(|method| method.0).map(|method| method.1).collect()
    }

    fn take_turns(&mut self, symbols: &mut Symbols, budget: &Budget) -> Result<Status, Stop> {
        let (mut methods, mut turn) = (self.methods(symbols), FIRST_TURN);
        while !methods.is_empty() && (turn <= LONGEST_TURN || budget.has_time_limit()) {
            let alone = methods.len() == 1 && self.signature.functors.is_empty();
            for (method, level, last) in &mut methods {
                let side = budget.portion(if alone { Duration::MAX } else { turn });
                while level <= last {
                    match self.attempt(*method, *level, symbols, &side) {
                        Ok(Some(status)) => return Ok(status),
                        Ok(None) => *level += 1,
                        Err(stop) if matches!(stop.0.limit, Limit::Time(_)) => break,
                        Err(stop) => return Err(stop),
                    }
                }
                budget.poll()?;
            }
            methods.retain(|(_, level, last)| level <= last);
            turn = turn * 5 / 2;
        }
        let mut status = Status::Complete;
        status.doubt(match self.signature.functors.is_empty() {
            true => "a comparison involves something that is only known to exist, and no finite model settles the rest".into(),
            false => format!("terms were followed to depth {}, and no finite model settles the rest (`term-depth` and `timeout` allow more)", self.depth),
        });
        Ok(status)
    }

    /// The verdict, if this attempt settles the problem.
    fn attempt(
        &mut self,
        method: Method,
        level: u32,
        symbols: &mut Symbols,
        budget: &Budget,
    ) -> Result<Option<Status>, Stop> {
        let (program, signature) = (&self.program, &self.signature);
        let names: Vec<Value> = signature
            .constants
            .iter()
            .copied()
            .filter(|&name| method == Method::Finite { named: true } && !symbols.is_invented(name))
            .collect();
        let (program, over_terms) = match method {
            Method::Terms { all } => (
                programs::herbrand(
                    &programs::with_equality(program, signature, symbols),
                    signature,
                    all,
                    symbols,
                ),
                true,
            ),
            Method::Plain => (programs::herbrand(program, signature, false, symbols), true),
            Method::Finite { .. } => {
                (programs::finite(program, signature, &names, level as usize, symbols), false)
            }
        };
        // Over some terms only, a variable that ranges over all of them leaves instances out.
        let partial = over_terms
            && !signature.functors.is_empty()
            && program.preds().into_iter().any(|pred| symbols.role(pred) == Role::Universe);
        let mut lazy = Lazy::new(
            &program,
            over_terms.then_some(level),
            self.records && over_terms,
            symbols,
            budget,
        )?;
        let shared = self.shared_atoms(&mut lazy)?;
        if over_terms {
            (self.depth, self.found.instances) =
                (self.depth.max(level), lazy.record.take().unwrap_or_default());
        }
        let Some((shared, model)) = shared else {
            return Ok(over_terms.then_some(Status::Inconsistent));
        };
        if over_terms && shared.len() >= self.found.answers.len() {
            self.found.answers.clone_from(&shared);
        }
        if !partial && !lazy.cut && method != Method::Plain {
            self.possible = Some(
                shared
                    .into_iter()
                    .filter(|atom| {
                        self.possible.as_ref().is_none_or(|possible| possible.contains(atom))
                    })
                    .collect(),
            );
            self.found.model = Some((model, over_terms));
        }
        let answers: FxHashSet<&GroundAtom> = self.found.answers.iter().collect();
        Ok(self
            .possible
            .as_ref()
            .filter(|possible| possible.iter().all(|atom| answers.contains(atom)))
            .map(|_| Status::Complete))
    }

    /// The would-be answers that every model has, and the last model seen; `None` without a model.
    #[allow(clippy::type_complexity)]
    fn shared_atoms(
        &self,
        lazy: &mut Lazy,
    ) -> Result<Option<(Vec<GroundAtom>, Vec<GroundAtom>)>, Stop> {
        if !lazy.find_model(None)? {
            return Ok(None);
        }
        let true_atoms = |lazy: &Lazy| {
            (0..lazy.truth.len() as AtomId)
                .filter(|&atom| lazy.truth[atom as usize])
                .collect::<Vec<_>>()
        };
        let (goal, mut asked) = (&self.problem.goal, PredMap::default());
        goal.preds().iter().for_each(|&pred| asked[pred] = true);
        let is_answer = |atom: &GroundAtom| {
            asked[atom.pred]
                && goal.wants(&atom.args)
                && !atom.args.iter().any(|&arg| lazy.symbols.is_invented(arg))
        };
        let (mut model, mut shared) = (true_atoms(lazy), Vec::new());
        let mut candidates: Vec<AtomId> = model
            .iter()
            .copied()
            .filter(|&atom| is_answer(&lazy.ground.atoms[atom as usize]))
            .collect();
        while let Some(atom) = candidates.pop() {
            if lazy.is_certain(atom) || !lazy.find_model(Some(atom))? {
                shared.push(lazy.ground.atom(atom));
            } else {
                candidates.retain(|&other| lazy.truth[other as usize]);
                model = true_atoms(lazy);
            }
        }
        Ok(Some((shared, model.into_iter().map(|atom| lazy.ground.atom(atom)).collect())))
    }
}
