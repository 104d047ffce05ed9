//! The well-founded model (Van Gelder, Ross and Schlipf, "The Well-Founded Semantics for General
//! Logic Programs"). Values are propagated; when that ends, what only supports itself is false.

use crate::engine::ground::{AtomId, Ground, Lists};
use crate::logic::{Budget, Stop};

pub struct WellFounded<'a> {
    ground: &'a Ground,
    defining: Lists,
    in_body: Lists,
    negated_in: Lists,
    /// The atoms that lie on a positive loop. Only those can be unfounded and still have a rule.
    looping: Vec<AtomId>,
}

pub struct Model {
    /// `None` is undefined.
    pub truth: Vec<Option<bool>>,
    /// The decided atoms, in the order of their deciding.
    pub order: Vec<AtomId>,
    /// For each rule, its conditions that do not hold yet; `None` once one has failed.
    pub missing: Vec<Option<u32>>,
    rules_left: Vec<u32>,
}

impl Model {
    fn decide(&mut self, atom: AtomId, truth: bool) {
        if self.truth[atom as usize].is_none() {
            self.truth[atom as usize] = Some(truth);
            self.order.push(atom);
        }
    }

    /// Whether the body of a negative clause is true.
    pub fn violates(&self, ground: &Ground) -> bool {
        ground
            .rules()
            .zip(&self.missing)
            .any(|(rule, missing)| rule.heads.is_empty() && *missing == Some(0))
    }
}

impl<'a> WellFounded<'a> {
    pub fn new(ground: &'a Ground) -> Self {
        let (defining, in_body) =
            (Lists::of_rules(ground, |rule| rule.heads), Lists::of_rules(ground, |rule| rule.body));
        Self {
            ground,
            defining,
            in_body,
            negated_in: Lists::of_rules(ground, |rule| rule.negated),
            looping: ground.positive_loops().concat(),
        }
    }

    /// The model of the rules, with the `assumed` atoms as further facts.
    pub fn model(&self, assumed: &[AtomId], budget: &Budget) -> Result<Model, Stop> {
        let (ground, atoms) = (self.ground, 0..self.ground.atoms.len() as AtomId);
        budget.spend(10 * (ground.len() as usize + atoms.len()))?;
        let missing = ground
            .rules()
            .map(|rule| Some((rule.body.len() + rule.negated.len()) as u32))
            .collect();
        let rules_left = atoms.clone().map(|atom| self.defining.get(atom).len() as u32).collect();
        let mut model =
            Model { truth: vec![None; atoms.len()], order: Vec::new(), missing, rules_left };
        let facts = ground.rules().filter(|rule| rule.len() == 1).flat_map(|rule| rule.heads);
        assumed.iter().chain(facts).for_each(|&atom| model.decide(atom, true));
        atoms
            .filter(|&atom| self.defining.get(atom).is_empty())
            .for_each(|atom| model.decide(atom, false));
        let mut done = 0;
        loop {
            while let Some(&atom) = model.order.get(done) {
                done += 1;
                self.propagate(atom, &mut model);
            }
            budget.spend(20 * self.looping.len())?;
            self.unfounded(&model).into_iter().for_each(|atom| model.decide(atom, false));
            if done == model.order.len() {
                return Ok(model);
            }
        }
    }

    fn propagate(&self, atom: AtomId, model: &mut Model) {
        let (positive, negative) = (self.in_body.get(atom), self.negated_in.get(atom));
        let (met, failed) = if model.truth[atom as usize] == Some(true) {
            (positive, negative)
        } else {
            (negative, positive)
        };
        for &rule in met {
            let missing = &mut model.missing[rule as usize];
            *missing = missing.map(|missing| missing - 1);
            if *missing == Some(0) {
                self.ground.rule(rule).heads.iter().for_each(|&head| model.decide(head, true));
            }
        }
        for &rule in failed {
            for &head in model.missing[rule as usize]
                .take()
                .map_or(&[][..], |_| self.ground.rule(rule).heads)
            {
                model.rules_left[head as usize] -= 1;
                if model.rules_left[head as usize] == 0 {
                    model.decide(head, false);
                }
            }
        }
    }

    /// The undefined atoms on positive loops that no rule can found from outside.
    fn unfounded(&self, model: &Model) -> Vec<AtomId> {
        let mut suspects: rustc_hash::FxHashSet<AtomId> =
            self.looping.iter().copied().filter(|&a| model.truth[a as usize].is_none()).collect();
        let mut rules: Vec<u32> =
            suspects.iter().flat_map(|&atom| self.defining.get(atom)).copied().collect();
        while let Some(index) = rules.pop() {
            let rule = self.ground.rule(index);
            if model.missing[index as usize].is_some()
                && !rule.body.iter().any(|atom| suspects.contains(atom))
            {
                rule.heads
                    .iter()
                    .filter(|head| suspects.remove(head))
                    .for_each(|&head| rules.extend(self.in_body.get(head)));
            }
        }
        self.looping.iter().copied().filter(|atom| suspects.contains(atom)).collect()
    }
}
