//! Arithmetic never gives a wrong value, in the engine or in C.

use crate::sandbox::Sandbox;

/// The operands are facts, so that nothing can be worked out before the solver runs.
fn computing(left: &str, operator: &str, right: &str) -> Sandbox {
    Sandbox::with(
        "kb.qa",
        format!("n({left}, {right}). p(X) :- n(A, B), X = A {operator} B. ?- p(X)."),
    )
}

#[test]
fn c_agrees_with_the_engine() {
    for operator in ["+", "-", "*", "/", "//", "mod"] {
        let rule = format!("p(A, B, X) :- n(A), n(B), X = A {operator} B.");
        let sandbox =
            Sandbox::with("kb.qa", rule + " n(-5). n(-2). n(0). n(2). n(8). ?- p(A, B, X).");
        let ask =
            |engine| sandbox.run(&["ask", "kb.qa", "--format=json", engine]).exits(0).answers();
        assert_eq!(ask("--engine=c"), ask("--engine=models"), "{operator}");
    }
}

#[test]
fn a_large_result_is_exact_or_missing() {
    for (left, operator, right, exact) in [
        ("9223372036854775807", "+", "1", "9223372036854775808"),
        ("-9223372036854775807", "-", "2", "-9223372036854775809"),
        ("4611686018427387904", "*", "4", "18446744073709551616"),
        ("-9223372036854775808", "//", "-1", "9223372036854775808"),
    ] {
        let sandbox = computing(left, operator, right);
        assert_eq!(sandbox.run(&["ask", "kb.qa", "--format=json"]).exits(0).answers(), [[exact]]);
        sandbox.solve_in_c(&["kb.qa"]).exits(3).prints("").warns("64 bits");
    }
}

#[test]
fn division_by_zero_gives_a_warning_and_no_value() {
    for operator in ["/", "//", "mod"] {
        let sandbox = computing("1", operator, "0");
        sandbox.run(&["ask", "kb.qa", "--count"]).exits(0).prints("0\n").warns("division by zero");
        sandbox.solve_in_c(&["kb.qa"]).exits(0).prints("").warns("left out");
    }
}

#[test]
fn decimals_are_exact() {
    computing("0.1", "+", "0.2").run(&["ask", "kb.qa"]).prints("X = 0.3\n1 answer\n");
}

#[test]
fn c_knows_the_facts_of_an_argument_that_is_also_computed() {
    let text = "n(0). n(Y) :- n(X), Y = X + 1, Y < 5000. ?- n(X).";
    let printed = Sandbox::with("kb.qa", text).solve_in_c(&["kb.qa"]).exits(0).out;
    let mut numbers: Vec<Option<u32>> = printed.lines().map(|line| line.parse().ok()).collect();
    numbers.sort();
    assert!(numbers.into_iter().eq((0..5000).map(Some)), "{printed:.100}");
}
