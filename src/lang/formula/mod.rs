//! First-order formulas, as `.qa` and TPTP write them, and their way to clauses.

mod clausify;
pub mod grammar;
mod read;
mod write;

use std::sync::Arc;

pub use clausify::{Clausified, clausify};
pub use read::Reader;

use crate::logic::{
    Clause, Comparator, Constant, Kind, Knowledge, Literal, Place, Pred, Query, Role, Symbols,
    Syntax, Value, Var,
};

/// The predicate of real equality, under which distinct names may be one thing. Its name is of a
/// kind that no user can write.
pub fn equals(symbols: &mut Symbols) -> Pred {
    let name = symbols.of_kind(Kind::Invented, "=");
    symbols.predicate_named(name, 2, Role::User)
}

pub fn is_equals(pred: Pred, symbols: &Symbols) -> bool {
    symbols.get(symbols.pred_symbol(pred)) == Constant::Invented("=")
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(Var),
    /// A constant has no arguments.
    Apply(Value, Vec<Term>),
}

/// Each quantifier binds variables that no other does.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Atom(Pred, Vec<Term>),
    Compare(Comparator, [Term; 2]),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Iff(Box<[Formula; 2]>),
    Forall(Vec<Var>, Box<Formula>),
    Exists(Vec<Var>, Box<Formula>),
}

impl Term {
    fn add_variables(&self, found: &mut Vec<Var>) {
        match self {
            Self::Var(var) if !found.contains(var) => found.push(*var),
            Self::Var(_) => {}
            Self::Apply(_, args) => args.iter().for_each(|arg| arg.add_variables(found)),
        }
    }
}

impl Formula {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub fn implies(self, conclusion: Self) -> Self {
        Self::Or(vec![self.negated(), conclusion])
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Iff(sides) => &sides[..],
            Self::Not(inner) | Self::Forall(_, inner) | Self::Exists(_, inner) => {
                std::slice::from_ref(inner)
            }
            _ => &[],
        }
    }

    fn terms(&self) -> &[Term] {
        match self {
            Self::Atom(_, args) => args,
            Self::Compare(_, sides) => sides,
            _ => &[],
        }
    }

    /// In order of first appearance.
    pub fn free_variables(&self) -> Vec<Var> {
        let mut found = Vec::new();
        self.terms().iter().for_each(|term| term.add_variables(&mut found));
        self.parts()
            .iter()
            .flat_map(Self::free_variables)
            .for_each(|var| Term::Var(var).add_variables(&mut found));
        if let Self::Forall(vars, _) | Self::Exists(vars, _) = self {
            found.retain(|var| !vars.contains(var));
        }
        found
    }
}

/// A query is the formula "if it holds, the `named` variables are an answer".
pub fn query(
    formula: Formula,
    mut named: Vec<Var>,
    names: Vec<Value>,
    place: Place,
    text: String,
    symbols: &mut Symbols,
) -> Query {
    named.retain(|&var| symbols.text(names[var as usize]) != "_");
    let pred = symbols.helper("answer_of_query", named.len(), Role::Answer);
    let answer = Formula::Atom(pred, named.iter().map(|&var| Term::Var(var)).collect());
    let (clausified, helpers) = clausify(formula.implies(answer), names.clone(), place, symbols);
    let atom = crate::logic::Atom::new(pred, named.iter().map(|&var| crate::logic::Term::Var(var)));
    let clause = Clause {
        heads: Vec::new(),
        body: vec![Literal::Atom(atom)],
        vars: names,
        place: Some(place),
    };
    Query {
        helpers: helpers.into_iter().map(Arc::new).collect(),
        syntax: Some(Arc::new(vec![clausified])),
        text,
        ..Query::of(clause, named)
    }
}

fn of(syntax: &Syntax) -> &[Clausified] {
    syntax
        .as_ref()
        .and_then(|syntax| syntax.downcast_ref::<Vec<Clausified>>())
        .map_or(&[], Vec::as_slice)
}

/// The formulas of a knowledge base and a query.
pub fn all<'a>(
    knowledge: &'a Knowledge,
    query: Option<&'a Query>,
) -> impl Iterator<Item = &'a Clausified> {
    let stated = knowledge.units.iter().flat_map(|unit| {
        of(&unit.syntax).iter().filter(|formula| !unit.retracted.contains(&formula.place))
    });
    stated.chain(query.into_iter().flat_map(|query| of(&query.syntax)))
}
