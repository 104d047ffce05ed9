//! The knowledge base as one `.qa` file.

use super::Refusal;
use crate::lang::qa::write::{self, Writer};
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
    for statement in knowledge.statements().filter(|statement| symbols.is_stated(statement)) {
        budget.spend(100)?;
        let is_foreign =
            |value: Value| matches!(symbols.get(value), Constant::Blank(_) | Constant::Invented(_));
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
    for Query { clause, .. } in queries {
        let body = Writer::new(symbols, clause).body(clause);
        text += &format!("?- {}.\n", if body.is_empty() { "true".into() } else { body.join(", ") });
    }
    Ok(Ok(text))
}
