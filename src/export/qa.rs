//! The knowledge base as one `.qa` file.

use crate::lang::qa::write::{self, Writer};
use crate::logic::{Budget, Knowledge, Query, Stop, Symbols};

pub fn export(
    knowledge: &Knowledge,
    queries: &[Query],
    symbols: &Symbols,
    budget: &Budget,
) -> Result<String, Stop> {
    let order = knowledge.units.iter().flat_map(|unit| &unit.symbol_order);
    let order: Vec<String> = order.map(|&value| write::value(symbols, value)).collect();
    let mut text =
        if order.is_empty() { String::new() } else { format!("#symbols {}.\n", order.join(", ")) };
    for statement in knowledge.statements() {
        budget.spend(100)?;
        text += &(write::clause(symbols, &statement) + "\n");
    }
    for Query { clause, .. } in queries {
        let body = Writer::new(symbols, clause).body(clause);
        text += &format!("?- {}.\n", if body.is_empty() { "true".into() } else { body.join(", ") });
    }
    Ok(text)
}
