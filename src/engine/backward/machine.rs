//! Solve, choose and backtrack, over explicit stacks.

use std::collections::BTreeSet;
use std::iter::successors;
use std::ops::Range;
use std::rc::Rc;

use smallvec::smallvec;

use super::heap::{Cell, Cells, Heap, Mark};
use super::procedures::{Alternative, Candidates, Procedures, Rule, Slots};
use super::tables::{Needs, TableId, Tables, Task};
use super::{Doubt, Options};
use crate::engine::{Event, Listener, Port};
use crate::logic::{Atom, Budget, Fault, GroundAtom, Place, Pred, Stop, Symbols, Term, Value};

/// At the limit of depth, so many of the newest calls are searched for one that repeats.
const LOOP_WINDOW: usize = 200;

/// How far a clause's body has got.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub next: u32,
    /// One bit for each earlier goal that still waits for its inputs.
    pub delayed: u128,
}

impl Position {
    /// Only so many goals at the start of a body can wait.
    pub const MOST_DELAYED: u32 = u128::BITS;

    #[inline]
    pub fn is_delayed(self, goal: u32) -> bool {
        goal < Self::MOST_DELAYED && self.delayed >> goal & 1 == 1
    }

    #[inline]
    pub fn delayed_goals(self) -> impl Iterator<Item = u32> {
        let end = Self::MOST_DELAYED - self.delayed.leading_zeros();
        (0..end).filter(move |&goal| self.is_delayed(goal))
    }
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
    /// A call and the choice of a clause for it each count one level.
    pub depth: u32,
}

/// The alternatives that a goal has not tried yet.
pub enum Choices {
    Clauses(Candidates),
    Answers(TableId, Range<u32>),
    /// The results of a built-in.
    Rows(std::vec::IntoIter<Vec<Value>>),
}

impl Choices {
    pub fn len(&self) -> usize {
        match self {
            Self::Clauses(candidates) => candidates.len(),
            Self::Answers(_, range) => range.len(),
            Self::Rows(rows) => rows.len(),
        }
    }
}

/// A goal to come back to, with the heights that the heap and the frames then go back to.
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
    /// The table of the goal that [`Machine::solve`] was last given.
    pub root: TableId,
    /// The root needs no more than so many answers.
    enough: u32,
    pub doubt: Option<Doubt>,
    /// Plain depth-first search has met its limit, and would never come back.
    pub lost: bool,
    pub faults: BTreeSet<(Option<Place>, Fault)>,
    /// The budget ran out in a search aside.
    pub halted: Option<Stop>,
}

impl<'a, 'l> Machine<'a, 'l> {
    pub fn new(
        procedures: Procedures,
        options: Options,
        listener: &'a mut Listener<'l>,
        symbols: &'a mut Symbols,
        budget: &'a Budget,
    ) -> Self {
        Self {
            symbols,
            budget,
            listener,
            options,
            procedures,
            tables: Tables::default(),
            heap: Heap::default(),
            frames: Vec::new(),
            choices: Vec::new(),
            owner: 0,
            root: 0,
            enough: 0,
            doubt: None,
            lost: false,
            faults: BTreeSet::new(),
            halted: None,
        }
    }

    pub fn proves(&mut self, goal: GroundAtom) -> Result<bool, Stop> {
        self.solve(goal, 1)?;
        Ok(self.tables.get(self.root).count > 0)
    }

    /// Works until the goal's table is complete or has `most` answers.
    pub fn solve(&mut self, goal: GroundAtom, most: u32) -> Result<(), Stop> {
        let is_ground = self.is_ground(&goal);
        (self.root, _) = self.tables.table_for(goal, is_ground);
        self.enough = if is_ground { 1 } else { most };
        while !self.has_enough()
            && let Some(task) = self.tables.next()
        {
            self.owner = self.tables.owner(task);
            if !self.tables.get(self.owner).is_settled() {
                self.run(task).map_err(|stop| self.blame(stop))?;
            }
        }
        if !self.has_enough()
            && let Some(goal) = self.tables.stuck().cloned()
            && !self.tables.is_complete(self.root)
        {
            self.doubt.get_or_insert(Doubt::NegativeLoop(goal));
        }
        Ok(())
    }

    /// Names the clause and the table that were being worked on.
    fn blame(&self, stop: Stop) -> Stop {
        let place = self.frames.last().and_then(|frame| self.rule_of(frame).clause.place);
        let table = self.tables.get(self.owner);
        stop.blame(place, Some((table.goal.pred, table.count.into())))
    }

    #[inline]
    pub fn is_ground(&self, goal: &GroundAtom) -> bool {
        goal.args.iter().all(|&arg| self.symbols.is_ground(arg))
    }

    fn has_enough(&self) -> bool {
        self.lost || self.tables.get(self.root).count >= self.enough
    }

    fn rule_of(&self, frame: &Frame) -> &Rc<Rule> {
        &self.procedures.rules[frame.rule as usize]
    }

    #[inline]
    pub fn rule(&self, frame: u32) -> &Rc<Rule> {
        self.rule_of(&self.frames[frame as usize])
    }

