//! The `.qa` language.
//!
//! Text goes through `lexer`, `grammar` (tokens to a syntax tree) and `lower` (tree to clauses).
//! Plain facts skip all three by way of `facts`. Statements are cut at their full stops before they
//! are parsed, so that one mistake costs one statement.

mod facts;
pub mod foreign;
mod grammar;
pub mod lexer;
pub mod library;
mod lower;
mod mistakes;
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
    if source.text.contains("#const") {
        read_constants_first(lowering)
    } else {
        read_in_order(lowering, Route::FastFacts)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    FastFacts,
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
    let mut scanner = facts::Scanner::default();
    while lexer.skip_blanks() {
        budget.spend(10)?;
        if route == Route::FastFacts
            && let Some(end) = scanner.scan(&source.text, lexer.offset(), &mut lowering)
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::logic::source::Origin;
    use crate::logic::{Budget, Clause, Symbols};

    fn reading(text: &str, route: Route) -> (Vec<String>, Vec<String>) {
        let source = Arc::new(Source::new("t.qa", Origin::Text, text.into()));
        let mut symbols = Symbols::default();
        let budget = Budget::default();
        let mut reader = Reader::new(&mut symbols, &budget);
        read_in_order(Lowering::new(&source, Language::Qa, &mut reader), route).unwrap();
        let spell = |c: Arc<Clause>| {
            format!("{}: {}", c.place.unwrap().offset, write::clause(reader.symbols, &c))
        };
        let messages = reader.diagnostics.iter().map(|d| d.message.clone());
        (reader.units[0].statements().map(spell).collect(), messages.collect())
    }

    fn near_fact() -> impl Strategy<Value = String> {
        let argument = prop::sample::select(vec![
            "a",
            "bC_1",
            "not",
            "is",
            "mod",
            "X",
            "_",
            "0",
            "7",
            "007",
            "-3",
            "-0",
            "- 3",
            "1.5",
            "1..2",
            "12345678901234567890",
            "1a",
            "é",
            "aé",
            "'a'",
            "'A b'",
            "'it''s'",
            "''",
            "'\\n'",
            "'e\u{301}'",
            "\"s\"",
            "\"a.b\"",
            "'open",
            "",
            " a ",
            "f(a)",
            "a%c\n",
        ]);
        let name = prop::sample::select(vec!["p", "q_1", "P", "not", "true", "assert", "p ", "é"]);
        let end =
            prop::sample::select(vec![".", ".\n", " .", "..", ". ", ".5", "", " :- q.", ".%"]);
        (name, prop::collection::vec(argument, 0..4), end)
            .prop_map(|(name, args, end)| format!("{name}({}){end}", args.join(",")))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 3000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_fast_path_reads_what_the_grammar_reads(
            facts in prop::collection::vec(near_fact(), 1..4)
        ) {
            let text = facts.concat();
            prop_assert_eq!(reading(&text, Route::FastFacts), reading(&text, Route::GrammarOnly));
        }
    }
}
