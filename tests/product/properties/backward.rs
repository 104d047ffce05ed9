//! The backward engine, the model engine and the generated C agree with the oracles, also where
//! `not` is stratified.

use qa_repl::Reasoner;

use super::{Case, ask, printed_rows, reasoner};
use crate::logic::oracle::{Model, Oracle};
use crate::logic::random::{Random, seeds};
use crate::logic::syntax::{Atom, Binding, Clause, Rows, Term, texts};
use crate::logic::{large, small};
use crate::sandbox::Sandbox;

#[test]
fn on_small_definite_programs() {
    for seed in seeds(300) {
        let mut program = small::program(seed);
        program.clauses.retain(|clause| !clause.heads.is_empty());
        program.clauses.iter_mut().for_each(|clause| clause.heads.truncate(1));
        let _case = Case::new(seed, &program);
        for engine in ["engine=backward", "engine=models"] {
            let mut reasoner = reasoner(&program, engine);
            for query in &program.queries {
                let expected = Oracle::new(&program, query).certain();
                assert_eq!(ask(&mut reasoner, query), expected, "{query} with {engine}");
            }
        }
    }
}

#[test]
fn on_large_definite_programs() {
    for seed in seeds(5) {
        let (program, answers) = large::solved_program(seed);
        let _case = Case::new(seed, &program);
        let mut reasoner = reasoner(&program, "engine=backward");
        for (query, expected) in program.queries.iter().zip(answers) {
            assert!(ask(&mut reasoner, query) == Some(expected), "{query}");
        }
    }
}

/// A rule negates only predicates that come before its head. The first three are stated.
const LAYERS: [(&str, usize); 7] =
    [("u", 1), ("e", 2), ("f", 2), ("p", 1), ("r", 2), ("q", 1), ("s", 2)];

/// A random stratified program, and its perfect model.
struct Stratified {
    text: String,
    constants: Vec<Term>,
    model: Model,
}

impl Stratified {
    fn new(seed: u64, size: usize, recursive: bool) -> Self {
        let random = &mut Random(seed);
        let constants: Vec<Term> = (0..size).map(Term::Name).collect();
        let mut model: Model = constants.iter().map(|name| format!("d({name})")).collect();
        for layer in &LAYERS[..3] {
            let count = size.pow(layer.1 as u32).div_ceil(2).min(size * 4);
            model.extend((0..count).map(|_| atom(random, &[*layer], &constants).to_string()));
        }
        let text = model.iter().map(|fact| format!("{fact}.\n")).collect();
        let mut program = Self { text, constants, model };
        for layer in 3..LAYERS.len() {
            let usable = layer + usize::from(recursive);
            let rules = random.several(1, 3, |random| program.rule(random, layer, usable));
            for (clause, negated) in &rules {
                let tests: String = negated.iter().map(|atom| format!(", not {atom}")).collect();
                program.text += &format!("{} :- {}{tests}.\n", clause.heads[0], clause.body_text());
            }
            while rules.iter().filter(|(clause, negated)| program.fire(clause, negated)).count() > 0
            {
            }
        }
        program
    }

    /// A clause over two variables, and the atoms that it negates.
    fn rule(&self, random: &mut Random, layer: usize, usable: usize) -> (Clause, Vec<Atom>) {
        let [x, y] = [0, 1].map(Term::Variable);
        let terms = [x, y, x, y, x, y, random.pick(&self.constants)];
        let mut body = random.several(0, 2, |random| atom(random, &LAYERS[..usable], &terms));
        for variable in [x, y] {
            if !body.iter().any(|atom| atom.terms.contains(&variable)) {
                body.push(Atom::new("d", &[variable]));
            }
        }
        let negated = random.several(0, 2, |random| atom(random, &LAYERS[..layer], &terms));
        (Clause::rule(atom(random, &LAYERS[layer..=layer], &terms), &body), negated)
    }

    fn bindings(&self) -> impl Iterator<Item = Binding> {
        let pair = |x, y| [Some(x), Some(y), None, None, None, None];
        self.constants.iter().flat_map(move |&x| self.constants.iter().map(move |&y| pair(x, y)))
    }

    fn holds(&self, atom: &Atom, binding: &Binding) -> bool {
        self.model.contains(&atom.under(binding).to_string())
    }

