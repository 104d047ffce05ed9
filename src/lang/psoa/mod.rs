//! PSOA RuleML: objects and relations.
//!
//! Whether a class is a plain relation depends on all documents and on the query. So each text
//! keeps its rules, and [`prepare`] translates again those that a later text has outdated.

mod ast;
mod build;
mod builtins;
mod frame;
mod grammar;
mod imports;
pub mod lower;
mod namer;
pub mod passes;
pub mod topic;
pub mod write;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::syntax::{self, Token};
use super::{Facts, Reader};
use crate::logic::{Knowledge, Place, Query, Source, Stop, Symbols, Syntax, Unit};
use ast::Rule;
use build::Builder;
use imports::{Imports, Pending};
use lower::Lowering;
use namer::Namer;
use passes::{Context, Objects, PASSES};
use write::Writer;

const QUERY_FORM: &str =
    "a query is one formula, such as `?x#Person(name->?n)`; join several with `And( )`";

/// What a translation depends on, besides the text.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    objects: &'a Objects,
    /// Tuples without a sign are independent, as they were in 2015.
    old: bool,
}

/// A text's rules as they were read.
#[derive(Debug)]
struct Document {
    source: Arc<Source>,
    rules: Vec<Rule>,
    namer: Namer,
    objects: Objects,
}

impl Document {
    fn new(rules: Vec<Rule>, builder: Builder) -> Arc<Self> {
        let mut objects = Objects::default();
        for formula in rules.iter().flat_map(Rule::sides) {
            objects.note(formula);
        }
        Arc::new(Self { source: builder.source.clone(), rules, namer: builder.namer, objects })
    }

    /// The document that a unit or a query was translated from.
    fn of(syntax: &Syntax) -> Option<Arc<Self>> {
        syntax.clone()?.downcast().ok()
    }

    /// How it reads if no other text is loaded.
    fn alone(&self) -> Reading<'_> {
        Reading { objects: &self.objects, old: false }
    }

    /// Each rule after the first `passes` passes.
    fn normalised(&self, passes: usize, reading: Reading, symbols: &mut Symbols) -> Vec<Rule> {
        let mut context = Context { symbols, namer: self.namer.clone(), reading };
        let mut rules = self.rules.clone();
        for (_, _, pass) in &PASSES[..passes] {
            let mut done = Vec::with_capacity(rules.len());
            for rule in rules {
                done.extend(pass(rule, &mut context));
            }
            rules = done;
        }
        rules
    }

    /// The translation of the statements at the places to `keep`.
    fn unit(
        self: &Arc<Self>,
        reading: Reading,
        keep: impl Fn(Place) -> bool,
        symbols: &mut Symbols,
    ) -> Unit {
        let mut unit =
            Unit { open_world: true, syntax: Some(self.clone()), ..Unit::new(self.source.clone()) };
        let mut facts = Facts::default();
        for rule in self.normalised(PASSES.len(), reading, symbols) {
            let place = self.source.place(rule.bytes.start);
            let mut others = Vec::new();
            if keep(place) {
                for clause in Lowering::new(&rule, place, symbols).clauses(&rule) {
                    match clause.as_fact() {
                        Some(fact) => facts.push(fact.pred, &fact.args, place),
                        None => others.push(clause),
                    }
                }
            }
            unit.add(others, rule.bytes);
        }
        Unit { tables: facts.into_tables(), ..unit }
    }

    fn query(
        self: &Arc<Self>,
        text: &str,
        reading: Reading,
        symbols: &mut Symbols,
    ) -> Option<Query> {
        let rule = self.normalised(PASSES.len(), reading, symbols).pop()?;
        // The variables that the passes add are no part of an answer.
        let named = self.rules.first()?.universal_variables();
        let lowering = Lowering::new(&rule, self.source.place(0), symbols);
        Some(Query { syntax: Some(self.clone()), ..lowering.query(&rule, &named, text.into()) })
    }
}

pub fn is_complete(text: &str) -> bool {
    let tokens = grammar::tokens(text.trim_start().trim_start_matches("?-"));
    !syntax::has_open_bracket(&tokens) && !tokens.last().is_some_and(|last| last.is(":-"))
}

