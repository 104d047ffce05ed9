//! Function-free programs, and their text in `.qa`.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

/// Answers as the product writes them.
pub type Rows = BTreeSet<Vec<String>>;

/// The value of each variable, by its number.
pub type Binding = [Option<Term>; 6];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Integer(usize),
    Name(usize),
    Variable(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub predicate: &'static str,
    pub terms: Vec<Term>,
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison(pub Term, pub &'static str, pub Term);

/// A query is a clause without heads.
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub heads: Vec<Atom>,
    pub body: Vec<Atom>,
    pub comparisons: Vec<Comparison>,
}

/// It is written one clause a line, so that line N holds `clauses[N - 1]`.
#[derive(Clone, Debug)]
pub struct Program {
    pub clauses: Vec<Clause>,
    pub queries: Vec<Clause>,
}

impl Term {
    pub fn is_variable(self) -> bool {
        matches!(self, Self::Variable(_))
    }

    pub fn under(self, binding: &Binding) -> Self {
        match self {
            Self::Variable(number) => binding[number].unwrap_or(self),
            constant => constant,
        }
    }
}

impl Atom {
    pub fn new(predicate: &'static str, terms: &[Term]) -> Self {
        Self { predicate, terms: terms.into() }
    }

    pub fn under(&self, binding: &Binding) -> Self {
        Self { terms: self.terms.iter().map(|term| term.under(binding)).collect(), ..*self }
    }
}

impl Comparison {
    pub fn holds(self, binding: &Binding) -> bool {
        let (left, right) = (self.0.under(binding), self.2.under(binding));
        match self.1 {
            "=" => left == right,
            "!=" => left != right,
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            other => panic!("no comparison {other}"),
        }
    }
}

impl Clause {
    pub fn rule(head: Atom, body: &[Atom]) -> Self {
        Self { heads: vec![head], body: body.into(), ..Self::default() }
    }

    pub fn query(body: &[Atom]) -> Self {
        Self { body: body.into(), ..Self::default() }
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let in_atoms = self.heads.iter().chain(&self.body).flat_map(|atom| atom.terms.clone());
        in_atoms.chain(self.comparisons.iter().flat_map(|test| [test.0, test.2]))
    }

    /// Their numbers, in order of first appearance.
    pub fn variables(&self) -> Vec<usize> {
        let mut seen = BTreeSet::new();
        let number = |term| if let Term::Variable(number) = term { Some(number) } else { None };
        self.terms().filter_map(number).filter(|&number| seen.insert(number)).collect()
    }

    /// The answer that a binding gives to this query.
    pub fn row(&self, binding: &Binding) -> Vec<String> {
        self.variables().iter().map(|&number| binding[number].unwrap().to_string()).collect()
    }

    pub fn body_text(&self) -> String {
        [texts(&self.body), texts(&self.comparisons)].concat().join(", ")
    }
}

impl Program {
    /// What an unbound head variable ranges over when this query is asked.
    pub fn universe(&self, query: &Clause) -> Vec<Term> {
        let terms = self.clauses.iter().chain([query]).flat_map(Clause::terms);
        terms.filter(|term| !term.is_variable()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The clause that the product cites as `line N`.
    pub fn cited(&self, place: &str) -> &Clause {
        &self.clauses[place.strip_prefix("line ").unwrap().parse::<usize>().unwrap() - 1]
    }
}

pub fn texts(items: &[impl Display]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(out, "{value}"),
            Self::Name(number) => write!(out, "c{number}"),
            Self::Variable(number) => write!(out, "X{number}"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.terms[..] {
            [] => write!(out, "{}", self.predicate),
            terms => write!(out, "{}({})", self.predicate, texts(terms).join(",")),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} {} {}", self.0, self.1, self.2)
    }
}

impl Display for Clause {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let arrow = if self.body.is_empty() && self.comparisons.is_empty() { "" } else { " :- " };
        write!(out, "{}{arrow}{}.", texts(&self.heads).join(" | "), self.body_text())
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.clauses.iter().try_for_each(|clause| writeln!(out, "{clause}"))
    }
}
