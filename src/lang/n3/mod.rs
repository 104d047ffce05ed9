//! RDF: N3 with its rules, Turtle and N-Triples.
//!
//! A triple with a constant predicate is an atom of a binary predicate, so plain rule sets run on
//! the bit engine like any others.

mod builtins;
mod evaluate;
mod grammar;
pub mod rules;
pub mod terms;
mod turtle;
pub mod write;

use std::ops::Range;
use std::sync::Arc;

use oxiri::Iri;

use super::syntax::{self, Class, Token};
use super::{Facts, Language, ReadOptions, Reader};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Role, Severity, Source, Stop, Symbols, Unit, Value};
use evaluate::Evaluator;
use rules::Lowering;
use terms::Triple;

const FORM: &str = "a statement is `subject predicate object.` or `{ premise } => { conclusion }.`";

/// The IRI of `<iri>` or `prefix:name`.
pub fn expand(name: &str, symbols: &mut Symbols) -> Option<Value> {
    let full = match name.strip_prefix('<') {
        Some(rest) => rest.trim_end_matches('>').into(),
        None => name
            .split_once(':')
            .and_then(|(prefix, local)| Some(evaluate::declared(prefix, symbols)? + local))?,
    };
    Some(terms::iri(symbols, &full))
}

fn base(source: &Source, options: &ReadOptions) -> Option<Iri<String>> {
    let path = match &source.origin {
        Origin::File(path) => std::path::absolute(path).ok()?.to_string_lossy().replace('\\', "/"),
        _ => String::new(),
    };
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/._-:".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    Iri::parse(options.base.clone().unwrap_or_else(|| {
        format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
    }))
    .ok()
}

/// Whether an entry at the prompt has all of its brackets and its full stop.
pub fn is_complete(text: &str) -> bool {
    let query = text.trim_start().strip_prefix("?-");
    let tokens: Vec<Token> = grammar::tokens(query.unwrap_or(text)).collect();
    let ends = |last: &Token| {
        last.is(".")
            || matches!(last.class, Class::Bad(..))
            || query.is_some() && !last.is(";") && !last.is(",")
    };
    tokens.iter().map(|token| token.nesting()).sum::<isize>() <= 0
        && (tokens.last().is_none_or(ends) || grammar::sparql_length(tokens[0]).is_some())
}

pub fn read(
    source: &Arc<Source>,
    language: Language,
    options: &ReadOptions,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let mut document = Document {
        unit: Unit { open_world: true, ..Unit::new(source.clone()) },
        facts: Facts::default(),
    };
    let base = base(source, options);
    if language == Language::N3 {
        read_n3(source, base, &mut document, reader)?;
    } else {
        for (triple, offset) in
            turtle::read(source, base.as_ref().map(Iri::as_str), language == Language::Nt, reader)?
        {
            document.add_fact(triple, offset, reader.symbols);
        }
    }
    reader.units.push(Unit { tables: document.facts.into_tables(), ..document.unit });
    Ok(())
}

fn read_n3(
    source: &Arc<Source>,
    base: Option<Iri<String>>,
    document: &mut Document,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let (mut evaluator, mut tokens) =
        (Evaluator::new(source, base, false), grammar::tokens(&source.text).peekable());
    while tokens.peek().is_some() {
        // The parser borrows the tokens, so it is built once for each batch of statements.
        let batch: Vec<Vec<Token>> =
            std::iter::from_fn(|| next_statement(&mut tokens)).take(1000).collect();
        let parser = grammar::statements();
        for statement in &batch {
            reader.budget.spend(50 * statement.len())?;
            let last = statement[statement.len() - 1];
            let read = syntax::parse(&parser, statement, source, FORM).and_then(|nodes| {
                match last.is(".") || grammar::sparql_length(statement[0]).is_some() {
                    true => evaluator.statements(&nodes, reader.symbols),
                    false => Err(last.error(
                        source,
                        "a full stop is missing at the end of this statement",
                        "add `.` after this",
                    )),
                }
            });
            match read {
                Ok(triples) => {
                    document.add(&triples, &evaluator.variables, syntax::span(statement), reader)
                }
                Err(error) => reader.diagnostics.push(error),
            }
        }
    }
    Ok(())
}