pub fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<(), Stop> {
    let mut imports = Imports::starting_at(source);
    while let Some(Pending { source, suffix }) = imports.next_text() {
        let tokens = grammar::tokens(&source.text);
        let mut builder = Builder::new(&source, suffix, reader.symbols);
        let contents = frame::read(&tokens, &mut builder, reader)?;
        reader.diagnostics.append(&mut builder.warnings);
        let document = Document::new(contents.rules, builder);
        reader.units.push(document.unit(document.alone(), |_| true, reader.symbols));
        for iri in contents.imports {
            imports.add(iri, &source, reader)?;
        }
    }
    Ok(())
}

pub fn read_query(source: &Arc<Source>, reader: &mut Reader) {
    let start = syntax::query_start(&source.text);
    let text = source.text[start..].trim_end().trim_end_matches('.');
    let tokens: Vec<Token> =
        grammar::tokens(text).into_iter().map(|token| token.shifted(start)).collect();
    let mut unit = Unit::new(source.clone());
    let mut builder = Builder::new(source, String::new(), reader.symbols);
    if !tokens.is_empty() {
        let node = syntax::parse(&grammar::clause(), &tokens, source, QUERY_FORM);
        match node.and_then(|node| builder.formula(&node, reader.symbols)) {
            Ok(body) => {
                let document = Document::new(vec![Rule { head: None, body, bytes: 0..0 }], builder);
                unit.queries.extend(document.query(text.trim(), document.alone(), reader.symbols));
            }
            Err(error) => reader.diagnostics.push(error),
        }
    }
    reader.units.push(unit);
}

fn all_objects(knowledge: &Knowledge, query: Option<&Query>) -> Objects {
    let mut all = Objects::default();
    let of_units = knowledge.units.iter().map(|unit| &unit.syntax);
    for document in of_units.chain(query.map(|query| &query.syntax)).filter_map(Document::of) {
        all.classes.extend(&document.objects.classes);
        all.all |= document.objects.all;
    }
    all
}

/// The places of the statements that have not been retracted.
fn stated(unit: &Unit) -> FxHashSet<Option<Place>> {
    unit.tables
        .iter()
        .flat_map(|table| (0..table.len()).map(|row| table.place(row)))
        .chain(unit.clauses.iter().map(|clause| clause.place))
        .collect()
}

/// The knowledge base and the query, translated so that they agree on which classes are objects.
pub fn prepare(
    knowledge: &Knowledge,
    query: Option<&Query>,
    old: bool,
    symbols: &mut Symbols,
) -> (Knowledge, Option<Query>) {
    let objects = all_objects(knowledge, query);
    let reading = Reading { objects: &objects, old };
    let translate = |unit: &Arc<Unit>| match Document::of(&unit.syntax) {
        Some(document) if old || document.objects != objects => {
            let stated = stated(unit);
            Arc::new(document.unit(reading, |place| stated.contains(&Some(place)), symbols))
        }
        _ => unit.clone(),
    };
    let knowledge = Knowledge { units: knowledge.units.iter().map(translate).collect() };
    let query = query.map(|query| {
        Document::of(&query.syntax)
            .and_then(|own| own.query(&query.text, reading, symbols))
            .map_or_else(|| query.clone(), |fresh| fresh.with_values(&query.given))
    });
    (knowledge, query)
}

/// The rules and the query as text, after the first `passes` passes. The query has no place.
pub fn stage(
    passes: usize,
    knowledge: &Knowledge,
    query: Option<&Query>,
    old: bool,
    symbols: &mut Symbols,
) -> Vec<(Option<Place>, String)> {
    let objects = all_objects(knowledge, query);
    let reading = Reading { objects: &objects, old };
    let mut lines = Vec::new();
    for unit in &knowledge.units {
        let Some(document) = Document::of(&unit.syntax) else { continue };
        let stated = stated(unit);
        for rule in document.normalised(passes, reading, symbols) {
            let place = Some(document.source.place(rule.bytes.start));
            if stated.contains(&place) {
                lines.push((place, Writer { symbols }.rule(&rule)));
            }
        }
    }
    if let Some(document) = query.and_then(|query| Document::of(&query.syntax)) {
        for rule in document.normalised(passes, reading, symbols) {
            lines.push((None, Writer { symbols }.rule(&rule)));
        }
    }
    lines
}

pub fn is_used(knowledge: &Knowledge) -> bool {
    knowledge.units.iter().any(|unit| Document::of(&unit.syntax).is_some())
}
