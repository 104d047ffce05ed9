//! Minimal Hypotheses models, after Pinto, "Every Normal Logic Program has a 2-valued Semantics".
//!
//! The program is solved one strongly connected component at a time, from the bottom. With the
//! values of the lower atoms put in, a component is reduced to its *layered remainder*. If that is
//! still one component, its models are those of its minimal decisive sets of hypotheses.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::well_founded::WellFounded;
use crate::engine::ground::{AtomId, Component, Ground, Lists, Rule, position_in, positions_in};
use crate::engine::stable::{PositiveRule, least_model};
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

    /// A two-valued model of the rules, as atoms of the program.
    fn solution(&self, assumed: &[AtomId], truth: &[Option<bool>]) -> Solution {
        let holding = (0..truth.len()).filter(|&atom| truth[atom] == Some(true));
        Solution {
            atoms: holding.map(|atom| self.atoms[atom]).collect(),
            assumed: assumed.iter().map(|&atom| self.atoms[atom as usize]).collect(),
        }
    }

    /// The strongly connected components, as atoms of the program; lower ones first.
    pub fn components(&self) -> Vec<Vec<AtomId>> {
        let mut edges = Vec::new();
        for rule in self.rules.rules() {
            let used = rule.body.iter().chain(rule.negated);
            edges.extend(used.map(|&atom| (rule.heads[0] as usize, atom as usize)));
        }
        let global = |members: &Vec<usize>| members.iter().map(|&at| self.atoms[at]).collect();
        components(self.atoms.len(), &edges).members.iter().map(global).collect()
    }
}

/// The decisive sets of one component, smallest first. A set grows only while it is not decisive,
/// and only by an atom that it does not make true already, since that would change nothing.
pub struct Decisive {
    remainder: Remainder,
    hypotheses: Vec<AtomId>,
    /// The sets still to try, each sorted.
    queue: VecDeque<Vec<AtomId>>,
    /// The sets of several atoms that have ever been in the queue.
    queued: FxHashSet<Vec<AtomId>>,
    /// The decisive sets so far, but for the empty one, which rules out no larger set.
    minimal: Vec<Vec<AtomId>>,
    /// Their models. Two sets may give the same one.
    models: FxHashSet<Vec<AtomId>>,
    ready: VecDeque<Solution>,
}

impl Decisive {
    pub fn new(remainder: Remainder) -> Self {
        let hypotheses = remainder.hypotheses();
        let queue =
            std::iter::once(Vec::new()).chain(hypotheses.iter().map(|&atom| vec![atom])).collect();
        Self {
            remainder,
            hypotheses,
            queue,
            queued: FxHashSet::default(),
            minimal: Vec::new(),
            models: FxHashSet::default(),
            ready: VecDeque::new(),
        }
    }

    pub fn next(&mut self, budget: &Budget) -> Result<Option<Solution>, Stop> {
        if self.ready.is_empty() && !self.queue.is_empty() {
            self.search(budget)?;
        }
        Ok(self.ready.pop_front())
    }

