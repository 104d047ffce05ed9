//! The knowledge base as one `.qa` file.

use rustc_hash::FxHashSet;

use super::Refusal;
use crate::lang::qa::write::{self, Writer};
use crate::lang::{Language, formula};
use crate::logic::{Budget, Clause, Constant, Knowledge, Place, Query, Role, Stop, Symbols, Value};

pub fn export(
    knowledge: &Knowledge,
    queries: &[Query],
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Result<String, Refusal>, Stop> {
    let order = knowledge.units.iter().flat_map(|unit| &unit.symbol_order);
    let order: Vec<String> = order.map(|&value| write::value(symbols, value)).collect();
    let mut text =
        if order.is_empty() { String::new() } else { format!("#symbols {}.\n", order.join(", ")) };
    let formulas = own_formulas(knowledge);
    let mut written = FxHashSet::default();
    for statement in knowledge.statements().filter(|statement| symbols.is_stated(statement)) {
        budget.spend(100)?;
        let formula = statement.place.filter(|place| formulas.contains(place));
        // A formula is written as it was stated, once for all its clauses.
        if let Some(stated) = formula.and_then(|place| knowledge.raw_text(place)) {
            if written.insert(formula) {
                text += &format!("{stated}\n");
            }
        } else if is_foreign(&statement, symbols) {
            return Ok(Err(Refusal {
                message:
                    "`.qa` has no way to write a blank node, an invented name, a typed literal, \
                          real equality or a built-in of another language"
                        .into(),
                help: "try another target, or `:stage clauses`",
                place: statement.place,
            }));
        } else {
            text += &(write::clause(symbols, &statement) + "\n");
        }
    }
    text.extend(queries.iter().map(|query| format!("?- {}.\n", query_text(query, symbols))));
    Ok(Ok(text))
}

/// The places of the formulas that are written in `.qa` already.
fn own_formulas(knowledge: &Knowledge) -> FxHashSet<Place> {
    let is_qa = |place: &Place| {
        let source = knowledge.source(place.source);
        source.is_some_and(|source| Language::of(source.name.as_ref()).is_qa())
    };
    formula::all(knowledge, None).map(|formula| formula.place).filter(is_qa).collect()
}

fn is_foreign(clause: &Clause, symbols: &Symbols) -> bool {
    let has_no_spelling = |value: Value| {
        matches!(
            symbols.get(value),
            Constant::Blank(_) | Constant::Invented(_) | Constant::Witness(_)
        )
    };
    let functors = clause.builds().map(|build| build.functor);
    let mut values = clause.constants().chain(functors).flat_map(|value| symbols.subterms(value));
    let is_own = |pred| {
        matches!(symbols.role(pred), Role::User | Role::Auxiliary)
            && !formula::is_equals(pred, symbols)
    };
    values.any(has_no_spelling) || !clause.atoms().all(|atom| is_own(atom.pred))
}

fn query_text(Query { clause, syntax, text, .. }: &Query, symbols: &Symbols) -> String {
    if syntax.as_ref().is_some_and(|syntax| syntax.is::<Vec<formula::Clausified>>()) {
        return text.clone();
    }
    let body = Writer::new(symbols, clause).body(clause);
    if body.is_empty() { "true".into() } else { body.join(", ") }
}
