//! RDF's lists, which are chains of blank nodes, as N3's, which are terms.

use rustc_hash::FxHashMap;

use super::Stated;
use super::terms::{self, RDF};
use crate::logic::{Constant, Symbols, Value};

/// What `rdf:first` and `rdf:rest` say of a blank node. In a list there is one of each.
#[derive(Default)]
struct Cell {
    items: Vec<Value>,
    tails: Vec<Value>,
}

/// Puts a list in the place of each node of a well-formed chain of `rdf:first` and `rdf:rest`. A
/// node that a term or one of the `others` holds stays, since it would not be replaced there.
pub fn fold_lists(
    triples: &mut [Stated],
    others: impl Iterator<Item = Value>,
    symbols: &mut Symbols,
) {
    let [first, rest] = ["first", "rest"].map(|name| terms::iri(symbols, &format!("{RDF}{name}")));
    let is_link = |predicate: Value| predicate == first || predicate == rest;
    let mut cells = FxHashMap::<Value, Cell>::default();
    let mut nodes = Vec::new();
    for &Stated { triple: [node, predicate, object], .. } in triples.iter() {
        if is_link(predicate) && matches!(symbols.get(node), Constant::Blank(_)) {
            let cell = cells.entry(node).or_default();
            let objects = if predicate == first { &mut cell.items } else { &mut cell.tails };
            objects.push(object);
            nodes.push(node);
        }
    }
    if cells.is_empty() {
        return;
    }
    let compounds =
        triples.iter().flat_map(|stated| stated.triple).filter(|&part| symbols.depth(part) > 1);
    for held in compounds.chain(others).flat_map(|term| symbols.subterms(term)) {
        cells.remove(&held);
    }
    nodes.retain(|node| cells.contains_key(node));
    let lists = lists_of(nodes, &cells, symbols);
    for Stated { triple, .. } in triples {
        *triple = triple.map(|part| lists.get(&part).copied().unwrap_or(part));
    }
}

/// The list that each of the `open` nodes stands for, if it stands for one.
fn lists_of(
    mut open: Vec<Value>,
    cells: &FxHashMap<Value, Cell>,
    symbols: &mut Symbols,
) -> FxHashMap<Value, Value> {
    let mut lists = FxHashMap::default();
    // A cell is folded after its rest and its item, which mostly come later in the text.
    loop {
        let before = open.len();
        open.reverse();
        open.retain(|node| {
            let Cell { items, tails } = &cells[node];
            let done = |value: &Value| {
                if cells.contains_key(value) { lists.get(value).copied() } else { Some(*value) }
            };
            let ([item], [tail]) = (&items[..], &tails[..]) else { return false };
            let Some((item, tail)) = done(item).zip(done(tail)) else { return true };
            if tail == symbols.list(&[], None) || symbols.list_cell(tail).is_some() {
                lists.insert(*node, symbols.list(&[item], Some(tail)));
            }
            false
        });
        if open.len() == before {
            return lists;
        }
    }
}
