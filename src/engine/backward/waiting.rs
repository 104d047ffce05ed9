//! Goals that take their answers from a table: a clause is set aside there, and taken up again.

use std::mem;

use super::Doubt;
use super::heap::{Cell, Cells};
use super::machine::{Choices, Continuation, Frame, Machine};
use super::tables::{Consumer, ConsumerId, Needs, TableId};
use crate::engine::Port;
use crate::logic::{GroundAtom, Literal, Role, Value};

/// A resumed clause is the only frame, just below its table's goal.
const RESUMED_DEPTH: u32 = 1;
/// Searches aside nest on the call stack, so each uses up this fraction of the setting `depth`.
const ASIDE_DEPTH_DIVISOR: u32 = 1000;

impl Machine<'_, '_> {
    /// Sets the clause aside at its goal `at`, whose table will have the answers.
    pub fn suspend(&mut self, goal: GroundAtom, at: u32, then: Continuation, needs: Needs) {
        let is_ground = self.is_ground(&goal);
        let (table, is_new) = self.tables.table_for(goal, is_ground);
        let Frame { rule, depth, .. } = self.frames[then.frame as usize];
        let cells = Cells::from_slice(self.variables(then.frame));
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
            consumed: 0,
            queued: false,
        };
        self.tables.suspend(consumer, needs);
    }

    /// Takes a clause up again, with the answers that it has not had. The stacks must be empty.
    pub fn resume(&mut self, id: ConsumerId, needs: Needs) -> Option<Continuation> {
        let consumer = &mut self.tables.consumers[id as usize];
        let table = consumer.table;
        let count = self.tables.all[table as usize].count;
        let answers = consumer.consumed..count;
        consumer.consumed = count;
        consumer.queued = false;

        let cells = self.heap.load(&consumer.values, self.symbols);
        let base = self.heap.cells.len() as u32;
        self.frames.push(Frame { rule: consumer.rule, base, caller: None, depth: RESUMED_DEPTH });
        self.heap.cells.extend(cells);

        let then = Continuation { frame: 0, position: consumer.then };
        let rule = self.procedures.rules[consumer.rule as usize].clone();
        let literal = rule.goal(consumer.goal);
        let atom = literal.atom().or(literal.negated())?;
        let args = self.arguments(atom, then.frame);
        if needs == Needs::AllAnswers {
            return self.conclude(literal, table, &args, then);
        }
        self.report(Port::Resume, atom.pred, &args, Some(then), 0);
        self.push_choice(atom.pred, args, Choices::Answers(table, answers), Some(then), 0);
        None
    }

    /// Solves the goal `at`, a `not` or a collection, which needs all answers of `goal` at once.
    pub fn with_all_answers(
        &mut self,
        literal: &Literal,
        goal: GroundAtom,
        args: &[Cell],
        at: u32,
        then: Continuation,
    ) -> Option<Continuation> {
        if self.options.tabling {
            self.suspend(goal, at, then, Needs::AllAnswers);
            return None;
        }
        let one_is_enough = literal.negated().is_some();
        let table = self.tables.untabled(&goal, one_is_enough);
        self.solve_aside(&goal, table, self.depth(then.frame));
        if self.lost { None } else { self.conclude(literal, table, args, then) }
    }

    /// Without tabling: fills the table with the goal's answers, by a search with its own choices.
    fn solve_aside(&mut self, goal: &GroundAtom, table: TableId, depth: u32) {
        let args = self.heap.load(&goal.args, self.symbols);
        let mark = self.heap.mark();
        let frames = self.frames.len();
        let outer_choices = mem::take(&mut self.choices);
        let outer_owner = mem::replace(&mut self.owner, table);

        let depth = depth.saturating_add(self.options.depth / ASIDE_DEPTH_DIVISOR);
        self.choose_clause(goal.pred, args, None, depth);
        if let Err(stop) = self.search(None) {
            self.halted = Some(stop);
            self.lost = true;
        }

        self.heap.undo(mark);
        self.frames.truncate(frames);
        self.choices = outer_choices;
        self.owner = outer_owner;
    }

    /// Goes on after `not` or after collecting, with all of the table's answers known.
    fn conclude(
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
        let holds = table.count == 0;
        // A proof for some value of a variable does not show that `not` fails for every value.
        let flounders = !holds && !self.is_ground(&table.goal);
        if flounders
            && self.options.doubts_open_negation
            && matches!(self.symbols.role(atom.pred), Role::User | Role::Auxiliary)
        {
            self.doubt.get_or_insert(Doubt::Flounders(table.goal.clone()));
        }
        let next = holds.then_some(then);
        self.report(Port::Not { holds }, atom.pred, args, next, self.depth(then.frame) + 1);
        next
    }
}