fn next_statement<'s>(tokens: &mut impl Iterator<Item = Token<'s>>) -> Option<Vec<Token<'s>>> {
    let (mut statement, mut depth) = (Vec::new(), 0);
    for token in tokens {
        statement.push(token);
        depth += token.nesting();
        if depth <= 0 && token.is(".")
            || grammar::sparql_length(statement[0]) == Some(statement.len())
        {
            break;
        }
    }
    (!statement.is_empty()).then_some(statement)
}

struct Document {
    unit: Unit,
    facts: Facts,
}

impl Document {
    fn add_fact(
        &mut self,
        [subject, predicate, object]: Triple,
        offset: usize,
        symbols: &mut Symbols,
    ) {
        self.facts.push(
            symbols.predicate_named(predicate, 2, Role::User),
            &[subject, object],
            self.unit.source.place(offset),
        );
    }

    fn add(
        &mut self,
        triples: &[Triple],
        names: &[Value],
        bytes: Range<usize>,
        reader: &mut Reader,
    ) {
        let mut clauses = Vec::new();
        for &triple in triples {
            if rules::as_rule(triple, reader.symbols).is_none()
                && triple.iter().all(|&part| reader.symbols.is_ground(part))
            {
                self.add_fact(triple, bytes.start, reader.symbols);
                continue;
            }
            let mut lowering =
                Lowering::new(names, Some(self.unit.source.place(bytes.start)), reader.symbols);
            clauses.extend(lowering.clauses(triple));
            reader
                .diagnostics
                .extend(lowering.unknown.iter().map(|iri| unknown(iri, &self.unit.source, &bytes)));
        }
        if !clauses.is_empty() {
            self.unit.add(clauses, bytes);
        }
    }
}

fn unknown(iri: &str, source: &Arc<Source>, bytes: &Range<usize>) -> Diagnostic {
    let local = iri.rsplit('#').next().unwrap_or(iri);
    let at = source.text[bytes.clone()]
        .find(&format!(":{local}"))
        .map_or(bytes.clone(), |at| bytes.start + at..bytes.start + at + local.len() + 1);
    let warning = Diagnostic::new(
        Severity::Warning(None),
        format!("the built-in <{iri}> is not one that qa-repl has"),
    );
    warning.at(source, at).help("a result that needs it will be marked incomplete")
}

/// Reads a query: triples, which may stand in braces.
pub fn read_query(source: &Arc<Source>, options: &ReadOptions, reader: &mut Reader) {
    let start = source
        .text
        .find("?-")
        .filter(|&at| source.text[..at].trim().is_empty())
        .map_or(0, |at| at + 2);
    let tokens: Vec<Token> = grammar::tokens(&source.text[start..])
        .map(|token| Token { start: token.start + start, ..token })
        .collect();
    let mut unit = Unit::new(source.clone());
    let mut evaluator = Evaluator::new(source, base(source, options), true);
    let read = (!tokens.is_empty()).then(|| {
        let nodes = syntax::parse(
            &grammar::statements(),
            &tokens,
            source,
            "a query is triples with variables, as in `?who a :Person`",
        )?;
        let braces = nodes
            .first()
            .filter(|_| nodes.len() == 1)
            .and_then(|node| node.children.first().filter(|_| node.children.len() == 1));
        evaluator.statements(
            braces
                .filter(|node| node.tag == grammar::Tag::Graph)
                .map_or(&nodes, |graph| &graph.children),
            reader.symbols,
        )
    });
    match read.transpose() {
        Ok(Some(triples)) if !triples.is_empty() => {
            let mut lowering =
                Lowering::new(&evaluator.variables, Some(source.place(0)), reader.symbols);
            unit.queries.push(lowering.query(
                &triples,
                source.text[start..].trim().trim_end_matches('.').trim_end().into(),
            ));
            reader.diagnostics.extend(
                lowering.unknown.iter().map(|iri| unknown(iri, source, &(0..source.text.len()))),
            );
        }
        Ok(_) => reader.diagnostics.push(
            Diagnostic::error("this query holds no triple")
                .help("write one, as in `?who a :Person`"),
        ),
        Err(error) => reader.diagnostics.push(error),
    }
    reader.units.push(unit);
}
