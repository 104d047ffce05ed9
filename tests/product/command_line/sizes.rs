//! Input at and past the sizes of docs/limits.md.

use crate::sandbox::{Run, Sandbox};

const CAPS: [&str; 2] = ["--timeout=60", "--max-memory=500M"];
const PREFIX: &str = "@prefix : <http://example.org/> .\n";

fn check(sandbox: &Sandbox, file: &str) -> Run {
    sandbox.run(&[&["check", file], &CAPS[..]].concat())
}

/// Copies of an item, each with its number in place of `#`.
fn series(item: &str, separator: &str, count: usize) -> String {
    let items: Vec<_> = (0..count).map(|index| item.replace('#', &index.to_string())).collect();
    items.join(separator)
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + core + &close.repeat(depth)
}

#[test]
fn a_size_is_accepted_at_its_limit_and_refused_just_past_it() {
    type Text = fn(usize) -> String;
    let limits: [(&str, usize, Text); 6] = [
        ("kb.qa", 255, |n| format!("p({}).", series("a", ",", n))),
        ("kb.csv", 255, |n| series("#", ",", n)),
        ("kb.qa", 1000, |n| format!("q. p :- {}.", series("q", ",", n))),
        ("kb.qa", 2000, |n| {
            format!("p :- {}, r({}).", series("q(A#, B#)", ",", 900), series("X#", ",", n - 1800))
        }),
        ("kb.qa", 64, |n| nested("f(", "a", ")", n) + "."),
        ("kb.qa", 200, |n| format!("p({}).", series("1", "+", n + 1))),
    ];
    for (file, most, text) in limits {
        check(&Sandbox::with(file, text(most)), file).exits(0);
        check(&Sandbox::with(file, text(most + 1)), file).exits(1).warns(&format!(" {most} "));
    }
}

#[test]
fn huge_ranges_and_numbers_are_refused() {
    check(&Sandbox::with("kb.qa", "p(0..100000000)."), "kb.qa").exits(1).warns("100000000 facts");
    let number = format!("p({}).", "9".repeat(2_000_000));
    check(&Sandbox::with("kb.qa", number), "kb.qa").exits(1).warns("too large");
}

#[test]
fn built_ins_make_at_most_ten_million_items() {
    for query in ["between(1, 10000001, X)", "length(L, 10000001)"] {
        let call = [&["ask", "kb.qa", "--count", "-q", query], &CAPS[..]].concat();
        Sandbox::with("kb.qa", "p.").run(&call).exits(3).warns("more than 10000000");
    }
}

#[test]
fn deep_nesting_and_long_chains_are_refused_in_each_language() {
    let psoa = |text: String| format!("RuleML(Assert({text}))");
    let tptp = |text: String| format!("fof(a, axiom, {text}).");
    for depth in [202, 20_000] {
        for (file, text) in [
            ("kb.qa", nested("~", "p.", "", depth)),
            ("kb.n3", format!("{PREFIX}:a :b {} .", nested("(", "", ")", depth))),
            ("kb.n3", format!("{PREFIX}:a :b {} .", nested("{ :a :b ", ":c", "}", depth))),
            ("kb.n3", format!("{PREFIX}:a{} :c :d .", "!:b".repeat(depth))),
            ("kb.psoa", psoa(nested("_p(", "_a", ")", depth))),
            ("kb.psoa", psoa(format!("_p() :- {}", nested("And(", "", ")", depth)))),
            ("kb.p", tptp(nested("(", "p", ")", depth))),
            ("kb.p", tptp(nested("~", "p", "", depth))),
            ("kb.p", tptp(nested("![X]:", "p(X)", "", depth))),
            ("kb.p", tptp(nested("f(", "a", ")", depth))),
        ] {
            check(&Sandbox::with(file, text), file).exits(1).warns("nested more than 200 deep");
        }
    }
    for text in [series("p#", " -> ", 20_000), nested("forall X: ", "p(X)", "", 20_000)] {
        check(&Sandbox::with("kb.qa", text + "."), "kb.qa").exits(1).warns("nested more than");
    }
}

#[test]
fn long_lists_and_lines_are_read() {
    for (file, text) in [
        ("kb.qa", format!("p([{}]).", series("#", ",", 20_000))),
        ("kb.qa", format!("p({}).", "a".repeat(1_000_000))),
        ("kb.csv", format!("a,{}", "b".repeat(1_000_000))),
        ("kb.n3", format!("{PREFIX}:a :b ({}) .", series("#", " ", 20_000))),
        ("kb.ttl", format!("{PREFIX}:a :b {} .", nested("[ :b ", ":c", "]", 20_000))),
        ("kb.psoa", format!("RuleML(Assert(_p({})))", series("#", " ", 20_000))),
    ] {
        check(&Sandbox::with(file, text), file).exits(0);
    }
}

#[test]
fn includes_nest_32_deep() {
    let sandbox = Sandbox::with("33.p", "fof(a, axiom, p).");
    for level in 0..33 {
        sandbox.write(&format!("{level}.p"), format!("include('{}.p').", level + 1));
    }
    check(&sandbox, "1.p").exits(0);
    check(&sandbox, "0.p").exits(1).warns("32 deep");
}

#[test]
fn a_file_that_includes_itself_comes_to_an_end() {
    check(&Sandbox::with("kb.p", "include('kb.p')."), "kb.p").exits(1).warns("include");
    let document = "RuleML(Import(<kb.psoa>) Assert(_p(1)))";
    Sandbox::with("kb.psoa", document).run(&["ask", "kb.psoa", "-q", "_p(1)"]).prints("yes\n");
}

#[test]
fn too_many_imports_are_refused() {
    let imports = series("Import(<#.psoa>)", " ", 1001);
    let sandbox = Sandbox::with("kb.psoa", format!("RuleML({imports} Assert(_p(1)))"));
    for index in 0..1001 {
        sandbox.write(&format!("{index}.psoa"), "RuleML(Assert(_p(1)))");
    }
    check(&sandbox, "kb.psoa").exits(1).warns("more than 1000 documents");
}

#[test]
fn a_join_over_more_than_the_cache_holds_loses_no_row() {
    let children = 1..40_000_u32;
    let facts: String =
        children.clone().map(|child| format!("up({child}, {}).\n", child / 20)).collect();
    let sandbox = Sandbox::with(
        "kb.qa",
        &(facts + "kin(X, Y) :- up(X, Z), up(Z, Y). kin(X, Y) :- up(Y, Z), up(Z, X)."),
    );
    let grandchildren = children.filter(|child| child / 20 > 0).count();
    let run = sandbox.run(&["ask", "kb.qa", "-q", "kin(X, Y)", "--count", "--set=storage=sparse"]);
    run.exits(0).prints(&format!("{}\n", 2 * grandchildren));
}
