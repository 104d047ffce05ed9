//! Function terms whose depth is bounded: the plan over bits, the generated C, the backward engine
//! and the deepening search agree.

use qa_repl::Status;

use super::{Case, reasoner};
use crate::logic::random::{Random, seeds};
use crate::sandbox::Sandbox;

const LAYERS: usize = 3;
const PLANS: [&str; 3] = ["", "unfold=off storage=dense", "unfold=all"];

/// A variable that ranges over all terms, in a clause that every query needs, rules out a plan.
const FORCE_DEEPENING: &str = "forall X: anything(X). :- anything(X), never(X).";

fn term(random: &mut Random, leaves: &[&str], depth: usize) -> String {
    let kind = if depth == 0 { 0 } else { random.below(7) };
    let mut inner = || term(random, leaves, depth - 1);
    match kind {
        4 => format!("f({})", inner()),
        5 => format!("g({}, {})", inner(), inner()),
        6 => format!("[{} | {}]", inner(), inner()),
        _ => random.pick(leaves).into(),
    }
}

/// Each layer builds terms from those of the layer below, takes them apart and compares them.
fn layered_terms(random: &mut Random) -> String {
    let constants = ["a", "'B c'", "[]", "1", "2"];
    // So many numbers make rows of whole words.
    let mut text = String::from("n(1..70). one(a).\n");
    for _ in 0..8 {
        text += &format!("p0({}, {}).\n", term(random, &constants, 2), term(random, &constants, 1));
    }
    for layer in (1..=LAYERS).flat_map(|layer| [layer; 3]) {
        let head = [0, 1].map(|_| term(random, &["X", "Y", "a", "[]"], 1)).join(", ");
        let goal = random.pick(&["X, Y", "Y, X", "f(X), Y", "[X | Y], _", "g(X, _), Y"]);
        let test = match random.below(7) {
            5 => "n(N), N != f(X), p0(_, N)".into(),
            6 => "one(a), not p0(f(X), Y)".into(),
            0 => "X < Y".into(),
            1 => "f(X) != Y".into(),
            2 => "p0(f(X), _)".into(),
            3 => format!("p0(_, {})", term(random, &["X", "Y", "_"], 1)),
            _ => "true".to_string(),
        };
        text += &format!("p{layer}({head}) :- p{}({goal}), {test}.\n", layer - 1);
    }
    text + "wide(N) :- p1(X, _), W = f(X), n(N), N != W. p3(f(N), Y) :- wide(N), N < 3, one(Y).\n"
}

fn layered_axioms(random: &mut Random) -> String {
    let mut text = String::from("a : A0. b : B0. c : A0 | B0. r0(a, b). r1(b, c).\n");
    for layer in (1..=LAYERS).flat_map(|layer| [layer; 3]) {
        let lower = format!("{}{}", random.pick(&["A", "B"]), layer - 1);
        let [one, other] = [0, 1].map(|_| format!("{}{layer}", random.pick(&["A", "B"])));
        text += &match random.below(5) {
            0 => format!("{lower} <: some r{layer}.{one}.\n"),
            1 => format!("{lower} <: {one} | some r{layer}.{other}.\n"),
            2 => format!("some r{}.{lower} <: {one}.\n", layer - 1),
            3 => format!("{lower} <: all r{}.{one}.\n", layer - 1),
            _ => format!("{lower} <: A{layer} | B{layer}.\n"),
        };
    }
    text
}

fn rows(text: &str, query: &str, settings: &str) -> Vec<String> {
    let answers = reasoner(text, settings).ask(query).unwrap();
    assert_eq!(answers.status, Status::Complete, "{query} with {settings}");
    let mut rows: Vec<String> = answers.rows.iter().map(|row| row.join("\t")).collect();
    rows.sort();
    rows
}

fn rows_in_c(text: &str, query: &str) -> Vec<String> {
    let run = Sandbox::with("kb.qa", text).solve_in_c(&["kb.qa", "-q", query]).exits(0);
    let mut rows: Vec<String> = run.out.lines().map(Into::into).collect();
    rows.sort();
    rows
}

