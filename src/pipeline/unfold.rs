//! Unfolding: each use of a predicate is replaced by the clauses that define it.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Dependencies, Goal, Positions, Program};
use crate::logic::unify::resolve;
use crate::logic::{Budget, Clause, Literal, Pred, PredMap, Role, Stop, Symbols, Table};

/// `auto` builds no longer body than this: long joins cost more than the table they save.
const LONGEST_AUTO_BODY: usize = 8;
/// Unfolding can be exponential, so even `all` stops at this many literals for one predicate.
const MOST_LITERALS: usize = 400_000;
const LONGEST_BODY: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Unfolding {
    #[default]
    Auto,
    Off,
    All,
}

/// What became of a predicate: it was unfolded, or why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Unfolded,
    Off,
    Asked,
    Unused,
    Undefined,
    Disjunctive,
    Recursive,
    Negation,
    Table(usize),
    Grows,
    TooLarge,
}

pub struct Unfolded {
    pub program: Program,
    pub decisions: Vec<(Pred, Decision)>,
}

pub fn unfold(
    program: &Program,
    goal: &Goal,
    mode: Unfolding,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Unfolded, Stop> {
    let dependencies = Dependencies::of(program);
    let mut work = Work::new(program, goal, mode);
    let mut decisions = Vec::new();
    let has_negation = program.has_negation();
    for group in &dependencies.groups {
        let disjunctive = group.clauses.iter().any(|&at| program.clauses[at].heads.len() > 1);
        for &pred in group.preds.iter().filter(|&&pred| symbols.role(pred) != Role::Answer) {
            let decision = if mode == Unfolding::Off {
                Decision::Off
            } else if disjunctive {
                Decision::Disjunctive
            } else if matches!(goal, Goal::Pattern { atom, .. } if atom.pred == pred) {
                Decision::Asked
            } else if group.recursive {
                Decision::Recursive
            } else if work.negated[pred] || has_negation && group.open {
                Decision::Negation
            } else {
                work.unfold(pred, budget)?
            };
            decisions.push((pred, decision));
        }
    }
    Ok(Unfolded { program: work.finish(), decisions })
}

type Clauses = SmallVec<[Arc<Clause>; 2]>;

struct Work<'a> {
    program: &'a Program,
    mode: Unfolding,
    /// With no query every predicate is wanted, so an unfolded one keeps its definition.
    keeps_definitions: bool,
    /// What each of the program's clauses has become.
    slots: Vec<Clauses>,
    definitions: PredMap<Positions>,
    /// The slots whose clauses use each predicate. A predicate is unfolded after all those below
    /// it have had their turn, so the uses that unfolding adds need no entry.
    uses: PredMap<Positions>,
    tables: PredMap<Vec<&'a Table>>,
    negated: PredMap<bool>,
    dropped: PredMap<bool>,
}

#[derive(Clone, Copy)]
struct Size {
    clauses: usize,
    literals: usize,
}

impl Size {
    fn of<'c>(clauses: impl IntoIterator<Item = &'c Arc<Clause>>) -> Self {
        let mut size = Self { clauses: 0, literals: 0 };
        for clause in clauses {
            size.clauses += 1;
            size.literals += clause.heads.len() + clause.body.len();
        }
        size
    }

    fn checked_sub(self, other: Self) -> Option<Self> {
        Some(Self {
            clauses: self.clauses.checked_sub(other.clauses)?,
            literals: self.literals.checked_sub(other.literals)?,
        })
    }
}

impl<'a> Work<'a> {
    fn new(program: &'a Program, goal: &Goal, mode: Unfolding) -> Self {
        let mut uses = PredMap::<Positions>::default();
        let mut negated = PredMap::default();
        for (index, clause) in program.clauses.iter().enumerate() {
            for atom in clause.negated_atoms() {
                negated[atom.pred] = true;
            }
            for atom in clause.body_atoms() {
                if uses[atom.pred].last() != Some(&index) {
                    uses[atom.pred].push(index);
                }
            }
        }
        let mut tables = PredMap::<Vec<&Table>>::default();
        for table in &program.tables {
            tables[table.pred].push(table);
        }
        Self {
            program,
            mode,
            keeps_definitions: matches!(goal, Goal::All(_)),
            slots: program.clauses.iter().map(|clause| smallvec![Arc::clone(clause)]).collect(),
            definitions: program.definitions(),
            uses,
            tables,
            negated,
            dropped: PredMap::default(),
        }
    }

