//! The frame of a document: `RuleML( Prefix(..) Import(..) Assert( clauses ) )`. An entry at the
//! prompt may leave any of it out.

use super::ast::Rule;
use super::build::Builder;
use super::grammar;
use crate::lang::Reader;
use crate::lang::syntax::{self, Class, Read, Token, Tokens};
use crate::logic::{Diagnostic, Severity, Stop};

const FORM: &str = "a clause is `o#class(slot->value)`, `p(a b)` or `Forall ?x ( head :- body )`";

/// How many tokens the bracket at the start holds, itself included.
fn bracket_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += token.nesting();
        depth <= 0
    };
    tokens.iter().position(closes).map_or(tokens.len(), |at| at + 1)
}

/// Nothing marks the end of a clause: it ends where two pieces meet that no sign joins.
fn clause_length(tokens: &[Token]) -> usize {
    let joins = |token: &Token| [":-", "=", "#", "##", "^^"].iter().any(|sign| token.is(sign));
    let mut at = bracket_length(tokens);
    while let Some(next) = tokens.get(at).filter(|next| next.nesting() >= 0) {
        let head = tokens[..at].iter().rfind(|token| token.class != Class::Variable);
        let is_declared = next.class == Class::Variable
            && head.is_some_and(|word| word.is("Forall") || word.is("Exists"));
        let previous = &tokens[at - 1];
        let is_joined = joins(next) || joins(previous) || previous.text == "#";
        let goes_on = is_joined || next.nesting() > 0 || is_declared;
        if !goes_on {
            break;
        }
        at += bracket_length(&tokens[at..]);
    }
    at
}

#[derive(Default)]
pub struct Contents<'s> {
    pub rules: Vec<Rule>,
    /// The IRIs of the documents to import.
    pub imports: Vec<Token<'s>>,
}

pub fn read<'s>(
    tokens: Tokens<'s>,
    builder: &mut Builder,
    reader: &mut Reader,
) -> Result<Contents<'s>, Stop> {
    let parser = grammar::clause();
    let mut frame = Frame::default();
    let mut rest = tokens;
    while !rest.is_empty() {
        let (length, read) = frame.piece(rest, builder, reader).unwrap_or_else(|| {
            let clause = &rest[..clause_length(rest)];
            let rule = syntax::parse(&parser, clause, builder.source, FORM)
                .and_then(|node| builder.rule(&node, syntax::span(clause), reader.symbols));
            (clause.len(), rule.map(|rule| frame.contents.rules.push(rule)))
        });
        reader.budget.spend(50 * length)?;
        if let Err(diagnostic) = read {
            reader.diagnostics.push(diagnostic);
        }
        rest = &rest[length..];
    }
    // After an error the count of brackets may be off, and this one would mislead.
    if let Some(bracket) = frame.open.pop()
        && !reader.failed()
    {
        let error =
            bracket.error(builder.source, "this bracket is never closed", "add `)` at the end");
        reader.diagnostics.push(error);
    }
    Ok(frame.contents)
}

#[derive(Default)]
struct Frame<'s> {
    contents: Contents<'s>,
    /// The brackets of `RuleML(` and its like that are still open.
    open: Vec<Token<'s>>,
}

impl<'s> Frame<'s> {
    /// Reads the piece of the frame that the tokens start with, and gives its length. `None` if
    /// a clause starts there.
    fn piece(
        &mut self,
        tokens: Tokens<'s>,
        builder: &mut Builder,
        reader: &mut Reader,
    ) -> Option<(usize, Read<()>)> {
        let (&first, after) = tokens.split_first()?;
        let opens = first.class == Class::Sign && after.first().is_some_and(|next| next.is("("));
        Some(match first.text {
            "RuleML" | "Document" | "Assert" | "Group" if opens => {
                self.open.push(after[0]);
                (2, Ok(()))
            }
            ")" if self.open.pop().is_some() => (1, Ok(())),
            // One too many at the very end can change no meaning, and printed examples have it.
            ")" if after.is_empty() && !self.contents.rules.is_empty() => {
                let warning =
                    first.error(builder.source, "this bracket closes nothing", "remove it");
                (1, Err(Diagnostic { severity: Severity::Warning(None), ..warning }))
            }
            "Base" | "Prefix" | "Import" if opens => {
                let bracket = &after[..bracket_length(after)];
                let read = directive(first, bracket, builder, &mut self.contents.imports, reader);
                (1 + bracket.len(), read)
            }
            _ => return None,
        })
    }
}

fn directive<'s>(
    word: Token,
    bracket: &[Token<'s>],
    builder: &mut Builder,
    imports: &mut Vec<Token<'s>>,
    reader: &mut Reader,
) -> Read<()> {
    let is_iri = |token: &Token| token.class == Class::Iri;
    match (word.text, bracket) {
        ("Base", [_, iri, _]) if is_iri(iri) => {}
        ("Import", [_, iri, _] | [_, iri, _, _]) if is_iri(iri) => imports.push(*iri),
        ("Prefix", [_, name, iri, _])
            if is_iri(iri)
                && let Some(prefix) = name.text.strip_suffix(':') =>
        {
            let iri = builder.iri(*iri)?;
            reader.symbols.declare_prefix(prefix, &iri);
            builder.prefixes.push((prefix.into(), iri));
        }
        _ => {
            return Err(word.error(
                builder.source,
                "this directive is malformed",
                "write `Prefix(ex: <http://example.org/>)` or `Import(<other.psoa>)`",
            ));
        }
    }
    Ok(())
}
