//! The real shell, with its line editors.

use super::terminal::Terminal;
use crate::sandbox::{ENDLESS, Sandbox};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

fn solve_oedipus(arguments: &[&str], environment: &[(&str, &str)], check: fn(&Terminal)) {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, arguments, environment);
    terminal.enter(":load oedipus.qa", "5 facts");
    terminal.enter(":stage support", "15 of 24");
    terminal.enter("?- prob(X).", "X = io");
    terminal.enter("p(a b).", "a comma is missing");
    check(&terminal);
    terminal.leave_with(":quit\r");
}

#[test]
fn oedipus_in_colour() {
    solve_oedipus(&[], &[], |terminal| assert!(terminal.has_colour()));
}

#[test]
fn no_color_holds() {
    solve_oedipus(&[], &[("NO_COLOR", "1")], |terminal| assert!(!terminal.has_colour()));
}

#[test]
fn a_dumb_terminal_gets_no_escapes() {
    solve_oedipus(&[], &[("TERM", "dumb")], |terminal| assert!(!terminal.has_received(b"\x1b")));
}

#[test]
fn the_plain_editor_never_asks_for_the_cursor() {
    solve_oedipus(&["--plain"], &[], |terminal| assert!(!terminal.has_received(b"\x1b[6n")));
}

#[test]
fn an_entry_may_span_lines() {
    for arguments in [&[][..], &["--plain"]] {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::start(&sandbox, arguments, &[]);
        terminal.press("q(a). p(X) :-\r");
        terminal.wait_for("\n...");
        terminal.enter("q(X).", "p(X) :- q(X).");
        terminal.leave_with(CTRL_D);
    }
}

#[test]
fn a_paste_may_end_in_a_command_in_the_plain_editor() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &["--plain"], &[]);
    terminal.enter("\x1b[200~q(a).\r:why q(a)\x1b[201~", "a fact");
}

#[test]
fn a_paste_may_hold_several_entries() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox, &[], &[]);
    terminal.enter("\x1b[200~q(a).\rp(X) :-\r\tq(X).\r:list\r?- p(X).\x1b[201~", "X = a");
}

#[test]
fn tab_completes_commands_files_stages_and_predicates() {
    let sandbox = Sandbox::with("weather.qa", "raining(here).");
    let mut terminal = Terminal::start(&sandbox, &[], &[]);
    for (typed, completed, rest, reply) in [
        (":exa", ":examples", "", "oedipus.qa"),
        (":load wea", ":load weather.qa", "", "1 fact"),
        (":stage sup", ":stage support", "", "Support set"),
        ("?- rai", "?- raining", CTRL_C, ""),
    ] {
        terminal.press(&format!("{typed}\t"));
        terminal.wait_for(completed);
        terminal.enter(rest, reply);
    }
}

#[test]
fn the_history_outlives_the_program() {
    for arguments in [&[][..], &["--plain"]] {
        let sandbox = Sandbox::new();
        let mut first = Terminal::start(&sandbox, arguments, &[]);
        first.enter("remembered(yes).", "Added");
        first.leave_with(CTRL_D);
        Terminal::start(&sandbox, arguments, &[]).enter(UP, "(entry 1): remembered(yes).");
    }
}

#[test]
fn ctrl_c_stops_a_query_and_keeps_the_clauses() {
    for arguments in [&[][..], &["--plain"]] {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::start(&sandbox, arguments, &[]);
        terminal.enter(&format!("{ENDLESS} kept(yes)."), "Added");
        terminal.press("?- n(X), X < 0.\r");
        terminal.wait_for("Ctrl-C stops it");
        terminal.press(CTRL_C);
        terminal.wait_for_prompt_after("incomplete");
        terminal.enter("?- kept(X).", "X = yes");
    }
}

#[test]
fn recover_brings_back_the_clauses_after_a_kill() {
    let sandbox = Sandbox::new();
    let mut killed = Terminal::start(&sandbox, &[], &[]);
    killed.enter("kept(yes).", "Added");
    drop(killed);
    let mut terminal = Terminal::start(&sandbox, &[], &[]);
    terminal.wait_for("ended abruptly");
    terminal.enter(":recover", "1 clause");
    terminal.enter("?- kept(X).", "X = yes");
    terminal.leave_with(CTRL_D);
    Terminal::start(&sandbox, &[], &[]).enter(":recover", "no session to recover");
}

#[test]
fn two_shells_share_one_history() {
    for arguments in [&[][..], &["--plain"]] {
        let sandbox = Sandbox::new();
        let mut first = Terminal::start(&sandbox, arguments, &[]);
        let mut second = Terminal::start(&sandbox, arguments, &[]);
        first.enter("from(first).", "Added");
        second.enter("from(second).", "Added");
        first.leave_with(CTRL_D);
        second.leave_with(CTRL_D);
        let mut third = Terminal::start(&sandbox, arguments, &[]);
        third.enter(&UP.repeat(2), "(entry 1): from(first).");
        third.enter(&UP.repeat(2), "(entry 2): from(second).");
    }
}
