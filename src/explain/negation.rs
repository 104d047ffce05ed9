//! Explanations where `not` loops: they are given within one model.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Inference;
use super::record::{Record, inference};
use crate::engine::ground::{AtomId, Ground, Lists};
use crate::engine::semantics::Choice;
use crate::logic::{GroundAtom, Symbols};

/// Derives the goal from the rules whose negated atoms are false in the model. Gives the steps,
/// and the atoms that are assumed: hypotheses, and heads chosen from a disjunction.
pub fn derivation(
    record: &Record,
    model: &Choice,
    goal: &GroundAtom,
    symbols: &Symbols,
) -> Option<(Vec<Inference>, Vec<GroundAtom>)> {
    let ground = &record.ground;
    let Replay { known, reason, order } = replay(ground, model);
    let goal = ground.find(goal).filter(|&goal| known[goal as usize])?;
    let mut needed = vec![false; known.len()];
    needed[goal as usize] = true;
    let mut steps = Vec::new();
    for atom in order.into_iter().rev() {
        if needed[atom as usize]
            && let Some(index) = reason[atom as usize]
        {
            for &condition in ground.rule(index).body {
                needed[condition as usize] = true;
            }
            if let Some(instance) = ground.instances.get(index as usize) {
                steps.push(inference(instance, symbols));
            }
        }
    }
    steps.reverse();
    let assumed = (0..known.len()).filter(|&atom| needed[atom] && reason[atom].is_none());
    Some((steps, assumed.map(|atom| ground.atoms[atom].clone()).collect()))
}

/// How a model's atoms follow from its hypotheses.
struct Replay {
    known: Vec<bool>,
    /// The rule that gave each atom. A hypothesis has none, nor has a head of a disjunction.
    reason: Vec<Option<u32>>,
    /// The derived atoms, each after those that its rule uses.
    order: Vec<AtomId>,
}

fn replay(ground: &Ground, model: &Choice) -> Replay {
    let holds = marks(ground, &model.atoms);
    let undefined = marks(ground, &model.undefined);
    let is_false = |&atom: &AtomId| !holds[atom as usize] && !undefined[atom as usize];
    let uses = Lists::of_rules(ground, |rule| rule.body);

    let mut known = marks(ground, &model.assumed);
    let mut reason = vec![None; known.len()];
    let mut order = Vec::new();
    let mut pending: VecDeque<u32> = (0..ground.len()).collect();
    while let Some(index) = pending.pop_front() {
        let rule = ground.rule(index);
        let applies =
            rule.body.iter().all(|&atom| known[atom as usize]) && rule.negated.iter().all(is_false);
        if !applies {
            continue;
        }
        for &head in rule.heads {
            if holds[head as usize] && !known[head as usize] {
                known[head as usize] = true;
                reason[head as usize] = (rule.heads.len() == 1).then_some(index);
                order.push(head);
                pending.extend(uses.get(head));
            }
        }
    }
    Replay { known, reason, order }
}

/// For each atom of the program, whether it is one of these.
fn marks(ground: &Ground, atoms: &[GroundAtom]) -> Vec<bool> {
    let mut marks = vec![false; ground.atoms.len()];
    for atom in atoms.iter().filter_map(|atom| ground.find(atom)) {
        marks[atom as usize] = true;
    }
    marks
}

/// The instances that leave an atom undefined, nearest first.
pub fn undecided(
    record: &Record,
    model: &Choice,
    goal: &GroundAtom,
    symbols: &Symbols,
) -> Vec<Inference> {
    let ground = &record.ground;
    let holds = marks(ground, &model.atoms);
    let undefined = marks(ground, &model.undefined);
    let is_live = |&index: &u32| {
        let rule = ground.rule(index);
        rule.body.iter().all(|&atom| holds[atom as usize] || undefined[atom as usize])
            && !rule.negated.iter().any(|&atom| holds[atom as usize])
    };
    let defining = Lists::of_rules(ground, |rule| rule.heads);
    let mut queue = VecDeque::from_iter(ground.find(goal));
    let mut seen: FxHashSet<AtomId> = queue.iter().copied().collect();
    let mut steps = Vec::new();
    while let Some(atom) = queue.pop_front()
        && let Some(index) = defining.get(atom).iter().copied().find(is_live)
    {
        steps.push(inference(&ground.instances[index as usize], symbols));
        let atoms = ground.rule(index).atoms();
        queue.extend(atoms.filter(|&atom| undefined[atom as usize] && seen.insert(atom)));
    }
    steps
}
