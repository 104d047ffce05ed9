//! Files that the shell writes, or has an editor write. These tests need `sh`.

use std::fs::File;
use std::process::Command;

use crate::sandbox::{PROGRAM, Run, Sandbox};

const LONG_SESSION: &str = "n(1..900).\n:set rows all\n?- n(X).\n";

fn input(sandbox: &Sandbox, entries: &str) -> File {
    sandbox.write("entries", entries);
    File::open(sandbox.path("entries")).unwrap()
}

/// A write past the first block kills the program, or fails if the signal is ignored.
fn with_small_files(sandbox: &Sandbox, ignored: bool, arguments: &str, entries: &str) -> Run {
    let trap = if ignored { "trap '' XFSZ;" } else { "" };
    let script = format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.args(["-c", &script, PROGRAM]).current_dir(sandbox.path(""));
    Run::of(command.env("QA_REPL_HOME", sandbox.path("home")).stdin(input(sandbox, entries)))
}

#[test]
fn a_save_that_is_cut_short_leaves_the_old_file() {
    let sandbox = Sandbox::with("n.md", "precious");
    let entries = format!("{LONG_SESSION}:save n.md\ny\n");
    with_small_files(&sandbox, true, "", &entries).warns("cannot write n.md");
    assert_eq!(sandbox.read("n.md"), "precious");
    with_small_files(&sandbox, false, "", &entries).says("Overwrite");
    assert_eq!(sandbox.read("n.md"), "precious");
}

#[test]
fn an_update_that_is_cut_short_leaves_the_old_file() {
    let notebook = format!("```qa\n{LONG_SESSION}```\n");
    let sandbox = Sandbox::with("n.md", &notebook);
    with_small_files(&sandbox, true, "run n.md --update", "").exits(1).warns("cannot write n.md");
    assert_eq!(sandbox.read("n.md"), notebook);
    assert_ne!(with_small_files(&sandbox, false, "run n.md --update", "").code, Some(0));
    assert_eq!(sandbox.read("n.md"), notebook);
}

fn edit(editor: &str) -> Run {
    let sandbox = Sandbox::with("my kb.qa", "man(socrates).");
    sandbox.write("editor", "echo 'man(plato).' > \"$1\"");
    let mut command = sandbox.command(&["my kb.qa"]);
    command.env_remove("VISUAL").env("EDITOR", editor);
    Run::of(command.stdin(input(&sandbox, ":edit\n?- man(X).\n")))
}

#[test]
fn edit_loads_what_the_editor_wrote() {
    edit("sh editor").exits(0).says("X = plato 1 answer");
}

#[test]
fn an_editor_that_fails_changes_nothing() {
    edit("false").warns("`false` failed").says("X = socrates");
    edit("./missing").warns("cannot start").says("X = socrates");
}

#[test]
fn a_question_that_was_stopped_is_not_asked_again_to_save() {
    let sandbox = Sandbox::with("kb.qa", "n(0). n(Y) :- n(X), Y = X + 1.");
    let run = sandbox
        .shell(":load kb.qa\n:set timeout 0.2\n?- n(X), X < 0.\n:set timeout 60\n:save s.md\n");
    run.warns("leaves out 1 question");
    assert!(!sandbox.read("s.md").contains("X < 0"));
}

#[test]
fn a_trace_says_what_the_predicates_of_magic_sets_are() {
    let sandbox = Sandbox::with(
        "kb.qa",
        "e(a, b). e(b, c). r(X, Y) :- e(X, Y). r(X, Z) :- e(X, Y), r(Y, Z).",
    );
    sandbox.shell(":load kb.qa\n:trace on\n?- r(a, X).\n").says("r_bf is the part of r");
}