#[test]
fn every_engine_builds_the_same_terms() {
    let mut answers = 0;
    for seed in seeds(60) {
        let text = layered_terms(&mut Random(seed));
        let first = if seed % 7 == 6 { "f(a)" } else { "X" };
        let query = format!("p{}({first}, Y)", 1 + seed as usize % LAYERS);
        let _case = Case(format!("seed {seed}:\n{text}?- {query}."));
        let expected = rows(&text, &query, "engine=backward");
        for plan in PLANS {
            assert_eq!(rows(&text, &query, &format!("engine=models {plan}")), expected, "{plan}");
        }
        match seed % 10 {
            0 => assert_eq!(rows_in_c(&text, &query), expected),
            1 => assert_eq!(rows(&text, &query, "engine=c"), expected),
            _ => {}
        }
        answers += expected.len();
    }
    assert!(answers > 120, "only {answers} answers were compared");
}

#[test]
fn a_plan_over_skolem_terms_agrees_with_deepening() {
    let mut answers = 0;
    for seed in seeds(100) {
        let text = layered_axioms(&mut Random(seed));
        let layer = 1 + seed as usize % LAYERS;
        let query = format!("A{layer} | B{layer} | some r{layer}.(A{layer} | B{layer})");
        let _case = Case(format!("seed {seed}:\n{text}?- {query}."));
        let expected = rows(&format!("{text}{FORCE_DEEPENING}"), &query, "");
        for plan in PLANS {
            assert_eq!(rows(&text, &query, &format!("engine=models {plan}")), expected, "{plan}");
        }
        if seed % 10 == 0 {
            assert_eq!(rows_in_c(&text, &query), expected);
        }
        answers += expected.len();
    }
    assert!(answers > 50, "only {answers} answers were compared");
}

/// With `guard`, a call is made only for a part of a stated term, so backward reasoning ends too.
fn taking_apart(random: &mut Random, guard: bool) -> String {
    let mut text = String::from("only_one(X) :- p(X), not q(X). nat(0). nat(s(X)) :- nat(X).\n");
    for _ in 0..6 {
        let fact = term(random, &["a", "b"], 3);
        text += &format!("{}({fact}). part0({fact}).\n", random.pick(&["p", "q"]));
    }
    for depth in 0..3 {
        for whole in ["X", "f(X)", "g(X, _)", "g(_, X)", "[X | _]", "[_ | X]"] {
            text += &format!("part{}(X) :- part{depth}({whole}).\n", depth + 1);
        }
    }
    for _ in 0..5 {
        let [head, call] = [0, 1].map(|_| random.pick(&["p", "q"]));
        let whole = random.pick(&["f(X)", "g(X, Y)", "g(Y, X)", "[Y | X]", "g(f(X), Y)"]);
        let guard = if guard { format!("part3({whole}), ") } else { String::new() };
        let test = random.pick(&["true", "true", "p(X)", "X != a"]);
        text += &format!("{head}(X) :- {guard}{call}({whole}), {test}.\n");
    }
    text
}

#[test]
fn a_recursion_that_takes_terms_apart_ends() {
    let mut answers = 0;
    for seed in seeds(60) {
        let [text, guarded] = [false, true].map(|guard| taking_apart(&mut Random(seed), guard));
        for query in ["p(X)", "q(a)", "only_one(X)", "only_one(b)"] {
            let _case = Case(format!("seed {seed}:\n{text}?- {query}."));
            let expected = rows(&guarded, query, "engine=backward");
            for plan in PLANS {
                assert_eq!(rows(&text, query, plan), expected, "{plan}");
            }
            if seed % 20 == 0 && query.contains('X') {
                assert_eq!(rows_in_c(&text, query), expected);
            }
            answers += expected.len();
        }
    }
    assert!(answers > 200, "only {answers} answers were compared");
}
