//! Unfolding: each use of a predicate is replaced by the clauses that define it.

use std::sync::Arc;

use super::{Dependencies, Goal, Program};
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
    let (mut decisions, has_negation) = (Vec::new(), program.has_negation());
    for group in &dependencies.groups {
        let disjunctive = group.clauses.iter().any(|&at| program.clauses[at].heads.len() > 1);
        for &pred in group.preds.iter().filter(|&&pred| symbols.role(pred) != Role::Answer) {
            let decision = match () {
                _ if mode == Unfolding::Off => Decision::Off,
                _ if disjunctive => Decision::Disjunctive,
                _ if matches!(goal, Goal::Pattern { atom, .. } if atom.pred == pred) => {
                    Decision::Asked
                }
                _ if group.recursive => Decision::Recursive,
                _ if work.negated[pred] || has_negation && group.open => Decision::Negation,
                _ => work.unfold(pred, budget)?,
            };
            decisions.push((pred, decision));
        }
    }
    Ok(Unfolded { program: work.finish(), decisions })
}

struct Work<'a> {
    program: &'a Program,
    mode: Unfolding,
    /// With no query every predicate is wanted, so an unfolded one keeps its definition.
    keeps_definitions: bool,
    /// What each of the program's clauses has become.
    slots: Vec<Vec<Arc<Clause>>>,
    definitions: PredMap<Vec<usize>>,
    /// The slots whose clauses use each predicate. A predicate is unfolded after all those below
    /// it have had their turn, so the uses that unfolding adds need no entry.
    uses: PredMap<Vec<usize>>,
    tables: PredMap<Vec<&'a Table>>,
    negated: PredMap<bool>,
    dropped: PredMap<bool>,
}

fn size(clauses: &[Arc<Clause>]) -> (usize, usize) {
    (clauses.len(), clauses.iter().map(|clause| clause.heads.len() + clause.body.len()).sum())
}

impl<'a> Work<'a> {
    fn new(program: &'a Program, goal: &Goal, mode: Unfolding) -> Self {
        let (mut uses, mut negated) = (PredMap::<Vec<usize>>::default(), PredMap::default());
        for (index, clause) in program.clauses.iter().enumerate() {
            clause.negated_atoms().for_each(|atom| negated[atom.pred] = true);
            for atom in clause.body_atoms() {
                if uses[atom.pred].last() != Some(&index) {
                    uses[atom.pred].push(index);
                }
            }
        }
        let mut tables = PredMap::<Vec<&Table>>::default();
        program.tables.iter().for_each(|table| tables[table.pred].push(table));
        Self {
            program,
            mode,
            keeps_definitions: matches!(goal, Goal::All(_)),
            slots: program.clauses.iter().map(|clause| vec![Arc::clone(clause)]).collect(),
            definitions: program.definitions(),
            uses,
            tables,
            negated,
            dropped: PredMap::default(),
        }
    }

    fn clauses(&self, slots: &[usize]) -> Vec<Arc<Clause>> {
        slots.iter().flat_map(|&slot| self.slots[slot].iter().cloned()).collect()
    }

    fn unfold(&mut self, pred: Pred, budget: &Budget) -> Result<Decision, Stop> {
        let facts: usize = self.tables[pred].iter().map(|table| table.len()).sum();
        match () {
            _ if self.uses[pred].is_empty() => return Ok(Decision::Unused),
            _ if facts == 0 && self.definitions[pred].is_empty() => return Ok(Decision::Undefined),
            _ if facts > 1 && self.mode == Unfolding::Auto => return Ok(Decision::Table(facts)),
            _ if facts > MOST_LITERALS => return Ok(Decision::TooLarge),
            _ => {}
        }
        let mut definition = self.clauses(&self.definitions[pred]);
        for table in &self.tables[pred] {
            let fact = |row: usize| Arc::new(Clause::fact(&table.atom(row), table.place(row)));
            definition.extend((0..table.len()).map(fact));
        }
        let (before, own) = (size(&self.clauses(&self.uses[pred])), size(&definition));
        let (mut room, refusal) = match self.mode {
            Unfolding::Auto => ((before.0 + own.0, before.1 + own.1), Decision::Grows),
            _ => ((MOST_LITERALS, MOST_LITERALS), Decision::TooLarge),
        };
        let mut results = Vec::new();
        for &slot in &self.uses[pred] {
            match self.replace(&self.slots[slot], pred, &definition, &mut room, budget)? {
                Some(clauses) => results.push((slot, clauses)),
                None => return Ok(refusal),
            }
        }
        results.into_iter().for_each(|(slot, clauses)| self.slots[slot] = clauses);
        if !self.keeps_definitions {
            self.definitions[pred].iter().for_each(|&slot| self.slots[slot] = Vec::new());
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
        room: &mut (usize, usize),
        budget: &Budget,
    ) -> Result<Option<Vec<Arc<Clause>>>, Stop> {
        let longest = if self.mode == Unfolding::Auto { LONGEST_AUTO_BODY } else { LONGEST_BODY };
        let is_use = |literal: &Literal| literal.atom().is_some_and(|atom| atom.pred == pred);
        let (mut done, mut pending) =
            (Vec::new(), clauses.iter().rev().cloned().collect::<Vec<_>>());
        while let Some(clause) = pending.pop() {
            let Some(position) = clause.body.iter().position(is_use) else {
                let literals = clause.heads.len() + clause.body.len();
                let Some(left) = room.0.checked_sub(1).zip(room.1.checked_sub(literals)) else {
                    return Ok(None);
                };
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
