//! The clause sets that each method of search works on.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::lang::formula::EQUALS;
use crate::logic::{
    Atom, Build, Clause, Comparator, Comparison, Constant, Expr, GroundAtom, Kind, Literal, Pred,
    Role, Symbols, Table, Term, Value, Var,
};
use crate::pipeline::{Goal, Program};

pub fn equality(program: &Program, symbols: &Symbols) -> Option<Pred> {
    let mut atoms = program.clauses.iter().flat_map(|clause| clause.atoms());
    atoms
        .find(|atom| atom.args.len() == 2 && symbols.pred_name(atom.pred) == EQUALS)
        .map(|atom| atom.pred)
}

/// The program's symbols: its constants, and its functors with their arities.
pub struct Signature {
    pub constants: Vec<Value>,
    pub functors: Vec<(Value, usize)>,
}

impl Signature {
    pub fn of(program: &Program, goal: &Goal, symbols: &Symbols) -> Self {
        let builds = program
            .clauses
            .iter()
            .flat_map(|clause| clause.builds())
            .map(|build| (build.functor, build.parts.len()));
        let (mut this, mut pending) =
            (Self { constants: Vec::new(), functors: builds.collect() }, program.constants(goal));
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(term) = pending.pop() {
            match symbols.get(term) {
                _ if !seen.insert(term) => {}
                Constant::Compound(functor, args) => {
                    this.functors.push((functor, args.len()));
                    pending.extend(args);
                }
                _ => this.constants.push(term),
            }
        }
        this.constants.sort_unstable();
        this.functors.sort_unstable();
        this.functors.dedup();
        this
    }
}

fn vars(range: std::ops::Range<usize>) -> impl Iterator<Item = Term> + Clone {
    range.map(|var| Term::Var(var as Var))
}

fn rule(heads: Vec<Atom>, body: Vec<Literal>, symbols: &mut Symbols) -> Arc<Clause> {
    let mut clause = Clause { heads, body, ..Clause::default() };
    clause.vars = vec![
        symbols.name("X");
        clause.terms().filter_map(Term::var).max().map_or(0, |var| var as usize + 1)
    ];
    Arc::new(clause)
}

fn add_facts(program: &mut Program, pred: Pred, values: &[Value]) {
    let mut table = Table::new(pred, 1);
    values.iter().for_each(|&value| table.push(&[value], None));
    program.tables.push(Arc::new(table));
}

/// Parts of a clause that share no variable are joined by a new atom each, so that their
/// instances add up and do not multiply.
pub fn split_clauses(program: &Program, symbols: &mut Symbols) -> Program {
    let mut clauses = Vec::new();
    for clause in &program.clauses {
        let mut sets = petgraph::unionfind::UnionFind::<Var>::new(clause.vars.len());
        for vars in clause
            .heads
            .iter()
            .map(|head| head.vars().collect())
            .chain(clause.body.iter().map(|literal| literal.vars().collect::<Vec<_>>()))
        {
            vars.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
        }
        let mut roots: Vec<Var> =
            clause.terms().filter_map(Term::var).map(|var| sets.find(var)).collect();
        roots.sort_unstable();
        roots.dedup();
        let mut rest = (**clause).clone();
        for &root in roots.iter().filter(|_| roots.len() > 1) {
            let name = Atom::new(symbols.fresh_helper("part", 0, Role::Auxiliary), []);
            let mut heads: Vec<Atom> = rest
                .heads
                .extract_if(.., |head| head.vars().any(|var| sets.find(var) == root))
                .collect();
            let mut body: Vec<Literal> = rest
                .body
                .extract_if(.., |literal| literal.vars().any(|var| sets.find(var) == root))
                .collect();
            // A part without heads is a condition, and is derived; any other is a case, and is assumed.
            if heads.is_empty() {
                heads.push(name.clone());
                rest.body.push(Literal::Atom(name));
            } else {
                body.push(Literal::Atom(name.clone()));
                rest.heads.push(name);
            }
            clauses.push(Arc::new(Clause { heads, body, ..(**clause).clone() }));
        }
        clauses.push(Arc::new(rest));
    }
    Program { clauses, tables: program.tables.clone() }
}

fn build(whole: usize, functor: Value, parts: &[Term]) -> Literal {
    Literal::Build(Build { whole: Term::Var(whole as Var), functor, parts: parts.into() })
}

