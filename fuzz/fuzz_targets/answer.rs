//! Each byte picks a piece of a well-formed clause, so nearly every input reaches an engine. The
//! answers must be the same by two methods.
#![no_main]

mod common;

use qa_repl::Status;

const TERMS: [&str; 12] = ["X", "Y", "Z", "X", "Y", "a", "b", "1", "f(X)", "[X|Y]", "X + 1", "_"];
const SEMANTICS: [&str; 4] = ["auto", "auto", "stable", "mh"];
const METHODS: [(&str, &str); 9] = [
    ("engine", "auto"),
    ("engine", "models"),
    ("engine", "backward"),
    ("tabling", "off"),
    ("unfold", "all"),
    ("unfold", "off"),
    ("magic", "off"),
    ("storage", "sparse"),
    ("search", "sat"),
];

fn literal(bytes: &[u8], in_body: bool) -> String {
    let term = |at: usize| TERMS[usize::from(bytes[at]) % TERMS.len()];
    match (bytes[0] % 10, in_body) {
        (0, true) => format!("not p({})", term(1)),
        (1, true) => format!("{} != {}", term(1), term(2)),
        (2, true) => format!("{} < {}", term(1), term(2)),
        (3, true) => format!("{} = {}", term(1), term(2)),
        (0..=4, _) => format!("p({})", term(1)),
        (5, _) => format!("n({})", term(1)),
        (6, _) => "s".into(),
        (7, _) => format!("r({}, {})", term(1), term(2)),
        _ => format!("q({}, {})", term(1), term(2)),
    }
}

fn clause(bytes: &[u8]) -> String {
    let (heads, goals) = ([1, 1, 1, 1, 2, 0][usize::from(bytes[0]) % 6], bytes[0] / 64);
    let part = |from: usize, count: usize, in_body: bool| -> Vec<String> {
        bytes[from..].chunks_exact(3).take(count).map(|bytes| literal(bytes, in_body)).collect()
    };
    let body = [vec!["true".into()], part(7, goals.into(), true)].concat();
    format!("{} :- {}.\n", part(1, heads, false).join(" | "), body.join(", "))
}

/// The result if it is final, with `None` for an inconsistent one.
fn settled(text: &str, settings: &[(&str, &str)]) -> Option<Option<Vec<Vec<String>>>> {
    let (answers, warnings) = common::exercise("input.qa", text.as_bytes(), settings)?;
    // To the engines, a variable that nothing binds is each constant or else any term.
    if warnings.contains("[unbound]") && settings.iter().any(|(name, _)| *name == "engine") {
        return None;
    }
    match answers.status {
        Status::Complete => Some(Some(answers.rows)),
        Status::Inconsistent(_) => Some(None),
        _ => None,
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [semantics, first, second, size, query @ ..] = bytes.get(..7).unwrap_or_default() else {
        return;
    };
    let facts = format!("n(1..{}). q(a, b). q(b, 1).\n", 1 + size / 2);
    let clauses: String = bytes[7..].chunks_exact(16).map(clause).collect();
    let text = format!("{}\n{facts}{clauses}", literal(query, true));
    let semantics = ("semantics", SEMANTICS[usize::from(*semantics) % SEMANTICS.len()]);
    let [first, second] = [first, second].map(|&pick| METHODS[usize::from(pick) % METHODS.len()]);
    let plain = settled(&text, &[semantics]);
    let varied = settled(&text, &[semantics, first, second, ("depth", "50")]);
    if let (Some(plain), Some(varied)) = (plain, varied) {
        assert_eq!(plain, varied, "{semantics:?} {first:?} {second:?}\n{text}");
    }
});
