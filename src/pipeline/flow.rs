//! Which argument positions a kind of value can get to.

use rustc_hash::FxHashSet;

use super::Program;
use crate::logic::{Atom, Clause, Comparator, Comparison, Pred, PredMap, Role, Symbols, Term, Var};

/// Predicates, each with one of its columns.
#[derive(Default)]
pub struct Places(FxHashSet<(Pred, usize)>);

impl Places {
    /// The places of the table of all constants, which unbound variables range over.
    pub fn of_universe(program: &Program, symbols: &Symbols) -> Self {
        let universes =
            program.preds().into_iter().filter(|&pred| symbols.role(pred) == Role::Universe);
        Self(universes.map(|pred| (pred, 0)).collect())
    }

    /// Adds the places of the heads' terms that `holds` picks, until no more come. It gives the
    /// clause's test of terms, which may pick more as the places grow, and never fewer.
    pub fn spread<F: Fn(Term) -> bool>(
        mut self,
        program: &Program,
        holds: impl Fn(&Clause, &Self) -> F,
    ) -> Self {
        let mut readers = PredMap::<Vec<usize>>::default();
        for (index, clause) in program.clauses.iter().enumerate() {
            clause.body_atoms().for_each(|atom| readers[atom.pred].push(index));
        }
        let mut pending: Vec<usize> = (0..program.clauses.len()).collect();
        while let Some(index) = pending.pop() {
            let clause = &program.clauses[index];
            let picks = holds(clause, &self);
            for head in &clause.heads {
                for (at, &arg) in head.args.iter().enumerate() {
                    if picks(arg) && self.0.insert((head.pred, at)) {
                        pending.extend(&readers[head.pred]);
                    }
                }
            }
        }
        self
    }

    /// The atom's terms that stand at one of the places.
    fn terms<'a>(&'a self, atom: &'a Atom) -> impl Iterator<Item = Term> + 'a {
        let args = atom.args.iter().enumerate();
        args.filter(|(at, _)| self.0.contains(&(atom.pred, *at))).map(|(_, &term)| term)
    }

    /// For each variable, whether the body's atoms have it nowhere but at these places or `others`.
    pub fn confined(&self, others: &Self, clause: &Clause) -> Vec<bool> {
        let mut confined = vec![true; clause.vars.len()];
        for atom in clause.body_atoms() {
            for (at, arg) in atom.args.iter().enumerate() {
                if let Term::Var(var) = *arg {
                    let place = (atom.pred, at);
                    confined[var as usize] &= self.0.contains(&place) || others.0.contains(&place);
                }
            }
        }
        confined
    }
}

fn marked(vars: Vec<bool>) -> impl Fn(Term) -> bool {
    move |term| term.var().is_some_and(|var| vars[var as usize])
}

/// The places that may have their values from an unbound variable.
fn open_places(program: &Program, symbols: &Symbols) -> Places {
    Places::of_universe(program, symbols)
        .spread(program, |clause, open| marked(open_variables(clause, open)))
}

fn open_variables(clause: &Clause, open: &Places) -> Vec<bool> {
    let mut variables = open.confined(open, clause);
    let is_matched = |var: &Var| clause.body_atoms().flat_map(Atom::vars).any(|own| own == *var);
    for var in made_terms(clause).filter_map(Term::var).filter(|var| !is_matched(var)) {
        variables[var as usize] = false;
    }
    variables
}

/// The results of arithmetic, and the terms that are built or taken apart, with their parts.
fn made_terms(clause: &Clause) -> impl Iterator<Item = Term> {
    let sums =
        clause.comparisons().filter(|test| is_equation(test) && test.plain_sides().is_none());
    let results = sums.flat_map(|test| test.left.leaf().or(test.right.leaf()));
    results
        .chain(clause.builds().flat_map(|build| build.parts.iter().copied().chain([build.whole])))
}

fn is_equation(test: &Comparison<Term>) -> bool {
    test.comparator == Comparator::Equal
}

/// Whether a variable of the atom may have its values from an unbound variable.
pub fn is_open(atom: &Atom, program: &Program, symbols: &Symbols) -> bool {
    open_places(program, symbols).terms(atom).any(|term| term.var().is_some())
}

/// A clause in which a computed number, or a term that is built or taken apart, may meet a variable
/// that ranges over the constants only, and so be lost.
pub fn passing_new_values<'p>(program: &'p Program, symbols: &Symbols) -> Option<&'p Clause> {
    let open = open_places(program, symbols);
    let is_new = |clause: &Clause, new: &Places| marked(new_variables(clause, new, &open));
    let new = Places::default().spread(program, is_new);
    let passes = |clause: &&Clause| {
        clause.conditions().flat_map(|atom| open.terms(atom)).any(is_new(clause, &new))
    };
    program.clauses.iter().map(AsRef::as_ref).find(passes)
}

/// The variables that may hold a value which is no constant of the program.
fn new_variables(clause: &Clause, new: &Places, open: &Places) -> Vec<bool> {
    let mut made: Vec<Term> = clause.body_atoms().flat_map(|atom| new.terms(atom)).collect();
    made.extend(made_terms(clause));
    let equations = clause.comparisons().filter(|test| is_equation(test));
    let sides = equations.filter_map(Comparison::plain_sides);
    let mut aliases: Vec<_> = sides.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    while let Some(at) = aliases.iter().position(|(from, _)| made.contains(from)) {
        made.push(aliases.swap_remove(at).1);
    }
    let confined = new.confined(open, clause).into_iter().zip(0..);
    confined.map(|(confined, var)| confined && made.contains(&Term::Var(var))).collect()
}
