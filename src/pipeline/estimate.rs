//! Guesses how many atoms each predicate will have, taking columns to be independent. Only the
//! choice of storage and of join order rests on this, never an answer.

use rustc_hash::FxHashMap;

use super::dependencies::Group;
use super::{Dependencies, Domain, Program, Support};
use crate::logic::{Atom, Pred, PredMap, Term};

/// Recursion is followed this far: about the depth of a random tree of a million nodes.
const ROUNDS: usize = 24;

/// A rule with two recursive atoms squares the guess in each round, until it fills any product.
/// Past this size a wrong guess is dear, so the second atom is taken at its first size.
const VAST: f64 = 1e8;

/// Sizes are capped, so that no product of them overflows.
pub const LARGEST: f64 = 1e100;

pub struct Estimates {
    sizes: PredMap<f64>,
}

struct Estimator<'a> {
    program: &'a Program,
    support: &'a Support,
    dependencies: &'a Dependencies,
    facts: PredMap<usize>,
    sizes: PredMap<f64>,
    /// What the facts and the clauses give in the current round.
    sums: PredMap<f64>,
}

impl Estimator<'_> {
    fn estimate(&mut self, index: usize, group: &Group) {
        let is_vast = group.preds.iter().any(|&pred| self.support.product(pred) > VAST);
        let mut first_sizes = FxHashMap::default();
        let rounds = if group.recursive { ROUNDS } else { 1 };
        for round in 0..=rounds {
            for &pred in &group.preds {
                self.sums[pred] = self.facts[pred] as f64;
            }
            // Round 0 is the facts alone.
            if round > 0 {
                self.add_clauses(index, group, &first_sizes);
            }
            for &pred in &group.preds {
                let size = self.sums[pred].min(self.support.product(pred));
                self.sizes[pred] = size;
                if is_vast && size > 0.0 {
                    first_sizes.entry(pred).or_insert(size);
                }
            }
        }
    }

    fn add_clauses(&mut self, index: usize, group: &Group, first_sizes: &FxHashMap<Pred, f64>) {
        for &at in group.clauses.iter().filter(|&&at| self.support.ranges[at].is_some()) {
            let clause = &self.program.clauses[at];
            let mut recursive_atoms = 0;
            let size_of = |pred: Pred| {
                recursive_atoms += usize::from(self.dependencies.index(pred) == Some(index));
                match first_sizes.get(&pred) {
                    Some(&first) if recursive_atoms > 1 => first,
                    _ => self.sizes[pred],
                }
            };
            let size = join_of(clause.body_atoms(), clause.vars.len(), self.support, size_of);
            for head in &clause.heads {
                self.sums[head.pred] += size;
            }
        }
    }
}

impl Estimates {
    pub fn of(program: &Program, support: &Support, dependencies: &Dependencies) -> Self {
        let mut estimator = Estimator {
            program,
            support,
            dependencies,
            facts: program.fact_counts(),
            sizes: PredMap::default(),
            sums: PredMap::default(),
        };
        for (index, group) in dependencies.groups.iter().enumerate() {
            estimator.estimate(index, group);
        }
        Self { sizes: estimator.sizes }
    }

    /// At least 1, so that it can divide.
    pub fn size(&self, pred: Pred) -> f64 {
        self.sizes[pred].max(1.0)
    }

    /// The number of instances of a conjunction.
    pub fn join<'a>(
        &self,
        atoms: impl Iterator<Item = &'a Atom>,
        vars: usize,
        support: &Support,
    ) -> f64 {
        join_of(atoms, vars, support, |pred| self.sizes[pred])
    }
}

fn join_of<'a>(
    atoms: impl Iterator<Item = &'a Atom>,
    vars: usize,
    support: &Support,
    mut size: impl FnMut(Pred) -> f64,
) -> f64 {
    let mut join = Join::new(vars);
    for atom in atoms {
        let sets = support.sets[atom.pred].as_deref().unwrap_or_default();
        join.add(&atom.args, size(atom.pred), sets.iter().map(Domain::size));
    }
    join.size
}

/// The size of a join, built up one atom at a time.
pub struct Join {
    pub size: f64,
    /// How many values each variable has so far; 0 before its first atom.
    distinct: Vec<f64>,
}

impl Join {
    pub fn new(vars: usize) -> Self {
        Self { size: 1.0, distinct: vec![0.0; vars] }
    }

    /// Joins a predicate of so many `atoms`, with so many values in each of its `columns`.
    pub fn add(&mut self, args: &[Term], atoms: f64, columns: impl Iterator<Item = f64>) {
        self.size *= atoms;
        for (arg, column) in args.iter().zip(columns) {
            let column = column.min(atoms).max(1.0);
            match arg.var().map(|var| &mut self.distinct[var as usize]) {
                None => self.size /= column,
                Some(known) if *known == 0.0 => *known = column,
                Some(known) => {
                    self.size /= known.max(column);
                    *known = known.min(column);
                }
            }
        }
        self.size = self.size.min(LARGEST);
    }
}
