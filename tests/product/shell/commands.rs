//! The shell's commands, through a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::logic::random::seeds;
use crate::logic::small;
use crate::sandbox::{ENDLESS, Run, Sandbox};

fn shell(entries: &str) -> Run {
    Sandbox::new().shell(entries)
}

/// The answers to `p(X)` after these entries, parted by spaces.
fn p_after(entries: &str) -> String {
    let run = shell(&format!("{entries}\n:set format json\n?- p(X).\n"));
    let reply: serde_json::Value = serde_json::from_str(run.out.lines().last().unwrap()).unwrap();
    crate::sandbox::table(&reply["answers"]).concat().join(" ")
}

#[test]
fn a_pipe_gets_no_prompt_and_no_colour() {
    let run = shell("p(a).\n?- p(\n  X).\n").exits(0);
    run.prints("Added fact (entry 1): p(a).\nX = a\n1 answer\n");
}

#[test]
fn a_comma_between_heads_is_echoed_as_or() {
    shell("r.\np, q :- r.\n").says("p | q :- r.");
}

#[test]
fn retract_undo_and_reset() {
    assert_eq!(p_after("p(a). p(b).\n:retract p(a)"), "b");
    assert_eq!(p_after("p(a). p(b).\n:retract p/1"), "");
    assert_eq!(p_after("p(a).\np(b).\n:retract entry 1"), "b");
    assert_eq!(p_after("q(a). p(b). p(X) :- q(X).\n:retract p(X) :- q(X)."), "b");
    assert_eq!(p_after("p(a).\np(b).\n:undo"), "a");
    assert_eq!(p_after("p(a).\n:retract p(X)\n:undo"), "a");
    assert_eq!(p_after("p(a).\n:reset\np(b)."), "b");
    assert_eq!(p_after("p(a).\n:reset\n:undo"), "a");
}

#[test]
fn a_failed_entry_changes_nothing() {
    let sandbox = Sandbox::with("good.qa", "p(b).");
    sandbox.write("bad.qa", "p(c). p(d e).");
    let (before, after) = ("p(a).\n", ":list\n:set unfold\n:stage address\n:undo\n:list\n");
    let expected = sandbox.shell(&format!("{before}{after}")).exits(0).out;
    for failing in ["p(b). p(c d).", ":load good.qa bad.qa", ":load absent.qa", ":set unfold maybe"]
    {
        sandbox.shell(&format!("{before}{failing}\n{after}")).exits(1).prints(&expected);
    }
}

#[test]
fn reload_replaces_the_clauses_of_the_file() {
    let sandbox = Sandbox::with("kb.qa", "p(old).");
    let mut child =
        sandbox.command(&["kb.qa"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("1 fact"));
    sandbox.write("kb.qa", "p(new).");
    child.stdin.take().unwrap().write_all(b"p(typed).\n:reload\n?- p(X).\n").unwrap();
    let answers: Vec<String> = lines.filter(|line| line.starts_with("X = ")).collect();
    assert_eq!(answers, ["X = new", "X = typed"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn commands_that_show_something() {
    for (entry, expected) in [
        (":list prob", "prob(X) | pat(B)"),
        (":models", "1 minimal model"),
        (":possible prob(X)", "in some model"),
        (":stage", "15 bits"),
        ("?- prob(X).\n:stats", "By rule"),
        ("?- pat(th).", "refuted"),
        ("?- pat(po).", "does not follow"),
        (":export qa", "#symbols oe, po, io, th."),
        (":examples", "wolf-fox.qa"),
        (":help", ":whynot"),
        (":help load", ":load FILE"),
        (":set", "unfold"),
        (":lesson", "first-steps"),
    ] {
        shell(&format!(":load oedipus.qa\n{entry}\n")).exits(0).says(expected);
    }
}

#[test]
fn a_mistyped_word_gets_a_suggestion() {
    shell(":lod oedipus.qa\n").exits(1).warns("did you mean :load?");
    shell(":set unfodl off\n").exits(1).warns("did you mean unfold?");
}

#[test]
fn quit_ends_the_input() {
    shell(":quit\np(a).\n").exits(0).prints("");
}

#[test]
fn more_shows_what_was_cut() {
    let entries = ":set rows 3\nn(1..5).\n?- n(X).\n";
    assert!(!shell(entries).says(":more").out.contains("X = 4"));
    shell(&format!("{entries}:more\n")).says("X = 4 X = 5");
}

#[test]
fn a_limit_leaves_the_shell_usable() {
    let entries =
        format!("{ENDLESS}\n:set timeout 0.2\n?- n(X).\n:set timeout off\np(a).\n?- p(X).\n");
    shell(&entries).exits(3).says("time limit").says("X = a 1 answer");
}

#[test]
fn work_that_is_reused_gives_the_answers_of_a_fresh_run() {
    for seed in seeds(60) {
        let (program, mut reused) = (small::program(seed), qa_repl::Reasoner::new());
        let mut text = String::new();
        for (number, clause) in program.clauses.iter().enumerate() {
            reused.load_text(&format!("{number}.qa"), &clause.to_string()).unwrap();
            text += &format!("{clause}\n");
            for query in program.queries.iter().map(|query| query.body_text()) {
                let mut fresh = qa_repl::Reasoner::new();
                fresh.load_text("kb.qa", &text).unwrap();
                let [found, expected] =
                    [&mut reused, &mut fresh].map(|it| it.ask(&query).unwrap().rows);
                assert_eq!(found, expected, "seed {seed}:\n{text}?- {query}.");
            }
        }
    }
}

#[test]
fn earlier_answers_do_not_outlive_a_change() {
    let start = "q(a). q(b). p(X) :- q(X).\n?- p(X).";
    assert_eq!(p_after(&format!("{start}\n:retract q(a)")), "b");
    assert_eq!(p_after(&format!("{start}\nq(c).")), "a b c");
    assert_eq!(p_after(&format!("{start}\nq(c).\n?- p(X).\n:undo")), "a b");
}
