//! Turtle and N-Triples, read by oxttl.

use std::sync::Arc;

use oxrdf::Term;
use oxttl::{NTriplesParser, TurtleParser, TurtleSyntaxError};
use rustc_hash::FxHashMap;

use super::terms::{self, RDF, Triple};
use crate::lang::Reader;
use crate::logic::{Constant, Diagnostic, Source, Stop, Symbols, Value};

/// The triples, each with the start of the line on which it ends.
pub fn read(
    source: &Arc<Source>,
    base: Option<&str>,
    strict: bool,
    reader: &mut Reader,
) -> Result<Vec<(Triple, usize)>, Stop> {
    let parser =
        base.and_then(|base| TurtleParser::new().with_base_iri(base).ok()).unwrap_or_default();
    let (mut turtle, mut lines) = (parser.low_level(), NTriplesParser::new().low_level());
    let (mut triples, mut blanks, mut offset) = (Vec::new(), FxHashMap::default(), 0);
    for line in source.text.split_inclusive('\n').chain([""]) {
        reader.budget.spend(100)?;
        match (line, strict) {
            ("", _) => (turtle.end(), lines.end()).0,
            (_, true) => lines.extend_from_slice(line.as_bytes()),
            (_, false) => turtle.extend_from_slice(line.as_bytes()),
        }
        while let Some(next) = if strict { lines.parse_next() } else { turtle.parse_next() } {
            match next {
                Ok(triple) => {
                    let parts: [Term; 3] =
                        [triple.subject.into(), triple.predicate.into(), triple.object];
                    triples.push((
                        parts.map(|part| value(part, &mut blanks, reader.symbols)),
                        offset.min(source.text.len().saturating_sub(1)),
                    ));
                }
                Err(error) => reader.diagnostics.push(diagnostic(&error, source)),
            }
        }
        offset += line.len();
    }
    let mut prefixes: Vec<_> = turtle.prefixes().collect();
    prefixes.extend(
        (!prefixes.iter().any(|known| known.0 == "rdf" || known.1 == RDF) && !strict)
            .then_some(("rdf", RDF)),
    );
    prefixes.sort_unstable();
    prefixes.into_iter().for_each(|(prefix, iri)| reader.symbols.declare_prefix(prefix, iri));
    Ok(fold_lists(triples, reader.symbols))
}

fn diagnostic(error: &TurtleSyntaxError, source: &Arc<Source>) -> Diagnostic {
    let bytes = error.location().start.offset as usize..error.location().end.offset as usize;
    let near = source.text.get(bytes.start..).unwrap_or_default().chars().take(bytes.len().max(1));
    let help = near.filter_map(|c| match c {
        '“' | '”' | '‘' | '’' => {
            Some("this is a typographic quote: retype it as a straight one")
        }
        '−' | '–' | '—' => Some("this is a typographic dash: retype it as a plain `-`"),
        '\u{a0}' | '\u{202f}' => Some("this is a non-breaking space: retype it as a plain one"),
        _ => None,
    });
    let help = { help }.next().unwrap_or(
        "a statement is `subject predicate object .`; rules need a file that ends in .n3",
    );
    Diagnostic::error(error.message()).at(source, bytes).help(help)
}

fn value(term: Term, blanks: &mut FxHashMap<String, Value>, symbols: &mut Symbols) -> Value {
    use crate::lang::qa::lexer::normalized;
    match term {
        Term::NamedNode(node) => terms::iri(symbols, &normalized(node.as_str())),
        Term::BlankNode(node) => {
            *blanks.entry(node.into_string()).or_insert_with(|| terms::fresh_blank(symbols, false))
        }
        Term::Literal(literal) => match literal.language() {
            Some(language) => terms::tagged(symbols, &normalized(literal.value()), language),
            None => {
                terms::typed(symbols, &normalized(literal.value()), literal.datatype().as_str())
            }
        },
    }
}

/// A well-formed chain of `rdf:first` and `rdf:rest` becomes one list term, as it is in N3.
fn fold_lists(triples: Vec<(Triple, usize)>, symbols: &mut Symbols) -> Vec<(Triple, usize)> {
    let [first, rest] = ["first", "rest"].map(|name| terms::iri(symbols, &format!("{RDF}{name}")));
    let is_link = |triple: &Triple| {
        (triple[1] == first || triple[1] == rest)
            && matches!(symbols.get(triple[0]), Constant::Blank(_))
    };
    let mut cells = FxHashMap::<Value, [Vec<Value>; 2]>::default();
    let links: Vec<Triple> = triples.iter().map(|entry| entry.0).filter(is_link).collect();
    links.iter().for_each(|link| {
        cells.entry(link[0]).or_default()[usize::from(link[1] == rest)].push(link[2])
    });
    let (mut lists, mut open): (FxHashMap<Value, Value>, Vec<Value>) =
        (FxHashMap::default(), links.iter().map(|link| link[0]).collect());
    // A cell is folded after its rest and its item, which mostly come later in the text.
    while let Some(before) = Some(open.len()).filter(|&left| left > 0) {
        open.reverse();
        open.retain(|node| {
            let [items, tails] = &cells[node];
            let done = |value: &Value| {
                if cells.contains_key(value) { lists.get(value).copied() } else { Some(*value) }
            };
            let ([item], [tail]) = (&items[..], &tails[..]) else { return false };
            let Some((item, tail)) = done(item).zip(done(tail)) else { return true };
            lists.extend(
                (tail == symbols.list(&[], None) || symbols.list_cell(tail).is_some())
                    .then(|| (*node, symbols.list(&[item], Some(tail)))),
            );
            false
        });
        if open.len() == before {
            break;
        }
    }
    let kept = triples.into_iter().filter(|(triple, _)| {
        !(lists.contains_key(&triple[0]) && [first, rest].contains(&triple[1]))
    });
    kept.map(|(triple, offset)| {
        (triple.map(|part| lists.get(&part).copied().unwrap_or(part)), offset)
    })
    .collect()
}
