//! Normalised rules to clauses over `memterm`, `tupterm` and `sloterm`. A dependent tuple or slot
//! also names its class: `prdtupterm` and `prdsloterm`.

use super::ast::{self, Formula, Name, Rule};
use super::builtins;
use super::passes::is_top;
use crate::lang::body::{self, Body};
use crate::lang::ground_compound;
use crate::logic::{
    Atom, Build, Clause, Comparator, Comparison, Expr, Literal, Place, Query, Role, Symbols, Term,
    Var,
};

pub const MEMBER: &str = "memterm";
pub const TUPLE: &str = "tupterm";
pub const SLOT: &str = "sloterm";
pub const DEPENDENT_TUPLE: &str = "prdtupterm";
pub const DEPENDENT_SLOT: &str = "prdsloterm";
pub const PREDICATES: [&str; 5] = [MEMBER, TUPLE, SLOT, DEPENDENT_TUPLE, DEPENDENT_SLOT];

pub struct Lowering<'a> {
    symbols: &'a mut Symbols,
    frame: Clause,
    /// The variables in scope; an inner one comes later.
    scope: Vec<(Name, Var)>,
    /// The literals that build the function terms met since it was last emptied.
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
        for name in &rule.free_variables() {
            this.declare(name);
        }
        this
    }

    pub fn clauses(mut self, rule: &Rule) -> Vec<Clause> {
        let (head, inherited) = match &rule.head {
            Some(Formula::Atom(atom)) => (self.atom(atom), None),
            Some(Formula::Subclass(lower, upper)) => {
                // Each member of the lower class is one of the upper.
                let member = self.fresh("X");
                let memterm = self.symbols.predicate(MEMBER, 2);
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
        body::clauses(Clause { heads: vec![head], ..self.frame }, body, self.symbols)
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
        match self.scope.iter().rfind(|(known, _)| known == name) {
            Some(&(_, var)) => Term::Var(var),
            None => self.fresh(name),
        }
    }

    fn term(&mut self, term: &ast::Term) -> Term {
        match term {
            ast::Term::Const(value) => Term::Const(*value),
            ast::Term::Var(name) => self.variable(name),
            ast::Term::Function(functor, args) | ast::Term::External(functor, args) => {
                let parts = self.terms(args);
                if let Some(ground) = ground_compound(*functor, &parts, self.symbols) {
                    return ground;
                }
                let whole = self.fresh("_");
                self.built.push(Literal::Build(Build {
                    whole,
                    functor: *functor,
                    parts: parts.into(),
                }));
                whole
            }
            // The first pass has left none of these.
            ast::Term::Nested(atom) => atom.oid.as_ref().map_or(Term::Var(0), |oid| self.term(oid)),
        }
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t ast::Term>) -> Vec<Term> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    /// `None` for membership in `Top`, which always holds.
    fn atom(&mut self, atom: &ast::Atom) -> Option<Atom> {
        let descriptor = atom.descriptors.first();
        let top = is_top(&atom.class, self.symbols);
        let inside = descriptor.iter().flat_map(|descriptor| &descriptor.terms);
        let Some(oid) = &atom.oid else {
            let class = self.term(&atom.class).constant()?;
            let args = self.terms(inside);
            let pred = self.symbols.predicate_named(class, args.len(), Role::User);
            return Some(Atom::new(pred, args));
        };
        let name = match descriptor {
            None if top => return None,
            None => MEMBER,
            Some(slot) if slot.is_slot && top => SLOT,
            Some(slot) if slot.is_slot => DEPENDENT_SLOT,
            Some(_) if top => TUPLE,
            Some(_) => DEPENDENT_TUPLE,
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
                for name in names {
                    self.declare(name);
                }
                let body = self.body(inner);
                self.scope.truncate(self.scope.len() - names.len());
                return body;
            }
            Formula::Atom(atom) => self.atom(atom).map(Literal::Atom),
            Formula::External(name, args) => {
                Some(builtins::literal(*name, &self.terms(args), None, self.symbols))
            }
            Formula::Equal(result, ast::Term::External(name, args)) => {
                let args = self.terms(args);
                let result = self.term(result);
                Some(builtins::literal(*name, &args, Some(result), self.symbols))
            }
            Formula::Equal(a, b) => {
                let left = Expr::Leaf(self.term(a));
                let right = Expr::Leaf(self.term(b));
                Some(Literal::Compare(Comparison { comparator: Comparator::Equal, left, right }))
            }
            Formula::Subclass(..) => Some(builtins::subclass_question(self.symbols)),
        };
        Body::of(self.built.drain(..).chain(literal))
    }
}
