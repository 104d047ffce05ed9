//! Each program in `tests/bad` has a snapshot of its message, so a new test is just a new file.
//! One whose name starts with `warning-` is accepted, and any other is refused.

use crate::sandbox::{Sandbox, project_files};

#[test]
fn bad_programs() {
    for path in project_files("tests/bad", "qa") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = Sandbox::with(name, std::fs::read(&path).unwrap()).run(&["check", name]);
        let run =
            run.exits(if name.starts_with("warning-") { 0 } else { 1 }).warns(name).prints("");
        let settings = crate::views::snapshots_in("../bad");
        settings.bind(|| insta::assert_snapshot!(name.trim_end_matches(".qa"), run.err));
    }
}

#[test]
fn the_quoted_line_has_its_own_number() {
    let sandbox = Sandbox::with("kb.qa", "a.\nb.\n\nrain().\n");
    sandbox.run(&["check", "kb.qa"]).exits(1).warns("kb.qa:4:").warns("4 │ rain().");
}

#[test]
fn each_warning_can_be_turned_off() {
    for (class, text) in [
        ("undefined", "p(X) :- q(X)."),
        ("singleton", "q(a, b). p(X) :- q(X, Y)."),
        ("unbound", "q(a). p(X, Y, Y) :- q(X)."),
    ] {
        let sandbox = Sandbox::with("kb.qa", text);
        sandbox.run(&["check", "kb.qa"]).exits(0).warns(&format!("warning[{class}]"));
        let silenced = sandbox.run(&["check", "kb.qa", &format!("--set=warn-{class}=off")]);
        assert_eq!(silenced.exits(0).err, "");
    }
}

#[test]
fn deep_nesting_is_a_short_error() {
    let text = format!("p(X) :- X = {}1{}.", "(".repeat(50_000), ")".repeat(50_000));
    let run = Sandbox::with("kb.qa", text).run(&["check", "kb.qa"]).exits(1).warns("nested");
    assert!(run.err.len() < 2000, "{}", run.err);
}

#[test]
fn no_prefix_of_a_program_crashes_the_reader() {
    let text =
        "#symbols é, b.\n(p *x) ← (q *x 'it''s'). /* 親 */ r(1..3). ?- r(X), X + 2.5 >= \"s\".";
    let ends = text.char_indices().map(|(end, _)| end);
    for error in
        ends.filter_map(|end| qa_repl::Reasoner::new().load_text("kb.qa", &text[..end]).err())
    {
        assert!(error.to_string().contains("kb.qa:"), "{error}");
    }
}

#[test]
fn a_space_before_the_arguments_is_named() {
    for text in ["person (ann).", "parent (ann, bob)."] {
        Sandbox::with("kb.qa", text).run(&["check", "kb.qa"]).exits(1).warns("with no space");
    }
}

#[test]
fn a_capital_that_is_no_letter_is_an_error_in_each_language() {
    for (file, text) in [
        ("kb.qa", "p(Ⓐ)."),
        ("kb.qa", "a : A ⊓ Ⓐ."),
        ("kb.p", "fof(a, axiom, p(Ⓐ))."),
        ("kb.psoa", "p(Ⓐ)"),
        ("kb.n3", "Ⓐ a <b>."),
    ] {
        Sandbox::with(file, text).run(&["check", file, "--timeout=20"]).exits(1).warns("Ⓐ");
    }
}
