//! Each input language, and each way of reasoning that it needs, on programs with known answers.

mod formulas;
mod n3;
mod negation;
mod pasted_text;
mod prolog;
mod psoa;
mod spelling;
mod tptp;

use crate::sandbox::{Run, Sandbox};

/// A file with this name and text, which is put to the program.
struct File {
    name: &'static str,
    sandbox: Sandbox,
}

impl File {
    fn new(name: &'static str, text: &str) -> Self {
        Self { name, sandbox: Sandbox::with(name, text) }
    }

    fn run(&self, arguments: &[&str]) -> Run {
        self.sandbox.run(&[arguments, &[self.name]].concat())
    }

    fn ask(&self, query: &str, options: &[&str]) -> Run {
        self.run(&[&["ask", "-q", query], options].concat())
    }

    fn shell(&self, entries: &str) -> Run {
        self.sandbox.shell(&format!(":load {}\n{entries}\n", self.name))
    }

    /// The complete answers, sorted, each with blanks between its values; `yes` is the empty row.
    #[track_caller]
    fn rows(&self, query: &str, options: &[&str]) -> Vec<String> {
        let answers = self.ask(query, &[options, &["--format=json"]].concat()).exits(0).answers();
        let text = |row: &Vec<String>| if row.is_empty() { "yes".into() } else { row.join(" ") };
        let mut rows: Vec<String> = answers.iter().map(text).collect();
        rows.iter_mut().for_each(|row| *row = shortened(row));
        rows.sort();
        rows
    }

    #[track_caller]
    fn gives(&self, query: &str, expected: &[&str]) -> &Self {
        assert_eq!(self.rows(query, &[]), expected, "{query}");
        self
    }
}

/// Writes `<http://e/a>` as `:a`, and an integer literal as its digits.
fn shortened(row: &str) -> String {
    let integer = regex::Regex::new(r#""(-?\d+)"\^\^<[^>]*#integer>"#).unwrap();
    let iri = regex::Regex::new("<http://e/([^>]*)>").unwrap();
    iri.replace_all(&integer.replace_all(row, "$1"), ":$1").into_owned()
}
