//! Random programs with every kind of clause, small enough for the brute-force oracle.

use super::random::Random;
use super::syntax::{Atom, Clause, Comparison, Program, Term};

const PREDICATES: [(&str, usize); 6] = [("z", 0), ("p", 1), ("q", 1), ("r", 1), ("e", 2), ("f", 2)];

struct Vocabulary {
    constants: Vec<Term>,
    comparators: &'static [&'static str],
}

pub fn program(seed: u64) -> Program {
    let random = &mut Random(seed);
    let (constant, comparators): (fn(usize) -> Term, &[&str]) = match random.percent(50) {
        true => (Term::Integer, &["=", "!=", "<", "<=", ">", ">="]),
        false => (Term::Name, &["=", "!=", "!="]),
    };
    let constants = (0..random.between(2, 3)).map(constant).collect();
    let mut words = Vocabulary { constants, comparators };
    let mut clauses = vec![Clause::rule(Atom::new("p", &[constant(0)]), &[])];
    clauses.extend(random.several(2, 6, |random| words.ground_clause(random)));
    clauses.extend(random.several(2, 6, |random| words.rule(random)));
    if random.percent(50) {
        clauses.extend(words.cases_that_agree(random));
    }
    // Now and then a query brings a constant that the program lacks.
    words.constants.extend(random.percent(15).then(|| constant(3)));
    let queries = vec![
        Clause::query(&[words.atom(random, 90)]),
        Clause::query(&[words.atom(random, 40)]),
        words.conjunction(random, 2, 2),
    ];
    Program { clauses, queries }
}

impl Vocabulary {
    /// `variables` is the chance, in percent, that an argument is a variable.
    fn atom(&self, random: &mut Random, variables: usize) -> Atom {
        let (predicate, arity) = random.pick(&PREDICATES);
        let terms = random.several(arity, arity, |random| match random.percent(variables) {
            true => Term::Variable(random.below(3)),
            false => random.pick(&self.constants),
        });
        Atom { predicate, terms }
    }

    fn ground_clause(&self, random: &mut Random) -> Clause {
        let heads = random.pick(&[1, 1, 1, 2, 2, 3]);
        let heads = random.several(heads, heads, |random| self.atom(random, 0));
        Clause { heads, ..Clause::default() }
    }

    fn conjunction(&self, random: &mut Random, fewest: usize, most: usize) -> Clause {
        let mut clause =
            Clause::query(&random.several(fewest, most, |random| self.atom(random, 80)));
        let terms: Vec<Term> = clause.terms().chain([random.pick(&self.constants)]).collect();
        if random.percent(30) {
            let comparator = random.pick(self.comparators);
            let test = Comparison(random.pick(&terms), comparator, random.pick(&terms));
            clause.comparisons.push(test);
        }
        clause
    }

    fn rule(&self, random: &mut Random) -> Clause {
        let most = random.pick(&[1, 2, 3]);
        let mut clause = self.conjunction(random, 1, most);
        let bound: Vec<Term> = clause.terms().chain([random.pick(&self.constants)]).collect();
        let (heads, may_be_unbound) = (random.pick(&[0, 1, 1, 1, 1, 2, 2]), random.percent(15));
        clause.heads = random.several(heads, heads, |random| self.atom(random, 85));
        for term in clause.heads.iter_mut().flat_map(|head| &mut head.terms) {
            if term.is_variable() && !bound.contains(term) && !may_be_unbound {
                *term = random.pick(&bound);
            }
        }
        clause
    }

    /// A disjunction whose cases all lead to one atom, which chance alone seldom gives.
    fn cases_that_agree(&self, random: &mut Random) -> Vec<Clause> {
        let heads = random.several(2, 3, |random| self.atom(random, 0));
        let conclusion = self.atom(random, 0);
        let case = |head: &Atom| Clause::rule(conclusion.clone(), std::slice::from_ref(head));
        let cases: Vec<Clause> = heads.iter().map(case).collect();
        [vec![Clause { heads, ..Clause::default() }], cases].concat()
    }
}
