//! Notebooks, saved sessions and lessons.

use crate::sandbox::{Run, Sandbox, project_files};

const NOTEBOOK: &str = "# Title  \n\n```text\nnot a cell\n```\n\n```qa\n:load oedipus.qa\n```\n\n```output\n\
    oedipus.qa: 5 facts, 1 disjunctive clause, 1 negative clause. Its query: prob(X)\n```\n\n\
    Prose\twith é.\n\n```qa\n?- prob(X).\n```\n\n```output\nX = io\n1 answer\n```\n\n\nNo final line end";

const LESSON: &str = "# Birds\n\n```qa\nbird(tweety). bird(pingu). small(tweety).\n```\n\nWho flies?\n\n\
    ```qa exercise\nflies(X) :- bird(X), small(X).\n?- flies(X).\n```\n\nWho is a bird?\n\n\
    ```qa exercise\n?- bird(X).\n```\n";

#[test]
fn every_lesson_is_built_in_and_gives_its_recorded_outputs() {
    for path in project_files("sessions", "md") {
        for name in [path.as_os_str(), path.file_stem().unwrap()] {
            let run = Sandbox::new().run(&["run", name.to_str().unwrap(), "--check"]);
            run.exits(0).says(" 0 with another output");
        }
    }
}

#[test]
fn every_lesson_has_an_exercise_and_can_be_taken_to_its_end() {
    for path in project_files("sessions", "md") {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains("```qa exercise"), "{path:?}");
        let step = |line| if line == "```qa exercise" { ":solution\n:next\n" } else { ":next\n" };
        let steps: String =
            text.lines().filter(|line| line.starts_with("```qa")).map(step).collect();
        let name = path.file_stem().unwrap().display();
        Sandbox::new().shell(&format!(":lesson {name}\n{steps}")).says("the end of the lesson");
    }
}

#[test]
fn check_shows_a_difference_and_writes_nothing() {
    let stale = NOTEBOOK.replace("X = io", "X = oe");
    let sandbox = Sandbox::with("n.md", &stale);
    sandbox.run(&["run", "n.md", "--check"]).exits(1).says("- X = oe + X = io");
    assert_eq!(sandbox.read("n.md"), stale);
}

#[test]
fn update_keeps_every_other_byte() {
    for (mark, line_end) in [("", "\n"), ("", "\r\n"), ("\u{feff}", "\n"), ("\u{feff}", "\r\n")] {
        let right = format!("{mark}{}", NOTEBOOK.replace('\n', line_end));
        let sandbox = Sandbox::with("n.md", right.replace("X = io", "stale"));
        sandbox.run(&["run", "n.md", "--update"]).exits(0);
        assert_eq!(sandbox.read("n.md"), right);
        sandbox.run(&["run", "n.md", "--check"]).exits(0);
    }
}

#[test]
fn update_adds_outputs_that_hold_no_timings_and_break_no_fence() {
    let sandbox = Sandbox::with("n.md", "````qa\np('```').\n?- p(X).\n:stats\n````");
    sandbox.run(&["run", "n.md", "--update"]).exits(0);
    assert!(sandbox.read("n.md").contains("X = '```'") && !sandbox.read("n.md").contains(" ms"));
    sandbox.run(&["run", "n.md", "--check"]).exits(0);
}

#[test]
fn a_fence_that_is_not_closed_is_refused_and_no_prose_is_lost() {
    let cell = "```qa\n?- true.\n```\n";
    for (text, place) in [
        ("```qa\n?- true.\n".into(), "n.md:1:1"),
        ("Text\r\n\r\n~~~qa".into(), "n.md:3:1"),
        ("> ```qa\n> ?- true.\n>\n\nProse".into(), "n.md:1:3"),
        (format!("{cell}```output\nyes\n\nProse\n"), "n.md:4:1"),
        (format!("{cell}```output\nyes\n\nProse\n\n{cell}"), "n.md:4:1"),
    ] {
        let sandbox = Sandbox::with("n.md", &text);
        sandbox.run(&["run", "n.md", "--update"]).exits(1).warns("not closed").warns(place);
        assert_eq!(sandbox.read("n.md"), text);
    }
}

