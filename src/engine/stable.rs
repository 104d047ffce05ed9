//! Stable models of a ground program. Without `not` these are its minimal models.
//!
//! The SAT solver gets the rules, and for each atom that some rule must support it. What it finds
//! can still rest on itself through a positive loop. Such an *unfounded set* is ruled out by a loop
//! formula (Lin and Zhao, "ASSAT: Computing Answer Sets of a Logic Program by SAT Solvers").

use rustc_hash::FxHashMap;

use super::ground::{AtomId, Ground, Lists, Lit, Rule, positions_in, true_atoms};
use super::sat::{Oracle, Sat};
use crate::logic::{Budget, Stop};

pub struct Stable<'a> {
    ground: &'a Ground,
    sat: Sat<'a>,
    defining: Lists,
    /// The sets of atoms that depend on each other positively.
    loops: Vec<Vec<AtomId>>,
    /// The solver's variable for each conjunction that has needed one.
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
}

/// A rule without `not`.
pub struct PositiveRule {
    pub heads: Vec<AtomId>,
    pub body: Vec<AtomId>,
}

impl PositiveRule {
    fn as_rule(&self) -> Rule<'_> {
        Rule { heads: &self.heads, body: &self.body, negated: &[] }
    }
}

impl<'a> Stable<'a> {
    pub fn new(ground: &'a Ground, budget: &'a Budget) -> Result<Self, Stop> {
        let loops = ground.positive_loops();
        let sat = Sat::new(ground.atoms.len(), budget);
        let defining = Lists::of_rules(ground, |rule| rule.heads);
        let mut this = Self { ground, sat, defining, loops, conjunctions: FxHashMap::default() };
        for rule in ground.rules() {
            budget.spend(50)?;
            this.sat.add(rule.lits());
        }
        for atom in 0..ground.atoms.len() as AtomId {
            budget.spend(100 * this.defining.get(atom).len())?;
            this.require_support(&[atom]);
        }
        Ok(this)
    }

    /// An atom of the sorted `set` holds only if some rule supports the set from outside.
    fn require_support(&mut self, set: &[AtomId]) {
        let Some(supports) = self.outside_supports(set) else { return };
        if let ([atom], [conditions]) = (set, &supports[..]) {
            for &lit in conditions {
                self.sat.add([Lit::new(*atom, false), lit]);
            }
            return;
        }
        let supports: Vec<Lit> = supports.into_iter().map(|lits| self.conjunction(lits)).collect();
        let supported = if set.len() == 1 { Lit::new(set[0], true) } else { self.sat.fresh() };
        self.sat.add(supports.into_iter().chain([!supported]));
        if set.len() > 1 {
            for &atom in set {
                self.sat.add([Lit::new(atom, false), supported]);
            }
        }
    }

    /// For each rule that could support the set from outside, the conditions under which it does.
    /// `None` if one needs no condition.
    fn outside_supports(&self, set: &[AtomId]) -> Option<Vec<Vec<Lit>>> {
        let inside = |atom: &AtomId| set.binary_search(atom).is_ok();
        let mut supports = Vec::new();
        for index in self.rules_for(set) {
            let rule = self.ground.rule(index);
            if rule.body.iter().any(inside) {
                continue;
            }
            let off = rule.heads.iter().filter(|head| !inside(head)).chain(rule.negated);
            let on = rule.body.iter().map(|&atom| Lit::new(atom, true));
            let conditions: Vec<Lit> = on.chain(off.map(|&atom| Lit::new(atom, false))).collect();
            if conditions.is_empty() {
                return None;
            }
            supports.push(conditions);
        }
        Some(supports)
    }

