//! The parts of a nest that take a variable's values a word at a time.

use std::ops::Range;

use super::Builder;
use crate::logic::{Comparator, Literal};
use crate::pipeline::address::WORD;
use crate::pipeline::plan::catalog::{Catalog, Form};
use crate::pipeline::plan::order::Body;
use crate::pipeline::plan::{Access, Action, Row, Slot, Step};

/// What a row reads of its first atom.
#[derive(Clone, Copy, PartialEq)]
pub enum Reads {
    All,
    Delta,
}

/// The variable of the head's row, if all that is said about it can be said with word operations.
pub fn row_variable(body: &Body, action: &Action, catalog: &Catalog) -> Option<Slot> {
    let Action::Add(heads) = action else { return None };
    let [head] = &heads[..] else { return None };
    let var = head.args[catalog.layout(head.relation).row()?];
    let occurrences = |access: &Access| access.args.iter().filter(|&&arg| arg == var).count();
    // A new term waits for all atoms, and no step can follow those of the row.
    let simple = |literal: &Literal| match literal {
        Literal::Build(_) => false,
        _ => !literal.vars().any(|v| v == var) || differs_from(literal, var).is_some(),
    };
    let mut accesses = body.atoms.iter().chain(&body.absent).chain([head]);
    let fits = (var as usize) < body.variables
        && body.atoms.iter().any(|atom| occurrences(atom) == 1)
        && accesses.all(|access| occurrences(access) <= 1)
        && body.builtins.iter().all(simple);
    fits.then_some(var)
}

/// The other side of `var != other`.
fn differs_from(literal: &Literal, var: Slot) -> Option<Slot> {
    let Literal::Compare(comparison) = literal else { return None };
    if comparison.comparator != Comparator::NotEqual {
        return None;
    }
    let (a, b) = comparison.plain_sides()?;
    let a = a.var()?;
    let b = b.var()?;
    (a != b && (a == var || b == var)).then_some(if a == var { b } else { a })
}

impl Builder<'_, '_> {
    /// Notes what an action on a whole row of `var` will read, and gives the delta in the form
    /// that it needs.
    pub(super) fn prepare_row_action(
        &mut self,
        var: Slot,
        delta: Option<Access>,
    ) -> Option<Access> {
        let in_row = |access: &&Access| access.args.contains(&var);
        for access in self.atoms.iter().flatten().chain(&self.absent).chain(&delta).filter(in_row) {
            self.needed.extend(&access.args);
        }
        self.needed.extend(self.builtins.iter().filter_map(|literal| differs_from(literal, var)));
        match delta {
            Some(access) if in_row(&&access) => Some(self.in_row_form(access, var)),
            other => other,
        }
    }

    /// The action's row. No step can follow, so it takes in all that is said about the variable.
    pub(super) fn last_row(&mut self, var: Slot, delta: Option<&Access>) -> Row {
        let args: Vec<Slot> = self.atoms.iter().flatten().flat_map(|a| a.args.clone()).collect();
        for arg in args.into_iter().filter(|&arg| arg != var) {
            self.enumerate(arg);
        }
        let changed = delta.filter(|access| access.args.contains(&var));
        let reads = if changed.is_some() { Reads::Delta } else { Reads::All };
        let others = self.atoms.iter_mut().filter_map(Option::take);
        let with = changed.cloned().into_iter().chain(others).collect();
        let without = std::mem::take(&mut self.absent);
        let differences = self.builtins.extract_if(.., |l| differs_from(l, var).is_some());
        let except = differences.filter_map(|literal| differs_from(&literal, var)).collect();
        Row { except, ..self.row(var, with, reads, without) }
    }

    /// Loops over a row, and-ed with the other rows of the same variable that are at hand.
    pub(super) fn bits(&mut self, first: Access, var: Slot, reads: Reads) {
        let mut with = vec![first];
        for at in 0..self.atoms.len() {
            if self.atoms[at].as_ref().is_some_and(|access| self.is_row_of(access, var)) {
                with.extend(self.atoms[at].take());
            }
        }
        let absent = std::mem::take(&mut self.absent).into_iter();
        let (without, later) = absent.partition(|access| self.is_row_of(access, var));
        self.absent = later;
        let row = self.row(var, with, reads, without);
        self.bind([var]);
        self.steps.push(Step::Bits(row));
    }

    /// Whether `var` is the row of the access as it stands, and all else in it has a value.
    fn is_row_of(&self, access: &Access, var: Slot) -> bool {
        let row = self.catalog.layout(access.relation).row();
        let fits = |(column, &arg): (usize, &Slot)| {
            if Some(column) == row { arg == var } else { self.is_bound(arg) }
        };
        row.is_some() && access.args.iter().enumerate().all(fits)
    }

    fn in_row_form(&mut self, access: Access, var: Slot) -> Access {
        let column = access.args.iter().position(|&arg| arg == var).unwrap_or_default();
        Access { relation: self.catalog.in_form(access.relation, Form::Row(column)), ..access }
    }

    fn row(&mut self, var: Slot, with: Vec<Access>, reads: Reads, without: Vec<Access>) -> Row {
        let with: Vec<_> = with.into_iter().map(|access| self.in_row_form(access, var)).collect();
        let without = without.into_iter().map(|access| self.in_row_form(access, var)).collect();
        let words = self.common_words(var, &with);
        Row { var, with, from_delta: reads == Reads::Delta, without, except: Vec::new(), words }
    }

    /// The words that the variable's range and all of these rows cover.
    fn common_words(&self, var: Slot, rows: &[Access]) -> Range<u32> {
        let hull = self.body.ranges[var as usize].finite().map_or(0..0, |set| set.hull());
        let mut words = hull.start / WORD..hull.end.div_ceil(WORD);
        for grid in rows.iter().filter_map(|access| self.catalog.layout(access.relation).grid()) {
            let own = grid.words();
            words = words.start.max(own.start)..words.end.min(own.end);
        }
        words
    }
}
