//! What all targets do with a text: load it, and ask about it under small limits.

use qa_repl::{Answers, Reasoner};

/// The first line is the query and the rest the file. Any error is fine; a panic is not.
/// Gives the answers, if there are any, and the warnings.
pub fn exercise(name: &str, bytes: &[u8], settings: &[(&str, &str)]) -> Option<(Answers, String)> {
    let text = String::from_utf8_lossy(bytes);
    let (query, file) = text.split_once('\n').unwrap_or(("", &text));
    let mut reasoner = Reasoner::new();
    for (name, value) in [("timeout", "0.05"), ("max-memory", "1500M")].iter().chain(settings) {
        reasoner.set(name, value).expect("the setting exists");
    }
    let answers = reasoner.load_text(name, file).and_then(|()| reasoner.ask(query));
    let warnings = reasoner.take_warnings();
    Some((answers.ok()?, warnings))
}
