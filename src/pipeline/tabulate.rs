//! Many clauses that differ only in their constants become one clause and a table. Plans and
//! generated code then grow with the shapes of the rules, and a new atom finds its rule by an
//! index.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Program;
use crate::logic::{Atom, Clause, Literal, Role, Symbols, Table, Term, Value, Var};

const FEWEST_CLAUSES: usize = 64;
const MOST_CONSTANTS: usize = 32;

/// The clauses of each shape that has enough of them, in the order of their first.
fn groups_by_shape(program: &Program) -> Vec<Vec<usize>> {
    let mut groups: FxHashMap<(Vec<Atom>, Vec<Literal>), Vec<usize>> = FxHashMap::default();
    for (index, clause) in program.clauses.iter().enumerate() {
        if (1..=MOST_CONSTANTS).contains(&clause.constants().count()) {
            let shape = clause.map(&mut |term| term.var().map_or(Term::Const(Value(0)), Term::Var));
            groups.entry((shape.heads, shape.body)).or_default().push(index);
        }
    }
    let mut groups: Vec<_> = groups.into_values().filter(|g| g.len() >= FEWEST_CLAUSES).collect();
    groups.sort_unstable();
    groups
}

pub fn tabulate(program: &Program, symbols: &mut Symbols) -> Program {
    let groups = groups_by_shape(program);
    let mut clauses: Vec<_> = program.clauses.iter().cloned().map(Some).collect();
    let mut tables = program.tables.clone();
    for (number, group) in groups.iter().enumerate() {
        let members: Vec<_> = group.iter().filter_map(|&index| clauses[index].take()).collect();
        let (clause, table) = generalise(&members, number + 1, symbols);
        clauses[group[0]] = Some(Arc::new(clause));
        tables.push(Arc::new(table));
    }
    Program { clauses: clauses.into_iter().flatten().collect(), tables }
}

/// The table's rows carry the places of the clauses that they stand for.
fn generalise(members: &[Arc<Clause>], number: usize, symbols: &mut Symbols) -> (Clause, Table) {
    let first: Vec<Value> = members[0].constants().collect();
    let mut varies = vec![false; first.len()];
    for member in members {
        for (at, value) in member.constants().enumerate() {
            varies[at] |= value != first[at];
        }
    }
    let width = varies.iter().filter(|&&v| v).count();
    let offset = members[0].vars.len();
    let mut table =
        Table::new(symbols.helper(&format!("shape{number}"), width, Role::Shape), width);
    for member in members {
        let varying = member.constants().zip(&varies).filter(|(_, varies)| **varies);
        let row: Vec<Value> = varying.map(|(value, _)| value).collect();
        table.push(&row, member.place);
    }
    let mut flags = varies.iter();
    let mut columns = offset as Var..;
    let mut clause = members[0].map(&mut |term| match term {
        Term::Const(_) if flags.next() == Some(&true) => columns.next().map_or(term, Term::Var),
        _ => term,
    });
    clause.vars.extend((1..=width).map(|column| symbols.name(&format!("C{column}"))));
    let row = (offset..offset + width).map(|var| Term::Var(var as Var));
    clause.body.insert(0, Literal::Atom(Atom::new(table.pred, row)));
    (clause, table)
}
