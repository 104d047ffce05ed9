//! Triples and rules, as values, to clauses. Rules that are derived while reasoning come here too.

mod premise;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builtins;
use super::terms::{self, GRAPH, IMPLIED_BY, IMPLIES, Triple};
use crate::lang::body::{self, Body};
use crate::lang::ground_compound;
use crate::logic::symbols::CONS;
use crate::logic::{
    Atom, Build, Clause, Constant, Kind, Literal, Place, Query, Role, Symbols, Term, Value, Var,
};

/// Lowers one triple or query. A method that takes `made` adds to it the literals that build or
/// match the terms that it returns.
pub struct Lowering<'a> {
    symbols: &'a mut Symbols,
    frame: Clause,
    /// What stands for each blank node of the premise and of the conclusion.
    blanks: FxHashMap<Value, Term>,
    /// The premise and the conclusion, in which a variable's occurrences are counted.
    whole: Vec<Triple>,
    helpers: Vec<Clause>,
    /// Built-ins that we do not have.
    pub unknown: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Premise,
    Conclusion,
    /// Inside a quoted graph of a conclusion, where blank nodes stay as they are.
    Quoted,
}

/// The premise and the conclusion, if the triple is a rule.
pub fn as_rule([subject, predicate, object]: Triple, symbols: &Symbols) -> Option<(Value, Value)> {
    let (premise, conclusion) = match symbols.get(predicate) {
        Constant::Iri(IMPLIES) => (subject, object),
        Constant::Iri(IMPLIED_BY) => (object, subject),
        _ => return None,
    };
    let concludes = terms::triples(symbols, conclusion).is_some()
        || symbols.is_variable(conclusion)
        || is_false(conclusion, symbols);
    (concludes && terms::triples(symbols, premise).is_some()).then_some((premise, conclusion))
}

fn is_false(value: Value, symbols: &Symbols) -> bool {
    terms::typed_parts(symbols, value) == Some(("false", "boolean"))
}

impl<'a> Lowering<'a> {
    /// `names` has one name for each variable that the values hold.
    pub fn new(names: &[Value], place: Option<Place>, symbols: &'a mut Symbols) -> Self {
        Self {
            symbols,
            frame: Clause { vars: names.to_vec(), place, ..Clause::default() },
            blanks: FxHashMap::default(),
            whole: Vec::new(),
            helpers: Vec::new(),
            unknown: Vec::new(),
        }
    }

    /// A stated triple is a rule, or holds without a premise.
    pub fn clauses(&mut self, triple: Triple) -> Vec<Clause> {
        let (premise, conclusion) = self.sides(triple);
        self.whole = [&premise[..], conclusion.as_deref().unwrap_or_default()].concat();
        let body = self.premise(&premise);
        let mut clauses = Vec::new();
        if conclusion.is_none() {
            clauses = self.conclude(Vec::new(), Vec::new(), &body);
        }
        for triple in conclusion.unwrap_or_default() {
            let mut made = Vec::new();
            for value in triple {
                self.invent_nodes(value, premise.len(), &mut made);
            }
            let head = self.atom(triple, Side::Conclusion, &mut made);
            clauses.extend(self.conclude(vec![head], made, &body));
        }
        clauses.append(&mut self.helpers);
        clauses
    }

    /// The triples of the premise, and those of the conclusion unless it is `false`.
    fn sides(&mut self, triple: Triple) -> (Vec<Triple>, Option<Vec<Triple>>) {
        let Some((premise, conclusion)) = as_rule(triple, self.symbols) else {
            return (Vec::new(), Some(vec![triple]));
        };
        let premise = terms::triples(self.symbols, premise).unwrap_or_default();
        if !self.symbols.is_variable(conclusion) {
            return (premise, terms::triples(self.symbols, conclusion));
        }
        // A graph that a variable is bound to gets asserted by a rule with no premise.
        let rule = [terms::graph(self.symbols, &[]), terms::iri(self.symbols, IMPLIES), conclusion];
        (premise, Some(vec![rule]))
    }

    fn conclude(&mut self, heads: Vec<Atom>, made: Vec<Literal>, premise: &Body) -> Vec<Clause> {
        let body = Body::And(vec![Body::of(made), premise.clone()]);
        body::clauses(Clause { heads, ..self.frame.clone() }, body, self.symbols)
    }

    pub fn query(&mut self, triples: &[Triple], text: String) -> Query {
        self.whole = triples.to_vec();
        let named = (0..self.frame.vars.len() as Var).collect();
        let body = self.premise(triples);
        let mut query = body::query(&self.frame, &body, named, text, self.symbols);
        query.helpers.extend(self.helpers.drain(..).map(Arc::new));
        query
    }

