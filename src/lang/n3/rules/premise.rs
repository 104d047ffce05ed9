//! The triples of a premise as goals: plain ones, built-ins, and those that look at a *scope*,
//! which stands for all that follows from the knowledge base.

use super::{Lowering, Side, variables};
use crate::lang::body::{self, Body};
use crate::lang::n3::builtins::{self, Lookup};
use crate::lang::n3::terms::{self, RDF, SWAP, Triple};
use crate::logic::{Atom, Clause, Constant, Literal, Role, Term, Value, Var};

fn not(body: Body) -> Body {
    Body::Not(Box::new(body))
}

impl Lowering<'_> {
    /// What looks at all that follows comes last, when the other triples have bound what they can.
    pub(super) fn premise(&mut self, triples: &[Triple]) -> Body {
        let (scoped, plain): (Vec<Triple>, Vec<Triple>) = triples
            .iter()
            .partition(|&&triple| self.scope_of(triple).is_some_and(|scope| self.is_scope(scope)));
        let mut goals: Vec<Body> = plain.into_iter().map(|triple| self.goal(triple)).collect();
        for triple in scoped {
            goals.push(self.scoped(triple).unwrap_or_else(|| self.goal(triple)));
        }
        Body::And(goals)
    }

    fn graph_as_premise(&mut self, graph: Value) -> Option<Body> {
        let triples = terms::triples(self.symbols, graph)?;
        Some(self.premise(&triples))
    }

    fn log_name(&self, predicate: Value) -> Option<&str> {
        self.symbols.text(predicate).strip_prefix(SWAP)?.strip_prefix("log#")
    }

    fn scope_of(&self, [subject, predicate, object]: Triple) -> Option<Value> {
        match self.log_name(predicate)? {
            "includes" | "notIncludes" => Some(subject),
            "collectAllIn" | "forAllIn" => Some(object),
            _ => None,
        }
    }

    /// A scope is a variable that stands nowhere else.
    fn is_scope(&self, value: Value) -> bool {
        let uses = |&triple: &Triple| {
            self.scope_of(triple) != Some(value)
                && triple
                    .iter()
                    .any(|&part| self.symbols.items(part).unwrap_or(vec![part]).contains(&value))
        };
        (self.symbols.is_variable(value) || terms::is_quoted_blank(self.symbols, value))
            && !self.whole.iter().any(uses)
    }

    /// `None` if the built-in's arguments do not have the form that it takes.
    fn scoped(&mut self, triple @ [subject, predicate, object]: Triple) -> Option<Body> {
        let name = self.log_name(predicate)?.to_string();
        match name.as_str() {
            "includes" => return self.graph_as_premise(object),
            "notIncludes" => return self.graph_as_premise(object).map(not),
            _ => {}
        }
        match self.symbols.items(subject)?[..] {
            [template, pattern, list] if name == "collectAllIn" => {
                self.collect(triple, [template, pattern, list])
            }
            [all, each] if name == "forAllIn" => {
                let [all, each] = [all, each].map(|graph| self.graph_as_premise(graph));
                Some(not(Body::And(vec![all?, not(each?)])))
            }
            _ => None,
        }
    }

    /// The helper's arguments are the template, the variables shared with the rule, and the
    /// others, which keep repeats apart.
    fn collect(&mut self, triple: Triple, [template, pattern, list]: [Value; 3]) -> Option<Body> {
        let inner = self.graph_as_premise(pattern)?;
        let others: Vec<Triple> =
            self.whole.iter().copied().filter(|&other| other != triple).collect();
        let outside = variables(others.as_flattened(), self.symbols);
        let (shared, own): (Vec<Var>, Vec<Var>) =
            variables(&[pattern], self.symbols).into_iter().partition(|var| outside.contains(var));

        let mut made = Vec::new();
        let mut args = vec![self.term(template, Side::Premise, &mut made)];
        args.extend(shared.iter().chain(&own).copied().map(Term::Var));
        let collected = self.symbols.fresh_helper("collected", args.len(), Role::Auxiliary);
        let frame = Clause { heads: vec![Atom::new(collected, args)], ..self.frame.clone() };
        let body = Body::And(vec![inner, Body::of(made)]);
        self.helpers.extend(body::clauses(frame, body, self.symbols));

        let mut made = Vec::new();
        let mut args = vec![self.term(list, Side::Premise, &mut made)];
        args.extend(shared.into_iter().map(Term::Var));
        let pred = self.symbols.helper("collectAllIn", args.len(), Role::Collect(collected));
        made.push(Literal::Atom(Atom::new(pred, args)));
        Some(Body::of(made))
    }

    fn goal(&mut self, triple @ [subject, predicate, object]: Triple) -> Body {
        let iri = match self.symbols.get(predicate) {
            Constant::Iri(iri) => iri.to_string(),
            _ => String::new(),
        };
        let mut made = Vec::new();
        let name = match builtins::lookup(&iri) {
            Lookup::Ordinary => {
                let atom = Literal::Atom(self.atom(triple, Side::Premise, &mut made));
                return Body::of(std::iter::once(atom).chain(made));
            }
            Lookup::Known(name) => name,
            Lookup::Unknown => {
                self.unknown.push(iri.clone());
                format!("<{iri}>")
            }
        };
        let args = [subject, object].map(|value| self.pattern(value, Side::Premise, &mut made));
        let goal = |pred| Body::Literal(Literal::Atom(Atom::new(pred, args)));
        let mut ways = vec![goal(self.symbols.builtin(&name, 2, builtins::call))];
        // A list's first item and rest may also be stated, of a node that is no list term.
        if iri.starts_with(RDF) {
            ways.push(goal(self.symbols.predicate_named(predicate, 2, Role::User)));
        }
        Body::And(vec![Body::of(made), Body::Or(ways)])
    }
}
