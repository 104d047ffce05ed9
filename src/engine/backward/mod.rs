//! The backward engine: it starts from the query, and resolves goals with clauses.

mod goals;
mod heap;
mod machine;
mod procedures;
mod report;
mod tables;
mod waiting;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Listener, Outcome, Problem, Status};
use crate::lang::qa::write;
use crate::logic::terms::Bindings;
use crate::logic::{
    Atom, Budget, Clause, Fault, GroundAtom, Literal, Pred, Role, Stop, Symbols, Table, Term,
};
use crate::pipeline::{Dependencies, Goal, Program};
use machine::Machine;
use procedures::Procedures;

/// How many answers a search still gives after the budget has stopped it.
const MOST_PARTIAL_ANSWERS: u32 = 10_000;
/// Each row is held against at most so many rows with variables, which keeps the work linear.
const MOST_GENERAL_ROWS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub tabling: bool,
    /// How deep plain depth-first search may go.
    pub depth: u32,
    /// How many answers to give when there may be no end of them.
    pub answers: u32,
    /// A variable that nothing binds stands for each constant, and not for any term.
    pub ranges_over_universe: bool,
    /// No text is RDF or PSOA.
    pub strict: bool,
    /// `not` on an atom with a variable is doubtful, and does not mean "for no value".
    pub doubts_open_negation: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tabling: true,
            depth: 100_000,
            answers: 1000,
            ranges_over_universe: true,
            strict: true,
            doubts_open_negation: true,
        }
    }
}

/// Why answers may be missing.
pub enum Doubt {
    Loop(GroundAtom),
    TooDeep(Pred),
    NegativeLoop(GroundAtom),
    Flounders(GroundAtom),
    Unbound(Pred),
    Other(String),
}

impl Doubt {
    fn in_words(self, symbols: &Symbols) -> String {
        match self {
            Self::Loop(goal) => format!(
                "the search loops: the goal {} repeats below itself \
                 (`:set tabling on` ends such loops)",
                write::ground(symbols, &goal)
            ),
            Self::TooDeep(pred) => format!(
                "the search reached the limit `depth` in {}",
                write::signature(symbols, pred)
            ),
            Self::NegativeLoop(goal) => format!(
                "{} depends on itself through `not`, which only the engine `models` can settle",
                write::ground(symbols, &goal)
            ),
            Self::Flounders(goal) => format!(
                "`not {}` was reached with a variable that has no value",
                write::ground(symbols, &goal)
            ),
            Self::Unbound(pred) => format!(
                "a comparison or built-in in a clause for {} never got its values",
                write::signature(symbols, pred)
            ),
            Self::Other(text) => text,
        }
    }
}

/// Whether some recursion makes new terms or numbers.
pub fn may_be_endless(program: &Program, symbols: &Symbols) -> bool {
    let makes = |&at: &usize| program.clauses[at].makes_values(symbols);
    Dependencies::of(program)
        .groups
        .iter()
        .any(|group| group.recursive && group.clauses.iter().any(makes))
}

pub fn answer(
    problem: &Problem,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    budget.enter("resolve");
    let options = problem.options.backward;
    let mut program = problem.relevant(symbols);
    let clash = head_negative_clauses(&mut program, symbols);
    let is_limited = matches!(problem.goal, Goal::Pattern { .. })
        && (!options.tabling || may_be_endless(&program, symbols));
    let most = if is_limited { options.answers } else { u32::MAX };
    let mut machine = Machine::new(Procedures::new(&program), options, listener, symbols, budget);

    let mut outcome = Outcome::default();
    let clashes = clash.map_or(Ok(false), |clash| machine.proves(GroundAtom::new(clash, &[])));
    let ended = match clashes {
        Ok(true) => return Outcome::of(Status::Inconsistent),
        Ok(false) => collect(&mut machine, &problem.goal, most, &mut outcome),
        Err(stop) => Err(stop),
    };
    outcome.status = ended.map_or_else(Status::stopped, |()| Status::Complete);
    outcome.count = outcome.answers.iter().map(|table| table.len() as u64).sum();

    if machine.faults.iter().any(|(_, fault)| *fault == Fault::TooLarge) {
        machine.doubt.get_or_insert(Doubt::Other("a number grew too large to hold".into()));
    }
    // One proof settles a question of yes or no, whatever the other branches met.
    let is_yes_or_no = matches!(&problem.goal, Goal::Pattern { named, .. } if named.is_empty());
    let is_settled = is_yes_or_no && outcome.count > 0 && clash.is_none();
    if !is_settled && let Some(doubt) = machine.doubt {
        outcome.status.doubt(doubt.in_words(machine.symbols));
    }
    Outcome { faults: machine.faults, ..outcome }
}

