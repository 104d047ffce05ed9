//! Each byte picks a piece of a well-formed clause, so nearly every input reaches an engine.
#![no_main]

mod common;

const TERMS: [&str; 12] = ["X", "Y", "Z", "X", "Y", "a", "b", "1", "f(X)", "[X|Y]", "X + 1", "_"];
const SETTINGS: [(&str, &str); 10] = [
    ("engine", "auto"),
    ("engine", "models"),
    ("engine", "backward"),
    ("tabling", "off"),
    ("unfold", "all"),
    ("storage", "sparse"),
    ("search", "sat"),
    ("semantics", "stable"),
    ("semantics", "mh"),
    ("depth", "50"),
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

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [first, second, size, query @ .., _] = bytes.get(..7).unwrap_or_default() else { return };
    let facts = format!("n(1..{}). q(a, b). q(b, 1).\n", 1 + size / 2);
    let clauses: String = bytes[7..].chunks_exact(16).map(clause).collect();
    let settings = [first, second].map(|&pick| SETTINGS[usize::from(pick) % SETTINGS.len()]);
    let text = format!("{}\n{facts}{clauses}", literal(query, true));
    common::exercise("input.qa", text.as_bytes(), &settings);
});
