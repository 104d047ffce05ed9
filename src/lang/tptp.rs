//! TPTP's `cnf` and `fof`. Comments are skipped unread. Axioms are the knowledge base, and the
//! conjectures together, or a question, are its query.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::formula::grammar::{self, Node};
use super::formula::{self, Clausified, Formula};
use super::syntax::{self, Class, Read, Token};
use super::{Reader, decode};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Query, Source, Stop, Symbols, Unit};

const FORM: &str =
    "a statement is `fof(name, role, formula).`, `cnf(name, role, clause).` or `include('file').`";
const DEEPEST_INCLUDE: usize = 32;
const MOST_INCLUDES: usize = 10_000;
/// How the error for another dialect, or for arithmetic, starts.
pub const INAPPROPRIATE: &str = "only TPTP's cnf and fof, without arithmetic, can be read";

/// How a file was reached.
#[derive(Clone, Default)]
struct Inclusion {
    /// The files that include it, outermost first.
    holders: Vec<PathBuf>,
    /// Only a formula that each of these lists names is taken.
    selections: Vec<Vec<String>>,
}

enum Statement<'t, 's> {
    Include { file: Token<'s>, selection: Option<Vec<String>> },
    Formula { name: &'s str, role: &'s str, text: &'t [Token<'s>] },
}

/// A conjecture or a question.
struct Goal<'s> {
    node: Node<'s>,
    is_question: bool,
    /// Where its statement starts.
    start: usize,
    text: Range<usize>,
}

pub fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<(), Stop> {
    read_included(source, &Inclusion::default(), &mut FxHashSet::default(), reader)
}

fn unquoted<'s>(token: &Token<'s>) -> &'s str {
    token.text.trim_matches('\'')
}

/// The tokens between a statement's outer brackets, cut at its commas.
fn fields<'t, 's>(statement: &'t [Token<'s>]) -> Option<Vec<&'t [Token<'s>]>> {
    let [_, open, inside @ .., close, stop] = statement else { return None };
    let mut depth = 0;
    let is_outer_comma = |token: &Token| {
        depth += token.nesting();
        depth == 0 && token.is(",")
    };
    (open.is("(") && close.is(")") && stop.is(".")).then(|| inside.split(is_outer_comma).collect())
}

fn classify<'t, 's>(tokens: &'t [Token<'s>], source: &Arc<Source>) -> Read<Statement<'t, 's>> {
    match (tokens[0].text, fields(tokens).as_deref()) {
        ("tff" | "thf" | "tcf" | "tpi", _) => {
            Err(tokens[0].error(source, INAPPROPRIATE, "translate the problem to fof"))
        }
        ("include", Some([[file], rest @ ..])) => {
            let names = |list: &&[Token]| {
                let names = list.iter().filter(|token| !["[", ",", "]"].contains(&token.text));
                names.map(|name| unquoted(name).into()).collect()
            };
            Ok(Statement::Include { file: *file, selection: rest.first().map(names) })
        }
        ("cnf" | "fof", Some([[name], [role], text @ [_, ..], ..])) => {
            Ok(Statement::Formula { name: unquoted(name), role: role.text, text })
        }
        _ => Err(syntax::explain_any(tokens, source, FORM)),
    }
}

fn refuse_arithmetic(text: &[Token], source: &Arc<Source>) -> Read<()> {
    let is_foreign = |token: &&Token| {
        token.class == Class::Number
            || token.text.starts_with('$') && !["$true", "$false"].contains(&token.text)
    };
    match text.iter().find(is_foreign) {
        Some(token) => Err(token.error(source, INAPPROPRIATE, "use a name in its place")),
        None => Ok(()),
    }
}

/// `names` gains the name of each formula that is met.
fn read_included(
    source: &Arc<Source>,
    via: &Inclusion,
    names: &mut FxHashSet<String>,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let tokens: Vec<Token> = grammar::tokens(&source.text).collect();
    let parser = grammar::formula();
    let mut unit = Unit::new(source.clone());
    let mut axioms = Vec::new();
    let mut goals = Vec::new();
    // The file comes before those that it includes.
    let position = reader.units.len();
    for statement in tokens.split_inclusive(|token| token.is(".")) {
        reader.budget.spend(200 * statement.len())?;
        let bytes = syntax::span(statement);
        let statement = classify(statement, source);
        if let Ok(Statement::Formula { name, .. }) = statement {
            names.insert(name.into());
        }
        let read = match statement {
            Err(error) => Err(error),
            Ok(Statement::Include { file, selection }) => {
                include(file, selection, source, via, names, reader)?
            }
            Ok(Statement::Formula { name, .. }) if !via.selects(name) => Ok(()),
            Ok(Statement::Formula { role, text, .. }) => refuse_arithmetic(text, source)
                .and_then(|()| syntax::parse(&parser, text, source, FORM))
                .and_then(|node| {
                    if let "conjecture" | "question" = role {
                        let start = bytes.start;
                        let text = syntax::span(text);
                        goals.push(Goal { node, is_question: role == "question", start, text });
                    } else {
                        axioms.push(add_axiom(&node, bytes, &mut unit, reader.symbols)?);
                    }
                    Ok(())
                }),
        };
        reader.diagnostics.extend(read.err());
    }
    if let Some(first) = goals.first() {
        match query(&goals, first.start, source, reader.symbols) {
            Ok(query) => unit.queries.push(query),
            Err(error) => reader.diagnostics.push(error),
        }
    }
    reader.units.insert(position, Unit { syntax: Some(Arc::new(axioms)), ..unit });
    Ok(())
}

