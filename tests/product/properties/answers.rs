//! Whatever the settings, the answers are those that hold in every model.

use super::{Case, ask, printed_rows, reasoner, sandbox};
use crate::logic::oracle::Oracle;
use crate::logic::random::seeds;
use crate::logic::small;
use crate::logic::syntax::Program;

fn agree_with_the_oracle(variants: &[&str]) {
    for seed in seeds(300) {
        let program = small::program(seed);
        let _case = Case::new(seed, &program);
        let mut reasoners: Vec<_> = variants.iter().map(|it| reasoner(&program, it)).collect();
        for query in &program.queries {
            let expected = Oracle::new(&program, query).certain();
            for (settings, reasoner) in variants.iter().zip(&mut reasoners) {
                assert_eq!(ask(reasoner, query), expected, "{query} with {settings}");
            }
        }
    }
}

#[test]
fn with_each_unfolding() {
    agree_with_the_oracle(&["unfold=auto", "unfold=off", "unfold=all"]);
}

#[test]
fn with_each_storage() {
    agree_with_the_oracle(&["storage=dense", "storage=sparse", "storage=sparse unfold=all"]);
}

#[test]
fn with_each_search() {
    agree_with_the_oracle(&["search=split", "search=sat", "search=sat storage=sparse"]);
}

#[test]
fn with_and_without_magic_sets() {
    agree_with_the_oracle(&["magic=on unfold=off", "magic=off", "magic=off unfold=all"]);
}

#[test]
fn with_the_c_engine() {
    for seed in seeds(12) {
        let program = small::program(seed);
        let (_case, query) = (Case::new(seed, &program), &program.queries[seed as usize % 3]);
        let answers = ask(&mut reasoner(&program, "engine=c"), query);
        assert_eq!(answers, Oracle::new(&program, query).certain(), "{query}");
    }
}

#[test]
fn in_exported_c() {
    for seed in seeds(48) {
        let program = small::program(seed);
        let (_case, query) = (Case::new(seed, &program), &program.queries[seed as usize % 3]);
        let setting =
            ["storage=dense", "storage=sparse", "unfold=all", "unfold=off"][seed as usize % 4];
        let run =
            sandbox(&program).solve_in_c(&["kb.qa", "-q", &query.body_text(), "--set", setting]);
        let expected = Oracle::new(&program, query).certain();
        assert_eq!(printed_rows(run, query), expected, "{query} with {setting}");
    }
}

#[test]
fn the_generator_gives_every_kind_of_outcome() {
    let oracle = |program: Program| Oracle::new(&program, &program.queries[0]);
    let all: Vec<Oracle> = (0..200).map(small::program).map(oracle).collect();
    let count = |holds: fn(&Oracle) -> bool| all.iter().filter(|oracle| holds(oracle)).count();
    assert!(count(|oracle| oracle.models.is_empty()) >= 20);
    assert!(count(|oracle| oracle.models.len() > 1) >= 50);
    assert!(count(|oracle| oracle.certain().is_some_and(|rows| !rows.is_empty())) >= 50);
    assert!(count(|oracle| oracle.certain() != oracle.possible()) >= 20);
}
