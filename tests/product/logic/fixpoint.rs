//! The least model of a definite program: every rule is applied to everything until nothing is new.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Atom, Binding, Clause, Rows, Term};

/// A program that needs more matches than this is given up.
const MOST_MATCHES: usize = 400_000;

#[derive(Default)]
pub struct Fixpoint {
    known: FxHashSet<(&'static str, Vec<Term>)>,
    /// Each tuple is filed under its predicate alone, and again under each position's value.
    index: FxHashMap<Key, Vec<Vec<Term>>>,
    matches: Cell<usize>,
}

type Key = (&'static str, Option<(usize, Term)>);

impl Fixpoint {
    /// `None` if it is too much work.
    pub fn of(clauses: &[Clause]) -> Option<Self> {
        let mut model = Self::default();
        let (facts, rules): (Vec<_>, Vec<_>) = clauses.iter().partition(|it| it.body.is_empty());
        facts.into_iter().for_each(|fact| model.insert(fact.heads[0].clone()));
        loop {
            let size = model.known.len();
            for rule in &rules {
                for binding in model.solutions(rule)? {
                    model.insert(rule.heads[0].under(&binding));
                }
            }
            if model.known.len() == size {
                return Some(model);
            }
        }
    }

    /// `None` if it is too much work.
    pub fn answers(&self, query: &Clause) -> Option<Rows> {
        Some(self.solutions(query)?.iter().map(|binding| query.row(binding)).collect())
    }

    fn insert(&mut self, Atom { predicate, terms }: Atom) {
        if self.known.insert((predicate, terms.clone())) {
            for place in terms.iter().copied().enumerate().map(Some).chain([None]) {
                self.index.entry((predicate, place)).or_default().push(terms.clone());
            }
        }
    }

    fn solutions(&self, clause: &Clause) -> Option<Vec<Binding>> {
        let mut bindings = vec![Binding::default()];
        for atom in &clause.body {
            let mut longer = Vec::new();
            for binding in &bindings {
                let values = atom.terms.iter().map(|term| term.under(binding));
                let bound = values.enumerate().find(|(_, term)| !term.is_variable());
                let tuples = self.index.get(&(atom.predicate, bound)).map_or(&[][..], |all| all);
                self.matches.set(self.matches.get() + tuples.len());
                if self.matches.get() > MOST_MATCHES {
                    return None;
                }
                longer.extend(tuples.iter().filter_map(|tuple| extend(*binding, atom, tuple)));
            }
            bindings = longer;
        }
        bindings.retain(|binding| clause.comparisons.iter().all(|test| test.holds(binding)));
        Some(bindings)
    }
}

fn extend(mut binding: Binding, atom: &Atom, tuple: &[Term]) -> Option<Binding> {
    for (term, &value) in atom.terms.iter().zip(tuple) {
        match term.under(&binding) {
            Term::Variable(number) => binding[number] = Some(value),
            constant if constant == value => {}
            _ => return None,
        }
    }
    Some(binding)
}
