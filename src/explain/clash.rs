//! A minimal set of statements that clash.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Inference, prove};
use crate::engine::{self, Problem, Status};
use crate::logic::{
    Atom, Budget, Clause, GroundAtom, Place, Role, Statement, Stop, Symbols, Table,
};
use crate::pipeline::{Dependencies, Goal, Program, relevance};

/// How long the search for a minimal set may take.
const MINIMISING: Duration = Duration::from_secs(5);

pub struct Clash {
    /// In the order of the text.
    pub statements: Vec<Statement>,
    /// Whether each was shown to be needed.
    pub minimal: bool,
    pub cause: Cause,
}

#[derive(Clone, Copy)]
pub enum Cause {
    /// They have no model, even without the rest.
    Statements,
    /// They are negative clauses, and rule out every model that the rest has.
    Constraints,
    /// They are a loop through `not` that has no stable model.
    Loop,
}

/// One statement: a fact, or the clauses that one text became.
#[derive(Clone)]
struct Member {
    place: Option<Place>,
    fact: Option<GroundAtom>,
    clauses: Vec<Arc<Clause>>,
}

impl Member {
    fn of_clause(clause: Arc<Clause>) -> Self {
        Self { place: clause.place, fact: None, clauses: vec![clause] }
    }

    fn statements(self, symbols: &Symbols) -> Vec<Statement> {
        match self.fact {
            Some(fact) => vec![Arc::new(Clause::fact(&fact, self.place))],
            None => self.clauses.iter().map(|clause| as_stated(clause, symbols)).collect(),
        }
    }
}

/// The clause without the atoms that let its unbound variables range over the universe.
fn as_stated(clause: &Arc<Clause>, symbols: &Symbols) -> Statement {
    let mut clause = Clause::clone(clause);
    let is_added = |atom: &Atom| symbols.role(atom.pred) == Role::Universe;
    clause.body.retain(|literal| !literal.atom().is_some_and(is_added));
    Arc::new(clause)
}

/// The problem must be inconsistent.
pub fn clash(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Result<Clash, Stop> {
    let mut problem = Problem { goal: Goal::All(Vec::new()), ..problem.clone() };
    problem.options.brave = false;
    if !problem.program.has_negation() {
        let members = suspects(&problem, symbols, budget)?;
        return Ok(minimise(
            &problem,
            &Program::default(),
            members,
            Cause::Statements,
            symbols,
            budget,
        ));
    }
    // With `not`, dropping a statement can make a new clash. So only negative clauses are tried
    // without; and if the program has no model even without them, a loop is at fault.
    let mut rest = problem.clone();
    let negative = rest.program.clauses.extract_if(.., |clause| clause.heads.is_empty());
    let members = negative.map(Member::of_clause).collect();
    Ok(match faulty_loop(&rest, symbols, budget) {
        Some(statements) => Clash { statements, minimal: false, cause: Cause::Loop },
        None => minimise(&problem, &rest.program, members, Cause::Constraints, symbols, budget),
    })
}

/// Drops members for as long as the others still clash on top of `base`.
fn minimise(
    problem: &Problem,
    base: &Program,
    mut members: Vec<Member>,
    cause: Cause,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Clash {
    let portion = budget.portion(MINIMISING);
    let mut minimal = true;
    // The members before this one are known to be needed.
    let mut needed = 0;
    // Statements are dropped in runs, which halve when one holds a statement that is needed.
    let mut run = members.len().div_ceil(2);
    while needed < members.len() && minimal {
        let end = members.len().min(needed + run);
        let rest = [&members[..needed], &members[end..]].concat();
        let smaller = with_only(problem, base, &rest, symbols);
        match engine::solve_quietly(&smaller, symbols, &portion).status {
            Status::Inconsistent => {
                members = rest;
                run *= 2;
            }
            Status::Complete if run > 1 => run = (end - needed).div_ceil(2),
            Status::Complete => needed += 1,
            Status::Incomplete(_) => minimal = false,
        }
    }
    // The library's clauses are not the user's to change.
    members.retain(|member| member.place.is_some() || member.fact.is_some());
    let statements = members.into_iter().flat_map(|member| member.statements(symbols)).collect();
    Clash { statements, minimal, cause }
}

/// The lowest loop through `not` that has no model on top of what it rests on.
fn faulty_loop(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Option<Vec<Statement>> {
    let dependencies = Dependencies::of(&problem.program);
    let mut roots = Vec::new();
    let group = dependencies.negative_loops().find(|group| {
        roots.extend(&group.preds);
        let lower =
            Problem { program: relevance::relevant(&problem.program, &roots), ..problem.clone() };
        matches!(engine::solve_quietly(&lower, symbols, budget).status, Status::Inconsistent)
    })?;
    Some(group.clauses.iter().map(|&at| as_stated(&problem.program.clauses[at], symbols)).collect())
}

/// The statements that one refutation uses; without a refutation, all that are relevant.
fn suspects(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Vec<Member>, Stop> {
    let relevant = problem.relevant(symbols);
    let mut clauses = FxHashMap::<Option<Place>, Vec<Arc<Clause>>>::default();
    for clause in &relevant.clauses {
        clauses.entry(clause.place).or_default().push(clause.clone());
    }
    let fact_of = |step: &Inference| {
        let is_fact =
            step.body.is_empty() && step.tests.is_empty() && !clauses.contains_key(&step.place);
        if is_fact { step.heads.first().cloned() } else { None }
    };
    let mut used: Vec<(Option<Place>, Option<GroundAtom>)> = Vec::new();
    // A proof does not list the statements whose answers were gathered into a list.
    let mut calls = relevant.clauses.iter().flat_map(|clause| clause.body_atoms());
    let gathers = calls.any(|atom| matches!(symbols.role(atom.pred), Role::Collect(_)));
    if !gathers && let Some(proof) = prove(problem, None, symbols, budget)? {
        used.extend(proof.root.inferences().into_iter().map(|step| (step.place, fact_of(step))));
    } else {
        for table in relevant.tables.iter().filter(|table| !is_universe(table, symbols)) {
            used.extend((0..table.len()).map(|row| (table.place(row), Some(table.atom(row)))));
        }
        used.extend(clauses.keys().map(|&place| (place, None)));
    }
    used.sort();
    used.dedup();
    let member = |(place, fact)| match fact {
        Some(_) => Member { place, fact, clauses: Vec::new() },
        None => Member { place, fact, clauses: clauses.get(&place).cloned().unwrap_or_default() },
    };
    Ok(used.into_iter().map(member).collect())
}

fn is_universe(table: &Table, symbols: &Symbols) -> bool {
    symbols.role(table.pred) == Role::Universe
}

/// The problem with just `base` and these members. The universe stays the whole one.
fn with_only(problem: &Problem, base: &Program, members: &[Member], symbols: &Symbols) -> Problem {
    let universe = problem.program.tables.iter().filter(|table| is_universe(table, symbols));
    let facts = members
        .iter()
        .filter_map(|member| Some(Arc::new(Table::of_atom(member.fact.as_ref()?, member.place))));
    let clauses = members
        .iter()
        .flat_map(|member| member.clauses.clone())
        .chain(base.clauses.clone())
        .collect();
    let program = Program {
        clauses,
        tables: universe.cloned().chain(facts).chain(base.tables.clone()).collect(),
    };
    Problem {
        program,
        goal: problem.goal.clone(),
        options: problem.options.clone(),
        reason: problem.reason,
        deepens: problem.deepens,
        doubt: None,
    }
}