    fn clauses(&self, slots: &[usize]) -> Clauses {
        slots.iter().flat_map(|&slot| self.slots[slot].iter().cloned()).collect()
    }

    /// Why a predicate stays, where that is plain without trying.
    fn refusal(&self, pred: Pred) -> Option<Decision> {
        let facts: usize = self.tables[pred].iter().map(|table| table.len()).sum();
        if self.uses[pred].is_empty() {
            Some(Decision::Unused)
        } else if facts == 0 && self.definitions[pred].is_empty() {
            Some(Decision::Undefined)
        } else if facts > 1 && self.mode == Unfolding::Auto {
            Some(Decision::Table(facts))
        } else if facts > MOST_LITERALS {
            Some(Decision::TooLarge)
        } else {
            None
        }
    }

    /// Changes nothing unless every use can be replaced.
    fn unfold(&mut self, pred: Pred, budget: &Budget) -> Result<Decision, Stop> {
        if let Some(refusal) = self.refusal(pred) {
            return Ok(refusal);
        }
        let mut definition = self.clauses(&self.definitions[pred]);
        for table in &self.tables[pred] {
            let fact = |row: usize| Arc::new(Clause::fact(&table.atom(row), table.place(row)));
            definition.extend((0..table.len()).map(fact));
        }
        let (mut room, refusal) = if self.mode == Unfolding::Auto {
            let users = self.clauses(&self.uses[pred]);
            (Size::of(users.iter().chain(&definition)), Decision::Grows)
        } else {
            (Size { clauses: MOST_LITERALS, literals: MOST_LITERALS }, Decision::TooLarge)
        };
        let mut results = SmallVec::<[_; 2]>::new();
        for &slot in &self.uses[pred] {
            match self.replace(&self.slots[slot], pred, &definition, &mut room, budget)? {
                Some(clauses) => results.push((slot, clauses)),
                None => return Ok(refusal),
            }
        }
        for (slot, clauses) in results {
            self.slots[slot] = clauses;
        }
        if !self.keeps_definitions {
            for &slot in &self.definitions[pred] {
                self.slots[slot].clear();
            }
            self.dropped[pred] = true;
        }
        Ok(Decision::Unfolded)
    }

    /// The clauses without `pred`, unless they take more clauses or literals than `room` has.
    fn replace(
        &self,
        clauses: &[Arc<Clause>],
        pred: Pred,
        definition: &[Arc<Clause>],
        room: &mut Size,
        budget: &Budget,
    ) -> Result<Option<Clauses>, Stop> {
        let longest = if self.mode == Unfolding::Auto { LONGEST_AUTO_BODY } else { LONGEST_BODY };
        let is_use = |literal: &Literal| literal.atom().is_some_and(|atom| atom.pred == pred);
        let mut done = Clauses::new();
        let mut pending = clauses.iter().rev().cloned().collect::<Clauses>();
        while let Some(clause) = pending.pop() {
            let Some(position) = clause.body.iter().position(is_use) else {
                let Some(left) = room.checked_sub(Size::of([&clause])) else { return Ok(None) };
                *room = left;
                done.push(clause);
                continue;
            };
            budget.spend(20 * definition.len())?;
            for resolvent in definition.iter().rev().filter_map(|d| resolve(&clause, position, d)) {
                if resolvent.body.len() > longest.max(clause.body.len()) {
                    return Ok(None);
                }
                pending.push(Arc::new(resolvent));
            }
        }
        Ok(Some(done))
    }

    fn finish(self) -> Program {
        let tables = self.program.tables.iter().filter(|table| !self.dropped[table.pred]);
        Program {
            tables: tables.cloned().collect(),
            clauses: self.slots.into_iter().flatten().collect(),
        }
    }
}
