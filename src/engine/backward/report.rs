//! Tells a listener what the machine does.

use std::iter::successors;

use super::heap::{Cell, Variables};
use super::machine::{Continuation, Machine, Position};
use super::procedures::Rule;
use crate::engine::{Event, Instance, Port, Resolution};
use crate::logic::{Clause, GroundAtom, Literal, Pred, Role, Term, Value};

/// A longer goal list is cut.
const MOST_GOALS: usize = 8;
/// The callers that are searched for those goals; many have none left.
const MOST_CALLERS: usize = 4 * MOST_GOALS;

impl Machine<'_, '_> {
    #[inline]
    pub fn report(
        &mut self,
        port: Port,
        pred: Pred,
        args: &[Cell],
        then: Option<Continuation>,
        depth: u32,
    ) {
        if self.listener.wants_search() && self.symbols.role(pred) != Role::Universe {
            let resolution = self.resolution(port, pred, args, then);
            self.listener.emit(depth as usize, || Event::Resolve(Box::new(resolution)));
        }
    }

    fn resolution(
        &mut self,
        port: Port,
        pred: Pred,
        args: &[Cell],
        then: Option<Continuation>,
    ) -> Resolution {
        // One numbering for the whole step, so that a variable has the same name everywhere in it.
        let mut variables = Variables::default();
        let mut intern = |&cell: &Cell| self.heap.intern(cell, &mut variables, self.symbols);
        let goal = GroundAtom { pred, args: args.iter().map(&mut intern).collect() };

        let caller = |current: &Continuation| self.frames[current.frame as usize].caller;
        let callers: Vec<Continuation> = successors(then, caller).take(MOST_CALLERS).collect();
        let mut goals = Vec::new();
        let mut bindings = Vec::new();
        for (index, Continuation { frame, position }) in callers.into_iter().enumerate() {
            let cells = self.variables(frame).to_vec();
            let intern = |cell| self.heap.intern(cell, &mut variables, self.symbols);
            let values: Vec<Value> = cells.into_iter().map(intern).collect();
            let rule = self.rule(frame);
            goals.extend(open_goals(rule, position, &values));
            if index == 0 {
                bindings.extend(rule.clause.vars.iter().copied().zip(values));
            }
        }
        goals.retain(|goal| {
            goal.atom().is_none_or(|atom| self.symbols.role(atom.pred) != Role::Universe)
        });
        goals.truncate(MOST_GOALS);

        let newest = self.choices.iter().rev().take(MOST_GOALS);
        Resolution {
            port,
            goal,
            goals: Clause { body: goals, ..Clause::default() },
            bindings,
            stack: newest.map(|choice| (choice.pred, choice.left.len())).collect(),
            choices: self.choices.len(),
        }
    }

    pub fn report_derivation(&mut self, frame: u32) {
        if self.listener.is_on() && !self.listener.wants_search() {
            let clause = self.rule(frame).clause.clone();
            let cells = self.variables(frame).to_vec();
            let by = Instance {
                values: self.heap.intern_all(&cells, self.symbols).to_vec(),
                place: clause.place,
                clause,
            };
            self.listener.emit(0, || Event::Derived {
                atom: by.atom(&by.clause.heads[0]),
                by,
                bit: None,
            });
        }
    }
}

/// The goals of a rule that are still to be solved, with its variables' values put in.
fn open_goals(rule: &Rule, position: Position, values: &[Value]) -> impl Iterator<Item = Literal> {
    let mut value = |term: Term| term.var().map_or(term, |var| Term::Const(values[var as usize]));
    (0..rule.goals.len() as u32)
        .filter(move |&at| at >= position.next || position.is_delayed(at))
        .map(move |at| rule.goal(at).map(&mut value))
}
