//! Solve, choose and backtrack, over explicit stacks.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::heap::{Cell, Cells, Heap, Mark};
use super::procedures::{Alternative, Candidates, Procedures, Rule, Slots};
use super::tables::{Consumer, TableId, Tables, Task};
use super::{Doubt, Options};
use crate::engine::{Event, Listener, Port};
use crate::logic::{
    Atom, Budget, Fault, GroundAtom, Literal, Place, Pred, Role, Stop, Symbols, Term, Value,
};

/// How far a clause's body has got.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub next: u32,
    /// One bit for each earlier goal that still waits for its inputs.
    pub delayed: u128,
}

/// What remains to be done: the rest of a frame's body, and then of the frames that called it.
#[derive(Clone, Copy)]
pub struct Continuation {
    pub frame: u32,
    pub position: Position,
}

/// One use of a clause.
pub struct Frame {
    pub rule: u32,
    /// Where its variables start on the heap.
    pub base: u32,
    /// With no caller, its head is an answer for the table that the current task is about.
    pub caller: Option<Continuation>,
    pub depth: u32,
}

pub enum Choices {
    Clauses(Candidates),
    Answers(TableId, std::ops::Range<u32>),
    Rows(std::vec::IntoIter<Vec<Value>>),
}

pub struct Choice {
    pub pred: Pred,
    pub args: Cells,
    pub left: Choices,
    pub then: Option<Continuation>,
    pub depth: u32,
    mark: Mark,
    frames: usize,
}

pub struct Machine<'a, 'l> {
    pub symbols: &'a mut Symbols,
    pub budget: &'a Budget,
    pub listener: &'a mut Listener<'l>,
    pub options: Options,
    pub procedures: Procedures,
    pub tables: Tables,
    pub heap: Heap,
    pub frames: Vec<Frame>,
    pub choices: Vec<Choice>,
    /// The table that the current task works for.
    pub owner: TableId,
    /// A table that needs no more than so many answers.
    pub enough: (TableId, u32),
    pub doubt: Option<Doubt>,
    /// Plain depth-first search has met its limit, and would never come back.
    pub lost: bool,
    pub faults: BTreeSet<(Option<Place>, Fault)>,
    /// The budget ran out in a search aside.
    pub halted: Option<Stop>,
}

impl Machine<'_, '_> {
    /// Works until the goal's table is complete or has `most` answers.
    pub fn solve(&mut self, goal: GroundAtom, most: u32) -> Result<TableId, Stop> {
        let is_ground = goal.args.iter().all(|&arg| self.symbols.is_ground(arg));
        let (root, _) = self.tables.table_for(goal, is_ground);
        self.enough = (root, if is_ground { 1 } else { most });
        while !self.has_enough()
            && let Some(task) = self.tables.next()
        {
            self.owner = self.tables.owner(task);
            if !self.tables.get(self.owner).is_settled() {
                self.run(task).map_err(|stop| {
                    let table = self.tables.get(self.owner);
                    stop.blame(
                        self.frames.last().and_then(|frame| self.rule(frame).clause.place),
                        Some((table.goal.pred, table.count.into())),
                    )
                })?;
            }
        }
        if let Some(goal) = self.tables.stuck().filter(|_| !self.has_enough()).cloned()
            && !self.tables.is_complete(root)
        {
            self.doubt.get_or_insert(Doubt::NegativeLoop(goal));
        }
        Ok(root)
    }

    fn has_enough(&self) -> bool {
        self.lost || self.tables.get(self.enough.0).count >= self.enough.1
    }

    pub fn rule(&self, frame: &Frame) -> &Rc<Rule> {
        &self.procedures.rules[frame.rule as usize]
    }

    fn run(&mut self, task: Task) -> Result<(), Stop> {
        self.heap.undo(Mark::default());
        self.frames.clear();
        self.choices.clear();
        let current = match task {
            Task::Solve(table) => {
                let goal = self.tables.get(table).goal.clone();
                let args = self.heap.load(&goal.args, self.symbols);
                self.report(Port::Solve, goal.pred, &args, None, 0);
                self.choose_clause(goal.pred, args, None, 0);
                None
            }
            Task::Consume(id) => self.resume(id, false),
            Task::Conclude(id) => self.resume(id, true),
        };
        self.search(current)?;
        self.halted.take().map_or(Ok(()), Err)
    }

    /// Without tabling: searches for the answers of a goal under `not`, with stacks of its own.
    pub fn solve_aside(
        &mut self,
        goal: GroundAtom,
        depth: u32,
        one_is_enough: bool,
    ) -> Option<TableId> {
        let (table, args, mark) = (
            self.tables.untabled(&goal, one_is_enough),
            self.heap.load(&goal.args, self.symbols),
            self.heap.mark(),
        );
        let (outer, frames) = (
            (std::mem::take(&mut self.choices), std::mem::replace(&mut self.owner, table)),
            self.frames.len(),
        );
        // Such searches nest on the call stack, so each counts as many levels.
        self.choose_clause(goal.pred, args, None, depth.saturating_add(self.options.depth / 1000));
        if let Err(stop) = self.search(None) {
            (self.halted, self.lost) = (Some(stop), true);
        }
        self.heap.undo(mark);
        self.frames.truncate(frames);
        (self.choices, self.owner) = outer;
        (!self.lost).then_some(table)
    }