    /// Finds a few more, so that one index of the rules serves several.
    fn search(&mut self, budget: &Budget) -> Result<(), Stop> {
        let solver = WellFounded::new(&self.remainder.rules);
        let batch = 1 + self.models.len();
        while self.ready.len() < batch
            && let Some(set) = self.queue.pop_front()
        {
            budget.spend(self.minimal.len())?;
            if self.minimal.iter().any(|known| known.iter().all(|atom| set.contains(atom))) {
                continue;
            }
            let truth = solver.model(&set, budget)?.truth;
            if !truth.contains(&None) {
                let solution = self.remainder.solution(&set, &truth);
                if self.models.insert(solution.atoms.clone()) {
                    self.ready.push_back(solution);
                }
                if !set.is_empty() {
                    self.minimal.push(set);
                }
            } else if !set.is_empty() {
                // The empty set need not grow: the sets of one atom are queued from the start.
                for larger in larger_sets(&set, &self.hypotheses, &truth) {
                    if self.queued.insert(larger.clone()) {
                        self.queue.push_back(larger);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The set with each hypothesis added that is not true in its model.
fn larger_sets(
    set: &[AtomId],
    hypotheses: &[AtomId],
    truth: &[Option<bool>],
) -> impl Iterator<Item = Vec<AtomId>> {
    hypotheses.iter().filter(|&&atom| truth[atom as usize] != Some(true)).map(move |&atom| {
        let mut larger = [set, &[atom]].concat();
        larger.sort_unstable();
        larger
    })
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

/// A component that has several models.
struct Branch {
    choices: Decisive,
    rest: Agenda,
    /// How many atoms were assumed before it.
    assumed: usize,
}

/// A rule of the program, with only the atoms of one set, as positions in that set.
struct LocalRule {
    index: u32,
    heads: Vec<AtomId>,
    body: Vec<AtomId>,
    negated: Vec<AtomId>,
}

/// What the rules that pass the test derive when their negated atoms are ignored.
fn derived(atoms: usize, rules: &[LocalRule], applies: impl Fn(&LocalRule) -> bool) -> Vec<bool> {
    let positive =
        |rule: &LocalRule| PositiveRule { heads: rule.heads.clone(), body: rule.body.clone() };
    let rules: Vec<_> = rules.iter().filter(|rule| applies(rule)).map(positive).collect();
    least_model(atoms, &rules)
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
        Self {
            ground,
            defining: Lists::of_rules(ground, |rule| rule.heads),
            budget,
            truth: vec![false; ground.atoms.len()],
            assumed: Vec::new(),
            branches: Vec::new(),
            started: false,
        }
    }

    /// Moves to the next model that violates no negative clause.
    pub fn advance(&mut self) -> Result<bool, Stop> {
        while let Some(agenda) = self.next_agenda()? {
            self.budget.spend(self.ground.len() as usize)?;
            if self.descend(agenda)? && self.meets_negative_clauses() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn meets_negative_clauses(&self) -> bool {
        self.ground.rules().all(|rule| !rule.heads.is_empty() || rule.holds_in(&self.truth))
    }

    /// At first all atoms; later what is left after the next choice of the newest branch.
    fn next_agenda(&mut self) -> Result<Option<Agenda>, Stop> {
        if !self.started {
            self.started = true;
            let atoms = (0..self.truth.len() as AtomId).collect();
            return Ok(Some(Some(Rc::new(Item { atoms, rest: None }))));
        }
        while let Some(branch) = self.branches.last_mut() {
            let Some(solution) = branch.choices.next(self.budget)? else {
                self.branches.pop();
                continue;
            };
            for &atom in &branch.choices.remainder.atoms {
                self.truth[atom as usize] = false;
            }
            for &atom in &solution.atoms {
                self.truth[atom as usize] = true;
            }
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
                for atoms in parts.into_iter().rev() {
                    agenda = Some(Rc::new(Item { atoms, rest: agenda }));
                }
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
    fn reduce(&mut self, atoms: &[AtomId]) -> Result<Remainder, Stop> {
        let rules = self.local_rules(atoms)?;
        let derivable = derived(atoms.len(), &rules, |_| true);
        let is_derivable = |atom: &AtomId| derivable[*atom as usize];
        let facts = derived(atoms.len(), &rules, |rule| !rule.negated.iter().any(is_derivable));

        let mut remainder = Remainder { atoms: atoms.to_vec(), rules: Ground::default() };
        for (&atom, &fact) in atoms.iter().zip(&facts) {
            self.truth[atom as usize] = fact;
            remainder.rules.intern(self.ground.atom(atom));
        }
        for LocalRule { index, heads, mut body, mut negated } in rules {
            if body.iter().all(is_derivable) {
                body.retain(|&atom| !facts[atom as usize]);
                negated.retain(is_derivable);
                let rule = Rule { heads: &heads, body: &body, negated: &negated };
                remainder.rules.push(rule, self.ground.places[index as usize]);
            }
        }
        Ok(remainder)
    }

    /// The rules for the sorted `atoms` whose conditions on all other atoms hold.
    fn local_rules(&self, atoms: &[AtomId]) -> Result<Vec<LocalRule>, Stop> {
        let agrees = |part: &[AtomId], truth: bool| {
            part.iter().all(|&atom| {
                position_in(atoms, atom).is_some() || self.truth[atom as usize] == truth
            })
        };
        let mut rules = Vec::new();
        for &index in atoms.iter().flat_map(|&atom| self.defining.get(atom)) {
            self.budget.spend(100)?;
            let rule = self.ground.rule(index);
            if agrees(rule.body, true) && agrees(rule.negated, false) {
                rules.push(LocalRule {
                    index,
                    heads: positions_in(atoms, rule.heads),
                    body: positions_in(atoms, rule.body),
                    negated: positions_in(atoms, rule.negated),
                });
            }
        }
        Ok(rules)
    }
}

/// The layered remainder of a whole program, before any choice is made.
pub fn layered_remainder(ground: &Ground, budget: &Budget) -> Result<Remainder, Stop> {
    let atoms: Vec<AtomId> = (0..ground.atoms.len() as AtomId).collect();
    let mut current = ground.clone();
    loop {
        let mut models = Models::new(&current, budget);
        let remainder = models.reduce(&atoms)?;
        let mut component = vec![0; atoms.len()];
        for (at, members) in remainder.components().iter().enumerate() {
            for &atom in members {
                component[atom as usize] = at;
            }
        }
        // A fact deletes a rule that negates it, unless the two are on one loop.
        let is_blocked = |rule: Rule| {
            let own = component[rule.heads[0] as usize];
            let blocks =
                |&atom: &AtomId| models.truth[atom as usize] && component[atom as usize] != own;
            rule.negated.iter().any(blocks)
        };
        let rules: Vec<u32> = (0..remainder.rules.len())
            .filter(|&at| !is_blocked(remainder.rules.rule(at)))
            .collect();
        if rules.len() == remainder.rules.len() as usize {
            return Ok(remainder);
        }
        current = remainder.rules.extract(&Component { atoms: atoms.clone(), rules });
    }
}
