//! The backward engine: it starts from the query, and resolves goals with clauses.

mod goals;
mod heap;
mod machine;
mod procedures;
mod report;
mod tables;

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

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub tabling: bool,
    /// How deep plain depth-first search may go.
    pub depth: u32,
    /// How many answers to give when there may be no end of them.
    pub answers: u32,
    /// A variable that nothing binds stands for each constant, and not for any term.
    pub ranges_over_universe: bool,
    /// `not` on an atom with a variable is doubtful, and does not mean "for no value".
    pub strict: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tabling: true,
            depth: 100_000,
            answers: 1000,
            ranges_over_universe: true,
            strict: true,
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
                "the search loops: the goal {} repeats below itself (`:set tabling on` ends such loops)",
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
    let makes = |clause: &Clause| {
        clause.has_arithmetic()
            || clause.builds().next().is_some()
            || clause.body_atoms().any(|a| symbols.is_builtin(a.pred))
    };
    Dependencies::of(program)
        .groups
        .iter()
        .any(|group| group.recursive && group.clauses.iter().any(|&at| makes(&program.clauses[at])))
}

pub fn answer(
    problem: &Problem,
    listener: &mut Listener,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Outcome {
    budget.enter("resolve");
    let (mut program, options) = (problem.relevant(symbols), problem.options.backward);
    let clash = symbols.helper("false", 0, Role::Answer);
    let has_negative = program.clauses.iter().any(|clause| clause.heads.is_empty());
    for clause in program.clauses.iter_mut().filter(|clause| clause.heads.is_empty()) {
        Arc::make_mut(clause).heads.push(Atom::new(clash, []));
    }
    let limited = matches!(problem.goal, Goal::Pattern { .. })
        && (!options.tabling || may_be_endless(&program, symbols));
    let (tables, heap, frames, choices, faults) = Default::default();
    let procedures = Procedures::new(&program);
    let mut machine = Machine {
        symbols,
        budget,
        listener,
        options,
        procedures,
        tables,
        heap,
        frames,
        choices,
        owner: 0,
        enough: (0, 0),
        doubt: None,
        lost: false,
        faults,
        halted: None,
    };

    let mut outcome = Outcome::default();
    let ended =
        match has_negative.then(|| machine.solve(GroundAtom::new(clash, &[]), 1)).transpose() {
            Ok(Some(table)) if machine.tables.get(table).count > 0 => {
                return Outcome::of(Status::Inconsistent);
            }
            Ok(_) => collect(
                &mut machine,
                &problem.goal,
                if limited { options.answers } else { u32::MAX },
                &mut outcome,
            ),
            Err(stop) => Err(stop),
        };
    outcome.status = ended.map_or_else(Status::stopped, |()| Status::Complete);
    outcome.count = outcome.answers.iter().map(|table| table.len() as u64).sum();
    // One proof settles a question of yes or no, whatever the other branches met.
    let settled = outcome.count > 0
        && !has_negative
        && matches!(&problem.goal, Goal::Pattern { named, .. } if named.is_empty());
    if machine.faults.iter().any(|fault| fault.1 == Fault::TooLarge) {
        machine.doubt.get_or_insert(Doubt::Other("a number grew too large to hold".into()));
    }
    if let Some(doubt) = machine.doubt.filter(|_| !settled) {
        outcome.status.doubt(doubt.in_words(machine.symbols));
    }
    Outcome { faults: machine.faults, ..outcome }
}

fn collect(
    machine: &mut Machine,
    goal: &Goal,
    most: u32,
    outcome: &mut Outcome,
) -> Result<(), Stop> {
    for &pred in goal.preds() {
        let arity = machine.symbols.arity(pred);
        let asked = if let Goal::Pattern { atom, .. } = goal {
            atom.clone()
        } else {
            Atom::general(pred, arity)
        };
        let mut seen = Vec::new();
        let value = |arg: &Term| {
            arg.constant().unwrap_or_else(|| {
                seen.extend((!seen.contains(arg)).then_some(*arg));
                machine
                    .symbols
                    .variable(seen.iter().position(|other| other == arg).unwrap_or(0) as u32)
            })
        };
        let call = GroundAtom { pred, args: asked.args.iter().map(value).collect() };
        let ended = machine.solve(call, most.saturating_add(1));
        let (table, columns) = (machine.tables.get(machine.enough.0), goal.columns(arity));
        let shown = table.count.min(if ended.is_ok() { most } else { most.min(10_000) });
        let mut rows = Table::new(pred, columns.len());
        (0..shown).for_each(|at| {
            rows.push(
                &columns.iter().map(|&column| table.answer(at)[column]).collect::<Vec<_>>(),
                None,
            )
        });
        if table.count > most {
            machine.doubt = Some(Doubt::Other(
                "the search went on, perhaps without end (the setting `answers` says how many to find)"
                    .into(),
            ));
        }
        outcome.answers.push(without_instances(rows, machine.symbols));
        ended?;
    }
    Ok(())
}

/// Drops the rows that a more general one covers.
fn without_instances(rows: Table, symbols: &Symbols) -> Table {
    let general: Vec<usize> = (0..rows.len())
        .filter(|&at| rows.row(at).iter().any(|&value| !symbols.is_ground(value)))
        .take(100)
        .collect();
    let covers = |by: usize, at: usize| {
        let mut bindings = Bindings::default();
        by != at
            && rows
                .row(by)
                .iter()
                .zip(rows.row(at))
                .all(|(&pattern, &value)| bindings.matches(pattern, value, symbols))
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
    let computes = |literal: &&Literal| matches!(literal, Literal::Compare(comparison) if comparison.plain_sides().is_none());
    !unbound.is_empty()
        && clause
            .body
            .iter()
            .filter(computes)
            .flat_map(Literal::vars)
            .any(|var| unbound.contains(&var))
}
