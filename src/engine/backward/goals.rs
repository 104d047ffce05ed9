//! Solves the next goal of a body. A goal that lacks its inputs waits while later ones are solved.

use super::Doubt;
use super::heap::{Cell, Cells};
use super::machine::{Choices, Continuation, Machine, Position};
use super::tables::Needs;
use crate::engine::Port;
use crate::logic::terms::Called;
use crate::logic::{Atom, Comparator, Comparison, Expr, Literal, Role, Term, Value};

enum Solved {
    /// Where to go on; with nothing, the machine backtracks.
    Then(Option<Continuation>),
    Wait,
}

/// A term of a comparison.
#[derive(Clone, Copy)]
struct Operand {
    cell: Cell,
    /// `None` unless it is ground.
    value: Option<Value>,
}

impl Machine<'_, '_> {
    /// Solves a goal that waited and now can be solved, or else the next one.
    pub fn step(&mut self, current: Continuation) -> Option<Continuation> {
        let Continuation { frame, position } = current;
        if let Solved::Then(next) = self.retry_delayed(current, false) {
            return next;
        }
        if position.next == self.rule(frame).goals.len() as u32 {
            if position.delayed == 0 {
                return self.exit(frame);
            }
            return match self.retry_delayed(current, true) {
                Solved::Then(next) => next,
                Solved::Wait => self.flounder(frame),
            };
        }
        let at = position.next;
        let cannot_wait = at >= Position::MOST_DELAYED;
        let mut then = Continuation { frame, position: Position { next: at + 1, ..position } };
        match self.attempt(at, then, cannot_wait) {
            Solved::Then(next) => next,
            Solved::Wait if cannot_wait => self.flounder(frame),
            Solved::Wait => {
                then.position.delayed |= 1 << at;
                Some(then)
            }
        }
    }

    /// Solves the first of the delayed goals that waits no longer.
    #[inline(always)]
    fn retry_delayed(&mut self, current: Continuation, last: bool) -> Solved {
        for at in current.position.delayed_goals() {
            let mut then = current;
            then.position.delayed &= !(1 << at);
            if let solved @ Solved::Then(_) = self.attempt(at, then, last) {
                return solved;
            }
        }
        Solved::Wait
    }

    /// Gives up a clause with a goal that will never get its inputs.
    fn flounder(&mut self, frame: u32) -> Option<Continuation> {
        let pred = self.rule(frame).clause.heads[0].pred;
        self.doubt.get_or_insert(Doubt::Unbound(pred));
        None
    }

    /// With `last`, no other goal is left that could bind more.
    fn attempt(&mut self, at: u32, then: Continuation, last: bool) -> Solved {
        let rule = self.rule(then.frame).clone();
        let literal = rule.goal(at);
        let proceed = |holds: bool| Solved::Then(holds.then_some(then));
        match literal {
            Literal::Compare(comparison) => {
                self.compare(comparison, then.frame).map_or(Solved::Wait, proceed)
            }
            Literal::Build(build) => {
                let parts: Cells =
                    build.parts.iter().map(|&part| self.cell(part, then.frame)).collect();
                let whole = self.cell(build.whole, then.frame);
                let term = self.heap.structure(build.functor, &parts);
                proceed(self.heap.unify(whole, term, self.symbols))
            }
            Literal::Not(atom) => {
                let args = self.arguments(atom, then.frame);
                let is_open = |&arg: &Cell| self.heap.holds_variable(arg, self.symbols, |_| true);
                if !last && args.iter().any(is_open) {
                    return Solved::Wait;
                }
                let goal = self.intern_goal(atom.pred, &args);
                Solved::Then(self.with_all_answers(literal, goal, &args, at, then))
            }
            Literal::Atom(atom) => self.call(literal, atom, at, then, last),
        }
    }

