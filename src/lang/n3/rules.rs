//! Triples and rules, as values, to clauses. Rules that are derived while reasoning come here too.

use rustc_hash::FxHashMap;

use super::builtins::{self, Lookup};
use super::terms::{self, GRAPH, IMPLIED_BY, IMPLIES, RDF, SWAP, Triple};
use crate::lang::body::{self, Body};
use crate::logic::{
    Atom, Build, Clause, Constant, Kind, Literal, Place, Query, Role, Symbols, Term, Value, Var,
};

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
        let (blanks, whole, helpers, unknown) = Default::default();
        Self {
            symbols,
            frame: Clause { vars: names.to_vec(), place, ..Clause::default() },
            blanks,
            whole,
            helpers,
            unknown,
        }
    }

    /// A stated triple is a rule, or holds without a premise.
    pub fn clauses(&mut self, triple: Triple) -> Vec<Clause> {
        let (premise, conclusion) = match as_rule(triple, self.symbols) {
            None => (Vec::new(), Some(vec![triple])),
            Some((premise, conclusion)) => {
                // A graph that a variable is bound to gets asserted by a rule with no premise.
                let asserted = self.symbols.is_variable(conclusion).then(|| {
                    vec![[
                        terms::graph(self.symbols, &[]),
                        terms::iri(self.symbols, IMPLIES),
                        conclusion,
                    ]]
                });
                (
                    terms::triples(self.symbols, premise).unwrap_or_default(),
                    asserted.or_else(|| terms::triples(self.symbols, conclusion)),
                )
            }
        };
        self.whole = [&premise[..], conclusion.as_deref().unwrap_or_default()].concat();
        let (body, first_conclusion) = (self.premise(&premise), premise.len());
        let mut clauses = Vec::new();
        for head in conclusion.map_or(vec![None], |triples| triples.into_iter().map(Some).collect())
        {
            let mut made = Vec::new();
            head.into_iter()
                .flatten()
                .for_each(|value| self.invent_nodes(value, first_conclusion, &mut made));
            let heads = head
                .map(|triple| self.atom(triple, Side::Conclusion, &mut made))
                .into_iter()
                .collect();
            let body = Body::And(vec![Body::of(made), body.clone()]);
            clauses.extend(body::clauses(
                &Clause { heads, ..self.frame.clone() },
                &body,
                self.symbols,
            ));
        }
        [clauses, std::mem::take(&mut self.helpers)].concat()
    }

    pub fn query(&mut self, triples: &[Triple], text: String) -> Query {
        self.whole = triples.to_vec();
        let (named, body) = ((0..self.frame.vars.len() as Var).collect(), self.premise(triples));
        let mut query = body::query(&self.frame, &body, named, text, self.symbols);
        query.helpers.extend(self.helpers.drain(..).map(std::sync::Arc::new));
        query
    }

    fn fresh(&mut self) -> Term {
        self.frame.vars.push(self.symbols.name("_"));
        Term::Var(self.frame.vars.len() as Var - 1)
    }

    fn variables(&self, values: impl Iterator<Item = Value>) -> Vec<Var> {
        let subterms = values
            .filter(|&value| !self.symbols.is_ground(value))
            .flat_map(|value| self.symbols.subterms(value));
        let mut vars: Vec<Var> = subterms
            .filter_map(|value| {
                if let Constant::Var(var) = self.symbols.get(value) { Some(var) } else { None }
            })
            .collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// A blank node of a conclusion is new once for each binding of the conclusion's variables.
    fn invent_nodes(&mut self, value: Value, first_conclusion: usize, made: &mut Vec<Literal>) {
        if let Some(items) = self.symbols.items(value) {
            return items
                .into_iter()
                .for_each(|item| self.invent_nodes(item, first_conclusion, made));
        }
        if terms::is_quoted_blank(self.symbols, value) {
            let (premise, conclusion) = self.whole.split_at(first_conclusion);
            let (bound, mut vars) = (
                self.variables(premise.iter().flatten().copied()),
                self.variables(conclusion.iter().flatten().copied()),
            );
            vars.retain(|var| bound.contains(var));
            let label = self.symbols.text(value)[2..].to_string();
            let functor = self.symbols.of_kind(Kind::Blank, &label);
            let node = if vars.is_empty() {
                Term::Const(functor)
            } else {
                self.build(functor, vars.into_iter().map(Term::Var).collect(), made)
            };
            self.blanks.insert(value, node);
        }
    }

    fn build(&mut self, functor: Value, parts: Vec<Term>, made: &mut Vec<Literal>) -> Term {
        if let Some(values) = parts.iter().map(|part| part.constant()).collect::<Option<Vec<_>>>() {
            return Term::Const(self.symbols.compound(functor, &values));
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
        made.push(Literal::Atom(Atom::new(
            self.symbols.builtin("log:equalTo", 2, builtins::call),
            [graph, term],
        )));
        graph
    }

    fn pattern(&mut self, value: Value, side: Side, made: &mut Vec<Literal>) -> Term {
        if let Some(items) = self.symbols.items(value) {
            let (cons, nil) = (
                self.symbols.name(crate::logic::symbols::CONS),
                Term::Const(self.symbols.list(&[], None)),
            );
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
                let side = if side == Side::Conclusion && self.symbols.parts(value, GRAPH).is_some()
                {
                    Side::Quoted
                } else {
                    side
                };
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
            terms => Atom::new(
                self.symbols.helper(
                    "triple",
                    3,
                    if side == Side::Premise { Role::Triple } else { Role::Asserted },
                ),
                terms,
            ),
        }
    }

    /// What looks at all that follows comes last, when the other triples have bound what they can.
    fn premise(&mut self, triples: &[Triple]) -> Body {
        let (scoped, plain): (Vec<Triple>, Vec<Triple>) = triples
            .iter()
            .partition(|&&triple| self.scope_of(triple).is_some_and(|scope| self.is_scope(scope)));
        let mut goals: Vec<Body> = plain.into_iter().map(|triple| self.goal(triple)).collect();
        goals.extend(
            scoped
                .into_iter()
                .map(|triple| self.scoped(triple).unwrap_or_else(|| self.goal(triple))),
        );
        Body::And(goals)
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

    fn scoped(&mut self, triple @ [subject, predicate, object]: Triple) -> Option<Body> {
        let name = self.log_name(predicate)?.to_string();
        let mut graph = |value: Value| {
            terms::triples(self.symbols, value).map(|triples| self.premise(&triples))
        };
        let not = |body: Body| Body::Not(Box::new(body));
        match name.as_str() {
            "includes" => return graph(object),
            "notIncludes" => return graph(object).map(not),
            _ => {}
        }
        match self.symbols.items(subject)?[..] {
            [template, pattern, list] if name == "collectAllIn" => {
                self.collect(triple, [template, pattern, list])
            }
            [all, each] => {
                let [all, each] = [all, each].map(|value| {
                    terms::triples(self.symbols, value).map(|triples| self.premise(&triples))
                });
                Some(not(Body::And(vec![all?, not(each?)])))
            }
            _ => None,
        }
    }

    /// The helper's arguments are the template, the variables shared with the rule, and the
    /// others, which keep repeats apart.
    fn collect(&mut self, triple: Triple, [template, pattern, list]: [Value; 3]) -> Option<Body> {
        let (inner, mut made) = (self.premise(&terms::triples(self.symbols, pattern)?), Vec::new());
        let outside =
            self.variables(self.whole.iter().filter(|&&other| other != triple).flatten().copied());
        let (shared, own): (Vec<Var>, Vec<Var>) = self
            .variables([pattern].into_iter())
            .into_iter()
            .partition(|var| outside.contains(var));
        let args: Vec<Term> = [self.term(template, Side::Premise, &mut made)]
            .into_iter()
            .chain(shared.iter().chain(&own).map(|&var| Term::Var(var)))
            .collect();
        let collected = self.symbols.fresh_helper("collected", args.len(), Role::Auxiliary);
        let frame = Clause { heads: vec![Atom::new(collected, args)], ..self.frame.clone() };
        self.helpers.extend(body::clauses(
            &frame,
            &Body::And(vec![inner, Body::of(std::mem::take(&mut made))]),
            self.symbols,
        ));
        let args: Vec<Term> = [self.term(list, Side::Premise, &mut made)]
            .into_iter()
            .chain(shared.into_iter().map(Term::Var))
            .collect();
        let atom = Atom::new(
            self.symbols.helper("collectAllIn", args.len(), Role::Collect(collected)),
            args,
        );
        Some(Body::of(made.into_iter().chain([Literal::Atom(atom)])))
    }

    fn goal(&mut self, triple @ [subject, predicate, object]: Triple) -> Body {
        let (iri, mut made) = (
            if let Constant::Iri(iri) = self.symbols.get(predicate) {
                iri.to_string()
            } else {
                String::new()
            },
            Vec::new(),
        );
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
        let call = Body::Literal(Literal::Atom(Atom::new(
            self.symbols.builtin(&name, 2, builtins::call),
            args,
        )));
        // A list's first item and rest may also be stated, of a node that is no list term.
        let stated = iri.starts_with(RDF).then(|| {
            Body::Literal(Literal::Atom(Atom::new(
                self.symbols.predicate_named(predicate, 2, Role::User),
                args,
            )))
        });
        Body::And(vec![Body::of(made), Body::Or(std::iter::once(call).chain(stated).collect())])
    }
}

/// The clauses of a rule that reasoning derived. Its blank nodes are its own.
pub fn derived(triple: Triple, place: Option<Place>, symbols: &mut Symbols) -> Vec<Clause> {
    let subterms: Vec<Value> = triple.iter().flat_map(|&value| symbols.subterms(value)).collect();
    let count = subterms
        .iter()
        .filter_map(
            |&value| if let Constant::Var(var) = symbols.get(value) { Some(var + 1) } else { None },
        )
        .max()
        .unwrap_or(0);
    let names: Vec<Value> = (1..=count).map(|number| symbols.name(&format!("v{number}"))).collect();
    Lowering::new(&names, place, symbols).clauses(triple)
}
