//! Values as N3.

use super::grammar::in_name;
use super::terms::{self, GRAPH, RDF, TAGGED, TYPED, XSD};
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
        if c <= ' ' || "<>\"{}|^`\\".contains(c) || is_invisible(c) {
            format!("%{:02X}", u32::from(c))
        } else {
            c.into()
        }
    };
    short.unwrap_or_else(|| format!("<{}>", iri.chars().map(safe).collect::<String>()))
}

/// A fraction that has no exact decimal is written to a double's precision.
pub fn decimal(number: &Number) -> String {
    Some(number.to_string())
        .filter(|text| !text.contains('/'))
        .unwrap_or_else(|| number.to_f64().to_string())
}

/// Whether only N3 has a way to write the compound term.
pub fn is_rdf(symbols: &Symbols, value: Value) -> bool {
    let is_node = matches!(symbols.get(value), Constant::Compound(functor, _) if matches!(symbols.get(functor), Constant::Blank(_)));
    is_node || [TYPED, TAGGED, GRAPH].iter().any(|functor| symbols.parts(value, functor).is_some())
}

pub fn term(symbols: &Symbols, value: Value, prefixes: Prefixes) -> String {
    if let Some(items) = symbols.items(value) {
        return format!(
            "({})",
            items.iter().map(|&item| term(symbols, item, prefixes)).collect::<Vec<_>>().join(" ")
        );
    }
    match symbols.get(value) {
        Constant::Iri(text) => iri(text, prefixes.unwrap_or_default(), |local| {
            local.chars().all(in_name) && !local.starts_with('-')
        }),
        Constant::Var(index) => format!("?v{}", index + 1),
        Constant::Number(number) if prefixes.is_some() => decimal(number),
        Constant::Number(number) => format!(
            "\"{}\"^^<{XSD}{}>",
            decimal(number),
            if number.is_integer() { "integer" } else { "decimal" }
        ),
        Constant::Compound(functor, parts) => match symbols.get(functor) {
            // A node that a rule made is named after the values that it was made for.
            Constant::Blank(label) => format!(
                "_:{label}_{}",
                parts.iter().map(|part| part.0.to_string()).collect::<Vec<_>>().join("_")
            ),
            Constant::Invented(TAGGED) => format!(
                "{}@{}",
                qa::value(symbols, parts[0]),
                symbols.text(parts[1]).replace(|c: char| !c.is_ascii_alphanumeric(), "-")
            ),
            Constant::Invented(TYPED) => {
                match terms::typed_parts(symbols, value).filter(|_| prefixes.is_some()) {
                    Some((truth @ ("true" | "false"), "boolean")) => truth.into(),
                    _ => format!(
                        "{}^^{}",
                        qa::value(symbols, parts[0]),
                        term(symbols, parts[1], prefixes)
                    ),
                }
            }
            Constant::Invented(GRAPH) => {
                let spell = |parts: terms::Triple| {
                    triple(parts.map(|part| term(symbols, part, prefixes)), prefixes.is_some())
                };
                format!(
                    "{{{}}}",
                    terms::triples(symbols, value)
                        .unwrap_or_default()
                        .into_iter()
                        .map(spell)
                        .collect::<Vec<_>>()
                        .join(". ")
                )
            }
            _ => serde_json::Value::from(qa::value(symbols, value)).to_string(),
        },
        Constant::Name(name) => serde_json::Value::from(name).to_string(),
        _ => qa::value(symbols, value),
    }
}

pub fn triple([subject, predicate, object]: [String; 3], short: bool) -> String {
    let is_type = short
        && (predicate == "rdf:type"
            || predicate.strip_prefix('<').and_then(|iri| iri.strip_prefix(RDF)) == Some("type>"));
    format!("{subject} {} {object}", if is_type { "a" } else { &predicate })
}
