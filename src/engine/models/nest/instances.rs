//! The action that lists an instance which the closure leaves open.

use smallvec::SmallVec;

use super::Nest;
use crate::engine::Event;
use crate::engine::ground::{AtomId, Rule};
use crate::logic::{Limit, Stop};
use crate::pipeline::plan::Access;

#[derive(Clone, Copy)]
enum Part {
    Heads,
    Body,
    Negated,
}

impl Nest<'_, '_, '_> {
    /// Lists an instance, without the conditions that are known to hold.
    pub(super) fn ground(
        &mut self,
        heads: &[Access],
        body: &[Access],
        negated: &[Access],
    ) -> Result<(), Stop> {
        let heads = self.open_atoms(heads, Part::Heads);
        let body = self.open_atoms(body, Part::Body);
        let negated = self.open_atoms(negated, Part::Negated);
        let rule = Rule { heads: &heads, body: &body, negated: &negated };
        let closure = &mut *self.closure;
        let is_tautology = || heads.iter().any(|head| body.contains(head));
        if closure.violated || !closure.pipeline.plan.keeps_satisfied && is_tautology() {
            return Ok(());
        }
        if closure.ground.is_full() {
            let limit = Limit::Size("the open instances have more than a billion atoms");
            return Err(closure.budget.stop(limit));
        }
        closure.violated = rule.len() == 0;
        closure.ground.push(rule, closure.place(self.plan));
        if closure.listener.is_on()
            && let Some(clause) = self.plan.clause
        {
            let instance = closure.instance(clause, &self.registers);
            closure.ground.instances.push(instance.clone());
            closure.listener.emit(0, || Event::Open(instance));
        }
        closure.budget.spend(20 * rule.len())
    }

    /// Numbers the atoms of one part. It leaves out a body atom that is certain, and a negated one
    /// that is impossible.
    #[inline]
    fn open_atoms(&mut self, accesses: &[Access], part: Part) -> SmallVec<[AtomId; 8]> {
        let mut ids = SmallVec::new();
        for access in accesses {
            let tuple = self.tuple(access);
            let closure = &mut *self.closure;
            let plan = &closure.pipeline.plan;
            let certain = plan.certain[plan.relations[access.relation].pred];
            let is_known = match part {
                Part::Heads => false,
                Part::Body => {
                    certain.is_some_and(|certain| closure.store.contains(certain, &tuple))
                }
                Part::Negated => !closure.store.contains(access.relation, &tuple),
            };
            if !is_known {
                ids.push(closure.ground.intern(closure.atom(access.relation, &tuple)));
            }
        }
        ids
    }
}
