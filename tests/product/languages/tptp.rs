//! TPTP problems and their verdicts.

use super::File;
use crate::sandbox::{Run, Sandbox};

fn prove(text: &str) -> Run {
    File::new("task.p", text).run(&["prove", "--timeout=60"])
}

#[track_caller]
fn has_status(text: &str, status: &str) {
    prove(text).exits(0).prints(&format!("% SZS status {status} for task\n"));
}

#[test]
fn the_four_verdicts() {
    let axioms = "fof(a, axiom, ! [X] : (p(X) => q(X))). cnf(b, axiom, p(c)).";
    has_status(axioms, "Satisfiable");
    has_status(&format!("{axioms} cnf(c, negated_conjecture, ~ q(X))."), "Unsatisfiable");
    has_status(&format!("{axioms} fof(c, conjecture, ? [X] : q(X))."), "Theorem");
    has_status(&format!("{axioms} fof(c, conjecture, ! [X] : q(X))."), "CounterSatisfiable");
}

#[test]
fn the_rarer_connectives() {
    for law in [
        "(p <= q) <=> (q => p)",
        "(p <~> q) <=> ~ (p <=> q)",
        "(p ~| q) <=> (~ p & ~ q)",
        "(p ~& q) <=> (~ p | ~ q)",
        "$true & ~ $false",
        "'p' <=> p",
    ] {
        has_status(&format!("fof(law, conjecture, {law})."), "Theorem");
    }
}

#[test]
fn equality_is_real() {
    has_status("fof(c, conjecture, a != b).", "CounterSatisfiable");
    has_status("fof(c, conjecture, (a = b & p(f(a))) => p(f(b))).", "Theorem");
    has_status("fof(a, axiom, ! [X, Y] : X = Y). fof(b, axiom, p(a) & p(b)).", "Satisfiable");
    has_status(r#"fof(c, conjecture, "a" != "b")."#, "Theorem");
}

#[test]
fn a_question_is_a_query() {
    let file = File::new(
        "task.p",
        "fof(a, axiom, p(a) & a = b & q(c) & ? [X] : p(X)). fof(q, question, ? [X] : p(X)).",
    );
    assert_eq!(file.run(&["ask", "--format=json"]).exits(0).answers(), [["a"], ["b"]]);
    file.shell("?- q(X).").says("X = c");
}

#[test]
fn a_proof_may_use_equality() {
    let file = File::new("task.p", "fof(a, axiom, p(a)). fof(b, axiom, a = b).");
    file.run(&["why", "-q", "p(b)"]).exits(0).says("p(a)");
    let murder = ["why", "dreadbury.p", "-q", "killed(agatha, agatha)", "--timeout=60"];
    Sandbox::new().run(&murder).exits(0).says("killed(agatha,agatha)");
}

#[test]
fn includes_take_all_or_a_selection() {
    let sandbox = Sandbox::with("Axioms/set.ax", "fof(one, axiom, p). fof(two, axiom, q).");
    for (selection, status) in [("", "Theorem"), (", [two]", "Theorem"), (", [one]", "Counter")] {
        let text = format!("include('Axioms/set.ax'{selection}). fof(c, conjecture, q).");
        sandbox.write("task.p", text);
        sandbox.run(&["prove", "task.p"]).exits(0).says(&format!("status {status}"));
    }
}

#[test]
fn includes_are_also_found_under_the_tptp_folder() {
    let sandbox = Sandbox::with("library/set.ax", "fof(one, axiom, p).");
    sandbox.write("task.p", "include('set.ax'). fof(c, conjecture, p).");
    let mut command = sandbox.command(&["prove", "task.p"]);
    Run::of(command.env_remove("TPTP")).exits(1).warns("there is no file set.ax");
    Run::of(command.env("TPTP", sandbox.path("library"))).exits(0).says("Theorem");
}

#[test]
fn faulty_problems_are_errors() {
    prove("include('task.p').").exits(1).warns("includes itself").prints("");
    prove("fof(a, axiom, p & ).").exits(1).warns("task.p:1:").prints("");
}

#[test]
fn other_dialects_are_inappropriate() {
    for text in ["tff(a, type, p: $o).", "thf(a, axiom, p @ q).", "fof(a, axiom, $less(1, 2))."] {
        prove(text).exits(3).prints("% SZS status Inappropriate for task\n");
    }
}

#[test]
fn comments_are_not_read() {
    let text = "% Status : Theorem\n/* fof(a, axiom, p). */ fof(c, conjecture, p). % tff(";
    has_status(text, "CounterSatisfiable");
}

#[test]
fn an_unsettled_problem_gets_no_verdict() {
    let text = "fof(a, axiom, ! [X] : (less(X, s(X)) & ~ less(X, X))).
                fof(b, axiom, ! [X, Y, Z] : ((less(X, Y) & less(Y, Z)) => less(X, Z))).";
    let run = File::new("task.p", text).run(&["prove", "--timeout=0.5"]).exits(3);
    assert!(run.out.contains("Timeout") || run.out.contains("GaveUp"), "{}", run.out);
}

#[test]
fn a_question_is_a_theorem_even_if_its_answer_has_no_name() {
    let file = File::new("kb.p", "fof(a, axiom, ?[X]: p(X)). fof(b, question, ?[X]: p(X)).");
    file.run(&["prove"]).exits(0).says("status Theorem");
}

#[test]
fn real_equality_is_not_exported_as_a_plain_predicate() {
    let file = File::new("kb.p", "cnf(a, axiom, a = b). cnf(b, axiom, p(a)).");
    for target in ["--to=qa", "--to=prolog", "--to=asp"] {
        file.run(&["export", target, "-q", "p(b)"]).exits(1).warns("real equality");
    }
}

#[test]
fn an_include_names_only_formulas_that_its_file_has() {
    let file = File::new("kb.p", "include('some.ax', [a, zz]).");
    file.sandbox.write("some.ax", "cnf(a, axiom, p).");
    file.run(&["check"]).exits(1).warns("some.ax has no formula `zz`");
}
