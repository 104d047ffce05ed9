//! `list:`, with `rdf:first` and `rdf:rest`.

use super::Pairs;
use crate::logic::{Number, Symbols, Value};

/// `append` runs backwards only as the `last` resort, since that has many results.
pub fn is_ready(symbols: &Symbols, name: &str, subject: Value, object: Value, last: bool) -> bool {
    let is_list = |value: Value| symbols.items(value).is_some();
    match name {
        "in" => is_list(object),
        "firstRest" => {
            is_list(subject)
                || symbols.items(object).is_some_and(|parts| parts.len() == 2 && is_list(parts[1]))
        }
        "append" => symbols
            .items(subject)
            .is_some_and(|lists| lists.into_iter().all(is_list) || last && is_list(object)),
        _ => !symbols.is_variable(subject),
    }
}

/// The arguments must be [ready](is_ready).
pub fn call(symbols: &mut Symbols, name: &str, subject: Value, object: Value) -> Pairs {
    if name == "in" {
        return Some(symbols.items(object)?.into_iter().map(|item| [item, object]).collect());
    }
    let Some(items) = symbols.items(subject) else {
        return if name == "firstRest" { joined(symbols, object) } else { None };
    };
    let objects = match name {
        "first" => vec![*items.first()?],
        "last" => vec![*items.last()?],
        "rest" => {
            let (_, rest) = symbols.list_cell(subject)?;
            vec![rest]
        }
        "firstRest" => {
            let (first, rest) = symbols.list_cell(subject)?;
            vec![symbols.list(&[first, rest], None)]
        }
        "length" => vec![integer(symbols, items.len())],
        "iterate" => numbered(symbols, &items),
        "append" => match items.iter().map(|&list| symbols.items(list)).collect::<Option<Vec<_>>>()
        {
            Some(lists) => vec![symbols.list(&lists.concat(), None)],
            None if items.len() == 2 => return splits(symbols, object),
            None => return None,
        },
        _ => items,
    };
    Some(objects.into_iter().map(|object| [subject, object]).collect())
}

fn integer(symbols: &mut Symbols, number: usize) -> Value {
    symbols.number(Number::Int(number as i64))
}

/// The list that has this pair of a first item and a rest.
fn joined(symbols: &mut Symbols, pair: Value) -> Pairs {
    let [first, rest] = symbols.items(pair)?[..] else { return None };
    Some(vec![[symbols.list(&[first], Some(rest)), pair]])
}

/// A list `(index item)` for each item.
fn numbered(symbols: &mut Symbols, items: &[Value]) -> Vec<Value> {
    let indexes: Vec<Value> = (0..items.len()).map(|index| integer(symbols, index)).collect();
    indexes
        .into_iter()
        .zip(items)
        .map(|(index, &item)| symbols.list(&[index, item], None))
        .collect()
}

/// Every way to cut a list in two.
fn splits(symbols: &mut Symbols, whole: Value) -> Pairs {
    let items = symbols.items(whole)?;
    let split = |at: usize| {
        let halves = [symbols.list(&items[..at], None), symbols.list(&items[at..], None)];
        [symbols.list(&halves, None), whole]
    };
    Some((0..=items.len()).map(split).collect())
}
