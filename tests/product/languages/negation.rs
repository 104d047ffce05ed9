//! Default negation: its messages, its three semantics and their views.

use super::File;
use crate::sandbox::table;
use crate::views::snapshot;

const STABLE: &str = "--semantics=stable";
const MH: &str = "--semantics=mh";

fn rules(text: &str) -> File {
    File::new("kb.lp", text)
}

/// Sorted, each with blanks between its atoms.
fn models(text: &str, options: &[&str]) -> Vec<String> {
    let run = rules(text).run(&[&["models", "--format=json"], options].concat()).exits(0);
    let mut models = table(&run.json()["models"]);
    models.iter_mut().for_each(|model| model.sort());
    models.sort();
    models.iter().map(|model| model.join(" ")).collect()
}

#[test]
fn a_variable_only_under_not_is_an_error_with_a_fix() {
    let file = rules("n(a). leaf(X) :- n(X), not e(X, Y).");
    file.run(&["check"]).exits(1).warns("`Y` occurs only under `not`").warns("write `_`");
}

#[test]
fn an_underscore_under_not_means_for_no_value() {
    let file = rules("n(a). n(b). e(a, b). leaf(X) :- n(X), not e(X, _).");
    for engine in ["--engine=models", "--engine=backward", "--engine=c"] {
        assert_eq!(file.rows("leaf(X)", &[engine]), ["b"], "{engine}");
    }
}

#[test]
fn undefined_answers_are_told_apart() {
    let file = rules("m(1, 1). m(2, 3). w(X) :- m(X, Y), not w(Y).");
    let run = file.ask("w(X)", &["--format=json"]).exits(0);
    assert_eq!(run.answers(), [["2"]]);
    assert_eq!(table(&run.json()["undefined"]), [["1"]]);
    file.ask("w(X)", &[]).says("X = 1 (undefined)").says("w/1").says("stable and mh");
}

#[test]
fn every_engine_lists_the_undefined_rows_even_if_there_are_none() {
    let file = rules("m(1, 1). m(2, 3). s(X) :- m(X, _), not m(X, X).");
    for engine in ["--engine=models", "--engine=backward", "--engine=c"] {
        let run = file.ask("s(X)", &["--format=json", engine]).exits(0);
        assert_eq!(run.answers(), [["2"]]);
        assert_eq!(run.json()["undefined"], serde_json::json!([]), "{engine}");
    }
}

#[test]
fn a_positive_loop_supports_nothing() {
    let text = "p :- q. q :- p. p :- not r. r :- not p.";
    assert_eq!(models(text, &[STABLE]), ["p q", "r"]);
}

#[test]
fn disjunction_with_not_is_stable_and_minimal() {
    assert_eq!(models("a | b :- not c. a :- b. b :- a.", &[]), ["a b"]);
    assert_eq!(models("a | b. c :- not a.", &[]), ["a", "b c"]);
    rules("a | b. c :- not a.").ask("c", &[MH]).exits(1).warns("stable");
}

#[test]
fn the_lack_of_a_stable_model_is_blamed() {
    let choice = "x :- not y.\ny :- not x.\n";
    let run = rules(&format!("{choice}odd :- not odd.")).ask("x", &[STABLE]).exits(4);
    assert!(!run.says("odd :- not odd.").out.contains("not y"));
    rules(&format!("{choice}:- x.\n:- y."))
        .ask("x", &[STABLE])
        .exits(4)
        .says(":- x.")
        .says(":- y.");
}

#[test]
fn a_fact_within_a_loop_leaves_hypotheses() {
    let text = "p. p :- not q. q :- not r. r :- not p.";
    assert_eq!(models(text, &[STABLE]), ["p q"]);
    assert_eq!(models(text, &[MH]), ["p q", "p r"]);
}

#[test]
fn a_brave_answer_comes_with_its_hypotheses_and_no_unrelated_atom() {
    let file = rules("p :- not p. q :- p. other :- not other.");
    assert!(!file.ask("q", &[MH, "--brave"]).exits(0).says("assuming p").out.contains("other"));
}