    fn search(&mut self, mut current: Option<Continuation>) -> Result<(), Stop> {
        while !self.has_enough() && !self.tables.get(self.owner).is_settled() {
            self.budget.spend(30)?;
            current = match current {
                Some(continuation) => self.step(continuation),
                None if self.choices.is_empty() => break,
                None => self.backtrack(),
            };
        }
        Ok(())
    }

    fn resume(&mut self, id: u32, concludes: bool) -> Option<Continuation> {
        let consumer = &mut self.tables.consumers[id as usize];
        let (table, depth) = (consumer.table, consumer.depth);
        let count = self.tables.all[table as usize].count;
        let answers = std::mem::replace(&mut consumer.consumed, count)..count;
        consumer.queued = false;
        let cells = self.heap.load(&consumer.values, self.symbols);
        self.frames.push(Frame {
            rule: consumer.rule,
            base: self.heap.cells.len() as u32,
            caller: None,
            depth,
        });
        self.heap.cells.extend(cells);
        let (then, rule) = (
            Continuation { frame: 0, position: consumer.then },
            self.procedures.rules[consumer.rule as usize].clone(),
        );
        let literal = &rule.clause.body[rule.goals[consumer.goal as usize] as usize];
        let atom = literal.atom().or(literal.negated())?;
        let args = self.arguments(atom, 0);
        if concludes {
            return self.conclude(literal, table, &args, then);
        }
        self.report(Port::Resume, atom.pred, &args, Some(then), 0);
        self.push_choice(atom.pred, args, Choices::Answers(table, answers), Some(then), 0);
        None
    }

    pub fn cell(&self, term: Term, frame: u32) -> Cell {
        match term {
            Term::Var(var) => {
                self.heap.follow(self.heap.cells[(self.frames[frame as usize].base + var) as usize])
            }
            Term::Const(value) => Cell::Ground(value),
        }
    }

    pub fn arguments(&self, atom: &Atom, frame: u32) -> Cells {
        atom.args.iter().map(|&arg| self.cell(arg, frame)).collect()
    }

    pub fn variables(&self, frame: u32) -> &[Cell] {
        let frame = &self.frames[frame as usize];
        &self.heap.cells[frame.base as usize..][..self.rule(frame).clause.vars.len()]
    }

    pub fn push_choice(
        &mut self,
        pred: Pred,
        args: Cells,
        left: Choices,
        then: Option<Continuation>,
        depth: u32,
    ) {
        self.choices.push(Choice {
            pred,
            args,
            left,
            then,
            depth,
            mark: self.heap.mark(),
            frames: self.frames.len(),
        });
    }

    pub fn choose_clause(
        &mut self,
        pred: Pred,
        args: Cells,
        then: Option<Continuation>,
        depth: u32,
    ) {
        let candidates = self.procedures.candidates(pred, &args, &self.heap, self.symbols);
        if candidates.len() == 0 {
            self.report(Port::Fail, pred, &args, None, depth + 1);
        }
        self.push_choice(pred, args, Choices::Clauses(candidates), then, depth);
    }

    /// Takes the next alternative of the newest choice.
    fn backtrack(&mut self) -> Option<Continuation> {
        let choice = self.choices.last_mut()?;
        self.heap.undo(choice.mark);
        self.frames.truncate(choice.frames);
        let (pred, args, then, depth) =
            (choice.pred, choice.args.clone(), choice.then, choice.depth);
        let (row, place) = match &mut choice.left {
            Choices::Rows(rows) => {
                (rows.next().map(|row| self.heap.load(&row, self.symbols)), None)
            }
            Choices::Answers(table, range) => (
                range
                    .next()
                    .map(|at| self.heap.load(self.tables.get(*table).answer(at), self.symbols)),
                None,
            ),
            Choices::Clauses(candidates) => match candidates
                .next()
                .map(|at| self.procedures.alternative(pred, at))
            {
                Some(Alternative::Rule(rule)) => return self.enter(rule, &args, then, depth + 1),
                Some(Alternative::Fact { table, row }) => {
                    let table = &self.procedures.tables[table as usize];
                    (
                        Some(
                            table
                                .row(row as usize)
                                .iter()
                                .map(|&value| Cell::Ground(value))
                                .collect(),
                        ),
                        Some(table.place(row as usize)),
                    )
                }
                None => (None, None),
            },
        };
        let Some(row) = row else { return self.choices.pop().and(None) };
        if !row.iter().zip(&args).all(|(&own, &given)| self.heap.unify(own, given, self.symbols)) {
            return None;
        }
        if let Some(place) = place.filter(|_| self.listener.is_on()) {
            let atom = GroundAtom { pred, args: self.heap.intern_all(&row, self.symbols) };
            self.listener.emit(0, || Event::Used { atom, place });
        }
        self.report(Port::Match(place.flatten()), pred, &args, then, depth + 1);
        then.or_else(|| self.answer(pred, &args, depth + 1))
    }

