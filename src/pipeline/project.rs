//! Splits a long join where a variable can be forgotten half way. In `sg(X,Y) :- up(X,A), sg(A,B),
//! up(Y,B)` the pairs (X,B) are far fewer than the triples (X,A,B), so they get a predicate.

use std::sync::Arc;

use super::estimate::Join;
use super::{Dependencies, Domain, Estimates, Program, Support};
use crate::logic::{Atom, Clause, Literal, Pred, Role, Symbols, Term, Var};

/// A smaller join is done at once: nothing is gained, and the clauses stay the user's.
const SMALLEST_JOIN: f64 = 200_000.0;
const LONGEST_BODY: usize = 64;
/// A split must cost less than this share of the whole join, since both costs are guesses.
const WORTHWHILE: f64 = 0.7;

/// A body atom with its estimated size and the sizes of its columns.
#[derive(Clone)]
struct Factor {
    atom: Atom,
    size: f64,
    columns: Vec<f64>,
    settled: bool,
}

fn join_size<'a>(factors: impl Iterator<Item = &'a Factor>, vars: usize) -> f64 {
    let mut join = Join::new(vars);
    for factor in factors {
        join.add(&factor.atom.args, factor.size, factor.columns.iter().copied());
    }
    join.size
}

/// The program with its costly joins split, if it has any.
pub fn project(
    program: &Program,
    (support, estimates, dependencies): (&Support, &Estimates, &Dependencies),
    symbols: &mut Symbols,
) -> Option<Program> {
    let mut splitter = Splitter { symbols, helpers: Vec::new() };
    let mut clauses = Vec::new();
    for (clause, ranges) in program.clauses.iter().zip(&support.ranges) {
        let long = (3..=LONGEST_BODY).contains(&clause.body_atoms().count());
        let factor = |atom: &Atom| Factor {
            atom: atom.clone(),
            size: estimates.size(atom.pred),
            columns: support.sets[atom.pred].iter().flatten().map(Domain::size).collect(),
            settled: !dependencies.is_open(atom.pred),
        };
        let split = match ranges {
            Some(ranges) if long => {
                splitter.split(clause, clause.body_atoms().map(factor).collect(), ranges)
            }
            _ => None,
        };
        clauses.push(split.map_or_else(|| Arc::clone(clause), Arc::new));
    }
    let changed = !splitter.helpers.is_empty();
    clauses.append(&mut splitter.helpers);
    changed.then(|| Program { clauses, tables: program.tables.clone() })
}

struct Splitter<'a> {
    symbols: &'a mut Symbols,
    helpers: Vec<Arc<Clause>>,
}

/// The result of forgetting one variable.
struct Elimination {
    cost: f64,
    /// The factors that hold the variable, and that `result` is to replace.
    inner: Vec<Factor>,
    rest: Vec<Factor>,
    result: Factor,
}

impl Splitter<'_> {
    fn split(
        &mut self,
        clause: &Clause,
        mut factors: Vec<Factor>,
        ranges: &[Domain],
    ) -> Option<Clause> {
        let others: Vec<Literal> =
            clause.body.iter().filter(|l| l.atom().is_none()).cloned().collect();
        let heads = clause.heads.iter().flat_map(Atom::vars);
        let kept: Vec<Var> = heads.chain(others.iter().flat_map(Literal::vars)).collect();
        let before = self.helpers.len();
        while let Some(mut best) = best_elimination(&factors, &kept, ranges) {
            let name = format!("join{}", self.helpers.len() + 1);
            best.result.atom.pred =
                self.symbols.helper(&name, best.result.columns.len(), Role::Projection);
            let body = best.inner.into_iter().map(|factor| Literal::Atom(factor.atom)).collect();
            let heads = vec![best.result.atom.clone()];
            self.helpers.push(Arc::new(Clause { heads, body, ..clause.clone() }));
            factors = best.rest;
            factors.insert(0, best.result);
        }
        let body =
            factors.into_iter().map(|factor| Literal::Atom(factor.atom)).chain(others).collect();
        (self.helpers.len() > before).then(|| Clause { body, ..clause.clone() })
    }
}

/// The cheapest way to forget a variable that is not `kept`, if it pays.
fn best_elimination(factors: &[Factor], kept: &[Var], ranges: &[Domain]) -> Option<Elimination> {
    let whole = join_size(factors.iter(), ranges.len());
    let free = (0..ranges.len() as Var).filter(|var| !kept.contains(var));
    let options = free.filter_map(|var| eliminate(var, factors, kept, ranges));
    let best = options.min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    (whole > SMALLEST_JOIN && best.cost < WORTHWHILE * whole).then_some(best)
}

fn eliminate(var: Var, factors: &[Factor], kept: &[Var], ranges: &[Domain]) -> Option<Elimination> {
    let holds = |factor: &Factor, var: Var| factor.atom.args.contains(&Term::Var(var));
    let (inner, rest): (Vec<Factor>, Vec<Factor>) =
        factors.iter().cloned().partition(|f| holds(f, var));
    if inner.is_empty() || rest.is_empty() || inner.iter().any(|factor| !factor.settled) {
        return None;
    }
    let needed = |&v: &Var| kept.contains(&v) || rest.iter().any(|factor| holds(factor, v));
    let inside = |&v: &Var| inner.iter().any(|factor| holds(factor, v));
    let mut vars: Vec<Var> = (0..ranges.len() as Var).filter(inside).filter(needed).collect();
    // The last column becomes the row of bits, so it gets a variable that is a row already.
    vars.sort_by_key(|&v| {
        inner.iter().any(|factor| factor.atom.args.last() == Some(&Term::Var(v)))
    });
    let columns: Vec<f64> = vars.iter().map(|&v| ranges[v as usize].size()).collect();
    let work = join_size(inner.iter(), ranges.len());
    // The predicate is made only if this elimination is chosen.
    let atom = Atom::new(Pred(0), vars.into_iter().map(Term::Var));
    let result = Factor { atom, size: work.min(columns.iter().product()), columns, settled: true };
    let cost = work + join_size(std::iter::once(&result).chain(&rest), ranges.len());
    Some(Elimination { cost, inner, rest, result })
}
