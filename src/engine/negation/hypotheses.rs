//! Minimal Hypotheses models, after Pinto, "Every Normal Logic Program has a 2-valued Semantics".
//!
//! The program is solved one strongly connected component at a time, from the bottom. With the
//! values of the lower atoms put in, a component is reduced to its *layered remainder*. If that is
//! still one component, its models are those of its minimal decisive sets of hypotheses.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::well_founded::WellFounded;
use crate::engine::ground::{AtomId, Ground, Lists, Rule};
use crate::logic::graph::components;
use crate::logic::{Budget, Stop};

/// Some atoms with their rules, simplified. Atom `i` of `rules` is `atoms[i]` of the program.
pub struct Remainder {
    pub atoms: Vec<AtomId>,
    pub rules: Ground,
}

/// One model of a component: its true atoms, and those of them that are assumed.
pub struct Solution {
    pub atoms: Vec<AtomId>,
    pub assumed: Vec<AtomId>,
}

impl Remainder {
    /// The atoms that are still negated.
    pub fn hypotheses(&self) -> Vec<AtomId> {
        let mut atoms: Vec<AtomId> =
            self.rules.rules().flat_map(|rule| rule.negated).copied().collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    /// Lower ones first.
    pub fn components(&self) -> Vec<Vec<AtomId>> {
        let uses = |rule: Rule| {
            rule.body
                .iter()
                .chain(rule.negated)
                .map(|&atom| (rule.heads[0] as usize, atom as usize))
                .collect::<Vec<_>>()
        };
        let graph =
            components(self.atoms.len(), &self.rules.rules().flat_map(uses).collect::<Vec<_>>());
        graph
            .members
            .iter()
            .map(|members| members.iter().map(|&at| self.atoms[at]).collect())
            .collect()
    }
}

/// The decisive sets of one component, smallest first. A set grows only while it is not decisive,
/// and only by an atom that it does not make true already, since that would change nothing.
pub struct Decisive {
    remainder: Remainder,
    hypotheses: Vec<AtomId>,
    queue: VecDeque<Vec<AtomId>>,
    queued: FxHashSet<Vec<AtomId>>,
    minimal: Vec<Vec<AtomId>>,
    models: FxHashSet<Vec<AtomId>>,
    ready: VecDeque<Solution>,
}

impl Decisive {
    pub fn new(remainder: Remainder) -> Self {
        let hypotheses = remainder.hypotheses();
        let queue =
            std::iter::once(Vec::new()).chain(hypotheses.iter().map(|&atom| vec![atom])).collect();
        let (queued, minimal, models, ready) = Default::default();
        Self { remainder, hypotheses, queue, queued, minimal, models, ready }
    }

    pub fn next(&mut self, budget: &Budget) -> Result<Option<Solution>, Stop> {
        if self.ready.is_empty() && !self.queue.is_empty() {
            self.search(budget)?;
        }
        Ok(self.ready.pop_front())
    }

    /// Finds a few more, so that one index of the rules serves several.
    fn search(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (solver, batch) = (WellFounded::new(&self.remainder.rules), 1 + self.models.len());
        while self.ready.len() < batch
            && let Some(set) = self.queue.pop_front()
        {
            budget.spend(self.minimal.len())?;
            if self.minimal.iter().any(|known| known.iter().all(|atom| set.contains(atom))) {
                continue;
            }
            let truth = solver.model(&set, budget)?.truth;
            if truth.contains(&None) {
                for &atom in self
                    .hypotheses
                    .iter()
                    .filter(|&&atom| !set.is_empty() && truth[atom as usize] != Some(true))
                {
                    let mut larger = [&set[..], &[atom]].concat();
                    larger.sort_unstable();
                    self.queue.extend(self.queued.insert(larger.clone()).then_some(larger));
                }
                continue;
            }
            let global = |atom: usize| self.remainder.atoms[atom];
            let atoms: Vec<AtomId> =
                (0..truth.len()).filter(|&atom| truth[atom] == Some(true)).map(global).collect();
            if self.models.insert(atoms.clone()) {
                self.ready.push_back(Solution {
                    atoms,
                    assumed: set.iter().map(|&atom| global(atom as usize)).collect(),
                });
            }
            self.minimal.extend((!set.is_empty()).then_some(set));
        }
        Ok(())
    }
}

/// The sets of atoms that are still to be solved, the next one first. Branches share its tail.
type Agenda = Option<Rc<Item>>;

struct Item {
    atoms: Vec<AtomId>,
    rest: Agenda,
}

impl Drop for Item {
    /// A long list is dropped in a loop.
    fn drop(&mut self) {
        while let Some(mut next) = self.rest.take().and_then(Rc::into_inner) {
            self.rest = next.rest.take();
        }
    }
}

struct Branch {
    choices: Decisive,
    rest: Agenda,
    assumed: usize,
}

/// Enumerates the models of a program without disjunction.
pub struct Models<'a> {
    ground: &'a Ground,
    defining: Lists,
    budget: &'a Budget,
    /// Right for every atom that has been solved on the current branch.
    pub truth: Vec<bool>,
    pub assumed: Vec<AtomId>,
    branches: Vec<Branch>,
    started: bool,
}

impl<'a> Models<'a> {
    pub fn new(ground: &'a Ground, budget: &'a Budget) -> Self {
        let (defining, truth) =
            (Lists::of_rules(ground, |rule| rule.heads), vec![false; ground.atoms.len()]);
        Self {
            ground,
            defining,
            budget,
            truth,
            assumed: Vec::new(),
            branches: Vec::new(),
            started: false,
        }
    }

