//! Solves the next goal of a body. A goal that lacks its inputs waits while later ones are solved.

use super::Doubt;
use super::heap::{Cell, Cells};
use super::machine::{Choices, Continuation, Machine, Position};
use crate::engine::Port;
use crate::logic::terms::Called;
use crate::logic::{Atom, Comparator, Comparison, Expr, GroundAtom, Literal, Role, Term, Value};

enum Solved {
    /// Where to go on; with nothing, the machine backtracks.
    Then(Option<Continuation>),
    Wait,
}

impl Machine<'_, '_> {
    pub fn step(&mut self, Continuation { frame, position }: Continuation) -> Option<Continuation> {
        let goals = self.rule(&self.frames[frame as usize]).goals.len() as u32;
        let at_end = position.next == goals;
        let delayed = || {
            (0..128 - position.delayed.leading_zeros()).filter(|at| position.delayed >> at & 1 == 1)
        };
        let without = |at: u32| Continuation {
            frame,
            position: Position { delayed: position.delayed & !(1 << at), ..position },
        };
        for last in [false, true].into_iter().filter(|&last| !last || at_end) {
            for at in delayed() {
                if let Solved::Then(next) = self.attempt(at, without(at), last) {
                    return next;
                }
            }
        }
        if at_end {
            return if position.delayed == 0 { self.exit(frame) } else { self.flounder(frame) };
        }
        let (at, mut then) = (
            position.next,
            Continuation { frame, position: Position { next: position.next + 1, ..position } },
        );
        match self.attempt(at, then, at >= 128) {
            Solved::Then(next) => next,
            Solved::Wait if at >= 128 => self.flounder(frame),
            Solved::Wait => {
                then.position.delayed |= 1 << at;
                Some(then)
            }
        }
    }

    fn flounder(&mut self, frame: u32) -> Option<Continuation> {
        let rule = self.rule(&self.frames[frame as usize]).clause.heads[0].pred;
        self.doubt.get_or_insert(Doubt::Unbound(rule));
        None
    }

    /// With `last`, no other goal is left that could bind more.
    fn attempt(&mut self, at: u32, then: Continuation, last: bool) -> Solved {
        let rule = self.rule(&self.frames[then.frame as usize]).clone();
        let literal = &rule.clause.body[rule.goals[at as usize] as usize];
        let proceed = |holds: bool| Solved::Then(holds.then_some(then));
        match literal {
            Literal::Compare(comparison) => {
                self.compare(comparison, then.frame).map_or(Solved::Wait, proceed)
            }
            Literal::Build(build) => {
                let parts: Cells =
                    build.parts.iter().map(|&part| self.cell(part, then.frame)).collect();
                let (whole, term) = (
                    self.cell(build.whole, then.frame),
                    self.heap.structure(build.functor, &parts),
                );
                proceed(self.heap.unify(whole, term, self.symbols))
            }
            Literal::Not(atom) => {
                let args = self.arguments(atom, then.frame);
                if !last
                    && args.iter().any(|&arg| self.heap.holds_variable(arg, self.symbols, |_| true))
                {
                    return Solved::Wait;
                }
                let goal =
                    GroundAtom { pred: atom.pred, args: self.heap.intern_all(&args, self.symbols) };
                Solved::Then(self.with_all_answers(literal, goal, &args, at, then))
            }
            Literal::Atom(atom) => self.call(literal, atom, at, then, last),
        }
    }

    fn with_all_answers(
        &mut self,
        literal: &Literal,
        goal: GroundAtom,
        args: &[Cell],
        at: u32,
        then: Continuation,
    ) -> Option<Continuation> {
        if self.options.tabling {
            self.suspend(goal, at, then, true);
            return None;
        }
        let table = self.solve_aside(
            goal,
            self.frames[then.frame as usize].depth,
            literal.negated().is_some(),
        )?;
        self.conclude(literal, table, args, then)
    }

    fn call(
        &mut self,
        literal: &Literal,
        atom: &Atom,
        at: u32,
        then: Continuation,
        last: bool,
    ) -> Solved {
        let (args, depth) =
            (self.arguments(atom, then.frame), self.frames[then.frame as usize].depth);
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
                let goal = GroundAtom {
                    pred: collected,
                    args: self.heap.intern_all(&cells, self.symbols),
                };
                return Solved::Then(self.with_all_answers(literal, goal, &args, at, then));
            }
            _ if self.options.tabling && self.procedures.has_rules(atom.pred) => {
                let goal =
                    GroundAtom { pred: atom.pred, args: self.heap.intern_all(&args, self.symbols) };
                self.suspend(goal, at, then, false);
            }
            _ => {
                self.report(Port::Call, atom.pred, &args, Some(then), depth + 1);
                self.choose_clause(atom.pred, args, Some(then), depth + 1);
            }
        }
        Solved::Then(None)
    }

    fn call_builtin(&mut self, atom: &Atom, args: Cells, then: Continuation, last: bool) -> Solved {
        let (values, name) = (
            self.heap.intern_all(&args, self.symbols),
            self.symbols.pred_name(atom.pred).to_string(),
        );
        match self.symbols.builtins[atom.pred]
            .map_or(Called::Wait, |builtin| builtin(self.symbols, &name, &values, last))
        {
            Called::Wait => return Solved::Wait,
            Called::Unknown(why) => _ = self.doubt.get_or_insert(Doubt::Other(why)),
            Called::Rows(rows) => {
                let depth = self.frames[then.frame as usize].depth + 1;
                self.report(
                    if rows.is_empty() { Port::Fail } else { Port::Call },
                    atom.pred,
                    &args,
                    Some(then),
                    depth,
                );
                self.push_choice(
                    atom.pred,
                    args,
                    Choices::Rows(rows.into_iter()),
                    Some(then),
                    depth,
                );
            }
        }
        Solved::Then(None)
    }

    /// `None` while it lacks a value.
    fn compare(&mut self, comparison: &Comparison<Term>, frame: u32) -> Option<bool> {
        let plain =
            comparison.plain_sides().map(|(a, b)| (self.cell(a, frame), self.cell(b, frame)));
        match (comparison.comparator, plain) {
            (Comparator::Equal, Some((a, b))) => return Some(self.heap.unify(a, b, self.symbols)),
            (Comparator::NotEqual, Some((a, b))) => {
                let mark = self.heap.mark();
                let (unifies, binds) =
                    (self.heap.unify(a, b, self.symbols), self.heap.bound_since(mark));
                self.heap.undo(mark);
                return (!unifies || !binds).then_some(!unifies);
            }
            _ => {}
        }
        let values = comparison.map(&mut |term| {
            let (cell, value) = (
                self.cell(term, frame),
                self.heap.intern_all(&[self.cell(term, frame)], self.symbols)[0],
            );
            (cell, Some(value).filter(|&value| self.symbols.is_ground(value)))
        });
        let value = |leaf: (Cell, Option<Value>)| leaf.1.unwrap_or_default();
        let result = match values.assignment(|leaf| leaf.1.is_some()) {
            Some(((target, _), expr @ Expr::Apply(..))) => expr
                .value(self.symbols, &value)
                .map(|result| self.heap.unify(target, Cell::Ground(result), self.symbols)),
            _ => values
                .leaves()
                .iter()
                .all(|leaf| leaf.1.is_some())
                .then(|| values.holds(self.symbols, &value))?,
        };
        let place = self.rule(&self.frames[frame as usize]).clause.place;
        self.faults.extend(result.err().map(|fault| (place, fault)));
        Some(result == Ok(true))
    }
}
