//! What an atom of the translation is about in the user's words: a class, or a slot.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lower::{DEPENDENT_SLOT, DEPENDENT_TUPLE, MEMBER, PREDICATES, SLOT, TUPLE};
use super::{Document, write};
use crate::logic::{Atom, Clause, Knowledge, Pred, Query, Role, Symbols, Syntax, Value};

/// The class or slot that the atom names, as it is written.
pub fn name(atom: &Atom, symbols: &Symbols) -> Option<String> {
    let column = match symbols.pred_name(atom.pred) {
        MEMBER | SLOT | DEPENDENT_TUPLE => 1,
        DEPENDENT_SLOT => 2,
        _ => return None,
    };
    Some(write::value(symbols, atom.args.get(column)?.constant()?, &symbols.prefixes))
}

/// The form of the atom without its object and fillers, such as `#Person` or `age->`.
pub fn form(atom: &Atom, symbols: &Symbols) -> Option<String> {
    let name = name(atom, symbols).unwrap_or("?".into());
    Some(match symbols.pred_name(atom.pred) {
        MEMBER => format!("#{name}"),
        SLOT => format!("{name}->"),
        DEPENDENT_SLOT => format!("{name}+>"),
        DEPENDENT_TUPLE => format!("#{name}(+[…])"),
        TUPLE => "-[…]".into(),
        _ => return None,
    })
}

/// The classes whose tuples the translation gives to objects, each with the length of the tuples.
/// In 2015's PSOA a tuple does not name its class, so every length is meant.
fn objectified(atom: &Atom, old: bool, symbols: &Symbols) -> Option<(Value, Option<usize>)> {
    let length = match symbols.pred_name(atom.pred) {
        DEPENDENT_TUPLE => Some(atom.args.len().checked_sub(2)?),
        MEMBER if old => None,
        _ => return None,
    };
    Some((atom.args.get(1)?.constant()?, length))
}

/// A predicate of another language whose PSOA atoms have become objects. The two would not meet.
pub fn relation_and_class(
    knowledge: &Knowledge,
    query: Option<&Query>,
    old: bool,
    symbols: &Symbols,
) -> Option<Pred> {
    let is_psoa = |syntax: &Syntax| Document::of(syntax).is_some();
    let mut texts =
        knowledge.units.iter().map(|unit| &unit.syntax).chain(query.map(|query| &query.syntax));
    if !texts.clone().any(is_psoa) || texts.all(is_psoa) {
        return None;
    }
    let asked =
        query.iter().flat_map(|query| query.helpers.iter().map(Arc::as_ref).chain([&query.clause]));
    let clauses = knowledge.clauses().map(Arc::as_ref).chain(asked);
    let atoms: Vec<&Atom> = clauses.flat_map(Clause::atoms).collect();
    let mut classes: FxHashSet<_> =
        atoms.iter().filter_map(|atom| objectified(atom, old, symbols)).collect();
    for table in
        knowledge.tables().filter(|table| PREDICATES.contains(&symbols.pred_name(table.pred)))
    {
        classes.extend(table.atoms().filter_map(|fact| objectified(&fact.to_atom(), old, symbols)));
    }
    let is_class = |&pred: &Pred| {
        let name = symbols.pred_symbol(pred);
        symbols.role(pred) == Role::User
            && (classes.contains(&(name, Some(symbols.arity(pred))))
                || classes.contains(&(name, None)))
    };
    let mut plain =
        atoms.iter().map(|atom| atom.pred).chain(knowledge.tables().map(|table| table.pred));
    plain.find(is_class)
}