    fn call(
        &mut self,
        literal: &Literal,
        atom: &Atom,
        at: u32,
        then: Continuation,
        last: bool,
    ) -> Solved {
        let args = self.arguments(atom, then.frame);
        match self.symbols.role(atom.pred) {
            Role::Universe
                if !self.options.ranges_over_universe || !matches!(args[0], Cell::Ref(_)) =>
            {
                return Solved::Then(Some(then));
            }
            Role::Builtin => return self.call_builtin(atom, args, then, last),
            // The first argument is the list; the collected goal has the template there.
            Role::Collect(collected) => {
                let mut cells: Cells =
                    (0..self.symbols.arity(collected)).map(|_| self.heap.fresh()).collect();
                cells[1..args.len()].copy_from_slice(&args[1..]);
                let goal = self.intern_goal(collected, &cells);
                return Solved::Then(self.with_all_answers(literal, goal, &args, at, then));
            }
            _ if self.options.tabling && self.procedures.has_rules(atom.pred) => {
                let goal = self.intern_goal(atom.pred, &args);
                self.suspend(goal, at, then, Needs::EachAnswer);
            }
            _ => {
                let depth = self.depth(then.frame) + 1;
                self.report(Port::Call, atom.pred, &args, Some(then), depth);
                self.choose_clause(atom.pred, args, Some(then), depth);
            }
        }
        Solved::Then(None)
    }

    fn call_builtin(&mut self, atom: &Atom, args: Cells, then: Continuation, last: bool) -> Solved {
        let values = self.heap.intern_all(&args, self.symbols);
        let name = self.symbols.pred_name(atom.pred).to_string();
        let Some(builtin) = self.symbols.builtins[atom.pred] else { return Solved::Wait };
        match builtin(self.symbols, &name, &values, last) {
            Called::Wait => return Solved::Wait,
            Called::Unknown(why) => {
                self.doubt.get_or_insert(Doubt::Other(why));
            }
            Called::Rows(rows) => {
                let depth = self.depth(then.frame) + 1;
                let port = if rows.is_empty() { Port::Fail } else { Port::Call };
                self.report(port, atom.pred, &args, Some(then), depth);
                let rows = Choices::Rows(rows.into_iter());
                self.push_choice(atom.pred, args, rows, Some(then), depth);
            }
        }
        Solved::Then(None)
    }

    /// `None` while it lacks a value.
    fn compare(&mut self, comparison: &Comparison<Term>, frame: u32) -> Option<bool> {
        let plain =
            comparison.plain_sides().map(|(a, b)| (self.cell(a, frame), self.cell(b, frame)));
        match (comparison.comparator, plain) {
            (Comparator::Equal, Some((a, b))) => Some(self.heap.unify(a, b, self.symbols)),
            (Comparator::NotEqual, Some((a, b))) => self.differ(a, b),
            _ => self.evaluate(comparison, frame),
        }
    }

    /// `None` while that depends on a variable.
    fn differ(&mut self, a: Cell, b: Cell) -> Option<bool> {
        let mark = self.heap.mark();
        let unifies = self.heap.unify(a, b, self.symbols);
        let binds = self.heap.bound_since(mark);
        self.heap.undo(mark);
        if unifies && binds { None } else { Some(!unifies) }
    }

    /// Computes an equation's one unknown, or else tests the comparison. A fault counts as false.
    fn evaluate(&mut self, comparison: &Comparison<Term>, frame: u32) -> Option<bool> {
        let operands = comparison.map(&mut |term| {
            let cell = self.cell(term, frame);
            let value = self.heap.intern_all(&[cell], self.symbols)[0];
            Operand { cell, value: self.symbols.is_ground(value).then_some(value) }
        });
        let is_known = |operand: Operand| operand.value.is_some();
        let value = |operand: Operand| operand.value.unwrap_or_default();
        let result = match operands.assignment(is_known) {
            Some((target, expr @ Expr::Apply(..))) => expr
                .value(self.symbols, &value)
                .map(|result| self.heap.unify(target.cell, Cell::Ground(result), self.symbols)),
            _ if operands.leaves().into_iter().all(is_known) => {
                operands.holds(self.symbols, &value)
            }
            _ => return None,
        };
        if let Err(fault) = result {
            self.faults.insert((self.rule(frame).clause.place, fault));
        }
        Some(result == Ok(true))
    }
}
