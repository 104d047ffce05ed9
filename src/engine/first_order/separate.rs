//! Parts of a clause that share no variable are joined by a new atom each, so that their instances
//! add up and do not multiply.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use crate::logic::{Atom, Clause, Literal, Role, Symbols, Term, Var};
use crate::pipeline::Program;

pub fn separate(program: &Program, symbols: &mut Symbols) -> Program {
    let parts = program.clauses.iter().flat_map(|clause| parts_of(clause, symbols));
    Program { clauses: parts.map(Arc::new).collect(), tables: program.tables.clone() }
}

/// Variables are in one set if a chain of literals links them.
fn linked_variables(clause: &Clause) -> UnionFind<Var> {
    let mut sets = UnionFind::new(clause.vars.len());
    let heads = clause.heads.iter().map(|head| head.vars().collect::<Vec<_>>());
    for vars in heads.chain(clause.body.iter().map(|literal| literal.vars().collect())) {
        for pair in vars.windows(2) {
            sets.union(pair[0], pair[1]);
        }
    }
    sets
}

fn parts_of(clause: &Clause, symbols: &mut Symbols) -> Vec<Clause> {
    let sets = linked_variables(clause);
    let mut roots: Vec<Var> = clause.terms().filter_map(Term::var).map(|v| sets.find(v)).collect();
    roots.sort_unstable();
    roots.dedup();
    let mut rest = clause.clone();
    if roots.len() < 2 {
        return vec![rest];
    }
    let mut parts = Vec::new();
    for root in roots {
        let is_inside = |var: Var| sets.find(var) == root;
        let mut part = Clause {
            heads: rest.heads.extract_if(.., |head| head.vars().any(is_inside)).collect(),
            body: rest.body.extract_if(.., |literal| literal.vars().any(is_inside)).collect(),
            vars: clause.vars.clone(),
            place: clause.place,
        };
        // A part without heads is a condition, and is derived; any other is a case, and is assumed.
        let name = Atom::new(symbols.fresh_helper("part", 0, Role::Auxiliary), []);
        let (gives, needs) =
            if part.heads.is_empty() { (&mut part, &mut rest) } else { (&mut rest, &mut part) };
        gives.heads.push(name.clone());
        needs.body.push(Literal::Atom(name));
        parts.push(part);
    }
    parts.push(rest);
    parts
}
