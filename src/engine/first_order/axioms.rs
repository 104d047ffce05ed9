//! Clauses that the search adds: the universe of terms, and the laws of equality.

use std::sync::Arc;

use super::signature::Signature;
use crate::lang::formula::{self, is_equals};
use crate::logic::{
    Atom, Build, Clause, Comparator, Comparison, Expr, Kind, Literal, Pred, Role, Symbols, Table,
    Term, Value, Var,
};
use crate::pipeline::Program;

/// The predicate of real equality, if a clause has it.
pub fn equality(program: &Program, symbols: &Symbols) -> Option<Pred> {
    let mut atoms = program.clauses.iter().flat_map(|clause| clause.atoms());
    let is_equation = |atom: &&Atom| is_equals(atom.pred, symbols);
    atoms.find(is_equation).map(|atom| atom.pred)
}

pub fn universe(symbols: &mut Symbols) -> Pred {
    symbols.helper("universe", 1, Role::Universe)
}

pub fn var(index: usize) -> Term {
    Term::Var(index as Var)
}

/// The first `count` variables.
pub fn vars(count: usize) -> Vec<Term> {
    (0..count).map(var).collect()
}

pub fn holds(pred: Pred, args: impl IntoIterator<Item = Term>) -> Literal {
    Literal::Atom(Atom::new(pred, args))
}

pub fn test(comparator: Comparator, left: Term, right: Term) -> Literal {
    Literal::Compare(Comparison { comparator, left: Expr::Leaf(left), right: Expr::Leaf(right) })
}

fn build(whole: Term, functor: Value, parts: Vec<Term>) -> Literal {
    Literal::Build(Build { whole, functor, parts: parts.into() })
}

pub fn rule(heads: Vec<Atom>, body: Vec<Literal>, symbols: &mut Symbols) -> Arc<Clause> {
    let mut clause = Clause { heads, body, ..Clause::default() };
    let count = clause.terms().filter_map(Term::var).max().map_or(0, |var| var as usize + 1);
    clause.vars = vec![symbols.name("X"); count];
    Arc::new(clause)
}

pub fn add_facts(program: &mut Program, pred: Pred, values: &[Value]) {
    let mut table = Table::new(pred, 1);
    for &value in values {
        table.push(&[value], None);
    }
    program.tables.push(Arc::new(table));
}

/// The two sides of an `=` or `!=` that computes nothing.
fn identity_sides(comparison: &Comparison<Term>) -> Option<[Term; 2]> {
    let is_identity = matches!(comparison.comparator, Comparator::Equal | Comparator::NotEqual);
    comparison.plain_sides().filter(|_| is_identity).map(<[Term; 2]>::from)
}

/// The same clauses with real equality in place of `=` and `!=`, which can then be concluded of
/// something that is only known to exist.
pub fn identities_as_equations(program: &Program, symbols: &mut Symbols) -> Program {
    let equals = formula::equals(symbols);
    let rewritten = |clause: &Arc<Clause>| {
        let mut result = Clause { body: Vec::new(), ..Clause::clone(clause) };
        for literal in &clause.body {
            match literal {
                Literal::Compare(test) if let Some(sides) = identity_sides(test) => {
                    if test.comparator == Comparator::Equal {
                        result.body.push(holds(equals, sides));
                    } else {
                        result.heads.push(Atom::new(equals, sides));
                    }
                }
                other => result.body.push(other.clone()),
            }
        }
        Arc::new(result)
    };
    let clauses = program.clauses.iter().map(rewritten).collect();
    Program { clauses, tables: program.tables.clone() }
}

/// Adds the laws of equality for the program's symbols, if it has equality. No two of the
/// `distinct` constants are equal.
pub fn add_equality(
    program: &mut Program,
    signature: &Signature,
    distinct: &[Value],
    symbols: &mut Symbols,
) {
    let Some(equals) = equality(program, symbols) else { return };
    // The search tries the first head first, and making two things one is the costliest case.
    for clause in &mut program.clauses {
        Arc::make_mut(clause).heads.sort_by_key(|head| head.pred == equals);
    }
    let laws = Laws { equals, universe: universe(symbols) };
    let mut all = laws.equivalence();
    for pred in program.preds().into_iter().filter(|&pred| pred != equals && pred != laws.universe)
    {
        let arity = symbols.arity(pred);
        all.extend((0..arity).map(|at| laws.substitution(pred, arity, at)));
    }
    for &(functor, arity) in &signature.functors {
        all.extend((0..arity).map(|at| laws.congruence(functor, arity, at)));
    }
    program.clauses.extend(all.into_iter().map(|(head, body)| rule(vec![head], body, symbols)));
    if distinct.len() > 1 {
        let listed = symbols.helper("distinct", 1, Role::Shape);
        add_facts(program, listed, distinct);
        let [a, b] = [var(0), var(1)];
        let differ = test(Comparator::NotEqual, a, b);
        let body = vec![holds(equals, [a, b]), holds(listed, [a]), holds(listed, [b]), differ];
        program.clauses.push(rule(Vec::new(), body, symbols));
    }
}

struct Laws {
    equals: Pred,
    universe: Pred,
}

/// A head and its body.
type Law = (Atom, Vec<Literal>);

/// The first `arity` variables, with the next one in the place of the one `at`.
fn replaced(arity: usize, at: usize) -> Vec<Term> {
    (0..arity).map(|index| var(if index == at { arity } else { index })).collect()
}

impl Laws {
    fn same(&self, a: usize, b: usize) -> Atom {
        Atom::new(self.equals, [var(a), var(b)])
    }

    fn equivalence(&self) -> Vec<Law> {
        let given = |a, b| Literal::Atom(self.same(a, b));
        vec![
            (self.same(0, 0), vec![holds(self.universe, [var(0)])]),
            (self.same(1, 0), vec![given(0, 1)]),
            (self.same(0, 2), vec![given(0, 1), given(1, 2)]),
        ]
    }

    fn substitution(&self, pred: Pred, arity: usize, at: usize) -> Law {
        let body = vec![holds(pred, vars(arity)), Literal::Atom(self.same(at, arity))];
        (Atom::new(pred, replaced(arity, at)), body)
    }

    fn congruence(&self, functor: Value, arity: usize, at: usize) -> Law {
        let (old, new) = (arity + 1, arity + 2);
        let body = vec![
            holds(self.universe, [var(old)]),
            build(var(old), functor, vars(arity)),
            Literal::Atom(self.same(at, arity)),
            build(var(new), functor, replaced(arity, at)),
        ];
        (self.same(old, new), body)
    }
}

/// Fills the universe, if the program has one, with its constants. With `closed`, it also holds
/// all that the functors make of its members; else it gains only the terms of true atoms.
pub fn add_universe(
    program: &mut Program,
    signature: &Signature,
    closed: bool,
    symbols: &mut Symbols,
) {
    let universe = universe(symbols);
    if !program.preds().contains(&universe) {
        return;
    }
    if signature.constants.is_empty() {
        add_facts(program, universe, &[symbols.of_kind(Kind::Witness, "something")]);
    } else {
        add_facts(program, universe, &signature.constants);
    }
    if !closed {
        return;
    }
    for &(functor, arity) in &signature.functors {
        let mut body: Vec<_> = (0..arity).map(|at| holds(universe, [var(at)])).collect();
        body.push(build(var(arity), functor, vars(arity)));
        program.clauses.push(rule(vec![Atom::new(universe, [var(arity)])], body, symbols));
    }
}