/// The program with the axioms of equality for its symbols, if it has equality.
pub fn with_equality(program: &Program, signature: &Signature, symbols: &mut Symbols) -> Program {
    let (mut result, universe) = (program.clone(), symbols.helper("universe", 1, Role::Universe));
    let member = |term: Term| Literal::Atom(Atom::new(universe, [term]));
    let Some(equals) = equality(program, symbols) else { return result };
    // The search tries the first head first, and making two things one is the costliest case.
    result
        .clauses
        .iter_mut()
        .for_each(|clause| Arc::make_mut(clause).heads.sort_by_key(|head| head.pred == equals));
    let same = |a: usize, b: usize| Atom::new(equals, [Term::Var(a as Var), Term::Var(b as Var)]);
    let changed = |arity: usize, at: usize| {
        vars(0..arity)
            .map(|var| if var == Term::Var(at as Var) { Term::Var(arity as Var) } else { var })
            .collect::<Vec<_>>()
    };
    let mut axioms = vec![
        (same(0, 0), vec![member(Term::Var(0))]),
        (same(1, 0), vec![Literal::Atom(same(0, 1))]),
    ];
    axioms.push((same(0, 2), vec![Literal::Atom(same(0, 1)), Literal::Atom(same(1, 2))]));
    for pred in program.preds().into_iter().filter(|&pred| pred != equals && pred != universe) {
        let arity = symbols.arity(pred);
        axioms.extend((0..arity).map(|at| {
            (
                Atom::new(pred, changed(arity, at)),
                vec![Literal::Atom(Atom::general(pred, arity)), Literal::Atom(same(at, arity))],
            )
        }));
    }
    for &(functor, arity) in &signature.functors {
        let (old, known) = (
            build(arity + 1, functor, &vars(0..arity).collect::<Vec<_>>()),
            member(Term::Var(arity as Var + 1)),
        );
        let body = |at: usize| {
            vec![
                known.clone(),
                old.clone(),
                Literal::Atom(same(at, arity)),
                build(arity + 2, functor, &changed(arity, at)),
            ]
        };
        axioms.extend((0..arity).map(|at| (same(arity + 1, arity + 2), body(at))));
    }
    // Strings are TPTP's distinct objects.
    let objects = signature
        .constants
        .iter()
        .filter(|&&constant| matches!(symbols.get(constant), Constant::Str(_)))
        .copied()
        .collect::<Vec<_>>();
    for (a, b) in
        objects.iter().flat_map(|&a| objects.iter().filter(move |&&b| a < b).map(move |&b| (a, b)))
    {
        result.clauses.push(rule(
            Vec::new(),
            vec![Literal::Atom(GroundAtom::new(equals, &[a, b]).to_atom())],
            symbols,
        ));
    }
    result.clauses.extend(axioms.into_iter().map(|(head, body)| rule(vec![head], body, symbols)));
    result
}

/// Over terms. With `all_terms`, the universe is closed under the functors; else it is the terms
/// that true atoms have.
pub fn herbrand(
    program: &Program,
    signature: &Signature,
    all_terms: bool,
    symbols: &mut Symbols,
) -> Program {
    let (mut result, universe) = (program.clone(), symbols.helper("universe", 1, Role::Universe));
    let member = |term: Term| Literal::Atom(Atom::new(universe, [term]));
    if result.preds().contains(&universe) {
        let some = symbols.of_kind(Kind::Witness, "something");
        add_facts(
            &mut result,
            universe,
            if signature.constants.is_empty() {
                std::slice::from_ref(&some)
            } else {
                &signature.constants
            },
        );
        for &(functor, arity) in signature.functors.iter().filter(|_| all_terms) {
            let body = vars(0..arity)
                .map(member)
                .chain([build(arity, functor, &vars(0..arity).collect::<Vec<_>>())])
                .collect();
            result.clauses.push(rule(
                vec![Atom::new(universe, vars(arity..arity + 1))],
                body,
                symbols,
            ));
        }
    }
    result
}

