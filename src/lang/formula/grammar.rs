//! The tokens and grammar of formulas. Concepts of description logic have the same connectives,
//! and TPTP differs only in its spellings, so one grammar serves all three.

use chumsky::prelude::*;

use crate::lang::qa::lexer::{continues_word, number_length, starts_variable, starts_word};
use crate::lang::syntax::{
    self, Class, Extra, Token, Tokens, Tree, class, length_while, one_of_signs, sign,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tag {
    /// A name or variable, with its arguments as children.
    Term,
    /// Its token is the connective or the comparison.
    Connective,
    /// The variables or the role, and then what is quantified.
    Quantifier,
    /// `r⁻`.
    Inverse,
}

pub type Node<'s> = Tree<'s, Tag>;

#[rustfmt::skip]
const SIGNS: &[&str] = &[
    "<=>", "<~>", "<->", "<:>", "<:", "=>", "<=", "=<", ">=", "->", "?-", "~|", "~&", "!=", "\\=", "≠", "≤", "≥", "=", "<", ">",
    "~", "¬", "&", "∧", "⊓", "|", "∨", "⊔", "→", "↔", "⊑", "≡", "∀", "∃", "!", "?", "⊤", "⊥", "⁻", "(", ")", "[", "]", ",", ":", ".",
];
pub const NOT: &[&str] = &["~", "¬"];
pub const AND: &[&str] = &["&", "∧", "⊓"];
pub const OR: &[&str] = &["|", "∨", "⊔"];
pub const FORALL: &[&str] = &["forall", "all", "∀", "!"];
pub const EXISTS: &[&str] = &["exists", "some", "∃", "?"];
pub const QUANTIFIERS: &[&str] = &["forall", "all", "∀", "exists", "some", "∃"];
const COMPARISONS: &[&str] = &["=", "!=", "\\=", "≠", "<", "=<", "≤", ">", ">=", "≥"];
const ARROWS: &[&str] =
    &["=>", "->", "→", "<=", "<=>", "<->", "↔", "<~>", "~|", "~&", "<:", "⊑", "<:>", "≡"];

const ARITHMETIC: Class = Class::Bad(
    "a formula has no arithmetic",
    "compute in a clause, as in `next(X, Y) :- n(X), Y = X + 1.`",
);

fn next(text: &str, first: char) -> (Class, usize) {
    let signed = usize::from(first == '-');
    let dollars = length_while(text, |c| c == '$');
    let word = dollars + length_while(&text[dollars..], continues_word);
    match first {
        '\'' => syntax::quoted(text, "'", Class::Word),
        '"' => syntax::quoted(text, "\"", Class::Text),
        _ if number_length(&text[signed..]) > 0 => {
            (Class::Number, signed + number_length(&text[signed..]))
        }
        _ if QUANTIFIERS.contains(&&text[..word])
            && text[word..].trim_start().starts_with(starts_word) =>
        {
            (Class::Sign, word)
        }
        _ if starts_variable(first) => (Class::Variable, word),
        _ if starts_word(first) || first == '$' => (Class::Word, word),
        '+' | '*' | '/' => (ARITHMETIC, 1),
        '-' if !text.starts_with("->") => (ARITHMETIC, 1),
        _ => syntax::punctuation(text, first, SIGNS),
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    syntax::tokens(text, syntax::comment_length, next)
}

type Part<'s> = Boxed<'s, 's, Tokens<'s>, Node<'s>, Extra>;

fn term<'s>() -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    recursive(|term| {
        let arguments =
            term.separated_by(sign(",")).at_least(1).collect().delimited_by(sign("("), sign(")"));
        let name = class(&[Class::Word, Class::Variable, Class::Number, Class::Text])
            .or(one_of_signs(&["⊤", "⊥"]));
        let plain =
            name.then(arguments.or_not()).map(|(name, args): (Token, Option<Vec<Node>>)| {
                name.tree(Tag::Term, args.unwrap_or_default())
            });
        plain.then(sign("⁻").or_not()).map(|(role, mark): (Node, Option<Token>)| match mark {
            Some(mark) => mark.tree(Tag::Inverse, vec![role]),
            None => role,
        })
    })
}

fn joined<'s>((left, right): (Node<'s>, Option<(Token<'s>, Node<'s>)>)) -> Node<'s> {
    match right {
        Some((operator, right)) => operator.tree(Tag::Connective, vec![left, right]),
        None => left,
    }
}

fn quantified<'s>(((word, binders), inner): ((Token<'s>, Vec<Node<'s>>), Node<'s>)) -> Node<'s> {
    word.tree(Tag::Quantifier, binders.into_iter().chain([inner]).collect())
}

/// A formula without a connective between its parts. In TPTP a quantifier takes one such unit; in
/// `.qa` it reaches as far right as it can. A role restriction always takes one unit.
fn unit<'s>(formula: Part<'s>) -> Part<'s> {
    let variables = class(&[Class::Variable])
        .map(|name: Token<'s>| name.tree(Tag::Term, Vec::new()))
        .separated_by(sign(","))
        .at_least(1)
        .collect::<Vec<Node>>();
    let unit = recursive(|unit| {
        let negation = one_of_signs(NOT)
            .then(unit.clone())
            .map(|(not, inner): (Token<'s>, Node<'s>)| not.tree(Tag::Connective, vec![inner]));
        let of_tptp = one_of_signs(&["!", "?"])
            .then(variables.clone().delimited_by(sign("["), sign("]")))
            .then_ignore(sign(":"))
            .then(unit.clone());
        let of_qa = one_of_signs(QUANTIFIERS)
            .then(variables)
            .then_ignore(one_of_signs(&[":", "."]).or_not())
            .then(formula.clone());
        let restriction = one_of_signs(QUANTIFIERS)
            .then(term().map(|role| vec![role]))
            .then_ignore(sign("."))
            .then(unit);
        let comparison = one_of_signs(COMPARISONS).then(term()).or(sign(":").then(formula.clone()));
        choice((
            negation,
            choice((of_tptp, of_qa, restriction)).map(quantified),
            formula.delimited_by(sign("("), sign(")")),
            term().then(comparison.or_not()).map(joined),
        ))
    });
    unit.boxed()
}

/// Parts with these signs between them are one flat node, so a long chain is no deep tree.
fn chain<'s>(part: Part<'s>, signs: &'static [&'static str]) -> Part<'s> {
    let rest = one_of_signs(signs).then(part.clone()).repeated().collect();
    let flat = |(first, rest): (Node<'s>, Vec<(Token<'s>, Node<'s>)>)| {
        let Some(&(operator, _)) = rest.first() else { return first };
        let others = rest.into_iter().map(|(_, part)| part);
        operator.tree(Tag::Connective, std::iter::once(first).chain(others).collect())
    };
    part.then(rest).map(flat).boxed()
}

pub fn formula<'s>() -> impl Parser<'s, Tokens<'s>, Node<'s>, Extra> + Clone {
    recursive(|formula| {
        let conjunction = chain(unit(formula.clone().boxed()), AND);
        chain(conjunction, OR).then(one_of_signs(ARROWS).then(formula).or_not()).map(joined)
    })
}
