//! Cuts tokens into statements at their full stops, and parses them a batch at a time.

use std::ops::Range;

use chumsky::Parser;

use super::grammar::sentence;
use super::lexer::{Lexer, Token};
use super::lower::Lowering;
use super::lower::formulas::is_formula;
use super::{foreign, mistakes};
use crate::logic::{Budget, Stop};

/// The parser borrows the tokens, so it is built once for each batch. One of this size stays in
/// the processor's cache between lexing and parsing.
const BATCH_TOKENS: usize = 1 << 12;

/// The tokens of one statement, and the bytes of each.
#[derive(Clone, Copy)]
pub struct Tokenized<'a> {
    pub tokens: &'a [Token<'a>],
    pub bytes: &'a [Range<usize>],
}

impl Tokenized<'_> {
    /// The bytes of a range of tokens, which is not empty.
    pub fn span(&self, tokens: Range<usize>) -> Range<usize> {
        self.bytes[tokens.start].start..self.bytes[tokens.end - 1].end
    }

    pub fn whole(&self) -> Range<usize> {
        self.span(0..self.tokens.len())
    }

    pub fn is_query(&self) -> bool {
        self.tokens.first() == Some(&Token::Ask)
    }
}

#[derive(Default)]
pub struct Batch<'s> {
    tokens: Vec<Token<'s>>,
    bytes: Vec<Range<usize>>,
    /// For each statement, the position after its last token.
    ends: Vec<usize>,
}

impl<'s> Batch<'s> {
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.tokens.len() >= BATCH_TOKENS
    }

    pub fn clear(&mut self) {
        self.tokens.clear();
        self.bytes.clear();
        self.ends.clear();
    }

    fn push(&mut self, token: Token<'s>, bytes: Range<usize>) {
        self.tokens.push(token);
        self.bytes.push(bytes);
    }

    fn take_tokens(&mut self, lexer: &mut Lexer<'s>, budget: &Budget) -> Result<(), Stop> {
        for (token, bytes) in lexer.filter(|(token, _)| !matches!(token, Token::Comment)) {
            budget.spend(20)?;
            self.push(token, bytes);
            if matches!(token, Token::Dot | Token::Unclosed) {
                break;
            }
        }
        Ok(())
    }

    /// The lexer must stand at a token.
    pub fn take_statement(&mut self, lexer: &mut Lexer<'s>, budget: &Budget) -> Result<(), Stop> {
        self.take_tokens(lexer, budget)?;
        self.ends.push(self.tokens.len());
        Ok(())
    }

    /// Takes a statement into an empty batch, and supplies the `?-` and the full stop it lacks.
    pub fn take_query(&mut self, lexer: &mut Lexer<'s>, budget: &Budget) -> Result<(), Stop> {
        lexer.skip_blanks();
        if !matches!(lexer.clone().next(), Some((Token::Ask, _))) {
            self.push(Token::Ask, lexer.offset()..lexer.offset());
        }
        self.take_tokens(lexer, budget)?;
        if self.tokens.last() != Some(&Token::Dot) {
            let end = self.bytes.last().map_or(0, |bytes| bytes.end);
            self.push(Token::Dot, end..end);
        }
        self.ends.push(self.tokens.len());
        Ok(())
    }

    pub fn parse(&self, lowering: &mut Lowering) -> Result<(), Stop> {
        if self.is_empty() {
            return Ok(());
        }
        let parser = sentence();
        let source = lowering.source();
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        for (start, &end) in starts.zip(&self.ends) {
            let statement =
                Tokenized { tokens: &self.tokens[start..end], bytes: &self.bytes[start..end] };
            if foreign::imports_lists(statement.tokens) {
                continue;
            }
            if is_formula(statement) {
                if let Err(error) = lowering.add_formula(statement) {
                    lowering.report(error);
                }
                continue;
            }
            let refusal = mistakes::too_complex(statement, source)
                .or_else(|| mistakes::spaced_arguments(statement, source))
                .or_else(|| foreign::construct(statement, source));
            if let Some(refusal) = refusal {
                lowering.report(refusal);
                continue;
            }
            match parser.parse(statement.tokens).into_result() {
                Ok(sentence) => lowering.add(sentence, statement)?,
                Err(errors) => {
                    let at = errors.first().map_or(0, |error| error.span().start);
                    lowering.report(mistakes::explain(statement, at, source));
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// It ends with a full stop, holds nothing, or has a mistake that more text cannot mend.
    Complete,
    /// A query that lacks only its full stop.
    QueryWithoutStop,
    Unfinished,
}

/// Whether an entry at the prompt needs another line.
pub fn completeness(text: &str) -> Completeness {
    let mut depth = 0;
    // The first token of the last statement.
    let mut first = None;
    let mut last = Token::Dot;
    for (token, bytes) in Lexer::new(text).filter(|(token, _)| *token != Token::Comment) {
        match token {
            Token::Unclosed if text[bytes].starts_with("/*") => return Completeness::Unfinished,
            Token::Unclosed => return Completeness::Complete,
            Token::Open | Token::Apply | Token::OpenList => depth += 1,
            Token::Close | Token::CloseList if depth == 0 => return Completeness::Complete,
            Token::Close | Token::CloseList => depth -= 1,
            Token::Dot => depth = 0,
            _ => {}
        }
        if last == Token::Dot {
            first = Some(token);
        }
        last = token;
    }
    match last {
        Token::Dot | Token::Other('?') => Completeness::Complete,
        Token::Name("is" | "mod" | "not") => Completeness::Unfinished,
        Token::Close
        | Token::Name(_)
        | Token::Var(_)
        | Token::Number(_)
        | Token::Quoted(_)
        | Token::Str(_)
        | Token::Iri(_)
        | Token::CloseList
            if depth == 0 && first == Some(Token::Ask) =>
        {
            Completeness::QueryWithoutStop
        }
        _ => Completeness::Unfinished,
    }
}
