//! TPTP's `cnf` and `fof`. Comments are skipped unread. Axioms are the knowledge base, and the
//! conjectures together, or a question, are its query.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::formula::{self, Formula, grammar};
use super::syntax::{self, Class, Read, Token};
use super::{Reader, decode};
use crate::logic::source::Origin;
use crate::logic::{Diagnostic, Source, Stop, Unit};

const FORM: &str =
    "a statement is `fof(name, role, formula).`, `cnf(name, role, clause).` or `include('file').`";
const DEEPEST_INCLUDE: usize = 32;
const MOST_INCLUDES: usize = 10_000;
/// How the error for another dialect, or for arithmetic, starts.
pub const INAPPROPRIATE: &str = "only TPTP's cnf and fof, without arithmetic, can be read";

pub fn read(source: &Arc<Source>, reader: &mut Reader) -> Result<(), Stop> {
    read_selected(source, &[], 0, reader)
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

/// Only a formula that each of the `selections` names is taken.
fn read_selected(
    source: &Arc<Source>,
    selections: &[Vec<String>],
    depth: usize,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let tokens: Vec<Token> = grammar::tokens(&source.text).collect();
    let (mut unit, mut stages, mut goals, parser) =
        (Unit::new(source.clone()), Vec::new(), Vec::new(), grammar::formula());
    let position = reader.units.len();
    for statement in tokens.split_inclusive(|token| token.is(".")) {
        reader.budget.spend(200 * statement.len())?;
        let (first, bytes) = (statement[0], syntax::span(statement));
        let is_foreign = |token: &&Token| {
            matches!(token.class, Class::Number)
                || token.text.starts_with('$') && !["$true", "$false"].contains(&token.text)
        };
        let read: Read<()> = match (first.text, fields(statement).as_deref()) {
            ("tff" | "thf" | "tcf" | "tpi", _) => {
                Err(first.error(source, INAPPROPRIATE, "translate the problem to fof"))
            }
            ("include", Some([[file], names @ ..])) => {
                let own = names.first().map(|names| {
                    names.iter().map(|name| name.text.trim_matches('\'').to_string()).collect()
                });
                include(*file, source, &[selections, own.as_slice()].concat(), depth, reader)?
            }
            ("cnf" | "fof", Some([[name], ..]))
                if !selections
                    .iter()
                    .all(|names| names.iter().any(|own| own == name.text.trim_matches('\''))) =>
            {
                Ok(())
            }
            ("cnf" | "fof", Some([_, _, text, ..]))
                if let Some(token) = text.iter().find(is_foreign) =>
            {
                Err(token.error(source, INAPPROPRIATE, "use a name in its place"))
            }
            ("cnf" | "fof", Some([[_], [role], text @ [_, ..], ..])) => {
                syntax::parse(&parser, text, source, FORM).and_then(|node| {
                    if ["conjecture", "question"].contains(&role.text) {
                        goals.push((node, role.text == "question", bytes, syntax::span(text)));
                        return Ok(());
                    }
                    let mut formulas = formula::Reader::new(source, true, reader.symbols);
                    let (formula, names) = (formulas.formula(&node, None)?, formulas.names);
                    let (stage, clauses) = formula::clausify(
                        formula,
                        names,
                        source.place(bytes.start),
                        reader.symbols,
                    );
                    stages.push(stage);
                    unit.add(clauses, bytes);
                    Ok(())
                })
            }
            _ => Err(syntax::explain_any(statement, source, FORM)),
        };
        reader.diagnostics.extend(read.err());
    }
    let asked = goals.first().map(|first| {
        let mut formulas = formula::Reader::new(source, true, reader.symbols);
        let parts = goals
            .iter()
            .map(|(node, is_question, ..)| {
                formulas.formula(node, None).map(|formula| goal(formula, *is_question))
            })
            .collect::<Read<Vec<_>>>()?;
        let text = goals
            .iter()
            .map(|goal| {
                source.text[goal.3.clone()].split_whitespace().collect::<Vec<_>>().join(" ")
            })
            .collect::<Vec<_>>()
            .join(" & ");
        Ok(formula::query(
            Formula::And(parts),
            formulas.names,
            source.place(first.2.start),
            text,
            reader.symbols,
        ))
    });
    asked.transpose().map_or_else(
        |error: Diagnostic| reader.diagnostics.push(error),
        |query| unit.queries.extend(query),
    );
    reader.units.insert(position, Unit { syntax: Some(Arc::new(stages)), ..unit });
    Ok(())
}

/// A question asks for the values of its outer existential variables.
fn goal(formula: Formula, is_question: bool) -> Formula {
    match formula {
        Formula::Exists(_, inner) if is_question => goal(*inner, true),
        formula if is_question => formula,
        formula => Formula::Forall(formula.free_variables(), Box::new(formula)),
    }
}

fn include(
    file: Token,
    holder: &Arc<Source>,
    selections: &[Vec<String>],
    depth: usize,
    reader: &mut Reader,
) -> Result<Read<()>, Stop> {
    let name = file.text.trim_matches('\'');
    let places = [
        Some(reader.beside(holder, name)),
        std::env::var_os("TPTP").map(|root| Path::new(&root).join(name)),
    ];
    let Some(path): Option<PathBuf> = places.into_iter().flatten().find(|path| path.is_file())
    else {
        return Ok(Err(file.error(
            holder,
            format!("there is no file {name}"),
            "put it beside this file, or set TPTP to the folder that holds it",
        )));
    };
    if depth == DEEPEST_INCLUDE
        || reader.units.len() > MOST_INCLUDES
        || reader.failed() && depth > 0
    {
        return Ok(Err(file.error(
            holder,
            format!(
                "includes nest more than {DEEPEST_INCLUDE} deep, are too many, or follow an error"
            ),
            "see whether a file includes itself",
        )));
    }
    match decode::read(&path, reader.budget, &mut reader.diagnostics)? {
        Some(text) => read_selected(
            &Arc::new(Source::new(name, Origin::File(path), text)),
            selections,
            depth + 1,
            reader,
        )
        .map(Ok),
        None => Ok(Ok(())),
    }
}

/// Reads a query: one formula, whose free or outer existential variables are asked for.
pub fn read_query(source: &Arc<Source>, reader: &mut Reader) {
    let mut tokens: Vec<Token> =
        grammar::tokens(&source.text).skip_while(|token| token.is("?-")).collect();
    tokens.pop_if(|token| token.is("."));
    let mut unit = Unit::new(source.clone());
    let read = (!tokens.is_empty()).then(|| {
        let node = syntax::parse(
            &grammar::formula(),
            &tokens,
            source,
            "a query is a formula, such as `killed(X, agatha)`",
        )?;
        let mut formulas = formula::Reader::new(source, true, reader.symbols);
        let (formula, names) = (goal(formulas.formula(&node, None)?, true), formulas.names);
        Ok(formula::query(
            formula,
            names,
            source.place(0),
            source.text[syntax::span(&tokens)].into(),
            reader.symbols,
        ))
    });
    read.transpose()
        .map_or_else(|error| reader.diagnostics.push(error), |query| unit.queries.extend(query));
    reader.units.push(unit);
}