/// The atom that this engine derives when a negative clause is violated.
pub fn falsum(symbols: &mut Symbols) -> GroundAtom {
    GroundAtom::new(symbols.helper("false", 0, Role::Answer), &[])
}

/// Gives all negative clauses one new head, so that a clash is a goal like any other. The result is
/// its predicate, if there is such a clause.
fn head_negative_clauses(program: &mut Program, symbols: &mut Symbols) -> Option<Pred> {
    let clash = falsum(symbols).pred;
    let mut has_negative = false;
    for clause in program.clauses.iter_mut().filter(|clause| clause.heads.is_empty()) {
        Arc::make_mut(clause).heads.push(Atom::new(clash, []));
        has_negative = true;
    }
    has_negative.then_some(clash)
}

/// Adds up to `most` answers for each predicate of the goal, and those so far if the budget ends.
fn collect(
    machine: &mut Machine,
    goal: &Goal,
    most: u32,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    for &pred in goal.preds() {
        let arity = machine.symbols.arity(pred);
        let call = match goal {
            Goal::Pattern { atom, .. } => as_call(atom, machine.symbols),
            Goal::All(_) => as_call(&Atom::general(pred, arity), machine.symbols),
        };
        // One answer more than is shown tells whether the list was cut.
        let ended = machine.solve(call, most.saturating_add(1));
        let table = machine.tables.get(machine.root);
        let shown = if ended.is_ok() { most } else { most.min(MOST_PARTIAL_ANSWERS) };
        let columns = goal.columns(arity);
        let mut rows = Table::new(pred, columns.len());
        for at in 0..table.count.min(shown) {
            let row: Vec<_> = columns.iter().map(|&column| table.answer(at)[column]).collect();
            rows.push(&row, None);
        }
        if table.count > most {
            let why = "the search went on, perhaps without end \
                       (the setting `answers` says how many to find)";
            machine.doubt = Some(Doubt::Other(why.into()));
        }
        outcome.answers.push(without_instances(rows, machine.symbols));
        ended?;
    }
    Ok(())
}

/// The atom with its variables as values, numbered by first occurrence as in any table's goal.
fn as_call(atom: &Atom, symbols: &mut Symbols) -> GroundAtom {
    let mut seen = Vec::new();
    let value = |&arg: &Term| match arg {
        Term::Const(value) => value,
        Term::Var(var) => {
            let index = seen.iter().position(|&other| other == var).unwrap_or(seen.len());
            if index == seen.len() {
                seen.push(var);
            }
            symbols.variable(index as u32)
        }
    };
    GroundAtom { pred: atom.pred, args: atom.args.iter().map(value).collect() }
}

/// Drops the rows that a more general one covers.
fn without_instances(rows: Table, symbols: &Symbols) -> Table {
    let general: Vec<usize> = (0..rows.len())
        .filter(|&at| rows.row(at).iter().any(|&value| !symbols.is_ground(value)))
        .take(MOST_GENERAL_ROWS)
        .collect();
    let covers = |by: usize, at: usize| {
        let mut bindings = Bindings::default();
        let mut pairs = rows.row(by).iter().zip(rows.row(at));
        by != at && pairs.all(|(&pattern, &value)| bindings.matches(pattern, value, symbols))
    };
    if general.is_empty() {
        rows
    } else {
        rows.filtered(|at| !general.iter().any(|&by| covers(by, at)))
    }
}

/// Whether a clause takes values from its caller into arithmetic, as Prolog programs do.
pub fn takes_inputs(clause: &Clause, symbols: &Symbols) -> bool {
    let unbound: FxHashSet<_> = clause
        .body_atoms()
        .filter(|atom| symbols.role(atom.pred) == Role::Universe)
        .flat_map(Atom::vars)
        .collect();
    let computes = |literal: &&Literal| match literal {
        Literal::Compare(comparison) => comparison.plain_sides().is_none(),
        _ => false,
    };
    let mut operands = clause.body.iter().filter(computes).flat_map(Literal::vars);
    !unbound.is_empty() && operands.any(|var| unbound.contains(&var))
}