#[test]
fn a_saved_session_replays_from_another_folder() {
    let sandbox = Sandbox::with("data/my facts.qa", "q(a).");
    sandbox.write("notes/.keep", "");
    let entries = ":load \"data/my facts.qa\"\np(X) :- q(X).\np(a b).\nq(b).\n:undo\n?- p(X).\n";
    sandbox.shell(&format!("{entries}:save notes/n.md\n")).says("Wrote");
    assert!(sandbox.read("notes/n.md").contains("X = a\n1 answer"));
    sandbox.run(&["run", "notes/n.md", "--check"]).exits(0);
    sandbox.shell(":open notes/n.md\n?- p(X).\n").exits(0).says("X = a 1 answer");
}

#[test]
fn save_asks_before_it_overwrites() {
    let sandbox = Sandbox::with("n.md", "precious");
    for answer in ["n\n", "\n", "q(b).\n", ""] {
        sandbox.shell(&format!("p(a).\n:save n.md\n{answer}")).says("Overwrite");
        assert_eq!(sandbox.read("n.md"), "precious");
    }
    sandbox.shell("p(a).\n:save n.md\ny\n").exits(0);
    assert!(sandbox.read("n.md").contains("p(a)."));
}

fn attempt(entries: &str) -> Run {
    Sandbox::with("birds.md", LESSON)
        .shell(&format!(":lesson birds.md\n:next\n{entries}\n:check\n"))
}

#[test]
fn a_right_attempt_need_not_be_the_solution() {
    attempt("flies(X) :- small(X).").exits(0).says("Right: 1 answer");
    attempt(":solution\n:next\n?- bird(Who).").exits(0).says("Right: 2 answers");
}

#[test]
fn a_wrong_attempt_is_explained() {
    attempt("flies(X) :- bird(X).").says("Too many: X = pingu").says("bird(pingu), a fact");
    attempt("flies(X) :- bird(X), tiny(X).").says("Missing: flies(tweety)").says("✗ tiny(tweety)");
    attempt(":solution\n:next\n?- small(X).").says("1 answer missing");
    attempt("flies(tweety). flies(pingu) :- not flies(pingu).").says("Too many: X = pingu");
}

#[test]
fn a_notebook_writes_no_file_without_trust() {
    for cell in [":save out.md", ":export c out.c", ":picture graph > out.svg"] {
        let sandbox = Sandbox::with("n.md", format!("```qa\n:load oedipus.qa\n{cell}\n```\n"));
        let target = sandbox.path(cell.rsplit(' ').next().unwrap());
        sandbox.run(&["run", "n.md"]).exits(1).says("may not write a file");
        sandbox.shell(":open n.md\n").says("may not write a file");
        sandbox.shell(":lesson n.md\n").says("may not write a file");
        assert!(!target.exists(), "{cell}");
        sandbox.run(&["run", "n.md", "--trust"]).exits(0);
        assert!(target.exists(), "{cell}");
    }
}

#[test]
fn a_notebook_starts_no_program_without_trust() {
    let sandbox = Sandbox::with("tool.sh", "touch \"$MARK\"");
    let started = |cell: &str, options: &[&str]| {
        sandbox.write("n.md", format!("```qa\n:load oedipus.qa\n{cell}\n```\n"));
        let mut command = sandbox.command(&[&["run", "n.md"], options].concat());
        let tool = format!("sh {}", sandbox.path("tool.sh").display());
        command.envs(["CC", "EDITOR", "VISUAL"].map(|name| (name, &tool)));
        Run::of(command.env("MARK", sandbox.path("started")));
        sandbox.path("started").exists()
    };
    let compiling = ":set engine c\n?- prob(X).";
    for cell in [compiling, ":set engine c\n:why prob(io)", ":set engine c\n:models", ":edit n.md"]
    {
        assert!(!started(cell, &[]), "{cell}");
    }
    assert!(started(compiling, &["--trust"]));
}
