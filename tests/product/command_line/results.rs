//! Formats, streams and exit codes.

use serde_json::json;

use crate::sandbox::{Run, Sandbox};

fn graph() -> Sandbox {
    Sandbox::with("kb.qa", "e(a, b). e(b, c). p(X, Y) :- e(X, Y). red | green. ?- p(a, Y).")
}

#[test]
fn each_format() {
    let ask = |format| graph().run(&["ask", "kb.qa", "-q", "p(X, Y)", "--format", format]).exits(0);
    ask("table").prints("X = a, Y = b\nX = b, Y = c\n2 answers\n");
    ask("csv").prints("X,Y\na,b\nb,c\n");
    ask("tsv").prints("X\tY\na\tb\nb\tc\n");
    let (variables, answers) = (["X", "Y"], [["a", "b"], ["b", "c"]]);
    assert_eq!(
        ask("json").json(),
        json!({"query": "p(X, Y)", "status": "complete", "variables": variables, "answers": answers})
    );
}

#[test]
fn json_has_a_line_for_each_query() {
    let queries = ["-q", "?- e(a, b).", "-q", "red", "-q", "e(_, Y)"];
    let run = graph().run(&[&["ask", "kb.qa", "--format=json"], &queries[..]].concat()).exits(0);
    let answers = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["answers"].take();
    let all: Vec<_> = run.out.lines().map(answers).collect();
    assert_eq!(all, [json!([[]]), json!([]), json!([["b"], ["c"]])]);
}

#[test]
fn counts() {
    graph().run(&["ask", "kb.qa", "--count"]).exits(0).prints("1\n");
    graph().run(&["ask", "kb.qa", "-q", "e(c, X)", "--count"]).exits(0).prints("0\n");
    graph().run(&["models", "kb.qa", "--count"]).exits(0).prints("2\n");
    graph().run(&["models", "kb.qa", "--count", "--limit=1"]).prints("1\n");
}

#[test]
fn derive_lists_what_follows_and_was_not_stated() {
    let derived = graph().run(&["derive", "kb.qa"]).exits(0).out;
    assert_eq!(derived.replace(' ', ""), "p(a,b).\np(b,c).\n");
}

#[test]
fn bad_input_exits_1() {
    graph().run(&["ask", "absent.qa", "-q", "p"]).exits(1).warns("absent.qa").prints("");
    graph().run(&["ask", "kb.qa", "-q", "p(X"]).exits(1).warns("bracket").prints("");
}

#[test]
fn a_bad_call_exits_2() {
    for option in ["--format=xml", "--set=unfold=maybe", "--set=unfold", "--timeout=soon", "--no"] {
        graph().run(&["ask", "kb.qa", option]).exits(2).warns("error").prints("");
    }
    graph().run(&["stage", "suport", "kb.qa"]).exits(2).warns("support");
    Sandbox::with("kb.qa", "p.").run(&["ask", "kb.qa"]).exits(2).warns("no query");
}

#[test]
fn an_inconsistent_knowledge_base_exits_4() {
    let sandbox = Sandbox::new();
    sandbox.run(&["ask", "inconsistent.qa"]).exits(4).says("line 7 :- penguin(X), flies(X).");
    sandbox.run(&["derive", "inconsistent.qa"]).exits(4).prints("");
    sandbox.solve_in_c(&["inconsistent.qa"]).exits(4);
    let models = sandbox.run(&["models", "inconsistent.qa", "--format=json"]).exits(0);
    assert_eq!(models.json()["models"], json!([]));
}

#[test]
fn a_real_file_wins_over_an_example() {
    let sandbox = Sandbox::with("oedipus.qa", "mine(yes). ?- mine(X).");
    sandbox.run(&["ask", "oedipus.qa"]).says("X = yes");
}

#[test]
fn an_exported_program_has_the_same_answers() {
    for example in ["oedipus-sexpr.qa", "knights.qa", "routes.qa", "colouring.qa"] {
        let sandbox = Sandbox::new();
        sandbox.run(&["export", "--to=qa", example, "-o", "copy.qa"]).exits(0);
        let answers = |file| sandbox.run(&["ask", file, "--format=json"]).exits(0).answers();
        assert_eq!(answers("copy.qa"), answers(example), "{example}");
    }
}

#[test]
fn the_solver_counts_when_asked() {
    let sandbox = graph();
    sandbox.solve_in_c(&["kb.qa", "-q", "p(X, Y)"]).exits(0).prints("a\tb\nb\tc\n");
    Run::of(std::process::Command::new(sandbox.path("solver")).arg("--count")).prints("2\n");
}

#[test]
fn a_missing_compiler_is_named() {
    let sandbox = graph();
    let mut command = sandbox.command(&["ask", "kb.qa", "--engine=c"]);
    Run::of(command.env("CC", "./no-such-cc")).exits(1).warns("compiler").warns("no-such-cc");
}

#[test]
fn an_output_never_replaces_its_input() {
    let sandbox = Sandbox::with("kb.qa", "p(a). ?- p(X).");
    sandbox.write("book.md", "```qa\n:load kb.qa\n```\n");
    for call in [
        &["export", "--to=c", "kb.qa", "-o", "./kb.qa"][..],
        &["run", "book.md", "--html", "book.md"],
        &["run", "book.md", "--ipynb", "kb.qa"],
    ] {
        sandbox.run(call).exits(1).warns("is an input");
    }
    sandbox.run(&["run", "book.md"]).exits(0).says("1 fact");
}

#[test]
fn the_nearest_miss_is_the_instance_that_the_equation_means() {
    let sandbox = Sandbox::with("kb.qa", "n(0). n(Y) :- n(X), X < 5, Y = X + 1.");
    sandbox.run(&["whynot", "kb.qa", "-q", "n(6)"]).says("✗ 5 < 5");
}
