//! The tokens of one statement to a syntax tree. Whatever looks like a term is parsed as one, and
//! `lower` decides what it is: no two alternatives then share a long prefix.

use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;

use super::lexer::Token;
use crate::logic::{Comparator, Operator};

/// A range of token positions.
pub type Tokens = SimpleSpan;
type Extra = extra::Err<Cheap>;

#[derive(Clone)]
pub struct Node<'s> {
    pub kind: Kind<'s>,
    pub tokens: Tokens,
}

#[derive(Clone)]
pub enum Kind<'s> {
    /// A name, a variable, a number or a quoted text.
    Word(Token<'s>),
    Call(Token<'s>, Vec<Node<'s>>),
    /// The items, and what follows a `|`.
    List(Vec<Node<'s>>, Option<Box<Node<'s>>>),
    And(Vec<Node<'s>>),
    Or(Vec<Node<'s>>),
    Negative(Box<Node<'s>>),
    Arithmetic(Operator, Box<[Node<'s>; 2]>),
    Range(Box<[Node<'s>; 2]>),
    Compare(Comparator, Box<[Node<'s>; 2]>),
    Not(Box<Node<'s>>),
}

#[derive(Clone)]
pub enum Sentence<'s> {
    Clause {
        heads: Vec<Node<'s>>,
        body: Option<Node<'s>>,
    },
    Query(Node<'s>),
    /// `:- dynamic p/1, q/2.` and its like.
    Declaration(Vec<Node<'s>>),
    /// `#name item as alias, item, ...`
    Directive {
        name: &'s str,
        items: Vec<Item<'s>>,
    },
}

/// `node`, or `node as alias`, in a directive.
#[derive(Clone)]
pub struct Item<'s> {
    pub node: Node<'s>,
    pub alias: Option<Node<'s>>,
}

fn node<'s>(kind: Kind<'s>, tokens: Tokens) -> Node<'s> {
    Node { kind, tokens }
}

fn word<'s>() -> impl Parser<'s, &'s [Token<'s>], Token<'s>, Extra> + Clone {
    select! { token @ (Token::Name(_) | Token::Var(_) | Token::Quoted(_) | Token::Iri(_)) => token }
}

fn literal_value<'s>() -> impl Parser<'s, &'s [Token<'s>], Kind<'s>, Extra> + Clone {
    select! { token @ (Token::Number(_) | Token::Str(_)) => Kind::Word(token) }
}

/// Conjunctions parted by `;`. A single goal stays what it is.
fn alternatives<'s>(
    conjunction: impl Parser<'s, &'s [Token<'s>], Vec<Node<'s>>, Extra> + Clone,
) -> impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone {
    fn group<'s>(
        parts: Vec<Node<'s>>,
        kind: fn(Vec<Node<'s>>) -> Kind<'s>,
        tokens: Tokens,
    ) -> Node<'s> {
        <[Node; 1]>::try_from(parts).map_or_else(|parts| node(kind(parts), tokens), |[only]| only)
    }
    let conjunction = conjunction.map_with(|parts, e| group(parts, Kind::And, e.span()));
    conjunction
        .separated_by(just(Token::Semicolon))
        .at_least(1)
        .collect()
        .map_with(|parts, e| group(parts, Kind::Or, e.span()))
}

fn term<'s>() -> impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone {
    recursive(|term| with_operators(primary(term)))
}

fn open<'s>() -> impl Parser<'s, &'s [Token<'s>], (), Extra> + Clone {
    select! { Token::Open | Token::Apply => () }
}

/// A call, a value, a list, or goals in brackets.
fn primary<'s>(
    term: impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone,
) -> impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone {
    // Most arguments are one word, and trying each operator on those is much of a file's time.
    let ends = select! { Token::Comma | Token::Close => () }.rewind();
    let one_word = word().map_with(|token, e| node(Kind::Word(token), e.span())).then_ignore(ends);
    let items = one_word.or(term.clone()).separated_by(just(Token::Comma));
    let arguments = items.clone().at_least(1).collect();
    let call = word().then(arguments.delimited_by(just(Token::Apply), just(Token::Close)).or_not());
    let call = call.map(|(name, args)| args.map_or(Kind::Word(name), |a| Kind::Call(name, a)));
    let list =
        items.collect().then(just(Token::Bar).ignore_then(term.clone()).map(Box::new).or_not());
    let list = list
        .delimited_by(just(Token::OpenList), just(Token::CloseList))
        .map(|(items, tail)| Kind::List(items, tail));
    let bracketed = alternatives(term.separated_by(just(Token::Comma)).at_least(1).collect())
        .delimited_by(open(), just(Token::Close));
    choice((call, literal_value(), list)).map_with(|kind, e| node(kind, e.span())).or(bracketed)
}

