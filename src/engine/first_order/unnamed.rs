//! Where the things that are only known to exist can get to.

use std::sync::Arc;

use crate::logic::{Clause, Comparator, Symbols, Term};
use crate::pipeline::Program;
use crate::pipeline::flow::Places;

/// A clause whose comparison may meet an invented term, and then depends on what that term is. An
/// equation alone does not: it is false where each such term is a thing of its own.
pub fn comparing_invented<'p>(program: &'p Program, symbols: &Symbols) -> Option<&'p Clause> {
    let is_unnamed = |clause: &Clause, places: &Places| {
        let unnamed = unnamed_variables(clause, places);
        move |term| match term {
            Term::Var(var) => unnamed[var as usize],
            Term::Const(value) => symbols.is_invented(value),
        }
    };
    let places = Places::of_universe(program, symbols).spread(program, is_unnamed);
    program.clauses.iter().map(Arc::as_ref).find(|clause| {
        let mut tests = clause
            .comparisons()
            .filter(|test| test.comparator != Comparator::Equal || test.plain_sides().is_none());
        tests.any(|test| test.leaves().into_iter().any(is_unnamed(clause, &places)))
    })
}

/// A variable is taken to be named only if some atom of the body has it at a place that is.
fn unnamed_variables(clause: &Clause, places: &Places) -> Vec<bool> {
    let mut unnamed = places.confined(places, clause);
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
