//! Every proof and every counter-model stands up to a check from outside.

use serde_json::{Value as Json, json};

use super::{Case, sandbox};
use crate::logic::oracle::{Model, Oracle};
use crate::logic::proof::Checker;
use crate::logic::random::seeds;
use crate::logic::small;
use crate::logic::syntax::{Atom, Clause, Comparison, Program, Term};
use crate::sandbox::strings;

fn explain(program: &Program, call: &[&str], exit: i32) -> Json {
    sandbox(program).run(&[call, &["kb.qa", "--format=json"]].concat()).exits(exit).json()
}

fn facts(program: &Program) -> Model {
    let is_fact = |clause: &&Clause| clause.heads.len() == 1 && clause.body.is_empty();
    program.clauses.iter().filter(is_fact).map(|fact| fact.heads[0].to_string()).collect()
}

#[test]
fn proofs_and_refutations_are_sound() {
    let (mut splits, mut refutations) = (0, 0);
    for seed in seeds(150) {
        let program = small::program(seed);
        let (_case, oracle) =
            (Case::new(seed, &program), Oracle::new(&program, &Clause::default()));
        let checker = |goal| Checker { program: &program, universe: &oracle.universe, goal };
        let Some(first) = oracle.models.first() else {
            let reply = explain(&program, &["why"], 4);
            assert_eq!(checker(None).check(&reply["proof"]), Ok(()));
            refutations += 1;
            continue;
        };
        let follows = |atom: &&String| oracle.models.iter().all(|model| model.contains(*atom));
        let stated = facts(&program);
        for atom in first.iter().filter(follows).filter(|&atom| !stated.contains(atom)).take(3) {
            let search = ["--set=search=split", "--set=search=sat"][seed as usize % 2];
            let reply = explain(&program, &["why", "-q", atom, search], 0);
            assert_eq!(reply["verdict"], "follows", "{atom}");
            assert_eq!(checker(Some(atom)).check(&reply["proof"]), Ok(()), "{atom}");
            splits += usize::from(reply["proof"]["end"]["kind"] == "split");
        }
    }
    assert!(splits >= 10 && refutations >= 10, "{splits} splits, {refutations} refutations");
}

#[test]
fn a_counter_model_is_a_model_without_the_atom() {
    let mut checked = 0;
    for seed in seeds(150) {
        let program = small::program(seed);
        let (_case, oracle) =
            (Case::new(seed, &program), Oracle::new(&program, &Clause::default()));
        let heads: Model = oracle.instances.iter().flat_map(|it| it.heads.clone()).collect();
        let is_open = |atom: &&String| oracle.models.iter().any(|model| !model.contains(*atom));
        for atom in heads.iter().filter(is_open).step_by(3).take(2) {
            let reply = explain(&program, &["whynot", "-q", atom], 0);
            assert_eq!(reply["verdict"], "does not follow", "{atom}");
            let mut model = facts(&program);
            model.extend([&reply["chosen"], &reply["derived"]].into_iter().flat_map(strings));
            assert!(!model.contains(atom), "{reply}");
            assert_eq!(
                oracle.instances.iter().find(|it| it.is_violated_by(&model)),
                None,
                "{reply}"
            );
            let misses = reply["misses"].as_array().unwrap();
            assert!(!misses.is_empty(), "a clause could give {atom}: {reply}");
            for miss in misses {
                let failing = strings(&miss["failing"]);
                assert!(failing.iter().all(|literal| !model.contains(literal)), "{reply}");
                let other_head = miss["other_head"].as_str();
                assert!(other_head.map_or(!failing.is_empty(), |it| model.contains(it)), "{reply}");
            }
            checked += 1;
        }
    }
    assert!(checked >= 100);
}

#[test]
fn the_checker_refuses_a_false_proof() {
    let program = small::program(0);
    let (universe, fact) = (program.universe(&Clause::default()), &program.clauses[0].heads[0]);
    let verdict = |goal: &str, steps: Json| {
        let checker = Checker { program: &program, universe: &universe, goal: Some(goal) };
        checker.check(&json!({"steps": steps, "end": {"kind": "goal"}}))
    };
    let step = |head: &str| json!([{"by": "line 1", "heads": [head], "body": []}]);
    assert_eq!(verdict(&fact.to_string(), step(&fact.to_string())), Ok(()));
    assert!(verdict(&fact.to_string(), json!([])).is_err());
    assert!(verdict("z", step("z")).is_err());
}

#[test]
fn a_refutation_with_too_many_cases_lists_instances_that_suffice() {
    let atom = |pigeon, hole| Atom::new("in", &[pigeon, hole]);
    let (first, second, hole) = (Term::Variable(0), Term::Variable(1), Term::Variable(2));
    let somewhere = |pigeon| Clause {
        heads: (0..5).map(|hole| atom(Term::Integer(pigeon), Term::Name(hole))).collect(),
        ..Clause::default()
    };
    let mut alone = Clause::query(&[atom(first, hole), atom(second, hole)]);
    alone.comparisons.push(Comparison(first, "<", second));
    let clauses = (0..6).map(somewhere).chain([alone]).collect();
    let program = Program { clauses, queries: Vec::new() };
    let proof = &explain(&program, &["why"], 4)["proof"];
    assert_eq!(proof["end"]["kind"], "together");
    let universe = &program.universe(&Clause::default());
    assert_eq!(Checker { program: &program, universe, goal: None }.check(proof), Ok(()));
}
