//! The frame of a document: `RuleML( Prefix(..) Import(..) Assert( clauses ) )`. An entry at the
//! prompt may leave any of it out.

use std::sync::Arc;

use super::ast::Rule;
use super::build::Builder;
use super::grammar;
use crate::lang::Reader;
use crate::lang::syntax::{self, Class, Read, Token};
use crate::logic::{Diagnostic, Severity, Source, Stop};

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
        if !(joins(next)
            || joins(&tokens[at - 1])
            || tokens[at - 1].text == "#"
            || next.nesting() > 0
            || is_declared)
        {
            break;
        }
        at += bracket_length(&tokens[at..]);
    }
    at
}

/// Gives the rules, and the tokens that name the documents to import.
pub fn read<'s>(
    tokens: &'s [Token<'s>],
    source: &Arc<Source>,
    builder: &mut Builder,
    reader: &mut Reader,
) -> Result<(Vec<Rule>, Vec<Token<'s>>), Stop> {
    let (mut rest, mut open, parser) = (tokens, Vec::new(), grammar::clause());
    let (mut rules, mut imports) = (Vec::new(), Vec::new());
    while let Some((first, after)) = rest.split_first() {
        let opens = first.class == Class::Sign && after.first().is_some_and(|next| next.is("("));
        let (length, read): (usize, Read<()>) = match first.text {
            "RuleML" | "Document" | "Assert" | "Group" if opens => {
                open.push(after[0]);
                (2, Ok(()))
            }
            ")" if open.pop().is_some() => (1, Ok(())),
            // One too many at the very end can change no meaning, and printed examples have it.
            ")" if after.is_empty() && !rules.is_empty() => {
                let warning = first.error(source, "this bracket closes nothing", "remove it");
                (1, Err(Diagnostic { severity: Severity::Warning(None), ..warning }))
            }
            "Base" | "Prefix" | "Import" if opens => (
                1 + bracket_length(after),
                directive(*first, &after[..bracket_length(after)], builder, &mut imports, reader),
            ),
            _ => {
                let clause = &rest[..clause_length(rest)];
                let rule = syntax::parse(&parser, clause, source, FORM)
                    .and_then(|node| builder.rule(&node, syntax::span(clause), reader.symbols));
                (clause.len(), rule.map(|rule| rules.push(rule)))
            }
        };
        reader.budget.spend(50 * length)?;
        reader.diagnostics.extend(read.err());
        rest = &rest[length..];
    }
    let unclosed = open.pop().filter(|_| !reader.failed());
    reader.diagnostics.extend(unclosed.map(|bracket| {
        bracket.error(source, "this bracket is never closed", "add `)` at the end")
    }));
    Ok((rules, imports))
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
            builder.prefixes.push((prefix.into(), builder.iri(*iri)?));
            reader.symbols.declare_prefix(prefix, &builder.iri(*iri)?);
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
