//! The stages of the Minimal Hypotheses solver.

use crate::engine::ground::{AtomId, Component, Ground, Lists, Rule};
use crate::engine::negation::hypotheses::{Decisive, Remainder, layered_remainder};
use crate::lang::qa::write;
use crate::logic::{Budget, GroundAtom, Stop};
use crate::view::{Doc, Line, View, code, count, dim, heading, line};

pub type Show = fn(&View, &Ground, &Budget) -> Result<Doc, Stop>;

fn named(ground: &Ground, atoms: &[AtomId]) -> Vec<GroundAtom> {
    atoms.iter().map(|&atom| ground.atom(atom)).collect()
}

fn atom_list(view: &View, ground: &Ground, atoms: &[AtomId]) -> Line {
    if atoms.is_empty() { dim("none") } else { view.atoms(&named(ground, atoms), " ") }
}

pub fn rule(view: &View, ground: &Ground, rule: Rule) -> Line {
    let text = |&atom: &AtomId| view.atom_text(&ground.atoms[atom as usize]);
    let heads: Vec<String> = rule.heads.iter().map(text).collect();
    let negated = rule.negated.iter().map(|atom| format!("not {}", text(atom)));
    let body: Vec<String> = rule.body.iter().map(text).chain(negated).collect();
    code(write::rule(&heads, &body))
}

fn rules(view: &View, doc: &mut Doc, ground: &Ground) {
    view.table(doc, ground.len() as usize, 0..ground.len(), |at| {
        vec![vec![view.margin(ground.places[at as usize]), rule(view, ground, ground.rule(at))]]
    });
}

pub fn remainder(view: &View, ground: &Ground, budget: &Budget) -> Result<Doc, Stop> {
    let remainder = layered_remainder(ground, budget)?;
    let mut doc = Doc::of(heading(format!(
        "The ground rules that the query depends on, \
         and that a loop through `not` leaves open: {}",
        ground.len()
    )));
    rules(view, &mut doc, ground);
    doc.text(heading(format!("Their layered remainder: {}", count(remainder.rules.len(), "rule"))));
    doc.text(dim("Facts are true and leave the bodies. \
         Atoms without rules, and those in positive loops, are false. \
         A rule with `not b` for a fact b is deleted, unless b depends on the rule's head."));
    rules(view, &mut doc, &remainder.rules);
    Ok(doc)
}

/// Each component with its layer, lower ones first.
fn layered(remainder: &Remainder) -> Vec<(usize, Component)> {
    let ground = &remainder.rules;
    let defining = Lists::of_rules(ground, |rule| rule.heads);
    // An atom's layer is 0 until its component is reached, so its own component counts for nothing.
    let mut layers = vec![0; remainder.atoms.len()];
    let mut all = Vec::new();
    for atoms in remainder.components() {
        let rules: Vec<u32> = atoms.iter().flat_map(|&atom| defining.get(atom)).copied().collect();
        let used = rules.iter().flat_map(|&rule| ground.rule(rule).atoms());
        let layer = 1 + used.map(|atom| layers[atom as usize]).max().unwrap_or(0);
        for &atom in &atoms {
            layers[atom as usize] = layer;
        }
        if !rules.is_empty() {
            all.push((layer, Component { atoms, rules }));
        }
    }
    all.sort_by_key(|&(layer, _)| layer);
    all
}

pub fn layers(view: &View, ground: &Ground, budget: &Budget) -> Result<Doc, Stop> {
    let mut doc = Doc::of(heading(
        "Layers: the strongly connected components of the remainder, solved from the lowest up",
    ));
    let all = layered(&layered_remainder(ground, budget)?);
    view.table(&mut doc, all.len(), all.iter(), |(layer, part)| {
        vec![vec![dim(format!("layer {layer}")), view.atoms(&named(ground, &part.atoms), " ")]]
    });
    Ok(doc)
}

pub fn hypotheses(view: &View, ground: &Ground, budget: &Budget) -> Result<Doc, Stop> {
    let remainder = layered_remainder(ground, budget)?;
    let mut doc =
        Doc::of(heading("Hypotheses: the atoms of a component that are still negated in it"));
    doc.text(dim("A set of them is decisive if, as facts, it leaves no atom undefined. \
         The models are those of the empty set, if that is decisive, \
         and of the minimal non-empty decisive sets."));
    let mut all = layered(&remainder);
    all.retain(|(_, part)| {
        part.rules.iter().any(|&rule| !remainder.rules.rule(rule).negated.is_empty())
    });
    for (layer, part) in all.iter().skip(view.page.skip).take(view.page.take) {
        let own = Remainder { atoms: part.atoms.clone(), rules: remainder.rules.extract(part) };
        let hypotheses: Vec<AtomId> = own
            .hypotheses()
            .into_iter()
            .filter_map(|atom| part.atoms.get(atom as usize).copied())
            .collect();
        doc.text(line![
            heading(format!("layer {layer}: ")),
            atom_list(view, ground, &part.atoms),
            dim("; hypotheses: "),
            atom_list(view, ground, &hypotheses)
        ]);
        let uses_lower_atoms = own.rules.atoms.len() > part.atoms.len();
        if uses_lower_atoms {
            doc.text(dim("  Its decisive sets depend on the model of the layers below."));
        } else {
            doc.table(decisive_sets(view, ground, own, budget)?);
        }
    }
    view.end_list(&mut doc, all.len());
    Ok(doc)
}

fn decisive_sets(
    view: &View,
    ground: &Ground,
    component: Remainder,
    budget: &Budget,
) -> Result<Vec<Vec<Line>>, Stop> {
    let mut decisive = Decisive::new(component);
    let mut rows = Vec::new();
    while let Some(solution) = decisive.next(budget)? {
        if rows.len() == view.page.end() {
            rows.push(vec![dim("… and more")]);
            break;
        }
        rows.push(vec![
            line!["assume ", atom_list(view, ground, &solution.assumed)],
            line![dim("gives "), atom_list(view, ground, &solution.atoms)],
        ]);
    }
    Ok(rows)
}
