//! The knowledge base as one `.qa` file.

use rustc_hash::FxHashSet;

use super::Refusal;
use crate::lang::qa::write::{self, Writer};
use crate::lang::{Language, formula};
use crate::logic::{Budget, Constant, Knowledge, Query, Role, Stop, Symbols, Value};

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
    let own = formula::all(knowledge, None).filter(|formula| {
        knowledge
            .source(formula.place.source)
            .is_some_and(|source| Language::of(source.name.as_ref()) == Language::Qa)
    });
    let (formulas, mut written): (FxHashSet<_>, _) =
        (own.map(|formula| formula.place).collect(), FxHashSet::default());
    for statement in knowledge.statements().filter(|statement| symbols.is_stated(statement)) {
        budget.spend(100)?;
        // A formula is written as it was stated, once for all its clauses.
        if let Some(text_of_formula) = statement
            .place
            .filter(|place| formulas.contains(place))
            .and_then(|place| knowledge.raw_text(place))
        {
            text.extend(written.insert(statement.place).then(|| format!("{text_of_formula}\n")));
            continue;
        }
        let is_foreign = |value: Value| {
            matches!(
                symbols.get(value),
                Constant::Blank(_) | Constant::Invented(_) | Constant::Witness(_)
            )
        };
        let functors = statement.builds().map(|build| build.functor);
        let foreign = statement
            .constants()
            .chain(functors)
            .any(|value| symbols.subterms(value).into_iter().any(is_foreign));
        if foreign
            || statement
                .atoms()
                .any(|atom| !matches!(symbols.role(atom.pred), Role::User | Role::Auxiliary))
        {
            let message = "`.qa` has no way to write a blank node, an invented name, a typed literal or a built-in of another language".into();
            return Ok(Err(Refusal {
                message,
                help: "try another target, or `:stage clauses`",
                place: statement.place,
            }));
        }
        text += &(write::clause(symbols, &statement) + "\n");
    }
    for Query { clause, syntax, text: stated, .. } in queries {
        if syntax.as_ref().is_some_and(|syntax| syntax.is::<Vec<formula::Clausified>>()) {
            text += &format!("?- {stated}.\n");
            continue;
        }
        let body = Writer::new(symbols, clause).body(clause);
        text += &format!("?- {}.\n", if body.is_empty() { "true".into() } else { body.join(", ") });
    }
    Ok(Ok(text))
}
