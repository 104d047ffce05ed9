//! The manual says what the program does: its cells replay, and its reference is complete.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const PROGRAM: &str = env!("CARGO_BIN_EXE_qa-repl");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The first word of each row of the table that a shell command prints.
fn listed_by(command: &str) -> BTreeSet<String> {
    let mut shell =
        Command::new(PROGRAM).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    writeln!(shell.stdin.take().unwrap(), "{command}").unwrap();
    let output = shell.wait_with_output().unwrap();
    assert!(output.status.success(), "{command} failed");
    let text = String::from_utf8(output.stdout).unwrap();
    // A row that wraps goes on with a deeper indent.
    let rows =
        text.lines().filter_map(|line| line.strip_prefix("  ")).filter(|row| !row.starts_with(' '));
    rows.map(first_word).collect()
}

/// The first word of each row of the table under a heading of the reference.
fn documented_under(heading: &str) -> BTreeSet<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/commands.md")).unwrap();
    let section = page.lines().skip_while(|line| *line != heading).skip(1);
    let section = section.take_while(|line| !line.starts_with('#'));
    section.filter_map(|line| line.strip_prefix("| `")).map(first_word).collect()
}

fn first_word(row: &str) -> String {
    row.chars().take_while(|c| !" `".contains(*c)).collect()
}

fn assert_documented(command: &str, heading: &str) {
    let (listed, documented) = (listed_by(command), documented_under(heading));
    assert!(!listed.is_empty(), "{command} lists nothing");
    let differing: Vec<_> = listed.symmetric_difference(&documented).collect();
    assert!(differing.is_empty(), "{command} and docs/commands.md differ in {differing:?}");
}

#[test]
fn every_page_replays_to_its_recorded_outputs() {
    let root = Path::new(ROOT);
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut failures = String::new();
    for page in pages.chain([root.join("README.md")]) {
        let output = Command::new(PROGRAM).arg("run").arg(&page).arg("--check").output().unwrap();
        if !output.status.success() {
            failures += &format!("{}: {}\n", page.display(), output.status);
            failures += &String::from_utf8_lossy(&[output.stdout, output.stderr].concat());
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn the_reference_has_exactly_the_commands() {
    assert_documented(":help", "## Shell commands");
}

#[test]
fn the_reference_has_exactly_the_settings() {
    assert_documented(":set", "## Settings");
}
