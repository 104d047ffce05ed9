//! Default negation on a ground program: the well-founded model and the Minimal Hypotheses models.
//! Stable models are in `stable`, since minimal models are found the same way.

pub mod hypotheses;
pub mod well_founded;

use super::ground::{AtomId, Component, Ground, Lists};

/// The rules that the `roots` and the negative clauses depend on.
fn relevant_rules(ground: &Ground, roots: impl Iterator<Item = AtomId>) -> Vec<u32> {
    let defining = Lists::of_rules(ground, |rule| rule.heads);
    let mut rules: Vec<u32> =
        (0..ground.len()).filter(|&rule| ground.rule(rule).heads.is_empty()).collect();
    let mut pending: Vec<AtomId> =
        rules.iter().flat_map(|&rule| ground.rule(rule).atoms()).chain(roots).collect();
    let mut seen = vec![false; ground.atoms.len()];
    while let Some(atom) = pending.pop() {
        if !std::mem::replace(&mut seen[atom as usize], true) {
            rules.extend(defining.get(atom));
            pending.extend(defining.get(atom).iter().flat_map(|&rule| ground.rule(rule).atoms()));
        }
    }
    rules.sort_unstable();
    rules
}

pub fn relevant_part(ground: &Ground, roots: impl Iterator<Item = AtomId>) -> Ground {
    ground.extract(&Component { atoms: Vec::new(), rules: relevant_rules(ground, roots) })
}

pub fn relevant_parts(ground: &Ground, roots: impl Iterator<Item = AtomId>) -> Vec<Component> {
    ground.components(&relevant_rules(ground, roots), |_| true)
}
