//! Formulas and description logic in `.qa`, and the search that their function terms need.

use super::File;
use crate::sandbox::Sandbox;

const PARENTS: &str = "Person ⊑ ∃hasParent.Person.\nann : Person.\nbob : Dog.\n";

/// It has models, but no finite one.
const ENDLESS_ORDER: &str = "
    thing(a).  other(b).
    forall X: exists Y: less(X, Y).
    forall X: ~less(X, X).
    transitive less.";

fn kb(text: &str) -> File {
    File::new("kb.qa", text)
}

#[test]
fn formulas_mix_with_clauses_in_both_spellings() {
    for formula in [
        "forall X: man(X) & ~god(X) -> mortal(X).",
        "∀X: man(X) ∧ ¬god(X) → mortal(X).",
        "man(X) -> god(X) | mortal(X).",
    ] {
        kb(&format!("{formula} man(al). man(zeus). ~god(al). dies(X) :- mortal(X)."))
            .gives("dies(X)", &["al"])
            .gives("mortal(X) ∨ god(X)", &["al", "zeus"])
            .gives("forall X: man(X) -> dies(X) | god(X)", &["yes"])
            .gives("forall X: man(X) -> dies(X)", &[]);
    }
}

#[test]
fn classical_negation_is_not_default_negation() {
    kb("bird(tweety). bird(pingu). ~flies(pingu). flies(plane).")
        .gives("bird(X), not flies(X)", &["pingu", "tweety"])
        .gives("bird(X) & ~flies(X)", &["pingu"]);
}

#[test]
fn a_universal_query_is_about_unnamed_things_too() {
    kb("p(a).").gives("forall X: p(X)", &[]).gives("exists X: p(X)", &["yes"]);
}

