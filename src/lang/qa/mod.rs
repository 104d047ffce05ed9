//! The `.qa` language.
//!
//! Text goes through `lexer`, `grammar` (tokens to a syntax tree) and `lower` (tree to clauses).
//! Plain facts and rules skip all three by way of `plain`. Statements are cut at their full stops
//! before they are parsed, so that one mistake costs one statement.

pub mod foreign;
mod grammar;
pub mod lexer;
pub mod library;
mod lower;
mod mistakes;
mod plain;
mod statements;
pub mod write;

use std::ops::Range;
use std::sync::Arc;

pub use lower::MAX_ARITY;
pub use statements::{Completeness, completeness};

use super::{Language, Reader, csv};
use crate::logic::{Diagnostic, Source, Stop};
use lexer::{Lexer, Token};
use lower::Lowering;
use statements::Batch;

/// An `#input` directive.
pub struct Input {
    pub path: String,
    pub csv: csv::Options,
    pub bytes: Range<usize>,
}

/// Adds the text's unit to the reader, and gives the files that it asks for.
pub fn read(
    source: &Arc<Source>,
    language: Language,
    reader: &mut Reader,
) -> Result<Vec<Input>, Stop> {
    let lowering = Lowering::new(source, language, reader);
    if lowering.has_constants() || source.text.contains("#const") {
        read_constants_first(lowering)
    } else {
        read_in_order(lowering, Route::Fast)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    Fast,
    /// What the fast path is tested against.
    #[cfg(test)]
    GrammarOnly,
}

/// A `#const` holds for the whole text. The fast path knows no constants, so it is not taken.
fn read_constants_first(mut lowering: Lowering) -> Result<Vec<Input>, Stop> {
    let (source, budget) = (lowering.source(), lowering.budget());
    let mut lexer = Lexer::new(&source.text);
    let mut constants = Batch::default();
    let mut others = Batch::default();
    while lexer.skip_blanks() {
        let batch = match lexer.clone().next() {
            Some((Token::Directive("const"), _)) => &mut constants,
            _ => &mut others,
        };
        batch.take_statement(&mut lexer, budget)?;
    }
    constants.parse(&mut lowering)?;
    others.parse(&mut lowering)?;
    Ok(lowering.finish())
}

fn read_in_order(mut lowering: Lowering, route: Route) -> Result<Vec<Input>, Stop> {
    let (source, budget) = (lowering.source(), lowering.budget());
    let mut lexer = Lexer::new(&source.text);
    let mut batch = Batch::default();
    let mut facts = plain::FactScanner::default();
    while lexer.skip_blanks() {
        budget.spend(10)?;
        let (text, start) = (&source.text, lexer.offset());
        // A unit's rules are in the order of the text, so none may overtake one that waits.
        let rule = |out: &mut _| batch.is_empty().then(|| plain::scan_rule(text, start, out))?;
        if route == Route::Fast
            && let Some(end) =
                facts.scan(text, start, &mut lowering).or_else(|| rule(&mut lowering))
        {
            lexer.resume_at(end);
            continue;
        }
        batch.take_statement(&mut lexer, budget)?;
        if batch.is_full() {
            batch.parse(&mut lowering)?;
            batch.clear();
        }
    }
    batch.parse(&mut lowering)?;
    Ok(lowering.finish())
}

/// Reads a text that is one query, with or without its `?-` and its full stop. The query is in
/// the unit that the reader gains.
pub fn read_query(
    source: &Arc<Source>,
    language: Language,
    reader: &mut Reader,
) -> Result<(), Stop> {
    let budget = reader.budget;
    let mut lowering = Lowering::new(source, language, reader);
    let mut lexer = Lexer::in_query(&source.text);
    let mut batch = Batch::default();
    batch.take_query(&mut lexer, budget)?;
    batch.parse(&mut lowering)?;
    if lexer.skip_blanks() {
        let error = Diagnostic::error("a query ends at its full stop, but more text follows");
        let rest = lexer.offset()..source.text.len();
        lowering.report(error.at(source, rest).help("join the parts with a comma"));
    }
    lowering.finish();
    Ok(())
}
