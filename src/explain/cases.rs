//! Proofs by cases. The SAT solver picks the instances that matter; a small forward search over
//! those alone then finds cases that a reader can follow.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::record::{Record, inference};
use super::{Branch, End, Inference};
use crate::engine::ground::{AtomId, Ground, Lit};
use crate::engine::sat::Sat;
use crate::logic::{Budget, GroundAtom, Stop, Symbols};

const MINIMISING: Duration = Duration::from_secs(10);
const MOST_CASES: usize = 400;
const DEEPEST_CASE: usize = 100;

pub fn by_cases(
    record: &Record,
    goal: Option<&GroundAtom>,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Option<Branch>, Stop> {
    let ground = &record.ground;
    let wanted = goal.and_then(|goal| ground.find(goal));
    let mut components = ground.components(&(0..ground.len()).collect::<Vec<_>>(), |_| true);
    components.retain(|component| match goal {
        Some(_) => wanted.is_some_and(|atom| component.atoms.contains(&atom)),
        None => component.rules.iter().any(|&rule| ground.rule(rule).heads.is_empty()),
    });
    components.sort_by_key(|component| component.rules.len());
    for part in components.iter().map(|component| ground.extract(component)) {
        let goal = goal.and_then(|goal| part.find(goal));
        let Some((rules, minimal)) = core(&part, goal, budget)? else { continue };
        let inferences: Vec<Inference> =
            part.instances.iter().map(|i| inference(i, symbols)).collect();
        let known = vec![false; part.atoms.len()];
        let mut search = Search {
            ground: &part,
            rules: &rules,
            inferences: &inferences,
            goal,
            known,
            cases: 0,
            budget,
        };
        let together = || rules.iter().map(|&rule| inferences[rule as usize].clone()).collect();
        let fallback = || Branch { steps: Vec::new(), end: End::Together(together(), minimal) };
        return Ok(Some(search.branch(0)?.map_or_else(fallback, |found| found.0)));
    }
    Ok(None)
}

/// Rules that have no model without the goal, and whether they are known to be minimal.
fn core(
    ground: &Ground,
    goal: Option<AtomId>,
    budget: &Budget,
) -> Result<Option<(Vec<u32>, bool)>, Stop> {
    let attempt = |rules: Vec<u32>, budget: &Budget, minimise: bool| {
        let mut sat = Sat::new(ground.atoms.len(), budget);
        goal.into_iter().for_each(|atom| sat.add([Lit::new(atom, false)]));
        let selectors: Vec<Lit> = rules.iter().map(|_| sat.fresh()).collect();
        rules
            .iter()
            .zip(&selectors)
            .for_each(|(&rule, &on)| sat.add(ground.rule(rule).lits().chain([!on])));
        let found = if minimise {
            sat.minimal_core(&selectors)?
        } else {
            sat.core(&selectors)?.map(|core| (core, false))
        };
        let rule = |on: Lit| rules[on.atom() as usize - ground.atoms.len()];
        Ok(found.map(|(core, minimal)| (core.into_iter().map(rule).collect::<Vec<u32>>(), minimal)))
    };
    let Some(first) = attempt((0..ground.len()).collect(), budget, false)? else { return Ok(None) };
    let smaller: Result<_, Stop> = attempt(first.0.clone(), &budget.portion(MINIMISING), true);
    budget.poll()?;
    Ok(smaller.ok().flatten().or(Some(first)))
}

struct Search<'a> {
    ground: &'a Ground,
    rules: &'a [u32],
    inferences: &'a [Inference],
    goal: Option<AtomId>,
    known: Vec<bool>,
    cases: usize,
    budget: &'a Budget,
}

/// A branch, and the atoms from outside it that it uses.
type Closed = (Branch, FxHashSet<AtomId>);

impl Search<'_> {
    /// The rules whose body holds and none of whose heads does.
    fn violated(&self) -> impl Iterator<Item = u32> + '_ {
        let known = |atom: &AtomId| self.known[*atom as usize];
        self.rules.iter().copied().filter(move |&index| {
            let rule = self.ground.rule(index);
            rule.body.iter().all(known) && !rule.heads.iter().any(known)
        })
    }

    /// Whether assuming the atom ends a branch at once.
    fn closes(&self, atom: AtomId) -> bool {
        let clashes = |&index: &u32| {
            let rule = self.ground.rule(index);
            rule.heads.is_empty()
                && rule.body.iter().all(|&other| other == atom || self.known[other as usize])
        };
        self.goal == Some(atom) || self.rules.iter().any(clashes)
    }

    fn branch(&mut self, depth: usize) -> Result<Option<Closed>, Stop> {
        let mut fired = Vec::new();
        let closed = loop {
            if let Some(goal) = self.goal.filter(|&goal| self.known[goal as usize]) {
                break Some((
                    Branch { steps: Vec::new(), end: End::Goal },
                    FxHashSet::from_iter([goal]),
                ));
            }
            self.budget.spend(4 * self.rules.len())?;
            let heads = |&rule: &u32| self.ground.rule(rule).heads;
            let Some(rule) = self.violated().min_by_key(|rule| heads(rule).len()) else {
                break None;
            };
            match heads(&rule) {
                [head] => self.known[*head as usize] = true,
                [] => break self.split(rule, depth)?,
                _ => {
                    self.budget.spend(self.violated().count() * self.rules.len())?;
                    let left_open =
                        |rule: &u32| heads(rule).iter().filter(|&&head| !self.closes(head)).count();
                    let best = self.violated().min_by_key(left_open).unwrap_or(rule);
                    break self.split(best, depth)?;
                }
            }
            fired.push(rule);
        };
        fired.iter().for_each(|&rule| self.known[self.ground.rule(rule).heads[0] as usize] = false);
        Ok(closed.map(|closed| self.with_steps(closed, &fired)))
    }

    /// Puts before a branch those of the fired rules that it needs.
    fn with_steps(&self, (mut branch, mut used): Closed, fired: &[u32]) -> Closed {
        for &index in fired.iter().rev() {
            let rule = self.ground.rule(index);
            if used.remove(&rule.heads[0]) {
                used.extend(rule.body);
                branch.steps.insert(0, self.inferences[index as usize].clone());
            }
        }
        (branch, used)
    }

    fn split(&mut self, index: u32, depth: usize) -> Result<Option<Closed>, Stop> {
        let (rule, mut inference) =
            (self.ground.rule(index), self.inferences[index as usize].clone());
        let (mut cases, mut used) = (Vec::new(), FxHashSet::from_iter(rule.body.iter().copied()));
        for &head in rule.heads {
            self.cases += 1;
            if self.cases > MOST_CASES || depth > DEEPEST_CASE {
                return Ok(None);
            }
            self.known[head as usize] = true;
            let closed = self.branch(depth + 1)?;
            self.known[head as usize] = false;
            let Some((branch, mut needs)) = closed else { return Ok(None) };
            // A case that does not use its assumption makes the whole split needless.
            if !needs.remove(&head) {
                return Ok(Some((branch, needs)));
            }
            used.extend(needs);
            cases.push(branch);
        }
        inference.heads = rule.heads.iter().map(|&head| self.ground.atom(head)).collect();
        let end =
            if cases.is_empty() { End::Clash(inference) } else { End::Split(inference, cases) };
        Ok(Some((Branch { steps: Vec::new(), end }, used)))
    }
}
