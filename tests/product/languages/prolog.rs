//! The backward engine, function terms, and the files of a Prolog course.

use super::File;
use crate::views::snapshot;

const BACKWARD: &str = "--engine=backward";

fn prolog(text: &str) -> File {
    File::new("kb.pl", text)
}

#[test]
fn unification_is_sound() {
    let file = prolog("same(X, X). wrap(X, f(X)). e(a, b). e(c, c). g :- e(b, a).");
    for (query, expected) in [
        ("wrap(Y, Y)", &[][..]),
        ("same(g(X, Y), g(Y, f(X)))", &[]),
        ("same(f(X, b), f(a, Y))", &["a b"]),
        ("same(X, X), X = a", &["a"]),
        ("e(X, X)", &["c"]),
        ("g", &[]),
    ] {
        assert_eq!(file.rows(query, &[BACKWARD]), expected, "{query}");
    }
}

#[test]
fn explanations_leave_unrelated_endless_predicates_alone() {
    for endless in ["nat(0). nat(s(X)) :- nat(X).", "c(0). c(N) :- c(M), N is M + 1."] {
        let file = prolog(&format!("e(a). f(X) :- e(X). {endless}"));
        file.shell(":set max-memory 500M\n:whynot f(b)").exits(0).says("✗ e(b)");
        file.shell(":- f(a).\n:why").exits(0).says("e(a), a fact");
    }
}

#[test]
fn the_backward_engine_refutes_with_the_users_clauses() {
    let file = prolog("n(0).\nn(s(X)) :- n(X).\n:- n(s(X)), between(1, 3, 2), member(X, [0]).");
    file.shell(":why").says("impossible, by line 3").says("n(s(0)), by line 2");
    let run = file.ask("n(0)", &["--format=json"]).exits(4);
    assert_eq!(run.json()["core"].as_array().unwrap().len(), 3);
}

#[test]
fn a_clash_lists_a_clause_with_an_unbound_variable_as_it_was_stated() {
    let run = prolog("same(X, X). :- same(a, a).").ask("true", &["--format=json"]).exits(4);
    assert!(run.out.contains("same(X, X).") && !run.out.contains("universe"), "{}", run.out);
}

#[test]
fn an_answer_may_hold_variables() {
    prolog("").gives("append([a], Y, Z)", &["_1 [a|_1]"]);
    prolog("first([X | _], X).").gives("first(L, k)", &["[k|_1]"]);
}

#[test]
fn numbers_are_exact() {
    prolog("pow(0, 1). pow(N, P) :- N > 0, M is N - 1, pow(M, Q), P is 2 * Q.")
        .gives("pow(100, P)", &["1267650600228229401496703205376"])
        .gives("X is 0.1 + 0.2", &["0.3"]);
}

#[test]
fn a_deep_recursion_needs_no_deep_stack() {
    let file = prolog(
        "sum(0, 0). sum(N, S) :- N > 0, M is N - 1, sum(M, T), S is T + N.
         down(0, []). down(N, [N | L]) :- N > 0, M is N - 1, down(M, L).
         size(N, K) :- down(N, L), length(L, K).",
    );
    for tabling in ["--set=tabling=on", "--set=tabling=off"] {
        let options = [BACKWARD, tabling, "--set=depth=1000000", "--timeout=60"];
        assert_eq!(file.rows("sum(100000, S)", &options), ["5000050000"]);
        assert_eq!(file.rows("size(100000, K)", &options), ["100000"]);
    }
}

#[test]
fn endless_answers_are_cut() {
    let file = prolog("nat(z). nat(s(N)) :- nat(N).");
    let run = file.ask("nat(N)", &["--set=answers=3", "--format=json"]).exits(3);
    assert_eq!(run.answers(), [["z"], ["s(z)"], ["s(s(z))"]]);
    file.ask("nat(N)", &[]).exits(3).says("N = s(z)").says("more");
}

#[test]
fn left_recursion_ends_with_tables_and_is_reported_without() {
    let file = prolog("r(X, Z) :- r(X, Y), e(Y, Z). r(X, Y) :- e(X, Y). e(a, b). e(b, a).");
    assert_eq!(file.rows("r(a, Y)", &[BACKWARD]), ["a", "b"]);
    file.ask("r(a, Y)", &[BACKWARD, "--set=tabling=off"]).exits(3).says("r(a,_1) repeats");
}

#[test]
fn a_search_without_tables_stops_at_the_depth_limit() {
    let options = [BACKWARD, "--set=tabling=off", "--set=depth=50"];
    prolog("p(X) :- p(f(X)).").ask("p(a)", &options).exits(3).says("depth");
}

#[test]
fn the_choice_of_engine_is_explained() {
    prolog("n(z). n(s(X)) :- n(X). ?- n(z).").shell(":stage").says("The engine is `backward`:");
    prolog("n(z). m(X) :- n(X). ?- m(z).").shell(":stage").says("The engine is `models`:");
}

