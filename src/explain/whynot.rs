//! Why an atom does not follow: a model without it, and how near each of its clauses comes there.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::engine::{self, Engine, Options, Problem, Reason, Status, enumerate};
use crate::logic::unify::instantiate;
use crate::logic::{
    Atom, Budget, Build, Clause, Comparator, Constant, GroundAtom, Literal, Pred, Query, Role,
    Stop, Symbols, Table, Term, Value, Var,
};
use crate::pipeline::relevance::reachable;
use crate::pipeline::{Dependencies, Goal, Program};

/// The whole model is worked out for knowledge bases of up to so many statements.
const SMALL: usize = 2000;
const MOST_MISSES: usize = 12;

pub struct Miss {
    /// The clause, with the values of its nearest instance.
    pub clause: Clause,
    /// The positions of the body's literals that fail. With none, the instance holds through
    /// `other_head`.
    pub failing: Vec<usize>,
    pub other_head: Option<GroundAtom>,
}

pub struct WhyNot {
    /// The model's atoms that rest on a choice between cases.
    pub chosen: Vec<GroundAtom>,
    /// Its other atoms that are not facts; `None` if they were not worked out.
    pub derived: Option<Vec<GroundAtom>>,
    /// The hypotheses among the chosen atoms.
    pub assumed: Vec<GroundAtom>,
    /// The predicates that the goal does not depend on.
    pub unrelated: Vec<Pred>,
    /// The model is a finite one, whose things stand for the terms of the clauses.
    pub folded: bool,
    /// No clause has a head that matches the goal.
    pub has_no_clause: bool,
    pub misses: Vec<Miss>,
    /// How many more clauses could give the atom.
    pub unexamined: usize,
}

