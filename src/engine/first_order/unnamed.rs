//! Where the things that are only known to exist can get to.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::logic::{Clause, Comparator, Pred, PredMap, Role, Symbols, Term};
use crate::pipeline::Program;

/// The argument positions that may hold an invented term.
struct Reach<'a> {
    positions: FxHashSet<(Pred, usize)>,
    symbols: &'a Symbols,
}

/// A clause whose comparison may meet an invented term, and then depends on what that term is. An
/// equation alone does not: it is false where each such term is a thing of its own.
pub fn comparing_invented<'p>(program: &'p Program, symbols: &Symbols) -> Option<&'p Clause> {
    let reach = Reach::of(program, symbols);
    program.clauses.iter().map(Arc::as_ref).find(|clause| {
        let mut tests = clause
            .comparisons()
            .filter(|test| test.comparator != Comparator::Equal || test.plain_sides().is_none());
        tests.any(|test| {
            let unnamed = reach.unnamed_variables(clause);
            test.leaves().into_iter().any(|leaf| reach.is_unnamed(leaf, &unnamed))
        })
    })
}

impl<'a> Reach<'a> {
    fn of(program: &Program, symbols: &'a Symbols) -> Self {
        let mut reach = Self { positions: FxHashSet::default(), symbols };
        let mut readers = PredMap::<Vec<usize>>::default();
        for (index, clause) in program.clauses.iter().enumerate() {
            clause.body_atoms().for_each(|atom| readers[atom.pred].push(index));
        }
        for pred in program.preds() {
            if symbols.role(pred) == Role::Universe {
                reach.positions.insert((pred, 0));
            }
        }
        let mut pending: Vec<usize> = (0..program.clauses.len()).collect();
        while let Some(index) = pending.pop() {
            let clause = &program.clauses[index];
            let unnamed = reach.unnamed_variables(clause);
            for head in &clause.heads {
                for (at, &arg) in head.args.iter().enumerate() {
                    if reach.is_unnamed(arg, &unnamed) && reach.positions.insert((head.pred, at)) {
                        pending.extend(&readers[head.pred]);
                    }
                }
            }
        }
        reach
    }

    fn is_unnamed(&self, term: Term, unnamed: &[bool]) -> bool {
        match term {
            Term::Var(var) => unnamed[var as usize],
            Term::Const(value) => self.symbols.is_invented(value),
        }
    }

    /// A variable is taken to be named only if some atom of the body has it at a position that is.
    fn unnamed_variables(&self, clause: &Clause) -> Vec<bool> {
        let mut unnamed = vec![true; clause.vars.len()];
        for atom in clause.body_atoms() {
            for (at, arg) in atom.args.iter().enumerate() {
                if let Term::Var(var) = *arg {
                    unnamed[var as usize] &= self.positions.contains(&(atom.pred, at));
                }
            }
        }
        // The result of arithmetic is a number, whatever its inputs are.
        for test in clause.comparisons().filter(|test| test.comparator == Comparator::Equal) {
            if let (Some(Term::Var(var)), None) | (None, Some(Term::Var(var))) =
                (test.left.leaf(), test.right.leaf())
                && !clause.body_atoms().any(|atom| atom.args.contains(&Term::Var(var)))
            {
                unnamed[var as usize] = false;
            }
        }
        unnamed
    }
}
