//! A minimal set of statements that clash.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::engine::{self, Problem, Status};
use crate::logic::{Budget, Clause, GroundAtom, Place, Role, Statement, Stop, Symbols, Table};
use crate::pipeline::{Dependencies, Goal, Program, relevance};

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

/// The problem must be inconsistent.
pub fn clash(problem: &Problem, symbols: &mut Symbols, budget: &Budget) -> Result<Clash, Stop> {
    let mut problem = Problem { goal: Goal::All(Vec::new()), ..problem.clone() };
    problem.options.brave = false;
    // With `not`, dropping a statement can make a new clash. So only negative clauses are tried
    // without; and if the program has no model even without them, a loop is at fault.
    let (negates, mut rest_of_program) = (problem.program.has_negation(), Program::default());
    let mut members = if negates { Vec::new() } else { suspects(&problem, symbols, budget)? };
    if negates {
        rest_of_program = problem.program.clone();
        let negative = rest_of_program.clauses.extract_if(.., |clause| clause.heads.is_empty());
        members.extend(negative.map(|clause| Member {
            place: clause.place,
            fact: None,
            clauses: vec![clause],
        }));
        if let Some(statements) = faulty_loop(
            &Problem { program: rest_of_program.clone(), ..problem.clone() },
            symbols,
            budget,
        ) {
            return Ok(Clash { statements, minimal: false, cause: Cause::Loop });
        }
    }
    let (side, mut needed, mut minimal) = (budget.portion(MINIMISING), 0, true);
    // Statements are dropped in runs, which halve when one holds a statement that is needed.
    let mut run = members.len().div_ceil(2);
    while needed < members.len() && minimal {
        let end = members.len().min(needed + run);
        let rest = [&members[..needed], &members[end..]].concat();
        match engine::solve_quietly(
            &with_only(&problem, &rest_of_program, &rest, symbols),
            symbols,
            &side,
        )
        .status
        {
            Status::Inconsistent => (members, run) = (rest, 2 * run),
            Status::Complete if run > 1 => run = (end - needed).div_ceil(2),
            Status::Complete => needed += 1,
            Status::Incomplete(_) => minimal = false,
        }
    }
    let statements = |member: Member| match member.fact {
        Some(fact) => vec![Arc::new(Clause::fact(&fact, member.place))],
        None => member.clauses,
    };
    Ok(Clash {
        statements: members.into_iter().flat_map(statements).collect(),
        minimal,
        cause: if negates { Cause::Constraints } else { Cause::Statements },
    })
}

/// The lowest loop through `not` that has no model on top of what it rests on.
fn faulty_loop(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Option<Vec<Statement>> {
    let (dependencies, mut roots) = (Dependencies::of(&problem.program), Vec::new());
    let group = dependencies.negative_loops().find(|group| {
        roots.extend(&group.preds);
        let lower =
            Problem { program: relevance::relevant(&problem.program, &roots), ..problem.clone() };
        matches!(engine::solve_quietly(&lower, symbols, budget).status, Status::Inconsistent)
    })?;
    Some(group.clauses.iter().map(|&at| problem.program.clauses[at].clone()).collect())
}

/// The statements that one refutation uses.
fn suspects(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Vec<Member>, Stop> {
    let mut clauses = FxHashMap::<Option<Place>, Vec<Arc<Clause>>>::default();
    let relevant = problem.relevant(symbols);
    relevant
        .clauses
        .iter()
        .for_each(|clause| clauses.entry(clause.place).or_default().push(clause.clone()));
    let proof = super::prove(problem, None, symbols, budget)?;
    let steps = proof.iter().flat_map(|proof| proof.root.inferences());
    let fact = |step: &super::Inference| {
        step.heads
            .first()
            .filter(|_| {
                step.body.is_empty() && step.tests.is_empty() && !clauses.contains_key(&step.place)
            })
            .cloned()
    };
    let mut used: Vec<(Option<Place>, Option<GroundAtom>)> =
        steps.map(|step| (step.place, fact(step))).collect();
    if proof.is_none() {
        let stated =
            relevant.tables.iter().filter(|table| symbols.role(table.pred) != Role::Universe);
        used.extend(stated.flat_map(|table| {
            (0..table.len()).map(|row| (table.place(row), Some(table.atom(row))))
        }));
        used.extend(clauses.keys().map(|&place| (place, None)));
    }
    used.sort();
    used.dedup();
    let member = |(place, fact): (Option<Place>, Option<GroundAtom>)| Member {
        place,
        clauses: clauses.get(&place).filter(|_| fact.is_none()).cloned().unwrap_or_default(),
        fact,
    };
    Ok(used.into_iter().map(member).collect())
}

/// The universe stays the whole one.
fn with_only(problem: &Problem, base: &Program, members: &[Member], symbols: &Symbols) -> Problem {
    let universe =
        problem.program.tables.iter().filter(|table| symbols.role(table.pred) == Role::Universe);
    let facts =
        members.iter().filter_map(|m| Some(Arc::new(Table::of_atom(m.fact.as_ref()?, m.place))));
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
