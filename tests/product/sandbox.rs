//! Runs the program, and the C that it writes, in a temporary folder.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_qa-repl");

/// A program whose query `n(X)` never ends.
pub const ENDLESS: &str = "n(0). n(Y) :- n(X), Y = X + 1.";

/// The files of one of the project's folders that have this extension, in order.
pub fn project_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments).current_dir(self.path("")).env("QA_REPL_HOME", self.path("home"));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The shell, reading these entries from its standard input.
    pub fn shell(&self, entries: &str) -> Run {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(entries.as_bytes()).unwrap();
        input.rewind().unwrap();
        Run::of(self.command(&[]).stdin(input))
    }

    /// Exports a solver, builds it with every warning an error, and runs it.
    pub fn solve_in_c(&self, arguments: &[&str]) -> Run {
        self.run(&[&["export", "--to", "c", "-o", "solver.c"], arguments].concat()).exits(0);
        let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
        compiler.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "solver.c", "-o", "solver"]);
        Run::of(compiler.current_dir(self.path(""))).exits(0);
        Run::of(&mut Command::new(self.path("solver")))
    }
}

/// A finished process. Its assertions chain, and show all of its output when they fail.
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
    call: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err, call: format!("{command:?}") }
    }

    #[track_caller]
    fn expect(self, holds: bool, what: String) -> Self {
        let Self { code, out, err, call } = &self;
        assert!(holds, "expected {what}\n{call}\nexit {code:?}\nstdout:\n{out}\nstderr:\n{err}");
        self
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        let holds = self.code == Some(code);
        self.expect(holds, format!("exit {code}"))
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        let holds = self.out == text;
        self.expect(holds, format!("exactly {text:?}"))
    }

    /// Standard output holds the text, wherever its lines are broken.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let holds = unwrapped(&self.out).contains(text);
        self.expect(holds, format!("{text:?} on stdout"))
    }

    /// Standard error holds the text, wherever its lines are broken.
    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        let holds = unwrapped(&self.err).contains(text);
        self.expect(holds, format!("{text:?} on stderr"))
    }

    #[track_caller]
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}\n{}\n{}", self.call, self.out, self.err))
    }

    /// The answers of `ask --format json`.
    #[track_caller]
    pub fn answers(&self) -> Vec<Vec<String>> {
        table(&self.json()["answers"])
    }
}

fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn strings(json: &Json) -> Vec<String> {
    serde_json::from_value(json.clone()).unwrap()
}

#[track_caller]
pub fn table(json: &Json) -> Vec<Vec<String>> {
    serde_json::from_value(json.clone()).unwrap()
}
