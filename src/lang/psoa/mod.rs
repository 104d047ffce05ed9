//! PSOA RuleML: objects and relations.
//!
//! Whether a class is a plain relation depends on all documents and on the query. So each text
//! keeps its rules, and [`prepare`] translates again those that a later text has outdated.

mod ast;
mod build;
mod builtins;
mod document;
mod grammar;
pub mod lower;
pub mod passes;
pub mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::syntax::{self, Token};
use super::{Facts, Reader, decode};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Kind, Knowledge, Place, Query, Source, Stop, Symbols, Unit, Value};
use ast::{Formula, Name, Rule};
use build::Builder;
use passes::{Context, Objects, PASSES};

const MOST_IMPORTS: usize = 1000;

/// Makes up names that the text does not use.
#[derive(Clone, Debug)]
pub struct Namer {
    /// Tells this text's constants from those of other texts, and from the user's.
    mark: String,
    /// Starts no variable's name in the text.
    variable_mark: String,
    count: usize,
}

impl Namer {
    fn new(text: &str, symbols: &mut Symbols) -> Self {
        let unused = |stems: &[&str], fill: &str| {
            (0..).map(|length| fill.repeat(length)).find(|mark| {
                stems.iter().all(|stem| {
                    !text.match_indices(&format!("{stem}{mark}")).any(|(at, found)| {
                        text[at + found.len()..].starts_with(|c: char| c.is_ascii_digit())
                    })
                })
            })
        };
        let number = symbols.fresh_number("psoa");
        let mark = unused(&["oid", "skolem", "new"], "x").unwrap_or_default()
            + &if number == 1 { String::new() } else { format!("{number}_") };
        Self { mark, variable_mark: unused(&["?"], "v").unwrap_or_default(), count: 0 }
    }

    fn variable(&mut self) -> Name {
        self.count += 1;
        format!("{}{}", self.variable_mark, self.count).into()
    }

    fn constant(&mut self, stem: &str, symbols: &mut Symbols) -> Value {
        self.count += 1;
        symbols.of_kind(Kind::Invented, &format!("_{stem}{}{}", self.mark, self.count))
    }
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
        rules
            .iter()
            .flat_map(|rule| rule.head.iter().chain([&rule.body]))
            .for_each(|formula| objects.note(formula));
        Arc::new(Self { source: builder.source.clone(), rules, namer: builder.namer, objects })
    }

    /// Each rule after the first `passes` passes.
    fn normalised<'a>(
        &'a self,
        passes: usize,
        objects: &'a Objects,
        old: bool,
        symbols: &'a mut Symbols,
    ) -> Vec<Rule> {
        let mut context = Context { symbols, namer: self.namer.clone(), objects, old };
        PASSES[..passes].iter().fold(self.rules.clone(), |rules, pass| {
            rules.into_iter().flat_map(|rule| pass.2(rule, &mut context)).collect()
        })
    }

    fn unit(
        self: &Arc<Self>,
        objects: &Objects,
        old: bool,
        keep: impl Fn(Place) -> bool,
        symbols: &mut Symbols,
    ) -> Unit {
        let (mut unit, mut facts) = (
            Unit { open_world: true, syntax: Some(self.clone()), ..Unit::new(self.source.clone()) },
            Facts::default(),
        );
        for rule in self.normalised(PASSES.len(), objects, old, symbols) {
            let place = self.source.place(rule.bytes.start);
            let clauses = if keep(place) {
                lower::Lowering::new(&rule, place, symbols).clauses(&rule)
            } else {
                Vec::new()
            };
            let (ground, others): (Vec<_>, Vec<_>) =
                clauses.into_iter().partition(|clause| clause.as_fact().is_some());
            ground
                .iter()
                .filter_map(|clause| clause.as_fact())
                .for_each(|fact| facts.push(fact.pred, &fact.args, place));
            unit.add(others, rule.bytes);
        }
        Unit { tables: facts.into_tables(), ..unit }
    }

    fn query(
        self: &Arc<Self>,
        text: &str,
        objects: &Objects,
        old: bool,
        symbols: &mut Symbols,
    ) -> Option<Query> {
        let rule = self.normalised(PASSES.len(), objects, old, symbols).pop()?;
        Some(Query {
            syntax: Some(self.clone()),
            ..lower::Lowering::new(&rule, self.source.place(0), symbols).query(
                &rule,
                &self.rules.first()?.variables(false),
                text.into(),
            )
        })
    }
}

fn builder<'a>(source: &'a Arc<Source>, suffix: String, symbols: &mut Symbols) -> Builder<'a> {
    let prefixes =
        if source.origin == Origin::Entry { symbols.prefixes.clone() } else { Vec::new() };
    Builder {
        source,
        prefixes,
        suffix,
        namer: Namer::new(&source.text, symbols),
        warnings: Vec::new(),
        unnamed: Vec::new(),
        in_external: false,
    }
}

pub fn is_complete(text: &str) -> bool {
    let tokens = grammar::tokens(text.trim_start().trim_start_matches("?-"));
    tokens.iter().map(|token| token.nesting()).sum::<isize>() <= 0
        && !tokens.last().is_some_and(|last| last.is(":-"))
}

