//! Explanations where `not` loops: they are given within one model.

use super::Inference;
use super::record::{Record, inference};
use crate::engine::ground::{AtomId, Lists};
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
    let marked = |atoms: &[GroundAtom]| {
        let mut marks = vec![false; ground.atoms.len()];
        atoms
            .iter()
            .filter_map(|atom| ground.find(atom))
            .for_each(|atom| marks[atom as usize] = true);
        marks
    };
    let (holds, undefined, mut known) =
        (marked(&model.atoms), marked(&model.undefined), marked(&model.assumed));
    let uses = Lists::of_rules(ground, |rule| rule.body);
    let (mut reason, mut order, mut pending) = (
        vec![None; known.len()],
        Vec::new(),
        (0..ground.len()).collect::<std::collections::VecDeque<_>>(),
    );
    while let Some(index) = pending.pop_front() {
        let rule = ground.rule(index);
        if rule.body.iter().all(|&a| known[a as usize])
            && rule.negated.iter().all(|&a| !holds[a as usize] && !undefined[a as usize])
        {
            for &head in rule.heads.iter().filter(|&&head| {
                holds[head as usize] && !std::mem::replace(&mut known[head as usize], true)
            }) {
                reason[head as usize] = Some(index).filter(|_| rule.heads.len() == 1);
                order.push(head);
                pending.extend(uses.get(head));
            }
        }
    }
    let (mut needed, mut steps) = (vec![false; known.len()], Vec::new());
    needed[ground.find(goal).filter(|&goal| known[goal as usize])? as usize] = true;
    for index in order.into_iter().rev().filter_map(|atom: AtomId| reason[atom as usize]) {
        if needed[ground.rule(index).heads[0] as usize] {
            ground.rule(index).body.iter().for_each(|&atom| needed[atom as usize] = true);
            steps.extend(
                ground.instances.get(index as usize).map(|instance| inference(instance, symbols)),
            );
        }
    }
    steps.reverse();
    Some((
        steps,
        (0..known.len())
            .filter(|&atom| needed[atom] && reason[atom].is_none())
            .map(|atom| ground.atoms[atom].clone())
            .collect(),
    ))
}

/// The instances that leave an atom undefined, nearest first.
pub fn undecided(
    record: &Record,
    model: &Choice,
    goal: &GroundAtom,
    symbols: &Symbols,
) -> Vec<Inference> {
    let ground = &record.ground;
    let ids = |atoms: &[GroundAtom]| {
        atoms.iter().filter_map(|atom| ground.find(atom)).collect::<rustc_hash::FxHashSet<_>>()
    };
    let (holds, undefined, defining) =
        (ids(&model.atoms), ids(&model.undefined), Lists::of_rules(ground, |rule| rule.heads));
    let (mut queue, mut steps) = (Vec::from_iter(ground.find(goal)), Vec::new());
    let mut seen: rustc_hash::FxHashSet<AtomId> = queue.iter().copied().collect();
    let is_live = |&&index: &&u32| {
        let rule = ground.rule(index);
        rule.body.iter().all(|atom| holds.contains(atom) || undefined.contains(atom))
            && !rule.negated.iter().any(|atom| holds.contains(atom))
    };
    while let Some(&index) =
        queue.get(steps.len()).and_then(|&atom| defining.get(atom).iter().find(is_live))
    {
        steps.push(inference(&ground.instances[index as usize], symbols));
        queue.extend(
            ground
                .rule(index)
                .atoms()
                .filter(|atom| undefined.contains(atom) && seen.insert(*atom)),
        );
    }
    steps
}
