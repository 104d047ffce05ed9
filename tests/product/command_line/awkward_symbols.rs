//! A symbol stays text, whatever it would mean in the language of an output.

use crate::sandbox::Sandbox;

const SYMBOLS: [&str; 11] = [
    "'a\"b'",
    "'it''s'",
    "'*/ x /*'",
    "'%s%n'",
    "'??/'",
    "'back\\\\'",
    "'a,b'",
    "'</script><b>&'",
    "'\u{1b}[31mred'",
    "'=1+1'",
    "'親'",
];

/// The symbols are in facts and in rules, since C holds the one as data and quotes the other.
fn awkward() -> Sandbox {
    let clauses = SYMBOLS.map(|symbol| format!("s({symbol}).\nt({symbol}) :- s({symbol}).\n"));
    Sandbox::with("kb.qa", clauses.concat() + "?- t(X).\n")
}

fn answers(sandbox: &Sandbox, files: &[&str]) -> Vec<String> {
    let run = sandbox.run(&[&["ask", "--format=json", "-q", "t(X)"], files].concat());
    run.exits(0).answers().concat()
}

#[test]
fn in_c() {
    let sandbox = awkward();
    let mut expected = answers(&sandbox, &["kb.qa"]);
    assert_eq!(expected.len(), SYMBOLS.len());
    let run = sandbox.solve_in_c(&["kb.qa", "--set=unfold=off"]).exits(0);
    let mut printed: Vec<&str> = run.out.lines().collect();
    expected.sort();
    printed.sort();
    assert_eq!(printed, expected);
}

#[test]
fn an_answer_can_be_read_again() {
    let sandbox = awkward();
    let printed = answers(&sandbox, &["kb.qa"]);
    sandbox.write("again.qa", format!("t({}).", printed.join("). t(")));
    assert_eq!(answers(&sandbox, &["kb.qa", "again.qa"]), printed);
}

#[test]
fn in_csv() {
    let run = awkward().run(&["ask", "kb.qa", "--format=csv"]).exits(0);
    let mut reader = csv::Reader::from_reader(run.out.as_bytes());
    let cells: Vec<String> = reader.records().map(|row| row.unwrap()[0].into()).collect();
    assert_eq!(cells.len(), SYMBOLS.len());
    assert!(
        cells.iter().all(|cell| !cell.starts_with('=') && !cell.contains('\u{1b}')),
        "{cells:?}"
    );
    assert!(["a\"b", "a,b", "it's"].iter().all(|&text| cells.contains(&text.into())), "{cells:?}");
}

#[test]
fn on_the_terminal() {
    let entries = ":load kb.qa\n:list\n:trace on\n?- t(X).\n:stage support\n:stage c\n:models\n\
        :why t('\u{1b}[31mred')\n:picture bits\np('\u{1b}[2J' oops).\n:\u{1b}[2J\n";
    let run = awkward().shell(entries).says("[31mred").warns("oops");
    assert!(!run.out.contains('\u{1b}') && !run.err.contains('\u{1b}'), "{:?}", run.out + &run.err);
}

#[test]
fn in_html_and_svg() {
    let sandbox = awkward();
    let cell = ":load kb.qa\n:why t('</script><b>&')\n:trace on\n?- t(X).\n:picture bits\n";
    sandbox.write("n.md", format!("# <b>Title\n\n```qa\n{cell}```\n"));
    sandbox.run(&["run", "n.md", "--html", "n.html"]).exits(0);
    sandbox.shell(":load kb.qa\n:picture proof t('</script><b>&') > proof.svg\n").exits(0);
    for (name, scripts) in [("n.html", 1), ("proof.svg", 0)] {
        let text = sandbox.read(name);
        assert!(text.contains("&lt;/script&gt;&lt;b&gt;&amp;"), "{name}");
        assert!(!text.contains("<b>") && !text.contains('\u{1b}'), "{name}");
        assert_eq!(text.matches("</script>").count(), scripts, "{name}");
    }
}

#[test]
fn in_dot() {
    let sandbox = awkward();
    sandbox.shell(":load kb.qa\n:picture proof t('a\"b'), t('back\\\\') > proof.dot\n").exits(0);
    let text = sandbox.read("proof.dot");
    let unescaped = text.replace("\\\\", "").replace("\\\"", "");
    let outside_quotes: String = unescaped.split('"').step_by(2).collect();
    assert!(text.contains("a\\\"b") && !outside_quotes.contains('\''), "{text}");
}