    /// Moves to the next model that violates no negative clause.
    pub fn advance(&mut self) -> Result<bool, Stop> {
        loop {
            let agenda = match std::mem::replace(&mut self.started, true) {
                false => Some(Rc::new(Item {
                    atoms: (0..self.truth.len() as AtomId).collect(),
                    rest: None,
                })),
                true => match self.next_branch()? {
                    Some(agenda) => agenda,
                    None => return Ok(false),
                },
            };
            self.budget.spend(self.ground.len() as usize)?;
            let satisfied = |rule: Rule, truth: &[bool]| {
                rule.lits().any(|lit| truth[lit.atom() as usize] == lit.truth())
            };
            if self.descend(agenda)?
                && self
                    .ground
                    .rules()
                    .all(|rule| !rule.heads.is_empty() || satisfied(rule, &self.truth))
            {
                return Ok(true);
            }
        }
    }

    fn next_branch(&mut self) -> Result<Option<Agenda>, Stop> {
        while let Some(branch) = self.branches.last_mut() {
            let Some(solution) = branch.choices.next(self.budget)? else {
                self.branches.pop();
                continue;
            };
            branch
                .choices
                .remainder
                .atoms
                .iter()
                .for_each(|&atom| self.truth[atom as usize] = false);
            solution.atoms.iter().for_each(|&atom| self.truth[atom as usize] = true);
            self.assumed.truncate(branch.assumed);
            self.assumed.extend(solution.assumed);
            return Ok(Some(branch.rest.clone()));
        }
        Ok(None)
    }

    /// Solves what needs no choice. True if that was all; else the choice is the newest branch.
    fn descend(&mut self, mut agenda: Agenda) -> Result<bool, Stop> {
        while let Some(item) = agenda {
            let remainder = self.reduce(&item.atoms)?;
            agenda = item.rest.clone();
            let parts = remainder.components();
            if parts.len() > 1 {
                agenda = parts
                    .into_iter()
                    .rev()
                    .fold(agenda, |rest, atoms| Some(Rc::new(Item { atoms, rest })));
            } else if !remainder.hypotheses().is_empty() {
                self.branches.push(Branch {
                    choices: Decisive::new(remainder),
                    rest: agenda,
                    assumed: self.assumed.len(),
                });
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The rules for the sorted `atoms`, with the values of all other atoms put in. An atom that
    /// cannot be derived becomes false and a fact true; but `not b` stays even if `b` is a fact.
    pub fn reduce(&mut self, atoms: &[AtomId]) -> Result<Remainder, Stop> {
        let local = |atom: &AtomId| atoms.binary_search(atom).ok().map(|at| at as AtomId);
        let mut rules = Vec::new();
        for &index in atoms.iter().flat_map(|&atom| self.defining.get(atom)) {
            self.budget.spend(100)?;
            let rule = self.ground.rule(index);
            let agrees = |part: &[AtomId], truth: bool| {
                part.iter().all(|atom| local(atom).is_some() || self.truth[*atom as usize] == truth)
            };
            if agrees(rule.body, true) && agrees(rule.negated, false) {
                rules.push((
                    index,
                    [rule.heads, rule.body, rule.negated]
                        .map(|part| part.iter().filter_map(local).collect::<Vec<_>>()),
                ));
            }
        }
        let closure = |applies: &dyn Fn(&[AtomId]) -> bool| {
            let usable = rules
                .iter()
                .filter(|rule| applies(&rule.1[2]))
                .map(|(_, [heads, body, _])| (heads.clone(), body.clone()));
            crate::engine::stable::least_model(atoms.len(), &usable.collect::<Vec<_>>())
        };
        let derivable = closure(&|_| true);
        let facts = closure(&|negated| negated.iter().all(|&atom| !derivable[atom as usize]));
        let mut remainder = Remainder { atoms: atoms.to_vec(), rules: Ground::default() };
        for (&atom, &fact) in atoms.iter().zip(&facts) {
            self.truth[atom as usize] = fact;
            remainder.rules.intern(self.ground.atom(atom));
        }
        for (index, [heads, mut body, mut negated]) in
            rules.into_iter().filter(|rule| rule.1[1].iter().all(|&a| derivable[a as usize]))
        {
            body.retain(|&atom| !facts[atom as usize]);
            negated.retain(|&atom| derivable[atom as usize]);
            remainder.rules.push(
                Rule { heads: &heads, body: &body, negated: &negated },
                self.ground.places[index as usize],
            );
        }
        Ok(remainder)
    }
}

/// The layered remainder of a whole program, before any choice is made.
pub fn layered_remainder(ground: &Ground, budget: &Budget) -> Result<Remainder, Stop> {
    let atoms: Vec<AtomId> = (0..ground.atoms.len() as AtomId).collect();
    let mut current = ground.clone();
    loop {
        let mut models = Models::new(&current, budget);
        let (remainder, mut component) = (models.reduce(&atoms)?, vec![0; atoms.len()]);
        remainder.components().iter().enumerate().for_each(|(at, members)| {
            members.iter().for_each(|&atom| component[atom as usize] = at)
        });
        let is_blocked = |rule: Rule| {
            rule.negated.iter().any(|&b| {
                models.truth[b as usize]
                    && component[b as usize] != component[rule.heads[0] as usize]
            })
        };
        let rules: Vec<u32> = (0..remainder.rules.len())
            .filter(|&at| !is_blocked(remainder.rules.rule(at)))
            .collect();
        if rules.len() == remainder.rules.len() as usize {
            return Ok(remainder);
        }
        current = remainder
            .rules
            .extract(&crate::engine::ground::Component { atoms: atoms.clone(), rules });
    }
}
