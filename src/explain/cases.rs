//! Proofs by cases. The SAT solver picks the instances that matter; a small forward search over
//! those alone then finds cases that a reader can follow.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::record::{Record, inference};
use super::{Branch, End, Inference};
use crate::engine::ground::{AtomId, Ground, Lit};
use crate::engine::sat::{Core, Sat};
use crate::logic::{Budget, GroundAtom, Stop, Symbols};

/// How long the search for a minimal set of instances may take.
const MINIMISING: Duration = Duration::from_secs(10);
/// A proof past either limit only lists its instances.
const MOST_CASES: usize = 400;
const DEEPEST_CASE: usize = 100;

/// Proves the goal from the open instances; without a goal, refutes them.
pub fn by_cases(
    record: &Record,
    goal: Option<&GroundAtom>,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Option<Branch>, Stop> {
    let ground = &record.ground;
    let wanted = goal.and_then(|goal| ground.find(goal));
    let mut components = ground.all_components();
    components.retain(|component| match goal {
        Some(_) => wanted.is_some_and(|atom| component.atoms.contains(&atom)),
        None => component.rules.iter().any(|&rule| ground.rule(rule).heads.is_empty()),
    });
    components.sort_by_key(|component| component.rules.len());
    for part in components.iter().map(|component| ground.extract(component)) {
        let goal = goal.and_then(|goal| part.find(goal));
        if let Some(needed) = needed_rules(&part, goal, budget)? {
            return proof(&part, &needed, goal, symbols, budget).map(Some);
        }
    }
    Ok(None)
}

/// Rules that have no model without the goal.
struct Needed {
    rules: Vec<u32>,
    /// Each was shown to be needed.
    minimal: bool,
}

fn proof(
    ground: &Ground,
    needed: &Needed,
    goal: Option<AtomId>,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Branch, Stop> {
    let inferences: Vec<Inference> =
        ground.instances.iter().map(|instance| inference(instance, symbols)).collect();
    let mut search = Search {
        ground,
        rules: &needed.rules,
        inferences: &inferences,
        goal,
        known: vec![false; ground.atoms.len()],
        cases: 0,
        budget,
    };
    if let Some(closed) = search.branch(0)? {
        return Ok(closed.branch);
    }
    let together = needed.rules.iter().map(|&rule| inferences[rule as usize].clone()).collect();
    Ok(Branch { steps: Vec::new(), end: End::Together(together, needed.minimal) })
}

/// A first core is found among all rules; a new solver, with only those, then makes it minimal.
fn needed_rules(
    ground: &Ground,
    goal: Option<AtomId>,
    budget: &Budget,
) -> Result<Option<Needed>, Stop> {
    let all: Vec<u32> = (0..ground.len()).collect();
    let Some(first) = core_of(ground, &all, goal, budget, Sat::core)? else { return Ok(None) };
    let portion = budget.portion(MINIMISING);
    let smaller = core_of(ground, &first.rules, goal, &portion, Sat::minimal_core);
    // The end of the portion only costs minimality; the end of the whole budget is a stop.
    budget.poll()?;
    Ok(smaller.ok().flatten().or(Some(first)))
}

/// Gives each rule a selector that switches it on, and has `find` look for a core of those.
fn core_of<'b>(
    ground: &Ground,
    rules: &[u32],
    goal: Option<AtomId>,
    budget: &'b Budget,
    find: fn(&mut Sat<'b>, &[Lit]) -> Result<Option<Core>, Stop>,
) -> Result<Option<Needed>, Stop> {
    let mut sat = Sat::new(ground.atoms.len(), budget);
    if let Some(goal) = goal {
        sat.add([Lit::new(goal, false)]);
    }
    let selectors: Vec<Lit> = rules.iter().map(|_| sat.fresh()).collect();
    for (&rule, &on) in rules.iter().zip(&selectors) {
        sat.add(ground.rule(rule).lits().chain([!on]));
    }
    let Some(core) = find(&mut sat, &selectors)? else { return Ok(None) };
    let rule = |on: Lit| rules[on.atom() as usize - ground.atoms.len()];
    Ok(Some(Needed {
        rules: core.selectors.into_iter().map(rule).collect(),
        minimal: core.minimal,
    }))
}

struct Search<'a> {
    ground: &'a Ground,
    rules: &'a [u32],
    inferences: &'a [Inference],
    goal: Option<AtomId>,
    /// The atoms that hold on the current branch.
    known: Vec<bool>,
    /// How many cases have been opened.
    cases: usize,
    budget: &'a Budget,
}

/// A branch that has reached the goal or a clash in each of its cases.
struct Closed {
    branch: Branch,
    /// The atoms from outside it that it uses.
    uses: FxHashSet<AtomId>,
}

impl Closed {
    fn new(end: End, uses: FxHashSet<AtomId>) -> Self {
        Self { branch: Branch { steps: Vec::new(), end }, uses }
    }
}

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

    /// Fires definite rules while there are any, then splits. `known` is afterwards as it was.
    fn branch(&mut self, depth: usize) -> Result<Option<Closed>, Stop> {
        let mut fired = Vec::new();
        let closed = loop {
            if let Some(goal) = self.goal.filter(|&goal| self.known[goal as usize]) {
                break Some(Closed::new(End::Goal, FxHashSet::from_iter([goal])));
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
        for &rule in &fired {
            self.known[self.ground.rule(rule).heads[0] as usize] = false;
        }
        Ok(closed.map(|closed| self.with_steps(closed, &fired)))
    }

    /// Puts before a branch those of the fired rules that it needs.
    fn with_steps(&self, mut closed: Closed, fired: &[u32]) -> Closed {
        for &index in fired.iter().rev() {
            let rule = self.ground.rule(index);
            if closed.uses.remove(&rule.heads[0]) {
                closed.uses.extend(rule.body);
                closed.branch.steps.insert(0, self.inferences[index as usize].clone());
            }
        }
        closed
    }

    fn split(&mut self, index: u32, depth: usize) -> Result<Option<Closed>, Stop> {
        let rule = self.ground.rule(index);
        let mut cases = Vec::new();
        let mut uses = FxHashSet::from_iter(rule.body.iter().copied());
        for &head in rule.heads {
            self.cases += 1;
            if self.cases > MOST_CASES || depth > DEEPEST_CASE {
                return Ok(None);
            }
            self.known[head as usize] = true;
            let closed = self.branch(depth + 1)?;
            self.known[head as usize] = false;
            let Some(mut closed) = closed else { return Ok(None) };
            // A case that does not use its assumption makes the whole split needless.
            if !closed.uses.remove(&head) {
                return Ok(Some(closed));
            }
            uses.extend(closed.uses);
            cases.push(closed.branch);
        }
        let mut inference = self.inferences[index as usize].clone();
        inference.heads = rule.heads.iter().map(|&head| self.ground.atom(head)).collect();
        let end =
            if cases.is_empty() { End::Clash(inference) } else { End::Split(inference, cases) };
        Ok(Some(Closed::new(end, uses)))
    }
}
