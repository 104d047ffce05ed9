//! Tabling. Each variant of a goal is solved once. A clause that calls it is set aside as a
//! *consumer*, and resumed with each answer. Tasks wait in one queue, so that no branch can
//! starve another.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::machine::Position;
use crate::logic::{GroundAtom, Value};

pub type TableId = u32;
pub type ConsumerId = u32;

/// After so many tasks, and at each doubling, those who wait for all answers are looked at.
const FIRST_REVIEW: usize = 1024;

pub struct Table {
    pub goal: GroundAtom,
    /// Side by side, each as long as the goal's arguments.
    answers: SmallVec<[Value; 4]>,
    pub count: u32,
    consumers: SmallVec<[ConsumerId; 2]>,
    /// The tables that its clauses consume.
    calls: SmallVec<[TableId; 2]>,
    /// Its tasks that have not run, those that wait for another table's end included.
    pending: u32,
    is_ground: bool,
    complete: bool,
}

/// A clause set aside at one of its goals.
pub struct Consumer {
    /// The table that the clause works for.
    pub owner: TableId,
    /// The table whose answers it takes.
    pub table: TableId,
    pub rule: u32,
    /// The values of the clause's variables.
    pub values: SmallVec<[Value; 4]>,
    /// The goal, among the rule's, and where to go on after it.
    pub goal: u32,
    pub then: Position,
    /// How many of the table's answers it has had.
    pub consumed: u32,
    pub queued: bool,
}

/// When a consumer can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    EachAnswer,
    /// For `not`, and for collecting.
    AllAnswers,
}

#[derive(Clone, Copy)]
pub enum Task {
    Solve(TableId),
    Consume(ConsumerId),
    /// Go on after `not`, or after collecting, now that the table has all its answers.
    Conclude(ConsumerId),
}

#[derive(Default)]
pub struct Tables {
    pub all: Vec<Table>,
    pub consumers: Vec<Consumer>,
    ids: FxHashMap<GroundAtom, TableId>,
    /// Every answer, as its table and its index there.
    known: HashTable<(TableId, u32)>,
    queue: VecDeque<Task>,
    /// Consumers that need all of a table's answers at once; the newest last.
    waiting: Vec<ConsumerId>,
    /// How many tasks have been asked for.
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
        self.all.push(Table {
            goal: goal.clone(),
            answers: SmallVec::new(),
            count: 0,
            consumers: SmallVec::new(),
            calls: SmallVec::new(),
            pending: 0,
            is_ground,
            complete: false,
        });
        self.all.len() as TableId - 1
    }

    /// Says whether the answer is new. If so, the table's consumers are queued.
    pub fn add_answer(&mut self, id: TableId, answer: &[Value]) -> bool {
        let all = &mut self.all;
        let hash = |&(id, index): &(TableId, u32)| {
            FxBuildHasher.hash_one((id, all[id as usize].answer(index)))
        };
        let same = |&(other, index): &(TableId, u32)| {
            other == id && all[id as usize].answer(index) == answer
        };
        let entry = self.known.entry(FxBuildHasher.hash_one((id, answer)), same, hash);
        let Entry::Vacant(slot) = entry else { return false };
        let table = &mut all[id as usize];
        slot.insert((id, table.count));
        table.answers.extend_from_slice(answer);
        table.count += 1;
        for at in 0..table.consumers.len() {
            self.wake(self.all[id as usize].consumers[at]);
        }
        true
    }

    fn wake(&mut self, id: ConsumerId) {
        let consumer = &mut self.consumers[id as usize];
        if !std::mem::replace(&mut consumer.queued, true) {
            self.all[consumer.owner as usize].pending += 1;
            self.queue.push_back(Task::Consume(id));
        }
    }

    pub fn suspend(&mut self, consumer: Consumer, needs: Needs) {
        let id = self.consumers.len() as ConsumerId;
        let owner = consumer.owner as usize;
        let table = consumer.table;
        self.consumers.push(consumer);
        if needs == Needs::AllAnswers {
            self.all[owner].pending += 1;
            self.waiting.push(id);
            return;
        }
        self.all[owner].calls.push(table);
        self.all[table as usize].consumers.push(id);
        if self.get(table).count > 0 {
            self.wake(id);
        }
    }

    /// Whether nothing more can be added to the table. If so, all that it rests on is marked too.
    pub fn is_complete(&mut self, id: TableId) -> bool {
        let mut seen = FxHashSet::from_iter([id]);
        let mut pending = vec![id];
        while let Some(table) = pending.pop().map(|id| self.get(id)) {
            if table.complete || table.is_settled() {
                continue;
            }
            if table.pending > 0 {
                return false;
            }
            pending.extend(table.calls.iter().copied().filter(|&called| seen.insert(called)));
        }
        for id in seen {
            self.all[id as usize].complete = true;
        }
        true
    }

    /// The next task. If there is none while [`Tables::stuck`] names a goal, negation loops.
    pub fn next(&mut self) -> Option<Task> {
        self.done += 1;
        // The queue may never run dry, so those who wait are also looked at now and then.
        if self.done >= FIRST_REVIEW && self.done.is_power_of_two() {
            let (ready, waiting): (Vec<ConsumerId>, _) = std::mem::take(&mut self.waiting)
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

    fn can_conclude(&mut self, id: ConsumerId) -> bool {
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
