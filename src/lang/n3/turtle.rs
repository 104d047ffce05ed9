//! Turtle and N-Triples, read by oxttl.

use std::sync::Arc;

use oxrdf::Term;
use oxttl::ntriples::LowLevelNTriplesParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{NTriplesParser, TurtleParser, TurtleSyntaxError};
use rustc_hash::FxHashMap;

use super::Stated;
use super::terms::{self, RDF};
use crate::lang::qa::lexer::normalized;
use crate::lang::{Language, Reader};
use crate::logic::{Diagnostic, Source, Stop, Symbols, Value};

/// It is fed a line at a time, since oxttl gives no places for its triples.
enum Parser {
    Turtle(Box<LowLevelTurtleParser>),
    NTriples(Box<LowLevelNTriplesParser>),
}

impl Parser {
    fn new(language: Language, base: Option<&str>) -> Self {
        if language == Language::Nt {
            return Self::NTriples(Box::new(NTriplesParser::new().low_level()));
        }
        let parser =
            base.and_then(|base| TurtleParser::new().with_base_iri(base).ok()).unwrap_or_default();
        Self::Turtle(Box::new(parser.low_level()))
    }

    /// The empty text is the end.
    fn feed(&mut self, line: &str) {
        match self {
            Self::Turtle(parser) if line.is_empty() => parser.end(),
            Self::Turtle(parser) => parser.extend_from_slice(line.as_bytes()),
            Self::NTriples(parser) if line.is_empty() => parser.end(),
            Self::NTriples(parser) => parser.extend_from_slice(line.as_bytes()),
        }
    }

    fn next_triple(&mut self) -> Option<Result<oxrdf::Triple, TurtleSyntaxError>> {
        match self {
            Self::Turtle(parser) => parser.parse_next(),
            Self::NTriples(parser) => parser.parse_next(),
        }
    }

    /// Turtle's `a` needs no prefix, so `rdf:` is declared if the text has none for it.
    fn declare_prefixes(&self, symbols: &mut Symbols) {
        let Self::Turtle(parser) = self else { return };
        let mut prefixes: Vec<_> = parser.prefixes().collect();
        if !prefixes.iter().any(|&(prefix, iri)| prefix == "rdf" || iri == RDF) {
            prefixes.push(("rdf", RDF));
        }
        prefixes.sort_unstable();
        for (prefix, iri) in prefixes {
            symbols.declare_prefix(prefix, iri);
        }
    }
}

/// A triple's place is the start of the line on which it ends.
pub fn read(
    source: &Arc<Source>,
    base: Option<&str>,
    language: Language,
    reader: &mut Reader,
) -> Result<Vec<Stated>, Stop> {
    let mut parser = Parser::new(language, base);
    let mut triples = Vec::new();
    let mut blanks = FxHashMap::default();
    let mut offset = 0;
    for line in source.text.split_inclusive('\n').chain([""]) {
        reader.budget.spend(100)?;
        parser.feed(line);
        while let Some(next) = parser.next_triple() {
            match next {
                Ok(triple) => {
                    let parts: [Term; 3] =
                        [triple.subject.into(), triple.predicate.into(), triple.object];
                    triples.push(Stated {
                        triple: parts.map(|part| value(part, &mut blanks, reader.symbols)),
                        offset: offset.min(source.text.len().saturating_sub(1)),
                    });
                }
                Err(error) => reader.diagnostics.push(diagnostic(&error, source)),
            }
        }
        offset += line.len();
    }
    parser.declare_prefixes(reader.symbols);
    Ok(triples)
}

fn diagnostic(error: &TurtleSyntaxError, source: &Arc<Source>) -> Diagnostic {
    let bytes = error.location().start.offset as usize..error.location().end.offset as usize;
    let rest = source.text.get(bytes.start..).unwrap_or_default();
    let help = rest.chars().take(bytes.len().max(1)).find_map(pasted_character).unwrap_or(
        "a statement is `subject predicate object .`; rules need a file that ends in .n3",
    );
    Diagnostic::error(error.message()).at(source, bytes).help(help)
}

fn pasted_character(c: char) -> Option<&'static str> {
    match c {
        '“' | '”' | '‘' | '’' => {
            Some("this is a typographic quote: retype it as a straight one")
        }
        '−' | '–' | '—' => Some("this is a typographic dash: retype it as a plain `-`"),
        '\u{a0}' | '\u{202f}' => Some("this is a non-breaking space: retype it as a plain one"),
        _ => None,
    }
}

fn value(term: Term, blanks: &mut FxHashMap<String, Value>, symbols: &mut Symbols) -> Value {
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
