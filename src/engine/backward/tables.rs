//! Tabling. Each variant of a goal is solved once. A clause that calls it is set aside as a
//! *consumer*, and resumed with each answer. Tasks wait in one queue, so no branch can starve another.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::machine::Position;
use crate::logic::{GroundAtom, Value};

pub type TableId = u32;

pub struct Table {
    pub goal: GroundAtom,
    answers: SmallVec<[Value; 4]>,
    pub count: u32,
    consumers: SmallVec<[u32; 2]>,
    /// The tables that its clauses consume.
    calls: SmallVec<[TableId; 2]>,
    /// Its tasks that have not run, those that wait for another table's end included.
    pending: u32,
    is_ground: bool,
    complete: bool,
}

/// A clause set aside at one of its goals.
pub struct Consumer {
    pub owner: TableId,
    pub table: TableId,
    pub rule: u32,
    pub values: SmallVec<[Value; 4]>,
    /// The goal, among the rule's, and where to go on after it.
    pub goal: u32,
    pub then: Position,
    pub depth: u32,
    /// How many of the table's answers it has had.
    pub consumed: u32,
    pub queued: bool,
}

#[derive(Clone, Copy)]
pub enum Task {
    Solve(TableId),
    Consume(u32),
    /// Go on after `not`, or after collecting, now that the table has all its answers.
    Conclude(u32),
}

#[derive(Default)]
pub struct Tables {
    pub all: Vec<Table>,
    pub consumers: Vec<Consumer>,
    ids: FxHashMap<GroundAtom, TableId>,
    known: HashTable<(TableId, u32)>,
    queue: VecDeque<Task>,
    /// Consumers that need all of a table's answers at once; the newest last.
    waiting: Vec<u32>,
    done: usize,
}

impl Table {
    pub fn answer(&self, index: u32) -> &[Value] {
        &self.answers[index as usize * self.goal.args.len()..][..self.goal.args.len()]
    }

    /// A ground goal needs no second proof.
    pub fn is_settled(&self) -> bool {
        self.is_ground && self.count > 0
    }
}

impl Tables {
    pub fn get(&self, id: TableId) -> &Table {
        &self.all[id as usize]
    }

    /// The goal's table, and whether it is new.
    pub fn table_for(&mut self, goal: GroundAtom, is_ground: bool) -> (TableId, bool) {
        if let Some(&id) = self.ids.get(&goal) {
            return (id, false);
        }
        let id = self.untabled(&goal, is_ground);
        self.all[id as usize].pending = 1;
        self.ids.insert(goal, id);
        self.queue.push_back(Task::Solve(id));
        (id, true)
    }

    /// A table that only gathers the answers of one search.
    pub fn untabled(&mut self, goal: &GroundAtom, is_ground: bool) -> TableId {
        let (answers, consumers, calls) = Default::default();
        self.all.push(Table {
            goal: goal.clone(),
            answers,
            count: 0,
            consumers,
            calls,
            pending: 0,
            is_ground,
            complete: false,
        });
        self.all.len() as TableId - 1
    }

    pub fn add_answer(&mut self, id: TableId, answer: &[Value]) -> bool {
        let all = &mut self.all;
        let hash = |&(id, index): &(TableId, u32)| {
            FxBuildHasher.hash_one((id, all[id as usize].answer(index)))
        };
        let same = |&(other, index): &(TableId, u32)| {
            other == id && all[id as usize].answer(index) == answer
        };
        let hashbrown::hash_table::Entry::Vacant(slot) =
            self.known.entry(FxBuildHasher.hash_one((id, answer)), same, hash)
        else {
            return false;
        };
        let table = &mut all[id as usize];
        slot.insert((id, table.count));
        table.answers.extend_from_slice(answer);
        table.count += 1;
        (0..table.consumers.len()).for_each(|at| self.wake(self.all[id as usize].consumers[at]));
        true
    }

    fn wake(&mut self, id: u32) {
        let consumer = &mut self.consumers[id as usize];
        if !std::mem::replace(&mut consumer.queued, true) {
            self.all[consumer.owner as usize].pending += 1;
            self.queue.push_back(Task::Consume(id));
        }
    }

    pub fn suspend(&mut self, consumer: Consumer, needs_all: bool) {
        let (id, owner, table) =
            (self.consumers.len() as u32, consumer.owner as usize, consumer.table);
        self.consumers.push(consumer);
        if needs_all {
            self.all[owner].pending += 1;
            return self.waiting.push(id);
        }
        self.all[owner].calls.push(table);
        self.all[table as usize].consumers.push(id);
        if self.get(table).count > 0 {
            self.wake(id);
        }
    }

    /// Whether nothing more can be added to the table. If so, that is noted in all that it rests on.
    pub fn is_complete(&mut self, id: TableId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::from_iter([id]), vec![id]);
        while let Some(table) = pending.pop().map(|id| self.get(id)) {
            if table.complete || table.is_settled() {
                continue;
            }
            if table.pending > 0 {
                return false;
            }
            pending.extend(table.calls.iter().copied().filter(|&called| seen.insert(called)));
        }
        seen.into_iter().for_each(|id| self.all[id as usize].complete = true);
        true
    }

    /// The next task. If there is none while [`Tables::stuck`] names a goal, negation loops.
    pub fn next(&mut self) -> Option<Task> {
        self.done += 1;
        // The queue may never run dry, so those who wait are also looked at now and then.
        if self.done >= 1024 && self.done.is_power_of_two() {
            let (ready, waiting): (Vec<u32>, _) = std::mem::take(&mut self.waiting)
                .into_iter()
                .partition(|&id| self.can_conclude(id));
            self.waiting = waiting;
            self.queue.extend(ready.into_iter().map(Task::Conclude));
        }
        let task = self.queue.pop_front().or_else(|| {
            let at = (0..self.waiting.len()).rfind(|&at| self.can_conclude(self.waiting[at]))?;
            Some(Task::Conclude(self.waiting.remove(at)))
        })?;
        let owner = self.owner(task);
        self.all[owner as usize].pending -= 1;
        Some(task)
    }

    fn can_conclude(&mut self, id: u32) -> bool {
        let Consumer { owner, table, .. } = self.consumers[id as usize];
        self.get(owner).is_settled() || self.is_complete(table)
    }

    pub fn owner(&self, task: Task) -> TableId {
        match task {
            Task::Solve(table) => table,
            Task::Consume(id) | Task::Conclude(id) => self.consumers[id as usize].owner,
        }
    }

    pub fn stuck(&self) -> Option<&GroundAtom> {
        self.waiting.last().map(|&id| &self.get(self.consumers[id as usize].table).goal)
    }
}
