//! Runs a plan's phases: loads the facts, closes each stratum semi-naively, and grounds.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::nest::Nest;
use super::store::{Store, Tuple};
use crate::engine::ground::{AtomId, Ground, Rule};
use crate::engine::{Event, Instance, Listener};
use crate::logic::{Budget, Fault, GroundAtom, Place, Role, Stop, Symbols, Table};
use crate::pipeline::Pipeline;
use crate::pipeline::plan::{Action, Loop, Rel, Source, Step, Stratum};

/// Tuples for a sparse relation wait until there are this many, and go in together.
pub const BATCH: usize = 128;

pub struct Closure<'a, 'l> {
    pub pipeline: &'a Pipeline,
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    pub listener: &'a mut Listener<'l>,
    pub store: Store<'a>,
    pub ground: Ground,
    /// The certain atoms violate a negative clause, which is the last ground rule.
    pub violated: bool,
    /// Instances that were left out because their arithmetic has no value.
    pub faults: BTreeSet<(Option<Place>, Fault)>,
    /// The time spent in each of the limited clauses.
    pub times: Vec<Duration>,
    /// The places of the rows of shape tables, for a listener.
    shapes: FxHashMap<GroundAtom, Option<Place>>,
}

impl<'a, 'l> Closure<'a, 'l> {
    pub fn new(
        pipeline: &'a Pipeline,
        symbols: &'a mut Symbols,
        budget: &'a Budget,
        listener: &'a mut Listener<'l>,
    ) -> Self {
        Self {
            pipeline,
            symbols,
            budget,
            listener,
            store: Store::new(&pipeline.plan),
            ground: Ground::default(),
            violated: false,
            faults: BTreeSet::new(),
            times: vec![Duration::ZERO; pipeline.limited.len()],
            shapes: FxHashMap::default(),
        }
    }

    pub fn run(&mut self) -> Result<(), Stop> {
        let Pipeline { program, plan, .. } = self.pipeline;
        self.budget.enter("close");
        for table in &program.tables {
            self.load(table)?;
        }
        let mut queued = vec![false; plan.relations.len()];
        for stratum in &plan.certain_strata {
            self.close(stratum, &mut queued)?;
        }
        self.budget.enter("ground");
        for stratum in &plan.possible_strata {
            self.close(stratum, &mut queued)?;
        }
        for &id in &plan.ground {
            if self.violated {
                break;
            }
            self.run_loop(id)?;
        }
        if plan.keeps_satisfied {
            self.ground_certain_atoms();
        }
        Ok(())
    }

    /// Where instances that a certain atom settles are kept, such atoms need their facts.
    fn ground_certain_atoms(&mut self) {
        for atom in 0..self.ground.atoms.len() as AtomId {
            if self.is_certain(&self.ground.atoms[atom as usize]) {
                self.ground.push(Rule { heads: &[atom], body: &[], negated: &[] }, None);
            }
        }
    }

    fn load(&mut self, table: &Table) -> Result<(), Stop> {
        let Some(relation) = self.pipeline.plan.certain[table.pred] else { return Ok(()) };
        if self.store.grid(relation).is_none() && table.arity > 0 && !self.listener.is_on() {
            return self.load_in_batches(table, relation);
        }
        let numbering = &self.pipeline.addresses.numbering;
        for (index, row) in table.rows().enumerate() {
            self.budget.spend(5)?;
            let tuple: Tuple = row.iter().map(|&value| numbering.number(value)).collect();
            if self.store.insert(relation, &tuple, self.budget)? && self.listener.is_on() {
                let atom = table.atom(index);
                let place = table.place(index);
                if self.symbols.role(table.pred) == Role::Shape {
                    self.shapes.insert(atom, place);
                } else {
                    let bit = self.store.address(relation, &tuple);
                    self.listener.emit(0, || Event::Fact { atom, place, bit });
                }
            }
        }
        Ok(())
    }

