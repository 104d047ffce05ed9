//! What a newcomer types out of habit, and tables that could be misread in silence.

use crate::sandbox::Sandbox;

#[test]
fn help_and_quit_need_no_colon() {
    let sandbox = Sandbox::new();
    sandbox.shell("help\n").exits(0).prints(&sandbox.shell(":help\n").says(":load").out);
    for word in ["quit", "exit"] {
        sandbox.shell(&format!("{word}\nrain.\n")).exits(0).prints("");
    }
    sandbox.shell("help.\n?- help.\n").says("Added fact").says("yes");
}

#[test]
fn a_typed_fact_with_a_variable_suggests_a_query() {
    Sandbox::new().shell("likes(X).\n").warns("holds of everything").warns("`?-`");
    assert_eq!(Sandbox::new().shell("likes(tea).\n").err, "");
}

#[test]
fn a_prolog_pair_is_warned_of() {
    let check = |text| Sandbox::with("kb.qa", text).run(&["check", "kb.qa"]).exits(0);
    check("key(K-V, K, V).").warns("builds no term").warns("pair(K, V)");
    assert_eq!(check("n(3). less(N - 1) :- n(N).").err, "");
}

#[test]
fn a_name_among_numbers_is_warned_of() {
    let check = |text| Sandbox::with("age.csv", text).run(&["check", "age.csv", "--set=header=no"]);
    check("ann,31\nbob,n/a\ncyd,17\n").exits(0).warns("column 2 has numbers").warns("age.csv:2");
    assert!(!check("ann,31\nbob,40\n").exits(0).err.contains("has numbers"));
}

#[test]
fn decimal_commas_between_tabs_need_a_choice() {
    let sandbox = Sandbox::with("price.tsv", "tea\t4,5\njam\t2,25\n");
    let ask = ["ask", "price.tsv", "-q", "price(tea, X)", "--format=json", "--set=header=no"];
    sandbox.run(&ask).exits(1).warns("decimal");
    let chosen = sandbox.run(&[&ask[..], &["--set=decimal=comma"]].concat());
    assert_eq!(chosen.exits(0).answers(), [["4.5"]]);
}