    fn fresh(&mut self) -> Term {
        self.frame.vars.push(self.symbols.name("_"));
        Term::Var(self.frame.vars.len() as Var - 1)
    }

    /// A blank node of a conclusion is new once for each binding of the conclusion's variables.
    fn invent_nodes(&mut self, value: Value, first_conclusion: usize, made: &mut Vec<Literal>) {
        if let Some(items) = self.symbols.items(value) {
            for item in items {
                self.invent_nodes(item, first_conclusion, made);
            }
            return;
        }
        if !terms::is_quoted_blank(self.symbols, value) {
            return;
        }
        let (premise, conclusion) = self.whole.split_at(first_conclusion);
        let bound = variables(premise.as_flattened(), self.symbols);
        let mut vars = variables(conclusion.as_flattened(), self.symbols);
        vars.retain(|var| bound.contains(var));
        let label = self.symbols.text(value)["_:".len()..].to_string();
        let functor = self.symbols.of_kind(Kind::Blank, &label);
        let node = if vars.is_empty() {
            Term::Const(functor)
        } else {
            self.build(functor, vars.into_iter().map(Term::Var).collect(), made)
        };
        self.blanks.insert(value, node);
    }

    fn build(&mut self, functor: Value, parts: Vec<Term>, made: &mut Vec<Literal>) -> Term {
        if let Some(ground) = ground_compound(functor, &parts, self.symbols) {
            return ground;
        }
        let whole = self.fresh();
        made.push(Literal::Build(Build { whole, functor, parts: parts.into() }));
        whole
    }

    /// A graph with variables gets a built-in that matches it as a set.
    fn term(&mut self, value: Value, side: Side, made: &mut Vec<Literal>) -> Term {
        let term = self.pattern(value, side, made);
        if term.constant().is_some() || self.symbols.parts(value, GRAPH).is_none() {
            return term;
        }
        let graph = self.fresh();
        let equal = self.symbols.builtin("log:equalTo", 2, builtins::call);
        made.push(Literal::Atom(Atom::new(equal, [graph, term])));
        graph
    }

    fn pattern(&mut self, value: Value, side: Side, made: &mut Vec<Literal>) -> Term {
        if let Some(items) = self.symbols.items(value) {
            let cons = self.symbols.name(CONS);
            let nil = Term::Const(self.symbols.list(&[], None));
            let items: Vec<Term> =
                items.into_iter().map(|item| self.term(item, side, made)).collect();
            return items
                .into_iter()
                .rev()
                .fold(nil, |rest, item| self.build(cons, vec![item, rest], made));
        }
        match self.symbols.get(value) {
            Constant::Var(var) => Term::Var(var),
            Constant::Compound(functor, args) => {
                let args = args.to_vec();
                let is_quoted =
                    side == Side::Conclusion && self.symbols.parts(value, GRAPH).is_some();
                let side = if is_quoted { Side::Quoted } else { side };
                // The graphs inside a graph are matched with it.
                let parts = args.into_iter().map(|arg| self.pattern(arg, side, made)).collect();
                self.build(functor, parts, made)
            }
            _ if side != Side::Quoted && terms::is_quoted_blank(self.symbols, value) => {
                let term = self.blanks.get(&value).copied().unwrap_or_else(|| self.fresh());
                *self.blanks.entry(value).or_insert(term)
            }
            _ => Term::Const(value),
        }
    }

    fn atom(&mut self, triple: Triple, side: Side, made: &mut Vec<Literal>) -> Atom {
        match triple.map(|value| self.term(value, side, made)) {
            [subject, Term::Const(name), object] => {
                Atom::new(self.symbols.predicate_named(name, 2, Role::User), [subject, object])
            }
            terms => {
                let role = if side == Side::Premise { Role::Triple } else { Role::Asserted };
                Atom::new(self.symbols.helper("triple", 3, role), terms)
            }
        }
    }
}

/// The variables in the values, ascending and each once.
fn variables(values: &[Value], symbols: &Symbols) -> Vec<Var> {
    let mut vars = Vec::new();
    for &value in values.iter().filter(|&&value| !symbols.is_ground(value)) {
        for subterm in symbols.subterms(value) {
            if let Constant::Var(var) = symbols.get(subterm) {
                vars.push(var);
            }
        }
    }
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// The clauses of a rule that reasoning derived. Its blank nodes are its own.
pub fn derived(triple: Triple, place: Option<Place>, symbols: &mut Symbols) -> Vec<Clause> {
    let count = variables(&triple, symbols).last().map_or(0, |last| last + 1);
    let names: Vec<Value> = (1..=count).map(|number| symbols.name(&format!("v{number}"))).collect();
    Lowering::new(&names, place, symbols).clauses(triple)
}
