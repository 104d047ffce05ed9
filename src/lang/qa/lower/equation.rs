//! `=` and `!=` with operators. `.qa` computes them, and Prolog builds terms. A `.pl` file is both,
//! so there they compute unless they can only be meant as terms. The order of goals has no say.

use super::bytes_of;
use super::scope::{Read, Scope};
use super::term::operation;
use crate::lang::qa::grammar::{Kind, Node};
use crate::lang::qa::lexer::Token;
use crate::logic::{Comparator, Expr, Operator, Term};

/// Whether its operands are all numbers and variables, so that it could have a value.
fn is_sum(node: &Node) -> bool {
    match &node.kind {
        Kind::Word(token) => matches!(token, Token::Number(_) | Token::Var(_)),
        Kind::Negative(inner) => is_sum(inner),
        Kind::Arithmetic(_, sides) => sides.iter().all(is_sum),
        _ => false,
    }
}

/// Variables joined by `-` or `/`, as Prolog writes pairs.
fn is_pair(tokens: &[Token]) -> bool {
    use {Operator::Divide, Operator::Subtract, Token::Close, Token::Open, Token::Var};
    tokens
        .iter()
        .all(|token| matches!(token, Var(_) | Open | Close | Token::Operator(Subtract | Divide)))
}

/// The positions where a variable can get a value: in a call, or alone on a side of `=` or `is`.
fn sources(tokens: &[Token]) -> Vec<usize> {
    let mut brackets = Vec::new();
    let mut found = Vec::new();
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            Token::Apply | Token::Open => brackets.push(token),
            Token::Close => _ = brackets.pop(),
            Token::Var(_) if brackets.contains(&Token::Apply) || stands_alone(tokens, at) => {
                found.push(at)
            }
            _ => {}
        }
    }
    found
}

fn stands_alone(tokens: &[Token], at: usize) -> bool {
    let around = &tokens[at.saturating_sub(1)..tokens.len().min(at + 2)];
    around
        .iter()
        .any(|token| matches!(token, Token::Compare(Comparator::Equal) | Token::Name("is")))
        && !around.iter().any(|token| matches!(token, Token::Operator(_) | Token::Name("mod")))
}

impl Scope<'_> {
    pub fn equation(&mut self, left: &Node, right: &Node) -> Read<(Expr<Term>, Expr<Term>)> {
        let operations = [left, right]
            .into_iter()
            .filter(|side| self.context.is_prolog && operation(side).is_some());
        let operations: Vec<&Node> = operations.collect();
        if operations.iter().any(|side| self.is_pattern(side)) {
            return Ok((Expr::Leaf(self.argument(left)?), Expr::Leaf(self.argument(right)?)));
        }
        self.computed_sides.extend(operations.first().map(|side| bytes_of(side, self.statement)));
        Ok((self.expr(left)?, self.expr(right)?))
    }

    /// Whether an operand is no number, or gets no value. That of a pair must get it in the body.
    fn is_pattern(&self, node: &Node) -> bool {
        let tokens = self.statement.tokens;
        let own = &tokens[node.tokens.into_range()];
        let arrow = tokens.iter().position(|&token| token == Token::If);
        let first = arrow.filter(|_| is_pair(own)).unwrap_or(0);
        let sources = sources(tokens);
        let lacks_value = |token: &Token| match token {
            Token::Var(name) => {
                *name == "_" || !sources.iter().any(|&at| at >= first && tokens[at] == *token)
            }
            _ => false,
        };
        !is_sum(node) || own.iter().any(lacks_value)
    }
}
