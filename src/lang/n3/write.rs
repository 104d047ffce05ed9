//! Values as N3.

use super::grammar::{in_name, is_barred_from_iri};
use super::terms::{self, GRAPH, RDF, TAGGED, TYPED, Triple, XSD};
use crate::lang::qa::write::{self as qa, is_invisible};
use crate::logic::{Constant, Number, Symbols, Value};

/// With none, terms are written as in N-Triples.
pub type Prefixes<'a> = Option<&'a [(String, String)]>;

pub fn iri(iri: &str, prefixes: &[(String, String)], is_local: fn(&str) -> bool) -> String {
    let short = prefixes.iter().find_map(|(prefix, space)| {
        iri.strip_prefix(space.as_str())
            .filter(|local| is_local(local))
            .map(|local| format!("{prefix}:{local}"))
    });
    let safe = |c: char| {
        if is_barred_from_iri(c) || is_invisible(c) {
            c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect()
        } else {
            c.to_string()
        }
    };
    short.unwrap_or_else(|| format!("<{}>", iri.chars().map(safe).collect::<String>()))
}

/// A fraction that has no exact decimal is written to a double's precision.
pub fn decimal(number: &Number) -> String {
    let exact = number.to_string();
    if exact.contains('/') { number.to_f64().to_string() } else { exact }
}

/// Whether only N3 has a way to write the compound term.
pub fn is_rdf(symbols: &Symbols, value: Value) -> bool {
    let is_blank = |functor: Value| matches!(symbols.get(functor), Constant::Blank(_));
    let is_node = matches!(symbols.get(value), Constant::Compound(functor, _) if is_blank(functor));
    is_node || [TYPED, TAGGED, GRAPH].iter().any(|functor| symbols.parts(value, functor).is_some())
}

pub fn term(symbols: &Symbols, value: Value, prefixes: Prefixes) -> String {
    if let Some(items) = symbols.items(value) {
        let items: Vec<String> = items.iter().map(|&item| term(symbols, item, prefixes)).collect();
        return format!("({})", items.join(" "));
    }
    match symbols.get(value) {
        Constant::Iri(text) => iri(text, prefixes.unwrap_or_default(), |local| {
            local.chars().all(in_name) && !local.starts_with('-')
        }),
        Constant::Var(index) => format!("?v{}", index + 1),
        Constant::Number(number) if prefixes.is_some() => decimal(number),
        Constant::Number(number) => {
            format!("\"{}\"^^<{XSD}{}>", decimal(number), terms::datatype_of(number))
        }
        Constant::Compound(functor, parts) => match symbols.get(functor) {
            Constant::Blank(label) => made_node(label, parts),
            Constant::Invented(TAGGED) => tagged(symbols, parts),
            Constant::Invented(TYPED) => match terms::typed_parts(symbols, value) {
                Some((truth @ ("true" | "false"), "boolean")) if prefixes.is_some() => truth.into(),
                _ => format!(
                    "{}^^{}",
                    qa::value(symbols, parts[0]),
                    term(symbols, parts[1], prefixes)
                ),
            },
            Constant::Invented(GRAPH) => graph(symbols, value, prefixes),
            _ => string(&qa::value(symbols, value)),
        },
        Constant::Name(name) => string(name),
        _ => qa::value(symbols, value),
    }
}

/// Every escape that `serde_json` writes is also one of N3.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A node that a rule made is named after the values that it was made for.
fn made_node(label: &str, values: &[Value]) -> String {
    let numbers: Vec<String> = values.iter().map(|Value(number)| number.to_string()).collect();
    format!("_:{label}_{}", numbers.join("_"))
}

fn tagged(symbols: &Symbols, parts: &[Value]) -> String {
    let language = symbols.text(parts[1]).replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    format!("{}@{language}", qa::value(symbols, parts[0]))
}

fn graph(symbols: &Symbols, graph: Value, prefixes: Prefixes) -> String {
    let spell =
        |parts: Triple| triple(parts.map(|part| term(symbols, part, prefixes)), prefixes.is_some());
    let triples: Vec<String> =
        terms::triples(symbols, graph).into_iter().flatten().map(spell).collect();
    format!("{{{}}}", triples.join(". "))
}

/// With `short`, `rdf:type` is written `a`.
pub fn triple([subject, predicate, object]: [String; 3], short: bool) -> String {
    let is_type = short
        && (predicate == "rdf:type"
            || predicate.strip_prefix('<').and_then(|iri| iri.strip_prefix(RDF)) == Some("type>"));
    format!("{subject} {} {object}", if is_type { "a" } else { &predicate })
}