fn with_operators<'s>(
    primary: impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone + 's,
) -> impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone {
    let sum = select! { Token::Operator(op @ (Operator::Add | Operator::Subtract)) => op };
    let product = select! {
        Token::Operator(op @ (Operator::Multiply | Operator::Divide | Operator::Quotient)) => op,
        Token::Name("mod") => Operator::Modulo,
    };
    let comparator = select! { Token::Compare(c) => c, Token::Name("is") => Comparator::Equal };
    // `not` is an ordinary name unless a goal follows it.
    let starts_goal = word().ignored().or(open()).rewind();
    let not = just(Token::Not).or(just(Token::Name("not")).then_ignore(starts_goal));
    primary
        .pratt((
            prefix(6, just(Token::Operator(Operator::Subtract)), |_, inner, e| {
                node(Kind::Negative(Box::new(inner)), e.span())
            }),
            infix(left(5), product, |a, op, b, e| {
                node(Kind::Arithmetic(op, Box::new([a, b])), e.span())
            }),
            infix(left(4), sum, |a, op, b, e| {
                node(Kind::Arithmetic(op, Box::new([a, b])), e.span())
            }),
            infix(left(3), just(Token::DotDot), |a, _, b, e| {
                node(Kind::Range(Box::new([a, b])), e.span())
            }),
            infix(left(2), comparator, |a, comparator, b, e| {
                node(Kind::Compare(comparator, Box::new([a, b])), e.span())
            }),
            prefix(1, not, |_, inner, e| node(Kind::Not(Box::new(inner)), e.span())),
        ))
        .boxed()
}

/// `(isChild *a *x)`. Followed by an operator, the same tokens are arithmetic: `(X - 1) < Y`.
fn s_expression<'s>() -> impl Parser<'s, &'s [Token<'s>], Node<'s>, Extra> + Clone {
    let expression = recursive(|inner| {
        let value = literal_value().map_with(|kind, e| node(kind, e.span()));
        let negative = just(Token::Operator(Operator::Subtract)).ignore_then(value.clone());
        let negative =
            negative.map_with(|inner, e| node(Kind::Negative(Box::new(inner)), e.span()));
        let name = word().map_with(|token, e| node(Kind::Word(token), e.span()));
        let head = word().filter(|token| *token != Token::Name("not"));
        head.then(choice((name, value, negative, inner)).repeated().collect())
            .delimited_by(just(Token::Open), just(Token::Close))
            .map_with(|(name, args), e| node(Kind::Call(name, args), e.span()))
    });
    let operator =
        select! { Token::Compare(_) | Token::Operator(_) | Token::Name("is" | "mod") => () };
    expression.then_ignore(operator.not())
}

pub fn sentence<'s>() -> impl Parser<'s, &'s [Token<'s>], Sentence<'s>, Extra> {
    let negated = select! { Token::Not | Token::Name("not") => () }.ignore_then(s_expression());
    let negated = negated.map_with(|inner, e| node(Kind::Not(Box::new(inner)), e.span()));
    let goal = choice((s_expression(), negated, term())).boxed();
    // Before an S-expression the separator is optional.
    let before_s_expression = s_expression().rewind().ignored().boxed();
    let and = just(Token::Comma).ignored().or(before_s_expression.clone());
    let or = select! { Token::Comma | Token::Bar | Token::Semicolon => () }.or(before_s_expression);

    let body = alternatives(goal.clone().separated_by(and).at_least(1).collect()).boxed();
    let query = just(Token::Ask).ignore_then(body.clone());
    let item = term()
        .then(just(Token::Name("as")).ignore_then(term()).or_not())
        .map(|(node, alias)| Item { node, alias });
    let directive = select! { Token::Directive(name) => name }
        .then(item.separated_by(just(Token::Comma)).collect())
        .map(|(name, items)| Sentence::Directive { name, items });
    let clause = (goal.separated_by(or).collect())
        .then(just(Token::If).ignore_then(body.or_not()).or_not())
        .map(|(heads, body)| Sentence::Clause { heads, body: body.flatten() });
    let declares = select! { Token::Name("dynamic" | "table" | "discontiguous") => () };
    let declaration = just(Token::If)
        .ignore_then(declares)
        .ignore_then(term().separated_by(just(Token::Comma)).at_least(1).collect());
    let declaration = declaration
        .filter(|items: &Vec<Node>| items.iter().all(|item| !matches!(item.kind, Kind::Word(_))));
    choice((query.map(Sentence::Query), directive, declaration.map(Sentence::Declaration), clause))
        .then_ignore(just(Token::Dot))
}
