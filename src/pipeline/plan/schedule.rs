//! Decides which loops each phase has, and when each runs.

use super::catalog::Catalog;
use super::join::{Nest, nest};
use super::order::Body;
use super::{Access, Action, Holds, Inputs, Loop, Plan, Rel, Slot, Stratum};
use crate::logic::{Atom, Budget, Clause, Literal, Pred, Stop, Term};
use crate::pipeline::Domain;
use crate::pipeline::dependencies::Group;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Certain,
    Possible,
    Ground,
}

pub fn plan(inputs: &Inputs, keeps_satisfied: bool, budget: &Budget) -> Result<Plan, Stop> {
    let plan = Plan { keeps_satisfied, ..Plan::default() };
    let mut scheduler = Scheduler { catalog: Catalog::new(inputs, budget), plan, home: Vec::new() };
    scheduler.declare_relations();
    let groups = &inputs.dependencies.groups;
    for group in groups {
        scheduler.stratum(group, Phase::Certain)?;
    }
    for group in groups.iter().filter(|group| group.open) {
        scheduler.stratum(group, Phase::Possible)?;
    }
    scheduler.ground()?;
    scheduler.keep_copies();
    let Scheduler { catalog, plan, .. } = scheduler;
    Ok(Plan { bits: catalog.allocator.length, relations: catalog.relations, ..plan })
}

struct Scheduler<'a> {
    catalog: Catalog<'a>,
    plan: Plan,
    /// One for each relation that is no copy.
    home: Vec<Home>,
}

/// The stratum that fills a relation.
#[derive(Clone, Copy, Default)]
struct Home {
    position: usize,
    recursive: bool,
}

/// A clause over registers, before its atoms have relations.
struct Registers {
    clause: Clause,
    values: Vec<u32>,
    ranges: Vec<Domain>,
}

