//! Minimal models, brave answers, refuted atoms and clashes are what the oracle says they are.

use std::collections::BTreeSet;

use super::{Case, distinct, sandbox};
use crate::logic::oracle::{Instance, Model, Oracle, instances, minimal_models};
use crate::logic::random::seeds;
use crate::logic::small;
use crate::logic::syntax::Clause;
use crate::sandbox::{strings, table};

fn search(seed: u64) -> &'static str {
    ["--set=search=split", "--set=search=sat"][seed as usize % 2]
}

#[test]
fn the_models_are_the_minimal_ones() {
    for seed in seeds(150) {
        let program = small::program(seed);
        let _case = Case::new(seed, &program);
        let run = sandbox(&program).run(&["models", "kb.qa", "--format=json", search(seed)]);
        let listed = table(&run.exits(0).json()["models"]);
        let expected = Oracle::new(&program, &Clause::default()).models;
        assert_eq!(listed.len(), expected.len());
        assert_eq!(listed.into_iter().map(Model::from_iter).collect::<BTreeSet<_>>(), expected);
    }
}

#[test]
fn brave_answers_hold_in_some_minimal_model() {
    for seed in seeds(200) {
        let program = small::program(seed);
        let (_case, query) = (Case::new(seed, &program), &program.queries[seed as usize % 3]);
        let text = query.body_text();
        let call = ["ask", "kb.qa", "-q", &text, "--brave", "--format=json", search(seed)];
        let run = sandbox(&program).run(&call);
        let found = (run.code != Some(4)).then(|| distinct(run.exits(0).answers()));
        assert_eq!(found, Oracle::new(&program, query).possible(), "{query}");
    }
}

#[test]
fn a_no_is_refuted_if_no_model_has_the_atom() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(200) {
        let program = small::program(seed);
        let (_case, query) = (Case::new(seed, &program), &program.queries[1]);
        let mut oracle = Oracle::new(&program, query);
        if query.variables().is_empty() && oracle.certain().is_some_and(|rows| rows.is_empty()) {
            let atom = query.body_text();
            let reply = sandbox(&program).run(&["ask", "kb.qa", "-q", &atom, "--format=json"]);
            oracle.instances.push(Instance { heads: [atom].into(), body: Model::new() });
            let is_refuted = minimal_models(&oracle.instances).is_empty();
            assert_eq!(reply.json()["refuted"], is_refuted, "{query}");
            verdicts.insert(is_refuted);
        }
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn a_clash_is_inconsistent_and_minimal() {
    let mut clashes = 0;
    for seed in seeds(300) {
        let program = small::program(seed);
        let (_case, query) = (Case::new(seed, &program), &program.queries[0]);
        let oracle = Oracle::new(&program, query);
        if !oracle.models.is_empty() {
            continue;
        }
        let call = ["ask", "kb.qa", "-q", &query.body_text(), "--format=json", search(seed)];
        let places = strings(&sandbox(&program).run(&call).exits(4).json()["core_places"]);
        let clashes_without = |left_out: Option<&String>| {
            let kept = places.iter().filter(|&place| Some(place) != left_out);
            let clauses = kept.map(|place| program.cited(place));
            minimal_models(&instances(clauses, &oracle.universe)).is_empty()
        };
        assert!(clashes_without(None), "{places:?} have a model");
        for place in &places {
            assert!(!clashes_without(Some(place)), "{places:?} clash without {place}");
        }
        clashes += 1;
    }
    assert!(clashes >= 30);
}
