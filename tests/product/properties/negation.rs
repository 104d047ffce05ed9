//! Loops through `not`: each semantics gives what its definition says.

use std::collections::BTreeSet;

use super::Case;
use crate::logic::normal::{ATOMS, Atoms, Normal, names};
use crate::logic::oracle::Model;
use crate::logic::random::seeds;
use crate::sandbox::{Sandbox, table};

fn for_each_program(count: u64, check: impl Fn(&Normal, &Sandbox)) {
    for seed in seeds(count) {
        let program = Normal::random(seed);
        let _case = Case(format!("seed {seed}:\n{program}"));
        check(&program, &Sandbox::with("kb.qa", program.to_string()));
    }
}

/// Asks for each atom by itself, and collects those that have a row under `field`.
fn atoms_with(field: &str, sandbox: &Sandbox, options: &[&str]) -> Atoms {
    let queries: Vec<String> = (0..ATOMS).map(|atom| format!("-qa{atom}")).collect();
    let mut call = [&["ask", "kb.qa", "--format=json"], options].concat();
    call.extend(queries.iter().map(String::as_str));
    let out = sandbox.run(&call).exits(0).out;
    assert_eq!(out.lines().count(), ATOMS);
    let has_row = |line| {
        let result: serde_json::Value = serde_json::from_str(line).unwrap();
        result[field].as_array().is_some_and(|rows| !rows.is_empty())
    };
    out.lines().enumerate().map(|(atom, line)| Atoms::from(has_row(line)) << atom).sum()
}

/// A query is answered from its relevant rules, and `expected` comes from the whole program.
fn has_models(sandbox: &Sandbox, semantics: &str, expected: &BTreeSet<Atoms>) {
    let run = sandbox.run(&["models", "kb.qa", "--format=json", semantics]).exits(0);
    let found: Vec<Model> =
        table(&run.json()["models"]).into_iter().map(Model::from_iter).collect();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    assert_eq!(BTreeSet::from_iter(found), expected.iter().copied().map(names).collect());
    let Some(cautious) = expected.iter().copied().reduce(|all, model| all & model) else {
        sandbox.run(&["ask", "kb.qa", "-qa0", semantics]).exits(4);
        return;
    };
    let brave = expected.iter().fold(0, |some, model| some | model);
    assert_eq!(names(atoms_with("answers", sandbox, &[semantics])), names(cautious));
    assert_eq!(names(atoms_with("answers", sandbox, &[semantics, "--brave"])), names(brave));
}

#[test]
fn well_founded() {
    for_each_program(200, |program, sandbox| {
        if !program.has_negative_clause() {
            let (certain, possible) = program.well_founded(0);
            assert_eq!(names(atoms_with("answers", sandbox, &[])), names(certain));
            assert_eq!(names(atoms_with("undefined", sandbox, &[])), names(possible & !certain));
        }
    });
}

#[test]
fn stable() {
    for_each_program(200, |program, sandbox| {
        has_models(sandbox, "--semantics=stable", &program.stable_models());
    });
}

#[test]
fn minimal_hypotheses() {
    for_each_program(300, |program, sandbox| {
        let models = program.mh_models();
        assert!(program.has_negative_clause() || !models.is_empty());
        assert!(program.stable_models().is_subset(&models));
        has_models(sandbox, "--semantics=mh", &models);
    });
}

#[test]
fn every_atom_can_be_explained_and_every_stage_shown() {
    let about = |atom| format!(":why a{atom}\n:whynot a{atom}\n:compare a{atom}\n");
    let views = ":trace on\n?- a0.\n:stage remainder\n:stage layers\n:stage hypotheses\n";
    let entries = (0..ATOMS).map(about).collect::<String>() + views;
    for_each_program(45, |program, sandbox| {
        for semantics in ["wfs", "stable", "mh"] {
            let run = sandbox.shell(&format!(":load kb.qa\n:set semantics {semantics}\n{entries}"));
            let run = run.exits(0);
            if semantics == "wfs" && !program.has_negative_clause() {
                let (certain, possible) = program.well_founded(0);
                let undefined = names(possible & !certain).into_iter();
                undefined.fold(run, |run, atom| run.says(&format!("{atom} is undefined")));
            }
        }
    });
}

#[test]
fn the_generator_tells_the_semantics_apart() {
    let count = |holds: fn(&Normal) -> bool| (0..200).map(Normal::random).filter(holds).count();
    assert!(count(|program| program.stable_models().is_empty()) >= 20);
    assert!(count(|program| program.stable_models().len() > 1) >= 3);
    assert!(count(|program| program.mh_models().len() > 1) >= 20);
}