#[test]
fn a_course_file_loads_as_it_is() {
    let file = prolog(
        ":- dynamic seen/1, gone/2.\n:- dynamic(lost/1).\n:- table kin/2.\n:- discontiguous mum/2.
         mum(ann, bo). dad(cy, bo). mum(bo, di).
         kin(X, Y) :- mum(X, Y) ; dad(X, Y).
         kin(X, Z) :- kin(X, Y), ( mum(Y, Z) ; dad(Y, Z) ).
         new(X) :- mum(X, _), \\+ seen(X).",
    );
    assert_eq!(file.run(&["check"]).exits(0).err, "");
    file.gives("kin(X, di)", &["ann", "bo", "cy"]).gives("new(X)", &["ann", "bo"]);
}

#[test]
fn the_list_library_is_there() {
    prolog("")
        .gives("member(X, [b, a, b])", &["a", "b"])
        .gives("append(X, Y, [1])", &["[1] []", "[] [1]"])
        .gives("length([a, b], N)", &["2"])
        .gives("length(L, 2)", &["[_1,_2]"])
        .gives("between(1, 3, X), not member(X, [2])", &["1", "3"])
        .gives("between(3, 1, X)", &[]);
}

#[test]
fn a_file_may_define_a_predicate_of_the_library() {
    prolog("member(ann, choir). length(nile, 6650). between(a, b, c).")
        .gives("member(X, Y)", &["ann choir"])
        .gives("length(X, Y)", &["nile 6650"])
        .gives("between(X, Y, Z)", &["a b c"]);
}

#[test]
fn operators_in_arguments_build_terms() {
    let file = prolog(
        "age(ann-30). age(bo-4). key(K-_, K). adult(K) :- age(K-N), N >= 18.
         d(x, 1). d(N, 0) :- between(0, 9, N).
         d(A+B, P+Q) :- d(A, P), d(B, Q). d(A*B, P*B+A*Q) :- d(A, P), d(B, Q).",
    );
    assert_eq!(file.run(&["check"]).exits(0).err, "");
    file.gives("age(P)", &["ann-30", "bo-4"])
        .gives("adult(K)", &["ann"])
        .gives("key([a]-1/2, K)", &["[a]"])
        .gives("d(x*(x+3), D)", &["1*(x+3)+x*(1+0)"])
        .gives("X = a-1", &["a-1"])
        .gives("age(ann-(20+10))", &[]);
}

#[test]
fn arithmetic_computes_the_term_that_a_variable_holds() {
    let file = prolog("e(a, 1+2). e(b, 2*(3+4)). e(c, 3). e(d, -(1+1)).");
    for engine in ["--engine=models", BACKWARD] {
        let rows = |query| file.rows(query, &[engine]);
        assert_eq!(rows("e(b, E), V is E"), ["2*(3+4) 14"]);
        assert_eq!(rows("e(K, E), E =:= 3"), ["a 1+2", "c 3"]);
        assert_eq!(rows("e(K, E), E < 3"), ["d -(1+1)"]);
        assert_eq!(rows("e(K, E), E = 3"), ["c 3"]);
    }
}

#[test]
fn an_operator_term_is_printed_as_it_reads_back() {
    for term in [
        "a-(b-c)",
        "a-b-c",
        "(a+b)*c",
        "a/(b*c)",
        "a-(-1)",
        "-a",
        "-(-a)",
        "-(1)",
        "-(a+b)",
        "-a+b",
        "a mod b",
        "[a]*[b]",
        "f(a-1,[b/2|c])",
    ] {
        prolog(&format!("t({term}).")).gives("t(X)", &[term]);
    }
}

#[test]
fn an_equation_that_prolog_would_not_compute_is_pointed_out() {
    let file = prolog("next(X, Y) :- between(1, 2, X), Y = X + 1.");
    file.gives("next(1, Y)", &["2"]).run(&["check"]).exits(0).warns("unlike in Prolog");
    assert_eq!(file.run(&["check", "--set=warn-operator=off"]).exits(0).err, "");
}

#[test]
fn exports_that_would_not_compute_a_term_refuse() {
    let file = prolog("e(1+2). small(E) :- e(E), E < 5. ?- small(E).");
    for target in ["--to=c", "--to=asp"] {
        file.run(&["export", target]).exits(1).warns("a term such as `1 + 2`");
    }
}

#[test]
fn an_order_computes_every_function_of_arithmetic_or_warns() {
    let file =
        prolog("e(abs(-2)). e(min(1, 5)). e(max(1, 5)). e(1/0). e(a-9). big(E) :- e(E), E > 2.");
    for engine in ["--engine=models", BACKWARD] {
        assert_eq!(file.rows("big(E)", &[engine]), ["max(1,5)"]);
        file.ask("big(E)", &[engine]).warns("some instances were left out");
    }
}

