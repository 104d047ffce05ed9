//! Decides which loops each phase has, and when each runs.

use super::catalog::Catalog;
use super::join::nest;
use super::order::Body;
use super::{Access, Action, Holds, Inputs, Loop, Plan, Rel, Slot, Stratum};
use crate::logic::{Atom, Budget, Clause, Literal, Stop, Term};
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
    /// The stratum that fills each relation that is no copy, and whether by recursion.
    home: Vec<(usize, bool)>,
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
                let (sets, budget) = (&addresses.sets[pred], self.catalog.budget);
                let layout = self.catalog.allocator.lay_out(sets, estimates.size(pred), budget);
                self.plan.possible[pred] = Some(self.catalog.add(pred, Holds::Possible, layout));
            }
        }
        self.home = vec![(0, false); self.catalog.relations.len()];
    }

    fn strata(&mut self, phase: Phase) -> &mut Vec<Stratum> {
        if phase == Phase::Certain {
            &mut self.plan.certain_strata
        } else {
            &mut self.plan.possible_strata
        }
    }

    fn relation(&self, atom_pred: crate::logic::Pred, phase: Phase) -> Option<Rel> {
        self.plan.possible[atom_pred]
            .filter(|_| phase != Phase::Certain)
            .or(self.plan.certain[atom_pred])
    }

    fn access(&self, atom: &Atom, phase: Phase) -> Option<Access> {
        Some(Access { relation: self.relation(atom.pred, phase)?, args: atom.vars().collect() })
    }

    fn stratum(&mut self, group: &Group, phase: Phase) -> Result<(), Stop> {
        let (mut stratum, position) = (Stratum::default(), self.strata(phase).len());
        for &pred in &group.preds {
            let Some(relation) = self.relation(pred, phase) else { continue };
            self.home[relation] = (position, group.recursive);
            stratum.recursive.extend(group.recursive.then_some(relation));
            if let (Phase::Possible, Some(certain)) = (phase, self.plan.certain[pred]) {
                stratum.first.extend(self.copy(certain, relation, false));
            }
        }
        let Inputs { limited, dependencies, .. } = self.catalog.inputs;
        for &index in &group.clauses {
            let clause = &limited[index].clause;
            let guesses = clause.heads.len() > 1
                || clause.negated_atoms().any(|a| dependencies.is_open(a.pred));
            if phase == Phase::Certain && guesses {
                continue;
            }
            let own = dependencies.index(clause.heads[0].pred);
            let atoms = clause.body_atoms().enumerate();
            let deltas: Vec<usize> =
                atoms.filter(|(_, a)| dependencies.index(a.pred) == own).map(|p| p.0).collect();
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
        let is_open = |atom: &&Atom| self.catalog.inputs.dependencies.is_open(atom.pred);
        let accesses = |atoms: &mut dyn Iterator<Item = &Atom>, phase: Phase| -> Vec<Access> {
            atoms.filter_map(|atom| self.access(atom, phase)).collect()
        };
        // An instance with a certain head, or with a negated atom that is certain, says nothing.
        let skips = !self.plan.keeps_satisfied;
        let satisfied = clause
            .heads
            .iter()
            .filter(|_| skips && (phase == Phase::Ground || clause.heads.len() > 1));
        let blocking = clause.negated_atoms().filter(|atom| skips || !is_open(atom));
        let body = Body {
            atoms: accesses(&mut clause.body_atoms(), phase),
            delta,
            absent: accesses(&mut blocking.chain(satisfied), Phase::Certain),
            builtins: clause
                .body
                .iter()
                .filter(|l| matches!(l, Literal::Compare(_) | Literal::Build(_)))
                .cloned()
                .collect(),
            ranges,
            variables: clause.vars.len(),
        };
        let heads = accesses(&mut clause.heads.iter(), phase);
        let action = match phase {
            Phase::Ground => Action::Ground {
                heads,
                body: accesses(&mut clause.body_atoms().filter(is_open), phase),
                negated: accesses(&mut clause.negated_atoms().filter(is_open), phase),
            },
            _ => Action::Add(heads),
        };
        Ok(self.add_loop(Some(index), &body, values, action))
    }

    fn add_loop(
        &mut self,
        clause: Option<usize>,
        body: &Body,
        registers: Vec<u32>,
        action: Action,
    ) -> Option<usize> {
        let nest = nest(body, action, &mut self.catalog)?;
        let id = self.plan.loops.len();
        if let Some(relation) = nest.trigger {
            // Copies are brought up to date before the clauses that may read them.
            let triggers = &mut self.catalog.relations[relation].triggers;
            triggers.insert(if clause.is_none() { 0 } else { triggers.len() }, id);
        }
        let (steps, witness, action) = (nest.steps, nest.witness, nest.action);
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

    fn copy(&mut self, from: Rel, to: Rel, changes_only: bool) -> Option<usize> {
        let ranges = self.catalog.sets(from).to_vec();
        let variables = ranges.len();
        let access = |relation: Rel| Access { relation, args: (0..variables as Slot).collect() };
        let (delta, absent, builtins) = (changes_only.then_some(0), Vec::new(), Vec::new());
        let body = Body { atoms: vec![access(from)], delta, absent, builtins, ranges, variables };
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
            let (position, recursive) = self.home[original];
            let planned = self.copy(original, copy, recursive);
            let certain = self.catalog.relations[original].holds == Holds::Certain;
            let stratum =
                &mut self.strata(if certain { Phase::Certain } else { Phase::Possible })[position];
            if recursive { stratum.recursive.push(copy) } else { stratum.first.extend(planned) }
        }
    }
}
