//! Normalised rules to clauses over `memterm`, `tupterm` and `sloterm`. A dependent tuple or slot
//! also names its class: `prdtupterm` and `prdsloterm`.

use super::ast::{self, Formula, Name, Rule};
use super::builtins;
use super::passes::is_top;
use crate::lang::body::{self, Body};
use crate::logic::{
    Atom, Build, Clause, Comparator, Comparison, Expr, Literal, Place, Query, Role, Symbols, Term,
    Var,
};

pub const PREDICATES: [&str; 5] = ["memterm", "tupterm", "sloterm", "prdtupterm", "prdsloterm"];

pub struct Lowering<'a> {
    symbols: &'a mut Symbols,
    frame: Clause,
    /// The variables in scope; an inner one comes later.
    scope: Vec<(Name, Var)>,
    built: Vec<Literal>,
}

impl<'a> Lowering<'a> {
    pub fn new(rule: &Rule, place: Place, symbols: &'a mut Symbols) -> Self {
        let mut this = Self {
            symbols,
            frame: Clause { place: Some(place), ..Clause::default() },
            scope: Vec::new(),
            built: Vec::new(),
        };
        rule.variables(true).iter().for_each(|name| this.declare(name));
        this
    }

    pub fn clauses(mut self, rule: &Rule) -> Vec<Clause> {
        let (head, inherited) = match &rule.head {
            Some(Formula::Atom(atom)) => (self.atom(atom), None),
            Some(Formula::Subclass(lower, upper)) => {
                let (member, memterm) = (self.fresh("X"), self.symbols.predicate(PREDICATES[0], 2));
                let [lower, upper] = [lower, upper].map(|class| {
                    (!is_top(class, self.symbols))
                        .then(|| Atom::new(memterm, [member, self.term(class)]))
                });
                (upper, lower.map(Literal::Atom))
            }
            _ => (None, None),
        };
        let Some(head) = head else { return Vec::new() };
        let for_head = Body::of(inherited.into_iter().chain(std::mem::take(&mut self.built)));
        let body = Body::And(vec![self.body(&rule.body), for_head]);
        body::clauses(&Clause { heads: vec![head], ..self.frame }, &body, self.symbols)
    }

    pub fn query(mut self, rule: &Rule, named: &[Name], text: String) -> Query {
        let named = named.iter().filter_map(|name| self.variable(name).var()).collect();
        let body = self.body(&rule.body);
        body::query(&self.frame, &body, named, text, self.symbols)
    }

    fn fresh(&mut self, name: &str) -> Term {
        self.frame.vars.push(self.symbols.name(name));
        Term::Var(self.frame.vars.len() as Var - 1)
    }

    fn declare(&mut self, name: &Name) {
        self.fresh(name);
        self.scope.push((name.clone(), self.frame.vars.len() as Var - 1));
    }

    fn variable(&mut self, name: &Name) -> Term {
        self.scope
            .iter()
            .rfind(|entry| entry.0 == *name)
            .map(|entry| Term::Var(entry.1))
            .unwrap_or_else(|| self.fresh(name))
    }

    fn term(&mut self, term: &ast::Term) -> Term {
        match term {
            ast::Term::Const(value) => Term::Const(*value),
            ast::Term::Var(name) => self.variable(name),
            ast::Term::Function(functor, args) | ast::Term::External(functor, args) => {
                let parts = self.terms(args);
                if let Some(values) =
                    parts.iter().map(|part| part.constant()).collect::<Option<Vec<_>>>()
                {
                    return Term::Const(self.symbols.compound(*functor, &values));
                }
                let whole = self.fresh("_");
                self.built.push(Literal::Build(Build {
                    whole,
                    functor: *functor,
                    parts: parts.into(),
                }));
                whole
            }
            ast::Term::Nested(atom) => atom.oid.as_ref().map_or(Term::Var(0), |oid| self.term(oid)),
        }
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t ast::Term>) -> Vec<Term> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    /// `None` for membership in `Top`, which always holds.
    fn atom(&mut self, atom: &ast::Atom) -> Option<Atom> {
        let (descriptor, top) = (atom.descriptors.first(), is_top(&atom.class, self.symbols));
        let inside = descriptor.iter().flat_map(|descriptor| &descriptor.terms);
        let Some(oid) = &atom.oid else {
            let (class, args) = (self.term(&atom.class).constant()?, self.terms(inside));
            return Some(Atom::new(
                self.symbols.predicate_named(class, args.len(), Role::User),
                args,
            ));
        };
        let name = match descriptor {
            None if top => return None,
            None => PREDICATES[0],
            Some(descriptor) => {
                PREDICATES[1 + usize::from(descriptor.is_slot) + 2 * usize::from(!top)]
            }
        };
        let args = self.terms([oid].into_iter().chain((!top).then_some(&atom.class)).chain(inside));
        Some(Atom::new(self.symbols.predicate(name, args.len()), args))
    }

    fn body(&mut self, formula: &Formula) -> Body {
        let literal = match formula {
            Formula::And(parts) => {
                return Body::And(parts.iter().map(|part| self.body(part)).collect());
            }
            Formula::Or(parts) => {
                return Body::Or(parts.iter().map(|part| self.body(part)).collect());
            }
            Formula::Naf(inner) => return Body::Not(Box::new(self.body(inner))),
            Formula::Exists(names, inner) => {
                names.iter().for_each(|name| self.declare(name));
                let body = self.body(inner);
                self.scope.truncate(self.scope.len() - names.len());
                return body;
            }
            Formula::Atom(atom) => self.atom(atom).map(Literal::Atom),
            Formula::External(name, args) => {
                Some(builtins::literal(*name, &self.terms(args), None, self.symbols))
            }
            Formula::Equal(result, ast::Term::External(name, args)) => {
                let (args, result) = (self.terms(args), self.term(result));
                Some(builtins::literal(*name, &args, Some(result), self.symbols))
            }
            Formula::Equal(a, b) => {
                let (left, right) = (Expr::Leaf(self.term(a)), Expr::Leaf(self.term(b)));
                Some(Literal::Compare(Comparison { comparator: Comparator::Equal, left, right }))
            }
            Formula::Subclass(..) => Some(builtins::subclass_question(self.symbols)),
        };
        Body::of(self.built.drain(..).chain(literal))
    }
}