    fn rules_for(&self, set: &[AtomId]) -> Vec<u32> {
        let mut rules: Vec<u32> =
            set.iter().flat_map(|&atom| self.defining.get(atom)).copied().collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    /// A literal that holds exactly when all of these do.
    fn conjunction(&mut self, lits: Vec<Lit>) -> Lit {
        if let [only] = lits[..] {
            return only;
        }
        *self.conjunctions.entry(lits).or_insert_with_key(|lits| {
            let all = self.sat.fresh();
            for &lit in lits {
                self.sat.add([!all, lit]);
            }
            self.sat.add(lits.iter().map(|&lit| !lit).chain([all]));
            all
        })
    }

    /// True atoms of a loop that could all be made false and leave a model of the reduct.
    fn unfounded(&self, atoms: &[AtomId], model: &[bool]) -> Result<Vec<AtomId>, Stop> {
        let holds = |atom: &AtomId| model[*atom as usize];
        let set: Vec<AtomId> = atoms.iter().copied().filter(holds).collect();
        let mut reduct = Vec::new();
        for rule in self.rules_for(&set).into_iter().map(|index| self.ground.rule(index)) {
            self.sat.budget.spend(30)?;
            let heads = positions_in(&set, rule.heads);
            let applies = rule.body.iter().all(holds) && !rule.negated.iter().any(holds);
            let has_true_head_outside =
                || rule.heads.iter().filter(|head| holds(head)).count() != heads.len();
            if applies && !has_true_head_outside() {
                reduct.push(PositiveRule { heads, body: positions_in(&set, rule.body) });
            }
        }
        // The solver is needed only if the definite rules leave a disjunction violated.
        let mut kept = least_model(set.len(), &reduct);
        if !reduct.iter().all(|rule| rule.as_rule().holds_in(&kept)) {
            kept = smaller_model(set.len(), &reduct, self.sat.budget)?;
        }
        Ok(set.iter().zip(kept).filter(|&(_, kept)| !kept).map(|(&atom, _)| atom).collect())
    }
}

/// What the rules with one head derive.
pub fn least_model(atoms: usize, rules: &[PositiveRule]) -> Vec<bool> {
    let uses =
        rules.iter().zip(0..).flat_map(|(rule, at)| rule.body.iter().map(move |&atom| (atom, at)));
    let uses = Lists::new(atoms, uses);
    let mut model = vec![false; atoms];
    let mut missing: Vec<usize> = rules.iter().map(|rule| rule.body.len()).collect();
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&rule| missing[rule] == 0).collect();
    while let Some(rule) = ready.pop() {
        let [head] = rules[rule].heads[..] else { continue };
        if std::mem::replace(&mut model[head as usize], true) {
            continue;
        }
        for &user in uses.get(head) {
            missing[user as usize] -= 1;
            if missing[user as usize] == 0 {
                ready.push(user as usize);
            }
        }
    }
    model
}

/// A model of the rules that lacks some atom, or all atoms if there is none.
fn smaller_model(atoms: usize, rules: &[PositiveRule], budget: &Budget) -> Result<Vec<bool>, Stop> {
    let mut sat = Sat::new(atoms, budget);
    for rule in rules {
        sat.add(rule.as_rule().lits());
    }
    sat.add((0..atoms as AtomId).map(|atom| Lit::new(atom, false)));
    Ok(if sat.solve(&[])? { sat.truths(atoms) } else { vec![true; atoms] })
}

impl<'a> Oracle<'a> for Stable<'a> {
    fn sat(&mut self) -> &mut Sat<'a> {
        &mut self.sat
    }

    fn model(&mut self, assumptions: &[Lit]) -> Result<Option<Vec<bool>>, Stop> {
        while self.sat.solve(assumptions)? {
            let model = self.sat.truths(self.ground.atoms.len());
            let sets = self.loops.iter().map(|atoms| self.unfounded(atoms, &model));
            let mut sets = sets.collect::<Result<Vec<_>, Stop>>()?;
            sets.retain(|set| !set.is_empty());
            if sets.is_empty() {
                return Ok(Some(model));
            }
            for set in &sets {
                self.require_support(set);
            }
        }
        Ok(None)
    }
}

/// The next model that has not been given yet, as its true atoms.
pub fn next_model(stable: &mut Stable, required: &[Lit]) -> Result<Option<Vec<AtomId>>, Stop> {
    let Some(model) = stable.model(required)? else { return Ok(None) };
    let atoms: Vec<AtomId> = true_atoms(&model).collect();
    // No stable model holds another, so forbidding the true atoms together loses none.
    stable.sat.add(atoms.iter().map(|&atom| Lit::new(atom, false)));
    Ok(Some(atoms))
}
