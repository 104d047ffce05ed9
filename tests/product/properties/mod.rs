//! The product against the oracles, on random programs. A failure prints its seed and program.

mod answers;
mod backward;
mod explanations;
mod formulas;
mod joins;
mod models;
mod negation;
mod terms;

use qa_repl::{Reasoner, Status};

use crate::logic::syntax::{Clause, Program, Rows};
use crate::sandbox::{Run, Sandbox};

/// Prints the case at hand if the test panics while it lives.
struct Case(String);

impl Case {
    fn new(seed: u64, program: &Program) -> Self {
        Self(format!("seed {seed}:\n{program}"))
    }
}

impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

fn sandbox(program: &Program) -> Sandbox {
    Sandbox::with("kb.qa", program.to_string())
}

/// `settings` is such as `unfold=off storage=dense`.
fn reasoner(program: &(impl ToString + ?Sized), settings: &str) -> Reasoner {
    let mut reasoner = Reasoner::new();
    for (name, value) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        reasoner.set(name, value).unwrap();
    }
    reasoner.load_text("kb.qa", &program.to_string()).unwrap();
    reasoner
}

fn distinct(rows: Vec<Vec<String>>) -> Rows {
    let set: Rows = rows.iter().cloned().collect();
    assert_eq!(set.len(), rows.len(), "a row is repeated");
    set
}

/// `None` if the knowledge base is inconsistent.
fn ask(reasoner: &mut Reasoner, query: &Clause) -> Option<Rows> {
    let answers = reasoner.ask(&query.body_text()).unwrap();
    assert!(!matches!(answers.status, Status::Incomplete(_)), "{query}: {:?}", answers.status);
    (answers.status == Status::Complete).then(|| distinct(answers.rows))
}

/// The answers that a generated solver printed; `None` if it found no model.
fn printed_rows(run: Run, query: &Clause) -> Option<Rows> {
    if run.code == Some(4) {
        return None;
    }
    let rows = match run.exits(0).out.as_str() {
        "true\n" if query.variables().is_empty() => vec![Vec::new()],
        "false\n" if query.variables().is_empty() => Vec::new(),
        text => text.lines().map(|line| line.split('\t').map(Into::into).collect()).collect(),
    };
    Some(distinct(rows))
}