#[test]
fn a_long_odd_loop_is_not_solved_by_trying_every_subset() {
    let text: String = (0..201).map(|n| format!("a{n} :- not a{}.\n", (n + 1) % 201)).collect();
    assert_eq!(rules(&text).rows("a7", &[MH, "--brave"]), ["yes"]);
}

#[test]
fn show_and_const_are_understood() {
    let text = "#const top = 2. n(1..top). big(X) :- n(X), not small(X), X >= top. small(1).
        #show big/1.";
    assert_eq!(models(text, &[STABLE]), ["big(2)"]);
    rules(text).gives("n(X)", &["1", "2"]);
}

#[test]
fn views() {
    let stages = [":stage relevant", ":stage remainder", ":stage layers", ":stage hypotheses"];
    snapshot("stages-game", "game.qa", &stages);
    let reasons = [":why win(c)", ":why win(a)", ":whynot win(d)", ":compare win(X)"];
    snapshot("why-game", "game.qa", &reasons);
    let hypotheses = [":set semantics mh", ":models", ":why sunscreen", ":whynot beach"];
    snapshot("why-holiday", "holiday.qa", &hypotheses);
    let search = [":picture graph", ":set semantics mh", ":trace on", "?- sunscreen."];
    snapshot("trace-holiday", "holiday.qa", &search);
}

#[test]
fn a_list_without_models_says_what_is_at_fault() {
    let file = File::new("kb.qa", "a :- not b. b :- not a. c :- not c.");
    file.shell(":set semantics stable\n:models").says("no stable model").says("c :- not c.");
}

#[test]
fn no_format_passes_an_undefined_atom_off_as_false() {
    let file = File::new("kb.qa", "m(a, b). m(b, a). m(c, d). w(X) :- m(X, Y), not w(Y).");
    file.ask("w(a)", &["--format=csv"]).exits(0).prints("undefined\n");
    for option in ["--format=csv", "--format=tsv", "--count"] {
        file.ask("w(X)", &[option]).exits(0).warns("leaves out 2 undefined answers");
    }
    assert_eq!(file.ask("w(X)", &["--count", "--format=json"]).json()["undefined_count"], 2);
    file.run(&["models", "--format=csv"]).warns("undefined atoms");
}

#[test]
fn a_comparison_shows_the_semantics_that_take_a_disjunction() {
    let run = File::new("kb.qa", "a | b.").shell(":compare a");
    run.exits(0).says("a takes no disjunction in some models takes no disjunction");
}

#[test]
fn rdf_beside_a_clause_leaves_its_meaning_alone() {
    let file = File::new(
        "kb.qa",
        "p(X). q(a). c(b). r(X) :- p(X), not q(X), c(X). s(X) :- p(X), not q(X).",
    );
    file.sandbox.write("data.ttl", "<http://e/a> <http://e/b> <http://e/c>.");
    let ask = |query| file.sandbox.run(&["ask", "kb.qa", "data.ttl", "-q", query]);
    ask("r(X)").exits(0).says("X = b 1 answer");
    ask("s(X)").exits(0).says("X = b");
}

#[test]
fn a_constant_holds_in_later_files_and_queries() {
    let file = File::new("kb.lp", "#const n = 3. p(1..n). q(n).");
    file.gives("p(X), X < n", &["1", "2"]).gives("q(n)", &["yes"]);
    file.sandbox.write("more.lp", "r(n). s(X) :- p(X), X >= n.");
    file.shell(":load more.lp\n?- r(X), s(X).").says("X = 3");
    file.sandbox.run(&["ask", "kb.lp", "more.lp", "-q", "r(X)"]).says("X = 3");
    file.shell(":reset\nr(n).\n?- r(X).").says("X = n");
    file.shell("#const m = 1.\n?- p(m).").says("yes");
}

#[test]
fn a_negated_conjunction_without_its_values_is_no_complete_answer() {
    let file = File::new("kb.qa", "p(X). u(f(b)). q(a). c(a). r(X) :- p(X), not (q(X), c(X)).");
    file.ask("r(X)", &[]).exits(3);
}