#[test]
fn a_minus_before_a_bracket_is_a_functor() {
    prolog("e(-(4)). e(-5).").gives("e(-X)", &["4"]).gives("e(E), 0 is E + 4", &["-(4)"]);
}

#[test]
fn an_equation_that_could_not_compute_is_about_terms() {
    let file = prolog(
        "age(ann-20). who(K) :- age(P), P = K-_. both(K, V) :- age(P), K-V = P.
         swap(P, Q) :- P = A-B, Q = B-A. find(K, [P | _], V) :- P = K-V.
         either(X, Y) :- age(E), (E = X-Y ; E = Y-X).",
    );
    assert_eq!(file.run(&["check"]).exits(0).err, "");
    file.gives("who(K)", &["ann"])
        .gives("both(K, V)", &["ann 20"])
        .gives("swap(3-1, Q)", &["1-3"])
        .gives("find(a, [a-1], V)", &["1"])
        .gives("either(X, Y)", &["20 ann", "ann 20"])
        .gives("X-Y = 1-2", &["1 2"]);
}

#[test]
fn an_equation_computes_whatever_the_order_of_goals() {
    let file =
        prolog("n(1..3). next(X, Y) :- n(Y), Y = X + 1. gap(G) :- G = A - B, n(A), n(B), A > B.");
    file.gives("next(1, Y)", &["2"]).gives("gap(G)", &["1", "2"]);
}

#[test]
fn terms_without_a_value_keep_their_order() {
    prolog("v(a-b). v(b-c).").gives("v(X), v(Y), X < Y", &["a-b b-c"]);
}

#[test]
fn an_unbound_variable_that_meets_only_constants_stays_on_bits() {
    let file = prolog(
        "e(a, b). e(b, a). cost(a, 1). cost(b, 1). same(X, X).
         move(s(X), s(Y)) :- e(X, Y), \\+ same(X, Y), cost(X, C), C + 1 < 9.
         win(X) :- move(X, Y), \\+ win(Y).",
    );
    assert_eq!(file.rows("win(X)", &["--semantics=stable", "--brave"]), ["s(a)", "s(b)"]);
    file.run(&["export", "--to=asp", "-q", "win(X)"]).exits(0);
    let file =
        prolog("n(1..2). above(X, Y) :- X > Y. drop(D) :- above(X, Y), n(X), n(Y), D is X - Y.");
    assert_eq!(file.rows("drop(D)", &["--engine=models"]), ["1"]);
}

#[test]
fn false_fails() {
    let file = prolog("p(1) :- false. p(2) :- \\+ false.");
    assert_eq!(file.gives("p(X)", &["2"]).run(&["check"]).err, "");
}

#[test]
fn a_pattern_to_retract_may_hold_variables_in_its_terms() {
    let file = prolog("age(ann-20). age(bob-31). age([c, d]-31).");
    file.shell(":retract age(_-31)").exits(0).says("Removed 2 clauses");
    file.shell(":retract age([_, d | _]-_)").exits(0).says("Removed 1 clause");
}

#[test]
fn negation_never_narrows_a_variable_to_the_known_terms() {
    let file = File::new(
        "kb.qa",
        "same(X, X). rain | snow. n(1). m(2). ok(X) :- n(X), not m(X).
         w(Y) :- same(f(X), Y), n(X), rain. w(Y) :- same(f(X), Y), n(X), snow.",
    );
    assert_eq!(file.ask("w(Y)", &["--format=json"]).answers(), [["f(1)"]]);
    file.ask("w(Y), ok(1)", &[]).exits(1).warns("stand for any term");
}

#[test]
fn views() {
    let search = [":trace on", "?- backwards([a], L).", ":picture search backwards([a], L)"];
    snapshot("trace-lists", "lists.qa", &search);
    snapshot("step-lists", "lists.qa", &[":step backwards([a], L)", "n", "m", "q"]);
    snapshot("why-lists", "lists.qa", &[":why factorial(2, 2)", ":whynot factorial(2, 3)"]);
}

#[test]
fn a_computed_number_may_be_passed_to_any_clause() {
    let file = prolog(
        "max(X, Y, X) :- X >= Y. max(X, Y, Y) :- X < Y. same(X, X).
         big(M) :- A is 2 * 4, max(A, 3, M). copy(B) :- A is 2 * 4, same(A, B).",
    );
    file.gives("big(M)", &["8"]).gives("copy(B)", &["8"]);
    file.ask("big(M)", &["--engine=models"]).exits(3);
    file.run(&["export", "--to=c", "-q", "big(M)"]).exits(1);
}

#[test]
fn an_export_says_what_its_target_would_get_wrong() {
    let file = prolog("q(X) :- member(X, [a, b]). e :- 0.3 =:= 0.1 + 0.2.");
    file.run(&["export", "--to=asp", "-q", "q(X)"]).exits(1).warns("any term");
    file.run(&["export", "--to=prolog", "-q", "e"]).exits(0).warns("not exact");
}
