//! Tells a listener what the machine does.

use super::heap::{Cell, Variables};
use super::machine::{Choices, Continuation, Machine};
use crate::engine::{Event, Instance, Port, Resolution};
use crate::logic::{Clause, GroundAtom, Literal, Pred, Role, Term};

/// A longer goal list is cut.
const MOST_GOALS: usize = 8;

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
        let mut variables = Variables::default();
        let goal = GroundAtom {
            pred,
            args: args
                .iter()
                .map(|&arg| self.heap.intern(arg, &mut variables, self.symbols))
                .collect(),
        };
        let continuations = std::iter::successors(then, |continuation| {
            self.frames[continuation.frame as usize].caller
        });
        let (mut goals, mut bindings) = (Vec::new(), Vec::new());
        for (index, Continuation { frame, position }) in
            continuations.take(4 * MOST_GOALS).collect::<Vec<_>>().into_iter().enumerate()
        {
            let (rule, cells) =
                (self.rule(&self.frames[frame as usize]).clone(), self.variables(frame).to_vec());
            let values: Vec<_> = cells
                .into_iter()
                .map(|cell| self.heap.intern(cell, &mut variables, self.symbols))
                .collect();
            let open = rule.goals.iter().zip(0..).filter(|&(_, at)| {
                at >= position.next || at < 128 && position.delayed >> at & 1 == 1
            });
            let value =
                |term: Term| term.var().map_or(term, |var| Term::Const(values[var as usize]));
            goals.extend(open.map(|(&at, _)| rule.clause.body[at as usize].map(&mut { value })));
            bindings.extend(rule.clause.vars.iter().copied().zip(values).filter(|_| index == 0));
        }
        goals.retain(|goal: &Literal| {
            goal.atom().is_none_or(|atom| self.symbols.role(atom.pred) != Role::Universe)
        });
        goals.truncate(MOST_GOALS);
        let left = |choices: &Choices| match choices {
            Choices::Clauses(candidates) => candidates.len(),
            Choices::Answers(_, range) => range.len(),
            Choices::Rows(rows) => rows.len(),
        };
        let stack = self
            .choices
            .iter()
            .rev()
            .take(MOST_GOALS)
            .map(|choice| (choice.pred, left(&choice.left)))
            .collect();
        Resolution {
            port,
            goal,
            goals: Clause { body: goals, ..Clause::default() },
            bindings,
            stack,
            choices: self.choices.len(),
        }
    }

    pub fn report_derivation(&mut self, frame: u32) {
        if self.listener.is_on() && !self.listener.wants_search() {
            let (clause, cells) = (
                self.rule(&self.frames[frame as usize]).clause.clone(),
                self.variables(frame).to_vec(),
            );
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