    fn load_in_batches(&mut self, table: &Table, relation: Rel) -> Result<(), Stop> {
        let numbering = &self.pipeline.addresses.numbering;
        let tuples = &mut self.store.contents[relation].tuples;
        tuples.reserve(table.len(), self.budget)?;
        for cells in table.cells().chunks(BATCH * table.arity) {
            self.budget.spend(cells.len())?;
            let numbers: Vec<u32> = cells.iter().map(|&value| numbering.number(value)).collect();
            tuples.insert_all(&numbers, self.budget)?;
        }
        Ok(())
    }

    /// Runs the triggers of whichever relation has fresh atoms, until none has. `queued` is all
    /// false before and after; the strata share it, since there may be as many as relations.
    fn close(&mut self, stratum: &Stratum, queued: &mut [bool]) -> Result<(), Stop> {
        let plan = &self.pipeline.plan;
        for &id in &stratum.first {
            self.run_loop(id)?;
        }
        let mut queue: VecDeque<Rel> = stratum.recursive.iter().copied().collect();
        for &relation in &queue {
            queued[relation] = true;
        }
        while let Some(relation) = queue.pop_front() {
            queued[relation] = false;
            if !self.store.has_fresh(relation) {
                continue;
            }
            self.store.take_delta(relation);
            for &id in &plan.relations[relation].triggers {
                self.run_loop(id)?;
                for target in targets(&plan.loops[id]) {
                    if self.store.has_fresh(target) && !queued[target] {
                        queued[target] = true;
                        queue.push_back(target);
                    }
                }
            }
        }
        Ok(())
    }

    fn run_loop(&mut self, id: usize) -> Result<(), Stop> {
        let nest = &self.pipeline.plan.loops[id];
        let started = Instant::now();
        let result = self.refresh_indexes(nest).and_then(|()| Nest::new(self, nest).run());
        if let Some(clause) = nest.clause {
            self.times[clause] += started.elapsed();
        }
        result.map_err(|stop| {
            let growing =
                |target: Rel| (self.pipeline.plan.relations[target].pred, self.store.count(target));
            stop.blame(self.place(nest), targets(nest).next().map(growing))
        })
    }

    fn refresh_indexes(&mut self, nest: &Loop) -> Result<(), Stop> {
        for step in &nest.steps {
            if let Step::Scan { access, source: Source::Index(index), .. } = step {
                self.store.contents[access.relation].tuples.refresh(*index, self.budget)?;
            }
        }
        Ok(())
    }

    pub fn place(&self, nest: &Loop) -> Option<Place> {
        self.pipeline.limited[nest.clause?].clause.place
    }

    pub fn instance(&self, clause: usize, registers: &[u32]) -> Instance {
        let clause = &self.pipeline.limited[clause].clause;
        let numbering = &self.pipeline.addresses.numbering;
        let values =
            registers[..clause.vars.len()].iter().map(|&number| numbering.value(number)).collect();
        let mut instance = Instance { clause: clause.clone(), values, place: clause.place };
        // A clause with a shape stands for many statements; the shape's row says which this is.
        if let Some(shape) =
            clause.body_atoms().find(|atom| self.symbols.role(atom.pred) == Role::Shape)
        {
            instance.place = self.shapes.get(&instance.atom(shape)).copied().flatten();
        }
        instance
    }

    pub fn atom(&self, relation: Rel, tuple: &[u32]) -> GroundAtom {
        let args =
            tuple.iter().map(|&number| self.pipeline.addresses.numbering.value(number)).collect();
        GroundAtom { pred: self.pipeline.plan.relations[relation].pred, args }
    }
}

/// The relations that a loop adds to.
fn targets(nest: &Loop) -> impl Iterator<Item = Rel> + '_ {
    let heads = match &nest.action {
        Action::Add(heads) => &heads[..],
        Action::AddRow(head, _) => std::slice::from_ref(head),
        Action::Ground { .. } => &[],
    };
    heads.iter().map(|head| head.relation)
}
