//! Guesses how many atoms each predicate will have, taking columns to be independent. Only the
//! choice of storage and of join order rests on this, never an answer.

use rustc_hash::FxHashMap;

use super::{Dependencies, Domain, Program, Support};
use crate::logic::{Atom, Pred, PredMap, Term};

/// Recursion is followed this far: about the depth of a random tree of a million nodes.
const ROUNDS: usize = 24;

/// A rule with two recursive atoms squares the guess in each round, until it fills any product.
/// Past this size a wrong guess is dear, so the second atom is taken at its first size.
const VAST: f64 = 1e8;

pub struct Estimates(PredMap<f64>);

impl Estimates {
    pub fn of(program: &Program, support: &Support, dependencies: &Dependencies) -> Self {
        let (facts, mut this) = (program.fact_counts(), Self(PredMap::default()));
        let mut sums = PredMap::<f64>::default();
        for (index, group) in dependencies.groups.iter().enumerate() {
            let is_vast = group.preds.iter().any(|&pred| support.product(pred) > VAST);
            let live = || {
                group
                    .clauses
                    .iter()
                    .filter(|&&at| support.ranges[at].is_some())
                    .map(|&at| &program.clauses[at])
            };
            let mut first = FxHashMap::default();
            for round in 0..=if group.recursive { ROUNDS } else { 1 } {
                group.preds.iter().for_each(|&pred| sums[pred] = facts[pred] as f64);
                for clause in live().filter(|_| round > 0) {
                    let mut recursive_atoms = 0;
                    let size = |pred: Pred| {
                        recursive_atoms += usize::from(dependencies.index(pred) == Some(index));
                        first
                            .get(&pred)
                            .copied()
                            .filter(|_| recursive_atoms > 1)
                            .unwrap_or(this.0[pred])
                    };
                    let size = join_of(clause.body_atoms(), clause.vars.len(), support, size);
                    clause.heads.iter().for_each(|head| sums[head.pred] += size);
                }
                for &pred in &group.preds {
                    this.0[pred] = sums[pred].min(support.product(pred));
                    if is_vast && this.0[pred] > 0.0 {
                        first.entry(pred).or_insert(this.0[pred]);
                    }
                }
            }
        }
        this
    }

    pub fn size(&self, pred: Pred) -> f64 {
        self.0[pred].max(1.0)
    }

    /// The number of instances of a conjunction.
    pub fn join<'a>(
        &self,
        atoms: impl Iterator<Item = &'a Atom>,
        vars: usize,
        support: &Support,
    ) -> f64 {
        join_of(atoms, vars, support, |pred| self.0[pred])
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
        self.size = self.size.min(1e100);
    }
}
