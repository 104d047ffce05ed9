//! A minimal set of statements that clash.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::engine::{self, Engine, Problem, Status};
use crate::logic::{Budget, Clause, GroundAtom, Place, Role, Statement, Stop, Symbols, Table};
use crate::pipeline::{Goal, Program};

const MINIMISING: Duration = Duration::from_secs(5);

pub struct Clash {
    /// In the order of the text.
    pub statements: Vec<Statement>,
    /// Whether each was shown to be needed.
    pub minimal: bool,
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
    (problem.options.engine, problem.options.brave) = (Engine::Auto, false);
    let mut members = suspects(&problem, symbols, budget)?;
    let (side, mut needed, mut minimal) = (budget.portion(MINIMISING), 0, true);
    // Statements are dropped in runs, which halve when one holds a statement that is needed.
    let mut run = members.len().div_ceil(2);
    while needed < members.len() && minimal {
        let end = members.len().min(needed + run);
        let rest = [&members[..needed], &members[end..]].concat();
        match engine::solve_quietly(&with_only(&problem, &rest, symbols), symbols, &side).status {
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
    Ok(Clash { statements: members.into_iter().flat_map(statements).collect(), minimal })
}

/// The statements that one refutation uses.
fn suspects(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Vec<Member>, Stop> {
    let mut clauses = FxHashMap::<Option<Place>, Vec<Arc<Clause>>>::default();
    let relevant = problem.relevant();
    relevant
        .clauses
        .iter()
        .for_each(|clause| clauses.entry(clause.place).or_default().push(clause.clone()));
    // What `not` rests on is no part of a proof, so with it every statement is a suspect.
    let proof =
        if relevant.has_negation() { None } else { super::prove(problem, None, symbols, budget)? };
    let mut used: Vec<(Option<Place>, Option<GroundAtom>)> = match &proof {
        Some(proof) => {
            let fact = |step: &super::Inference| {
                step.heads.first().filter(|_| !clauses.contains_key(&step.place)).cloned()
            };
            proof.root.inferences().into_iter().map(|step| (step.place, fact(step))).collect()
        }
        None => {
            let stated =
                relevant.tables.iter().filter(|table| symbols.role(table.pred) != Role::Universe);
            let facts = stated.flat_map(|table| {
                (0..table.len()).map(|row| (table.place(row), Some(table.atom(row))))
            });
            facts.chain(clauses.keys().map(|&place| (place, None))).collect()
        }
    };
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
fn with_only(problem: &Problem, members: &[Member], symbols: &Symbols) -> Problem {
    let universe =
        problem.program.tables.iter().filter(|table| symbols.role(table.pred) == Role::Universe);
    let facts =
        members.iter().filter_map(|m| Some(Arc::new(Table::of_atom(m.fact.as_ref()?, m.place))));
    let clauses = members.iter().flat_map(|member| member.clauses.clone()).collect();
    let program = Program { clauses, tables: universe.cloned().chain(facts).collect() };
    Problem { program, goal: problem.goal.clone(), options: problem.options.clone() }
}
