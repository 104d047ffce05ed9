//! The stages of the Minimal Hypotheses solver.

use crate::engine::ground::{AtomId, Component, Ground, Rule};
use crate::engine::negation::hypotheses::{Decisive, Remainder, layered_remainder};
use crate::lang::qa::write;
use crate::logic::{Budget, GroundAtom, Stop};
use crate::view::{Doc, Line, View, code, count, dim, heading, line};

pub type Show = fn(&View, &Ground, &Budget) -> Result<Doc, Stop>;

fn named(ground: &Ground, atoms: &[AtomId]) -> Vec<GroundAtom> {
    atoms.iter().map(|&atom| ground.atom(atom)).collect()
}

pub fn rule(view: &View, ground: &Ground, rule: Rule) -> Line {
    let texts = |atoms: &[AtomId], prefix: &str| {
        named(ground, atoms)
            .iter()
            .map(|atom| format!("{prefix}{}", view.atom_text(atom)))
            .collect::<Vec<_>>()
    };
    code(write::rule(
        &texts(rule.heads, ""),
        &[texts(rule.body, ""), texts(rule.negated, "not ")].concat(),
    ))
}

fn rules(view: &View, doc: &mut Doc, ground: &Ground) {
    view.table(doc, ground.len() as usize, 0..ground.len(), |at| {
        vec![vec![
            dim(ground.places[at as usize].map(|place| view.cite(Some(place))).unwrap_or_default()),
            rule(view, ground, ground.rule(at)),
        ]]
    });
}

pub fn remainder(view: &View, ground: &Ground, budget: &Budget) -> Result<Doc, Stop> {
    let remainder = layered_remainder(ground, budget)?;
    let mut doc = Doc::of(heading(format!(
        "The ground rules that the query depends on, and that a loop through `not` leaves open: {}",
        ground.len()
    )));
    rules(view, &mut doc, ground);
    doc.text(heading(format!("Their layered remainder: {}", count(remainder.rules.len(), "rule"))));
    doc.text(dim("Facts are true and leave the bodies. Atoms without rules, and those in positive loops, are false. A rule with `not b` for a fact b is deleted, unless b depends on the rule's head."));
    rules(view, &mut doc, &remainder.rules);
    Ok(doc)
}

/// Each component with its layer, lower ones first.
fn layered(remainder: &Remainder) -> Vec<(usize, Component)> {
    let (ground, mut layers) = (&remainder.rules, vec![0; remainder.atoms.len()]);
    let defining = crate::engine::ground::Lists::of_rules(ground, |rule| rule.heads);
    let layer = |atoms: Vec<AtomId>| {
        let rules: Vec<u32> = atoms.iter().flat_map(|&atom| defining.get(atom)).copied().collect();
        let layer = 1 + rules
            .iter()
            .flat_map(|&rule| ground.rule(rule).atoms())
            .map(|atom| layers[atom as usize])
            .max()
            .unwrap_or(0);
        atoms.iter().for_each(|&atom| layers[atom as usize] = layer);
        (layer, Component { atoms, rules })
    };
    let mut all: Vec<_> = remainder
        .components()
        .into_iter()
        .map(layer)
        .filter(|entry| !entry.1.rules.is_empty())
        .collect();
    all.sort_by_key(|entry| entry.0);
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
    doc.text(dim("A set of them is decisive if, as facts, it leaves no atom undefined. The models are those of the empty set, if that is decisive, and of the minimal non-empty decisive sets."));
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
        let list = |atoms: &[AtomId]| {
            if atoms.is_empty() { dim("none") } else { view.atoms(&named(ground, atoms), " ") }
        };
        doc.text(line![
            heading(format!("layer {layer}: ")),
            list(&part.atoms),
            dim("; hypotheses: "),
            list(&hypotheses)
        ]);
        if own.rules.atoms.len() > part.atoms.len() {
            doc.text(dim("  Its decisive sets depend on the model of the layers below."));
            continue;
        }
        let (mut decisive, mut rows) = (Decisive::new(own), Vec::new());
        while rows.len() < view.page.end()
            && let Some(solution) = decisive.next(budget)?
        {
            rows.push(vec![
                line!["assume ", list(&solution.assumed)],
                line![dim("gives "), list(&solution.atoms)],
            ]);
        }
        rows.extend(decisive.next(budget)?.map(|_| vec![dim("… and more")]));
        doc.table(rows);
    }
    view.end_list(&mut doc, all.len());
    Ok(doc)
}