impl Scheduler<'_> {
    fn declare_relations(&mut self) {
        let Inputs { addresses, dependencies, estimates, .. } = self.catalog.inputs;
        for &pred in &addresses.preds {
            self.plan.certain[pred] =
                Some(self.catalog.add(pred, Holds::Certain, addresses.layouts[pred].clone()));
            if dependencies.is_open(pred) {
                let sets = &addresses.sets[pred];
                let budget = self.catalog.budget;
                let layout = self.catalog.allocator.lay_out(sets, estimates.size(pred), budget);
                self.plan.possible[pred] = Some(self.catalog.add(pred, Holds::Possible, layout));
            }
        }
        self.home = vec![Home::default(); self.catalog.relations.len()];
    }

    fn strata(&mut self, phase: Phase) -> &mut Vec<Stratum> {
        if phase == Phase::Certain {
            &mut self.plan.certain_strata
        } else {
            &mut self.plan.possible_strata
        }
    }

    /// A settled predicate has only its certain atoms, in every phase.
    fn relation(&self, pred: Pred, phase: Phase) -> Option<Rel> {
        match phase {
            Phase::Certain => self.plan.certain[pred],
            _ => self.plan.possible[pred].or(self.plan.certain[pred]),
        }
    }

    fn is_open(&self, atom: &Atom) -> bool {
        self.catalog.inputs.dependencies.is_open(atom.pred)
    }

    /// An atom whose predicate can have no atoms has no relation, and is left out.
    fn accesses<'c>(&self, atoms: impl Iterator<Item = &'c Atom>, phase: Phase) -> Vec<Access> {
        let access = |atom: &Atom| {
            Some(Access { relation: self.relation(atom.pred, phase)?, args: atom.vars().collect() })
        };
        atoms.filter_map(access).collect()
    }

    fn stratum(&mut self, group: &Group, phase: Phase) -> Result<(), Stop> {
        let mut stratum = Stratum::default();
        let position = self.strata(phase).len();
        for &pred in &group.preds {
            let Some(relation) = self.relation(pred, phase) else { continue };
            self.home[relation] = Home { position, recursive: group.recursive };
            if group.recursive {
                stratum.recursive.push(relation);
            }
            if phase == Phase::Possible
                && let Some(certain) = self.plan.certain[pred]
            {
                stratum.first.extend(self.copy(certain, relation, None));
            }
        }
        let Inputs { limited, dependencies, .. } = self.catalog.inputs;
        for &index in &group.clauses {
            let clause = &limited[index].clause;
            let guesses = clause.heads.len() > 1 || clause.negated_atoms().any(|a| self.is_open(a));
            if phase == Phase::Certain && guesses {
                continue;
            }
            let own = dependencies.index(clause.heads[0].pred);
            // A recursive clause gets a loop for each atom of its own group, which that triggers.
            let atoms = clause.body_atoms().enumerate();
            let recursive = atoms.filter(|(_, atom)| dependencies.index(atom.pred) == own);
            let deltas: Vec<usize> = recursive.map(|(at, _)| at).collect();
            if deltas.is_empty() {
                stratum.first.extend(self.rule(index, phase, None)?);
            }
            for delta in deltas {
                self.rule(index, phase, Some(delta))?;
            }
        }
        self.strata(phase).push(stratum);
        Ok(())
    }

    /// Negative clauses come first: one that the certain atoms violate ends the run.
    fn ground(&mut self) -> Result<(), Stop> {
        let Inputs { limited, dependencies, .. } = self.catalog.inputs;
        let negative = (0..limited.len()).filter(|&at| limited[at].clause.heads.is_empty());
        let is_open =
            |&at: &usize| limited[at].clause.heads.iter().any(|h| dependencies.is_open(h.pred));
        for index in negative.chain((0..limited.len()).filter(is_open)) {
            let planned = self.rule(index, Phase::Ground, None)?;
            self.plan.ground.extend(planned);
        }
        Ok(())
    }

    fn registers(&self, index: usize) -> Option<Registers> {
        let limited = &self.catalog.inputs.limited[index];
        let mut ranges = limited.ranges.clone()?;
        let mut values = vec![0; ranges.len()];
        let clause = limited.clause.map(&mut |term| {
            let Some(value) = term.constant() else { return term };
            let number = self.catalog.inputs.addresses.numbering.number(value);
            values.push(number);
            ranges.push(Domain::one(number));
            Term::Var(values.len() as Slot - 1)
        });
        Some(Registers { clause, values, ranges })
    }

    /// Plans a clause, unless it can never apply.
    fn rule(
        &mut self,
        index: usize,
        phase: Phase,
        delta: Option<usize>,
    ) -> Result<Option<usize>, Stop> {
        let Some(Registers { clause, values, ranges }) = self.registers(index) else {
            return Ok(None);
        };
        let work = 200 * (clause.body.len() + 1).pow(2);
        self.catalog.budget.spend(work).map_err(|stop| stop.blame(clause.place, None))?;
        let body = Body {
            atoms: self.accesses(clause.body_atoms(), phase),
            delta,
            absent: self.absent(&clause, phase),
            builtins: clause
                .body
                .iter()
                .filter(|l| matches!(l, Literal::Compare(_) | Literal::Build(_)))
                .cloned()
                .collect(),
            ranges,
            variables: clause.vars.len(),
        };
        let action = self.action(&clause, phase);
        Ok(self.add_loop(Some(index), &body, values, action))
    }

    /// The atoms that must not be certain. An instance with a certain head, or with a negated
    /// atom that is certain, says nothing.
    fn absent(&self, clause: &Clause, phase: Phase) -> Vec<Access> {
        let skips = !self.plan.keeps_satisfied;
        let blocking = clause.negated_atoms().filter(|atom| skips || !self.is_open(atom));
        let checks_heads = skips && (phase == Phase::Ground || clause.heads.len() > 1);
        let heads = if checks_heads { &clause.heads[..] } else { &[] };
        self.accesses(blocking.chain(heads), Phase::Certain)
    }

    fn action(&self, clause: &Clause, phase: Phase) -> Action {
        let is_open = |atom: &&Atom| self.is_open(atom);
        let heads = self.accesses(clause.heads.iter(), phase);
        match phase {
            Phase::Ground => Action::Ground {
                heads,
                body: self.accesses(clause.body_atoms().filter(is_open), phase),
                negated: self.accesses(clause.negated_atoms().filter(is_open), phase),
            },
            _ => Action::Add(heads),
        }
    }

    fn add_loop(
        &mut self,
        clause: Option<usize>,
        body: &Body,
        registers: Vec<u32>,
        action: Action,
    ) -> Option<usize> {
        let Nest { steps, witness, action, trigger } = nest(body, action, &mut self.catalog)?;
        let id = self.plan.loops.len();
        if let Some(relation) = trigger {
            // Copies are brought up to date before the clauses that may read them.
            let triggers = &mut self.catalog.relations[relation].triggers;
            triggers.insert(if clause.is_none() { 0 } else { triggers.len() }, id);
        }
        self.plan.loops.push(Loop {
            clause,
            variables: body.variables,
            registers,
            steps,
            witness,
            action,
        });
        Some(id)
    }

    /// Plans a loop that copies a relation. A `delta` of its one atom makes it copy only changes.
    fn copy(&mut self, from: Rel, to: Rel, delta: Option<usize>) -> Option<usize> {
        let ranges = self.catalog.sets(from).to_vec();
        let variables = ranges.len();
        let access = |relation: Rel| Access { relation, args: (0..variables as Slot).collect() };
        let body = Body {
            atoms: vec![access(from)],
            delta,
            absent: Vec::new(),
            builtins: Vec::new(),
            ranges,
            variables,
        };
        // A loop that fills a copy must not ask for one.
        self.catalog.originals_only = true;
        let planned = self.add_loop(None, &body, vec![0; variables], Action::Add(vec![access(to)]));
        self.catalog.originals_only = false;
        planned
    }

    /// A copy is filled in the stratum of its original.
    fn keep_copies(&mut self) {
        for copy in 0..self.catalog.relations.len() {
            let Holds::CopyOf(original) = self.catalog.relations[copy].holds else { continue };
            let Home { position, recursive } = self.home[original];
            let planned = self.copy(original, copy, recursive.then_some(0));
            let phase = match self.catalog.relations[original].holds {
                Holds::Certain => Phase::Certain,
                _ => Phase::Possible,
            };
            let stratum = &mut self.strata(phase)[position];
            if recursive {
                stratum.recursive.push(copy);
            } else {
                stratum.first.extend(planned);
            }
        }
    }
}