/// `None` if no model lacks the atom. It may hold variables: then no instance of it is an answer.
pub fn why_not(
    problem: &Problem,
    goal: &Atom,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Option<WhyNot>, Stop> {
    let is_small = problem.program.fact_count() + problem.program.clauses.len() <= SMALL;
    let needed = reachable(&problem.program, [goal.pred]);
    let is_safe = |clause: &Arc<Clause>| {
        clause.heads.iter().all(|head| needed[head.pred]) || !computes(clause, symbols)
    };
    let is_whole = is_small
        && problem.options.engine != Engine::Backward
        && !problem.deepens
        && problem.program.clauses.iter().all(is_safe);
    let mut scope = problem.clone();
    let mut unrelated = Vec::new();
    if is_whole {
        unrelated = problem.program.preds().into_iter().filter(|&pred| !needed[pred]).collect();
        scope.goal = Goal::All(problem.program.preds());
    }
    let Some(model) = enumerate::model_without(&scope, goal, symbols, budget)? else {
        return Ok(None);
    };
    let world = World::new(problem, &model.choice.atoms, &model.shared, symbols);
    let mut candidates = clauses_for(goal, &problem.program, symbols);
    let has_no_clause = candidates.is_empty();
    // A formula's clauses say little about it, and a finite model has other things than terms.
    let is_formula = problem.options.first_order && symbols.role(goal.pred) == Role::Answer;
    let has_terms =
        |clause: &Clause| clause.builds().next().is_some() || clause.has_invented(symbols);
    candidates.retain(|clause| {
        let supposes = is_formula && (clause.heads.len() > 1 || clause.has_invented(symbols));
        !(supposes || model.folded && has_terms(clause))
    });
    let misses = candidates.iter().take(MOST_MISSES).map(|c| world.nearest(c, symbols, budget));
    let misses = misses.collect::<Result<Vec<_>, Stop>>()?;

    let facts =
        if is_small && !model.folded { facts(&problem.program) } else { FxHashSet::default() };
    let is_news =
        |atom: &GroundAtom| symbols.role(atom.pred) == Role::User && !facts.contains(atom);
    let derived =
        is_whole.then(|| model.shared.iter().flat_map(Table::atoms).filter(is_news).collect());
    Ok(Some(WhyNot {
        chosen: model.choice.atoms.into_iter().filter(is_news).collect(),
        derived: derived.or(problem.deepens.then(Vec::new)),
        assumed: model.choice.assumed,
        unrelated,
        folded: model.folded,
        has_no_clause,
        unexamined: candidates.len() - misses.len(),
        misses,
    }))
}

/// The engine was chosen for the goal's clauses. On another that computes, it may never end.
fn computes(clause: &Clause, symbols: &Symbols) -> bool {
    clause.makes_values(symbols) || clause.negated_atoms().any(|atom| symbols.is_builtin(atom.pred))
}

fn facts(program: &Program) -> FxHashSet<GroundAtom> {
    let rows = program.tables.iter().flat_map(|table| table.atoms());
    rows.chain(program.clauses.iter().filter_map(|clause| clause.as_fact())).collect()
}

/// The clauses that could give the goal, each with the goal's constants put in.
fn clauses_for(goal: &Atom, program: &Program, symbols: &Symbols) -> Vec<Clause> {
    // A rule whose conclusion has a variable for its predicate could give any triple.
    let asserted = program.preds().into_iter().find(|&pred| symbols.role(pred) == Role::Asserted);
    let as_triple = match (asserted, &goal.args[..]) {
        (Some(pred), &[subject, object]) => {
            Some(Atom::new(pred, [subject, Term::Const(symbols.pred_symbol(goal.pred)), object]))
        }
        _ => None,
    };
    let fits = |build: &Build| match build.whole.constant().map(|whole| symbols.get(whole)) {
        Some(Constant::Compound(functor, args)) => {
            functor == build.functor && args.len() == build.parts.len()
        }
        other => other.is_none(),
    };
    let stated = program.clauses.iter().filter(|c| c.place.is_some() || as_triple.is_none());
    let heads = stated.flat_map(|clause| (0..clause.heads.len()).map(move |head| (clause, head)));
    let instances = heads.filter_map(|(clause, head)| {
        instantiate(clause, head, goal).or_else(|| instantiate(clause, head, as_triple.as_ref()?))
    });
    instances.filter(|clause| clause.builds().all(fits)).collect()
}

/// A program with just one model, the one that was found, so any engine can answer about it.
struct World {
    program: Program,
    options: Options,
}

impl World {
    fn new(problem: &Problem, chosen: &[GroundAtom], certain: &[Table], symbols: &Symbols) -> Self {
        let dependencies = Dependencies::of(&problem.program);
        let mut program = problem.program.clone();
        let is_settled = |head: &Atom| {
            !problem.deepens
                && (problem.options.engine == Engine::Backward || !dependencies.is_open(head.pred))
        };
        program.clauses.retain(|clause| {
            clause
                .definite_head()
                .is_some_and(|head| is_settled(head) && symbols.role(head.pred) != Role::Answer)
        });
        program.tables.extend(
            certain
                .iter()
                .filter(|t| dependencies.is_open(t.pred) && symbols.role(t.pred) != Role::Answer)
                .cloned()
                .map(Arc::new),
        );
        for group in chosen
            .chunk_by(|a, b| a.pred == b.pred)
            .filter(|group| symbols.role(group[0].pred) != Role::Answer)
        {
            let mut table = Table::new(group[0].pred, group[0].args.len());
            group.iter().for_each(|atom| table.push(&atom.args, None));
            program.tables.push(Arc::new(table));
        }
        let mut options = Options {
            first_order: false,
            brave: false,
            count_only: false,
            ..problem.options.clone()
        };
        options.engine = if options.engine == Engine::C { Engine::Auto } else { options.engine };
        Self { program, options }
    }

    /// Takes in the body's literals one by one, best informed first, as long as they can hold together.
    fn nearest(
        &self,
        clause: &Clause,
        symbols: &mut Symbols,
        budget: &Budget,
    ) -> Result<Miss, Stop> {
        let mut held = Vec::new();
        let mut failing = Vec::new();
        let mut left = (0..clause.body.len()).collect::<Vec<_>>();
        let mut values: Vec<Option<Value>> = vec![None; clause.vars.len()];
        while let Some(at) = next_literal(clause, &left, &values, symbols) {
            let position = left.remove(at);
            held.push(clause.body[position].clone());
            match self.first_instance(clause, &held, symbols, budget)? {
                Some(found) => values = found,
                None => failing.extend(held.pop().map(|_| position)),
            }
        }
        let ground = |value: &Option<Value>| value.filter(|&value| symbols.is_ground(value));
        let clause = clause.under(&values.iter().map(ground).collect::<Vec<_>>());
        let mut other_head = None;
        for head in clause.heads.iter().filter(|_| failing.is_empty()) {
            if self
                .first_instance(&clause, &[Literal::Atom(head.clone())], symbols, budget)?
                .is_some()
            {
                other_head = head.ground();
            }
        }
        failing.sort_unstable();
        Ok(Miss { clause, failing, other_head })
    }

    fn first_instance(
        &self,
        clause: &Clause,
        body: &[Literal],
        symbols: &mut Symbols,
        budget: &Budget,
    ) -> Result<Option<Vec<Option<Value>>>, Stop> {
        let mut named: Vec<Var> = body.iter().flat_map(Literal::vars).collect();
        named.sort_unstable();
        named.dedup();
        let asked = Clause { heads: Vec::new(), body: body.to_vec(), ..clause.clone() };
        let query = Query::of(asked, named);
        let Ok(problem) =
            Problem::of_program(self.program.clone(), Some(&query), self.options.clone(), symbols)
        else {
            return Ok(None);
        };
        let outcome = engine::solve_quietly(&problem, symbols, budget);
        if let Status::Incomplete(Reason::Stopped(stop)) = outcome.status {
            return Err(stop);
        }
        Ok(outcome.rows().min_by(|a, b| symbols.compare_rows(a, b)).map(|row| {
            let mut values = vec![None; clause.vars.len()];
            query
                .named
                .iter()
                .zip(row)
                .for_each(|(&var, &value)| values[var as usize] = Some(value));
            values
        }))
    }
}

/// Tests wait for their inputs, and are passed over if a literal that failed was to give those.
/// Equations go before other tests, since they say which instance is meant.
fn next_literal(
    clause: &Clause,
    left: &[usize],
    values: &[Option<Value>],
    symbols: &Symbols,
) -> Option<usize> {
    let bound: Vec<bool> = values.iter().map(Option::is_some).collect();
    let known = |term: &Term| term.is_known(&bound);
    let rank = |literal: &Literal| match literal {
        Literal::Atom(atom) if symbols.role(atom.pred) == Role::Universe => Some(4),
        _ if literal.terms().iter().all(known) || !literal.computes(&bound).is_empty() => {
            let is_test =
                matches!(literal, Literal::Compare(test) if test.comparator != Comparator::Equal);
            Some(usize::from(is_test))
        }
        Literal::Atom(atom) => Some(if atom.args.iter().any(known) { 2 } else { 3 }),
        _ => None,
    };
    left.iter()
        .enumerate()
        .filter_map(|(at, &p)| Some((rank(&clause.body[p])?, at)))
        .min()
        .map(|best| best.1)
}
