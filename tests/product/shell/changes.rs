//! What a change to the knowledge base leaves behind.

use crate::sandbox::Sandbox;

#[test]
fn a_failed_entry_leaves_no_answers_behind() {
    // The first query does enough work for its answers to be remembered.
    let entries = "n(1..100).\npair(X, Y) :- n(X), n(Y).\n\
        big(X) :- pair(X, Y), pair(Y, Z), Z > X + 98.\n\
        :set magic off\n:set unfold off\n:set semantics classical\n\
        big(7). ?- big(X). ?- n(X), not big(X).\n\
        ?- big(X).\n";
    Sandbox::new().shell(entries).warns("no default negation").says("X = 1 1 answer");
}

#[test]
fn remembered_answers_do_not_hide_what_a_formula_supposes() {
    let entries = "n(1..100).\npair(X, Y) :- n(X), n(Y).\n\
        big(X) :- pair(X, Y), pair(Y, Z), Z > X + 98.\nsome(X) :- big(X).\n\
        :set magic off\n:set unfold off\n?- some(X).\n?- big(7) -> some(7).\n";
    Sandbox::new().shell(entries).says("1 answer yes");
}

#[test]
fn a_failed_entry_leaves_nothing_to_undo() {
    let entries = "a.\n:set semantics classical\nb :- not c. ?- b.\n:undo\n";
    Sandbox::new().shell(entries).warns("no default negation").says("There are 0 clauses now");
}

#[cfg(unix)]
#[test]
fn an_edited_table_keeps_its_predicate() {
    for edit in [":edit", ":edit ./p.csv"] {
        let sandbox = Sandbox::with("p.csv", "ann,1\n");
        sandbox.write("editor", "echo bob,2 > \"$1\"");
        sandbox.write("entries", format!(":load p.csv as person\n{edit}\n?- person(X, Y).\n"));
        let mut command = sandbox.command(&[]);
        command.env_remove("VISUAL").env("EDITOR", "sh editor");
        command.stdin(std::fs::File::open(sandbox.path("entries")).unwrap());
        crate::sandbox::Run::of(&mut command).exits(0).says("X = bob, Y = 2 1 answer");
    }
}

#[cfg(unix)]
#[test]
fn an_edited_input_replaces_its_old_rows() {
    let sandbox = Sandbox::with("t.csv", "ann,1\n");
    sandbox.write("kb.qa", "#input \"t.csv\" as t.");
    sandbox.write("editor", "echo bob,2 > \"$1\"");
    sandbox.write("entries", ":load kb.qa\n:edit t.csv\n?- t(X, Y).\n");
    let mut command = sandbox.command(&[]);
    command.env_remove("VISUAL").env("EDITOR", "sh editor");
    command.stdin(std::fs::File::open(sandbox.path("entries")).unwrap());
    crate::sandbox::Run::of(&mut command).exits(0).says("X = bob, Y = 2 1 answer");
}
