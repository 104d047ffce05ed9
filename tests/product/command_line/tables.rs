//! Facts from CSV and TSV files.

use crate::sandbox::Sandbox;

const CLEAN: &str = "name,age\nrené,31\nzoë,7\n";

#[track_caller]
fn assert_reads_as_clean(name: &str, bytes: impl AsRef<[u8]>) {
    let run = Sandbox::with(name, bytes).run(&["ask", name, "-q", "t(X, Y)", "--format=json"]);
    assert_eq!(run.exits(0).answers(), [["rené", "31"], ["zoë", "7"]]);
}

#[test]
fn delimiters() {
    assert_reads_as_clean("t.csv", CLEAN);
    assert_reads_as_clean("t.csv", CLEAN.replace(',', ";"));
    assert_reads_as_clean("t.csv", format!("sep=;\n{}", CLEAN.replace(',', ";")));
    assert_reads_as_clean("t.tsv", CLEAN.replace(',', "\t"));
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_reads_as_clean("t.csv", &marked);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_reads_as_clean("t.csv", marked.encode_utf16().flat_map(order).collect::<Vec<_>>());
    }
    assert_reads_as_clean("t.csv", b"name,age\nren\xe9,31\nzo\xeb,7\n");
}

#[test]
fn line_ends_empty_rows_and_titles() {
    assert_reads_as_clean("t.csv", CLEAN.replace('\n', "\r\n"));
    assert_reads_as_clean("t.csv", CLEAN.trim_end());
    assert_reads_as_clean("t.csv", CLEAN.replace('\n', "\n\n,\n"));
    assert_reads_as_clean("t.csv", format!("Our staff\n\n{CLEAN}"));
    assert_reads_as_clean("t.csv", format!("Our staff,\n{CLEAN}"));
}

#[test]
fn the_decision_on_a_header_is_told_and_can_be_overridden() {
    let count = |text, header| {
        Sandbox::with("t.csv", text).run(&["ask", "t.csv", "-q", "t(X, Y)", "--count", header])
    };
    count(CLEAN, "--set=header=auto").prints("2\n").warns("is a header");
    count(CLEAN, "--set=header=no").prints("3\n");
    count("a,b\nb,c\n", "--set=header=auto").prints("2\n").warns("is a fact");
    count("a,b\nb,c\n", "--set=header=yes").prints("1\n");
}

#[test]
fn a_ragged_row_is_an_error_with_its_line() {
    for ragged in ["cy", "cy,3,4", "\"cy,3"] {
        let sandbox = Sandbox::with("t.csv", format!("{CLEAN}{ragged}\ndan,4\n"));
        sandbox.run(&["ask", "t.csv", "-q", "t(X, Y)"]).exits(1).warns("t.csv:4").prints("");
    }
}

#[test]
fn a_value_means_what_it_does_in_a_fact() {
    let sandbox = Sandbox::with("t.csv", "a,007\nb,7\nc,2.50\nd,\"Lee, Ann\"\ne,-3\n");
    for (query, answer) in [
        ("t(a, X)", "007"),
        ("t(X, 007)", "a"),
        ("t(X, 7)", "b"),
        ("t(X, 2.5)", "c"),
        ("t(X, 'Lee, Ann')", "d"),
        ("t(X, -3)", "e"),
    ] {
        let run = sandbox.run(&["ask", "t.csv", "-q", query, "--format=json"]);
        assert_eq!(run.answers(), [[answer]], "{query}");
    }
}

#[test]
fn input_is_relative_to_the_file_that_holds_it() {
    let sandbox = Sandbox::with("deep/kb.qa", "#input \"data/t.csv\" as age.\n?- age(X, 7).");
    sandbox.write("deep/data/t.csv", CLEAN);
    sandbox.run(&["ask", "deep/kb.qa"]).exits(0).says("X = zoë");
}

#[test]
fn the_shell_loads_a_table_under_another_name() {
    let run = Sandbox::with("t.csv", CLEAN).shell(":load t.csv as age\n?- age(X, 7).\n");
    run.exits(0).says("2 facts").says("X = zoë");
}

#[test]
fn numbers_as_a_spreadsheet_formats_them_are_read_or_pointed_out() {
    let ask = |text: &str, options: &[&str]| {
        let call = [&["ask", "pay.csv", "-q", "pay(N, P), P > 1000"], options].concat();
        Sandbox::with("pay.csv", text).run(&call).exits(0)
    };
    let grouped = "name;pay\nann;1.200\nbob;950\n";
    ask(grouped, &[]).warns("may mean 1200");
    ask(grouped, &["--set=decimal=comma"]).says("P = 1200 1 answer");
    ask("ann;1.200,5\nbob;0,125\n", &["--set=decimal=comma"]).says("P = 1200.5 1 answer");
    assert!(!ask("ann;1.200\nbob;0.5\n", &[]).err.contains("warning"));
    for text in ["tea,\"4,5\"\ncake,\"12,5\"\n", "tea,$4.50\ncake,$12\n", "tea,5%\ncake,7 %\n"] {
        ask(text, &[]).warns("2 of its values are names");
    }
}
