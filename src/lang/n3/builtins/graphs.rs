//! `log:`. Quoted graphs unify as sets of triples.

use super::terms::{self, GRAPH};
use super::{Pairs, text};
use crate::logic::terms::Bindings;
use crate::logic::{Constant, Symbols, Value};

pub fn is_ready(symbols: &Symbols, name: &str, subject: Value, object: Value) -> bool {
    // A graph is put in order only when it is ground, so a variable waits to be given one.
    let is_open_graph =
        |value: Value| !symbols.is_ground(value) && symbols.parts(value, GRAPH).is_some();
    match name {
        "equalTo" => {
            !(symbols.is_variable(subject) && is_open_graph(object)
                || symbols.is_variable(object) && is_open_graph(subject))
        }
        "includes" => !symbols.is_variable(subject) && !symbols.is_variable(object),
        "notEqualTo" | "notIncludes" => symbols.is_ground(subject) && symbols.is_ground(object),
        "conjunction" => symbols.is_ground(subject),
        _ => symbols.is_ground(subject) || symbols.is_ground(object),
    }
}

pub fn call(symbols: &mut Symbols, name: &str, subject: Value, object: Value) -> Pairs {
    let stated = || vec![[subject, object]];
    let solutions = match name {
        "equalTo" if symbols.is_variable(subject) => {
            return Some(vec![[in_order(object, symbols), object]]);
        }
        "equalTo" if symbols.is_variable(object) => {
            return Some(vec![[subject, in_order(subject, symbols)]]);
        }
        "equalTo" => unify(subject, object, Bindings::default(), symbols),
        "notEqualTo" => {
            return unify(subject, object, Bindings::default(), symbols).is_empty().then(stated);
        }
        "includes" => included(subject, object, symbols)?,
        "notIncludes" => return included(subject, object, symbols)?.is_empty().then(stated),
        "conjunction" => return conjunction(symbols, subject, object),
        "dtlit" if symbols.is_ground(subject) => {
            return make_literal(symbols, terms::typed, subject);
        }
        "langlit" if symbols.is_ground(subject) => {
            return make_literal(symbols, terms::tagged, subject);
        }
        _ => {
            let parts = match name {
                "dtlit" => text_and_datatype(symbols, object)?,
                _ => symbols.parts(object, terms::TAGGED)?.to_vec(),
            };
            return Some(vec![[symbols.list(&parts, None), object]]);
        }
    };
    let pair = |bindings| [subject, object].map(|value| resolved(value, bindings, symbols));
    Some(solutions.iter().map(pair).collect())
}

fn conjunction(symbols: &mut Symbols, subject: Value, object: Value) -> Pairs {
    let graphs = symbols
        .items(subject)?
        .into_iter()
        .map(|graph| terms::triples(symbols, graph))
        .collect::<Option<Vec<_>>>()?;
    let union = terms::graph(symbols, &graphs.concat());
    let solutions = unify(object, union, Bindings::default(), symbols);
    Some(solutions.iter().map(|bindings| [subject, resolved(object, bindings, symbols)]).collect())
}

/// From a list of a text and its datatype or language.
fn make_literal(
    symbols: &mut Symbols,
    make: fn(&mut Symbols, &str, &str) -> Value,
    subject: Value,
) -> Pairs {
    let [first, second] = symbols.items(subject)?[..] else { return None };
    let first = text(symbols, first)?;
    let second = text(symbols, second)?;
    Some(vec![[subject, make(symbols, &first, &second)]])
}

fn text_and_datatype(symbols: &mut Symbols, literal: Value) -> Option<Vec<Value>> {
    let datatype = match symbols.get(literal) {
        Constant::Str(_) => "string",
        Constant::Number(number) => terms::datatype_of(number),
        _ => return symbols.parts(literal, terms::TYPED).map(<[Value]>::to_vec),
    };
    let text = symbols.string(&text(symbols, literal)?);
    Some(vec![text, terms::iri(symbols, &format!("{}{datatype}", terms::XSD))])
}

/// The term with each ground graph's triples sorted, as a stated graph has them.
fn in_order(term: Value, symbols: &mut Symbols) -> Value {
    if symbols.parts(term, GRAPH).is_none() {
        return term;
    }
    let Some(mut triples) = terms::triples(symbols, term) else { return term };
    for part in triples.iter_mut().flatten() {
        *part = in_order(*part, symbols);
    }
    terms::graph(symbols, &triples)
}

/// The term with the bindings applied until none is left to apply.
fn resolved(mut term: Value, bindings: &Bindings, symbols: &mut Symbols) -> Value {
    loop {
        match bindings.apply(term, symbols) {
            same if same == term => return term,
            next => term = next,
        }
    }
}

fn included(graph: Value, pattern: Value, symbols: &mut Symbols) -> Option<Vec<Bindings>> {
    let members = |graph: Value| {
        terms::triples(symbols, graph)
            .map(|_| symbols.parts(graph, GRAPH).unwrap_or_default().to_vec())
    };
    let wanted = members(pattern)?;
    let mut given = members(graph)?;
    // A list has a first item and a rest, though no triple says so.
    for (name, takes_rest) in [("first", false), ("rest", true)] {
        let link = terms::iri(symbols, &format!("{}{name}", terms::RDF));
        if !symbols.subterms(pattern).contains(&link) {
            continue;
        }
        for list in [symbols.subterms(graph), symbols.subterms(pattern)].concat() {
            if let Some((item, rest)) = symbols.list_cell(list) {
                let object = if takes_rest { rest } else { item };
                given.push(symbols.invented(terms::TRIPLE, &[list, link, object]));
            }
        }
    }
    Some(embed(&wanted, &given, Bindings::default(), symbols))
}

/// The ways in which each of `wanted` unifies with one of `given`.
fn embed(
    wanted: &[Value],
    given: &[Value],
    start: Bindings,
    symbols: &mut Symbols,
) -> Vec<Bindings> {
    wanted.iter().fold(vec![start], |ways, &triple| {
        let pairs =
            ways.iter().flat_map(|bindings| given.iter().map(move |&other| (bindings, other)));
        pairs
            .flat_map(|(bindings, other)| unify(triple, other, bindings.clone(), symbols))
            .collect()
    })
}

/// Every way to unify the terms: two graphs can match in several.
fn unify(a: Value, b: Value, mut bindings: Bindings, symbols: &mut Symbols) -> Vec<Bindings> {
    let a = resolved(a, &bindings, symbols);
    let b = resolved(b, &bindings, symbols);
    match (symbols.get(a), symbols.get(b)) {
        _ if a == b => vec![bindings],
        (Constant::Var(var), _) if !symbols.subterms(b).contains(&a) => {
            bindings.bind(var, b);
            vec![bindings]
        }
        (_, Constant::Var(_)) if !symbols.is_variable(a) => unify(b, a, bindings, symbols),
        (Constant::Compound(f, xs), Constant::Compound(g, ys)) if f == g => {
            let xs = xs.to_vec();
            let ys = ys.to_vec();
            if symbols.parts(a, GRAPH).is_some() {
                return embed(&xs, &ys, bindings, symbols)
                    .into_iter()
                    .flat_map(|way| embed(&ys, &xs, way, symbols))
                    .collect();
            }
            let start = if xs.len() == ys.len() { vec![bindings] } else { Vec::new() };
            xs.into_iter().zip(ys).fold(start, |ways, (x, y)| {
                ways.into_iter().flat_map(|way| unify(x, y, way, symbols)).collect()
            })
        }
        _ => Vec::new(),
    }
}
