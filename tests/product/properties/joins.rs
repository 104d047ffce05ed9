//! Definite programs over hundreds of constants give the answers of a naive fixpoint.

use super::{Case, ask, printed_rows, reasoner, sandbox};
use crate::logic::large::solved_program;
use crate::logic::random::seeds;
use crate::logic::syntax::Rows;
use crate::sandbox::Sandbox;

#[track_caller]
fn assert_same(found: &Rows, expected: &Rows, context: &str) {
    let missing: Vec<_> = expected.difference(found).take(5).collect();
    let extra: Vec<_> = found.difference(expected).take(5).collect();
    assert!(found == expected, "{context}: missing {missing:?}, extra {extra:?}");
}

#[test]
fn in_the_engine() {
    let (mut asked, mut answered) = (0, 0);
    for seed in seeds(20) {
        let (program, answers) = solved_program(seed);
        let _case = Case::new(seed, &program);
        // Unfolding everything multiplies the rules out, which takes seconds if there are many.
        let rules = program.clauses.iter().filter(|clause| !clause.body.is_empty()).count();
        let plain = if rules < 64 { "magic=off unfold=all" } else { "magic=off" };
        for settings in ["", "storage=dense", "storage=sparse", plain] {
            let mut shared = reasoner(&program, settings);
            // Bound queries come first, or they would only look up what an open one had derived.
            for (query, expected) in program.queries.iter().zip(&answers).rev() {
                let found = ask(&mut shared, query).unwrap();
                assert_same(&found, expected, &format!("{query} with {settings}"));
                (asked, answered) = (asked + 1, answered + usize::from(!found.is_empty()));
            }
        }
    }
    assert!(answered * 2 > asked, "only {answered} of {asked} queries have an answer");
}

#[test]
fn in_exported_c() {
    for seed in seeds(22) {
        let (program, answers) = solved_program(100 + seed);
        let (_case, chosen) = (Case::new(100 + seed, &program), seed as usize % answers.len());
        let query = &program.queries[chosen];
        let setting = ["storage=auto", "storage=dense", "storage=sparse"][seed as usize % 3];
        let run =
            sandbox(&program).solve_in_c(&["kb.qa", "-q", &query.body_text(), "--set", setting]);
        let found = printed_rows(run, query).unwrap();
        assert_same(&found, &answers[chosen], &format!("{query} with {setting}"));
    }
}

#[test]
fn an_inequality_that_leaves_out_the_innermost_variable() {
    let text = "n(1..100). e(X, Y) :- n(X), n(Y), X <= 3.
        p(X, Y, Z) :- e(X, Y), X != Y, e(Y, Z).  ?- p(X, Y, Z).";
    let call = ["ask", "kb.qa", "--count", "--set=storage=dense", "--set=unfold=off"];
    Sandbox::with("kb.qa", text).run(&call).exits(0).prints("600\n");
}
