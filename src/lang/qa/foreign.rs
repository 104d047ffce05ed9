//! Constructs of Prolog and of answer set programming that `.qa` lacks, each named as what it is.

use std::sync::Arc;

use super::lexer::Token;
use super::statements::Tokenized;
use crate::logic::{Comparator, Diagnostic, Operator, Source};

/// What is at fault, and what to do.
type Advice = (&'static str, &'static str);

const CUT: Advice = (
    "`!` is Prolog's cut, which .qa does not have",
    "remove it: every answer is found, whatever the order of the clauses",
);
const CHOICE: Advice = (
    "`{ ... }` is a choice rule of answer set programming, which .qa does not have",
    "say the cases with a disjunction, such as `in(X) | out(X) :- item(X).`",
);
const AGGREGATE: Advice = (
    "this is an aggregate of answer set programming, which .qa does not have",
    "`ask --count` counts answers; for \"at most one\", write `:- p(X), p(Y), X != Y.`",
);
const OPTIMISE: Advice = (
    "this is an optimisation statement of answer set programming, which .qa does not have",
    "remove it, or state a bound with a negative clause",
);
const IF_THEN: Advice = (
    "`->` is Prolog's if-then-else, which .qa does not have",
    "write one clause for each case, with its condition in the body: `head :- condition.`",
);
const GRAMMAR: Advice = (
    "`-->` is a Prolog grammar rule, which .qa does not have",
    "write it as a clause with two more arguments, for the positions before and after",
);
const DATABASE: Advice = (
    "`assert` and `retract` change a Prolog program while it runs, which .qa does not do",
    "state the fact in the file; in the shell, type it to add it and use :retract to remove it",
);
const COLLECT: Advice = (
    "this collects answers in Prolog, which .qa does not do",
    "ask the goal as a query: all of its answers are listed",
);
const DIRECTIVE: Advice =
    ("this is a Prolog directive, which .qa does not need", "remove the line");

/// The first construct of another language in the statement.
pub fn construct(statement: Tokenized, source: &Arc<Source>) -> Option<Diagnostic> {
    const MINUS: Token = Token::Operator(Operator::Subtract);
    const GREATER: Token = Token::Compare(Comparator::Greater);
    let tokens = statement.tokens;
    let body = tokens.iter().position(|token| matches!(token, Token::If | Token::Ask));
    (0..tokens.len()).find_map(|at| {
        let in_body = body.is_some_and(|arrow| at > arrow);
        let ((message, help), length) = match tokens[at..] {
            [Token::Other('!'), ..] if in_body => (CUT, 1),
            [Token::Directive("count" | "sum" | "min" | "max"), ..] => (AGGREGATE, 1),
            [Token::Directive("minimize" | "maximize"), ..] => (OPTIMISE, 1),
            [Token::Other(':'), Token::Other('~'), ..] => (OPTIMISE, 2),
            [Token::Other('{'), ..] => (if in_body { AGGREGATE } else { CHOICE }, 1),
            [MINUS, MINUS, GREATER, ..] => (GRAMMAR, 3),
            [MINUS, GREATER, ..] if in_body => (IF_THEN, 2),
            [Token::If, Token::Name(name), Token::Apply, ..] if at == 0 && is_directive(name) => {
                (DIRECTIVE, 2)
            }
            [Token::Name(name), Token::Apply, ..] if in_body => (prolog_call(name)?, 1),
            _ => return None,
        };
        Some(Diagnostic::error(message).at(source, statement.span(at..at + length)).help(help))
    })
}

/// Whether a call of this name may be refused.
pub fn is_reserved(name: &str) -> bool {
    prolog_call(name).is_some() || is_directive(name)
}

fn prolog_call(name: &str) -> Option<Advice> {
    match name {
        "assert" | "asserta" | "assertz" | "retract" | "retractall" => Some(DATABASE),
        "findall" | "bagof" | "setof" | "aggregate_all" => Some(COLLECT),
        _ => None,
    }
}

fn is_directive(name: &str) -> bool {
    matches!(name, "use_module" | "ensure_loaded" | "op" | "initialization" | "set_prolog_flag")
}

/// Advice for a predicate that nothing defines, and that Prolog has built in.
pub fn prolog_predicate(name: &str, arity: usize) -> Option<&'static str> {
    match (name, arity) {
        ("write" | "writeln" | "print" | "read", 1) | ("format", 1 | 2) | ("nl", 0) => {
            Some("this is Prolog's input and output; here, a query prints its own answers")
        }
        (
            "reverse" | "nth0" | "nth1" | "last" | "select" | "permutation" | "sort" | "msort"
            | "sum_list" | "maplist" | "var" | "nonvar" | "atom" | "number",
            _,
        ) => Some(
            "of Prolog's library only member, append, length and between are built in; \
             define it in the file",
        ),
        ("false", 0) => Some("to rule something out, write a negative clause: `:- p(X).`"),
        _ => None,
    }
}

/// `:- use_module(library(lists)).` asks for what is there already.
pub fn imports_lists(tokens: &[Token]) -> bool {
    use Token::{Apply, Close, Dot, If, Name};
    matches!(
        tokens,
        [
            If,
            Name("use_module"),
            Apply,
            Name("library"),
            Apply,
            Name("lists" | "tabling"),
            Close,
            Close,
            Dot
        ]
    )
}