#[test]
fn the_words_of_formulas_are_still_names_in_clauses() {
    kb("all. some(all). exists(some). forall(a, b). role(x). transitive(r).
        role :- all.  transitive :- role.  (forall c d).  n(3). m(Y) :- n(X), Y = X - -1, Y > 0.")
    .gives("transitive", &["yes"])
    .gives("some(X), exists(Y)", &["all some"])
    .gives("forall(X, Y)", &["a b", "c d"])
    .gives("(forall X Y)", &["a b", "c d"])
    .gives("m(X)", &["4"]);
}

#[test]
fn the_stages_show_how_a_formula_becomes_clauses() {
    let file = kb("~(exists X: man(X) & (forall Y: ~mother(X, Y))). man(al). ?- man(X).");
    file.run(&["stage", "nnf"]).says("forall X: ~man(X) | (exists Y: mother(X, Y))");
    file.run(&["stage", "skolem"]).says("~man(X) | mother(X, sk1(X))");
    file.run(&["stage", "cnf"]).says("mother(X, sk1(X)) :- man(X).");
}

#[test]
fn definitions_keep_distribution_small() {
    let cases: Vec<String> = (0..20).map(|n| format!("(a{n} & b{n})")).collect();
    let others: String = (1..20).map(|n| format!("~a{n}. ")).collect();
    let file = kb(&format!("{}. {others} ?- b0.", cases.join(" | ")));
    let clauses = file.run(&["stage", "cnf", "--set=rows=all"]).exits(0).says("b19").out;
    assert!(clauses.lines().count() < 300, "{clauses}");
    file.gives("b0", &["yes"]).gives("b1", &[]);
}

#[test]
fn invented_things_are_never_answers() {
    let file = kb("exists X: thief(X). thief(bob). forall X: thief(X) -> sly(X).");
    for engine in ["--engine=auto", "--engine=models", "--engine=backward", "--engine=c"] {
        assert_eq!(file.rows("sly(X)", &[engine]), ["bob"], "{engine}");
    }
    assert_eq!(file.run(&["derive"]).exits(0).out.trim(), "sly(bob).");
    kb(PARENTS).gives("hasParent(ann, X)", &[]).gives("hasParent(X, _)", &["ann"]);
}

#[test]
fn a_witness_may_be_one_of_the_named_things() {
    let file = kb("exists X: thief(X). forall X: thief(X) -> X = bob | X = cy. met(bob).");
    file.gives("thief(X)", &[]).gives("met(X)", &["bob"]);
    file.gives("thief(bob) | thief(cy)", &["yes"]);
    let file = kb("exists X: thief(X). forall X: thief(X) -> X = bob.");
    file.gives("thief(X)", &["bob"]).shell(":why thief(bob)").says("a law of equality");
    kb("exists X: X = bob & X = cy.").ask("p", &[]).exits(4);
}

#[test]
fn the_dreadbury_murder_is_solved_with_unique_names_too() {
    kb("exists X: lives(X) & killed(X, agatha).
        forall X: lives(X) <-> X = agatha | X = butler | X = charles.
        forall X, Y: killed(X, Y) -> hates(X, Y) & ~richer(X, Y).
        forall X: hates(agatha, X) -> ~hates(charles, X).
        forall X: X != butler -> hates(agatha, X).
        forall X: ~richer(X, agatha) | hates(agatha, X) -> hates(butler, X).
        forall X: exists Y: ~hates(X, Y).")
    .gives("killed(X, agatha)", &["agatha"]);
}

#[test]
fn witnesses_are_not_counted() {
    let file = kb("exists X: thief(X). thief(bob). Thief <: some knows.Thief. thief(X) -> sly(X).");
    file.ask("sly(X)", &["--count"]).exits(0).prints("1\n");
}

#[test]
fn the_deepening_search_has_a_trace() {
    kb(PARENTS)
        .shell(":trace on\n?- Person(X).")
        .says("try terms up to depth 2")
        .says("fire line 1 with X=ann: Person(sk1(ann))")
        .says("try a model of 2 things");
}

#[test]
fn the_deepening_search_warns_of_arithmetic_without_a_value() {
    let file =
        kb("n(0). n(s(X)) | stop :- n(X). :- stop, n(X), X = s(0). bad(Y) :- n(X), Y = 1 / X.");
    file.ask("bad(Y)", &["--set=term-depth=3"]).warns("a division by zero");
}

#[test]
fn an_incomplete_search_explains_nothing_away() {
    for call in ["why", "whynot"] {
        let options = ["-q", "thing(b)", "--format=json", "--set=term-depth=3"];
        let run = kb(ENDLESS_ORDER).run(&[&[call], &options[..]].concat()).exits(3);
        assert_eq!(run.json()["verdict"], "unknown");
    }
}

#[test]
fn description_logic_in_both_spellings() {
    let facts = "ann : Woman. hasSon(ann, bob). hasSon(bob, cy). transitive above.";
    for axioms in [
        "Mother <:> Woman & some hasChild.top. role hasSon <: hasChild. role hasChild <: above.
         role hasParent <:> inverse(hasChild). top <: all hasSon.Man. Man & Woman <: bottom.",
        "Mother ≡ Woman ⊓ ∃hasChild.⊤. role hasSon ⊑ hasChild. role hasChild ⊑ above.
         role hasParent ≡ hasChild⁻. ⊤ ⊑ ∀hasSon.Man. Man ⊓ Woman ⊑ ⊥.",
    ] {
        kb(&format!("{axioms} {facts}"))
            .gives("X : Mother", &["ann"])
            .gives("above(ann, X)", &["bob", "cy"])
            .gives("some hasParent.Mother", &["bob"])
            .gives("¬Woman", &["bob", "cy"])
            .gives("Mother <: ~Man", &["yes"])
            .gives("Woman <: Mother", &[]);
    }
}

#[test]
fn the_examples_have_their_textbook_answers() {
    let ask = |name| Sandbox::new().run(&["ask", name, "--format=json", "--timeout=60"]).exits(0);
    assert_eq!(ask("oedipus-dl.qa").answers(), [["io"]]);
    assert_eq!(ask("steamroller.qa").answers(), [[""; 0]]);
    assert_eq!(ask("dreadbury.p").answers(), [["agatha"]]);
}

#[test]
fn folding_settles_an_endless_ancestry() {
    kb(PARENTS)
        .gives("X : Person", &["ann"])
        .gives("∃hasParent.∃hasParent.∃hasParent.Person", &["ann"])
        .gives("hasParent(ann, ann)", &[]);
}

#[test]
fn without_a_finite_model_the_result_is_incomplete_with_its_depth() {
    let run = kb(ENDLESS_ORDER).ask("thing(X)", &["--format=json", "--set=term-depth=3"]).exits(3);
    assert_eq!(run.answers(), [["a"]]);
    assert!(run.json()["reason"].as_str().unwrap().contains("depth 3"), "{}", run.out);
}

#[test]
fn only_the_instances_that_matter_are_made() {
    // The last axiom has 40⁶ instances.
    let things: String = (0..40).map(|n| format!("fof(t{n}, axiom, thing(c{n})).\n")).collect();
    let text = format!(
        "{things} cnf(some, axiom, mark(c1) | mark(c2)).
         cnf(wide, axiom, ~ mark(A) | ~ mark(B) | ~ mark(C) | ~ mark(D) | ~ mark(E) | ~ mark(F)
             | link(A, B, C, D, E, F))."
    );
    let run = File::new("wide.p", &text).run(&["prove", "--timeout=60"]);
    run.exits(0).says("status Satisfiable");
}

#[test]
fn default_negation_is_refused_beside_skolem_functions() {
    let file = kb(&format!("{PARENTS} root(X) :- hasParent(X, _), not hasParent(_, X)."));
    file.ask("root(X)", &[]).exits(1).warns("`not` cannot be combined");
}

#[test]
fn explanations_cite_formulas_and_show_a_finite_model() {
    let file = kb("Person ⊑ ∃hasParent.Person. ann : Person.");
    file.shell(":why ann : ∃hasParent.Person").says("line 1 «Person ⊑ ∃hasParent.Person.»");
    file.shell(":whynot hasParent(ann, ann)").says("is false").says("hasParent(ann,thing1)");
}

#[test]
fn the_generated_c_covers_what_needs_no_deepening() {
    Sandbox::new().solve_in_c(&["oedipus-dl.qa"]).exits(0).prints("io\n");
    Sandbox::new().solve_in_c(&["steamroller.qa"]).exits(0).prints("true\n");
    let file = kb("man(al). mother(bo, cy). forall X: man(X) -> exists Y: mother(X, Y).");
    file.sandbox.solve_in_c(&["kb.qa", "-q", "mother(X, Y)"]).exits(0).prints("bo\tcy\n");
    kb("p -> q. p.").sandbox.solve_in_c(&["kb.qa", "-q", "q"]).exits(0).prints("true\n");
    kb(PARENTS).run(&["export", "--to=c", "-q", "X : Person"]).exits(1).warns("deepened");
}

#[test]
fn the_qa_export_reads_back() {
    let text = Sandbox::new().run(&["export", "--to=qa", "oedipus-dl.qa"]).exits(0).out;
    assert_eq!(kb(&text).run(&["ask", "--format=json"]).exits(0).answers(), [["io"]]);
}

#[test]
fn a_query_that_supposes_something_is_asked_of_classical_models_only() {
    let birds = kb("bird(p). ab(p). bird(q). flies(X) :- bird(X), not ab(X).");
    birds.ask("forall X: bird(X) -> flies(X)", &[]).exits(1).warns("cannot rest on `not`");
    birds.gives("exists X: flies(X) & bird(X)", &["yes"]).gives("forall X: ab(X) -> bird(X)", &[]);
    kb("a :- not b. b :- not a.").ask("~(a & b)", &[]).exits(1).warns("cannot rest on `not`");
    kb("p(a).").ask("forall X: ~p(X)", &["--brave"]).exits(1).warns("no brave answers");
    kb("p(a).").shell(":possible forall X: ~p(X)").warns("no brave answers");
    assert_eq!(kb("p(a) | q.").rows("exists X: p(X)", &["--brave"]), ["yes"]);
}

#[test]
fn what_cannot_tell_whether_two_things_are_one_is_refused() {
    let file = kb("exists X: p(X). d :- p(X), X != a.");
    file.gives("d", &[]);
    file.ask("d", &["--engine=backward"]).exits(1).warns("two things are one");
    file.ask("d, between(1, 1, N)", &[]).exits(1).warns("two things are one");
    file.shell(":possible d").warns("no list of minimal models");
    let equal = File::new("kb.p", "cnf(a, axiom, a = b). cnf(b, axiom, p(a)).");
    equal.ask("p(b)", &["--engine=backward"]).exits(1).warns("two things are one");
    let negated = kb("exists X: p(X). s :- p(X), not q(X). q(a). t :- not q(b).");
    negated.gives("t", &["yes"]).ask("s", &[]).exits(1).warns("`not` cannot be combined");
}

#[test]
fn comparisons_of_named_things_need_no_search() {
    let file = kb("exists X: person(X). age(al, 30). person(X) :- age(X, _).
                   adult(X) :- person(X), age(X, A), B = A + 1, B > 18.");
    file.gives("adult(X)", &["al"]).shell("?- adult(X).\n:stage").says("loop nest");
    kb("n(1). n(2).").gives("forall X: n(X) -> X < 4", &[]);
}

#[test]
fn a_universal_formula_covers_computed_numbers() {
    let file = kb("forall X: p(X). m(Y) :- Y = 1 + 5.");
    assert_eq!(file.ask("m(Y), p(Y)", &["--format=json"]).answers(), [["6"]]);
    file.ask("X = 3 + 4, p(X)", &[]).exits(3);
    kb("forall X: p(X). k(1). m(Y) :- k(X), Y = X + 5. :- m(Y), p(Y).").ask("k(X)", &[]).exits(4);
}

#[test]
fn arithmetic_in_a_formula_is_named() {
    kb("forall X: n(X) -> m(X + 1).").run(&["check"]).exits(1).warns("has no arithmetic");
}

#[test]
fn an_assertion_is_not_derived_from_itself() {
    kb("a : A. A <: B.").run(&["derive"]).exits(0).prints("B(a).\n");
}

#[test]
fn everything_is_an_instance_of_top() {
    File::new("kb.qa", "a : A. r(b, a).").gives("X : top", &["a", "b"]).gives("X : bottom", &[]);
}

#[test]
fn a_formula_is_retracted_whole() {
    let file = File::new("kb.qa", "Cat <: Pet & some eats.Fish.\ntom : Cat.\nexists X: r(X).");
    for what in ["Cat <: Pet & some eats.Fish.", "Cat<:Pet&some eats.Fish", "Pet/1"] {
        let run =
            file.shell(&format!(":retract {what}\n:reset\n:undo\n?- eats(tom, _).\n:stage nnf"));
        let after = run.exits(0).out.split("Undone").nth(1).unwrap().to_string();
        assert!(after.contains("\nno") && !after.contains("Fish"), "{what}: {after}");
    }
    file.shell(":retract Pet/1").says("This went as a whole: Cat <: Pet & some eats.Fish.");
    file.shell(":retract exists X: r(X).").exits(0).says("Removed 1 clause");
}

#[test]
fn distinct_names_do_not_mix_with_real_equality() {
    let file = File::new("kb.qa", "s(a). two(X, Y) :- s(X), s(Y), X != Y.");
    file.sandbox.write("same.p", "fof(same, axiom, a = b).");
    let ask = |query| file.sandbox.run(&["ask", "kb.qa", "same.p", "-q", query]);
    for query in ["two(a, a)", "a = b", "a != b", "~(a = b)"] {
        ask(query).exits(1).warns("TPTP's equality");
    }
    ask("s(b)").exits(0).says("yes");
}

#[test]
fn a_small_variable_is_named_as_such() {
    let file = File::new("kb.qa", "∀x: cat(x) → pet(x).");
    file.run(&["check"]).exits(1).warns("a variable starts with a capital");
}

#[test]
fn a_variable_of_a_formula_ranges_over_all_numbers_and_terms() {
    let text = "forall X: p(X). n(1). m(Y) :- n(X), Y is X + 10. big :- p(X), X > 10.";
    assert_eq!(File::new("kb.qa", text).ask("big", &["--format=json"]).answers().len(), 1);
    File::new("kb.qa", "forall X: p(X). z(f(a)).").ask("p(X)", &[]).exits(3).says("X = f(f(a))");
}