    #[inline]
    pub fn depth(&self, frame: u32) -> u32 {
        self.frames[frame as usize].depth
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
            Task::Consume(id) => self.resume(id, Needs::EachAnswer),
            Task::Conclude(id) => self.resume(id, Needs::AllAnswers),
        };
        self.search(current)?;
        self.halted.take().map_or(Ok(()), Err)
    }

    /// Goes on from `current`, or else from the newest choice, until no choice is left.
    pub fn search(&mut self, mut current: Option<Continuation>) -> Result<(), Stop> {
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

    /// The call as a value. Variants of it give the same one.
    #[inline]
    pub fn intern_goal(&mut self, pred: Pred, args: &[Cell]) -> GroundAtom {
        GroundAtom { pred, args: self.heap.intern_all(args, self.symbols) }
    }

    pub fn variables(&self, frame: u32) -> &[Cell] {
        let frame = &self.frames[frame as usize];
        &self.heap.cells[frame.base as usize..][..self.rule_of(frame).clause.vars.len()]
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
        let Choice { pred, then, depth, .. } = *choice;
        let args = choice.args.clone();
        // It is set only if the row is a fact, and a fact may have no place.
        let mut fact_place = None;
        let row = match &mut choice.left {
            Choices::Rows(rows) => rows.next().map(|row| self.heap.load(&row, self.symbols)),
            Choices::Answers(table, range) => range
                .next()
                .map(|at| self.heap.load(self.tables.get(*table).answer(at), self.symbols)),
            Choices::Clauses(left) => match left
                .next()
                .map(|at| self.procedures.alternative(pred, at))
            {
                Some(Alternative::Rule(rule)) => return self.enter(rule, &args, then, depth + 1),
                Some(Alternative::Fact { table, row }) => {
                    let table = &self.procedures.tables[table as usize];
                    fact_place = Some(table.place(row as usize));
                    Some(table.row(row as usize).iter().map(|&value| Cell::Ground(value)).collect())
                }
                None => None,
            },
        };
        let Some(row) = row else {
            self.choices.pop();
            return None;
        };
        if !row.iter().zip(&args).all(|(&own, &given)| self.heap.unify(own, given, self.symbols)) {
            return None;
        }
        if self.listener.is_on()
            && let Some(place) = fact_place
        {
            let atom = self.intern_goal(pred, &row);
            self.listener.emit(0, || Event::Used { atom, place });
        }
        self.report(Port::Match(fact_place.flatten()), pred, &args, then, depth + 1);
        then.or_else(|| self.answer(pred, &args, depth + 1))
    }

    /// Unifies a rule's head with the call, and gives the start of its body.
    fn enter(
        &mut self,
        index: u32,
        args: &[Cell],
        caller: Option<Continuation>,
        depth: u32,
    ) -> Option<Continuation> {
        let rule = self.procedures.rules[index as usize].clone();
        let head = &rule.clause.heads[0];
        let mut slots: Slots = smallvec![None; rule.clause.vars.len()];
        for (&term, &cell) in head.args.iter().zip(args) {
            if !rule.receive(term, cell, &mut slots, &mut self.heap, self.symbols) {
                return None;
            }
        }
        let cells: Cells = (0..slots.len() as u32)
            .map(|var| rule.construct(Term::Var(var), &mut slots, &mut self.heap))
            .collect();
        self.frames.push(Frame { rule: index, base: self.heap.cells.len() as u32, caller, depth });
        self.heap.cells.extend(cells);
        let start =
            Continuation { frame: self.frames.len() as u32 - 1, position: Position::default() };
        self.report(Port::Try(rule.clause.place), head.pred, args, Some(start), depth);
        if depth / 2 > self.options.depth {
            self.doubt = Some(self.loop_or_depth(start.frame));
            self.lost = true;
        }
        Some(start)
    }

    /// Why the search got so deep.
    fn loop_or_depth(&mut self, frame: u32) -> Doubt {
        let caller = |&frame: &u32| Some(self.frames[frame as usize].caller?.frame);
        let frames: Vec<u32> = successors(Some(frame), caller).take(LOOP_WINDOW).collect();
        let goals: Vec<GroundAtom> = frames.into_iter().map(|frame| self.head(frame)).collect();
        let repeated = goals.iter().enumerate().find(|&(at, goal)| goals[..at].contains(goal));
        repeated.map_or(Doubt::TooDeep(goals[0].pred), |(_, goal)| Doubt::Loop(goal.clone()))
    }

    fn head(&mut self, frame: u32) -> GroundAtom {
        let head = &self.rule(frame).clause.heads[0];
        self.intern_goal(head.pred, &self.arguments(head, frame))
    }

    /// The body has been solved.
    pub fn exit(&mut self, frame: u32) -> Option<Continuation> {
        let Frame { caller, depth, .. } = self.frames[frame as usize];
        self.report_derivation(frame);
        caller.or_else(|| {
            let head = &self.rule(frame).clause.heads[0];
            self.answer(head.pred, &self.arguments(head, frame), depth + 1)
        })
    }

    /// Adds an answer to the current task's table, and backtracks for the next.
    fn answer(&mut self, pred: Pred, args: &[Cell], depth: u32) -> Option<Continuation> {
        let answer = self.heap.intern_all(args, self.symbols);
        let is_new = self.tables.add_answer(self.owner, &answer);
        self.report(Port::Answer { is_new }, pred, args, None, depth);
        None
    }
}