/// Over a finite domain: the `named` constants, each itself, and `extra` other things. Each functor
/// and each other constant becomes a relation that gives at least one value, and equality is identity.
pub fn finite(
    program: &Program,
    signature: &Signature,
    named: &[Value],
    extra: usize,
    symbols: &mut Symbols,
) -> Program {
    let things =
        (1..=extra).map(|number| symbols.of_kind(Kind::Witness, &format!("thing{number}")));
    let domain: Vec<Value> = named.iter().copied().chain(things).collect();
    let (universe, equals, mut result) = (
        symbols.helper("universe", 1, Role::Universe),
        equality(program, symbols),
        Program::default(),
    );
    let facts = program
        .tables
        .iter()
        .filter(|table| table.pred != universe)
        .flat_map(|t| (0..t.len()).map(|row| Clause::fact(&t.atom(row), None)));
    for clause in program.clauses.iter().map(|clause| (**clause).clone()).chain(facts) {
        let mut flat = Flattener {
            clause: Clause { vars: clause.vars.clone(), ..Clause::default() },
            named,
            known: FxHashMap::default(),
            symbols,
        }
        .flatten(&clause, equals);
        flat.body.retain(|literal| literal.atom().is_none_or(|atom| atom.pred != universe));
        flat.body.extend(
            flat.unbound_vars()
                .into_iter()
                .map(|var| Literal::Atom(Atom::new(universe, [Term::Var(var)]))),
        );
        result.clauses.push(Arc::new(flat));
    }
    let free = signature
        .constants
        .iter()
        .filter(|constant| !named.contains(constant))
        .map(|&constant| (constant, 0));
    for (index, (functor, arity)) in free.chain(signature.functors.iter().copied()).enumerate() {
        // The extra things are alike, so the first constants need try only the first of them.
        let (graph, choices) = (
            graph_of(functor, arity, symbols),
            if arity == 0 { domain.len().min(named.len() + index + 1) } else { domain.len() },
        );
        let heads = domain[..choices]
            .iter()
            .rev()
            .map(|&value| Atom::new(graph, vars(0..arity).chain([Term::Const(value)])))
            .collect();
        result.clauses.push(rule(
            heads,
            vars(0..arity).map(|var| Literal::Atom(Atom::new(universe, [var]))).collect(),
            symbols,
        ));
    }
    add_facts(&mut result, universe, &domain);
    result
}

fn graph_of(functor: Value, arity: usize, symbols: &mut Symbols) -> Pred {
    symbols.predicate_named(functor, arity + 1, Role::Projection)
}

struct Flattener<'a> {
    clause: Clause,
    named: &'a [Value],
    known: FxHashMap<Value, Term>,
    symbols: &'a mut Symbols,
}

impl Flattener<'_> {
    fn flatten(mut self, clause: &Clause, equals: Option<Pred>) -> Clause {
        let clause = clause.map(&mut |term| term.constant().map_or(term, |value| self.term(value)));
        let test = |comparator, atom: &Atom| {
            Literal::Compare(Comparison {
                comparator,
                left: Expr::Leaf(atom.args[0]),
                right: Expr::Leaf(atom.args[1]),
            })
        };
        for literal in clause.body {
            self.clause.body.push(match literal {
                Literal::Build(build) => Literal::Atom(Atom::new(
                    graph_of(build.functor, build.parts.len(), self.symbols),
                    build.parts.into_iter().chain([build.whole]),
                )),
                Literal::Atom(atom) if Some(atom.pred) == equals => test(Comparator::Equal, &atom),
                other => other,
            });
        }
        let (equations, heads): (Vec<Atom>, Vec<Atom>) =
            clause.heads.into_iter().partition(|head| Some(head.pred) == equals);
        self.clause
            .body
            .extend(equations.iter().map(|equation| test(Comparator::NotEqual, equation)));
        Clause { heads, ..self.clause }
    }

    fn term(&mut self, value: Value) -> Term {
        if let Some(known) = self.known.get(&value).copied().or(self
            .named
            .binary_search(&value)
            .ok()
            .map(|_| Term::Const(value)))
        {
            return known;
        }
        let (functor, args) = if let Constant::Compound(functor, args) = self.symbols.get(value) {
            (functor, args.to_vec())
        } else {
            (value, Vec::new())
        };
        let (parts, whole): (Vec<Term>, _) = (
            args.iter().map(|&arg| self.term(arg)).collect(),
            Term::Var(self.clause.vars.len() as Var),
        );
        self.clause.vars.push(self.symbols.name("_"));
        self.clause.body.push(Literal::Atom(Atom::new(
            graph_of(functor, args.len(), self.symbols),
            parts.into_iter().chain([whole]),
        )));
        *self.known.entry(value).or_insert(whole)
    }
}
