//! Bodies with "or" and with `not` before more than an atom, as plain clauses. Every language
//! with such bodies shares this.

use std::sync::Arc;

use crate::logic::{Atom, Clause, Literal, Query, Role, Symbols, Term, Var};

/// "Or" is multiplied out up to so many clauses; past that it gets a predicate of its own.
const MOST_ALTERNATIVES: usize = 64;

#[derive(Clone, Debug)]
pub enum Body {
    Literal(Literal),
    And(Vec<Body>),
    Or(Vec<Body>),
    /// A variable that occurs only inside means "for no value".
    Not(Box<Body>),
}

impl Body {
    pub fn of(literals: impl IntoIterator<Item = Literal>) -> Self {
        Self::And(literals.into_iter().map(Self::Literal).collect())
    }

    /// Most bodies are one, and become a clause without a copy.
    fn is_conjunction(&self) -> bool {
        match self {
            Self::Literal(_) => true,
            Self::And(parts) => parts.iter().all(Self::is_conjunction),
            Self::Or(_) | Self::Not(_) => false,
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::size).sum(),
            Self::Not(inner) => inner.size(),
        }
    }

    /// Of a conjunction.
    fn move_literals(self, literals: &mut Vec<Literal>) {
        match self {
            Self::Literal(literal) => literals.push(literal),
            Self::And(parts) => parts.into_iter().for_each(|part| part.move_literals(literals)),
            Self::Or(_) | Self::Not(_) => {}
        }
    }

    /// Adds each variable's number of occurrences to `counts`.
    fn count(&self, counts: &mut [usize]) {
        match self {
            Self::Literal(literal) => literal.vars().for_each(|var| counts[var as usize] += 1),
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(|part| part.count(counts)),
            Self::Not(inner) => inner.count(counts),
        }
    }
}

/// Turns a body into alternatives, each a plain conjunction.
struct Splitter<'a> {
    /// The statement's heads, variables and place.
    frame: &'a Clause,
    /// How often each variable occurs in the whole statement.
    occurrences: Vec<usize>,
    helpers: Vec<Clause>,
    symbols: &'a mut Symbols,
}

/// The clauses for `frame`'s heads with this body, and after them those of auxiliary predicates.
pub fn clauses(mut frame: Clause, body: Body, symbols: &mut Symbols) -> Vec<Clause> {
    if body.is_conjunction() {
        frame.body.reserve_exact(body.size());
        body.move_literals(&mut frame.body);
        return vec![frame];
    }
    let mut splitter = Splitter::new(&frame, &body, &[], symbols);
    let alternatives = splitter.alternatives(&body).into_iter();
    let own = alternatives.map(|body| Clause { body, ..frame.clone() });
    own.chain(splitter.helpers).collect()
}

/// The query with this body. A query is one conjunction, so alternatives get a predicate.
pub fn query(
    frame: &Clause,
    body: &Body,
    named: Vec<Var>,
    text: String,
    symbols: &mut Symbols,
) -> Query {
    let mut splitter = Splitter::new(frame, body, &named, symbols);
    let body = match <[_; 1]>::try_from(splitter.alternatives(body)) {
        Ok([only]) => only,
        Err(alternatives) => vec![Literal::Atom(splitter.define(body, alternatives))],
    };
    Query {
        clause: Clause { body, ..frame.clone() },
        named,
        helpers: splitter.helpers.into_iter().map(Arc::new).collect(),
        syntax: None,
        given: Vec::new(),
        text,
    }
}

impl<'a> Splitter<'a> {
    fn new(frame: &'a Clause, body: &Body, named: &[Var], symbols: &'a mut Symbols) -> Self {
        let mut occurrences = vec![0; frame.vars.len()];
        for var in frame.heads.iter().flat_map(Atom::vars).chain(named.iter().copied()) {
            occurrences[var as usize] += 1;
        }
        body.count(&mut occurrences);
        Self { frame, occurrences, helpers: Vec::new(), symbols }
    }

    fn alternatives(&mut self, body: &Body) -> Vec<Vec<Literal>> {
        match body {
            Body::Literal(literal) => vec![vec![literal.clone()]],
            Body::Or(parts) => parts.iter().flat_map(|part| self.alternatives(part)).collect(),
            Body::And(parts) => {
                parts.iter().fold(vec![Vec::new()], |all, part| self.conjoin(all, part))
            }
            Body::Not(inner) => vec![vec![Literal::Not(self.negatable(inner))]],
        }
    }

    /// An atom that holds when the part does. `not` cannot stand before a built-in, or before an
    /// atom with a variable of its own, so those get a predicate too.
    fn negatable(&mut self, part: &Body) -> Atom {
        let alternatives = self.alternatives(part);
        let shared = self.shared(part);
        if let [only] = &alternatives[..]
            && let [Literal::Atom(atom)] = &only[..]
            && atom.vars().all(|var| shared.contains(&var))
            && !self.symbols.is_builtin(atom.pred)
        {
            return atom.clone();
        }
        self.define(part, alternatives)
    }

    /// Each of `all`, followed by each alternative of the part.
    fn conjoin(&mut self, mut all: Vec<Vec<Literal>>, part: &Body) -> Vec<Vec<Literal>> {
        let mut options = self.alternatives(part);
        if all.len() > 1 && all.len() * options.len() > MOST_ALTERNATIVES {
            options = vec![vec![Literal::Atom(self.define(part, options))]];
        }
        if let [only] = &options[..] {
            for body in &mut all {
                body.extend(only.iter().cloned());
            }
            return all;
        }
        all.iter()
            .flat_map(|body| options.iter().map(move |option| [&body[..], option].concat()))
            .collect()
    }

    /// The variables that the part shares with the rest of the statement.
    fn shared(&self, part: &Body) -> Vec<Var> {
        let mut inside = vec![0; self.occurrences.len()];
        part.count(&mut inside);
        (0..inside.len())
            .filter(|&var| inside[var] > 0 && inside[var] < self.occurrences[var])
            .map(|var| var as Var)
            .collect()
    }

    /// Gives the part an auxiliary predicate over its shared variables.
    fn define(&mut self, part: &Body, alternatives: Vec<Vec<Literal>>) -> Atom {
        let shared = self.shared(part);
        let atom = Atom::new(
            self.symbols.fresh_helper("part", shared.len(), Role::Auxiliary),
            shared.into_iter().map(Term::Var),
        );
        let clauses: Vec<Clause> = alternatives
            .into_iter()
            .map(|body| Clause { heads: vec![atom.clone()], body, ..self.frame.clone() })
            .collect();
        self.symbols.meanings[atom.pred].clone_from(&clauses);
        self.helpers.extend(clauses);
        atom
    }
}
