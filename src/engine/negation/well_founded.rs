//! The well-founded model (Van Gelder, Ross and Schlipf, "The Well-Founded Semantics for General
//! Logic Programs"). Values are propagated; when that ends, what only supports itself is false.

use rustc_hash::FxHashSet;

use crate::engine::ground::{AtomId, Ground, Lists, Rule};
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
    /// For each atom, its rules that have not failed.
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
        Self {
            ground,
            defining: Lists::of_rules(ground, |rule| rule.heads),
            in_body: Lists::of_rules(ground, |rule| rule.body),
            negated_in: Lists::of_rules(ground, |rule| rule.negated),
            looping: ground.positive_loops().concat(),
        }
    }

    /// The model of the rules, with the `assumed` atoms as further facts.
    pub fn model(&self, assumed: &[AtomId], budget: &Budget) -> Result<Model, Stop> {
        budget.spend(10 * (self.ground.len() as usize + self.ground.atoms.len()))?;
        let mut model = self.start(assumed);
        let mut propagated = 0;
        loop {
            while let Some(&atom) = model.order.get(propagated) {
                propagated += 1;
                self.propagate(atom, &mut model);
            }
            budget.spend(20 * self.looping.len())?;
            for atom in self.unfounded(&model) {
                model.decide(atom, false);
            }
            if propagated == model.order.len() {
                return Ok(model);
            }
        }
    }

    /// Facts are true, and atoms without a rule are false. Nothing is propagated yet.
    fn start(&self, assumed: &[AtomId]) -> Model {
        let rules = self.ground.rules();
        let atoms = 0..self.ground.atoms.len() as AtomId;
        let conditions = |rule: Rule| Some((rule.body.len() + rule.negated.len()) as u32);
        let mut model = Model {
            truth: vec![None; atoms.len()],
            order: Vec::new(),
            missing: rules.clone().map(conditions).collect(),
            rules_left: atoms.clone().map(|atom| self.defining.get(atom).len() as u32).collect(),
        };
        let facts = rules.filter(|rule| rule.len() == 1).flat_map(|rule| rule.heads);
        for &atom in assumed.iter().chain(facts) {
            model.decide(atom, true);
        }
        for atom in atoms.filter(|&atom| self.defining.get(atom).is_empty()) {
            model.decide(atom, false);
        }
        model
    }

    fn propagate(&self, atom: AtomId, model: &mut Model) {
        let positive = self.in_body.get(atom);
        let negative = self.negated_in.get(atom);
        let (met, failed) = if model.truth[atom as usize] == Some(true) {
            (positive, negative)
        } else {
            (negative, positive)
        };
        for &rule in met {
            let missing = &mut model.missing[rule as usize];
            *missing = missing.map(|missing| missing - 1);
            if *missing == Some(0) {
                for &head in self.ground.rule(rule).heads {
                    model.decide(head, true);
                }
            }
        }
        for &rule in failed {
            let had_failed = model.missing[rule as usize].take().is_none();
            if had_failed {
                continue;
            }
            for &head in self.ground.rule(rule).heads {
                model.rules_left[head as usize] -= 1;
                if model.rules_left[head as usize] == 0 {
                    model.decide(head, false);
                }
            }
        }
    }

    /// The undefined atoms on positive loops that no rule can found from outside.
    fn unfounded(&self, model: &Model) -> Vec<AtomId> {
        let is_undefined = |&atom: &AtomId| model.truth[atom as usize].is_none();
        let mut suspects: FxHashSet<AtomId> =
            self.looping.iter().copied().filter(is_undefined).collect();
        let mut rules: Vec<u32> =
            suspects.iter().flat_map(|&atom| self.defining.get(atom)).copied().collect();
        while let Some(index) = rules.pop() {
            let rule = self.ground.rule(index);
            let has_failed = model.missing[index as usize].is_none();
            if has_failed || rule.body.iter().any(|atom| suspects.contains(atom)) {
                continue;
            }
            for &head in rule.heads {
                if suspects.remove(&head) {
                    rules.extend(self.in_body.get(head));
                }
            }
        }
        self.looping.iter().copied().filter(|atom| suspects.contains(atom)).collect()
    }
}
