//! Snapshots of what a student sees, and the figures of the paper. `cargo insta review` shows a
//! change, and `INSTA_UPDATE=always cargo test` accepts it.

use crate::sandbox::{Sandbox, project_files, strings};

/// Snapshots with plain names, in a folder given from this one.
pub fn snapshots_in(folder: &str) -> insta::Settings {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings
}

/// Compares what the shell prints for these entries with the snapshot of this name.
pub fn snapshot(name: &str, example: &str, entries: &[&str]) {
    let run = Sandbox::new().shell(&format!(":load {example}\n{}\n", entries.join("\n"))).exits(0);
    assert_eq!(run.err, "");
    let mut settings = snapshots_in("../snapshots");
    settings.set_description(entries.join("  "));
    settings.bind(|| insta::assert_snapshot!(name, run.out));
}

#[test]
fn stages() {
    let stages =
        ["clauses", "relevant", "magic", "unfold", "approx", "support", "address", "limit"];
    let entries = stages.map(|stage| format!(":stage {stage}"));
    for name in ["oedipus", "wolf-fox", "family", "mystery", "knights", "colouring", "routes"] {
        let entries = entries.each_ref().map(String::as_str);
        snapshot(&format!("stages-{name}"), &format!("{name}.qa"), &entries);
    }
    snapshot("stage-c-oedipus", "oedipus.qa", &[":set rows all", ":stage c"]);
    snapshot("stage-address-sparse", "oedipus.qa", &[":set storage sparse", ":stage address"]);
}

#[test]
fn traces() {
    snapshot("trace-oedipus", "oedipus.qa", &[":trace on", "?- prob(X)."]);
    snapshot("trace-family", "family.qa", &[":trace on fire", "?- sibling(X, Y)."]);
    snapshot("step-oedipus", "oedipus.qa", &[":step prob(X)", "n", "n", "b", "n", "m", "c"]);
}

#[test]
fn explanations() {
    snapshot("why-oedipus", "oedipus.qa", &[":why prob(io)", ":whynot prob(oe)"]);
    snapshot("why-family", "family.qa", &[":why ancestor(ada, gus)", ":whynot cousin(dan, eva)"]);
    snapshot("why-mystery", "mystery.qa", &[":why guilty(niece)", ":whynot weapon(knife)"]);
    snapshot("why-inconsistent", "inconsistent.qa", &[":why"]);
}

#[test]
fn pictures() {
    let kinds = [":picture graph", ":picture bits", ":picture search", ":picture proof prob(io)"];
    snapshot("pictures-oedipus", "oedipus.qa", &kinds);
}

#[test]
fn every_example_is_built_in_and_free_of_warnings() {
    for path in project_files("examples", "qa") {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert_eq!(Sandbox::new().run(&["check", name]).exits(0).err, "", "{name}");
    }
}

#[test]
fn oedipus_has_the_figures_of_the_paper() {
    let sandbox = Sandbox::new();
    for file in ["oedipus.qa", "oedipus-sexpr.qa"] {
        let stage = |name| sandbox.run(&["stage", name, file, "--format=json"]).exits(0).json();
        assert_eq!(strings(&stage("support")["atoms"]).len(), 15);
        let layout = stage("address");
        assert_eq!(layout["length"], 15);
        for (predicate, bits) in [("isChild(", 0..=8), ("pat(", 9..=11), ("prob(", 12..=14)] {
            let addresses = layout["addresses"].as_object().unwrap().iter();
            let own = addresses.filter(|(atom, _)| atom.starts_with(predicate));
            assert!(own.map(|(_, bit)| bit.as_u64().unwrap()).eq(bits), "{layout}");
        }
        assert_eq!(sandbox.run(&["ask", file, "--format=json"]).answers(), [["io"]]);
    }
    let limited = sandbox.run(&["stage", "limit", "oedipus.qa"]);
    limited.says("X in 0..2").says("A in 0..1").says("B in 0..1 or 3");
}

#[test]
fn unfolding_leaves_a_ground_prohibition() {
    Sandbox::new().run(&["stage", "unfold", "wolf-fox.qa"]).says(":- eat(wolf, fox).");
}

#[test]
fn the_other_names_of_stages_are_accepted() {
    let stage = |name| Sandbox::new().run(&["stage", name, "oedipus.qa"]).exits(0).out;
    for (other, name) in [("unfolded", "unfold"), ("addresses", "address"), ("digitalize", "limit")]
    {
        assert_eq!(stage(other), stage(name));
    }
}
