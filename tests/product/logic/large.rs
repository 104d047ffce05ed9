//! Random definite programs whose rows span several words, with their answers.

use super::fixpoint::Fixpoint;
use super::random::Random;
use super::syntax::{Atom, Clause, Comparison, Program, Rows, Term};

const STATED: [(&str, usize); 5] = [("u", 1), ("e", 2), ("e", 2), ("f", 2), ("t", 3)];
const DERIVED: [(&str, usize); 5] = [("p", 1), ("path", 2), ("r", 2), ("s", 2), ("w", 3)];

/// A program that the naive fixpoint can finish, and the answers to each of its queries.
pub fn solved_program(seed: u64) -> (Program, Vec<Rows>) {
    let mut random = Random(seed);
    let solve = |program: Program| {
        let model = Fixpoint::of(&program.clauses)?;
        let answers = program.queries.iter().map(|it| model.answers(it)).collect::<Option<_>>()?;
        Some((program, answers))
    };
    std::iter::repeat_with(|| program(&mut random)).find_map(solve).unwrap()
}

fn program(random: &mut Random) -> Program {
    let constant = if random.percent(30) { Term::Integer } else { Term::Name };
    let constants: Vec<Term> = (0..random.between(70, 300)).map(constant).collect();
    let mut clauses = facts(random, &constants);
    clauses.extend(recursion(random));
    for head in DERIVED {
        clauses.push(rule(random, head, &STATED, &constants));
        if random.percent(if head.0 == "path" { 20 } else { 80 }) {
            clauses.push(rule(random, head, &[STATED, DERIVED].concat(), &constants));
        }
    }
    if random.percent(40) {
        clauses.extend(same_shaped(random, &constants));
    }
    let mut queries: Vec<Clause> = DERIVED.iter().map(|&head| open_query(head)).collect();
    for head in [DERIVED[1], DERIVED[1], DERIVED[2], DERIVED[3], DERIVED[4]] {
        let mut query = open_query(head);
        query.body[0].terms[random.below(head.1)] = random.pick(&constants);
        queries.push(query);
    }
    queries.push(Clause::query(&join(random, &DERIVED, &constants)[..2]));
    Program { clauses, queries }
}

fn open_query((predicate, arity): (&'static str, usize)) -> Clause {
    Clause::query(&[Atom { predicate, terms: (0..arity).map(Term::Variable).collect() }])
}

/// Each position draws from a stretch of the constants, so that the sets overlap only in part.
/// Arguments are often near neighbours, so that cycles and repeated variables find matches.
fn facts(random: &mut Random, constants: &[Term]) -> Vec<Clause> {
    let (size, mut facts) = (constants.len(), Vec::new());
    for (predicate, arity) in STATED {
        let stretches = random.several(arity, arity, |random| {
            (random.pick(&[0, 0, 3, size / 3]), size - 1 - random.pick(&[0, 0, 5, size / 4]))
        });
        let (nearness, count) = (random.pick(&[30, 90]), if predicate == "e" { 2 } else { 3 });
        facts.extend(random.several(size / 3, size * count / 3, |random| {
            let centre = random.below(size);
            let term = |&(low, high): &(usize, usize)| match random.percent(nearness) {
                true => constants[(centre + random.below(4)).clamp(low, high)],
                false => constants[random.between(low, high)],
            };
            Clause::rule(Atom { predicate, terms: stretches.iter().map(term).collect() }, &[])
        }));
    }
    facts
}

/// Left-linear, right-linear, doubly recursive, or "same generation".
fn recursion(random: &mut Random) -> [Clause; 2] {
    let atom = |name, from, to| Atom::new(name, &[Term::Variable(from), Term::Variable(to)]);
    let step = match random.below(6) {
        0 | 1 => vec![atom("path", 0, 2), atom("e", 2, 1)],
        2 | 3 => vec![atom("e", 0, 2), atom("path", 2, 1)],
        4 => vec![atom("path", 0, 2), atom("path", 2, 1)],
        _ => vec![atom("e", 2, 0), atom("path", 2, 3), atom("e", 3, 1)],
    };
    let base = [atom(random.pick(&["e", "f"]), 0, 1)];
    [Clause::rule(atom("path", 0, 1), &base), Clause::rule(atom("path", 0, 1), &step)]
}

/// Two to four atoms, each of which shares a variable with those before it.
fn join(random: &mut Random, from: &[(&'static str, usize)], constants: &[Term]) -> Vec<Atom> {
    let (mut variables, mut atoms) = (1, Vec::new());
    for _ in 0..random.pick(&[2, 2, 2, 3, 3, 4]) {
        let (predicate, arity) = random.pick(from);
        let (shared, older) = (random.below(arity), variables);
        let term = |position| match random.below(100) {
            _ if position == shared => Term::Variable(random.below(older)),
            0..5 => random.pick(constants),
            20.. if variables < 6 => {
                variables += 1;
                Term::Variable(variables - 1)
            }
            _ => Term::Variable(random.below(variables)),
        };
        atoms.push(Atom { predicate, terms: (0..arity).map(term).collect() });
    }
    atoms
}

fn rule(
    random: &mut Random,
    (predicate, arity): (&'static str, usize),
    from: &[(&'static str, usize)],
    constants: &[Term],
) -> Clause {
    let mut clause = Clause::query(&join(random, from, constants));
    let bound: Vec<Term> = clause.variables().into_iter().map(Term::Variable).collect();
    let term = |random: &mut Random| {
        let choices = if random.percent(5) { constants } else { &bound };
        random.pick(choices)
    };
    clause.heads.push(Atom { predicate, terms: random.several(arity, arity, term) });
    if bound.len() > 1 && random.percent(35) {
        let is_ordered = matches!(constants[0], Term::Integer(_)) && random.percent(50);
        let comparator = if is_ordered { "<" } else { "!=" };
        clause.comparisons.push(Comparison(random.pick(&bound[1..]), comparator, bound[0]));
    }
    clause
}

/// More than a word's worth of rules that differ only in their constants.
fn same_shaped(random: &mut Random, constants: &[Term]) -> Vec<Clause> {
    let (from, variable) = (random.pick(&["e", "path", "s"]), Term::Variable(0));
    random.several(64, 90, |random| {
        let [head, body] =
            ["s", from].map(|predicate| Atom::new(predicate, &[variable, random.pick(constants)]));
        Clause::rule(head, &[body])
    })
}