pub fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<(), Stop> {
    let real = |path: &Path| path.canonicalize().unwrap_or(path.into());
    let mut seen: Vec<PathBuf> =
        if let Origin::File(path) = &source.origin { vec![real(path)] } else { Vec::new() };
    let mut pending = std::collections::VecDeque::from([(source.clone(), String::new())]);
    while let Some((source, suffix)) = pending.pop_front() {
        let (tokens, mut builder) =
            (grammar::tokens(&source.text), builder(&source, suffix, reader.symbols));
        let (rules, imports) = document::read(&tokens, &source, &mut builder, reader)?;
        reader.diagnostics.append(&mut builder.warnings);
        let document = Document::new(rules, builder);
        reader.units.push(document.unit(&document.objects, false, |_| true, reader.symbols));
        for token in imports {
            match import_path(token, &source, seen.len(), reader) {
                Ok(path) if seen.contains(&real(&path)) => {}
                Ok(path) => {
                    seen.push(real(&path));
                    let text = decode::read(&path, reader.budget, &mut reader.diagnostics)?;
                    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                    pending.extend(text.map(|text| {
                        (
                            Arc::new(Source::new(name, Origin::File(path), text)),
                            format!("_imported{}", seen.len()),
                        )
                    }));
                }
                Err(error) => reader.diagnostics.push(error),
            }
        }
    }
    Ok(())
}

fn import_path(
    token: Token,
    source: &Arc<Source>,
    imported: usize,
    reader: &Reader,
) -> Result<PathBuf, Diagnostic> {
    let iri = &token.text[1..token.text.len() - 1];
    let local = iri.strip_prefix("file://").or(iri.strip_prefix("file:")).unwrap_or(iri);
    let (path, name) = (reader.beside(source, local), iri.rsplit('/').next().unwrap_or(iri));
    match () {
        _ if local.contains("://") => Err(token.error(
            source,
            "qa-repl fetches nothing from the web",
            format!("save a copy beside this file, and write Import(<{name}>)"),
        )),
        _ if !path.is_file() => Err(token.error(
            source,
            format!("there is no file {}", path.display()),
            "a path starts at the folder of the file that names it",
        )),
        _ if imported > MOST_IMPORTS => Err(token.error(
            source,
            format!("more than {MOST_IMPORTS} documents are imported"),
            "join some of them",
        )),
        _ => Ok(path),
    }
}

pub fn read_query(source: &Arc<Source>, reader: &mut Reader) {
    let start = source
        .text
        .find("?-")
        .filter(|&at| source.text[..at].trim().is_empty())
        .map_or(0, |at| at + 2);
    let text = source.text[start..].trim_end().trim_end_matches('.');
    let tokens: Vec<Token> = grammar::tokens(text)
        .into_iter()
        .map(|token| Token { start: token.start + start, ..token })
        .collect();
    let (mut unit, mut builder) =
        (Unit::new(source.clone()), builder(source, String::new(), reader.symbols));
    let form = "a query is one formula, such as `?x#Person(name->?n)`; join several with `And( )`";
    let formula: Option<syntax::Read<Formula>> = (!tokens.is_empty()).then(|| {
        syntax::parse(&grammar::clause(), &tokens, source, form)
            .and_then(|node| builder.formula(&node, reader.symbols))
    });
    match formula {
        Some(Ok(body)) => {
            let document = Document::new(vec![Rule { head: None, body, bytes: 0..0 }], builder);
            unit.queries.extend(document.query(
                text.trim(),
                &document.objects,
                false,
                reader.symbols,
            ));
        }
        other => reader.diagnostics.extend(other.and_then(Result::err)),
    }
    reader.units.push(unit);
}

fn document(syntax: &crate::logic::Syntax) -> Option<Arc<Document>> {
    syntax.clone()?.downcast().ok()
}

fn all_objects(knowledge: &Knowledge, query: Option<&Query>) -> Objects {
    let mut all = Objects::default();
    for document in knowledge
        .units
        .iter()
        .map(|unit| &unit.syntax)
        .chain(query.map(|query| &query.syntax))
        .filter_map(document)
    {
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
    let mut unit = |unit: &Arc<Unit>| match document(&unit.syntax)
        .filter(|document| old || document.objects != objects)
    {
        Some(document) => {
            let stated = stated(unit);
            Arc::new(document.unit(&objects, old, |place| stated.contains(&Some(place)), symbols))
        }
        None => unit.clone(),
    };
    let knowledge = Knowledge { units: knowledge.units.iter().map(&mut unit).collect() };
    let query = query.map(|query| {
        document(&query.syntax)
            .and_then(|own| own.query(&query.text, &objects, old, symbols))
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
    let units = knowledge
        .units
        .iter()
        .filter_map(|unit| Some((document(&unit.syntax)?, Some(stated(unit)))));
    let mut lines = Vec::new();
    for (document, stated) in
        units.chain(query.and_then(|query| Some((document(&query.syntax)?, None))))
    {
        for rule in document.normalised(passes, &objects, old, symbols) {
            let place = stated.as_ref().map(|_| document.source.place(rule.bytes.start));
            lines.extend(
                stated
                    .as_ref()
                    .is_none_or(|stated| stated.contains(&place))
                    .then(|| (place, write::Writer(symbols).rule(&rule))),
            );
        }
    }
    lines
}

pub fn is_used(knowledge: &Knowledge) -> bool {
    knowledge.units.iter().any(|unit| document(&unit.syntax).is_some())
}