fn add_axiom(
    node: &Node,
    bytes: Range<usize>,
    unit: &mut Unit,
    symbols: &mut Symbols,
) -> Read<Clausified> {
    let mut formulas = formula::Reader::new(&unit.source, true, symbols);
    let formula = formulas.formula(node, None)?;
    let place = unit.source.place(bytes.start);
    let (stages, clauses) = formula::clausify(formula, formulas.names, place, symbols);
    unit.add(clauses, bytes);
    Ok(stages)
}

/// The query that asks for all of the goals together.
fn query(goals: &[Goal], start: usize, source: &Arc<Source>, symbols: &mut Symbols) -> Read<Query> {
    let mut formulas = formula::Reader::new(source, true, symbols);
    let mut parts = Vec::new();
    let mut texts = Vec::new();
    for Goal { node, is_question, text, .. } in goals {
        parts.push(goal(formulas.formula(node, None)?, *is_question));
        texts.push(source.text[text.clone()].split_whitespace().collect::<Vec<_>>().join(" "));
    }
    let formula = Formula::And(parts);
    let text = texts.join(" & ");
    let named = formula.free_variables();
    Ok(formula::query(formula, named, formulas.names, source.place(start), text, symbols))
}

/// A question asks for the values of its outer existential variables.
fn goal(formula: Formula, is_question: bool) -> Formula {
    match formula {
        Formula::Exists(_, inner) if is_question => goal(*inner, true),
        formula if is_question => formula,
        formula => Formula::Forall(formula.free_variables(), Box::new(formula)),
    }
}

impl Inclusion {
    fn selects(&self, name: &str) -> bool {
        self.selections.iter().all(|names| names.iter().any(|own| own == name))
    }

    /// Why a further file cannot be included from here, and the fix.
    fn obstacle(&self, path: &Path, files_read: usize) -> Option<(String, &'static str)> {
        if self.holders.iter().any(|holder| holder == path) {
            Some(("this file includes itself".into(), "remove the `include`"))
        } else if self.holders.len() > DEEPEST_INCLUDE {
            let message = format!("includes nest more than {DEEPEST_INCLUDE} deep");
            Some((message, "include the files from the problem itself"))
        } else if files_read > MOST_INCLUDES {
            Some((format!("more than {MOST_INCLUDES} files are included"), "join some of them"))
        } else {
            None
        }
    }
}

fn include(
    file: Token,
    selection: Option<Vec<String>>,
    holder: &Arc<Source>,
    via: &Inclusion,
    names: &mut FxHashSet<String>,
    reader: &mut Reader,
) -> Result<Read<()>, Stop> {
    // After an error in an included file, going on could repeat it without end.
    if reader.failed() && !via.holders.is_empty() {
        return Ok(Ok(()));
    }
    let name = unquoted(&file);
    let in_library = std::env::var_os("TPTP").map(|root| Path::new(&root).join(name));
    let mut places = std::iter::once(reader.beside(holder, name)).chain(in_library);
    let Some(path) = places.find(|path| path.is_file()) else {
        let help = "put it beside this file, or set TPTP to the folder that holds it";
        return Ok(Err(file.error(holder, format!("there is no file {name}"), help)));
    };
    let real = |path: &Path| path.canonicalize().unwrap_or(path.into());
    let mut inner = via.clone();
    inner.selections.extend(selection.clone());
    inner.holders.push(match &holder.origin {
        Origin::File(own) => real(own),
        _ => PathBuf::new(),
    });
    if let Some((message, help)) = inner.obstacle(&real(&path), reader.units.len()) {
        return Ok(Err(file.error(holder, message, help)));
    }
    if let Some(text) = decode::read(&path, reader.budget, &mut reader.diagnostics)? {
        read_included(
            &Arc::new(Source::new(name, Origin::File(path), text)),
            &inner,
            names,
            reader,
        )?;
    }
    Ok(match selection.iter().flatten().find(|wanted| !names.contains(*wanted)) {
        Some(absent) if !reader.failed() => {
            let message = format!("{name} has no formula `{absent}`");
            Err(file.error(holder, message, "correct the name, or leave it out"))
        }
        _ => Ok(()),
    })
}

/// Reads a query: one formula, whose free or outer existential variables are asked for.
pub fn read_query(source: &Arc<Source>, reader: &mut Reader) {
    let mut unit = Unit::new(source.clone());
    match question(source, reader.symbols) {
        Ok(query) => unit.queries.extend(query),
        Err(error) => reader.diagnostics.push(error),
    }
    reader.units.push(unit);
}

fn question(source: &Arc<Source>, symbols: &mut Symbols) -> Result<Option<Query>, Diagnostic> {
    let mut tokens: Vec<Token> =
        grammar::tokens(&source.text).skip_while(|token| token.is("?-")).collect();
    tokens.pop_if(|token| token.is("."));
    if tokens.is_empty() {
        return Ok(None);
    }
    let form = "a query is a formula, such as `killed(X, agatha)`";
    let node = syntax::parse(&grammar::formula(), &tokens, source, form)?;
    let goal = Goal { node, is_question: true, start: 0, text: syntax::span(&tokens) };
    query(&[goal], 0, source, symbols).map(Some)
}
