//! The order in which answers are shown.

use crate::logic::{Symbols, Table, Value};

/// Ranking takes an array over all symbols. It pays unless they outnumber the cells so many times.
const SYMBOLS_PER_CELL: usize = 16;

/// The positions of a table's rows in the standard order. Each distinct value is ranked once, so
/// that millions of rows are sorted as plain numbers.
pub fn sorted_rows(table: &Table, symbols: &Symbols) -> Vec<u32> {
    let mut order: Vec<u32> = (0..table.len() as u32).collect();
    if table.cells().len() < symbols.count() / SYMBOLS_PER_CELL {
        order.sort_by(|&a, &b| symbols.compare_rows(table.row(a as usize), table.row(b as usize)));
        return order;
    }
    let ranks = ranks(table, symbols);
    // The last column goes first. A key's low half is the position so far, so ties keep their order.
    for column in (0..table.arity).rev() {
        let rank = |row: u32| u64::from(ranks[table.row(row as usize)[column].0 as usize]);
        let mut keys: Vec<u64> =
            order.iter().zip(0..).map(|(&row, at)| rank(row) << 32 | at).collect();
        keys.sort_unstable();
        order = keys.into_iter().map(|key| order[key as u32 as usize]).collect();
    }
    order
}

/// For each value in the table, its position among the distinct ones in the standard order.
fn ranks(table: &Table, symbols: &Symbols) -> Vec<u32> {
    // Until the ranks are known, the array marks the values that have been seen.
    let mut ranks = vec![0u32; symbols.count()];
    let is_new = |value: &Value| std::mem::replace(&mut ranks[value.0 as usize], 1) == 0;
    let mut values: Vec<Value> = table.cells().iter().copied().filter(is_new).collect();
    values.sort_unstable_by(|&a, &b| symbols.compare(a, b));
    for (value, rank) in values.iter().zip(0..) {
        ranks[value.0 as usize] = rank;
    }
    ranks
}

pub fn in_order<'t>(
    tables: &'t [Table],
    symbols: &'t Symbols,
) -> impl Iterator<Item = &'t [Value]> {
    tables.iter().flat_map(|table| {
        sorted_rows(table, symbols).into_iter().map(|row| table.row(row as usize))
    })
}
