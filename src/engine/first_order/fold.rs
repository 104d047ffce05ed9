//! Folding: the clauses over a finite domain. Each functor, and each constant that is not a thing of
//! the domain, becomes a relation that gives at least one value. Equality is identity.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::axioms::{self, holds, test, var, vars};
use super::signature::Signature;
use crate::logic::{
    Atom, Clause, Comparator, Constant, Kind, Literal, Pred, Role, Symbols, Term, Value,
};
use crate::pipeline::Program;

/// The domain is the sorted `named` constants, each itself, and `extra` other things.
pub fn fold(
    program: &Program,
    signature: &Signature,
    named: &[Value],
    extra: usize,
    symbols: &mut Symbols,
) -> Program {
    let mut domain = named.to_vec();
    domain.extend((1..=extra).map(|at| symbols.of_kind(Kind::Witness, &format!("thing{at}"))));
    let universe = axioms::universe(symbols);
    let equals = axioms::equality(program, symbols);
    let tables = program.tables.iter().filter(|table| table.pred != universe);
    let facts =
        tables.flat_map(|t| (0..t.len()).map(|row| Arc::new(Clause::fact(&t.atom(row), None))));

    let mut folded = Program::default();
    for clause in program.clauses.iter().cloned().chain(facts) {
        let flat = Clause { vars: clause.vars.clone(), ..Clause::default() };
        let flattener = Flattener { flat, named, known: FxHashMap::default(), symbols };
        folded.clauses.push(Arc::new(flattener.flatten(&clause, equals, universe)));
    }
    let unnamed = signature.constants.iter().filter(|name| named.binary_search(name).is_err());
    let functions = unnamed.map(|&name| (name, 0)).chain(signature.functors.iter().copied());
    for (index, (functor, arity)) in functions.enumerate() {
        // The extra things are alike, so the first constants need try only the first of them.
        let choices = if arity == 0 { named.len() + index + 1 } else { domain.len() };
        let values = &domain[..choices.min(domain.len())];
        folded.clauses.push(has_value(functor, arity, values, symbols));
    }
    axioms::add_facts(&mut folded, universe, &domain);
    folded
}

/// The relation between a functor's arguments and its value.
fn graph_of(functor: Value, arity: usize, symbols: &mut Symbols) -> Pred {
    symbols.predicate_named(functor, arity + 1, Role::Projection)
}

fn has_value(functor: Value, arity: usize, values: &[Value], symbols: &mut Symbols) -> Arc<Clause> {
    let graph = graph_of(functor, arity, symbols);
    let universe = axioms::universe(symbols);
    let gives = |&value| Atom::new(graph, vars(arity).into_iter().chain([Term::Const(value)]));
    let body = (0..arity).map(|at| holds(universe, [var(at)])).collect();
    axioms::rule(values.iter().rev().map(gives).collect(), body, symbols)
}

struct Flattener<'a> {
    flat: Clause,
    named: &'a [Value],
    /// The variable that stands for each ground term met so far.
    known: FxHashMap<Value, Term>,
    symbols: &'a mut Symbols,
}

impl Flattener<'_> {
    fn flatten(mut self, clause: &Clause, equals: Option<Pred>, universe: Pred) -> Clause {
        let clause = clause.map(&mut |term| term.constant().map_or(term, |value| self.term(value)));
        for literal in clause.body {
            match literal {
                Literal::Build(build) => self.relate(build.functor, &build.parts, build.whole),
                Literal::Atom(atom) if atom.pred == universe => {}
                Literal::Atom(Atom { pred, args }) if Some(pred) == equals => {
                    self.flat.body.push(test(Comparator::Equal, args[0], args[1]));
                }
                other => self.flat.body.push(other),
            }
        }
        for head in clause.heads {
            if Some(head.pred) == equals {
                self.flat.body.push(test(Comparator::NotEqual, head.args[0], head.args[1]));
            } else {
                self.flat.heads.push(head);
            }
        }
        for unbound in self.flat.unbound_vars() {
            self.flat.body.push(holds(universe, [Term::Var(unbound)]));
        }
        self.flat
    }

    fn relate(&mut self, functor: Value, parts: &[Term], whole: Term) {
        let graph = graph_of(functor, parts.len(), self.symbols);
        self.flat.body.push(holds(graph, parts.iter().copied().chain([whole])));
    }

    fn term(&mut self, value: Value) -> Term {
        if self.named.binary_search(&value).is_ok() {
            return Term::Const(value);
        }
        if let Some(&known) = self.known.get(&value) {
            return known;
        }
        let (functor, args) = match self.symbols.get(value) {
            Constant::Compound(functor, args) => (functor, args.to_vec()),
            _ => (value, Vec::new()),
        };
        let parts: Vec<Term> = args.into_iter().map(|arg| self.term(arg)).collect();
        let whole = var(self.flat.vars.len());
        self.flat.vars.push(self.symbols.name("_"));
        self.relate(functor, &parts, whole);
        self.known.insert(value, whole);
        whole
    }
}