    fn enter(
        &mut self,
        index: u32,
        args: &[Cell],
        caller: Option<Continuation>,
        depth: u32,
    ) -> Option<Continuation> {
        let rule = self.procedures.rules[index as usize].clone();
        let (head, mut slots): (_, Slots) =
            (&rule.clause.heads[0], smallvec::smallvec![None; rule.clause.vars.len()]);
        head.args
            .iter()
            .zip(args)
            .all(|(&term, &cell)| {
                rule.receive(term, cell, &mut slots, &mut self.heap, self.symbols)
            })
            .then_some(())?;
        let cells: Cells = (0..slots.len() as u32)
            .map(|var| rule.construct(Term::Var(var), &mut slots, &mut self.heap))
            .collect();
        self.frames.push(Frame { rule: index, base: self.heap.cells.len() as u32, caller, depth });
        self.heap.cells.extend(cells);
        let start =
            Continuation { frame: self.frames.len() as u32 - 1, position: Position::default() };
        self.report(Port::Try(rule.clause.place), head.pred, args, Some(start), depth);
        if depth / 2 > self.options.depth {
            (self.doubt, self.lost) = (Some(self.loop_or_depth(start.frame)), true);
        }
        Some(start)
    }

    fn loop_or_depth(&mut self, frame: u32) -> Doubt {
        let callers = std::iter::successors(Some(frame), |&frame| {
            Some(self.frames[frame as usize].caller?.frame)
        });
        let goals: Vec<GroundAtom> = callers
            .take(200)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|frame| self.head(frame))
            .collect();
        let repeated = goals.iter().enumerate().find(|&(at, goal)| goals[..at].contains(goal));
        repeated.map_or(Doubt::TooDeep(goals[0].pred), |(_, goal)| Doubt::Loop(goal.clone()))
    }

    fn head(&mut self, frame: u32) -> GroundAtom {
        let head = &self.rule(&self.frames[frame as usize]).clause.heads[0];
        GroundAtom {
            pred: head.pred,
            args: self.heap.intern_all(&self.arguments(head, frame), self.symbols),
        }
    }

    /// The body has been solved.
    pub fn exit(&mut self, frame: u32) -> Option<Continuation> {
        let Frame { caller, depth, .. } = self.frames[frame as usize];
        self.report_derivation(frame);
        caller.or_else(|| {
            let head = &self.rule(&self.frames[frame as usize]).clause.heads[0];
            self.answer(head.pred, &self.arguments(head, frame), depth + 1)
        })
    }

    fn answer(&mut self, pred: Pred, args: &[Cell], depth: u32) -> Option<Continuation> {
        let answer = self.heap.intern_all(args, self.symbols);
        let is_new = self.tables.add_answer(self.owner, &answer);
        self.report(Port::Answer { is_new }, pred, args, None, depth);
        None
    }

    /// Sets the clause aside at a goal whose table will have the answers.
    pub fn suspend(&mut self, goal: GroundAtom, at: u32, then: Continuation, needs_all: bool) {
        let is_ground = goal.args.iter().all(|&arg| self.symbols.is_ground(arg));
        let ((table, is_new), Frame { rule, depth, .. }) =
            (self.tables.table_for(goal, is_ground), &self.frames[then.frame as usize]);
        let (rule, depth, cells) = (*rule, *depth, Cells::from_slice(self.variables(then.frame)));
        let values = self.heap.intern_all(&cells, self.symbols);
        if self.listener.is_on() {
            let goal = self.tables.get(table).goal.clone();
            let args = self.heap.load(&goal.args, self.symbols);
            self.report(Port::Wait { is_new }, goal.pred, &args, None, depth + 1);
        }
        let consumer = Consumer {
            owner: self.owner,
            table,
            rule,
            values,
            goal: at,
            then: then.position,
            depth: 1,
            consumed: 0,
            queued: false,
        };
        self.tables.suspend(consumer, needs_all);
    }

    /// Goes on after `not` or after collecting, with all of the table's answers known.
    pub fn conclude(
        &mut self,
        literal: &Literal,
        table: TableId,
        args: &[Cell],
        then: Continuation,
    ) -> Option<Continuation> {
        let table = self.tables.get(table);
        let Literal::Not(atom) = literal else {
            let items: Vec<Value> = (0..table.count).map(|at| table.answer(at)[0]).collect();
            let list = self.symbols.list(&items, None);
            let list = self.heap.load(&[list], self.symbols)[0];
            return self.heap.unify(list, args[0], self.symbols).then_some(then);
        };
        let (holds, is_ground) =
            (table.count == 0, table.goal.args.iter().all(|&arg| self.symbols.is_ground(arg)));
        if !holds && !is_ground && self.options.strict && self.symbols.role(atom.pred) == Role::User
        {
            self.doubt.get_or_insert(Doubt::Flounders(table.goal.clone()));
        }
        self.report(
            Port::Not { holds },
            atom.pred,
            args,
            holds.then_some(then),
            self.frames[then.frame as usize].depth + 1,
        );
        holds.then_some(then)
    }
}
