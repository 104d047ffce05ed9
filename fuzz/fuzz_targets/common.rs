//! What all targets do with a text: load it, and ask about it under small limits.

use qa_repl::Reasoner;

/// The first line is the query and the rest the file. Any error is fine; a panic is not.
pub fn exercise(name: &str, bytes: &[u8], settings: &[(&str, &str)]) {
    let text = String::from_utf8_lossy(bytes);
    let (query, file) = text.split_once('\n').unwrap_or(("", &text));
    let mut reasoner = Reasoner::new();
    for (name, value) in [("timeout", "0.05"), ("max-memory", "1500M")].iter().chain(settings) {
        reasoner.set(name, value).expect("the setting exists");
    }
    if reasoner.load_text(name, file).is_ok() {
        let _ = reasoner.ask(query);
    }
    reasoner.take_warnings();
}
