//! RDF: N3 with its rules, Turtle and N-Triples.
//!
//! A triple with a constant predicate is an atom of a binary predicate, so plain rule sets run on
//! the bit engine like any others.

mod builtins;
mod collections;
mod evaluate;
mod grammar;
pub mod rules;
pub mod terms;
mod text;
mod turtle;
pub mod write;

use std::ops::Range;
use std::sync::Arc;

use oxiri::Iri;

use super::syntax::{self, Class, Read, Token};
use super::{Facts, Language, ReadOptions, Reader};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Role, Severity, Source, Stop, Symbols, Unit, Value};
use evaluate::Evaluator;
use grammar::{Node, Tag};
use rules::Lowering;
use terms::Triple;

const FORM: &str = "a statement is `subject predicate object.` or `{ premise } => { conclusion }.`";
const QUERY_FORM: &str = "a query is triples with variables, as in `?who a :Person`";
const BATCH_STATEMENTS: usize = 1000;

/// The IRI of `<iri>` or `prefix:name`.
pub fn expand(name: &str, symbols: &mut Symbols) -> Option<Value> {
    let full = match name.strip_prefix('<') {
        Some(rest) => rest.trim_end_matches('>').into(),
        None => {
            let (prefix, local) = name.split_once(':')?;
            evaluate::declared(prefix, symbols)? + local
        }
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
    let path: String = path.trim_start_matches('/').bytes().map(escape).collect();
    Iri::parse(options.base.clone().unwrap_or_else(|| format!("file:///{path}"))).ok()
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
    let is_in_long_quote = |token: &Token| {
        token.is_bad() && (token.text.starts_with("\"\"\"") || token.text.starts_with("'''"))
    };
    !syntax::has_open_bracket(&tokens)
        && !tokens.iter().any(is_in_long_quote)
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
        stated: Vec::new(),
    };
    let base = base(source, options);
    if language == Language::N3 {
        read_n3(source, base, &mut document, reader)?;
    } else {
        let base = base.as_ref().map(Iri::as_str);
        document.stated = turtle::read(source, base, language, reader)?;
    }
    reader.units.push(document.finish(reader.symbols));
    Ok(())
}

fn read_n3(
    source: &Arc<Source>,
    base: Option<Iri<String>>,
    document: &mut Document,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let mut evaluator = Evaluator::of_document(source, base);
    let mut tokens = grammar::tokens(&source.text).peekable();
    while tokens.peek().is_some() {
        // The parser borrows the tokens, so it is built once for each batch of statements.
        let batch: Vec<Vec<Token>> =
            std::iter::from_fn(|| next_statement(&mut tokens)).take(BATCH_STATEMENTS).collect();
        let parser = grammar::statements();
        for statement in &batch {
            reader.budget.spend(50 * statement.len())?;
            let read = syntax::parse(&parser, statement, source, FORM).and_then(|nodes| {
                check_ending(statement, source)?;
                evaluator.statements(&nodes, reader.symbols)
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

/// The grammar lets the last statement go without a full stop, as it may in a graph or a query.
fn check_ending(statement: &[Token], source: &Arc<Source>) -> Read<()> {
    match statement.last() {
        Some(last) if !last.is(".") && grammar::sparql_length(statement[0]).is_none() => {
            Err(last.missing_stop(source))
        }
        _ => Ok(()),
    }
}

fn next_statement<'s>(tokens: &mut impl Iterator<Item = Token<'s>>) -> Option<Vec<Token<'s>>> {
    let mut statement = Vec::new();
    let mut depth = 0;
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

/// A ground triple, and its place in the text.
struct Stated {
    triple: Triple,
    offset: usize,
}

struct Document {
    unit: Unit,
    stated: Vec<Stated>,
}

impl Document {
    fn finish(mut self, symbols: &mut Symbols) -> Unit {
        let in_rules = self.unit.clauses.iter().flat_map(|clause| clause.constants());
        collections::fold_lists(&mut self.stated, in_rules, symbols);
        let mut facts = Facts::default();
        for Stated { triple: [subject, predicate, object], offset } in self.stated {
            let pred = symbols.predicate_named(predicate, 2, Role::User);
            facts.push(pred, &[subject, object], self.unit.source.place(offset));
        }
        Unit { tables: facts.into_tables(), ..self.unit }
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
            let is_ground = triple.iter().all(|&part| reader.symbols.is_ground(part));
            if is_ground && rules::as_rule(triple, reader.symbols).is_none() {
                self.stated.push(Stated { triple, offset: bytes.start });
                continue;
            }
            let mut lowering =
                Lowering::new(names, Some(self.unit.source.place(bytes.start)), reader.symbols);
            clauses.extend(lowering.clauses(triple));
            for iri in &lowering.unknown {
                reader.diagnostics.push(unknown(iri, &self.unit.source, &bytes));
            }
        }
        if !clauses.is_empty() {
            self.unit.add(clauses, bytes);
        }
    }
}

/// The warning for a built-in that we lack, at its name if the statement spells that.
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
    let start = syntax::query_start(&source.text);
    let mut unit = Unit::new(source.clone());
    let mut evaluator = Evaluator::of_query(source, base(source, options));
    match query_triples(source, start, &mut evaluator, reader.symbols) {
        Ok(triples) if triples.is_empty() => reader.diagnostics.push(
            Diagnostic::error("this query holds no triple")
                .help("write one, as in `?who a :Person`"),
        ),
        Ok(triples) => {
            let text = source.text[start..].trim().trim_end_matches('.').trim_end();
            let mut lowering =
                Lowering::new(&evaluator.variables, Some(source.place(0)), reader.symbols);
            unit.queries.push(lowering.query(&triples, text.into()));
            for iri in &lowering.unknown {
                reader.diagnostics.push(unknown(iri, source, &(0..source.text.len())));
            }
        }
        Err(error) => reader.diagnostics.push(error),
    }
    reader.units.push(unit);
}

fn query_triples(
    source: &Arc<Source>,
    start: usize,
    evaluator: &mut Evaluator,
    symbols: &mut Symbols,
) -> Read<Vec<Triple>> {
    let tokens: Vec<Token> =
        grammar::tokens(&source.text[start..]).map(|token| token.shifted(start)).collect();
    if tokens.is_empty() {
        return Ok(Vec::new());
    }
    let nodes = syntax::parse(&grammar::statements(), &tokens, source, QUERY_FORM)?;
    evaluator.statements(without_braces(&nodes), symbols)
}

fn without_braces<'n, 's>(statements: &'n [Node<'s>]) -> &'n [Node<'s>] {
    if let [only] = statements
        && let [subject] = &only.children[..]
        && subject.tag == Tag::Graph
    {
        return &subject.children;
    }
    statements
}
