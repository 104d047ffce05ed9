//! Text from a PDF or slides gives the clean result, or a message that names the cause.

use crate::sandbox::{Run, Sandbox};

/// A file's name, its text, and a query that holds.
type Sample = (&'static str, &'static str, &'static str);

const TRIPLES: &str = "@prefix : <http://example.org/> .\n:fine :café \"hi\", -1 .";
const QA: Sample = ("p.qa", "p(\"hi\", -1, fine, café).", "p(\"hi\", -1, fine, café)");
const CSV: Sample = ("p.csv", "hi,-1, fine,café\n", "p(hi, -1, fine, café)");
const N3: Sample = ("p.n3", TRIPLES, ":fine :café \"hi\", -1");
const TURTLE: Sample = ("p.ttl", TRIPLES, N3.2);
const PSOA: Sample =
    ("p.psoa", "RuleML(Assert(_p(\"hi\" -1 _fine _café)))", "_p(\"hi\" -1 _fine _café)");
const TPTP: Sample = ("p.p", "fof(a, axiom, p(\"hi\", fine, 'café')).", "p(\"hi\", fine, 'café')");

fn ask((file, text, query): Sample, clean: &str, pasted: &str) -> Run {
    assert!(text.contains(clean));
    Sandbox::with(file, text.replace(clean, pasted)).run(&["ask", file, "-q", query])
}

#[track_caller]
fn assert_clean_or_named(run: Run, cause: &str) {
    assert!(run.out == "yes\n" || run.err.contains(cause), "no {cause}:\n{}{}", run.out, run.err);
}

#[test]
fn curly_quotes_are_named() {
    for sample in [QA, N3, TURTLE, PSOA, TPTP] {
        ask(sample, "\"hi\"", "“hi”").exits(1).warns("typographic quote");
    }
}

#[test]
fn a_non_breaking_space_is_a_space() {
    for sample in [QA, CSV, N3, PSOA, TPTP] {
        ask(sample, " ", "\u{a0}").prints("yes\n");
    }
}

#[test]
fn a_decomposed_accent_is_the_composed_one() {
    for sample in [QA, CSV, N3, TURTLE, PSOA, TPTP] {
        ask(sample, "é", "e\u{301}").prints("yes\n");
    }
}

#[test]
fn a_typographic_minus_is_read_or_named() {
    for sample in [QA, N3, PSOA] {
        assert_clean_or_named(ask(sample, "-1", "−1"), "typographic");
    }
}

#[test]
fn a_typographic_minus_in_a_table_is_a_minus() {
    assert_clean_or_named(ask(CSV, "-1", "−1"), "typographic");
}

#[test]
fn turtle_names_a_pasted_space_or_minus() {
    assert_clean_or_named(ask(TURTLE, " ", "\u{a0}"), "space");
    assert_clean_or_named(ask(TURTLE, "-1", "−1"), "typographic");
}

#[test]
fn a_ligature_is_its_letters() {
    for sample in [QA, CSV, N3, TURTLE, PSOA, TPTP] {
        assert_clean_or_named(ask(sample, "fine", "ﬁne"), "ligature");
    }
}
