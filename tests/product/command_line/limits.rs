//! Work that is cut short.

use std::io::Read;
use std::process::Stdio;

use crate::sandbox::{ENDLESS, Sandbox};

fn ask_endlessly(options: &[&str]) -> crate::sandbox::Run {
    Sandbox::with("kb.qa", ENDLESS).run(&[&["ask", "kb.qa", "-q", "n(X)"], options].concat())
}

#[test]
fn the_time_limit_names_what_grew() {
    ask_endlessly(&["--count", "--timeout=1"]).exits(3).warns("time limit").warns("n/1");
}

#[test]
fn the_memory_limit_names_what_grew() {
    ask_endlessly(&["--count", "--max-memory=40M"]).exits(3).warns("memory limit").warns("n/1");
}

#[test]
fn the_time_limit_holds_for_the_c_engine() {
    ask_endlessly(&["--count", "--timeout=1", "--engine=c"]).exits(3).warns("time limit");
}

#[test]
fn json_gives_the_reason() {
    let reply = ask_endlessly(&["--format=json", "--timeout=0.1"]).exits(3).json();
    assert_eq!(reply["status"], "incomplete");
    assert!(reply["reason"].as_str().unwrap().contains("time limit"));
}

#[test]
fn the_time_limit_holds_in_a_hard_search() {
    let holes: Vec<String> = (1..=15).map(|hole| format!("in(P, {hole})")).collect();
    let pigeons =
        format!("pigeon(1..16). {} :- pigeon(P). :- in(P, H), in(Q, H), P < Q.", holes.join(" | "));
    for search in ["--set=search=split", "--set=search=sat"] {
        let call = ["ask", "kb.qa", "-q", "in(1, H)", "--timeout=0.5", search];
        Sandbox::with("kb.qa", &pigeons).run(&call).exits(3).says("time limit");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::with("kb.qa", "n(1..300). ?- n(X), n(Y).");
    let mut command = sandbox.command(&["ask", "kb.qa"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
}
