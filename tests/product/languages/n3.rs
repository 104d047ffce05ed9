//! RDF, and rules in N3.

use super::File;
use crate::views::snapshot;

fn n3(text: &str) -> File {
    let declare = |name| format!("@prefix {name}: <http://www.w3.org/2000/10/swap/{name}#>. ");
    let built_in = ["math", "string", "list", "log"].map(declare).concat();
    File::new("kb.n3", &format!("@prefix : <http://e/>. {built_in}\n{text}"))
}

#[test]
fn rules_go_either_way_on_either_engine() {
    let file = n3(":a :to :b. :b :to :c. :c :to :b.
        { ?x :to ?y } => { ?x :far ?y }. { ?x :far ?z } <= { ?x :far ?y. ?y :far ?z }.");
    for engine in ["--engine=models", "--engine=backward", "--engine=c"] {
        assert_eq!(file.rows(":a :far ?y", &[engine]), [":b", ":c"], "{engine}");
    }
    file.run(&["stage", "address", "-q", "?x :far ?y"]).exits(0).says(":far");
}

#[test]
fn a_rule_may_conclude_false() {
    let rule = "{ ?x a :On, :Off } => false.";
    n3(&format!(":a a :On. :b a :Off. {rule}")).gives("?x a :On", &[":a"]);
    let clash = n3(&format!(":a a :On, :Off. {rule}"));
    clash.ask("?x a :On", &[]).exits(4);
    clash.run(&["derive"]).exits(4);
}

#[test]
fn a_variable_stands_in_any_position() {
    n3(":near a :Mutual. :a :near :b; :sees :c. { ?p a :Mutual. ?x ?p ?y } => { ?y ?p ?x }.")
        .gives(":b ?p ?o", &[":near :a"]);
}

#[test]
fn a_blank_node_in_a_conclusion_is_new_for_each_binding() {
    let file = n3(":a a :Car. :b a :Car. { ?x a :Car } => { ?x :has [ a :Motor ] }.");
    assert_eq!(file.rows("?m a :Motor", &[]).len(), 2);
    file.gives(":a :has ?m. :b :has ?m", &[]).gives("?x :has [ a :Motor ]", &[":a", ":b"]);
}

#[test]
fn lists_are_terms() {
    n3(":a :route (:x (:y) :z). { ?s :route (?p (?q) ?r) } => { ?s :back (?r ?q ?p) }.")
        .gives(":a :back ?l", &["(:z :y :x)"]);
}

#[test]
fn quoted_graphs_unify_as_sets_and_state_nothing() {
    n3(":ann :says { :a :p :b. :c :q :d }. :bo :says {}. :cy :says [].")
        .gives("?w :says { :c :q ?y. ?x :p :b }", &[":ann :d :a"])
        .gives("?w :says { :a :p :b }", &[])
        .gives("?w :says {}", &[":bo"])
        .gives(":a :p ?o", &[]);
}

#[test]
fn a_rule_may_derive_a_rule() {
    n3(":Cat :under :Pet. :tom a :Cat. { ?c :under ?d } => { { ?x a ?c } => { ?x a ?d } }.")
        .gives(":tom a ?c", &[":Cat", ":Pet"]);
}

#[test]
fn a_proof_shows_what_derived_its_rule() {
    let file = n3(":Cat :under :Pet. :tom a :Cat. :likes a :Symmetric. :tom :likes :ann.
        { ?c :under ?d } => { { ?x a ?c } => { ?x a ?d } }.
        { ?p a :Symmetric } => { { ?x ?p ?y } => { ?y ?p ?x } }.");
    file.shell(":why :tom a :Pet").says("by line 3").says(":Cat :under :Pet, a fact");
    file.shell(":why :ann :likes :tom").says("by line 4").says(":likes a :Symmetric, a fact");
}

#[test]
fn the_older_quantifiers_are_accepted() {
    n3("@forAll :x. @forSome :y. :a :p :y. :y :q :b. { :x :q :b } => { :x a :Found }.")
        .gives("?s :p [ a :Found ]", &[":a"])
        .gives(":a :p :y", &[]);
}

#[test]
fn built_ins() {
    let file = n3(":a :n 1. :b :n 2.");
    for (premise, expected) in [
        ("(4 5 6) math:sum ?r", "15"),
        ("(?s 2) math:product ?r. (1 2) math:sum ?s", "6"),
        ("(2 70) math:exponentiation ?r", "1180591620717411303424"),
        ("(-7 3) math:remainder ?r", "2"),
        ("?r math:negation 4", "-4"),
        ("?r :n ?n. ?n math:greaterThan 1", ":b"),
        (r#"("to" "day") string:concatenation ?r"#, r#""today""#),
        (r#"("a-b-c" "-" "+") string:replace ?r"#, r#""a+b+c""#),
        (r#"("room 12" "([0-9]+)") string:scrape ?r"#, r#""12""#),
        ("(:x :y) list:last ?r", ":y"),
        ("((:x) (:y)) list:append ?r", "(:x :y)"),
        ("(:x :y) list:iterate (?r :y)", "1"),
        ("{ :x :p :y. :y :q :z } log:includes { ?r :q :z }", ":y"),
        ("?r :n ?n. ?scope log:notIncludes { ?r :n 1 }", ":b"),
        ("(?n { ?s :n ?n } ?r) log:collectAllIn ?scope", "(1 2)"),
    ] {
        let rule = format!("{{ {premise} }} => {{ :it :is ?r }}.");
        n3(&(file.sandbox.read("kb.n3") + &rule)).gives(":it :is ?r", &[expected]);
    }
}

#[test]
fn an_unknown_built_in_makes_the_result_incomplete() {
    let file = n3("{ 4 math:cubeRoot ?r } => { :it :is ?r }.");
    file.run(&["check"]).exits(0).warns("cubeRoot");
    assert_eq!(file.ask(":it :is ?r", &["--format=json"]).exits(3).json()["status"], "incomplete");
}

#[test]
fn turtle_and_n_triples_are_read() {
    File::new("kb.ttl", "PREFIX : <http://e/>\n:a :name \"Ä\"@de, 7; :in [ :of :b ].")
        .gives(":a :name ?n", &["\"Ä\"@de", "7"])
        .gives(":a :in [ :of ?x ]", &[":b"]);
    File::new("kb.nt", "<http://e/a> <http://e/p> \"x\\ty\" .\n")
        .gives("?s ?p ?o", &[":a :p \"x\\ty\""]);
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    n3(":a :p nope:b.")
        .run(&["check"])
        .exits(1)
        .warns("`nope:` is not declared")
        .warns("kb.n3:2:7");
    n3("{ ?x :p ?y } => { ?x :q }.").run(&["check"]).exits(1).warns("kb.n3:2:25");
    let turtle = File::new("kb.ttl", "@prefix : <http://e/>.\n{ :a :p :b } => { :a :q :b }.");
    turtle.run(&["check"]).exits(1).warns("kb.ttl:2:1");
    File::new("kb.nt", "<http://e/a> <http://e/p> .\n").run(&["check"]).exits(1).warns("kb.nt:1:");
}

#[test]
fn clauses_use_rdf_through_prefixed_names() {
    let file = n3(":a :knows :b. :b :knows :c.");
    let clauses = "x(P) | y(P) :- :knows(:a, P). z(P) :- x(P). z(P) :- y(P).";
    file.sandbox.write("cases.qa", clauses);
    file.shell(":load cases.qa\n:lang qa\n?- z(P).").exits(0).says("P = :b 1 answer");
}

#[test]
fn rdfs_is_built_in() {
    let file = n3("@prefix s: <http://www.w3.org/2000/01/rdf-schema#>.
        :pilots s:subPropertyOf :steers. :steers s:domain :Driver; s:range :Craft.
        :Driver s:subClassOf :Person. :amy :pilots :moth.");
    let expected = [":amy :Driver", ":amy :Person", ":moth :Craft"];
    assert_eq!(file.rows("?x a ?c", &["rdfs.n3"]), expected);
}

#[test]
fn what_is_derived_reads_back() {
    let file = n3(r#":a :p "say \"hi\"\n"@en, (1 (2.5)), <http://e/odd/name.>, { :x :y :z }, true.
        { :a :p ?o } => { :b :q ?o }."#);
    let derived = File::new("out.n3", &file.run(&["derive"]).exits(0).out);
    let query = "<http://e/b> <http://e/q> ?o";
    assert_eq!(derived.rows(query, &[]), file.rows(query, &[]));
    assert_eq!(derived.rows("?s ?p ?o", &[]).len(), 5);
}

#[test]
fn the_shell_takes_a_statement_that_starts_like_a_command() {
    n3(":a :p :b.").shell(":c :p :d.\n?- ?x :p ?y.").exits(0).says("2 answers");
}

#[test]
fn a_typed_number_has_its_value_in_qa() {
    let file = File::new("kb.qa", "");
    let data = r#"@prefix : <http://e/>. @prefix xsd: <http://www.w3.org/2001/XMLSchema#>.
        :a :w 2.0. :b :w 2.5. :c :w "7"^^xsd:int. :d :w 1e3. :e :w "9"^^xsd:gYear."#;
    file.sandbox.write("w.ttl", data);
    for engine in ["--engine=models", "--engine=backward"] {
        let who = |test: &str| {
            let query = format!("?- :w(X, W), {test}.");
            let run =
                file.sandbox.run(&["ask", "kb.qa", "w.ttl", "-q", &query, "--format=json", engine]);
            run.exits(0).answers().iter().map(|row| super::shortened(&row[0])).collect::<String>()
        };
        assert_eq!(who("W < 5"), ":a:b");
        assert_eq!(who("W > 5, W < 2000"), ":c:d");
        assert_eq!(who("W + 1 = 8"), ":c");
    }
    for target in ["--to=c", "--to=prolog", "--to=asp"] {
        let run = file.sandbox.run(&["export", target, "kb.qa", "w.ttl", "-q", ":w(X, W), W < 5"]);
        run.exits(1).warns("cannot be exported");
    }
}

#[test]
fn arithmetic_on_a_decimal_gives_a_decimal() {
    n3(":a :d 1.5; :t 3.00. { ?x :d ?d. (?d 2) math:product ?p } => { ?x :dd ?p }.")
        .gives(":a :dd _:p. ?x :t _:p", &[":a"])
        .gives("?x :t _:p. :a :dd _:p", &[":a"])
        .gives("2.5 math:floor ?n", &["2"]);
}

#[test]
fn a_built_in_that_never_gets_its_inputs_leaves_the_result_incomplete() {
    let file = n3(":a :n 4. { ?x :n ?n. (?m 1) math:sum ?n } => { ?x :before ?m }.");
    file.ask(":a :before ?m", &[]).exits(3).says("math:sum never got its values");
    file.gives("?x list:in :a", &[]);
}

#[test]
fn a_chain_of_first_and_rest_is_a_list() {
    let text = "@prefix : <http://e/>. @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>.
        :m :is [ rdf:first :a; rdf:rest [ rdf:first :b; rdf:rest rdf:nil ] ].";
    for name in ["kb.n3", "kb.ttl"] {
        File::new(name, text)
            .gives("?x :is (:a :b)", &[":m"])
            .gives("[] rdf:first ?x", &[":a", ":b"]);
    }
}

#[test]
fn a_replacement_is_read_as_in_xpath() {
    n3("")
        .gives(r#"("ab" "(a)" "$1x") string:replace ?r"#, &["\"axb\""])
        .gives(r#"("ab" "(a)" "\\$1$x") string:replace ?r"#, &["\"$1$xb\""]);
}

#[test]
fn derive_says_that_it_leaves_undefined_triples_out() {
    let rule =
        |a, b| format!("{{ ?x a :N. ?s log:notIncludes {{ ?x a {a} }} }} => {{ ?x a {b} }}.");
    let file = n3(&format!(":a a :N. {} {}", rule(":P", ":Q"), rule(":Q", ":P")));
    file.run(&["derive"]).exits(0).warns("2 atoms are undefined");
}

#[test]
fn a_long_string_may_span_lines_in_the_shell() {
    n3("").shell(":a :s \"\"\"x.\ny\"\"\".\n?- :a :s ?t.").exits(0).says(r#""x.\ny""#);
}

#[test]
fn a_rule_is_retracted_whole() {
    let rule = "{ ?x :p ?y } => { ?x :q ?y. ?x :r [] }.";
    let file = n3(&format!(":a :p :b, :c. {rule}"));
    for what in [rule, ":q/2"] {
        file.shell(&format!(":retract {what}\n?- ?x :r ?y.")).exits(0).says("no answers");
    }
    file.shell(":retract :a :p :b\n?- :a :p ?y.").exits(0).says("?y = :c");
}

#[test]
fn views() {
    let entries = [
        "?- :plato :influenced ?whom.",
        ":why :socrates a :Mortal",
        ":whynot :aristotle a :Mortal",
    ];
    snapshot("why-socrates", "socrates.n3", &entries);
}
