//! RDF terms as values. A number or a string is itself, a list is a list, and the rest are terms
//! with functors that no user can write.

pub use crate::logic::operation::{TYPED, XSD};
use crate::logic::symbols::NIL;
use crate::logic::{Constant, Kind, Number, Symbols, Value};

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const SWAP: &str = "http://www.w3.org/2000/10/swap/";
pub const IMPLIES: &str = "http://www.w3.org/2000/10/swap/log#implies";
pub const IMPLIED_BY: &str = "http://www.w3.org/2000/10/swap/log#isImpliedBy";

pub const TAGGED: &str = "@";
pub const GRAPH: &str = "{}";
pub const TRIPLE: &str = "triple";

pub type Triple = [Value; 3];

pub fn iri(symbols: &mut Symbols, text: &str) -> Value {
    match text.strip_prefix(RDF) {
        Some("nil") => symbols.name(NIL),
        _ => symbols.of_kind(Kind::Iri, text),
    }
}

pub fn typed(symbols: &mut Symbols, text: &str, datatype: &str) -> Value {
    let is_plain =
        text.trim_start_matches(['+', '-']).chars().all(|c| c.is_ascii_digit() || c == '.');
    let number = || {
        if is_plain { Number::parse(text.strip_prefix('+').unwrap_or(text)).ok() } else { None }
    };
    let number = match datatype.strip_prefix(XSD) {
        Some("string") => return symbols.string(text),
        Some("integer") if !text.contains('.') => number(),
        // `2.0` is not the term `2`, so it keeps its type.
        Some("decimal") => match number() {
            Some(whole) if whole.is_integer() => return whole_decimal(symbols, &whole),
            other => other,
        },
        _ => None,
    };
    if let Some(number) = number {
        return symbols.number(number);
    }
    literal(symbols, text, datatype)
}

fn literal(symbols: &mut Symbols, text: &str, datatype: &str) -> Value {
    let parts = [symbols.string(text), symbols.of_kind(Kind::Iri, datatype)];
    symbols.invented(TYPED, &parts)
}

/// An integer as a decimal, in the one spelling that makes `2.0` and `2.00` the same term.
pub fn whole_decimal(symbols: &mut Symbols, whole: &Number) -> Value {
    literal(symbols, &format!("{whole}.0"), &format!("{XSD}decimal"))
}

/// The number's type in XML Schema.
pub fn datatype_of(number: &Number) -> &'static str {
    if number.is_integer() { "integer" } else { "decimal" }
}

pub fn xsd(symbols: &mut Symbols, text: &str, datatype: &str) -> Value {
    typed(symbols, text, &format!("{XSD}{datatype}"))
}

pub fn tagged(symbols: &mut Symbols, text: &str, language: &str) -> Value {
    let parts = [symbols.string(text), symbols.string(&language.to_lowercase())];
    symbols.invented(TAGGED, &parts)
}

/// The text of a literal that is neither a plain string nor a number, and its XML Schema type.
pub fn typed_parts(symbols: &Symbols, value: Value) -> Option<(&str, &str)> {
    let parts = symbols.parts(value, TYPED)?;
    Some((symbols.text(parts[0]), symbols.text(parts[1]).strip_prefix(XSD)?))
}

/// Ground graphs with the same triples are the same value.
pub fn graph(symbols: &mut Symbols, triples: &[Triple]) -> Value {
    let mut members: Vec<Value> =
        triples.iter().map(|triple| symbols.invented(TRIPLE, triple)).collect();
    if members.iter().all(|&member| symbols.is_ground(member)) {
        members.sort_by(|&a, &b| symbols.compare(a, b));
        members.dedup();
    }
    symbols.invented(GRAPH, &members)
}

/// `true` is the graph with no triples.
pub fn triples(symbols: &Symbols, graph: Value) -> Option<Vec<Triple>> {
    if typed_parts(symbols, graph) == Some(("true", "boolean")) {
        return Some(Vec::new());
    }
    symbols
        .parts(graph, GRAPH)?
        .iter()
        .map(|&member| symbols.parts(member, TRIPLE)?.try_into().ok())
        .collect()
}

/// A blank node of a quoted graph. In a premise it is a variable, and in a conclusion a new node.
pub fn is_quoted_blank(symbols: &Symbols, value: Value) -> bool {
    matches!(symbols.get(value), Constant::Invented(label) if label.starts_with("_:"))
}

/// A new blank node; see [`is_quoted_blank`] for one that is `quoted`.
pub fn fresh_blank(symbols: &mut Symbols, quoted: bool) -> Value {
    let number = symbols.fresh_number("blank");
    if quoted {
        symbols.of_kind(Kind::Invented, &format!("_:q{number}"))
    } else {
        symbols.of_kind(Kind::Blank, &format!("b{number}"))
    }
}