    /// Whether the rule added an atom.
    fn fire(&mut self, clause: &Clause, negated: &[Atom]) -> bool {
        let applies = |binding: &Binding| {
            clause.body.iter().all(|atom| self.holds(atom, binding))
                && !negated.iter().any(|atom| self.holds(atom, binding))
        };
        let heads: Vec<Atom> =
            self.bindings().filter(applies).map(|it| clause.heads[0].under(&it)).collect();
        let before = self.model.len();
        self.model.extend(texts(&heads));
        self.model.len() > before
    }

    /// A bound and an open query for each derived predicate, with their answers.
    fn queries(&self) -> Vec<(Clause, Rows)> {
        let firsts = [self.constants[1], Term::Variable(0)];
        let solved = |first, (predicate, arity): (&'static str, usize)| {
            let query =
                Clause::query(&[Atom::new(predicate, &[first, Term::Variable(1)][..arity])]);
            let found = self.bindings().filter(|binding| self.holds(&query.body[0], binding));
            let rows = found.map(|binding| query.row(&binding)).collect();
            (query, rows)
        };
        let all = firsts.iter().flat_map(|&first| LAYERS[3..].iter().map(move |&it| (first, it)));
        all.map(|(first, layer)| solved(first, layer)).collect()
    }

    fn case(&self, seed: u64) -> Case {
        Case(format!("seed {seed}:\n{}", self.text))
    }
}

fn atom(random: &mut Random, predicates: &[(&'static str, usize)], terms: &[Term]) -> Atom {
    let (predicate, arity) = random.pick(predicates);
    Atom { predicate, terms: random.several(arity, arity, |random| random.pick(terms)) }
}

fn agree(count: u64, size: usize, recursive: bool, variants: &[&[(&str, &str)]]) {
    for seed in seeds(count) {
        let program = Stratified::new(seed, size, recursive);
        let (_case, queries) = (program.case(seed), program.queries());
        for settings in variants {
            let mut reasoner = Reasoner::new();
            settings.iter().for_each(|(name, value)| reasoner.set(name, value).unwrap());
            reasoner.load_text("kb.qa", &program.text).unwrap();
            for (query, expected) in &queries {
                let found = ask(&mut reasoner, query);
                assert_eq!(found.as_ref(), Some(expected), "{query} with {settings:?}");
            }
        }
    }
}

const ENGINES: [&[(&str, &str)]; 4] = [
    &[("engine", "backward")],
    &[("storage", "dense")],
    &[("storage", "sparse"), ("unfold", "off")],
    &[("magic", "off"), ("unfold", "all")],
];

#[test]
fn with_stratified_negation() {
    agree(100, 3, true, &ENGINES);
}

#[test]
fn with_stratified_negation_over_rows_of_several_words() {
    agree(5, 70, true, &ENGINES);
}

#[test]
fn without_tabling_where_nothing_recurs() {
    agree(100, 3, false, &[&[("engine", "backward"), ("tabling", "off")]]);
}

#[test]
fn with_stratified_negation_in_exported_c() {
    for seed in seeds(20) {
        let program = Stratified::new(seed, if seed % 5 < 2 { 70 } else { 4 }, true);
        let (_case, queries) = (program.case(seed), program.queries());
        let (query, expected) = &queries[[7, 6, 3][seed as usize % 3]];
        let setting = ["--set=storage=dense", "--set=storage=sparse"][seed as usize % 2];
        let call = ["kb.qa", "-q", &query.body_text(), setting];
        let run = Sandbox::with("kb.qa", &program.text).solve_in_c(&call);
        assert_eq!(printed_rows(run, query).as_ref(), Some(expected), "{query} with {setting}");
    }
}

#[test]
fn what_holds_has_a_proof_and_what_does_not_has_a_reason() {
    for seed in seeds(40) {
        let program = Stratified::new(seed, 3, true);
        let (_case, sandbox) = (program.case(seed), Sandbox::with("kb.qa", &program.text));
        let random = &mut Random(seed);
        let atoms = texts(&random.several(6, 6, |it| atom(it, &LAYERS[3..], &program.constants)));
        let entries: String = atoms.iter().map(|it| format!(":why {it}\n:whynot {it}\n")).collect();
        for engine in ["models", "backward"] {
            let run = sandbox.shell(&format!(":load kb.qa\n:set engine {engine}\n{entries}"));
            atoms.iter().fold(run.exits(0), |run, atom| match program.model.contains(atom) {
                true => run.says(&format!("{atom}, by line")),
                false => run.says(&format!("{atom} is false")),
            });
        }
    }
}
