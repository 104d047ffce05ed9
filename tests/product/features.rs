//! Every language against every feature, as docs/features.md lists them.

use crate::sandbox::Sandbox;

struct Language {
    file: &'static str,
    text: &'static str,
    holds: &'static str,
    fails: &'static str,
}

const LANGUAGES: [Language; 7] = [
    Language {
        file: "clauses.qa",
        text: "man(socrates). god(zeus).\nmortal(X) :- man(X).",
        holds: "mortal(socrates)",
        fails: "mortal(zeus)",
    },
    Language {
        file: "formulas.qa",
        text: "man(socrates). god(zeus).\nforall X: man(X) -> mortal(X).",
        holds: "mortal(socrates)",
        fails: "mortal(zeus)",
    },
    Language {
        file: "man.csv",
        text: "name,age\nsocrates,70\nplato,80\n",
        holds: "man(socrates, 70)",
        fails: "man(zeus, 70)",
    },
    Language {
        file: "kb.n3",
        text: "@prefix : <http://example.org/> .\n:socrates a :Man .\n\
               { ?x a :Man } => { ?x a :Mortal } .",
        holds: ":socrates a :Mortal",
        fails: ":zeus a :Mortal",
    },
    Language {
        file: "kb.ttl",
        text: "@prefix : <http://example.org/> .\n:socrates a :Man .",
        holds: ":socrates a :Man",
        fails: ":zeus a :Man",
    },
    Language {
        file: "kb.psoa",
        text: "RuleML(Assert(\n_socrates#_Man\nForall ?x (?x#_Mortal :- ?x#_Man)\n))",
        holds: "_socrates#_Mortal",
        fails: "_zeus#_Mortal",
    },
    Language {
        file: "kb.p",
        text: "fof(a, axiom, man(socrates)).\nfof(b, axiom, ![X]: (man(X) => mortal(X))).",
        holds: "mortal(socrates)",
        fails: "mortal(zeus)",
    },
];

#[track_caller]
fn assert_fits_80_columns(view: &str) {
    assert!(view.lines().all(|line| line.chars().count() <= 80), "too wide:\n{view}");
}

#[test]
fn every_language_has_every_feature() {
    for Language { file, text, holds, fails } in LANGUAGES {
        let sandbox = Sandbox::with(file, text);
        let start = format!(":set rows all\n:load {file}\n?- {holds}.\n");
        let before = sandbox.shell(&start).exits(0).out;
        assert!(before.ends_with("\nyes\n"), "{file}: {before}");
        let cells = [
            (":stage".to_owned(), "The pipeline for"),
            (":stage clauses".to_owned(), "socrates"),
            (format!(":trace on\n?- {holds}."), "sets bit"),
            (format!(":why {holds}"), "a fact (line"),
            (format!(":whynot {fails}"), "is false in this model"),
            (":picture graph".to_owned(), "layer 0"),
            (":picture bits".to_owned(), "■ true"),
            (":picture search".to_owned(), "closed under the rules"),
            (format!(":picture proof {holds}"), "a fact (line"),
            (":export c".to_owned(), "int main("),
            (":export prolog".to_owned(), "socrates"),
            (":export asp".to_owned(), "#show"),
            (":export tptp".to_owned(), "conjecture"),
            (":export qa".to_owned(), "socrates"),
        ];
        for (entry, expected) in cells {
            let run = sandbox.shell(&format!("{start}{entry}\n")).exits(0);
            let view = run.out.strip_prefix(&before).unwrap();
            assert!(view.contains(expected), "{file}, {entry}:\n{view}{}", run.err);
            if !entry.starts_with(":export") {
                assert_fits_80_columns(view);
            }
        }
    }
}

#[test]
fn a_feature_that_cannot_serve_a_problem_says_why() {
    for (example, entry, reason) in [
        ("lists.qa", ":picture bits", "does not run on bits"),
        ("lists.qa", ":export c", "function terms"),
        ("lists.qa", ":export tptp", "no arithmetic"),
        ("game.qa", ":export c", "a loop through `not`"),
        ("game.qa", ":export prolog", "a loop through `not`"),
        ("game.qa", ":export tptp", "no default negation"),
        ("dreadbury.p", ":picture bits", "does not run on bits"),
        ("dreadbury.p", ":export c", "deepened"),
        ("oedipus-dl.qa", ":export prolog", "neither disjunctive nor negative"),
        ("dreadbury.p", ":export prolog", "real equality"),
        ("dreadbury.p", ":export asp", "real equality"),
        ("dreadbury.p", ":export qa", "an invented name"),
        ("startup.psoa", ":export qa", "a built-in of another language"),
        ("socrates.n3", ":picture search", "there is no query yet"),
    ] {
        Sandbox::new().shell(&format!(":load {example}\n{entry}\n")).warns("error").warns(reason);
    }
}

#[test]
fn the_graph_of_an_rdf_example_fits_80_columns() {
    let run = Sandbox::new().shell(":load socrates.n3\n:picture graph\n").says("layer 0");
    assert_fits_80_columns(&run.out);
}
