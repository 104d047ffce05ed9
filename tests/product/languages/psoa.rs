//! PSOA RuleML, and the passes that normalise it.

use super::File;
use crate::views::snapshot;

fn psoa(clauses: &str) -> File {
    File::new("kb.psoa", &format!("RuleML(Assert(\n{clauses}\n))"))
}

const HARBOUR: &str = r#"
    tern#Ferry(+[north south] -[1998] seats->90 fare+>4 master->#Sailor(name->"Uma"))
    gull#Tug(seats->3)
    Ferry##Boat  Tug##Boat  Boat##Craft
    tows(gull tern)
    Forall ?b ?n (room(?b External(func:numeric-add(?n 1))) :- ?b#Boat(seats->?n))
    Forall ?a ?b (Exists ?r (And(?r#Rope(from->?a to->?b) ?a#Busy)) :- tows(?a ?b))
    Forall ?b (?b#Idle :- And(?b#Boat Naf(?b#Busy)))"#;

const ANSWERS: [(&str, &[&str]); 12] = [
    ("?b#Craft", &["_gull", "_tern"]),
    ("tern#Ferry(?x ?y)", &["_north _south"]),
    ("tern#Boat(+[?x ?y])", &[]),
    ("tern#Boat(-[?year] seats->?n)", &["1998 90"]),
    ("tern#Ferry(fare+>?f)", &["4"]),
    ("Or(tern#Boat(fare+>4) tern#Ferry(fare->4))", &[]),
    ("Exists ?m (And(tern#Ferry(master->?m) ?m#Sailor(name->?n)))", &["\"Uma\""]),
    ("room(?b ?n)", &["_gull 4", "_tern 91"]),
    ("Rope(from->?a to->?b)", &["_gull _tern"]),
    ("?b#Idle", &["_tern"]),
    ("And(Or(?b#Tug ?b#Ferry) ?b = gull)", &["_gull"]),
    ("And(?b#Boat(seats->?n) External(pred:numeric-less-than(?n 10)))", &["_gull 3"]),
];

#[test]
fn objects_relations_and_connectives() {
    let file = psoa(HARBOUR);
    for (query, expected) in ANSWERS {
        file.gives(query, expected);
    }
}

#[test]
fn each_stage_parses_again_and_gives_the_same_answers() {
    for stage in ["unnest", "objectify", "skolemize", "slotribute", "flatten", "split"] {
        let text = psoa(HARBOUR).run(&["stage", stage]).exits(0).out;
        let again = File::new("again.psoa", &text);
        for (query, expected) in ANSWERS {
            assert_eq!(again.rows(query, &[]), expected, "{query} after {stage}:\n{text}");
        }
    }
}

#[test]
fn variables_are_listed_as_they_appear_in_the_query() {
    psoa(HARBOUR).gives("?b#Ferry(master->#Sailor(name->?n))", &["_tern \"Uma\""]);
}

#[test]
fn the_last_stage_is_prolog() {
    let run = psoa("o#c(-[a] k->v)").run(&["stage", "prolog"]).exits(0);
    run.says("memterm('_o', '_c').")
        .says("tupterm('_o', '_a').")
        .says("sloterm('_o', '_k', '_v').");
}

#[test]
fn iso_built_ins() {
    let text = "RuleML(Prefix(iso: <https://www.iso.org/standard/21413.html#>) Assert(n(-7)))";
    File::new("kb.psoa", text)
        .gives("And(n(?n) ?m = External(iso:mod(?n 3)) External(iso:integer(?m)))", &["-7 2"]);
}

#[test]
fn imports_may_form_a_cycle() {
    let document = |import: &str, name: &str| {
        format!("RuleML(Prefix(: <http://e/>) Import(<{import}>) Assert(:p(:{name})))")
    };
    let file = File::new("kb.psoa", &document("more/other.psoa", "a"));
    file.sandbox.write("more/other.psoa", document("../kb.psoa", "b"));
    file.gives(":p(?x)", &[":a", ":b"]);
}

#[test]
fn an_import_from_the_web_is_refused() {
    let file = File::new("kb.psoa", "RuleML(Import(<http://example.invalid/far.psoa>))");
    file.run(&["check"]).exits(1).warns("far.psoa").warns("copy");
}

#[test]
fn unsigned_tuples_were_independent_in_2015() {
    let file = psoa("kite#Toy(red paper) Toy##Thing");
    assert_eq!(file.rows("Thing(?c ?m)", &["--set=psoa=2015"]), ["_red _paper"]);
    file.gives("Thing(?c ?m)", &[]);
    let mentions = |query| {
        let run = file.ask(query, &[]).exits(0);
        (run.out + &run.err).contains("2015")
    };
    assert!(mentions("Thing(?c ?m)") && !mentions("Thing(blue ?m)"));
}

#[test]
fn a_mistake_is_shown_in_its_place() {
    psoa("p(a, b)").run(&["check"]).exits(1).warns("kb.psoa:2:4");
}

#[test]
fn the_shell_takes_statements() {
    psoa("a#Cat").shell("Cat##Pet\nb#Pet\n?- ?x#Pet").exits(0).says("_a").says("2 answers");
}

#[test]
fn explanations_speak_psoa() {
    let entries = ":why gull#Busy\n:why tern#Idle\n:whynot gull#Idle\n:whynot gull#Tug(seats->4)";
    let run = psoa(HARBOUR).shell(entries).exits(0).says("_tows(_gull _tern), a fact");
    assert!(
        ["memterm", "sloterm", "tupterm"].iter().all(|it| !run.out.contains(it)),
        "{}",
        run.out
    );
}

#[test]
fn what_is_retracted_stays_so_under_another_reading() {
    let file = File::new("kb.psoa", "RuleML(Assert( a#Per(age->3) b#Per(age->30) ))");
    let run = file.shell(":retract b#Per\n:set psoa 2015\n?- ?x#Per.").exits(0);
    run.says("This went as a whole: b#Per(age->30)").says("?x = _a 1 answer");
}

#[test]
fn arithmetic_meets_only_the_values_of_its_own_slot() {
    let rule = "Forall ?x ?y (t(?x) :- And(?x#C(k->?y) External(pred:numeric-less-than(?y 2))))";
    let file =
        File::new("kb.psoa", &format!("RuleML(Assert( a#C(k->1 name->bob) b#C(k->2) {rule} ))"));
    assert_eq!(file.ask("t(?x)", &[]).exits(0).says("?x = _a").err, "");
}

#[test]
fn views() {
    snapshot("why-startup", "startup.psoa", &[":why lumen#Startup", ":whynot orbit#Startup"]);
    snapshot("stages-staff", "staff.psoa", &[":stage", ":stage objectify", ":stage prolog"]);
}

#[test]
fn the_graph_and_the_list_know_classes_and_slots() {
    let rule = "Forall ?x ?n (?x#Adult :- ?x#Per(age->?n))";
    let file = File::new("kb.psoa", &format!("RuleML(Assert( a#Per(age->30) {rule} ))"));
    let graph = file.shell(":picture graph").exits(0).says("#_Adult ──▶ #_Per, _age->");
    assert!(!graph.out.contains("term"), "{}", graph.out);
    file.shell(":list Adult").exits(0).says("?x#Adult :-");
    file.shell(":list age").exits(0).says("30");
}

#[test]
fn a_relation_is_shared_with_a_table_or_refused_but_never_split() {
    let rules = "likes(ann bob) Forall ?x ?y (liked(?y) :- likes(?x ?y))";
    let ask = |more: &str, query: &str| {
        let file = File::new("kb.psoa", &format!("RuleML(Assert( {rules} {more} ))"));
        file.sandbox.write("likes.csv", "cy,dan\n");
        file.sandbox.run(&["ask", "kb.psoa", "likes.csv", "-q", query])
    };
    ask("a#Per", "liked(?y)").exits(0).says("?y = _bob ?y = _dan");
    ask("likes##knows", "liked(?y)").exits(1).warns("likes/2 is a plain relation");
    ask("", "?p(?x ?y)").exits(1).warns("likes/2 is a plain relation");
}

#[test]
fn an_export_that_loops_through_naf_says_so() {
    let file = File::new("kb.psoa", "RuleML(Assert( p(b) p(a) :- Naf(Exists ?w (p(?w))) ))");
    file.run(&["export", "--to=prolog", "-q", "p(?s)"]).exits(0).warns("loops through `Naf`");
}
